"""The series F(h) = Σ F_k(h) that turns the null moments M(h) into those under an alternative.

Each M(h) F_k(h) is the Laplace transform of a positive measure. A truncated sum, divided by its
value at 0, is therefore again the transform of a distribution, and the omitted terms can be bounded
at a real h.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import gmpy2
from gmpy2 import mpc, mpfr, mpq

from precise_lrt._common.numbers.precision import size_bits, working
from precise_lrt._errors import PrecisionError

_FLOAT_BITS = 53
_BLOCK = 24
_RESCALE_BITS = 256
# If two runs agree to fewer bits than this, both may be nothing but rounding error.
_CREDIBLE_BITS = 12
_MAX_PRECISION = 1 << 16
#: Ends the message for an effect that is past the limits of a series.
PAST_LIMIT = "; --simulate (simulated_power) has no such limit"


class Arithmetic(NamedTuple):
    """The number types of a sum: one for real constants, and one for numbers that depend on h."""

    real: Callable[[Any], Any]
    varying: Callable[[Any], Any]


#: Adds the terms of these degrees to a state, whose entries are all linear in the first term.
#: Entry 0 is the sum so far, and entry 1 the last term.
Advance = Callable[[list[Any], range], list[Any]]


class Series(Protocol):
    #: F is analytic for h > −pole.
    pole: mpq
    #: Roughly the number of multiplications that one term takes.
    width: int
    #: After tilting by exp(−hw), no term's density exceeds density_rate + h.
    density_rate: mpq
    #: log F(0).
    log_total: mpfr

    def start(self, h: Any, kind: Arithmetic, first: Any) -> tuple[list[Any], Advance]:
        """The state at degree 0, where the term is `first` in place of 1."""

    def log_remainder(self, h: mpfr, terms: int) -> mpfr:
        """A bound on the logarithm of Σ F_k(h) over k > terms. It may be infinite."""


def sum_in_floats(series: Series, h: Any, terms: int, first: float = 1.0) -> Any:
    """The sum in floats, which is many times faster. None if it would overflow or underflow."""
    is_complex = isinstance(h, mpc)
    shift = 0
    try:
        state, advance = series.start(h, Arithmetic(float, complex if is_complex else float), first)
        for degree in range(1, terms + 1, _BLOCK):
            state = advance(state, range(degree, min(degree + _BLOCK, terms + 1)))
            size = abs(state[1])
            # Left of the poles, terms that have underflowed could have grown again.
            if not size < math.inf or (is_complex and size < 1e-250):
                return None
            if size > 2.0**_RESCALE_BITS:
                step = math.frexp(size)[1]
                state, shift = [entry * 2.0**-step for entry in state], shift + step
        if not 0 < abs(state[0]) < math.inf:
            return None
    except (OverflowError, ZeroDivisionError):
        return None
    return gmpy2.mul_2exp((mpc if is_complex else mpfr)(state[0]), shift) / first


def sum_at_precision(series: Series, h: Any, terms: int, precision: int) -> Any:
    with working(precision):
        state, advance = series.start(h, Arithmetic(mpfr, lambda value: value), mpfr(1))
        return advance(state, range(1, terms + 1))[0]


def positive_sum(series: Series, h: mpfr, terms: int, accuracy: int) -> mpfr:
    """The sum at a real h to the right of the pole, where all terms are positive."""
    if h > series.density_rate:  # From here on, the recurrence for correlated sets subtracts.
        return checked_sum(series, h, terms, accuracy)
    precision = accuracy + size_bits(terms * series.width) + 4
    rough = sum_in_floats(series, h, terms) if precision <= _FLOAT_BITS else None
    return rough or sum_at_precision(series, h, terms, precision + size_bits(series.pole))


def checked_sum(series: Series, h: mpc, terms: int, accuracy: int) -> mpc:
    """The sum at any h. Its cancellation is measured by two runs that round differently."""
    # Two runs in floats share the rounding of the constants, which grows with the degree.
    needed = accuracy + size_bits(terms) + 3
    previous, precision = sum_in_floats(series, h, terms), _FLOAT_BITS
    if previous and needed < _FLOAT_BITS - 4:
        again = sum_in_floats(series, h, terms, math.pi / 4)
        if again and _shared_bits(previous, again) >= max(needed, _CREDIBLE_BITS):
            return again
    # Speed. The margins of 32 bits make it likely that the next run is the last.
    following = max(needed + 32, 64)
    while following <= _MAX_PRECISION:
        current = sum_at_precision(series, h, terms, following)
        shared = min(_shared_bits(previous, current), precision) if previous else 0
        lost = precision - shared
        if shared >= _CREDIBLE_BITS and following - lost >= needed:
            return current
        previous, precision = current, following
        following = needed + lost + 32 if shared >= _CREDIBLE_BITS else 3 * following // 2
    raise PrecisionError("the noncentral series cancels too much to give the digits asked for")


def _shared_bits(one: Any, other: Any) -> int:
    with working(64):
        gap = abs(one - other)
        return size_bits(abs(other) / gap) - 1 if gap else _MAX_PRECISION


def terms_needed(series: Series, h: mpfr, log_allowed: mpfr, most: int) -> int:
    """Roughly the fewest terms whose remainder is below exp(log_allowed), but at most `most`."""
    low, high = 0, 16
    while series.log_remainder(h, high) > log_allowed:
        if high >= most:
            return most
        low, high = high, 2 * high
    lengths = range(high, low, -1 - high // 32)[::-1]
    place = bisect_left(lengths, True, key=lambda n: not series.log_remainder(h, n) > log_allowed)
    return min(lengths[place], most)


def log_rising(x: Any, count: int) -> mpfr:
    """The logarithm of the rising factorial x (x + 1) ⋯ (x + count − 1), to absolute accuracy."""
    with working(80 + size_bits(x) + size_bits(count)):
        return gmpy2.lngamma(mpfr(x) + count) - gmpy2.lngamma(mpfr(x))
