"""Joining data, groups and a design that are objects in memory into one table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from precise_lrt._common.containers import is_frame, is_sequence
from precise_lrt._errors import DataError
from precise_lrt._inference.input.columns.alignment import aligned
from precise_lrt._inference.input.columns.frames import Frame, table_of
from precise_lrt._inference.input.columns.libraries import frame_of, index_levels, vector_of
from precise_lrt._inference.input.columns.selection import (
    Selection,
    find_columns,
    holds_labels,
    holds_numbers,
    select,
)
from precise_lrt._inference.input.columns.table import ColumnTable
from precise_lrt._inference.input.formats.rows import normal_name
from precise_lrt._inference.input.options import refuse_too_many


def from_memory(
    data: Any,
    columns: list[Any] | None,
    groups: Any,
    design: Any,
    covariates: Any,
    least: int,
) -> tuple[ColumnTable, Selection]:
    frame = frame_of(data, "data")
    if columns is None and frame.is_array:
        refuse_too_many(len(frame.vectors), spare=1)
    frames = {"data": frame}
    levels = index_levels(data)
    known = {normal_name(name).casefold() for name in frame.names + levels.names}
    stated = {"groups": groups, "covariates": covariates, "design": design}
    keys = {
        name: _names(given, known, frame.size, by_position=name == "groups")
        for name, given in stated.items()
    }
    for name in (name for name in keys if keys[name] is None):
        is_groups = name == "groups"
        frames[name] = _groups(groups, frame.size) if is_groups else frame_of(stated[name], name)
    notes: list[str] = []
    matched = dict(zip(frames, aligned(frames, notes), strict=True))
    own = _with_levels(frame, levels, [key for names in keys.values() for key in names or ()])
    table = table_of([*own, *list(matched.values())[1:]], notes)
    start = sum(len(part.vectors) for part in own)
    searched, found = table.columns[:start], {}
    for name, given in keys.items():
        if given is not None:
            found[name] = find_columns(
                searched, given, 0, holds_labels if name == "groups" else bool
            )
            continue
        found[name] = list(range(start, start := start + len(matched[name].vectors)))
        for column in (table.columns[k] for k in found[name] if not table.columns[k].is_named):
            column.name = name if name == "groups" else f"{name} {column.name}"
    responses = None if columns is None else find_columns(searched, columns, 0, holds_numbers)
    predictors = [found["covariates"], found["design"]]
    return table, select(table, len(frame.vectors), responses, predictors, found["groups"], least)


def named_table(data: Any, wanted: Sequence[Any]) -> ColumnTable:
    """The table of the data alone, for a caller that asks for every column by name."""
    return table_of(_with_levels(frame_of(data, "data"), index_levels(data), wanted), [])


def _with_levels(frame: Frame, levels: Frame, wanted: Sequence[Any]) -> list[Frame]:
    """The levels of an index count as columns only if they are asked for."""
    asked = set(map(str, wanted)) - set(frame.names)
    kept = [k for k, name in enumerate(levels.names) if name in asked]
    return [frame, Frame([levels.vectors[k] for k in kept], [levels.names[k] for k in kept])]


def _names(given: Any, known: set[str], size: int, *, by_position: bool) -> list[Any] | None:
    """The column names that the argument lists, or None if it holds a value for each row."""
    if given is None:
        return []
    if isinstance(given, str) or (by_position and not is_sequence(given)):
        return [given]
    if isinstance(given, Mapping) or is_frame(given) or not is_sequence(given):
        return None
    if hasattr(given, "index") and not isinstance(given, list | tuple):
        return None  # A series holds values.
    items = list(given)
    if not all(isinstance(item, str) for item in items):
        return None
    are_known = all(normal_name(item).casefold() in known for item in items)
    if are_known and len(set(items)) == len(items):
        return items
    # Decide which mistake is likelier, so that the error names it: a misspelt name, or labels of
    # the wrong length.
    return items if len(items) != size and len(set(items)) == len(items) <= len(known) else None


def _groups(groups: Any, size: int) -> Frame:
    if isinstance(groups, Mapping) and all(map(is_sequence, groups.values())):
        return frame_of(groups, "groups")
    if is_frame(groups) or getattr(groups, "ndim", 1) > 1:
        return frame_of(groups, "groups")
    if isinstance(groups, list | tuple) and groups and all(map(is_sequence, groups)):
        if len(groups) == size:
            return vector_of(list(map(tuple, groups)), "groups")
        crossed = frame_of(dict(enumerate(groups)), "groups")
        return replace(crossed, given_names=None)
    frame = vector_of(groups, "groups")
    if not frame.size:
        raise DataError("groups is empty")
    return frame
