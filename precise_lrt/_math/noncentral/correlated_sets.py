"""The series of Λ for two correlated sets of variables: ₂F₁(c, c; c + h; P²), of a matrix argument.

Given one set, the other has shifted means. So the terms are those of `shifted_means`, with weights
of a negative binomial kind in place of Poisson's. docs/power.md derives the recurrence.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from gmpy2 import mpfr, mpq

from precise_lrt._math.noncentral.binomials import (
    counts_of,
    gauss_series,
    log_coefficient,
    log_total,
)
from precise_lrt._math.noncentral.series import Advance, Arithmetic, Series
from precise_lrt._math.noncentral.shifted_means import (
    PLAIN,
    AnyRank,
    Equation,
    Subset,
    require_short,
)

# The terms fall by the factor ρ² in the end, so 20 digits take 50 ρ²/(1 − ρ²) more of them. For
# real data, that is as many as this many degrees of freedom add.
_TAIL_DF = 100


def correlation_series(unit: Fraction, df: Fraction, squares: Sequence[mpq]) -> Series | None:
    """The series for these squared canonical correlations, or None if all are 0."""
    if not (x := [square for square in squares if square]):
        return None
    size = (mpq(df) + _TAIL_DF) * sum(square / (1 - square) for square in x)
    require_short(len(x), size, f"(df + {_TAIL_DF}) · Σ ρ²/(1 − ρ²) may be")
    return _Correlated(mpq(unit), mpq(unit * df), x)


class _Correlated(AnyRank):
    def __init__(self, unit: mpq, top: mpq, x: Sequence[mpq]) -> None:
        super().__init__(unit, top, x)
        self._counts = counts_of(x)
        self.log_total = log_total(self._counts, top)

    def _log_weight(self, degree: int) -> tuple[mpfr, mpfr]:
        return log_coefficient(self._counts, self._top, degree)

    def _equations(
        self, own: Subset, above: dict[Subset, mpq], below: list[tuple[Subset, int, mpq]]
    ) -> Iterator[Equation]:
        order, e = sum(own), self._unit
        for less, _, x in below:
            links = {own: x * (self._top + 1 - e), ("H", own, x): x}
            links |= {less: self._less(order) ** 2, ("U", less): e}
            yield ("H", own, x), PLAIN, links, -x
        yield own, order, {own: 0} | above | {("H", own, x): k for _, k, x in below}, 0
        if above:
            yield ("U", own), PLAIN, {own: 0} | above, 0

    def start(self, h: Any, kind: Arithmetic, first: Any) -> tuple[list[Any], Advance]:
        if self._rank > 1:
            return super().start(h, kind, first)
        return gauss_series(self._top, self._top, self._top + h, self._trace, kind, first)
