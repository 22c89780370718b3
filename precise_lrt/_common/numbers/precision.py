"""Working precision, and numbers too large or small for MPFR's exponent.

All arithmetic runs inside `working(bits)`, a fresh thread-local gmpy2 context, so no call
reads or changes the caller's precision.
"""

import math
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, Generic, NamedTuple, TypeVar

import gmpy2
import mpmath
from gmpy2 import mpc, mpfr
from mpmath import libmp

from precise_lrt._common.numbers.result_number import real
from precise_lrt._errors import PrecisionError

LN2 = math.log(2)
GUARD_DIGITS = 8


T = TypeVar("T")


def working(bits: int) -> Any:
    """A context manager for arithmetic at this precision, whatever the caller's own settings."""
    return gmpy2.context(precision=bits)


with working(53):
    UNIT = mpc(1, 0)
    IMAGINARY = mpc(0, 1)


def bits_for(dps: int) -> int:
    """The relative accuracy, in bits, that a promise of `dps` digits is computed to."""
    return math.ceil((dps + GUARD_DIGITS) * math.log2(10))


def result_bits(dps: int) -> int:
    """The accuracy of a number returned to users: never less than the 15 digits mpmath prints."""
    return bits_for(max(dps, 10))


def size_bits(value: Any) -> int:
    """About log2 |value|, and at least 0."""
    with working(53):
        return max(0, int(gmpy2.get_exp(mpfr(abs(value)))))


def fsum(terms: Iterable[Any]) -> mpfr:
    """The sum, rounded once. gmpy2 would hide an exception raised while it reads an iterator."""
    return gmpy2.fsum(list(terms))


class Scaled(NamedTuple):
    """The number exp(log) · factor, which cannot overflow. Either part may be complex."""

    log: Any
    factor: Any

    def magnitude(self) -> mpfr:
        """The logarithm of the absolute value."""
        return self.log.real + gmpy2.log(abs(self.factor))

    def plain(self) -> Any:
        """The value as one gmpy2 number, which may underflow to 0."""
        return gmpy2.exp(self.log) * self.factor

    def plus(self, other: "Scaled") -> "Scaled":
        if not self.factor or not other.factor:
            return self if self.factor else other
        large, small = (self, other) if self.log.real >= other.log.real else (other, self)
        return Scaled(large.log, large.factor + gmpy2.exp(small.log - large.log) * small.factor)

    def times(self, factor: Any) -> "Scaled":
        return Scaled(self.log, self.factor * factor)


def scaled(value: Any) -> Scaled:
    return Scaled(mpfr(0), mpfr(value))


def to_mpf(value: Any, bits: int) -> mpmath.mpf:
    """A real `Scaled`, rational or gmpy2 number as an mpf of `bits` bits."""
    shift = 0
    if isinstance(value, Scaled):
        with working(bits + size_bits(value.log) + 16):
            shift = int(gmpy2.floor(value.log / gmpy2.const_log2()))
            value = gmpy2.exp(value.log - shift * gmpy2.const_log2()) * value.factor
    with working(bits):
        rounded = mpfr(value)
    if gmpy2.is_nan(rounded):
        raise PrecisionError("the computation left the range of floating-point numbers")
    if gmpy2.is_infinite(rounded):
        return real(libmp.finf if rounded > 0 else libmp.fninf, bits)
    mantissa, exponent = rounded.as_mantissa_exp()
    return real(libmp.from_man_exp(int(mantissa), int(exponent) + shift), bits)


def to_mpc(first: Any, second: Any, bits: int) -> mpmath.mpc:
    """An mpc from its real and imaginary parts."""
    return mpmath.mp.make_mpc((to_mpf(first, bits)._mpf_, to_mpf(second, bits)._mpf_))


def from_mpf(value: mpmath.mpf) -> Scaled:
    """A finite mpf of any exponent as a `Scaled` number, at the current precision."""
    sign, mantissa, exponent, length = value._mpf_
    factor = gmpy2.div_2exp(mpfr(-mantissa if sign else mantissa), length)
    with working(gmpy2.get_context().precision + int(exponent + length).bit_length()):
        return Scaled((exponent + length) * gmpy2.const_log2(), factor)


_MPMATH_LOCK = threading.RLock()


@cache
def _own_mpmath() -> Any:
    return mpmath.mp.clone()


@contextmanager
def mpmath_context(bits: int) -> Iterator[Any]:
    """A private mpmath context. It is locked because mpmath's caches are not thread-safe."""
    with _MPMATH_LOCK, _own_mpmath().workprec(bits):
        yield _own_mpmath()


def converged(compute: Callable[[], Sequence[Any]], bits: int, guard: int) -> Sequence[Any]:
    """Repeat `compute` at rising precision until two runs agree to `bits` bits in every entry.

    What both runs round away alike, their agreement cannot show. So the first run's `guard` extra
    bits must be enough to tell the exact inputs apart, and a 0 is believed only in the last run.
    """
    max_guard = 2048 + 4 * guard
    previous: Sequence[Any] | None = None
    while True:
        with working(bits + guard):
            current = compute()
            is_last = guard > max_guard
            is_credible = is_last or all(current)
            if previous is not None and is_credible and _agree(current, previous, bits):
                return current
        if is_last:
            raise PrecisionError(f"no stable result at {bits + guard} bits of working precision")
        previous, guard = current, guard + max(64, guard // 2)


def _agree(current: Sequence[Any], previous: Sequence[Any], bits: int) -> bool:
    return len(current) == len(previous) and all(
        abs(new - old) <= gmpy2.div_2exp(mpfr(abs(new)), bits)
        for new, old in zip(current, previous, strict=True)
    )


class Refinable(Generic[T]):
    """A cached value, such as a fitted mixture, that is recomputed when more bits are needed."""

    def __init__(self, compute: Callable[[int], T], bits: int) -> None:
        self._compute = compute
        self._best = (bits, compute(bits))

    @property
    def source(self) -> Callable[[int], T]:
        return self._compute

    def at(self, bits: int = 0) -> T:
        known, value = self._best
        if known < bits:
            known = bits + 64
            value = self._compute(known)
            self._best = (known, value)
        return value

    def refined(self) -> T:
        return self.at(self._best[0] + 1)
