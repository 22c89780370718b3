"""The subclass of mpf in which results are returned. It adds `format`, which mpmath 1.3 lacks."""

import re
from decimal import ROUND_HALF_EVEN, Context, Decimal, InvalidOperation, localcontext
from typing import Any

import mpmath
from mpmath import libmp

from precise_lrt._common.numbers.old_pickles import supply_missing_names
from precise_lrt._errors import PrecisionError

supply_missing_names()

_SPECIFICATION = re.compile(r"(?s)(.*?)(?:\.([0-9]+))?([eEfFgG%]?)")
_FLOAT_DIGITS = 15
# The last few of the digits computed are not shown: they only decide the rounding.
_SPARE_DIGITS = 3


class Real(mpmath.mpf):  # type: ignore[misc]
    """An mpf that accepts the format specifications of a float, at any size or precision."""

    __slots__ = ("_bits",)

    def __reduce__(self) -> tuple[Any, ...]:
        return real, (tuple(map(int, self._mpf_)), getattr(self, "_bits", 53))

    def __format__(self, specification: str) -> str:
        if not specification:
            return str(self)
        parts = _SPECIFICATION.fullmatch(specification)
        assert parts
        layout, places, kind = parts.groups()
        if not self._mpf_[1]:
            return format(float(self), specification)
        if places is None and not kind:
            return format(str(self), layout if re.search("[<>^]", layout) else f">{layout}")
        known = libmp.prec_to_dps(getattr(self, "_bits", 53)) + 1
        scientific = libmp.to_str(self._mpf_, known + 5, min_fixed=0, max_fixed=0)
        mantissa, _, power = scientific.partition("e")
        exponent, digits = int(power or 0), int(places or 6)
        digits += {"e": 1, "f": exponent + 1, "%": exponent + 3}.get(kind.lower(), 0)
        if digits > known - _SPARE_DIGITS:
            raise PrecisionError(
                f"the format {specification!r} shows {digits} digits, more than were computed; "
                "ask for a higher dps"
            )
        if digits <= _FLOAT_DIGITS - 2 and abs(exponent) < 300:
            return format(float(f"{mantissa}e{exponent}"), specification)
        try:
            with localcontext(Context(rounding=ROUND_HALF_EVEN, traps=[InvalidOperation])):
                number = Decimal(f"{mantissa}e{exponent}")
                return format(number, f"{layout}.{places or 6}{kind or 'g'}")
        except InvalidOperation:
            raise PrecisionError("the exponent is too long to format; use mpmath.nstr") from None


def real(parts: tuple[int, ...], bits: int) -> mpmath.mpf:
    """A `Real` from mpmath's (sign, mantissa, exponent, length), of which `bits` bits are right."""
    value = object.__new__(Real)
    value._mpf_, value._bits = (parts[0], libmp.MPZ(parts[1]), *parts[2:]), bits
    return value
