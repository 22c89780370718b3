"""The transform under an alternative: the null transform times a truncated series."""

import gmpy2
from gmpy2 import mpc, mpfr, mpq

from precise_lrt._common.numbers.precision import LN2, UNIT, Scaled, working
from precise_lrt._errors import PrecisionError
from precise_lrt._math.noncentral.series import Series, checked_sum, positive_sum, terms_needed
from precise_lrt._math.numerics.kernel import GammaKernel
from precise_lrt._math.numerics.saddle import ROUGH_ACCURACY
from precise_lrt._math.numerics.transform import Evaluator, LaplaceTransform, transform_value

_GUIDE_ACCURACY = 24
# The step of the finite differences in `guide_cumulants`, as a fraction of the distance to the
# pole.
_GUIDE_STEP = mpq(1, 32)
_MOST_WORK = 20_000_000


class Noncentral(LaplaceTransform):
    """M(s) F(exponent · s)/F(0), with as many terms of F as the precision needs."""

    def __init__(self, kernel: GammaKernel, series: Series, exponent: mpq) -> None:
        self.kernel, self.series, self.exponent = kernel, series, exponent
        self.first_rate, self.decay = kernel.first_rate, kernel.decay

    def guard_bits(self, reach: mpfr) -> int:
        return self.kernel.guard_bits(reach) + 4

    def evaluator(self, precision: int) -> Evaluator:
        return self.truncated(precision).evaluator(precision)

    def truncated(self, bits: int) -> "Truncated":
        """The truncation that omits a probability of at most 2^−bits."""
        with working(128):
            allowed = self.series.log_total - bits * LN2
            return Truncated(self, terms_needed(self.series, mpfr(0), allowed, _MOST_WORK))


class Truncated(Noncentral):
    """The same transform with a fixed number of terms, normalised to be 1 at s = 0."""

    def __init__(self, whole: Noncentral, terms: int) -> None:
        super().__init__(whole.kernel, whole.series, whole.exponent)
        if terms * self.series.width >= _MOST_WORK:
            raise PrecisionError(
                f"the noncentral series would need {terms:,} terms or more; ask for fewer digits, "
                "or for a point less far out in the tail"
            )
        self.terms = terms
        self._guides: dict[mpfr, list[mpfr]] = {}

    def sum_at(self, s: mpfr, accuracy: int) -> mpfr:
        return positive_sum(self.series, self.exponent * s, self.terms, accuracy)

    def evaluator(self, precision: int) -> Evaluator:
        null = self.kernel.evaluator(precision)
        origin, origin_accuracy = mpfr(1), 0

        def evaluate(s: mpc, accuracy: int) -> Scaled:
            nonlocal origin, origin_accuracy
            if origin_accuracy < accuracy:
                origin_accuracy = accuracy + 8
                origin = self.sum_at(mpfr(0), origin_accuracy)
            total = (
                checked_sum(self.series, self.exponent * s, self.terms, accuracy)
                if s.imag or s.real <= -self.first_rate
                else self.sum_at(s.real, accuracy)
            )
            return null(s, accuracy).times(total / origin)

        return evaluate

    def guide_cumulants(self, s: mpfr) -> list[mpfr]:
        if s not in self._guides:
            step = (self.series.pole / self.exponent + s) * _GUIDE_STEP
            a, b, c, d, e = (
                gmpy2.log(self.sum_at(s + k * step, _GUIDE_ACCURACY)) for k in range(-2, 3)
            )
            differences = (8 * (b - d) + e - a) / 12, b - 2 * c + d, (a - e) / 2 + d - b
            pairs = zip(self.kernel.guide_cumulants(s), differences, strict=True)
            self._guides[s] = [null + own / step**k for k, (null, own) in enumerate(pairs, 1)]
        return self._guides[s]

    def log_weight(self, s: mpfr) -> mpfr:
        """log(M(s)/F(0)) at a real s: the factor by which the series' remainder is multiplied."""
        with working(self.guard_bits(abs(s)) + 64):
            null = transform_value(self.kernel, UNIT * s, ROUGH_ACCURACY).magnitude() if s else 0
            return null - self.series.log_total

    def log_omitted(self, s: mpfr) -> mpfr:
        """A bound on the logarithm of the omitted terms' transform, at a real s."""
        with working(self.guard_bits(abs(s)) + 64):
            return self.log_weight(s) + self.series.log_remainder(self.exponent * s, self.terms)

    def extended(self, s: mpfr, log_allowed: mpfr) -> "Truncated":
        """A longer truncation, which aims to bring `log_omitted` below `log_allowed`.

        The number of terms at most doubles, since the s found from a short sum may be misleading.
        """
        with working(self.guard_bits(abs(s)) + 64):
            allowed = log_allowed - self.log_weight(s)
            terms = terms_needed(self.series, self.exponent * s, allowed, 2 * self.terms + 8)
        return Truncated(self, max(terms, self.terms + 1 + self.terms // 16))
