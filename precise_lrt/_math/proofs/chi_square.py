"""The enclosure of Schatzoff's factor, which needs one of a chi-square's quantile."""

from gmpy2 import mpq

from precise_lrt._common.numbers.arguments import UnitValue, rational
from precise_lrt._common.numbers.precision import size_bits
from precise_lrt._errors import PrecisionError
from precise_lrt._math.approximations.box import box_rate
from precise_lrt._math.laws.law import Law, kernel_of
from precise_lrt._math.proofs import balls
from precise_lrt._math.proofs.enclosure import Enclosure, between


def correction_enclosure(law: Law, w: Enclosure, alpha: UnitValue, guess: mpq) -> Enclosure:
    """The critical value `w` over that of the corrected chi-square, which is near `guess`."""
    shape, rate = kernel_of(law).decay, box_rate(law)
    width = guess / 10 ** (w.dps + 2)
    below, above = guess - width, guess + width
    bits = balls.goal_bits(w.dps) + 64
    at_below, at_above = (_excess(shape, rate * end, alpha, bits) for end in (below, above))
    if not at_below > 0 > at_above:
        raise PrecisionError("no proof was reached: the bracket of the chi-square does not hold")
    return between(rational(w.lower, "w") / above, rational(w.upper, "w") / below, w.dps)


def _excess(shape: mpq, x: mpq, alpha: UnitValue, bits: int) -> int:
    """The sign of P(Gamma > x) − alpha, or 0 if the balls cannot tell it."""
    for factor in (1, 4, 16):
        with balls.precision(factor * (bits + size_bits(shape + x))):
            point, a = balls.ball(x), balls.ball(shape)
            if alpha.above_half:
                lower_tail = point.gamma_lower(a, regularized=1)
                excess = balls.log_of(alpha.complement().number) - lower_tail.log()
            else:
                excess = point.gamma_upper(a, regularized=1).log() - balls.log_of(alpha.number)
            if excess > 0 or excess < 0:
                return 1 if excess > 0 else -1
    return 0
