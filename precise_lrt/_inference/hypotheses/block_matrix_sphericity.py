"""Independent blocks of variables that all have one covariance matrix: Σ = I ⊗ Σ₁."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._inference import statements
from precise_lrt._inference.hypotheses.common.description import Arguments, Draws, Hypothesis
from precise_lrt._inference.hypotheses.common.notation import (
    Dimensions,
    Formula,
    Pairing,
    Quotient,
    Stage,
)
from precise_lrt._inference.hypotheses.common.sample_matrices import SampleMatrices
from precise_lrt._inference.hypotheses.equal_covariances import equal_size_betas
from precise_lrt._inference.hypotheses.independence import independence_betas, independence_stages
from precise_lrt._inference.input.accepted import Table
from precise_lrt._inference.results.result import LRTResult, ReportingConventions
from precise_lrt._inference.statements.options import OneSample, takes
from precise_lrt._math.algebra import matrices
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.law import Law
from precise_lrt._math.laws.parameters import Given
from precise_lrt._math.laws.split import Split, split_of
from precise_lrt._math.laws.symmetry import symmetry_law
from precise_lrt._math.laws.wishart import field_unit

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from precise_lrt._inference.stacks.stack import Stack


@documented(shared.LAW)
def block_matrix_sphericity(
    *,
    blocks: Iterable[Number],
    n: Number | None = None,
    df: Number | None = None,
    field: str = "real",
) -> Law:
    """The law of det A / det(D/k)^k, where D is the sum of the k equal diagonal blocks.

    A is the matrix of centred sums of squares and products. The hypothesis is that the blocks are
    independent and have one covariance matrix.

    See Also
    --------
    block_matrix_sphericity_test : The test on data.

    Examples
    --------
    >>> law = lrt.block_matrix_sphericity(blocks=[2, 2, 2], n=9)
    >>> f"{lrt.exact(law).critical_value('0.05'):.6g}"
    '0.00332215'
    """
    unit, orders = field_unit(field), parameters.equal_blocks(blocks)
    shape: Given = {"blocks": orders}
    parts = [(orders[0], len(orders))]
    splits = {"standard": partial(repeated_block_split, unit, orders, len(orders))}
    return symmetry_law("block_matrix_sphericity", shape, parts, splits, (n, df, field))


def repeated_block_split(
    unit: Fraction, orders: tuple[int, ...], copies: int, df: Fraction
) -> Split:
    """The split for independence of all blocks, and then equal covariances of `copies` of them."""
    equal = equal_size_betas(unit, orders[0], copies, df)
    powered = (beta._replace(scale=beta.scale * copies) for beta in equal)
    return split_of([*independence_betas(unit, orders, df), *(powered if copies > 1 else ())])


@documented(shared.TEST, shared.TABLE, shared.DIGITS)
@takes(OneSample)
def block_matrix_sphericity_test(
    data: Table | None = None, *, blocks: Iterable[Number], **options: Unpack[OneSample]
) -> LRTResult:
    """Are the consecutive, equal `blocks` of variables independent, with one covariance matrix?

    See Also
    --------
    block_matrix_sphericity : The statistic and its law.

    Examples
    --------
    >>> result = lrt.block_matrix_sphericity_test(
    ...     "examples/iris.csv", groups="Species", blocks=[2, 2]
    ... )
    >>> f"Λ = {result.statistic:.4f}, p = {result.pvalue:.3g}"
    'Λ = 0.2750, p = 5.66e-37'
    """
    sample, shape = statements.on_one_scale(data, options, blocks)
    law = block_matrix_sphericity(**shape, **sample.pooled_size())
    order, k = shape["blocks"][0], len(shape["blocks"])
    mean = matrices.times(sample.sum_of_blocks(order, [(j, j) for j in range(k)]), mpq(1, k))
    terms = [sample.scatter_term(), sample.determinant(mean, -k)]
    return sample.result(law, terms, ReportingConventions("block-matrix sphericity"))


def repeated_block_stages(dims: Dimensions, orders: Sequence[int], copies: int) -> list[Stage]:
    quotient = Quotient(dims.pooled(orders[0]) * copies, dims.pooled(orders[0], copies))
    equal = Stage(
        "equal covariances", quotient, dims.unless_complex(Pairing.JOIN_FROM_FIRST), copies
    )
    return independence_stages(dims, orders) + ([equal] if copies > 1 else [])


def _formula(dims: Dimensions) -> Formula:
    orders = dims.blocks or ()
    stages = repeated_block_stages(dims, orders, len(orders))
    return Formula(dims.over([(orders[0], len(orders))]), {"standard": stages})


def draw_equal_blocks(draws: Draws) -> Arguments:
    return {"blocks": (blocks := draws.equal_blocks()), "n": draws.size(sum(blocks))}


def _definition(data: SampleMatrices) -> Any:
    first, *rest = parts = list(data.blocks(data.within))
    return data.det(data.within) / data.det(sum(rest, first) / len(parts)) ** len(parts)


def _stacked(stack: Stack) -> Any:
    order, k = stack.given["blocks"][0], len(stack.given["blocks"])
    mean = stack.sum_of_blocks(order, [(j, j) for j in range(k)]) / k
    return k * stack.log_det(mean) - stack.log_det(stack.pooled)


HYPOTHESIS = Hypothesis(
    block_matrix_sphericity,
    [block_matrix_sphericity_test],
    formula=_formula,
    draw=draw_equal_blocks,
    definition=_definition,
    stacked=_stacked,
    vectors_since=2,
)
