"""The error and total matrices of Hotelling's T²: one sample, two samples, or pairs."""

from dataclasses import replace
from typing import Any

from precise_lrt._common.containers import list_if_iterator
from precise_lrt._errors import DataError, ParameterError
from precise_lrt._inference.input.columns.frames import Frame
from precise_lrt._inference.input.columns.labels import label_text
from precise_lrt._inference.input.columns.libraries import frame_of
from precise_lrt._inference.input.options import is_file
from precise_lrt._inference.input.shapes.sources import keys_of
from precise_lrt._inference.samples import matrices
from precise_lrt._inference.samples.combinations import Weights, as_vector, constants_for, described
from precise_lrt._inference.samples.inputs import from_data
from precise_lrt._inference.samples.linear_model import LinearHypothesis, checked
from precise_lrt._inference.samples.options import AnyTest
from precise_lrt._inference.samples.summary import Summary
from precise_lrt._inference.samples.transform import combined, transformed


def mean_hypothesis(
    data: Any,
    y: Any,
    paired: bool,
    minus: Any,
    mean: Any,
    transform: Any,
    groups: Any,
    options: AnyTest,
) -> LinearHypothesis:
    """That the mean, or the first group's less the second's, is `mean`."""
    data, y = map(list_if_iterator, (data, y))
    if keys := keys_of(minus):
        summary = _differences(from_data(data, groups, options, list(map(str, keys))))
    elif paired:
        summary = _differences(
            from_data(data, groups, options, _partners(data, y, groups, options))
        )
    else:
        summary = from_data(data, groups, options) if y is None else _two_samples(data, y, options)
    count = len(summary.groups)
    if groups is not None and count != 2:
        raise DataError(
            f"Hotelling's test compares 2 groups, not {count}; equal-means takes any number"
        )
    summary = transformed(summary, transform)
    stated = constants_for(0 if mean is None else mean, "mean", summary.variables)
    gap = [-x for x in as_vector(stated, summary.is_complex)]
    for sign, group in zip((1, -1), summary.groups, strict=False):
        gap = [x + sign * total / group.size for x, total in zip(gap, group.sums, strict=True)]
    labels = " less that of ".join(label_text(group.label) for group in summary.groups)
    subject = f"the mean of {labels}" if count == 2 else "the mean"
    summary.notes.append(f"hypothesis: {subject} is {described(stated, summary.names)}")
    error = summary.within()
    hypothesis = summary.square(gap, 1 / sum(1 / group.size for group in summary.groups))
    total = matrices.total([error, hypothesis])
    return checked(summary, options, error, total, summary.size - count, 1)


def _two_samples(x: Any, y: Any, options: AnyTest) -> Summary:
    first, second = (from_data(sample, None, options) for sample in (x, y))
    if first.is_complex != second.is_complex:
        return _two_samples(x, y, options | {"field": "complex"})
    second = second.of_variables(_counterparts(first, second))
    groups = [replace(first.groups[0], label="x"), replace(second.groups[0], label="y")]
    notes = [*first.notes, *(f"{note} (y)" for note in second.notes)]
    return replace(first, groups=groups, notes=notes, dropped=first.dropped + second.dropped)


def _partners(x: Any, y: Any, groups: Any, options: AnyTest) -> Frame:
    """The columns of y that are measurements, in the order of their counterparts in x."""
    if is_file(x) or is_file(y):
        raise ParameterError("pairs from a file must stand in its rows: give columns and minus")
    lenient: AnyTest = options | {"drop_missing": True}
    first, second = from_data(x, groups, lenient), from_data(y, None, lenient | {"field": None})
    frame, kept = frame_of(y, "y"), [second.variables[k].slot for k in _counterparts(first, second)]
    names = [f"{frame.names[k]} of y" for k in kept]
    if frame.size != (size := frame_of(x, "data").size):
        raise DataError(f"pairs need samples of one size, not {size} and {frame.size}")
    return replace(frame, vectors=[frame.vectors[k] for k in kept], given_names=names)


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
    count, names = summary.predictors, summary.names
    if factors := [variable.factor for variable in summary.variables if variable.factor]:
        raise DataError(f"column {factors[0]!r} is not numbers, so it cannot be subtracted")
    if len(names) != 2 * count:
        raise summary.column_error(
            f"pairs need a partner for each of {', '.join(names[count:])}, not "
            f"{', '.join(names[:count])}"
        )
    unit = matrices.identity(count)
    rows = Weights.of_real([[*row, *(-x for x in row)] for row in unit])
    return combined(summary.of_variables([*range(count, 2 * count), *range(count)]), rows)
