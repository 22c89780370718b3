"""From a bound on the absolute error of a statistic to a bound on its relative error."""

from collections.abc import Callable

from gmpy2 import mpq

from precise_lrt._common import limits
from precise_lrt._errors import PrecisionError

# The first round resolves a value above 2^−15. These steps affect only the speed. Rational
# arithmetic can take minutes, so it is tried only after three rounds have failed.
_EXTRA_BITS = (16, 64, 512, 4096, 7 * limits.MAX_W_EXPONENT // 2)
_BEFORE_RATIONALS = 512


def resolved(
    name: str,
    approximate: Callable[[int], mpq],
    bits: int,
    exactly: Callable[[], mpq | None],
    distance: Callable[[mpq], mpq] = abs,
) -> mpq:
    """A value whose error is at most 2^−bits, and at most 2^−bits of its `distance` from 0.

    `approximate(k)` has an error of at most 2^−k. No precision can show that the distance is 0, so
    `exactly` is asked for the value, and returns None if it does not know it.
    """
    for extra in _EXTRA_BITS:
        value = approximate(bits + extra)
        if distance(value) * 2**extra > 2:
            return value
        if extra == _BEFORE_RATIONALS and (known := exactly()) is not None:
            return known
    raise PrecisionError(f"{name} is not 0, but below the limit of 1e-{limits.MAX_W_EXPONENT}")
