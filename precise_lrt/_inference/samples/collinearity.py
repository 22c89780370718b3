"""Detecting columns that are collinear up to their rounding."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from gmpy2 import mpq

from precise_lrt._inference.samples.summary import Summary

# A residual sum of squares may be this many times what rounding is expected to leave.
_MARGIN = 3
# Decimals whose rounding would leave this many times the residual are evidently exact.
_EXACT = 300
#: The shares of a sum of squares below which a relation is close, and beyond doubt.
CLOSE, TIGHT = mpq(1, 100), mpq(1, 10**8)


class RoundingVariance(NamedTuple):
    """The variance that rounding adds to one value."""

    machine: mpq
    printed: mpq
    is_whole: bool = False

    def plus(self, other: "RoundingVariance") -> "RoundingVariance":
        return RoundingVariance(self.machine + other.machine, self.printed + other.printed)


def noise_of(summary: Summary) -> list[RoundingVariance]:
    """For each row of the summary's matrices."""
    width, found = summary.width, []
    if not summary.groups:
        return []
    for k, (_, _, rounding, *_) in enumerate(summary.variables):
        own = range(k * width, (k + 1) * width)
        squares = sum(
            group.scatter[own[0]][own[0]] + sum(group.sums[j] ** 2 for j in own) / group.size
            for group in summary.groups
        )
        machine = rounding.relative**2 * squares / summary.size
        found += [RoundingVariance(machine, width * rounding.printed, rounding.is_whole)] * width
    return found


def within_machine(
    residual: Any, weights: Sequence[Any], noise: Sequence[RoundingVariance]
) -> bool:
    """`residual` is the variance of the sum of the columns times `weights`."""
    return bool(residual <= sum(w * w * n.machine for w, n in zip(weights, noise, strict=False)))


def printed_shares(
    residual: Any, weights: Sequence[Any], noise: Sequence[RoundingVariance]
) -> list[Any]:
    """What the decimals of each column could add to that variance."""
    shares = (w * w * n.printed for w, n in zip(weights, noise, strict=False))
    return [share for share in shares if 0 < share <= _EXACT * residual]


def _is_rounded_sum(
    residual: Any, weights: Sequence[Any], noise: Sequence[RoundingVariance]
) -> bool:
    """Whole numbers count as rounded only in a plain total, such as percentages that add to 100."""
    terms = [n for w, n in zip(weights, noise, strict=False) if abs(w) > 0.1]
    is_plain = all(abs(w) < 0.1 or abs(abs(w) - 1) < 0.1 for w in weights)
    variance = sum(mpq(1, 12) if n.is_whole else n.printed for n in terms)
    return (
        is_plain and len(terms) > 2 and variance <= _EXACT * residual <= _EXACT * _MARGIN * variance
    )


class RoundingCheck(NamedTuple):
    """What is known of a matrix that is `scale` times the sums of squares of data."""

    noise: list[RoundingVariance]
    df: mpq
    scale: mpq
    width: int

    def is_noise(self, row: int, pivot: Any, diagonal: Any, weights: Any) -> bool:
        """`weights` computes the combination of columns whose sum of squares is the pivot."""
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
        if share <= CLOSE / 10 and residual <= _MARGIN * sum(
            printed_shares(residual, found, self.noise)
        ):
            return True
        return _is_rounded_sum(residual, found, self.noise)
