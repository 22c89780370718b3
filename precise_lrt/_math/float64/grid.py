"""A smooth function as piecewise quartics on a uniform grid, which NumPy evaluates quickly."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from precise_lrt._math.float64.floats import Floats

_DEGREE = 4
_TOLERANCE = 1.5e-12
_FEWEST_CELLS, _MOST_CELLS = 1 << 10, 1 << 15
# Chebyshev's nodes, rounded so that their positions on the axis are exact.
_NODES = np.array([6, 53, 128, 203, 250]) / 256
_CHECKS = np.array([0, 88, 256]) / 256


class Grid:
    """An interpolant of `function` from about `low` to `high`. It is NaN where it is inaccurate.

    `rounding` bounds the error of the positions that it will be given. The cells at the `kinks`
    are NaN too, since their few checks could miss an error.
    """

    def __init__(
        self,
        function: Callable[[Floats], Floats],
        low: float,
        high: float,
        rounding: Callable[[Floats], Floats],
        kinks: Sequence[float] = (),
    ) -> None:
        self._function = function
        self._rows: Floats
        # With a power of 2, a position's cell and its place in the cell are found exactly.
        self._scale = 2.0 ** math.ceil(math.log2(_FEWEST_CELLS / (high - low)))
        while True:
            first, end = math.ceil(low * self._scale), math.floor(high * self._scale)
            errors = np.nan_to_num(self._fill(cells := np.arange(first, end)))
            at_kink = np.isin(cells, np.floor(np.multiply(kinks, self._scale)))
            errors[at_kink] = 0
            if errors.max() <= _TOLERANCE or 2 * (end - first) > _MOST_CELLS:
                break
            halvings = math.ceil(math.log2(errors.max() / _TOLERANCE) / (_DEGREE + 1))
            self._scale *= min(2**halvings, 2 ** int(math.log2(_MOST_CELLS / (end - first))))
        slopes = abs(self._rows[:-1].sum(axis=0)) * self._scale
        is_steep = slopes * rounding(cells / self._scale) > 2 * _TOLERANCE
        self._rows[0, is_steep | at_kink | (errors > _TOLERANCE)] = np.nan
        self._rows = np.pad(self._rows, [(0, 0), (1, 1)], constant_values=np.nan)
        self._first = first - 1

    def _fill(self, cells: NDArray[np.intp]) -> Floats:
        places = np.concatenate([_NODES, _CHECKS])
        u = (places[:, np.newaxis] + cells) / self._scale
        values = self._function(u.ravel()).reshape(u.shape)
        middle = values[_DEGREE // 2]
        fitted, checked = np.split(values - middle, [_DEGREE + 1])
        self._rows = np.linalg.inv(np.vander(_NODES)) @ fitted
        errors: Floats = abs(np.vander(_CHECKS, _DEGREE + 1) @ self._rows - checked).max(axis=0)
        self._rows[-1] += middle
        return errors

    def at(self, u: Floats) -> Floats:
        place = u * self._scale
        cell = np.floor(place)
        place -= cell
        # An infinite or NaN position gets an arbitrary cell, but its `place` is NaN, and so is its
        # value.
        index = cell.astype(np.intp)
        index -= self._first
        total: Floats = self._rows[0].take(index, mode="clip")
        for row in self._rows[1:]:
            total *= place
            total += row.take(index, mode="clip", out=cell)
        return total
