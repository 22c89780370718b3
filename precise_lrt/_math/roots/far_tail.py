"""The far tail of the Hotelling-Lawley trace, by its series at ∞."""

from itertools import islice

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt._common.numbers.precision import fsum
from precise_lrt._math.numerics.contour import Tails
from precise_lrt._math.roots.arithmetic import FLOATS
from precise_lrt._math.roots.davis import DavisSystem
from precise_lrt._math.roots.ensemble import Ensemble


def from_infinity(ensemble: Ensemble, system: DavisSystem, t: mpq) -> Tails | None:
    """The far tail of the Hotelling-Lawley trace, or None if it is not far enough.

    There one root is large and the rest are not, and the density is t^(−b − 2) times a series in
    1/t. That neglects the chance of two large roots, which is about the square of the tail.
    """
    s, a, b, e = ensemble
    if t < 8 * s:
        return None
    bits = system.bits
    tolerance = gmpy2.exp2(-bits)
    rest = Ensemble(s - 1, a, b + 2 * e, e)
    leading = s * rest.selberg_integral() / ensemble.selberg_integral() * FLOATS.power(t, -b - 1)
    spread = 4 * s * (a + b + 2 + 2 * e * s) * (1 + 1 / (b + 2 * e))
    if leading / (b + 1) * 4 ** mpfr(b + 2) * min(1, spread / mpfr(t)) > tolerance:
        return None
    terms = [mpfr(1)]
    for n, coefficient in enumerate(islice(system.power_law(), bits), 1):
        terms.append(coefficient / mpfr(-t) ** n)
        if abs(terms[-1]) + abs(terms[-2]) < tolerance:
            break
    if abs(terms[-1]) > tolerance:
        return None
    sf = leading * fsum(term / (b + 1 + n) for n, term in enumerate(terms))
    return Tails(1 - sf, sf, leading * fsum(terms) / t)
