"""Reading the values of a law's parameters that a table runs over."""

from __future__ import annotations

from typing import Any

from precise_lrt._common import containers, limits
from precise_lrt._common.numbers import arguments
from precise_lrt._errors import ParameterError
from precise_lrt._inference.hypotheses.registry import (
    any_law_from,
    hypothesis_of,
)
from precise_lrt._math.laws import parameters

_AXES = ("betas", "p", "blocks", "groups", "df_hypothesis", "sizes", "n", "df", "df_error")


def _exact(value: Any, name: str) -> Any:
    if containers.is_sequence(value):
        return tuple(
            _exact(item, name) for item in containers.sequence(value, name, limits.MAX_GROUPS)
        )
    return arguments.grid_value(value, name)


def one_or_several(values: Any, name: str) -> list[Any]:
    many = values if containers.is_sequence(values) else [values]
    return containers.sequence(many, name, limits.MAX_GRID_CELLS)


def _axis(name: str, values: Any, depth: int) -> list[Any]:
    """One value, or several, of a parameter that is lists nested to this depth."""
    items = one_or_several(values, name)
    inner = items[0] = containers.list_if_iterator(items[0])
    if depth > 1 and containers.is_sequence(inner):
        inner = next(iter(inner), None)
    if depth and not containers.is_sequence(inner):
        items = [items]
    return list(dict.fromkeys(_exact(item, name) for item in items))


def is_sample_too_small(name: str, given: dict[str, Any]) -> bool:
    if "p" in given:
        parameters.dimension(given["p"])
    hypothesis = hypothesis_of(name)
    p = hypothesis.rank(given)
    for key in given.keys() & parameters.SIZE_NAMES:
        values = given[key] if isinstance(given[key], tuple) else (given[key],)
        dfs = [value - (key in ("n", "sizes")) for value in values]
        if min(values) > 0 and (sum(dfs) if hypothesis.is_pooled else min(dfs)) <= p - 1:
            return True
    return False


def model_texts(name: str, axes: dict[str, Any], field: str) -> dict[str, Any]:
    """The grid's pattern or path model as text, since its file could change during the run."""
    given = {key: axes[key] for key in parameters.TEXT_NAMES if key in axes}
    if not given and not hypothesis_of(name).parameters.keys() & set(parameters.TEXT_NAMES):
        return {}
    law = any_law_from(name, **given, n=limits.MAX_SAMPLE_SIZE, field=field)
    return {key: law.parameters[key] for key in given}


def axes_of_law(name: str, axes: dict[str, Any]) -> dict[str, list[Any]]:
    grouped = hypothesis_of(name).has_groups
    for key in axes:
        arguments.choice(key, "each parameter", _AXES)
    if grouped and "n" in axes and "groups" not in axes:
        raise ParameterError(f"with n, {name} needs groups: how many groups of that size")
    lists = {"blocks", "sizes"} | ({"df"} if grouped and "groups" not in axes else set())
    depths = {"betas": 2} | dict.fromkeys(lists, 1)
    return {key: _axis(key, axes[key], depths.get(key, 0)) for key in _AXES if key in axes}
