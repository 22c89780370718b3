"""Mixtures of one to three Gamma laws with a common rate and free shapes: GNIG, M2GNIG, M2G, …

For a rate λ, the numbers λ^h m_h are the rising factorial moments of the mixing law on the
shapes. A law with k atoms has a singular (k + 1) × (k + 1) Hankel matrix of power moments, which
is a polynomial equation in λ. Each positive root gives shapes and weights as in Gauss quadrature,
so all solutions are found and none needs a starting guess.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import gmpy2
import mpmath
from gmpy2 import mpc, mpfr

from precise_lrt._common import limits
from precise_lrt._common.docstrings import references, shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.precision import (
    Refinable,
    bits_for,
    converged,
    result_bits,
    to_mpc,
    to_mpf,
    working,
)
from precise_lrt._errors import FitError
from precise_lrt._math.approximations.remainder import FIT_GUARD, Remainder
from precise_lrt._math.distributions.gamma_sum import GammaMixture
from precise_lrt._math.distributions.gnig import GammaSum
from precise_lrt._math.laws.law import Law, checked_law, kernel_of
from precise_lrt._math.laws.split import with_whole_logbetas_merged
from precise_lrt._math.numerics import series
from precise_lrt._math.numerics.polynomial_roots import real_roots


@dataclass(frozen=True)
class MixtureSolution:
    """One solution of the moment equations, from `mixture_solutions`.

    Attributes
    ----------
    rate : mpmath.mpf
        The common rate of the Gammas.
    shapes, weights : tuple
        The shape and the weight of each Gamma. They may be negative or complex.

    Examples
    --------
    >>> (solution,) = lrt.mixture_solutions(lrt.sphericity(p=4, n=10), 1)
    >>> f"{solution.shapes[0]:.4f}"
    '0.5004'
    """

    rate: mpmath.mpf
    shapes: tuple[mpmath.mpf | mpmath.mpc, ...]
    weights: tuple[mpmath.mpf | mpmath.mpc, ...]

    @property
    def is_usable(self) -> bool:
        """Whether the shapes are real and positive, so that the components exist."""
        return all(not isinstance(r, mpc | mpmath.mpc) and r > 0 for r in self.shapes)

    @property
    def is_positive(self) -> bool:
        """Whether it is a true mixture, with positive weights too."""
        return self.is_usable and all(weight > 0 for weight in self.weights)


def _power_moments(moments: Sequence[mpfr]) -> list[list[mpfr]]:
    """The mixing law's power moments, as polynomials in λ."""
    signed_stirling, result = [1], []
    for _ in moments:
        result.append([s * m for s, m in zip(signed_stirling, moments, strict=False)])
        padded = [0, *signed_stirling, 0]
        signed_stirling = [padded[h] - h * padded[h + 1] for h in range(len(padded) - 1)]
    return result


def _atoms(mu: Sequence[mpfr], count: int) -> list[Any]:
    """The shapes and then the weights of the `count`-point law with power moments `mu`."""
    rows = [[[mu[i + j]] for j in range(count + 1)] for i in range(count)]
    orthogonal = [
        (-1) ** j * series.determinant([row[:j] + row[j + 1 :] for row in rows])[0]
        for j in range(count + 1)
    ]
    shapes: list[Any] = real_roots(orthogonal)
    if len(shapes) < count:
        # One conjugate pair is left, with the sum and product that Vieta's formulas give.
        total = -orthogonal[-2] / orthogonal[-1] - sum(shapes)
        product = (-1) ** count * orthogonal[0] / orthogonal[-1] / math.prod(shapes)
        height = gmpy2.sqrt(product - total * total / 4)
        shapes += [mpc(total / 2, height), mpc(total / 2, -height)]
    weights = []
    for k, shape in enumerate(shapes):
        lagrange: list[Any] = [1]
        for other in shapes[:k] + shapes[k + 1 :]:
            lagrange = series.product(lagrange, [-other / (shape - other), 1 / (shape - other)])
        weight = sum(c * m for c, m in zip(lagrange, mu, strict=False))
        weights.append(weight if isinstance(shape, mpc) else mpfr(weight.real))
    return shapes + weights


@lru_cache(maxsize=32)
def solve_free_shapes(remainder: Remainder, count: int, bits: int) -> tuple[MixtureSolution, ...]:
    """Every solution with a positive rate, by rising rate, in gmpy2 numbers."""

    def compute() -> list[Any]:
        mu = _power_moments(series.moments_from_cumulants(remainder.cumulants(2 * count)))
        hankel = series.determinant([mu[i : i + count + 1] for i in range(count + 1)])
        flat: list[Any] = []
        for rate in real_roots(hankel[count * (count + 1) // 2 :]):
            if rate > 0:
                flat += [rate, *_atoms([series.value_at(m, rate) for m in mu], count)]
        return flat

    flat = converged(compute, bits, remainder.guard_bits(count * (count + 1)))
    rows = [flat[k : k + 2 * count + 1] for k in range(0, len(flat), 2 * count + 1)]
    return tuple(
        MixtureSolution(row[0], tuple(row[1 : count + 1]), tuple(row[count + 1 :])) for row in rows
    )


def _mixture(remainder: Remainder, count: int, index: int, bits: int) -> GammaMixture:
    solution = solve_free_shapes(remainder, count, bits)[index]
    return GammaMixture.of(solution.rate, solution.shapes, solution.weights)


def _chosen_index(solutions: Sequence[MixtureSolution], solution: int | None, name: str) -> int:
    usable = [k for k, candidate in enumerate(solutions) if candidate.is_usable]
    if not usable:
        raise FitError(f"the {name} moment equations have no solution with real, positive shapes")
    listed = ", ".join(map(str, usable))
    if solution is not None:
        index = arguments.whole(solution, "solution", 0, len(solutions) - 1)
        if index not in usable:
            raise FitError(
                f"solution {index} has a complex or negative shape; usable solutions: {listed}"
            )
        return index
    for index in usable:
        if solutions[index].is_positive:
            return index
    raise FitError(
        f"the {name} moment equations have no solution with positive weights; "
        f"to accept a negative weight, choose a solution from: {listed}"
    )


def _target(law: Law, split: str | None, keep_gig: bool) -> tuple[Remainder, bool]:
    """The remainder to be fitted, and whether the law is exactly GIG, so that none is needed."""
    checked_law(law)
    if not keep_gig and (kernel_of(law).decay != 1 or not law.split_names):
        return Remainder(law), False
    parts = with_whole_logbetas_merged(law.split(split))
    if keep_gig or parts.is_exact:
        return Remainder.after(law, parts), parts.is_exact
    return Remainder(law), False


def _fit(
    law: Law,
    components: int,
    dps: int,
    *,
    split: str | None,
    keep_gig: bool,
    solution: int | None,
    method: str,
) -> GammaSum:
    count = arguments.whole(components, "components", 1, 3)
    remainder, is_exact = _target(law, split, keep_gig)
    if is_exact:
        return remainder.as_exact_gig(dps, method)
    single, several = ("GNIG", f"M{count}GNIG") if keep_gig else ("Gamma", f"M{count}G")
    name = single if count == 1 else several
    bits = bits_for(arguments.digits(dps)) + FIT_GUARD
    index = _chosen_index(solve_free_shapes(remainder, count, bits), solution, name)
    mixture = Refinable(partial(_mixture, remainder, count, index), bits)
    return GammaSum(f"{name} approximation", remainder.gig, mixture, dps, method, law)


@documented(shared.GAMMAS, shared.FIT, references.SPHERICITY)
def gnig_mixture(
    law: Law,
    components: int = 1,
    dps: int = limits.DEFAULT_DPS,
    *,
    split: str | None = None,
    solution: int | None = None,
    method: str = "auto",
) -> GammaSum:
    """GNIG, M2GNIG or M3GNIG: the GIG part, and 1, 2 or 3 Gammas matching 2, 4 or 6 moments.

    Examples
    --------
    >>> law = lrt.sphericity(p=5, n=9)
    >>> f"{lrt.gnig_mixture(law, 2).sf(3):.8f}, and exactly {lrt.exact(law).sf(3):.8f}"
    '0.23134013, and exactly 0.23134012'
    """
    return _fit(law, components, dps, split=split, keep_gig=True, solution=solution, method=method)


@documented(shared.GAMMAS, shared.FIT, references.EQUAL_COVARIANCES)
def gamma_mixture(
    law: Law,
    components: int = 2,
    dps: int = limits.DEFAULT_DPS,
    *,
    solution: int | None = None,
    method: str = "auto",
) -> GammaSum:
    """M2G or M3G: 2 or 3 Gammas (or one) matching twice as many moments of the whole law.

    Examples
    --------
    >>> law = lrt.sphericity(p=5, n=9)
    >>> f"{lrt.gamma_mixture(law, 2).sf(3):.8f}, and exactly {lrt.exact(law).sf(3):.8f}"
    '0.23122790, and exactly 0.23134012'
    """
    return _fit(law, components, dps, split=None, keep_gig=False, solution=solution, method=method)


@documented(shared.GAMMAS, shared.DIGITS)
def mixture_solutions(
    law: Law,
    components: int,
    dps: int = limits.DEFAULT_DPS,
    *,
    split: str | None = None,
    keep_gig: bool = True,
) -> list[MixtureSolution]:
    """All solutions of the moment equations behind `gnig_mixture` or `gamma_mixture`.

    Parameters
    ----------
    keep_gig : bool
        True for the equations of `gnig_mixture`, and False for those of `gamma_mixture`.

    Returns
    -------
    list of MixtureSolution
        In increasing order of rate. A law that leaves nothing to fit has none.

    Examples
    --------
    >>> law = lrt.sphericity(p=5, n=9)
    >>> [(f"{s.rate:.4f}", s.is_positive) for s in lrt.mixture_solutions(law, 2)]
    [('3.7702', False), ('3.8492', False), ('3.9853', True)]
    """
    count = arguments.whole(components, "components", 1, 3)
    bits = result_bits(arguments.digits(dps))
    remainder, is_exact = _target(law, split, keep_gig)

    def public(value: Any) -> Any:
        with working(bits):
            return (
                to_mpc(value.real, value.imag, bits)
                if isinstance(value, mpc)
                else to_mpf(value, bits)
            )

    return [
        MixtureSolution(public(s.rate), tuple(map(public, s.shapes)), tuple(map(public, s.weights)))
        for s in (() if is_exact else solve_free_shapes(remainder, count, bits + FIT_GUARD))
    ]
