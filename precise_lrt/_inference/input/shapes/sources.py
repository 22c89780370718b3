"""Opening the data, from a file or from memory, and choosing their columns."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from precise_lrt._common.containers import as_sequence, is_frame, is_sequence, list_if_iterator
from precise_lrt._errors import DataError
from precise_lrt._inference.input.columns.from_file import file_table
from precise_lrt._inference.input.columns.selection import (
    Selection,
    by_name,
    find_columns,
    holds_labels,
    holds_numbers,
    select,
)
from precise_lrt._inference.input.columns.table import ColumnTable
from precise_lrt._inference.input.formats.containers import open_binary
from precise_lrt._inference.input.formats.opening import open_rows
from precise_lrt._inference.input.formats.rows import normal_name
from precise_lrt._inference.input.options import checked_file, is_file
from precise_lrt._inference.input.shapes.from_memory import from_memory, named_table
from precise_lrt._inference.input.shapes.long_detection import LongDataDetector


def keys_of(columns: Any) -> list[Any] | None:
    """Names or positions, as a list."""
    if isinstance(columns, set | frozenset):
        return sorted(columns, key=str)
    return None if columns is None else list(as_sequence(columns))


@contextmanager
def open_table(data: Any, wanted: Sequence[Any], *, takes_all: bool) -> Iterator[ColumnTable]:
    """Open the data to read the `wanted` columns, or with `takes_all` any others too."""
    if not is_file(data):
        yield named_table(data, wanted)
        return
    options, names = checked_file(data), [normal_name(str(key)) for key in wanted]
    names += [part.strip() for name in names if "," in name for part in name.split(",")]
    with open_binary(options.path) as binary, open_rows(binary, options, names) as source:
        yield file_table(source, options, names, takes_all)


@contextmanager
def selected(
    data: Any, columns: Any, groups: Any, design: Any, covariates: Any, *, least: int
) -> Iterator[tuple[ColumnTable, Selection]]:
    """Open the data and choose the columns of a test, which needs at least `least` responses.

    `groups`, `design` and `covariates` are column names, or values in memory.
    """
    groups, design, covariates = map(list_if_iterator, (groups, design, covariates))
    keys = keys_of(columns)
    if not is_file(data):
        table, chosen = from_memory(data, keys, groups, design, covariates, least)
        LongDataDetector(table, chosen).start()
        yield table, chosen
        return
    by, tested = _names(groups, "groups"), _names(design, "design")
    fitted = _names(covariates, "covariates")
    with open_table(data, [*(keys or ()), *fitted, *tested, *by], takes_all=keys is None) as table:
        responses = None if keys is None else find_columns(table.columns, keys, 1, holds_numbers)
        if len(by) == 1 and not by_name(table.columns, by[0]):
            by = [name.strip() for name in str(by[0]).split(",")]  # --group soil,water
        predictors = [find_columns(table.columns, names, 1) for names in (fitted, tested)]
        labels = find_columns(table.columns, by, 1, holds_labels)
        chosen = select(table, len(table.columns), responses, predictors, labels, least)
        LongDataDetector(table, chosen).start()
        yield table, chosen


def _names(given: Any, name: str) -> list[Any]:
    if not is_sequence(given):
        return [] if given is None else [given]
    names = [] if is_frame(given) else list(given)
    are_texts = not is_frame(given) and all(isinstance(key, str) for key in names)
    if not are_texts or len(set(names)) < len(names):
        raise DataError(f"with a file, {name} must be the names of its columns, each given once")
    return names
