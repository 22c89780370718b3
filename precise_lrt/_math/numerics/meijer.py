"""A Gamma kernel as a product of Beta variables, whose density is a Meijer G function of Λ."""

import math
from collections import Counter
from typing import NamedTuple

import gmpy2
from gmpy2 import mpq

from precise_lrt._common.numbers.precision import Scaled
from precise_lrt._math.numerics.kernel import GammaKernel


class ScaledTails(NamedTuple):
    cdf: Scaled
    sf: Scaled
    pdf: Scaled


class BetaProduct(NamedTuple):
    """W/scale has the transform M(h) ∝ Π Γ(a + h)/Γ(b + h), with a < b in each pair."""

    kernel: GammaKernel
    scale: mpq
    #: Both rise.
    a: list[mpq]
    b: list[mpq]

    @property
    def denominator(self) -> int:
        """The common one of all a and b."""
        return math.lcm(*(int(x.denominator) for x in (*self.a, *self.b)))


def beta_product_of(kernel: GammaKernel, most_factors: int) -> BetaProduct | None:
    """By Gauss's multiplication formula. None if there is no such form with so few factors."""
    factors = kernel.gamma_powers
    if not factors:
        return None
    scales = {c for _, c in factors}
    numerators, denominators = zip(*(c.as_integer_ratio() for c in scales), strict=True)
    scale = mpq(gmpy2.gcd(*numerators), gmpy2.lcm(*denominators))
    if sum(m * c for (_, c), m in factors.items() if m > 0) > most_factors * scale:
        return None
    powers: Counter[mpq] = Counter()
    for (offset, c), power in factors.items():
        for i in range(copies := int(c / scale)):
            powers[(offset + i) / copies] += power
    a, b = sorted(powers.elements()), sorted((-powers).elements())
    is_product = len(a) == len(b) and all(x < y for x, y in zip(a, b, strict=True))
    return BetaProduct(kernel, scale, a, b) if a and is_product else None
