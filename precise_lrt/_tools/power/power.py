"""The non-null distribution of a law, and the power of its test."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import mpmath
from gmpy2 import mpq

from precise_lrt._common import limits
from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number, UnitValue
from precise_lrt._common.numbers.precision import result_bits, size_bits, to_mpf
from precise_lrt._errors import ParameterError
from precise_lrt._inference.hypotheses.registry import HYPOTHESES
from precise_lrt._inference.statements.options import takes
from precise_lrt._math.distributions.base import Distribution, quantile_of, values_of
from precise_lrt._math.exact import exact
from precise_lrt._math.laws.law import AnyLaw, Law, checked_any_law, checked_law, kernel_of
from precise_lrt._math.laws.linear_model import plain_wilks
from precise_lrt._math.laws.root_law import RootLaw
from precise_lrt._math.noncentral.distribution import NonNull
from precise_lrt._math.numerics.contour import Function
from precise_lrt._tools.power.effects import PlannedEffect, no_exact_power
from precise_lrt._tools.power.options import Effect

if TYPE_CHECKING:
    from typing_extensions import Unpack

POWER_DPS = 10


@documented(shared.EFFECT)
def non_null(
    law: Law, eigenvalues: Number | Iterable[Number], dps: int = limits.DEFAULT_DPS
) -> Distribution:
    """The exact distribution of W when the null hypothesis is false.

    Parameters
    ----------
    law : Law
        A law made by `wilks`, `equal_means`, `sphericity`, or `independence` of two sets.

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
    effect = PlannedEffect(checked_law(law).name, {}, False, eigenvalues=eigenvalues)
    return _distribution(law, effect.at(law, 0).truth, dps)


def _distribution(law: Law, eigenvalues: Sequence[mpq], dps: int) -> Distribution:
    series = series_of(law, eigenvalues)
    if series is not None:
        return NonNull(law, eigenvalues, series, dps)
    null = exact(law, dps)
    null._eigenvalues = tuple(eigenvalues)
    return null


def as_likelihood_ratio(law: AnyLaw) -> Law:
    """The law of Λ for the same test. With one root, all four tests of means are Wilks' test."""
    if isinstance(law, RootLaw) and law.roots > 1:
        raise no_exact_power(law.name)
    return law if isinstance(law, Law) else plain_wilks(**law.parameters, field=law.field)


def series_of(law: AnyLaw, eigenvalues: Sequence[mpq]) -> Any:
    """The law's non-null series, or None for no effect. Raises at once if it is past a limit."""
    alternative = HYPOTHESES[(ratio := as_likelihood_ratio(law)).name].alternative
    assert alternative
    return alternative(ratio, eigenvalues)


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


def power_of(test: AnyLaw, eigenvalues: Sequence[mpq], level: mpq, dps: int) -> mpmath.mpf:
    law = as_likelihood_ratio(test)
    alternative, bits = _distribution(law, eigenvalues, dps), result_bits(dps)
    if not isinstance(alternative, NonNull):
        return to_mpf(level, bits)
    # The relative change of the power is at most w · rate times the relative change of w.
    guard = size_bits(kernel_of(law).decay + size_bits(1 / level)) + 4
    w = quantile_of(exact(law, dps), UnitValue(level, "alpha"), True, bits + guard)
    return to_mpf(values_of(alternative, Function.SF, [mpq(w)], bits)[0], bits)


@documented(shared.EFFECT, shared.DIGITS)
@takes(Effect)
def statistical_power(
    law: AnyLaw,
    eigenvalues: Number | Iterable[Number] | None = None,
    alpha: Number = "0.05",
    dps: int = POWER_DPS,
    **options: Unpack[Effect],
) -> mpmath.mpf:
    """The probability that the exact test of level alpha rejects.

    Parameters
    ----------
    law : Law
        A law made by `wilks`, `equal_means`, `sphericity`, or `independence` of two sets, at the
        planned sample size.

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
    level, dps = checked_level(alpha), arguments.digits(dps)
    name = checked_any_law(law).name
    effect = PlannedEffect(name, law.parameters, False, eigenvalues=eigenvalues, **options)
    return power_of(*effect.at(law, effect_bits(level, dps)), level, dps)
