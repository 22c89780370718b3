"""Near-exact distributions: the GIG part, and a mixture of Gamma(r + l, λ) for l = 0 … m.

With u = λ/(λ + s) the mixture's transform is u^r Σ π_l u^l. Matching m moments makes Σ π_l u^l
the Taylor polynomial at u = 1 of the remainder's transform over u^r, so no linear system is solved.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from gmpy2 import mpfr, mpq

from precise_lrt._common import limits
from precise_lrt._common.docstrings import references, shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._common.numbers.formatting import decimal_text
from precise_lrt._common.numbers.precision import Refinable, bits_for, converged, fsum
from precise_lrt._errors import FitError, ParameterError, PrecisionError
from precise_lrt._math.approximations.box import box_rate
from precise_lrt._math.approximations.free_shapes import solve_free_shapes
from precise_lrt._math.approximations.remainder import FIT_GUARD, Remainder
from precise_lrt._math.distances.distance import delta
from precise_lrt._math.distributions.gamma_sum import GammaMixture
from precise_lrt._math.distributions.gnig import GammaSum
from precise_lrt._math.laws.law import Law, checked_law, kernel_of
from precise_lrt._math.laws.split import with_whole_logbetas_merged
from precise_lrt._math.numerics.series import exp_series

DEFAULT_MOMENTS = 10
_MOMENT_LADDER = (*range(2, 21, 2), 23, 26, 30, 35, 40, 46, 53, 60, 70, 80, 90, limits.MAX_MOMENTS)


@dataclass(frozen=True)
class _Recipe:
    """How to fit a remainder. A rate or shape that is None is taken from the two-Gamma fit."""

    remainder: Remainder
    rate: mpq | None
    shape: mpq | None
    solution: int

    def rate_and_shape(self, bits: int) -> tuple[mpq, mpq]:
        if self.rate and self.shape:
            return self.rate, self.shape
        fitted = solve_free_shapes(self.remainder, 2, bits)[self.solution]
        return self.rate or mpq(fitted.rate), self.shape or mpq(min(fitted.shapes))

    def mixture(self, moments: int, bits: int) -> GammaMixture:
        # The weights are as sensitive to the rate as they are to rounding.
        guard = self.remainder.guard_bits(moments)
        rate, shape = self.rate_and_shape(bits + guard)
        weights = converged(partial(self._weights, moments, rate, shape), bits, guard)
        return GammaMixture.of(rate, [shape + k for k in range(moments + 1)], weights)

    def _weights(self, moments: int, rate: mpq, shape: mpq) -> list[mpfr]:
        # In x = u − 1: −s = λx/(1 + x), and log u = log(1 + x).
        cumulants = self.remainder.cumulants(moments + 1)
        terms = [c * mpfr(rate) ** k / math.factorial(k) for k, c in enumerate(cumulants, 1)]
        logarithm = [0] + [
            fsum((-1) ** (n - k) * math.comb(n - 1, k - 1) * terms[k - 1] for k in range(1, n + 1))
            + (-1) ** n * shape / n
            for n in range(1, moments + 1)
        ]
        taylor = exp_series(logarithm)
        return [
            fsum((-1) ** (n - k) * math.comb(n, k) * taylor[n] for n in range(k, moments + 1))
            for k in range(moments + 1)
        ]


def _recipe(
    remainder: Remainder, natural_rate: Fraction | None, shape: Number, rate: Number | None
) -> tuple[_Recipe, tuple[str, ...]]:
    first_shape = None
    if shape == "logbeta":
        first_shape = remainder.shape
    elif shape != "fitted":
        first_shape = mpq(
            arguments.positive(shape, "shape ('logbeta', 'fitted' or a number)", limits.MAX_SHAPE)
        )
    given = natural_rate if rate is None else arguments.positive(rate, "rate", limits.MAX_RATE)
    if given and first_shape:
        return _Recipe(remainder, mpq(given), first_shape, 0), ()
    solutions = solve_free_shapes(remainder, 2, 64)
    usable = [k for k, solution in enumerate(solutions) if solution.is_usable]
    if usable:
        index = min(usable, key=lambda k: not solutions[k].is_positive)
        return _Recipe(remainder, given and mpq(given), first_shape, index), ()
    if first_shape is None:
        raise FitError("no mixture of two Gammas fits the remainder, so no shape can be fitted")
    note = "No mixture of two Gammas fits the remainder; the rate is that of Box's expansion."
    fallback = max(box_rate(remainder.law), kernel_of(remainder.law).first_rate)
    return _Recipe(remainder, fallback, first_shape, 0), (note,)


@documented(
    shared.GAMMAS, shared.FIT, shared.DIGITS, references.COMPLEX, references.COMPOUND_SYMMETRY
)
def near_exact(
    law: Law,
    moments: int | None = None,
    dps: int = limits.DEFAULT_DPS,
    *,
    tolerance: Number | None = None,
    split: str | None = None,
    shape: Number = "logbeta",
    rate: Number | None = None,
    method: str = "auto",
) -> GammaSum:
    """The near-exact distribution that matches the first moments of W.

    It keeps the GIG part of the law, and replaces the remainder by a mixture of Gamma(r + l, λ) for
    l = 0 … moments. Where the split leaves no remainder, the result is the exact GIG.

    Parameters
    ----------
    moments : int, optional
        How many moments to match, up to 100. The default is 10.
    tolerance : number, optional
        In place of `moments`: add moments until Δ is below this.
    shape : {"logbeta", "fitted"} or number
        The first shape r: the sum of the Logbetas' second parameters, the smaller shape of a
        two-Gamma fit to the remainder, or your own.
    rate : number, optional
        The rate λ. The default is the split's natural one, or else that of the two-Gamma fit.

    Raises
    ------
    PrecisionError
        If no number of moments reaches `tolerance`.

    Examples
    --------
    >>> law = lrt.sphericity(p=5, n=9)
    >>> f"{lrt.near_exact(law, moments=4).sf(3):.8f}, and exactly {lrt.exact(law).sf(3):.8f}"
    '0.23134011, and exactly 0.23134012'
    """
    if moments is not None and tolerance is not None:
        raise ParameterError("give moments or tolerance, not both")
    count = arguments.whole(
        DEFAULT_MOMENTS if moments is None else moments, "moments", 0, limits.MAX_MOMENTS
    )
    bound = None if tolerance is None else arguments.rational(tolerance, "tolerance")
    if bound is not None and bound <= 0:
        raise ParameterError(
            f"tolerance must be greater than 0, not {arguments.short_repr(tolerance)}"
        )
    bits = bits_for(arguments.digits(dps)) + FIT_GUARD
    parts = with_whole_logbetas_merged(checked_law(law).split(split))
    remainder = Remainder.after(law, parts)
    if parts.is_exact:
        return remainder.as_exact_gig(dps, method)
    recipe, notes = _recipe(remainder, parts.natural_rate, shape, rate)

    def fit(count: int) -> GammaSum:
        name = f"near-exact distribution ({count} moments)"
        mixture = Refinable(partial(recipe.mixture, count), bits)
        result = GammaSum(name, remainder.gig, mixture, dps, method, law)
        result.notes += notes
        return result

    if bound is None:
        return fit(count)
    tried = []
    for count in _MOMENT_LADDER:
        distance = arguments.rational(delta(law, candidate := fit(count)), "delta")
        if distance * mpq(1_000_001, 1_000_000) < bound:
            return candidate
        tried.append((distance, count))
        if min(tried) in tried[:-3]:
            break
    best, count = min(tried)
    raise PrecisionError(
        f"no near-exact distribution reaches Δ < {decimal_text(bound, 3)}: the least is "
        f"{decimal_text(best, 3)}, with {count} moments; the exact distribution has no such limit"
    )
