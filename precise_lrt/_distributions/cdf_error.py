"""The true largest error of an approximation's distribution function."""

from dataclasses import dataclass

import gmpy2
import mpmath
from gmpy2 import mpfr, mpq

from precise_lrt import _limits
from precise_lrt._distributions.base import Distribution
from precise_lrt._distributions.distance import DISTANCE_DPS, delta
from precise_lrt._distributions.oracle import exact
from precise_lrt._errors import PrecisionError
from precise_lrt._laws.law import Law
from precise_lrt._numerics import arguments
from precise_lrt._numerics.contour import Function
from precise_lrt._numerics.formatting import as_decimal
from precise_lrt._numerics.precision import bits_for, size_bits, working

_GRID_POINTS = 160
_MAX_WIDENINGS = 30
# A lobe this high on the grid, relative to the highest, may hide the true maximum.
_RIVAL = 0.7


@dataclass(frozen=True)
class CdfError:
    """max |F* − F| = error, reached at W = w."""

    error: mpmath.mpf
    w: mpmath.mpf


def differences(
    oracle: Distribution, approximation: Distribution, function: Function, ws: list[mpq], bits: int
) -> list[mpfr]:
    """approximation − oracle, to `bits` bits relative to the oracle's value."""
    with working(bits + 64):
        pairs = zip(
            approximation._values(function, ws, bits),
            oracle._values(function, ws, bits),
            strict=True,
        )
        return [fitted.plain() - true.plain() for fitted, true in pairs]


def bits_to_resolve(distance: mpmath.mpf) -> int:
    return size_bits(1 / arguments.rational(distance, "delta"))


def max_cdf_error(law: Law, approximation: Distribution, dps: int = DISTANCE_DPS) -> CdfError:
    """The largest |F* − F| against the oracle, and where it occurs.

    The error's lobes are located on a grid, and the highest are climbed to where the two
    densities cross.
    """
    dps = arguments.digits(dps, _limits.MAX_DISTANCE_DPS)
    bound, oracle = delta(law, approximation), exact(law, 5)
    if not bound:
        return CdfError(bound, bound)
    bits = bits_for(dps)
    needed = bits + bits_to_resolve(bound) + 16
    with working(needed):
        grid, heights = _survey(oracle, approximation, needed - bits + 16)
        summits = [
            _summit(
                oracle,
                approximation,
                grid[max(k - 1, 0)],
                grid[min(k + 1, len(grid) - 1)],
                bits,
                needed,
            )
            for k, height in enumerate(heights)
            if height >= _RIVAL * max(heights) and height == max(heights[max(k - 1, 0) : k + 2])
        ][:8]
        errors = differences(oracle, approximation, Function.CDF, summits, needed)
        error, w = max(zip(map(abs, errors), summits, strict=True))
    return CdfError(as_decimal(error, dps + 3), as_decimal(w, dps + 3))


def _survey(
    oracle: Distribution, approximation: Distribution, bits: int
) -> tuple[list[mpq], list[mpfr]]:
    """|F* − F| on a grid, widened until the error is small at both of its ends.

    The grid is even in the cube root of w, in which W is nearly normal.
    """
    low, high = (
        gmpy2.cbrt(arguments.rational(w, "w")) for w in (oracle.ppf("1e-9"), oracle.isf("1e-9"))
    )
    for _ in range(_MAX_WIDENINGS):
        grid = [mpq((low + (high - low) * k / _GRID_POINTS) ** 3) for k in range(_GRID_POINTS + 1)]
        heights = [
            abs(error) for error in differences(oracle, approximation, Function.CDF, grid, bits)
        ]
        open_low, open_high = (heights[k] > max(heights) / 100 for k in (0, -1))
        # Next to 0 the error of a curve that overhangs the support does not die away.
        open_low = open_low and (heights[0] >= heights[1] or low > (high - low) / _GRID_POINTS)
        if not (open_low or open_high):
            return grid, heights
        span = high - low
        low, high = max(low - span / 2, low / 8) if open_low else low, high + span / 2 * open_high
    raise PrecisionError("the place of the largest error was not found")


def _summit(
    oracle: Distribution, approximation: Distribution, low: mpq, high: mpq, bits: int, needed: int
) -> mpq:
    """Where the densities cross between `low` and `high`, by the Illinois method."""

    def gap(w: mpq) -> mpfr:
        return differences(oracle, approximation, Function.PDF, [w], needed)[0]

    old, new = (low, gap(low)), (high, gap(high))
    if old[1] * new[1] > 0:
        raise PrecisionError("the place of the largest error was not found")
    for _ in range(200):
        w = mpq(new[0] - new[1] * (new[0] - old[0]) / (new[1] - old[1]))
        latest = (w, gap(w))
        if not latest[1] or abs(w - old[0]) * 2**bits < w:
            return w
        old = new if latest[1] * new[1] < 0 else (old[0], old[1] / 2)
        new = latest
    raise PrecisionError("the place of the largest error was not found")
