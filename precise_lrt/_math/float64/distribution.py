"""The exact distribution behind the interface of a frozen SciPy distribution."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from precise_lrt._common import limits
from precise_lrt._common.numbers.arguments import short_repr
from precise_lrt._common.numbers.pointwise import Decorator, pointwise
from precise_lrt._errors import ParameterError
from precise_lrt._math.float64.curves import curves_of
from precise_lrt._math.float64.elementwise import elementwise
from precise_lrt._math.float64.floats import Floats
from precise_lrt._math.laws.law import AnyLaw, checked_any_law
from precise_lrt._math.laws.root_law import TailPastLimitError

# A quantile whose error may be larger is left to the oracle.
_QUANTILE_TOLERANCE = 5e-12
_LARGEST_EXPONENT = 700
Values = float | Floats
_elementwise: Decorator[float, Floats] = pointwise()


class ArrayDistribution:
    """The exact distribution of W = −log Λ in float64, made by `arrays.exact`.

    Each function takes a number or an array of any shape, and keeps the shape and any mask.
    NaN gives NaN, and no argument is rounded. Results above 1e-300 have a relative error below
    1e-11. For a `RootLaw` it is the distribution of the statistic itself, as in `Distribution`.

    Parameters
    ----------
    law : Law or RootLaw
        Any law.

    Examples
    --------
    >>> fast = lrt.arrays.exact(lrt.sphericity(p=2, n=6))
    >>> fast.pvalue([[0.1, 0.5]]).round(8)
    array([[0.01, 0.25]])
    """

    def __init__(self, law: AnyLaw) -> None:
        self.law = checked_any_law(law)
        self._curves = curves_of(self.law)
        self._oracle = self._curves.oracle

    @_elementwise
    def sf(self, w: ArrayLike) -> Values:
        """P(W > w): the p-value of an observed w."""
        return self._each("sf", lambda x: _logistic(self._odds(x)), w, "w")

    @_elementwise
    def cdf(self, w: ArrayLike) -> Values:
        """P(W ≤ w)."""
        return self._each("cdf", lambda x: _logistic(-self._odds(x)), w, "w")

    @_elementwise
    def logsf(self, w: ArrayLike) -> Values:
        """log P(W > w), also where that probability is too small for a float, or rounds to 1."""
        return self._each("logsf", lambda x: _log_logistic(self._odds(x, 1)), w, "w")

    @_elementwise
    def logcdf(self, w: ArrayLike) -> Values:
        """log P(W ≤ w), also where that probability is too small for a float, or rounds to 1."""
        return self._each("logcdf", lambda x: _log_logistic(-self._odds(x, -1)), w, "w")

    @_elementwise
    def pdf(self, w: ArrayLike) -> Values:
        """The density of W."""
        return self._each("pdf", lambda x: np.exp(self._curves.log_density(x, far=False)), w, "w")

    @_elementwise
    def logpdf(self, w: ArrayLike) -> Values:
        """The log of the density. Where it is between −1 and 1, its error bound is absolute."""
        return self._each("logpdf", partial(self._curves.log_density, far=True), w, "w")

    @_elementwise
    def pvalue(self, statistic: ArrayLike) -> Values:
        """P(Λ ≤ statistic)."""
        odds = self._curves.log_odds
        points = partial(self._curves.axis.points, is_statistic=self.law.is_likelihood_ratio)
        return self._each("pvalue", lambda x: _logistic(odds(points(x))), statistic, "statistic")

    @_elementwise
    def ppf(self, q: ArrayLike) -> Values:
        """The w with P(W ≤ w) = q; NaN for a q outside [0, 1]."""
        return self._each("ppf", partial(self._quantile, "ppf"), q, "q")

    @_elementwise
    def isf(self, q: ArrayLike) -> Values:
        """The w with P(W > w) = q; NaN for a q outside [0, 1]."""
        return self._each("isf", partial(self._quantile, "isf"), q, "q")

    @_elementwise
    def critical_value(self, alpha: ArrayLike) -> Values:
        """The Λ at or below which a test of level alpha rejects."""
        return self._each(
            "critical_value", partial(self._quantile, "critical_value"), alpha, "alpha"
        )

    def rvs(
        self,
        size: int | tuple[int, ...] | None = None,
        random_state: int | np.random.Generator | np.random.RandomState | None = None,
    ) -> Values:
        """Random values of W. `random_state` is a seed, a `Generator` or a `RandomState`."""
        try:
            if not isinstance(generator := random_state, np.random.RandomState):
                generator = np.random.default_rng(random_state)
            # The log odds of a continuous variable are logistic.
            values = np.asarray(generator.logistic(size=size))
        except (TypeError, ValueError) as error:
            raise ParameterError(
                f"size {short_repr(size)} or random_state {short_repr(random_state)} is not "
                f"usable: {error}"
            ) from None
        flat = values.reshape(-1)
        with np.errstate(all="ignore"):
            for start in range(0, flat.size, 16_384):
                piece = flat[start : start + 16_384]
                piece[:] = self._curves.axis.value(self._curves.position(piece)[0])
        return values[()]

    def mean(self) -> float:
        """E[W]."""
        return float(self._oracle.mean())

    def var(self) -> float:
        """The variance of W."""
        return float(self._oracle.var())

    def std(self) -> float:
        """The standard deviation of W."""
        return float(self.var() ** 0.5)

    def median(self) -> float:
        """The w that halves the distribution."""
        return float(self.ppf(0.5))

    def support(self) -> tuple[float, float]:
        """The ends of the range of W."""
        return 0.0, float(self._curves.axis.end)

    def _each(
        self, name: str, function: Callable[[Floats], Floats], given: Any, label: str
    ) -> Values:
        lost = 0

        def completed(x: Floats) -> Floats:
            nonlocal lost
            values = function(x)
            if np.isnan(values.min()) and label in ("w", "statistic"):
                left = np.isnan(values) & ~np.isnan(x)
                points, places = np.unique(x[left], return_inverse=True)
                values[left] = np.array(self._within_limit(name, points.tolist()), float)[places]
                lost += np.isnan(values[left]).sum()
            return values

        result: Values = elementwise(completed, partial(self._from_oracle, name), given, label)
        if lost:
            warnings.warn(
                f"{name} is NaN where a tail of {self.law!r} is below "
                f"1e-{limits.MIN_ROOT_TAIL_EXPONENT}, which is the smallest that is computed",
                RuntimeWarning,
                stacklevel=3,
            )
        return result

    def _within_limit(self, name: str, points: list[float]) -> list[Any]:
        """The oracle's values, with NaN for a tail past its limit."""
        try:
            return list(getattr(self._oracle, name)(points))
        except TailPastLimitError:
            if not (half := len(points) // 2):
                return [np.nan]
            return self._within_limit(name, points[:half]) + self._within_limit(name, points[half:])

    def _from_oracle(self, name: str, argument: Any) -> float:
        return float(getattr(self._oracle, name)(argument))

    def _odds(self, w: Floats, far_side: int = 0) -> Floats:
        return self._curves.log_odds(self._curves.axis.points(w), far_side)

    def _quantile(self, name: str, q: Floats) -> Floats:
        odds = (np.log(q) - np.log1p(-q)) * (1 if name == "ppf" else -1)
        is_inner = np.isfinite(odds)
        u, errors = self._curves.position(np.where(is_inner, odds, 0))
        values = self._curves.axis.value(np.where(is_inner, u, odds))
        if name == "critical_value" and self.law.is_likelihood_ratio:
            errors = np.where(values < _LARGEST_EXPONENT, errors * values, 0)
            values = np.exp(-values)
        for k in np.flatnonzero(is_inner & ~(errors <= _QUANTILE_TOLERANCE)):
            values[k] = self._from_oracle(name, float(q[k]))
        return values

    def __reduce__(self) -> tuple[Callable[..., ArrayDistribution], tuple[AnyLaw]]:
        return ArrayDistribution, (self.law,)

    def __repr__(self) -> str:
        return f"<exact distribution of {self.law!r}, for arrays>"


def _logistic(odds: Floats) -> Floats:
    """1/(1 + exp(odds)), in place."""
    np.exp(odds, out=odds)
    odds += 1
    return np.reciprocal(odds, out=odds)


def _log_logistic(odds: Floats) -> Floats:
    logs: Floats = 0.0 - np.maximum(odds, 0) - np.log1p(np.exp(-abs(odds)))
    return logs
