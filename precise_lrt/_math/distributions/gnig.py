"""GIG and GNIG distributions, and mixtures of GNIG distributions that differ in one shape."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt._common import containers, limits
from precise_lrt._common.docstrings import references, shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._common.numbers.precision import Refinable, Scaled, converged
from precise_lrt._errors import ParameterError
from precise_lrt._math.distributions.closed_form import closed_form_value
from precise_lrt._math.distributions.gamma_sum import (
    GammaMixture,
    GammaSumTransform,
    GigPart,
    gig_kernel,
)
from precise_lrt._math.distributions.inverted import InvertedDistribution, PointMethod
from precise_lrt._math.laws.law import Law
from precise_lrt._math.numerics.contour import Function, Inverter
from precise_lrt._math.numerics.kernel import GammaKernel
from precise_lrt._math.numerics.series import moments_from_cumulants, product
from precise_lrt._math.numerics.transform import InvertibleTransform

# Up to this sum of shapes, a GIG's finite sums are faster than inversion.
_QUICK_SHAPE = 40
# So are this many incomplete Gamma functions, up to this shape.
_QUICK_TAILS, _QUICK_TAIL_SHAPE = 6, 1000


class GammaSum(InvertedDistribution):
    """A GIG variable plus an independent mixture of Gammas. Made by `near_exact` and its siblings.

    It has all the functions of a `Distribution`. The entries of a parameter are fractions if all
    are short rationals, and otherwise mpf values good to `dps` digits.

    Attributes
    ----------
    gig_shapes, gig_rates : tuple
        The integer shape and the rate of each Gamma variable of the GIG part.
    weights, shapes : tuple
        The weight and the shape of each Gamma law of the mixture. A GIG has none.
    rate : number or None
        The common rate of the mixture.

    Examples
    --------
    >>> near = lrt.near_exact(lrt.sphericity(p=4, n=10), moments=2)
    >>> near.gig_shapes, [f"{weight:.4f}" for weight in near.weights]
    ((2, 1, 1), ['0.9870', '0.0129', '0.0000'])
    """

    def __init__(
        self,
        name: str,
        gig: GigPart,
        mixture: Refinable[GammaMixture] | None,
        dps: int,
        method: str = "auto",
        law: Law | None = None,
    ) -> None:
        super().__init__(dps)
        self.name, self.law = name, law
        self.method = arguments.choice(method, "method", ("auto", "closed-form", "inversion"))
        self._gig, self._mixture = gig, mixture
        self.gig_rates = tuple(rate for rate, _ in gig)
        self.gig_shapes = tuple(shape for _, shape in gig)
        if method == "closed-form" and sum(self.gig_shapes) > limits.MAX_CLOSED_FORM_SHAPE:
            raise ParameterError(
                f"the closed form takes whole shapes that add up to at most "
                f"{limits.MAX_CLOSED_FORM_SHAPE:,}, not {sum(self.gig_shapes):,}"
            )
        fitted = mixture.at(self._bits) if mixture else None
        self.rate = self._public_values(fitted.rate)[0] if fitted else None
        self.shapes = self._public_values(*fitted.shapes) if fitted else ()
        self.weights = self._public_values(*fitted.weights) if fitted else ()
        if fitted and min(fitted.weights) < 0:
            self._note_negative_weights(fitted)

    @cached_property
    def _kernel(self) -> GammaKernel:
        return gig_kernel(self._gig)

    @cached_property
    def _transform(self) -> InvertibleTransform:  # type: ignore[override]
        """It is made on first use, since the closed form does without it."""
        return GammaSumTransform(self._kernel, self._mixture) if self._mixture else self._kernel

    def _note_negative_weights(self, mixture: GammaMixture) -> None:
        """Decide whether the density is negative somewhere, if its ends show that.

        The lowest shape dominates near 0. The highest dominates the far tail, if no rate is
        smaller.
        """
        slowest = all(mixture.rate <= rate for rate in self.gig_rates)
        if mixture.weights[0] < 0 or (slowest and mixture.weights[-1] < 0):
            where = "near w = 0" if mixture.weights[0] < 0 else "in the far upper tail"
            self.is_distribution = False
            self.notes += (f"Not a distribution: its density is negative {where}.",)
        else:
            self.is_distribution = None
            self.notes += ("Some weights are negative, so it need not be a distribution.",)

    @property
    def parameters(self) -> dict[str, Any]:
        names = ("gig_shapes", "gig_rates", "weights", "shapes", "rate")
        return {name: getattr(self, name) for name in names if getattr(self, name)}

    def _point_method(self, count: int) -> PointMethod | None:
        if self.method == "closed-form":
            return partial(closed_form_value, self._gig, self._mixture)
        shapes = self._mixture.at().shapes if self._mixture else ()
        are_few_tails = not self._gig and count * len(shapes) <= _QUICK_TAILS
        is_quick = are_few_tails and shapes[-1] <= _QUICK_TAIL_SHAPE
        is_quick |= not shapes and sum(self.gig_shapes) <= _QUICK_SHAPE
        return self._quickest_value if self.method == "auto" and is_quick else None

    def _quickest_value(self, function: Function, w: mpq, bits: int) -> Scaled:
        """By the closed form, or by inversion where the closed form would cancel too much."""
        rates = sorted(map(mpq, self.gig_rates))
        gap = min((b - a for a, b in itertools.pairwise(rates)), default=min(rates, default=1 / w))
        # Each unit of shape cancels about log2(1/(gap · w)) bits.
        if gap * w > mpq(1, 10**12):
            return closed_form_value(self._gig, self._mixture, function, w, bits)
        return Inverter(self._transform, bits).value(function, w)

    def _leading_coefficient(self) -> Scaled:
        result = self._kernel.leading_coefficient()
        if self._mixture:
            rate, shapes, weights = self._mixture.at(gmpy2.get_context().precision)
            result = Scaled(result.log + shapes[0] * gmpy2.log(rate), result.factor * weights[0])
        return result

    def _moments(self, order: int, bits: int) -> list[mpfr]:
        def compute() -> list[mpfr]:
            moments = moments_from_cumulants(self._kernel.cumulants(order + 1))[: order + 1]
            if not self._mixture:
                return moments
            mixed = self._mixture.at(gmpy2.get_context().precision).moments(order)
            series = ([m / math.factorial(k) for k, m in enumerate(ms)] for ms in (moments, mixed))
            return [m * math.factorial(k) for k, m in enumerate(product(*series)[: order + 1])]

        return list(converged(compute, bits, self._transform.guard_bits(1)))


def parts_of(source: GammaSum) -> tuple[GigPart, Refinable[GammaMixture] | None]:
    """The GIG part and the mixture. This is a function because a method would look public."""
    return source._gig, source._mixture


def _constant(mixture: GammaMixture, bits: int) -> GammaMixture:
    return mixture


def rational_mixture(
    name: str, mixture: GammaMixture, dps: int, method: str, law: Law | None, gig: GigPart = ()
) -> GammaSum:
    """A `GammaSum` with rational parameters. A single Gamma joins the GIG part where it can."""
    if len(mixture.shapes) == 1:
        shapes = dict(gig)
        rate = arguments.as_fraction(mixture.rate)
        shape = mixture.shapes[0] + shapes.pop(rate, 0)
        if shape.denominator == 1:
            merged = tuple(sorted([*shapes.items(), (rate, int(shape))], reverse=True))
            return GammaSum(name, merged, None, dps, method, law)
        gig, mixture = tuple(shapes.items()), mixture._replace(shapes=(shape,))
    return GammaSum(name, gig, Refinable(partial(_constant, mixture), 0), dps, method, law)


def _checked_shapes_and_rates(
    shapes: Iterable[Number], rates: Iterable[Number], whole_last: bool
) -> tuple[GigPart, GammaMixture]:
    shape_list = containers.sequence(shapes, "shapes", limits.MAX_SPLIT_DEPTH)
    rate_list = containers.sequence(rates, "rates", limits.MAX_SPLIT_DEPTH)
    if len(shape_list) != len(rate_list):
        raise ParameterError(f"there are {len(shape_list)} shapes but {len(rate_list)} rates")
    exact_rates = [arguments.positive(rate, "each of rates", limits.MAX_RATE) for rate in rate_list]
    label = "each of shapes" if whole_last else "each of shapes but the last"
    merged: Counter[Fraction] = Counter()
    for shape, rate in zip(shape_list[:-1], exact_rates, strict=False):
        merged[rate] += arguments.whole(shape, label, 0, limits.MAX_SHAPE)
    last = (
        arguments.whole(shape_list[-1], label, 1, limits.MAX_SHAPE)
        if whole_last
        else arguments.positive(shape_list[-1], "the last shape", limits.MAX_SHAPE)
    )
    whole_gammas = tuple(sorted((+merged).items(), reverse=True))
    return whole_gammas, GammaMixture.of(exact_rates[-1], [last], [1])


@documented(shared.GAMMAS, references.GIG)
def gig(
    shapes: Iterable[Number],
    rates: Iterable[Number],
    dps: int = limits.DEFAULT_DPS,
    *,
    method: str = "auto",
) -> GammaSum:
    """The Generalized Integer Gamma distribution: a sum of Gammas with integer shapes.

    Examples
    --------
    >>> f"{lrt.gig([2, 1], [3, 5]).sf(1):.8f}"
    '0.32632956'
    """
    whole, last = _checked_shapes_and_rates(shapes, rates, whole_last=True)
    return rational_mixture("GIG distribution", last, dps, method, None, whole)


@documented(shared.GAMMAS, references.GNIG)
def gnig(
    shapes: Iterable[Number],
    rates: Iterable[Number],
    dps: int = limits.DEFAULT_DPS,
    *,
    method: str = "auto",
) -> GammaSum:
    """The Generalized Near-Integer Gamma distribution: as `gig`, with any positive last shape.

    Its closed form is a sum of Kummer functions.

    Examples
    --------
    >>> f"{lrt.gnig([2, 0.5], [3, 5]).sf(1):.8f}"
    '0.25851599'
    """
    whole, last = _checked_shapes_and_rates(shapes, rates, whole_last=False)
    return rational_mixture("GNIG distribution", last, dps, method, None, whole)
