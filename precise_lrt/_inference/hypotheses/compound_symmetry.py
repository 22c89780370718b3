"""Equal variances and equal correlations, within each of one or more independent blocks."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from precise_lrt._common.docstrings import references, shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._inference import statements
from precise_lrt._inference.hypotheses.block_sphericity import with_natural_rate
from precise_lrt._inference.hypotheses.common.description import Hypothesis
from precise_lrt._inference.hypotheses.common.notation import Dimensions, Formula, Pairing, Stage
from precise_lrt._inference.hypotheses.common.sample_matrices import SampleMatrices
from precise_lrt._inference.hypotheses.independence import (
    draw_p_or_blocks,
    independence_betas,
    independence_stages,
)
from precise_lrt._inference.input.accepted import Table
from precise_lrt._inference.results.result import LRTResult, ReportingConventions
from precise_lrt._inference.statements.options import OneSample, takes
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.law import Law
from precise_lrt._math.laws.split import LogBeta, Split, split_of
from precise_lrt._math.laws.symmetry import symmetry_law
from precise_lrt._math.laws.wishart import field_unit

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from precise_lrt._inference.samples.logarithm import Term
    from precise_lrt._inference.stacks.stack import Stack


@documented(shared.LAW, references.COMPOUND_SYMMETRY)
def compound_symmetry(
    *,
    p: Number | None = None,
    blocks: Iterable[Number] | None = None,
    n: Number | None = None,
    df: Number | None = None,
    field: str = "real",
) -> Law:
    """The law of Wilks' L_vc = det A / Π a_k ((tr A_kk − a_k)/(p_k − 1))^(p_k − 1).

    a_k is the sum of the entries of A_kk over p_k. With `p` there is one block. After a Helmert
    rotation each block is block-spherical with orders 1 and p_k − 1.

    See Also
    --------
    compound_symmetry_test : The test on data.

    Examples
    --------
    >>> law = lrt.compound_symmetry(p=4, n=10)
    >>> f"{lrt.exact(law).critical_value('0.05'):.6g}"
    '0.113527'
    """
    unit = field_unit(field)
    orders, shape = parameters.shape(p, blocks)
    parts = [(1, copies) for k in orders for copies in (1, k - 1)]
    splits = {"standard": partial(_split, unit, orders)}
    return symmetry_law("compound_symmetry", shape, parts, splits, (n, df, field))


def _split(unit: Fraction, blocks: tuple[int, ...], df: Fraction) -> Split:
    betas = list(independence_betas(unit, blocks, df))
    for p in blocks:
        betas += [LogBeta(unit * (df - j), unit * j + Fraction(j - 1, p - 1)) for j in range(1, p)]
    return with_natural_rate(split_of(betas), unit, df)


@documented(shared.TEST, shared.TABLE, shared.DIGITS)
@takes(OneSample)
def compound_symmetry_test(
    data: Table | None = None,
    *,
    blocks: Iterable[Number] | None = None,
    **options: Unpack[OneSample],
) -> LRTResult:
    """Are all variances equal and all correlations equal, overall or within independent `blocks`?

    See Also
    --------
    compound_symmetry : The statistic and its law.

    Examples
    --------
    >>> result = lrt.compound_symmetry_test("examples/iris.csv", groups="Species")
    >>> f"Λ = {result.statistic:.4f}, p = {result.pvalue:.3g}"
    'Λ = 0.2492, p = 2.67e-39'
    """
    sample, shape = statements.on_one_scale(data, options, blocks)
    law = compound_symmetry(**shape, **sample.pooled_size())
    terms: list[Term] = [sample.scatter_term()]
    for part, p in sample.blocks(shape.get("blocks", [sample.p])):
        terms.append((along := sample.along_ones(part), mpq(-1)))
        if p > 1:
            terms.append(((sample.trace(part) - along) / (p - 1), mpq(1 - p)))
    return sample.result(
        law, terms, ReportingConventions("compound symmetry", statistic="Wilks' L_vc")
    )


def _formula(dims: Dimensions) -> Formula:
    orders = dims.blocks or (dims.p,)
    own = [
        Stage(f"compound symmetry of {p}", dims.over([(1, 1), (1, p - 1)]), Pairing.IN_ORDER)
        for p in orders
        if p > 1
    ]
    moments = dims.over((1, copies) for p in orders for copies in (1, p - 1))
    return Formula(moments, {"standard": independence_stages(dims, orders) + own})


def _definition(data: SampleMatrices) -> Any:
    statistic = data.det(data.within)
    for part in data.blocks(data.within):
        p, along = part.rows, data.ctx.fsum(part) / part.rows
        statistic /= along * ((data.trace(part) - along) / max(p - 1, 1)) ** (p - 1)
    return statistic


def _stacked(stack: Stack) -> Any:
    w = -stack.log_det(stack.pooled)
    for part in stack.blocks(stack.pooled):
        p, along = len(part), part.sum(axis=(0, 1)).real / len(part)
        w += stack.log(along)
        if p > 1:
            w += (p - 1) * stack.log((stack.trace(part) - along) / (p - 1))
    return w


HYPOTHESIS = Hypothesis(
    compound_symmetry,
    [compound_symmetry_test],
    formula=_formula,
    draw=draw_p_or_blocks,
    definition=_definition,
    stacked=_stacked,
    vectors_since=1,
)
