"""The position u = log(w / centre), on which the distribution is fitted."""

import math

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq

from precise_lrt._arrays.floats import Floats
from precise_lrt._errors import PrecisionError
from precise_lrt._numerics.kernel import GammaKernel
from precise_lrt._numerics.precision import working

SMALLEST, LARGEST = 5e-324, float(np.finfo(float).max)
# A tail moves by up to 40 times mean/deviation times the relative error of w. Below this ratio of
# deviation to mean, one rounding of w/mean would cost more than 1e-12.
_NARROW = 1 / 60
_BITS = 128


class Axis:
    def __init__(self, kernel: GammaKernel) -> None:
        mean, variance = kernel.accurate_cumulants(2, 64)
        #: The mean, or if most of the law is far below that, the scale of its upper tail.
        self.centre = max(float(mean), float(variance / mean))
        if not 1e-200 < self.centre < 1e200:
            raise PrecisionError("the mean of this law is too near the ends of float64")
        with working(_BITS):
            self.spread = float(gmpy2.sqrt(variance) / mean)
            self._statistic = max(math.exp(-self.centre), SMALLEST)
            self._residue = float(-gmpy2.log(mpfr(self._statistic)) - self.centre)
        self.lowest, self.highest = self.of_w(np.array([SMALLEST, LARGEST]))

    def of_w(self, w: Floats) -> Floats:
        """−∞ for w ≤ 0."""
        with np.errstate(all="ignore"):
            u = np.log(w / self.centre)
            if not -700 < u.min() <= u.max() < 700:
                far = ~(abs(u) < 700)
                u[far] = np.log(np.maximum(w[far], 0)) - math.log(self.centre)
            return self._sharpened(u, w - self.centre) if self.spread < _NARROW else u

    def of_statistic(self, statistic: Floats) -> Floats:
        """Of w = −log Λ, without the rounding of that logarithm."""
        u = self.of_w(-np.log(np.maximum(statistic, 0)))
        if self.spread >= _NARROW:
            return u
        change = (statistic - self._statistic) / self._statistic
        log = np.where(abs(change) < 0.5, np.log1p(change), np.log(statistic / self._statistic))
        return self._sharpened(u, self._residue - log)

    def _sharpened(self, u: Floats, excess: Floats) -> Floats:
        return np.where(abs(u) < 0.5, np.log1p(excess / self.centre), u)

    def w(self, u: Floats) -> Floats:
        root = np.exp(u / 2)  # exp(u) alone could leave the floats.
        return self.centre * root * root

    def exact_w(self, u: mpfr) -> mpq:
        with working(_BITS):
            return mpq(self.centre * gmpy2.exp(u))
