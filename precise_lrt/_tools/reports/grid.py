"""The grid of laws that a table runs over, and the run of its cells."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from precise_lrt._common import containers, limits
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._common.numbers.formatting import parameter_text
from precise_lrt._common.runs.jobs import Outcome, run_jobs
from precise_lrt._errors import ParameterError
from precise_lrt._inference.hypotheses.registry import (
    any_law_from,
    hypothesis_of,
    law_name,
)
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.law import AnyLaw, checked_any_law, raised_to

_AXES = ("betas", "p", "blocks", "groups", "df_hypothesis", "sizes", "n", "df", "df_error")


class Point(NamedTuple):
    """One law of a grid: a built-in one as a name with arguments, or a user's as itself."""

    #: The values of the axes, as text.
    labels: dict[str, str]
    law: str | AnyLaw
    given: dict[str, Any]


def law_of(law: str | AnyLaw, given: dict[str, Any], power: Number = 1) -> AnyLaw:
    return raised_to(any_law_from(law, **given) if isinstance(law, str) else law, power)


class Grid:
    """Every combination of the axes' values. Those with too small a sample are left out."""

    def __init__(
        self, law: Any, axes: dict[str, Any], field: str, modified: bool | None, columns: int
    ) -> None:
        """`columns` is the number of cells at each point."""
        axes = {key: value for key, value in axes.items() if value is not None}
        stated: dict[str, Any] = {} if field == "real" else {"field": field}
        stated |= {} if modified is None else {"modified": modified}
        if isinstance(law, AnyLaw):
            parameters.unused(
                "with a law", **axes, **{} if stated == {"field": law.field} else stated
            )
            make, values = partial(_own_point, lambda: law), {}
        elif callable(law):
            make = partial(_own_point, partial(law, **stated))
            values = {key: one_or_several(items, key) for key, items in axes.items()}
        else:
            name, texts = law_name(law), _model_texts(law_name(law), axes, field)
            field = hypothesis_of(name).fields[0] if field == "real" else field
            make = partial(_named_point, name, {"field": field, "modified": modified} | texts)
            values = _axes_of_law(name, {k: v for k, v in axes.items() if k not in texts})
        if (size := math.prod(map(len, values.values())) * columns) > limits.MAX_GRID_CELLS:
            raise ParameterError(
                f"the grid must have at most {limits.MAX_GRID_CELLS:,} cells, not {size:,}"
            )
        self.points, too_small = list[Point](), []
        for combination in product(*values.values()):
            try:
                self.points.append(make(dict(zip(values, combination, strict=True))))
            except ParameterError as error:
                # The Betas of a named law are typed in full, so none can be too small for its n.
                if not parameters.is_sample_too_small(error) or "betas" in values:
                    raise
                too_small.append(error)
        if not self.points:
            raise too_small[0]
        self.skipped = len(too_small)

    def ends(self, power: Number) -> list[AnyLaw]:
        """The first and the last law. Bad input is tried on these, not on thousands of cells."""
        return [law_of(law, given, power) for _, law, given in (self.points[0], self.points[-1])]

    def run(
        self, cell: Callable[..., list[str]], columns: Sequence[tuple[Any, ...]], **running: Any
    ) -> Iterator[tuple[dict[str, str], int, Outcome]]:
        """Call `cell(law, given, *column)` everywhere. Yield the labels, column and outcome."""
        places = list(product(self.points, range(len(columns))))
        jobs = [(point.law, point.given, *columns[k]) for point, k in places]
        # Released journals have these keys.
        outcomes = run_jobs(cell, {repr(job): job for job in jobs}, **running)
        for (point, k), job in zip(places, jobs, strict=True):
            yield point.labels or {"law": repr(point.law)}, k, outcomes[repr(job)]


def _labels(values: dict[str, Any]) -> dict[str, str]:
    return {key: parameter_text(value) for key, value in values.items()}


def _own_point(function: Callable[..., AnyLaw], values: dict[str, Any]) -> Point:
    return Point(_labels(values), checked_any_law(function(**values)), {})


def _named_point(name: str, fixed: dict[str, Any], values: dict[str, Any]) -> Point:
    """Any fault but too small a sample is left to the cell, so that it costs no other cell."""
    try:
        any_law_from(name, **values | fixed)
    except ParameterError as error:
        if parameters.is_sample_too_small(error):
            raise
    return Point(_labels(values), name, values | fixed)


def _exact(value: Any, name: str) -> Any:
    if containers.is_sequence(value):
        return tuple(
            _exact(item, name) for item in containers.sequence(value, name, limits.MAX_GROUPS)
        )
    return arguments.grid_value(value, name)


def one_or_several(values: Any, name: str) -> list[Any]:
    return containers.sequence(containers.as_sequence(values), name, limits.MAX_GRID_CELLS)


def _axis(name: str, values: Any, depth: int) -> list[Any]:
    """One value, or several, of a parameter that is lists nested to this depth."""
    items = one_or_several(values, name)
    inner = items[0] = containers.list_if_iterator(items[0])
    if depth > 1 and containers.is_sequence(inner):
        inner = next(iter(inner), None)
    if depth and not containers.is_sequence(inner):
        items = [items]
    return list(dict.fromkeys(_exact(item, name) for item in items))


def _model_texts(name: str, axes: dict[str, Any], field: str) -> dict[str, Any]:
    """The grid's pattern or path model as text, since its file could change during the run."""
    given = {key: axes[key] for key in parameters.TEXT_NAMES if key in axes}
    hypothesis, size = hypothesis_of(name), limits.MAX_SAMPLE_SIZE // 2
    models = (own for key, own in hypothesis.parameters.items() if key in parameters.TEXT_NAMES)
    if not given and not any(own.default is own.empty for own in models):
        return {}
    if hypothesis.is_linear_model:
        sizes = {"df_error": size, "df_hypothesis": 1}
    elif hypothesis.has_groups or axes.keys() & {"groups", "sizes"}:
        sizes = {"n": size, "groups": 2}
    else:
        sizes = {"n": size}
    law = any_law_from(name, **given, **sizes, field=field)
    return {key: law.parameters[key] for key in given}


def _axes_of_law(name: str, axes: dict[str, Any]) -> dict[str, list[Any]]:
    grouped = hypothesis_of(name).has_groups
    for key in axes:
        arguments.choice(key, "each parameter", _AXES)
    if grouped and "n" in axes and "groups" not in axes:
        raise ParameterError(f"with n, {name} needs groups: how many groups of that size")
    lists = {"blocks", "sizes"} | ({"df"} if grouped and "groups" not in axes else set())
    depths = {"betas": 2} | dict.fromkeys(lists, 1)
    return {key: _axis(key, axes[key], depths.get(key, 0)) for key in _AXES if key in axes}
