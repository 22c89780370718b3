"""The exact distribution: by Gil-Pelaez inversion of the characteristic function, or by series."""

import math
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import TypeVar

from gmpy2 import mpfr, mpq

from precise_lrt._common.numbers.arguments import UnitValue, choice
from precise_lrt._common.numbers.precision import Scaled
from precise_lrt._errors import PrecisionError
from precise_lrt._math.distributions.inverted import InvertedDistribution, PointMethod
from precise_lrt._math.laws.law import Law, kernel_of
from precise_lrt._math.numerics.contour import Function, Inverter, Tails
from precise_lrt._math.numerics.kernel import GammaKernel
from precise_lrt._math.numerics.meijer import beta_product_of
from precise_lrt._math.numerics.patience import TooSlowError, first_to_answer
from precise_lrt._math.numerics.quantile import TailAndDensity
from precise_lrt._math.numerics.real_axis import real_axis_value
from precise_lrt._math.numerics.series_plan import SeriesPlan, cheapest_series, sum_series

T = TypeVar("T")

METHODS = ("auto", "contour", "series", "real-axis")
_WITH_SERIES = ("auto", "series")
_USE_CONTOUR = "method='contour' serves every law"
# The constants of this module choose between methods that give the same digits, so they affect only
# the speed. A product of more Beta variables than this is too slow as a series.
_MOST_SERIES_FACTORS = 2_000
# A method that has begun may take this many times its estimate before the other is tried.
_OVERRUN = 8
# Up to this precision, the contour finds a quantile about as fast as any series.
_CONTOUR_QUANTILE_BITS = 300


class KernelDistribution(InvertedDistribution):
    """The distribution whose transform is a Gamma kernel, by a series or by the contour."""

    name = "distribution of a product of Beta variables"
    method = "auto"
    _transform: GammaKernel

    def __init__(self, kernel: GammaKernel, dps: int) -> None:
        super().__init__(dps)
        self._transform = kernel

    def _leading_coefficient(self) -> Scaled:
        return self._transform.leading_coefficient()

    def _moments(self, order: int, bits: int) -> list[mpfr]:
        return self._transform.moments(order, bits)

    def _point_method(self, count: int) -> PointMethod | None:
        return partial(real_axis_value, self._transform) if self.method == "real-axis" else None

    def _series_budget(self, count: int, bits: int, patience: float) -> float:
        """The microseconds that a series may take for each of `count` points."""
        # One contour serves many points, at about a fortieth of its cost for each.
        return patience * self._transform.contour_microseconds(bits) * (1 / count + 1 / 40)

    def _series_plans(
        self, function: Function, points: list[mpq], bits: int, patience: float
    ) -> Iterator[SeriesPlan]:
        # A series costs more with each factor and the contour with each bit. Past about one factor
        # for 4 bits, no series is worth planning at first.
        most_factors = min(_MOST_SERIES_FACTORS, bits / 4 * max(patience, 1))
        product = beta_product_of(self._transform, int(most_factors))
        for w in points:
            if not (plan := cheapest_series(self._transform, product, function, w, bits)):
                if not product and most_factors < _MOST_SERIES_FACTORS:
                    raise TooSlowError
                cause = "would be too long" if product else "needs a product of Beta variables"
                raise PrecisionError(f"the series {cause} here; {_USE_CONTOUR}")
            if plan.microseconds > self._series_budget(len(points), bits, patience):
                raise TooSlowError
            yield plan

    def _by_series(
        self, function: Function, points: list[mpq], bits: int, patience: float
    ) -> list[Tails]:
        plans = list(self._series_plans(function, points, bits, patience))
        budget = _OVERRUN * self._series_budget(len(points), bits, patience)
        return [sum_series(plan, bits, budget) for plan in plans]

    def _by_method(self, by_series: Callable[[float], T], by_contour: Callable[[float], T]) -> T:
        if self.method == "series":
            return by_series(math.inf)
        return first_to_answer(by_series, lambda patience: by_contour(_OVERRUN * patience))

    def _inside(self, function: Function, points: list[mpq], bits: int) -> list[Scaled]:
        if self.method not in _WITH_SERIES or not points:
            return super()._inside(function, points, bits)

        def by_series(patience: float) -> list[Scaled]:
            sums = self._by_series(function, points, bits, patience)
            return [getattr(tails, function.value) for tails in sums]

        def by_contour(patience: float) -> list[Scaled]:
            return Inverter(self._transform, bits, patience).values(function, points)

        return self._by_method(by_series, by_contour)

    def _start(self, level: UnitValue, upper: bool, bits: int) -> mpfr:
        """A start for Newton's method. With a series, it is the quantile at half the precision.

        A series is summed again at every step, so most steps should be taken with fewer bits.
        """
        start = super()._start(level, upper, bits)
        if bits <= _CONTOUR_QUANTILE_BITS or self.method not in _WITH_SERIES:
            return start
        tail = Function.SF if upper else Function.CDF
        try:
            if self.method == "auto":
                next(self._series_plans(tail, [mpq(start)], bits, patience=1 / 2))
        except PrecisionError:
            return start
        return self._solve(level, upper, bits // 2 + 16)

    def _tail_and_density(self, upper: bool, bits: int) -> TailAndDensity:
        if self.method not in _WITH_SERIES:
            return super()._tail_and_density(upper, bits)
        tail = Function.SF if upper else Function.CDF
        # One contour serves all of Newton's steps, whereas a series is summed for each.
        steps = 2 if bits > _CONTOUR_QUANTILE_BITS + 8 else 6
        contour = cache(partial(self._by_contour, tail, bits))

        def by_series(w: mpq, patience: float) -> tuple[Scaled, Scaled]:
            if patience == 1 and contour.cache_info().currsize:
                raise TooSlowError
            (sums,) = self._by_series(tail, [w], bits, patience / steps)
            return getattr(sums, tail.value), sums.pdf

        return lambda w: self._by_method(partial(by_series, w), lambda x: contour(x)(w))


class Exact(KernelDistribution):
    """The exact null distribution of a `Law`."""

    name = "exact distribution"
    is_exact = True
    law: Law

    def __init__(self, law: Law, dps: int, method: str) -> None:
        super().__init__(kernel_of(law), dps)
        self.law = law
        self.method = choice(method, "method", METHODS)
