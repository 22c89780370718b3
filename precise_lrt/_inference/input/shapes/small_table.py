"""A small table of numbers in a file, such as a matrix or planned means, read whole.

The rules for data do not apply: they would take means such as 1, 2, 3 for a count of the rows.
"""

from collections.abc import Sequence
from itertools import islice, product
from typing import Any, NamedTuple

from precise_lrt._common import limits
from precise_lrt._errors import DataError
from precise_lrt._inference.input.cells.syntax import (
    Kind,
    assumed_mark,
    cell_number,
    evident_mark,
    kind,
)
from precise_lrt._inference.input.formats.containers import open_binary
from precise_lrt._inference.input.formats.opening import open_rows
from precise_lrt._inference.input.formats.rows import Row, rows_of
from precise_lrt._inference.input.formats.used_lines import UsedLines
from precise_lrt._inference.input.layout.table import without_footer
from precise_lrt._inference.input.options import DataFile

DASHES = frozenset({"-", "--", "–", "—", "−"})
_MOST_TITLES = 200


def filled(cells: Sequence[str]) -> list[str]:
    return [cell for cell in cells if cell not in DASHES and kind(cell) is not Kind.MISSING]


def has_numbers(cells: Sequence[str]) -> bool:
    return Kind.NUMBER in map(kind, cells)


class SmallTable(NamedTuple):
    #: The rows that are neither blank nor comments.
    rows: list[Row]
    file: DataFile
    delimiter: str | None
    notes: list[str]

    def numbers(self, body: Sequence[Row]) -> list[list[Any]]:
        """The exact values of each row's filled cells. A note records which lines were used."""
        texts = [cell for _, cells in body for cell in filled(cells)]
        delimiter = self.delimiter if any("," in text for text in texts) else None
        mark = self.file.decimal or evident_mark(texts) or assumed_mark(texts, delimiter)
        values = []
        for line, cells in body:
            try:
                values.append([cell_number(cell, mark) for cell in filled(cells)])
            except DataError as error:
                raise DataError(f"line {line}: {error}") from None
        (used := UsedLines()).add([line for line, _ in body])
        self.notes.append(used.note())
        return values


def read_small_table(file: DataFile, most_rows: int, notes: list[str]) -> SmallTable:
    with open_binary(file.path) as binary, open_rows(binary, file) as source:
        every = (
            row for block in without_footer(source, file.skip_footer) for row in rows_of(block)
        )
        rows = list(islice((row for row in every if row[1]), most_rows + _MOST_TITLES + 1))
    widest = max((len(cells) for _, cells in rows), default=0)
    if widest > 2 * limits.MAX_VARIABLES or len(rows) > most_rows + _MOST_TITLES:
        raise DataError(
            f"a matrix may have at most {most_rows} rows and {limits.MAX_VARIABLES} columns"
        )
    notes += source.notes
    for (_, cells), (k, own) in product(rows[1:], enumerate(source.declared or ())):
        cells[k] = own.get("value_labels", {}).get(cells[k], cells[k])
    rows = [
        row for row in rows if not row[1][0].startswith("#") or kind(row[1][0]) is not Kind.TEXT
    ]
    return SmallTable(rows, file, source.delimiter, notes)
