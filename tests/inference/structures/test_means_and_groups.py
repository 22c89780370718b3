"""Patterns in tests of means and of several groups, against raw data and the likelihood itself."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from support import INPUTS, approx, assert_digits

import precise_lrt as lrt
from precise_lrt import arrays, symbolic
from precise_lrt._inference.structures.pattern_table import read_pattern

FEW = INPUTS / "few_subjects.csv"
fields = pytest.mark.parametrize("field", ["real", "complex"])


def basis_of(words, field):
    """A matrix for each real parameter. They are orthogonal."""
    pattern = read_pattern(words, "pattern").pattern(field == "complex")
    held = np.array(
        [pattern.member(lambda x, own=own: int(x is own)) for own in pattern.parameters]
    )
    return held if field == "real" else held[:, ::2, ::2] + 1j * held[:, 1::2, ::2]


def averaged(matrices, basis):
    shares = np.einsum("...ij,kij->...k", matrices, basis.conj()).real
    return np.einsum("...k,kij->...ij", shares / (abs(basis) ** 2).sum(axis=(1, 2)), basis)


def rows_of(rng, shape, basis):
    """Their Σ is the square of a random member, so it is far from I."""
    root = np.tensordot(rng.normal(size=len(basis)), basis, 1)
    noise = rng.normal(size=(*shape, len(root)))
    noise = noise + 1j * rng.normal(size=noise.shape) if np.iscomplexobj(basis) else noise
    return noise @ root.T


def scatter(rows, is_centred=True):
    rows = rows - rows.mean(axis=-2, keepdims=True) if is_centred else rows
    return rows.swapaxes(-1, -2) @ rows.conj()


def log_det(matrices):
    return np.linalg.slogdet(matrices)[1]


def assert_follows(law, w):
    levels = [0.5, 0.2, 0.05, 0.01]
    for level, critical in zip(levels, lrt.exact(law, 6).isf(levels), strict=True):
        assert stats.binomtest(int((w > float(critical)).sum()), len(w), level).pvalue > 1e-4


def groups_of(sizes):
    return np.repeat(np.arange(len(sizes)), sizes)


@fields
@pytest.mark.parametrize(
    ("words", "sizes"),
    [
        ("exchangeable(9)", [2, 1, 3]),
        ("circular(3) x free(3)", [3, 3]),
        ("identity(2) x free(3) + diagonal(2)", [2, 3]),
        ("free(2) x exchangeable(2) x circular(3)", [4, 2, 2]),
    ],
)
@pytest.mark.slow
def test_means_keep_their_level(words, sizes, field):
    basis = basis_of(words, field)
    rows = rows_of(np.random.default_rng(1), (8000, sum(sizes)), basis)
    parts = np.split(rows, np.cumsum(sizes)[:-1], axis=1)
    error = log_det(averaged(sum(map(scatter, parts)), basis))
    w = log_det(averaged(scatter(rows), basis)) - error
    assert_follows(law := lrt.equal_means(pattern=words, sizes=sizes, field=field), w)
    result = lrt.equal_means_test(rows[0], groups_of(sizes), pattern=words)
    assert (float(result.w), result.law.factors) == (approx(w[0], 1e-6), law.factors)

    w = log_det(averaged(scatter(rows, False), basis)) - log_det(averaged(scatter(rows), basis))
    result = lrt.null_mean_test(rows[0], pattern=words)
    assert float(result.w) == approx(w[0], 1e-6)
    assert_follows(result.law, w)


@fields
@pytest.mark.parametrize(
    ("words", "against", "sizes"),
    [
        ("exchangeable(2) x free(2)", None, [6, 9]),
        ("exchangeable(8)", "circular(8)", [2, 3, 5]),
        ("circular(3) x free(2)", "circular(3) x free(2)", [3, 5]),
    ],
)
@pytest.mark.slow
def test_groups_keep_their_level(words, against, sizes, field):
    basis, dfs = basis_of(words, field), np.array(sizes) - 1
    wider = basis_of(against or f"free({len(basis[0])})", field)
    rows = rows_of(np.random.default_rng(2), (8000, sum(sizes)), basis)
    scatters = list(map(scatter, np.split(rows, np.cumsum(sizes)[:-1], axis=1)))
    own = sum(df * log_det(averaged(a / df, wider)) for a, df in zip(scatters, dfs, strict=True))
    w = log_det(averaged(sum(scatters) / sum(dfs), basis)) - own / sum(dfs)
    stated = {"pattern": words, "against": against}
    assert_follows(law := lrt.covariance_pattern(**stated, sizes=sizes, field=field), w)
    result = lrt.covariance_pattern_test(
        rows[0], groups=groups_of(sizes), each_group=True, **stated
    )
    assert (float(result.w), result.law) == (approx(w[0], 1e-6), law)


def least_deviance(cov, basis):
    """min log det Σ + tr Σ⁻¹S over the pattern, by a search that knows nothing of averages."""

    def deviance(values):
        root = np.tensordot(values, basis, 1)
        return log_det(sigma := root @ root) + np.trace(np.linalg.solve(sigma, cov)).real

    start = [np.trace(own).real > 0 for own in basis]
    return optimize.minimize(deviance, np.array(start, float), tol=1e-9).fun


@fields
def test_the_statistics_are_ratios_of_maximised_likelihoods(field):
    basis = basis_of(words := "exchangeable(3) x free(2)", field)
    rows = rows_of(np.random.default_rng(3), (9,), basis_of("identity(6)", field))
    first, second, groups = scatter(rows[:4]), scatter(rows[4:]), groups_of([4, 5])
    pooled = least_deviance((first + second) / 7, basis)
    means = lrt.equal_means_test(rows, groups, pattern=words)
    assert float(means.w) == approx(least_deviance(scatter(rows) / 7, basis) - pooled, 1e-6)
    apart = (3 * least_deviance(first / 3, basis) + 4 * least_deviance(second / 4, basis)) / 7
    box = lrt.covariance_pattern_test(
        rows, groups=groups, each_group=True, pattern=words, against=words
    )
    assert float(box.w) == approx(pooled - apart, 1e-6)


@fields
@pytest.mark.parametrize("sizes", [[7, 7], [6, 9, 8]])
def test_named_laws_have_the_same_factors(field, sizes):
    def factors(law, **shape):
        return law(**shape, sizes=sizes, field=field).factors

    pattern, blocks = lrt.covariance_pattern, "free(2) + free(3)"
    assert factors(pattern, pattern="identity(4)") == factors(lrt.multisample_sphericity, p=4)
    assert factors(pattern, pattern="identity(2) + identity(3)") == factors(
        lrt.multisample_sphericity, blocks=[2, 3]
    )
    assert factors(pattern, pattern="free(3)") == factors(lrt.equal_covariances, p=3)
    assert factors(pattern, pattern=blocks, against=blocks) == factors(
        lrt.equal_covariances, blocks=[2, 3]
    )
    assert factors(lrt.equal_means, pattern="free(3)") == factors(lrt.equal_means, p=3)


def test_under_the_identity_it_is_the_pooled_f_test():
    rng = np.random.default_rng(4)
    x, z, y = rng.normal(size=(7, 2)), rng.normal(size=(7, 1)), rng.normal(size=(7, 20))
    null = np.column_stack([np.ones(7), z])
    error, total = (
        np.linalg.lstsq(a, y, rcond=None)[1].sum() for a in (np.hstack([null, x]), null)
    )
    result = lrt.wilks_test(y, x, covariates=z, intercept=True, pattern="identity(20)", dps=9)
    assert float(result.pvalue) == approx(stats.f.sf((total / error - 1) * 60 / 40, 40, 60), 1e-8)
    assert "assumed, not tested" in repr(result)
    assert (box := result.prove()).lower < result.pvalue < box.upper


def test_names_choose_and_order_the_columns():
    frame = pd.read_csv(FEW)
    a, b, c = frame.select_dtypes("number").columns[-3:]
    named = f"{c} {a} {b}; s t 0; t s 0; 0 0 u"
    plain = {"pattern": "exchangeable(2) + free(1)", "columns": [c, a, b]}
    for test, options in [
        (lrt.equal_means_test, {"groups": "arm"}),
        (lrt.wilks_test, {"groups": "arm"}),
        (lrt.null_mean_test, {}),
        (lrt.covariance_pattern_test, {"groups": "arm", "each_group": True}),
    ]:
        against = {"against": f"{b} {a} {c}; u 0 0; 0 s t; 0 t s"} if len(options) > 1 else {}
        expected = test(frame, **plain, **options, **dict.fromkeys(against, plain["pattern"]))
        for columns in (None, [a, b, c]):
            found = test(frame, pattern=named, columns=columns, **options, **against)
            assert_digits(found.pvalue, expected.pvalue, 29)


def test_matrices_in_place_of_rows():
    rows, groups = np.random.default_rng(5).normal(size=(9, 6)), groups_of([4, 5])
    words, parts = "exchangeable(3) x free(2)", (rows[:4], rows[4:])
    given = {"cov": [np.cov(x.T) for x in parts], "sizes": [4, 5], "pattern": words}
    expected = lrt.equal_means_test(rows, groups, pattern=words).pvalue
    assert_digits(
        lrt.equal_means_test(**given, means=[x.mean(0) for x in parts]).pvalue, expected, 9
    )
    error = sum(map(scatter, parts))
    sums = {"error": error, "hypothesis": scatter(rows) - error, "df_error": 7, "df_hypothesis": 1}
    assert_digits(lrt.wilks_test(**sums, pattern=words).pvalue, expected, 9)
    options = {"each_group": True, "against": words}
    expected = lrt.covariance_pattern_test(rows, groups=groups, pattern=words, **options).pvalue
    assert_digits(lrt.covariance_pattern_test(**given, **options).pvalue, expected, 9)


def test_refusals():
    rows, groups = np.random.default_rng(6).normal(size=(5, 8)), groups_of([2, 3])
    wide, law = "exchangeable(2) x free(4)", lrt.equal_means(pattern="circular(8)", sizes=[2, 3])
    with pytest.raises(lrt.DataError, match="needs at least 6 in all, not 5"):
        lrt.equal_means_test(rows, groups, pattern=wide)
    with pytest.raises(lrt.DataError, match="needs at least 5 in all, not 4"):
        lrt.null_mean_test(rows[:4], pattern=wide)
    with pytest.raises(lrt.DataError, match=r"at least 5 in each group, and group .* has 2"):
        lrt.covariance_pattern_test(
            rows, groups=groups, each_group=True, pattern=wide, against=wide
        )
    with pytest.raises(lrt.ParameterError, match="transform cannot be given with a pattern"):
        lrt.wilks_test(rows, groups=groups, pattern=wide, transform=np.eye(8))
    with pytest.raises(lrt.ParameterError, match="8 variables, but p is 3"):
        lrt.wilks(p=3, df_error=9, df_hypothesis=1, pattern=wide)
    for power in (lrt.statistical_power, lrt.non_null, lrt.simulated_power):
        with pytest.raises(lrt.ParameterError, match="depends on more than eigenvalues"):
            power(law, [5])


@fields
def test_simulated_power_against_the_noncentral_f(field):
    width = 1 + (field == "complex")
    means, cov = np.array([[0.0] * 6, [1, 0, 2, 0, 0, 1]]), 2 * np.eye(6)
    critical = stats.f.isf(0.05, 6 * width, 24 * width)
    expected = stats.ncf.sf(critical, 6 * width, 24 * width, 4.5 * width)
    groups = lrt.equal_means(pattern="identity(6)", sizes=[3, 3], field=field)
    linear = lrt.wilks(pattern="identity(6)", df_error=4, df_hypothesis=1, field=field)
    for law, stated in ((groups, means), (linear, means[1:] * 1.5**0.5)):
        found = lrt.simulated_power(law, means=stated, cov=cov, draws=20_000)
        assert found.lower < expected < found.upper


def test_a_named_pattern_orders_the_planned_means_too():
    cov = pd.DataFrame(np.diag([100, 1, 1]), list("cab"), list("cab"))
    means = pd.DataFrame([[0, 0, 0], [0, 2, 0]], columns=list("cab"))
    plan = {"simulate": True, "draws": 2000}
    named = lrt.power_curve(
        "equal_means", [6], pattern="a b c; s 0 0; 0 s 0; 0 0 t", cov=cov, means=means, **plan
    )
    cov, means = np.diag([1, 1, 100]), [[0, 0, 0], [2, 0, 0]]
    plain = lrt.power_curve(
        "equal_means", [6], pattern="identity(2) + free(1)", cov=cov, means=means, **plan
    )
    assert named[6].power == plain[6].power > 0.5


def test_simulated_power_of_groups_is_the_level_if_nothing_differs():
    words, cov = "exchangeable(5)", np.eye(5) + 3
    law = lrt.covariance_pattern(pattern=words, against=words, sizes=[3, 4])
    assert (found := lrt.simulated_power(law, cov=cov, draws=20_000)).lower < 0.05 < found.upper
    assert lrt.simulated_power(law, cov=[cov, 9 * cov], draws=2000).lower > 0.5


@pytest.mark.parametrize(
    "line",
    [
        "equal-means --pattern exchangeable(6) --groups 3 -n 2",
        "wilks --pattern circular(3)xfree(2) --df-error 3 --df-hypothesis 1",
        "covariance-pattern --pattern exchangeable(4) --against exchangeable(4) --sizes 4,4",
        "covariance-pattern --pattern identity(2)xfree(2) --sizes 6,9",
    ],
)
@pytest.mark.slow
def test_every_command(cli, line):
    for command in ("quantile", "table -j 1", "fit --method near-exact", "pvalue --w 1 --prove"):
        assert cli(f"{command} {line}")[0] == 0
    assert cli(f"shapes {line}")[0] == (2 if "6,9" in line else 0)
    few, many = (json.loads(cli(f"delta {line} --moments {k} --format json")[1]) for k in (1, 4))
    assert float(many["max_cdf_error"]) <= float(many["delta"]) <= float(few["delta"]) / 10


def test_a_df_for_each_group(cli, tmp_path):
    law = lrt.covariance_pattern(pattern="identity(3)", df=[4, 6])
    expected = lrt.exact(lrt.multisample_sphericity(p=3, sizes=[5, 7])).sf(1)
    assert_digits(
        cli("pvalue covariance-pattern --pattern identity(3) --df 4,6 --w 1")[1], expected, 29
    )
    rows = f"law,pattern,df,function,at,value\ncovariance_pattern,identity(3),4 6,sf,1,{expected}\n"
    (tmp_path / "own.csv").write_text(rows)
    assert cli("validate", tmp_path / "own.csv")[0] == 0
    assert arrays.exact(law).sf(1) == approx(float(expected), 1e-12)


def test_shapes_with_n_left_open():
    derived = symbolic.derive("equal_means", pattern="identity(4)", groups=3)
    assert derived.verify() and sum(derived.shapes) == 4 and not derived.remainder


@pytest.mark.slow
def test_only_the_newest_vectors_have_them(cli, tmp_path):
    names = ["equal_means", "wilks", "covariance_pattern"]
    old, new = (lrt.vectors(24, laws=names, max_p=6, dps=8, version=k) for k in (3, 4))
    assert {row["law"] for row in old if row["pattern"]} == {"covariance_pattern"}
    assert {row["law"] for row in new if "(" in row["pattern"]} == set(names)
    pd.DataFrame(new).to_csv(tmp_path / "v.csv", index=False)
    assert cli("validate --digits 6", tmp_path / "v.csv")[0] == 0
