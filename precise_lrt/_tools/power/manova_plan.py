"""Exact power and sample size for each effect of a factorial or repeated-measures design.

The hypothesis sums of squares of the true cell means give an effect's noncentrality. So the same
model that analyses data is fitted here to those means.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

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
from precise_lrt._inference.input.accepted import Deviations, Table
from precise_lrt._inference.input.columns.observations import Variable
from precise_lrt._inference.samples import matrices
from precise_lrt._inference.samples.inputs import wants_complex
from precise_lrt._inference.samples.matrices import Matrix
from precise_lrt._inference.samples.summary import Group, Summary
from precise_lrt._math.laws.law import Law
from precise_lrt._math.laws.wilks import wilks
from precise_lrt._tools.power.eigenvalues import noncentralities_of
from precise_lrt._tools.power.matrices import PlannedMatrices
from precise_lrt._tools.power.power import POWER_DPS, checked_level, effect_bits, power_of
from precise_lrt._tools.power.search import SampleSize, least_size

_MEAN = "mean"


class PlannedDesign:
    def __init__(
        self, means: Any, cov: Any, between: Any, within: Any, measures: Any, sd: Any, field: Any
    ) -> None:
        if within and not isinstance(within, Mapping):
            raise ParameterError("within must give each factor's number of levels, as in time=3")
        if means is None or cov is None:
            raise ParameterError("a plan of a design needs means and cov")
        factors, self._within = column_names(between, "between"), within_levels(within)
        if (
            containers.is_sequence(means)
            and not isinstance(means, Mapping)
            and not containers.is_frame(means)
        ):
            means = containers.list_if_iterator(means)
            means = means if containers.is_sequence(next(iter(means), ())) else [means]
        self._planned = planned = PlannedMatrices(means, cov, sd, factors, wants_complex(field))
        if field == "real" and planned.is_complex:
            raise DataError("the matrices are complex, but field is 'real'")
        assert planned.means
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
        for cell in (cell for k, cell in enumerate(cells) if cell in cells[:k]):
            raise DataError(
                f"the means have two rows for {':'.join(cell)}; name every factor in between"
            )
        return cells if count > 1 else [cell[0] for cell in cells]

    def effects(self, sizes: Sequence[int] = (), kind: int = 2) -> dict[str, PlannedTest]:
        """The planned test of each effect, for these cell sizes or else for one subject in each."""
        planned, width = self._planned, 1 + self._planned.is_complex
        assert planned.means
        nothing = matrices.times(planned.cov, 0)
        parts = zip(
            self._cells,
            sizes or [1] * self.cell_count,
            planned.means.real,
            planned.means.imaginary,
            strict=True,
        )
        groups = [
            Group(
                cell,
                mpq(n),
                [n * x for pair in zip(real, imaginary, strict=True) for x in pair[:width]],
                nothing,
            )
            for cell, n, real, imaginary in parts
        ]
        variables = [Variable(name, k) for k, name in enumerate(planned.names)]
        summary = Summary(variables, groups, planned.is_complex)
        measures = measure_names(planned.names, self._within, self._stated_measures, summary)
        check_factors(study := Study(summary, self._factors, self._within, measures))
        model = BetweenModel(summary, self._factors, model_terms(self._factors, [], None))
        if empty := model.empty_cell(model.terms):
            raise DataError(f"the means have no row for {empty}")
        self.design, tests = design_of(study, model), {}
        for name, term, inner in list(effects_of(study, model.terms)) or [(_MEAN, (), ())]:
            contrasts, test = (
                Contrasts(inner, study.counts, width, len(measures)),
                model.test(term, kind),
            )
            pair = contrasts.of(test.total), contrasts.of(planned.cov)
            tests[name] = PlannedTest(*pair, test.rank, int(summary.size), self.cell_count, width)
        return tests


class PlannedTest:
    """One effect. Its `size` multiplies the cell sizes with which it was made."""

    is_noncentrality = True

    def __init__(
        self, hypothesis: Matrix, cov: Matrix, rank: int, subjects: int, cells: int, width: int
    ) -> None:
        self._hypothesis, self._cov, self._rank, self._width = hypothesis, cov, rank, width
        self._p, self._cells, self.groups = len(cov) // width, cells, subjects
        self.least = math.ceil((self._p + cells) / subjects)
        self.most = limits.MAX_SAMPLE_SIZE // subjects
        self._known: dict[int, list[mpq]] = {}

    def law_at(self, size: int) -> Law:
        if size < self.least:
            raise ParameterError(
                f"an effect with {self._p} contrasts or responses needs at least "
                f"{self._p + self._cells} subjects in this design, not {size * self.groups}"
            )
        df_error, field = size * self.groups - self._cells, ("real", "complex")[self._width - 1]
        return wilks(p=self._p, df_error=df_error, df_hypothesis=self._rank, field=field)

    def eigenvalues_at(self, size: int, bits: int) -> list[mpq]:
        if bits not in self._known:
            self._known[bits] = noncentralities_of(
                self._cov, self._hypothesis, self._rank, bits, self._width
            )
        return [value * size for value in self._known[bits]]


def chosen_effects(tests: dict[str, PlannedTest], names: Iterable[str]) -> dict[str, PlannedTest]:
    """The effects named, or all if none is. An interaction's factors may come in any order."""
    by_factors = {frozenset(name.split(":")): name for name in tests}
    found = []
    for name in names:
        parts = frozenset(part.strip() for part in str(name).split(":"))
        found.append(by_factors.get(parts) or arguments.choice(name, "effect", tests))
    return {name: tests[name] for name in found} or tests


def only_effect(design: PlannedDesign, effect: str | None) -> tuple[str, PlannedTest]:
    tests = chosen_effects(design.effects(), [] if effect is None else [effect])
    if len(tests) > 1:
        raise ParameterError(f"say which effect is to reach the target: {', '.join(tests)}")
    return next(iter(tests.items()))


def effects_at(design: PlannedDesign, n: Any, kind: Any) -> tuple[dict[str, PlannedTest], int]:
    """The planned tests for one size of all cells or one for each, and their `size`."""
    if not containers.is_sequence(n):
        type_of(kind)
        return design.effects(), arguments.whole(n, "n", 1, limits.MAX_SAMPLE_SIZE)
    given = containers.sequence(containers.ordered_entries(n, "n"), "n", limits.MAX_GROUPS)
    if len(given) != design.cell_count:
        raise ParameterError(f"give one size, or one for each of the {design.cell_count} cells")
    sizes = [arguments.whole(size, "each size", 1, limits.MAX_SAMPLE_SIZE) for size in given]
    return design.effects(sizes, type_of(kind)), 1


@documented(shared.PLAN, shared.DIGITS)
def manova_power(
    means: Table,
    cov: Table | Number,
    n: Number | Iterable[Number],
    *,
    between: str | Iterable[str] | None = None,
    within: Mapping[str, int] | None = None,
    measures: int | None = None,
    sd: Deviations | None = None,
    effect: str | Iterable[str] | None = None,
    alpha: Number = "0.05",
    type: int = 2,
    field: str | None = None,
    dps: int = POWER_DPS,
) -> dict[str, mpmath.mpf]:
    """The exact power of Wilks' test of each effect that `manova` tests.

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
        Each effect's power. An effect that is absent has the power alpha.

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
    tests, size = effects_at(
        PlannedDesign(means, cov, between, within, measures, sd, field), n, type
    )
    points = {
        name: (test.law_at(size), test.eigenvalues_at(size, effect_bits(level, dps)))
        for name, test in chosen_effects(tests, column_names(effect, "effect")).items()
    }
    return {name: power_of(*point, level, dps) for name, point in points.items()}


@documented(shared.PLAN, shared.DIGITS)
def manova_sample_size(
    means: Table,
    cov: Table | Number,
    effect: str | None = None,
    target: Number = "0.8",
    *,
    between: str | Iterable[str] | None = None,
    within: Mapping[str, int] | None = None,
    measures: int | None = None,
    sd: Deviations | None = None,
    alpha: Number = "0.05",
    field: str | None = None,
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
    design = PlannedDesign(means, cov, between, within, measures, sd, field)
    return least_size(only_effect(design, effect)[1], target, alpha)
