"""Real roots of polynomials, without starting guesses."""

from collections.abc import Sequence
from itertools import pairwise

import gmpy2
from gmpy2 import mpfr

from precise_lrt._errors import PrecisionError
from precise_lrt._math.numerics.series import derivative, value_at

_STEPS_PER_BIT = 4


def real_roots(polynomial: Sequence[mpfr]) -> list[mpfr]:
    """The simple real roots in increasing order. Those of the derivative separate them."""
    if len(polynomial) < 2:
        return []
    if not polynomial[-1]:
        return real_roots(polynomial[:-1])
    degree = len(polynomial) - 1
    # Fujiwara's bound.
    bound = 2.5 * max(
        gmpy2.root(mpfr(abs(coefficient / polynomial[-1])), degree - k)
        for k, coefficient in enumerate(polynomial[:-1])
    )
    slope = derivative(polynomial)
    return [
        _root_between(polynomial, slope, low, high)
        for low, high in pairwise([-bound, *real_roots(slope), bound])
        if value_at(polynomial, low) * value_at(polynomial, high) < 0
    ]


def _root_between(polynomial: Sequence[mpfr], slope: Sequence[mpfr], low: mpfr, high: mpfr) -> mpfr:
    """Newton's method inside a bracket, until the polynomial is 0 up to rounding."""
    rising = value_at(polynomial, high) > 0
    sizes = [abs(coefficient) for coefficient in polynomial]
    precision = gmpy2.get_context().precision
    x = (low + high) / 2
    for _ in range(_STEPS_PER_BIT * precision):
        value = value_at(polynomial, x)
        if abs(value) <= gmpy2.div_2exp(value_at(sizes, abs(x)), precision - 6):
            return x
        if (value > 0) == rising:
            high = x
        else:
            low = x
        x -= value / value_at(slope, x)
        if not low < x < high:
            x = (low + high) / 2
    raise PrecisionError("a root of the moment equations did not converge")
