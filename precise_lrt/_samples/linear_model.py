"""Wilks' test of a linear hypothesis in the multivariate linear model Y = XB + errors."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gmpy2 import mpq

from precise_lrt import _limits
from precise_lrt._errors import DataError, ParameterError
from precise_lrt._laws.wilks import wilks
from precise_lrt._numerics.arguments import Number, is_sequence, rereadable
from precise_lrt._samples import inputs, matrices
from precise_lrt._samples.given_matrices import GivenMatrix
from precise_lrt._samples.matrices import Matrix
from precise_lrt._samples.result import LRTResult, make_result
from precise_lrt._samples.sources import observations
from precise_lrt._samples.statistics import Terms
from precise_lrt._samples.summary import Summary, summarise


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

    `design` is X, or the names of its columns in `data`; it is used as given. `intercept=True`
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
        return _finish(
            summary,
            summary.within(),
            summary.about_grand_mean(),
            size - count,
            count - 1,
            field,
            dps,
        )
    contrast = rereadable(contrast)
    if (
        is_sequence(contrast)
        and not isinstance(contrast, Mapping)
        and not is_sequence(next(iter(contrast), []))
        and not hasattr(contrast, "columns")
    ):
        contrast = [contrast]
    given = None if contrast is None else GivenMatrix(contrast, "contrast")
    as_complex = inputs.wants_complex(field) or bool(given and given.is_complex)
    with observations(data, columns, groups, design) as (rows, count):
        summary = summarise(rows, drop_missing=drop_missing, as_complex=as_complex)
    means = len(summary.groups) if intercept or groups is not None else 0
    products, width = summary.within() if means else summary.about_zero(), summary.width
    residual, rank = matrices.eliminate(products, count * width)
    if given:
        total, tested = _restricted(products, given, count, summary)
    else:
        total, tested = matrices.block(products, count * width, len(products)), rank
    df_error = summary.size - means - rank // width
    responses = replace(summary, names=summary.names[count:])
    responses.notes.append(f"predictors: {', '.join(summary.names[:count])}")
    return _finish(responses, residual, total, df_error, tested // width, field, dps)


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


def _restricted(
    products: Matrix, contrast: GivenMatrix, count: int, summary: Summary
) -> tuple[Matrix, int]:
    """E + H and the contrast's rank, by eliminating the normal equations bordered with it."""
    if len(contrast.names) != count:
        raise DataError(f"contrast must have rows of {count} values, one for each design column")
    rows = contrast.real
    if summary.is_complex:
        # The products are Σ z z*, the conjugate of X*X.
        rows = matrices.embedded(contrast.real, matrices.times(contrast.imaginary, -1))
    split, added = count * summary.width, len(rows)
    border = [[*row, *[mpq(0)] * (added + len(products) - split)] for row in rows]
    widened = [
        [*row[:split], *(c[k] if k < split else mpq(0) for c in rows), *row[split:]]
        for k, row in enumerate(products)
    ]
    reduced, _ = matrices.eliminate([*widened[:split], *border, *widened[split:]], split)
    return matrices.eliminate(reduced, added)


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
    return make_result(law, Terms(summary).wilks(error, total, " in the residuals"), summary, dps)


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
    summary = Summary(
        given[0].names, [], inputs.wants_complex(field) or any(g.is_complex for g in given)
    )
    p = len(summary.names)
    law = wilks(
        p=p, df_error=df_error, df_hypothesis=df_hypothesis, field=inputs.field_of(summary, field)
    )
    parts = [matrix.symmetric(p, summary.is_complex) for matrix in given]
    return make_result(
        law, Terms(summary).wilks(parts[0], matrices.total(parts), " 'error'"), summary, dps
    )
