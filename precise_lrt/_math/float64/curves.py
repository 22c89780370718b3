"""The log odds and the log density of one law, over all positive floats.

The log odds, log(cdf/sf), determine both tails, and their absolute error bounds the relative error
of each. The axis is cut into stretches, from the centre outward. Those in the bulk are fitted at
once, and any other when a point first falls in it. No value depends on what was asked before. A
value that is NaN at a number is left to the oracle.
"""

import math
import threading
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import Any, NamedTuple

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


class _Edge(NamedTuple):
    u: float
    odds: float
    #: The width of the next stretch outward, or 0 where the tail and the density underflow.
    step: float


class Curves:
    def __init__(self, law: AnyLaw) -> None:
        self._sampler = RootSampler(law) if isinstance(law, RootLaw) else Sampler(checked_law(law))
        self.axis, self.oracle = self._sampler.axis, self._sampler.oracle
        self._lock = threading.RLock()
        self._stretches: dict[tuple[float, float], list[Piece]] = {}
        self._grids: dict[int, Grid] = {}
        self._tables: dict[float, Floats] = {}
        step = 2.0 ** math.floor(math.log2(min(4.5 * self.axis.spread, 1)))
        #: The edges of the stretches so far, in order. Beyond the last ones everything underflows.
        self._edges = [_Edge(0.0, self._fitted_at(0.0, 0.0, step)[ODDS], step)]
        for side in (-1, 1):
            self._extend(side, partial(self._is_in_bulk, side), is_fitted=True)
        self._bulk = self._pieces(np.array([edge.u for edge in self._edges[:-1]]))

    def _is_in_bulk(self, side: int, edge: _Edge) -> bool:
        return side * edge.odds <= self._sampler.first_reach

    def _stretch(self, low: float, high: float, is_over_w: bool = False) -> list[Piece]:
        with self._lock:
            if (low, high) not in self._stretches:
                self._stretches[low, high] = pieces.fit(self._sampler, low, high, is_over_w)
            return self._stretches[low, high]

    def _fitted_at(self, u: float, *ends: float) -> list[float]:
        """Both curves at an end of a stretch."""
        stretch, point = self._stretch(min(ends), max(ends)), Points(np.array([u]))
        return [pieces.evaluate(stretch, curve, point, self.axis)[0] for curve in (ODDS, DENSITY)]

    def _extend(self, side: int, is_short: Callable[[_Edge], Any], is_fitted: bool = False) -> None:
        """Add edges below (−1) or above (1), while the outermost one is short of a goal."""
        with self._lock:
            while (last := self._edges[0 if side < 0 else -1]).step and is_short(last):
                u = last.u + side * last.step
                odds, density = self._fitted_at(u, last.u, u) if is_fitted else (math.nan, math.nan)
                if math.isnan(odds):
                    odds, density = map(float, self._sampler.at([self.axis.exact_w(u)])[0])
                is_under = side * odds > UNDERFLOW and density < -UNDERFLOW
                if is_under or not self.axis.lowest <= u <= self.axis.highest:
                    step = 0.0
                else:
                    step = self._sampler.next_step(u, odds, abs(odds - last.odds) / last.step)
                edge = _Edge(u, odds, step)
                self._edges = [edge, *self._edges] if side < 0 else [*self._edges, edge]

    def _far_edges(self, edge: float, side: int) -> Iterator[float]:
        while self.axis.lowest <= edge <= self.axis.highest:
            edge += side * 2.0 ** math.floor(math.log2(abs(edge)))
            yield edge

    def _pieces(self, u: Floats) -> list[Piece]:
        """The pieces of the stretches in which these positions lie, in order."""
        edges = [edge.u for edge in self._edges]
        low, high = edges[0], edges[-1]
        if u.min() < low or u.max() > high:
            edges = sorted([*self._far_edges(low, -1), *edges, *self._far_edges(high, 1)])
        places = np.searchsorted(edges[1:-1], u, side="right")
        return [
            piece
            for k in np.flatnonzero(np.bincount(places))
            for piece in self._stretch(edges[k], edges[k + 1], edges[k] >= high)
        ]

    def _from_pieces(self, curve: int, points: Points, far_sides: tuple[int, ...] = ()) -> Floats:
        """Evaluate a curve. Where its exponential underflows it is infinite, except on `far_sides`.

        A side is 1 for the upper tail and −1 for the lower.
        """
        u = points.u
        values = np.where(np.isnan(u), u, np.copysign(np.inf, u) if curve == ODDS else -np.inf)
        matters = np.isfinite(u) & (u <= min(self._sampler.underflow, self.axis.highest))
        least, most = u.min(initial=0, where=matters), u.max(initial=0, where=matters)
        self._extend(-1, lambda edge: least < edge.u)
        self._extend(1, lambda edge: most >= edge.u)
        is_fitted = matters & (self._edges[0].u <= u) & (u <= self._edges[-1].u)
        is_far = np.isfinite(u) & ~is_fitted & np.isin(np.sign(u), far_sides)
        values[is_far] = np.nan
        if self._sampler.has_far_pieces:
            is_fitted |= is_far
        if is_fitted.any():
            own = points.only(is_fitted)
            values[is_fitted] = pieces.evaluate(self._pieces(own.u), curve, own, self.axis)
        return values

    def _grid(self, curve: int) -> Grid:
        if curve not in self._grids:
            odds, u = self._table(self._bulk)
            low = max(np.interp(_LOWEST_GRID_ODDS, odds, u), _LOWEST_GRID_POSITION)
            high = min(np.interp(UNDERFLOW, odds, u), np.nextafter(u[-1], 0))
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
        """The log odds. They are infinite where a tail underflows, except on `far_side` (±1)."""
        return self._at(ODDS, points, (far_side,) if far_side else ())

    def log_density(self, w: Floats, *, far: bool) -> Floats:
        values = self._at(DENSITY, self.axis.points(w), (-1, 1) if far else ())
        values[w == 0] = self._sampler.density_at_zero
        values[np.isfinite(w) & (w == self.axis.end)] = np.nan
        return values

    def _table(self, fitted: list[Piece]) -> Floats:
        """Rows of log odds and of their positions, from which quantiles start."""
        for piece in fitted:
            if piece.low not in self._tables:
                u = np.linspace(piece.low, piece.high, _TABLE_POINTS)
                table = np.array([piece.at(ODDS, Points(u), self.axis), u])
                self._tables[piece.low] = table[:, ~np.isnan(table[0])]
        return np.hstack([self._tables[piece.low] for piece in fitted])

    def position(self, odds: Floats) -> tuple[Floats, Floats]:
        """The positions at which the log odds have these finite values, with error bounds."""
        least, most = odds.min() - 1, odds.max() + 1
        self._extend(-1, lambda edge: least < edge.odds)
        self._extend(1, lambda edge: most > edge.odds)
        edges, edge_odds, _ = np.transpose(self._edges)
        u = np.interp(odds, *self._table(self._pieces(np.interp(odds, edge_odds, edges))))
        for step in range(_NEWTON_STEPS):
            is_last = step == _NEWTON_STEPS - 1
            found = (self._from_pieces if is_last else self._at)(ODDS, Points(u))
            log_tails = -abs(found) - 2 * np.log1p(np.exp(-abs(found)))
            slope = np.exp(self._at(DENSITY, Points(u)) + self.axis.log_slope(u) - log_tails)
            change = (odds - found) / slope
            u = np.clip(np.where(np.isnan(change), u, u + change), edges[0], edges[-1])
        fitted = self._pieces(u)
        errors = np.array([piece.error for piece in fitted])[pieces.locate(fitted, u)]
        errors += 4 * EPSILON * (1 + abs(odds))
        # Newton's method squares the error, on the scale on which the log odds bend.
        errors = errors / slope + change**2 * (1 + slope) + EPSILON * (1 + abs(u))
        is_below_floats = odds < edge_odds[0]
        return np.where(is_below_floats, -np.inf, u), np.where(is_below_floats, 0, errors)


_BUILDING = threading.Lock()
_cached = lru_cache(maxsize=32)(Curves)


def curves_of(law: AnyLaw) -> Curves:
    """The curves of a law, fitted once in each process. A pickle therefore holds only the law."""
    with _BUILDING:
        return _cached(law)
