"""`arrays.exact`: its accuracy, and its manners towards NumPy and the libraries built on it."""

import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import dask.array
import mpmath
import numpy as np
import pytest
import xarray
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from support import approx
from sweep_arrays import errors_of

import precise_lrt as lrt
from precise_lrt import arrays
from precise_lrt._math.float64 import curves, pieces
from precise_lrt._math.float64.grid import Grid

LAW = lrt.sphericity(p=10, n=13)
FUNCTIONS = ["pdf", "logpdf", "cdf", "logcdf", "sf", "logsf", "ppf", "isf"]


@pytest.fixture(scope="module")
def fast():
    return arrays.exact(LAW)


@pytest.mark.parametrize(
    "law",
    [
        LAW,
        lrt.wilks(p=1, df_error=10**9, df_hypothesis=1),
        lrt.wilks(p=3, df_error=10**12, df_hypothesis=10**12),
        lrt.independence(p=3, df="2.001"),
        lrt.specified_covariance(p=2, n=5).power(1000),
        lrt.beta_product([(3, "1e-30")]),
        lrt.beta_product([(10**7, "0.5"), ("0.1", "0.2")]),
        lrt.beta_product([(1, 1), (10**9, 10**9)]),
    ],
    ids=["usual", "one-df", "narrow", "slow-tail", "power", "tiny-shape", "two-scales", "edge"],
)
@pytest.mark.slow
def test_against_the_oracle(law):
    found = list(errors_of(law, random.Random(1), 1))
    assert len(found) > 10
    assert max(found, key=lambda entry: entry[1])[1] < 1e-11


def test_an_exponential_law_over_all_floats():
    fast = arrays.exact(lrt.beta_product([(3, 1)]))
    w = np.concatenate([np.geomspace(1e-300, 1e300, 20_001), np.linspace(0.001, 230, 20_001)])
    expected = stats.expon(scale=1 / 3)
    for name in ("pdf", "cdf", "sf", "logsf"):
        assert_allclose(getattr(fast, name)(w), getattr(expected, name)(w), 1e-11, 1e-305)
    assert_allclose(fast.logpdf(w), np.log(3) - 3 * w, 1e-11, 1e-11)
    assert_allclose(fast.logcdf(w[w < 0.2]), np.log(-np.expm1(-3 * w[w < 0.2])), 1e-11)
    q = np.concatenate([np.geomspace(1e-299, 0.5, 5000), 1 - np.geomspace(1e-16, 0.5, 500)])
    assert_allclose(fast.isf(q), -np.log(q) / 3, 1e-11)
    assert_allclose(fast.ppf(q), -np.log1p(-q) / 3, 1e-11)
    assert_allclose(fast.critical_value(q), np.cbrt(q), 1e-11)
    assert_allclose(fast.pvalue(np.cbrt(q)), q, 1e-11)
    assert fast.pdf(0) == approx(3, 1e-14)
    assert fast.logcdf(5e-324) == approx(np.log(3) + np.log(5e-324), 1e-11)
    assert (fast.mean(), fast.std(), fast.median()) == approx((1 / 3, 1 / 3, np.log(2) / 3))


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("df", [1, 54])
def test_outside_the_support_the_answers_are_scipys(name, df, fast):
    own = fast if df == 54 else arrays.exact(lrt.wilks(p=1, df_error=10**9, df_hypothesis=1))
    points = [-np.inf, -1, -0.0, 0, np.nan]
    points += [1, 2, np.inf] if name in ("ppf", "isf") else [] if "pdf" in name else [np.inf]
    assert_array_equal(getattr(own, name)(points), getattr(stats.chi2(df), name)(points))
    assert (own.pdf(np.inf), own.logpdf(np.inf)) == (0, -np.inf)
    assert_array_equal(own.pvalue([-1, 0, 1, 2, np.inf, np.nan]), [0, 0, 1, 1, 1, np.nan])
    assert_array_equal(own.critical_value([-1, 0, 1, 2]), [np.nan, 0, 1, np.nan])


@pytest.mark.parametrize("name", [*FUNCTIONS, "pvalue", "critical_value"])
def test_shapes_masks_and_types(name, fast):
    function = getattr(fast, name)
    x = np.random.default_rng(1).uniform(0.1, 0.9, (30, 40, 20)).astype(np.float32)
    kept = x.copy()
    whole = function(x.astype(float).ravel()).reshape(x.shape)
    with np.errstate(all="raise"):
        assert function(x).dtype == np.float64
    assert_array_equal(function(x.T[::2]), whole.T[::2])
    assert_array_equal(x, kept)
    masked = function(np.ma.masked_greater(x, 0.5))
    assert_array_equal(masked.mask, x > 0.5)
    assert_array_equal(masked.compressed(), whole[x <= 0.5])
    assert function(np.ma.masked) is np.ma.masked
    assert function(np.empty((0, 3))).shape == (0, 3)
    assert type(function(0.5)) is np.float64
    assert function(Fraction(1, 2)) == function([[0.5]])[0, 0]
    for bad in ("0.5", [1j], [[1], [1, 2]], {"a": 1}, [True]):
        with pytest.raises(lrt.ParameterError, match="must be an array of real numbers"):
            function(bad)


def test_threads_share_it_and_a_pickle_gives_the_same_floats():
    law, w = lrt.sphericity(p=4, n=9), np.geomspace(1e-3, 1e4, 64_000)
    shared = arrays.exact(law)
    with ThreadPoolExecutor(8) as pool:
        parts = list(pool.map(shared.logsf, w.reshape(-1, 8).T))
    curves._cached.cache_clear()
    assert_array_equal(np.array(parts).T.ravel(), pickle.loads(pickle.dumps(shared.logsf))(w))


def test_dask_xarray_and_kstest(fast):
    z = np.random.default_rng(2).normal(size=(4000, 13, 10))
    z -= z.mean(axis=1, keepdims=True)
    roots = np.linalg.eigvalsh(z.swapaxes(1, 2) @ z)
    w = 10 * np.log(roots.mean(axis=1)) - np.log(roots).sum(axis=1)
    assert stats.kstest(w, fast.cdf).pvalue > 0.01 > stats.kstest(w * 1.03, fast.cdf).pvalue
    assert stats.ks_2samp(w, fast.rvs(20_000, random_state=3)).pvalue > 0.01
    lazy = dask.array.from_array(w.reshape(40, 100), chunks=25)
    assert_array_equal(dask.array.map_blocks(fast.sf, lazy).compute().ravel(), fast.sf(w))
    image = xarray.apply_ufunc(
        fast.sf, xarray.DataArray(lazy, dims=("y", "x")), dask="parallelized"
    )
    assert image.dims == ("y", "x")
    assert_array_equal(image.values.ravel(), fast.sf(w))


def test_random_values(fast):
    values = fast.rvs((400, 500), random_state=np.random.default_rng(4))
    assert values.mean() == approx(fast.mean(), abs=4 * fast.std() / values.size**0.5)
    assert_array_equal(values, fast.rvs((400, 500), 4))
    assert fast.rvs(random_state=np.random.RandomState(1)) > 0
    assert fast.rvs(0).shape == (0,)
    with pytest.raises(lrt.ParameterError, match="size -1"):
        fast.rvs(-1)


@pytest.mark.slow
def test_a_quantile_that_the_fit_cannot_resolve_comes_from_the_oracle():
    # For a tiny b, the upper tail is b·(−log w − 1) up to a share of b and of w.
    fast = arrays.exact(lrt.beta_product([(2, "1e-30")]))
    with mpmath.workdps(30):
        expected = mpmath.exp(-mpmath.mpf(6e-28) * 10**30 - 1)
    assert fast.isf(6e-28) == approx(float(expected), rel=2e-14, abs=0)


def test_a_fit_that_misses_the_oracle_is_refused(monkeypatch):
    monkeypatch.setattr(pieces, "_TRANSFORM", pieces._TRANSFORM * (1 + 1e-6))
    monkeypatch.setattr(pieces, "_MOST_HALVINGS", 1)
    with pytest.raises(lrt.PrecisionError, match="could not be fitted"):
        arrays.exact(lrt.sphericity(p=3, n=77))


def test_a_grid_leaves_to_the_function_what_it_cannot_follow():
    def steep(u):
        return np.tanh(3000 * u)

    u = np.linspace(-0.01, 0.01, 5001)
    values = Grid(steep, -1, 1, lambda u: 0 * u).at(u)
    followed = ~np.isnan(values)
    assert 0.2 < followed.mean() < 0.9
    assert_allclose(values[followed], steep(u[followed]), 0, 3e-12)


@pytest.mark.slow
def test_a_law_with_one_narrow_part():
    law = lrt.sphericity(p=3, n=10) * lrt.wilks(p=2, df_error=10**9, df_hypothesis=10**9)
    fast, oracle = arrays.exact(law), lrt.exact(law, 15)
    w = [1.384697, 1.3852, 1.3859, 1.3861, 1.38625, 1.3864]
    for name in ("cdf", "pdf"):
        assert_allclose(getattr(fast, name)(w), np.array(getattr(oracle, name)(w), float), 1e-12)
    between_floats = Fraction("1.384697")
    assert fast.cdf(between_floats) == approx(float(oracle.cdf("1.384697")), 1e-12, 0)


def test_a_number_wider_than_a_float_is_not_rounded():
    law = lrt.sphericity(p=50, n=53).power(26.5)
    assert arrays.exact(law).pvalue(lrt.exact(law).critical_value("0.05")) == approx(0.05, 1e-12)
    # W is exponential with rate 3.
    fast, tiny, log = arrays.exact(lrt.beta_product([(3, 1)])), Fraction(1, 10**400), np.log(10)
    assert fast.isf([tiny, Decimal("1e-999999"), 0.5, None]) == approx(
        [400 * log / 3, 999999 * log / 3, np.log(2) / 3, np.nan], 1e-12, nan_ok=True
    )
    assert fast.ppf(1 - tiny) == approx(400 * log / 3, 1e-12)
    assert fast.logcdf(tiny) == approx(np.log(3) - 400 * log, 1e-12)
    assert fast.isf(1 - Fraction(1, 10**12)) == approx((1e-12 + 5e-25) / 3, 1e-12, 0)
    assert fast.sf(mpmath.pi) == approx(np.exp(-3 * np.pi), 1e-12)
    assert_array_equal(fast.pdf([-tiny, 10**400]), [0, 0])
    assert_array_equal(fast.ppf([1 + tiny, -tiny]), [np.nan, np.nan])
    near_one = np.ma.array([1, 1 - np.longdouble(2) ** -np.finfo(np.longdouble).nmant], mask=[1, 0])
    expected = np.finfo(np.longdouble).nmant * np.log(2) / 3
    assert fast.ppf(near_one).tolist() == [None, approx(expected, 1e-12)]


def test_long_whole_numbers_are_not_rounded():
    law = lrt.wilks(p=1, df_error=10**12, df_hypothesis=10**12).power(10**18)
    fast, oracle = arrays.exact(law), lrt.exact(law, 15)
    w = int(oracle.isf("1e-100")) // 128 * 128 + 63
    for given in ([w, 0.5], np.array([w])):
        assert fast.sf(given)[0] == approx(float(oracle.sf(w)), 1e-12, 0)
