"""Evaluating a closed form at integers, exactly and far faster than sympy's `subs`.

`lambdify` will not do: it prints 2·Mod(p, 2) as 2*p % 2, which has another value.
"""

import math
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import sympy

from precise_lrt._tools.symbolic.ratios import Expr

_OPERATIONS: dict[Any, Callable[..., Any]] = {
    sympy.Add: lambda *terms: sum(terms),
    sympy.Mul: lambda *factors: math.prod(factors),
    sympy.Pow: lambda base, exponent: Fraction(base) ** exponent,
    sympy.Min: min,
    sympy.Max: max,
    sympy.Mod: operator.mod,
    sympy.floor: math.floor,
    sympy.ceiling: math.ceil,
    sympy.Eq: operator.eq,
    sympy.Le: operator.le,
    sympy.Lt: operator.lt,
    sympy.Ge: operator.ge,
    sympy.Gt: operator.gt,
    sympy.Or: lambda *conditions: any(conditions),
    sympy.And: lambda *conditions: all(conditions),
}


def evaluate(expression: Expr, values: Mapping[Expr, Any]) -> Any:
    """`values` gives each symbol a number, and an indexed base a sequence counted from 1."""
    if expression.is_Rational:
        return expression.p if expression.q == 1 else Fraction(expression.p, expression.q)
    if isinstance(expression, sympy.Indexed):
        return values[expression.base][evaluate(expression.indices[0], values) - 1]
    if expression.is_Symbol:
        return values[expression]
    if isinstance(expression, sympy.Piecewise):
        chosen = (
            value
            for value, holds in expression.args
            if holds is sympy.true or evaluate(holds, values)
        )
        return evaluate(next(chosen), values)
    if isinstance(expression, sympy.Sum):
        return _sum(expression.function, expression.limits, values)
    return _OPERATIONS[expression.func](*(evaluate(part, values) for part in expression.args))


def _sum(term: Expr, limits: Any, values: Mapping[Expr, Any]) -> Any:
    """The last limit is the outermost. A sum whose end is before its start is empty."""
    if not limits:
        return evaluate(term, values)
    index, low, high = limits[-1]
    indices = range(int(evaluate(low, values)), int(evaluate(high, values)) + 1)
    return sum(_sum(term, limits[:-1], {**values, index: k}) for k in indices)
