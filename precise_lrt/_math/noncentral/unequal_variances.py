"""The series of Mauchly's W under any covariance matrix.

With b = eν, β = b + h and x_i = 1 − λ_min/λ_i, F_k = c_k (pb)_k/(pβ)_k, where c_k is the
coefficient of z^k in Π(1 − x_i z)^−β.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import repeat
from operator import add, mul
from typing import Any

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt._common import limits
from precise_lrt._common.numbers.formatting import decimal_text
from precise_lrt._common.numbers.precision import working
from precise_lrt._errors import ParameterError
from precise_lrt._math.noncentral.binomials import (
    counts_of,
    gauss_series,
    log_coefficient,
    log_total,
)
from precise_lrt._math.noncentral.series import PAST_LIMIT, Advance, Arithmetic, Series, log_rising

# Each term falls by a fraction of at least λ_min/λ_max, so 50 · λ_max/λ_min terms give 20 digits.
_TAIL_PER_RATIO = 50


def variance_series(
    unit: Fraction, p: int, df: Fraction, eigenvalues: Sequence[mpq]
) -> Series | None:
    """The series for these eigenvalues of Σ, or None if all are equal."""
    ratios = [value / min(eigenvalues) for value in eigenvalues]
    b = mpq(unit * df)
    terms = b * (sum(ratios) - p) + _TAIL_PER_RATIO * max(ratios)
    if (work := terms * (len(set(ratios)) - 1)) > limits.MAX_SPHERICITY_WORK:
        raise ParameterError(
            f"the eigenvalues are too unequal for this sample size: their ratio of "
            f"{decimal_text(max(ratios), 4)} gives the series a size of {decimal_text(work, 3)}, "
            f"and the limit is {limits.MAX_SPHERICITY_WORK:,}{PAST_LIMIT}"
        )
    kind = _TwoValues if len(set(ratios)) == 2 else _Dirichlet
    return kind(b, p, [1 - 1 / ratio for ratio in ratios if ratio > 1]) if work else None


class _Dirichlet:
    def __init__(self, b: mpq, p: int, x: Sequence[mpq]) -> None:
        self._p, self._counts = p, counts_of(x)
        self.pole = self.density_rate = b
        self.width = 2 * len(self._counts) + 3
        self.log_total = log_total(self._counts, b)

    def start(self, h: Any, kind: Arithmetic, first: Any) -> tuple[list[Any], Advance]:
        x = [kind.real(value) for value, _ in self._counts]
        repeats = [(i, count - 1) for i, (_, count) in enumerate(self._counts) if count > 1]
        beta, above = kind.varying(self.pole + h), kind.real(self._p * self.pole - 1)
        below = kind.varying(self._p * (self.pole + h) - 1)

        def advance(state: list[Any], degrees: range) -> list[Any]:
            # Newton's identities, with one running sum Σ_j x_i^j c_(k−j) for each x_i.
            total, c, *sums = state
            ratio = 1
            for k in degrees:
                sums = list(map(mul, map(add, sums, repeat(c)), x))
                c = sum(sums)
                for i, count in repeats:
                    c += count * sums[i]
                c *= beta / k
                ratio *= (above + k) / (below + k)
                total += c * ratio
            return [total, *(entry * ratio for entry in (c, *sums))]

        return [first, first] + [0 * first] * len(x), advance

    def log_remainder(self, h: mpfr, terms: int) -> mpfr:
        with working(128 + h.precision):
            own = self._chernoff(h, terms + 1)
            # Each term is a mean of a convex function, over a Dirichlet law that narrows with h.
            return min(own, self._chernoff(mpfr(0), terms + 1)) if h > 0 else own

    def _chernoff(self, h: mpfr, degree: int) -> mpfr:
        beta, above = self.pole + h, self._p * self.pole
        log, falls_by = log_coefficient(self._counts, beta, degree)
        falls_by *= max((above + degree) / (self._p * beta + degree), 1)
        if not falls_by < 1:
            return mpfr("inf")
        log += log_rising(above, degree) - log_rising(self._p * beta, degree)
        return log - gmpy2.log1p(-falls_by)


class _TwoValues(_Dirichlet):
    """With two different eigenvalues, as in compound symmetry, it is Gauss's series."""

    def start(self, h: Any, kind: Arithmetic, first: Any) -> tuple[list[Any], Advance]:
        ((x, count),), beta = self._counts, self.pole + h
        return gauss_series(self._p * self.pole, count * beta, self._p * beta, x, kind, first)
