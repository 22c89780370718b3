"""The joint null distribution of the roots θ of H(E + H)⁻¹: the Jacobi ensemble."""

from typing import Any, NamedTuple

from gmpy2 import mpfr, mpq

from precise_lrt._math.roots.arithmetic import FLOATS, Arithmetic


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

    def selberg_integral(self, arithmetic: Arithmetic = FLOATS) -> Any:
        """The integral of the unnormalised density over (0, 1)^s."""
        s, a, b, e = self
        above = [x for j in range(s) for x in (a + 1 + j * e, b + 1 + j * e, 1 + (j + 1) * e)]
        below = [x for j in range(s) for x in (a + b + 2 + (s + j - 1) * e, 1 + e)]
        return arithmetic.gamma_ratio(above, below)

    def vertex_weight(self, k: int, arithmetic: Arithmetic = FLOATS) -> Any:
        """The constant of the singular part at k of Pillai's distribution function.

        It has a Laguerre integral for the k roots near 1, and one for the others near 0.
        """
        s, a, b, e = self
        groups = ((s - k, a), (k, b))
        above = [x for n, c in groups for j in range(n) for x in (c + 1 + j * e, 1 + (j + 1) * e)]
        below = [*[1 + e] * s, self.exponent_at(k) + 1]
        return arithmetic.gamma_ratio(above, below) / self.selberg_integral(arithmetic)

    def density_at_zero(self) -> mpfr:
        """C in C·t^(N − 1), the density of either trace near 0, where N = `exponent_at(0)`."""
        return self.exponent_at(0) * self.vertex_weight(0)


def negated(ensemble: Ensemble) -> Ensemble:
    """The formal ensemble of the roots −θ/(1 − θ)."""
    s, a, b, e = ensemble
    return ensemble._replace(b=-(a + b + 2 + 2 * e * (s - 1)))
