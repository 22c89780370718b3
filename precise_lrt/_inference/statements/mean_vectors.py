"""The error and total matrices of Hotelling's T²: one sample, two samples, or pairs."""

from dataclasses import replace
from typing import Any

from gmpy2 import mpq

from precise_lrt._common.containers import list_if_iterator
from precise_lrt._errors import DataError, ParameterError
from precise_lrt._inference.input.columns.frames import Frame
from precise_lrt._inference.input.columns.labels import label_text
from precise_lrt._inference.input.columns.libraries import frame_of
from precise_lrt._inference.input.columns.observations import Observations
from precise_lrt._inference.input.options import is_file
from precise_lrt._inference.input.shapes.sources import keys_of, selected
from precise_lrt._inference.samples.summary import Summary
from precise_lrt._inference.statements.combinations import (
    Weights,
    as_vector,
    constants_for,
    described,
)
from precise_lrt._inference.statements.design import design_rank
from precise_lrt._inference.statements.inputs import from_data
from precise_lrt._inference.statements.linear_model import LinearHypothesis, checked
from precise_lrt._inference.statements.options import AnyTest
from precise_lrt._inference.statements.transform import combined, transformed
from precise_lrt._math.algebra import matrices
from precise_lrt._math.algebra.matrices import Matrix


def mean_hypothesis(
    data: Any,
    y: Any,
    paired: bool,
    minus: Any,
    mean: Any,
    transform: Any,
    groups: Any,
    covariates: Any,
    options: AnyTest,
) -> tuple[LinearHypothesis, mpq]:
    """That the mean, or the first group's less the second's, is `mean`.

    Also returns the weight c for which the estimate has the covariance matrix Σ/c.
    """
    data, y, covariates = map(list_if_iterator, (data, y, covariates))
    if (keys := keys_of(minus)) or paired:
        partners = list(map(str, keys)) if keys else _partners(data, y, groups, covariates, options)
        summary = _differences(from_data(data, groups, options, partners, covariates=covariates))
    elif y is None:
        summary = from_data(data, groups, options, covariates=covariates)
    else:
        summary = _two_samples(data, y, covariates, options)
    count = len(summary.groups)
    if groups is not None and count != 2:
        raise DataError(
            f"Hotelling's test compares 2 groups, not {count}; equal-means takes any number"
        )
    summary = transformed(summary, transform)
    first = summary.covariates
    stated = constants_for(0 if mean is None else mean, "mean", summary.variables[first:])
    gap = [mpq(0)] * first * summary.width + [-x for x in as_vector(stated, summary.is_complex)]
    for sign, group in zip((1, -1), summary.groups, strict=False):
        gap = [x + sign * total / group.size for x, total in zip(gap, group.sums, strict=True)]
    labels = " less that of ".join(label_text(group.label) for group in summary.groups)
    subject = f"the mean of {labels}" if count == 2 else "the mean"
    if first:
        summary.notes.append(f"covariates: {', '.join(summary.names[:first])}")
        subject += ", at equal covariates," if count == 2 else ", where the covariates are 0,"
    summary.notes.append(f"hypothesis: {subject} is {described(stated, summary.names[first:])}")
    error, weight, rank = summary.within(), 1 / sum(1 / g.size for g in summary.groups), 0
    if first:
        error, gap, weight, rank = _adjusted(summary, gap, weight)
        summary = summary.of_responses()
    total = matrices.total([error, summary.square(gap, weight)])
    return checked(summary, options, error, total, summary.size - count - rank, 1), weight


def _adjusted(summary: Summary, gap: list[mpq], weight: mpq) -> tuple[Matrix, list[mpq], mpq, int]:
    """E, the estimate and its weight once the covariates are fitted, and their rank."""
    products = summary.within()
    kept = design_rank(summary, products).kept
    total = matrices.total([products, summary.square(gap, weight)])
    if len(design_rank(replace(summary, notes=[]), total).kept) > len(kept):
        raise DataError("there is nothing to test: the covariates can account for any such mean")
    # One elimination of the products, bordered with the estimate and its variance, gives all three.
    bordered = [[*row, x] for row, x in zip(products, gap, strict=True)] + [[*gap, -1 / weight]]
    order = [*kept, *range(summary.covariates * summary.width, len(bordered))]
    *rows, last = matrices.eliminate(matrices.submatrix(bordered, order), len(kept))
    return [row[:-1] for row in rows], last[:-1], -1 / last[-1], len(kept) // summary.width


def _two_samples(x: Any, y: Any, covariates: Any, options: AnyTest) -> Summary:
    if covariates is not None and not keys_of(covariates):
        raise ParameterError("with two tables, covariates must name columns that both have")
    first, second = (from_data(sample, None, options, covariates=covariates) for sample in (x, y))
    if first.is_complex or second.is_complex:
        first, second = first.as_complex(), second.as_complex()
    second = second.of_variables(_counterparts(first, second))
    groups = [replace(first.groups[0], label="x"), replace(second.groups[0], label="y")]
    notes = [*first.notes, *(f"{note} (y)" for note in second.notes)]
    return replace(first, groups=groups, notes=notes, dropped=first.dropped + second.dropped)


def _partners(x: Any, y: Any, groups: Any, covariates: Any, options: AnyTest) -> Frame:
    """The columns of y that are measurements, in the order of their counterparts in x."""
    if is_file(x) or is_file(y):
        raise ParameterError("pairs from a file must stand in its rows: give columns and minus")
    first = _responses(x, options["columns"], groups, covariates)
    second = _responses(y, options["columns"])
    frame, kept = frame_of(y, "y"), [second.variables[k].slot for k in _counterparts(first, second)]
    names = [f"{frame.names[k]} of y" for k in kept]
    if frame.size != (size := frame_of(x, "data").size):
        raise DataError(f"pairs need samples of one size, not {size} and {frame.size}")
    return replace(frame, vectors=[frame.vectors[k] for k in kept], given_names=names)


def _responses(data: Any, columns: Any, groups: Any = None, covariates: Any = None) -> Summary:
    """The variables that a test would take from a table. Nothing is summed."""
    with selected(data, columns, groups, None, covariates, least=1) as (table, chosen):
        return Summary(Observations(table, chosen).responses, [], False, left_out=chosen.left_out)


def _counterparts(first: Summary, second: Summary) -> list[int]:
    """The second sample's variable for each of the first's: by name, if they share any names."""
    ours, theirs = first.names, second.names
    are_named = all(variable.is_named for variable in first.variables + second.variables)
    by_name = are_named and not set(ours).isdisjoint(theirs) and ours != theirs
    if len(ours) != len(theirs) or (by_name and sorted(ours) != sorted({*theirs})):
        raise second.column_error(
            f"the samples must have the same columns, not {', '.join(ours)} and {', '.join(theirs)}"
            "; a mean to test against goes in mean="
        )
    if are_named and set(ours).isdisjoint(theirs):
        second.notes.append(f"{', '.join(theirs)} are matched to {', '.join(ours)} by position")
    return list(map(theirs.index, ours) if by_name else range(len(ours)))


def _differences(summary: Summary) -> Summary:
    """Each response less its partner. The partners were read as the predictors."""
    first = summary.covariates
    count, names = summary.predictors - first, summary.names[first:]
    if factors := [variable.factor for variable in summary.variables[first:] if variable.factor]:
        raise DataError(f"column {factors[0]!r} is not numbers, so it cannot be subtracted")
    if len(names) != 2 * count:
        raise summary.column_error(
            f"pairs need a partner for each of {', '.join(names[count:])}, not "
            f"{', '.join(names[:count])}"
        )
    unit = matrices.identity(count)
    rows = Weights.of_real([[*row, *(-x for x in row)] for row in unit])
    middle = first + count
    ordered = summary.of_variables(
        [*range(first), *range(middle, middle + count), *range(first, middle)]
    )
    return combined(replace(ordered, predictors=first, covariates=first), rows)
