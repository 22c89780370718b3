"""Ratios of Gamma functions in sympy, with n and h as symbols."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import sympy
from sympy import Rational

from precise_lrt._inference.hypotheses.common.notation import Pairing, Quotient

n = sympy.Symbol("n", positive=True)
h = sympy.Symbol("h", positive=True)
Expr: TypeAlias = sympy.Expr


class Gamma(NamedTuple):
    """Γ(size · n + offset + scale · h)."""

    size: Rational
    offset: Rational
    scale: Rational

    def expression(self) -> Expr:
        return sympy.gamma(self.size * n + self.offset + self.scale * h, evaluate=False)


@dataclass(frozen=True)
class Ratio:
    """base^h · Π above / Π below."""

    above: tuple[Gamma, ...]
    below: tuple[Gamma, ...]
    base: Expr = sympy.S.One

    def expression(self) -> Expr:
        powers = Counter(self.above)
        powers.subtract(self.below)
        return self.base**h * sympy.Mul(*(g.expression() ** m for g, m in powers.items()))

    def __mul__(self, other: "Ratio") -> "Ratio":
        return Ratio(self.above + other.above, self.below + other.below, self.base * other.base)


def ratio_of(quotient: Quotient) -> Ratio:
    """A quotient in sympy. Its base Π c^(∓c), over the scales c, makes the largest Λ equal to 1."""
    exact = {g: Gamma(*map(Rational, g)) for g in {*quotient.above, *quotient.below}}
    above, below = (tuple(exact[g] for g in side) for side in quotient)
    counts = Counter(g.scale for g in below)
    counts.subtract(g.scale for g in above)
    return Ratio(above, below, sympy.Mul(*(c ** (c * count) for c, count in counts.items())))


class Stage(NamedTuple):
    name: str
    ratio: Ratio
    pairing: Pairing
    copies: int


class Model(NamedTuple):
    """The moments, and the stages of one split."""

    split: str
    moments: Ratio
    stages: tuple[Stage, ...]
