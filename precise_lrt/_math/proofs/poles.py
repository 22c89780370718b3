"""Bounds on N(x), the number of poles of M between −x and 0, less the number of zeros.

With K = log M, K′(s) = −∫ N(x)/(s + x)² dx. Every analytic bound on a law rests on this.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from flint import acb, arb
from gmpy2 import mpq

from precise_lrt._math.numerics.kernel import GammaFactor
from precise_lrt._math.proofs.balls import ball

_STEP_RATIO = 4
_MAX_LISTED_POLES = 2_000_000


class Step(NamedTuple):
    """|N(x)| ≤ height for start ≤ x ≤ stop. The last step has no stop."""

    start: mpq
    stop: mpq | None
    height: mpq


class PoleCount:
    """Bound 1, a staircase above |N|, in exact rationals."""

    def __init__(self, factors: Sequence[GammaFactor], limits: Sequence[GammaFactor] = ()) -> None:
        # From x = a/c on, a factor adds m (cx − a + ½) to N, give or take |m|/2.
        changes: dict[mpq, list[mpq]] = defaultdict(lambda: [mpq(0)] * 3)
        for group, half in ((factors, mpq(1, 2)), (limits, 0)):
            for offset, scale, power in group:
                a, c = mpq(offset), mpq(scale)
                for k, amount in enumerate((power * c, power * (half - a), abs(power) * half)):
                    changes[a / c][k] += amount
        self.first, self.last = min(changes), max(changes)
        slope, self.decay, slack = map(sum, zip(*changes.values(), strict=True))
        assert slope == 0, "the powers times the scales of a law add up to 0"
        steepest = sum(abs(m) * mpq(c) for _, c, m in (*factors, *limits))
        self.steps = [*self._steps(changes, steepest), Step(self.last, None, self.decay + slack)]
        assert self.decay > 0
        self.height = max(step.height for step in self.steps)
        ripple = sum(abs(m) / (4 * mpq(c)) for _, c, m in factors)
        #: The constant E of bound 4.
        self.unsettled = self.height * (self.last - self.first) + ripple

    def _steps(self, changes: dict[mpq, list[mpq]], steepest: mpq) -> Iterator[Step]:
        """Each step is longer than the last, so that a few dozen serve any law."""
        edges, length = {self.first}, self.last - self.first
        while length * steepest > 1:
            length /= _STEP_RATIO
            edges.add(self.first + length)
        edges.add(self.last)
        start, height, totals = self.first, mpq(0), [mpq(0)] * 3
        for left, right in pairwise(sorted(edges | changes.keys())):
            if left in changes:
                totals = [a + b for a, b in zip(totals, changes[left], strict=True)]
            slope, level, slack = totals
            height = max(height, *(abs(slope * x + level) + slack for x in (left, right)))
            if right in edges:
                yield Step(start, right, height)
                start, height = right, mpq(0)


class Staircase:
    """The steps as balls."""

    def __init__(self, count: PoleCount) -> None:
        self._steps = [
            (ball(start), None if stop is None else ball(stop), ball(height))
            for start, stop, height in count.steps
        ]

    def remainder(self, centre: acb, order: int) -> tuple[arb, arb]:
        """Bound 2: the distance d to the poles, and S of the remainder S r^(order+1)/(1 − r/d)."""
        along, squared = centre.real, centre.imag * centre.imag
        nearest, weight = None, arb(0)
        for start, stop, height in self._steps:
            gap = (along + start).max(0)
            if stop is not None:
                gap = gap.max(-along - stop)
            distance = (gap * gap + squared).sqrt().abs_lower()
            nearest = distance if nearest is None else nearest.min(distance)
            weight += 2 * height / distance ** (order + 1)
        return nearest, weight


def cancel_out(factors: Sequence[GammaFactor]) -> bool:
    """Whether all poles and zeros are shown to cancel, so that the product of the factors is 1."""
    rows = [(mpq(a) / mpq(c), 1 / mpq(c), m) for a, c, m in factors]
    # Once every factor has had its first pole, the poles repeat with this period.
    period = mpq(math.lcm(*(c.denominator for _, c, _ in factors)))
    period /= math.gcd(*(c.numerator for _, c, _ in factors))
    end = max(first for first, _, _ in rows) + period
    lengths = [int((end - first) // gap) + 1 for first, gap, _ in rows]
    if sum(lengths) > _MAX_LISTED_POLES:
        return False
    orders: Counter[mpq] = Counter()
    for (first, gap, power), length in zip(rows, lengths, strict=True):
        for k in range(length):
            orders[first + k * gap] += power
    return not any(orders.values())
