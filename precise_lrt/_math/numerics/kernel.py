"""The Gamma kernel: the transform M(s) = Π [Γ(a + cs) / (Γ(a) c^(cs))]^m, with Σ mc = 0.

Factors with the same scale c, whose offsets a differ by integers, form a chain. By Γ(z + 1) = z
Γ(z), a chain costs one log-gamma and a running product, and no log-gamma at all if its powers m sum
to zero.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import gmpy2
from gmpy2 import mpc, mpfr, mpq

from precise_lrt._common.numbers.precision import UNIT, Scaled, size_bits, working
from precise_lrt._math.numerics.gamma import add_inverse_powers, gamma_parts, hurwitz_sums
from precise_lrt._math.numerics.series import moments_from_cumulants
from precise_lrt._math.numerics.transform import Evaluator, RationalForm

# Bridging a longer gap in a chain by products costs more than a second log-gamma does.
_LONGEST_GAP = 64
_EXPONENT_RANGE = 1 << 29
_GUIDE_ACCURACY = 20


class GammaFactor(NamedTuple):
    """One factor of E[Λ^h]: [Γ(a + ch) / (Γ(a) c^(ch))]^m.

    Attributes
    ----------
    offset : Fraction
        The offset a.
    scale : Fraction
        The scale c.
    power : int
        The power m, which is negative for a factor of the denominator.

    Examples
    --------
    >>> lrt.independence(p=2, n=9).factors[0]
    GammaFactor(offset=Fraction(7, 2), scale=Fraction(1, 1), power=1)
    """

    offset: Fraction
    scale: Fraction
    power: int


_Powers = dict[tuple[mpq, mpq], int]


class _Chain:
    """Π_k Γ(top − k + scale·s)^powers[k]."""

    def __init__(self, top: mpq, scale: mpq, powers: list[int]) -> None:
        self.top, self.scale = top, scale
        self.total = sum(powers)
        # Γ(z − k) = Γ(z) / ((z − 1) ⋯ (z − k)), so the whole chain is divided by (z − k)^links[k −
        # 1].
        self.links = list(accumulate(powers[:0:-1]))[::-1]
        self.steps = powers[1:]


def _chains(powers: _Powers) -> list[_Chain]:
    classes: dict[tuple[mpq, mpq], list[tuple[mpq, int]]] = defaultdict(list)
    for (offset, scale), power in powers.items():
        classes[offset % 1, scale].append((offset, power))
    chains = []
    for (_, scale), members in classes.items():
        members.sort(reverse=True)
        top, run, total = members[0][0], list[int](), 0
        for offset, power in members:
            gap = int(top - offset) - len(run)
            if run and (total == 0 or gap > _LONGEST_GAP):
                chains.append(_Chain(top, scale, run))
                top, run, total, gap = offset, [], 0, 0
            run += [0] * gap + [power]
            total += power
        chains.append(_Chain(top, scale, run))
    return chains


class GammaKernel:
    """A product of Gamma factors, as a Laplace transform.

    Its first pole is at s = −first_rate, and it falls like s^−decay. Twice `decay` is the degrees
    of freedom of the limiting chi-square distribution.
    """

    _gap_bits = 0  # Kernels pickled by release 0.1.0 lack this attribute.

    def __init__(self, factors: Iterable[GammaFactor]) -> None:
        powers: _Powers = defaultdict(int)
        for offset, scale, power in factors:
            powers[mpq(offset), mpq(scale)] += power
        self._powers = {key: power for key, power in powers.items() if power}
        self._chains = min(
            (_chains(self._powers), _chains(self.fewest_powers)),
            key=lambda chains: sum(1 for chain in chains if chain.total),
        )
        items = self._powers.items()
        self.first_rate: mpq = min((a / c for (a, c), m in items if m > 0), default=None)
        self.decay = sum((m * (mpq(1, 2) - a) for (a, _), m in items), mpq(0))
        self._offset_weight = int(sum(abs(m) * (a + 1) for (a, _), m in items)) + 1
        self._scale_weight = sum((abs(m) * c for (_, c), m in items), mpq(0))
        self._degree = sum(sum(map(abs, chain.links)) for chain in self._chains)
        self._gamma_count = sum(abs(chain.total) for chain in self._chains)
        # A tiny offset is reached by subtracting integers from the top of its chain, which cancels
        # this many bits.
        self._tiny_bits = size_bits(1 / min((a for (a, _), _ in items), default=mpq(1)))
        # Factors that are nearly equal cancel, as those of a Beta with a tiny second shape do.
        ordered = pairwise(sorted((c, a) for a, c in self._powers))
        gap = min((b - a for (c, a), (d, b) in ordered if c == d), default=mpq(1))
        self._gap_bits = max(size_bits(1 / gap) - 8, 0)

    @property
    def gamma_powers(self) -> _Powers:
        """The power of each Γ(a + cs), keyed by (a, c). Empty if M has factors of another kind."""
        return self._powers

    @cached_property
    def fewest_powers(self) -> _Powers:
        """The same product, with Γ(z) Γ(z + ½) joined into Γ(2z) on each side of the fraction."""
        result = Counter(self._powers)
        for offset, scale in sorted(self._powers):
            partner = (offset + mpq(1, 2), scale)
            lower, upper = result[offset, scale], result[partner]
            if lower * upper > 0:
                shared = min(lower, upper, key=abs)
                result[offset, scale], result[partner] = lower - shared, upper - shared
                result[2 * offset, 2 * scale] += shared
        return {key: power for key, power in result.items() if power}

    def contour_microseconds(self, bits: int) -> float:
        """An estimate of the time of one contour inversion, to compare with that of a series.

        Like theirs, its constants are fitted to timings, and affect only which method is tried.
        """
        size, gammas = bits / 200, sum(1 for chain in self._chains if chain.total)
        links = sum(len(chain.steps) for chain in self._chains)
        products = size * (1 + (size / 5) ** 1.7)
        gamma = 2200 * size**1.5 + 550 * size**3
        return float(3000 + (900 + 60 * links) * products + gammas * gamma)

    def guard_bits(self, reach: mpfr) -> int:
        with working(53):
            size = size_bits(self._offset_weight + self._degree + self._scale_weight * reach)
        return size + size.bit_length() + self._tiny_bits + self._gap_bits + 8

    def _slope(self) -> mpfr:
        """The logarithm of Π c^(−mc)."""
        return sum(
            (-c.total * c.scale * gmpy2.log(c.scale) for c in self._chains if c.total), mpfr(0)
        )

    def evaluator(self, precision: int) -> Evaluator:
        with working(precision):
            chains = [(mpfr(chain.top), mpfr(chain.scale), chain) for chain in self._chains]
            slope = self._slope()
        spare = self._gamma_count.bit_length()
        # The products stay within MPFR's exponent range while |s| is below 2^safe_octaves.
        room = _EXPONENT_RANGE - 4 * self._gamma_count * precision
        safe_octaves = room // (self._degree + 1) - self.guard_bits(1)

        def unnormalised(s: mpc, accuracy: int) -> tuple[mpc, mpc]:
            log = slope * s
            may_overflow = safe_octaves < precision and safe_octaves < size_bits(s)
            divisors: dict[int, mpc] = {}
            for top, scale, chain in chains:
                z = scale * s + top
                if total := chain.total:
                    part, divisor = gamma_parts(z, accuracy + spare)
                    log += total * part
                    divisors[total] = divisors.get(total, UNIT) * divisor
                running = UNIT
                for power in chain.steps:
                    z -= UNIT
                    running *= z
                    if power:
                        divisors[power] = divisors.get(power, UNIT) * running
                        if may_overflow:
                            log -= power * gmpy2.log(divisors.pop(power))
            above = below = UNIT
            for power, divisor in divisors.items():
                if may_overflow:
                    log -= power * gmpy2.log(divisor)
                elif power > 0:
                    below *= divisor if power == 1 else divisor**power
                else:
                    above *= divisor if power == -1 else divisor**-power
            return log, above / below

        origin, origin_accuracy = UNIT, 0

        def evaluate(s: mpc, accuracy: int) -> Scaled:
            nonlocal origin, origin_accuracy
            if origin_accuracy < accuracy:
                origin_accuracy = accuracy + 16
                with working(precision):
                    log, factor = unnormalised(0 * UNIT, origin_accuracy)
                    origin = log + gmpy2.log(factor)
            log, factor = unnormalised(s, accuracy)
            return Scaled(log - origin, factor)

        return evaluate

    def rational_form(self) -> RationalForm | None:
        if any(chain.total for chain in self._chains):
            return None
        poles = [
            ((chain.top - k) / chain.scale, link)
            for chain in self._chains
            for k, link in enumerate(chain.links, 1)
            if link
        ]
        return [(mpq(1), poles)]

    def cumulants(self, count: int, s: mpfr = 0, accuracy: int | None = None) -> list[mpfr]:
        """(−1)^k K^(k)(s) for k = 1 … count, by polygamma sums. At s = 0 these are cumulants."""
        accuracy = accuracy or gmpy2.get_context().precision
        totals = [mpfr(0)] * count
        for chain in self._chains:
            z = chain.top + chain.scale * mpfr(s)
            sums = [mpfr(0)] * count
            if chain.total:
                sums = [chain.total * value for value in hurwitz_sums(z, count, accuracy)]
            for link in chain.links:
                z -= 1
                add_inverse_powers(sums, z, link)
            scale = mpfr(chain.scale)
            for k in range(count):
                totals[k] += scale ** (k + 1) * sums[k]
        totals[0] -= self._slope()
        return [math.factorial(k) * total for k, total in enumerate(totals)]

    def accurate_cumulants(self, count: int, bits: int) -> list[mpfr]:
        with working(bits + self.guard_bits(self.first_rate) + 16):
            return self.cumulants(count)

    def moments(self, order: int, bits: int) -> list[mpfr]:
        """The raw moments from order 0. The cumulants are positive, so nothing cancels."""
        with working(bits + 32):
            return moments_from_cumulants(self.accurate_cumulants(order + 1, bits))[: order + 1]

    def guide_cumulants(self, s: mpfr) -> list[mpfr]:
        spare = self._gamma_count.bit_length() + self._gap_bits
        return self.cumulants(3, s, _GUIDE_ACCURACY + spare)

    def leading_coefficient(self) -> Scaled:
        """The limit of s^decay · M(s), by Stirling's formula."""
        half_log_tau = gmpy2.log(2 * gmpy2.const_pi()) / 2
        logs = (
            m * (half_log_tau + (a - mpq(1, 2)) * gmpy2.log(c) - gmpy2.lngamma(a))
            for (a, c), m in self.fewest_powers.items()
        )
        return Scaled(sum(logs, mpfr(0)), mpfr(1))


def beta_kernel(first: mpq, second: mpq, scale: mpq = 1) -> GammaKernel:
    """The transform of −scale · log Y, for Y ~ Beta(first, second)."""
    return GammaKernel([GammaFactor(first, scale, 1), GammaFactor(first + second, scale, -1)])
