"""Replacing the responses Y by linear combinations Y M of them, in the exact sums."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from precise_lrt._common.containers import list_if_iterator
from precise_lrt._errors import DataError
from precise_lrt._inference.input.columns.observations import Variable
from precise_lrt._inference.input.columns.rounding import Rounding
from precise_lrt._inference.samples.collinearity import noise_of
from precise_lrt._inference.samples.summary import Group, Summary
from precise_lrt._inference.statements.combinations import (
    Formulas,
    Weights,
    formulas_or_matrix,
)
from precise_lrt._inference.statements.sample import Sample
from precise_lrt._math.algebra import matrices


def transformed(summary: Summary, transform: Any) -> Summary:
    """The summary of the predictors and of Y M, for the M that the user states, if any."""
    if transform is None:
        return summary
    rows = _combinations(list_if_iterator(transform), summary.variables[summary.predictors :])
    return combined(summary, rows)


def _combinations(transform: Any, responses: Sequence[Variable]) -> Weights:
    """M′, which has a row for each new variable."""
    given = formulas_or_matrix(transform, responses, "transform")
    if isinstance(given, Formulas):
        if given.has_equations or not given.constants.is_zero:
            raise DataError(
                "the transform takes expressions such as y1 - y2, with no constant and no ="
            )
        return given.weights
    names = [variable.name for variable in responses]
    if given.row_names is None or set(given.row_names).isdisjoint(names):
        if given.is_named and not set(given.names).isdisjoint(names):
            return Weights.of(given).spread(_places(given.names, names), len(names))
        if (len(given.real), len(given.names), given.is_named) == (1, len(names), False):
            return Weights.of(given)
    if given.row_names and all(variable.is_named for variable in responses):
        rows = Weights.of(given).each(matrices.transposed)
        return rows.spread(_places(given.row_names, names), len(names))
    if len(given.real) != len(names):
        raise DataError(
            f"transform must have a row for each of {', '.join(names)}, and a column for each "
            f"combination; it is {len(given.real)} × {len(given.names)}"
        )
    return Weights.of(given).each(matrices.transposed)


def _places(labels: Sequence[str], names: list[str]) -> list[int]:
    for label in labels:
        if label not in names or labels.count(label) > 1:
            raise DataError(
                f"the transform must name each of {', '.join(names)} at most once, not {label!r}"
            )
    return list(map(names.index, labels))


def combined(summary: Summary, rows: Weights) -> Summary:
    """The summary of the predictors, and of these combinations of the responses."""
    first, width = summary.predictors, summary.width
    responses = summary.variables[first:]
    names = [v.name if v.is_named else f"[{v.name}]" for v in responses]
    names = [f"({name})" if " - " in name or " + " in name else name for name in names]
    plain, noise = rows.plain(summary.is_complex), noise_of(summary)[first * width :]
    variables, checks = summary.variables[:first], Sample(summary, None)
    for name, row in zip(rows.sums(names), plain[::width], strict=True):
        checks.require_common_scale([first + k // width for k, w in enumerate(row) if w] or [0])
        machine = sum(w * w * own.machine for w, own in zip(row, noise, strict=True))
        printed = sum(w * w * own.printed for w, own in zip(row, noise, strict=True)) / width
        variables.append(Variable(name, -1, Rounding(printed=printed, inherited=machine)))
    unit = matrices.identity(len(summary.variables) * width)[: first * width]
    mapping = unit + [[0] * (first * width) + row for row in plain]
    groups = [
        Group(
            group.label,
            group.size,
            [matrices.dot(row, group.sums) for row in mapping],
            matrices.congruent(mapping, group.scatter),
        )
        for group in summary.groups
    ]
    return replace(summary, variables=variables, groups=groups)
