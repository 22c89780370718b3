"""Enclosures of the density, tails, moments and quantiles of one law."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial

from flint import arb
from gmpy2 import mpq

from precise_lrt._common.numbers.arguments import Number, UnitValue
from precise_lrt._common.numbers.precision import size_bits
from precise_lrt._errors import PrecisionError
from precise_lrt._math.distributions.base import quantile_of
from precise_lrt._math.exact import exact
from precise_lrt._math.laws.law import AnyLaw
from precise_lrt._math.numerics.contour import Function
from precise_lrt._math.proofs import balls
from precise_lrt._math.proofs.balls import ball, precision, refine_until_accurate
from precise_lrt._math.proofs.enclosure import Enclosure, exactly

_BRACKET_ATTEMPTS = 4


class Prover(ABC):
    """What follows for any law from enclosures of its density and tails inside the support."""

    def __init__(self, law: AnyLaw, dps: int) -> None:
        self._dps, self._bits, self._oracle = dps, balls.goal_bits(dps), exact(law, dps)
        self._end = float(self._oracle.support()[1])

    @abstractmethod
    def _inside(self, function: Function, w: mpq, bits: int) -> arb:
        """A ball that holds the value. It should have `bits` relative bits, but need not."""

    @abstractmethod
    def _density_at_end(self, w: mpq) -> Enclosure: ...

    @abstractmethod
    def _is_in_upper_tail(self, w: mpq) -> bool: ...

    @abstractmethod
    def _steepness(self, w: mpq) -> int:
        """About how many bits more a tail moves than w does. This affects only the speed."""

    @abstractmethod
    def pvalue(self, statistic: Number) -> Enclosure: ...

    @abstractmethod
    def critical_pair(self, alpha: UnitValue) -> tuple[Enclosure, Enclosure | None]:
        """The critical value as the statistic, and as w if the statistic is a Λ."""

    @abstractmethod
    def moment(self, order: int, central: bool = False) -> Enclosure:
        """E[W^order], or with `central` the cumulant."""

    def _enclosed(self, compute: Callable[[int], arb]) -> Enclosure:
        return balls.enclosure(refine_until_accurate(compute, self._bits), self._dps)

    def value(self, function: Function, w: mpq | float) -> Enclosure:
        if 0 < w < self._end:
            return self._enclosed(partial(self._inside, function, w))
        if function is not Function.PDF:
            cdf = 1 if w > 0 else 0
            return exactly(cdf if function is Function.CDF else 1 - cdf, self._dps)
        is_end = w in (0, self._end) and w < math.inf
        return self._density_at_end(w) if is_end else exactly(0, self._dps)

    def logsf(self, w: mpq | float) -> Enclosure:
        if not 0 < w < self._end:
            return exactly(-math.inf if w > 0 else 0, self._dps)
        upper = self._is_in_upper_tail(w)

        def compute(bits: int) -> arb:
            function = Function.SF if upper else Function.CDF
            tail = self._inside(function, w, bits)
            with precision(bits + 32):
                return tail.log() if upper else (-tail).log1p()

        return self._enclosed(compute)

    def quantile(self, level: UnitValue, upper: bool) -> Enclosure:
        if level.is_zero or level.is_one:
            return exactly(self._end if level.is_zero == upper else 0, self._dps)
        return balls.enclosure(self._bracket(level, upper, absolute=False), self._dps)

    def _bracket(self, level: UnitValue, upper: bool, *, absolute: bool) -> arb:
        """A ball whose two ends are shown to have tails on either side of the level."""
        if level.above_half:
            level, upper = level.complement(), not upper
        oracle, bits = self._oracle, self._bits
        guess = quantile_of(oracle, level, upper, bits + 16)
        if absolute and guess > 1:
            bits += size_bits(guess)
            guess = quantile_of(oracle, level, upper, bits + 16)
        gain, width = self._steepness(mpq(guess)), mpq(guess) / 2**bits
        ends = [mpq(guess) - width, mpq(guess) + width]
        tail = Function.SF if upper else Function.CDF
        for end, above in zip(ends, (upper, not upper), strict=True):
            self._prove_side(tail, end, level, above, max(bits - gain, 16) + 8)
        with precision(bits + 32):
            return ball(ends[0]).union(ball(ends[1]))

    def _prove_side(
        self, function: Function, w: mpq, level: UnitValue, above: bool, bits: int
    ) -> None:
        if w >= self._end:
            return  # No quantile lies beyond the end.
        for attempt in range(_BRACKET_ATTEMPTS):
            accuracy = bits + 24 * (4**attempt - 1) // 3
            tail = self._inside(function, w, accuracy)
            with precision(accuracy + size_bits(level.log(53)) + 32):
                excess = tail.log() - balls.log_of(level.number)
                if excess > 0 if above else excess < 0:
                    return
        raise PrecisionError("no proof was reached: the bracket of the quantile does not hold")
