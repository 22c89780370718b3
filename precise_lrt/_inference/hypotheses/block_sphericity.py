"""Independent blocks of variables, each of them spherical."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from precise_lrt._common.docstrings import references, shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._inference import statements
from precise_lrt._inference.hypotheses.common.description import Hypothesis
from precise_lrt._inference.hypotheses.common.notation import Dimensions, Formula, Pairing, Stage
from precise_lrt._inference.hypotheses.common.sample_matrices import SampleMatrices
from precise_lrt._inference.hypotheses.independence import independence_betas, independence_stages
from precise_lrt._inference.input.accepted import Table
from precise_lrt._inference.results.result import TWO_TERMS, LRTResult, ReportingConventions
from precise_lrt._inference.statements.options import OneSample, takes
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.law import Law
from precise_lrt._math.laws.parameters import Given
from precise_lrt._math.laws.split import LogBeta, Split, split_of
from precise_lrt._math.laws.symmetry import Sampling, symmetry_law
from precise_lrt._math.laws.wishart import HALF, field_unit

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from precise_lrt._inference.samples.logarithm import Term
    from precise_lrt._inference.stacks.stack import Stack
    from precise_lrt._inference.statements.sample import Sample


@documented(shared.LAW, references.BLOCK_SPHERICITY)
def block_sphericity(
    *,
    blocks: Iterable[Number],
    n: Number | None = None,
    df: Number | None = None,
    field: str = "real",
) -> Law:
    """The law of det A / Π (tr A_kk / p_k)^p_k.

    A is the matrix of centred sums of squares and products, and A_kk its k-th diagonal block, of
    order p_k. The hypothesis is that the blocks are independent, and each is spherical.

    See Also
    --------
    block_sphericity_test : The test on data.

    Examples
    --------
    >>> law = lrt.block_sphericity(blocks=[2, 3], n=10)
    >>> f"{lrt.exact(law).critical_value('0.05'):.6g}"
    '0.0357878'
    """
    orders = parameters.block_orders(blocks)
    return spherical_law("block_sphericity", {"blocks": orders}, orders, (n, df, field))


def spherical_law(name: str, shape: Given, blocks: tuple[int, ...], sampling: Sampling) -> Law:
    unit = field_unit(sampling[-1])
    names = ("newer", "older") if unit == HALF else ("standard",)
    splits = {name: partial(_split, unit, blocks, newer=name == "newer") for name in names}
    return symmetry_law(name, shape, [(1, order) for order in blocks], splits, sampling)


def _split(unit: Fraction, blocks: tuple[int, ...], df: Fraction, newer: bool) -> Split:
    return with_natural_rate(split_of(spherical_betas(unit, blocks, df, newer)), unit, df)


def spherical_betas(
    unit: Fraction, blocks: tuple[int, ...], df: Fraction, newer: bool
) -> Iterator[LogBeta]:
    yield from independence_betas(unit, blocks, df)
    for p in blocks:
        yield from _newer_betas(p, df) if newer else _direct_betas(unit, p, df)


def with_natural_rate(split: Split, unit: Fraction, df: Fraction) -> Split:
    """Complex Logbetas here all have a = ν, and Logbeta(a, b) expands in Gamma(b + l, a)."""
    return split if unit == HALF else replace(split, natural_rate=df)


def _direct_betas(unit: Fraction, p: int, df: Fraction) -> Iterator[LogBeta]:
    """The older split: pair the j-th factor of Gauss's formula with the determinant's j-th."""
    return (LogBeta(unit * (df - j), unit * j + Fraction(j, p)) for j in range(1, p))


def _newer_betas(p: int, df: Fraction) -> Iterator[LogBeta]:
    """The newer split: test independence first, and then equal variances.

    Independence leaves ⌊p/2⌋ copies of Logbeta((ν − 1)/2, ½). Each is joined to a Logbeta(ν/2, j/p)
    of equal variances with j/p ≥ ½, which adds one more exponential variable to the GIG part.
    """
    for beta in independence_betas(HALF, (1,) * p, df):
        yield beta._replace(b=beta.b - beta.b % 1)
    for j in range(1, p):
        joined = HALF if 2 * j >= p else 0
        yield LogBeta(df / 2 - joined, joined + Fraction(j, p))


@documented(shared.TEST, shared.TABLE, shared.DIGITS)
@takes(OneSample)
def block_sphericity_test(
    data: Table | None = None, *, blocks: Iterable[Number], **options: Unpack[OneSample]
) -> LRTResult:
    """Are the consecutive `blocks` of variables independent, and each of them spherical?

    See Also
    --------
    block_sphericity : The statistic and its law.

    Examples
    --------
    >>> result = lrt.block_sphericity_test("examples/iris.csv", groups="Species", blocks=[2, 2])
    >>> f"Λ = {result.statistic:.4f}, p = {result.pvalue:.3g}"
    'Λ = 0.1015, p = 5.91e-67'
    """
    sample, shape = statements.on_one_scale(data, options, blocks)
    law = block_sphericity(**shape, **sample.pooled_size())
    terms = [sample.scatter_term(), *spherical_terms(sample, shape["blocks"])]
    return sample.result(law, terms, ReportingConventions("block sphericity", TWO_TERMS))


def spherical_terms(sample: Sample, orders: Sequence[int]) -> list[Term]:
    return [(sample.trace(part) / p, mpq(-p)) for part, p in sample.blocks(orders)]


def spherical_stages(
    dims: Dimensions, orders: Sequence[int], pairing: Pairing = Pairing.NEAREST
) -> list[Stage]:
    own = [
        Stage(f"sphericity of {p}", dims.over([(1, p)]), dims.unless_complex(pairing))
        for p in orders
        if p > 1
    ]
    return independence_stages(dims, orders) + own


def spherical_formula(dims: Dimensions) -> Formula:
    orders = dims.blocks or (dims.p,)
    pairings = {"newer": Pairing.NEAREST, "older": Pairing.IN_ORDER}
    if dims.is_complex:
        pairings = {"standard": Pairing.IN_ORDER}
    stages = {name: spherical_stages(dims, orders, pairing) for name, pairing in pairings.items()}
    return Formula(dims.over((1, p) for p in orders), stages)


def spherical_definition(data: SampleMatrices, matrix: Any) -> Any:
    return data.ctx.fprod(
        (data.trace(part) / part.rows) ** part.rows for part in data.blocks(matrix)
    )


def log_spherical_det(stack: Stack) -> Any:
    return sum(len(b) * stack.log(stack.trace(b) / len(b)) for b in stack.blocks(stack.pooled))


def spherical_stacked(stack: Stack) -> Any:
    return log_spherical_det(stack) - stack.log_det(stack.pooled)


HYPOTHESIS = Hypothesis(
    block_sphericity,
    [block_sphericity_test],
    formula=spherical_formula,
    draw=lambda draws: {"n": draws.size(p := draws.order(2)), "blocks": draws.partition(p)},
    definition=lambda data: data.det(data.within) / spherical_definition(data, data.within),
    stacked=spherical_stacked,
    vectors_since=1,
)
