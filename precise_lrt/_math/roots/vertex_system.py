"""Davis's equations in a basis that separates the singular points, and series with error bounds.

Let G_k(z) be P(V ≤ z) under the weight θ_1⋯θ_k (1 − θ_(k+1))⋯(1 − θ_s), for k = 0, …, s. Then
P(V ≤ z) = Σ C(s, k) G_k, and

    (z − k) G_k′ = γ_k G_k − L_k G_(k−1) − U_k G_(k+1).

Only row k is singular at k, where one solution goes like (z − k)^γ_k. The manual's page on proofs
derives the equations and the bounds.
"""

import math
from itertools import count
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpq

from precise_lrt._math.numerics.series import dot
from precise_lrt._math.roots.arithmetic import Arithmetic
from precise_lrt._math.roots.ensemble import Ensemble
from precise_lrt._math.roots.taylor_steps import rounded_down

Row = list[Any]
# These two affect only the speed: the terms between two tests for the end of a series, and the
# ratio of its terms below which its remainder is bounded by a geometric series.
_TERMS_PER_TEST, _RATIO = 12, 0.875


class Point(NamedTuple):
    x: mpq
    y: mpq = mpq(0)


class Series(NamedTuple):
    """The terms of each G_k at the end of a step, and their sums."""

    rows: list[Row]
    sums: Row


class VertexSystem:
    def __init__(self, ensemble: Ensemble, arithmetic: Arithmetic) -> None:
        s, a, b, e = self.ensemble = ensemble
        self.s, self.arithmetic = s, arithmetic
        self.binomials = [math.comb(s, k) for k in range(s + 1)]
        #: γ_k, L_k and U_k: exactly, and as numbers.
        self._exact = [
            (ensemble.exponent_at(k), k * (a + 1 + e * (s - k)), (s - k) * (b + 1 + e * k))
            for k in range(s + 1)
        ]
        self._bands = [list(map(arithmetic.number, row)) for row in self._exact]
        #: A step may let its terms grow by about 2^budget. This affects only the speed.
        self.budget = arithmetic.bits // 4
        self.tolerance = arithmetic.number(mpq(1, 2**arithmetic.bits))

    def times(self, row: Row, shift: Any = 0) -> Row:
        """The right side of the equations, less `shift` times the row."""
        return [
            (gamma - shift) * own - lower * before - upper * after
            for (gamma, lower, upper), before, own, after in zip(
                self._bands, [0, *row], row, [*row[1:], 0], strict=False
            )
        ]

    def solve(self, sides: Row, shift: int) -> Row:
        """The row x for which the right side of the equations, plus shift · x, is `sides`."""
        order, eliminated, ratio, value = self.arithmetic.number(shift), [], 0, 0
        for (gamma, lower, upper), side in zip(self._bands, sides, strict=True):
            pivot = gamma + order - lower * ratio
            ratio, value = upper / pivot, (side + lower * value) / pivot
            eliminated.append((ratio, value))
        row = [value]
        for ratio, value in eliminated[-2::-1]:
            row.append(value + ratio * row[-1])
        return row[::-1]

    def _loads(self, z: Point) -> tuple[mpq, list[mpq]]:
        """A typical ratio σ of G_(k+1) to G_k, and the row sums of the matrix in the units σ^k."""
        sigma = rounded_down((abs(z.x) + z.y) / (abs(self.s - z.x) + z.y))
        row_sums = [abs(g) + lower / sigma + abs(upper) * sigma for g, lower, upper in self._exact]
        return sigma, row_sums

    def step_toward(self, z: Point, goal: Point) -> Point:
        """The end of one step, which covers at most half the distance to any singular point."""
        across, up = goal.x - z.x, goal.y - z.y
        length = min(
            gmpy2.hypot(z.x - k, z.y) / 2 / max(1, load / self.budget)
            for k, load in enumerate(self._loads(z)[1])
        )
        if (distance := abs(across) + abs(up)) <= length:
            return goal
        share = rounded_down(length) / distance
        return Point(z.x + share * across, z.y + share * up)

    def series(self, start: Point, end: Point, values: Row, vertex: int | None = None) -> Series:
        """The Taylor series of the solution with these values at `start`, at the point `end`.

        From a `vertex` k it is the series of the singular solution there, without (z − k)^γ_k.
        """
        number = self.arithmetic.number
        step = number(end.x - start.x, end.y - start.y)
        pulls = [
            0 if k == vertex else step / number(start.x - k, start.y) for k in range(self.s + 1)
        ]
        sigma, loads = self._loads(start if vertex is None else end)
        exponent = mpq(0) if vertex is None else self._exact[vertex][0]
        units, order = [number(sigma**k) for k in range(self.s + 1)], number(exponent)
        rows, row = [values], values

        def norm(terms: Row) -> Any:
            return sum(abs(term) / unit for term, unit in zip(terms, units, strict=True))

        def is_geometric(n: int) -> bool:
            """Whether each row after the n-th is at most _RATIO times the one before."""
            own = 1 if vertex is None else max(1, (loads[vertex] - exponent) / n)
            factors = (number(own * (1 + load / (exponent + n))) for load in loads)
            return all(abs(pull) * x < _RATIO for pull, x in zip(pulls, factors, strict=True))

        negligible = norm(values) * self.tolerance
        for n in count(1):
            products, order = self.times(row, order), order + 1
            row = [product * pull / order for product, pull in zip(products, pulls, strict=True)]
            if vertex is not None:
                row[vertex] = self.times(row)[vertex] / n
            rows.append(row)
            if not n % _TERMS_PER_TEST and not norm(row) > negligible and is_geometric(n):
                break
        rest = norm(row) * _RATIO / (1 - _RATIO)
        columns = zip(zip(*rows, strict=True), units, strict=True)
        return Series(rows, [self.arithmetic.with_remainder(sum(x), rest * u) for x, u in columns])

    def at_vertex(self, k: int, x: mpq, values: Row) -> Row:
        """The G_j at k, from their values at k + x, for Pillai's trace and |x| ≤ ½.

        The integrals of (z − k)^m G_j over the way obey a recurrence that is stable downwards. In
        units of x^(m + 1), each starts within ±1, since each G_j is a probability.
        """
        number, gamma = self.arithmetic.number, self._exact[k][0]
        length = self.arithmetic.bits + 4 * int(max(self._loads(Point(mpq(self.s, 2)))[1]))
        row = [self.arithmetic.with_remainder(number(0), number(1))] * (self.s + 1)
        ends = [value * number(x + k - j) for j, value in enumerate(values)]
        for m in range(length, -1, -1):
            sides = [
                end - y * number(x) for end, y in zip(ends, self.times(row, -m - 1), strict=True)
            ]
            row = [side / ((k - j) * (m or 1)) if j != k else 0 for j, side in enumerate(sides)]
            row[k] = ((values[k] if m else 0) - self.times(row)[k]) / number(gamma + m)
        return row

    def cdf(self, values: Row) -> Any:
        return dot(values, self.binomials)
