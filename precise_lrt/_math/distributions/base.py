"""The interface that every distribution has."""

from __future__ import annotations

import warnings
from abc import ABC, abstractmethod
from functools import partial
from typing import Any, TypeAlias

import gmpy2
import mpmath
from gmpy2 import mpfr, mpq

from precise_lrt._common import limits
from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number, Numbers, UnitValue
from precise_lrt._common.numbers.formatting import decimal_text
from precise_lrt._common.numbers.pointwise import Decorator, pointwise
from precise_lrt._common.numbers.precision import (
    Scaled,
    result_bits,
    size_bits,
    to_mpf,
    working,
)
from precise_lrt._common.numbers.printing import printable
from precise_lrt._errors import FitError, NotADistributionWarning, ParameterError, PrecisionError
from precise_lrt._math.distributions.points import (
    checked_point,
    for_each_value,
    is_finite_point,
)
from precise_lrt._math.laws.law import AnyLaw, checked_law
from precise_lrt._math.numerics.contour import Function
from precise_lrt._math.numerics.transform import LaplaceTransform, characteristic_function

# Guard bits for the sensitivity of a tail to its argument. Those for the size of w itself are added
# to them.
_ARGUMENT_GUARD = 192
Values: TypeAlias = mpmath.mpf | list[mpmath.mpf]
_pointwise: Decorator[mpmath.mpf, list[mpmath.mpf]] = pointwise(
    shared.POINTS, shared.VALUES, shared.DIGITS
)


class Distribution(ABC):
    """A distribution of W = −log Λ whose every result has `dps` right significant digits.

    It is made by `exact`, `non_null` or an approximation. Each function of a point or a level also
    takes a sequence, and then returns a list. It pickles, and threads may share it.

    For a `RootLaw` it is the distribution of the statistic itself, which then stands for both W and
    Λ below. Its large values reject, so `pvalue` is `sf` and `critical_value` is `isf`.

    Attributes
    ----------
    name : str
        The kind of distribution, in words.
    law : Law, RootLaw or None
        The law whose distribution it is, or which it approximates.
    is_exact : bool
        Whether it is that law's exact null distribution.
    notes : tuple of str
        Remarks on the fit, such as that some weights are negative.
    is_distribution : bool or None
        False if the density is negative somewhere; None if it has negative weights, and may be.

    Examples
    --------
    >>> oracle = lrt.exact(lrt.sphericity(p=3, n=10))
    >>> f"{oracle.sf(1):.6f}"
    '0.175321'
    >>> [f"{w:.4f}" for w in oracle.isf(["0.05", "0.01"])]
    ['1.4454', '1.9734']
    """

    name: str
    law: AnyLaw | None = None
    is_exact = False
    notes: tuple[str, ...] = ()
    is_distribution: bool | None = True

    _transform: LaplaceTransform
    #: The upper end of the support.
    _largest: Any = float("inf")
    #: The effect, if `non_null` made it.
    _eigenvalues: tuple[mpq, ...] | None = None

    def __init__(self, dps: int) -> None:
        self._dps = arguments.digits(dps)
        self._bits = result_bits(self._dps)

    @property
    def dps(self) -> int:
        """The number of right significant digits of each result."""
        return self._dps

    @property
    def parameters(self) -> dict[str, Any]:
        """The weights, shapes and rates that define it."""
        return {}

    @abstractmethod
    def _values(self, function: Function, points: list[mpq], bits: int) -> list[Scaled]:
        """The density or a tail at finite points, each to `bits` bits."""

    @abstractmethod
    def _solve(self, level: UnitValue, upper: bool, bits: int) -> mpfr:
        """The w at which a tail equals a level in [0, ½]."""

    @abstractmethod
    def _moments(self, order: int, bits: int) -> list[mpfr]:
        """The raw moments from order 0."""

    @property
    @abstractmethod
    def _decay(self) -> mpq:
        """The exponent d with which the characteristic function falls: |Φ(t)| ~ t^−d."""

    @_pointwise
    def pdf(self, w: Number | Numbers) -> Values:
        """The density of W."""
        return for_each_value(w, lambda ws: self._at(Function.PDF, [checked_point(w) for w in ws]))

    @_pointwise
    def cdf(self, w: Number | Numbers) -> Values:
        """P(W ≤ w)."""
        return for_each_value(w, lambda ws: self._at(Function.CDF, [checked_point(w) for w in ws]))

    @_pointwise
    def sf(self, w: Number | Numbers) -> Values:
        """P(W > w): the p-value of an observed w."""
        return for_each_value(w, lambda ws: self._at(Function.SF, [checked_point(w) for w in ws]))

    @_pointwise
    def logsf(self, w: Number | Numbers) -> Values:
        """log P(W > w), with all its digits also where it is close to 0."""
        return for_each_value(w, partial(self._logs, Function.SF))

    @_pointwise
    def logcdf(self, w: Number | Numbers) -> Values:
        """log P(W ≤ w), with all its digits also where it is close to 0."""
        return for_each_value(w, partial(self._logs, Function.CDF))

    @_pointwise
    def logpdf(self, w: Number | Numbers) -> Values:
        """The logarithm of the density of W."""
        return for_each_value(w, lambda ws: [self._logpdf(checked_point(w)) for w in ws])

    @_pointwise
    def pvalue(self, statistic: Number | Numbers) -> Values:
        """P(Λ ≤ statistic)."""
        return for_each_value(
            statistic, lambda xs: self._at(Function.SF, [self._w_of(x) for x in xs])
        )

    @_pointwise
    def ppf(self, q: Number | Numbers) -> Values:
        """The w with P(W ≤ w) = q."""
        return for_each_value(q, lambda qs: [self._rounded_quantile(q, False) for q in qs])

    @_pointwise
    def isf(self, q: Number | Numbers) -> Values:
        """The w with P(W > w) = q."""
        return for_each_value(q, lambda qs: [self._rounded_quantile(q, True) for q in qs])

    @_pointwise
    def critical_value(self, alpha: Number | Numbers) -> Values:
        """The Λ at or below which a test of level alpha rejects."""
        return for_each_value(alpha, lambda alphas: [self._critical(alpha)[0] for alpha in alphas])

    @pointwise(shared.POINTS, shared.DIGITS)
    def cf(self, t: Number | Numbers) -> mpmath.mpc | list[mpmath.mpc]:
        """The characteristic function E[exp(itW)].

        Returns
        -------
        mpmath.mpc or list
            Each part has `dps` right digits.
        """
        with working(53):
            return for_each_value(t, lambda ts: [self._cf(arguments.rational(t, "t")) for t in ts])

    @documented(shared.POINTS)
    def moment(self, order: int) -> mpmath.mpf:
        """E[W^order].

        Returns
        -------
        mpmath.mpf
            With `dps` right digits.
        """
        order = arguments.whole(order, "order", 0, 2 * limits.MAX_MOMENTS)
        with working(53):
            return to_mpf(self._moments(order, self._bits)[order], self._bits)

    def mean(self) -> mpmath.mpf:
        """E[W]."""
        return self.moment(1)

    def var(self) -> mpmath.mpf:
        """The variance of W."""
        return to_mpf(self._variance(), self._bits)

    def std(self) -> mpmath.mpf:
        """The standard deviation of W."""
        if (variance := self._variance()) < 0:
            raise FitError(f"the {self.name} is not a distribution: its variance is below 0")
        with working(self._bits + 16):
            return to_mpf(gmpy2.sqrt(variance), self._bits)

    def median(self) -> mpmath.mpf:
        """The w that halves the distribution."""
        return self.ppf("0.5")

    def support(self) -> tuple[mpmath.mpf, mpmath.mpf]:
        """The ends of the range of W."""
        return to_mpf(0, self._bits), to_mpf(self._largest, self._bits)

    def _variance(self) -> mpfr:
        extra = 64
        while True:
            with working(53):
                _, first, second = self._moments(2, self._bits + extra)
            with working(self._bits + extra):
                variance = second - first * first
                if abs(variance) > gmpy2.div_2exp(abs(second), extra):
                    return variance
            extra *= 2

    def _public_values(self, *values: mpq) -> tuple[Any, ...]:
        """Parameters as users see them: all `Fraction` or all mpf, since the two do not compare."""
        # Fitted values are binary fractions of over 128 bits.
        if all(x.denominator < 1 << 64 and abs(x.numerator) < 1 << 96 for x in values):
            return tuple(map(arguments.as_fraction, values))
        return tuple(to_mpf(x, self._bits) for x in values)

    def _cf(self, t: mpq) -> mpmath.mpc:
        return characteristic_function(self._transform, t, self._bits)

    def _w_of(self, statistic: Number) -> mpq | float:
        value = UnitValue(statistic, "statistic")
        if value.is_zero:
            return float("inf")
        # The relative error of a tail is about its rate times the error of w, and larger where a
        # signed tail crosses 0.
        rate = getattr(self._transform, "first_rate", None) or 1
        guard = _ARGUMENT_GUARD + size_bits(rate) + min(value.length, 4 * self._bits)
        return checked_point(-mpq(value.log(self._bits + guard)))

    def _scaled_at(self, function: Function, points: list[mpq | float]) -> list[Scaled]:
        finite = iter(values_of(self, function, list(filter(is_finite_point, points)), self._bits))
        with working(53):
            return [
                next(finite) if is_finite_point(w) else function.outside_support(is_above=w > 0)
                for w in points
            ]

    def _at(self, function: Function, points: list[mpq | float]) -> list[mpmath.mpf]:
        results = [to_mpf(value, self._bits) for value in self._scaled_at(function, points)]
        if not self.is_distribution:
            for value in results:
                if value < 0 or (value > 1 and function is not Function.PDF):
                    warnings.warn(
                        f"the {self.name} is not a distribution: its {function.value} here is "
                        f"{'below 0' if value < 0 else 'above 1'}",
                        NotADistributionWarning,
                        stacklevel=5,
                    )
        return results

    def _magnitudes(self, function: Function, values: list[Scaled], bits: int) -> list[mpfr]:
        if any(value.factor < 0 for value in values):
            raise FitError(
                f"the {self.name} is not a distribution: its {function.value} here is below 0"
            )
        logs = []
        for value in values:
            with working(bits + size_bits(value.log)):
                logs.append(value.magnitude())
        return logs

    def _logs(self, tail: Function, ws: list[Number]) -> list[mpmath.mpf]:
        points = [checked_point(w) for w in ws]
        logs = self._magnitudes(tail, self._scaled_at(tail, points), self._bits)
        near_one = [k for k, log in enumerate(logs) if log > -0.5]
        other = Function.CDF if tail is Function.SF else Function.SF
        complements = self._scaled_at(other, [points[k] for k in near_one])
        with working(self._bits + 64):
            for k, small in zip(near_one, complements, strict=True):
                tiny = small.magnitude() < -self._bits
                logs[k] = small.times(-1) if tiny else gmpy2.log1p(-small.plain())
        return [to_mpf(log, self._bits) for log in logs]

    def _logpdf(self, point: mpq | float) -> mpmath.mpf:
        """The log density. Where the density is near 1, it is computed with extra bits."""
        if not is_finite_point(point):
            return to_mpf(mpfr("-inf"), self._bits)
        for extra in (8, 64, self._bits + 64):
            bits = self._bits + extra
            values = values_of(self, Function.PDF, [point], bits)
            (log,) = self._magnitudes(Function.PDF, values, bits)
            if abs(log) > mpq(1, 2**extra):
                return to_mpf(log, self._bits)
        raise PrecisionError("the density is 1 to twice the digits, so its logarithm has none")

    def _quantile(self, level: UnitValue, upper: bool, bits: int) -> mpfr:
        if level.above_half:
            level, upper = level.complement(), not upper
        try:
            with working(53):
                return self._solve(level, upper, bits)
        except PrecisionError as error:
            if self.is_distribution:
                raise
            raise FitError(
                f"the {self.name} has negative weights and no quantile could be found at this "
                "level: its tail is not that of a distribution there"
            ) from error

    def _rounded_quantile(self, q: Number, upper: bool) -> mpmath.mpf:
        return to_mpf(self._quantile(UnitValue(q, "q"), upper, self._bits), self._bits)

    def _quantile_size(self, level: UnitValue) -> int:
        """A cheap estimate of log2 of an upper quantile, which usually saves a second solve."""
        return 0

    def _critical(self, alpha: Number) -> tuple[mpmath.mpf, mpmath.mpf | None]:
        """The critical value as the statistic, and as w if the statistic is a Λ."""
        return self._critical_power(alpha, mpq(1))

    def _critical_power(self, alpha: Number, power: mpq) -> tuple[mpmath.mpf, mpmath.mpf]:
        """The critical value as Λ^power and as w. exp(−w) needs w to absolute accuracy."""
        level = UnitValue(alpha, "alpha")
        expected = 8 if level.is_zero or level.above_half else max(8, self._quantile_size(level))
        w = self._quantile(level, True, self._bits + expected)
        if gmpy2.is_infinite(w):
            return to_mpf(0, self._bits), to_mpf(w, self._bits)
        if (size := size_bits(mpq(w) * power)) > expected:
            w = self._quantile(level, True, self._bits + size)
        with working(w.precision):
            return to_mpf(Scaled(-w * power, mpfr(1)), self._bits), to_mpf(w, self._bits)

    def __repr__(self) -> str:
        subject = f" of {self.law!r}" if self.law else ""
        return f"<{self.name}{subject}, dps={self.dps}>"

    def __str__(self) -> str:
        lines = [repr(self)[1:-1]]
        for name, values in self.parameters.items():
            texts = parameter_texts(values, min(self.dps, 12))
            lines.append(f"  {name}: {texts if isinstance(texts, str) else ', '.join(texts)}")
        return printable("\n".join([*lines, *(f"  {note}" for note in self.notes)]))


def parameter_texts(values: Any, digits: int) -> str | list[str]:
    """One entry of `Distribution.parameters` as text; rationals stay exact."""
    if isinstance(values, tuple):
        return [str(parameter_texts(value, digits)) for value in values]
    if isinstance(values, mpmath.mpc):
        real, imaginary = (decimal_text(part, digits) for part in (values.real, values.imag))
        return f"{real}+{imaginary}i".replace("+-", "-")
    return decimal_text(values, digits) if hasattr(values, "_mpf_") else str(values)


# Access for the other packages. These are functions because users would take methods for public.


def values_of(
    source: Distribution, function: Function, points: list[mpq], bits: int
) -> list[Scaled]:
    # A method's rough estimates, too, must not be made in the caller's context.
    with working(53):
        return source._values(function, points, bits)


def critical_pair(source: Distribution, alpha: Number) -> tuple[mpmath.mpf, mpmath.mpf | None]:
    return source._critical(alpha)


def critical_power(source: Distribution, alpha: Number, power: mpq) -> mpmath.mpf:
    return source._critical_power(alpha, power)[0]


def w_of(source: Distribution, statistic: Number) -> mpq | float:
    """−log of a statistic, with the guard bits that a tail at it needs."""
    return source._w_of(statistic)


def eigenvalues_of(source: Distribution) -> tuple[mpq, ...] | None:
    return source._eigenvalues


def quantile_of(source: Distribution, level: UnitValue, upper: bool, bits: int) -> mpfr:
    return source._quantile(level, upper, bits)


def transform_of(source: Distribution) -> LaplaceTransform:
    return source._transform


def decay_of(source: Distribution) -> mpq:
    return source._decay


def checked_distribution(value: object, name: str) -> Distribution:
    if not isinstance(value, Distribution):
        raise ParameterError(
            f"{name} must be a distribution such as near_exact(law), not "
            f"{arguments.short_repr(value)}"
        )
    if value.law is not None:
        checked_law(value.law)
    return value
