"""The mixture of two Beta laws for Λ^(1/b), as fitted by Coelho, Marques and Arnold.

The components are Beta(a, f/2) and Beta(a, f/2 + 3), for f degrees of freedom. The common a and
the weight match two moments, which is a quadratic equation in a.
"""

from functools import partial
from typing import Any

import gmpy2
from gmpy2 import mpc, mpfr, mpq

from precise_lrt import _limits
from precise_lrt._distributions.base import Distribution
from precise_lrt._distributions.beta_fits import beta_kernel, exact_if_beta, root_moments, roots_to_try
from precise_lrt._distributions.free_shapes import FIT_GUARD
from precise_lrt._distributions.inverted import InvertedDistribution
from precise_lrt._distributions.remainder import Remainder
from precise_lrt._errors import FitError
from precise_lrt._laws.law import Law, checked_law
from precise_lrt._numerics import arguments, series
from precise_lrt._numerics.arguments import Number
from precise_lrt._numerics.kernel import GammaKernel
from precise_lrt._numerics.precision import Refinable, Scaled, bits_for, converged, size_bits, to_mpf
from precise_lrt._numerics.roots import real_roots
from precise_lrt._numerics.transform import Evaluator

_GAP = 3


def _solutions(law: Law, b: mpq, bits: int) -> list[tuple[mpq, mpq]]:
    """Each (a, weight of the second component), by rising a."""
    near, far = law._kernel.decay, law._kernel.decay + _GAP

    def compute() -> list[mpfr]:
        first, second = root_moments(law, b, 2)
        # The weight from the first moment, put into the second and cleared of denominators.
        quadratic = [
            first * (near + far + 1) - second * (near + 1) * (far + 1),
            first * (near + far + 3) - second * (near + far + 2) - 1,
            2 * first - second - 1,
        ]
        flat = []
        for a in real_roots(quadratic):
            if a > 0:
                flat += [a, (a / (a + near) - first) / (a / (a + near) - a / (a + far))]
        return flat

    flat = converged(compute, bits, Remainder(law).guard_bits(4))
    return [(mpq(a), mpq(weight)) for a, weight in zip(flat[::2], flat[1::2], strict=True)]


_Components = list[tuple[mpq, GammaKernel]]


def _components(law: Law, b: mpq, index: int, bits: int) -> _Components:
    a, weight = _solutions(law, b, bits)[index]
    second = law._kernel.decay
    return [(1 - weight, beta_kernel(a, second, b)), (weight, beta_kernel(a, second + _GAP, b))]


class _Transform:
    def __init__(self, components: Refinable[_Components]) -> None:
        self.components = components
        self.decay = components.at()[0][1].decay

    @property
    def first_rate(self) -> mpq:
        return self.components.at()[0][1].first_rate

    def guard_bits(self, reach: mpfr) -> int:
        weight, kernel = self.components.at()[1]
        return kernel.guard_bits(reach) + size_bits(weight) + 16

    def evaluator(self, precision: int) -> Evaluator:
        parts = [(weight, kernel.evaluator(precision)) for weight, kernel in self.components.at(precision)]
        spare = size_bits(parts[1][0]) + 8

        def evaluate(s: mpc, accuracy: int) -> Scaled:
            near, far = (part(s, accuracy + spare).times(weight) for weight, part in parts)
            return near.plus(far)

        return evaluate

    def guide_cumulants(self, s: mpfr) -> list[mpfr]:
        return self.components.at()[0][1].guide_cumulants(s)


class BetaMixture(InvertedDistribution):
    name = "mixture of two Betas"
    _transform: _Transform

    def __init__(self, law: Law, b: mpq, index: int, dps: int) -> None:
        super().__init__(dps)
        self.law, self.b = law, arguments.as_fraction(b)
        components = Refinable(partial(_components, law, b, index), self._bits + FIT_GUARD)
        self._transform = _Transform(components)
        self.weights = tuple(to_mpf(weight, self._bits) for weight, _ in components.at())
        self.first_shape = to_mpf(self._transform.first_rate * b, self._bits)
        self.second_shapes = (law.degrees_of_freedom / 2, law.degrees_of_freedom / 2 + _GAP)
        if any(weight < 0 for weight in self.weights):
            self.is_distribution = None
            self.notes = ("One weight is negative, so it need not be a distribution.",)

    @property
    def parameters(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("b", "weights", "first_shape", "second_shapes")}

    def _leading_coefficient(self) -> Scaled:
        weight, kernel = self._transform.components.at(gmpy2.get_context().precision)[0]
        return kernel.leading_coefficient().times(weight)

    def _moments(self, order: int, bits: int) -> list[mpfr]:
        def compute() -> list[mpfr]:
            precision = gmpy2.get_context().precision
            parts = self._transform.components.at(precision)
            moments = [kernel.moments(order, precision) for _, kernel in parts]
            return series.combination([weight for weight, _ in parts], moments)

        return list(converged(compute, bits, self._transform.guard_bits(1)))


def beta_mixture(
    law: Law, b: Number | None = None, dps: int = _limits.DEFAULT_DPS, *, solution: int | None = None
) -> Distribution:
    """Λ^(1/b) as a mixture of Beta(a, f/2) and Beta(a, f/2 + 3), matching two moments.

    There are up to two solutions, numbered by rising a. The default is the one that puts the
    least weight on the second component. Without `b`, one near that of Rao's F is chosen.
    """
    bits = bits_for(arguments.digits(dps))
    for root in roots_to_try(checked_law(law), b):
        if already := exact_if_beta(law, root, dps):
            return already
        if solutions := _solutions(law, root, bits):
            if solution is None:
                index = min(range(len(solutions)), key=lambda k: abs(solutions[k][1]))
            else:
                index = arguments.whole(solution, "solution", 0, len(solutions) - 1)
            return BetaMixture(law, root, index, dps)
    raise FitError("the moment equations of the Beta mixture have no real solution; try another b")
