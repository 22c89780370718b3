"""Computing the critical values over a grid of parameters."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import product
from typing import TYPE_CHECKING, Any

from precise_lrt._common import limits
from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._common.numbers.formatting import decimal_text, parameter_text
from precise_lrt._common.runs.jobs import PathLike, Progress, run_jobs
from precise_lrt._errors import FitError, ParameterError
from precise_lrt._inference.hypotheses.registry import (
    any_law_from,
    hypothesis_of,
    law_name,
    with_groups_spelled_out,
)
from precise_lrt._inference.input.accepted import Table
from precise_lrt._math.approximations.methods import distribution
from precise_lrt._math.distributions.base import critical_pair
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.law import AnyLaw, checked_any_law, raised_to
from precise_lrt._tools.reports.grid import (
    axes_of_law,
    is_sample_too_small,
    model_texts,
    one_or_several,
)
from precise_lrt._tools.reports.table import CriticalValue, CriticalValueTable

if TYPE_CHECKING:
    from concurrent.futures import Executor

TABLE_DPS = 10
DEFAULT_ALPHAS = ("0.1", "0.05", "0.01")


#: A point's label, and its law: a built-in one as a name with arguments, or a user's as itself.
_Case = tuple[dict[str, Any], str | AnyLaw, dict[str, Any]]


def _law_of(law: str | AnyLaw, given: dict[str, Any]) -> AnyLaw:
    return any_law_from(law, **given) if isinstance(law, str) else law


def _cell(
    name: str | AnyLaw,
    given: dict[str, Any],
    power: Number,
    method: str,
    options: dict[str, Any],
    alpha: Number,
    dps: int,
) -> list[str]:
    source = distribution(raised_to(_law_of(name, given), power), method, dps, **options)
    pair = critical_pair(source, alpha)
    return ["" if value is None else decimal_text(value, dps) for value in pair]


def _cases(
    law: Any, axes: dict[str, Any], fixed: dict[str, Any], levels: int
) -> tuple[list[_Case], int]:
    """The points of the grid that have a law, and how many have a sample that is too small."""
    if isinstance(law, AnyLaw):
        parameters.unused("with a law", **axes)
        return [({}, law, {})], 0
    if callable(law):
        points = _points({key: one_or_several(items, key) for key, items in axes.items()}, levels)
        return [(point, checked_any_law(law(**point)), {}) for point in points], 0
    name, field = law_name(law), fixed["field"]
    fixed = fixed | {"field": hypothesis_of(name).fields[0] if field == "real" else field}
    fixed |= (texts := model_texts(name, axes, field))
    points = _points(axes_of_law(name, {k: v for k, v in axes.items() if k not in texts}), levels)
    kept = [
        p for p in points if not is_sample_too_small(name, with_groups_spelled_out(name, p | fixed))
    ]
    # If no point has a law, making that of the first gives the reason.
    return [(point, name, point | fixed) for point in kept or points[:1]], len(points) - len(kept)


def _points(values: dict[str, list[Any]], levels: int) -> list[dict[str, Any]]:
    if (size := math.prod(map(len, values.values())) * levels) > limits.MAX_GRID_CELLS:
        raise ParameterError(
            f"the grid must have at most {limits.MAX_GRID_CELLS:,} cells, not {size:,}"
        )
    return [dict(zip(values, point, strict=True)) for point in product(*values.values())]


@documented(shared.MODIFIED)
def critical_value_table(
    law: str | AnyLaw | Callable[..., AnyLaw],
    alpha: Number | Iterable[Number] = DEFAULT_ALPHAS,
    dps: int = TABLE_DPS,
    *,
    field: str = "real",
    modified: bool | None = None,
    power: Number = 1,
    method: str = "exact",
    options: dict[str, Any] | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    journal: PathLike | None = None,
    **axes: Number | Iterable[Any] | Table | None,
) -> CriticalValueTable:
    """Critical values of Λ for every combination of a law's parameters.

    Parameters
    ----------
    law : str, Law or callable
        A law's name, one law, or your own function from any parameters to a law.
    alpha : number or sequence
        The levels.
    power : number
        The statistic is Λ to this power.
    method : str
        The distribution that is used, by its name in `distribution`.
    options : dict, optional
        The options of that distribution.
    **axes
        The law's parameters, each one value or several. ``groups=q`` with ``n`` means q groups of
        size n.

    Returns
    -------
    CriticalValueTable
        A cell that fails holds its reason, and the others are kept.

    Examples
    --------
    >>> lrt.critical_value_table("sphericity", "0.05", 4, p=[2, 3], n=10)
    p  n   α = 0.05
    2  10  0.4729
    3  10  0.2356
    <BLANKLINE>
    """
    dps, alphas = arguments.digits(dps), list(dict.fromkeys(one_or_several(alpha, "alpha")))
    for level in alphas:
        arguments.UnitValue(level, "alpha")
    axes = {key: value for key, value in axes.items() if value is not None}
    cases, skipped = _cases(law, axes, {"field": field, "modified": modified}, len(alphas))
    for _, own, given in (cases[0], cases[-1]):
        # Bad input is refused before the run, not reported as thousands of failed cells.
        with suppress(FitError):
            distribution(raised_to(_law_of(own, given), power), method, dps, **(options or {}))
    jobs, labels = {}, []
    for (point, own, given), level in product(cases, alphas):
        job = (own, given, power, method, options or {}, level, dps)
        jobs[repr(job)] = job
        texts = {key: parameter_text(value) for key, value in point.items()}
        labels.append((repr(job), texts or {"law": repr(own)}, level))
    outcomes, cells = run_jobs(_cell, jobs, executor, progress, journal), []
    for key, texts, level in labels:
        statistic, w = outcomes[key].values or ("", "")
        cells.append(CriticalValue(texts, str(level), statistic, w, outcomes[key].error))
    return CriticalValueTable(_law_of(*cases[0][1:]).name, tuple(cells), skipped)
