"""K = log M in balls, up to a multiple of 2πi. It shares no arithmetic with the oracle."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from flint import acb, acb_series, arb

from precise_lrt._math.numerics.kernel import GammaFactor
from precise_lrt._math.proofs.balls import (
    ball,
    coefficients,
    current_bits,
    linear_series,
    precision,
)
from precise_lrt._math.proofs.disc import ORDER, Disc
from precise_lrt._math.proofs.poles import PoleCount, Staircase

# Past this gap, a second log-gamma is cheaper than the products that bridge it.
_LONGEST_GAP = 64


class _Chain(NamedTuple):
    """Π_k Γ(top − k + scale · s)^powers[k]."""

    top: Fraction
    scale: Fraction
    powers: list[int]


def _chains(factors: Sequence[GammaFactor]) -> Iterator[_Chain]:
    open_chains: dict[tuple[Fraction, Fraction], _Chain] = {}
    for offset, scale, power in sorted(factors, reverse=True):
        chain = open_chains.get(key := (offset % 1, scale))
        if chain and (gap := int(chain.top - offset) - len(chain.powers)) <= _LONGEST_GAP:
            chain.powers.extend([0] * gap + [power])
            continue
        if chain:
            yield chain
        open_chains[key] = _Chain(offset, scale, [power])
    yield from open_chains.values()


class Product:
    """A product of Gamma factors, arranged into chains in exact rationals."""

    def __init__(self, factors: Sequence[GammaFactor], limits: Sequence[GammaFactor] = ()) -> None:
        self.chains, self.limits = list(_chains(factors)), limits
        self.poles = PoleCount(factors, limits)
        #: A product of complex balls, which are rectangles, can lose half a bit at each step.
        self.wrapping_bits = max(len(chain.powers) for chain in self.chains)


class Logarithm:
    """K = log M for a `Product`. Create it at the highest precision at which it will be used."""

    def __init__(self, product: Product) -> None:
        self._chains = [(ball(a), ball(c), sum(m), m[1:]) for a, c, m in product.chains]
        self._limits = [(ball(a), ball(c), m) for a, c, m in product.limits]
        self._staircase = Staircase(product.poles)
        self._slope = -sum(total * c * c.log() for _, c, total, _ in self._chains)
        self._slope -= sum(m * c * (1 + c.log()) for _, c, m in self._limits)
        self._origin = arb(0)
        self._origin = self.at(acb(0)).real

    def at(self, s: acb) -> acb:
        result = self._slope * s - self._origin
        for top, scale, total, powers in self._chains:
            z = top + scale * s
            if total:
                result += total * z.lgamma()
            # Γ(z − k) = Γ(z) / ((z − 1) ⋯ (z − k)).
            running = acb(1)
            divisors: dict[int, acb] = defaultdict(lambda: acb(1))
            for power in powers:
                z -= 1
                running *= z
                if power:
                    divisors[power] *= running
            for power, divisor in divisors.items():
                result -= power * divisor.log()
        for offset, scale, power in self._limits:
            z = offset + scale * s
            result += power * z * z.log()
        return result

    def series(self, centre: acb, order: int) -> acb_series:
        """K(centre + u), in a context that allows series of this order."""
        result = linear_series(self._slope * centre - self._origin, self._slope, order)
        for top, scale, total, powers in self._chains:
            z = linear_series(top + scale * centre, scale, order)
            if total:
                result += total * z.lgamma()
            for k, count in enumerate(list(accumulate(reversed(powers)))[::-1], 1):
                if count:
                    result -= count * (z - k).log()
        for offset, scale, power in self._limits:
            z = linear_series(offset + scale * centre, scale, order)
            result += power * z * z.log()
        return result

    def disc(self, centre: acb) -> Disc:
        with precision(current_bits(), ORDER):
            taylor = coefficients(self.series(centre, ORDER), ORDER)
        return Disc(taylor, *self._staircase.remainder(centre, ORDER))
