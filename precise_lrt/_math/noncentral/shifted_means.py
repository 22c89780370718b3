"""The series of Wilks' Λ under shifted means: ₁F₁(c; c + h; X), of a matrix argument X.

Its term of degree d is a sum over the partitions of d, but that sum is never formed. A recurrence
gives the term in r · 2^r steps at rank r, whether or not some eigenvalues are equal. docs/power.md
derives it.
"""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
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
from precise_lrt._math.noncentral.series import PAST_LIMIT, Advance, Arithmetic, Series, log_rising

#: How many of each distinct eigenvalue a subset holds.
Subset = tuple[int, ...]
#: A `_Row` with names for its places: the unknown, the order, each source's coefficient, the slope.
Equation = tuple[Hashable, int, dict[Any, Any], Any]
PLAIN = -1


def require_short(rank: int, size: mpq, what: str) -> None:
    """Raise if the series is past its limit. `size` is about twice the number of its terms."""
    if rank > limits.MAX_RANK:
        raise ParameterError(
            f"at most {limits.MAX_RANK} eigenvalues may differ from 0, not {rank}{PAST_LIMIT}"
        )
    if size > (most := limits.MAX_NONCENTRALITY // (rank << (rank - 1))):
        raise ParameterError(
            f"at rank {rank}, {what} at most {most:,}, not {decimal_text(size, 6)}{PAST_LIMIT}"
        )


def mean_series(unit: Fraction, df_total: Fraction, eigenvalues: Sequence[mpq]) -> Series | None:
    """The series for these eigenvalues of the noncentrality matrix, or None if all are 0."""
    if not (positive := [value for value in eigenvalues if value]):
        return None
    require_short(len(positive), sum(positive), "the eigenvalues may add up to")
    kind, e = _RankOne if len(positive) == 1 else AnyRank, mpq(unit)
    return kind(e, e * mpq(df_total), [e * x for x in positive])


class _Confluent:
    def __init__(self, unit: mpq, top: mpq, x: Sequence[mpq]) -> None:
        self._unit, self._top, self._rank, self._trace = unit, top, len(x), sum(x)
        self.pole = top - unit * (len(x) - 1)
        # Every term but the first is the law of a sum that includes an exponential variable of rate
        # c.
        self.density_rate = top
        with working(128):
            self.log_total = mpfr(self._trace)

    def _log_weight(self, degree: int) -> tuple[mpfr, mpfr]:
        """A bound on the weight of a degree, and on the ratio of each later bound to the last."""
        return degree * gmpy2.log(self._trace) - log_rising(1, degree), self._trace / (degree + 1)

    def log_remainder(self, h: mpfr, terms: int) -> mpfr:
        """Bound the remainder. The term of degree d is a weight times d ratios y/(y + h).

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
            weight, falls_by = self._log_weight(degree)
            if ratio * falls_by >= 1:
                return mpfr("inf")
            return log + weight - gmpy2.log1p(-ratio * falls_by)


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

    The constant b depends on the order of the derivative. With the order PLAIN, the left side is
    just Y[place]. The first coefficient gains h times the slope.
    """

    place: int
    order: int
    sources: "itemgetter[Any]"
    coefficients: list[Any]
    slope: Any = 0


class AnyRank(_Confluent):
    """The state holds a mixed derivative of F for each distinct subset of the eigenvalues."""

    def __init__(self, unit: mpq, top: mpq, x: Sequence[mpq]) -> None:
        super().__init__(unit, top, x)
        counts, equations = Counter(x), list[Equation]()
        for own in sorted(product(*(range(count + 1) for count in counts.values())), key=sum):
            above, below = {}, []
            for i, (value, count) in enumerate(counts.items()):
                if own[i] < count:
                    above[(*own[:i], own[i] + 1, *own[i + 1 :])] = (count - own[i]) * value
                if own[i]:
                    below.append(((*own[:i], own[i] - 1, *own[i + 1 :]), own[i], value))
            equations += self._equations(own, above, below)
        places = {equation[0]: place for place, equation in enumerate(equations, 1)}
        self._rows = [
            _Row(places[unknown], n, itemgetter(*map(places.get, links)), [*links.values()], slope)
            for unknown, n, links, slope in equations
        ]
        self.width = sum(len(row.coefficients) for row in self._rows)

    def _equations(
        self, own: Subset, above: dict[Subset, mpq], below: list[tuple[Subset, int, mpq]]
    ) -> Iterator[Equation]:
        """The equations for one subset.

        `above` has each subset with one more eigenvalue, and the sum of those that could be added.
        `below` has each with one less, how many could be taken away, and their value.
        """
        lower = {less: count * self._less(sum(own)) for less, count, _ in below}
        yield own, sum(own), {own: sum(k * x for _, k, x in below)} | above | lower, 0

    def _less(self, order: int) -> mpq:
        return self._top - self._unit * (order - 1)

    def start(self, h: Any, kind: Arithmetic, first: Any) -> tuple[list[Any], Advance]:
        rows = [(*row[:3], list(map(kind.real, row.coefficients))) for row in self._rows]
        for row, (*_, coefficients) in zip(self._rows, rows, strict=True):
            if row.slope:
                coefficients[0] = kind.varying(row.coefficients[0] + row.slope * h)
        shifts = [kind.varying(n * (self._less(n) + h)) for n in range(1, self._rank + 1)]

        def advance(state: list[Any], degrees: range) -> list[Any]:
            for d in degrees:
                divisors = [d, *(shift + d for shift in shifts), 1]
                # Update in place by increasing order, so that the lower derivatives already have
                # the new degree.
                for place, order, sources, coefficients in rows if d else rows[1:]:
                    state[place] = sum(map(mul, coefficients, sources(state))) / divisors[order]
                state[0] += state[1]
            return state

        return advance([0 * first, first] + [0 * first] * (len(rows) - 1), range(1)), advance


_AnyRank = AnyRank  # The name in released pickles.
