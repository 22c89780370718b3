"""Λ^(1/b) as a Beta law, or a mixture of Beta laws with a common first parameter."""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpc, mpfr, mpq

from precise_lrt._common.numbers.precision import Refinable, Scaled, converged, size_bits
from precise_lrt._math.approximations.remainder import FIT_GUARD
from precise_lrt._math.distributions.inverted import InvertedDistribution
from precise_lrt._math.laws.law import Law
from precise_lrt._math.numerics.kernel import GammaKernel, beta_kernel
from precise_lrt._math.numerics.series import combination
from precise_lrt._math.numerics.transform import Evaluator, LaplaceTransform


class Betas(NamedTuple):
    """Σ weights[l] · Beta(first, seconds[l]) for Λ^(1/b), with rising `seconds`."""

    b: mpq
    first: mpq
    seconds: tuple[mpq, ...]
    weights: tuple[mpq, ...]


def _with_kernels(fit: Callable[[int], Betas], bits: int) -> tuple[Betas, list[GammaKernel]]:
    betas = fit(bits)
    return betas, [beta_kernel(betas.first, second, betas.b) for second in betas.seconds]


class _Transform(LaplaceTransform):
    def __init__(self, fit: Callable[[int], Betas], bits: int) -> None:
        self.fit = Refinable(partial(_with_kernels, fit), bits)
        betas, _ = self.fit.at()
        self.decay = betas.seconds[0]
        self._cancellation = size_bits(sum(map(abs, betas.weights))) + 8

    @property
    def first_rate(self) -> mpq:
        return self.fit.at()[1][0].first_rate

    def guard_bits(self, reach: mpfr) -> int:
        return self.fit.at()[1][-1].guard_bits(reach) + self._cancellation

    def evaluator(self, precision: int) -> Evaluator:
        betas, kernels = self.fit.at(precision)
        parts = [
            (w, kernel.evaluator(precision))
            for w, kernel in zip(betas.weights, kernels, strict=True)
        ]

        def evaluate(s: mpc, accuracy: int) -> Scaled:
            terms = (part(s, accuracy + self._cancellation).times(w) for w, part in parts)
            return reduce(Scaled.plus, terms)

        return evaluate

    def guide_cumulants(self, s: mpfr) -> list[mpfr]:
        return self.fit.at()[1][0].guide_cumulants(s)


class BetaSum(InvertedDistribution):
    _transform: _Transform

    def __init__(self, name: str, law: Law, fit: Callable[[int], Betas], dps: int) -> None:
        super().__init__(dps)
        self.name, self.law = name, law
        self._transform = _Transform(fit, self._bits + FIT_GUARD)
        betas, _ = self._transform.fit.at()
        self.b, self.first_shape = *self._public_values(betas.b), *self._public_values(betas.first)
        self.second_shapes = self._public_values(*betas.seconds)
        self.weights = self._public_values(*betas.weights)
        if min(betas.weights) < 0:
            self.is_distribution = None
            self.notes = ("One weight is negative, so it need not be a distribution.",)

    @property
    def parameters(self) -> dict[str, Any]:
        return {
            name: getattr(self, name) for name in ("b", "weights", "first_shape", "second_shapes")
        }

    def _leading_coefficient(self) -> Scaled:
        betas, kernels = self._transform.fit.at(gmpy2.get_context().precision)
        return kernels[0].leading_coefficient().times(betas.weights[0])

    def _moments(self, order: int, bits: int) -> list[mpfr]:
        def compute() -> list[mpfr]:
            precision = gmpy2.get_context().precision
            betas, kernels = self._transform.fit.at(precision)
            return combination(
                betas.weights, [kernel.moments(order, precision) for kernel in kernels]
            )

        return list(converged(compute, bits, self._transform.guard_bits(1)))
