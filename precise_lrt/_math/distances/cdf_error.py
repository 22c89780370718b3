"""The true largest error of an approximation's distribution function."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import gmpy2
import mpmath
from gmpy2 import mpfr, mpq

from precise_lrt._common import limits
from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.formatting import as_decimal
from precise_lrt._common.numbers.precision import bits_for, size_bits, working
from precise_lrt._errors import PrecisionError
from precise_lrt._math.distances.distance import DISTANCE_DPS, delta
from precise_lrt._math.distributions.base import Distribution, values_of
from precise_lrt._math.exact import exact
from precise_lrt._math.laws.law import Law
from precise_lrt._math.numerics.contour import Function

# Digits. The error has a few smooth peaks, and at least half of the grid is placed on them.
_GRID_POINTS = 160
_MAX_SURVEYS, _MAX_STEPS = 30, 200
# A peak whose height on the grid is at least this fraction of the highest may be the true maximum.
_CANDIDATE_RATIO = 0.7
# The grid does not distinguish errors whose relative difference is below this.
_FLAT = 1e-6


@dataclass(frozen=True)
class CdfError:
    """The largest error of an approximate distribution function, from `max_cdf_error`.

    Attributes
    ----------
    error : mpmath.mpf
        Its absolute size.
    w : mpmath.mpf
        The value of W at which it occurs.

    Examples
    --------
    >>> law = lrt.sphericity(p=3, n=9)
    >>> f"{lrt.max_cdf_error(law, lrt.chi_square(law)).error:.3f}"
    '0.181'
    """

    error: mpmath.mpf
    w: mpmath.mpf


def differences(
    oracle: Distribution, approximation: Distribution, function: Function, ws: list[mpq], bits: int
) -> list[mpfr]:
    """approximation − oracle, to `bits` bits relative to the oracle's value."""
    with working(bits + 64):
        pairs = zip(
            values_of(approximation, function, ws, bits),
            values_of(oracle, function, ws, bits),
            strict=True,
        )
        return [fitted.plain() - true.plain() for fitted, true in pairs]


def bits_to_resolve(distance: mpmath.mpf) -> int:
    return size_bits(1 / arguments.rational(distance, "delta"))


@documented(shared.DIGITS)
def max_cdf_error(law: Law, approximation: Distribution, dps: int = DISTANCE_DPS) -> CdfError:
    """The largest |F* − F| against the oracle, and where it occurs.

    The peaks of the error are located on a grid. The highest are then refined to the points where
    the two densities cross.

    Returns
    -------
    CdfError
        The error, and the w at which it occurs.

    Examples
    --------
    >>> law = lrt.sphericity(p=5, n=9)
    >>> found = lrt.max_cdf_error(law, lrt.box(law))
    >>> f"{found.error:.4f} at w = {found.w:.3f}"
    '0.0062 at w = 3.032'
    """
    dps = arguments.digits(dps, limits.MAX_DISTANCE_DPS)
    return largest_error(law, approximation, dps, delta(law, approximation))


def largest_error(law: Law, approximation: Distribution, dps: int, bound: mpmath.mpf) -> CdfError:
    """The work of `max_cdf_error`. `bound` is Δ, which sets the precision that the error needs."""
    oracle = exact(law, 5)
    if not bound:
        return CdfError(bound, bound)
    bits = bits_for(dps)
    needed = bits + bits_to_resolve(bound) + 16
    with working(needed):
        grid, heights = _errors_on_grid(oracle, approximation, needed - bits + 16)
        maxima = [
            _local_maximum(oracle, approximation, grid[low], grid[high], bits, needed)
            for low, high in _peak_brackets(heights)
        ]
        errors = differences(oracle, approximation, Function.CDF, maxima, needed)
        error, w = max(zip(map(abs, errors), maxima, strict=True))
    return CdfError(as_decimal(error, dps + 3), as_decimal(w, dps + 3))


def _peak_brackets(heights: list[mpfr]) -> Iterator[tuple[int, int]]:
    """The grid indices on either side of each peak of the error.

    A peak may be a plateau: between two distributions that lie far apart, the error stays at 1.
    """
    threshold = _CANDIDATE_RATIO * max(heights)
    for is_high, run in groupby(range(len(heights)), key=lambda k: heights[k] >= threshold):
        if is_high:
            indices = list(run)
            top = max(heights[k] for k in indices)
            flat = [k for k in indices if heights[k] >= top * (1 - _FLAT)]
            yield max(flat[0] - 1, 0), min(flat[-1] + 1, len(heights) - 1)


def _errors_on_grid(
    oracle: Distribution, approximation: Distribution, bits: int
) -> tuple[list[mpq], list[mpfr]]:
    """|F* − F| on a grid that is widened or narrowed until it just covers the large errors.

    The grid is uniform in the cube root of w, in which W is nearly normal.
    """
    low, high = (
        gmpy2.cbrt(arguments.rational(w, "w")) for w in (oracle.ppf("1e-9"), oracle.isf("1e-9"))
    )
    for _ in range(_MAX_SURVEYS):
        grid = [mpq((low + (high - low) * k / _GRID_POINTS) ** 3) for k in range(_GRID_POINTS + 1)]
        heights = [
            abs(error) for error in differences(oracle, approximation, Function.CDF, grid, bits)
        ]
        # Digits. The grid grows until the error at each end is under 1% of the largest. It shrinks
        # only to a third of that level, so that the two steps cannot alternate.
        open_low, open_high = (heights[k] > max(heights) / 100 for k in (0, -1))
        # If the approximation gives probability to w < 0, its error does not vanish at 0.
        open_low = open_low and (heights[0] >= heights[1] or low > (high - low) / _GRID_POINTS)
        span = high - low
        if not (open_low or open_high):
            large = [k for k, height in enumerate(heights) if height > max(heights) / 300]
            first, last = max(large[0] - 1, 0), min(large[-1] + 1, _GRID_POINTS)
            if 2 * (last - first) > _GRID_POINTS:
                return grid, heights
            low, high = (low + span * k / _GRID_POINTS for k in (first, last))
            continue
        low = max(low - span / 2, low / 8) if open_low else low
        high = high + span / 2 if open_high else high
    raise PrecisionError("the place of the largest error was not found")


def _local_maximum(
    oracle: Distribution, approximation: Distribution, low: mpq, high: mpq, bits: int, needed: int
) -> mpq:
    """The point between `low` and `high` where the densities cross, by the Illinois method."""

    def gap(w: mpq) -> mpfr:
        """The difference of the densities relative to the larger one, since both may be tiny."""
        fitted, true = (values_of(d, Function.PDF, [w], needed)[0] for d in (approximation, oracle))
        log, factor = fitted.plus(true.times(-1))
        return factor * gmpy2.exp(log - max(fitted.magnitude(), true.magnitude()))

    old, new = (low, gap(low)), (high, gap(high))
    if old[1] * new[1] > 0:
        raise PrecisionError("the densities do not cross where the largest error seemed to be")
    for _ in range(_MAX_STEPS):
        w = mpq(new[0] - new[1] * (new[0] - old[0]) / (new[1] - old[1]))
        latest = (w, gap(w))
        if not latest[1] or abs(w - old[0]) * 2**bits < w:
            return w
        old = new if latest[1] * new[1] < 0 else (old[0], old[1] / 2)
        new = latest
    raise PrecisionError("the search for the place of the largest error did not converge")
