"""One cell of a table as an exact number."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from gmpy2 import mpq

from precise_lrt import _limits
from precise_lrt._errors import DataError, ParameterError
from precise_lrt._numerics.arguments import scientific, shown

MISSING = frozenset({"", "na", "n/a", "nan", "-nan", "null", "none", ".", "#n/a", "<na>", "nat"})

_SPACES = " \u00a0\u202f\u2009'’"


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{other}{_SPACES}][0-9]{{3}})+"
    digits = rf"(?:(?:{grouped}|[0-9]+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+)"
    return re.compile(rf"[+-]?{digits}(?:[eE][+-]?[0-9]{{1,9}})?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PLAIN = {".": str.maketrans("", "", "," + _SPACES), ",": str.maketrans(",", ".", "." + _SPACES)}
# The sign before the imaginary part is the last that does not follow an exponent's e.
_COMPLEX = re.compile(r"(.*?)([+-]?(?:[0-9.,]+(?:[eE][+-]?[0-9]+)?)?)\*?(?:[ijIJ]|im)")


class Complex(NamedTuple):
    real: mpq
    imag: mpq


def is_missing(cell: Any) -> bool:
    if isinstance(cell, str):
        return cell.strip().lower() in MISSING
    if isinstance(cell, Decimal):
        return cell.is_nan()
    return cell is None or type(cell).__name__ in ("NAType", "MaskedConstant") or bool(cell != cell)


def plain_decimal(text: str, mark: str) -> str | None:
    """A real number written with this decimal mark and any digit grouping, as Python writes it."""
    text = text.strip().replace("−", "-")
    if len(text) <= _limits.MAX_DIGITS and _PATTERNS[mark].fullmatch(text):
        return text.translate(_TO_PLAIN[mark])
    return None


def _parts(text: str, mark: str) -> tuple[str, ...] | None:
    if real := plain_decimal(text, mark):
        return (real,)
    squeezed = "".join(text.replace("−", "-").split()).removeprefix("(").removesuffix(")")
    if len(squeezed) > 2 * _limits.MAX_DATA_DIGITS or not squeezed.endswith(tuple("ijIJm")):
        return None
    match = _COMPLEX.fullmatch(squeezed)
    # A lone i or j is a label, not a number.
    if (
        not match
        or not re.search("[0-9]", squeezed)
        or (match[1] and match[2][:1] not in tuple("+-"))
    ):
        return None
    coefficient = match[2] + "1" * (match[2] in ("+", "-"))
    real, imaginary = plain_decimal(match[1] or "0", mark), plain_decimal(coefficient, mark)
    return (real, imaginary) if real and imaginary else None


def marks_that_fit(text: str) -> set[str]:
    """The decimal marks under which this is a number."""
    return {mark for mark in _PATTERNS if _parts(text, mark)}


def decimal_mark(cells: Iterable[str], usual: str | None) -> str | None:
    """The mark that the cells prove, else the usual one for such a file, else None."""
    votes = [marks.pop() for cell in cells if len(marks := marks_that_fit(cell)) == 1]
    return max(".,", key=votes.count) if votes else usual


def _bounded(value: Any) -> mpq:
    number, limit = scientific(value, "a value"), _limits.MAX_DATA_DIGITS
    if number.expandable:
        exact = number.expand()
        if max(exact.numerator.bit_length(), exact.denominator.bit_length()) <= 3.33 * limit:
            return exact
    raise DataError(f"{shown(value)} is past the limit of {limit:,} digits")


def cell_number(cell: Any, mark: str | None) -> mpq | Complex:
    """The exact value of a cell that is not missing. Without a mark, it must be unambiguous."""
    if not isinstance(cell, str):
        try:
            if (
                isinstance(cell, complex)
                or hasattr(cell, "_mpc_")
                or type(cell).__name__.startswith(("complex", "mpc"))
            ):
                return Complex(_bounded(cell.real), _bounded(cell.imag))
            return _bounded(cell)
        except ParameterError:
            raise DataError(f"{shown(cell)} is not a finite number") from None
    readings = {parts for candidate in mark or ".," if (parts := _parts(cell, candidate))}
    if not readings:
        hint = f" with the decimal mark {mark!r} of the other cells" if marks_that_fit(cell) else ""
        raise DataError(f"{shown(cell)} is not a number{hint}")
    if len(readings) > 1:
        raise DataError(
            f"{shown(cell)} is ambiguous: the mark may be decimal or group thousands; "
            "give --decimal . or --decimal ,"
        )
    values = [_bounded(part) for part in readings.pop()]
    return Complex(*values) if len(values) == 2 else values[0]
