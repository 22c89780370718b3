"""The table and its chosen columns, from wherever the data are."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from precise_lrt._errors import DataError
from precise_lrt._input import selection
from precise_lrt._input.containers import open_binary
from precise_lrt._input.from_file import file_table
from precise_lrt._input.from_memory import from_memory
from precise_lrt._input.long_layout import refuse_long
from precise_lrt._input.options import checked_file, is_file
from precise_lrt._input.reading import read_rows
from precise_lrt._input.rows import normal_name
from precise_lrt._input.selection import Selection, find_columns, select
from precise_lrt._input.table import Table
from precise_lrt._numerics.arguments import is_frame, is_sequence, rereadable


@contextmanager
def selected(
    data: Any,
    columns: Any,
    groups: Any,
    design: Any = None,
    *,
    by_name: bool = False,
    wide_only: bool = False,
) -> Iterator[tuple[Table, Selection]]:
    """`groups` and `design` are names of columns, or unless `by_name` the values in memory.

    With `wide_only`, data that are plainly long are refused.
    """
    groups, design = rereadable(groups), rereadable(design)
    if isinstance(columns, set | frozenset):
        columns = sorted(columns, key=str)
    keys = None if columns is None else list(columns) if is_sequence(columns) else [columns]
    if not is_file(data):
        yield from_memory(data, keys, groups, design, by_name=by_name, wide_only=wide_only)
        return
    options = checked_file(data)
    by, leading = _names(groups, "groups"), _names(design, "design")
    wanted = [normal_name(str(key)) for key in (*(keys or ()), *leading, *by)]
    wanted += [name.strip() for key in by if "," in str(key) for name in str(key).split(",")]
    with open_binary(options.path) as binary, read_rows(binary, options, wanted) as rows:
        table = file_table(rows, options, wanted, takes_all=keys is None)
        responses = None if keys is None else find_columns(table.columns, keys, 1)
        if len(by) == 1 and not by_name and not selection.by_name(table.columns, by[0]):
            by = [name.strip() for name in str(by[0]).split(",")]  # --group soil,water
        predictors, labels = (find_columns(table.columns, names, 1) for names in (leading, by))
        if wide_only:
            refuse_long(table, responses)
        yield table, select(table, len(table.columns), responses, predictors, labels)


def _names(given: Any, name: str) -> list[Any]:
    if not is_sequence(given):
        return [] if given is None else [given]
    names = [] if is_frame(given) else list(given)
    if (
        is_frame(given)
        or not all(isinstance(key, str) for key in names)
        or len(set(names)) < len(names)
    ):
        raise DataError(f"with a file, {name} must be the names of its columns, each given once")
    return names
