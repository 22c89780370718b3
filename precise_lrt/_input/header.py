"""Telling the row of names from titles above it and from data."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from precise_lrt._errors import DataError
from precise_lrt._input.cells import is_missing, marks_that_fit
from precise_lrt._input.rows import Row, normal_name

NUMBER, TEXT, MISSING = "number", "text", "missing"


def kind(cell: str) -> str:
    return MISSING if is_missing(cell) else NUMBER if marks_that_fit(cell) else TEXT


def extent(cells: Sequence[str]) -> int:
    """The length without trailing empty cells."""
    return max((k + 1 for k, cell in enumerate(cells) if cell), default=0)


def padded(cells: list[str], width: int) -> list[str]:
    return (cells + [""] * width)[:width]


def column(rows: Sequence[Row], index: int) -> list[str]:
    return [cells[index] if index < len(cells) else "" for _, cells in rows]


def are_row_names(labels: list[str]) -> bool:
    has_fraction = any(marks_that_fit(label) and not label.isdigit() for label in labels)
    return len(set(labels)) == len(labels) and not has_fraction


def is_remark(cells: list[str], width: int) -> bool:
    """A comment, or a line of text in a table of several columns."""
    if cells[0].startswith("#") and not is_missing(cells[0]):
        return NUMBER not in map(kind, cells[1:])
    return width > 1 and extent(cells) == 1 and kind(cells[0]) == TEXT


def _counts_up(cells: list[str]) -> bool:
    """Like years, doses or pandas' default column names."""
    whole = all(cell.isascii() and cell.isdigit() and len(cell) < 9 for cell in cells)
    return len(cells) > 1 and whole and all(a < b for a, b in pairwise(map(int, cells)))


class Head:
    """The first rows of a file, and the width of the table among them."""

    def __init__(self, rows: list[Row]) -> None:
        self._rows = rows
        extents = Counter(extent(cells) for _, cells in rows)
        self.width = max(extents, key=lambda width: (extents[width], width))
        columns = {k: list(map(kind, column(rows, k))) for k in range(self.width)}
        self._numeric = [
            k
            for k, kinds in columns.items()
            if kinds.count(NUMBER) >= max(kinds.count(TEXT) - 1, 1)
        ]
        if not self._numeric and len(rows) == 1:
            raise DataError("the file has no rows of data")
        if not self._numeric:
            raise DataError(
                "the file has no column of numbers; if the delimiter is unusual, give --delimiter"
            )
        # For each row, the kinds of cell that it has in the columns of numbers.
        self._kinds = [{columns[k][row] for k in self._numeric} for row in range(len(rows))]

    def header_index(self, stated: bool | None, wanted: Sequence[str]) -> int | None:
        """The fullest row of text above the first row of numbers, or that row if it is names."""
        if stated is False:
            return None
        candidates, first = {}, None
        for k, (_, cells) in enumerate(self._rows):
            filled = [normal_name(cell) for cell in cells if cell]
            if extent(cells) < self.width - 1:
                continue
            if NUMBER in self._kinds[k]:
                if 2 * len(filled) > self.width:
                    first = k
                    break
            elif TEXT in self._kinds[k] and (len(filled) > 1 or self.width <= 2):
                candidates[k] = (len(set(filled) & set(wanted)), len(set(filled)), k)
        if candidates:
            return max(candidates, key=candidates.__getitem__)
        return (
            first
            if first is not None and (stated or self._names_with_numbers(first, wanted))
            else None
        )

    def _names_with_numbers(self, index: int, wanted: Sequence[str]) -> bool:
        """Whether a row that holds numbers is the header. Where that is open, the user is asked."""
        line, cells = self._rows[index][0], padded(self._rows[index][1], self.width)
        later = self._rows[index + 1 :]
        for k, cell in enumerate(cells):
            if cell in wanted and not cell.isdigit() and cell not in column(later, k):
                return True
        labels = column(later, 0)
        if not cells[0] and _counts_up(cells[1:]) and all(labels) and are_row_names(labels):
            return True
        values = [value for k in self._numeric for value in column(later, k)]
        mostly_fractions = 2 * sum(not value.lstrip("-").isdigit() for value in values) > len(
            values
        )
        if TEXT in self._kinds[index] or (
            mostly_fractions and _counts_up([cells[k] for k in self._numeric])
        ):
            raise DataError(
                f"line {line} ({', '.join(cells)[:60]}) could be names or data; "
                "give --header or --no-header"
            )
        return False

    def first_data_index(self, stated: bool | None) -> int:
        """In a file without names: the first row past the titles."""
        start = 0
        while start < len(self._rows) - 1 and is_remark(self._rows[start][1], self.width):
            start += 1
        line, cells = self._rows[start]
        kinds = set(map(kind, cells))
        if stated is None and NUMBER not in kinds and TEXT in kinds and extent(cells) != self.width:
            raise DataError(
                f"line {line} has {extent(cells)} names but the rows below have {self.width} "
                "cells; are decimal commas unquoted?"
            )
        return start
