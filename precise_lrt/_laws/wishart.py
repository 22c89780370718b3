"""The moments of a Wishart determinant, from which every law is built."""

from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction

from precise_lrt._numerics.arguments import choice
from precise_lrt._numerics.kernel import GammaFactor

HALF, ONE = Fraction(1, 2), Fraction(1)
FIELDS = {"real": HALF, "complex": ONE}


def field_unit(field: str) -> Fraction:
    """e in the formulas: ½ for real data and 1 for complex."""
    return FIELDS[choice(field, "field", FIELDS)]


def determinant(
    unit: Fraction, p: int, df: Fraction, power: int = 1, scale: Fraction = ONE
) -> Iterator[GammaFactor]:
    """E[det(A)^(scale·h)] ∝ Π Γ(e(ν − j) + scale·h)."""
    return (GammaFactor(unit * (df - j), scale, power) for j in range(p))


def over_parts(unit: Fraction, df: Fraction, parts: Iterable[tuple[int, int]]) -> list[GammaFactor]:
    """The moments of det A / det π(A), where π averages A over a symmetry.

    In a suitable basis π(A) is block diagonal. Each part is the order of a block and its number of
    copies k; the block is the mean of k independent Wishart matrices.
    """
    counts = Counter((order, copies) for order, copies in parts if copies)
    total = sum(order * copies * count for (order, copies), count in counts.items())
    factors = list(determinant(unit, total, df))
    for (order, copies), count in counts.items():
        factors += determinant(unit, order, copies * df, -count, Fraction(copies))
    return factors
