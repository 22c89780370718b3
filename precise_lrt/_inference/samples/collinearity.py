"""Detecting columns that are collinear up to their rounding."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from gmpy2 import mpq

from precise_lrt._inference.samples.summary import Summary
from precise_lrt._math.algebra.rounding import (
    CLOSE,
    EXACT,
    RoundingVariance,
    printed_shares,
    within_machine,
)

# A residual sum of squares may be this many times what rounding is expected to leave.
_MARGIN = 3


def noise_of(summary: Summary) -> list[RoundingVariance]:
    """The rounding variance for each row of the summary's matrices."""
    width, found = summary.width, []
    if not summary.groups:
        return []
    for k, (_, _, rounding, *_) in enumerate(summary.variables):
        own = range(k * width, (k + 1) * width)
        squares = sum(
            group.scatter[own[0]][own[0]] + sum(group.sums[j] ** 2 for j in own) / group.size
            for group in summary.groups
        )
        machine = rounding.relative**2 * squares / summary.size + rounding.inherited
        found += [RoundingVariance(machine, width * rounding.printed, rounding.is_whole)] * width
    return found


def _is_rounded_sum(
    residual: Any, weights: Sequence[Any], noise: Sequence[RoundingVariance]
) -> bool:
    """Whether the relation is a plain total of rounded values, such as percentages that add to 100.

    Only in such a total do integers count as rounded.
    """
    terms = [n for w, n in zip(weights, noise, strict=False) if abs(w) > 0.1]
    is_plain = all(abs(w) < 0.1 or abs(abs(w) - 1) < 0.1 for w in weights)
    variance = sum(mpq(1, 12) if n.is_whole else n.printed for n in terms)
    return (
        is_plain and len(terms) > 2 and variance <= EXACT * residual <= EXACT * _MARGIN * variance
    )


class RoundingCheck(NamedTuple):
    """Detects collinearity up to rounding, in a matrix that is `scale` times sums of squares."""

    noise: list[RoundingVariance]
    df: mpq
    scale: mpq
    width: int

    def is_noise(self, row: int, pivot: Any, diagonal: Any, weights: Any) -> bool:
        """Whether rounding alone explains this pivot.

        `weights()` gives the combination of columns whose sum of squares is the pivot.
        """
        freedom = self.df - row // self.width
        residual, share = pivot / (self.scale * freedom), pivot / diagonal
        if residual <= self.noise[row].machine:
            return True
        if share > CLOSE:
            return False
        found = weights()
        if within_machine(residual, found, self.noise):
            return True
        # With few rows to spare, a small residual can be chance.
        if float(share) ** min(float(freedom) / 2, 50) > 1e-6:
            return False
        if share <= CLOSE / 10:
            rounding = sum(printed_shares(residual, found, self.noise))
            if residual <= _MARGIN * rounding:
                return True
        return _is_rounded_sum(residual, found, self.noise)
