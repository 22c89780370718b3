"""Matching the variables that a model names to the columns of the data."""

import re
from collections.abc import Sequence
from typing import Any

from precise_lrt._common import containers
from precise_lrt._common.wording import spelled_like
from precise_lrt._errors import DataError
from precise_lrt._inference.samples.combinations import stated_matrix
from precise_lrt._inference.samples.inputs import one_sample
from precise_lrt._inference.samples.options import OneSample
from precise_lrt._inference.samples.sample import Sample


def sample_of(
    names: Sequence[str], data: Any, options: OneSample, **reading: Any
) -> tuple[Sample, list[int]]:
    """The sample, from `one_sample`, and the position of each named variable among its columns.

    If the table has no names and the variables are x1, x2, …, they are its columns in order.
    """
    numbers, columns = _numbers_in(names), options["columns"]
    is_by_position = numbers is not None and _has_no_names(options["cov"] if data is None else data)
    if columns is None and not is_by_position:
        return one_sample(data, options | {"columns": names}, **reading), list(range(len(names)))
    sample = one_sample(data, options, **reading)
    own = spelled_like(names, list(sample.summary.columns))
    if len(own) != len(names):
        raise DataError(f"the model names {len(names)} variables, but there are {len(own)} columns")
    if numbers is not None and is_by_position:
        first, last = (names[numbers.index(k)] for k in (0, len(names) - 1))
        sample.summary.notes.append(
            f"the columns have no names, and are taken as {first} to {last}"
        )
        return sample, numbers
    for name in names:
        if name not in own:
            raise DataError(f"the model names {name!r}, which is not among the columns chosen")
    return sample, list(map(own.index, names))


def require_names_for(known_mean: Any, table: Any) -> None:
    """Raise if a list of means has no order to go by: a model gives its variables none."""
    given = stated_matrix(known_mean, "known_mean")
    if len(given.names) > 1 and not given.is_named and not _has_no_names(table):
        raise DataError(
            "name each value of known_mean, as in x=0,y=5, or give columns for the order"
        )


def _numbers_in(names: Sequence[str]) -> list[int] | None:
    """The index of each name from 0, if the names are one stem followed by 1, 2, …"""
    stem = re.sub(r"\d+$", "", names[0])
    numbered = [f"{stem}{k + 1}" for k in range(len(names))]
    return list(map(numbered.index, names)) if set(names) == set(numbered) else None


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
