"""The syntax of a cell: whether it is missing, text or a number, and its exact value."""

import numbers
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal
from enum import Enum
from functools import lru_cache
from typing import Any, NamedTuple

from gmpy2 import mpq

from precise_lrt._common import limits
from precise_lrt._common.numbers.arguments import is_masked, scientific, short_repr
from precise_lrt._errors import DataError, ParameterError

#: Replaces a cell that holds one of the user's own codes for a missing value.
DECLARED_MISSING = "#N/A"
#: Replaces a workbook's formula that was saved without its value.
UNSAVED_FORMULA = "=formula()"

_STATA_CODES = {f".{letter}" for letter in "_abcdefghijklmnopqrstuvwxyz"}
_MISSING = frozenset(
    {"", "na", "n/a", "nan", "-nan", "null", "none", ".", "#n/a", "<na>", "nat", "#null!", "\\n"}
    | _STATA_CODES
)
# SPSS and Stata store a missing value as a huge number. The fast paths leave every number with
# Stata's exponent, or with a three-digit exponent, to `is_missing`.
STATA_EXPONENT = 38
_MISSING_NUMBER = re.compile(
    rf"-1[.,]797\d*e\+?308|(8[.,]9[89]|9[.,]0)\d*e\+?307|1[.,]7014\d*e\+?{STATA_EXPONENT}"
)
_BROKEN = re.compile(r"#(DIV/0!|[A-ZÄÖÜ]+[!?]|#{2,})|Err:\d+|=.*[\d)\"]|(?i:[+-]?(inf(inity)?|∞))")
# Accountants put a negative number in parentheses. A single digit there is more often a column's
# number.
_IN_PARENTHESES = re.compile(r"\W? ?\(\W?[\d.,]{2,}%?\)")
TRUTH_VALUES = {"true": 1, "false": 0}

_SPACES = " \u00a0\u202f\u2009'’"
_CURRENCY = "[$€£¥₹₩₽₺₪฿¢]"
_UNIT_BEFORE = re.compile(rf"([+−-]?)\s*({_CURRENCY})\s*(.+)")
_UNIT_AFTER = re.compile(rf"(.*\S)\s*([%‰]|{_CURRENCY})")


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{other}{_SPACES}][0-9]{{3}})+"
    digits = rf"(?:(?:{grouped}|[0-9]+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+)"
    # Fortran's D needs a mark or a sign, or labels such as 1D3 would be numbers.
    fortran = rf"{digits}[dD][+-]|[0-9]*[{mark}][0-9]+[dD]"
    return re.compile(rf"[+-]?(?:{digits}(?:[eE][+-]?[0-9]{{1,9}})?|(?:{fortran})[0-9]{{1,9}})")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
#: Matches nearly every numeric cell: a decimal without digit grouping. The groups are its mark, its
#: decimals and its exponent.
SIMPLE = re.compile(
    rf"-?[0-9]{{1,40}}(?:([.,])([0-9]{{1,40}}))?(?:[eE](?!\+?{STATA_EXPONENT})([+-]?[0-9]{{1,2}}))?"
)
_TO_PLAIN = {
    ".": str.maketrans("dD", "ee", "," + _SPACES),
    ",": str.maketrans(",dD", ".ee", "." + _SPACES),
}
# The sign before the imaginary part is the last that does not follow an exponent's e.
_COMPLEX = re.compile(r"(.*?)([+-]?(?:[0-9.,]+(?:[eE][+-]?[0-9]+)?)?)\*?(?:[ijIJ]|im)")


class Complex(NamedTuple):
    real: mpq
    imag: mpq


class Kind(Enum):
    MISSING = "missing"
    #: A number or a truth value, or a formula or error code that stands in place of one.
    NUMBER = "number"
    TEXT = "text"


@lru_cache(maxsize=1 << 15)
def kind(cell: str) -> Kind:
    if SIMPLE.fullmatch(cell):
        return Kind.NUMBER
    if is_missing(cell):
        return Kind.MISSING
    is_number = marks_that_fit(cell) or cell.lower() in TRUTH_VALUES or is_broken(cell)
    return Kind.NUMBER if is_number or _IN_PARENTHESES.fullmatch(cell) else Kind.TEXT


def is_broken(cell: str) -> bool:
    """Whether the cell is a formula, a spreadsheet's error code or an infinity."""
    return len(cell) < 200 and bool(_BROKEN.fullmatch(cell)) and not is_missing(cell)


def is_missing(cell: Any) -> bool:
    """Whether a cell in a numeric column is missing. Group labels have a stricter rule."""
    if isinstance(cell, str):
        text = cell.strip().lower()
        return text in _MISSING or bool(_MISSING_NUMBER.fullmatch(text))
    if isinstance(cell, Decimal):
        return cell.is_nan()
    if cell is None or type(cell).__name__ == "NAType" or is_masked(cell):
        return True
    # An Arrow scalar says for itself whether it is null.
    return getattr(cell, "is_valid", True) is False or bool(cell != cell)


def plain_decimal(text: str, mark: str) -> str | None:
    """Rewrite a real number with this decimal mark in Python's syntax, or return None."""
    text = text.strip().replace("−", "-")
    if len(text) <= limits.MAX_DIGITS and _PATTERNS[mark].fullmatch(text):
        return text.translate(_TO_PLAIN[mark])
    return None


def split_unit(text: str) -> tuple[str, str]:
    """The text without its percent or currency sign, and that sign."""
    if len(text) < 100:
        if match := _UNIT_BEFORE.fullmatch(text.strip()):
            return match[1] + match[3], match[2]
        if match := _UNIT_AFTER.fullmatch(text.strip()):
            return match[1], match[2]
    return text, ""


def parts(text: str, mark: str) -> tuple[str, ...] | None:
    """A real number, or the two parts of a complex one, in Python's syntax. Otherwise None."""
    if (simple := SIMPLE.fullmatch(text)) and simple[1] in (mark, None):
        return (text.replace(",", "."),)
    if real := plain_decimal(text, mark) or plain_decimal(split_unit(text)[0], mark):
        return (real,)
    squeezed = "".join(text.replace("−", "-").split()).removeprefix("(").removesuffix(")")
    if len(squeezed) > 2 * limits.MAX_DATA_DIGITS or not squeezed.endswith(tuple("ijIJm")):
        return None
    match = _COMPLEX.fullmatch(squeezed)
    # A lone i or j is a label, not a number.
    if not match or not re.search("[0-9]", squeezed):
        return None
    if match[1] and not match[2].startswith(("+", "-")):
        return None
    coefficient = match[2] + ("1" if match[2] in ("+", "-") else "")
    real, imaginary = plain_decimal(match[1] or "0", mark), plain_decimal(coefficient, mark)
    return (real, imaginary) if real and imaginary else None


def marks_that_fit(text: str) -> set[str]:
    """The decimal marks with which this text is a valid number."""
    # Only a group of three digits could be thousands.
    if (simple := SIMPLE.fullmatch(text)) and simple[1] and len(simple[2]) != 3:
        return {simple[1]}
    return {mark for mark in _PATTERNS if parts(text, mark)}


def evident_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that most cells show beyond doubt. 1.5 shows one, but 1.500 does not."""
    marked, votes = [cell for cell in cells if "." in cell or "," in cell], {".": 0, ",": 0}
    for cell in marked:
        if len(marks := marks_that_fit(cell)) == 1:
            votes[mark := marks.pop()] += 1
            if 2 * votes[mark] > len(marked):
                break
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def assumed_mark(cells: Sequence[str], delimiter: str | None) -> str | None:
    """The usual decimal mark for a file whose cells show none, or None if that would be a guess."""
    signs = Counter(re.sub("[^.,]+", "", cell) for cell in cells if not is_missing(cell))
    if delimiter in (None, ",", " ") or (not signs[""] and 2 * signs["."] > signs.total()):
        return "."
    return "," if delimiter == ";" and not any("." in cell for cell in cells) else None


def _bounded(value: Any) -> mpq:
    number, limit = scientific(value, "a value"), limits.MAX_DATA_DIGITS
    if number.expandable:
        exact = number.expand()
        if max(exact.numerator.bit_length(), exact.denominator.bit_length()) <= 3.33 * limit:
            return exact
    raise DataError(f"{short_repr(value)} is past the limit of {limit:,} digits")


def is_complex_object(cell: Any) -> bool:
    is_complex = isinstance(cell, numbers.Complex) and not isinstance(cell, numbers.Real)
    return is_complex or hasattr(cell, "_mpc_")


def is_boolean(cell: Any) -> bool:
    return type(cell).__name__ in ("bool", "bool_")


def cell_number(cell: Any, mark: str | None) -> mpq | Complex:
    """The exact value of a cell that is not missing. Without a mark, it must be unambiguous."""
    if isinstance(cell, Complex):
        return cell
    if not isinstance(cell, str):
        try:
            if is_complex_object(cell):
                return Complex(_bounded(cell.real), _bounded(cell.imag))
            return mpq(int(cell)) if is_boolean(cell) else _bounded(cell)
        except ParameterError:
            raise DataError(f"{short_repr(cell)} is not a finite number") from None
    if cell.lower() in TRUTH_VALUES:
        return mpq(TRUTH_VALUES[cell.lower()])
    readings = {found for candidate in mark or ".," if (found := parts(cell, candidate))}
    if not readings:
        raise DataError(why_not_a_number(cell, mark))
    if len(readings) > 1:
        raise DataError(
            f"{short_repr(cell)} is ambiguous: the mark may be decimal or group thousands; "
            "name the file's decimal mark with --decimal"
        )
    values = [_bounded(part) for part in readings.pop()]
    return Complex(*values) if len(values) == 2 else values[0]


def why_not_a_number(cell: str, mark: str | None) -> str:
    if cell == UNSAVED_FORMULA:
        return "the formula has no saved value; open the workbook in a spreadsheet and save it"
    if cell.startswith("="):
        return f"{short_repr(cell)} is a formula, not its value"
    if re.fullmatch(r"\(\d\)", cell) or _IN_PARENTHESES.fullmatch(cell):
        return (
            f"{short_repr(cell)} is in parentheses; if it is negative, write it with a minus sign"
        )
    hint = f" with the decimal mark {mark!r} of the other cells" if marks_that_fit(cell) else ""
    return f"{short_repr(cell)} is not a number{hint}"
