"""Proofs for all p, of the closed forms with one parameter.

With p a symbol, the derivation of one block reads as follows, in units of e from ν. Row i, for
0 ≤ i < p, has its numerator at −i and is paired with a denominator at d_i in [0, 1/e). By
Γ(z + 1) = zΓ(z), the shape at −j is the number of numerators at or below −j in j's class modulo
1/e, less the number of that class's whole parts that end there or lower. A whole part ends at 0,
at 1, or, for an odd real row whose d_i is below 1, at −1: so only j = 1 loses any.

Splitting p and j by residues turns each count into a sum of ones between linear bounds. sympy
sums it, shows from the signs of the free variables that the bounds do not cross, and reduces the
difference from the closed form to 0. The residue cases cover all p ≥ 2 and 1 ≤ j < p.
"""

from collections.abc import Iterator
from typing import NamedTuple

import sympy
from sympy import ceiling, floor

from precise_lrt._tools.symbolic.closed_forms import ClosedForm, j, p
from precise_lrt._tools.symbolic.ratios import Expr

_i = sympy.Symbol("i", integer=True)
_J, _K = sympy.symbols("J K", integer=True, nonnegative=True)


class _Family(NamedTuple):
    period: int  # 1/e
    #: The i-th smallest denominator is at ν·e + this, for i from 1; the 0-th is at ν·e.
    fraction: Expr
    #: Whether the odd rows take the largest denominators, or every other one.
    nearest: bool


FAMILIES = {
    "real independence, p": _Family(2, sympy.S.Zero, True),
    "real sphericity, p": _Family(2, _i / p, True),
    "complex sphericity, p": _Family(1, _i / p, False),
    "real compound_symmetry, p": _Family(2, (_i - 1) / (p - 1), False),
}


class _Undecided(Exception):
    pass


def _count(low: Expr, high: Expr, residue: Expr = 0, modulus: int = 1) -> Expr:
    """How many i from `low` to `high` are congruent to `residue`."""
    first, last = (
        round_(sympy.expand((end - residue) / modulus))
        for round_, end in ((ceiling, low), (floor, high))
    )
    if not sympy.expand(last - first + 1).is_nonnegative:
        raise _Undecided
    return sympy.summation(1, (_i, first, last))


def counted_shape(family: str, order: Expr, index: Expr) -> Expr:
    """The shape at the rate e(ν − index), for p = order."""
    period, fraction, nearest = FAMILIES[family]
    shape = _count(index, order - 1, index, period)
    if period == 2 and index == 1:
        crossing = sympy.solve(fraction - sympy.S.Half, _i)
        last_low = ceiling(sympy.expand(crossing[0].subs(p, order))) - 1 if crossing else order - 1
        shape -= _count(ceiling(order / 2), last_low) if nearest else _count(1, last_low, 1, 2)
    return shape


def _residue_cases() -> Iterator[tuple[Expr, Expr]]:
    """(p, j) for j = 1 and p modulo 4, then for j ≥ 2 with j and p − j modulo 2."""
    for residue in range(4):
        yield 4 * _K + residue + 2, sympy.S.One
    for parity in range(2):
        for gap in range(2):
            yield 2 * _J + parity + 3 + 2 * _K + gap, 2 * _J + parity + 2


def is_proved(form: ClosedForm) -> bool:
    """Whether the closed form was shown to hold for all p."""
    if form.family not in FAMILIES:
        return False
    if form.is_remainder:
        # In the complex field each fraction is itself a Logbeta's second parameter.
        period, fraction, _ = FAMILIES[form.family]
        return (
            period == 1
            and sympy.simplify(sympy.summation(fraction, (_i, 1, p - 1)) - form.expression) == 0
        )
    claim = sympy.Piecewise((form.expression, (j >= form.first) & (j <= form.last)), (0, True))
    try:
        return all(
            sympy.simplify(
                claim.subs({j: index - form.shift, p: order}, simultaneous=True)
                - counted_shape(form.family, order, index)
            )
            == 0
            for order, index in _residue_cases()
        )
    except _Undecided:
        return False
