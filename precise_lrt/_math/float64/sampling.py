"""The oracle's log odds, log(cdf/sf), and log density at many points, to a float's precision."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt._common.numbers.precision import size_bits, working
from precise_lrt._errors import PrecisionError
from precise_lrt._math.exact import exact
from precise_lrt._math.float64.axis import Axis
from precise_lrt._math.laws.law import Law, kernel_of
from precise_lrt._math.numerics.contour import Function, Inverter

ORACLE_DIGITS = 16
_BITS = 56
_ORIGIN_NODES, _SHORTEST_ORIGIN = 20, 1e-300
# Extrapolation from [w/3, w] to 0 magnifies errors by 3.7 a node.
_ORIGIN_LOSS = 2 * _ORIGIN_NODES
_ORIGIN_FUNCTIONS = (Function.CDF, Function.PDF)


class LogValues(NamedTuple):
    log_odds: mpfr
    log_density: mpfr


class _FitNearZero(NamedTuple):
    """Below `end`, log(cdf/w^d) and log(pdf/w^(d − 1)) are polynomials in w, in Newton's form.

    Both are analytic at 0. Contours would be slow there, since each serves only a factor of 3 in w.
    """

    end: mpq
    nodes: list[mpfr]
    differences: list[list[mpfr]]

    def at(self, w: mpfr) -> list[mpfr]:
        values = []
        for differences in self.differences:
            total = mpfr(0)
            for node, difference in zip(self.nodes[::-1], differences[::-1], strict=True):
                total = total * (w - node) + difference
            values.append(total)
        return values


class Sampler:
    """The values for a likelihood ratio, with what `Curves` must know to choose its pieces."""

    #: The size of the log odds up to which the curves are fitted at once.
    first_reach = math.inf
    #: Whether logarithms are fitted past the point where their exponentials underflow.
    has_far_pieces = True
    #: A position past which the tail and the density are known to underflow.
    underflow = math.inf
    kinks: Sequence[float] = ()

    def __init__(self, law: Law) -> None:
        self.oracle, kernel = exact(law, ORACLE_DIGITS), kernel_of(law)
        mean, variance = kernel.accurate_cumulants(2, 64)
        # The centre is the mean or, if most of the law is far below that, the scale of its tail.
        with working(128):
            centre, spread = max(mean, variance / mean), gmpy2.sqrt(variance) / mean
        self.axis = Axis(float(centre), float(spread))
        self._kernel, self._centre = kernel, mpq(self.axis.centre)
        # With a small decay d, the upper tail is about d wherever it is 1 − cdf.
        self._origin_bits = _BITS + size_bits(1 / kernel.decay)
        self.precision = self._origin_bits + 2 * _ORIGIN_LOSS + kernel.guard_bits(kernel.first_rate)
        # The density starts like w^(decay − 1).
        self.density_at_zero = float(self.log_density_factor())
        if kernel.decay != 1:
            self.density_at_zero = math.copysign(math.inf, 1 - kernel.decay)

    def next_step(self, edge: float, odds: float, slope: float) -> float:
        """The width of the piece after this edge. It affects only the speed."""
        return -edge if edge < 0 else min(edge, 2.0)

    def at(self, points: list[mpq]) -> list[LogValues]:
        inverter = Inverter(self._kernel, _BITS)
        found = {w: self._near_zero(w) for w in points if 4 * w < self._centre and self._reaches(w)}
        for w in inverter.covering([w for w in points if w not in found]):
            found[w] = self._inverted(inverter, w)
        return [found[w] for w in points]

    def _reaches(self, w: mpq) -> bool:
        return bool(w < self._origin.end)

    def _inverted(self, inverter: Inverter, w: mpq) -> LogValues:
        tails = (Function.SF, Function.CDF) if w > self._centre else (Function.CDF, Function.SF)
        with working(self.precision):
            own = inverter.value(tails[0], w).magnitude()
            other = _complement(own) if own < -0.3 else inverter.value(tails[1], w).magnitude()
            density = inverter.value(Function.PDF, w).magnitude()
            return LogValues(other - own if tails[0] is Function.SF else own - other, density)

    def _near_zero(self, w: mpq) -> LogValues:
        with working(self.precision):
            tail, density = self._origin.at(mpfr(w))
            log, decay = gmpy2.log(w), self._kernel.decay
            tail += decay * log
            return LogValues(tail - _complement(tail), density + (decay - 1) * log)

    @cached_property
    def _origin(self) -> _FitNearZero:
        """The fit near 0. It is accepted when it reproduces the limits at 0, which are known."""
        decay, end = self._kernel.decay, self._centre / 4
        with working(self.precision):
            limits = [self.log_density_factor() - gmpy2.log(decay), self.log_density_factor()]
            while end > _SHORTEST_ORIGIN:
                origin = self._fitted_origin(end)
                misses = (abs(a - b) for a, b in zip(origin.at(mpfr(0)), limits, strict=True))
                if (miss := max(misses)) < gmpy2.exp2(2 - self._origin_bits):
                    return origin
                end /= 3 if miss < 1e-8 else 30
        raise PrecisionError("the distribution could not be fitted near w = 0")

    def log_density_factor(self) -> mpfr:
        """The limit of log(pdf/w^(d − 1)) at 0."""
        with working(self.precision):
            coefficient = self._kernel.leading_coefficient().magnitude()
            return coefficient - gmpy2.lngamma(mpfr(self._kernel.decay))

    def _fitted_origin(self, end: mpq) -> _FitNearZero:
        angle, decay = gmpy2.const_pi() / _ORIGIN_NODES, self._kernel.decay
        nodes = [end * (2 - gmpy2.cos(angle * (k + 0.5))) / 3 for k in range(_ORIGIN_NODES)]
        inverter = Inverter(self._kernel, self._origin_bits + _ORIGIN_LOSS)
        rows = [
            [
                inverter.value(function, w).magnitude() - (decay - k) * gmpy2.log(w)
                for k, function in enumerate(_ORIGIN_FUNCTIONS)
            ]
            for w in inverter.covering(list(map(mpq, nodes)))
        ]
        differences = list(map(list, zip(*rows, strict=True)))
        for values in differences:
            for order in range(1, _ORIGIN_NODES):
                for k in range(_ORIGIN_NODES - 1, order - 1, -1):
                    values[k] = (values[k] - values[k - 1]) / (nodes[k] - nodes[k - order])
        return _FitNearZero(end, nodes, differences)


def _complement(log: mpfr) -> mpfr:
    """log(1 − p) from log p."""
    return gmpy2.log(-gmpy2.expm1(log))
