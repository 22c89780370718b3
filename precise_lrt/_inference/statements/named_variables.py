"""Matching the variables that a model names to the columns of the data."""

import re
from collections.abc import Sequence
from typing import Any

from precise_lrt._common import containers
from precise_lrt._common.wording import spelled_like
from precise_lrt._errors import DataError
from precise_lrt._inference.statements.combinations import stated_matrix
from precise_lrt._inference.statements.inputs import one_sample
from precise_lrt._inference.statements.options import OneSample
from precise_lrt._inference.statements.sample import Sample


def sample_of(
    names: Sequence[str], data: Any, options: OneSample, **reading: Any
) -> tuple[Sample, list[int]]:
    """The sample, from `one_sample`, and the position of each named variable among its columns."""
    table = options["cov"] if data is None else data
    columns = columns_to_read(names, table, options["columns"])
    sample = one_sample(data, options | {"columns": columns}, **reading)
    return sample, places_of(names, table, options["columns"], sample)


def columns_to_read(names: Sequence[str], table: Any, columns: Any) -> Any:
    """The names choose the columns, unless the user does or they stand for positions."""
    return names if columns is None and _positions(names, table) is None else columns


def places_of(names: Sequence[str], table: Any, columns: Any, sample: Sample) -> list[int]:
    """The position of each named variable in a sample that was read by `columns_to_read`."""
    if columns_to_read(names, table, columns) is not columns:
        return list(range(len(names)))
    numbers = _positions(names, table)
    own = spelled_like(names, list(sample.summary.columns))
    if len(own) != len(names):
        raise DataError(f"the model names {len(names)} variables, but there are {len(own)} columns")
    if numbers is not None:
        first, last = (names[numbers.index(k)] for k in (0, len(names) - 1))
        sample.summary.notes.append(
            f"the columns have no names, and are taken as {first} to {last}"
        )
        return numbers
    for name in names:
        if name not in own:
            raise DataError(f"the model names {name!r}, which is not among the columns chosen")
    return list(map(own.index, names))


def require_names_for(known_mean: Any, table: Any) -> None:
    """Raise if a list of means has no order to go by: a model gives its variables none."""
    given = stated_matrix(known_mean, "known_mean")
    if len(given.names) > 1 and not given.is_named and not _has_no_names(table):
        raise DataError(
            "name each value of known_mean, as in x=0,y=5, or give columns for the order"
        )


def _positions(names: Sequence[str], table: Any) -> list[int] | None:
    """If the table has no names and the variables are x1, x2, …, they are its columns in order."""
    stem = re.sub(r"\d+$", "", names[0])
    numbered = [f"{stem}{k + 1}" for k in range(len(names))]
    is_by_position = set(names) == set(numbered) and _has_no_names(table)
    return list(map(numbered.index, names)) if is_by_position else None


def _has_no_names(table: Any) -> bool:
    if isinstance(table, list | tuple):
        first = table[0] if table else ()
        is_record = hasattr(first, "keys") or hasattr(first, "_fields")
        return containers.is_sequence(first) and not is_record
    return (
        getattr(table, "ndim", 0) == 2
        and not containers.is_frame(table)
        and not hasattr(table, "dims")
    )
