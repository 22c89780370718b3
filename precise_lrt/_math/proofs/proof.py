"""`proved` and `Proof`. python-flint is imported only when a proof is made."""

from __future__ import annotations

from typing import Any

from precise_lrt._common import limits
from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.extras import import_extra
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number, Numbers, UnitValue
from precise_lrt._common.numbers.pointwise import Decorator, pointwise
from precise_lrt._math.distributions.points import checked_point, for_each
from precise_lrt._math.laws.law import AnyLaw, checked_any_law, checked_law
from precise_lrt._math.laws.root_law import RootLaw
from precise_lrt._math.numerics.contour import Function
from precise_lrt._math.proofs.enclosure import Enclosure, exactly

Enclosures = Enclosure | list[Enclosure]
_pointwise: Decorator[Enclosure, list[Enclosure]] = pointwise(shared.POINTS, shared.ENCLOSURES)


def require_flint() -> None:
    import_extra("flint", "proof", "python-flint")


class Proof:
    """The functions of a law's exact distribution, each as an `Enclosure`. Made by `proved`.

    Parameters
    ----------
    law : Law or RootLaw
        Any law.
    dps : int
        As in `proved`.

    Examples
    --------
    >>> lrt.proved(lrt.sphericity(p=2, n=6), dps=6).pvalue("0.3")
    Enclosure(0.089999999, 0.090000001)
    """

    def __init__(self, law: AnyLaw, dps: int = limits.DEFAULT_DPS) -> None:
        self.law, self.dps = checked_any_law(law), arguments.digits(dps, limits.MAX_PROOF_DPS)
        require_flint()
        from precise_lrt._math.proofs.ratio_prover import RatioProver
        from precise_lrt._math.proofs.root_prover import RootProver

        self._prover = (
            RootProver(law, self.dps)
            if isinstance(law, RootLaw)
            else RatioProver(checked_law(law), self.dps)
        )

    def _at(self, function: Function, w: Any) -> Enclosures:
        return for_each(w, lambda ws: [self._prover.value(function, checked_point(w)) for w in ws])

    def _quantiles(self, q: Any, upper: bool) -> Enclosures:
        return for_each(q, lambda qs: [self._prover.quantile(UnitValue(q, "q"), upper) for q in qs])

    @_pointwise
    def pdf(self, w: Number | Numbers) -> Enclosures:
        """The density of W."""
        return self._at(Function.PDF, w)

    @_pointwise
    def cdf(self, w: Number | Numbers) -> Enclosures:
        """P(W ≤ w)."""
        return self._at(Function.CDF, w)

    @_pointwise
    def sf(self, w: Number | Numbers) -> Enclosures:
        """P(W > w): the p-value of an observed w."""
        return self._at(Function.SF, w)

    @_pointwise
    def logsf(self, w: Number | Numbers) -> Enclosures:
        """log P(W > w)."""
        return for_each(w, lambda ws: [self._prover.logsf(checked_point(w)) for w in ws])

    @_pointwise
    def pvalue(self, statistic: Number | Numbers) -> Enclosures:
        """P(Λ ≤ statistic)."""
        return for_each(statistic, lambda xs: list(map(self._prover.pvalue, xs)))

    @_pointwise
    def ppf(self, q: Number | Numbers) -> Enclosures:
        """The w with P(W ≤ w) = q."""
        return self._quantiles(q, False)

    @_pointwise
    def isf(self, q: Number | Numbers) -> Enclosures:
        """The w with P(W > w) = q."""
        return self._quantiles(q, True)

    @_pointwise
    def critical_value(self, alpha: Number | Numbers) -> Enclosures:
        """The Λ at or below which a test of level alpha rejects."""
        return for_each(alpha, lambda alphas: [critical_enclosures(self, a)[0] for a in alphas])

    @documented(shared.POINTS)
    def moment(self, order: int) -> Enclosure:
        """E[W^order].

        Returns
        -------
        Enclosure
            Of the moment.
        """
        order = arguments.whole(order, "order", 0, 2 * limits.MAX_MOMENTS)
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


def critical_enclosures(proof: Proof, alpha: Number) -> tuple[Enclosure, Enclosure | None]:
    """The critical value as the statistic, and as w if the statistic is a Λ."""
    return proof._prover.critical_pair(UnitValue(alpha, "alpha"))


@documented(shared.FLINT)
def proved(law: AnyLaw, dps: int = limits.DEFAULT_DPS) -> Proof:
    """The exact distribution of W, with each result proved to lie between two numbers.

    For a `RootLaw` it is that of the statistic itself, as in `exact`.

    Parameters
    ----------
    dps : int
        The ends of an enclosure differ by at most 10^−dps of the value. Up to 500.

    Returns
    -------
    Proof
        It has the functions of a `Distribution`, and each gives an `Enclosure`.

    Examples
    --------
    >>> lrt.proved(lrt.sphericity(p=10, n=13), dps=12).critical_value("0.05")
    Enclosure(5.3705728050070e-5, 5.3705728050073e-5)
    """
    return Proof(law, dps)
