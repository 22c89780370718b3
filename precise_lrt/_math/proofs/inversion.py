"""The inversion integral along a polygon, with every error enclosed.

The polygon leaves the real axis at the vertex, runs up and to the left, and ends in a horizontal
ray. The lower half of the contour is its mirror image. A poor choice of path makes the enclosure
wide, but never wrong. So the constants that choose it affect only the speed, or whether a proof is
reached.
"""

import math
from collections.abc import Callable

import gmpy2
from flint import acb, arb
from gmpy2 import mpfr, mpq

from precise_lrt._common.numbers.precision import LN2, size_bits, working
from precise_lrt._errors import PrecisionError
from precise_lrt._math.numerics.contour import Function
from precise_lrt._math.numerics.kernel import GammaKernel
from precise_lrt._math.numerics.saddle import guard_bits, rough_saddle
from precise_lrt._math.proofs import gauss
from precise_lrt._math.proofs.balls import ball, error_ball, midpoint, precision
from precise_lrt._math.proofs.disc import Disc
from precise_lrt._math.proofs.logarithm import Logarithm, Product

#: Gives w as a ball at the current precision.
Argument = Callable[[], arb]

_MAX_SEGMENTS = 3000
# The error allowed in each segment is this many nats below that of the whole integral.
_SHARE_NATS = 5
# A wider disc makes Gauss's rule converge faster, but raises the bound; the best one is taken.
_DISC_RATIOS = (1.3, 1.6, 2.0, 2.6, 3.5, 5.0)
# The path must bend left to decay, and must keep rising to clear the poles.
_STEEPEST, _FLATTEST = math.pi / 2, 3 * math.pi / 4


class ContourHint:
    """Unproved estimates: a vertex, a unit of length, the size of the result and guard bits."""

    def __init__(self, kernel: GammaKernel, function: Function, w: mpq, bits: int) -> None:
        saddle = rough_saddle(kernel, w)
        self.guard = guard_bits(kernel, w, w, bits) + size_bits(kernel.decay)
        with working(self.guard + 48):
            self.unit = 1 / min(saddle.spread, mpfr(w))
            # Moving right costs a few bits of cancellation, but keeps clear of the first pole and
            # of that at 0.
            room = 2 * self.unit
            self.vertex = saddle.point + room
            if function is Function.PDF:
                self.log_size = saddle.log_density() + gmpy2.log(saddle.spread * self.unit) / 2
                return
            if abs(self.vertex) < room:
                self.vertex = -room if saddle.point < -room else room
            self.log_size = saddle.tail(function is Function.SF).magnitude()


def ray_bound(top: arb, w: arb, height: arb, largest_count: arb) -> arb:
    """Bound 6: a bound on ∫ |exp(sw) M(s)| along the horizontal ray that ends the polygon.

    `top` bounds the logarithm of the integrand where the ray starts.
    """
    if not height * w > 2 * arb.pi() * largest_count:
        return arb.pos_inf()
    return 2 * top.exp() / w


class _Polygon:
    """∫ exp(sw) M(s) ds, or with `divided` the same over s, along the upper half."""

    def __init__(self, product: Product, w: arb, divided: bool, allowed: arb, guard: int) -> None:
        self._logarithm, self._count = Logarithm(product), ball(product.poles.height)
        self._w, self._divided, self._allowed, self._guard = w, divided, allowed, guard

    def _integrand(self, s: acb) -> acb:
        value = (self._logarithm.at(s) + s * self._w).exp()
        return value / s if self._divided else value

    def _with_divisor(self, top: arb, centre: acb, radius: arb) -> arb:
        """From a bound on log |exp(sw) M(s)| within `radius`, one on log |integrand|."""
        if not self._divided:
            return top
        clearance = centre.abs_lower() - radius
        return (top - clearance.log()).upper() if clearance > 0 else arb.pos_inf()

    def _excess(self, top: arb, length: arb) -> float:
        """By how many nats the bound on a segment's integral exceeds the error allowed."""
        return float(top + length.log() - self._allowed) if top.is_finite() else math.inf

    def _segment(self, disc: Disc, centre: acb, half: acb) -> tuple[acb, float] | None:
        """The integral over a segment, and the factor by which to lengthen the next one.

        Returns None if the segment is too long.
        """
        length = half.abs_upper()
        top = self._with_divisor(disc.max_on_segment(half), centre, length)
        depth = self._excess(top, 2 * length)
        if depth <= 0:
            return acb(0, error_ball(2 * length * top.exp())), 2.0
        options = []
        for ratio in _DISC_RATIOS:
            radius = length * ratio
            bound = self._with_divisor(disc.max_on_disc(radius), centre, radius)
            if (nats := self._excess(bound, length)) < 1e9:
                options.append((gauss.nodes_needed(nats, ratio), ratio, bound))
        count, ratio, bound = min(options, key=lambda o: o[0], default=(0, 0, top))
        middle = self._excess(self._with_divisor(disc.taylor[0].real, centre, arb(0)), length)
        # A segment is halved if it needs more than about one node for two nats.
        affordable = 8 + 0.5 * max(min(depth, middle + 30), 0)
        if not 0 < count <= affordable:
            return None
        with precision(self._guard + math.ceil(depth / LN2) + 8):
            value = gauss.weighted_sum(self._integrand, centre, half, count)
        error = length * gauss.error_bound(bound.exp(), arb(ratio), count)
        return value + acb(0, error_ball(error)), 1.7 if count < 0.75 * affordable else 1.2

    def imaginary_part(self, vertex: arb, unit: arb) -> arb:
        start, angle, length, total = acb(vertex), _STEEPEST, unit, arb(0)
        for _ in range(_MAX_SEGMENTS):
            stop = (start + 2 * length * acb(math.cos(angle), math.sin(angle))).mid()
            centre, half = (start + stop) / 2, (stop - start) / 2
            with precision(self._guard + 8):
                disc = self._logarithm.disc(centre).tilted(centre * self._w, self._w)
            if (result := self._segment(disc, centre, half)) is None:
                length /= 2
                continue
            total += result[0].imag
            rest = ray_bound(disc.max_on_segment(half), self._w, stop.imag, self._count)
            rest = rest / stop.imag if self._divided else rest
            if rest < self._allowed.exp():
                return total + error_ball(rest)
            downhill = math.pi - float(disc.slope_at(half).mid().arg())
            start, angle = stop, min(max(downhill, _STEEPEST), _FLATTEST)
            # The next segment stays well inside the distance to the nearest pole.
            length = (length * result[1]).min(0.8 * disc.distance).mid()
        raise PrecisionError("no proof was reached: the path of integration does not end")


def inverted(
    product: Product, kernel: GammaKernel, function: Function, w: Argument, bits: int
) -> arb:
    """A ball around the density or a tail at w > 0, with about `bits` relative bits."""
    with precision(64):
        size = size_bits(midpoint(w()) * kernel.first_rate + kernel.decay)
    with precision(64 + size):
        plan = ContourHint(kernel, function, midpoint(w()), bits)
    guard = plan.guard + product.wrapping_bits + 16
    divided = function is not Function.PDF
    with precision(bits + guard + 64):
        vertex, argument = ball(plan.vertex).mid(), w()
        is_right_of_poles = vertex + ball(product.poles.first) > 0
        if not (is_right_of_poles and argument > 0) or (divided and vertex.is_zero()):
            raise PrecisionError("no proof was reached: the contour would meet a pole")
        allowed = (ball(plan.log_size) - bits * LN2 - _SHARE_NATS).mid()
        polygon = _Polygon(product, argument, divided, allowed, guard)
        value = polygon.imaginary_part(vertex, ball(plan.unit).mid()) / arb.pi()
        if not divided:
            return value
        # Left of 0, the contour has passed the pole of 1/s, whose residue is 1.
        if function is Function.CDF:
            return value if vertex > 0 else 1 + value
        return 1 - value if vertex > 0 else -value
