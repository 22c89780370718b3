"""`arrays.w`, against the tests on data, which are exact."""

from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from support import approx

import precise_lrt as lrt
from precise_lrt import arrays, strategies
from precise_lrt._inference.hypotheses.registry import HYPOTHESES

RADAR = lrt.equal_covariances(p=3, df=[5] * 4, field="complex")


def wishart(shape, p, looks, seed=0, dtype=complex):
    rng = np.random.default_rng(seed)
    z = (rng.normal(size=(*shape, p, looks, 2)) @ [1, 1j]).astype(dtype)
    return z @ z.conj().swapaxes(-1, -2) / looks


def arguments_for(name, sample):
    data = np.array([[complex(x) for x in row] for row in sample.data])
    data = data if sample.law.field == "complex" else data.real
    labels = np.array(sample.options.get("groups", [0] * len(data)))
    groups = [data[labels == label] for label in dict.fromkeys(labels)]
    centred = [group - group.mean(axis=0) for group in groups]
    scatters = np.array([z.T @ z.conj() for z in centred])
    if name == "wilks":
        whole, error, df = data - data.mean(axis=0), scatters.sum(axis=0), sample.law.parameters
        between = (whole.T @ whole.conj() - error) / int(df["df_hypothesis"])
        return {"cov": error / int(df["df_error"]), "hypothesis_cov": between}
    with np.errstate(all="ignore"):
        cov = scatters / np.array([len(z) - 1 for z in centred])[:, None, None]
    others = {
        "means": [group.mean(axis=0) for group in groups],
        "sigma": sample.options.get("sigma"),
        "pseudo": centred[0].T @ centred[0] / max(len(data) - 1, 1),
    }
    own = {key: others[key] for key in HYPOTHESES[name].stacked_inputs}
    return {"cov": cov if len(cov) > 1 else cov[0], **own}


@pytest.mark.parametrize("name", [name for name, own in HYPOTHESES.items() if own.tests])
@settings(max_examples=12)
@given(data=st.data())
def test_it_is_the_statistic_of_the_definition(name, data):
    sample = data.draw(strategies.data_sets(strategies.laws(name, max_p=6, max_n=9, variants=True)))
    given, expected = arguments_for(name, sample), -np.log(float(sample.statistic))
    assert arrays.w(sample.law, **given) == approx(expected, abs=1e-7)
    given["cov"] = np.broadcast_to(given["cov"], (2, 3, *given["cov"].shape))
    assert_allclose(arrays.w(sample.law.power(2), **given), np.full((2, 3), 2 * expected), 0, 1e-7)


def condition_and_logs(matrices):
    variances = np.einsum("...ii->...i", matrices).real
    roots = np.sqrt(variances)
    kappa = np.linalg.cond(matrices / roots[..., None] / roots[..., None, :])
    return np.max(kappa), abs(np.log(variances)).max()


def stated_bound(p, w, given, total):
    """As docs/arrays.md has it. `total` is the matrix about the grand mean."""
    cov, pseudo = given["cov"], given.get("pseudo")
    used = [cov, given.get("sigma", cov), total if "hypothesis_cov" in given else cov]
    if pseudo is not None:
        used.append(np.block([[cov, pseudo], [pseudo.conj(), cov.conj()]]))
    kappa, logs = np.max(list(map(condition_and_logs, used)), axis=0)
    if "means" in given:
        kappa = max(kappa, condition_and_logs(total)[0] ** 0.5)
    return 1e-15 * p * (kappa * (1 + w) + max(logs, condition_and_logs(total)[1]))


@pytest.mark.parametrize("name", [name for name, own in HYPOTHESES.items() if own.tests])
@pytest.mark.parametrize("p", [4, 22])
@pytest.mark.parametrize("kind", ["plain", "correlated", "tiny", "unlike units", "far"])
def test_the_stated_accuracy(name, p, kind):
    """Whole numbers in groups of 64, so that the means and the sums of squares are exact floats."""
    rng, hypothesis = np.random.default_rng(p), HYPOTHESES[name]
    count = 3 if hypothesis.has_groups or name == "wilks" else 1
    is_complex = name == "propriety" or (p == 4 and kind != "far")
    data = rng.integers(-50, 50, (count, 64, p, 2)) @ [1, 1j * is_complex]
    data += 200 * data[..., :1] * (kind == "correlated")
    data += 3000 * rng.integers(-9, 9, (count, 1, p)) * (kind == "far")
    units = {"tiny": -250, "unlike units": rng.integers(-40, 40, p)}.get(kind, 0)
    data = (data if is_complex else data.real).reshape(-1, p) * 2.0**units
    options = {"groups": np.repeat(range(count), 64).tolist()} if count > 1 else {}
    if name.startswith("block"):
        options["blocks"] = [p // 2] * 2
    if name == "covariance_pattern":
        field = "complex" if is_complex else "real"
        options["pattern"] = lrt.symmetry_pattern(p, np.roll(range(p), 2), field=field)
    if name == "path_model":
        options["paths"] = "; ".join(f"x{k + 1} ~ x{k}" for k in range(1, p))
    if name == "specified_covariance":
        scales = np.ones(p) * 2.0**units / (1e5 if kind == "far" else 1)
        options["sigma"] = (np.eye(p) + 1) * np.outer(scales, scales)
    exact = hypothesis.tests[0](data, **options, dps=20)
    given = arguments_for(name, SimpleNamespace(data=data, law=exact.law, options=options))
    w, total = float(exact.w), np.cov(data.T)
    bound = stated_bound(p, w, given, total)
    assert abs(arrays.w(exact.law, **given) - w) < bound < 1e-5 * max(w, 1)


@pytest.mark.parametrize(("dtype", "shift"), [(np.float32, 3e3), (np.float32, 1e9), (float, 1e100)])
def test_the_strongest_changes_have_a_value(dtype, shift):
    cov, means = np.array([np.eye(2)] * 2, dtype), np.array([[0, 0], [shift, shift]], dtype)
    expected = np.log1p(5 * 2 * shift**2 / 18)
    for law in (lrt.equal_means, lrt.equal_populations):
        w = arrays.w(law(p=2, sizes=[10, 10]), cov, means=means)
        assert w == approx(expected, 1e-13)


def test_a_strong_effect_in_single_precision():
    law, effect = lrt.wilks(p=2, df_error=8, df_hypothesis=1), np.full((2, 2), 2**26, np.float32)
    w = arrays.w(law, np.eye(2, dtype=np.float32), hypothesis_cov=effect)
    assert w == approx(np.log1p(2**24), abs=1e-7)


def test_an_impossible_matrix_gives_nan_also_where_it_may_be_singular():
    eye, ones, indefinite = np.eye(2), np.ones((2, 2)), np.array([[1, 1.01], [1.01, 1]])
    matrices = np.array([-eye, -1e-9 * eye, indefinite, 1e-6 * indefinite, ones, 0 * eye])
    is_impossible = [True] * 4 + [False] * 2
    w = arrays.w(lrt.wilks(p=2, df_error=8, df_hypothesis=2), eye, hypothesis_cov=matrices)
    assert_allclose(w, [np.nan] * 4 + [np.log(1.5), 0], 1e-14)
    groups = np.array([[3 * eye, matrix] for matrix in matrices])
    w = arrays.w(lrt.equal_means(p=2, sizes=[9, 9]), groups, means=eye)
    assert_array_equal(np.isnan(w), is_impossible)
    w = arrays.w(lrt.equal_covariances(blocks=[1, 1], sizes=[9, 9]), groups[2:5])
    assert_array_equal(np.isnan(w), is_impossible[2:5])


def test_asymmetry_is_judged_on_the_scale_of_each_entry():
    lopsided, eye = np.array([[1e5, 0, 0], [0, 1, 0.9], [0, 0, 1]]), np.eye(3)
    large = np.diag([1e12, 1, 1])
    for law, cov, others in [
        (lrt.independence(p=3, n=9), lopsided, {}),
        (lrt.equal_covariances(p=3, sizes=[9, 9]), [1e9 * eye, lopsided], {}),
        (lrt.equal_covariances(p=3, sizes=[9, 9]), [lopsided.T, lopsided], {}),
        (lrt.specified_covariance(p=3, n=9), eye, {"sigma": lopsided}),
        (lrt.wilks(p=3, df_error=9, df_hypothesis=3), 1e6 * eye, {"hypothesis_cov": lopsided}),
        (lrt.propriety(p=3, n=9), large, {"pseudo": lopsided / 9 * [1e6, 1, 1]}),
    ]:
        with pytest.raises(lrt.DataError, match="not symmetric"):
            arrays.w(law, cov, **others)


def test_wide_numbers_are_not_rounded_away():
    law, cov = lrt.equal_means(p=1, sizes=[10, 10]), [[[1]], [[Fraction(1)]]]
    for means in ([[10**30], [10**30 + 3]], np.array([[2**62], [2**62 + 3]])):
        assert arrays.w(law, cov, means=means) == approx(np.log1p(5 * 9 / 18), 1e-14)
    for extreme in (Fraction(1, 10**320), 10**400, Decimal("1e400")):
        with pytest.raises(lrt.ParameterError, match="beyond the range of float64"):
            arrays.w(lrt.sphericity(p=2, n=9), [[extreme, 0], [0, 1]])


@pytest.mark.parametrize("dtype", [np.complex64, np.complex128])
def test_bad_pixels_give_nan_and_stop_nothing(dtype):
    cov = wishart((9000, 4), 3, 5, dtype=dtype)
    good = arrays.w(RADAR, cov)
    cov[0], cov[1, 2], cov[2, 0, 0, 2], cov[3, 1, 1, 1] = 0, -9999 - 9999j, np.nan, np.inf
    cov[4, 3], cov[5, 0] = np.diag([1, -1, -1]), [[1, 2, 2], [2, 1, 2], [2, 2, 1]]
    cov[6:8000, 1] = wishart((7994,), 3, 2, dtype=dtype)
    w = arrays.w(RADAR, cov)
    assert np.isnan(w[:8000]).all()
    assert np.isfinite(good).all()
    assert_allclose(w[8000:], good[8000:], 1e-13)


def test_any_layout_and_masks():
    dates_first = wishart((4, 50, 60), 3, 5)
    cov = np.moveaxis(dates_first, 0, 2)
    expected = np.linalg.slogdet(cov.mean(axis=2))[1] - np.linalg.slogdet(cov)[1].mean(axis=2)
    assert_allclose(arrays.w(RADAR, cov), expected, 1e-11)
    assert_allclose(arrays.w(RADAR, cov.swapaxes(0, 1)[::2]), expected.T[::2], 1e-11)
    masked = np.ma.array(cov, mask=False)
    masked[7, 8, 2, 0, 1] = np.ma.masked
    assert_array_equal(np.argwhere(arrays.w(RADAR, masked).mask), [[7, 8]])
    assert arrays.w(RADAR, cov[:0]).shape == (0, 60)


def test_a_group_of_one_needs_no_covariance_matrix():
    rows, groups = [[1, 2], [2, 5], [4, 3], [3, 9], [7, 1]], [0, 0, 0, 0, 1]
    cov, means = [np.cov(np.transpose(rows[:4])), np.full((2, 2), np.nan)], [[2.5, 4.75], rows[4]]
    w = arrays.w(lrt.equal_means(p=2, sizes=[4, 1]), cov, means=means)
    assert w == approx(float(lrt.wilks_test(rows, groups=groups).w), 1e-13)


def test_what_cannot_be_meant_is_refused():
    cov, real = wishart((5, 6, 4), 3, 5), lrt.sphericity(p=3, n=9)
    for law, stack, others, message in [
        (RADAR, cov.swapaxes(1, 2), {}, r"shape \(\.\.\., 4, 3, 3\), not \(5, 4, 6, 3, 3\)"),
        (RADAR, np.triu(cov), {}, r"not Hermitian at pixel \(0, 0\)"),
        (real, np.tril(cov.real), {}, "not symmetric"),
        (real, cov, {}, "the law is real"),
        (real, "cov.npy", {}, "must be an array of numbers"),
        (real, cov.real, {"sigma": np.eye(3)}, "sphericity does not take sigma"),
        (lrt.specified_covariance(p=3, n=9), cov.real, {}, "needs sigma"),
        (lrt.specified_covariance(p=3, n=9), cov.real, {"sigma": cov.real[:2]}, "do not match"),
        (real * real, cov.real, {}, "not the law of a test"),
        (lrt.beta_product([(1, 2)]), cov.real, {}, "not the law of a test"),
    ]:
        with pytest.raises(lrt.LRTError, match=message):
            arrays.w(law, stack, **others)


def test_one_bad_pixel_among_large_matrices_spoils_no_other():
    z = np.random.default_rng(0).normal(size=(6, 12, 30))
    cov, law = z @ z.swapaxes(1, 2), lrt.sphericity(p=12, df=30)
    expected = 12 * np.log(np.einsum("kii->k", cov) / 12) - np.linalg.slogdet(cov)[1]
    for spoil in (np.nan, 0, 1 - np.eye(12) / 2, np.outer(z[0, :, 0], z[0, :, 0])):
        cov[2], expected[2] = spoil, np.nan
        assert_allclose(arrays.w(law, cov), expected, 1e-12)
