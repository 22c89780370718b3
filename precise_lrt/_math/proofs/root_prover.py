"""Enclosures for Pillai's, the Hotelling-Lawley and Roy's statistic."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from flint import acb, arb
from gmpy2 import mpq

from precise_lrt._common import limits
from precise_lrt._common.numbers.arguments import Number, UnitValue
from precise_lrt._common.numbers.precision import LN2, working
from precise_lrt._errors import ParameterError, PrecisionError
from precise_lrt._math.distributions.base import values_of
from precise_lrt._math.laws.linear_model import plain_wilks
from precise_lrt._math.laws.root_law import RootLaw
from precise_lrt._math.numerics.contour import Function
from precise_lrt._math.numerics.patience import TooSlowError
from precise_lrt._math.proofs.balls import ball, current_bits, error_ball, precision
from precise_lrt._math.proofs.enclosure import Enclosure, exactly
from precise_lrt._math.proofs.prover import Prover
from precise_lrt._math.proofs.ratio_prover import RatioProver
from precise_lrt._math.roots.arithmetic import Arithmetic
from precise_lrt._math.roots.distribution import RootDistribution
from precise_lrt._math.roots.fourier import fourier_tails

_MOST_BITS = 40_000
# The bits by which the bound on a Fourier series usually falls short. This affects only the speed.
_FOURIER_GUARD = 32


class Balls(Arithmetic):
    is_rigorous = True

    @property
    def bits(self) -> int:
        return current_bits()

    @property
    def pi(self) -> arb:
        return arb.pi()

    def working(self, bits: int) -> Any:
        return precision(bits)

    def exp(self, value: Any) -> Any:
        return value.exp()

    def log(self, value: Any) -> Any:
        return value.log()

    def number(self, real: Any, imaginary: Any = 0) -> Any:
        return acb(ball(real), ball(imaginary)) if imaginary else ball(real)

    def power(self, base: mpq, exponent: mpq) -> arb:
        return ball(base) ** ball(exponent)

    def phase(self, half_turns: mpq) -> acb:
        return acb(ball(half_turns)).exp_pi_i()

    def gamma_ratio(self, above: Sequence[mpq], below: Sequence[mpq]) -> arb:
        logs = {x: ball(x).lgamma() for x in {*above, *below}}
        return arb(sum(logs[x] for x in above) - sum(logs[x] for x in below)).exp()

    def with_remainder(self, value: Any, bound: arb) -> Any:
        error = error_ball(bound)
        return value + (acb(error, error) if isinstance(value, acb) else error)


_BALLS = Balls()


class RootProver(Prover):
    _oracle: RootDistribution

    def __init__(self, law: RootLaw, dps: int) -> None:
        super().__init__(law, dps)
        if law.p * law.df_hypothesis > limits.MAX_PROVED_ROOT_SIZE:
            raise ParameterError(
                f"a proof for {law.name} takes p × df_hypothesis ≤ {limits.MAX_PROVED_ROOT_SIZE:,}"
            )
        #: The bits that the balls grew by at the last point. This affects only the speed.
        self._growth = 128

    def _inside(self, function: Function, w: mpq, bits: int) -> arb:
        if function is Function.CDF and (sure := self._nearly_one(w, bits)) is not None:
            return sure
        if function is not Function.PDF and self._oracle.law.name == "pillai" and w > 1:
            with suppress(TooSlowError), precision(bits + _FOURIER_GUARD):
                return getattr(fourier_tails(self._oracle._ensemble, w, _BALLS), function.value)
        return self._by_steps(function, w, bits)

    def _nearly_one(self, t: mpq, bits: int) -> arb | None:
        """The distribution function, if Wilks' upper tail shows that it is 1 to these bits."""
        with working(128):
            if self._oracle._log_bound(t) > -(bits + 2) * LN2:
                return None
            # Each of the few operations behind w is correctly rounded, so this is below it.
            w = mpq(self._oracle._to_w(t)) * (1 - mpq(1, 2**100))
        law = self._oracle.law
        wilks = RatioProver(plain_wilks(**law.parameters, field=law.field), 1)
        bound = wilks._inside(Function.SF, w, 8)
        with precision(bits + 8):
            return 1 + error_ball(bound)

    def _by_steps(self, function: Function, w: mpq, bits: int) -> arb:
        """The balls grow by about as many bits at any precision, so one try shows the need."""
        size = int(self._rough_log2(function, w))
        while (carried := bits + self._growth + abs(size)) < _MOST_BITS:
            with precision(carried):
                tails = self._oracle._bounded_tails(w, _BALLS)
                if (value := getattr(tails, function.value)) is None:
                    raise ParameterError("the density has no proof at a whole value of the trace")
                radius = (
                    float(value.rad().max(arb(2) ** -(2 * carried)).log()) / LN2
                    if value.is_finite()
                    else math.inf
                )
            if radius < size - bits - 2:
                return value
            self._growth += int(min(radius - size + bits, 16 * carried)) + 64
        self._growth = 128
        raise PrecisionError("no proof was reached: the enclosure stays too wide")

    def _is_in_upper_tail(self, w: mpq) -> bool:
        return self._rough_log2(Function.SF, w) < -1

    def _rough_log2(self, function: Function, w: mpq) -> float:
        with working(53):
            return float(values_of(self._oracle, function, [w], 24)[0].magnitude()) / LN2

    def _steepness(self, w: mpq) -> int:
        return 0

    def _density_at_end(self, w: mpq) -> Enclosure:
        if 0 < (density := self._oracle.pdf(w)) < math.inf:
            raise ParameterError("the density has no proof at a whole value of the trace")
        return exactly(float(density), self._dps)

    def pvalue(self, statistic: Number) -> Enclosure:
        return self.value(Function.SF, self._oracle._w_of(statistic))

    def critical_pair(self, alpha: UnitValue) -> tuple[Enclosure, None]:
        return self.quantile(alpha, True), None

    def moment(self, order: int, central: bool = False) -> Enclosure:
        raise ParameterError(f"the moments of {self._oracle.law.name} have no proof")
