"""Estimating the precision to which a column of numbers was rounded."""

import struct
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from gmpy2 import mpq

from precise_lrt._common.numbers.arguments import python_scalar
from precise_lrt._inference.input.cells.syntax import is_complex_object, is_missing, parts

_EXAMINED = 24
# For each precision of float, the relative error of a short calculation: a few units in the last
# place.
_RELATIVE_ERRORS = {53: mpq(1, 2**48), 24: mpq(1, 2**21), 11: mpq(1, 2**10)}
_DIGITS_OF_A_FLOAT = range(15, 20)


class Rounding(NamedTuple):
    """How a column was rounded. For integers and fractions, which are exact, both errors are 0."""

    #: The relative error of floating-point arithmetic.
    relative: mpq = mpq(0)
    #: The variance of rounding to the decimals shown.
    printed: mpq = mpq(0)
    is_whole: bool = False
    #: For a combination of columns, the variance that it has from their floating-point errors.
    inherited: mpq = mpq(0)


def rounding_of(cells: Iterable[Any], float_bits: int, mark: str) -> Rounding:
    """Estimate the rounding from the first distinct cells, with a float as its shortest decimal."""
    distinct: set[Any] = set()
    given = []
    for part in (part for cell in cells for part in _parts(cell, mark) if part not in distinct):
        if isinstance(part, float) and float(f"{part:.15g}") != part and not _is_single(part):
            return Rounding(_RELATIVE_ERRORS[float_bits])  # It has all the digits of a float.
        distinct.add(part)
        given += [] if _is_whole(part) else [part]
        if len(given) == _EXAMINED:
            break
    if not given:
        return Rounding(is_whole=bool(distinct))
    has_floats = any(isinstance(part, float) for part in given)
    shapes = [Decimal(str(part)).as_tuple() for part in given]
    digits = max(len(shape.digits) for shape in shapes)
    finest = min(int(shape.exponent) for shape in shapes)
    # Either the decimal places or the significant digits are fixed, and the other varies.
    exponents = [max(finest, int(s.exponent) + len(s.digits) - digits) for s in shapes]
    printed = sum(mpq(100) ** exponent for exponent in exponents) / (12 * len(exponents))
    is_float = has_floats or float_bits < 53 or digits in _DIGITS_OF_A_FLOAT
    if len(given) > 5 and digits > 12 and all(_is_single(float(part)) for part in given):
        float_bits = min(float_bits, 24)  # Widened from single precision.
    return Rounding(_RELATIVE_ERRORS[float_bits] if is_float else mpq(0), printed)


def _parts(cell: Any, mark: str) -> list[float | int | Decimal]:
    cell = python_scalar(cell)
    if isinstance(cell, float | int):
        return [cell] if cell - cell == 0 else []
    if isinstance(cell, str):
        numbers = [] if is_missing(cell) else map(Decimal, parts(cell, mark) or ())
        return [number for number in numbers if abs(number.adjusted()) < 2000]
    if is_complex_object(cell):
        return _parts(cell.real, mark) + _parts(cell.imag, mark)
    return [cell] if isinstance(cell, Decimal) and cell.is_finite() else []


def _is_whole(number: float | int | Decimal) -> bool:
    if isinstance(number, float):
        return number.is_integer() and abs(number) < 2**53
    # 1.23457e+09 was rounded.
    return isinstance(number, int) or (
        number == number.to_integral_value() and int(number.as_tuple().exponent) <= 0
    )


def _is_single(number: float) -> bool:
    return abs(number) < 3e38 and struct.unpack("f", struct.pack("f", number))[0] == number
