"""Reading numeric arguments exactly, whatever their type, and checking their range."""

import numbers
import operator
import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, Protocol, SupportsFloat

import gmpy2
from gmpy2 import mpfr, mpq, mpz

from precise_lrt._common import limits
from precise_lrt._common.numbers.precision import size_bits, working
from precise_lrt._common.numbers.result_number import real
from precise_lrt._errors import ParameterError

Number = str | SupportsFloat


class _NotText(Protocol):
    """For type checkers: any collection but a string. A string's `in` accepts only strings."""

    def __iter__(self) -> Iterator[Number]: ...

    def __contains__(self, value: object, /) -> bool: ...


#: A sequence of numbers. A string counts as one number, not as a sequence.
Numbers = _NotText | Iterator[Number]

_CONSTANT_BITS = 5 * limits.MAX_DPS
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]{1,18}))?")
_RATIO = re.compile(r"([+-]?[0-9]+)/(0*[1-9][0-9]*)")
_INFINITIES = {"inf": 1, "+inf": 1, "infinity": 1, "+infinity": 1, "-inf": -1, "-infinity": -1}


def short_repr(value: object) -> str:
    """The value as an error message quotes it: on one line, and at most 60 characters long."""
    if isinstance(value, int | Fraction) and max(abs(value.numerator), value.denominator) > 1e60:
        return "a number of over 60 digits"
    text = repr(value) if isinstance(value, str) else " ".join(str(value).split())
    return text if len(text) <= 60 else text[:57] + "..."


class Scientific(NamedTuple):
    """mantissa · base^exponent, left unexpanded so that 1e-999999999 costs nothing."""

    mantissa: mpq
    base: int = 10
    exponent: int = 0

    @property
    def expandable(self) -> bool:
        reach = 2 * limits.MAX_DIGITS * (1 if self.base == 10 else 4)
        return not self.mantissa or abs(self.exponent) <= reach + size_bits(self.mantissa)

    def expand(self) -> mpq:
        return self.mantissa * mpq(self.base) ** self.exponent if self.mantissa else mpq(0)


def python_scalar(value: Any) -> Any:
    """A NumPy scalar, or an array of no dimensions, as the Python value that it holds."""
    return value.item() if getattr(value, "ndim", None) == 0 else value


def is_masked(value: Any) -> bool:
    """Whether the value is NumPy's masked scalar, whose underlying number means nothing."""
    return getattr(value, "ndim", None) == 0 and bool(getattr(value, "mask", False))


def _is_constant(value: Any) -> bool:
    """Whether the value is an irrational constant of mpmath's, such as `mpmath.pi`."""
    is_lazy = callable(value) and hasattr(value, "_mpf_")
    return is_lazy and bool(value.func(_CONSTANT_BITS, "n")[3] > _CONSTANT_BITS // 2)


def evaluate_constant(value: Any) -> Any:
    """Evaluate such a constant to more digits than any result has. Leave other values alone."""
    if not _is_constant(value):
        return value
    return real(value.func(_CONSTANT_BITS, "n"), _CONSTANT_BITS)


def scientific(value: Any, name: str) -> Scientific:
    """Read a finite real number without rounding it."""
    if is_masked(value):
        raise ParameterError(f"{name} must be a finite real number, not a masked value")
    value = python_scalar(value)
    if isinstance(value, str | Decimal):
        return _from_text(str(value), name)
    if hasattr(value, "_mpf_") and not isinstance(value, mpfr):
        if _is_constant(value) or (hasattr(value, "is_exact") and not value.is_exact()):
            raise ParameterError(
                f"{name} must be one exact number, not the constant or ball {short_repr(value)}; "
                "give the digits that you mean"
            )
        sign, mantissa, exponent, _ = value._mpf_
        if mantissa or not exponent:
            return Scientific(mpq(-mantissa if sign else mantissa), 2, int(exponent))
    elif isinstance(value, bool):
        pass
    elif isinstance(value, numbers.Rational):
        return Scientific(mpq(int(value.numerator), int(value.denominator)))
    elif hasattr(value, "as_integer_ratio") and value == value and not infinity_sign(value):
        return Scientific(mpq(*value.as_integer_ratio()))
    raise ParameterError(f"{name} must be a finite real number, not {short_repr(value)}")


def _from_text(text: str, name: str) -> Scientific:
    if len(text) > limits.MAX_DIGITS:
        raise ParameterError(f"{name} must have at most {limits.MAX_DIGITS} digits")
    cleaned = text.strip().replace("−", "-")
    if match := _DECIMAL.fullmatch(cleaned):
        sign, whole, decimals, exponent = match.groups("")
        mantissa = mpz(whole + decimals, 10) * (-1 if sign == "-" else 1)
        return Scientific(mpq(mantissa), 10, int(exponent or 0) - len(decimals))
    if match := _RATIO.fullmatch(cleaned):
        return Scientific(mpq(mpz(match[1].lstrip("+"), 10), mpz(match[2], 10)))
    raise ParameterError(f"{name} must be a finite real number, not {short_repr(text)}")


def infinity_sign(value: Any) -> int:
    """1 or -1 for an infinity of any number type, else 0."""
    if isinstance(value, str | Decimal):
        return _INFINITIES.get(str(value).strip().lower(), 0)
    if isinstance(value, numbers.Real) or hasattr(value, "_mpf_"):
        if value == float("inf"):
            return 1
        if value == float("-inf"):
            return -1
    return 0


def rational(value: Any, name: str) -> mpq:
    number = scientific(value, name)
    if not number.expandable:
        limit = limits.MAX_DIGITS
        raise ParameterError(f"{name} must be between 1e-{limit} and 1e{limit} in size")
    return number.expand()


def as_fraction(value: mpq) -> Fraction:
    return Fraction(int(value.numerator), int(value.denominator))


def whole(value: Any, name: str, low: int, high: int) -> int:
    """A whole number from `low` to `high`, of any number type."""
    number = scientific(value, name)
    exact = number.expand() if number.expandable else None
    if exact is None or exact.denominator != 1 or not low <= exact <= high:
        raise ParameterError(
            f"{name} must be a whole number from {low} to {high:,}, not {short_repr(value)}"
        )
    return operator.index(exact.numerator)


def positive(value: Any, name: str, limit: int) -> Fraction:
    """A rational from 1/limit to limit."""
    exact = rational(value, name)
    if not mpq(1, limit) <= exact <= limit:
        raise ParameterError(
            f"{name} must be from {1 / limit:g} to {limit:g}, not {short_repr(value)}"
        )
    return as_fraction(exact)


def grid_value(value: Any, name: str) -> Fraction:
    """A dimension or sample size on the axis of a table. The law checks its range later."""
    exact = rational(value, name)
    if abs(exact) > limits.MAX_SAMPLE_SIZE or exact.denominator > limits.MAX_DF_DENOMINATOR:
        raise ParameterError(f"{name} is past its limit: {short_repr(value)}")
    return as_fraction(exact)


def digits(dps: Any, limit: int = limits.MAX_DPS) -> int:
    return whole(dps, "dps", limits.MIN_DPS, limit)


def choice(value: Any, name: str, allowed: Iterable[str]) -> str:
    allowed = list(allowed)
    if not isinstance(value, str) or value not in allowed:
        raise ParameterError(f"{name} must be one of {', '.join(allowed)}; not {short_repr(value)}")
    return value


class UnitValue:
    """A number in [0, 1], such as a probability, however close to either end."""

    def __init__(self, value: Any, name: str) -> None:
        number = scientific(value, name)
        if number.expandable:
            number = Scientific(number.expand())
        is_above_one = number.exponent > 0 or (number.exponent == 0 and number.mantissa > 1)
        if number.mantissa < 0 or is_above_one:
            raise ParameterError(f"{name} must be from 0 to 1, not {short_repr(value)}")
        self.number = number
        #: The number of bits in its mantissa.
        self.length = int(number.mantissa.numerator.bit_length())
        self.is_zero = not number.mantissa
        self.is_one = number.exponent == 0 and number.mantissa == 1
        self.above_half = number.exponent == 0 and 2 * number.mantissa > 1

    def complement(self) -> "UnitValue":
        """1 − value, for a value above one half."""
        return UnitValue(1 - self.number.mantissa, "complement")

    def log(self, bits: int) -> mpfr:
        """The logarithm, to `bits` bits both relatively and absolutely."""
        mantissa, base, exponent = self.number
        with working(bits + size_bits(exponent) + 32):
            if self.above_half:
                return gmpy2.log1p(mpfr(mantissa - 1))
            return gmpy2.log(mpfr(mantissa)) + exponent * gmpy2.log(base)


def as_written(value: Any, name: str) -> mpq:
    """Like `rational`, but a float means its shortest decimal, as in the level 0.95."""
    return rational(repr(value) if type(value) is float else value, name)
