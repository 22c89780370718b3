"""The chi-square approximation and Box's expansion, derived from any law's Gamma factors.

Stirling's series for each factor gives, with u = λ/(λ + s) and f degrees of freedom,

    M(s) ~ u^(f/2) · exp Σ ω_k (u^k − 1),
    ω_k = (−1)^(k+1) / (k (k + 1) λ^k) · Σ m B_(k+1)(a − cλ) / c^k,

and λ is chosen to make ω_1 vanish (Box, "A general distribution theory for a class of likelihood
criteria", 1949). ω_k is of order n^−k. Everything here is rational.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from gmpy2 import mpq

from precise_lrt._common import limits
from precise_lrt._common.docstrings import references, shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers import arguments
from precise_lrt._errors import FitError
from precise_lrt._math.distributions.gamma_sum import GammaMixture
from precise_lrt._math.distributions.gnig import GammaSum, rational_mixture
from precise_lrt._math.laws.law import Law, checked_law, kernel_of
from precise_lrt._math.numerics import series
from precise_lrt._math.numerics.gamma import bernoulli


def box_coefficient(law: Law, k: int, rate: mpq) -> mpq:
    """ω_k · λ^k."""
    polynomial = [math.comb(k + 1, j) * bernoulli(k + 1 - j) for j in range(k + 2)]
    powers = kernel_of(law).fewest_powers.items()
    total = sum(m * series.value_at(polynomial, a - c * rate) / c**k for (a, c), m in powers)
    # For z^z e^−z, a plain power stands in place of the Bernoulli polynomial.
    total += sum(
        m * (mpq(a) - mpq(c) * rate) ** (k + 1) / mpq(c) ** k for a, c, m in law.stirling_factors
    )
    return (-1) ** (k + 1) * total / (k * (k + 1))


def box_rate(law: Law) -> mpq:
    """The λ at which ω_1 vanishes: Bartlett's correction."""
    return -box_coefficient(law, 1, mpq(0)) / kernel_of(law).decay


def expansion(law: Law, omegas: Sequence[mpq], dps: int, method: str = "auto") -> GammaSum:
    """Box's expansion with these ω_1, ω_2, …, truncated after the order len(omegas)."""
    # terms[n] is the part of order n^−n, as a polynomial in u.
    terms: list[list[mpq]] = [[mpq(1)]]
    for n in range(1, len(omegas) + 1):
        weights, parts = [], []
        for k, omega in enumerate(omegas[:n], 1):
            weights += [k * omega / n, -k * omega / n]
            parts += [[0] * k + terms[n - k], terms[n - k]]
        terms.append(series.combination(weights, parts))
    weights = series.combination([1] * len(terms), terms)
    shapes = [kernel_of(law).decay + k for k in range(len(weights))]
    name = f"Box expansion (order {len(omegas)})"
    return rational_mixture(name, GammaMixture.of(box_rate(law), shapes, weights), dps, method, law)


@documented(shared.GAMMAS, shared.FIT, references.BOX)
def box(
    law: Law, order: int = 2, dps: int = limits.DEFAULT_DPS, *, method: str = "auto"
) -> GammaSum:
    """Box's expansion of the distribution of W in chi-squares.

    Parameters
    ----------
    order : int
        The terms up to n^−order are kept. Order 1 is the corrected chi-square, and order 2 the
        usual two-term form.

    Examples
    --------
    >>> law = lrt.sphericity(p=5, n=9)
    >>> f"{lrt.box(law).sf(3):.8f}, and exactly {lrt.exact(law).sf(3):.8f}"
    '0.22517591, and exactly 0.23134012'
    """
    order = arguments.whole(order, "order", 1, limits.MAX_MOMENTS)
    rate = box_rate(checked_law(law))
    if rate <= 0:
        raise FitError("Box's correction factor is not positive for so few degrees of freedom")
    omegas = [box_coefficient(law, k, rate) / rate**k for k in range(1, order + 1)]
    return expansion(law, omegas, dps, method)


def _likelihood_power(law: Law) -> mpq:
    if (power := checked_law(law).likelihood_power) is None:
        raise FitError(
            "no power of this statistic is known to be a likelihood ratio, so it has no plain "
            "chi-square; box of order 1 is the corrected one"
        )
    return mpq(power)


@documented(shared.GAMMAS, shared.FIT)
def chi_square(law: Law, dps: int = limits.DEFAULT_DPS, *, method: str = "auto") -> GammaSum:
    """Wilks' theorem uncorrected: −2 log(likelihood ratio) taken as chi-square.

    Examples
    --------
    >>> law = lrt.sphericity(p=5, n=9)
    >>> f"{lrt.chi_square(law).sf(3):.8f}, and exactly {lrt.exact(law).sf(3):.8f}"
    '0.01925362, and exactly 0.23134012'
    """
    mixture = GammaMixture.of(_likelihood_power(law), [kernel_of(law).decay], [1])
    return rational_mixture("chi-square approximation", mixture, dps, method, law)


def bartlett_rate(law: Law) -> mpq:
    plain = _likelihood_power(law)
    divisor = 2 - box_rate(law) / plain
    if divisor <= 0:
        raise FitError("Bartlett's divisor is not positive for this law")
    return plain / divisor


@documented(shared.GAMMAS, shared.FIT, references.BARTLETT)
def bartlett(law: Law, dps: int = limits.DEFAULT_DPS, *, method: str = "auto") -> GammaSum:
    """The corrected chi-square in Bartlett's form of 1937, as in his test of equal variances.

    It divides the statistic by 1 + c, where Box's first order multiplies it by 1 − c.

    Examples
    --------
    >>> law = lrt.sphericity(p=5, n=9)
    >>> f"{lrt.bartlett(law).sf(3):.8f}, and exactly {lrt.exact(law).sf(3):.8f}"
    '0.11744123, and exactly 0.23134012'
    """
    mixture = GammaMixture.of(bartlett_rate(law), [kernel_of(law).decay], [1])
    return rational_mixture("Bartlett approximation", mixture, dps, method, law)
