"""The saddle point of exp(sw) M(s), and the saddlepoint approximation of the density and tails."""

import math
from typing import NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt._common.numbers.precision import UNIT, Scaled, size_bits, working
from precise_lrt._errors import PrecisionError
from precise_lrt._math.numerics.transform import Evaluator, InvertibleTransform

# The bits of a value that serves only as a size. Its error of 2% is far inside every margin.
ROUGH_ACCURACY = 6
_SQRT_TAU = math.sqrt(math.tau)

_MAX_STEPS = 500


class Saddle(NamedTuple):
    w: mpfr
    point: mpfr
    spread: mpfr  # √K″: the standard deviation of the tilted law
    skew_length: mpfr  # 2K″/|K‴|: the distance to the pole, for a Gamma law
    height: mpfr  # log |exp(sw) M(s)|

    def log_density(self) -> mpfr:
        return self.height - gmpy2.log(_SQRT_TAU * self.spread)

    def log_smaller_tail(self) -> mpfr:
        """For a normal law this is exact at the centre and far out, and within 25% in between."""
        return self.height - gmpy2.log(2 + _SQRT_TAU * abs(self.point) * self.spread)

    def tail(self, upper: bool) -> Scaled:
        smaller = Scaled(self.log_smaller_tail(), mpfr(1))
        if upper == (self.point < 0):
            return smaller
        return Scaled(mpfr(0), max(1 - smaller.plain(), mpfr(0.5)))


def guard_bits(transform: InvertibleTransform, low: mpq, high: mpq, bits: int) -> int:
    """The bits lost to rounding in exp(sw) M(s) on any contour for w from `low` to `high`."""
    with working(53):
        # Digits. A contour ends near |s| = (decay + bits)/w. Only the logarithm counts, so a factor
        # of 64 for widened contours costs about 6 bits.
        reach = mpfr(transform.first_rate + 64 * (transform.decay + bits) / low)
        return transform.guard_bits(reach) + size_bits(transform.first_rate * high)


def find_saddle(transform: InvertibleTransform, evaluate: Evaluator, w: mpfr) -> Saddle:
    """Solve −K′(s) = w by Newton's method in the logarithm of the distance to the first pole."""
    rate = mpfr(transform.first_rate)
    distance = transform.decay / w
    below = above = None
    # The constants below affect only the speed, since any point near the saddle serves. A step
    # changes the distance by e^8 at most, so that it cannot overflow.
    for _ in range(_MAX_STEPS):
        point = distance - rate
        mean, variance, third = transform.guide_cumulants(point)
        spread = gmpy2.sqrt(variance)
        if abs(mean - w) < 0.05 * min(spread, w):
            height = evaluate(UNIT * point, ROUGH_ACCURACY).magnitude() + point * w
            return Saddle(w, point, spread, 2 * variance / abs(third), height)
        if mean > w:
            below = distance
        else:
            above = distance
        step = gmpy2.log(mean / w) * mean / (distance * variance)
        distance *= gmpy2.exp(max(-8, min(8, step)))
        if below is not None and above is not None and not below < distance < above:
            distance = gmpy2.sqrt(below * above)
    raise PrecisionError("the saddle point of the inversion integral was not found")


def rough_saddle(transform: InvertibleTransform, w: mpq) -> Saddle:
    precision = guard_bits(transform, w, w, 0) + 48
    with working(precision):
        return find_saddle(transform, transform.evaluator(precision), mpfr(w))
