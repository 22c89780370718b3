"""A Gamma kernel as a product of Beta variables, whose density is a Meijer G function of Λ."""

import math
from collections import Counter
from typing import NamedTuple

import gmpy2
from gmpy2 import mpq

from precise_lrt._math.numerics.kernel import GammaKernel


class BetaProduct(NamedTuple):
    """W/scale has the transform M(h) ∝ Π Γ(a + h)/Γ(b + h), with a < b in each pair."""

    kernel: GammaKernel
    scale: mpq
    #: Both lists are in increasing order.
    a: list[mpq]
    b: list[mpq]

    @property
    def denominator(self) -> int:
        """The least common denominator of all a and b."""
        return math.lcm(*(int(x.denominator) for x in (*self.a, *self.b)))


def beta_product_of(kernel: GammaKernel, most_factors: int) -> BetaProduct | None:
    """The kernel as a product of Beta variables, by Gauss's multiplication formula.

    Returns None if it is not such a product, or would need more than `most_factors` of them.
    """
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
