"""Cells as the labels of groups, or the levels of a factor."""

import re
from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise
from typing import Any

from precise_lrt._common.notes import WARNING
from precise_lrt._common.numbers.arguments import is_masked, python_scalar, short_repr
from precise_lrt._errors import DataError
from precise_lrt._inference.input.cells.syntax import (
    DECLARED_MISSING,
    is_broken,
    is_missing,
    plain_decimal,
    why_not_a_number,
)
from precise_lrt._inference.input.columns.table import Column, ColumnTable
from precise_lrt._inference.input.formats.rows import cell_text, normal_name, shortest_decimal

# These mean "missing" among numbers, but are plausible group names: no treatment, sodium, a person.
_VALID_GROUP_NAMES = frozenset({"None", "none", "NONE", "Na", "Nan", "Nat", "nat", "NAT"})
_AMBIGUOUS_LABELS = frozenset({"null", "Null", "na"})
_INITIALS = re.compile("[A-Z]{2}")


class LabelReader:
    """Reads one column's cells as labels, with None for a missing one."""

    def __init__(self, table: ColumnTable, position: int, numbers: Sequence[Column]) -> None:
        """`numbers` are the tested columns. They show how this table writes a missing value."""
        self._table, self._column = table, table.columns[position]
        self._known: dict[str, str | None] = {}
        self._spellings: dict[str, str] = {}
        self._doubtful: set[str] = set()
        if self._column.levels is None:
            used = {c for column in numbers for c in column.sample if isinstance(c, str)}
            self._doubtful = set(_AMBIGUOUS_LABELS | (_VALID_GROUP_NAMES & used))
            others = {c for c in self._column.sample if isinstance(c, str) and not is_missing(c)}
            if others and all(map(_INITIALS.fullmatch, others)):
                self._doubtful.add("NA")  # North America, beside EU and AS
        if table.is_file:
            _refuse_merged_cells(self._column)

    def read(self, cells: Sequence[Any], numbers: Sequence[int]) -> list[Hashable]:
        if (types := set(map(type, cells))) <= {int, bool}:
            return list(cells)
        if types == {str} and self._known.keys() >= set(cells):
            return list(map(self._known.__getitem__, cells))
        labels: list[Hashable] = []
        for cell, number in zip(cells, numbers, strict=True):
            try:
                labels.append(self._label(cell))
            except DataError as error:
                raise DataError(f"{self._table.where(number, self._column)}: {error}") from None
        return labels

    def _label(self, cell: Any) -> Any:
        if isinstance(cell, str):
            if cell not in self._known:
                self._known[cell] = self._text(str(cell))
            return self._known[cell]
        if is_masked(cell):
            return None
        cell = shortest_decimal(python_scalar(cell), self._column.float_bits)
        if isinstance(cell, bytes | str):
            return self._label(cell_text(cell))
        if isinstance(cell, tuple):
            crossed = tuple(map(self._label, cell))
            return None if any(part is None for part in crossed) else crossed
        if not isinstance(cell, Hashable):
            raise DataError(f"{short_repr(cell)} cannot be a group label")
        return None if is_missing(cell) else cell

    def _text(self, text: str) -> str | None:
        if text in self._column.value_labels:
            return self._column.value_labels[text]
        if self._column.is_text:
            return text if text.strip() and text != DECLARED_MISSING else None
        if text in self._doubtful:
            way = f"give --missing {text}" if self._table.is_file else "put None in its place"
            raise DataError(
                f"{text!r} could be a group or a missing label; if it is a group, rename it, and "
                f"if it is missing, {way}"
            )
        if is_missing(text) and text.strip() not in _VALID_GROUP_NAMES | _AMBIGUOUS_LABELS:
            return None
        if not self._table.is_file:
            return text
        if is_broken(text) and text[0] in "=#":
            raise DataError(why_not_a_number(text, None).replace("a number", "a label"))
        label = normal_name(text)
        number = plain_decimal(label, self._table.decimal.likely)
        folded = number.rstrip("0").rstrip(".") if number and "." in number else label
        if (other := self._spellings.setdefault(folded, label)) != label:
            # Version 1.10 comes after 1.9, but 1.0 may be 1.
            if "." not in folded:
                raise DataError(
                    f"the groups {label!r} and {other!r} differ only in spelling; write them "
                    "alike, or rename one"
                )
            self._table.notes.append(
                f"{WARNING}{other!r} and {label!r} in column {self._column.name!r} are the same "
                "number, and are taken as different labels"
            )
        return label


def _refuse_merged_cells(column: Column) -> None:
    """Raise if the labels stand only where a group starts, as in merged cells or a pivot table."""
    cells = column.sample
    filled = [cell for cell in cells if cell]
    is_sparse = cells and cells[0] and 2 * len(filled) <= len(cells)
    if is_sparse and all(a != b for a, b in pairwise(filled)):
        raise DataError(
            f"column {column.name!r} has a label only where a group starts, as merged cells do; "
            "write the label on every row"
        )


def label_text(label: Hashable) -> str:
    """Crossed labels are joined by colons."""
    return ":".join(map(label_text, label)) if isinstance(label, Crossed) else str(label)


class Crossed(tuple[Hashable, ...]):
    """One label from each of several grouping columns."""

    def __repr__(self) -> str:
        return repr(label_text(self))


def sorted_levels(levels: Iterable[Hashable]) -> list[Hashable]:
    """The levels in natural order, in which week 2 comes before week 10."""

    def key(level: Hashable) -> tuple[str, str]:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(level)), str(level)

    return sorted(levels, key=key)
