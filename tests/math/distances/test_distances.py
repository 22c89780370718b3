"""Δ, Δ1 and the largest error of a distribution function."""

import warnings
from fractions import Fraction

import mpmath
from hypothesis import given
from hypothesis import strategies as st
from support import assert_digits, by_contour, mp

import precise_lrt as lrt
from precise_lrt import strategies


@given(
    strategies.cases(strategies.laws().filter(lambda law: law.split_names), "sf", max_exponent=6),
    st.sampled_from([2, 4, 10]),
)
def test_delta_bounds_the_error_of_the_cdf(case, moments):
    near = lrt.near_exact(case.law, moments, 90)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lrt.NotADistributionWarning)
        error = abs(near.cdf(case.at) - by_contour(case.law, 90).cdf(case.at))
    assert error <= lrt.delta(case.law, near) + mpmath.mpf("1e-90")


def test_a_closed_form_with_delta_below_1e_minus_40_is_within_it(monkeypatch):
    law = lrt.sphericity(p=15, n=100, field="complex")
    near = lrt.near_exact(law, 15, 60, method="closed-form")
    bound, largest = lrt.delta(law, near), lrt.max_cdf_error(law, lrt.near_exact(law, 15))
    true = by_contour(law, 60).cdf(largest.w)
    monkeypatch.delattr("precise_lrt._math.numerics.contour.Contour")  # No inversion from here on.
    error = abs(near.cdf(largest.w) - true)
    assert bound / 2 < error <= bound < 1e-40
    assert_digits(largest.error, error, 6)


def test_distances_against_closed_forms():
    # Exponentials with rates 3 and 4: |Φ − Φ*| = |t| / √((9 + t²)(16 + t²)).
    law = lrt.sphericity(p=2, n=8)
    other = lrt.chi_square(law)
    assert_digits(lrt.delta(law, other, 30), 1 / (2 * mpmath.agm(3, 4)), 30)
    assert lrt.delta1(law, other) == mpmath.inf
    largest = lrt.max_cdf_error(law, other, 20)
    assert_digits(largest.w, mpmath.log(mp(Fraction(4, 3))), 20)
    assert_digits(largest.error, Fraction(27, 256), 20)


def test_the_largest_error_between_distributions_far_apart():
    law = lrt.sphericity(p=57, n=59, field="complex")
    chi_square = lrt.chi_square(law)
    largest = lrt.max_cdf_error(law, chi_square, 10)
    assert_digits(largest.error, 1, 10)
    assert_digits(chi_square.pdf(largest.w), by_contour(law).pdf(largest.w), 7)


def test_the_largest_error_where_one_rate_is_far_below_the_others():
    law = lrt.compound_symmetry(blocks=[6, 2, 1, 9, 5, 3, 15], df="40.006", field="complex")
    near, points = lrt.gnig_mixture(law, 3, 40), [k / 4 for k in range(100, 320)]
    on_a_grid = max(
        abs(a - b) for a, b in zip(near.cdf(points), by_contour(law, 40).cdf(points), strict=True)
    )
    assert on_a_grid <= lrt.max_cdf_error(law, near).error * (1 + 1e-6) < on_a_grid * 1.01


def test_a_distance_near_a_tie_is_rounded_from_more_digits():
    law = lrt.sphericity(p=2, n=8)
    # Δ = |λ − 3| / (2 agm(3, λ)), solved for a λ that puts it just below a tie.
    rate = mpmath.findroot(lambda x: (x - 3) / (2 * mpmath.agm(3, x)) - mp("0.12345649998"), 4)
    assert mpmath.nstr(lrt.delta(law, lrt.gig([1], [mpmath.nstr(rate, 40)])), 6) == "0.123456"


def test_delta1_takes_the_whole_of_a_slow_tail():
    law = lrt.independence(p=3, n=7)
    box = lrt.box(law, 1)

    def integrand(x):
        t = mpmath.exp(x)
        exact = 2 / (2 - 1j * t) * mpmath.beta(2.5 - 1j * t, 0.5) / mpmath.beta(2.5, 0.5)
        return abs(exact - (1 - 1j * t / mp(box.rate)) ** -1.5) * t

    with mpmath.workdps(50):
        assert_digits(
            lrt.delta1(law, box),
            mpmath.quad(integrand, [-20, 0, 3, 10, 50], maxdegree=5) / mpmath.pi,
            6,
        )
