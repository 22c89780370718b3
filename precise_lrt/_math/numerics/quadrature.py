"""Integrals over the real line of non-negative functions that decay on both sides."""

import heapq
from collections.abc import Callable
from functools import cache, lru_cache

import gmpy2
from gmpy2 import mpfr

from precise_lrt._common.numbers.precision import fsum, working
from precise_lrt._errors import PrecisionError

Integrand = Callable[[mpfr], mpfr]

# Digits. The integrands vary on a scale of 1, so the first pass cannot step over their mass. Past
# the two limits below it we raise.
_FIRST_STEP = 0.25
_MAX_REACH = 64
_MAX_PANELS = 4_000


def line_integral(function: Integrand, bits: int) -> mpfr:
    """∫ function to `bits` bits, for a function whose mass lies within a few units of 0.

    The trapezoid rule converges geometrically on a smooth function. Where halving the step shows
    that it does not, as at the near-kinks of an absolute value, adaptive panels take over.
    """
    function = cache(function)
    tolerance = gmpy2.exp2(-bits)
    low, high = _effective_support(function, tolerance)
    step = mpfr(_FIRST_STEP)
    totals: list[mpfr] = []
    # Speed. Each halving doubles the right bits, so a smooth function needs no more than these.
    for _ in range(3 + bits // 40):
        count = int((high - low) / step)
        totals.append(step * fsum(function(low + k * step) for k in range(count + 1)))
        # Two sums can agree by chance, so the sum before them must be close as well.
        if len(totals) > 2:
            coarse, middle, fine = totals[-3:]
            was_close = abs(middle - coarse) <= gmpy2.sqrt(tolerance) * fine
            if was_close and abs(fine - middle) <= tolerance * fine:
                return fine
        step /= 2
    return _adaptive(function, low, high, bits)


def _effective_support(function: Integrand, tolerance: mpfr) -> tuple[mpfr, mpfr]:
    """An interval outside which the function is negligible."""
    peak, ends = function(mpfr(0)), []
    for step in (_FIRST_STEP, -_FIRST_STEP):
        x, quiet = mpfr(0), 0
        while quiet < 2:
            x += step
            if abs(x) > _MAX_REACH:
                raise PrecisionError("the integrand decays too slowly")
            peak = max(peak, value := function(x))
            # Digits. One small value may be a zero of the function, so two are needed; the 16
            # leaves room for the rest of the tail.
            quiet = quiet + 1 if value < tolerance * peak / 16 else 0
        ends.append(x)
    return ends[1], ends[0]


@lru_cache(maxsize=16)
def _clenshaw_curtis(order: int, precision: int) -> list[tuple[mpfr, mpfr]]:
    """Nodes and weights on [−1, 1]."""
    with working(precision):
        cosines = [gmpy2.cos(gmpy2.const_pi() * k / order) for k in range(2 * order)]
        rule = []
        for k in range(order + 1):
            series = fsum(
                cosines[2 * j * k % (2 * order)] * (1 if 2 * j == order else 2) / (4 * j * j - 1)
                for j in range(1, order // 2 + 1)
            )
            rule.append((cosines[k], (1 - series) * (1 if k in (0, order) else 2) / order))
        return rule


def _adaptive(function: Integrand, low: mpfr, high: mpfr, bits: int) -> mpfr:
    """Bisect the panel on which nested Clenshaw–Curtis rules differ most."""
    # Speed. On a smooth panel the coarse rule gains a few bits for each node.
    order = 4 * (bits // 8 + 1)
    precision = gmpy2.get_context().precision
    fine, coarse = _clenshaw_curtis(order, precision), _clenshaw_curtis(order // 2, precision)

    def panel(centre: mpfr, radius: mpfr) -> tuple[mpfr, mpfr, mpfr, mpfr]:
        values = [function(centre + radius * node) for node, _ in fine]
        best, check = (
            radius * fsum(weight * y for (_, weight), y in zip(rule, ys, strict=True))
            for rule, ys in ((fine, values), (coarse, values[::2]))
        )
        return -abs(best - check), best, centre, radius

    count = int(high - low) + 1
    radius = (high - low) / (2 * count)
    panels = sorted(panel(low + (2 * k + 1) * radius, radius) for k in range(count))
    error, total = -fsum(p[0] for p in panels), fsum(p[1] for p in panels)
    while error > gmpy2.div_2exp(total, bits):
        if len(panels) > min(3 * bits * bits // 2, _MAX_PANELS):
            raise PrecisionError("the integral did not converge to the digits asked for")
        worst, value, centre, radius = heapq.heappop(panels)
        halves = [panel(centre + side * radius / 2, radius / 2) for side in (-1, 1)]
        for half in halves:
            heapq.heappush(panels, half)
        error += worst - halves[0][0] - halves[1][0]
        total += halves[0][1] + halves[1][1] - value
    return total
