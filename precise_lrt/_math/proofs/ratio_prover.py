"""Enclosures for the law of a likelihood ratio, by inverting its transform."""

import math
from functools import partial

from flint import acb, arb
from gmpy2 import mpq

from precise_lrt._common.numbers.arguments import Number, UnitValue
from precise_lrt._common.numbers.precision import size_bits, working
from precise_lrt._math.distributions.points import checked_point
from precise_lrt._math.laws.law import Law, kernel_of
from precise_lrt._math.numerics.contour import Function
from precise_lrt._math.numerics.saddle import rough_saddle
from precise_lrt._math.proofs import balls
from precise_lrt._math.proofs.balls import ball, precision
from precise_lrt._math.proofs.enclosure import Enclosure, exactly
from precise_lrt._math.proofs.inversion import inverted
from precise_lrt._math.proofs.logarithm import Logarithm, Product
from precise_lrt._math.proofs.prover import Prover


class RatioProver(Prover):
    def __init__(self, law: Law, dps: int) -> None:
        super().__init__(law, dps)
        self._law, self._product = law, Product(law.factors, law.stirling_factors)
        self._inverted = partial(inverted, self._product, kernel_of(law))

    def _inside(self, function: Function, w: mpq, bits: int) -> arb:
        return self._inverted(function, partial(ball, w), bits)

    def _is_in_upper_tail(self, w: mpq) -> bool:
        return bool(rough_saddle(kernel_of(self._law), w).point < 0)

    def _steepness(self, w: mpq) -> int:
        saddle = rough_saddle(kernel_of(self._law), w)
        with working(53):
            return size_bits(w * (abs(saddle.point) + 1 / saddle.spread))

    def _density_at_end(self, w: mpq) -> Enclosure:
        # The density starts like w^(decay − 1).
        decay = self._product.poles.decay
        if decay != 1:
            return exactly(math.inf if decay < 1 else 0, self._dps)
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

    def pvalue(self, given: Number) -> Enclosure:
        statistic = UnitValue(given, "statistic")
        if statistic.is_zero or statistic.is_one:
            return exactly(1 if statistic.is_one else 0, self._dps)
        checked_point(-mpq(statistic.log(53)))
        return self._enclosed(
            partial(self._inverted, Function.SF, lambda: -balls.log_of(statistic.number))
        )

    def moment(self, order: int, central: bool = False) -> Enclosure:
        def compute(bits: int) -> arb:
            kernel = kernel_of(self._law)
            with precision(bits + kernel.guard_bits(kernel.first_rate) + 32, order):
                series = Logarithm(self._product).series(acb(0), order)
                coefficient = balls.coefficients(series if central else series.exp(), order)[order]
                return (-1) ** order * math.factorial(order) * coefficient.real

        return self._enclosed(compute)

    def critical_pair(self, alpha: UnitValue) -> tuple[Enclosure, Enclosure]:
        if alpha.is_zero or alpha.is_one:
            return exactly(1 if alpha.is_one else 0, self._dps), self.quantile(alpha, True)
        w = self._bracket(alpha, True, absolute=True)
        with precision(self._bits + size_bits(balls.midpoint(w)) + 32):
            return balls.enclosure((-w).exp(), self._dps), balls.enclosure(w, self._dps)
