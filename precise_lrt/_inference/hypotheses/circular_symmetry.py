"""Circular symmetry: the covariance matrix is circulant."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any

from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._inference import statements
from precise_lrt._inference.hypotheses.block_sphericity import spherical_betas, spherical_stages
from precise_lrt._inference.hypotheses.common.description import Hypothesis
from precise_lrt._inference.hypotheses.common.notation import Dimensions, Formula
from precise_lrt._inference.hypotheses.common.sample_matrices import SampleMatrices
from precise_lrt._inference.input.accepted import Table
from precise_lrt._inference.results.result import LRTResult, ReportingConventions
from precise_lrt._inference.statements.options import OneSample, takes
from precise_lrt._inference.structures.pattern import Pattern, invariant_pattern
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.law import Law
from precise_lrt._math.laws.split import Split, split_of
from precise_lrt._math.laws.symmetry import symmetry_law
from precise_lrt._math.laws.wishart import HALF, field_unit

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from precise_lrt._inference.stacks.stack import Stack


@documented(shared.LAW)
def circular_symmetry(
    *, p: Number, n: Number | None = None, df: Number | None = None, field: str = "real"
) -> Law:
    """The law of det A / det Ā, where Ā is A averaged over the p cyclic shifts.

    In the Fourier basis this is block sphericity of real data, and independence of complex data.

    See Also
    --------
    circular_symmetry_test : The test on data.

    Examples
    --------
    >>> law = lrt.circular_symmetry(p=5, n=8)
    >>> f"{lrt.exact(law).critical_value('0.05'):.6g}"
    '0.009158'
    """
    unit, order = field_unit(field), parameters.dimension(p, 2)
    orders = _eigenspaces(order, unit != HALF)
    parts, splits = [(1, copies) for copies in orders], {"standard": partial(_split, unit, orders)}
    return symmetry_law("circular_symmetry", {"p": order}, parts, splits, (n, df, field))


def _eigenspaces(p: int, is_complex: bool) -> tuple[int, ...]:
    """The dimensions of a circulant's eigenspaces. A real one pairs frequencies k and p − k."""
    return (1,) * p if is_complex else (2,) * ((p - 1) // 2) + (1,) * (2 - p % 2)


@lru_cache(maxsize=2)
def _circulant(p: int, is_complex: bool) -> Pattern:
    return invariant_pattern(p, [[*range(1, p), 0]], is_complex)


def _split(unit: Fraction, orders: tuple[int, ...], df: Fraction) -> Split:
    return split_of(spherical_betas(unit, orders, df, newer=unit == HALF))


@documented(shared.TEST, shared.TABLE, shared.DIGITS)
@takes(OneSample)
def circular_symmetry_test(data: Table | None = None, **options: Unpack[OneSample]) -> LRTResult:
    """Does the covariance of two variables depend only on how far apart they are on a circle?

    The columns must be in their order round the circle.

    See Also
    --------
    circular_symmetry : The statistic and its law.

    Examples
    --------
    >>> result = lrt.circular_symmetry_test("examples/iris.csv", groups="Species")
    >>> f"Λ = {result.statistic:.4f}, p = {result.pvalue:.3g}"
    'Λ = 0.3507, p = 1.56e-29'
    """
    sample, shape = statements.on_one_scale(data, options, None)
    law = circular_symmetry(**shape, **sample.pooled_size())
    averaged = _circulant(sample.p, sample.field == "complex").averaged(sample.within)
    terms = [sample.scatter_term(), sample.determinant(averaged, -1)]
    return sample.result(law, terms, ReportingConventions("circular symmetry"))


def _formula(dims: Dimensions) -> Formula:
    orders = _eigenspaces(dims.p, dims.is_complex)
    return Formula(
        dims.over((1, copies) for copies in orders), {"standard": spherical_stages(dims, orders)}
    )


def _definition(data: SampleMatrices) -> Any:
    ctx, a, p = data.ctx, data.within, data.within.rows
    waves = (ctx.matrix([ctx.expjpi(ctx.mpf(2 * j * k) / p) for j in range(p)]) for k in range(p))
    return data.det(a) / ctx.fprod((wave.H * a * wave)[0] / p for wave in waves)


def _stacked(stack: Stack) -> Any:
    averaged = stack.averaged(_circulant(stack.p, stack.is_complex))
    return stack.log_det(averaged) - stack.log_det(stack.pooled)


HYPOTHESIS = Hypothesis(
    circular_symmetry,
    [circular_symmetry_test],
    formula=_formula,
    draw=lambda draws: {"p": (p := draws.order(2)), "n": draws.size(p)},
    definition=_definition,
    stacked=_stacked,
    vectors_since=2,
)
