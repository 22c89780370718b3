"""Taking the sums of squares about a mean that is known, for the tests of covariance matrices."""

from dataclasses import replace
from typing import Any

from precise_lrt._errors import DataError, ParameterError
from precise_lrt._inference.samples.summary import Summary
from precise_lrt._inference.statements.combinations import as_vector, constants_for, described
from precise_lrt._math.algebra import matrices

_ESTIMATED = (
    "the mean is estimated and subtracted, which also removes a constant signal; if it is known "
    "to be 0, give --known-mean 0 (known_mean=0)"
)


def about_mean(summary: Summary, known_mean: Any) -> Summary:
    """The summary about the known mean, if there is one. No degree of freedom is then lost."""
    if known_mean is None:
        if summary.is_complex and summary.is_of_rows:
            summary.notes.append(_ESTIMATED)
        return summary
    if not summary.is_of_rows:
        raise ParameterError(
            "known_mean needs the data; for a matrix about a known mean, give its n as df"
        )
    if any(variable.factor for variable in summary.variables):
        raise DataError("a factor has no known mean")
    mean = constants_for(known_mean, "known_mean", summary.variables)
    summary.notes.append(f"the mean is known: {described(mean, summary.names)}")
    centre, groups = as_vector(mean, summary.is_complex), []
    for group in summary.groups:
        sums = [x - group.size * m for x, m in zip(group.sums, centre, strict=True)]
        scatter = matrices.total([group.scatter, summary.square(sums, 1 / group.size)])
        parts = group.of_parts
        if parts:
            parts = matrices.total([parts, matrices.outer(sums, 1 / group.size)])
        groups.append(replace(group, scatter=scatter, of_parts=parts, has_known_mean=True))
    return replace(summary, groups=groups)
