"""Tables of critical values over a grid."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any

from precise_lrt._common import containers, limits
from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._common.numbers.formatting import decimal_text, parameter_text
from precise_lrt._common.numbers.printing import printable, with_printable_repr
from precise_lrt._common.output.render import render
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
from precise_lrt._math.laws.root_law import ROOT_STATISTICS

if TYPE_CHECKING:
    from concurrent.futures import Executor

TABLE_DPS = 10
DEFAULT_ALPHAS = ("0.1", "0.05", "0.01")
_AXES = ("betas", "p", "blocks", "groups", "df_hypothesis", "sizes", "n", "df", "df_error")


@with_printable_repr
@dataclass(frozen=True)
class CriticalValue:
    """One cell of a `CriticalValueTable`, in decimal strings.

    Attributes
    ----------
    parameters : dict
        The law's parameters at this cell.
    alpha : str
        The level.
    statistic, w : str
        The critical value as Λ and as W. For a `RootLaw`, `w` is empty.
    error : str
        Why they are empty, if they are.

    Examples
    --------
    >>> table = lrt.critical_value_table("sphericity", "0.05", 4, p=2, n=10)
    >>> table.cells[0].statistic
    '0.4729'
    """

    parameters: dict[str, str]
    alpha: str
    statistic: str
    w: str
    error: str


@dataclass(frozen=True, repr=False)
class CriticalValueTable:
    """Critical values over a grid, from `critical_value_table`.

    Attributes
    ----------
    law : str
        The law's name.
    cells : tuple of CriticalValue
        One for each combination of parameters and level.
    skipped : int
        The combinations left out because the sample is too small for p.

    Examples
    --------
    >>> table = lrt.critical_value_table("sphericity", "0.05", 4, p=2, n=10)
    >>> table.render("csv").splitlines()
    ['p,n,alpha,statistic,w', '2,10,0.05,0.4729,0.7489']
    """

    law: str
    cells: tuple[CriticalValue, ...]
    skipped: int

    @documented()
    def render(self, style: str = "text") -> str:
        """The table as text.

        CSV and JSON have a row for each cell. The other styles have a column of Λ for each α.
        """
        names = list(self.cells[0].parameters)
        if style in ("csv", "json"):
            keys = ["alpha", "statistic", *(["w"] if self.law not in ROOT_STATISTICS else [])]
            rows = [[*c.parameters.values(), *(getattr(c, k) for k in keys)] for c in self.cells]
            return render(style, [*names, *keys], rows)
        wide: dict[tuple[str, ...], list[str]] = {}
        for cell in self.cells:
            wide.setdefault(tuple(cell.parameters.values()), []).append(cell.statistic or "failed")
        letter = printable("α") if style == "text" else "α"
        alphas = [
            f"{letter} = {alpha}" for alpha in dict.fromkeys(cell.alpha for cell in self.cells)
        ]
        style = arguments.choice(style, "style", ("text", "csv", "json", "markdown", "latex"))
        return render(style, [*names, *alphas], [[*key, *values] for key, values in wide.items()])

    def __repr__(self) -> str:
        return self.render()


def _exact(value: Any, name: str) -> Any:
    if containers.is_sequence(value):
        return tuple(
            _exact(item, name) for item in containers.sequence(value, name, limits.MAX_GROUPS)
        )
    return arguments.grid_value(value, name)


def _listed(values: Any, name: str) -> list[Any]:
    many = values if containers.is_sequence(values) else [values]
    return containers.sequence(many, name, limits.MAX_GRID_CELLS)


def _axis(name: str, values: Any, depth: int) -> list[Any]:
    """One value, or several, of a parameter that is lists nested to this depth."""
    items = _listed(values, name)
    inner = items[0] = containers.list_if_iterator(items[0])
    if depth > 1 and containers.is_sequence(inner):
        inner = next(iter(inner), None)
    if depth and not containers.is_sequence(inner):
        items = [items]
    return list(dict.fromkeys(_exact(item, name) for item in items))


def _too_small(name: str, given: dict[str, Any]) -> bool:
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


def table_of_points(
    name: str | Callable[..., AnyLaw],
    points: Sequence[dict[str, Any]],
    alphas: Sequence[Number],
    dps: int,
    *,
    fixed: dict[str, Any],
    power: Number = 1,
    method: str = "exact",
    options: dict[str, Any] | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    journal: PathLike | None = None,
) -> CriticalValueTable:
    # Each point's label and its law. A built-in law is a name with arguments, and a user's is the
    # law itself.
    possible: list[tuple[dict[str, Any], str | AnyLaw, dict[str, Any]]]
    if isinstance(name, str):
        kept = [p for p in points if not _too_small(name, with_groups_spelled_out(name, p | fixed))]
        possible = [(point, name, point | fixed) for point in kept]
        if not kept:
            any_law_from(name, **points[0], **fixed)
    else:
        possible = [(point, checked_any_law(name(**point)), {}) for point in points]
    for _, law, given in [*possible[:1], *possible[-1:]]:
        # Bad input is refused before the run, not reported as thousands of failed cells.
        with suppress(FitError):
            distribution(raised_to(_law_of(law, given), power), method, dps, **(options or {}))
    jobs, labels = {}, []
    for (point, law, given), alpha in product(possible, alphas):
        job = (law, given, power, method, options or {}, alpha, dps)
        jobs[repr(job)] = job
        texts = {key: parameter_text(value) for key, value in point.items()}
        labels.append((repr(job), texts or {"law": repr(law)}, alpha))
    outcomes = run_jobs(_cell, jobs, executor, progress, journal)
    cells = []
    for key, texts, alpha in labels:
        statistic, w = outcomes[key].values or ("", "")
        cells.append(CriticalValue(texts, str(alpha), statistic, w, outcomes[key].error))
    title = name if isinstance(name, str) else checked_any_law(possible[0][1]).name
    return CriticalValueTable(title, tuple(cells), len(points) - len(possible))


def _model_texts(name: str, axes: dict[str, Any], field: str) -> dict[str, Any]:
    """The grid's pattern or path model as text, since its file could change during the run."""
    given = {key: axes[key] for key in parameters.TEXT_NAMES if key in axes}
    if not given and not hypothesis_of(name).parameters.keys() & set(parameters.TEXT_NAMES):
        return {}
    law = any_law_from(name, **given, n=limits.MAX_SAMPLE_SIZE, field=field)
    return {key: law.parameters[key] for key in given}


def _named_axes(name: str, axes: dict[str, Any]) -> dict[str, list[Any]]:
    grouped = hypothesis_of(name).has_groups
    for key in axes:
        arguments.choice(key, "each parameter", _AXES)
    if grouped and "n" in axes and "groups" not in axes:
        raise ParameterError(f"with n, {name} needs groups: how many groups of that size")
    lists = {"blocks", "sizes"} | ({"df"} if grouped and "groups" not in axes else set())
    depths = {"betas": 2} | dict.fromkeys(lists, 1)
    return {key: _axis(key, axes[key], depths.get(key, 0)) for key in _AXES if key in axes}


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
    dps, axes = (
        arguments.digits(dps),
        {key: value for key, value in axes.items() if value is not None},
    )
    name: str | Callable[..., AnyLaw]
    texts: dict[str, Any] = {}
    if isinstance(law, AnyLaw):
        parameters.unused("with a law", **axes)
        name, values = partial(checked_any_law, law), {}
    elif callable(law):
        name, values = law, {key: _listed(items, key) for key, items in axes.items()}
    else:
        name = law_name(law)
        texts = _model_texts(name, axes, field)
        axes = {key: value for key, value in axes.items() if key not in texts}
        values, fields = _named_axes(name, axes), hypothesis_of(name).fields
        field = fields[0] if field == "real" else field
    alphas = list(dict.fromkeys(_listed(alpha, "alpha")))
    for level in alphas:
        arguments.UnitValue(level, "alpha")
    if (size := math.prod(map(len, values.values())) * len(alphas)) > limits.MAX_GRID_CELLS:
        raise ParameterError(
            f"the grid must have at most {limits.MAX_GRID_CELLS:,} cells, not {size:,}"
        )
    points = [dict(zip(values, point, strict=True)) for point in product(*values.values())]
    return table_of_points(
        name,
        points,
        alphas,
        dps,
        fixed={"field": field, "modified": modified, **texts},
        power=power,
        method=method,
        options=options,
        executor=executor,
        progress=progress,
        journal=journal,
    )
