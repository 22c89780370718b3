"""Data sets whose statistic is known from how they are built, without the data tests' code.

A group's rows are its mean plus Σ_j h_j r_j′, where the h_j are Helmert contrasts. These are
orthogonal with squared length j(j + 1), so the scatter matrix is Σ_j j(j + 1) r_j r_j*.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import mpmath

from precise_lrt._common.numbers.precision import mpmath_context
from precise_lrt._errors import ParameterError
from precise_lrt._inference.hypotheses.common.sample_matrices import SampleMatrices
from precise_lrt._inference.hypotheses.registry import HYPOTHESES
from precise_lrt._math.laws.law import Law
from precise_lrt._math.laws.parameters import TEXT_NAMES

#: A group's size, its rows r_j and its mean.
Group = tuple[int, Sequence[Sequence[complex]], Sequence[complex]]


@dataclass(frozen=True)
class DataSet:
    """Data with a known statistic, drawn by `data_sets`.

    Attributes
    ----------
    law : Law
        The law of the test that they are for.
    data : list of rows
        Whole numbers.
    options : dict
        The further arguments of that test.
    statistic : mpmath.mpf
        The Λ that it must give, to 60 digits.

    Examples
    --------
    >>> from hypothesis import given, settings
    >>> @settings(max_examples=5, deadline=None)
    ... @given(lrt.strategies.data_sets(lrt.strategies.laws("sphericity", max_p=3, max_n=6)))
    ... def test(drawn):
    ...     assert len(drawn.data) == drawn.law.parameters["n"]
    >>> test()
    """

    law: Law
    data: list[list[complex]]
    options: dict[str, Any]
    statistic: mpmath.mpf


def row_counts(law: Law) -> tuple[int, int, list[int]]:
    """The number of variables, the rank that the data need, and the size of each group."""
    given: dict[str, Any] = law.parameters
    if law.name not in HYPOTHESES or not HYPOTHESES[law.name].definition:
        raise ParameterError(f"data sets need a law with a test on data, not {law!r}")
    has_fractions = any(given.get(key, 1) % 1 for key in ("df_error", "df_hypothesis"))
    if "df" in given or has_fractions or law.exponent != 1:
        raise ParameterError("data sets need a law with whole sample sizes and no power")
    p = HYPOTHESES[law.name].order(given)
    rank = max(p, int(HYPOTHESES[law.name].rank(given | {"field": law.field})))
    if "df_error" in given:
        return p, rank, [int(given["df_error"]) + 1] + [1] * int(given["df_hypothesis"])
    counts = list(given.get("sizes") or [given["n"]])
    if (max if HYPOTHESES[law.name].is_pooled else min)(counts) <= p:
        raise ParameterError("data sets need groups of more than p rows")
    return p, rank, counts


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
        key: law.parameters[key]
        for key in law.parameters.keys() & {"blocks", "modified", *TEXT_NAMES}
    }
    hypothesis = HYPOTHESES[law.name]
    options |= hypothesis.test_options(law)
    if len(groups) > 1:
        options["groups"] = [g for g, (size, _, _) in enumerate(groups) for _ in range(size)]
    assert hypothesis.definition
    with mpmath_context(400) as ctx:
        value = hypothesis.definition(_sample_matrices(ctx, law, options, groups))
        return DataSet(law, data, options, mpmath.mp.make_mpf(ctx.re(value)._mpf_))


def _sample_matrices(
    ctx: Any, law: Law, options: dict[str, Any], groups: Sequence[Group]
) -> SampleMatrices:
    p = len(groups[0][2])

    def squares(weighted: Any, turn: str = "H") -> Any:
        terms = (weight * ctx.matrix(v) * getattr(ctx.matrix(v), turn) for weight, v in weighted)
        return sum(terms, ctx.zeros(p))

    weighted = [[(j * (j + 1), r) for j, r in enumerate(rows, 1)] for _, rows, _ in groups]
    scatters, sizes = list(map(squares, weighted)), [size for size, _, _ in groups]
    within = sum(scatters, ctx.zeros(p))
    grand = sum((size * ctx.matrix(mean) for size, _, mean in groups), ctx.zeros(p, 1)) / sum(sizes)
    total = within + squares((size, ctx.matrix(mean) - grand) for size, _, mean in groups)
    pseudo = squares((pair for pairs in weighted for pair in pairs), "T")
    given, is_complex = law.parameters | options, law.field == "complex"
    return SampleMatrices(ctx, given, sizes, scatters, within, total, pseudo, is_complex)
