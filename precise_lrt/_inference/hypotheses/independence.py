"""Independence of variables, or of sets of variables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from precise_lrt._common.docstrings import references, shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._inference import statements
from precise_lrt._inference.hypotheses.common.description import (
    Arguments,
    Draws,
    Eigenvalues,
    Hypothesis,
)
from precise_lrt._inference.hypotheses.common.notation import Dimensions, Formula, Pairing, Stage
from precise_lrt._inference.hypotheses.common.sample_matrices import SampleMatrices
from precise_lrt._inference.input.accepted import Table
from precise_lrt._inference.results.result import ReportingConventions
from precise_lrt._inference.results.root_tests import TwoBlocks, WilksResult, with_root_tests
from precise_lrt._inference.statements.options import OneSample, takes
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.law import Law
from precise_lrt._math.laws.linear_model import wilks_betas
from precise_lrt._math.laws.parameters import Given
from precise_lrt._math.laws.split import LogBeta, Split, split_of
from precise_lrt._math.laws.symmetry import symmetry_law
from precise_lrt._math.laws.wishart import field_unit

if TYPE_CHECKING:
    from gmpy2 import mpq
    from typing_extensions import Unpack

    from precise_lrt._inference.stacks.stack import Stack
    from precise_lrt._math.noncentral.series import Series


@documented(shared.LAW, references.SPHERICITY, references.COMPLEX)
def independence(
    *,
    p: Number | None = None,
    blocks: Iterable[Number] | None = None,
    n: Number | None = None,
    df: Number | None = None,
    field: str = "real",
) -> Law:
    """The law of det A / Π det A_kk. With `p`, every variable is a block of its own.

    A is the matrix of centred sums of squares and products, and A_kk its k-th diagonal block. The
    hypothesis is that the blocks are independent.

    See Also
    --------
    independence_test : The test on data.

    Examples
    --------
    >>> law = lrt.independence(p=3, n=10)
    >>> f"{lrt.exact(law).critical_value('0.05'):.6g}"
    '0.336214'
    """
    unit = field_unit(field)
    parameters.one_of(p=p, blocks=blocks)
    orders = parameters.block_orders(blocks) if p is None else (1,) * parameters.dimension(p, 2)
    shape: Given = {"blocks": orders} if p is None else {"p": len(orders)}
    parts, splits = [(order, 1) for order in orders], {"standard": partial(_split, unit, orders)}
    return symmetry_law("independence", shape, parts, splits, (n, df, field))


def _split(unit: Fraction, blocks: tuple[int, ...], df: Fraction) -> Split:
    return split_of(independence_betas(unit, blocks, df))


def independence_betas(unit: Fraction, blocks: tuple[int, ...], df: Fraction) -> Iterator[LogBeta]:
    """Λ as a product of independent Wilks' Λs: each block against all the blocks after it."""
    rest = sum(blocks)
    for order in blocks[:-1]:
        rest -= order
        yield from wilks_betas(unit, order, df - rest, Fraction(rest))


@documented(shared.TEST, shared.TABLE, shared.DIGITS)
@takes(OneSample)
def independence_test(
    data: Table | None = None,
    *,
    blocks: Iterable[Number] | None = None,
    corr: Table | None = None,
    **options: Unpack[OneSample],
) -> WilksResult:
    """Are the variables, or the consecutive `blocks` of them, independent?

    The statistic ignores scale, so a correlation matrix `corr` serves as well as `cov`. With two
    blocks the result is a `WilksResult`, whose `dimensions` are the canonical correlations. With
    more it is a plain `LRTResult`, which a type checker cannot know.

    Parameters
    ----------
    corr : matrix or path, optional
        In place of the data: their correlation matrix.

    See Also
    --------
    independence : The statistic and its law.

    Examples
    --------
    >>> result = lrt.independence_test("examples/iris.csv", groups="Species", blocks=[2, 2])
    >>> f"Λ = {result.statistic:.4f}, p = {result.pvalue:.3g}"
    'Λ = 0.3627, p = 1.13e-30'
    """
    if corr is not None:
        parameters.unused("with corr", cov=options["cov"])
        options["cov"] = corr
    sample = statements.one_sample(data, options, parameters.columns_needed(blocks, 2))
    shape = sample.shape(blocks)
    law = independence(**shape, **sample.pooled_size())
    parts = sample.blocks(orders := shape.get("blocks", (1,) * sample.p))
    terms = [sample.scatter_term(), *(sample.determinant(part, -1) for part, _ in parts)]
    result = sample.result(law, terms, ReportingConventions("independence", is_robust=True))
    if len(orders) > 2:
        return cast("WilksResult", result)
    return with_root_tests(result, TwoBlocks(sample.within, orders[1], sample.df))


def independence_stages(dims: Dimensions, orders: Sequence[int]) -> list[Stage]:
    quotient = dims.over((order, 1) for order in orders)
    return (
        [Stage("independence", quotient, dims.unless_complex(Pairing.NEAREST))]
        if len(orders) > 1
        else []
    )


def _formula(dims: Dimensions) -> Formula:
    orders = dims.blocks or (1,) * dims.p
    return Formula(
        dims.over((order, 1) for order in orders), {"standard": independence_stages(dims, orders)}
    )


def draw_p_or_blocks(draws: Draws) -> Arguments:
    p = draws.order(2)
    n = draws.size(p)
    return {"blocks": draws.partition(p), "n": n} if draws.flag() else {"p": p, "n": n}


def _definition(data: SampleMatrices) -> Any:
    parts = data.blocks(data.within, [1] * data.within.rows)
    return data.det(data.within) / data.ctx.fprod(map(data.det, parts))


def _stacked(stack: Stack) -> Any:
    parts = stack.blocks(stack.pooled, [1] * stack.p)
    return sum(map(stack.log_det, parts)) - stack.log_det(stack.pooled)


def _alternative(law: Law, squares: Sequence[mpq]) -> Series | None:
    from precise_lrt._math.noncentral.correlated_sets import correlation_series

    (df,) = parameters.dfs_of(law.parameters)
    return correlation_series(field_unit(law.field), df, squares)


HYPOTHESIS = Hypothesis(
    independence,
    [independence_test],
    formula=_formula,
    draw=draw_p_or_blocks,
    definition=_definition,
    stacked=_stacked,
    vectors_since=1,
    eigenvalues=Eigenvalues.SQUARED_CORRELATIONS,
    alternative=_alternative,
)
