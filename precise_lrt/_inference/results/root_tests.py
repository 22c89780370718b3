"""The other three MANOVA tests, from the exact sums of squares of a linear hypothesis."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import mpmath
from gmpy2 import mpq

from precise_lrt._common import limits
from precise_lrt._common.numbers.formatting import decimal_text
from precise_lrt._common.numbers.precision import result_bits, to_mpf
from precise_lrt._errors import DataError, FitError
from precise_lrt._inference.results.dimensions import Dimension, dimensions_of
from precise_lrt._inference.results.interval import MAHALANOBIS, NONCENTRALITY, SQUARED_CORRELATION
from precise_lrt._inference.results.provable import Observed, Provable, unless_older
from precise_lrt._inference.results.result import (
    Freedom,
    LRTResult,
    df_value,
    figure_texts,
    report_text,
    usual_f_lines,
)
from precise_lrt._math.algebra import eigenvalues, matrices
from precise_lrt._math.algebra.matrices import Matrix, width_of
from precise_lrt._math.algebra.resolution import resolved
from precise_lrt._math.exact import exact
from precise_lrt._math.laws.law import Law
from precise_lrt._math.laws.linear_model import plain_wilks
from precise_lrt._math.laws.parameters import linear_dimensions
from precise_lrt._math.laws.root_law import ROOT_STATISTICS, RootLaw, TailPastLimitError
from precise_lrt._math.roots.laws import root_law

ROOT_FIELDS = ("statistic", "pvalue", "f", "f_df1", "f_df2", "approximate_pvalue")
# Guard bits for the sensitivity of a p-value to the statistic.
_GUARD = 96


@dataclass(frozen=True, repr=False)
class RootTest(Provable):
    """The test of a linear hypothesis by Pillai's, the Hotelling-Lawley or Roy's statistic.

    Attributes
    ----------
    law : RootLaw
        The null law of the statistic.
    statistic, pvalue : mpmath.mpf
        The statistic as R prints it, and its exact p-value.
    is_upper_bound : bool
        Whether the p-value is too small to be computed. `pvalue` is then the bound 1e-1000.
    dps : int
        The number of right digits.
    f, f_df1, f_df2, approximate_pvalue
        The F approximation that R prints, or None where it has none. Roy's is only a bound.

    Examples
    --------
    >>> test = lrt.equal_means_test("examples/iris.csv", groups="Species").pillai
    >>> f"V = {test.statistic:.4f}, p = {test.pvalue:.3g}, by F {test.approximate_pvalue:.3g}"
    'V = 1.1919, p = 5.49e-54, by F 9.74e-53'
    """

    law: RootLaw
    statistic: mpmath.mpf
    pvalue: mpmath.mpf
    is_upper_bound: bool
    dps: int
    f: mpmath.mpf | None = None
    f_df1: Freedom | None = None
    f_df2: Freedom | None = None
    approximate_pvalue: mpmath.mpf | None = None

    def to_dict(self) -> dict[str, Any]:
        """The test as the command prints it in JSON."""
        return root_record(self, self.dps)

    def __repr__(self) -> str:
        full, short = root_record(self, self.dps), root_record(self, min(self.dps, 6))
        lines = {"law": repr(self.law), "statistic": full["statistic"]}
        lines["exact p-value"] = full["pvalue"]
        return report_text(
            f"Test by {ROOT_STATISTICS[self.law.name]}", lines | usual_f_lines(short)
        )


def root_record(test: RootTest, digits: int) -> dict[str, Any]:
    """The test as a record for JSON. A bound is written so that it cannot be read as a value."""
    record = figure_texts(test, ROOT_FIELDS, digits)
    if test.is_upper_bound:
        record |= {"pvalue": f"<1e-{limits.MIN_ROOT_TAIL_EXPONENT}", "is_upper_bound": True}
    return record


class Sums(NamedTuple):
    error: Matrix
    #: E + H.
    total: Matrix
    df_error: Any
    df_hypothesis: Any

    @property
    def hypothesis(self) -> Matrix:
        return matrices.total([self.total, matrices.times(self.error, -1)])


class TwoBlocks(NamedTuple):
    """The sums of squares of two sets of variables. The second set has `second` variables."""

    within: Matrix
    second: int
    df: Any

    def regression(self, width: int) -> Sums:
        """The test that the first set does not depend on the second, which has the same Λ."""
        size, count = len(self.within), self.second * width
        order = [*range(size - count, size), *range(size - count)]
        error = matrices.eliminate(matrices.submatrix(self.within, order), count)
        total = matrices.block(self.within, 0, size - count)
        return Sums(error, total, self.df - self.second, self.second)


@dataclass(frozen=True, repr=False)
class WilksResult(LRTResult):
    """The result of Wilks' test, with the other three MANOVA tests of the same hypothesis.

    It has all the attributes of an `LRTResult`. The other tests and the `dimensions` are computed
    when they are first used.

    Examples
    --------
    >>> result = lrt.equal_means_test("examples/iris.csv", groups="Species")
    >>> f"{result.roy.statistic:.4f}"
    '32.1919'
    """

    _sums: Sums | TwoBlocks | None = field(default=None, compare=False, kw_only=True)

    @cached_property
    def pillai(self) -> RootTest:
        """The test by Pillai's trace."""
        return self._root_test("pillai")

    @cached_property
    def hotelling_lawley(self) -> RootTest:
        """The test by the Hotelling-Lawley trace."""
        return self._root_test("hotelling_lawley")

    @cached_property
    def roy(self) -> RootTest:
        """The test by Roy's largest root."""
        return self._root_test("roy")

    @cached_property
    def dimensions(self) -> tuple[Dimension, ...]:
        """The canonical correlations in decreasing order, with their sequential tests."""
        sums, field = self._regression, self.law.field
        p, q = len(sums.error) // width_of(field), sums.df_hypothesis

        def law_after(k: int) -> Law:
            return plain_wilks(p=p - k, df_error=sums.df_error, df_hypothesis=q - k, field=field)

        return dimensions_of(sums.error, sums.hypothesis, min(p, math.ceil(q)), law_after, self.dps)

    def _effect(self) -> tuple[tuple[int, Any, Any], str, mpq]:
        if isinstance(sums := self._sums, TwoBlocks):
            first = len(sums.within) // width_of(self.law.field) - sums.second
            return (first, sums.df - sums.second, sums.second), SQUARED_CORRELATION, mpq(sums.df)
        return linear_dimensions(self.law.parameters), NONCENTRALITY, mpq(1)

    @cached_property
    def _regression(self) -> Sums:
        sums = unless_older(self._sums)
        return sums if isinstance(sums, Sums) else sums.regression(width_of(self.law.field))

    def _root_statistic(self, name: str) -> tuple[RootLaw, mpq]:
        error, _, df_error, df_hypothesis = self._regression
        p = len(error) // width_of(self.law.field)
        law = root_law(name, p, df_error, df_hypothesis, self.law.field)
        return law, _statistic(law, self._regression, result_bits(self.dps) + _GUARD)

    def _root_test(self, name: str) -> RootTest:
        law, value = self._root_statistic(name)
        error = _distance(law, value) / 2 ** (result_bits(self.dps) + _GUARD - 1)
        own = Observed(law, value, error, self.dps)
        # With one root it is Wilks' test, whose proof has no limit on the tail.
        return replace(
            _test(law, value, self.dps), _observed=self._observed if law.roots == 1 else own
        )


@dataclass(frozen=True, repr=False)
class HotellingResult(WilksResult):
    """The result of Hotelling's test. It has all the attributes of a `WilksResult`.

    Examples
    --------
    >>> result = lrt.hotelling_test([[6, 9], [10, 6], [8, 3]], mean=[9, 5])
    >>> f"{result.t_squared:.4f}"
    '0.7778'
    """

    #: The noncentrality over the squared Mahalanobis distance. Older pickles do not hold it.
    _weight: mpq | None = field(default=None, compare=False, kw_only=True)

    def _effect(self) -> tuple[tuple[int, Any, Any], str, mpq]:
        weight = self._weight or 1 / sum(1 / mpq(size) for size in self.sizes)
        return linear_dimensions(self.law.parameters), MAHALANOBIS, weight

    @cached_property
    def t_squared(self) -> mpmath.mpf:
        """Hotelling's T², which is df_error times the Hotelling-Lawley trace."""
        trace = self._root_statistic("hotelling_lawley")[1]
        return to_mpf(self._regression.df_error * trace, result_bits(self.dps))

    def _statistics(self) -> dict[str, mpmath.mpf]:
        return {"T²": self.t_squared} | super()._statistics()

    def to_dict(self) -> dict[str, Any]:
        """The result as the command prints it in JSON."""
        return super().to_dict() | {"t_squared": decimal_text(self.t_squared, self.dps)}


def with_root_tests(result: LRTResult, sums: Sums | TwoBlocks) -> WilksResult:
    return WilksResult(**vars(result), _sums=sums)


def _distance(law: RootLaw, value: mpq) -> mpq:
    """The distance from where the tail is steep: 0, and for Pillai's trace every whole number."""
    return abs(value - round(value) if law.name == "pillai" else value)


def _statistic(law: RootLaw, sums: Sums, bits: int) -> mpq:
    """The statistic, with an error of at most 2^−bits of its `_distance`."""
    hypothesis = sums.hypothesis
    is_pillai, width = law.name == "pillai", width_of(law.field)
    pair = sums.total if is_pillai else sums.error, hypothesis
    if not any(map(any, hypothesis)):
        return mpq(0)

    def approximate(accuracy: int) -> mpq:
        if law.name == "roy":
            return eigenvalues.largest_eigenvalues(*pair, 1, accuracy)[0]
        return eigenvalues.trace_of_quotient(*pair, accuracy) / width

    value = resolved(
        ROOT_STATISTICS[law.name],
        approximate,
        bits,
        lambda: eigenvalues.exact_trace_of_quotient(*pair) / width if is_pillai else None,
        partial(_distance, law),
    )
    if is_pillai and value >= law.roots:
        raise DataError(
            f"Pillai's trace is not below {law.roots}, so the hypothesis matrix has a higher rank "
            "than df_hypothesis allows"
        )
    return value


def _test(law: RootLaw, statistic: mpq, dps: int) -> RootTest:
    from precise_lrt._math.roots.usual_f import usual_f  # A law alone starts sooner.

    bits, is_bound = result_bits(dps), False
    try:
        usual = usual_f(law)
        classical = {
            "f": to_mpf(usual.of(statistic), bits),
            "f_df1": df_value(usual.df1, bits),
            "f_df2": df_value(usual.df2, bits),
            "approximate_pvalue": usual.pvalue(statistic, dps),
        }
    except FitError:
        classical = {}
    try:
        # With one root the F is exact, however small its tail.
        is_f_test = law.roots == 1
        pvalue = classical["approximate_pvalue"] if is_f_test else exact(law, dps).sf(statistic)
    except TailPastLimitError:
        pvalue, is_bound = to_mpf(mpq(1, 10**limits.MIN_ROOT_TAIL_EXPONENT), bits), True
    return RootTest(law, to_mpf(statistic, bits), pvalue, is_bound, dps, **classical)
