"""The public face of the proofs. python-flint is imported only when one is asked for."""

from fractions import Fraction
from functools import partial
from typing import Any

from precise_lrt import _limits
from precise_lrt._approximations.definitions import Definition, definition_of
from precise_lrt._distances.distance import delta
from precise_lrt._distributions.base import (
    Distribution,
    checked_distribution,
    checked_point,
    for_each,
)
from precise_lrt._distributions.gamma_sum import GammaMixture, GigPart
from precise_lrt._distributions.gnig import GammaSum, parts_of
from precise_lrt._distributions.oracle import Exact
from precise_lrt._errors import ParameterError, PrecisionError, import_extra
from precise_lrt._laws.law import Law, checked_law
from precise_lrt._numerics import arguments
from precise_lrt._numerics.arguments import Number, UnitValue
from precise_lrt._numerics.contour import Function
from precise_lrt._numerics.kernel import GammaFactor
from precise_lrt._proofs.enclosure import Enclosure, exactly

PROVED_DELTA_DPS = 3


def require_flint() -> None:
    import_extra("flint", "proof", "python-flint")


class Proof:
    """The functions of a law's exact distribution, each as an `Enclosure`. Made by `proved`."""

    def __init__(self, law: Law, dps: int = _limits.DEFAULT_DPS) -> None:
        self.law, self.dps = checked_law(law), arguments.digits(dps, _limits.MAX_PROOF_DPS)
        require_flint()
        from precise_lrt._proofs.prover import Prover

        self._prover = Prover(law, self.dps)

    def _at(self, function: Function, w: Any) -> Any:
        return for_each(w, lambda ws: [self._prover.value(function, checked_point(w)) for w in ws])

    def _quantiles(self, q: Any, upper: bool) -> Any:
        return for_each(q, lambda qs: [self._prover.quantile(UnitValue(q, "q"), upper) for q in qs])

    def pdf(self, w: Any) -> Any:
        """The density of W."""
        return self._at(Function.PDF, w)

    def cdf(self, w: Any) -> Any:
        """P(W ≤ w)."""
        return self._at(Function.CDF, w)

    def sf(self, w: Any) -> Any:
        """P(W > w): the p-value of an observed w."""
        return self._at(Function.SF, w)

    def logsf(self, w: Any) -> Any:
        """log P(W > w)."""
        return for_each(w, lambda ws: [self._prover.logsf(checked_point(w)) for w in ws])

    def pvalue(self, statistic: Any) -> Any:
        """P(Λ ≤ statistic)."""
        return for_each(
            statistic, lambda xs: [self._prover.pvalue(UnitValue(x, "statistic")) for x in xs]
        )

    def ppf(self, q: Any) -> Any:
        """The w with P(W ≤ w) = q."""
        return self._quantiles(q, False)

    def isf(self, q: Any) -> Any:
        """The w with P(W > w) = q."""
        return self._quantiles(q, True)

    def critical_value(self, alpha: Any) -> Any:
        """The Λ at or below which a test of level alpha rejects."""
        return for_each(alpha, lambda alphas: [critical_enclosures(self, a)[0] for a in alphas])

    def moment(self, order: int) -> Enclosure:
        """E[W^order]."""
        order = arguments.whole(order, "order", 0, 2 * _limits.MAX_MOMENTS)
        return self._prover.moment(order) if order else exactly(1, self.dps)

    def mean(self) -> Enclosure:
        """E[W]."""
        return self.moment(1)

    def var(self) -> Enclosure:
        """The variance of W."""
        return self._prover.moment(2, central=True)

    def __reduce__(self) -> tuple[Any, ...]:
        return Proof, (self.law, self.dps)

    def __repr__(self) -> str:
        return f"<proof for {self.law!r}, dps={self.dps}>"


def critical_enclosures(proof: Proof, alpha: Number) -> tuple[Enclosure, Enclosure]:
    """The critical value as Λ and as w."""
    return proof._prover.critical_pair(UnitValue(alpha, "alpha"))


def proved(law: Law, dps: int = _limits.DEFAULT_DPS) -> Proof:
    """The exact distribution of W, with each result proved to lie between two numbers.

    >>> lrt.proved(lrt.sphericity(p=10, n=13), dps=12).critical_value("0.05")
    Enclosure(5.3705728050070e-5, 5.3705728050073e-5)
    """
    return Proof(law, dps)


def _gamma_sum_parts(approximation: Distribution) -> tuple[GigPart, Definition]:
    """A GIG's last Gamma stands as its mixture."""
    if not isinstance(approximation, GammaSum):
        raise ParameterError(
            f"Δ can be proved for GIG, GNIG and Gamma mixtures, not for the {approximation.name}"
        )
    gig, mixture = parts_of(approximation)
    if mixture:
        return gig, definition_of(mixture)
    return gig[:-1], GammaMixture.of(gig[-1][0], [gig[-1][1]], [1])


def _is_shown_equal(law: Law, approximation: Distribution) -> bool:
    from precise_lrt._proofs.poles import cancel_out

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


def proved_delta(law: Law, approximation: Distribution, dps: int = PROVED_DELTA_DPS) -> Enclosure:
    """An enclosure of Δ, for a near-exact distribution or another mixture of Gammas.

    >>> law = lrt.sphericity(p=10, n=13)
    >>> lrt.proved_delta(law, lrt.near_exact(law, moments=10))
    Enclosure(1.5080e-22, 1.5082e-22)
    """
    checked_law(law)
    checked_distribution(approximation, "approximation")
    dps = arguments.digits(dps, _limits.MAX_DISTANCE_DPS)
    require_flint()
    from precise_lrt._proofs import balls
    from precise_lrt._proofs.distance import enclosed_delta

    if _is_shown_equal(law, approximation):
        return exactly(0, dps)
    gig, definition = _gamma_sum_parts(approximation)
    if not (guess := arguments.rational(delta(law, approximation, 1), "delta")):
        raise PrecisionError("no proof was reached: Δ seems to be 0, but that could not be shown")
    compute = partial(enclosed_delta, law, gig, definition, guess)
    return balls.enclosure(balls.narrowed(compute, balls.goal_bits(dps)), dps)
