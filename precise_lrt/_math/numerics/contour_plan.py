"""Choosing the parabola, step and length of an inversion contour, before the costly evaluations.

The contour is s(u) = vertex + width · (2iu − u²). If the integrand is analytic in the strip −right
≤ Im u ≤ left, the error of the midpoint rule with step h is at most

    Σ over both edges of the strip of  ∫ |integrand on the edge| / (exp(2π · distance / h) − 1).

The plan first surveys the integrand: it samples it at low precision on the contour and on both
edges. These samples give the step, and afterwards the error of the sum at any w.

Each constant is marked. One marked "Speed" only chooses a contour: `log_error` judges whichever is
chosen, and a sum that falls short is redone. One marked "Digits" is part of that judgement, or
decides where the samples lie on which it rests.
"""

import math
from typing import NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt._common.numbers.precision import IMAGINARY, LN2, UNIT, working
from precise_lrt._errors import PrecisionError
from precise_lrt._math.numerics.saddle import ROUGH_ACCURACY, Saddle, find_saddle, guard_bits
from precise_lrt._math.numerics.transform import InvertibleTransform

# Digits. The nats by which the integrand may peak between samples. A Gaussian that peaks midway
# between two hides 1/196 of the nats asked for, which is less than this up to 250 digits. Beyond
# that we rely on the main peak lying on the real axis, where each edge has a sample.
SAMPLING_MARGIN = 3.0
# Speed. The nats by which the plan aims higher: 1.5 that `log_error` adds, and the rest for the
# saddlepoint estimate of the result. With none, many sums are done twice.
_PLANNING_MARGIN = 5.0
# The places tried for the left edge, as fractions of the way to the poles. Speed, except for the
# first: it keeps the edge so far from them that their peaks are wide enough to be sampled. The
# others are seldom taken; they are for poles of so high an order that it pays to stay away.
_LEFT_EDGE_FRACTIONS = (0.85, 0.72, 0.58, 0.45, 0.32, 0.2, 0.1, 0.04)
# A usual contour has 7 to 9 samples. Speed on the contour, which is widened if it needs more than
# this. Digits on the left edge, where it caps their density.
_MAX_SAMPLES, _MAX_WIDENINGS = 120, 12
# Digits. Where M falls like a smaller power of s than this, its variance would space the samples
# too widely.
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
        # Digits. The survey needs a few bits; with 48 its own rounding is negligible.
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
            # focus would lie to the right of the first pole. Speed: that path has the curvature
            # K‴/(3K″) and the parabola 1/(2 · width), hence 3/2.
            self.width = max(self._clearance, 1.5 * variance / abs(third))
            if transform.decay < _TINY_DECAY:
                # M is then nearly constant, and exp(sw) alone shapes the integrand. With the 4,
                # the curvature in `_survey_contour` is about half that of exp(sw).
                variance = max(variance, self.middle / self._clearance / 4)
            # Speed. Tripling 12 times spans five powers of ten; after that we raise.
            for _ in range(_MAX_WIDENINGS):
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
        # Speed. The cancellation may cost an eighth more bits. A quarter as much, or four times as
        # much, takes more work.
        allowed = self._nats / 8
        length = saddle.skew_length
        ratio = allowed / (saddle.spread * length) ** 2
        # Speed. For a Gamma law, the shift allowed is x lengths, with x − log(1 + x) = ratio.
        # So x − √(2 ratio) is from 2/3 to 1 times the ratio, and 0.8 lies between.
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
            # Speed. Half as much again is not worth another try. The rise is about quadratic in the
            # shift; where it is steeper, the floor of 0.1 keeps the shift from collapsing.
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
        # Next to the pole at 0, the mean of 1/|s| over a sample's interval is what counts. It
        # grows only like the logarithm of the nearness. Digits: 10/spacing stands for it.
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
        # Digits. A Gaussian becomes negligible at this root, so it gets 7 samples. Twice as many
        # save few nodes; fewer overshoot the end, and lengthen the sum.
        self.spacing = math.sqrt(2 * self._nats / curvature) / 7
        self.path = [self._sample(0, 0)]
        while len(self.path) < _MAX_SAMPLES:
            sample = self._sample(len(self.path) * self.spacing, 0)
            # It can grow for the lowest w of a range even if it does not for the middle one.
            highest = max(sample.at(target.stretch, False) for target in self._targets)
            # Speed. Growth is paid for in bits, so it may be what the vertex was allowed, and a
            # little more.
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
        # Digits. With an exponent of 10 or more, `log_error` may drop the bound's − 1.
        return math.tau * abs(edge.distance) / max(excess, 10)

    def _along(self, tip: Edge, count: int) -> Edge:
        samples = [self._sample(k * self.length / count, tip.distance) for k in range(1, count + 1)]
        return Edge(tip.distance, tip.samples + samples)

    def _tip(self, distance: float) -> Edge:
        return Edge(distance, [self._sample(0, distance)])

    def _survey_left(self) -> Edge:
        """Choose the edge on the side of the poles. It may come close to them far from the axis."""
        ratio = min(float(self._clearance / self.width), 1.0)
        # Speed. The edge stays short of the first pole, and of √2 times the distance that is best
        # for a Gaussian.
        limit = min(ratio / (1 + math.sqrt(1 - ratio)), math.sqrt(self._nats) / self._spread)
        best, best_step = None, 0.0
        for fraction in _LEFT_EDGE_FRACTIONS:
            tip = self._tip(fraction * limit)
            # Speed. A tip that cannot lengthen the step by a tenth is not worth a survey.
            if self._step_for(tip) < 1.1 * best_step:
                break
            # Digits. The samples are no further apart than the edge is from the line of the poles.
            count = max(len(self.path), math.ceil(self.length / (1 - tip.distance)))
            edge = self._along(tip, min(count, _MAX_SAMPLES))
            if (step := self._step_for(edge)) > best_step:
                best, best_step = edge, step
        assert best is not None
        return best

    def _survey_right(self) -> Edge:
        # Speed. This distance is best for a Gaussian; a skew integrand may prefer less.
        normal = math.sqrt(self._nats / 2) / self._spread
        tips = [self._tip(-factor * normal) for factor in (0.3, 0.6, 1.0)]
        # Digits. This edge leads away from the poles of M, so the integrand is smooth on it and 3
        # samples beyond the tip are enough.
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
        # Digits. Two edges, rounding and truncation add up to at most 4 times the largest,
        # and log 4 < 1.5.
        return max(edges + SAMPLING_MARGIN + span, rounding, truncation) + 1.5

    def drops(self) -> list[float]:
        """For each interval between samples, how many nats the integrand stays below its peak."""
        drops = [math.inf] * (len(self.path) - 1)
        for target in self._targets:
            top = self._peak(self.path, target)
            for k, drop in enumerate(drops):
                drops[k] = min(drop, top - self._peak(self.path[k : k + 2], target))
        return [max(drop - SAMPLING_MARGIN, 0) for drop in drops]
