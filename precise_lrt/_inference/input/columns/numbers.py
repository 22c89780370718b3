"""Reading a column's cells as exact numbers, one chunk at a time."""

import math
import re
from collections.abc import Sequence
from statistics import median
from typing import TYPE_CHECKING, Any, NamedTuple

from gmpy2 import mpq, sign

from precise_lrt._common import acceleration
from precise_lrt._common.acceleration import is_text_column
from precise_lrt._common.containers import is_sequence
from precise_lrt._common.notes import WARNING
from precise_lrt._common.numbers.arguments import short_repr
from precise_lrt._errors import DataError
from precise_lrt._inference.input.cells import syntax
from precise_lrt._inference.input.cells.rough import LARGEST, rough_value
from precise_lrt._inference.input.cells.syntax import Complex, Kind, is_missing
from precise_lrt._inference.input.columns.table import ColumnTable

if TYPE_CHECKING:
    from precise_lrt._inference.input.cells.decimal_arrays import TextColumn

_PLAIN_COLUMN = re.compile(rf"(?:{syntax.SIMPLE.pattern}\n)*")
RATIO_SIGNS = ("%", "‰")
# A number read with the wrong decimal mark is 1,000 times too large, so a gap of 100 times is
# suspicious.
_GROUPING_GAP = 100


class Values(NamedTuple):
    """A chunk of one column, as exact rationals or floats. A missing cell is 0, and is listed."""

    real: Sequence[mpq]
    imaginary: Sequence[mpq] | None
    missing: list[int]


def as_floats(values: Any, rows: Sequence[int]) -> Any:
    """Some rows of a list or a `PackedColumn` as floats, in a list or an array respectively."""
    if isinstance(values, list):
        return [float(x) if abs(x := values[k]) < LARGEST else LARGEST * sign(x) for k in rows]
    return values.rough(slice(None) if rows == range(len(values)) else rows).clip(-LARGEST, LARGEST)


class NumberReader:
    """Reads one column, and collects what is needed for checks on the column as a whole."""

    def __init__(self, table: ColumnTable, position: int) -> None:
        self._table, self._decimal, self.column = table, table.decimal, table.columns[position]
        self._count = self._complex_count = 0
        self._has_both_parts = self._is_typed_complex = False
        #: Where the first complex cell is, and what it holds.
        self.first_complex = ""
        self._texts = [cell for cell in self.column.sample if isinstance(cell, str)]
        self._units: dict[str, int] = {}
        # The cells such as 1,234 that were read as thousands, by line.
        self._grouped: dict[int, tuple[mpq, str]] = {}

    @property
    def unit(self) -> str:
        """The percent or currency sign of its cells, if any."""
        return max(self._units, default="")

    @property
    def is_surely_complex(self) -> bool:
        """Whether the column is clearly complex. In text, an occasional i is more likely a typo."""
        is_usual = self._has_both_parts and 2 * self._complex_count >= self._count
        return self._is_typed_complex or is_usual

    def read(self, cells: Any, lines: Sequence[int]) -> Values:
        """`cells` are Python's values, a NumPy array or a `TextColumn`."""
        values = self._read_in_bulk(cells, lines)
        if values is None:
            values = self._one_by_one(acceleration.as_list(cells), lines)
        self._count += len(lines) - len(values.missing)
        return values

    def _read_in_bulk(self, cells: Any, lines: Sequence[int]) -> Values | None:
        """Read plain floats or decimals without a Python call for each cell, or return None."""
        if is_text_column(cells):
            return self._of_text(cells, lines)
        is_array = hasattr(cells, "dtype")
        if not acceleration.is_worthwhile(len(cells), is_array):
            return self._without_numpy(acceleration.as_list(cells), lines)
        from precise_lrt._inference.input.cells import decimal_arrays, packed

        if (types := {float} if is_array else set(map(type, cells))) == {str}:
            return self._of_text(decimal_arrays.TextColumn.of(cells), lines)
        is_plain = types == {float} or (types <= {int, float} and max(map(abs, cells)) < 2**53)
        if not is_plain or not (parts := packed.of_array(cells)):
            return None
        if is_array and cells.dtype.kind == "c":
            self._is_typed_complex = True
            self.first_complex = f"column {self.column.name!r}"
        return Values(*parts)

    def _of_text(self, column: "TextColumn", lines: Sequence[int]) -> Values | None:
        decimals, places, others = column.split(self._decimal.mark)
        if not all(map(is_missing, set(others))) or (packed := decimals.packed()) is None:
            return None
        if len(places) < len(lines):
            self._check_unit("", lines[int(decimals.is_plain.argmax())])
        return Values(packed, None, places)

    def _without_numpy(self, cells: Sequence[Any], lines: Sequence[int]) -> Values | None:
        types, mark = set(map(type, cells)), self._decimal.mark
        if types == {float} and math.isfinite(sum(cells)):
            return Values(list(cells), None, [])
        text = "\n".join(cells) + "\n" if types == {str} else ""
        has_other_mark = any(other in text for other in ".," if other != mark)
        if has_other_mark or text.count("\n") != len(cells) or not _PLAIN_COLUMN.fullmatch(text):
            return None
        self._check_unit("", lines[0])
        return Values(list(map(mpq, text.replace(",", ".").split())), None, [])

    def _one_by_one(self, cells: Sequence[Any], lines: Sequence[int]) -> Values:
        values: list[Any] = []
        missing = []
        for index, cell in enumerate(cells):
            if not is_sequence(cell) and is_missing(cell):
                missing.append(index)
                values.append(mpq(0))
            else:
                values.append(self._number(cell, lines[index]))
        if not any(isinstance(value, Complex) for value in values):
            return Values(values, None, missing)
        pairs = [value if isinstance(value, Complex) else (value, mpq(0)) for value in values]
        return Values([real for real, _ in pairs], [imaginary for _, imaginary in pairs], missing)

    def _number(self, cell: Any, line: int) -> mpq | Complex:
        is_text, mark = isinstance(cell, str), self._decimal.mark
        try:
            if is_sequence(cell):
                raise DataError(f"{short_repr(cell)} is not a number")
            value = syntax.cell_number(cell, mark)
        except DataError as error:
            is_text = self._table.is_file and syntax.kind(cell) is Kind.TEXT
            is_word = is_text and not re.search(r"\d", cell)
            advice = "; if it marks a missing value, name it with --missing" if is_word else ""
            raise DataError(f"{self._table.where(line, self.column)}: {error}{advice}") from None
        if is_text:
            self._check_unit(syntax.split_unit(cell)[1], line)
        if isinstance(value, Complex):
            self._complex_count += 1
            self._is_typed_complex |= not is_text
            self._has_both_parts |= is_text and bool(re.search(r"[\d.]\s*[+−-]", cell))
            where = self._table.where(line, self.column)
            self.first_complex = self.first_complex or f"{where}: {short_repr(cell)}"
        elif is_text and {".": ",", ",": "."}.get(mark or "", "\n") in cell:
            if len(syntax.marks_that_fit(cell)) == 1:
                self._decimal.is_sure = True
            elif not (self._decimal.is_sure and self._grouped):
                self._grouped[line] = abs(value), cell
        return value

    def _check_unit(self, unit: str, line: int) -> None:
        """Raise if a column mixes units.

        A currency sign may stand on some rows only, as in accounts. But 5% beside 5 is ambiguous.
        """
        if unit in self._units:
            return
        for other, seen in self._units.items():
            if (unit and other) or unit in RATIO_SIGNS or other in RATIO_SIGNS:
                raise DataError(
                    f"{self._table.where(line, self.column)}: the value has {unit or 'no sign'}, "
                    f"but that on {self._table.row_word} {seen} has {other or 'none'}; write them "
                    "in one unit"
                )
        self._units[unit] = line

    def grouping_remark(self) -> str | None:
        """A note or warning on cells such as 1,234. Call it after reading the whole column."""
        if not self._grouped:
            return self._on_seeming_thousands()
        line, (least, cell) = min(self._grouped.items(), key=lambda item: item[1])
        sign = "," if self._decimal.mark == "." else "."
        reading = f"the {sign!r} in {cell!r} is read as grouping thousands"
        if self._decimal.is_sure:
            return reading
        where = self._table.where(line, self.column)
        others = (rough_value(x, self._decimal.likely) for x in self._texts if sign not in x)
        largest = max(map(abs, filter(None, others)), default=0)
        if 0 < _GROUPING_GAP * largest < least:
            raise DataError(
                f"{where}: {cell!r} is ambiguous: as thousands it is far above the column's other "
                "values; write all numbers alike, and name the file's decimal mark with --decimal"
            )
        return f"{WARNING}{where}: {reading}; if it is the decimal mark, give --decimal {sign}"

    def _on_seeming_thousands(self) -> str | None:
        """A warning on a column in which 1.134 stands beside 855, and may mean 1,134."""
        mark, cells = self._decimal.mark, self._texts
        whole = [int(x) for x in cells if re.fullmatch("[0-9]{1,3}", x)]
        marked = [x for x in cells if mark and re.fullmatch(rf"[1-9][0-9]?[{mark}][0-9]{{3}}", x)]
        # With three decimals, one value in a thousand is whole by chance.
        is_usual = 400 * len(whole) > 4 * len(marked) > 3 * sum(str(mark) in x for x in cells)
        if self._decimal.is_given or not is_usual or median(whole) < 100:
            return None
        return (
            f"{WARNING}column {self.column.name!r} has {marked[0]} beside {max(whole)}; if that "
            f"{mark!r} groups thousands, give --decimal {',' if mark == '.' else '.'}"
        )
