"""Each safeguard of the digits, on a case that goes wrong without it."""

import math
from fractions import Fraction

import gmpy2
import mpmath
import pytest
from gmpy2 import mpfr, mpq
from support import assert_digits, by_contour, mp

import precise_lrt as lrt
from precise_lrt._common.numbers.precision import converged, to_mpf, working
from precise_lrt._math.distributions.inverted import InvertedDistribution
from precise_lrt._math.distributions.oracle import KernelDistribution
from precise_lrt._math.laws.law import kernel_of
from precise_lrt._math.numerics import contour_plan
from precise_lrt._math.numerics.contour import Contour, Function
from precise_lrt._math.numerics.kernel import beta_kernel
from precise_lrt._math.numerics.quadrature import line_integral

LAW = lrt.sphericity(p=10, n=13)


def mixture_cdf(mixture, w):
    parts = zip(mixture.weights, mixture.shapes, strict=True)
    return sum(
        mp(weight) * mpmath.gammainc(mp(r), 0, mp(mixture.rate) * w, regularized=True)
        for weight, r in parts
    )


def test_two_runs_must_agree_in_all_the_bits_asked_for():
    def cancelling():
        small = mpfr(2) ** -140 / 3
        return [((1 + small) - 1) / small]

    assert_digits(to_mpf(converged(cancelling, 200, 0)[0], 300), 1, 60)


def test_a_far_tail_of_a_fit_gets_more_digits_of_its_rate():
    mean, variance = LAW.cumulant(1, 200), LAW.cumulant(2, 200)
    x, shape = mean / variance * 10**120, mean**2 / variance
    # The first term of the tail's expansion is right to 1e-118 here.
    expected = mpmath.exp((shape - 1) * mpmath.log(x) - x) / mpmath.gamma(shape)
    assert_digits(lrt.gamma_mixture(LAW, 1, 20).sf(10**120), expected, 20)


def test_degrees_of_freedom_next_to_their_bound():
    rate = Fraction(1, 10**59)
    exponential = by_contour(lrt.independence(p=2, df=1 + rate, field="complex"))
    assert_digits(exponential.mean(), 1 / rate, 30)
    assert_digits(exponential.sf(10**59), mpmath.exp(-1), 30)


def test_products_past_the_range_of_mpfr():
    shape, w = 10**6, mp("1e-400")
    assert_digits(lrt.gig([shape], [1]).cdf("1e-400"), w**shape / mpmath.factorial(shape), 30)


@pytest.mark.parametrize("dps", [10, 40])
@pytest.mark.parametrize("w", ["0.01", "0.7", "3", "40"])
def test_inversion_has_its_guard_digits(dps, w):
    expected = mpmath.betainc(3.5, 0.5, 0, mpmath.exp(-mp(w)), regularized=True)
    assert_digits(by_contour(lrt.independence(p=2, n=9), dps).sf(w), expected, dps + 7)


def test_a_sum_that_cancels_is_done_again():
    box = lrt.box(LAW)
    low, high = mp(1), mp(9)
    for _ in range(100):
        middle = (low + high) / 2
        low, high = (middle, high) if mixture_cdf(box, middle) < 0 else (low, middle)
    w = mpmath.nstr(high + mp("1e-25"), 40)
    assert_digits(box.cdf(w), mixture_cdf(box, mp(w)), 30)


def test_huge_weights_of_both_signs():
    short, precise = (
        lrt.near_exact(lrt.independence(p=2, n=9), 20, dps, rate=400) for dps in (15, 200)
    )
    assert max(map(abs, precise.weights)) > 1e35
    parts = zip(precise.weights, precise.shapes, strict=True)
    expected = sum(mp(weight) * (1 - mpmath.mpc(0, 1) / 400) ** -mp(r) for weight, r in parts)
    assert_digits(short.cf(1).real, expected.real, 15)


@pytest.fixture
def _worst_tails(monkeypatch):
    """The tails behind a quantile get the largest error that they are allowed."""
    real = InvertedDistribution._tail_and_density

    def worst(self, upper, bits):
        evaluate = real(self, upper, bits + 64)
        return lambda w: (evaluate(w)[0].times(1 + mpfr(2) ** -bits), evaluate(w)[1])

    monkeypatch.setattr(InvertedDistribution, "_tail_and_density", worst)


@pytest.mark.usefixtures("_worst_tails")
def test_a_quantile_that_is_sensitive_to_its_tail():
    shape = mp("0.0001")
    # Near 0 the distribution function is w^shape / Γ(shape + 1).
    expected = (mp("0.4") * mpmath.gamma(shape + 1)) ** (1 / shape)
    assert_digits(lrt.gnig(["0.0001"], [1], 15).ppf("0.4"), expected, 22)


@pytest.mark.usefixtures("_worst_tails")
def test_a_critical_value_needs_w_to_an_absolute_accuracy():
    law = lrt.independence(p=2, n=5)
    root = mpmath.findroot(
        lambda x: mpmath.betainc(1.5, 0.5, 0, x, regularized=True) - mp("0.05"), 0.2
    )
    assert_digits(by_contour(law.power(10**18)).critical_value("0.05"), root**10**18, 35)


def test_a_variance_far_below_the_square_of_the_mean():
    narrow = KernelDistribution(beta_kernel(mpq(10**60), mpq(10**60)), 30)
    assert_digits(narrow.var(), mpmath.psi(1, 10**60) - mpmath.psi(1, 2 * 10**60), 30)


def test_a_negative_last_weight():
    box = lrt.box(lrt.equal_covariances(p=1, sizes=[3, 3, 3]))
    assert (box.is_distribution, box.weights[-1] < 0) == (False, True)
    assert "far upper tail" in box.notes[0]
    assert_digits(box.pdf(0), box.weights[0] * box.rate, 30)


def test_an_integrand_with_a_kink():
    with working(120):
        value = line_integral(lambda x: abs(3 * x - 1) * gmpy2.exp(-x * x), 40)
    third = mp(Fraction(1, 3))
    assert_digits(
        to_mpf(value, 120),
        3 * mpmath.exp(-(third**2)) + mpmath.sqrt(mpmath.pi) * mpmath.erf(third),
        12,
    )


def test_the_real_axis_in_a_small_tail():
    law = lrt.sphericity(p=12, n=14, field="complex")
    w = by_contour(law).isf("1e-30")
    assert_digits(by_contour(law, 10, method="real-axis").sf(w), "1e-30", 10)


def test_a_point_next_to_the_end_of_a_pearson_curve():
    law = lrt.sphericity(p=6, n=18, field="complex")
    precise = lrt.pearson(law, 3, 250)
    (a, b), (low, high), y = precise.shapes, precise.support, mp("1e-120")
    w = -3 * mpmath.log(low + (high - low) * y)
    assert_digits(lrt.pearson(law, 3, 15).sf(w), mpmath.betainc(a, b, 0, y, regularized=True), 15)


def test_the_default_beta_mixture_has_the_smaller_second_weight():
    weights = [abs(lrt.beta_mixture(LAW, 5, solution=k).weights[1]) for k in (0, 1)]
    assert abs(lrt.beta_mixture(LAW, 5).weights[1]) == min(weights) < max(weights)


def test_a_contour_is_widened_if_it_rises_for_any_point_that_shares_it(monkeypatch):
    monkeypatch.setattr("precise_lrt._math.numerics.contour._MAX_NODES", 2000)
    law = lrt.wilks(p=136, df_error=216, df_hypothesis=9) * lrt.multisample_sphericity(
        blocks=[109, 47], sizes=[159, 454]
    )
    oracle, points = by_contour(law, 15), [46.67, 50.43, 65.25, 68, 69.5, 72.4, 76, 90, 100]
    for together, w in zip(oracle.cdf(points), points, strict=True):
        assert abs(together / oracle.cdf(w) - 1) < 1e-15


#: Beta laws, whose tails have a closed form: a usual one, a narrow one, and one that hardly decays.
BETAS = [("3.5", "0.5", "0.7"), ("4000", "60", "0.03"), ("0.7", "0.002", "9"), ("9", "60", "0.5")]


def beta_tail(a, b, w):
    return mpmath.betainc(mp(a), mp(b), 0, mpmath.exp(-mp(w)), regularized=True)


@pytest.mark.parametrize(("a", "b", "w"), BETAS)
@pytest.mark.parametrize("bits", [40, 200])
def test_a_contour_claims_no_more_bits_than_it_has(a, b, w, bits):
    kernel = kernel_of(lrt.beta_product([(a, b)]))
    contour = Contour(kernel, mpq(w), mpq(w), bits, math.inf)
    value, claimed = contour.value(Function.SF, mpq(w))
    right = -mpmath.log(abs(to_mpf(value, 800) / beta_tail(a, b, w) - 1), 2)
    # A tail next to 1 is rounded to the working precision, however small the error of the sum.
    assert bits <= min(claimed, contour.precision - 2) <= right


@pytest.mark.parametrize(("a", "b", "w"), BETAS)
def test_a_plan_that_aims_too_low_costs_only_time(a, b, w, monkeypatch):
    monkeypatch.setattr(contour_plan, "_PLANNING_MARGIN", -50.0)
    assert_digits(by_contour(lrt.beta_product([(a, b)]), 40).sf(w), beta_tail(a, b, w), 40)
