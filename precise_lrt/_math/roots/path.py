"""One solution of the vertex system over a trace's whole range, for many points or for a proof.

The Hotelling-Lawley trace is reached along the negative axis. For Pillai's, the solution passes
above each whole number k, where it gains a known multiple of the singular solution there.
"""

import threading
from bisect import bisect_left
from collections.abc import Callable
from functools import lru_cache
from operator import add
from typing import Any

from gmpy2 import mpq

from precise_lrt._math.numerics.contour import Tails
from precise_lrt._math.roots.arithmetic import FLOATS, Arithmetic
from precise_lrt._math.roots.ensemble import Ensemble, negated
from precise_lrt._math.roots.taylor_steps import rounded_down
from precise_lrt._math.roots.vertex_system import Point, Row, Series, VertexSystem

_HALF = mpq(1, 2)
_LOCK = threading.Lock()


class _Segment:
    """A step along the axis, whose series gives the distribution at each point on the way."""

    def __init__(self, system: VertexSystem, start: mpq, end: mpq, series: Series) -> None:
        self.start, self.end, self.values = start, end, series.sums
        self._system, self._coefficients = system, list(map(system.cdf, reversed(series.rows)))

    def at(self, z: mpq) -> tuple[Any, Any]:
        """The distribution function, and its derivative in z."""
        arithmetic, length = self._system.arithmetic, self.end - self.start
        share = arithmetic.number((z - self.start) / length)
        value = slope = 0 * share
        for coefficient in self._coefficients:
            value, slope = value * share + coefficient, slope * share + value
        if self.start:
            return value, slope / length
        exponent = self._system.ensemble.exponent_at(0)
        scale = arithmetic.power(z / length, exponent)
        return scale * value, scale * (slope / length + value * exponent / z)


class Path:
    """The distribution of Pillai's trace or, with `sign` −1, of the Hotelling-Lawley trace.

    It keeps its steps, and so must be used at the precision at which it was made.
    """

    def __init__(self, ensemble: Ensemble, sign: int, arithmetic: Arithmetic) -> None:
        self._ensemble, self._sign, self._arithmetic = ensemble, sign, arithmetic
        signed = ensemble if sign > 0 else negated(ensemble)
        self._system = system = VertexSystem(signed, arithmetic)
        # The series at 0 alternates like that of exp(−bz).
        end = sign * min(_HALF, rounded_down(system.budget / (abs(system.ensemble.b) + system.s)))
        self._first = _Segment(system, mpq(0), end, self._singular(0, Point(end)))
        #: The steps so far from 0, and from each k + ½ toward the whole number on either side.
        self._branches: dict[tuple[int, int], list[_Segment]] = {(0, 1): [self._first]}
        self._above: dict[int, Row] = {}

    def tails(self, t: mpq) -> Tails:
        """From the steps that are kept, whose remainders between the ends are not accounted for."""
        cdf, slope = self._segment(z := self._sign * t).at(z)
        return Tails(cdf, 1 - cdf, self._sign * slope)

    def direct_tails(self, t: mpq) -> Tails:
        """From steps that end at t, so that every remainder is accounted for."""
        z, system = self._sign * t, self._system
        if z > 0 and z.denominator == 1:
            cdf = system.cdf(system.at_vertex(int(z), -_HALF, self._on_axis(z - _HALF)))
            return Tails(cdf, 1 - cdf, None)
        values = self._on_axis(z)
        slopes = [x / self._arithmetic.number(z - k) for k, x in enumerate(system.times(values))]
        return Tails(cdf := system.cdf(values), 1 - cdf, self._sign * system.cdf(slopes))

    def _segment(self, z: mpq) -> _Segment:
        k = max(int(z), 0)
        side = 1 if not k or z >= k + _HALF else -1
        direction, steps = side * self._sign, self._branches.setdefault((k, side), [])
        while not steps or direction * steps[-1].end < direction * z:
            start = steps[-1].end if steps else k + _HALF
            values = steps[-1].values if steps else self._on_axis(start)
            goal = Point(start + direction * (abs(start) + 1))
            end = self._system.step_toward(Point(start), goal)
            series = self._system.series(Point(start), end, values)
            steps.append(_Segment(self._system, start, end.x, series))
        return steps[bisect_left(steps, direction * z, key=lambda step: direction * step.end)]

    def _on_axis(self, z: mpq) -> Row:
        """The solution at a real point that is not singular."""
        if z > 1:
            return self._down_to(z)
        if z == self._first.end:
            return self._first.values
        if abs(z) < abs(self._first.end):
            return self._singular(0, Point(z)).sums
        return self._walk(self._first.values, Point(self._first.end), Point(z))

    def _down_to(self, z: mpq) -> Row:
        k = int(z)
        for j in range(len(self._above), k + 1):
            here = Point(mpq(j), _HALF)
            values = self._singular(j, here).sums
            if j:
                carried = self._walk(self._above[j - 1], here._replace(x=here.x - 1), here)
                values = list(map(add, values, carried))
            self._above[j] = values
        corner = mpq(round(8 * z), 8)
        foot = Point(corner, mpq(0) if corner.denominator > 1 else mpq(1, 8))
        values = self._walk(
            self._above[k], Point(mpq(k), _HALF), Point(corner, _HALF), foot, Point(z)
        )
        return [value.real for value in values]

    def _walk(self, values: Row, here: Point, *goals: Point) -> Row:
        for goal in goals:
            while here != goal:
                start, here = here, self._system.step_toward(here, goal)
                values = self._system.series(start, here, values).sums
        return values

    def _singular(self, k: int, end: Point) -> Series:
        """What the solution gains at k, at a point above k or, for k = 0, beside it."""
        arithmetic, gamma = self._arithmetic, self._ensemble.exponent_at(k)
        distance = end.y or abs(end.x)
        size = self._ensemble.vertex_weight(k, arithmetic) * arithmetic.power(distance, gamma)
        if end.y:
            _, _, b, e = self._ensemble
            size *= arithmetic.phase(gamma / 2 - k * (b + 1 + e * (k - 1)))
        values = [size if j == k else 0 * size for j in range(self._system.s + 1)]
        return self._system.series(Point(mpq(k)), end, values, k)


def is_in_last_interval(ensemble: Ensemble, t: mpq) -> bool:
    """Pillai's last interval is the first one of the roots 1 − θ."""
    return bool(t > max(ensemble.s - 1, _HALF))


def from_nearer_end(ensemble: Ensemble, t: mpq, tails: Callable[[Ensemble, mpq], Tails]) -> Tails:
    """Pillai's tails, from 0 or from s."""
    if not is_in_last_interval(ensemble, t):
        return tails(ensemble, t)
    sf, cdf, pdf = tails(ensemble.reflected(), ensemble.s - t)
    return Tails(cdf, sf, pdf)


def on_kept_path(sign: int, ensemble: Ensemble, t: mpq) -> Tails:
    """The tails at the current precision, from a path that later points share."""
    with _LOCK:
        return _kept(ensemble, sign, FLOATS.bits).tails(t)


@lru_cache(maxsize=32)
def _kept(ensemble: Ensemble, sign: int, bits: int) -> Path:
    return Path(ensemble, sign, FLOATS)
