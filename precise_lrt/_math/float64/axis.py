"""The position u = log(w / centre), on which the distribution is fitted."""

import math
from typing import Any, NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq

from precise_lrt._common.numbers.precision import working
from precise_lrt._errors import PrecisionError
from precise_lrt._math.float64.floats import EPSILON, Floats

SMALLEST, LARGEST = 5e-324, float(np.finfo(float).max)
# The relative error of a tail is up to 40 times mean/deviation times that of w. If deviation/mean
# is below this, the rounding of w/mean alone would cause an error above 1e-12.
_NARROW = 1 / 60
_BITS = 128


class ReferencePoint:
    """A point w₀, near which log(w/w₀) is taken from the exact difference w − w₀."""

    def __init__(self, point: mpq) -> None:
        self._rounded = float(point)
        self._rest = float(point - mpq(self._rounded))
        self._statistic = max(math.exp(-self._rounded), SMALLEST)
        with working(_BITS):
            self._statistic_excess = float(-gmpy2.log(mpfr(self._statistic)) - point)

    def refined(self, rough: Floats, given: Floats, is_statistic: bool) -> Floats:
        """Improve `rough`, a value of log(w/w₀), near w₀. `given` is w, or Λ = exp(−w)."""
        if is_statistic:
            change = (given - self._statistic) / self._statistic
            log = np.where(abs(change) < 0.5, np.log1p(change), np.log(given / self._statistic))
            excess = self._statistic_excess - log
        else:
            excess = given - self._rounded - self._rest
        return np.where(abs(rough) < 0.5, np.log1p(excess / self._rounded), rough)


class Points(NamedTuple):
    """Positions u, with the arguments from which they were computed, or None if u is exact."""

    u: Floats
    given: Floats | None = None
    is_statistic: bool = False

    def only(self, chosen: Any) -> "Points":
        given = None if self.given is None else self.given[chosen]
        return Points(self.u[chosen], given, self.is_statistic)

    def offsets(self, position: float, origin: ReferencePoint | None) -> Floats:
        """u − position. Where a curve is steep, the rounding of u would show in its values."""
        if origin is None or self.given is None:
            return self.u - position
        return origin.refined(self.u - position, self.given, self.is_statistic)


class Axis:
    """`centre` is a value in the bulk, and `spread` the standard deviation relative to it."""

    #: The upper end of the distribution's range.
    end = math.inf

    def __init__(self, centre: float, spread: float) -> None:
        if not 1e-200 < centre < 1e200:
            raise PrecisionError("the mean of this law is too near the ends of float64")
        self.centre, self.spread = centre, spread
        self._origin = self.origin(0.0) if self.spread < _NARROW else None
        self.lowest, self.highest = self._position(np.array([SMALLEST, LARGEST]))

    def origin(self, u: float) -> ReferencePoint | None:
        """The reference point at u, or None near the ends of float64, where no curve is steep."""
        return ReferencePoint(self.exact_w(u)) if abs(u + math.log(self.centre)) < 650 else None

    def _position(self, w: Floats) -> Floats:
        """The position u of each w. It is −∞ for w ≤ 0."""
        with np.errstate(all="ignore"):
            u = np.log(w / self.centre)
            if not -700 < u.min() <= u.max() < 700:
                far = ~(abs(u) < 700)
                u[far] = np.log(np.maximum(w[far], 0)) - math.log(self.centre)
            return u

    def points(self, given: Floats, *, is_statistic: bool = False) -> Points:
        """The positions of values of w, or with `is_statistic` of values of Λ."""
        u = self._position(-np.log(np.maximum(given, 0)) if is_statistic else given)
        if self._origin:
            u = self._origin.refined(u, given, is_statistic)
        return Points(u, given, is_statistic)

    def rounding(self, u: Floats) -> Floats:
        """A bound on the error of a position from `points`."""
        is_refined = (abs(u) < 0.5) & bool(self._origin)
        return EPSILON * np.where(is_refined, 3 * abs(u), 1.5 + abs(u))

    def w(self, u: Floats) -> Floats:
        root = np.exp(u / 2)  # exp(u) alone could leave the floats.
        return self.centre * root * root

    def exact_w(self, u: mpfr | float) -> mpq:
        with working(_BITS):
            return mpq(self.centre * gmpy2.exp(u))

    def value(self, u: Floats) -> Floats:
        """The variable of the distribution, which is w unless its range is bounded."""
        return self.w(u)

    def exact_value(self, w: mpq) -> mpq:
        return w

    def log_slope(self, u: Floats) -> Floats:
        """The logarithm of the derivative of `value`."""
        return u + math.log(self.centre)
