"""Several groups with one covariance matrix, which is spherical or block-spherical."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._inference import statements
from precise_lrt._inference.hypotheses.block_sphericity import (
    log_spherical_det,
    spherical_betas,
    spherical_definition,
    spherical_stages,
    spherical_terms,
)
from precise_lrt._inference.hypotheses.common.description import Hypothesis
from precise_lrt._inference.hypotheses.common.notation import Dimensions, Formula, Quotient
from precise_lrt._inference.hypotheses.common.sample_matrices import SampleMatrices
from precise_lrt._inference.hypotheses.equal_covariances import (
    covariances_stage,
    draw_groups_in_blocks,
    group_factors,
    split_with,
)
from precise_lrt._inference.input.accepted import Constants, Labels, Table
from precise_lrt._inference.results.result import LRTResult, ReportingConventions
from precise_lrt._inference.statements.options import SeveralSamples, takes
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.law import Law, make_law
from precise_lrt._math.laws.split import Split
from precise_lrt._math.laws.wishart import HALF, determinant, field_unit

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from precise_lrt._inference.stacks.stack import Stack


@documented(shared.LAW)
def multisample_sphericity(
    *,
    p: Number | None = None,
    blocks: Iterable[Number] | None = None,
    sizes: Iterable[Number] | None = None,
    df: Iterable[Number] | None = None,
    field: str = "real",
) -> Law:
    """The law of Π det(A_g/ν_g)^(ν_g/ν) / Π (tr A_kk / (ν p_k))^p_k, where A = Σ A_g.

    It is equal covariances times the sphericity of A, and the two are independent.

    See Also
    --------
    multisample_sphericity_test : The test on data.

    Examples
    --------
    >>> law = lrt.multisample_sphericity(p=3, sizes=[5, 9])
    >>> f"{lrt.exact(law).critical_value('0.05'):.6g}"
    '0.106709'
    """
    unit = field_unit(field)
    orders, shape = parameters.shape(p, blocks, 1)
    dfs, given = parameters.groups(sum(orders), sizes, df)
    pooled = Fraction(sum(dfs))
    traces = [f for k in orders for f in determinant(unit, 1, k * pooled, -1, Fraction(k))]
    factors = [*group_factors(unit, sum(orders), dfs, 0), *traces]
    splits = {"standard": partial(_split, unit, orders, dfs)}
    return make_law("multisample_sphericity", field, shape | given, factors, unit * pooled, splits)


def _split(unit: Fraction, orders: tuple[int, ...], dfs: tuple[Fraction, ...]) -> Split:
    spherical = spherical_betas(unit, orders, Fraction(sum(dfs)), newer=unit == HALF)
    return split_with(unit, [sum(orders)], dfs, spherical)


@documented(shared.GROUPS, shared.TEST, shared.TABLE, shared.DIGITS)
@takes(SeveralSamples)
def multisample_sphericity_test(
    data: Table | None = None,
    groups: Labels | None = None,
    *,
    blocks: Iterable[Number] | None = None,
    known_mean: Constants | None = None,
    **options: Unpack[SeveralSamples],
) -> LRTResult:
    """Is every group's covariance matrix the same σ²I, or the same one with spherical `blocks`?

    See Also
    --------
    multisample_sphericity : The statistic and its law.

    Examples
    --------
    >>> result = lrt.multisample_sphericity_test("examples/iris.csv", groups="Species")
    >>> f"Λ = {result.statistic:.4f}, p = {result.pvalue:.3g}"
    'Λ = 0.0328, p = 2.87e-84'
    """
    least = parameters.columns_needed(blocks, 1)
    sample = statements.several_samples(data, groups, options, least, known_mean=known_mean)
    shape = sample.shape(blocks, 1)
    sample.require_common_scale()
    law = multisample_sphericity(**shape, **sample.group_sizes())
    terms = [
        *sample.group_terms([group.df for group in sample.summary.groups]),
        *spherical_terms(sample, shape.get("blocks", [sample.p])),
        (sample.df, mpq(sample.p)),
    ]
    return sample.result(law, terms, ReportingConventions("multi-sample sphericity"))


def _formula(dims: Dimensions) -> Formula:
    orders, equal = dims.blocks or (dims.p,), covariances_stage(dims, dims.p)
    moments = Quotient(equal.quotient.above, dims.over((1, k) for k in orders).below)
    return Formula(moments, {"standard": [equal, *spherical_stages(dims, orders)]})


def _definition(data: SampleMatrices) -> Any:
    dfs = [size - 1 for size in data.sizes]
    pooled = data.within / sum(dfs)
    return data.mean_determinant(data.scatters, dfs) / spherical_definition(data, pooled)


def _stacked(stack: Stack) -> Any:
    return log_spherical_det(stack) - stack.mean_log_det(stack.inputs["cov"], stack.dfs)


HYPOTHESIS = Hypothesis(
    multisample_sphericity,
    [multisample_sphericity_test],
    formula=_formula,
    draw=draw_groups_in_blocks,
    definition=_definition,
    stacked=_stacked,
    vectors_since=2,
)
