"""The series of Wilks' Λ under shifted means: ₁F₁(c; c + h; X), of a matrix argument X.

Its term of degree d is a sum over the partitions of d, but that sum is never formed. A recurrence
gives the term in r · 2^r steps at rank r, whether or not some eigenvalues are equal. docs/power.md
derives it.
"""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from operator import itemgetter, mul
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt._common import limits
from precise_lrt._common.numbers.formatting import decimal_text
from precise_lrt._common.numbers.precision import working
from precise_lrt._errors import ParameterError
from precise_lrt._math.noncentral.series import Advance, Arithmetic, Series, log_rising


def largest_sum(rank: int) -> int:
    """The limit on the trace of a noncentrality matrix of this rank."""
    return limits.MAX_NONCENTRALITY // (rank << (rank - 1))


def mean_series(
    unit: Fraction, p: int, error: Fraction, hypothesis: Fraction, eigenvalues: Sequence[mpq]
) -> Series | None:
    """The series for these eigenvalues of the noncentrality matrix, or None if all are 0."""
    if min(eigenvalues) < 0:
        raise ParameterError(
            f"a noncentrality matrix has no negative eigenvalue, and one here is "
            f"{decimal_text(min(eigenvalues), 3)}; if that is rounding, leave it out"
        )
    positive = [value for value in eigenvalues if value]
    if (rank := len(positive)) > (most := min(p, math.ceil(hypothesis))):
        raise ParameterError(
            f"with p = {p} and df_hypothesis = {hypothesis}, at most {most} eigenvalues can "
            f"differ from 0, not {rank}"
        )
    if rank > limits.MAX_RANK:
        raise ParameterError(f"at most {limits.MAX_RANK} eigenvalues may differ from 0, not {rank}")
    if rank and sum(positive) > largest_sum(rank):
        raise ParameterError(
            f"at rank {rank} the eigenvalues may add up to at most {largest_sum(rank):,}, "
            f"not {decimal_text(sum(positive), 6)}"
        )
    e = mpq(unit)
    kind = _RankOne if rank == 1 else _AnyRank
    return kind(e, e * mpq(error + hypothesis), [e * x for x in positive]) if rank else None


class _Confluent:
    def __init__(self, unit: mpq, top: mpq, x: Sequence[mpq]) -> None:
        self._unit, self._top, self._rank, self._trace = unit, top, len(x), sum(x)
        self.pole = top - unit * (len(x) - 1)
        # Every term but the first is the law of a sum that includes an exponential variable of rate
        # c.
        self.density_rate = top
        with working(128):
            self.log_total = mpfr(self._trace)

    def log_remainder(self, h: mpfr, terms: int) -> mpfr:
        """Bound the remainder. The term of degree d is a Poisson weight times d ratios y/(y + h).

        Those ratios are averaged over the partitions of d.
        """
        degree = terms + 1
        with working(80 + h.precision):
            if h >= 0:
                # The largest y are those of a partition with one row.
                ratio, log = 1, log_rising(self._top, degree) - log_rising(self._top + h, degree)
            else:
                # The smallest are those of a partition that fills its columns.
                columns, spare = divmod(degree, self._rank)
                ratio = (self.pole + columns) / (self.pole + columns + h)
                log = log_rising(self.pole, columns) - log_rising(self.pole + h, columns)
                log = self._rank * log + spare * gmpy2.log(ratio)
            falls_by = ratio * self._trace / (degree + 1)
            if falls_by >= 1:
                return mpfr("inf")
            log += degree * gmpy2.log(self._trace) - log_rising(1, degree)
            return log - gmpy2.log1p(-falls_by)


class _RankOne(_Confluent):
    """Kummer's function: a Poisson mixture."""

    width = 2

    def start(self, h: Any, kind: Arithmetic, first: Any) -> tuple[list[Any], Advance]:
        x, above = kind.real(self._trace), kind.real(self._top - 1)
        below = kind.varying(self._top - 1 + h)

        def advance(state: list[Any], degrees: range) -> list[Any]:
            total, term = state
            for d in degrees:
                term *= x * (above + d) / d / (below + d)
                total += term
            return [total, term]

        return [first, first], advance


class _Row(NamedTuple):
    """One equation of the recurrence: (d + order · b) Y[place] = Σ coefficients · Y[sources].

    The constant b depends on the order of the derivative.
    """

    place: int
    order: int
    sources: "itemgetter[Any]"
    coefficients: list[Any]


class _AnyRank(_Confluent):
    """The state holds a mixed derivative of F for each distinct subset of the eigenvalues."""

    def __init__(self, unit: mpq, top: mpq, x: Sequence[mpq]) -> None:
        super().__init__(unit, top, x)
        counts = Counter(x)
        subsets = sorted(product(*(range(count + 1) for count in counts.values())), key=sum)
        places = {subset: place for place, subset in enumerate(subsets, 1)}
        self._rows = []
        for subset, place in places.items():
            order = sum(subset)
            links = {place: sum(map(mul, subset, counts))}
            for i, (value, count) in enumerate(counts.items()):
                taken = subset[i]
                for step, weight in ((1, (count - taken) * value), (-1, taken * self._less(order))):
                    if weight:
                        links[places[(*subset[:i], taken + step, *subset[i + 1 :])]] = weight
            self._rows.append(_Row(place, order, itemgetter(*links), list(links.values())))
        self.width = sum(len(row.coefficients) for row in self._rows)

    def _less(self, order: int) -> mpq:
        return self._top - self._unit * (order - 1)

    def start(self, h: Any, kind: Arithmetic, first: Any) -> tuple[list[Any], Advance]:
        rows = [(*row[:3], list(map(kind.real, row.coefficients))) for row in self._rows]
        shifts = [kind.varying(n * (self._less(n) + h)) for n in range(1, self._rank + 1)]

        def advance(state: list[Any], degrees: range) -> list[Any]:
            for d in degrees:
                divisors = [d, *(shift + d for shift in shifts)]
                # Update in place by increasing order, so that the lower derivatives already have
                # the new degree.
                for place, order, sources, coefficients in rows if d else rows[1:]:
                    state[place] = sum(map(mul, coefficients, sources(state))) / divisors[order]
                state[0] += state[1]
            return state

        return advance([0 * first, first] + [0 * first] * (len(rows) - 1), range(1)), advance
