"""Observations from nested lists, NumPy arrays, data frames and files."""

import os
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from precise_lrt._errors import DataError
from precise_lrt._files.cells import is_missing, plain_decimal
from precise_lrt._files.layout import Table, find_table
from precise_lrt._files.rows import ReadOptions, normal_name, open_binary, read_rows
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


def _position(names: list[str], key: Any, first: int) -> int:
    """A column by its name, or else by its position counted from `first`."""
    wanted = normal_name(str(key))
    for fold in (str, str.casefold):
        matches = [k for k, name in enumerate(names) if fold(normal_name(name)) == fold(wanted)]
        if len(matches) > 1:
            raise DataError(f"{len(matches)} columns are named {wanted!r}; choose by position")
        if matches:
            return matches[0]
    if (
        wanted.isascii()
        and wanted.isdigit()
        and len(wanted) < 9
        and 0 <= int(wanted) - first < len(names)
    ):
        return int(wanted) - first
    raise DataError(f"there is no column {shown(wanted)}; the columns are {', '.join(names)[:300]}")


def _select(
    names: list[str],
    default: Sequence[int],
    columns: Any,
    group: Any,
    leading: Sequence[Any],
    first: int,
) -> tuple[list[int], int | None]:
    """The positions of the `leading` columns and the variables, and that of the group column."""
    by = None if group is None else _position(names, group, first)
    chosen = [_position(names, key, first) for key in leading]
    if columns is None:
        chosen += [k for k in default if k != by and k not in chosen]
    else:
        chosen += [
            _position(names, key, first) for key in (columns if is_sequence(columns) else [columns])
        ]
    for k in chosen:
        if k == by or chosen.count(k) > 1:
            raise DataError(f"column {names[k]!r} is used twice")
    return chosen, by


def _file_rows(
    table: Table, chosen: list[int], by: int | None
) -> Iterator[tuple[int, Hashable, list[str]]]:
    labels: dict[str, str] = {}
    spellings: dict[str, str] = {}
    for line, cells in table.rows:
        text = "" if by is None else cells[by]
        if text not in labels:
            label = labels[text] = normal_name(text)
            number = plain_decimal(label, table.mark or ".")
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
def _from_file(
    file: DataFile, columns: Any, group: Any, leading: Sequence[Any]
) -> Iterator[Observations]:
    if is_sequence(group):
        raise DataError("with a file, groups must be the name of a column")
    listed = [] if columns is None else list(columns) if is_sequence(columns) else [columns]
    wanted = [normal_name(str(key)) for key in (*listed, *leading, group) if key is not None]
    with open_binary(os.fspath(file.path)) as binary:
        table = find_table(read_rows(binary, file._options, wanted), file._options, wanted)
        chosen, by = _select(table.names, table.numeric, columns, group, leading, 1)
        if columns is None and (
            unused := [n for k, n in enumerate(table.names) if k not in (*chosen, by)]
        ):
            table.notes.append(f"columns not used: {', '.join(unused)}")
        names = [table.names[k] for k in chosen]
        yield Observations(
            names, _file_rows(table, chosen, by), by is not None, "line", table.mark, table.notes
        )


def named_rows(data: Any, name: str) -> tuple[list[str], Sequence[Any]]:
    """Column names and rows, for a data frame, a mapping of columns, an array or nested lists."""
    if hasattr(data, "columns") and hasattr(data, "itertuples"):
        return [str(column) for column in data.columns], _FrameRows(data)
    if isinstance(data, Mapping):
        if len({len(column) for column in data.values()}) != 1:
            raise DataError(f"the columns of {name} must all have the same length")
        return [str(key) for key in data], list(zip(*data.values(), strict=True))
    if not is_sequence(data):
        raise DataError(f"{name} must be a table of numbers, not {shown(data)}")
    rows = data if hasattr(data, "tolist") and not hasattr(data, "iloc") else list(data)
    if not len(rows):
        raise DataError(f"{name} has no rows")
    return [str(k) for k in range(len(cells_of(rows[0])))], rows


class _FrameRows(Sequence[Any]):
    def __init__(self, frame: Any) -> None:
        self._frame = frame

    def __len__(self) -> int:
        return len(self._frame)

    def __getitem__(self, index: Any) -> Any:
        return list(self._frame.iloc[index])

    def __iter__(self) -> Iterator[Any]:
        return iter(self._frame.itertuples(index=False, name=None))


def cells_of(row: Any) -> list[Any]:
    """A row as a list; a bare number is a row of one variable."""
    if hasattr(row, "tolist"):
        row = row.tolist()
        if getattr(row, "__len__", None) and len(row) == 1 and isinstance(row[0], list):
            row = row[0]  # A row of numpy.matrix is itself a matrix.
    return list(row) if is_sequence(row) else [row]


def _plain(value: Any) -> Any:
    """A NumPy scalar as a Python one."""
    return value.item() if getattr(value, "ndim", None) == 0 else value


def _checked(rows: Sequence[Any], width: int, name: str) -> Iterator[list[Any]]:
    for number, row in enumerate(rows):
        if len(cells := cells_of(row)) != width:
            raise DataError(
                f"row {number} of {name} has {len(cells)} values, but row 0 has {width}"
            )
        yield cells


def _from_memory(
    data: Any, columns: Any, groups: Any, leading: Sequence[Any], design: Any
) -> Observations:
    names, rows = named_rows(data, "data")
    labels = list(groups) if is_sequence(groups) else None
    chosen, by = _select(
        names, range(len(names)), columns, None if labels is not None else groups, leading, 0
    )
    extra_names, extra_rows = (
        ([], [[]] * len(rows)) if design is None else named_rows(design, "design")
    )
    for name, other in (("groups", labels), ("design", extra_rows)):
        if other is not None and len(other) != len(rows):
            raise DataError(f"{name} has {len(other)} rows, but data has {len(rows)}")

    def generate() -> Iterator[tuple[int, Hashable, list[Any]]]:
        pairs = zip(
            _checked(rows, len(names), "data"),
            _checked(extra_rows, len(extra_names), "design"),
            strict=True,
        )
        for number, (cells, extra) in enumerate(pairs):
            label = labels[number] if labels else None if by is None else cells[by]
            label = _plain(label)
            if not isinstance(label, Hashable):
                raise DataError(f"row {number}: {shown(label)} cannot be a group label")
            yield number, label, extra + [cells[k] for k in chosen]

    used = [f"design {name}" for name in extra_names] + [names[k] for k in chosen]
    return Observations(used, generate(), groups is not None)


@contextmanager
def observations(
    data: Any, columns: Any, groups: Any, design: Any = None
) -> Iterator[tuple[Observations, int]]:
    """The data, and how many leading columns are the design's: a table, or a list of names."""
    by_name = (
        is_sequence(design)
        and not hasattr(design, "shape")
        and all(isinstance(key, str) for key in design)
    )
    leading = [design] if isinstance(design, str) else list(design) if by_name else []
    table = None if leading or by_name else design
    if isinstance(data, str | os.PathLike | DataFile):
        if table is not None:
            raise DataError("with a file, design must be the names of its columns")
        with _from_file(
            data if isinstance(data, DataFile) else DataFile(data), columns, groups, leading
        ) as rows:
            yield rows, len(leading)
    else:
        count = len(leading) if table is None else len(named_rows(table, "design")[0])
        yield _from_memory(data, columns, groups, leading, table), count
