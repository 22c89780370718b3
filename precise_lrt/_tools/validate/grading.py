"""Grading a value: how many of its digits are right."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import mpmath

from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.precision import bits_for, mpmath_context
from precise_lrt._common.numbers.printing import with_printable_repr
from precise_lrt._errors import LRTError, ParameterError
from precise_lrt._math.proofs.enclosure import Enclosure
from precise_lrt._math.proofs.proof import proved
from precise_lrt._tools.validate.cases import Case

FLOAT_DIGITS = 15
UNCONFIRMED = "not confirmed"
#: Extra digits for a proof, which make the enclosure far narrower than the range of values that
#: pass.
PROOF_GUARD = 4
ALPHAS = ("0.05", "0.01")
_TAIL_FUNCTIONS = ("pvalue", "sf", "cdf", "logsf")


@with_printable_repr
@dataclass(frozen=True)
class Grade:
    """One checked value of a `Report`.

    Attributes
    ----------
    case : Case or None
        What was checked; None for a row that could not be understood.
    value : str
        What your program gave.
    passed : bool
        Whether it has the digits asked for, or all that it shows.
    reference, relative_error : mpmath.mpf or None
        The true value, and how far off yours is.
    right_digits : int
        Leading significant digits that are right, at most those printed.
    flips : tuple of str
        The levels, of 0.05 and 0.01, at which the value gives the other decision.
    problem : str
        Why it could not be compared digit by digit, if so.
    diagnosis : str
        The common mistake that gives this value, if any.
    line : int or None
        The line of the file that it came from.
    enclosure : Enclosure or None
        With ``prove``, the enclosure of the true value that confirms a failure.

    Examples
    --------
    >>> case = lrt.Case(lrt.sphericity(p=2, n=6), "pvalue", 0.1)
    >>> report = lrt.validate(lambda law, x: 0.0100003, case)
    >>> report.grades[0].right_digits
    5
    """

    case: Case | None
    value: str
    passed: bool
    reference: mpmath.mpf | None = None
    relative_error: mpmath.mpf | None = None
    right_digits: int = 0
    flips: tuple[str, ...] = ()
    problem: str = ""
    diagnosis: str = ""
    line: int | None = None
    enclosure: Enclosure | None = None


class ReportedValue(NamedTuple):
    """A value as reported, and how many significant digits it shows."""

    number: arguments.Scientific
    shown: int
    is_text: bool = False

    @classmethod
    def read(cls, value: Any, digits: int) -> ReportedValue:
        number = arguments.scientific(value, "the value")
        if isinstance(value, str) and "/" not in value:
            mantissa = re.split("[eE]", value)[0]
            return cls(number, max(len(re.sub("[^0-9]", "", mantissa).lstrip("0")), 1), True)
        return cls(number, FLOAT_DIGITS if isinstance(value, float) else digits)

    def at(self, ctx: Any) -> Any:
        mantissa, base, exponent = self.number
        return (
            ctx.mpf(int(mantissa.numerator)) / int(mantissa.denominator) * ctx.mpf(base) ** exponent
        )


def right_digits(
    reported: ReportedValue, reference: mpmath.mpf, dps: int
) -> tuple[int, mpmath.mpf]:
    """The right digits and the relative error, for a finite reference other than 0.

    Digits are right where the error is below one unit of the last of them. All printed digits
    are right if they are the reference rounded or cut off.
    """
    bits = bits_for(dps)
    with mpmath_context(bits + 64) as ctx:
        true, value = ctx.mpf(reference), reported.at(ctx)
        error, slack = abs(value - true), 1 + ctx.mpf(10) ** -4
        doubt = ctx.mpf(10) ** -(dps + 2)
        decade = int(ctx.floor(ctx.log10(abs(true) * (1 + doubt)))) + 1
        relative = mpmath.mp.make_mpf((error / abs(true))._mpf_)
        limit = min(reported.shown, dps)
        # A value just below a power of 10 shows finer digits, and must match those.
        lower = reported.is_text and 0 < abs(value) * (1 + ctx.eps * 16) < ctx.mpf(10) ** (
            decade - 1
        )
        unit = ctx.mpf(10) ** (decade - limit - lower)
        # If the true value is a short decimal, its own rounding error must not hide a whole unit.
        is_within_a_unit = error < unit - abs(true) * doubt
        if error <= unit * slack / 2 or (
            is_within_a_unit and (abs(value) < abs(true) or not reported.is_text)
        ):
            return limit, relative
        count = int(ctx.ceil(decade - ctx.log10(error * slack))) - 1
        return max(0, min(count, limit - 1)), relative


def _flips(case: Case, reported: ReportedValue, reference: mpmath.mpf) -> tuple[str, ...]:
    with mpmath_context(256) as ctx:

        def rejects(value: Any, alpha: str) -> bool:
            if case.function == "logsf":
                return bool(value <= ctx.log(ctx.mpf(alpha)))
            return bool((1 - value if case.function == "cdf" else value) <= ctx.mpf(alpha))

        return tuple(
            a for a in ALPHAS if rejects(reported.at(ctx), a) != rejects(ctx.mpf(reference), a)
        )


def grade(case: Case, value: Any, digits: int, dps: int, prove: bool = False) -> Grade:
    """Hold `value` to `digits` digits, or to those it shows if they are fewer."""
    try:
        reported = ReportedValue.read(value, digits)
    except ParameterError:
        reported = None
    dps = max(dps, digits + 2, min(reported.shown + 2, 100) if reported else 0)
    against = partial(_compare_with, case, value, reported, digits)
    result = against(dps, case.reference(dps))
    return _confirmed(result, against, dps) if prove and not result.passed else result


def _confirmed(failure: Grade, against: Callable[[int, mpmath.mpf], Grade], dps: int) -> Grade:
    """The grade, if it is the same wherever in an enclosure the true value lies."""
    assert failure.case
    try:
        box = failure.case.on(proved(failure.case.law, dps + PROOF_GUARD))
    except LRTError as error:
        return Grade(failure.case, failure.value, False, problem=f"{UNCONFIRMED}: {error}")
    lower, middle, upper = (against(dps, x) for x in (box.lower, box.middle, box.upper))
    if lower.passed != upper.passed:
        problem = f"{UNCONFIRMED}: the value is on the very edge of passing"
        return Grade(failure.case, failure.value, False, box.middle, problem=problem)
    return replace(middle, enclosure=box)


def _compare_with(
    case: Case,
    value: Any,
    reported: ReportedValue | None,
    digits: int,
    dps: int,
    reference: mpmath.mpf,
) -> Grade:
    text = value if isinstance(value, str) else _as_text(value, digits)
    is_zero = reported is not None and not reported.number.mantissa
    if reported is None or not reference or arguments.infinity_sign(reference):
        sign = arguments.infinity_sign(value)
        if (is_zero and not reference) or (sign and sign == arguments.infinity_sign(reference)):
            return Grade(case, text, True, reference, right_digits=digits)
        problem = (
            f"should be {reference}" if reported else "infinite" if sign else _unreadable(text)
        )
        return Grade(case, text, False, reference, problem=problem)
    count, error = right_digits(reported, reference, dps)
    count = 0 if is_zero else count
    rounded_only = count >= min(reported.shown, dps) or error < 10.0**-FLOAT_DIGITS
    decides = case.function in _TAIL_FUNCTIONS and not rounded_only
    flips = _flips(case, reported, reference) if decides else ()
    passed = count >= min(digits, reported.shown)
    return Grade(case, text, passed, reference, error, count, flips, "zero" if is_zero else "")


def _unreadable(text: str) -> str:
    return "NaN" if text.lower().lstrip("+-") == "nan" else "unreadable" if text else "missing"


def _as_text(value: Any, digits: int) -> str:
    return (
        str(mpmath.nstr(value, digits + 5))
        if hasattr(value, "_mpf_")
        else arguments.short_repr(value)
    )
