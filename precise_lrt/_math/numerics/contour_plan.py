"""Choosing the parabola, step and length of an inversion contour, before the costly evaluations.

The contour is s(u) = vertex + width · (2iu − u²). If the integrand is analytic in the strip −right
≤ Im u ≤ left, the error of the midpoint rule with step h is at most

    Σ over both edges of the strip of  ∫ |integrand on the edge| / (exp(2π · distance / h) − 1).

The plan first surveys the integrand: it samples it at low precision on the contour and on both
edges. These samples give the step, and afterwards the error of the sum at any w.
"""

import math
from typing import NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt._common.numbers.precision import IMAGINARY, LN2, UNIT, working
from precise_lrt._errors import PrecisionError
from precise_lrt._math.numerics.saddle import ROUGH_ACCURACY, Saddle, find_saddle, guard_bits
from precise_lrt._math.numerics.transform import InvertibleTransform

# A safety margin, in nats, for peaks of the integrand between the survey's samples.
SAMPLING_MARGIN = 3.0
# A safety margin, in nats, for the saddlepoint estimate of the result and for adding up the error
# terms.
_PLANNING_MARGIN = 5.0
_LEFT_EDGE_FRACTIONS = (0.85, 0.72, 0.58, 0.45, 0.32, 0.2, 0.1, 0.04)
_MAX_SAMPLES = 120
_TINY_DECAY = 0.005


class SurveyPoint(NamedTuple):
    """The integrand at one point, in nats relative to exp(vertex · w) M(vertex) · width."""

    log: float  # for the density, at the plan's middle w
    slope: float  # its change per relative change of w
    log_s: float  # log |s / width|, by which the tails' integrand is smaller

    def at(self, stretch: float, tail: bool) -> float:
        return self.log + self.slope * stretch - (self.log_s if tail else 0.0)


class Edge(NamedTuple):
    """One edge of the strip: its distance from the contour in Im u, and the samples along it."""

    distance: float
    samples: list[SurveyPoint]


class _Target(NamedTuple):
    """A value that the contour must deliver: the density or a tail, at one end of the range."""

    stretch: float  # w / middle − 1
    tail: bool
    tolerance: float  # the error allowed, on the samples' scale


class ContourPlan:
    """A contour that should give `bits` bits of the density and both tails on [low, high]."""

    def __init__(self, transform: InvertibleTransform, low: mpq, high: mpq, bits: int) -> None:
        self.guard = guard_bits(transform, low, high, bits)
        self._nats = bits * LN2 + _PLANNING_MARGIN
        precision = self.guard + 48
        with working(precision):
            self._evaluate = transform.evaluator(precision)
            self.middle = gmpy2.sqrt(mpfr(low * high))
            centre = find_saddle(transform, self._evaluate, self.middle)
            ends = [centre]
            if low < high:
                ends = [find_saddle(transform, self._evaluate, mpfr(w)) for w in (low, high)]
            self._place_vertex(centre, mpfr(transform.first_rate))
            _, variance, third = transform.guide_cumulants(self.vertex)
            # Take the parabola that osculates the path of steepest descent, but widen it if its
            # focus would lie to the right of the first pole.
            self.width = max(self._clearance, 1.5 * variance / abs(third))
            if transform.decay < _TINY_DECAY:
                # M is then nearly constant, and exp(sw) alone shapes the integrand.
                variance = max(variance, self.middle / self._clearance / 4)
            for _ in range(12):
                self._targets = [target for end in ends for target in self._targets_at(end)]
                if self._survey_contour(variance, centre):
                    break
                self.width *= 3
            else:
                raise PrecisionError("no contour was found on which the integrand decays")
            self._spread = float(self.width * gmpy2.sqrt(variance))
            self.left, self.right = self._survey_left(), self._survey_right()
            self.step = min(self._step_for(self.left), self._step_for(self.right))
        self.depth = -min(
            target.tolerance - self._peak(self.path, target) for target in self._targets
        )
        del self._evaluate

    def _place_vertex(self, saddle: Saddle, rate: mpfr) -> None:
        """Put the vertex at the saddle point, or to its right if a pole is near.

        That causes some cancellation, but extra bits cost less than the extra nodes near a pole
        would.
        """
        allowed = self._nats / 8
        length = saddle.skew_length
        ratio = allowed / (saddle.spread * length) ** 2
        shift = min(
            length * (gmpy2.sqrt(2 * ratio) + 0.8 * ratio),
            # If M decays very slowly, the spread is huge and the pole is very near the saddle
            # point.
            max(math.sqrt(2 * self._nats) / saddle.spread, 1 / saddle.w) - (saddle.point + rate),
        )
        shift = max(shift, 0)
        while True:
            self.vertex = saddle.point + shift
            self.level = self._evaluate(UNIT * self.vertex, ROUGH_ACCURACY).magnitude()
            rise = self.level + self.vertex * saddle.w - saddle.height
            if not shift or rise < 1.5 * allowed:
                break
            shift *= max(gmpy2.sqrt(allowed / rise), 0.1)
        self._clearance = self.vertex + rate

    def _targets_at(self, saddle: Saddle) -> list[_Target]:
        stretch = float(saddle.w / self.middle - 1)
        reference = self.level + self.vertex * saddle.w + self._nats
        density = saddle.log_density() - gmpy2.log(self.width)
        return [
            _Target(stretch, False, float(density - reference)),
            _Target(stretch, True, float(saddle.log_smaller_tail() - reference)),
        ]

    def _sample(self, along: float, across: float) -> SurveyPoint:
        root = IMAGINARY * along + (1 - across)
        offset = self.width * (root * root - 1)
        s = self.vertex + offset
        slope = offset.real * self.middle
        log = self._evaluate(s, ROUGH_ACCURACY).magnitude() - self.level + slope
        # Next to the pole at 0, the mean of 1/|s| over a sample's interval is what counts.
        size = max(abs(s) / self.width, 0.1 * self.spacing * abs(1 - across))
        return SurveyPoint(
            float(log) + math.log(math.hypot(along, 1 - across)),
            float(slope),
            float(gmpy2.log(size)),
        )

    def _survey_contour(self, variance: mpfr, saddle: Saddle) -> bool:
        """Sample along the contour until the integrand is negligible. Return False if it grows."""
        gradient = (self.vertex - saddle.point) * variance
        curvature = float(4 * self.width**2 * variance + 2 * self.width * gradient)
        self.spacing = math.sqrt(2 * self._nats / curvature) / 7
        self.path = [self._sample(0, 0)]
        while len(self.path) < _MAX_SAMPLES:
            sample = self._sample(len(self.path) * self.spacing, 0)
            # It can grow for the lowest w of a range even if it does not for the middle one.
            highest = max(sample.at(target.stretch, False) for target in self._targets)
            if highest > self.path[0].log + 10 + self._nats / 8:
                return False
            self.path.append(sample)
            if all(sample.at(stretch, tail) < limit for stretch, tail, limit in self._targets):
                self.length = (len(self.path) - 1) * self.spacing
                return True
        return False

    def _peak(self, samples: list[SurveyPoint], target: _Target) -> float:
        return max(sample.at(target.stretch, target.tail) for sample in samples)

    def _step_for(self, edge: Edge) -> float:
        excess = max(
            self._peak(edge.samples, target) - target.tolerance for target in self._targets
        )
        excess += SAMPLING_MARGIN + math.log1p(self.length)
        return math.tau * abs(edge.distance) / max(excess, 10)

    def _along(self, tip: Edge, count: int) -> Edge:
        samples = [self._sample(k * self.length / count, tip.distance) for k in range(1, count + 1)]
        return Edge(tip.distance, tip.samples + samples)

    def _tip(self, distance: float) -> Edge:
        return Edge(distance, [self._sample(0, distance)])

    def _survey_left(self) -> Edge:
        """Choose the edge on the side of the poles. It may come close to them far from the axis."""
        ratio = min(float(self._clearance / self.width), 1.0)
        limit = min(ratio / (1 + math.sqrt(1 - ratio)), math.sqrt(self._nats) / self._spread)
        best, best_step = None, 0.0
        for fraction in _LEFT_EDGE_FRACTIONS:
            tip = self._tip(fraction * limit)
            if self._step_for(tip) < 1.1 * best_step:
                break
            count = max(len(self.path), math.ceil(self.length / (1 - tip.distance)))
            edge = self._along(tip, min(count, _MAX_SAMPLES))
            if (step := self._step_for(edge)) > best_step:
                best, best_step = edge, step
        assert best is not None
        return best

    def _survey_right(self) -> Edge:
        normal = math.sqrt(self._nats / 2) / self._spread
        tips = [self._tip(-factor * normal) for factor in (0.3, 0.6, 1.0)]
        return self._along(max(tips, key=self._step_for), 3)

    def log_error(self, w: mpfr, tail: bool, accuracy: int) -> float:
        """The logarithm of the error at w from discretisation, truncation and rounding.

        It is on the scale of `SurveyPoint`.
        """
        target = _Target(float(w / self.middle - 1), tail, 0.0)
        edges = max(
            self._peak(edge.samples, target) - math.tau * abs(edge.distance) / self.step
            for edge in (self.left, self.right)
        )
        span = math.log1p(self.length)
        rounding = self._peak(self.path, target) - accuracy * LN2 + span
        truncation = self.path[-1].at(target.stretch, tail)
        return max(edges + SAMPLING_MARGIN + span, rounding, truncation) + 1.5

    def drops(self) -> list[float]:
        """For each interval between samples, how many nats the integrand stays below its peak."""
        drops = [math.inf] * (len(self.path) - 1)
        for target in self._targets:
            top = self._peak(self.path, target)
            for k, drop in enumerate(drops):
                drops[k] = min(drop, top - self._peak(self.path[k : k + 2], target))
        return [max(drop - SAMPLING_MARGIN, 0) for drop in drops]
