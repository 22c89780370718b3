"""The exact distribution: by Gil-Pelaez inversion of the characteristic function, or by series."""

from functools import partial

from gmpy2 import mpfr, mpq

from precise_lrt._common.numbers.arguments import UnitValue, choice
from precise_lrt._common.numbers.precision import Scaled
from precise_lrt._errors import PrecisionError
from precise_lrt._math.distributions.inverted import InvertedDistribution, PointMethod
from precise_lrt._math.laws.law import Law, checked_law, kernel_of
from precise_lrt._math.numerics.contour import Function
from precise_lrt._math.numerics.kernel import GammaKernel
from precise_lrt._math.numerics.meijer import ScaledTails, beta_product_of
from precise_lrt._math.numerics.quantile import TailAndDensity
from precise_lrt._math.numerics.real_axis import real_axis_value
from precise_lrt._math.numerics.series_plan import SeriesPlan, cheaper_series, sum_series

METHODS = ("auto", "contour", "series", "real-axis")
_MOST_SERIES_FACTORS = 2_000
# Up to this precision, the contour finds a quantile about as fast as any series.
_CONTOUR_QUANTILE_BITS = 300


class KernelDistribution(InvertedDistribution):
    """The distribution whose transform is a product of Gamma factors."""

    _transform: GammaKernel

    def __init__(self, kernel: GammaKernel, dps: int) -> None:
        super().__init__(dps)
        self._transform = kernel

    def _leading_coefficient(self) -> Scaled:
        return self._transform.leading_coefficient()

    def _moments(self, order: int, bits: int) -> list[mpfr]:
        return self._transform.moments(order, bits)


class Exact(KernelDistribution):
    """The exact null distribution of a `Law`. It chooses between a series and the contour."""

    name = "exact distribution"
    is_exact = True
    law: Law

    def __init__(self, law: Law, dps: int, method: str) -> None:
        super().__init__(kernel_of(checked_law(law)), dps)
        self.law = law
        self.method = choice(method, "method", METHODS)

    def _point_method(self) -> PointMethod | None:
        return partial(real_axis_value, self._transform) if self.method == "real-axis" else None

    def _series_plans(
        self, function: Function, points: list[mpq], bits: int, repeats: float = 1
    ) -> list[SeriesPlan] | None:
        """A plan for each point, or None if the contour is to be used instead."""
        if self.method not in ("auto", "series") or not points:
            return None
        is_forced = self.method == "series"
        product = beta_product_of(self._transform, _MOST_SERIES_FACTORS if is_forced else bits // 4)
        # One contour serves many points, at about a fortieth of its cost for each.
        budget, plans = self._transform.contour_microseconds(bits) * (1 + len(points) / 40), []
        for w in points:
            plan = product and cheaper_series(product, function, w, bits)
            if not plan and is_forced:
                reason = (
                    "would be too long here" if product else "needs a product of Beta variables"
                )
                raise PrecisionError(f"the series {reason}; method='contour' serves every law")
            if not plan or (not is_forced and plan.microseconds * repeats * len(points) > budget):
                return None
            plans.append(plan)
        return plans

    def _by_series(
        self, function: Function, points: list[mpq], bits: int, repeats: float = 1
    ) -> list[ScaledTails] | None:
        """The sum at each point, or None if the contour is to be used instead."""
        plans = self._series_plans(function, points, bits, repeats)
        try:
            return [sum_series(plan, bits) for plan in plans] if plans else None
        except PrecisionError:
            if self.method == "series":
                raise
            return None

    def _values(self, function: Function, points: list[mpq], bits: int) -> list[Scaled]:
        sums = self._by_series(function, [w for w in points if w > 0], bits)
        if sums is None:
            return super()._values(function, points, bits)
        values = (getattr(tails, function.value) for tails in sums)
        return [
            next(values) if w > 0 else self._at_or_below_zero(function, w, bits) for w in points
        ]

    def _start(self, level: UnitValue, upper: bool, bits: int) -> mpfr:
        """A start for Newton's method. With a series, it is the quantile at half the precision.

        A series is summed again at every step, so most steps should be taken with fewer bits.
        """
        start = super()._start(level, upper, bits)
        tail = Function.SF if upper else Function.CDF
        if bits > _CONTOUR_QUANTILE_BITS and self._series_plans(tail, [mpq(start)], bits, 2):
            return self._solve(level, upper, bits // 2 + 16)
        return start

    def _tail_and_density(self, upper: bool, bits: int) -> TailAndDensity:
        by_inversion, tail = (
            super()._tail_and_density(upper, bits),
            Function.SF if upper else Function.CDF,
        )
        repeats = 2 if bits > _CONTOUR_QUANTILE_BITS + 8 else 6
        has_contour = False

        def evaluate(w: mpq) -> tuple[Scaled, Scaled]:
            nonlocal has_contour
            if not has_contour and (sums := self._by_series(tail, [w], bits, repeats)):
                return getattr(sums[0], tail.value), sums[0].pdf
            has_contour = True
            return by_inversion(w)

        return evaluate
