"""Δ and Δ1: bounds on the error of an approximation, from the characteristic functions."""

from __future__ import annotations

from functools import cache

import gmpy2
import mpmath
from gmpy2 import mpfr

from precise_lrt._common import limits
from precise_lrt._common.docstrings import references, shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.formatting import as_decimal, near_a_tie
from precise_lrt._common.numbers.precision import IMAGINARY, bits_for, size_bits, to_mpf, working
from precise_lrt._errors import PrecisionError
from precise_lrt._math.distributions.base import (
    Distribution,
    checked_distribution,
    decay_of,
    transform_of,
)
from precise_lrt._math.distributions.gnig import GammaSum
from precise_lrt._math.laws.law import Law, checked_law, kernel_of
from precise_lrt._math.laws.split import with_whole_logbetas_merged
from precise_lrt._math.numerics.quadrature import line_integral

DISTANCE_DPS = 6
#: The digits that are added when a result is too close to a tie to be rounded.
TIE_DIGITS = 3
_MAX_ACCURACY = 8192
_MAX_LOG_T = 5000
# In t = t0 · exp(k sinh(y/k)), this k keeps the bulk uniform in log t and shortens slow tails.
_STRETCH = 3


@documented(shared.DIGITS, references.COMPLEX)
def delta(law: Law, approximation: Distribution, dps: int = DISTANCE_DPS) -> mpmath.mpf:
    """Δ, a bound on the error of an approximation's distribution function.

    Δ = (1/2π) ∫ |Φ − Φ*| / |t| dt, where Φ and Φ* are the two characteristic functions.

    Returns
    -------
    mpmath.mpf
        With `dps` right digits, up to 50, however small it is.

    Examples
    --------
    >>> law = lrt.sphericity(p=5, n=9)
    >>> f"{lrt.delta(law, lrt.near_exact(law)):.5e}"
    '1.12858e-14'
    """
    return _distance(law, approximation, dps, density=False)


@documented(shared.DIGITS, references.SPHERICITY)
def delta1(law: Law, approximation: Distribution, dps: int = DISTANCE_DPS) -> mpmath.mpf:
    """Δ1, a bound on the error of an approximation's density.

    Δ1 = (1/2π) ∫ |Φ − Φ*| dt. It is infinite if either characteristic function is not integrable.

    Returns
    -------
    mpmath.mpf
        With `dps` right digits, up to 50, however small it is.

    Examples
    --------
    >>> law = lrt.sphericity(p=5, n=9)
    >>> f"{lrt.delta1(law, lrt.near_exact(law)):.5e}"
    '5.80564e-14'
    """
    return _distance(law, approximation, dps, density=True)


def equals_law(law: Law, approximation: Distribution) -> bool:
    """Whether the approximation is the law itself. No numerical integral could show Δ = 0."""
    other = checked_law(approximation.law) if approximation.is_exact and approximation.law else None
    if other and (other.factors, other.stirling_factors) == (law.factors, law.stirling_factors):
        return True
    if not isinstance(approximation, GammaSum) or approximation.weights or not law.split_names:
        return False
    shapes, rates = approximation.gig_shapes, approximation.gig_rates
    decay = decay_of(approximation)
    if decay != kernel_of(law).decay or (len(rates) == 1 and decay > 1):
        return False
    split = with_whole_logbetas_merged(law.split())
    return split.is_exact and split.shapes == shapes and split.rates == rates


def _distance(law: Law, approximation: Distribution, dps: int, density: bool) -> mpmath.mpf:
    checked_distribution(approximation, "approximation")
    dps = arguments.digits(dps, limits.MAX_DISTANCE_DPS)
    if equals_law(checked_law(law), approximation):
        return to_mpf(0, 53)
    if density and min(kernel_of(law).decay, decay_of(approximation)) <= 1:
        return to_mpf(float("inf"), 53)
    value = _integral(law, approximation, dps, density)
    return (
        _integral(law, approximation, dps + TIE_DIGITS, density)
        if near_a_tie(value, dps)
        else value
    )


def _integral(law: Law, approximation: Distribution, dps: int, density: bool) -> mpmath.mpf:
    # The quadrature's error estimate is cautious, so three guard digits are plenty.
    bits = bits_for(dps) - 17
    difference = _Difference(law, approximation)
    with working(bits + 64):
        centre = 2 / gmpy2.sqrt(kernel_of(law).accurate_cumulants(2, 53)[1])
        accuracy = difference.accuracy_for([centre / 3, centre, 3 * centre], bits)

        def integrand(y: mpfr) -> mpfr:
            log_t = _STRETCH * gmpy2.sinh(y / _STRETCH)
            if log_t > _MAX_LOG_T:
                raise PrecisionError("the characteristic functions decay too slowly")
            t = centre * gmpy2.exp(log_t)
            return difference.at(t, accuracy) * gmpy2.cosh(y / _STRETCH) * (t if density else 1)

        return as_decimal(line_integral(integrand, bits) / gmpy2.const_pi(), dps + 3)


class _Difference:
    """The integrand |Φ − Φ*|. The smaller it is, the more bits Φ and Φ* need."""

    def __init__(self, law: Law, approximation: Distribution) -> None:
        self._transforms = (kernel_of(law), transform_of(approximation))
        self._evaluators = [cache(transform.evaluator) for transform in self._transforms]

    def at(self, t: mpfr, accuracy: int) -> mpfr:
        guard = max(transform.guard_bits(t) for transform in self._transforms)
        precision = (accuracy + guard | 63) + 1
        with working(precision):
            s = -IMAGINARY * t
            exact, fitted = (own(precision)(s, accuracy).plain() for own in self._evaluators)
            return abs(exact - fitted)

    def accuracy_for(self, probes: list[mpfr], bits: int) -> int:
        accuracy = 128
        while accuracy <= _MAX_ACCURACY:
            peak = max(self.at(t, accuracy) for t in probes)
            if peak > gmpy2.exp2(16 - accuracy):
                return size_bits(1 / peak) + bits + 16
            accuracy *= 2
        raise PrecisionError(f"Δ is 0 or below 2^-{_MAX_ACCURACY - 16}")
