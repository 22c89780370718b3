"""The argument of a distribution function: one point or a sequence of them, read exactly."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from gmpy2 import mpq

from precise_lrt._common import containers, limits
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._errors import ParameterError
from precise_lrt._math.numerics.quantile import in_supported_range

T = TypeVar("T")


def for_each(x: Any, function: Callable[[list[Any]], list[T]]) -> T | list[T]:
    """Apply a function of a list to one value or to a sequence, and return the same kind."""
    if containers.is_sequence(x) or containers.is_frame(x):
        return function(list(containers.ordered_entries(x, "the argument")))
    return function([x])[0]


def for_each_value(x: Any, function: Callable[[list[Any]], list[T]]) -> T | list[T]:
    """Like `for_each`, but a constant such as `mpmath.pi` is evaluated first."""
    return for_each(x, lambda values: function(list(map(arguments.evaluate_constant, values))))


def is_finite_point(point: mpq | float) -> bool:
    return not isinstance(point, float)


def checked_point(w: Number, name: str = "w") -> mpq | float:
    """The argument as an exact rational, or as a float if it is infinite."""
    if sign := arguments.infinity_sign(w):
        return sign * float("inf")
    number = arguments.scientific(w, name)
    if not number.expandable or ((point := number.expand()) > 0 and not in_supported_range(point)):
        limit = limits.MAX_W_EXPONENT
        raise ParameterError(f"{name} must be 0, infinite, or from 1e-{limit} to 1e{limit} in size")
    return point
