"""Whether GIG part × remainder is identically the moment formula.

The quotient is brought to a normal form: one scale by Gauss's formula, then one Γ for each class
of arguments modulo 1. Such Γs, linear factors and powers c^h are independent, so the quotient
is free of h exactly if nothing is left.
"""

from collections.abc import Mapping

import sympy
from sympy import Rational

from precise_lrt._tools.symbolic.factorisation import Rate, shapes_by_rate
from precise_lrt._tools.symbolic.identities import multiplied_out, telescoped
from precise_lrt._tools.symbolic.ratios import Expr, Gamma, Ratio, h, n


def left_over(
    moments: Ratio,
    shapes: Mapping[Rate, Rational],
    remainder: Mapping[tuple[Gamma, Rational], int],
) -> Expr:
    """moments / (GIG part × remainder), scaled to be 1 at h = 0."""
    inverse = Ratio(
        tuple(
            g._replace(offset=g.offset + b)
            for (g, b), count in remainder.items()
            for _ in range(count)
        ),
        tuple(g for (g, _), count in remainder.items() for _ in range(count)),
    )
    quotient = multiplied_out(moments * inverse)
    poles, gammas = telescoped(quotient)
    powers = shapes_by_rate(poles)
    powers.subtract(shapes)
    rates = {size * n + offset: power for (size, offset), power in powers.items() if power}
    factors = [(rate / (rate + h)) ** power for rate, power in rates.items()]
    factors += [(g.expression() / g._replace(scale=0).expression()) ** m for g, m in gammas.items()]
    return sympy.Mul(sympy.simplify(quotient.base) ** h, *factors)
