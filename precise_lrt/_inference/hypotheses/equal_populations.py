"""Equal mean vectors and equal covariance matrices together."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any

from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._errors import DataError
from precise_lrt._inference import statements
from precise_lrt._inference.hypotheses.common.description import Hypothesis
from precise_lrt._inference.hypotheses.common.notation import Dimensions, Formula, Quotient
from precise_lrt._inference.hypotheses.common.sample_matrices import SampleMatrices
from precise_lrt._inference.hypotheses.equal_covariances import (
    covariances_stage,
    equal_covariances,
    group_factors,
    split_with,
)
from precise_lrt._inference.hypotheses.equal_means import (
    draw_groups,
    equal_means_stage,
    require_means,
)
from precise_lrt._inference.input.accepted import Labels, Table
from precise_lrt._inference.results.result import LRTResult, ReportingConventions
from precise_lrt._inference.statements.options import SeveralSamples, takes
from precise_lrt._math.algebra import matrices
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.law import Law, make_law
from precise_lrt._math.laws.linear_model import plain_wilks, wilks_betas
from precise_lrt._math.laws.split import Split
from precise_lrt._math.laws.wishart import determinant, field_unit

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from precise_lrt._inference.samples.summary import Summary
    from precise_lrt._inference.stacks.stack import Stack
    from precise_lrt._inference.statements.sample import Sample


@documented(shared.LAW)
def equal_populations(
    *,
    p: Number,
    sizes: Iterable[Number] | None = None,
    df: Iterable[Number] | None = None,
    field: str = "real",
) -> Law:
    """The law of Π det(A_g/n_g)^(n_g/N) / det(T/N): equal means and equal covariances.

    A_g is the matrix of centred sums of squares and products of group g, T that of all groups
    joined, and N the sum of the sizes n_g.

    See Also
    --------
    equal_populations_test : The test on data.

    Examples
    --------
    >>> law = lrt.equal_populations(p=2, sizes=[8, 12])
    >>> f"{lrt.exact(law).critical_value('0.05'):.6g}"
    '0.501236'
    """
    unit, order = field_unit(field), parameters.dimension(p)
    dfs, given = parameters.groups(order, sizes, df)
    total = Fraction(sum(dfs) + len(dfs))
    factors = [*group_factors(unit, order, dfs, 1), *determinant(unit, order, total - 1, -1)]
    splits = {"standard": partial(_split, unit, order, dfs, True)}
    given = {"p": order, **given}
    return make_law("equal_populations", field, given, factors, unit * total, splits)


def _split(unit: Fraction, p: int, dfs: tuple[Fraction, ...], with_means: bool) -> Split:
    """Pickles of release 0.1.0 call this for equal covariances too, without the means."""
    means = wilks_betas(unit, p, Fraction(sum(dfs)), Fraction(len(dfs) - 1)) if with_means else ()
    return split_with(unit, [p], dfs, means)


@documented(shared.GROUPS, shared.TEST, shared.TABLE, shared.DIGITS)
@takes(SeveralSamples)
def equal_populations_test(
    data: Table | None = None,
    groups: Labels | None = None,
    *,
    means: Table | None = None,
    **options: Unpack[SeveralSamples],
) -> LRTResult:
    """Do the groups have the same mean vector and the same covariance matrix?

    See Also
    --------
    equal_populations : The statistic and its law.

    Examples
    --------
    >>> result = lrt.equal_populations_test("examples/iris.csv", groups="Species")
    >>> f"Λ = {result.statistic:.4f}, p = {result.pvalue:.3g}"
    'Λ = 0.0086, p = 6.96e-124'
    """
    require_means(options["cov"], means)
    sample = statements.several_samples(data, groups, options, means=means)
    if sample.summary.unadjusted:
        return _of_regressions(sample, sample.summary.unadjusted)
    law, summary = equal_populations(p=sample.p, **sample.group_sizes()), sample.summary
    terms = sample.group_terms([group.size for group in summary.groups])
    terms.append(
        sample.determinant(matrices.times(summary.about_grand_mean(), 1 / summary.size), -1)
    )
    return sample.result(law, terms, ReportingConventions("equal means and covariance matrices"))


def law_of_regressions(p: int, dfs: Sequence[Any], df_hypothesis: int, field: str) -> Law:
    """That all groups have one regression and one Σ. The two parts of Λ are independent."""
    law = equal_covariances(p=p, df=dfs, modified=False, field=field)
    if not df_hypothesis:
        raise DataError("the groups have no coefficient in common; use equal_covariances_test")
    means = plain_wilks(p=p, df_error=sum(dfs), df_hypothesis=df_hypothesis, field=field)
    return replace(law * means, likelihood_power=law.likelihood_power)


def _of_regressions(sample: Sample, whole: Summary) -> LRTResult:
    from precise_lrt._inference.statements.design import fit_design

    sample.group_sizes()
    groups, joint = sample.summary.groups, fit_design(whole, whole.about_grand_mean(), None)
    tested = sum(group.fitted + 1 for group in groups) - joint.rank - 1
    law = law_of_regressions(sample.p, [group.df for group in groups], tested, sample.field)
    weights = [group.df + 1 for group in groups]
    total = sample.determinant(matrices.times(joint.error, 1 / sum(weights)), -1)
    conventions = ReportingConventions("equal intercepts, slopes and covariance matrices")
    return sample.result(law, [*sample.group_terms(weights), total], conventions, each_group=True)


def _formula(dims: Dimensions) -> Formula:
    own = dims.det(dims.p, scale=Fraction(1, dims.groups)) * dims.groups
    stages = [covariances_stage(dims, dims.p), equal_means_stage(dims)]
    return Formula(Quotient(own, dims.det(dims.p, dims.groups)), {"standard": stages})


def _definition(data: SampleMatrices) -> Any:
    own = data.mean_determinant(data.scatters, data.sizes)
    return own / data.det(data.total / sum(data.sizes))


def _stacked(stack: Stack) -> Any:
    sizes = stack.dfs + 1
    total = stack.log_det_of_total() + stack.p * math.log(stack.dfs.sum() / sizes.sum())
    return total - stack.mean_log_det(stack.inputs["cov"], sizes)


HYPOTHESIS = Hypothesis(
    equal_populations,
    [equal_populations_test],
    formula=_formula,
    draw=draw_groups,
    definition=_definition,
    stacked=_stacked,
    stacked_inputs=["means"],
    vectors_since=1,
)
