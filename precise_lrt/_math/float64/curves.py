"""The log odds and the log density of one law, over all positive floats.

The log odds, log(cdf/sf), determine both tails, and their absolute error bounds the relative error
of each. The core, where probabilities and densities do not underflow, is fitted at once. An
interval beyond it is fitted when a logarithm is first asked for there. No value depends on what was
asked before. A value that is NaN at a number is left to the oracle.
"""

import math
import threading
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

import numpy as np

from precise_lrt._math.float64 import pieces
from precise_lrt._math.float64.axis import Points
from precise_lrt._math.float64.floats import EPSILON, Floats
from precise_lrt._math.float64.grid import Grid
from precise_lrt._math.float64.pieces import DENSITY, ODDS, UNDERFLOW, Piece
from precise_lrt._math.float64.root_sampling import RootSampler
from precise_lrt._math.float64.sampling import Sampler
from precise_lrt._math.laws.law import AnyLaw, checked_law
from precise_lrt._math.laws.root_law import RootLaw

# The fast grids do not extend to points that are too rare to matter for speed.
_LOWEST_GRID_ODDS, _LOWEST_GRID_POSITION = -45.0, -30.0
_TABLE_POINTS = 400
_NEWTON_STEPS = 3


class Curves:
    def __init__(self, law: AnyLaw) -> None:
        self._sampler = RootSampler(law) if isinstance(law, RootLaw) else Sampler(checked_law(law))
        self.axis, self.oracle = self._sampler.axis, self._sampler.oracle
        self._step = 2.0 ** math.floor(math.log2(min(4.5 * self.axis.spread, 1)))
        self._lock, self._is_whole = threading.Lock(), False
        self._core = sorted(self._walk(-1, 0.0, math.inf), key=lambda piece: piece.low)
        self._core += self._walk(1, 0.0, self._sampler.first_reach)
        self._low, self._first_high = self._core[0].low, self._core[-1].high
        self._far: dict[tuple[float, float], list[Piece]] = {}
        self._grids: dict[int, Grid] = {}
        self._tables: dict[float, tuple[Floats, Floats]] = {}

    def _walk(self, direction: int, edge: float, reach: float) -> list[Piece]:
        """Fit pieces outward, until the log odds pass `reach`, or tail and density underflow."""
        found: list[Piece] = []
        step = self._step
        while True:
            start, edge = edge, edge + direction * step
            found += (new := pieces.fit(self._sampler, min(start, edge), max(start, edge), False))
            (before, odds), (_, density) = (
                pieces.evaluate(new, curve, Points(np.array([start, edge])), self.axis)
                for curve in (ODDS, DENSITY)
            )
            is_under = direction * odds > UNDERFLOW and density < -UNDERFLOW
            is_whole = is_under or not self.axis.lowest <= edge <= self.axis.highest
            if math.isfinite(odds - before):
                step = self._sampler.next_step(edge, odds, abs(odds - before) / step)
            if is_whole or odds > reach:
                if direction > 0:
                    self._step, self._is_whole = step, is_whole
                return found

    def _extend(self, u: float = -math.inf, odds: float = -math.inf) -> None:
        """Continue the core upward, until it has this position and these log odds."""
        with self._lock:
            while not self._is_whole and u > self._core[-1].high:
                self._core = self._core + self._walk(1, self._core[-1].high, 0)
            if not self._is_whole and odds > self._core[-1].coefficients[ODDS].sum():
                self._core = self._core + self._walk(1, self._core[-1].high, odds)

    def _edges(self, edge: float, direction: int) -> Iterator[float]:
        yield edge
        while self.axis.lowest <= edge <= self.axis.highest:
            edge += direction * 2.0 ** math.floor(math.log2(abs(edge)))
            yield edge

    def _stretch(self, low: float, high: float) -> list[Piece]:
        with self._lock:
            if (low, high) not in self._far:
                self._far[low, high] = pieces.fit(self._sampler, low, high, low > 0)
            return self._far[low, high]

    def _from_pieces(self, curve: int, points: Points, far_sides: tuple[int, ...] = ()) -> Floats:
        """Evaluate a curve. Beyond the core it is infinite, except on `far_sides`.

        A side is 1 for the upper tail and −1 for the lower.
        """
        u = points.u
        values = np.where(np.isnan(u), u, np.copysign(np.inf, u) if curve == ODDS else -np.inf)
        self._extend(
            u.max(initial=-np.inf, where=u <= min(self._sampler.underflow, self.axis.highest))
        )
        inside = (self._low <= u) & (u <= (high := self._core[-1].high))
        values[inside] = pieces.evaluate(self._core, curve, points.only(inside), self.axis)
        beyond = np.flatnonzero(np.isfinite(u) & ~inside & np.isin(np.sign(u), far_sides))
        values[beyond] = np.nan
        if beyond.size and self._sampler.has_far_pieces:
            edges = sorted([*self._edges(self._low, -1), *self._edges(high, 1)])
            stretches = np.searchsorted(edges, u[beyond], side="right") - 1
            for index in np.unique(stretches):
                own, stretch = beyond[stretches == index], self._stretch(*edges[index : index + 2])
                values[own] = pieces.evaluate(stretch, curve, points.only(own), self.axis)
        return values

    def _grid(self, curve: int) -> Grid:
        if curve not in self._grids:
            odds, u = self._table
            low = max(np.interp(_LOWEST_GRID_ODDS, odds, u), _LOWEST_GRID_POSITION)
            high = min(np.interp(UNDERFLOW, odds, u), self._first_high)
            self._grids[curve] = Grid(
                lambda u: self._from_pieces(curve, Points(u)),
                low,
                high,
                self.axis.rounding,
                self._sampler.kinks,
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
        values[w == 0] = self._sampler.density_at_zero
        values[np.isfinite(w) & (w == self.axis.end)] = np.nan
        return values

    @property
    def _table(self) -> tuple[Floats, Floats]:
        """A table of log odds and their positions, from which quantiles start."""
        edges = [self._low, *(piece.high for piece in self._core)]
        if edges[-1] not in self._tables:
            u = np.unique([np.linspace(a, b, _TABLE_POINTS) for a, b in pairwise(edges)])
            is_fitted = ~np.isnan(odds := self._from_pieces(ODDS, Points(u)))
            self._tables[edges[-1]] = odds[is_fitted], u[is_fitted]
        return self._tables[edges[-1]]

    def position(self, odds: Floats) -> tuple[Floats, Floats]:
        """The positions at which the log odds have these finite values, with error bounds."""
        self._extend(odds=odds.max() + 1)
        u = np.interp(odds, *self._table)
        for step in range(_NEWTON_STEPS):
            is_last = step == _NEWTON_STEPS - 1
            found = (self._from_pieces if is_last else self._at)(ODDS, Points(u))
            log_tails = -abs(found) - 2 * np.log1p(np.exp(-abs(found)))
            slope = np.exp(self._at(DENSITY, Points(u)) + self.axis.log_slope(u) - log_tails)
            change = (odds - found) / slope
            u = np.clip(np.where(np.isnan(change), u, u + change), self._low, self._core[-1].high)
        errors = np.array([piece.error for piece in self._core])[pieces.locate(self._core, u)]
        errors += 4 * EPSILON * (1 + abs(odds))
        # Newton's method squares the error, on the scale on which the log odds bend.
        errors = errors / slope + change**2 * (1 + slope) + EPSILON * (1 + abs(u))
        is_below_floats = odds < self._table[0][0]
        return np.where(is_below_floats, -np.inf, u), np.where(is_below_floats, 0, errors)


_BUILDING = threading.Lock()
_cached = lru_cache(maxsize=32)(Curves)


def curves_of(law: AnyLaw) -> Curves:
    """The curves of a law, fitted once in each process. A pickle therefore holds only the law."""
    with _BUILDING:
        return _cached(law)
