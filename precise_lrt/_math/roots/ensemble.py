"""The joint null distribution of the roots θ of H(E + H)⁻¹: the Jacobi ensemble."""

from typing import NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt._common.numbers.precision import fsum, size_bits, working


class Tails(NamedTuple):
    """Both tails and the density at a point. A tail found as 1 − the other has lost digits."""

    cdf: mpfr
    sf: mpfr
    pdf: mpfr


class Ensemble(NamedTuple):
    """s roots in (0, 1) with a density proportional to Π θ^a (1 − θ)^b Π |θ_i − θ_j|^(2e)."""

    s: int
    a: mpq
    b: mpq
    e: mpq

    def reflected(self) -> "Ensemble":
        """The ensemble of the roots 1 − θ."""
        return self._replace(a=self.b, b=self.a)

    def exponent_at(self, k: int) -> mpq:
        """The γ for which P(k roots are within x of 1, and the others within x of 0) ~ x^γ."""
        s, a, b, e = self
        return (s - k) * (a + 1 + e * (s - k - 1)) + k * (b + 1 + e * (k - 1))

    def selberg_integral(self) -> mpfr:
        """The integral of the unnormalised density over (0, 1)^s."""
        s, a, b, e = self
        above = [x for j in range(s) for x in (a + 1 + j * e, b + 1 + j * e, 1 + (j + 1) * e)]
        below = [x for j in range(s) for x in (a + b + 2 + (s + j - 1) * e, 1 + e)]
        return gamma_ratio(above, below)

    def density_at_zero(self) -> mpfr:
        """C in C·t^(N − 1), the density of either trace near 0, where N = `exponent_at(0)`."""
        s, a, b, e = self
        above = [a + b + 2 + (s + j - 1) * e for j in range(s)]
        return gamma_ratio(above, [self.exponent_at(0), *(b + 1 + j * e for j in range(s))])


def negated(ensemble: Ensemble) -> Ensemble:
    """The formal ensemble of the roots −θ/(1 − θ)."""
    s, a, b, e = ensemble
    return ensemble._replace(b=-(a + b + 2 + 2 * e * (s - 1)))


def gamma_ratio(above: list[mpq], below: list[mpq]) -> mpfr:
    """Π Γ(above) / Π Γ(below), for positive arguments, at the current precision."""
    largest = max([*above, *below], default=1)
    with working(gmpy2.get_context().precision + size_bits(largest) + 16):
        logs = {x: gmpy2.lngamma(mpfr(x)) for x in {*above, *below}}
        ratio = gmpy2.exp(fsum([*(logs[x] for x in above), *(-logs[x] for x in below)]))
    return +ratio


def power(base: mpq, exponent: mpq) -> mpfr:
    """base^exponent, accurate to the current precision however large the exponent is."""
    with working(gmpy2.get_context().precision + size_bits(exponent) + 16):
        value = mpfr(base) ** mpfr(exponent)
    return +value
