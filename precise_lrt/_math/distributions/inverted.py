"""Distributions on [0, ∞) that are known through their Laplace transform."""

import math
from abc import abstractmethod
from collections.abc import Callable

from gmpy2 import mpfr, mpq

from precise_lrt._common.numbers.arguments import UnitValue
from precise_lrt._common.numbers.precision import Scaled, size_bits, working
from precise_lrt._math.distributions.base import Distribution
from precise_lrt._math.numerics.contour import Function, Inverter
from precise_lrt._math.numerics.quantile import TailAndDensity, solve_tail
from precise_lrt._math.numerics.saddle import guard_bits, rough_saddle
from precise_lrt._math.numerics.transform import InvertibleTransform

PointMethod = Callable[[Function, mpq, int], Scaled]


class InvertedDistribution(Distribution):
    """A distribution that is evaluated by contour inversion, unless a subclass overrides that."""

    _transform: InvertibleTransform

    @abstractmethod
    def _leading_coefficient(self) -> Scaled:
        """The limit of s^decay · M(s), at the current precision."""

    def _point_method(self, count: int) -> PointMethod | None:
        """A method that takes `count` points one at a time, in place of the contour, if any."""
        return None

    @property
    def _decay(self) -> mpq:
        return self._transform.decay

    def _inside(self, function: Function, points: list[mpq], bits: int) -> list[Scaled]:
        """The values at positive points."""
        if method := self._point_method(len(points)):
            return [method(function, w, bits) for w in points]
        return Inverter(self._transform, bits).values(function, points)

    def _values(self, function: Function, points: list[mpq], bits: int) -> list[Scaled]:
        values = iter(self._inside(function, [w for w in points if w > 0], bits))
        return [
            next(values) if w > 0 else self._at_or_below_zero(function, w, bits) for w in points
        ]

    def _at_or_below_zero(self, function: Function, w: mpq, bits: int) -> Scaled:
        with working(bits + self._transform.guard_bits(self._transform.first_rate)):
            if function is not Function.PDF or w < 0 or self._decay > 1:
                return function.outside_support(is_above=False)
            # The density starts like w^(decay − 1).
            return self._leading_coefficient().times(1 if self._decay == 1 else mpfr("inf"))

    def _solve(self, level: UnitValue, upper: bool, bits: int) -> mpfr:
        with working(53):
            if level.is_zero:
                return mpfr("inf" if upper else 0)
        log_level = level.log(bits + 64)
        guard = 64 + size_bits(log_level) + size_bits(self._decay)
        with working(guard):
            start = self._start(level, upper, bits)
        extra = 8
        while True:
            with working(bits + extra + guard):
                tolerance = mpfr(2) ** -(bits + extra - 2)
                evaluate = self._tail_and_density(upper, bits + extra)
                start, sensitivity = solve_tail(evaluate, log_level, upper, start, tolerance)
            if size_bits(sensitivity) + 3 <= extra:
                return start
            extra = size_bits(sensitivity) + 8

    def _quantile_size(self, level: UnitValue) -> int:
        with working(64):
            return size_bits((self._decay - level.log(53)) / self._transform.first_rate) + 2

    def _start(self, level: UnitValue, upper: bool, bits: int) -> mpfr:
        """A rough quantile, from the saddlepoint approximation."""
        log_level = level.log(64)

        def evaluate(w: mpq) -> tuple[Scaled, Scaled]:
            saddle = rough_saddle(self._transform, w)
            return saddle.tail(upper), Scaled(saddle.log_density(), mpfr(1))

        with working(guard_bits(self._transform, mpq(1), mpq(1), 0) + 48):
            mean = self._transform.guide_cumulants(mpfr(0))[0]
        return solve_tail(evaluate, log_level, upper, mean, mpfr(0.2), strict=False)[0]

    def _tail_and_density(self, upper: bool, bits: int) -> TailAndDensity:
        tail = Function.SF if upper else Function.CDF
        if method := self._point_method(12):  # Newton's method takes about as many.
            return lambda w: (method(tail, w, bits), method(Function.PDF, w, 40))
        return self._by_contour(tail, bits, math.inf)

    def _by_contour(self, tail: Function, bits: int, patience: float) -> TailAndDensity:
        inverter = Inverter(self._transform, bits, patience)

        def evaluate(w: mpq) -> tuple[Scaled, Scaled]:
            if not inverter.covers(w):
                reach = min(mpq(rough_saddle(self._transform, w).spread) / 2, w / 4)
                inverter.cover(w - reach, w + reach)
            return inverter.value(tail, w), inverter.slope(w)

        return evaluate
