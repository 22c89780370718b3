"""Exact power and sample size for each effect of a factorial or repeated-measures design.

The hypothesis sums of squares of the true cell means give an effect's noncentrality. So the same
model that analyses data is fitted here to those means.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import mpmath
from gmpy2 import mpq

from precise_lrt._common import containers, limits
from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.notes import issue_warnings
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._errors import DataError, ParameterError
from precise_lrt._inference.designs.analysis import effects_of
from precise_lrt._inference.designs.between import BetweenModel, model_terms
from precise_lrt._inference.designs.description import design_of
from precise_lrt._inference.designs.manova import type_of
from precise_lrt._inference.designs.study import (
    Study,
    check_factors,
    column_names,
    measure_count,
    measure_names,
    warnings_on_names,
    within_levels,
)
from precise_lrt._inference.designs.within import Contrasts
from precise_lrt._inference.hypotheses.wilks import HYPOTHESIS as WILKS
from precise_lrt._inference.input.accepted import Table
from precise_lrt._inference.statements.inputs import wants_complex
from precise_lrt._inference.statements.options import takes
from precise_lrt._math.laws.law import AnyLaw
from precise_lrt._tools.power.effects import Point
from precise_lrt._tools.power.eigenvalues import noncentralities_of
from precise_lrt._tools.power.matrices import PlannedMatrices
from precise_lrt._tools.power.options import Design
from precise_lrt._tools.power.power import POWER_DPS, checked_level, effect_bits
from precise_lrt._tools.power.search import SampleSize, least_size, sample_size
from precise_lrt._tools.power.simulation import powers_of, simulation_of
from precise_lrt._tools.power.study import Plan

if TYPE_CHECKING:
    from typing_extensions import Unpack

_MEAN = "mean"


class PlannedDesign:
    def __init__(self, means: Any, cov: Any, options: Mapping[str, Any]) -> None:
        """`options` are those of `Design`."""
        between, within, measures, field = map(
            options.get, ("between", "within", "measures", "field")
        )
        self._statistic, sd = options["statistic"], options["sd"]
        if within and not isinstance(within, Mapping):
            raise ParameterError("within must give each factor's number of levels, as in time=3")
        if means is None or cov is None:
            raise ParameterError("a plan of a design needs means and cov")
        factors, self._within = column_names(between, "between"), within_levels(within)
        is_labelled = isinstance(means, Mapping) or containers.is_frame(means)
        if containers.is_sequence(means) and not is_labelled:
            means = containers.list_if_iterator(means)
            means = means if containers.is_sequence(next(iter(means), ())) else [means]
        self._planned = planned = PlannedMatrices(
            cov, sd, means, factors, is_complex=wants_complex(field)
        )
        if field == "real" and planned.is_complex:
            raise DataError("the matrices are complex, but field is 'real'")
        assert planned.means
        if len(planned.covs) > 1:
            raise ParameterError("a design has one cov, which all its cells share")
        self._field = "complex" if planned.is_complex else "real"
        self.notes, self._stated_measures = planned.notes, measures
        rows = range(1, len(planned.means.real) + 1)
        self._factors = factors or (["group"] if len(rows) > 1 else [])
        self._cells = self._checked_cells(planned.means.row_labels or list(rows))
        self.cell_count = len(self._cells)
        found = warnings_on_names(planned.names, self._within, measure_count(measures))
        issue_warnings(found)
        self.notes += found

    def _checked_cells(self, labels: Sequence[Any]) -> list[Any]:
        count = max(len(self._factors), 1)
        cells = [tuple(map(str, x)) if isinstance(x, tuple) else (str(x),) for x in labels]
        cells = cells if count > 1 else [(":".join(cell),) for cell in cells]
        if any(len(cell) != count for cell in cells):
            raise DataError(f"the means need a column for each of {', '.join(self._factors)}")
        if twice := [cell for k, cell in enumerate(cells) if cell in cells[:k]]:
            raise DataError(
                f"the means have two rows for {':'.join(twice[0])}; name every factor in between"
            )
        return cells if count > 1 else [cell[0] for cell in cells]

    def effects(self, sizes: Sequence[int] = (), kind: int = 2) -> dict[str, Plan]:
        """The planned test of each effect, for these cell sizes or else for one subject in each."""
        planned, width = self._planned, self._planned.width
        summary = planned.summary(self._cells, sizes or [1] * self.cell_count)
        measures = measure_names(planned.names, self._within, self._stated_measures, summary)
        check_factors(study := Study(summary, self._factors, self._within, measures))
        model = BetweenModel(summary, self._factors, model_terms(self._factors, [], None))
        if empty := model.empty_cell(model.terms):
            raise DataError(f"the means have no row for {empty}")
        self.design, tests = design_of(study, model), {}
        for name, term, inner in list(effects_of(study, model.terms)) or [(_MEAN, (), ())]:
            contrasts = Contrasts(inner, study.counts, width, len(measures))
            test = model.test(term, kind)
            pair = contrasts.of(planned.cov), contrasts.of(test.total)
            values = cache(partial(noncentralities_of, *pair, test.rank, width))
            given = {"p": contrasts.count, "df_hypothesis": test.rank, "field": self._field}
            effect_at = partial(_in_proportion, values)
            tests[name] = Plan(
                WILKS, given, effect_at, int(summary.size), self.cell_count, self._statistic
            )
        return tests


def _in_proportion(
    values: Callable[[int], list[mpq]], law: AnyLaw, bits: int, size: int, _: int
) -> Point:
    """An effect whose `size` multiplies the cell sizes for which `values` are its eigenvalues."""
    return Point(law, [value * size for value in values(bits)])


def chosen_effects(tests: dict[str, Plan], names: Iterable[str]) -> dict[str, Plan]:
    """The effects named, or all if none is. An interaction's factors may come in any order."""
    by_factors = {frozenset(name.split(":")): name for name in tests}
    found = []
    for name in names:
        parts = frozenset(part.strip() for part in str(name).split(":"))
        found.append(by_factors.get(parts) or arguments.choice(name, "effect", tests))
    return {name: tests[name] for name in found} or tests


def only_effect(tests: dict[str, Plan]) -> tuple[str, Plan]:
    if len(tests) > 1:
        raise ParameterError(f"say which effect is to reach the target: {', '.join(tests)}")
    return next(iter(tests.items()))


def effects_at(design: PlannedDesign, n: Any, kind: Any) -> tuple[dict[str, Plan], int]:
    """The planned tests for one size of all cells or one for each, and their `size`."""
    if not containers.is_sequence(n):
        type_of(kind)
        return design.effects(), arguments.whole(n, "n", 1, limits.MAX_SAMPLE_SIZE)
    given = containers.sequence(containers.ordered_entries(n, "n"), "n", limits.MAX_GROUPS)
    if len(given) != design.cell_count:
        raise ParameterError(f"give one size, or one for each of the {design.cell_count} cells")
    sizes = [arguments.whole(size, "each size", 1, limits.MAX_SAMPLE_SIZE) for size in given]
    return design.effects(sizes, type_of(kind)), 1


@documented(shared.PLAN, sample_size.__doc__ or "")
@takes(Design)
def manova_power(
    means: Table,
    cov: Table | Number,
    n: Number | Iterable[Number],
    *,
    effect: str | Iterable[str] | None = None,
    alpha: Number = "0.05",
    type: int = 2,
    dps: int = POWER_DPS,
    **options: Unpack[Design],
) -> dict[str, mpmath.mpf]:
    """The power of the test of each effect that `manova` tests: exact, or by `simulate`.

    Parameters
    ----------
    n : int or sequence of int
        The subjects in every cell, or in each row of `means`.
    effect : str or sequence of str, optional
        Only these effects, such as ``"diet:time"``.
    type : {2, 3}
        The type of the sums of squares, which matters only for unequal cells.

    Returns
    -------
    dict
        Each effect's power, or with `simulate` its `SimulatedPower`. An effect that is absent has
        the power alpha.

    See Also
    --------
    manova_sample_size : The size that reaches a power.

    Examples
    --------
    >>> cov = [[1, 0.4, 0.4], [0.4, 1, 0.4], [0.4, 0.4, 1]]
    >>> powers = lrt.manova_power([[1, 0, 0], [0, 0, 0]], cov, n=20, within={"time": 3})
    >>> {name: f"{power:.3f}" for name, power in powers.items()}
    {'group': '0.264', 'time': '0.825', 'group:time': '0.825'}
    """
    level, dps = checked_level(alpha), arguments.digits(dps)
    tests, size = effects_at(PlannedDesign(means, cov, options), n, type)
    points = {
        name: test.at(size, effect_bits(level, dps))
        for name, test in chosen_effects(tests, column_names(effect, "effect")).items()
    }
    return powers_of(points, level, dps, simulation_of(dict(options)))


@documented(shared.PLAN, sample_size.__doc__ or "")
@takes(Design)
def manova_sample_size(
    means: Table,
    cov: Table | Number,
    effect: str | None = None,
    target: Number = "0.8",
    *,
    alpha: Number = "0.05",
    **options: Unpack[Design],
) -> SampleSize:
    """The least size of each cell at which the exact test of an effect reaches a power.

    Parameters
    ----------
    effect : str, optional
        Such as ``"diet:time"``. It may be left out if the design has only one.
    target : number
        The power to reach.

    Returns
    -------
    SampleSize
        An int: the subjects in each cell between subjects.

    Raises
    ------
    ParameterError
        If no size reaches the target, as when the effect is absent, or an argument is not allowed.

    Examples
    --------
    >>> lrt.manova_sample_size([[0.5]], cov=1)
    34
    """
    design = PlannedDesign(means, cov, options)
    tests = chosen_effects(design.effects(), [] if effect is None else [effect])
    return least_size(only_effect(tests)[1], target, alpha, simulation_of(dict(options)))
