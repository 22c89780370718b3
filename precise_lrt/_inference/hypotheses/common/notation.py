"""Moments as ratios of Gamma functions, with the sample size n and the order h left open.

For A Wishart of order p with ν degrees of freedom, E[det(A)^h] is proportional to
Π_j Γ(e(ν − j) + h), with e = ½ (real) or 1 (complex). Each statistic is independent of its
denominator, so its moments are a ratio of these. Factors free of h are left out, and so is the
factor c^h, which follows from the scales.

Nothing here reads the engine's factors or splits, so a derivation from it checks them.
"""

from collections.abc import Iterable, Mapping, Sequence
from enum import Enum
from fractions import Fraction
from typing import NamedTuple

#: Γ(size · n + offset + scale · h), as (size, offset, scale).
Gammas = tuple[tuple[Fraction, Fraction, Fraction], ...]


class Quotient(NamedTuple):
    above: Gammas
    below: Gammas


def joined(quotients: Sequence[Quotient]) -> Quotient:
    """The moments of a product of independent statistics."""
    above = tuple(gamma for quotient in quotients for gamma in quotient.above)
    return Quotient(above, tuple(gamma for quotient in quotients for gamma in quotient.below))


class Pairing(Enum):
    """How a stage's numerators are matched with its denominators. This is what a split chooses."""

    IN_ORDER = "the j-th row with the j-th denominator"
    NEAREST = "each denominator with the nearest row below it, modulo 1"
    LEAST_FRACTION = "each denominator, from the least, with the row below it that leaves the least"
    JOIN_FROM_FIRST = "rows joined in pairs, an odd last row left single"
    JOIN_FROM_LAST = "rows joined in pairs, an odd first row left single"


class Stage(NamedTuple):
    """One of a sequence of hypotheses, whose statistics are independent."""

    name: str
    quotient: Quotient
    pairing: Pairing
    #: How many determinants of equal order stand in the numerator.
    copies: int = 1


class Formula(NamedTuple):
    #: The moments, straight from the statistic's definition.
    moments: Quotient
    #: The stages of each split, by its name. The default split is first.
    stages: Mapping[str, Sequence[Stage]]


class Dimensions(NamedTuple):
    """A law's parameters without its sample size n, which stays a symbol.

    n is the size of each group if there are several, and for `wilks` the error degrees of freedom.
    """

    is_complex: bool
    p: int
    #: None for a law that was given by p.
    blocks: tuple[int, ...] | None = None
    groups: int = 1
    df_hypothesis: Fraction = Fraction(0)
    #: Each factor's a, b and perhaps c, for a law that is given by those.
    betas: tuple[tuple[Fraction, ...], ...] = ()
    #: The pattern or the paths, and what they are tested against, each with its name.
    texts: tuple[tuple[str, str], ...] = ()

    def det(
        self, order: int, size: int = 1, shift: Fraction | int = -1, scale: Fraction | int = 1
    ) -> Gammas:
        """The moments of det^scale of a Wishart matrix with df = size · n + shift."""
        return self.of_parts([(order, 2 if self.is_complex else 1, 1)], size, shift, scale)

    def of_parts(
        self,
        parts: Iterable[tuple[int, int, int]],
        size: int = 1,
        shift: Fraction | int = -1,
        scale: Fraction | int = 1,
    ) -> Gammas:
        """Like `det`, for the matrix averaged over a pattern: Γ(ekν − jd/2 + k · scale · h)."""
        e = Fraction(1, 1 if self.is_complex else 2)
        return tuple(
            (e * k * size, e * k * shift - Fraction(j * d, 2), Fraction(k * scale))
            for r, d, k in parts
            for j in range(r)
        )

    def pooled(self, order: int, copies: int = 1) -> Gammas:
        """The moments of det^copies, for the mean of `copies` matrices pooled over the groups."""
        return self.det(order, self.groups * copies, -self.groups * copies, copies)

    def over(self, parts: Iterable[tuple[int, int]]) -> Quotient:
        """The moments of a determinant divided by those of its parts, each (order, copies)."""
        kept = [(order, copies) for order, copies in parts if copies]
        below = tuple(gamma for part in kept for gamma in self.pooled(*part))
        return Quotient(self.pooled(sum(order * copies for order, copies in kept)), below)

    def unless_complex(self, pairing: Pairing) -> Pairing:
        return Pairing.IN_ORDER if self.is_complex else pairing
