"""Enclosures of the density, tails, moments and quantiles of one law."""

import math
from collections.abc import Callable
from functools import partial

from flint import acb, arb
from gmpy2 import mpq

from precise_lrt._common.numbers.arguments import UnitValue
from precise_lrt._common.numbers.precision import size_bits, working
from precise_lrt._errors import PrecisionError
from precise_lrt._math.distributions.base import quantile_of
from precise_lrt._math.distributions.points import checked_point
from precise_lrt._math.exact import exact
from precise_lrt._math.laws.law import Law, kernel_of
from precise_lrt._math.numerics.contour import Function
from precise_lrt._math.numerics.saddle import rough_saddle
from precise_lrt._math.proofs import balls
from precise_lrt._math.proofs.balls import ball, precision, refine_until_accurate
from precise_lrt._math.proofs.enclosure import Enclosure, exactly
from precise_lrt._math.proofs.inversion import Argument, inverted
from precise_lrt._math.proofs.logarithm import Logarithm, Product

_BRACKET_ATTEMPTS = 4


class Prover:
    def __init__(self, law: Law, dps: int) -> None:
        self._law, self._dps, self._bits = law, dps, balls.goal_bits(dps)
        self._product = Product(law.factors, law.stirling_factors)
        self._inverted = partial(inverted, self._product, kernel_of(law))

    def _enclosed(self, compute: Callable[[int], arb]) -> Enclosure:
        return balls.enclosure(refine_until_accurate(compute, self._bits), self._dps)

    def value(self, function: Function, w: mpq | float) -> Enclosure:
        if 0 < w < math.inf:
            return self._enclosed(partial(self._inverted, function, partial(ball, w)))
        if function is not Function.PDF:
            return exactly(int((w > 0) == (function is Function.CDF)), self._dps)
        # The density starts like w^(decay − 1).
        decay = self._product.poles.decay
        if w or decay != 1:
            return exactly(math.inf if decay < 1 and not w else 0, self._dps)
        return self._enclosed(self._leading_coefficient)

    def _leading_coefficient(self, bits: int) -> arb:
        """The limit of s^decay · M(s), by Stirling's formula."""
        with precision(bits + 64):
            log = arb(0)
            for offset, scale, power in self._law.factors:
                a, c = ball(offset), ball(scale)
                log += power * ((2 * arb.pi()).log() / 2 + (a - 0.5) * c.log() - a.lgamma())
            for offset, scale, power in self._law.stirling_factors:
                log += power * ball(offset) * (1 + ball(scale / offset).log())
            return log.exp()

    def pvalue(self, statistic: UnitValue) -> Enclosure:
        if statistic.is_zero or statistic.is_one:
            return exactly(int(statistic.is_one), self._dps)
        checked_point(-mpq(statistic.log(53)))
        return self._enclosed(
            partial(self._inverted, Function.SF, lambda: -balls.log_of(statistic.number))
        )

    def logsf(self, w: mpq | float) -> Enclosure:
        if not 0 < w < math.inf:
            return exactly(-math.inf if w > 0 else 0, self._dps)
        upper = rough_saddle(kernel_of(self._law), w).point < 0

        def compute(bits: int) -> arb:
            function = Function.SF if upper else Function.CDF
            tail = self._inverted(function, partial(ball, w), bits)
            with precision(bits + 32):
                return tail.log() if upper else (-tail).log1p()

        return self._enclosed(compute)

    def moment(self, order: int, central: bool = False) -> Enclosure:
        """E[W^order], or with `central` the cumulant."""

        def compute(bits: int) -> arb:
            kernel = kernel_of(self._law)
            with precision(bits + kernel.guard_bits(kernel.first_rate) + 32, order):
                series = Logarithm(self._product).series(acb(0), order)
                coefficient = balls.coefficients(series if central else series.exp(), order)[order]
                return (-1) ** order * math.factorial(order) * coefficient.real

        return self._enclosed(compute)

    def quantile(self, level: UnitValue, upper: bool) -> Enclosure:
        if ends := self._end_of_support(level, upper):
            return ends[1]
        return balls.enclosure(self._bracket(level, upper, absolute=False), self._dps)

    def critical_pair(self, alpha: UnitValue) -> tuple[Enclosure, Enclosure]:
        """The critical value as Λ and as w."""
        if ends := self._end_of_support(alpha, True):
            return ends
        w = self._bracket(alpha, True, absolute=True)
        with precision(self._bits + size_bits(balls.midpoint(w)) + 32):
            return balls.enclosure((-w).exp(), self._dps), balls.enclosure(w, self._dps)

    def _end_of_support(self, level: UnitValue, upper: bool) -> tuple[Enclosure, Enclosure] | None:
        if not level.is_zero and not level.is_one:
            return None
        statistic, w = (0, math.inf) if level.is_zero == upper else (1, 0)
        return exactly(statistic, self._dps), exactly(w, self._dps)

    def _bracket(self, level: UnitValue, upper: bool, *, absolute: bool) -> arb:
        """A ball whose two ends are shown to have tails on either side of the level."""
        if level.above_half:
            level, upper = level.complement(), not upper
        oracle, bits = exact(self._law, self._dps), self._bits
        guess = quantile_of(oracle, level, upper, bits + 16)
        if absolute and guess > 1:
            bits += size_bits(guess)
            guess = quantile_of(oracle, level, upper, bits + 16)
        saddle = rough_saddle(kernel_of(self._law), mpq(guess))
        with working(53):
            # The tail moves by about this many bits more than w does.
            gain = size_bits(guess * (abs(saddle.point) + 1 / saddle.spread))
        ends = [mpq(guess) * (1 + mpq(side, 2**bits)) for side in (-1, 1)]
        tail = Function.SF if upper else Function.CDF
        for end, above in zip(ends, (upper, not upper), strict=True):
            self._prove_side(tail, partial(ball, end), level, above, max(bits - gain, 16) + 8)
        with precision(bits + 32):
            return ball(ends[0]).union(ball(ends[1]))

    def _prove_side(
        self, function: Function, w: Argument, level: UnitValue, above: bool, bits: int
    ) -> None:
        for attempt in range(_BRACKET_ATTEMPTS):
            accuracy = bits + 24 * (4**attempt - 1) // 3
            tail = self._inverted(function, w, accuracy)
            with precision(accuracy + size_bits(level.log(53)) + 32):
                excess = tail.log() - balls.log_of(level.number)
                if excess > 0 if above else excess < 0:
                    return
        raise PrecisionError("no proof was reached: the bracket of the quantile does not hold")
