"""The error and total matrices of the multivariate linear model Y = XB + errors."""

from typing import Any, NamedTuple

from gmpy2 import mpq

from precise_lrt._errors import DataError
from precise_lrt._inference.samples import inputs, matrices
from precise_lrt._inference.samples.contrasts import given_contrast
from precise_lrt._inference.samples.design import fit_design
from precise_lrt._inference.samples.given_matrices import GivenMatrix, first_named
from precise_lrt._inference.samples.matrices import Matrix
from precise_lrt._inference.samples.sample import Sample
from precise_lrt._inference.samples.summary import Summary

_INTERCEPT = "an intercept is fitted, and not tested"
_GROUP_MEANS = "an intercept is fitted for each group, and not tested"
_NO_INTERCEPT = "no intercept is fitted, unless the design holds one"


class LinearHypothesis(NamedTuple):
    sample: Sample
    error: Matrix
    #: E + H.
    total: Matrix
    df_error: Any
    df_hypothesis: Any


def linear_hypothesis(
    data: Any,
    design: Any,
    contrast: Any,
    intercept: bool,
    groups: Any,
    columns: Any,
    drop_missing: bool,
    field: str | None,
) -> LinearHypothesis:
    """E and E + H from data. With no design, test that the means are equal, or that one is 0."""
    given = None if contrast is None else given_contrast(contrast)
    stated = "complex" if given and given.is_complex else field
    summary = inputs.from_data(data, groups, columns, drop_missing, stated, design)
    count = len(summary.groups)
    if design is None and groups is None:
        return _checked(summary, field, summary.within(), summary.about_zero(), summary.size - 1, 1)
    if design is None:
        summary.notes.append(_INTERCEPT)
        return _checked(
            summary,
            field,
            summary.within(),
            summary.about_grand_mean(),
            summary.size - count,
            count - 1,
        )
    means = count if intercept or groups is not None else 0
    fit = fit_design(summary, summary.within() if means else summary.about_zero(), given)
    split, responses = summary.predictors, summary.of_responses()
    fitted = _GROUP_MEANS if groups is not None else _INTERCEPT if intercept else _NO_INTERCEPT
    responses.notes += [f"predictors: {', '.join(summary.names[:split])}", fitted]
    return _checked(
        responses, field, fit.error, fit.total, summary.size - means - fit.rank, fit.tested
    )


def _checked(
    summary: Summary, field: str | None, error: Matrix, total: Matrix, df_error: mpq, rank: int
) -> LinearHypothesis:
    p = len(summary.names)
    if not rank:
        raise DataError("there is nothing to test: the hypothesis has rank 0")
    if df_error < p:
        raise DataError(
            f"too few observations: {p} variables need {p} error degrees of freedom, not {df_error}"
        )
    return LinearHypothesis(Sample(summary, field), error, total, df_error, rank)


def stated_hypothesis(
    error: Any, hypothesis: Any, df_error: Any, df_hypothesis: Any, field: str | None
) -> LinearHypothesis:
    given = [GivenMatrix(error, "error"), GivenMatrix(hypothesis, "hypothesis")]
    like = first_named(given)
    is_complex = inputs.wants_complex(field) or any(matrix.is_complex for matrix in given)
    parts = [matrix.symmetric(like, is_complex) for matrix in given]
    notes = [note for matrix in given for note in matrix.named_notes]
    sample = Sample(Summary(like.variables, [], is_complex, notes=notes, is_of_rows=False), field)
    return LinearHypothesis(sample, parts[0], matrices.total(parts), df_error, df_hypothesis)
