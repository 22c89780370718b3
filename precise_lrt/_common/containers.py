"""Telling lists, iterators and data frames apart, whichever library they come from."""

import sys
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

from precise_lrt._common.numbers.arguments import short_repr
from precise_lrt._errors import ParameterError


def is_sequence(value: Any) -> bool:
    scalar = isinstance(value, str | bytes) or getattr(value, "ndim", 1) == 0
    return isinstance(value, Iterable) and not scalar


def as_sequence(value: Any) -> Iterable[Any]:
    """Wrap a single value in a list. Leave a list, or any other sequence, alone."""
    entries: Iterable[Any] = value if is_sequence(value) else [value]
    return entries


def is_frame(value: Any) -> bool:
    """Whether the value is a data frame of any library. Iterating over one does not give rows."""
    return any(hasattr(type(value), name) for name in ("columns", "column_names", "data_vars"))


def ordered_entries(values: Any, name: str, *, allow_set: bool = False) -> Iterable[Any]:
    """The entries of a list. A mapping, a data frame or a set is refused.

    Iterating over those would give labels, or no fixed order.
    """
    is_set = isinstance(values, set | frozenset) and not allow_set
    if is_set or isinstance(values, Mapping) or is_frame(values):
        raise ParameterError(f"{name} must be a list of numbers, not a {type(values).__name__}")
    entries: Iterable[Any] = values.to_pylist() if hasattr(values, "to_pylist") else values
    return entries


def list_if_iterator(value: Any) -> Any:
    """Turn an iterator into a list, so that it can be read twice. Leave any other value alone."""
    return list(value) if isinstance(value, Iterator) else value


def sequence(values: Any, name: str, limit: int) -> list[Any]:
    """A list of 1 to `limit` items. An endless iterator is refused too."""
    if not is_sequence(values):
        raise ParameterError(f"{name} must be a list of numbers, not {short_repr(values)}")
    items = list(islice(ordered_entries(values, name, allow_set=True), limit + 1))
    if not 1 <= len(items) <= limit:
        raise ParameterError(f"{name} must have from 1 to {limit:,} entries")
    return items


def is_instance(value: Any, module: str, *classes: str) -> bool:
    library = sys.modules.get(module)
    return isinstance(value, tuple(getattr(library, c) for c in classes if hasattr(library, c)))
