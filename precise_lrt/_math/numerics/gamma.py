"""Γ and the polygamma functions on gmpy2, to an accuracy chosen apart from the precision."""

import cmath
import itertools
import math
from functools import cache, lru_cache

import gmpy2
from gmpy2 import mpc, mpfr, mpq

from precise_lrt._common.numbers.precision import IMAGINARY, LN2, UNIT, mpmath_context, working

# Stirling's series needs |z| > 0.11 × bits. Twice that balances the cost of shifting z against that
# of more terms.
_RADIUS_PER_BIT = 0.22
# Covers the ratio of the remainder to the first omitted term, anywhere in Re z ≥ 0.
_STIRLING_MARGIN = 6
# A float's log z is good to 47 binary places for |z| < 2^40. That leaves 7 to spare in z log z.
_FLOAT_LOG_BITS = 40

with working(53):
    _HALF = mpfr(0.5)


@cache
def bernoulli(n: int) -> mpq:
    with mpmath_context(53) as ctx:
        return mpq(*ctx.bernfrac(n))


@lru_cache(maxsize=4096)
def _rounded_bernoulli(n: int, precision: int) -> mpfr:
    with working(precision):
        return mpfr(bernoulli(n))


@lru_cache(maxsize=4096)
def _term_count(accuracy: int, eighth_octaves: int) -> int:
    """How many terms of Stirling's series give `accuracy` bits at |z| = 2^(eighth_octaves/8)."""
    log_z, limit, k = eighth_octaves * LN2 / 8, -(accuracy + _STIRLING_MARGIN) * LN2, 1
    log_tau = math.log(math.tau)
    while math.lgamma(2 * k - 1) + 1.2 - 2 * k * log_tau - (2 * k - 1) * log_z > limit:
        k += 1
    return k - 1


@lru_cache(maxsize=32)
def _stirling_coefficients(accuracy: int) -> tuple[mpfr, ...]:
    """B_2k / (2k (2k − 1)), enough of them for any accuracy up to this one."""
    with working(accuracy + 16):
        return tuple(mpfr(bernoulli(n) / (n * (n - 1))) for n in range(2, accuracy // 3 + 18, 2))


def gamma_parts(z: mpc, accuracy: int) -> tuple[mpc, mpc]:
    """(a, b) with Γ(z) = √(2π) · exp(a) / b, to `accuracy` bits relatively.

    The current precision must exceed the accuracy by log2 |z log z| bits.
    """
    rough = complex(z)
    if rough.real < 0:
        return _reflected(z, rough.imag, accuracy)
    radius = _RADIUS_PER_BIT * accuracy + 3
    divisor = UNIT
    if rough.real < radius and abs(rough.imag) < radius:
        pairs = math.ceil((math.sqrt(radius * radius - rough.imag**2) - rough.real) / 2)
        if pairs > 0:
            # (z + i)(z + n − 1 − i) = z (z + n − 1) + i (n − 1 − i): one product for two factors.
            last = 2 * pairs - 1
            divisor = outer = z * (z + last)
            for i in range(1, pairs):
                divisor *= outer + i * (last - i)
            z += 2 * pairs
            rough += 2 * pairs
    size = min(math.hypot(rough.real, rough.imag), 1e300)
    log_z = cmath.log(rough) if accuracy + math.log2(size) < _FLOAT_LOG_BITS else gmpy2.log(z)
    log = (z - _HALF) * log_z - z
    if count := _term_count(accuracy, int(8 * math.log2(size))):
        coefficients = _stirling_coefficients((accuracy | 63) + 1)
        inverse = UNIT / z
        square = inverse * inverse
        series = coefficients[count - 1]
        for coefficient in reversed(coefficients[: count - 1]):
            series = series * square + coefficient
        log += series * inverse
    return log, divisor


def _reflected(z: mpc, height: float, accuracy: int) -> tuple[mpc, mpc]:
    """Euler's reflection formula, with sin πz split so that it cannot overflow."""
    turn = IMAGINARY if height >= 0 else -IMAGINARY
    log, divisor = gamma_parts(1 - z, accuracy)
    phase = turn * gmpy2.const_pi() * z
    if math.tau * abs(height) < (accuracy + _STIRLING_MARGIN) * LN2:
        turn *= 1 - gmpy2.exp(2 * phase)
    return phase - log, turn / divisor


def hurwitz_sums(x: mpfr, count: int, accuracy: int) -> list[mpfr]:
    """−ψ(x), ζ(2, x), …, ζ(count, x) for x > 0, by Euler–Maclaurin summation.

    Entry k is good to `accuracy` bits relative to x^−k.
    """
    sums = [mpfr(0)] * count
    start = accuracy // 4 + count // 2 + 2
    while x < start:
        add_inverse_powers(sums, x, 1)
        x += 1
    tolerance, precision = gmpy2.exp2(-accuracy - 2), gmpy2.get_context().precision | 63
    inverse = 1 / x
    square, power = inverse * inverse, mpfr(1)
    for k in range(1, count + 1):
        leading = -gmpy2.log(x) if k == 1 else power / (k - 1)
        power *= inverse
        series, weight = _HALF, k * inverse / 2
        for j in itertools.count(2, 2):
            term = weight * _rounded_bernoulli(j, precision)
            series += term
            if abs(term) < tolerance:
                break
            weight *= square * ((k + j - 1) * (k + j)) / ((j + 1) * (j + 2))
        sums[k - 1] += leading + power * series
    return sums


def add_inverse_powers(sums: list[mpfr], x: mpfr, weight: int | mpq) -> None:
    """Add weight · x^−k to the k-th sum."""
    inverse = 1 / x
    term = weight
    for index in range(len(sums)):
        term *= inverse
        sums[index] += term
