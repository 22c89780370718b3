"""A column's cells as exact numbers, a chunk at a time."""

import math
import re
from collections.abc import Sequence
from itertools import filterfalse, islice
from typing import TYPE_CHECKING, Any, NamedTuple

from gmpy2 import mpq

from precise_lrt._errors import DataError
from precise_lrt._input import acceleration
from precise_lrt._input.cells import Complex, Kind, cell_number, is_missing, kind, split_unit
from precise_lrt._input.table import Table
from precise_lrt._numerics.arguments import is_sequence, shown

if TYPE_CHECKING:
    from precise_lrt._input.decimal_arrays import TextColumn
    from precise_lrt._input.slabs import SlabColumn

# Not with the exponent of 1.7014e+38, Stata's missing value.
_PLAIN_COLUMN = re.compile(
    r"(?:-?[0-9]{1,40}(?:\.[0-9]{1,40})?(?:[eE](?!\+?38)[+-]?[0-9]{1,2})?\n)*"
)
TRUTH_VALUES = {"true": 1, "false": 0}
RATIO_SIGNS = ("%", "‰")


class Values(NamedTuple):
    """A missing cell is read as 0, and its place listed."""

    real: Sequence[mpq]
    imaginary: Sequence[mpq] | None
    missing: list[int]


class Numbers:
    """Reads one column, and keeps what can be judged only when all of it has been seen."""

    def __init__(self, table: Table, position: int, mark: str | None) -> None:
        self._table, self._mark = table, mark
        self.column = table.columns[position]
        self._count = self._complex_count = 0
        self._has_both_parts = self._is_typed_complex = False
        #: Where the first complex cell is, and what it holds.
        self.first_complex = ""
        self._units: dict[str, int] = {}

    @property
    def unit(self) -> str:
        """The percent or currency sign of its cells, if any."""
        return max(self._units, default="")

    @property
    def is_surely_complex(self) -> bool:
        """In text, an i after a number here and there is more likely a slip of the hand."""
        is_usual = self._has_both_parts and 2 * self._complex_count >= self._count
        return self._is_typed_complex or is_usual

    def read(self, cells: Any, numbers: Sequence[int]) -> Values:
        """`cells` are Python's values, a NumPy array or a slab's column."""
        if hasattr(cells, "slab"):
            return self._of_text(cells, numbers)
        if acceleration.is_worthwhile(len(cells)):
            if not hasattr(cells, "dtype") and set(map(type, cells)) == {str}:
                from precise_lrt._input.decimal_arrays import TextColumn

                return self._of_text(TextColumn(cells), numbers)
            if found := self._of_array(cells, numbers):
                return found
        return self._one_by_one(acceleration.listed(cells), numbers)

    def _of_array(self, cells: Any, numbers: Sequence[int]) -> Values | None:
        is_array = hasattr(cells, "dtype")
        if not is_array and not _are_floats_or_short_integers(cells):
            return None
        from precise_lrt._input import packed

        if not (parts := packed.of_array(cells)):
            return None
        values = Values(*parts)
        self._count += len(cells) - len(values.missing)
        if is_array and cells.dtype.kind == "c":
            # The first value shows that the column is complex.
            present = filterfalse(set(values.missing).__contains__, range(len(cells)))
            for first in islice(present, 1):
                self._number(complex(cells[first]), numbers[first])
        return values

    def _of_text(self, column: "SlabColumn | TextColumn", numbers: Sequence[int]) -> Values:
        decimals, places, others = column.split(self._mark)
        if not all(map(is_missing, set(others))) or (packed := decimals.packed()) is None:
            return self._one_by_one(column.tolist(), numbers)
        if len(places) < len(numbers):
            self._count += len(numbers) - len(places)
            self._see_unit("", numbers[int(decimals.is_plain.argmax())])
        return Values(packed, None, places)

    def _one_by_one(self, cells: Sequence[Any], numbers: Sequence[int]) -> Values:
        if plain := self._plain(cells):
            self._count += len(cells)
            if isinstance(cells[0], str):
                self._see_unit("", numbers[0])
            return Values(plain, None, [])
        values: list[Any] = []
        missing = []
        for index, cell in enumerate(cells):
            if not is_sequence(cell) and is_missing(cell):
                missing.append(index)
                values.append(mpq(0))
            else:
                values.append(self._number(cell, numbers[index]))
        self._count += len(cells) - len(missing)
        if not any(isinstance(value, Complex) for value in values):
            return Values(values, None, missing)
        pairs = [value if isinstance(value, Complex) else (value, mpq(0)) for value in values]
        return Values([real for real, _ in pairs], [imaginary for _, imaginary in pairs], missing)

    def _plain(self, cells: Sequence[Any]) -> list[mpq] | None:
        """Plain floats or decimals, read without a Python call for each cell."""
        types = set(map(type, cells))
        if types == {float} and math.isfinite(sum(cells)):
            return list(map(mpq, cells))
        if types == {str} and self._mark:
            text = "\n".join(cells) + "\n"
            if self._mark == ",":
                text = "" if "." in text else text.replace(",", ".")
            if text.count("\n") == len(cells) and _PLAIN_COLUMN.fullmatch(text):
                return list(map(mpq, text.split()))
        return None

    def _where(self, number: int) -> str:
        return f"{self._table.row_word} {number}, column {self.column.name!r}"

    def _number(self, cell: Any, number: int) -> mpq | Complex:
        is_text = isinstance(cell, str)
        if is_text and cell.lower() in TRUTH_VALUES:
            return mpq(TRUTH_VALUES[cell.lower()])
        try:
            if is_sequence(cell):
                raise DataError(f"{shown(cell)} is not a number")
            value = cell_number(cell, self._mark)
        except DataError as error:
            is_code = self._table.is_file and kind(cell) is Kind.TEXT and not re.search(r"\d", cell)
            advice = "; if it marks a missing value, name it with --missing" * is_code
            raise DataError(f"{self._where(number)}: {error}{advice}") from None
        if is_text:
            self._see_unit(split_unit(cell)[1], number)
        if isinstance(value, Complex):
            self._complex_count += 1
            self._is_typed_complex |= not is_text
            self._has_both_parts |= is_text and bool(re.search(r"[\d.]\s*[+−-]", cell))
            self.first_complex = self.first_complex or f"{self._where(number)}: {shown(cell)}"
        return value

    def _see_unit(self, unit: str, number: int) -> None:
        """Accounts give the currency on some rows only, but 5% beside 5 is in doubt."""
        if unit in self._units:
            return
        for other, seen in self._units.items():
            if (unit and other) or unit in RATIO_SIGNS or other in RATIO_SIGNS:
                raise DataError(
                    f"{self._where(number)}: the value has {unit or 'no sign'}, but that on "
                    f"{self._table.row_word} {seen} has {other or 'none'}; write them in one unit"
                )
        self._units[unit] = number


def _are_floats_or_short_integers(cells: Sequence[Any]) -> bool:
    types = set(map(type, cells))
    return types == {float} or (types <= {int, float} and all(abs(x) < 2**53 for x in cells))
