"""`arrays.w`, against the tests on data, which are exact."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import precise_lrt as lrt
from precise_lrt import arrays, strategies
from precise_lrt._hypotheses.registry import HYPOTHESES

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
    assert arrays.w(sample.law, **given) == pytest.approx(expected, abs=1e-7)
    given["cov"] = np.broadcast_to(given["cov"], (2, 3, *given["cov"].shape))
    assert_allclose(arrays.w(sample.law.power(2), **given), np.full((2, 3), 2 * expected), 0, 1e-7)


@pytest.mark.parametrize("p", [2, 3, 12, 45])
@pytest.mark.parametrize(("correlation", "scale"), [(0, 1), (1 - 1e-9, 1), (0.5, 1e-150)])
def test_the_stated_accuracy(p, correlation, scale):
    root = np.linalg.cholesky(correlation + (1 - correlation) * np.eye(p))
    cov = root @ wishart((3,), p, p + 3, seed=p) @ root.T
    cov = (cov + cov.conj().swapaxes(1, 2)) * scale
    variances = np.einsum("gii->gi", cov).real
    kappa = np.linalg.cond(cov / np.sqrt(variances[:, None] * variances[..., None])).max()
    exact = lrt.equal_covariances_test(cov=list(cov), df=[p, p + 1, p + 2], dps=20)
    bound = 1e-15 * p * (kappa + abs(np.log(variances)).max())
    assert abs(arrays.w(exact.law, cov) - float(exact.w)) < bound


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
    assert w == pytest.approx(float(lrt.wilks_test(rows, groups=groups).w), 1e-13)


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
