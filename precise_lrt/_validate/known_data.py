"""Data sets whose statistic is known from how they are built, without the data tests' code.

A group's rows are its mean plus Σ_j h_j r_j′, where the h_j are Helmert contrasts. These are
orthogonal with squared length j(j + 1), so the scatter matrix is Σ_j j(j + 1) r_j r_j*.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any

import mpmath

from precise_lrt._errors import ParameterError
from precise_lrt._laws.law import Law
from precise_lrt._numerics.precision import mpmath_context

#: A group's size, its rows r_j and its mean.
Group = tuple[int, Sequence[Sequence[complex]], Sequence[complex]]


@dataclass(frozen=True)
class DataSet:
    """`<law.name>_test(data, **options)` must give `statistic`, which has 60 right digits."""

    law: Law
    data: list[list[complex]]
    options: dict[str, Any]
    statistic: mpmath.mpf


def row_counts(law: Law) -> tuple[int, list[int]]:
    """The number of variables and the size of each group."""
    given: dict[str, Any] = law.parameters
    p = given.get("p") or sum(given["blocks"])
    if (
        "df" in given
        or law.exponent != 1
        or given.get("df_error", 1) % 1
        or given.get("df_hypothesis", 1) % 1
    ):
        raise ParameterError("data sets need a law with whole sample sizes and no power")
    if law.name == "wilks":
        return p, [int(given["df_error"]) + 1] + [1] * int(given["df_hypothesis"])
    counts = list(given.get("sizes") or [given["n"]])
    if max(counts) <= p:
        raise ParameterError("data sets need one group of more than p rows")
    return p, counts


def data_set(law: Law, groups: Sequence[Group]) -> DataSet:
    number = complex if law.field == "complex" else lambda x: x
    data = [
        [
            number(
                centre
                + sum(r[k] * (1 if i < j else -j if i == j else 0) for j, r in enumerate(rows, 1))
            )
            for k, centre in enumerate(mean)
        ]
        for size, rows, mean in groups
        for i in range(size)
    ]
    options: dict[str, Any] = {
        key: law.parameters[key] for key in law.parameters.keys() & {"blocks", "modified"}
    }
    if len(groups) > 1:
        options["groups"] = [g for g, (size, _, _) in enumerate(groups) for _ in range(size)]
    with mpmath_context(400) as ctx:
        statistic = mpmath.mp.make_mpf(ctx.re(_statistic(ctx, law, groups))._mpf_)
    return DataSet(law, data, options, statistic)


def _statistic(ctx: Any, law: Law, groups: Sequence[Group]) -> Any:
    p = len(groups[0][2])

    def squares(weighted: Any) -> Any:
        return sum(
            (weight * ctx.matrix(v) * ctx.matrix(v).H for weight, v in weighted), ctx.zeros(p)
        )

    def det(matrix: Any) -> Any:
        return ctx.re(ctx.det(matrix))

    scatters = [squares((j * (j + 1), r) for j, r in enumerate(rows, 1)) for _, rows, _ in groups]
    within, sizes = sum(scatters, ctx.zeros(p)), [size for size, _, _ in groups]
    if len(groups) == 1:
        return det(within) / ctx.fprod(_under_hypothesis(ctx, law, within))
    grand = sum((size * ctx.matrix(mean) for size, _, mean in groups), ctx.zeros(p, 1)) / sum(sizes)
    total = within + squares((size, ctx.matrix(mean) - grand) for size, _, mean in groups)
    if law.name in ("wilks", "equal_means"):
        return det(within) / det(total)
    covariances_only = law.name == "equal_covariances"
    weights = [
        size - bool(covariances_only and law.parameters.get("modified", True)) for size in sizes
    ]
    own = ctx.fprod(
        det(a / w) ** (ctx.mpf(w) / sum(weights)) for a, w in zip(scatters, weights, strict=True)
    )
    return own / det((within if covariances_only else total) / sum(weights))


def _under_hypothesis(ctx: Any, law: Law, scatter: Any) -> Any:
    """Each block's determinant, as estimated under the hypothesis."""
    default = [1] * scatter.rows if law.name == "independence" else [scatter.rows]
    blocks: Any = law.parameters.get("blocks", default)
    for start, stop in pairwise(accumulate(blocks, initial=0)):
        part, p = scatter[start:stop, start:stop], stop - start
        trace, along = ctx.fsum(part[k, k] for k in range(p)), ctx.fsum(part) / p
        if law.name == "independence":
            yield ctx.det(part)
        elif law.name == "compound_symmetry" and p > 1:
            yield along * ((trace - along) / (p - 1)) ** (p - 1)
        else:
            yield (trace / p) ** p
