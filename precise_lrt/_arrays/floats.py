"""Users' arrays in and out, a cache-sized piece at a time."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from precise_lrt._errors import ParameterError
from precise_lrt._numerics.arguments import shown

Floats = NDArray[np.float64]

EPSILON = 2.0**-52
_PIECE = 1 << 14


def numeric_array(given: Any, name: str, kinds: str = "iuf") -> NDArray[Any]:
    """Without a copy where that can be. Of a masked array, these are the data under the mask."""
    try:
        array = np.asarray(given)
        if array.dtype == object and not any(isinstance(x, str | bytes) for x in array.flat):
            array = array.astype(complex if "c" in kinds else float)
            array = array if np.any(array.imag) else array.real
    except (TypeError, ValueError, OverflowError):
        array = np.asarray("")
    if array.dtype.kind not in kinds:
        what = "numbers" if "c" in kinds else "real numbers"
        raise ParameterError(f"{name} must be an array of {what}, not {shown(given)}")
    return array


def elementwise(function: Callable[[Floats], Floats], given: Any, name: str) -> Any:
    """The shape and any mask are kept, and a scalar gives a scalar."""
    operands: list[Any] = [numeric_array(given, name), None]
    is_masked = isinstance(given, np.ma.MaskedArray)
    if is_masked:
        operands.append(np.ma.getmaskarray(given))
    pieces = np.nditer(
        operands,
        ["external_loop", "buffered", "zerosize_ok"],
        op_dtypes=[float, float, bool][: len(operands)],
        casting="same_kind",
        buffersize=_PIECE,
    )
    with pieces, np.errstate(all="ignore"):
        for piece, target, *mask in pieces:
            target[...] = function(np.where(mask[0], np.nan, piece) if mask else piece)
        result = pieces.operands[1]
    return (np.ma.MaskedArray(result, operands[2].copy()) if is_masked else result)[()]
