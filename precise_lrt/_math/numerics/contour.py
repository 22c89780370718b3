"""Inverting the Laplace transform M along a parabola that encloses its poles.

This is the Gil-Pelaez integral, moved off the real axis:

    pdf(w) = (1/2πi) ∫ exp(sw) M(s) ds,    cdf(w) = (1/2πi) ∫ exp(sw) M(s) / s ds.

It is summed by the midpoint rule. The error that the pole at s = 0 causes is known in closed form
and is added back, so the contour may pass on either side of that pole, and the step need not be
small near it. The same nodes serve a whole range of w, at three multiplications for each node.
"""

import math
from collections.abc import Iterator
from enum import Enum
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpc, mpfr, mpq

from precise_lrt._common.numbers.precision import IMAGINARY, LN2, Scaled, scaled, working
from precise_lrt._errors import PrecisionError
from precise_lrt._math.numerics.contour_plan import ContourPlan
from precise_lrt._math.numerics.patience import TooSlowError
from precise_lrt._math.numerics.saddle import Saddle, rough_saddle
from precise_lrt._math.numerics.transform import InvertibleTransform

# Past either limit we raise.
_MAX_NODES = 200_000
_MAX_EXTRA_BITS = 4096


class Function(Enum):
    """Which function of a distribution is to be computed."""

    PDF = "pdf"
    CDF = "cdf"
    SF = "sf"

    def outside_support(self, *, is_above: bool) -> Scaled:
        """Its value at a point above, or else below, all values that W can take."""
        holds_all_mass = Function.CDF if is_above else Function.SF
        return scaled(1 if self is holds_all_mass else 0)


class Tails(NamedTuple):
    """Both tails and the density at a point. A tail found as 1 − the other has lost digits."""

    cdf: Any
    sf: Any
    pdf: Any


class Contour:
    """The values of M at the nodes of one `ContourPlan`, ready to be summed for any w in range."""

    def __init__(
        self, transform: InvertibleTransform, low: mpq, high: mpq, bits: int, most_work: float
    ) -> None:
        self.low, self.high = low, high
        self._plan = plan = ContourPlan(transform, low, high, bits)
        count = math.ceil(plan.length / plan.step)
        if count > _MAX_NODES:
            raise PrecisionError(f"the inversion integral would need {count:,} nodes")
        self._accuracy = math.ceil((plan.depth + math.log1p(plan.length)) / LN2)
        # Digits. The powers in `_sum` come from a double recurrence, whose error grows like count².
        self._spare = plan.guard + 2 * count.bit_length()
        self.precision = self._accuracy + self._spare
        if count * self.precision**2 > most_work:
            raise TooSlowError
        self._density_terms: list[mpc] = []
        self._tail_terms: list[mpc] = []
        self._fill(transform, count)

    def _fill(self, transform: InvertibleTransform, count: int) -> None:
        plan = self._plan
        evaluate = transform.evaluator(self.precision)
        drops = plan.drops()
        for k in range(count):
            # Where the integrand is tiny, only its leading bits affect the sum. The floor of
            # 16 only adds bits.
            stretch = min(int((k + 0.5) * plan.step / plan.spacing), len(drops) - 1)
            accuracy = max(self._accuracy - int(drops[stretch] / LN2), 16)
            with working(accuracy + self._spare):
                root = IMAGINARY * plan.step * (k + 0.5) + 1
                offset = plan.width * (root * root - 1)
                s = plan.vertex + offset
                log, factor = evaluate(s, accuracy)
                term = gmpy2.exp(log - plan.level + offset * plan.middle) * factor * root
                self._density_terms.append(term)
                self._tail_terms.append(term * plan.width / s)

    def _sum(self, terms: list[mpc], w: mpfr) -> mpfr:
        """Σ Re terms[k] · exp(offset_k (w − middle)); the exponent is quadratic in k."""
        plan = self._plan
        change = plan.width * (w - plan.middle) * plan.step
        if not change:
            return sum(terms).real
        first = gmpy2.exp(change * (IMAGINARY - plan.step / 4))
        growth = gmpy2.exp(2 * change * plan.step)
        ratio = gmpy2.exp(2 * change * (IMAGINARY - mpfr(plan.step) * len(terms)))
        total = 0
        for term in reversed(terms):
            total = total * ratio + term
            ratio *= growth
        return (total * first).real

    def _pole_contribution(self, upper: bool) -> Scaled:
        """The correction of a tail for the pole at 0.

        It is a logistic function of the pole's position inside the strip of the error bound, and 0
        or 1 outside it.
        """
        plan = self._plan
        position = 1 - gmpy2.sqrt(1 - plan.vertex / plan.width)
        if not plan.right.distance < position < plan.left.distance:
            return scaled(1 if (position > 0) == upper else 0)
        exponent = 2 * gmpy2.const_pi() * position / plan.step * (1 if upper else -1)
        return Scaled(min(exponent, mpfr(0)), 1 / (1 + gmpy2.exp(-abs(exponent))))

    def value(self, function: Function, point: mpq) -> tuple[Scaled, float]:
        """The function at a point, and how many of its bits are right."""
        plan = self._plan
        tail = function is not Function.PDF
        with working(self.precision):
            w = mpfr(point)
            scale = plan.level + plan.vertex * w
            total = self._sum(self._tail_terms if tail else self._density_terms, w)
            total = total * 2 * plan.step / gmpy2.const_pi()
            if tail:
                upper = function is Function.SF
                result = Scaled(scale, -total if upper else total).plus(
                    self._pole_contribution(upper)
                )
            else:
                scale += gmpy2.log(plan.width)
                result = Scaled(scale, total)
            size = float(result.magnitude() - scale)
            return result, (size - plan.log_error(w, tail, self._accuracy)) / LN2


class Inverter:
    """Evaluates a density or a tail to `bits` right bits, or raises `PrecisionError`.

    It keeps its last contour, and uses it again for nearby arguments.
    """

    def __init__(
        self, transform: InvertibleTransform, bits: int, patience: float = math.inf
    ) -> None:
        self._transform, self._bits = transform, bits
        # A usual contour has fewer nodes than bits, each with a cost like the square of the bits.
        self._most_work = patience * (bits + 64) ** 3 / 2
        self._contour: Contour | None = None

    def cover(self, low: mpq, high: mpq) -> None:
        """Build a contour for all w from `low` to `high`."""
        self._contour = Contour(self._transform, low, high, self._bits, self._most_work)

    def covers(self, w: mpq) -> bool:
        return self._contour is not None and self._contour.low <= w <= self._contour.high

    def slope(self, w: mpq) -> Scaled:
        """The density from the contour that `value` last used, good enough for a Newton step."""
        assert self._contour is not None
        return self._contour.value(Function.PDF, w)[0]

    def value(self, function: Function, w: mpq) -> Scaled:
        if not self.covers(w):
            self.cover(w, w)
        assert self._contour is not None
        extra = 0
        while True:
            result, right_bits = self._contour.value(function, w)
            if right_bits >= self._bits:
                return result
            # Speed. With a few right bits the size is known, and so the bits that are missing; 8
            # more make this try the last. Otherwise the bits are doubled.
            known = right_bits > 4
            extra += math.ceil(self._bits - right_bits) + 8 if known else self._bits + extra
            if extra > _MAX_EXTRA_BITS:
                break
            # The neighbours of w are likely to need these bits too.
            low, high = self._contour.low, self._contour.high
            self._contour = Contour(self._transform, low, high, self._bits + extra, self._most_work)
        raise PrecisionError("the inversion integral cancels too much to give the digits asked for")

    def values(self, function: Function, points: list[mpq]) -> list[Scaled]:
        results = {w: self.value(function, w) for w in self.covering(points)}
        return [results[w] for w in points]

    def covering(self, points: list[mpq]) -> Iterator[mpq]:
        """Yield the distinct points in order, building a shared contour for each group of them."""
        for group in self._groups(sorted(set(points)), {}):
            if len(group) > 1:
                self.cover(group[0], group[-1])
            yield from group

    def _groups(self, points: list[mpq], saddles: dict[mpq, Saddle]) -> Iterator[list[mpq]]:
        """Divide sorted points into groups that are close enough to share a contour."""
        if len(points) > 1 and not self._near(points[0], points[-1], saddles):
            half = len(points) // 2
            yield from self._groups(points[:half], saddles)
            yield from self._groups(points[half:], saddles)
        elif points:
            yield points

    def _near(self, low: mpq, high: mpq, saddles: dict[mpq, Saddle]) -> bool:
        # Speed. The scale of a contour follows 1/w, so none suits a wider range.
        if high > 3 * low:
            return False
        for w in {low, high} - saddles.keys():
            saddles[w] = rough_saddle(self._transform, w)
        with working(53):
            # The left side is about 8 times the nats that a contour made for the middle loses at
            # either end.
            return bool((high - low) * (saddles[low].point - saddles[high].point) < self._bits)
