"""Balls of the Arb library: setting their precision, and converting to and from them exactly.

A comparison of balls is true only if it holds for all their points, and never for NaN.
"""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction

from flint import acb, acb_series, arb, ctx, fmpq
from gmpy2 import mpfr, mpq
from mpmath import libmp

from precise_lrt._common.numbers.arguments import Scientific, rational
from precise_lrt._common.numbers.result_number import real
from precise_lrt._errors import PrecisionError
from precise_lrt._math.proofs.enclosure import Enclosure

_MAX_EXTRA_BITS = 8192
# python-flint has one precision and one length of series for the whole process.
_LOCK = threading.RLock()


@contextmanager
def precision(bits: int, order: int = 0) -> Iterator[None]:
    """Work with this many bits, and with series up to this order. Other threads wait."""
    with _LOCK:
        saved = ctx.prec, ctx.cap
        try:
            ctx.prec, ctx.cap = bits, order + 1
            yield
        finally:
            ctx.prec, ctx.cap = saved


def current_bits() -> int:
    return int(ctx.prec)


def ball(value: int | Fraction | mpq | mpfr) -> arb:
    exact = mpq(value)
    return arb(fmpq(int(exact.numerator), int(exact.denominator)))


def log_of(number: Scientific) -> arb:
    """The logarithm of a positive number, with a small relative radius near 1 too."""
    if not number.exponent and 2 * number.mantissa > 1:
        return ball(number.mantissa - 1).log1p()
    return ball(number.mantissa).log() + number.exponent * arb(number.base).log()


def error_ball(bound: arb) -> arb:
    """The ball [−bound, bound]."""
    return arb(0, 1) * bound.abs_upper()


def midpoint(value: arb) -> mpq:
    """The midpoint as a rational, for estimates on which the proof does not rely."""
    mantissa, exponent = value.mid().man_exp()
    return int(mantissa) * mpq(2) ** int(exponent)


def linear_series(start: acb, slope: arb | int, order: int) -> acb_series:
    """start + slope · u, as a series in u."""
    return acb_series([start, slope], prec=order + 1)


def coefficients(series: acb_series, order: int) -> list[acb]:
    if series.prec <= order:
        raise PrecisionError("another thread changed python-flint's length of series")
    known: list[acb] = series.coeffs()[: order + 1]
    return known + [acb(0)] * (order + 1 - len(known))


def goal_bits(dps: int) -> int:
    """The relative radius at which a ball is narrow enough for `enclosure`."""
    return math.ceil((dps + 2) * math.log2(10)) + 1


def refine_until_accurate(compute: Callable[[int], arb], bits: int) -> arb:
    """Call `compute` with more and more bits, until its ball has `bits` relative bits."""
    extra = 0
    while extra <= _MAX_EXTRA_BITS:
        value = compute(bits + extra)
        reached = value.rel_accuracy_bits() if value.is_finite() else 0
        if reached >= bits:
            return value
        extra += bits - reached + 8 if reached > 2 else max(extra, 48)
    raise PrecisionError("no proof was reached: the enclosure stays too wide")


def enclosure(value: arb, dps: int) -> Enclosure:
    """A ball as an `Enclosure`.

    It is widened by 10^−(dps + 2), so that a value with a few more right digits lies inside it too.
    """
    bits = goal_bits(dps) + 32
    with precision(bits):
        wide = value + error_ball(value * arb(10) ** -(dps + 2))
        if not wide.is_finite() or not 2 * wide.rad() <= wide.abs_lower() * arb(10) ** -dps / 4:
            raise PrecisionError("no proof was reached: the enclosure is too wide")
        ends = (map(int, end.man_exp()) for end in (wide.lower(), wide.upper()))
        lower, upper = (real(libmp.from_man_exp(*end), bits) for end in ends)
    return Enclosure(lower, upper, dps)


def scaled(box: Enclosure, factor: int, pi_power: int, dps: int) -> Enclosure:
    """An enclosure times factor · π^pi_power. The enclosure must have more than `dps` digits."""
    with precision(goal_bits(box.dps) + 32):
        lower, upper = (ball(rational(end, "an end")) for end in (box.lower, box.upper))
        return enclosure(lower.union(upper) * factor * arb.pi() ** pi_power, dps)
