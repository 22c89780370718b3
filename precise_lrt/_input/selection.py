"""Choosing columns by name or position."""

from collections.abc import Sequence
from typing import Any

from precise_lrt._errors import DataError
from precise_lrt._input.rows import normal_name
from precise_lrt._numerics.arguments import is_sequence, shown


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


def select_columns(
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
