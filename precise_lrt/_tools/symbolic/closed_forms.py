"""The papers' closed forms, as sympy expressions in p, q, j and the block orders p_1 … p_m."""

from __future__ import annotations

from dataclasses import dataclass

import sympy
from sympy import Eq, Max, Min, Mod, Piecewise, Rational, Sum, ceiling, floor

from precise_lrt._common.numbers.printing import with_printable_repr
from precise_lrt._tools.symbolic.ratios import Expr

p, q, m = sympy.symbols("p q m", integer=True, positive=True)
j = sympy.Symbol("j", integer=True)
blocks = sympy.IndexedBase("p", integer=True)
_i, _k = sympy.symbols("i k", integer=True)


@with_printable_repr
@dataclass(frozen=True, repr=False)
class ClosedForm:
    """A formula for the shape at the rate e(ν − j − shift), or for the remainder's shape r.

    j runs from `first` to `last`, and every other shape is 0. ν is one sample's degrees of
    freedom (all N − 1 for equal means), and with q covariance matrices the rate is q times this.

    Attributes
    ----------
    paper, label : str
        Where it is printed.
    family : str
        The law and field that it is about, and the dimensions that it ranges over.
    expression : sympy expression
        The formula, in `p`, `q`, `j`, `m` and `blocks`.
    first, last, shift
        The range of j, and the shift of the rate.
    is_remainder : bool
        Whether it is a formula for r.
    corrected : sympy expression or None
        The formula that holds, where the printed one does not.
    correction : str
        What is wrong in print, and how it is corrected.

    Examples
    --------
    >>> lrt.symbolic.CLOSED_FORMS[0]
    <independence-sphericity (20)>
    """

    paper: str
    label: str
    family: str
    expression: Expr
    first: int = 1
    last: Expr = p - 1
    shift: int = 0
    is_remainder: bool = False
    corrected: Expr | None = None
    correction: str = ""

    def __repr__(self) -> str:
        return f"<{self.paper} {self.label}>"

    def _repr_latex_(self) -> str:
        return rf"$\text{{{self.paper} }} {self.label}: \quad {sympy.latex(self.expression)}$"


def _over_blocks(term: Expr) -> Expr:
    return Sum(term, (_k, 1, m))


def _if(condition: Expr, value: Expr = 1) -> Expr:
    return Piecewise((value, condition), (0, True))


def _h(index: Expr) -> Expr:
    """One less than the number of blocks with at least `index` variables."""
    # Not a Piecewise, which sympy would lift out of the inner of two sums.
    return _over_blocks(Min(1, Max(0, blocks[_k] - index + 1))) - 1


_ODD_PAIRS = floor(_over_blocks(Mod(blocks[_k], 2)) / 2)


def _independence(index: Expr) -> Expr:
    """The recurrence z_j = z_(j−2) + h_(j−2) from z_3 = h_1 − m*, z_4 = h_2 + m*, summed up."""
    total = Sum(_h(index - 2 * _i), (_i, 1, floor((index - 1) / 2)))
    return _if(index >= 3, total + (1 - 2 * Mod(index, 2)) * _ODD_PAIRS)


_SPHERICAL_BLOCKS = _over_blocks(_if(j <= blocks[_k], floor((blocks[_k] - j + 1) / 2)))


def _equal_covariances(sign: int) -> Expr:
    """(31) and (32), with `sign` before the first square of (33)."""
    alpha = floor((p - 1) / q)
    alpha1, alpha2 = (floor((q - 1) * (p + step) / (2 * q)) for step in (-1, 1))
    half_p, half_q = floor(p / 2), floor(q / 2)
    early = half_q * ((j - 1) * q - 2 * Mod(q + 1, 2) * floor(j / 2)) + half_q * floor(
        (q + Mod(j, 2)) / 2
    )
    turning = (
        sign * (half_p - alpha * half_q) ** 2
        + q * (half_p - floor((alpha + 1) / 2))
        + Mod(q, 2) * (alpha * half_p + Mod(alpha, 2) / 4 - alpha**2 / 4 - alpha**2 * half_q)
    )
    starred = Piecewise(
        (early, j <= alpha),
        (turning, Eq(j, alpha + 1)),
        (q * (half_p - floor(j / 2)), (j <= p - 2 * alpha1) | Eq(Mod(j - p, 2), 0)),
        (q * (floor((p + 1) / 2) - floor(j / 2)), True),
    )
    extra = Mod(p, 2) * (alpha2 - alpha1) * (q - (p - 1) / 2 + q * floor(p / (2 * q)))
    return starred + _if(Eq(j, p - 1 - 2 * alpha1), extra)


_TURN = ceiling((p - 1) / q)
_COMPLEX_COVARIANCES = Piecewise(
    (q * (q - 1) * (j - Rational(1, 2)), j < _TURN),
    ((p - p**2 + 2 * j * p * q + q - 3 * j * q - q**2 * (j - 1) ** 2) / 2, Eq(j, _TURN)),
    (q * (p - j), True),
)


def _symmetric_block(order: Expr) -> Expr:
    return Piecewise(
        (floor(order / 4), Eq(j, 2)), (floor((order - j + 2) / 2), j <= order), (0, True)
    )


def _symmetric_remainder(count: Expr) -> Expr:
    second = (_i - 2) / (blocks[_k] - 1) + (_i - 1) / 2
    return (count + _ODD_PAIRS) / 2 + _over_blocks(Sum(second - floor(second), (_i, 3, blocks[_k])))


_IS, _BS, _EC = "independence-sphericity", "block-sphericity", "equal-covariances"
_CN, _CS = "complex-normal", "block-compound-symmetry"

CLOSED_FORMS = (
    ClosedForm(
        _IS,
        "(20)",
        "real independence, p",
        floor(p / 2) - floor((j + 1 - Mod(p, 2)) / 2),
        last=p - 2,
        shift=1,
    ),
    ClosedForm(_IS, "(32)", "real sphericity, p", floor(p / 2) - floor((j - Mod(p, 2)) / 2)),
    ClosedForm(
        _BS,
        "(14)",
        "real independence, blocks",
        _independence(j),
        first=2,
        corrected=_independence(j + 1),
        correction="The shape at the rate (n − j)/n in (13) is z_(j+1), not z_j.",
    ),
    ClosedForm(_BS, "(18)", "real sphericity within each block, blocks", _SPHERICAL_BLOCKS),
    ClosedForm(
        _BS,
        "(21)",
        "real block_sphericity, blocks",
        _SPHERICAL_BLOCKS + _if(j >= 2, _independence(p - j)),
        corrected=_SPHERICAL_BLOCKS + _independence(j + 1),
        correction="r_j = r*_j + z_(j+1), not r*_j + z_(p−j).",
    ),
    ClosedForm(
        _BS,
        "(23)",
        "real block_sphericity, blocks of 2",
        Piecewise((m, Eq(j, 1)), (m - 1 - floor((j - 2) / 2), True)),
    ),
    ClosedForm(_EC, "(31), (32)", "real equal_covariances, p and q", _equal_covariances(-1)),
    ClosedForm(
        _EC,
        "(33)",
        "real equal_covariances, p and q",
        _equal_covariances(1),
        corrected=_equal_covariances(-1),
        correction=(
            "The first square needs a minus sign, as in the paper's own proof. (31) and (32) are "
            "checked with it."
        ),
    ),
    ClosedForm(_CN, "(9)", "complex independence, blocks", Sum(_h(_i), (_i, 1, j))),
    ClosedForm(
        _CN,
        "(17)",
        "complex equal_means, p and q",
        Sum(_if(p >= _i) + _if(q - 1 >= _i) - 1, (_i, 1, j)),
        last=p + q - 2,
    ),
    ClosedForm(_CN, "(34)", "complex equal_covariances, p and q", _COMPLEX_COVARIANCES),
    ClosedForm(_CN, "(37), r_j", "complex sphericity, p", p - j),
    ClosedForm(_CN, "(37), r", "complex sphericity, p", (p - 1) / 2, is_remainder=True),
    ClosedForm(
        _CN, "(43)", "complex equal_covariances, p and q", p * (q - 1) / 2, is_remainder=True
    ),
    ClosedForm(
        _CS, "(7)", "real independence, blocks", _independence(j), first=2, last=p, shift=-1
    ),
    ClosedForm(
        _CS, "r_jk", "real compound_symmetry, p", _symmetric_block(p), first=2, last=p, shift=-1
    ),
    ClosedForm(
        _CS,
        "r*_j",
        "real compound_symmetry, blocks",
        _independence(j) + _over_blocks(_symmetric_block(blocks[_k])),
        first=2,
        last=p,
        shift=-1,
    ),
    ClosedForm(
        _CS,
        "(13)",
        "real compound_symmetry, blocks",
        _symmetric_remainder(m),
        is_remainder=True,
        corrected=_symmetric_remainder(_over_blocks(_if(blocks[_k] >= 2))),
        correction=(
            "m must count only the blocks of two or more variables. The paper's own cases have no "
            "block of one, and are not affected."
        ),
    ),
)
