"""The equations that define the mixture of a fit, apart from any solution in floating point."""

from typing import Any, NamedTuple

from gmpy2 import mpq

from precise_lrt._common.numbers.precision import Refinable
from precise_lrt._math.approximations.remainder import Remainder
from precise_lrt._math.distributions.gamma_sum import GammaMixture


class FreeShapes(NamedTuple):
    """Solution number `solution` of `components` Gammas that match twice as many moments."""

    remainder: Remainder
    components: int
    solution: int


class WholeSteps(NamedTuple):
    """Gamma(shape + l, rate) for l = 0 … moments. What is None is taken from `two_gammas`."""

    two_gammas: FreeShapes
    moments: int
    rate: mpq | None
    shape: mpq | None


#: A `GammaMixture` stands for itself: its parameters are rational.
Definition = FreeShapes | WholeSteps | GammaMixture


def definition_of(mixture: Refinable[GammaMixture]) -> Definition:
    """Read from the call that refines the mixture, which a released pickle holds too."""
    call: Any = mixture.source
    if recipe := getattr(call.func, "__self__", None):
        two_gammas = FreeShapes(recipe.remainder, 2, recipe.solution)
        return WholeSteps(two_gammas, call.args[0], recipe.rate, recipe.shape)
    if isinstance(call.args[0], Remainder):
        return FreeShapes(*call.args)
    (constant,) = call.args
    assert isinstance(constant, GammaMixture)
    return constant
