"""The moments of a Wishart determinant and trace, from which every law is built."""

from collections.abc import Iterator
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


def inverse_trace(unit: Fraction, p: int, df: Fraction) -> GammaFactor:
    """1 / E[(tr A / p)^(ph)] ∝ p^(ph) / Γ(eνp + ph)."""
    return GammaFactor(unit * df * p, Fraction(p), -1)
