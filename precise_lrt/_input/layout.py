"""The table in a file's rows: its names, its columns of numbers and their decimal mark."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from precise_lrt._errors import DataError
from precise_lrt._input.cells import decimal_mark, is_missing, marks_that_fit
from precise_lrt._input.header import (
    NUMBER,
    TEXT,
    Head,
    are_row_names,
    column,
    extent,
    is_remark,
    kind,
    padded,
)
from precise_lrt._input.options import ReadOptions
from precise_lrt._input.rows import Row, Rows, normal_name

_SAMPLED_ROWS = 500
_SAMPLED_CELLS = 20_000
_TOTALS = re.compile(r"(grand )?(totals?|sum|mean|average|summe|gesamt):?", re.IGNORECASE)


class Table:
    """Judged from the first rows. `rows` have equal length, and `notes` grows as they are read."""

    def __init__(self, source: Rows, options: ReadOptions, wanted: Sequence[str]) -> None:
        sample = list(islice(source.rows, 40))
        if not sample:
            raise DataError("the file is empty")
        sample += islice(source.rows, min(_SAMPLED_ROWS, _SAMPLED_CELLS // len(sample[-1][1])))
        head = Head(sample)
        at = head.header_index(options.header, wanted)
        top = head.first_data_index(options.header) if at is None else at
        self._sample, self._delimiter = sample[top + (at is not None) :], source.delimiter
        self.notes = list(source.notes)
        if top:
            self.notes.append(f"skipped the title above line {sample[top][0]}")
        if at is None:
            self.notes.append("no header: columns are named by their position")
        header = self._header([] if at is None else sample[at][1], head.width)
        self.names = [name or str(k) for k, name in enumerate(header, 1)]
        #: The columns to use unless told otherwise: not text, row names or padding.
        self.numeric = self._numeric(header)
        self.rows = _body(chain(self._sample, source.rows), len(header), self.notes)

    def _header(self, cells: list[str], width: int) -> list[str]:
        if (
            cells
            and cells[0]
            and extent(cells) == width - 1
            and are_row_names(column(self._sample, 0))
        ):
            cells = ["", *cells]  # R's write.table leaves out the name of the row names.
        return [normal_name(cell) for cell in padded(cells, max(width, extent(cells)))]

    def _numeric(self, header: list[str]) -> list[int]:
        kinds = [set(map(kind, column(self._sample, k))) for k in range(len(header))]
        numeric = [
            k
            for k, name in enumerate(header)
            if NUMBER in kinds[k] or (name and TEXT not in kinds[k])
        ]
        if any(header) and numeric and not any(header[: numeric[0] + 1]):
            if not are_row_names(column(self._sample, numeric[0])):
                raise DataError(
                    "the first column has no name and repeats values; name it or remove it"
                )
            self.notes.append(f"column {numeric.pop(0) + 1} has no name and is taken as row names")
        return numeric

    def decimal_mark(self, columns: Sequence[int]) -> str | None:
        """The mark that these columns prove, or the usual one. None if that would be a guess."""
        cells = [cell for k in columns for cell in column(self._sample, k) if not is_missing(cell)]
        signs = {re.sub("[^.,]", "", cell) for cell in cells}
        usual = "." if self._delimiter in (None, ",", " ") or signs == {"."} else None
        if self._delimiter == ";" and signs - {""} == {","}:
            usual = ","
        mark = decimal_mark(cells, usual)
        other = "," if mark == "." else "."
        if mark and (
            grouped := next((c for c in cells if other in c and len(marks_that_fit(c)) == 2), None)
        ):
            self.notes.append(f"the {other!r} in {grouped!r} is read as grouping thousands")
        return mark


def _body(rows: Iterable[Row], width: int, notes: list[str]) -> Iterator[Row]:
    """Rows padded to the width. Remarks are skipped only below the last row of data."""
    remarks: list[Row] = []
    line, previous, last = 0, list[str](), list[str]()
    for line_read, cells in rows:
        if (len(cells) < 2 or not cells[1]) and is_remark(cells, width):
            remarks.append((line_read, padded(cells, width)))
            continue
        yield from remarks
        remarks.clear()
        if len(cells) != width:
            if extent(cells) > width:
                raise DataError(
                    f"line {line_read} has {extent(cells)} cells, but the table has {width} columns"
                )
            cells = padded(cells, width)
        line, previous, last = line_read, last, cells
        yield line, cells
    if remarks:
        notes.append(f"skipped the text from line {remarks[0][0]} on")
    # A group may be called "total", but then the row before has the same label.
    if any(_TOTALS.fullmatch(cell) and cell not in previous for cell in last):
        raise DataError(f"line {line} looks like a row of totals; remove it")
