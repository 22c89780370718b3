"""The series at Λ = 0: the sum of the residues of M(h)·exp(hw). It is quick for a large w.

The poles are at h = −a − k, and their residues fall like exp(−wk). Factors whose a differ by
integers share their poles, and form a family. For each family, a short Laurent series is carried
from one pole to the next. Here w is in units of the product's scale.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise
from operator import add, mul
from typing import Any

import gmpy2
from gmpy2 import mpfr, mpq, mpz

from precise_lrt._common.numbers.precision import UNIT, Scaled, scaled, size_bits, working
from precise_lrt._math.numerics.contour import Tails
from precise_lrt._math.numerics.meijer import BetaProduct
from precise_lrt._math.numerics.series import moments_from_cumulants


class SeriesAtZero:
    gives_upper_tail, has_rounding_bound = True, False

    def __init__(self, product: BetaProduct, w: mpq) -> None:
        self._product, self.scale, self._w = product, product.scale, w / product.scale
        changes: dict[mpq, list[tuple[mpq, int]]] = defaultdict(list)
        for offsets, change in ((product.a, 1), (product.b, -1)):
            for offset in offsets:
                changes[offset % 1].append((offset, change))
        orders = {key: max(accumulate(x for _, x in sorted(own))) for key, own in changes.items()}
        #: The highest order of a pole in each family, by the fractional part of its a.
        self._families = {key: order for key, order in orders.items() if order > 0}
        self._starts: dict[mpq, list[mpfr]] = {}
        self._start_bits = 0

    def terms_for(self, log_error: float) -> float:
        """The number of poles in each family after which the remainder is below exp(log_error).

        Left of every −b, the reflection formula bounds |M| on a circle of radius r about a pole by
        Π b^(b − a) cosh(πr)/sin(πr). Cauchy's estimate then bounds the residue.
        """
        _, _, a, b = self._product
        w, fractions = float(self._w), sorted({x % 1 for x in a})
        radius = float(min(y - x for x, y in pairwise([*fractions, fractions[0] + 1]))) / 2
        log_bound = sum(float(y - x) * math.log(y) for x, y in zip(a, b, strict=True))
        log_bound += len(a) * math.log(math.cosh(math.pi * radius) / math.sin(math.pi * radius))
        log_bound += math.log(len(fractions) / -math.expm1(-w))
        beyond_first = (log_bound - log_error) / w - float(a[0])
        # The two terms above can nearly cancel, so allow for their rounding errors.
        beyond_first = max(beyond_first + 1e-14 * float(a[0]), float(b[-1] - a[0]))
        # Terms beyond the bound can only help, and a billion would never be summed.
        return math.ceil(beyond_first) + 3 if beyond_first < 1e9 else math.inf

    def microseconds(self, terms: float, bits: int) -> float:
        """An estimate of the time that the sum takes, fitted to timings."""
        count, product = len(self._product.a), 0.2 + (bits / 2500) ** 1.7
        start = len(self._product.kernel.gamma_powers) * 10 + 40 + (bits / 50) ** 2.3

        def step(order: int) -> float:
            quotient = order**2 * (0.3 + bits / 8000) + (2.5 if order > 1 else 0)
            return float(0.2 * count * order + quotient + (1 + 2 * order) * product)

        return float(sum(start * (1 + k / 3) + terms * step(k) for k in self._families.values()))

    def expected_loss(self, terms: float) -> float:
        """An estimate of the bits lost. The terms alternate like those of (1 − exp(−w))^δ."""
        decay = float(self._product.kernel.decay)
        return 16 + 2 * len(self._product.a) - decay * math.log2(math.tanh(float(self._w) / 2))

    def tails(self, terms: int, bits: int) -> Tails:
        kernel, scale, a, _ = self._product
        with working(bits + kernel.guard_bits(a[0] / scale) + size_bits(self._w * (1 + a[0]))):
            if self._start_bits < bits:
                self._starts, self._start_bits = dict(self._taylor_series(bits)), bits
            sums = [self._family(key, order, terms, bits) for key, order in self._families.items()]
            sf, pdf = (Scaled(-a[0] * mpfr(self._w), sum(own)) for own in zip(*sums, strict=True))
            return Tails(scaled(1).plus(sf.times(-1)), sf, pdf)

    def _family(self, fraction: mpq, length: int, terms: int, bits: int) -> tuple[mpfr, mpfr]:
        """One family's residues for the upper tail and the density, divided by exp(−w · min a).

        About each pole h, M(h + ε/unit) is ε^−order times a power series, truncated to `length`
        terms.
        """
        _, _, a, b = self._product
        unit, w = self._product.denominator, mpfr(self._w)
        start = self._start(fraction)
        series, order = [mpfr(x, bits) for x in self._starts[fraction]], 0
        weight, ratio, point = gmpy2.exp((start - 1 + a[0]) * w), gmpy2.exp(-w), mpz(start * unit)
        density, upper = [mpfr(0)] * length, [mpfr(0)] * length
        # M(h − 1) = M(h) Π (h − 1 + b)/(h − 1 + a).
        above, below = (
            _polynomials([start + x for x in own], unit, terms, length) for own in (b, a)
        )
        steps, step = zip(above, below, strict=True), mpz(unit)
        if length == 1:  # Simple poles, as at p = 3, are worth a loop of their own.
            term = series[0] * weight
            for (zeros, top), (poles, bottom) in steps:
                term = term * top / bottom
                point = point - step
                order = order + poles - zeros
                if order > 0:
                    density[0] += term
                    upper[0] -= term / point
                term *= ratio
        else:
            for (zeros, *numerator), (poles, *denominator) in steps:
                series = _times_quotient(series, numerator, denominator)
                order, point = order + poles - zeros, point - step
                over_h = 0
                for j in range(order):
                    part = series[j] * weight
                    over_h = (part - over_h) / point
                    density[order - 1 - j] += part
                    upper[order - 1 - j] -= over_h
                weight *= ratio
        exponential = [(w / unit) ** j / math.factorial(j) for j in range(length)]
        sf, pdf = (
            sum(x * y for x, y in zip(own, exponential, strict=True)) for own in (upper, density)
        )
        return sf, pdf / unit

    def _start(self, fraction: mpq) -> mpq:
        """Where a family's recurrence starts: its last point to the right of all poles."""
        least = self._product.a[0]
        return 1 - least - (fraction - least) % 1

    def _taylor_series(self, bits: int) -> Iterator[tuple[mpq, list[mpfr]]]:
        """The Taylor series of M(h + ε/unit) at each family's start, from the tilted moments."""
        kernel, scale, _, _ = self._product
        evaluate = kernel.evaluator(gmpy2.get_context().precision)
        step = -1 / (scale * self._product.denominator)
        for fraction, length in self._families.items():
            s = mpfr(self._start(fraction) / scale)
            value = evaluate(UNIT * s, bits + 8).plain().real
            moments = moments_from_cumulants(kernel.cumulants(length - 1, s) if length > 1 else [])
            yield fraction, [value * x * step**j / math.factorial(j) for j, x in enumerate(moments)]


def _polynomials(
    offsets: list[mpq], unit: int, terms: int, length: int
) -> Iterator[tuple[Any, ...]]:
    """The polynomials Π (unit·(offset − k) + ε) in ε, for k = 1, 2, …

    Each is given as the order of its zero at ε = 0, followed by the coefficients of what remains.
    """
    zeros, columns = [0] * terms, [[mpz(1)] * terms] + [[mpz(0)] * terms] * (length - 1)
    for offset in offsets:
        first = int((offset - 1) * unit)
        constants, slopes = list(range(first, first - unit * terms, -unit)), columns
        if offset.denominator == 1 and 0 < offset <= terms:  # Here the factor is ε itself.
            k = int(offset) - 1
            zeros[k], constants[k] = zeros[k] + 1, 1
            slopes = [[*column[:k], 0, *column[k + 1 :]] for column in columns]
        products = [map(mul, column, constants) for column in columns]
        sums = (map(add, own, lower) for own, lower in zip(products[1:], slopes, strict=False))
        columns = list(map(list, [products[0], *sums]))
    return zip(zeros, *columns, strict=True)


def _times_quotient(series: list[mpfr], numerator: list[mpz], denominator: list[mpz]) -> list[mpfr]:
    result: list[mpfr] = []
    for j, term in enumerate(series):
        total = term * numerator[0]
        for i in range(j):
            total += series[i] * numerator[j - i] - result[i] * denominator[j - i]
        result.append(total / denominator[0])
    return result
