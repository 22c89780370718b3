"""The exact distribution of a function of the roots."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, cached_property, partial
from itertools import islice
from typing import Any, NoReturn

import gmpy2
import mpmath
from gmpy2 import mpfr, mpq

from precise_lrt._common import limits
from precise_lrt._common.numbers.arguments import Number, UnitValue
from precise_lrt._common.numbers.precision import LN2, Scaled, converged, scaled, to_mpf, working
from precise_lrt._errors import ParameterError, PrecisionError
from precise_lrt._math.distributions.base import Distribution, quantile_of, values_of
from precise_lrt._math.distributions.oracle import KernelDistribution
from precise_lrt._math.distributions.points import checked_point
from precise_lrt._math.laws.root_law import (
    ROOT_STATISTICS,
    RootLaw,
    TailPastLimitError,
    not_a_likelihood_ratio,
)
from precise_lrt._math.laws.wishart import field_unit, wilks_factors
from precise_lrt._math.numerics.contour import Function, Tails
from precise_lrt._math.numerics.kernel import GammaKernel
from precise_lrt._math.numerics.patience import TooSlowError
from precise_lrt._math.numerics.quadrature import line_integral
from precise_lrt._math.numerics.quantile import in_supported_range, solve_tail
from precise_lrt._math.roots.accuracy import Method, until_runs_agree, with_negligible_tail
from precise_lrt._math.roots.arithmetic import Arithmetic
from precise_lrt._math.roots.bulk import rough_mode
from precise_lrt._math.roots.choice import (
    MANY_POINTS,
    Request,
    hotelling_lawley_methods,
    pillai_methods,
)
from precise_lrt._math.roots.davis import DavisSystem
from precise_lrt._math.roots.ensemble import Ensemble, negated
from precise_lrt._math.roots.largest_root import roy_tails
from precise_lrt._math.roots.path import Path, from_nearer_end
from precise_lrt._math.roots.traces import (
    is_bulk_far_from_zero,
)

_SMALLEST = f"1e-{limits.MIN_ROOT_TAIL_EXPONENT}"
# A little below the limit, so that the tail at a quantile of the limit is within it.
_LOG_LIMIT = -limits.MIN_ROOT_TAIL_EXPONENT * math.log(10) - 0.01
_ROUGH_BITS = 40
# Guard bits for the sensitivity of a tail to w.
_ARGUMENT_GUARD = 128
# These affect only the speed. The tail at one of many points is first bounded if it may be below
# exp(−_DEEP). So many points share the work of a fit for arrays, or of a quadrature.
_DEEP, _POINTS_OF_A_FIT = 1500, 200


class RootDistribution(Distribution):
    """The distribution of the statistic itself, not of its logarithm. Large values reject.

    Each subclass maps its statistic to a variable w in (0, ∞) that never exceeds Wilks' W = −log Λ.
    The exact tail of W is therefore an upper bound on the tail of w. Quantiles are solved for in w.
    """

    name = "exact distribution"
    is_exact = True
    law: RootLaw
    #: An array hands over its points a few at a time, and they should still share their work.
    _serves_arrays = False

    def __init__(self, law: RootLaw, dps: int) -> None:
        super().__init__(dps)
        self.law = law
        e, p, q = mpq(field_unit(law.field)), law.p, mpq(law.df_hypothesis)
        larger = q if law.roots == p else p
        a, b = e * (larger - law.roots + 1) - 1, e * (mpq(law.df_error) - p + 1) - 1
        self._ensemble = Ensemble(law.roots, a, b, e)

    def _methods(self, request: Request) -> Iterator[Method]:
        """The ways to both tails and the density, the cheapest first. The last always answers."""
        raise NotImplementedError

    def _bounded_tails(self, t: mpq, arithmetic: Arithmetic) -> Tails:
        """The same, by a method that gives `arithmetic` a bound on each remainder."""
        raise NotImplementedError

    def _to_w(self, t: mpq) -> mpfr:
        return gmpy2.log1p(t)

    def _from_w(self, w: mpfr) -> tuple[mpq, mpfr]:
        """The statistic, and its derivative in w."""
        return mpq(gmpy2.expm1(w)), gmpy2.exp(w)

    def _wilks_quantile(self, level: UnitValue, upper: bool) -> mpfr:
        return quantile_of(self._wilks, level, upper, _ROUGH_BITS)

    @cached_property
    def _wilks_median(self) -> mpfr:
        return self._wilks_quantile(UnitValue("0.5", "level"), True)

    def _start(self, wilks: mpfr) -> mpfr:
        """A rough quantile of w, from that of W at the same level."""
        return wilks

    def _bracket(self, wilks: mpfr) -> tuple[mpfr, mpfr]:
        """Bounds on that quantile. Without them, a step from the opposite tail can go anywhere.

        They follow from 1 − exp(−W/s) ≤ max θ ≤ w ≤ W, with a margin since `wilks` is rough.
        """
        return -0.99 * gmpy2.expm1(-wilks / self._ensemble.s), 1.01 * wilks

    @cached_property
    def _wilks(self) -> Distribution:
        law, unit = self.law, field_unit(self.law.field)
        return _Wilks(GammaKernel(wilks_factors(unit, law.p, law.df_error, law.df_hypothesis)), 5)

    def _log_bound(self, t: mpq) -> mpfr:
        """The logarithm of Wilks' bound on P(statistic > t), or 0 where the bound is not small."""
        w = self._to_w(t)
        # Speed. Nearer the mean than this, the bound saves less than it costs.
        if (self._ensemble.b + 1) * w < self._ensemble.exponent_at(0) + 24:
            return mpfr(0)
        return values_of(self._wilks, Function.SF, [mpq(w)], _ROUGH_BITS)[0].magnitude()

    def _log_lower_bound(self, t: mpq) -> mpfr:
        """Likewise for P(statistic < t), if such a bound saves time."""
        return mpfr(0)

    def _tails_of_one_root(self, t: mpq, wanted: list[str], bits: int) -> Tails:
        """With one root, w is W itself: minus the logarithm of a Beta variable."""
        with working(bits + _ARGUMENT_GUARD):
            w, tail = self._to_w(t), "cdf" if "cdf" in wanted else "sf"

            def value(name: str) -> mpfr:
                return values_of(self._wilks, Function(name), [mpq(w)], bits)[0].plain()

            own = value(tail)
            pdf = value("pdf") / self._from_w(w)[1] if "pdf" in wanted else mpfr("nan")
            return Tails(own, 1 - own, pdf) if tail == "cdf" else Tails(1 - own, own, pdf)

    def _rough_log_tail(self, t: mpq) -> mpfr:
        """The logarithm of the upper tail in a large sample, where w has a Gamma law."""
        shape = self._ensemble.exponent_at(0)
        ratio = max((self._ensemble.b + 1) * self._to_w(t) / shape, mpfr(1))
        return shape * (1 - ratio + gmpy2.log(ratio))

    def _accurate_tails(
        self, t: mpq, wanted: list[str], bits: int, log_floor: Any, points: int = 1
    ) -> Tails:
        """The wanted values inside the support. A tail below exp(log_floor) may be given as 0."""
        if self._ensemble.s == 1 and points < MANY_POINTS:
            return self._tails_of_one_root(t, wanted, bits)
        with working(128):
            log_tail, log_bounds = self._rough_log_tail(t), {"cdf": self._log_lower_bound(t)}
            if points < MANY_POINTS or log_tail < -_DEEP:
                log_tail = log_bounds["sf"] = self._log_bound(t)
            for name, log in log_bounds.items():
                other = "sf" if name == "cdf" else "cdf"
                if log < log_floor or (wanted == [other] and log < -bits * LN2):
                    return with_negligible_tail(name)
        tail_bits = 0 if wanted == ["cdf"] else int(-log_tail / LN2)
        *quicker, last = self._methods(Request(t, "pdf" in wanted, bits, tail_bits, points))
        for method in quicker:
            with suppress(TooSlowError):
                return until_runs_agree(method, wanted, bits, log_floor)
        return until_runs_agree(last, wanted, bits, log_floor)

    def _values(self, function: Function, points: list[mpq], bits: int) -> list[Scaled]:
        count = _POINTS_OF_A_FIT if self._serves_arrays else len(points)
        with working(bits + 16):
            return [scaled(self._value(function.value, t, bits, count)) for t in points]

    def _value(self, name: str, t: mpq, bits: int, points: int) -> Any:
        if not 0 < t < self._largest:
            return self._outside(name, t)
        # A tail that is given as 0 must not change the digits of its complement.
        tails = self._accurate_tails(t, [name], bits, min(_LOG_LIMIT, -bits * LN2), points)
        value = getattr(tails, name)
        if not value or (name != "pdf" and gmpy2.log(value) < _LOG_LIMIT):
            side = "upper" if tails.sf < tails.cdf else "lower"
            raise TailPastLimitError(
                f"the {side} tail of {ROOT_STATISTICS[self.law.name]} is below {_SMALLEST} there, "
                "which is the smallest that is computed"
            )
        return value

    def _outside(self, name: str, t: mpq) -> Any:
        if name != "pdf":
            cdf = 1 if t > 0 else 0
            return cdf if name == "cdf" else 1 - cdf
        if t not in (0, self._largest):
            return 0
        ensemble = self._ensemble.reflected() if t else self._ensemble
        exponent = ensemble.exponent_at(0)
        # Only a single root has an exponent of 1, or two roots at the upper end of Pillai's trace.
        if exponent == 1:
            return ensemble.density_at_zero()
        return 0 if exponent > 1 else mpfr("inf")

    def _solve(self, level: UnitValue, upper: bool, bits: int) -> mpfr:
        if level.is_zero:
            return mpfr(self._largest if upper else 0)
        log_level = level.log(bits + 64)
        if log_level < _LOG_LIMIT:
            raise TailPastLimitError(f"{self.law.name} has quantiles for tails down to {_SMALLEST}")
        with working(128):
            wilks = self._wilks_quantile(level, upper)
            # Wilks' quantile can be out of range although this one is not.
            w, bracket = min(self._start(wilks), mpfr(limits.MAX_W_EXPONENT)), self._bracket(wilks)
        # Each Newton step doubles the right bits, so most steps can be taken at low precision.
        accuracy = _ROUGH_BITS
        while True:
            with working(accuracy + 64):
                evaluate = partial(self._tail_in_w, upper, accuracy, log_level - 100)
                tolerance = gmpy2.exp2(8 - accuracy)
                w, sensitivity = solve_tail(
                    evaluate, log_level, upper, w, tolerance, bracket=bracket
                )
                needed = bits + 12 + max(0, int(gmpy2.log2(sensitivity * (1 + w))))
                if accuracy >= needed:
                    return mpfr(self._from_w(w)[0])
            accuracy = needed if needed < 5 * accuracy else 3 * accuracy

    def _tail_in_w(self, upper: bool, bits: int, log_floor: mpfr, w: mpq) -> tuple[Scaled, Scaled]:
        limit = limits.MAX_W_EXPONENT
        if w > 3 * limit or not in_supported_range((point := self._from_w(mpfr(w)))[0]):
            raise PrecisionError(f"the quantile is beyond 1e±{limit}, or as near to the upper end")
        name = "sf" if upper else "cdf"
        tails = self._accurate_tails(point[0], [name, "pdf"], bits, log_floor)
        return scaled(getattr(tails, name)), scaled(tails.pdf * point[1])

    def _w_of(self, statistic: Number) -> mpq | float:
        point = checked_point(statistic, "statistic")
        if not 0 <= point <= self._largest:
            end = "or more" if self._largest == float("inf") else f"to {self._largest}"
            raise ParameterError(f"statistic must be 0 {end} for {self.law!r}")
        return point

    def _critical(self, alpha: Number) -> tuple[mpmath.mpf, mpmath.mpf | None]:
        quantile = self._quantile(UnitValue(alpha, "alpha"), True, self._bits)
        return to_mpf(quantile, self._bits), None

    def _require_finite_moment(self, order: int) -> None:
        """The largest eigenvalue has a tail like t^−(b + 1)."""
        if order >= self._ensemble.b + 1:
            raise ParameterError(f"the moment of order {order} of {self.law!r} is infinite")

    def _cf(self, t: mpq) -> NoReturn:
        raise ParameterError(f"the characteristic function of {self.law.name} is not available")

    @property
    def _decay(self) -> NoReturn:
        raise not_a_likelihood_ratio(self.law)


class _Wilks(KernelDistribution):
    name = "distribution of Wilks' W"


def _raw_moments(ensemble: Ensemble, order: int, bits: int) -> list[mpfr]:
    def compute() -> list[mpfr]:
        rows = islice(DavisSystem(ensemble, bits).moments(mpq(0)), order + 1)
        return [abs(row[0]) for row in rows]

    return list(converged(compute, bits, 64))


class Pillai(RootDistribution):
    """w = −s·log(1 − V/s), since Λ ≤ (1 − V/s)^s."""

    @property
    def _largest(self) -> int:
        return self._ensemble.s

    def _methods(self, request: Request) -> Iterator[Method]:
        return pillai_methods(self._ensemble, request)

    def _bounded_tails(self, t: mpq, arithmetic: Arithmetic) -> Tails:
        return from_nearer_end(
            self._ensemble, t, lambda e, z: Path(e, 1, arithmetic).direct_tails(z)
        )

    def _to_w(self, t: mpq) -> mpfr:
        return self._largest * gmpy2.log1p(t / (self._largest - t))

    def _from_w(self, w: mpfr) -> tuple[mpq, mpfr]:
        odds = mpq(gmpy2.expm1(w / self._largest))
        return self._largest * odds / (1 + odds), 1 / mpfr(1 + odds)

    def _moments(self, order: int, bits: int) -> list[mpfr]:
        return _raw_moments(self._ensemble, order, bits)


class HotellingLawley(RootDistribution):
    """w = log(1 + Σλ), since Λ ≤ 1/(1 + Σλ)."""

    def _methods(self, request: Request) -> Iterator[Method]:
        return hotelling_lawley_methods(self._ensemble, request)

    def _bounded_tails(self, t: mpq, arithmetic: Arithmetic) -> Tails:
        return Path(self._ensemble, -1, arithmetic).direct_tails(t)

    def _start(self, wilks: mpfr) -> mpfr:
        """Take the roots as equal at Wilks' median, and any excess of W as that of the largest."""
        s = self._ensemble.s
        equal = min(wilks, self._wilks_median) / s
        return gmpy2.log1p((s - 1) * gmpy2.expm1(equal) + gmpy2.expm1(wilks - (s - 1) * equal))

    def _log_lower_bound(self, t: mpq) -> mpfr:
        """From Λ ≥ (1 + Σλ/s)^−s. It spares the way from a hopeless t up to the bulk."""
        s = self._ensemble.s
        if not is_bulk_far_from_zero(self._ensemble) or t > rough_mode(self._ensemble) / 2:
            return mpfr(0)
        w = mpq(s * gmpy2.log1p(t / s))
        return values_of(self._wilks, Function.CDF, [w], _ROUGH_BITS)[0].magnitude()

    def _moments(self, order: int, bits: int) -> list[mpfr]:
        self._require_finite_moment(order)
        return _raw_moments(negated(self._ensemble), order, bits)


class Roy(RootDistribution):
    """w = log(1 + max λ), since Λ ≤ 1/(1 + max λ)."""

    def _methods(self, request: Request) -> Iterator[Method]:
        tails = partial(roy_tails, self._ensemble, request.t, request.with_density)
        yield Method(tails, 16 + 5 * self._ensemble.s + request.tail_bits)

    def _bounded_tails(self, t: mpq, arithmetic: Arithmetic) -> Tails:
        return roy_tails(self._ensemble, t, True, arithmetic)

    def _start(self, wilks: mpfr) -> mpfr:
        """Its share of W is estimated from the upper edge of the Marchenko-Pastur law."""
        share = min(1, (self.law.p**-0.5 + float(self.law.df_hypothesis) ** -0.5) ** 2)
        return wilks * share

    def _moments(self, order: int, bits: int) -> list[mpfr]:
        """By quadrature in x, where t = centre · exp(spread · sinh x)."""
        self._require_finite_moment(order)
        if self._ensemble.s == 1:
            return _raw_moments(negated(self._ensemble), order, bits)
        centre, spread = rough_shape(self)

        @cache
        def weighted(x: mpfr) -> tuple[mpfr, mpfr]:
            t = centre * gmpy2.exp(spread * gmpy2.sinh(x))
            # A tail this small adds nothing to the highest moment.
            floor = -(bits + 64 + 32 * order) * LN2 / (1 - order / (self._ensemble.b + 1))
            density = self._accurate_tails(mpq(t), ["pdf"], bits + 16, floor, _POINTS_OF_A_FIT).pdf
            return t, density * t * spread * gmpy2.cosh(x)

        def moment(k: int) -> mpfr:
            return line_integral(lambda x: weighted(x)[0] ** k * weighted(x)[1], bits + 4)

        with working(bits + 64):
            return list(map(moment, range(order + 1)))


def root_distribution(law: RootLaw, dps: int, for_arrays: bool = False) -> RootDistribution:
    kinds: dict[str, Callable[[RootLaw, int], RootDistribution]]
    kinds = {"pillai": Pillai, "hotelling_lawley": HotellingLawley, "roy": Roy}
    found = kinds[law.name](law, dps)
    found._serves_arrays = for_arrays
    return found


def tails_among_many(source: RootDistribution, t: mpq, bits: int) -> Tails:
    """Both tails and the density inside the support, for one of many points."""
    return source._accurate_tails(t, list(Tails._fields), bits, mpfr("-inf"), _POINTS_OF_A_FIT)


def rough_shape(source: RootDistribution) -> tuple[float, float]:
    """A value in the bulk, and roughly the standard deviation of the logarithm there."""
    with working(64):
        centre = source._from_w(source._start(source._wilks_median))[0]
    ends = (source._ensemble.exponent_at(k) for k in (0, source._ensemble.s))
    return float(centre), math.sqrt(sum(1 / exponent for exponent in ends))


def underflow_point(source: RootDistribution) -> float:
    """A value past which the tail and the density are 0 in float64, by Wilks' bound."""
    with working(64):
        w = source._wilks_quantile(UnitValue("1e-370", "level"), True)
        return float(mpfr(source._from_w(min(w, mpfr(10**5)))[0]))
