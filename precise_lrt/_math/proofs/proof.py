"""`proved` and `Proof`. python-flint is imported only when a proof is made."""

from __future__ import annotations

from typing import Any, overload

from precise_lrt._common import limits
from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.extras import import_extra
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number, Numbers, UnitValue
from precise_lrt._math.distributions.points import checked_point, for_each
from precise_lrt._math.laws.law import Law, checked_law
from precise_lrt._math.numerics.contour import Function
from precise_lrt._math.proofs.enclosure import Enclosure, exactly


def require_flint() -> None:
    import_extra("flint", "proof", "python-flint")


class Proof:
    """The functions of a law's exact distribution, each as an `Enclosure`. Made by `proved`.

    Parameters
    ----------
    law : Law
        Any law.
    dps : int
        As in `proved`.

    Examples
    --------
    >>> lrt.proved(lrt.sphericity(p=2, n=6), dps=6).pvalue("0.3")
    Enclosure(0.089999999, 0.090000001)
    """

    def __init__(self, law: Law, dps: int = limits.DEFAULT_DPS) -> None:
        self.law, self.dps = checked_law(law), arguments.digits(dps, limits.MAX_PROOF_DPS)
        require_flint()
        from precise_lrt._math.proofs.prover import Prover

        self._prover = Prover(law, self.dps)

    def _at(self, function: Function, w: Any) -> Any:
        return for_each(w, lambda ws: [self._prover.value(function, checked_point(w)) for w in ws])

    def _quantiles(self, q: Any, upper: bool) -> Any:
        return for_each(q, lambda qs: [self._prover.quantile(UnitValue(q, "q"), upper) for q in qs])

    @overload
    def pdf(self, w: Numbers) -> list[Enclosure]: ...
    @overload
    def pdf(self, w: Number) -> Enclosure: ...
    @documented(shared.POINTS, shared.ENCLOSURES)
    def pdf(self, w: Number | Numbers) -> Any:
        """The density of W."""
        return self._at(Function.PDF, w)

    @overload
    def cdf(self, w: Numbers) -> list[Enclosure]: ...
    @overload
    def cdf(self, w: Number) -> Enclosure: ...
    @documented(shared.POINTS, shared.ENCLOSURES)
    def cdf(self, w: Number | Numbers) -> Any:
        """P(W ≤ w)."""
        return self._at(Function.CDF, w)

    @overload
    def sf(self, w: Numbers) -> list[Enclosure]: ...
    @overload
    def sf(self, w: Number) -> Enclosure: ...
    @documented(shared.POINTS, shared.ENCLOSURES)
    def sf(self, w: Number | Numbers) -> Any:
        """P(W > w): the p-value of an observed w."""
        return self._at(Function.SF, w)

    @overload
    def logsf(self, w: Numbers) -> list[Enclosure]: ...
    @overload
    def logsf(self, w: Number) -> Enclosure: ...
    @documented(shared.POINTS, shared.ENCLOSURES)
    def logsf(self, w: Number | Numbers) -> Any:
        """log P(W > w)."""
        return for_each(w, lambda ws: [self._prover.logsf(checked_point(w)) for w in ws])

    @overload
    def pvalue(self, statistic: Numbers) -> list[Enclosure]: ...
    @overload
    def pvalue(self, statistic: Number) -> Enclosure: ...
    @documented(shared.POINTS, shared.ENCLOSURES)
    def pvalue(self, statistic: Number | Numbers) -> Any:
        """P(Λ ≤ statistic)."""
        return for_each(
            statistic, lambda xs: [self._prover.pvalue(UnitValue(x, "statistic")) for x in xs]
        )

    @overload
    def ppf(self, q: Numbers) -> list[Enclosure]: ...
    @overload
    def ppf(self, q: Number) -> Enclosure: ...
    @documented(shared.POINTS, shared.ENCLOSURES)
    def ppf(self, q: Number | Numbers) -> Any:
        """The w with P(W ≤ w) = q."""
        return self._quantiles(q, False)

    @overload
    def isf(self, q: Numbers) -> list[Enclosure]: ...
    @overload
    def isf(self, q: Number) -> Enclosure: ...
    @documented(shared.POINTS, shared.ENCLOSURES)
    def isf(self, q: Number | Numbers) -> Any:
        """The w with P(W > w) = q."""
        return self._quantiles(q, True)

    @overload
    def critical_value(self, alpha: Numbers) -> list[Enclosure]: ...
    @overload
    def critical_value(self, alpha: Number) -> Enclosure: ...
    @documented(shared.POINTS, shared.ENCLOSURES)
    def critical_value(self, alpha: Number | Numbers) -> Any:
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


def critical_enclosures(proof: Proof, alpha: Number) -> tuple[Enclosure, Enclosure]:
    """The critical value as Λ and as w."""
    return proof._prover.critical_pair(UnitValue(alpha, "alpha"))


@documented(shared.FLINT)
def proved(law: Law, dps: int = limits.DEFAULT_DPS) -> Proof:
    """The exact distribution of W, with each result proved to lie between two numbers.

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
