"""Davis's differential equations for the density of a sum of roots, and their series solutions.

Let f_k be the density of V = Σθ under the weight θ_1⋯θ_k, so that f_0 is the density of V. Then
z·f_0 = s·f_1, and for k = 1, …, s

    A_k f_(k−1) − B_k f_k = ((k − z) f_k)′ + (s − k) f_(k+1)′.

The singular points are 0, 1, …, s and ∞. Each series is a generator of rows: row n holds the n-th
coefficient of f_0, …, f_s.
"""

from collections.abc import Callable, Iterator
from itertools import count
from typing import Any

from gmpy2 import mpfr, mpq

from precise_lrt._math.roots.ensemble import Ensemble

Row = list[Any]


class DavisSystem:
    """The equations of an ensemble, with coefficients rounded to the current precision."""

    def __init__(self, ensemble: Ensemble, bits: int) -> None:
        self.ensemble = ensemble
        #: A series is truncated where its terms are this many bits below the first.
        self.bits = bits
        s, a, b, e = ensemble
        self.s = s
        self._exact_b = [k * (a + b + 2 + e * (2 * s - k - 1)) for k in range(s + 1)]
        self._a = [mpfr(k * (a + 1 + e * (s - k))) for k in range(s + 1)]
        self._b = [mpfr(x) for x in self._exact_b]

    def at_zero(self, z: mpq) -> Iterator[Row]:
        """f_k(z) = C·|z|^(N − 1) Σ row_n[k], with C and N as in `Ensemble.density_at_zero`."""
        s, a, b, x = self.s, self._a, self._b, mpfr(z)
        exponent = mpfr(self.ensemble.exponent_at(0))
        row = [mpfr(1), mpfr(z) / s]
        for k in range(2, s + 1):
            row.append(a[k] * row[-1] * x / (k * (exponent + k - 1)))
        upward = [(k, mpfr(k), mpfr(s - k), a[k], b[k]) for k in range(2, s + 1)]
        others, inverse = mpfr(s - 1), s / x
        for n in _whole_numbers(1):
            yield row
            old, top = [*row, row[0]], exponent + n  # The entry past f_s has the weight 0.
            latest = ((top - b[1]) * old[1] * x - top * others * old[2]) / n
            row, base = [inverse * latest, latest], top - 1
            for k, below, above, a_k, b_k in upward:
                order = base + below
                pulled = (a_k * latest + (order - b_k) * old[k]) * x / order
                row.append(latest := (pulled - above * old[k + 1]) / below)

    def moments(self, centre: mpq) -> Iterator[Row]:
        """E[θ_1⋯θ_k (V − centre)^n]: the series at ∞ of the Stieltjes transforms."""
        gaps = [mpfr(k - centre) for k in range(self.s + 1)]
        next_row = self._falling_powers(gaps)
        row, start = [mpfr(0)] * (self.s + 1), [mpfr(1)]
        for n in _whole_numbers(0):
            yield (row := next_row(start, row, n, self.s))
            start = [self.s * row[1] + gaps[0] * row[0]]

    def power_law(self) -> Iterator[mpfr]:
        """The coefficients d_1, d_2, … of the solution f_0 = |z|^(B_1 − 2) (1 + Σ d_n z^(−n)).

        They stop at the order at which the next solution at ∞, with exponent B_2 − 2, begins to
        matter.
        """
        next_row, exponent = self._falling_powers(list(range(self.s + 1))), self._exact_b[1]
        row, start = [mpfr(0)] * (self.s + 1), [mpfr(0), mpfr(1)]
        for n in count():
            if self.s > 1 and self._exact_b[2] + n >= exponent:
                return
            row = next_row(start, row, mpfr(n - exponent), self.s)
            start = next_row([self.s * row[1]], row, mpfr(n + 1 - exponent), 1)
            yield start[1]

    def _falling_powers(self, gaps: Row) -> Callable[[Row, Row, mpfr, int], Row]:
        """The recurrence of a series at ∞: a row is continued from its `start` up to f_last."""
        upward = [*zip(count(), self._a, self._b, gaps, map(mpfr, range(self.s, -1, -1)))]

        def next_row(start: Row, old: Row, order: mpfr, last: int) -> Row:
            row, old = [*start], [*old, old[0]]  # The entry past f_s has the weight 0.
            for k, a_k, b_k, gap, above in upward[len(start) : last + 1]:
                carried = order * (gap * old[k] + above * old[k + 1])
                row.append((a_k * row[-1] + carried) / (b_k + order))
            return row

        return next_row

    def taylor(self, gaps: Row, values: Row, step: Any) -> Iterator[Row]:
        """The n-th derivatives times step^n, at the point z for which gaps[k] = k − z.

        The recurrence also holds for the Stieltjes transforms E[θ_1⋯θ_k/(z − V)]. They solve the
        same equations except for a constant in the first, which `values[0]` already contains.
        """
        s, a, b = self.s, self._a, self._b
        downward = [(k, a[k], b[k], step / gaps[k], (s - k) / gaps[k]) for k in range(s, 0, -1)]
        over_z, step_over_z = -s / gaps[0], -step / gaps[0]
        row = values
        for n in _whole_numbers(1):
            yield row
            old, row, latest = row, [0] * (s + 1), 0
            for k, a_k, b_k, pull, push in downward:
                latest = row[k] = (a_k * old[k - 1] + (n - b_k) * old[k]) * pull - push * latest
            row[0] = over_z * latest - n * step_over_z * old[0]

    def outward(self, gaps: Row, values: Row, scale: mpfr) -> Iterator[Row]:
        """The Taylor coefficients in x about a real z, where the point is z + scale·x/(1 − x).

        This maps ∞ to x = 1. A step can then double or treble z, whereas one of `taylor` adds only
        half.
        """
        s, z = self.s, -gaps[0]
        downward = [
            (k, *(x / gaps[k] for x in (scale * a, scale * (1 - b), gaps[k] + scale, s - k)))
            for k, a, b in reversed([*zip(count(), self._a, self._b)][1:])
        ]
        row, slopes = values, [0] * (s + 1)  # The coefficients of (1 − x)·f_k′.
        for n in _whole_numbers(0):
            yield row
            old, row, change, share = row, [0] * (s + 1), 0, 1 / (n + 1)
            for k, below, own, carried, above in downward:
                slope = below * old[k - 1] + own * old[k] + carried * slopes[k] - above * change
                change, slopes[k] = slope - slopes[k], slope
                row[k] = (slope + n * old[k]) * share
            row[0] = (s * (row[1] - old[1]) - (scale - z) * old[0]) / z

    @property
    def stiffness(self) -> mpfr:
        """The largest exponent, in absolute value, of the solutions z^γ at ∞."""
        return abs(self._b[-1])


def _whole_numbers(start: int) -> Iterator[mpfr]:
    """gmpy2 takes twice as long for an operation with an int as for one with its own numbers."""
    return count(mpfr(start), mpfr(1))
