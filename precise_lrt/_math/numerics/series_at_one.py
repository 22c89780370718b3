"""The series at Λ = 1, in powers of x = 1 − exp(−w). It is quick for a small w.

With δ = Σ(b − a) and A the largest a,

    pdf = K exp(−Aw) Σ c_n x^(δ + n − 1),    cdf = K exp(−Aw) Σ e_n x^(δ + n).

For a product of Beta variables no c_n or e_n is negative (Nørlund, 1955). Here w is in units of the
product's scale.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from itertools import accumulate, count, islice
from operator import mul

import gmpy2
from gmpy2 import mpfr, mpq, mpz

from precise_lrt._common.numbers.precision import Scaled, scaled, working
from precise_lrt._math.numerics.contour import Tails
from precise_lrt._math.numerics.meijer import BetaProduct

# The lengths that are tried, up to 1e9. A step of 3% costs little, and keeps the search short.
_LENGTHS = [math.ceil(1.03**k) for k in range(701)]


class SeriesAtOne:
    #: Which tail the series sums. The other one is found as its complement.
    gives_upper_tail = False
    #: Whether `expected_loss` is a bound on the absolute error, in units of the roundoff.
    has_rounding_bound = False

    def __init__(self, product: BetaProduct, w: mpq) -> None:
        self._product, self.scale, self._w = product, product.scale, w / product.scale

    def terms_for(self, log_error: float) -> float:
        """The number of terms after which the remainder of both series is below exp(log_error).

        The terms are positive and the cdf is at most 1 at any ρ between x and 1, so those from the
        N-th on add up to at most (x/ρ)^(δ + N) ((1 − x)/(1 − ρ))^A.
        """
        w = float(self._w)
        top = float(self._product.a[-1])
        decay = float(self._product.kernel.decay)
        # Speed. The series would need over e^w terms.
        if w > 30:
            return math.inf
        log_x = math.log(-math.expm1(-w))

        def log_bound(terms: float) -> float:
            power = decay + terms  # The best ρ is power/(power + A).
            log_ratio = log_x + math.log1p(top / power)
            if log_ratio >= 0:
                return math.inf
            of_cdf = power * log_ratio + top * (math.log1p(power / top) - w)
            # c_n ≤ (δ + n) e_n, so the bound for the density is larger by this factor.
            return of_cdf + math.log1p(power) - log_x - 2 * math.log(-math.expm1(log_ratio))

        place = bisect_left(_LENGTHS, True, key=lambda terms: log_bound(terms) <= log_error)
        return _LENGTHS[place] if place < len(_LENGTHS) else math.inf

    def microseconds(self, terms: float, bits: int) -> float:
        """An estimate of the time that the sum takes, fitted to timings."""
        each = len(self._product.a) * (0.45 + bits / 5000) + 1.5 + (bits / 1700) ** 1.7
        start = len(self._product.kernel.gamma_powers) * (25 + (bits / 120) ** 2)
        return float(start + terms * each)

    def expected_loss(self, terms: float) -> float:
        """An estimate of the bits that are lost to rounding. The pilot run checks it."""
        return 8 + 2 * math.log2(terms) + len(self._product.a)

    def tails(self, terms: int, bits: int) -> Tails:
        kernel, scale, a, _ = self._product
        with working(bits + kernel.guard_bits(1)):
            w, decay = mpfr(self._w), mpfr(kernel.decay)
            x = -gmpy2.expm1(-w)
            log = kernel.leading_coefficient().log + decay * gmpy2.log(x * scale)
            log -= gmpy2.lngamma(decay) + a[-1] * w + bits * gmpy2.const_log2()
            # The terms of both series with their powers of x, from d cdf/dw = pdf.
            power, order, shift = mpfr(1), decay, mpfr(a[-1] - 1)
            term = lower = density = mpfr(0)
            for coefficient in islice(self._coefficients(bits), terms):
                part = coefficient * power
                term = (part + (order + shift) * x * term) / order
                lower, density, power, order = lower + term, density + part, power * x, order + 1
            cdf = Scaled(log, lower)
            return Tails(cdf, scaled(1).plus(cdf.times(-1)), Scaled(log, density / x))

    def _coefficients(self, bits: int) -> Iterator[mpz]:
        """c_n · 2^bits, in fixed-point integer arithmetic.

        M(h + 1) is M(h) times the p factors (h + a)/(h + b). Applying them one at a time, with one
        state variable for each, gives a first-order system of recurrences. It is stable, whereas
        the usual single recurrence of order p is not.
        """
        kernel, _, a, b = self._product
        unit = mpz(self._product.denominator)
        gaps = [mpz((y - x) * unit) for x, y in zip(a, b, strict=True)]
        shifts = [mpz((y - a[-1] + 1) * unit) for y in b]
        decay = mpz(kernel.decay * unit)
        weights = [
            shift + decay - done for shift, done in zip(shifts, accumulate(gaps), strict=True)
        ]
        coefficient, taken, order = mpz(1) << bits, [mpz(0)] * len(a), decay
        for n in count(unit, unit):
            yield coefficient
            left = coefficient
            for k, old in enumerate(taken):
                taken[k] = (gaps[k] * left + (order - shifts[k]) * old) // order
                left -= old
            order += unit
            coefficient = (order * coefficient - sum(map(mul, weights, taken))) // n
