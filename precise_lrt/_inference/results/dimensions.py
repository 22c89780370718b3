"""Canonical correlations, and the sequential tests of how many of them are not 0.

If at most k noncentralities are not 0, the other roots are stochastically below those of the null
law with p − k and df_hypothesis − k, and they reach that law as the k grow (Schott, "Optimal bounds
for the distributions of some test criteria for tests of dimensionality"). So its tail is the
largest p-value over the nuisance parameters.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import gmpy2
import mpmath
from gmpy2 import mpfr, mpq

from precise_lrt._common.numbers.precision import result_bits, to_mpf, working
from precise_lrt._errors import DataError
from precise_lrt._inference.results.provable import Provable
from precise_lrt._inference.results.result import (
    WILKS,
    Freedom,
    figure_texts,
    report_text,
    usual_f_lines,
)
from precise_lrt._math.algebra.eigenvalues import largest_eigenvalues
from precise_lrt._math.algebra.matrices import Matrix, width_of
from precise_lrt._math.algebra.rank import rank_of
from precise_lrt._math.algebra.resolution import resolved
from precise_lrt._math.algebra.rounding import RoundingVariance
from precise_lrt._math.laws.law import Law

CONSERVATIVE = (
    "each test of dimensions after the first is conservative: its p-value is the largest that any "
    "size of the earlier dimensions gives"
)
DIMENSION_FIELDS = (
    "correlation", "eigenvalue", "statistic", "pvalue", "f", "f_df1", "f_df2", "approximate_pvalue"
)  # fmt: skip
# Guard bits for the sensitivity of a p-value to an eigenvalue.
_GUARD = 132


@dataclass(frozen=True, repr=False)
class Dimension(Provable):
    """A canonical correlation, with the test that it and all later ones are 0.

    After the first, the test is conservative. Its p-value is the largest over all sizes of the
    earlier correlations, and is reached as they approach 1.

    Attributes
    ----------
    correlation, eigenvalue : mpmath.mpf
        The canonical correlation r, and the eigenvalue r²/(1 − r²) of E⁻¹H.
    statistic, pvalue : mpmath.mpf
        Wilks' Λ of this dimension and the later ones, and its p-value.
    law : Law
        The law that gives the p-value.
    dps : int
        The number of right digits.
    f, f_df1, f_df2, approximate_pvalue
        Rao's F, as other software prints it.

    Examples
    --------
    >>> second = lrt.equal_means_test("examples/iris.csv", groups="Species").dimensions[1]
    >>> f"r = {second.correlation:.4f}, p = {second.pvalue:.3g}"
    'r = 0.4712, p = 5.79e-08'
    """

    correlation: mpmath.mpf
    eigenvalue: mpmath.mpf
    statistic: mpmath.mpf
    pvalue: mpmath.mpf
    law: Law
    dps: int
    approximate_pvalue: mpmath.mpf | None
    f: mpmath.mpf | None = None
    f_df1: Freedom | None = None
    f_df2: Freedom | None = None

    def to_dict(self) -> dict[str, Any]:
        """The dimension as the command prints it in JSON."""
        return figure_texts(self, DIMENSION_FIELDS, self.dps)

    def __repr__(self) -> str:
        full, short = self.to_dict(), figure_texts(self, DIMENSION_FIELDS, min(self.dps, 6))
        lines = {"law": repr(self.law)} | {key: full[key] for key in ("correlation", "eigenvalue")}
        lines |= {"Wilks' Λ": full["statistic"], "p-value": full["pvalue"]}
        return report_text(
            "Test of this dimension and all later ones", lines | usual_f_lines(short)
        )


def dimensions_of(
    error: Matrix, hypothesis: Matrix, count: int, law_after: Callable[[int], Law], dps: int
) -> tuple[Dimension, ...]:
    """The `count` dimensions. `law_after(k)` is the law of Λ when k of them are left out."""
    from precise_lrt._inference.results.figures import figures_of  # A law alone starts sooner.

    bits, width = result_bits(dps), width_of(law_after(0).field)
    roots = _eigenvalues(error, hypothesis, count, width, bits + _GUARD)
    found = []
    for k, root in enumerate(roots):
        with working(bits + _GUARD + 32):
            w = sum(gmpy2.log1p(mpfr(later)) for later in roots[k:])
            correlation = to_mpf(gmpy2.sqrt(mpfr(root / (1 + root))), bits)
        figures = figures_of(law := law_after(k), w, WILKS, dps)
        found.append(Dimension(correlation, to_mpf(root, bits), law=law, dps=dps, **figures))
    return tuple(found)


def _eigenvalues(error: Matrix, hypothesis: Matrix, count: int, width: int, bits: int) -> list[mpq]:
    """The largest eigenvalues of E⁻¹H, each with a relative error of at most 2^−bits."""

    @cache
    def within(accuracy: int) -> list[mpq]:
        return largest_eigenvalues(error, hypothesis, count * width, accuracy)[::width]

    @cache
    def rank() -> int:
        exact = [RoundingVariance(mpq(0), mpq(0))] * len(hypothesis)
        return len(rank_of(hypothesis, exact, 1, has_powers=False).kept) // width

    def root(k: int) -> mpq:
        return resolved(
            "an eigenvalue", lambda x: within(x)[k], bits, lambda: None if k < rank() else mpq(0)
        )

    roots = list(map(root, range(count)))
    if roots[-1] < 0:
        raise DataError("the hypothesis matrix is not positive semidefinite")
    return roots
