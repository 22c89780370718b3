"""Wilks' test of a linear hypothesis in the multivariate linear model Y = XB + errors."""

from dataclasses import replace
from typing import Any

from gmpy2 import mpq

from precise_lrt import _limits
from precise_lrt._errors import DataError, ParameterError
from precise_lrt._laws.wilks import wilks
from precise_lrt._numerics.arguments import Number
from precise_lrt._samples import inputs, matrices
from precise_lrt._samples.contrasts import given_contrast
from precise_lrt._samples.design import fit_design
from precise_lrt._samples.given_matrices import GivenMatrix, first_named
from precise_lrt._samples.matrices import Matrix
from precise_lrt._samples.result import LRTResult, make_result
from precise_lrt._samples.statistics import Terms
from precise_lrt._samples.summary import Summary

_INTERCEPT = "an intercept is fitted, and not tested"
_GROUP_MEANS = "an intercept is fitted for each group, and not tested"
_NO_INTERCEPT = "no intercept is fitted, unless the design holds one"


def wilks_test(
    data: Any = None,
    design: Any = None,
    *,
    contrast: Any = None,
    intercept: bool = False,
    groups: Any = None,
    columns: Any = None,
    error: Any = None,
    hypothesis: Any = None,
    df_error: Number | None = None,
    df_hypothesis: Number | None = None,
    drop_missing: bool = False,
    field: str | None = None,
    dps: int = _limits.DEFAULT_DPS,
) -> LRTResult:
    """Is contrast · B = 0? Without a contrast, is B = 0?

    `design` is X, or the names of its columns in `data`. A categorical or text column stands for
    one indicator a level. A contrast with names is matched to the design's. `intercept=True`
    fits a mean as well, which is not tested, and `groups` one mean a group. With `groups` alone
    this is one-way MANOVA. In place of the data, give the matrices `error` and `hypothesis` with
    their degrees of freedom.
    """
    if data is None:
        inputs.unused(
            "without data", design=design, contrast=contrast, groups=groups, columns=columns
        )
        return _from_matrices(error, hypothesis, df_error, df_hypothesis, field, dps)
    inputs.unused(
        "with data",
        error=error,
        hypothesis=hypothesis,
        df_error=df_error,
        df_hypothesis=df_hypothesis,
    )
    if design is None:
        inputs.unused("without a design", contrast=contrast)
        if groups is None:
            raise ParameterError("give a design or groups; null_mean_test tests for a zero mean")
        summary = inputs.from_data(data, groups, columns, drop_missing, field)
        count, size = len(summary.groups), summary.size
        summary.notes.append(_INTERCEPT)
        return _finish(
            summary,
            summary.within(),
            summary.about_grand_mean(),
            size - count,
            count - 1,
            field,
            dps,
        )
    given = None if contrast is None else given_contrast(contrast)
    stated = "complex" if given and given.is_complex else field
    summary = inputs.from_data(data, groups, columns, drop_missing, stated, design)
    means = len(summary.groups) if intercept or groups is not None else 0
    fit = fit_design(summary, summary.within() if means else summary.about_zero(), given)
    count = summary.predictors
    responses = replace(summary, variables=summary.variables[count:], predictors=0)
    fitted = _GROUP_MEANS if groups is not None else _INTERCEPT if intercept else _NO_INTERCEPT
    responses.notes += [f"predictors: {', '.join(summary.names[:count])}", fitted]
    df_error = summary.size - means - fit.rank
    return _finish(responses, fit.error, fit.total, df_error, fit.tested, field, dps)


def null_mean_test(
    data: Any,
    design: Any = None,
    *,
    columns: Any = None,
    drop_missing: bool = False,
    field: str | None = None,
    dps: int = _limits.DEFAULT_DPS,
) -> LRTResult:
    """Is the mean matrix XB zero? Without a design: is the mean vector zero (Hotelling's T²)?"""
    if design is not None:
        result = wilks_test(
            data, design, columns=columns, drop_missing=drop_missing, field=field, dps=dps
        )
        return replace(result, hypothesis="a null mean matrix")
    summary = inputs.from_data(data, None, columns, drop_missing, field)
    result = _finish(
        summary, summary.within(), summary.about_zero(), summary.groups[0].size - 1, 1, field, dps
    )
    return replace(result, hypothesis="a null mean vector")


def _finish(
    summary: Summary,
    error: Matrix,
    total: Matrix,
    df_error: mpq,
    df_hypothesis: int,
    field: str | None,
    dps: int,
) -> LRTResult:
    p = len(summary.names)
    if not p or not df_hypothesis:
        raise DataError(
            "there is nothing to test: "
            + ("the hypothesis has rank 0" if p else "no response column")
        )
    if df_error < p:
        raise DataError(
            f"too few observations: {p} variables need {p} error degrees of freedom, not {df_error}"
        )
    law = wilks(
        p=p, df_error=df_error, df_hypothesis=df_hypothesis, field=inputs.field_of(summary, field)
    )
    return make_result(
        law, Terms(summary).wilks(error, total, " in the residuals", df_error), summary, dps
    )


def _from_matrices(
    error: Any,
    hypothesis: Any,
    df_error: Number | None,
    df_hypothesis: Number | None,
    field: str | None,
    dps: int,
) -> LRTResult:
    if error is None or hypothesis is None or df_error is None or df_hypothesis is None:
        raise ParameterError("give data, or all of error, hypothesis, df_error and df_hypothesis")
    given = [GivenMatrix(error, "error"), GivenMatrix(hypothesis, "hypothesis")]
    like = first_named(given)
    summary = Summary(
        like.variables, [], inputs.wants_complex(field) or any(g.is_complex for g in given)
    )
    p = len(summary.names)
    law = wilks(
        p=p, df_error=df_error, df_hypothesis=df_hypothesis, field=inputs.field_of(summary, field)
    )
    parts = [matrix.symmetric(like, summary.is_complex) for matrix in given]
    return make_result(
        law, Terms(summary).wilks(parts[0], matrices.total(parts), " 'error'", None), summary, dps
    )
