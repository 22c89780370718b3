"""The rank of a design or a contrast, judged at the precision that it was given in."""

from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import mpq

from precise_lrt._inference.samples.collinearity import (
    CLOSE,
    TIGHT,
    RoundingVariance,
    printed_shares,
    within_machine,
)
from precise_lrt._inference.samples.matrices import Matrix, dot


class Residual(NamedTuple):
    """A vector less its projection on the independent vectors before it."""

    position: int
    #: The combination of the given vectors that it is.
    weights: list[mpq]
    squares: mpq


class Rank(NamedTuple):
    independent: list[Residual]
    #: Their `squares` are 0, or rounding.
    dependent: list[Residual]
    #: Independent, but by no more than their few decimals could explain.
    doubtful: list[int]

    @property
    def kept(self) -> list[int]:
        return [residual.position for residual in self.independent]


def rank_of(
    gram: Matrix, noise: Sequence[RoundingVariance], length: mpq | int, *, has_powers: bool
) -> Rank:
    """From the inner products of vectors with `length` entries, and the noise of an entry.

    The powers of a rounded x carry its rounding exactly, and are independent all the same. Where
    there may be such vectors, one is dependent only if its own decimals can be at fault, and it
    is not merely approximated by several that were computed in full precision.
    """
    rank = Rank([], [], [])
    products: list[list[mpq]] = []
    for k, row in enumerate(gram):
        weights, left = [mpq(j == k) for j in range(len(gram))], row
        for earlier, product in zip(rank.independent, products, strict=True):
            if factor := product[k] / earlier.squares:
                weights = [a - factor * b for a, b in zip(weights, earlier.weights, strict=True)]
                left = [a - factor * b for a, b in zip(left, product, strict=True)]
        residual, variance = Residual(k, weights, left[k]), left[k] / length
        is_rounding = _could_be_rounding(variance, weights, noise)
        is_sure = left[k] <= TIGHT * row[k]
        if has_powers:
            is_rounding = is_rounding and variance <= 100 * noise[k].printed
            terms = [j for j in range(k) if weights[j] ** 2 * gram[j][j] > TIGHT * row[k]]
            is_sure &= len(terms) < 2 or all(noise[j].printed >= noise[j].machine for j in terms)
        if within_machine(variance, weights, noise) or (is_rounding and is_sure):
            rank.dependent.append(residual)
            continue
        if is_rounding and left[k] <= CLOSE * row[k]:
            rank.doubtful.append(k)
        rank.independent.append(residual)
        products.append(left)
    return rank


def _could_be_rounding(
    variance: mpq, weights: Sequence[mpq], noise: Sequence[RoundingVariance]
) -> bool:
    """At worst, for repeated entries such as 1/3 are all rounded the same way."""
    shares = printed_shares(variance, weights, noise)
    return bool(variance <= 3 * len(shares) * sum(shares))


def leverage(row: Sequence[mpq], rank: Rank) -> mpq:
    """c G⁻¹ c′, over the independent vectors."""
    return sum(dot(row, residual.weights) ** 2 / residual.squares for residual in rank.independent)
