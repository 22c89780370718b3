"""Each bound of docs/proofs.md against true values, which come from plain mpmath."""

import math
from fractions import Fraction

import mpmath
import pytest
from flint import acb, arb
from hypothesis import given, settings
from hypothesis import strategies as st
from support import mp

import precise_lrt as lrt
from precise_lrt import strategies
from precise_lrt._math.proofs import balls, distance, gauss
from precise_lrt._math.proofs.disc import ORDER
from precise_lrt._math.proofs.gamma_sum import GammaSumBalls
from precise_lrt._math.proofs.inversion import ray_bound
from precise_lrt._math.proofs.logarithm import Logarithm, Product
from precise_lrt._math.proofs.mixtures import Mixture, only_solution_near
from precise_lrt._math.proofs.poles import PoleCount, cancel_out

shapes = st.fractions(Fraction(1, 20), 30, max_denominator=20)
laws = st.one_of(
    strategies.laws(max_p=5, max_n=200, max_groups=3),
    st.lists(st.tuples(shapes, shapes, shapes), min_size=1, max_size=3).map(lrt.beta_product),
)
logs = st.floats(-2, 3).map(lambda x: 10**x)
turns = st.floats(0, 2 * math.pi)
few = settings(max_examples=12)


@pytest.fixture(autouse=True)
def _precisions(_precise_arithmetic):
    with mpmath.workdps(40), balls.precision(200):
        yield


def poles_of(law):
    return PoleCount(law.factors, law.stirling_factors)


def logarithm_of(law):
    return Logarithm(Product(law.factors, law.stirling_factors))


def number(x):
    return mp(Fraction(*map(int, balls.midpoint(x).as_integer_ratio())))


def true_log(law, s):
    total = 0
    for a, c, m in law.factors:
        a, c = mp(a), mp(c)
        total += m * (mpmath.loggamma(a + c * s) - mpmath.loggamma(a) - c * s * mpmath.log(c))
    for a, c, m in law.stirling_factors:
        a, c, z = mp(a), mp(c), mp(a) + mp(c) * s
        total += m * (z * mpmath.log(z) - a * mpmath.log(a) - c * s * (1 + mpmath.log(c)))
    return total


def true_slope(law, s):
    gammas = ((mpmath.digamma, law.factors), (mpmath.log, law.stirling_factors))
    return sum(
        m * mp(c) * (slope(mp(a) + mp(c) * s) - mpmath.log(mp(c)))
        for slope, factors in gammas
        for a, c, m in factors
    )


def true_count(law, x):
    count = sum(m * (math.floor(c * x - a) + 1) for a, c, m in law.factors if c * x >= a)
    return count + sum(m * max(c * x - a, 0) for a, c, m in law.stirling_factors)


def test_the_slope_is_the_integral_of_the_count():
    law, s = lrt.wilks(p=2, df_error=5, df_hypothesis=3), mpmath.mpc(-4, 1.5)
    halves = [Fraction(k, 2) for k in range(40)]
    integral = sum(true_count(law, x) * (1 / (s + mp(x)) - 1 / (s + mp(x) + 0.5)) for x in halves)
    integral += true_count(law, Fraction(20)) / (s + 20)
    assert abs(true_slope(law, s) + integral) < 1e-30


@given(laws, st.lists(st.fractions(0, 1, max_denominator=1000), min_size=20, max_size=20))
def test_bound_1_the_staircase(law, places):
    poles = poles_of(law)
    assert true_count(law, Fraction(str(poles.first)) - Fraction(1, 10**9)) == 0
    assert [s.start for s in poles.steps] == [poles.first, *(s.stop for s in poles.steps[:-1])]
    for start, stop, height in poles.steps:
        start, stop = Fraction(str(start)), Fraction(str(stop or start + 50))
        points = (start + (stop - start) * place for place in (0, *places) if place < 1)
        assert max(abs(true_count(law, x)) for x in points) <= height


@given(laws, st.floats(-3, 3), logs, st.floats(0.05, 0.98), turns)
def test_bound_2_the_rest_on_a_disc(law, along, height, share, angle):
    centre = complex(along * float(poles_of(law).last), height)
    disc = logarithm_of(law).disc(acb(centre))
    u = complex(share * number(disc.distance) * mpmath.expj(angle))
    true, radius = true_log(law, mp(centre) + mp(u)), acb(u).abs_upper()
    polynomial = sum(c * acb(u) ** n for n, c in enumerate(disc.taylor))
    assert len(disc.taylor) == ORDER + 1
    assert abs(true.real - number(polynomial.real)) <= number(disc.remainder(radius))
    assert (
        true.real <= number(disc.max_on_segment(acb(u))) <= number(disc.max_on_disc(radius)) + 1e-30
    )
    value = logarithm_of(law).at(acb(centre) + acb(u))
    assert abs(mpmath.expm1(mpmath.mpc(number(value.real), number(value.imag)) - true)) < 1e-25


@given(laws, st.floats(-5, 2), logs)
def test_bound_3_the_slope_off_the_axis(law, along, height):
    poles = poles_of(law)
    slope = true_slope(law, mpmath.mpc(along * float(poles.last), height))
    assert abs(slope) <= mpmath.pi * float(poles.height) / height


@given(laws, logs)
def test_bound_4_the_slope_up_the_imaginary_axis(law, t):
    poles, s = poles_of(law), mpmath.mpc(0, t)
    assert 2 * poles.decay == law.degrees_of_freedom
    difference = true_slope(law, s) + float(poles.decay) / (s + float(poles.last))
    assert abs(difference) <= float(poles.unsettled) / t**2


@given(st.integers(2, 15), st.floats(1.05, 6), st.floats(1.001, 3), turns)
def test_bound_5_gauss_legendre(count, ratio, beyond, angle):
    pole = acb(complex(ratio * beyond * mpmath.expj(angle)))
    true = ((1 - pole) / (-1 - pole)).log()
    error = gauss.weighted_sum(lambda x: 1 / (x - pole), acb(0), acb(1), count) - true
    assert abs(error) < gauss.error_bound(1 / (abs(pole) - ratio), arb(ratio), count)


def test_bound_5_is_nearly_reached_by_a_chebyshev_polynomial():
    error = gauss.weighted_sum(lambda x: x.chebyshev_t(10), acb(0), acb(1), 5) + arb(2) / 99
    bound = gauss.error_bound(abs(acb(0, 9).chebyshev_t(10)), arb(9), 5)
    assert bound / 2 < abs(error) < bound


@few
@given(laws, logs, st.floats(0.5, 3), st.floats(-2, 1))
def test_bound_6_the_ray(law, w, margin, along):
    poles = poles_of(law)
    start = mpmath.mpc(along * float(poles.last), margin * math.tau * float(poles.height) / w)
    bound = ray_bound(arb(0), arb(w), arb(float(start.imag)), balls.ball(poles.height))
    assert bound.is_finite() == (margin > 1) or abs(margin - 1) < 1e-9
    top = true_log(law, start).real
    sizes = [mpmath.exp(true_log(law, start - k / w / 2).real - top - k / 2) for k in range(1, 30)]
    assert sum(sizes) / w / 2 < float(bound)


def integral_over_log_t(modulus, start):
    """From below, for a falling modulus."""
    return sum(modulus(start * mpmath.exp(k / 8)) for k in range(1, 60)) / 8


@few
@given(laws, st.floats(0, 4))
def test_bound_7_the_tail_of_a_law(law, power):
    t = float(poles_of(law).last) * 10**power
    top = arb(str(true_log(law, mpmath.mpc(0, t)).real))
    true = integral_over_log_t(lambda t: mpmath.exp(true_log(law, mpmath.mpc(0, t)).real), t)
    assert mpmath.log(true) < float(distance.law_tail_bound(top, arb(t), poles_of(law)).log())


gamma_sums = st.tuples(
    st.lists(st.tuples(shapes, st.integers(1, 9)), max_size=3), shapes, shapes, st.floats(-2, 3)
)


def both_ways(gig, rate, shape, weight):
    def transform(s):
        z = 1 + s / mp(rate)
        mixed = z ** -mp(shape) * (weight + (1 - mp(weight)) * z**-2.5)
        return mixed * mpmath.fprod((1 + s / mp(other)) ** -count for other, count in gig)

    parameters = balls.ball(rate), balls.ball(shape), [arb(0), arb(2.5)]
    return GammaSumBalls(gig, Mixture(*parameters, [arb(weight), 1 - arb(weight)])), transform


@given(gamma_sums, logs)
def test_bound_7_the_tail_of_a_mixture(parameters, t):
    enclosed, transform = both_ways(*parameters)
    true = integral_over_log_t(lambda t: abs(transform(mpmath.mpc(0, t))), t)
    assert true < number(enclosed.tail_bound(arb(t)))


@given(gamma_sums, logs, st.floats(0.05, 0.98), turns)
def test_bound_2_for_a_mixture(parameters, t, share, angle):
    (enclosed, transform), centre = both_ways(*parameters), acb(0, t)
    disc = enclosed.disc(centre)
    u = complex(share * number(disc.distance) * mpmath.expj(angle))
    bound = disc.max_on_disc(acb(u).abs_upper()) + enclosed.mixture_bound(
        centre, acb(u).abs_upper()
    )
    assert mpmath.log(abs(transform(mpmath.mpc(0, t) + u))) <= number(bound)


@given(st.integers(0, 30), st.floats(1.1, 9), st.floats(1.001, 2))
def test_bound_8_cauchy(order, ratio, beyond):
    pole = arb(ratio) * beyond
    rest = 1 / (pole - 1) - sum(pole ** -(n + 1) for n in range(order + 1))
    assert 0 < rest < distance.cauchy_remainder(1 / (pole - ratio), arb(ratio), order)
    # All of (x/ratio)^(order + 1) is left out.
    assert arb(ratio) ** -(order + 1) < distance.cauchy_remainder(arb(1), arb(ratio), order)


@given(st.floats(-1.5, 1.5), st.sampled_from([0, 1e-6, 0.3]), st.sampled_from([1e-1, 1e-10]))
def test_the_modulus_is_integrated_through_a_kink(root, lift, allowed):
    terms, edges = [acb(-root, lift), acb(1), acb(0.01)], {-1, 1}
    kink = (mpmath.sqrt(1 + 0.04 * mp(root)) - 1) / 0.02
    edges |= {x for x in (kink - 1e-4, kink, kink + 1e-4) if abs(x) < 1}
    with mpmath.workdps(20):
        true = mpmath.quad(
            lambda x: abs(mpmath.mpc(x - root + 0.01 * x * x, lift)) / (x + 3), sorted(edges)
        )
    value = distance.modulus_integral(terms, arb(3), arb(allowed))
    assert value.overlaps(arb(str(true), "1e-15")) and value.rad() < 100 * allowed


def test_krawczyk_finds_the_solution_and_refuses_a_wrong_guess():
    # Gamma(3, 2) has the moments 3/2 and 3.
    moments, true = [arb(1), arb(1.5), arb(3)], [2, 3, 1]
    near = [arb(x + 1e-12) for x in true]
    found = only_solution_near(near, moments, 30)
    assert all(x.contains(y) and x.rad() < 1e-15 for x, y in zip(found, true, strict=True))
    assert only_solution_near(near, moments, 50) is None
    assert only_solution_near([arb(9), arb(1), arb(1)], moments, 1) is None


def test_poles_cancel_only_for_an_identity():
    half, one = Fraction(1, 2), Fraction(1)
    left = [lrt.GammaFactor(one, one, 1), lrt.GammaFactor(3 * half, one, 1)]
    assert cancel_out([*left, lrt.GammaFactor(2 * one, 2 * one, -1)])
    assert not cancel_out([*left, lrt.GammaFactor(3 * one, 2 * one, -1)])
    assert not cancel_out([left[0], lrt.GammaFactor(half, half, -1)])


def test_what_is_assumed_of_python_flint():
    # The principal branch: continuous across the upper half-plane, with no jump of 2π.
    assert abs(complex(acb(-30.5, 0.01).lgamma()) - mpmath.loggamma(-30.5 + 0.01j)) < 1e-10
    assert not acb(arb(-1, 0.1), arb(0, 0.1)).sqrt(analytic=True).is_finite()
    assert not (arb("nan") < 1 or arb("nan") >= 1 or arb(1, 2) < 2 or arb(1, 2) >= 2)
    flags = set()
    acb.integral(lambda x, analytic: flags.add(analytic) or x.exp(), 0, 1)
    assert flags == {False, True}
