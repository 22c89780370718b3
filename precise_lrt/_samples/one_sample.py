"""Tests on the structure of one covariance matrix.

Each takes `data`, one row an observation: nested lists, a NumPy array, a data frame or a file.
With `groups` (labels, or a column's name) the matrix is pooled within groups. In place of the
data, give the matrix `cov` with `n` or `df`.
"""

from collections.abc import Callable, Iterable
from typing import Any

from precise_lrt import _limits
from precise_lrt._laws.compound_symmetry import compound_symmetry
from precise_lrt._laws.independence import independence
from precise_lrt._laws.law import Law
from precise_lrt._laws.sphericity import block_sphericity, sphericity
from precise_lrt._numerics.arguments import Number
from precise_lrt._samples import inputs
from precise_lrt._samples.result import LRTResult, make_result
from precise_lrt._samples.statistics import Terms, require_observations
from precise_lrt._samples.summary import Summary


def _law(
    make: Callable[..., Law],
    summary: Summary,
    field: str | None,
    blocks: Iterable[Number] | None,
    lost: int = 0,
) -> Law:
    """The law for these data, `lost` dimensions being taken by contrasts."""
    p = len(summary.names) - lost
    if p < 2:
        raise inputs.column_count_error(
            f"this test needs at least {2 + lost} columns, not {len(summary.names)}", summary
        )
    if make is not independence:
        inputs.require_one_scale(summary)
    shape = {"p": p} if blocks is None else {"blocks": inputs.block_sizes(blocks, summary)}
    require_observations(summary, p, each_group=False)
    return make(
        **shape,
        **inputs.size_arguments(summary, pooled=True),
        field=inputs.field_of(summary, field),
    )


def _orders(law: Law, default: tuple[int, ...]) -> tuple[int, ...]:
    blocks = law.parameters.get("blocks")
    return tuple(map(int, blocks)) if isinstance(blocks, tuple) else default


def independence_test(
    data: Any = None,
    *,
    blocks: Iterable[Number] | None = None,
    corr: Any = None,
    groups: Any = None,
    columns: Any = None,
    cov: Any = None,
    n: Number | None = None,
    df: Number | None = None,
    drop_missing: bool = False,
    field: str | None = None,
    dps: int = _limits.DEFAULT_DPS,
) -> LRTResult:
    """Are the variables, or the consecutive `blocks` of them, independent?

    The statistic ignores scale, so a correlation matrix `corr` serves as well as `cov`.
    """
    if corr is not None:
        inputs.unused("with corr", cov=cov)
        cov = corr
    summary = inputs.one_sample(data, cov, n, df, groups, columns, drop_missing, field)
    law = _law(independence, summary, field, blocks)
    terms = Terms(summary).independence(_orders(law, (1,) * len(summary.names)))
    return make_result(law, terms, summary, dps)


def sphericity_test(
    data: Any = None,
    *,
    repeated: bool = False,
    groups: Any = None,
    columns: Any = None,
    cov: Any = None,
    n: Number | None = None,
    df: Number | None = None,
    drop_missing: bool = False,
    field: str | None = None,
    dps: int = _limits.DEFAULT_DPS,
) -> LRTResult:
    """Is the covariance matrix a multiple of the identity?

    With `repeated`, this is asked of p − 1 orthonormal contrasts. That is what R, SPSS and
    pingouin call Mauchly's test for repeated measures.
    """
    summary = inputs.one_sample(data, cov, n, df, groups, columns, drop_missing, field)
    law = _law(sphericity, summary, field, None, lost=int(repeated))
    if repeated:
        hypothesis = "sphericity of the contrasts (repeated measures)"
        return make_result(law, Terms(summary).repeated_sphericity(), summary, dps, hypothesis)
    return make_result(law, Terms(summary).block_sphericity([len(summary.names)]), summary, dps)


def block_sphericity_test(
    data: Any = None,
    *,
    blocks: Iterable[Number],
    groups: Any = None,
    columns: Any = None,
    cov: Any = None,
    n: Number | None = None,
    df: Number | None = None,
    drop_missing: bool = False,
    field: str | None = None,
    dps: int = _limits.DEFAULT_DPS,
) -> LRTResult:
    """Are the consecutive `blocks` of variables independent, and each of them spherical?"""
    summary = inputs.one_sample(data, cov, n, df, groups, columns, drop_missing, field)
    law = _law(block_sphericity, summary, field, blocks)
    return make_result(law, Terms(summary).block_sphericity(_orders(law, ())), summary, dps)


def compound_symmetry_test(
    data: Any = None,
    *,
    blocks: Iterable[Number] | None = None,
    groups: Any = None,
    columns: Any = None,
    cov: Any = None,
    n: Number | None = None,
    df: Number | None = None,
    drop_missing: bool = False,
    field: str | None = None,
    dps: int = _limits.DEFAULT_DPS,
) -> LRTResult:
    """Are the variances equal and the correlations equal, or so within independent `blocks`?"""
    summary = inputs.one_sample(data, cov, n, df, groups, columns, drop_missing, field)
    law = _law(compound_symmetry, summary, field, blocks)
    terms = Terms(summary).compound_symmetry(_orders(law, (len(summary.names),)))
    return make_result(law, terms, summary, dps)
