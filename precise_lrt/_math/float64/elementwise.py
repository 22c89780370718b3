"""A function of floats, applied to each number of a user's array, whatever its type."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from precise_lrt._common.numbers import arguments
from precise_lrt._math.float64.floats import Floats, is_wider_than_float, numeric_array

_CHUNK = 1 << 14
_INTERPOLATION_TOLERANCE = 2e-12


def elementwise(
    function: Callable[[Floats], Floats], precise: Callable[[Any], float], given: Any, name: str
) -> Any:
    """Apply `function` to each number. The shape and any mask are kept; a scalar gives a scalar.

    `precise` is the same function of one exact number, for arguments that floats cannot resolve.
    """
    array = numeric_array(given, name)
    mask = np.ma.getmaskarray(given) if isinstance(given, np.ma.MaskedArray) else None
    with np.errstate(all="ignore"):
        if is_wider_than_float(array):
            flat = (array if mask is None else np.where(mask, np.nan, array)).ravel()
            result = _of_wide_numbers(function, precise, flat, name).reshape(array.shape)
        else:
            result = _in_chunks(function, array, mask)
    return (result if mask is None else np.ma.MaskedArray(result, mask.copy()))[()]


def _in_chunks(function: Callable[[Floats], Floats], array: NDArray[Any], mask: Any = None) -> Any:
    """Apply `function` in chunks that fit the processor's cache."""
    operands: list[Any] = [array, None] if mask is None else [array, None, mask]
    pieces = np.nditer(
        operands,
        ["external_loop", "buffered", "zerosize_ok"],
        op_dtypes=[float, float, bool][: len(operands)],
        casting="same_kind",
        buffersize=_CHUNK,
    )
    with pieces:
        for piece, target, *hidden in pieces:
            target[...] = function(np.where(hidden[0], np.nan, piece) if hidden else piece)
        return pieces.operands[1]


def _of_wide_numbers(
    function: Callable[[Floats], Floats],
    precise: Callable[[Any], float],
    numbers: NDArray[Any],
    name: str,
) -> Floats:
    """Evaluate at numbers that have more digits than a float.

    Where the function is nearly linear, interpolate between the floats on either side. Elsewhere
    call `precise`.
    """
    if numbers.dtype == object:
        nearest, beyond, share = np.reshape([_neighbours(x, name) for x in numbers], (-1, 3)).T
    else:
        nearest = numbers.astype(float)
        is_exact = (numbers == nearest) | np.isnan(nearest)
        toward = np.where(is_exact, nearest, np.where(numbers > nearest, np.inf, -np.inf))
        beyond = np.nextafter(nearest, toward)
        share = np.nan_to_num((numbers - nearest) / (beyond - nearest)).astype(float)
    values: Floats = _in_chunks(function, nearest)
    others = _in_chunks(function, beyond)
    change = abs(others - values) / np.maximum(np.minimum(abs(values), abs(others)), 1e-300)
    # The functions are singular only at 0 and, for probabilities and Λ, at 1.
    step = np.fmin(abs(beyond - nearest) / np.minimum(abs(nearest), abs(1 - nearest)), 1)
    differs = (values != others) & ~np.isnan(values) & ~np.isnan(others)
    is_straight = change * np.maximum(change, step) <= _INTERPOLATION_TOLERANCE
    values = np.where(differs | np.isnan(others), values + share * (others - values), values)
    for k in np.flatnonzero(differs & ~is_straight):
        values[k] = precise(numbers[k])
    return values


def _neighbours(value: Any, name: str) -> tuple[float, float, float]:
    """The two floats around a number, the nearer first, and its fraction of the way between."""
    if value is None or value != value:
        return math.nan, math.nan, 0
    if sign := arguments.infinity_sign(value):
        return sign * math.inf, sign * math.inf, 0
    number = arguments.scientific(arguments.evaluate_constant(value), name)
    sign, largest = (1 if number.mantissa > 0 else -1), float(np.finfo(float).max)
    if not number.expandable and number.exponent < 0:
        return 0, sign * math.ulp(0), 0
    if not number.expandable or abs(exact := number.expand()) > largest:
        return sign * largest, sign * math.inf, 0
    if not (excess := exact - mpq(nearest := float(exact))):
        return nearest, nearest, 0
    beyond = math.nextafter(nearest, math.inf if excess > 0 else -math.inf)
    return nearest, beyond, float(excess / mpq(beyond - nearest))
