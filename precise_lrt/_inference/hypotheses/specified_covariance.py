"""A covariance matrix that equals a given one."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._inference import statements
from precise_lrt._inference.hypotheses.common.description import (
    Arguments,
    Flag,
    Hypothesis,
    total_order,
)
from precise_lrt._inference.hypotheses.common.sample_matrices import SampleMatrices
from precise_lrt._inference.input.accepted import Table
from precise_lrt._inference.results.result import LRTResult, ReportingConventions
from precise_lrt._inference.statements.options import OneSample, takes
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.law import Law, make_law
from precise_lrt._math.laws.wishart import ONE, determinant, field_unit
from precise_lrt._math.numerics.kernel import GammaFactor

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from precise_lrt._inference.stacks.stack import Stack


@documented(shared.LAW)
def specified_covariance(
    *, p: Number, n: Number | None = None, df: Number | None = None, field: str = "real"
) -> Law:
    """The law of det R · exp(p − tr R), with R = Σ₀⁻¹A/ν. It does not depend on Σ₀.

    Its moments are the determinant's times exp(ph) b^(−ph) (1 + h/b)^(−p(b + h)), with b = ν/2 for
    real data and ν for complex. That is not a product of Betas, so the law has no split.

    See Also
    --------
    specified_covariance_test : The test on data.

    Examples
    --------
    >>> law = lrt.specified_covariance(p=3, n=6)
    >>> f"{lrt.exact(law).critical_value('0.05'):.6g}"
    '0.034585'
    """
    unit, order = field_unit(field), parameters.dimension(p)
    nu, size = parameters.one_sample(order, n, df)
    factors, trace = determinant(unit, order, nu), GammaFactor(unit * nu, ONE, -order)
    return make_law(
        "specified_covariance", field, {"p": order} | size, factors, unit * nu, {}, [trace]
    )


@documented(shared.TEST, shared.TABLE, shared.DIGITS)
@takes(OneSample)
def specified_covariance_test(
    data: Table | None = None, *, sigma: Table, **options: Unpack[OneSample]
) -> LRTResult:
    """Does the covariance matrix equal `sigma`?

    Parameters
    ----------
    sigma : matrix or path
        The covariance matrix of the hypothesis. Its variables are matched to the data's by name.

    See Also
    --------
    specified_covariance : The statistic and its law.

    Examples
    --------
    >>> result = lrt.specified_covariance_test(cov=[[2, 1], [1, 2]], n=20, sigma=[[1, 0], [0, 1]])
    >>> f"Λ = {result.statistic:.4f}, p = {result.pvalue:.3g}"
    'Λ = 0.4060, p = 0.000912'
    """
    sample = statements.one_sample(data, options, least=1)
    sample.require_common_scale()
    law = specified_covariance(p=sample.p, **sample.pooled_size())
    terms = sample.against_fixed(sample.given_matrix(sigma, "sigma"), "sigma")
    conventions = ReportingConventions("a specified covariance matrix", is_modified=True)
    return sample.result(law, terms, conventions)


def _test_options(law: Law) -> Arguments:
    order = range(total_order(law.parameters))
    return {"sigma": [[10 * min(i, j) + (20 if i == j else 0) for j in order] for i in order]}


def _definition(data: SampleMatrices) -> Any:
    ratio = data.ctx.matrix(data.given["sigma"]) ** -1 * data.within / (data.sizes[0] - 1)
    return data.det(ratio) * data.ctx.exp(ratio.rows - data.trace(ratio))


def _stacked(stack: Stack) -> Any:
    cov, sigma = stack.pooled, stack.inputs["sigma"]
    return stack.trace_of_ratio(cov, sigma) - stack.p + stack.log_det(sigma) - stack.log_det(cov)


HYPOTHESIS = Hypothesis(
    specified_covariance,
    [specified_covariance_test],
    formula=None,
    draw=lambda draws: {"p": (p := draws.order(1)), "n": draws.size(p)},
    definition=_definition,
    stacked=_stacked,
    stacked_inputs=["sigma"],
    vectors_since=2,
    flags=[Flag("--sigma", "the covariance matrix of the hypothesis.", "FILE")],
    test_options=_test_options,
)
