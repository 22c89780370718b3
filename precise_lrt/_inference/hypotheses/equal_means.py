"""Equal mean vectors: one-way MANOVA."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from precise_lrt._common import limits
from precise_lrt._common.docstrings import references, shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._common.wording import abridged
from precise_lrt._errors import ParameterError
from precise_lrt._inference import statements
from precise_lrt._inference.hypotheses.common.description import (
    Arguments,
    Draws,
    Eigenvalues,
    Hypothesis,
)
from precise_lrt._inference.hypotheses.common.notation import Dimensions, Formula, Quotient, Stage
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
from precise_lrt._inference.hypotheses.wilks import means_stage, shifted_means, wilks, wilks_test
from precise_lrt._inference.input.accepted import Labels, Table
from precise_lrt._inference.results.result import WILKS
from precise_lrt._inference.results.root_tests import Sums, WilksResult, with_root_tests
from precise_lrt._inference.statements.options import SeveralSamples, takes
from precise_lrt._inference.structures.nested_patterns import pattern_variables
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.law import Law
from precise_lrt._math.laws.linear_model import wilks_law

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from precise_lrt._inference.stacks.stack import Stack

_OF_MATRICES = ("cov", "sizes", "df")


@documented(shared.ASSUMED_PATTERN, shared.LAW, references.COMPLEX)
def equal_means(
    *,
    p: Number | None = None,
    sizes: Iterable[Number] | None = None,
    df: Iterable[Number] | None = None,
    pattern: Table | None = None,
    field: str = "real",
) -> Law:
    """The law of det(Σ A_g) / det T, the one-way MANOVA statistic.

    A_g is the matrix of centred sums of squares and products of group g, and T that of all groups
    joined. The groups are taken to share one covariance matrix.

    See Also
    --------
    equal_means_test : The test on data.

    Examples
    --------
    >>> law = lrt.equal_means(p=3, sizes=[5, 6, 7])
    >>> f"{lrt.exact(law).critical_value('0.05'):.6g}"
    '0.405206'
    """
    assumed = None if pattern is None else assumed_pattern(pattern, p, field)
    if assumed:
        order, above = assumed.pattern.order, assumed.least_df
    elif p is None:
        raise ParameterError("equal_means needs p")
    else:
        above = Fraction((order := parameters.dimension(p)) - 1)
    dfs, given = parameters.groups(order, sizes, df, above=-1)
    within, between = Fraction(sum(dfs)), Fraction(len(dfs) - 1)
    if not above < within <= limits.MAX_SAMPLE_SIZE:
        error = ParameterError(
            f"{next(iter(given))} must leave from {int(above) + 1} to {limits.MAX_SAMPLE_SIZE:.0e} "
            "degrees of freedom within groups for "
            f"{'this pattern' if assumed else f'{order} variables'}, not {within}"
        )
        raise parameters.for_want_of_data(error, within <= above)
    if assumed:
        return patterned_law("equal_means", field, given, assumed, within, between)
    return wilks_law("equal_means", field, {"p": order, **given}, order, within, between)


@documented(
    shared.WILKS_RESULT,
    shared.ASSUMED_PATTERN,
    shared.GROUPS,
    shared.TEST,
    shared.TABLE,
    shared.DIGITS,
)
@takes(SeveralSamples)
def equal_means_test(
    data: Table | None = None,
    groups: Labels | None = None,
    *,
    means: Table | None = None,
    pattern: Table | None = None,
    **options: Unpack[SeveralSamples],
) -> WilksResult:
    """Do the groups have the same mean vector? One-way MANOVA by Wilks' Λ.

    See Also
    --------
    equal_means : The statistic and its law.

    Examples
    --------
    >>> result = lrt.equal_means_test("examples/iris.csv", groups="Species")
    >>> f"Λ = {result.statistic:.4f}, p = {result.pvalue:.3g}"
    'Λ = 0.0234, p = 1.37e-112'
    """
    require_means(options["cov"], means)
    if data is not None and groups is not None and options["covariates"] is not None:
        rest: dict[str, Any] = dict(options)
        parameters.unused("with data", means=means, **{k: rest.pop(k) for k in _OF_MATRICES})
        return wilks_test(data, groups=groups, pattern=pattern, **rest)
    known, options = known_pattern(pattern, data, options)
    sample = statements.several_samples(
        data, groups, options, known.order if known else 1, means=means
    )
    if assumed := known.of(sample).assumed if known else None:
        require_subjects(sample, assumed, sample.df)
    summary, sizes = sample.summary, sample.group_sizes(1 if assumed else None, each_group=False)
    total, count = summary.about_grand_mean(), len(summary.groups)
    shape: Arguments = {"p": sample.p, "pattern": assumed and str(assumed.pattern)}
    if single := [repr(group.label) for group in summary.groups if group.size == 1]:
        summary.notes.append(f"groups of one observation: {abridged(single, 9)}")
        law = wilks(**shape, df_error=sample.df, df_hypothesis=count - 1, field=sample.field)
    else:
        law = equal_means(**shape, **sizes)
    sums, title = Sums(sample.within, total, summary.size - count, count - 1), "equal mean vectors"
    if assumed:
        return patterned_result(sample, law, assumed, sums, title)
    terms = [sample.scatter_term(), sample.determinant(total, -1)]
    return with_root_tests(sample.result(law, terms, WILKS._replace(title=title)), sums)


def require_means(cov: Any, means: Any) -> None:
    if cov is not None and means is None:
        raise ParameterError("with cov, this test needs means too")


def equal_means_stage(dims: Dimensions) -> Stage:
    return means_stage(dims, Quotient(dims.pooled(dims.p), dims.det(dims.p, dims.groups)))


def draw_groups(draws: Draws) -> Arguments:
    return {"p": (p := draws.order(1)), "sizes": draws.sizes(p)}


def _formula(dims: Dimensions) -> Formula:
    if dims.texts:
        return patterned_formula(dims, dims.groups, -dims.groups, -1)
    return Formula((stage := equal_means_stage(dims)).quotient, {"standard": [stage]})


def _stacked(stack: Stack) -> Any:
    if "pattern" in stack.given:
        w = stacked_means(stack, stack.total())
    else:
        w = stack.log_det_of_total() - stack.log_det(stack.pooled)
    return stack.nan_unless_semidefinite(w, stack.group_covs)


HYPOTHESIS = Hypothesis(
    equal_means,
    [equal_means_test],
    formula=_formula,
    draw=lambda draws: perhaps_with_pattern(draws, draw_groups(draws)),
    definition=means_definition,
    stacked=_stacked,
    stacked_inputs=["means"],
    vectors_since=1,
    rank=rank_of_means,
    is_pooled=True,
    variables=pattern_variables,
    eigenvalues=Eigenvalues.NONCENTRALITIES,
    alternative=shifted_means,
)
