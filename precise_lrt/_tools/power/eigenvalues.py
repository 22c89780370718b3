"""The eigenvalues that a power depends on: checking them, and computing them from matrices."""

import math
from collections.abc import Sequence
from typing import Any

from gmpy2 import mpq

from precise_lrt._common import limits
from precise_lrt._common.numbers.formatting import decimal_text
from precise_lrt._errors import ParameterError
from precise_lrt._inference.hypotheses.common.description import Eigenvalues
from precise_lrt._inference.hypotheses.registry import HYPOTHESES
from precise_lrt._inference.results.root_tests import TwoBlocks
from precise_lrt._math.algebra.eigenvalues import largest_eigenvalues, scale_bits
from precise_lrt._math.algebra.matrices import Matrix, identity
from precise_lrt._math.laws.law import AnyLaw
from precise_lrt._math.laws.parameters import linear_dimensions
from precise_lrt._tools.power.matrices import PlannedMatrices

# A power moves by less than 2^64 times the relative error of the eigenvalues.
_SENSITIVITY_BITS = 64
# The bits in the largest noncentrality within the limits, times the number of eigenvalues.
_SIZE_BITS = 26


def orders_of_sets(law: AnyLaw) -> Sequence[int]:
    """The sizes of the sets of variables of a test of independence."""
    given: dict[str, Any] = law.parameters
    return given.get("blocks") or [1] * given["p"]


def two_sets(law: AnyLaw) -> Sequence[int]:
    if len(orders := orders_of_sets(law)) != 2:
        raise ParameterError(
            f"exact power and canonical correlations are for two sets of variables, not "
            f"{len(orders)}; give two blocks, or cov with --simulate (simulated_power)"
        )
    return orders


def checked_eigenvalues(law: AnyLaw, values: list[mpq]) -> list[mpq]:
    """The eigenvalues that the user lists, if the law can have them."""
    kind = HYPOTHESES[law.name].eigenvalues
    if kind is Eigenvalues.VARIANCES:
        if len(values) != (p := law.parameters["p"]) or min(values) <= 0:
            raise ParameterError(f"give all {p} eigenvalues of the covariance matrix, each above 0")
        return values
    if min(values) < 0:
        raise ParameterError(
            f"no eigenvalue can be negative, and one here is {decimal_text(min(values), 3)}; if "
            "that is rounding, leave it out"
        )
    if kind is Eigenvalues.NONCENTRALITIES:
        p, _, rank = linear_dimensions(law.parameters)
        most = min(p, math.ceil(rank))
    elif max(values) < 1:
        most = min(two_sets(law))
    else:
        raise ParameterError("the eigenvalues are squared canonical correlations, so below 1")
    if (count := sum(map(bool, values))) > most:
        raise ParameterError(
            f"for {law!r}, at most {most} eigenvalues can differ from 0, not {count}"
        )
    return values


def eigenvalues_of(
    planned: PlannedMatrices, law: AnyLaw, sizes: Sequence[mpq], bits: int
) -> list[mpq]:
    """The eigenvalues that the matrices have for this law, and for groups of these sizes."""
    kind, cov, width = HYPOTHESES[law.name].eigenvalues, planned.cov, planned.width
    if kind is Eigenvalues.NONCENTRALITIES:
        between = planned.summary(range(len(sizes)), sizes).about_grand_mean()
        return noncentralities_of(cov, between, len(sizes) - 1, width, bits)
    if kind is Eigenvalues.SQUARED_CORRELATIONS:
        sums = TwoBlocks(cov, second := two_sets(law)[1], 0).regression(width)
        return noncentralities_of(sums.total, sums.hypothesis, second, width, bits)
    values = _eigenvalues(identity(len(cov)), cov, len(cov) // width, bits, width)
    if values[-1] < values[0] / 2**_SIZE_BITS:
        raise ParameterError("cov is nearly singular: its eigenvalues are too unequal")
    return values


def noncentralities_of(
    cov: Matrix, hypothesis: Matrix, rank: int, width: int, bits: int
) -> list[mpq]:
    """The nonzero eigenvalues of cov⁻¹ · hypothesis, of which there are at most `rank`.

    Omitting one of size ε moves no probability by more than ε.
    """
    if not any(map(any, hypothesis)):
        return [mpq(0)]
    values = _eigenvalues(cov, hypothesis, min(rank, len(cov) // width), bits, width)
    return [value for value in values if value > values[0] / 2 ** (bits + _SIZE_BITS)]


def _eigenvalues(cov: Matrix, other: Matrix, count: int, bits: int, width: int) -> list[mpq]:
    """The largest eigenvalues of cov⁻¹ · other. Any two that differ negligibly are made equal."""
    if count > limits.MAX_EIGENVALUES:
        raise ParameterError(
            f"at most {limits.MAX_EIGENVALUES} eigenvalues are computed from matrices; give "
            "the eigenvalues themselves"
        )
    bits += _SENSITIVITY_BITS
    values = largest_eigenvalues(cov, other, count * width, bits + 8 - scale_bits(cov, other))
    merged: list[mpq] = []
    for value in values[::width]:
        merged.append(merged[-1] if merged and merged[-1] - value < values[0] / 2**bits else value)
    return merged
