"""Any linear hypothesis on the means, by Wilks' Λ = det E / det(E + H)."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from gmpy2 import mpq

from precise_lrt._common.docstrings import references, shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._errors import DataError, ParameterError
from precise_lrt._inference import statements
from precise_lrt._inference.hypotheses.common.description import (
    Arguments,
    Draws,
    Eigenvalues,
    Flag,
    Hypothesis,
)
from precise_lrt._inference.hypotheses.common.notation import (
    Dimensions,
    Formula,
    Pairing,
    Quotient,
    Stage,
)
from precise_lrt._inference.hypotheses.common.patterned_means import (
    assumed_pattern,
    known_pattern,
    means_definition,
    patterned_formula,
    patterned_law,
    patterned_result,
    perhaps_with_pattern,
    rank_of_means,
    require_subjects,
    stacked_means,
)
from precise_lrt._inference.hypotheses.common.patterns import PatternsOnData
from precise_lrt._inference.input.accepted import Columns, Constants, Contrast, Labels, Table
from precise_lrt._inference.results.result import WILKS, ReportingConventions
from precise_lrt._inference.results.root_tests import (
    HotellingResult,
    WilksResult,
    with_root_tests,
)
from precise_lrt._inference.statements.options import AnyTest, takes
from precise_lrt._inference.structures.nested_patterns import NestedPatterns, pattern_variables
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.law import Law
from precise_lrt._math.laws.linear_model import _split as _split  # Pickled laws look for it here.
from precise_lrt._math.laws.linear_model import plain_wilks
from precise_lrt._math.laws.parameters import Given
from precise_lrt._math.laws.wishart import field_unit

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from precise_lrt._inference.stacks.stack import Stack
    from precise_lrt._inference.statements.linear_model import LinearHypothesis
    from precise_lrt._math.noncentral.series import Series


CONTRAST_OF_GROUPS = (
    "for a contrast among groups, make their column the design: test wilks --design G --contrast "
    "'A = B', or wilks_test(data, 'G', contrast='A = B'), where A and B are labels"
)


class _UnstatedFalse(int):
    """The default False, which can be told from a False that the user gave."""

    def __repr__(self) -> str:
        return "False"


_NOT_GIVEN = cast("bool", _UnstatedFalse())


@documented(shared.ASSUMED_PATTERN, shared.LAW, references.COMPLEX)
def wilks(
    *,
    p: Number | None = None,
    df_error: Number,
    df_hypothesis: Number,
    pattern: Table | None = None,
    field: str = "real",
) -> Law:
    """The law of det E / det(E + H), for independent Wishart matrices of order p.

    It covers any linear hypothesis on the means, and the nullity of a mean matrix.

    Parameters
    ----------
    df_error : number
        The degrees of freedom of the error matrix E. Without a pattern, they must exceed p − 1.
    df_hypothesis : number
        The degrees of freedom of the hypothesis matrix H.

    See Also
    --------
    wilks_test : The test on data.

    Examples
    --------
    >>> law = lrt.wilks(p=3, df_error=15, df_hypothesis=3)
    >>> f"{lrt.exact(law).pvalue('0.3'):.6f}"
    '0.043635'
    """
    if pattern is not None:
        return _patterned(assumed_pattern(pattern, p, field), df_error, df_hypothesis, field)
    if p is None:
        raise ParameterError("wilks needs p")
    return plain_wilks(p=p, df_error=df_error, df_hypothesis=df_hypothesis, field=field)


def _patterned(assumed: NestedPatterns, df_error: Any, df_hypothesis: Any, field: str) -> Law:
    _, error, hypothesis = parameters.linear_hypothesis(
        assumed.pattern.order, df_error, df_hypothesis, assumed.least_df
    )
    sizes: Given = {"df_error": error, "df_hypothesis": hypothesis}
    return patterned_law("wilks", field, sizes, assumed, error, hypothesis)


@documented(shared.WILKS_RESULT, shared.ASSUMED_PATTERN, shared.TEST, shared.TABLE, shared.DIGITS)
@takes(AnyTest)
def wilks_test(
    data: Table | None = None,
    design: Table | None = None,
    *,
    contrast: Contrast | None = None,
    intercept: bool = _NOT_GIVEN,
    covariates: Table | None = None,
    transform: Contrast | None = None,
    value: Constants | None = None,
    groups: Labels | None = None,
    error: Table | None = None,
    hypothesis: Table | None = None,
    df_error: Number | None = None,
    df_hypothesis: Number | None = None,
    pattern: Table | None = None,
    **options: Unpack[AnyTest],
) -> WilksResult:
    """Wilks' test of a linear hypothesis in the model Y = XB + errors.

    The hypothesis is L B M = C, where L is `contrast`, M is `transform` and C is `value`. By
    default it is B = 0. With `groups` and no design, this is one-way MANOVA or MANCOVA.

    Parameters
    ----------
    design : matrix or names, optional
        The design X, or the names of its columns in `data`. A categorical or text column stands for
        an indicator of each of its levels.
    contrast : str, matrix or mapping, optional
        Equations such as ``"x1 = 1; x2 + 2*x3 = 0"``, whose constants apply to every response. Or
        L, with a row for each combination of the rows of B. Names are matched to the design's
        columns or levels.
    intercept : bool
        Whether to fit a mean as well. It is tested only if an equation names ``Intercept``. If
        this is not given and the design spans no constant, there is a warning.
    covariates : matrix or names, optional
        Predictors that are fitted and not tested.
    transform : str or matrix, optional
        Expressions such as ``"y1 - y2; y2 - y3"``, or M with a row for each response.
    value : number, row or matrix, optional
        C, with a row for each row of L and a column for each column of M. The default is 0.
    groups : str or sequence, optional
        A column's name, or a label for each row. With a design, each group gets a mean that is not
        tested.
    error : matrix, optional
        In place of the data: the error sums of squares and products E.
    hypothesis : matrix, optional
        With `error`: the hypothesis sums of squares and products H.
    df_error : number, optional
        The degrees of freedom of `error`.
    df_hypothesis : number, optional
        The degrees of freedom of `hypothesis`.

    See Also
    --------
    wilks : The statistic and its law.
    manova : Every effect of a study at once.

    Examples
    --------
    >>> result = lrt.wilks_test(
    ...     "examples/iris.csv", ["Petal.Width"], columns=[1, 2], intercept=True
    ... )
    >>> f"Λ = {result.statistic:.4f}, p = {result.pvalue:.3g}"
    'Λ = 0.2571, p = 4.36e-44'
    """
    stated = {
        "error": error,
        "hypothesis": hypothesis,
        "df_error": df_error,
        "df_hypothesis": df_hypothesis,
    }
    model = statements.Statement(
        design,
        covariates,
        None if intercept is _NOT_GIVEN else bool(intercept),
        contrast,
        transform,
        value,
    )
    known, options = known_pattern(pattern, data, options)
    if known:
        parameters.unused("with a pattern, which combinations do not keep", transform=transform)
    if data is None:
        given = model._asdict() | {"intercept": None}
        parameters.unused("without data", **given, groups=groups, columns=options["columns"])
        if any(part is None for part in stated.values()):
            raise ParameterError(
                "give data, or all of error, hypothesis, df_error and df_hypothesis"
            )
        found = statements.stated_hypothesis(**stated, options=options)
        return _result(found, " 'error'", WILKS, known)
    parameters.unused("with data", **stated)
    if design is None:
        hint = f"; {CONTRAST_OF_GROUPS}" if groups is not None else ""
        parameters.unused(f"without a design{hint}", contrast=contrast, value=value)
        if groups is None:
            raise ParameterError("give a design or groups; hotelling_test tests one mean vector")
    found = statements.linear_hypothesis(data, model, groups, options)
    return _result(found, " in the residuals", WILKS, known)


@documented(shared.TEST, shared.TABLE, shared.DIGITS)
@takes(AnyTest)
def hotelling_test(
    data: Table,
    y: Table | None = None,
    *,
    mean: Constants | None = 0,
    paired: bool = False,
    groups: Labels | None = None,
    minus: Columns | None = None,
    transform: Contrast | None = None,
    covariates: Table | None = None,
    **options: Unpack[AnyTest],
) -> HotellingResult:
    """Hotelling's T² test of one sample against a mean, of two samples, or of pairs.

    Parameters
    ----------
    y : matrix or path, optional
        The second sample. Its columns are matched by name, or else by position.
    mean : number, sequence or mapping
        The mean under the hypothesis. With two samples or pairs, the first mean less the second.
    paired : bool
        Whether each row of `y` is the partner of a row of `data`.
    groups : str or sequence, optional
        In place of `y`: a column's name, or a label for each row. There must be two groups.
    minus : names, optional
        For pairs in one table: the column to subtract from each of `columns`.
    transform : str or matrix, optional
        Combinations to test in place of the variables, such as ``"y1 - y2; y2 - y3"``.

    Returns
    -------
    HotellingResult
        The result of Wilks' test, with `t_squared` too.

    Examples
    --------
    >>> result = lrt.hotelling_test([[6, 9], [10, 6], [8, 3]], mean=[9, 5])
    >>> f"T² = {result.t_squared:.4f}, p = {result.pvalue:.3g}"
    'T² = 0.7778, p = 0.849'
    """
    if y is not None:
        parameters.unused("with a second sample", minus=minus, groups=None if paired else groups)
    elif paired and minus is None:
        raise ParameterError("a paired test needs the second sample y, or minus")
    found, weight = statements.mean_hypothesis(
        data, y, paired, minus, mean, transform, groups, covariates, options
    )
    title = "a mean difference" if paired or minus is not None else "a mean vector"
    title = "a difference of two mean vectors" if len(found.sample.summary.groups) > 1 else title
    result = _result(found, found.sample.where, WILKS._replace(title=f"{title} (Hotelling's T²)"))
    return HotellingResult(**vars(result), _weight=weight)


@documented(shared.WILKS_RESULT, shared.ASSUMED_PATTERN, shared.TEST, shared.TABLE, shared.DIGITS)
@takes(AnyTest)
def null_mean_test(
    data: Table,
    design: Table | None = None,
    *,
    covariates: Table | None = None,
    pattern: Table | None = None,
    **options: Unpack[AnyTest],
) -> WilksResult:
    """Is the mean matrix XB zero? Without a design: is the mean vector zero?

    With `covariates` and no design, this is the test that the intercepts are zero. With both, an
    intercept is fitted and not tested. For another mean, a second sample or pairs, use
    `hotelling_test`.

    Parameters
    ----------
    design : matrix or names, optional
        The design X, or the names of its columns in `data`. A categorical or text column stands for
        an indicator of each of its levels.

    Examples
    --------
    >>> result = lrt.null_mean_test([[1, 2], [2, 1], [3, 5], [2, 2], [4, 3]])
    >>> f"Λ = {result.statistic:.4f}, p = {result.pvalue:.3g}"
    'Λ = 0.1409, p = 0.0529'
    """
    known, options = known_pattern(pattern, data, options)
    found = statements.null_mean_hypothesis(data, design, covariates, options)
    title = "a null mean vector" if design is None else "a null mean matrix"
    return _result(found, " in the residuals", WILKS._replace(title=title), known)


def _result(
    found: LinearHypothesis,
    where: str,
    conventions: ReportingConventions,
    known: PatternsOnData | None = None,
) -> WilksResult:
    sample, (error, total, df_error, df_hypothesis) = found
    if known:
        assumed = known.of(sample).assumed
        if sample.summary.is_of_rows:
            require_subjects(sample, assumed, df_error)
        law = _patterned(assumed, df_error, df_hypothesis, sample.field)
        return patterned_result(sample, law, assumed, found.sums, conventions.title)
    if sample.summary.is_of_rows and df_error < (p := sample.p):
        raise DataError(
            f"too few observations: {p} variables need {p} error degrees of freedom, not {df_error}"
        )
    law = wilks(p=sample.p, df_error=df_error, df_hypothesis=df_hypothesis, field=sample.field)
    terms = [sample.scatter_term(error, where, df_error), sample.determinant(total, -1)]
    return with_root_tests(sample.result(law, terms, conventions), found.sums)


def shifted_means(law: Law, eigenvalues: Sequence[mpq]) -> Series | None:
    """The non-null series of any test of means by Wilks' Λ."""
    from precise_lrt._math.noncentral.shifted_means import mean_series

    _, error, hypothesis = parameters.linear_dimensions(law.parameters)
    return mean_series(field_unit(law.field), error + hypothesis, eigenvalues)


def means_stage(dims: Dimensions, quotient: Quotient) -> Stage:
    return Stage("equal means", quotient, dims.unless_complex(Pairing.JOIN_FROM_LAST))


def _formula(dims: Dimensions) -> Formula:
    if dims.texts:
        return patterned_formula(dims, 1, 0, dims.df_hypothesis)
    moments = Quotient(dims.det(dims.p, 1, 0), dims.det(dims.p, 1, dims.df_hypothesis))
    return Formula(moments, {"standard": [means_stage(dims, moments)]})


def stacked_roots(statistic: Callable[[Stack, Any, Any], Any], stack: Stack) -> Any:
    """A `statistic` of the stack, of H and of E + H, where E is `stack.pooled`."""
    ratio = float(stack.given["df_hypothesis"] / stack.given["df_error"])
    hypothesis = ratio * stack.inputs["hypothesis_cov"]
    values = statistic(stack, hypothesis, total := stack.pooled + hypothesis)
    return stack.nan_unless_semidefinite(values, hypothesis, stack.variances(total))


def draw_dimensions(draws: Draws, most_df: float = math.inf) -> Arguments:
    p = draws.order(1)
    return {"p": p, "df_error": draws.size(p) - 1, "df_hypothesis": min(draws.count(), most_df)}


HYPOTHESIS = Hypothesis(
    wilks,
    [wilks_test, null_mean_test, hotelling_test],
    formula=_formula,
    draw=lambda draws: perhaps_with_pattern(draws, draw_dimensions(draws)),
    definition=means_definition,
    stacked=partial(stacked_roots, lambda stack, _, total: stacked_means(stack, total)),
    stacked_inputs=["hypothesis_cov"],
    vectors_since=1,
    rank=rank_of_means,
    variables=pattern_variables,
    eigenvalues=Eigenvalues.NONCENTRALITIES,
    alternative=shifted_means,
    flags=[
        Flag("--design", "the predictors to test.", "LIST"),
        Flag("--covariates", "predictors that are fitted and not tested.", "LIST"),
        Flag("--contrast", "equations such as 'x1 = 1; x2 = x3', or the rows of L.", "TEXT"),
        Flag("--transform", "expressions such as 'y1 - y2; y2 - y3', or the rows of M.", "TEXT"),
        Flag("--value", "the right side C: a row such as 1,2, or rows such as '1,2; 3,4'.", "TEXT"),
        Flag("--mean", "the mean or the difference under the hypothesis, such as 1,2.", "TEXT"),
        Flag("--minus", "for pairs, the column to subtract from each of --columns.", "LIST"),
        Flag(
            "--intercept/--no-intercept",
            "fit a mean that is not tested (the default).",
            default=True,
        ),
    ],
)
