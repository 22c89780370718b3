"""Gauss–Legendre quadrature on a segment, with bound 5 on its error."""

import math
from collections.abc import Callable
from functools import lru_cache

from flint import acb, arb

from precise_lrt._math.proofs.balls import current_bits, precision


def _ellipse(ratio: arb) -> arb:
    """ρ of the Bernstein ellipse that just fits in a disc of `ratio` half-lengths."""
    return ratio + (ratio * ratio - 1).sqrt()


def error_bound(largest: arb, ratio: arb, count: int) -> arb:
    """The error on [−1, 1] with `count` ≥ 2 nodes, if f is analytic near it.

    Requires that f is analytic, with |f| ≤ largest, for |x| ≤ ratio.
    """
    square = _ellipse(ratio) ** 2
    return 64 * largest / (15 * (1 - 1 / square) * square**count)


def nodes_needed(nats: float, ratio: float) -> int:
    """Roughly the nodes that bring the error to exp(−nats) of the integrand's largest value.

    The count is rounded up to one of a few values, so that the rules can be cached.
    """
    count = max(math.ceil((nats + 2) / (2 * math.acosh(ratio))), 2)
    grain = 1 << max(count.bit_length() - 4, 1)
    return -(-count // grain) * grain


@lru_cache(maxsize=128)
def _rule(count: int, bits: int) -> list[tuple[arb, arb]]:
    with precision(bits):
        half = [arb.legendre_p_root(count, k, weight=True) for k in range((count + 1) // 2)]
        return half + [(-x, weight) for x, weight in half[: count // 2]]


def weighted_sum(function: Callable[[acb], acb], centre: acb, half: acb, count: int) -> acb:
    rule = _rule(count, (current_bits() | 63) + 1)
    return half * sum(weight * function(centre + half * x) for x, weight in rule)
