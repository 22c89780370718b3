"""The non-null distribution of a law, and the power of its test."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import mpmath
from gmpy2 import mpq

from precise_lrt._common import limits
from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number, UnitValue
from precise_lrt._common.numbers.precision import result_bits, size_bits, to_mpf
from precise_lrt._errors import ParameterError
from precise_lrt._inference.input.accepted import Deviations, Table
from precise_lrt._math.distributions.base import Distribution, quantile_of, values_of
from precise_lrt._math.exact import exact
from precise_lrt._math.laws.law import Law, checked_law, kernel_of
from precise_lrt._math.laws.parameters import dfs_of
from precise_lrt._math.noncentral.distribution import NonNull
from precise_lrt._math.numerics.contour import Function
from precise_lrt._tools.power.effects import (
    PlannedEffect,
    listed_eigenvalues,
    spread_effect,
    with_alternative,
)

POWER_DPS = 10


@documented(shared.EFFECT)
def non_null(
    law: Law, eigenvalues: Number | Iterable[Number], dps: int = limits.DEFAULT_DPS
) -> Distribution:
    """The exact distribution of W when the null hypothesis is false.

    Parameters
    ----------
    law : Law
        A law made by `wilks`, `equal_means` or `sphericity`.

    Returns
    -------
    Distribution
        Each of its functions gives `dps` right digits, in both tails.

    Examples
    --------
    >>> law = lrt.wilks(p=3, df_error=12, df_hypothesis=1)
    >>> f"{lrt.non_null(law, [9]).pvalue('0.5'):.6f}"
    '0.584331'
    """
    return _distribution(checked_law(law), listed_eigenvalues(eigenvalues), dps)


def _distribution(law: Law, eigenvalues: Sequence[mpq], dps: int) -> Distribution:
    series = series_of(law, eigenvalues)
    return exact(law, dps) if series is None else NonNull(law, eigenvalues, series, dps)


def series_of(law: Law, eigenvalues: Sequence[mpq]) -> Any:
    """The law's non-null series, or None for no effect. Raises at once if it is past a limit."""
    alternative = with_alternative(law.name).alternative
    assert alternative
    return alternative(law, eigenvalues)


def checked_level(alpha: Number) -> mpq:
    level, least = arguments.rational(alpha, "alpha"), limits.MIN_POWER_ALPHA_EXPONENT
    if not mpq(1, 10**least) <= level < 1:
        raise ParameterError(
            f"alpha must be at least 1e-{least} and below 1, not {arguments.short_repr(alpha)}"
        )
    return level


def effect_bits(level: mpq, dps: int) -> int:
    """The absolute accuracy that a power needs, given that it is at least the level."""
    return result_bits(dps) + size_bits(1 / level)


def eigenvalues_for(law: Law, effect: PlannedEffect, level: mpq, dps: int) -> list[mpq]:
    """The effect's eigenvalues at the law's sample sizes. Raise if the dimensions differ."""
    given: dict[str, Any] = law.parameters
    if effect.is_listed:
        return effect.eigenvalues(0)
    if effect.effect_size is not None:
        return spread_effect(effect.effect_size, law)
    sizes = [df + 1 for df in dfs_of(given)]
    if effect.p != given["p"]:
        raise ParameterError(f"cov has {effect.p} variables, but the law has {given['p']}")
    if effect.groups not in (None, len(sizes)):
        raise ParameterError(f"means has {effect.groups} groups, but the law has {len(sizes)}")
    if effect.field not in (None, law.field):
        raise ParameterError("the matrices are complex, but the law is for real data")
    return effect.eigenvalues(effect_bits(level, dps), sizes if effect.groups else ())


def power_of(law: Law, eigenvalues: Sequence[mpq], level: mpq, dps: int) -> mpmath.mpf:
    alternative, bits = _distribution(law, eigenvalues, dps), result_bits(dps)
    if not isinstance(alternative, NonNull):
        return to_mpf(level, bits)
    # The relative change of the power is at most w · rate times the relative change of w.
    guard = size_bits(kernel_of(law).decay + size_bits(1 / level)) + 4
    w = quantile_of(exact(law, dps), UnitValue(level, "alpha"), True, bits + guard)
    return to_mpf(values_of(alternative, Function.SF, [mpq(w)], bits)[0], bits)


@documented(shared.EFFECT, shared.DIGITS)
def statistical_power(
    law: Law,
    eigenvalues: Number | Iterable[Number] | None = None,
    alpha: Number = "0.05",
    dps: int = POWER_DPS,
    *,
    means: Table | None = None,
    cov: Table | Number | None = None,
    sd: Deviations | None = None,
    effect_size: Number | None = None,
) -> mpmath.mpf:
    """The probability that the exact test of level alpha rejects.

    Parameters
    ----------
    law : Law
        A law made by `wilks`, `equal_means` or `sphericity`, at the planned sample size.

    Returns
    -------
    mpmath.mpf
        The power. With no effect it is alpha.

    Raises
    ------
    DataError
        If a matrix cannot be read, has the wrong shape, or is not a covariance matrix.

    See Also
    --------
    sample_size : The size that reaches a power.

    Examples
    --------
    >>> law = lrt.wilks(p=3, df_error=8, df_hypothesis=3)
    >>> f"{lrt.statistical_power(law, [30]):.3f}"
    '0.618'
    """
    hypothesis, dps = with_alternative(checked_law(law).name), arguments.digits(dps)
    level, effect = (
        checked_level(alpha),
        PlannedEffect(hypothesis, eigenvalues, means, cov, sd, effect_size),
    )
    return power_of(law, eigenvalues_for(law, effect, level, dps), level, dps)
