"""The numerical rank of a design or a contrast, at the precision in which it was given."""

from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import mpq

from precise_lrt._math.algebra.matrices import Matrix, dot
from precise_lrt._math.algebra.rounding import (
    CLOSE,
    TIGHT,
    RoundingVariance,
    printed_shares,
    within_machine,
)


class Residual(NamedTuple):
    """A vector less its projection on the independent vectors before it."""

    position: int
    #: Its coefficients on the given vectors.
    weights: list[mpq]
    squares: mpq


class Rank(NamedTuple):
    independent: list[Residual]
    #: Their `squares` are 0, or are rounding errors.
    dependent: list[Residual]
    #: Independent, but so nearly dependent that rounding to their few decimals could explain it.
    doubtful: list[int]

    @property
    def kept(self) -> list[int]:
        return [residual.position for residual in self.independent]


def rank_of(
    gram: Matrix, noise: Sequence[RoundingVariance], length: mpq | int, *, has_powers: bool
) -> Rank:
    """The rank, from the Gram matrix of vectors with `length` entries and each one's rounding.

    `has_powers` allows for polynomial terms. The powers of a rounded x are independent, although
    they are nearly collinear. So a vector then counts as dependent only if its own decimals can
    explain its residual, and it is not merely close to a combination of several full-precision
    vectors.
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
    """Whether rounding could explain the residual in the worst case, where all errors add up.

    That case does occur: repeated entries such as 1/3 are all rounded the same way.
    """
    shares = printed_shares(variance, weights, noise)
    return bool(variance <= 3 * len(shares) * sum(shares))


def leverage(row: Sequence[mpq], rank: Rank) -> mpq:
    """c G⁻¹ c′, over the independent vectors."""
    return sum(dot(row, residual.weights) ** 2 / residual.squares for residual in rank.independent)
