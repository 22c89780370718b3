"""The exact confidence interval for the effect of a hypothesis with one root."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import mpmath
from gmpy2 import mpq

from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._common.numbers.formatting import decimal_text, exact_text
from precise_lrt._common.numbers.precision import result_bits, to_mpf
from precise_lrt._errors import ParameterError
from precise_lrt._inference.results.provable import Observed
from precise_lrt._math.laws.law import checked_law

SQUARED_CORRELATION = "squared correlation"
MAHALANOBIS = "squared Mahalanobis distance"
NONCENTRALITY = "noncentrality"
_LEAST_TAIL = mpq(1, 10**30)


@dataclass(frozen=True, repr=False)
class ConfidenceInterval:
    """An exact equal-tailed confidence interval. An end that would be negative is 0.

    Attributes
    ----------
    low, high : mpmath.mpf
        The ends.
    parameter : str
        "squared correlation", "squared Mahalanobis distance" or "noncentrality".
    confidence_level : Fraction
        The probability that such an interval holds the parameter.
    dps : int
        The number of right digits of each end.

    Examples
    --------
    >>> result = lrt.independence_test("examples/iris.csv", columns=[1, 2], dps=4)
    >>> result.confidence_interval()
    95% confidence interval for the squared correlation: 0 to 0.07392
    """

    low: mpmath.mpf
    high: mpmath.mpf
    parameter: str
    confidence_level: Fraction
    dps: int

    def to_dict(self) -> dict[str, Any]:
        """The interval as the command prints it in JSON."""
        ends = {"low": decimal_text(self.low, self.dps), "high": decimal_text(self.high, self.dps)}
        level = exact_text(self.confidence_level)
        return ends | {"parameter": self.parameter, "confidence_level": level}

    def __repr__(self) -> str:
        text = "{}% confidence interval for the {parameter}: {low} to {high}"
        return text.format(exact_text(100 * self.confidence_level), **self.to_dict())


def checked_confidence(given: Number) -> mpq:
    given = arguments.python_scalar(given)
    level = arguments.as_written(given, "confidence_level")
    if not 0 < level <= 1 - _LEAST_TAIL:
        raise ParameterError(
            "confidence_level must be above 0 and at most 1 − 1e-30, such as 0.95; not "
            + arguments.short_repr(given)
        )
    return level


def interval_of(
    observed: Observed, dimensions: tuple[int, Any, Any], parameter: str, weight: mpq, level: mpq
) -> ConfidenceInterval:
    """`dimensions` are p, df_error and df_hypothesis.

    The noncentrality is `weight` times the parameter or, about, times ρ²/(1 − ρ²).
    """
    from precise_lrt._math.noncentral.interval import interval_ends
    from precise_lrt._math.noncentral.series import PAST_LIMIT

    (p, error, rank), law, dps = dimensions, checked_law(observed.law), observed.dps
    if min(p, rank) > 1:
        raise ParameterError(
            f"an exact interval needs a hypothesis with one root, and this one has {min(p, rank)}"
        )
    is_correlation, bits = parameter == SQUARED_CORRELATION, result_bits(dps)

    try:
        ends = interval_ends(
            law, (p, mpq(error), mpq(rank)), is_correlation, observed.value, (1 - level) / 2, bits
        )
    except ParameterError as reason:
        raise ParameterError(
            "there is no exact interval for an effect past the limit of exact power: "
            + str(reason).removesuffix(PAST_LIMIT)
        ) from None
    low, high = (to_mpf(x / (weight + x if is_correlation else weight), bits) for x in ends)
    return ConfidenceInterval(low, high, parameter, arguments.as_fraction(level), dps)
