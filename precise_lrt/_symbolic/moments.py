"""Each statistic's moments from the Wishart moment formula, with n and h as symbols.

For A Wishart of order p with ν degrees of freedom, E[det(A)^h] is proportional to
Π_j Γ(e(ν − j) + h), and E[(tr A)^h] to Γ(eνp + h), with e = ½ (real) or 1 (complex). Each
statistic is independent of its denominator, so its moments are a ratio of these. Factors free of
h are left out: they follow from E[Λ^0] = 1.

A hypothesis is also written as a sequence of stages, whose statistics are independent.
"""

from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple

import sympy
from sympy import Rational

n = sympy.Symbol("n", positive=True)
h = sympy.Symbol("h", positive=True)
Expr = Any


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
        powers: dict[Gamma, int] = {}
        for gammas, step in ((self.above, 1), (self.below, -1)):
            for gamma in gammas:
                powers[gamma] = powers.get(gamma, 0) + step
        return self.base**h * sympy.Mul(*(g.expression() ** m for g, m in powers.items()))

    def __mul__(self, other: "Ratio") -> "Ratio":
        return Ratio(self.above + other.above, self.below + other.below, self.base * other.base)


class Pairing(Enum):
    """How a stage's numerators are matched with its denominators. This is what a split chooses."""

    IN_ORDER = "the j-th row with the j-th denominator"
    NEAREST = "each denominator with the nearest row below it, modulo 1"
    JOIN_FROM_FIRST = "rows joined in pairs, an odd last row left single"
    JOIN_FROM_LAST = "rows joined in pairs, an odd first row left single"


class Stage(NamedTuple):
    name: str
    ratio: Ratio
    pairing: Pairing
    #: How many determinants of equal order stand in the numerator.
    copies: int = 1


@dataclass(frozen=True)
class Hypothesis:
    """A law's dimensions. n is the sample size, of each group if there are several.

    For `wilks` it is the error degrees of freedom.
    """

    name: str
    is_complex: bool
    blocks: tuple[int, ...]
    groups: int = 1
    df_hypothesis: Rational = 0

    @property
    def splits(self) -> tuple[str, ...]:
        has_two = self.name.endswith("sphericity") and not self.is_complex
        return ("newer", "older") if has_two else ("standard",)

    @property
    def _unit(self) -> Rational:
        return Rational(1, 1 if self.is_complex else 2)

    def _det(self, order: int, size: int = 1, shift: Any = -1, scale: Any = 1) -> tuple[Gamma, ...]:
        """With size · n + shift degrees of freedom, to the power scale · h."""
        e = self._unit
        return tuple(Gamma(e * size, e * (shift - j), Rational(scale)) for j in range(order))

    def _over_traces(self, orders: tuple[int, ...]) -> Ratio:
        e, orders = self._unit, tuple(order for order in orders if order)
        below = tuple(Gamma(e * p, -e * p, Rational(p)) for p in orders)
        return Ratio(self._det(sum(orders)), below, sympy.Mul(*(Rational(p) ** p for p in orders)))

    def _independence(self) -> Ratio:
        return Ratio(
            self._det(sum(self.blocks)), tuple(g for p in self.blocks for g in self._det(p))
        )

    def _groups_over(self, shift: int) -> Ratio:
        p, q = self.blocks[0], self.groups
        return Ratio(
            self._det(p, scale=Rational(1, q)) * q, self._det(p, q, shift), Rational(q) ** p
        )

    def _wilks(self) -> Ratio:
        p, q = self.blocks[0], self.groups
        if self.name == "wilks":
            return Ratio(self._det(p, 1, 0), self._det(p, 1, self.df_hypothesis))
        return Ratio(self._det(p, q, -q), self._det(p, q, -1))

    def moments(self) -> Ratio:
        """Straight from the statistic's definition, without stages."""
        if self.name == "independence":
            return self._independence()
        if self.name.endswith("sphericity"):
            return self._over_traces(self.blocks)
        if self.name == "compound_symmetry":
            return self._over_traces(tuple(part for p in self.blocks for part in (1, p - 1)))
        if self.name in ("wilks", "equal_means"):
            return self._wilks()
        return self._groups_over(-self.groups if self.name == "equal_covariances" else -1)

    def stages(self, split: str) -> list[Stage]:
        def unless_complex(pairing: Pairing) -> Pairing:
            return Pairing.IN_ORDER if self.is_complex else pairing

        stages = []
        if self.name in ("equal_covariances", "equal_populations"):
            ratio = self._groups_over(-self.groups)
            stages.append(
                Stage(
                    "equal covariances", ratio, unless_complex(Pairing.JOIN_FROM_FIRST), self.groups
                )
            )
        if self.name in ("wilks", "equal_means", "equal_populations"):
            stages.append(
                Stage("equal means", self._wilks(), unless_complex(Pairing.JOIN_FROM_LAST))
            )
        if stages:
            return stages
        if len(self.blocks) > 1:
            stages.append(
                Stage("independence", self._independence(), unless_complex(Pairing.NEAREST))
            )
        for p in self.blocks:
            if p > 1 and self.name == "compound_symmetry":
                stages.append(
                    Stage(
                        f"compound symmetry of {p}", self._over_traces((1, p - 1)), Pairing.IN_ORDER
                    )
                )
            elif p > 1 and self.name != "independence":
                pairing = Pairing.NEAREST if split == "newer" else Pairing.IN_ORDER
                stages.append(Stage(f"sphericity of {p}", self._over_traces((p,)), pairing))
        return stages
