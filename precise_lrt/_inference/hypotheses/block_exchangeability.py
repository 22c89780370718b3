"""Exchangeable blocks of variables: all diagonal blocks are equal, and so are all the others."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._inference import statements
from precise_lrt._inference.hypotheses.block_matrix_sphericity import (
    draw_equal_blocks,
    repeated_block_split,
    repeated_block_stages,
)
from precise_lrt._inference.hypotheses.common.description import Hypothesis
from precise_lrt._inference.hypotheses.common.notation import Dimensions, Formula
from precise_lrt._inference.hypotheses.common.sample_matrices import SampleMatrices
from precise_lrt._inference.input.accepted import Table
from precise_lrt._inference.results.result import LRTResult, ReportingConventions
from precise_lrt._inference.statements.options import OneSample, takes
from precise_lrt._math.algebra import matrices
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.law import Law
from precise_lrt._math.laws.symmetry import symmetry_law
from precise_lrt._math.laws.wishart import field_unit

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from precise_lrt._inference.stacks.stack import Stack


@documented(shared.LAW)
def block_exchangeability(
    *,
    blocks: Iterable[Number],
    n: Number | None = None,
    df: Number | None = None,
    field: str = "real",
) -> Law:
    """The law of det A / (det B · det((D − B)/(k − 1))^(k − 1)), for k equal blocks.

    D is the sum of the diagonal blocks, and B the sum of all blocks over k. After a Helmert
    rotation of the blocks, they are independent and all but the first are alike.

    See Also
    --------
    block_exchangeability_test : The test on data.

    Examples
    --------
    >>> law = lrt.block_exchangeability(blocks=[2, 2, 2], n=9)
    >>> f"{lrt.exact(law).critical_value('0.05'):.6g}"
    '0.00545375'
    """
    unit, orders = field_unit(field), parameters.equal_blocks(blocks)
    parts = [(orders[0], 1), (orders[0], len(orders) - 1)]
    splits = {"standard": partial(repeated_block_split, unit, orders, len(orders) - 1)}
    return symmetry_law("block_exchangeability", {"blocks": orders}, parts, splits, (n, df, field))


@documented(shared.TEST, shared.TABLE, shared.DIGITS)
@takes(OneSample)
def block_exchangeability_test(
    data: Table | None = None, *, blocks: Iterable[Number], **options: Unpack[OneSample]
) -> LRTResult:
    """Is the covariance matrix the same in any order of the consecutive, equal `blocks`?

    See Also
    --------
    block_exchangeability : The statistic and its law.

    Examples
    --------
    >>> result = lrt.block_exchangeability_test(
    ...     "examples/iris.csv", groups="Species", blocks=[2, 2]
    ... )
    >>> f"Λ = {result.statistic:.4f}, p = {result.pvalue:.3g}"
    'Λ = 0.7001, p = 1.74e-10'
    """
    sample, shape = statements.on_one_scale(data, options, blocks)
    law = block_exchangeability(**shape, **sample.pooled_size())
    order, k = shape["blocks"][0], len(shape["blocks"])
    along = matrices.times(sample.sum_of_blocks(order, product(range(k), range(k))), mpq(1, k))
    diagonal = sample.sum_of_blocks(order, [(j, j) for j in range(k)])
    across = matrices.times(matrices.total([diagonal, matrices.times(along, -1)]), mpq(1, k - 1))
    terms = [
        sample.scatter_term(),
        sample.determinant(along, -1),
        sample.determinant(across, 1 - k),
    ]
    return sample.result(law, terms, ReportingConventions("block exchangeability"))


def _formula(dims: Dimensions) -> Formula:
    orders = dims.blocks or ()
    moments = dims.over([(orders[0], 1), (orders[0], len(orders) - 1)])
    return Formula(moments, {"standard": repeated_block_stages(dims, orders, len(orders) - 1)})


def _definition(data: SampleMatrices) -> Any:
    """Λ against A with each block replaced by the mean of those on, or off, the diagonal."""
    a, m, k = data.within, data.given["blocks"][0], len(data.given["blocks"])

    def mean(i: int, j: int) -> Any:
        alike = [(r, c) for r, c in product(range(k), repeat=2) if (r == c) == (i // m == j // m)]
        return data.ctx.fsum(a[r * m + i % m, c * m + j % m] for r, c in alike) / len(alike)

    return data.det(a) / data.det([[mean(i, j) for j in range(a.rows)] for i in range(a.rows)])


def _stacked(stack: Stack) -> Any:
    order, k = stack.given["blocks"][0], len(stack.given["blocks"])
    along = stack.sum_of_blocks(order, product(range(k), range(k))) / k
    across = (stack.sum_of_blocks(order, [(j, j) for j in range(k)]) - along) / (k - 1)
    return stack.log_det(along) + (k - 1) * stack.log_det(across) - stack.log_det(stack.pooled)


HYPOTHESIS = Hypothesis(
    block_exchangeability,
    [block_exchangeability_test],
    formula=_formula,
    draw=draw_equal_blocks,
    definition=_definition,
    stacked=_stacked,
    vectors_since=2,
)
