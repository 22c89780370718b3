"""Observations from nested lists, NumPy arrays and data frames."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

from precise_lrt._errors import DataError
from precise_lrt._input.selection import select_columns
from precise_lrt._numerics.arguments import is_sequence, python_scalar, rereadable, shown
from precise_lrt._samples.summary import Observations


def named_rows(data: Any, name: str) -> tuple[list[str], Sequence[Any]]:
    """Column names and rows, for a data frame, a mapping of columns, an array or nested lists."""
    if hasattr(data, "columns") and hasattr(data, "itertuples"):
        return [str(column) for column in data.columns], _FrameRows(data)
    if isinstance(data, Mapping):
        columns = [rereadable(column) for column in data.values()]
        if len({len(column) for column in columns}) != 1:
            raise DataError(f"the columns of {name} must all have the same length")
        return [str(key) for key in data], list(zip(*columns, strict=True))
    if not (is_sequence(data) or hasattr(data, "rows")):
        raise DataError(f"{name} must be a table of numbers, not {shown(data)}")
    if hasattr(data, "tolist") and getattr(data, "ndim", 1) == 1:
        data = data.tolist()  # A vector, a series or an mpmath matrix.
    rows = data if hasattr(data, "ndim") else [rereadable(row) for row in data]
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


def _checked(rows: Sequence[Any], width: int, name: str) -> Iterator[list[Any]]:
    for number, row in enumerate(rows):
        if len(cells := cells_of(row)) != width:
            raise DataError(
                f"row {number} of {name} has {len(cells)} values, but row 0 has {width}"
            )
        yield cells


def from_memory(
    data: Any,
    columns: Any,
    groups: Any,
    leading: Sequence[Any],
    design: tuple[list[str], Sequence[Any]] | None,
) -> Observations:
    """`design` is a table as `named_rows` gives it."""
    names, rows = named_rows(data, "data")
    labels = list(groups) if is_sequence(groups) else None
    chosen, by = select_columns(
        names, range(len(names)), columns, None if labels is not None else groups, leading, 0
    )
    extra_names, extra_rows = design or ([], [[]] * len(rows))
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
            label = python_scalar(label)
            if not isinstance(label, Hashable):
                raise DataError(f"row {number}: {shown(label)} cannot be a group label")
            yield number, label, extra + [cells[k] for k in chosen]

    used = [f"design {name}" for name in extra_names] + [names[k] for k in chosen]
    return Observations(used, generate(), groups is not None)
