"""A Gamma kernel times powers of z^z e^−z, Stirling's approximation of Γ(z + ½) up to a constant.

Such a factor arises when a statistic contains exp(−tr A), which is the limit of a group whose size
grows without bound. With z = a + cs, each factor is [z^z e^(−cs) / (a^a c^(cs))]^m. It has a branch
cut along the ray on which a Gamma factor has its poles.
"""

import math
from collections.abc import Iterable

import gmpy2
from gmpy2 import mpc, mpfr, mpq

from precise_lrt._common.numbers.precision import Scaled, size_bits, working
from precise_lrt._math.numerics.kernel import GammaFactor, GammaKernel
from precise_lrt._math.numerics.transform import Evaluator


class StirlingKernel(GammaKernel):
    def __init__(self, factors: Iterable[GammaFactor], limits: Iterable[GammaFactor]) -> None:
        super().__init__(factors)
        self._limits = [(mpq(a), mpq(c), m) for a, c, m in limits]
        self.first_rate = min(self.first_rate, *(a / c for a, c, _ in self._limits))
        self.decay -= sum(m * a for a, _, m in self._limits)

    @property
    def gamma_powers(self) -> dict[tuple[mpq, mpq], int]:
        return {}

    def guard_bits(self, reach: mpfr) -> int:
        # These factors are as large as the Gamma factors that they cancel.
        return super().guard_bits(reach) + 2 + size_bits(len(self._limits))

    def evaluator(self, precision: int) -> Evaluator:
        gammas = super().evaluator(precision)
        with working(precision):
            origin = sum(m * a * gmpy2.log(a) for a, _, m in self._limits)
            slope = sum(m * c * (1 + gmpy2.log(c)) for _, c, m in self._limits)

        def evaluate(s: mpc, accuracy: int) -> Scaled:
            log, factor = gammas(s, accuracy)
            for a, c, m in self._limits:
                z = c * s + a
                log += m * z * gmpy2.log(z)
            return Scaled(log - origin - slope * s, factor)

        return evaluate

    def rational_form(self) -> None:
        return None

    def cumulants(self, count: int, s: mpfr = 0, accuracy: int | None = None) -> list[mpfr]:
        totals = super().cumulants(count, s, accuracy)
        for a, c, m in self._limits:
            distance = a / c + mpfr(s)
            totals[0] -= m * c * gmpy2.log(distance)
            for k in range(1, count):
                totals[k] += m * c * math.factorial(k - 1) / distance**k
        return totals

    def leading_coefficient(self) -> Scaled:
        log, factor = super().leading_coefficient()
        return Scaled(log + sum(m * a * (1 + gmpy2.log(c / a)) for a, c, m in self._limits), factor)
