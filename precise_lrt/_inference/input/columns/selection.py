"""Choosing columns: by name or position, or by default."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from precise_lrt._common.notes import WARNING
from precise_lrt._common.numbers.arguments import short_repr
from precise_lrt._errors import DataError
from precise_lrt._inference.input.cells.syntax import Kind
from precise_lrt._inference.input.columns.roles import Role, cell_kind, content, roles
from precise_lrt._inference.input.columns.table import Column, ColumnTable
from precise_lrt._inference.input.formats.rows import normal_name
from precise_lrt._inference.input.options import refuse_too_many

NAME_THE_COLUMNS = "name the columns to test with --columns (columns=)"
_ADVICE_IF_AMBIGUOUS = {
    Role.NUMBERS_WITH_TEXT: f"to test it, leave only the numbers; otherwise {NAME_THE_COLUMNS}",
    Role.CODED_CATEGORIES: NAME_THE_COLUMNS,
    Role.MAYBE_COUNTER: f"{NAME_THE_COLUMNS}, or if the data are long, use manova with --subject",
}


class Selection(NamedTuple):
    """The positions in a table of the columns that a test uses."""

    responses: list[int]
    predictors: list[int]
    groups: list[int]
    #: Columns left out as text or empty. They are still read, in case later rows hold numbers.
    watched: list[int]
    is_default: bool
    #: The notes on columns that were left out, if the user might have meant to test them.
    left_out: list[str]
    #: How many of the predictors, at the start, are covariates.
    covariates: int = 0


def by_name(columns: Sequence[Column], key: Any) -> list[int]:
    wanted = normal_name(str(key))
    for with_aliases in (False, True):
        for fold in (str, str.casefold):
            matches = [
                k
                for k, column in enumerate(columns)
                if any(
                    fold(normal_name(name)) == fold(wanted)
                    for name in (column.aliases if with_aliases else [column.name])
                    if column.is_named
                )
            ]
            if matches:
                return matches
    return []


def rejoin_names(keys: Sequence[Any], is_name: Callable[[str], Any]) -> list[Any]:
    """Undo the splitting of a list at its commas, where a name such as "Age, years" has one."""
    if len(keys) < 2 or all(is_name(str(key)) for key in keys):
        return list(keys)
    found, start = [], 0
    while start < len(keys):
        stop, name = start + 1, keys[start]
        for end in range(start + 2, min(start + 8, len(keys)) + 1):
            parts = list(map(str, keys[start:end]))
            for joined in filter(is_name, (",".join(parts), ", ".join(parts))):
                stop, name = (stop, name) if all(map(is_name, parts)) else (end, joined)
        found.append(name)
        start = stop
    return found


def holds_numbers(column: Column) -> bool:
    return not column.sample or content(column) not in (Role.TEXT, Role.EMPTY)


def holds_labels(column: Column) -> bool:
    return 2 * len(set(map(str, column.sample))) <= len(column.sample) or not holds_numbers(column)


def find_columns(
    columns: Sequence[Column],
    keys: Sequence[Any],
    first: int,
    suits: Callable[[Column], bool] = lambda _: True,
) -> list[int]:
    """The position of each column, given by its name or by its position counted from `first`.

    If one is not found, the error lists the columns for which `suits` is true.
    """
    found, counted, displaced = list[int](), list[str](), list[str]()
    for key in rejoin_names(keys, lambda name: by_name(columns, name)):
        text, matches = normal_name(str(key)), by_name(columns, key)
        position = int(text) - first if text.isascii() and text.isdigit() and len(text) < 9 else -1
        is_position = 0 <= position < len(columns)
        if len(matches) > 1:
            raise DataError(f"{len(matches)} columns are named {text!r}; choose by position")
        if not matches and not is_position:
            fitting = list(filter(suits, columns[:100])) or columns[:100]
            names = ", ".join(column.name for column in fitting)[:300]
            which = "that could be used here " if len(fitting) < len(columns[:100]) else ""
            raise DataError(
                f"there is no column {short_repr(text)}; the columns {which}are {names}"
            )
        found += matches or [position]
        if is_position and matches != [position]:
            (displaced if matches else counted).append(text)
    if counted and displaced:
        raise DataError(
            f"{displaced[0]} is the name of one column and the position of another, while "
            f"{counted[0]} is only a position; choose all by name"
        )
    return found


def select(
    table: ColumnTable,
    width: int,
    responses: list[int] | None,
    covariates_and_design: Sequence[list[int]],
    groups: list[int],
    least: int = 1,
) -> Selection:
    """Choose the columns of a test, which needs at least `least` responses.

    If `responses` is None, they are the measurements among the first `width` columns.
    """
    watched: list[int] = []
    left_out: list[str] = []
    covariates, design = covariates_and_design
    predictors = [*covariates, *design]
    is_default, taken = responses is None, {*predictors, *groups}
    if responses is None:
        responses = [k for k in range(width) if k not in taken]
        if not table.is_array:
            responses, watched, left_out = _measurements(table, responses, least)
    refuse_too_many(len(responses) + len(predictors))
    seen = set()
    for k in (*groups, *predictors, *responses):
        if k in seen:
            raise DataError(f"column {table.columns[k].name!r} is used twice")
        seen.add(k)
    if not responses:
        raise DataError("; ".join(["no column of measurements is left to test", *left_out]))
    return Selection(responses, predictors, groups, watched, is_default, left_out, len(covariates))


def _measurements(
    table: ColumnTable, free: list[int], least: int
) -> tuple[list[int], list[int], list[str]]:
    columns = [table.columns[k] for k in free]
    found = roles(columns, table.decimal.likely)
    tested = {Role.NUMBERS, *([Role.FIXED_STEP] if found.count(Role.NUMBERS) < least else [])}
    used, watched, left_out = [], [], []
    for k, column, role in zip(free, columns, found, strict=True):
        if role in _ADVICE_IF_AMBIGUOUS:
            example = short_repr(next(c for c in column.sample if cell_kind(c) is not Kind.MISSING))
            raise DataError(
                f"column {column.name!r} {role.value} ({example}, …); {_ADVICE_IF_AMBIGUOUS[role]}"
            )
        if role in tested:
            used.append(k)
        elif role in (Role.TEXT, Role.EMPTY):
            watched.append(k)
        elif role is Role.ROW_NUMBER and not column.is_named:
            left_out.append(f"column {column.name} has no name and is taken as row names")
        else:
            left_out.append(
                f"column {column.name!r} {role.value} and is left out; if it is a measurement, "
                "name it in --columns (columns=)"
            )
        if role not in (*tested, Role.TEXT, Role.EMPTY):
            table.notes.append(left_out[-1] if role is Role.ROW_NUMBER else WARNING + left_out[-1])
    if watched:
        table.notes.append(f"columns not used: {', '.join(table.columns[k].name for k in watched)}")
    return used, watched, left_out
