"""The error and total matrices of the multivariate linear model Y = XB + errors."""

from dataclasses import replace
from typing import Any, NamedTuple

from gmpy2 import mpq

from precise_lrt._common.containers import list_if_iterator
from precise_lrt._common.notes import WARNING
from precise_lrt._errors import DataError
from precise_lrt._inference.results.root_tests import Sums
from precise_lrt._inference.samples.given_matrices import GivenMatrix, first_named
from precise_lrt._inference.samples.summary import Summary
from precise_lrt._inference.statements import inputs
from precise_lrt._inference.statements.combinations import Formulas
from precise_lrt._inference.statements.contrasts import equations_of, read_contrast
from precise_lrt._inference.statements.design import design_rank, fit_design
from precise_lrt._inference.statements.options import AnyTest
from precise_lrt._inference.statements.sample import Sample
from precise_lrt._inference.statements.transform import transformed
from precise_lrt._math.algebra import matrices
from precise_lrt._math.algebra.matrices import Matrix

_INTERCEPT = "an intercept is fitted, and not tested"
_GROUP_MEANS = "an intercept is fitted for each group, and not tested"
_NO_INTERCEPT = "no intercept is fitted, unless the design holds one"
_THROUGH_THE_ORIGIN = (
    "the model has no intercept, so a mean other than 0 counts as an effect of the design; give "
    "intercept=True, or intercept=False if the model is meant to pass through the origin"
)
_NOT_A_SAMPLE = (
    "the design is taken as the predictors of a regression; for a second sample, pairs or a mean, "
    "use hotelling_test (test hotelling)"
)


class LinearHypothesis(NamedTuple):
    sample: Sample
    sums: Sums


class Statement(NamedTuple):
    """The hypothesis L B M = C and its model, as the user gave them."""

    design: Any = None
    covariates: Any = None
    #: None if the user did not say, which fits none.
    intercept: bool | None = False
    contrast: Any = None
    transform: Any = None
    value: Any = None


def linear_hypothesis(
    data: Any, stated: Statement, groups: Any, options: AnyTest
) -> LinearHypothesis:
    """E and E + H from data. With no design, test that the means are equal, or that one is 0."""
    summary = inputs.from_data(data, groups, options, stated.design, covariates=stated.covariates)
    contrast = None
    if stated.contrast is not None:
        has_intercept = bool(stated.intercept) and groups is None
        contrast = read_contrast(list_if_iterator(stated.contrast), summary, has_intercept)
    if isinstance(contrast, GivenMatrix) and contrast.is_complex:
        summary = summary.as_complex()
    return _fitted(transformed(summary, stated.transform), stated, contrast, groups, options)


def null_mean_hypothesis(
    data: Any, design: Any, covariates: Any, options: AnyTest
) -> LinearHypothesis:
    """That X B = 0. People mistake X for a second sample or for a mean, so say when it may be."""
    design = list_if_iterator(design)
    try:
        summary = inputs.from_data(data, None, options, design, covariates=covariates)
    except DataError as error:
        if design is None or _are_names(design):
            raise
        raise DataError(f"{error}; {_NOT_A_SAMPLE}") from None
    if summary.covariates:
        return _fitted(summary, Statement(design, intercept=True), None, None, options)
    if 2 * summary.predictors == len(summary.variables) and not summary.variables[0].factor:
        # A second sample is near the first: Σ (y − x)² < Σ y²/2 in each column.
        products, half = summary.about_zero(), summary.predictors * summary.width
        is_near = all(
            products[k][k] + products[k + half][k + half] / 2 < 2 * products[k][k + half]
            for k in range(half)
        )
        summary.notes.append(WARNING + _NOT_A_SAMPLE if is_near else _NOT_A_SAMPLE)
    return _fitted(summary, Statement(design), None, None, options)


def _are_names(design: Any) -> bool:
    items = design if isinstance(design, list | tuple) else [design]
    return all(isinstance(item, str) for item in items)


def _fitted(
    summary: Summary,
    stated: Statement,
    contrast: GivenMatrix | Formulas | None,
    groups: Any,
    options: AnyTest,
) -> LinearHypothesis:
    if stated.design is None:
        return _of_means(summary, groups is not None, options)
    equations, count = None, summary.predictors
    names = {"predictors": summary.names[summary.covariates : count]}
    names["covariates"] = summary.names[: summary.covariates]
    if contrast is not None or stated.value is not None:
        equations, summary = equations_of(contrast, stated.value, summary)
    has_means = (bool(stated.intercept) or groups is not None) and summary.predictors == count
    fit = fit_design(summary, summary.within() if has_means else summary.about_zero(), equations)
    summary.notes += [f"{role}: {', '.join(own)}" for role, own in names.items() if own]
    if summary.predictors == count:
        fitted = _INTERCEPT if stated.intercept else _NO_INTERCEPT
        summary.notes.append(fitted if groups is None else _GROUP_MEANS)
    if stated.intercept is None and groups is None and _centred_rank(summary) == fit.rank:
        summary.notes.append(WARNING + _THROUGH_THE_ORIGIN)
    if equations or summary.covariates or stated.transform is not None:
        texts = equations.texts(summary) if equations else [f"{x} = 0" for x in names["predictors"]]
        summary.notes.append(f"hypothesis, for the coefficients of each column: {'; '.join(texts)}")
    df_error = summary.size - fit.rank - (len(summary.groups) if has_means else 0)
    return checked(summary.of_responses(), options, fit.error, fit.total, df_error, fit.tested)


def _centred_rank(summary: Summary) -> int:
    """Centring lowers the rank of a design just if its columns span a constant."""
    centred = design_rank(replace(summary, notes=[]), summary.within())
    return len(centred.kept) // summary.width


def _of_means(summary: Summary, has_groups: bool, options: AnyTest) -> LinearHypothesis:
    """The test that the groups have one mean, after any covariates, or that the mean is 0."""
    count = len(summary.groups)
    if has_groups:
        summary.notes.append(_INTERCEPT)
    error = summary.within()
    total = summary.about_grand_mean() if has_groups else summary.about_zero()
    df_error, rank = summary.size - count, count - 1 if has_groups else count
    if summary.covariates:
        summary.notes.append(f"covariates: {', '.join(summary.names[: summary.covariates])}")
        claim = "the groups have the same adjusted means" if has_groups else "each intercept is 0"
        summary.notes.append(f"hypothesis: {claim}")
        full, null = (fit_design(summary, products, None) for products in (error, total))
        error, total, summary = full.error, null.error, summary.of_responses()
        df_error, rank = df_error - full.rank, rank + full.rank - null.rank
    return checked(summary, options, error, total, df_error, rank)


def checked(
    summary: Summary, options: AnyTest, error: Matrix, total: Matrix, df_error: mpq, rank: int
) -> LinearHypothesis:
    if not rank:
        raise DataError("there is nothing to test: the hypothesis has rank 0")
    sample = Sample(summary, options["field"], options["dps"])
    return LinearHypothesis(sample, Sums(error, total, df_error, rank))


def stated_hypothesis(
    error: Any, hypothesis: Any, df_error: Any, df_hypothesis: Any, options: AnyTest
) -> LinearHypothesis:
    given = [GivenMatrix(error, "error"), GivenMatrix(hypothesis, "hypothesis")]
    like = first_named(given)
    has_complex = any(matrix.is_complex for matrix in given)
    is_complex = inputs.wants_complex(options["field"]) or has_complex
    parts = [matrix.symmetric(like, is_complex) for matrix in given]
    notes = [note for matrix in given for note in matrix.named_notes]
    summary = Summary(like.variables, [], is_complex, notes=notes, is_of_rows=False)
    sample = Sample(summary, options["field"], options["dps"])
    return LinearHypothesis(sample, Sums(parts[0], matrices.total(parts), df_error, df_hypothesis))
