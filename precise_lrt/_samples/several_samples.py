"""Tests that compare groups.

Each takes `data` and `groups`: a label for each row, or the name of a column. In place of the
data, give `cov`, a list of covariance matrices with divisor n − 1, their `sizes` or `df`, and
where means are compared, `means` with one row a group.
"""

from collections.abc import Iterable
from typing import Any

from precise_lrt import _limits
from precise_lrt._errors import DataError, ParameterError
from precise_lrt._laws.equal_covariances import equal_covariances, equal_populations
from precise_lrt._laws.wilks import equal_means
from precise_lrt._numerics.arguments import Number
from precise_lrt._samples import inputs
from precise_lrt._samples.result import LRTResult, make_result
from precise_lrt._samples.statistics import Terms, require_observations
from precise_lrt._samples.summary import Summary


def _law_arguments(summary: Summary, field: str | None, *, each_group: bool) -> dict[str, Any]:
    p = len(summary.names)
    require_observations(summary, p, each_group=each_group)
    return {
        "p": p,
        "field": inputs.field_of(summary, field),
        **inputs.size_arguments(summary, pooled=False),
    }


def _require_means(cov: Any, means: Any) -> None:
    if cov is not None and means is None:
        raise ParameterError("with cov, this test needs means too")


def equal_covariances_test(
    data: Any = None,
    groups: Any = None,
    *,
    modified: bool = True,
    columns: Any = None,
    cov: Any = None,
    sizes: Iterable[Number] | None = None,
    df: Iterable[Number] | None = None,
    drop_missing: bool = False,
    field: str | None = None,
    dps: int = _limits.DEFAULT_DPS,
) -> LRTResult:
    """Have the groups the same covariance matrix? Box's M test; Bartlett's for one variable."""
    summary = inputs.several_samples(
        data, groups, cov, None, sizes, df, columns, drop_missing, field
    )
    law = equal_covariances(modified=modified, **_law_arguments(summary, field, each_group=True))
    return make_result(
        law, Terms(summary).groups_against(summary.within(), bool(modified)), summary, dps
    )


def equal_means_test(
    data: Any = None,
    groups: Any = None,
    *,
    means: Any = None,
    columns: Any = None,
    cov: Any = None,
    sizes: Iterable[Number] | None = None,
    df: Iterable[Number] | None = None,
    drop_missing: bool = False,
    field: str | None = None,
    dps: int = _limits.DEFAULT_DPS,
) -> LRTResult:
    """Have the groups the same mean vector? One-way MANOVA by Wilks' Λ."""
    _require_means(cov, means)
    summary = inputs.several_samples(
        data, groups, cov, means, sizes, df, columns, drop_missing, field
    )
    law = equal_means(**_law_arguments(summary, field, each_group=False))
    for group in summary.groups:
        if group.size == 1:
            raise DataError(
                f"group {group.label!r} has only one observation; if that is no slip of the "
                "label, the wilks test accepts it"
            )
    return make_result(law, Terms(summary).equal_means(), summary, dps)


def equal_populations_test(
    data: Any = None,
    groups: Any = None,
    *,
    means: Any = None,
    columns: Any = None,
    cov: Any = None,
    sizes: Iterable[Number] | None = None,
    df: Iterable[Number] | None = None,
    drop_missing: bool = False,
    field: str | None = None,
    dps: int = _limits.DEFAULT_DPS,
) -> LRTResult:
    """Have the groups the same mean vector and the same covariance matrix?"""
    _require_means(cov, means)
    summary = inputs.several_samples(
        data, groups, cov, means, sizes, df, columns, drop_missing, field
    )
    law = equal_populations(**_law_arguments(summary, field, each_group=True))
    return make_result(
        law, Terms(summary).groups_against(summary.about_grand_mean(), False), summary, dps
    )
