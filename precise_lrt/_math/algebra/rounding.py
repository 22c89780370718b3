"""What the rounding of some vectors can leave of a linear relation among them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from gmpy2 import mpq

# If rounding the decimals would leave this many times the residual, they are evidently exact.
EXACT = 300
#: A residual's fraction of a sum of squares below which a linear relation is close, and below which
#: it is certain.
CLOSE, TIGHT = mpq(1, 100), mpq(1, 10**8)


class RoundingVariance(NamedTuple):
    """The variance that rounding adds to one value: in floating point, and to printed decimals."""

    machine: mpq
    printed: mpq
    is_whole: bool = False

    def plus(self, other: "RoundingVariance") -> "RoundingVariance":
        return RoundingVariance(self.machine + other.machine, self.printed + other.printed)


def within_machine(
    residual: Any, weights: Sequence[Any], noise: Sequence[RoundingVariance]
) -> bool:
    """Whether floating-point rounding explains `residual`, the variance of Σ weights · columns."""
    return bool(residual <= sum(w * w * n.machine for w, n in zip(weights, noise, strict=False)))


def printed_shares(
    residual: Any, weights: Sequence[Any], noise: Sequence[RoundingVariance]
) -> list[Any]:
    """What each column's rounding to its printed decimals could add to that variance."""
    shares = (w * w * n.printed for w, n in zip(weights, noise, strict=False))
    return [share for share in shares if 0 < share <= EXACT * residual]
