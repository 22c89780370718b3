"""The three series, against the contour and against closed forms."""

import math
import random

import mpmath
import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st
from support import assert_digits

import precise_lrt as lrt
from precise_lrt import strategies
from precise_lrt._common.numbers.precision import to_mpf
from precise_lrt._math.distributions import inverted
from precise_lrt._math.laws.law import kernel_of
from precise_lrt._math.numerics import contour
from precise_lrt._math.numerics.box_series import BoxSeries
from precise_lrt._math.numerics.meijer import beta_product_of
from precise_lrt._math.numerics.series_at_one import SeriesAtOne
from precise_lrt._math.numerics.series_at_zero import SeriesAtZero

LAWS = [
    lrt.sphericity(p=6, n=9),
    lrt.independence(p=5, df="4.25", field="complex"),
    lrt.wilks(p=3, df_error=4, df_hypothesis=7),
    lrt.equal_covariances(p=2, sizes=[4, 7]),
    lrt.beta_product([("0.3", "0.2"), ("1.7", "0.4")]).power("0.5"),
]


@pytest.mark.parametrize("law", LAWS, ids=repr)
@pytest.mark.parametrize("kind", [SeriesAtOne, SeriesAtZero])
def test_each_series_is_within_its_bound_of_the_contour(law, kind):
    product, oracle = beta_product_of(kernel_of(law), 99), lrt.exact(law, 45, method="contour")
    series = kind(product, w := product.scale * mpq(3, 2))
    for log_error in (-12, -90):
        tails = series.tails(series.terms_for(log_error), 400)
        assert abs(to_mpf(tails.sf, 300) - oracle.sf(w)) < mpmath.exp(log_error)
        assert abs(
            to_mpf(tails.pdf, 300)
            - oracle.pdf(w) * int(product.scale.numerator) / int(product.scale.denominator)
        ) < mpmath.exp(log_error)


@pytest.mark.parametrize(
    ("law", "w"),
    [
        (lrt.equal_covariances(p=4, sizes=[24, 23, 23]), "0.3"),
        (lrt.equal_covariances(p=3, sizes=[10, 13, 31], modified=False), "0.45"),
        (lrt.equal_covariances(p=2, df=["7.001", 9], field="complex").power(3), "2"),
        (lrt.equal_populations(p=9, sizes=[101, 250, 333, 78]), "0.25"),
        (lrt.sphericity(p=30, n=10**9), "1e-6"),
        (lrt.sphericity(p=3, n=7), "2.5"),
        (lrt.beta_product([(5, "1e-30")]), "0.01"),
    ],
    ids=repr,
)
def test_the_remainder_and_the_rounding_of_box_s_series_are_within_their_bounds(law, w):
    oracle, series = lrt.exact(law, 60, method="contour"), BoxSeries(kernel_of(law), mpq(w))
    expected = {"cdf": oracle.cdf(w), "pdf": oracle.pdf(w)}

    def error(terms, bits):
        tails = series.tails(terms, bits)
        return max(abs(to_mpf(getattr(tails, k), 300) - x) for k, x in expected.items())

    for log_error in (-5, -30, -90):
        terms = series.terms_for(log_error)
        assert error(terms, 400) < math.exp(log_error)
    assert error(terms, math.ceil(series.expected_loss(terms)) + 20) < 2**-20
    assert error(2, 400) > math.exp(-90)


def test_box_s_series_is_not_summed_where_it_may_diverge():
    kernel = kernel_of(lrt.equal_covariances(p=3, sizes=[5, 400]))
    assert BoxSeries(kernel, mpq("0.07")).terms_for(-10) == math.inf


@pytest.mark.parametrize("function", ["sf", "cdf", "pdf"])
def test_unequal_groups_need_no_contour(monkeypatch, function):
    law = lrt.equal_covariances(p=4, sizes=[24, 23, 20])
    expected = getattr(lrt.exact(law, 40, method="contour"), function)("0.6")
    monkeypatch.delattr(inverted.Inverter, "value")
    assert_digits(getattr(lrt.exact(law), function)("0.6"), expected, 36)


@pytest.mark.parametrize("rows", [30, 71])
def test_an_everyday_test_needs_no_contour(monkeypatch, rows):
    monkeypatch.delattr(inverted.Inverter, "value")
    rng = random.Random(rows)
    data = [[rng.gauss(0, 1) for _ in range(4)] for _ in range(rows)]
    result = lrt.sphericity_test(data)
    assert abs(result.approximate_pvalue - result.pvalue) < 1e-4
    roots = lrt.equal_means_test(data, [k % 3 for k in range(rows)]).pillai
    x = roots.f_df2 / (roots.f_df2 + roots.f_df1 * roots.f)
    expected = mpmath.betainc(roots.f_df2 / 2, roots.f_df1 / 2, 0, x, regularized=True)
    assert_digits(roots.approximate_pvalue, expected, 30)


@settings(max_examples=25)
@given(
    strategies.laws(["sphericity", "compound_symmetry", "wilks", "propriety"], max_p=6),
    strategies.levels(max_exponent=80),
    st.sampled_from(["sf", "cdf", "pdf"]),
)
def test_the_series_gives_the_digits_of_the_contour(law, level, function):
    w = lrt.exact(law, 3, method="contour").isf(level)
    values = [getattr(lrt.exact(law, method=m), function)(w) for m in ("series", "contour")]
    assert_digits(*values, 33)


@pytest.mark.parametrize(("n", "w"), [(10, "1.45"), (100, "0.125")])
def test_a_thousand_digits_need_no_contour(monkeypatch, n, w):
    monkeypatch.delattr(inverted.Inverter, "value")
    with mpmath.workdps(1020):
        a, b = ([mpmath.mpf(n - 1) / 2 + j / mpmath.mpf(c) for j in (1, 2)] for c in (-2, 3))
        expected = mpmath.gammaprod(b, a) * mpmath.meijerg(
            [[1], b], [a, [0]], mpmath.exp(-mpmath.mpf(w))
        )
        assert_digits(lrt.exact(lrt.sphericity(p=3, n=n), 1000).sf(w), expected, 1000)


@pytest.mark.parametrize("method", ["auto", "series"])
def test_quantiles_and_far_tails_of_an_exponential(method):
    oracle = lrt.exact(lrt.sphericity(p=2, n=10**15), 200, method=method)
    rate = mpmath.mpf(10**15 - 2) / 2
    assert_digits(oracle.isf("1e-70"), 70 * mpmath.log(10) / rate, 200)
    assert_digits(oracle.ppf("0.25"), -mpmath.log(0.75) / rate, 200)
    assert_digits(oracle.logsf(["1e-60", "1e30"])[1], -rate * 10**30, 200)
    assert_digits(oracle.cdf("1e-60"), -mpmath.expm1(-rate / 10**60), 200)


def test_a_law_without_a_series_is_refused_by_name_and_served_by_default():
    for law in (lrt.specified_covariance(p=2, n=9), lrt.equal_covariances(p=2, df=["3.001", 50])):
        with pytest.raises(lrt.PrecisionError, match="product of Beta variables"):
            lrt.exact(law, method="series").sf(1)
        assert lrt.exact(law).sf(1) == lrt.exact(law, method="contour").sf(1)


def test_the_default_turns_to_the_series_where_the_contour_would_be_long(monkeypatch):
    monkeypatch.setattr(contour.Contour, "_fill", lambda *_: pytest.fail("a long contour began"))
    law = lrt.beta_product([("1e-20", "1e-55", 2), (1, 2, "1/2"), (40, 2, 3), (40, 300)])
    # So far out only the first factor matters, with the tail (b/a)·exp(−aw/2).
    assert_digits(lrt.exact(law, 15).sf(2225), "1e-35", 15)


def test_the_default_answers_where_one_method_refuses(monkeypatch):
    law = lrt.sphericity(p=12, n=200)
    expected = lrt.exact(law, 12, method="contour").isf("0.05")
    monkeypatch.setattr(contour, "_MAX_NODES", 0)
    assert_digits(lrt.exact(law, 12).isf("0.05"), expected, 12)
    assert_digits(lrt.exact(law, 12).sf(expected), "0.05", 12)
