from fractions import Fraction

import gmpy2
import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import assert_digits, mp

import precise_lrt as lrt
from precise_lrt import strategies
from precise_lrt._common.numbers.precision import working
from precise_lrt._math.numerics.gamma import gamma_parts, hurwitz_sums
from precise_lrt._math.numerics.transform import transform_value

coordinates = st.floats(-300, 300) | st.floats(-1e9, 1e9)


def as_mpmath(z):
    return mpmath.mpc(*(mpmath.ldexp(*map(int, x.as_mantissa_exp())) for x in (z.real, z.imag)))


def plain_transform(law, s):
    terms = (
        m
        * (
            mpmath.loggamma(mp(a) + mp(c) * s)
            - mpmath.loggamma(mp(a))
            - mp(c) * s * mpmath.log(mp(c))
        )
        for a, c, m in law.factors
    )
    limits = mpmath.fprod(
        ((z := mp(a) + mp(c) * s) ** z / mp(a) ** mp(a) / (mpmath.e * mp(c)) ** (mp(c) * s)) ** m
        for a, c, m in law.stirling_factors
    )
    return limits * mpmath.exp(mpmath.fsum(terms))


@given(coordinates, coordinates.filter(lambda y: abs(y) > 1e-3), st.sampled_from([20, 200, 700]))
def test_gamma_equals_mpmath_in_the_whole_plane(x, y, bits):
    with working(bits + 60):
        log, divisor = gamma_parts(gmpy2.mpc(x, y), bits)
    value = mpmath.sqrt(2 * mpmath.pi) * mpmath.exp(as_mpmath(log)) / as_mpmath(divisor)
    assert abs(value / mpmath.gamma(mpmath.mpc(x, y)) - 1) < mpmath.mpf(2) ** -bits


@pytest.mark.parametrize("x", [0.001, 0.5, 7.25, 1e9])
def test_hurwitz_sums_equal_mpmath(x):
    with working(260):
        sums = hurwitz_sums(gmpy2.mpfr(x), 30, 220)
    assert_digits(sums[0], -mpmath.digamma(x), 60)
    with mpmath.workdps(600):
        for k in (2, 3, 30):
            assert_digits(sums[k - 1], mpmath.zeta(k, x), 60)


@given(strategies.laws(max_p=25, max_n=10**9), coordinates, st.floats(0.01, 1e4))
def test_kernel_equals_the_plain_product(law, x, y):
    with working(400):
        log, factor = transform_value(law._kernel, gmpy2.mpc(x, y), 180)
    value = mpmath.exp(as_mpmath(log)) * as_mpmath(factor)
    assert_digits(value, plain_transform(law, mpmath.mpc(x, y)), 50)


def test_products_beyond_the_exponent_range_of_mpfr():
    law = lrt.equal_covariances(p=60, sizes=[70] * 400)
    h = Fraction(10) ** 400
    with mpmath.workdps(600):
        assert_digits(law.statistic_moment(h), plain_transform(law, mp(h)), 30)


def test_sphericity_costs_at_most_three_log_gammas():
    for p in (2, 7, 50, 199):
        chains = lrt.sphericity(p=p, n=300)._kernel._chains
        assert sum(1 for chain in chains if chain.total) <= 3
