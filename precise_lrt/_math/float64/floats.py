"""Users' arrays as NumPy arrays, with no number rounded on the way."""

import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

from precise_lrt._common.numbers.arguments import short_repr
from precise_lrt._errors import ParameterError

Floats = NDArray[np.float64]

EPSILON = 2.0**-52
_LARGEST_EXACT_INTEGER = 2**53


def numeric_array(given: Any, name: str, kinds: str = "iuf") -> NDArray[Any]:
    """The argument as an array, without a copy if possible. A masked array loses its mask.

    Numbers for which NumPy has no type, and integers too long for a float, stay Python objects.
    """
    try:
        array = np.asarray(given)
        # NumPy rounds the whole numbers of a list that also has floats.
        may_round = array.dtype.kind in ("iufc" if isinstance(given, list | tuple) else "iu")
        if may_round and array.size and np.any(abs(array) >= _LARGEST_EXACT_INTEGER):
            entries = np.asarray(given, dtype=object)
            if any(isinstance(x, numbers.Integral) for x in entries.flat):
                return entries
    except (TypeError, ValueError):
        array = np.asarray("")
    if array.dtype == object:
        kind = complex if "c" in kinds else float
        is_numeric = all(_is_number(x, kind) for x in array.flat)
    else:
        is_numeric = array.dtype.kind in kinds
    if not is_numeric:
        what = "numbers" if "c" in kinds else "real numbers"
        raise ParameterError(f"{name} must be an array of {what}, not {short_repr(given)}")
    return array


def _is_number(value: Any, kind: type) -> bool:
    try:
        kind(0 if value is None else value)
    except OverflowError:
        return True
    except (TypeError, ValueError):
        return False
    return not isinstance(value, str | bytes)


def is_wider_than_float(array: NDArray[Any]) -> bool:
    is_float = array.dtype.kind in "fc"
    return bool(array.dtype == object or (is_float and np.finfo(array.dtype).eps < EPSILON))


def as_floats(array: NDArray[Any], name: str) -> NDArray[Any]:
    """Round an array of a wider type to float64 or complex128. Refuse an entry out of range."""
    try:
        with np.errstate(all="ignore"):
            rounded = array.astype(complex)
            size = np.maximum(abs(rounded.real), abs(rounded.imag))
            extreme = (size < np.finfo(float).tiny) | np.isinf(size)
            fits = bool(np.all(rounded[extreme] == array[extreme]))
    except OverflowError:
        fits = False
    if not fits:
        raise ParameterError(f"{name} has a number beyond the range of float64; change its units")
    return rounded if np.any(rounded.imag[~np.isnan(rounded.real)]) else rounded.real
