"""Raising the precision until two runs of a method agree."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import gmpy2
from gmpy2 import mpfr

from precise_lrt._common.numbers.precision import working
from precise_lrt._errors import PrecisionError
from precise_lrt._math.numerics.contour import Tails

# Past this many bits of cancellation we raise.
_MAX_LOSS = 40_000


class Method(NamedTuple):
    #: The tails at the current precision.
    tails: Callable[[], Tails]
    #: An estimate of the bits that it loses. This affects only the speed.
    loss: int
    #: Whether other points can use its work at the same precision.
    keeps_work: bool = False


def rung(precision: int) -> int:
    """The next of 64, 96, 128, 192, 256, …, so that many points have the same precision."""
    unit = 1 << (precision.bit_length() - 2)
    return -(-precision // unit) * unit


def with_negligible_tail(name: str) -> Tails:
    """The values where the tail of this name, and with it the density, is taken as 0."""
    return Tails(mpfr(1), mpfr(1), mpfr(0))._replace(**{name: mpfr(0)})


def until_runs_agree(method: Method, wanted: Sequence[str], bits: int, log_floor: mpfr) -> Tails:
    """Run `method` at rising precision until its `wanted` fields have `bits` right bits.

    A tail that turns out to be below exp(log_floor) is returned as 0 at once.
    """
    earlier = bits + method.loss
    with working(earlier):
        previous = method.tails()
    precision = _a_step_above(earlier)
    while precision < 2 * bits + _MAX_LOSS:
        with working(precision):
            current = method.tails()
        with working(64):
            # A tail computed as 1 − 1 has this error too, although both runs agree on it.
            gain, rounding = precision - earlier, gmpy2.exp2(-earlier)
            for name in ("cdf", "sf"):
                new, old = getattr(current, name), getattr(previous, name)
                error = abs(new - old) + (0 if new and old else rounding)
                if gmpy2.log(abs(new) + error) < log_floor:
                    return with_negligible_tail(name)
            right = min(_agreement(getattr(current, key), getattr(previous, key)) for key in wanted)
        # The later run need not be the better one: its steps are longer, and may cancel more.
        if right >= bits:
            return current
        previous, earlier = current, precision
        # Speed. With so few right bits, the loss is not known.
        needed = 2 * precision if right + gain < 8 else precision + int(bits - right - gain)
        precision = _a_step_above(precision)
        if needed > precision:
            precision = rung(needed) if method.keeps_work else needed
    raise PrecisionError(f"no stable result at {earlier} bits of working precision")


def _a_step_above(precision: int) -> int:
    """A precision high enough that every series and extrapolation takes further terms.

    The digits rest on this: runs that stopped at the same term would share their truncation error.
    """
    return precision + 24 + precision // 16


def _agreement(new: mpfr, old: mpfr) -> mpfr:
    """The bits to which two runs agree. A value that is not positive cannot be right."""
    if not new > 0 or gmpy2.is_nan(old):
        return mpfr("-inf")
    return mpfr("inf") if new == old else -gmpy2.log2(abs(new - old) / new)
