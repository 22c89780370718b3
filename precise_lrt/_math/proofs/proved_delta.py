"""`proved_delta`. python-flint is imported only when it is called."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from typing import Any

from precise_lrt._common import limits
from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.precision import result_bits
from precise_lrt._errors import ParameterError, PrecisionError
from precise_lrt._math.approximations.definitions import Definition, definition_of
from precise_lrt._math.distances.distance import delta
from precise_lrt._math.distributions.base import Distribution, checked_distribution
from precise_lrt._math.distributions.gamma_sum import GammaMixture, GigPart
from precise_lrt._math.distributions.gnig import GammaSum, parts_of
from precise_lrt._math.distributions.oracle import Exact
from precise_lrt._math.laws.law import Law, checked_law
from precise_lrt._math.numerics.kernel import GammaFactor
from precise_lrt._math.proofs.enclosure import Enclosure, exactly
from precise_lrt._math.proofs.proof import require_flint

PROVED_DELTA_DPS = 3


def _gamma_sum_parts(approximation: Distribution) -> tuple[GigPart, Definition]:
    """The GIG part and the mixture. For a pure GIG, its last Gamma is taken as the mixture."""
    if not isinstance(approximation, GammaSum):
        raise ParameterError(
            f"Δ can be proved for GIG, GNIG and Gamma mixtures, not for the {approximation.name}"
        )
    gig, mixture = parts_of(approximation)
    if mixture:
        return gig, definition_of(mixture)
    return gig[:-1], GammaMixture.of(gig[-1][0], [gig[-1][1]], [1])


def _public_mixture(approximation: Any) -> GammaMixture:
    """The mixture from the parameters that the user sees, which later refinement leaves alone."""
    (rate,), shapes, weights = (
        tuple(arguments.rational(value, "a parameter") for value in values)
        for values in ([approximation.rate], approximation.shapes, approximation.weights)
    )
    return GammaMixture(rate, shapes, weights)


def _is_proved_equal(law: Law, approximation: Distribution) -> bool:
    from precise_lrt._math.proofs.poles import cancel_out

    if isinstance(approximation, Exact):
        other = approximation.law
        return (other.factors, other.stirling_factors) == (law.factors, law.stirling_factors)
    if not isinstance(approximation, GammaSum) or approximation.weights or law.stirling_factors:
        return False
    one = Fraction(1)
    inverse = [
        factor
        for rate, shape in parts_of(approximation)[0]
        for factor in (GammaFactor(rate, one, -shape), GammaFactor(rate + 1, one, shape))
    ]
    return cancel_out([*law.factors, *inverse])


@documented(shared.ENCLOSURES, shared.FLINT)
def proved_delta(law: Law, approximation: Distribution, dps: int = PROVED_DELTA_DPS) -> Enclosure:
    """An enclosure of Δ, for a near-exact distribution or another mixture of Gammas.

    Parameters
    ----------
    dps : int
        The ends differ by at most 10^−dps of Δ. Up to 50.

    Returns
    -------
    Enclosure
        It holds Δ for the exact solution of the approximation's moment equations.

    See Also
    --------
    delta : The same value, much faster, from an error estimate.

    Examples
    --------
    >>> law = lrt.sphericity(p=10, n=13)
    >>> lrt.proved_delta(law, lrt.near_exact(law, moments=10))
    Enclosure(1.5080e-22, 1.5082e-22)
    """
    checked_law(law)
    checked_distribution(approximation, "approximation")
    dps = arguments.digits(dps, limits.MAX_DISTANCE_DPS)
    require_flint()
    from precise_lrt._math.proofs import balls
    from precise_lrt._math.proofs.distance import enclosed_delta
    from precise_lrt._math.proofs.mixtures import check_belongs

    if _is_proved_equal(law, approximation):
        return exactly(0, dps)
    gig, definition = _gamma_sum_parts(approximation)
    if not isinstance(definition, GammaMixture):
        bits = result_bits(min(approximation.dps, limits.MAX_DISTANCE_DPS)) - 8
        check_belongs(definition, _public_mixture(approximation), bits)
    if not (guess := arguments.rational(delta(law, approximation, 1), "delta")):
        raise PrecisionError("no proof was reached: Δ seems to be 0, but that could not be shown")
    compute = partial(enclosed_delta, law, gig, definition, guess)
    return balls.enclosure(balls.refine_until_accurate(compute, balls.goal_bits(dps)), dps)
