"""Observations from a file."""

import os
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from precise_lrt._errors import DataError
from precise_lrt._input.cells import is_missing, plain_decimal
from precise_lrt._input.containers import open_binary
from precise_lrt._input.layout import Table
from precise_lrt._input.options import ReadOptions
from precise_lrt._input.reading import read_rows
from precise_lrt._input.rows import normal_name
from precise_lrt._input.selection import select_columns
from precise_lrt._numerics.arguments import is_sequence, shown
from precise_lrt._samples.summary import Observations


@dataclass(frozen=True)
class DataFile:
    """A CSV, TSV or xlsx file, to pass as `data`. What is left as None is found out.

    A plain path does as well where nothing needs saying; `-` is standard input.
    """

    path: str | os.PathLike[str]
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: bool | None = None
    sheet: str | None = None

    @property
    def _options(self) -> ReadOptions:
        if self.decimal not in (None, ".", ","):
            raise DataError(f"decimal must be '.' or ',', not {shown(self.decimal)}")
        return ReadOptions(self.delimiter, self.decimal, self.encoding, self.header, self.sheet)


def _file_rows(
    table: Table, chosen: list[int], by: int | None, mark: str
) -> Iterator[tuple[int, Hashable, list[str]]]:
    labels: dict[str, str] = {}
    spellings: dict[str, str] = {}
    for line, cells in table.rows:
        text = "" if by is None else cells[by]
        if text not in labels:
            label = labels[text] = normal_name(text)
            number = plain_decimal(label, mark)
            folded = (
                label.casefold()
                if number is None or "." not in number
                else number.rstrip("0").rstrip(".")
            )
            if not is_missing(label) and spellings.setdefault(folded, label) != label:
                raise DataError(
                    f"line {line}: the groups {label!r} and {spellings[folded]!r} differ only in "
                    "spelling; write them alike, or rename one"
                )
        yield line, labels[text], [cells[k] for k in chosen]


@contextmanager
def from_file(
    file: DataFile, columns: Any, group: Any, leading: Sequence[Any]
) -> Iterator[Observations]:
    if is_sequence(group):
        raise DataError("with a file, groups must be the name of a column")
    listed = [] if columns is None else list(columns) if is_sequence(columns) else [columns]
    wanted = [normal_name(str(key)) for key in (*listed, *leading, group) if key is not None]
    with (
        open_binary(os.fspath(file.path)) as binary,
        read_rows(binary, file._options, wanted) as source,
    ):
        table = Table(source, file._options, wanted)
        chosen, by = select_columns(table.names, table.numeric, columns, group, leading, 1)
        if columns is None and (
            unused := [n for k, n in enumerate(table.names) if k not in (*chosen, by)]
        ):
            table.notes.append(f"columns not used: {', '.join(unused)}")
        names, mark = [table.names[k] for k in chosen], file.decimal or table.decimal_mark(chosen)
        yield Observations(
            names,
            _file_rows(table, chosen, by, mark or "."),
            by is not None,
            "line",
            mark,
            table.notes,
        )
