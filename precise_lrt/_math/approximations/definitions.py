"""The equations that define a fitted mixture, so that a proof can solve them again in balls."""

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
    """Gamma(shape + l, rate) for l = 0 … moments. A None is replaced from the two-Gamma fit."""

    two_gammas: FreeShapes
    moments: int
    rate: mpq | None
    shape: mpq | None


#: A `GammaMixture` is its own definition, since its parameters are rational.
Definition = FreeShapes | WholeSteps | GammaMixture


def definition_of(mixture: Refinable[GammaMixture]) -> Definition:
    """Recover the definition from the call that refines the mixture.

    That call is all that a mixture pickled by an earlier release holds.
    """
    call: Any = mixture.source
    if recipe := getattr(call.func, "__self__", None):
        two_gammas = FreeShapes(recipe.remainder, 2, recipe.solution)
        return WholeSteps(two_gammas, call.args[0], recipe.rate, recipe.shape)
    if isinstance(call.args[0], Remainder):
        return FreeShapes(*call.args)
    (constant,) = call.args
    assert isinstance(constant, GammaMixture)
    return constant
