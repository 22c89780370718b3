import pickle
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pingouin
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.multivariate.manova import MANOVA
from statsmodels.stats import multivariate
from support import IRIS, approx, assert_digits

import precise_lrt as lrt
from precise_lrt import strategies

rng = np.random.default_rng(3)
X, GROUPS = rng.normal(size=(30, 4)) @ rng.normal(size=(4, 4)), np.repeat(list("abc"), [7, 10, 13])
Z = X + 1j * rng.normal(size=X.shape)
DESIGN = np.column_stack([np.ones(30), rng.normal(size=(30, 3))])


def run(sample, data=None, **options):
    return getattr(lrt, f"{sample.law.name}_test")(data or sample.data, **sample.options | options)


def close(value, expected):
    return float(value) == approx(float(expected), rel=1e-9)


def test_iris():
    covariances = lrt.equal_covariances_test(IRIS, "Species", dps=40)
    assert mpmath.nstr(covariances.statistic, 40) == "0.3687231534003861183145488998780889798511"
    assert mpmath.nstr(covariances.pvalue, 40) == "3.597050946070554681396455655176500686052e-20"
    means = lrt.equal_means_test(pd.read_csv(IRIS, dtype=str), "Species", dps=40)
    assert mpmath.nstr(means.statistic, 40) == "0.02343863065087836172727307331506808989714"
    assert mpmath.nstr(means.pvalue, 40) == "1.365005832589956927348410650205612093599e-112"
    assert pickle.loads(pickle.dumps(means)) == means
    assert "Box's M              146.663" in str(covariances)


@given(strategies.data_sets())
def test_data_with_a_known_statistic(sample):
    result = run(sample, dps=50)
    assert result.law == sample.law
    assert_digits(result.statistic, sample.statistic, 50)


SCALED_ALIKE = ["sphericity", "block_sphericity", "compound_symmetry"]
SCALED_FREELY = ["independence", "equal_covariances", "equal_means", "wilks", "equal_populations"]


@given(
    strategies.data_sets(
        strategies.laws(SCALED_ALIKE + SCALED_FREELY, max_p=4, max_n=9, field="real")
    ),
    st.data(),
)
def test_invariance_under_order_shifts_and_scales(sample, data):
    p, factors = len(sample.data[0]), st.integers(-150, 150).map(lambda k: Fraction(10) ** k)
    blocks = sample.options.get("blocks", [p])
    if sample.law.name in SCALED_FREELY:
        blocks = [1] * p
    scales = [scale for order in blocks for scale in [data.draw(factors)] * order]
    shifts = [data.draw(factors) for _ in range(p)]
    order = data.draw(st.permutations(range(len(sample.data))))
    moved = [
        [x * a + b for x, a, b in zip(sample.data[k], scales, shifts, strict=True)] for k in order
    ]
    labels = (
        {"groups": [sample.options["groups"][k] for k in order]}
        if "groups" in sample.options
        else {}
    )
    assert_digits(run(sample, moved, **labels).statistic, sample.statistic, 30)


def test_statistics_equal_those_of_other_libraries():
    cov, parts = np.cov(X, rowvar=False), [X[g == GROUPS] for g in "abc"]
    assert close(
        lrt.sphericity_test(X).law.degrees_of_freedom, multivariate.test_cov_spherical(cov, 30).df
    )
    for own, other in (
        (lrt.sphericity_test(X), multivariate.test_cov_spherical(cov, 30)),
        (lrt.independence_test(X), multivariate.test_cov_diagonal(cov, 30)),
        (
            lrt.independence_test(X, blocks=[1, 3]),
            multivariate.test_cov_blockdiagonal(cov, 30, [1, 3]),
        ),
    ):
        assert close(lrt.box(own.law, 1).sf(own.w), other.pvalue)
    box = lrt.equal_covariances_test(X, GROUPS)
    other = multivariate.test_cov_oneway(
        [np.cov(part, rowvar=False) for part in parts], [7, 10, 13]
    )
    assert close(box.customary_value, other.statistic_base)
    assert close(
        box.approximate_pvalue,
        pingouin.box_m(pd.DataFrame(X).assign(g=GROUPS), [0, 1, 2, 3], "g")["pval"].iloc[0],
    )
    assert close(
        lrt.equal_covariances_test(X[:, 0], GROUPS).approximate_pvalue,
        stats.bartlett(*(x[:, 0] for x in parts)).pvalue,
    )
    assert close(
        lrt.equal_means_test(X[:, 0], GROUPS).pvalue,
        stats.f_oneway(*(x[:, 0] for x in parts)).pvalue,
    )
    assert close(
        lrt.sphericity_test(X, repeated=True).statistic, pingouin.sphericity(pd.DataFrame(X)).W
    )
    assert close(lrt.null_mean_test(X).pvalue, multivariate.test_mvmean(X).pvalue)
    assert close(lrt.independence_test(X[:, :2]).pvalue, stats.pearsonr(X[:, 0], X[:, 1]).pvalue)


def test_wilks_from_a_design_equals_statsmodels():
    contrast = np.array([[0, 1, -1, 0], [0, 0, 1, 2], [1, 0, 0, 0]])
    table = MANOVA(X, DESIGN).mv_test([("c", contrast), ("slopes", np.eye(4)[1:])])
    for result, name in (
        (lrt.wilks_test(X, DESIGN, contrast=contrast), "c"),
        (lrt.wilks_test(X, DESIGN[:, 1:], intercept=True), "slopes"),
    ):
        row = table[name]["stat"].loc["Wilks' lambda"]
        assert close(result.statistic, row["Value"])
        assert close(result.approximate_pvalue, row["Pr > F"])
    given_matrices = lrt.wilks_test(
        error=table["c"]["E"], hypothesis=table["c"]["H"], df_error=26, df_hypothesis=3
    )
    assert close(given_matrices.pvalue, lrt.wilks_test(X, DESIGN, contrast=contrast).pvalue)


def test_complex_linear_hypotheses():
    design, contrast = DESIGN + 1j * DESIGN[::-1] ** 2, np.array([[1, 2j, 0, -1 + 1j]])
    inverse = np.linalg.inv(design.conj().T @ design)
    fitted = inverse @ design.conj().T @ Z
    error = (Z - design @ fitted).conj().T @ (Z - design @ fitted)
    extra = (
        (contrast @ fitted).conj().T
        @ (contrast @ fitted)
        / (contrast @ inverse @ contrast.conj().T)
    )
    assert close(
        lrt.wilks_test(Z, design, contrast=contrast).statistic,
        abs(np.linalg.det(error) / np.linalg.det(error + extra)),
    )
    null = lrt.null_mean_test(Z, design)
    assert null.law == lrt.wilks(p=4, df_error=26, df_hypothesis=4, field="complex")
    assert close(null.statistic, abs(np.linalg.det(error) / np.linalg.det(Z.conj().T @ Z)))


def test_a_collinear_design_has_its_rank():
    dummies = np.column_stack([np.ones(30), *(g == GROUPS for g in "abc")])
    result = lrt.wilks_test(X, dummies, contrast=[[0, 1, -1, 0], [0, 1, 0, -1], [0, 0, 1, -1]])
    assert_digits(result.pvalue, lrt.equal_means_test(X, GROUPS).pvalue, 30)
    with pytest.raises(lrt.DataError, match="not estimable"):
        lrt.wilks_test(X, dummies, contrast=[[0, 1, 0, 0]])


@pytest.mark.parametrize("data", [X, Z], ids=["real", "complex"])
def test_matrices_give_what_the_data_give(data):
    parts = [data[g == GROUPS] for g in "abc"]
    summary = {"cov": [np.cov(x, rowvar=False) for x in parts], "sizes": [7, 10, 13]}
    means = [x.mean(0) for x in parts]
    assert close(
        lrt.equal_covariances_test(**summary).pvalue,
        lrt.equal_covariances_test(data, GROUPS).pvalue,
    )
    for test in (lrt.equal_means_test, lrt.equal_populations_test):
        assert close(test(**summary, means=means).pvalue, test(data, GROUPS).pvalue)
    assert close(
        lrt.independence_test(corr=np.corrcoef(data, rowvar=False), n=30).pvalue,
        lrt.independence_test(data).pvalue,
    )
    assert close(
        lrt.compound_symmetry_test(cov=np.cov(data, rowvar=False), df=29).pvalue,
        lrt.compound_symmetry_test(data).pvalue,
    )


def test_repeated_measures_pool_over_groups():
    contrasts = np.linalg.qr(np.eye(4) - 0.25)[0][:, :3]
    result = lrt.sphericity_test(X, repeated=True, groups=GROUPS)
    residuals = X - pd.DataFrame(X).groupby(GROUPS).transform("mean").to_numpy()
    assert result.law == lrt.sphericity(p=3, df=27)
    assert close(result.statistic, lrt.sphericity_test(residuals @ contrasts).statistic)


def test_digits_hold_on_ill_conditioned_data():
    tiny = Fraction(1, 10**200)
    result = lrt.independence_test([[1, 1 + tiny], [1, 1 - tiny], [-1, -1 + tiny], [-1, -1 - tiny]])
    assert_digits(result.statistic, tiny**2 / (1 + tiny**2), 30)
    round_ = [[1, 1], [1, -1], [-1, 1], [-1, -1]]
    assert (lrt.sphericity_test(round_).w, lrt.sphericity_test(round_).pvalue) == (0, 1)
    assert_digits(lrt.sphericity_test([[x * (1 + tiny), y] for x, y in round_]).w, tiny**2, 30)
    assert (
        "e-1"
        in str(lrt.independence_test([[k, k + Decimal(k * k % 7).scaleb(-20)] for k in range(60)]))
        .split("exact p-value")[1]
        .split("\n")[0]
    )


def changed(row, column, value):
    data = X.astype(object)
    data[row, column] = value
    return data


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: lrt.sphericity_test(changed(3, 2, np.nan)),
            "row 3, column '2': the value is missing",
        ),
        (
            lambda: lrt.sphericity_test(changed(3, 2, "abc")),
            "row 3, column '2': 'abc' is not a number",
        ),
        (
            lambda: lrt.sphericity_test(changed(3, 2, np.inf)),
            "row 3, column '2': inf is not a finite",
        ),
        (lambda: lrt.sphericity_test(changed(slice(None), 2, 5)), "column '2' is constant"),
        (
            lambda: lrt.sphericity_test(changed(slice(None), 2, X[:, 0] * 2)),
            "column '2' is collinear",
        ),
        (
            lambda: lrt.equal_covariances_test(changed(slice(7), 1, 5), GROUPS),
            "'1' is constant in group 'a'",
        ),
        (lambda: lrt.sphericity_test(X[:4]), "4 variables need at least 5, not 4"),
        (
            lambda: lrt.equal_covariances_test(X, ["z", *GROUPS[1:]]),
            "group 'z' has only one observation",
        ),
        (lambda: lrt.equal_means_test(X, GROUPS[1:]), "groups has 29 rows, but data has 30"),
        (
            lambda: lrt.block_sphericity_test(X, blocks=[2, 3]),
            "blocks add up to 5, but there are 4",
        ),
        (lambda: lrt.sphericity_test([[1, 2], [3]]), "row 1 of data has 1 values"),
        (
            lambda: lrt.sphericity_test(cov=[[1, 0.5], [0.4, 1]], n=9),
            "not symmetric at row 1, column 0",
        ),
        (lambda: lrt.sphericity_test(cov=[[1, 2], [2, 1]], n=9), "not positive definite"),
        (lambda: lrt.sphericity_test(Z, field="real"), "the data are complex"),
    ],
)
def test_errors_name_the_place(call, message):
    with pytest.raises(lrt.DataError, match=message):
        call()


def test_dropping_missing_rows_says_how_many():
    frame = pd.DataFrame(changed(3, 2, pd.NA)).assign(g=[None, *GROUPS[1:]])
    result = lrt.equal_means_test(frame, "g", drop_missing=True)
    kept = [k for k in range(30) if k not in (0, 3)]
    assert (result.rows, result.dropped) == (28, 2)
    assert result.pvalue == lrt.equal_means_test(X[kept], GROUPS[kept]).pvalue


def test_containers_give_one_result():
    tables = (
        X.tolist(),
        iter(X.tolist()),
        mpmath.matrix(X.tolist()),
        pd.DataFrame(X),
        dict(enumerate(X.T)),
    )
    assert {lrt.sphericity_test(table).pvalue for table in tables} == {
        lrt.sphericity_test(X).pvalue
    }
    assert lrt.wilks_test(X, DESIGN, contrast=[0, 1, 0, 0]).law.parameters["df_hypothesis"] == 1


def test_chunks_add_up():
    data = np.tile(X[:, :2], (4000, 1))
    assert_digits(lrt.sphericity_test(data).statistic, lrt.sphericity_test(X[:, :2]).statistic, 30)


def test_a_group_of_one_has_its_test_of_means():
    labels = ["z", *GROUPS[1:]]
    result = lrt.equal_means_test(X, labels)
    assert result.pvalue == lrt.wilks_test(X, groups=labels).pvalue
    assert "groups of one observation: 'z'" in result.notes
