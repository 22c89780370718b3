"""Grading a value: how many of its digits are right."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import mpmath

from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.formatting import decimal_text
from precise_lrt._common.numbers.precision import bits_for, mpmath_context
from precise_lrt._common.numbers.printing import with_printable_repr
from precise_lrt._errors import LRTError, ParameterError
from precise_lrt._math.proofs.enclosure import Enclosure
from precise_lrt._math.proofs.proof import proved
from precise_lrt._tools.validate.cases import POWER, Case, effect_of
from precise_lrt._tools.validate.effects import why_not_exact

FLOAT_DIGITS = 15
UNCONFIRMED, UNGRADED = "not confirmed", "not graded"
#: Extra digits for a proof, which make the enclosure far narrower than the range of values that
#: pass.
PROOF_GUARD = 4
ALPHAS = ("0.05", "0.01")
# Half a unit, and a little more for a program that rounds twice.
_ROUNDING = 0.50005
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
        The levels, of 0.05 and 0.01, at which a value that failed gives the other decision.
    problem : str
        Why it could not be compared digit by digit, if so. It starts with "not graded" where
        there is no exact reference.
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

    d digits are right where the error is below a unit of the d-th digit, both of the value and of
    the reference. All printed digits are right if they are the reference rounded or cut off.
    """
    bits = bits_for(dps) + reported.number.mantissa.numerator.bit_length() + 64
    with mpmath_context(bits) as ctx:
        true, value = ctx.mpf(reference), reported.at(ctx)
        error = abs(value - true)
        relative = mpmath.mp.make_mpf((error / abs(true))._mpf_)
        if not value:
            return 0, relative
        # A true value that is a short decimal is known only up to its rounding error. That must
        # neither hide a whole unit, nor move a power of 10 into the decade below.
        doubt = abs(true) * ctx.mpf(10) ** -(dps + 2)
        smaller = min(abs(true) + doubt, abs(value) * (1 + ctx.ldexp(ctx.eps, 64)))
        decade = int(ctx.floor(ctx.log10(smaller))) + 1
        limit = min(reported.shown, dps)
        count = min(int(ctx.ceil(decade - ctx.log10(error + doubt))) - 1, limit)
        is_rounded = error <= ctx.mpf(10) ** (decade - limit) * _ROUNDING
        is_cut_off = abs(value) < abs(true)
        if count == limit and reported.is_text and not (is_rounded or is_cut_off):
            count -= 1
        return max(count, 0), relative


def _flips(case: Case, reported: ReportedValue, reference: mpmath.mpf) -> tuple[str, ...]:
    with mpmath_context(256) as ctx:

        def rejects(value: Any, alpha: str) -> bool:
            if case.function == "logsf":
                return bool(value <= ctx.log(ctx.mpf(alpha)))
            return bool((1 - value if case.function == "cdf" else value) <= ctx.mpf(alpha))

        return tuple(
            a for a in ALPHAS if rejects(reported.at(ctx), a) != rejects(ctx.mpf(reference), a)
        )


def ungraded(case: Case, value: str) -> Grade | None:
    """The grade of a case that has no exact reference. A simulation would be none."""
    reason = effect_of(case) and why_not_exact(case.law, effect_of(case), case.function == POWER)
    return Grade(case, value, False, problem=f"{UNGRADED}: {reason}") if reason else None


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
    if effect_of(failure.case):
        return replace(failure, problem=f"{UNCONFIRMED}: a non-null law has no proof")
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
    text = _as_text(value, reported, digits)
    is_zero = reported is not None and not reported.number.mantissa
    if reported is None or not reference or arguments.infinity_sign(reference):
        sign = arguments.infinity_sign(value)
        if (is_zero and not reference) or (sign and sign == arguments.infinity_sign(reference)):
            return Grade(case, text, True, reference, right_digits=digits)
        problem = f"should be {reference}" if reported else _not_a_number(text, sign)
        return Grade(case, text, False, reference, problem=problem)
    count, error = right_digits(reported, reference, dps)
    passed = count >= min(digits, reported.shown)
    # A value that passes crosses a level only where the true one is that level, to its digits.
    is_pvalue = case.function in _TAIL_FUNCTIONS and not effect_of(case)
    decides = is_pvalue and not passed and error > 10.0**-FLOAT_DIGITS
    flips = _flips(case, reported, reference) if decides else ()
    return Grade(case, text, passed, reference, error, count, flips, "zero" if is_zero else "")


def _not_a_number(text: str, infinity_sign: int) -> str:
    if infinity_sign:
        return "infinite"
    if text.lower().lstrip("+-") == "nan":
        return "NaN"
    return "unreadable" if text else "missing"


def _as_text(value: Any, reported: ReportedValue | None, digits: int) -> str:
    """The value as the report shows it. A number stays a number, however long it is."""
    if isinstance(value, str):
        return value
    if hasattr(value, "_mpf_"):
        return str(mpmath.nstr(value, digits + 5))
    text = arguments.short_repr(value)
    if reported is None or text == str(value):
        return text
    with mpmath_context(bits_for(digits)) as ctx:
        return decimal_text(reported.at(ctx), digits + 5)
