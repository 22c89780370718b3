"""Equal covariance matrices, which may be known to be block diagonal."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from precise_lrt._common.docstrings import references, shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers.arguments import Number, short_repr
from precise_lrt._errors import ParameterError
from precise_lrt._inference import statements
from precise_lrt._inference.hypotheses.common.description import Arguments, Draws, Hypothesis
from precise_lrt._inference.hypotheses.common.notation import (
    Dimensions,
    Formula,
    Pairing,
    Quotient,
    Stage,
    joined,
)
from precise_lrt._inference.hypotheses.common.sample_matrices import SampleMatrices
from precise_lrt._inference.hypotheses.equal_means import draw_groups
from precise_lrt._inference.input.accepted import Constants, Labels, Table
from precise_lrt._inference.results.result import CORRECTED, LRTResult, ReportingConventions
from precise_lrt._inference.statements.options import SeveralSamples, takes
from precise_lrt._math.algebra import matrices
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.law import Law, make_law
from precise_lrt._math.laws.split import LogBeta, Split, split_of
from precise_lrt._math.laws.wishart import HALF, determinant, field_unit
from precise_lrt._math.numerics.kernel import GammaFactor

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from precise_lrt._inference.stacks.stack import Stack
    from precise_lrt._inference.statements.sample import Sample


@documented(shared.LAW, shared.MODIFIED, references.EQUAL_COVARIANCES, references.COMPLEX)
def equal_covariances(
    *,
    p: Number | None = None,
    blocks: Iterable[Number] | None = None,
    sizes: Iterable[Number] | None = None,
    df: Iterable[Number] | None = None,
    modified: bool = True,
    field: str = "real",
) -> Law:
    """The law of Π det(A_g/ν_g)^(ν_g/ν) / det(Σ A_g/ν). Box's M is ν·W.

    With `modified=False` the sample sizes n_g and N stand for ν_g and ν. With `blocks`, the
    matrices are known to be block diagonal: Λ is the product of each block's, and only the largest
    block bounds the sizes.

    A_g is the matrix of centred sums of squares and products of group g, ν_g = n_g − 1, and ν is
    their sum.

    See Also
    --------
    equal_covariances_test : The test on data.

    Examples
    --------
    >>> law = lrt.equal_covariances(p=3, sizes=[8, 12])
    >>> f"{lrt.exact(law).critical_value('0.05'):.6g}"
    '0.416269'
    """
    unit = field_unit(field)
    orders, shape = parameters.shape(p, blocks, 1)
    if modified not in (True, False):
        raise ParameterError(f"modified must be True or False, not {short_repr(modified)}")
    dfs, given = parameters.groups(max(orders), sizes, df)
    extra = 0 if modified else 1
    pooled = Fraction(sum(dfs))
    factors = [
        factor._replace(power=factor.power * count)
        for order, count in Counter(orders).items()
        for factor in (
            *group_factors(unit, order, dfs, extra),
            *determinant(unit, order, pooled, -1),
        )
    ]
    given = {**shape, **given, **({} if modified else {"modified": False})}
    splits = {"standard": partial(_split, unit, orders, dfs)}
    power = unit * (pooled + extra * len(dfs))
    return make_law("equal_covariances", field, given, factors, power, splits)


def group_factors(
    unit: Fraction, p: int, dfs: tuple[Fraction, ...], extra: int
) -> Iterator[GammaFactor]:
    """Each determinant to the power of its group's share of Σ (ν_g + extra)."""
    total = sum(dfs) + extra * len(dfs)
    for df, count in Counter(dfs).items():
        yield from determinant(unit, p, df, count, (df + extra) / total)


def _split(unit: Fraction, orders: tuple[int, ...], dfs: tuple[Fraction, ...]) -> Split:
    return split_with(unit, orders, dfs, ())


def split_with(
    unit: Fraction, orders: Sequence[int], dfs: Sequence[Fraction], others: Iterable[LogBeta]
) -> Split:
    """The split of this statistic times an independent one with the Logbetas `others`.

    For unequal group sizes, it borrows the GIG part of equal sizes.
    """
    q, mean = len(dfs), Fraction(sum(dfs)) / len(dfs)
    own = [beta for order in orders for beta in equal_size_betas(unit, order, q, mean)]
    return split_of([*own, *others], borrowed=len(set(dfs)) > 1)


def equal_size_betas(unit: Fraction, p: int, q: int, df: Fraction) -> Iterator[LogBeta]:
    """The Logbetas for q equal groups, by Gauss's multiplication formula on the pooled matrix.

    For real data, the Gamma factors are first joined in pairs by the duplication formula.
    """
    if unit == HALF:
        rows = [(j, Fraction(1), Fraction(2, q)) for j in range(1, p, 2)]
        if p % 2:
            rows.append((p - 1, HALF, Fraction(1, q)))
    else:
        rows = [(j, unit, Fraction(1, q)) for j in range(p)]
    for j, step, scale in rows:
        for k in range(q):
            yield LogBeta(step * (df - j), step * j + (k - step * j) / q, scale)


@documented(shared.GROUPS, shared.MODIFIED, shared.TEST, shared.TABLE, shared.DIGITS)
@takes(SeveralSamples)
def equal_covariances_test(
    data: Table | None = None,
    groups: Labels | None = None,
    *,
    modified: bool = True,
    blocks: Iterable[Number] | None = None,
    known_mean: Constants | None = None,
    **options: Unpack[SeveralSamples],
) -> LRTResult:
    """Do the groups have the same covariance matrix? Box's M test, or Bartlett's if p = 1.

    With `blocks`, the consecutive blocks of variables are known to be independent.

    See Also
    --------
    equal_covariances : The statistic and its law.

    Examples
    --------
    >>> result = lrt.equal_covariances_test("examples/iris.csv", groups="Species")
    >>> f"Λ = {result.statistic:.4f}, p = {result.pvalue:.3g}"
    'Λ = 0.3687, p = 3.6e-20'
    """
    least = parameters.columns_needed(blocks, 1)
    sample = statements.several_samples(data, groups, options, least, known_mean=known_mean)
    return equal_covariances_result(sample, blocks, modified)


def equal_covariances_result(
    sample: Sample, blocks: Iterable[Number] | None, modified: bool
) -> LRTResult:
    shape = sample.shape(blocks, 1)
    # With a known mean the sizes are the degrees of freedom, so the two weightings are one.
    modified = True if sample.summary.groups[0].has_known_mean else modified
    orders = shape.get("blocks", [sample.p])
    law = equal_covariances(**shape, modified=modified, **sample.group_sizes(max(orders)))
    weights = [group.df if modified else group.df + 1 for group in sample.summary.groups]
    terms = [term for span in sample.spans(orders) for term in sample.group_terms(weights, span)]
    terms += [
        sample.determinant(matrices.times(part, 1 / sum(weights)), -1)
        for part, _ in sample.blocks(orders)
    ]
    conventions = ReportingConventions(
        "equal covariance matrices" + (" that are block diagonal" if len(orders) > 1 else "")
    )
    if modified and sample.field == "real":
        usual = ("Bartlett's chi-square", "bartlett", {}) if sample.p == 1 else CORRECTED
        conventions = conventions._replace(log_ratio="Box's M", approximation=usual)
        if len(orders) == 1:
            conventions = conventions._replace(f_form=partial(_boxs_f, sample.p, weights))
    return sample.result(law, terms, conventions)


def _boxs_f(p: int, dfs: Sequence[mpq], w: mpq) -> tuple[mpq, mpq] | None:
    """The F of Box (1949), which SPSS prints."""
    q, m, df1 = len(dfs), sum(dfs) * w, mpq((len(dfs) - 1) * p * (p + 1), 2)
    first, second = (sum(df**-k for df in dfs) - sum(dfs) ** -k for k in (1, 2))
    first *= mpq(2 * p * p + 3 * p - 1, 6 * (p + 1) * (q - 1))
    if not (excess := second * mpq((p - 1) * (p + 2), 6 * (q - 1)) - first**2):
        return None
    df2 = (df1 + 2) / abs(excess)
    if excess > 0:
        factor = 1 - first - df1 / df2
        return (m * factor / df1, df2) if factor > 0 else None
    bound = df2 / (1 - first + 2 / df2)
    return (df2 * m / (df1 * (bound - m)), df2) if m < bound else None


def covariances_stage(dims: Dimensions, order: int) -> Stage:
    quotient = Quotient(
        dims.det(order, scale=Fraction(1, dims.groups)) * dims.groups, dims.pooled(order)
    )
    return Stage(
        "equal covariances", quotient, dims.unless_complex(Pairing.JOIN_FROM_FIRST), dims.groups
    )


def _formula(dims: Dimensions) -> Formula:
    stages = [covariances_stage(dims, order) for order in dims.blocks or [dims.p]]
    return Formula(joined([stage.quotient for stage in stages]), {"standard": stages})


def draw_groups_in_blocks(draws: Draws) -> Arguments:
    given = draw_groups(draws)
    if given["p"] > 1 and draws.flag():
        return {"blocks": draws.partition(given["p"]), "sizes": given["sizes"]}
    return given


def _definition(data: SampleMatrices) -> Any:
    weights = [n - 1 if data.given.get("modified", True) else n for n in data.sizes]
    blocks = zip(*map(data.blocks, (data.within, *data.scatters)), strict=True)
    return data.ctx.fprod(
        data.mean_determinant(own, weights) / data.det(pooled / sum(weights))
        for pooled, *own in blocks
    )


def _stacked(stack: Stack) -> Any:
    cov = stack.inputs["cov"]
    weights = stack.dfs if stack.given.get("modified", True) else stack.dfs + 1
    pooled = stack.pooled * (stack.dfs.sum() / weights.sum())
    w: Any = sum(
        stack.log_det(whole) - stack.mean_log_det(own, weights)
        for whole, own in zip(stack.blocks(pooled), stack.blocks(cov), strict=True)
    )
    return stack.nan_unless_semidefinite(w, cov) if "blocks" in stack.given else w


HYPOTHESIS = Hypothesis(
    equal_covariances,
    [equal_covariances_test],
    formula=_formula,
    draw=lambda draws: (draw_groups_in_blocks if draws.variants else draw_groups)(draws),
    definition=_definition,
    stacked=_stacked,
    vectors_since=1,
    rank=lambda given: given["p"] if "p" in given else max(given.get("blocks", [0])),
)
