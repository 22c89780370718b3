"""The log odds and the log density of one law, over all positive floats.

The log odds, log(cdf/sf), determine both tails, and their absolute error bounds the relative error
of each. The core, where probabilities and densities do not underflow, is fitted at once. An
interval beyond it is fitted when a logarithm is first asked for there. No value depends on what was
asked before.
"""

import math
import threading
from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from precise_lrt._math.float64 import pieces
from precise_lrt._math.float64.axis import Axis, Points
from precise_lrt._math.float64.floats import EPSILON, Floats
from precise_lrt._math.float64.grid import Grid
from precise_lrt._math.float64.pieces import DENSITY, ODDS, UNDERFLOW, Piece
from precise_lrt._math.float64.sampling import Sampler
from precise_lrt._math.laws.law import Law, kernel_of

# The fast grids do not extend to points that are too rare to matter for speed.
_LOWEST_GRID_ODDS, _LOWEST_GRID_POSITION = -45.0, -30.0
_LONGEST_CORE_STEP = 2.0
_TABLE_POINTS = 400
_NEWTON_STEPS = 3


class Curves:
    def __init__(self, law: Law) -> None:
        kernel = kernel_of(law)
        self.axis = Axis(kernel)
        self._sampler = Sampler(kernel, self.axis.centre)
        self._lock = threading.Lock()
        # The density starts like w^(decay − 1).
        self._density_at_zero = float(self._sampler.log_density_factor())
        if kernel.decay != 1:
            self._density_at_zero = math.copysign(math.inf, 1 - kernel.decay)
        self._core = sorted([*self._walk(-1), *self._walk(1)], key=lambda piece: piece.low)
        self._low, self._high = self._core[0].low, self._core[-1].high
        self._far_edges = sorted([*self._edges(self._low, -1), *self._edges(self._high, 1)])
        self._far: dict[int, list[Piece]] = {}
        self._grids: dict[int, Grid] = {}

    def _walk(self, direction: int) -> Iterator[Piece]:
        """Fit pieces from the centre outward, until both the tail and the density underflow."""
        step = 2.0 ** math.floor(math.log2(min(4.5 * self.axis.spread, 1)))
        edge = 0.0
        while self.axis.lowest <= edge <= self.axis.highest:
            start, edge = edge, edge + direction * step
            found = pieces.fit(self._sampler, self.axis, min(start, edge), max(start, edge), False)
            yield from found
            odds, density = (
                pieces.evaluate(found, curve, Points(np.array([edge])), self.axis)[0]
                for curve in (ODDS, DENSITY)
            )
            if direction * odds > UNDERFLOW and density < -UNDERFLOW:
                return
            step = abs(edge) if direction < 0 else min(edge, _LONGEST_CORE_STEP)

    def _edges(self, edge: float, direction: int) -> Iterator[float]:
        yield edge
        while self.axis.lowest <= edge <= self.axis.highest:
            edge += direction * 2.0 ** math.floor(math.log2(abs(edge)))
            yield edge

    def _stretch(self, index: int) -> list[Piece]:
        with self._lock:
            if index not in self._far:
                low, high = self._far_edges[index : index + 2]
                self._far[index] = pieces.fit(self._sampler, self.axis, low, high, low > 0)
            return self._far[index]

    def _from_pieces(self, curve: int, points: Points, far_sides: tuple[int, ...] = ()) -> Floats:
        """Evaluate a curve. Beyond the core it is infinite, except on `far_sides`.

        A side is 1 for the upper tail and −1 for the lower.
        """
        u = points.u
        values = np.where(np.isnan(u), u, np.copysign(np.inf, u) if curve == ODDS else -np.inf)
        inside = (self._low <= u) & (u <= self._high)
        values[inside] = pieces.evaluate(self._core, curve, points.only(inside), self.axis)
        if far_sides:
            beyond = np.flatnonzero(np.isfinite(u) & ~inside & np.isin(np.sign(u), far_sides))
            stretches = np.searchsorted(self._far_edges, u[beyond], side="right") - 1
            for index in np.unique(stretches):
                own, stretch = beyond[stretches == index], self._stretch(int(index))
                values[own] = pieces.evaluate(stretch, curve, points.only(own), self.axis)
        return values

    def _grid(self, curve: int) -> Grid:
        if curve not in self._grids:
            odds, u = self._table
            low = max(np.interp(_LOWEST_GRID_ODDS, odds, u), _LOWEST_GRID_POSITION)
            high = np.interp(UNDERFLOW, odds, u)
            self._grids[curve] = Grid(
                lambda u: self._from_pieces(curve, Points(u)), low, high, self.axis.rounding
            )
        return self._grids[curve]

    def _at(self, curve: int, points: Points, far_sides: tuple[int, ...] = ()) -> Floats:
        values = self._grid(curve).at(points.u)
        if np.isnan(values.min()):
            missed = np.isnan(values)
            values[missed] = self._from_pieces(curve, points.only(missed), far_sides)
        return values

    def log_odds(self, points: Points, far_side: int = 0) -> Floats:
        """The log odds. Beyond the core they are infinite, except on `far_side` (1 or −1)."""
        return self._at(ODDS, points, (far_side,) if far_side else ())

    def log_density(self, w: Floats, *, far: bool) -> Floats:
        values = self._at(DENSITY, self.axis.points(w), (-1, 1) if far else ())
        values[w == 0] = self._density_at_zero
        return values

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        """A table of log odds and their positions, from which quantiles start."""
        edges = [self._low, *(piece.high for piece in self._core)]
        u = np.unique([np.linspace(a, b, _TABLE_POINTS) for a, b in pairwise(edges)])
        return self._from_pieces(ODDS, Points(u)), u

    def position(self, odds: Floats) -> tuple[Floats, Floats]:
        """The positions at which the log odds have these finite values, with error bounds."""
        u = np.interp(odds, *self._table)
        for step in range(_NEWTON_STEPS):
            is_last = step == _NEWTON_STEPS - 1
            found = (self._from_pieces if is_last else self._at)(ODDS, Points(u))
            log_tails = -abs(found) - 2 * np.log1p(np.exp(-abs(found)))
            log_w = u + math.log(self.axis.centre)
            slope = np.exp(self._at(DENSITY, Points(u)) + log_w - log_tails)
            change = (odds - found) / slope
            u = np.clip(u + change, self._low, self._high)
        errors = np.array([piece.error for piece in self._core])[pieces.locate(self._core, u)]
        errors += 4 * EPSILON * (1 + abs(odds))
        # Newton's method squares the error, on the scale on which the log odds bend.
        errors = errors / slope + change**2 * (1 + slope) + EPSILON * (1 + abs(u))
        is_below_floats = odds < self._table[0][0]
        return np.where(is_below_floats, -np.inf, u), np.where(is_below_floats, 0, errors)


_BUILDING = threading.Lock()
_cached = lru_cache(maxsize=32)(Curves)


def curves_of(law: Law) -> Curves:
    """The curves of a law, fitted once in each process. A pickle therefore holds only the law."""
    with _BUILDING:
        return _cached(law)
