"""The coefficients of Π(1 − x_i z)^−β, which weight two of the series, and Gauss's series."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt._common.numbers.precision import working
from precise_lrt._math.noncentral.series import Advance, Arithmetic

# This affects only the speed: the bound holds wherever Newton's method stops.
_NEWTON_STEPS = 8

#: Each distinct x_i with how often it occurs, the largest first.
Counts = list[tuple[mpq, int]]


def counts_of(x: Sequence[mpq]) -> Counts:
    return sorted(Counter(x).items(), reverse=True)


def log_total(counts: Counts, beta: mpq) -> mpfr:
    """The logarithm of the sum of all coefficients."""
    with working(128):
        return -beta * sum(m * gmpy2.log1p(mpfr(-x)) for x, m in counts)


def log_coefficient(counts: Counts, beta: Any, degree: int) -> tuple[mpfr, mpfr]:
    """Chernoff's bound on a coefficient, and the factor by which it falls with each further degree.

    The bound is c_k ≤ t^−k Π(1 − x_i t)^−β, for the t that is about best at this degree.
    """
    pairs = [(mpfr(x), m) for x, m in counts]
    t = degree / (degree + beta * pairs[0][1]) / pairs[0][0]
    for _ in range(_NEWTON_STEPS if len(pairs) > 1 else 0):
        excess = beta * sum(m * x * t / (1 - x * t) for x, m in pairs) - degree
        t -= excess / (beta * sum(m * x / (1 - x * t) ** 2 for x, m in pairs))
    if not 0 < t * pairs[0][0] < 1:
        return mpfr("inf"), mpfr("inf")
    return -beta * sum(m * gmpy2.log1p(-x * t) for x, m in pairs) - degree * gmpy2.log(t), 1 / t


def gauss_series(
    a: mpq, b: Any, c: Any, x: mpq, kind: Arithmetic, first: Any
) -> tuple[list[Any], Advance]:
    """`Series.start` for ₂F₁(a, b; c; x)."""
    x, a, b, c = kind.real(x), kind.real(a - 1), kind.varying(b - 1), kind.varying(c - 1)

    def advance(state: list[Any], degrees: range) -> list[Any]:
        total, term = state
        for k in degrees:
            term *= x * (a + k) / k * (b + k) / (c + k)
            total += term
        return [total, term]

    return [first, first], advance
