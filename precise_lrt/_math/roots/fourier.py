"""Pillai's trace where its density is very smooth, by a Fourier series.

The density times exp(ct) is expanded on a window that holds nearly all its mass. The coefficients
are values of M(u) = E exp(u(V − mean)) on the line Re u = c, and M is summed from the moments. The
tilt c moves the window to the point, so a small tail costs no digits. The manual's page on proofs
derives the bounds.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate, count
from operator import mul, truediv
from typing import Any

from gmpy2 import mpq

from precise_lrt._common.numbers.precision import LN2
from precise_lrt._math.numerics.contour import Tails
from precise_lrt._math.numerics.patience import TooSlowError
from precise_lrt._math.numerics.series import value_at
from precise_lrt._math.roots.arithmetic import FLOATS, Arithmetic
from precise_lrt._math.roots.ensemble import Ensemble
from precise_lrt._math.roots.taylor_steps import rounded_down
from precise_lrt._math.roots.vertex_system import Row, VertexSystem

# These affect only the speed. The tilts lie at most so many standard deviations apart. The highest
# frequency is first estimated, and then raised by these factors.
_SPACING, _RAISES = 8, (1.1, 1.4, 1.8)
# The series is given up if the density is too rough for the bits, or the precision too high.
_LEAST_SMOOTHNESS, _MOST_GROWTH, _MOST_BALL_BITS = 0.75, 10, 8000


class _BetaFit:
    """V/s is roughly Beta, with the exponents of the two ends. It chooses the tilt and the work."""

    def __init__(self, ensemble: Ensemble) -> None:
        self.s = ensemble.s
        self.first, self.last = (float(ensemble.exponent_at(k)) for k in (0, self.s))

    def deviation(self, t: float) -> float:
        """The standard deviation, under the tilt that puts the mode at t."""
        return 1 / math.sqrt(self.first / t**2 + self.last / (self.s - t) ** 2)

    def tilt(self, t: float) -> mpq:
        """About that tilt. It is rounded, so that neighbours share it, and is never 0."""
        spacing = mpq(2) ** math.floor(math.log2(_SPACING / self.deviation(t)))
        unrounded = self.last / (self.s - t) - self.first / t
        return spacing * (math.floor(unrounded / spacing) + mpq(1, 2))

    def mode(self, tilt: float) -> float:
        return self._gap(self.first, self.last, tilt)

    def _gap(self, near: float, far: float, tilt: float) -> float:
        """From one end to the mode, given the exponents of both ends and a tilt away from it."""
        linear = near + far - tilt * self.s
        root = math.hypot(linear - 2 * near, 2 * math.sqrt(near * far))
        if linear < 0:
            return (root - linear) / (2 * tilt)
        return 2 * self.s * near / (linear + root)

    def log_transform(self, tilt: float) -> float:
        """log M(tilt)."""
        t, mean = self.mode(tilt), self.mode(0)
        rest = self._gap(self.last, self.first, -tilt)  # s − t, which could round to 0.
        logs = self.first * math.log(t / mean) + self.last * math.log(rest / (self.s - mean))
        return logs + tilt * (t - mean)

    def shape(self, t: float) -> float:
        """The shape of a Gamma law that is as near to its end as t is."""
        return (min(t, self.s - t) / self.deviation(t)) ** 2

    def highest_frequency(self, tilt: float, bits: int) -> float:
        t = self.mode(tilt)
        shape = self.shape(t)
        return math.sqrt(shape * math.expm1(2 * bits * LN2 / shape)) / self.deviation(t)


class _Transform:
    """M(u) for |u| ≤ radius, under each weight of the vertex system."""

    def __init__(
        self, ensemble: Ensemble, tilt: mpq, radius: mpq, tolerance: Any, arithmetic: Arithmetic
    ) -> None:
        s, a, b, e = ensemble
        system, number = VertexSystem(ensemble, arithmetic), arithmetic.number
        self._system, self._radius = system, radius
        ratios = ((a + 1 + e * (s - k - 1)) / (b + 1 + e * k) for k in range(s))
        masses = list(accumulate(ratios, mul, initial=mpq(1)))
        total_mass = system.cdf(masses)
        self._masses = [number(mass / total_mass) for mass in masses]
        self.mean = s / (1 + ensemble.exponent_at(s) / ensemble.exponent_at(0))
        farthest = radius * max(self.mean, s - self.mean)
        rows, self._total = [], []
        at_tilt, power, share = 0, number(1), number(tilt / radius)
        for n, row in enumerate(self._terms()):
            rows.append(row)
            self._total.append(system.cdf(row))
            at_tilt, power = at_tilt + self._total[-1] * power, power * share
            # Each later term is at most farthest/n times the bound on the one before.
            is_geometric = 8 * farthest < 7 * n or not arithmetic.is_rigorous
            if not n % 8 and is_geometric and not self._norm(row) > _square(at_tilt * tolerance):
                break
        self._columns = list(zip(*rows, strict=True))

    def _terms(self) -> Iterator[Row]:
        """E[(radius · (V − mean))^n]/n! under each weight."""
        number, row = self._system.arithmetic.number, self._masses
        gaps = [number(self._radius * (k - self.mean)) for k in range(len(row))]
        for n in count(1):
            yield row
            row = self._system.solve(list(map(mul, gaps, row)), n)

    def _norm(self, row: Row) -> Any:
        """A bound on |M|² from its parts. On a vertical line, it falls away from the real axis."""
        return self._system.cdf(list(map(truediv, map(_square, row), self._masses)))

    def _sum(self, terms: Any, real: mpq, imaginary: mpq) -> Any:
        arithmetic = self._system.arithmetic
        share = arithmetic.number(real / self._radius, imaginary / self._radius)
        return arithmetic.with_remainder(value_at(terms, share), 7 * abs(terms[-1]))

    def at(self, real: mpq, imaginary: mpq | int = 0) -> Any:
        return self._sum(self._total, real, imaginary)

    def bound_above(self, real: mpq, imaginary: mpq) -> Any:
        """A bound on |M|² at this point, and at all that lie above it."""
        return self._norm([self._sum(column, real, imaginary) for column in self._columns])


class FourierSeries:
    """The tails near the point that `tilt` stands for, with an error of about 2^−bits there."""

    def __init__(self, ensemble: Ensemble, tilt: mpq, bits: int, arithmetic: Arithmetic) -> None:
        self._tilt, self._arithmetic, fit = tilt, arithmetic, _BetaFit(ensemble)
        most = _MOST_BALL_BITS if arithmetic.is_rigorous else _MOST_GROWTH * bits
        for factor in _RAISES:
            top = rounded_down(factor * fit.highest_frequency(float(tilt), bits))
            radius = rounded_down(1.01 * max(math.hypot(tilt, top), abs(tilt) + top / 2))
            self._precision = bits + _lost_bits(fit, float(tilt), float(radius), arithmetic)
            if self._precision > most:
                break
            with arithmetic.working(self._precision):
                tolerance = arithmetic.number(mpq(1, 2**bits))
                transform = _Transform(ensemble, tilt, radius, tolerance, arithmetic)
                negligible = transform.at(tilt) * tolerance
                if transform.bound_above(tilt, top) < _square(negligible):
                    self._expand(ensemble, transform, top, negligible)
                    return
        raise TooSlowError("the Fourier series converges too slowly")

    def _expand(self, ensemble: Ensemble, transform: _Transform, top: mpq, negligible: Any) -> None:
        arithmetic, tilt, s = self._arithmetic, self._tilt, ensemble.s
        number, self._mean = arithmetic.number, transform.mean
        # Chernoff's bound on the tilted mass beyond each end of the window.
        ends, outside = [], 0
        for slope in (-top / 2, top / 2):
            mass = transform.at(tilt + slope)
            # The 16 keeps the ball clear of 0.
            exponent = rounded_down(float(arithmetic.log(abs(mass / negligible) + 16)))
            ends.append(self._mean + exponent / slope)
            outside += mass * arithmetic.exp(number(-exponent))
        # The frequencies have a rational spacing, whose period 2π/spacing covers the window.
        self._low, self._high = max(ends[0], 0), min(ends[1], s)
        self._spacing = rounded_down(6.28 / (self._high - self._low))
        frequencies = [k * self._spacing for k in range(int(top / self._spacing) + 1)]
        scale = number(self._spacing) / arithmetic.pi
        self._density = [transform.at(tilt, frequency) * scale for frequency in frequencies]
        self._density[0] /= 2
        self._tail = [x / number(tilt, y) for x, y in zip(self._density, frequencies, strict=True)]
        self._at_end = self._sum(self._tail, self._high if tilt > 0 else self._low)
        # The frequencies left out: each is negligible, and Parseval's theorem bounds the far ones.
        log_ratio = number((abs(tilt) + 3) * s)
        log_ratio -= arithmetic.log(ensemble.selberg_integral(arithmetic) * negligible)
        self._error = outside + 2 * negligible * (1 + abs(log_ratio))

    def _sum(self, coefficients: Row, t: mpq) -> Any:
        number, exp, x = self._arithmetic.number, self._arithmetic.exp, self._mean - t
        wave = exp(number(0, self._spacing * x))
        return exp(number(self._tilt * x)) * value_at(coefficients, wave).real

    def tails(self, t: mpq) -> Tails:
        """The density has no bound on its error."""
        if not self._low < t < self._high:
            raise TooSlowError("the point is outside the window of the Fourier series")
        arithmetic, is_upper = self._arithmetic, self._tilt > 0
        with arithmetic.working(self._precision):
            between = self._sum(self._tail, t) - self._at_end
            error = self._error * arithmetic.exp(arithmetic.number(self._tilt * (self._mean - t)))
            own = arithmetic.with_remainder(between if is_upper else -between, error)
            density = self._sum(self._density, t)
            return Tails(1 - own, own, density) if is_upper else Tails(own, 1 - own, density)


def _square(x: Any) -> Any:
    """|x|². The power of a ball that holds 0 would be NaN."""
    return abs(x) * abs(x)


def _lost_bits(fit: _BetaFit, tilt: float, radius: float, arithmetic: Arithmetic) -> int:
    """By cancellation among the terms of M. A ball may also grow as if V were at its far end."""
    if arithmetic.is_rigorous:
        return 64 + int(1.5 * radius * max(fit.mode(0), fit.s - fit.mode(0)))
    largest = max(fit.log_transform(radius), fit.log_transform(-radius))
    return 32 + int(1.6 * (largest - fit.log_transform(tilt)))


def smoothness(ensemble: Ensemble, t: mpq) -> float:
    """About the most bits that the series gives at t, before its cost rises steeply."""
    return _BetaFit(ensemble).shape(float(t)) if 1e-30 < t < ensemble.s - 1e-9 else 0


def fourier_tails(ensemble: Ensemble, t: mpq, arithmetic: Arithmetic = FLOATS) -> Tails:
    """Pillai's tails at the current precision, or `TooSlowError`."""
    is_bounded = (ensemble.s > 1 and ensemble.b >= -0.5) or not arithmetic.is_rigorous
    if is_bounded and smoothness(ensemble, t) > _LEAST_SMOOTHNESS * arithmetic.bits:
        tilt = _BetaFit(ensemble).tilt(float(t))
        if series := _kept(ensemble, tilt, arithmetic.bits, arithmetic):
            return series.tails(t)
    raise TooSlowError("the density is not smooth enough for a Fourier series")


@lru_cache(maxsize=64)
def _kept(ensemble: Ensemble, tilt: mpq, bits: int, arithmetic: Arithmetic) -> FourierSeries | None:
    try:
        return FourierSeries(ensemble, tilt, bits, arithmetic)
    except TooSlowError:
        return None
