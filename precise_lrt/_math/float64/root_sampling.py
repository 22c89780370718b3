"""The axis and the oracle's values for Pillai's, the Hotelling-Lawley and Roy's statistic."""

import math

import gmpy2
import numpy as np
from gmpy2 import mpq

from precise_lrt._math.float64.axis import Axis, Points
from precise_lrt._math.float64.floats import Floats
from precise_lrt._math.float64.sampling import ORACLE_DIGITS, LogValues
from precise_lrt._math.laws.root_law import RootLaw
from precise_lrt._math.roots.distribution import (
    root_distribution,
    rough_shape,
    tails_among_many,
    underflow_point,
)

_BITS = 56


class BoundedAxis(Axis):
    """For a statistic t below s, the variable w of the axis is the odds t/(s − t)."""

    def __init__(self, centre: float, spread: float, end: int) -> None:
        super().__init__(centre / (end - centre), spread)
        self.end = end
        # No float is nearer to the end.
        self.highest = math.log(2**54 / self.centre)

    def points(self, given: Floats, *, is_statistic: bool = False) -> Points:
        with np.errstate(divide="ignore"):
            return super().points(np.maximum(given, 0) / np.maximum(self.end - given, 0))

    def value(self, u: Floats) -> Floats:
        w = self.w(u)
        return np.where(w < 1, self.end * w / (1 + w), self.end / (1 + 1 / w))

    def log_slope(self, u: Floats) -> Floats:
        logs: Floats = super().log_slope(u) + math.log(self.end) - 2 * np.log1p(self.w(u))
        return logs

    def exact_value(self, w: mpq) -> mpq:
        return mpq(self.end) * w / (1 + w)


class RootSampler:
    """Like `Sampler`. Values deep in the tails cost much more, so they wait until needed."""

    precision = 160
    first_reach = 20.0
    has_far_pieces = False
    #: The oracle gives the density at the ends.
    density_at_zero = math.nan

    def __init__(self, law: RootLaw) -> None:
        self.oracle = root_distribution(law, ORACLE_DIGITS, for_arrays=True)
        centre, spread = rough_shape(self.oracle)
        end = float(self.oracle.support()[1])
        self.axis = (
            Axis(centre, spread) if math.isinf(end) else BoundedAxis(centre, spread, int(end))
        )
        beyond = np.array([min(underflow_point(self.oracle), np.nextafter(end, 0))])
        self.underflow = float(self.axis.points(beyond).u[0])
        #: The positions of the whole values inside the range, where the curves are not smooth.
        self.kinks = [] if math.isinf(end) else self.axis.points(np.arange(0.0, end)).u[1:].tolist()

    def at(self, points: list[mpq]) -> list[LogValues]:
        found = (tails_among_many(self.oracle, self.axis.exact_value(w), _BITS) for w in points)
        return [LogValues(gmpy2.log(cdf / sf), gmpy2.log(pdf)) for cdf, sf, pdf in found]

    def next_step(self, edge: float, odds: float, slope: float) -> float:
        """So short that the tail stays far above the smallest that the oracle computes."""
        step = min(abs(edge), 2.0 ** math.floor(math.log2(min(max(abs(odds), 30), 400) / slope)))
        # The log odds may grow exponentially, so end within an eighth of a step of the underflow.
        eighths = math.ceil(8 * (self.underflow - edge) / step) if edge > 0 else 8
        return step * min(max(eighths, 1), 8) / 8
