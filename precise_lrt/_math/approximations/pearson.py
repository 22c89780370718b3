"""The Pearson type I approximation: Λ^(1/b) as a Beta law on an interval, matching four moments."""

from __future__ import annotations

import math
from functools import partial
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpc, mpfr, mpq
from mpmath import libmp

from precise_lrt._common import limits
from precise_lrt._common.docstrings import references, shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number, UnitValue
from precise_lrt._common.numbers.precision import (
    IMAGINARY,
    Refinable,
    Scaled,
    converged,
    from_mpf,
    fsum,
    mpmath_context,
    size_bits,
    to_mpf,
    working,
)
from precise_lrt._errors import FitError, PrecisionError
from precise_lrt._math.approximations.beta_fits import (
    exact_if_beta,
    root_moments,
    roots_to_try,
)
from precise_lrt._math.approximations.remainder import FIT_GUARD, Remainder
from precise_lrt._math.distributions.base import Distribution
from precise_lrt._math.distributions.oracle import KernelDistribution
from precise_lrt._math.laws.law import Law, checked_law
from precise_lrt._math.numerics.contour import Function
from precise_lrt._math.numerics.kernel import beta_kernel
from precise_lrt._math.numerics.quadrature import line_integral
from precise_lrt._math.numerics.transform import Evaluator, LaplaceTransform

# Guard bits for an argument close to an end of the support. If more cancel, the precision rises.
_END_GUARD = 128
_MAX_LOSS = 4096


class _Curve(NamedTuple):
    """Λ^(1/b) = low + (high − low) · Beta(first, second)."""

    first: mpq
    second: mpq
    low: mpq
    high: mpq


def _fit(law: Law, b: mpq, bits: int) -> _Curve:
    def compute() -> list[mpfr]:
        mean, m2, m3, m4 = root_moments(law, b, 4)
        variance = m2 - mean**2
        skew = (m3 - 3 * mean * m2 + 2 * mean**3) / variance**1.5
        kurtosis = (m4 - 4 * mean * m3 + 6 * mean**2 * m2 - 3 * mean**4) / variance**2
        total = 6 * (kurtosis - skew**2 - 1) / (6 + 3 * skew**2 - 2 * kurtosis)
        if not total > 0:
            return []
        root = gmpy2.sqrt((skew * (total + 2)) ** 2 + 16 * (total + 1))
        first = total / 2 * (1 - (total + 2) * skew / root)
        length = gmpy2.sqrt(variance) * root / 2
        return [first, total - first, length, mean + length * (1 - first / total)]

    fitted = converged(compute, bits + 64, Remainder(law).guard_bits(4))
    if not fitted:
        raise FitError(
            "the four moments of Λ^(1/b) belong to no Pearson type I curve; try another b"
        )
    first, second, length, high = map(mpq, fitted)
    low = high - length
    if low <= 0:
        raise FitError(
            "the Pearson type I curve reaches below Λ = 0, where W is undefined; try another b"
        )
    return _Curve(first, second, low, high)


class _Transform(LaplaceTransform):
    """E[X^(bs)] = high^(bs) · ₂F₁(−bs, second; first + second; 1 − low/high)."""

    def __init__(self, curve: Refinable[_Curve], b: mpq) -> None:
        self._curve, self._b = curve, b

    def guard_bits(self, reach: mpfr) -> int:
        first, second, _, _ = self._curve.at()
        return size_bits(first + second) + size_bits(self._b) + size_bits(reach) + 16

    def evaluator(self, precision: int) -> Evaluator:
        first, second, low, high = self._curve.at(precision)

        def evaluate(s: mpc, accuracy: int) -> Scaled:
            power = self._b * s
            with mpmath_context(precision) as ctx:
                real, imaginary, lower, upper, z = (
                    ctx.mpf(to_mpf(x, precision))
                    for x in (power.real, power.imag, second, first + second, 1 - low / high)
                )
                try:
                    value = ctx.hyp2f1(-ctx.mpc(real, imaginary), lower, upper, z, maxterms=10**5)
                except (libmp.NoConvergence, ValueError) as error:
                    raise PrecisionError(
                        "the Pearson curve's characteristic function did not converge"
                    ) from error
                size, unit = abs(value), ctx.mpc(ctx.sign(value))
            turn = from_mpf(unit.real).plain() + IMAGINARY * from_mpf(unit.imag).plain()
            return Scaled(power * gmpy2.log(high) + from_mpf(size).magnitude(), turn)

        return evaluate


class _Support(tuple[Any, Any]):
    """As a pair, the range of Λ^(1/b). Called like the method of any distribution, that of W."""

    of_w: tuple[Any, Any]

    def __call__(self) -> tuple[Any, Any]:
        return self.of_w


class Pearson(Distribution):
    name = "Pearson type I approximation"
    law: Law

    def __init__(self, law: Law, b: mpq, dps: int) -> None:
        super().__init__(dps)
        self.law, self.b, self._b = law, arguments.as_fraction(b), b
        self._curve = Refinable(partial(_fit, law, b), self._bits + FIT_GUARD)
        self._transform = _Transform(self._curve, b)
        first, second, _, high = (to_mpf(value, self._bits) for value in self._curve.at())
        self.shapes = first, second
        if high > 1:
            self.notes = ("It gives some probability to Λ > 1, that is to W < 0.",)

    @property
    def support(self) -> _Support:  # type: ignore[override]
        bits, (_, _, low, high) = self._bits, self._curve.at(self._bits + _END_GUARD)
        ends = _Support(to_mpf(x, bits) for x in (low, high))
        with working(bits + _END_GUARD):
            first, last = (to_mpf(-self._b * gmpy2.log(max(x, 0)), bits) for x in (high, low))
        ends.of_w = first, last
        return ends

    @property
    def parameters(self) -> dict[str, Any]:
        return {"b": self.b, "shapes": self.shapes, "support": tuple(self.support)}

    @property
    def _decay(self) -> mpq:
        return min(self._curve.at()[:2])

    def _values(self, function: Function, points: list[mpq], bits: int) -> list[Scaled]:
        return [self._value(function, w, bits) for w in points]

    def _value(self, function: Function, w: mpq, bits: int) -> Scaled:
        guard = _END_GUARD
        while guard <= 64 * _END_GUARD:
            first, second, low, high = self._curve.at(bits + 2 * guard)
            with working(bits + 2 * guard):
                x = gmpy2.exp(-w / self._b)
                y = (x - low) / (high - low)
                if min(abs(1 - y), abs(y)) > gmpy2.exp2(-guard):
                    if not 0 < y < 1:
                        return function.outside_support(is_above=y < 0)  # w rises as y falls.
                    log_beta = KernelDistribution(beta_kernel(first, second), self.dps)
                    [value] = log_beta._values(function, [-mpq(gmpy2.log(y))], bits)
                    jacobian = x / (x - low) / self._b
                    return value.times(jacobian) if function is Function.PDF else value
            guard *= 4
        raise PrecisionError("w is too close to an end of the Pearson curve's support")

    def _solve(self, level: UnitValue, upper: bool, bits: int) -> mpfr:
        def compute() -> list[mpfr]:
            precision = gmpy2.get_context().precision
            first, second, low, high = self._curve.at(precision)
            y = gmpy2.exp(
                -KernelDistribution(beta_kernel(first, second), self.dps)._solve(
                    level, upper, precision
                )
            )
            return [-self._b * gmpy2.log(low + (high - low) * y)]

        return converged(compute, bits, Remainder(self.law).guard_bits(0))[0]

    def _moments(self, order: int, bits: int) -> list[mpfr]:
        """The moments, with extra bits: their terms cancel if the curve reaches far past Λ = 1."""
        allowed = 0
        while allowed <= _MAX_LOSS:
            terms = self._moment_terms(order, bits + allowed)
            with working(bits + allowed + 64):
                sums = list(map(fsum, terms))
                pairs = zip(terms, sums, strict=True)
                loss = max(size_bits(max(map(abs, parts)) / total) for parts, total in pairs)
            if loss <= allowed + 8:
                return sums
            allowed = loss + 16
        raise PrecisionError("the Pearson curve's moments cancel too much")

    def _moment_terms(self, order: int, bits: int) -> list[list[mpfr]]:
        precision = bits + 128 + self._transform.guard_bits(1)
        first, second, low, high = self._curve.at(precision)
        with working(precision):
            centre, spread = gmpy2.log(first / second), gmpy2.sqrt(1 / first + 1 / second)

            def integrand(k: int, v: mpfr) -> mpfr:
                """log(high/X)^k against the density of logit Y, scaled to 1 at its mode."""
                logit = centre + 3 * spread * gmpy2.sinh(v / 3)
                log_y = -gmpy2.log1p(gmpy2.exp(-logit))
                log_remainder = -gmpy2.log1p(gmpy2.exp(logit))
                log_density = first * (log_y + gmpy2.log1p(second / first))
                log_density += second * (log_remainder + gmpy2.log1p(first / second))
                distance = gmpy2.log1p((high - low) / (low + high * gmpy2.exp(logit)))
                return distance**k * gmpy2.exp(log_density) * gmpy2.cosh(v / 3)

            integrals = [line_integral(partial(integrand, k), bits + 16) for k in range(order + 1)]
            shift = -gmpy2.log(high)
            return [
                [
                    self._b**n * math.comb(n, k) * integrals[k] * shift ** (n - k) / integrals[0]
                    for k in range(n + 1)
                ]
                for n in range(order + 1)
            ]


@documented(shared.FIT, references.COMPLEX)
def pearson(law: Law, b: Number | None = None, dps: int = limits.DEFAULT_DPS) -> Distribution:
    """Λ^(1/b) as a Pearson type I curve that matches four moments.

    Examples
    --------
    >>> law = lrt.sphericity(p=5, n=9)
    >>> f"{lrt.pearson(law).sf(3):.8f}, and exactly {lrt.exact(law).sf(3):.8f}"
    '0.23135329, and exactly 0.23134012'
    """
    failure = None
    for root in roots_to_try(checked_law(law), b):
        try:
            return exact_if_beta(law, root, dps) or Pearson(law, root, dps)
        except FitError as error:
            failure = error
    assert failure is not None
    raise (
        failure
        if b is not None
        else FitError("no Pearson type I curve fits Λ^(1/b) for any b tried")
    )
