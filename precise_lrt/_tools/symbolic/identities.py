"""The three identities of the Gamma function, on ratios known up to a factor free of h."""

import math
from collections import Counter, defaultdict
from itertools import pairwise

import sympy
from sympy import Rational

from precise_lrt._errors import ParameterError
from precise_lrt._tools.symbolic.ratios import Expr, Gamma, Ratio

HALF = Rational(1, 2)
_MAX_EXPANDED = 500_000


def _expand(gammas: tuple[Gamma, ...], scale: Rational) -> tuple[tuple[Gamma, ...], Expr]:
    result: list[Gamma] = []
    orders: Counter[int] = Counter()
    for gamma in gammas:
        order = int(gamma.scale / scale)
        size = gamma.size / order
        result += [Gamma(size, (gamma.offset + k) / order, scale) for k in range(order)]
        orders[order] += 1
    constant = sympy.Mul(*(Rational(m) ** (m * scale * count) for m, count in orders.items()))
    return tuple(result), constant


def multiplied_out(ratio: Ratio, *multiples: Rational) -> Ratio:
    """Gauss's Γ(mz) ∝ m^(mz) Π_k Γ(z + k/m), until all have one scale that divides `multiples`."""
    # sympy's gcd_list stops at the first 1, though a later fraction would lower it.
    scales = {gamma.scale for gamma in ratio.above + ratio.below} | set(multiples)
    scale = Rational(math.gcd(*(c.p for c in scales)), math.lcm(*(c.q for c in scales)))
    if sum(gamma.scale for gamma in ratio.above + ratio.below) > _MAX_EXPANDED * scale:
        raise ParameterError(
            "the greatest common divisor of the factors' powers is too small for a derivation"
        )
    (above, gained), (below, lost) = _expand(ratio.above, scale), _expand(ratio.below, scale)
    return Ratio(above, below, ratio.base * gained / lost)


def doubled(upper: Gamma, lower: Gamma) -> tuple[Gamma, Expr]:
    """Legendre's Γ(z + ½) Γ(z) ∝ 4^−z Γ(2z): the new factor, and the base it leaves."""
    if upper != lower._replace(offset=lower.offset + HALF):
        raise ValueError("the duplication formula needs arguments that differ by one half")
    return Gamma(*(2 * part for part in lower)), Rational(4) ** -lower.scale


def telescoped(ratio: Ratio) -> tuple[Counter[Gamma], Counter[Gamma]]:
    """Apply Γ(z + 1) = zΓ(z) within each class of arguments that differ by whole numbers.

    Returns the powers of 1/z, each z as a `Gamma`'s argument, and the powers of Γ that are left.
    """
    classes: dict[Gamma, Counter[Rational]] = defaultdict(Counter)
    for gammas, step in ((ratio.above, 1), (ratio.below, -1)):
        for gamma in gammas:
            whole = gamma.offset.p // gamma.offset.q
            classes[gamma._replace(offset=gamma.offset - whole)][whole] += step
    poles: Counter[Gamma] = Counter()
    left: Counter[Gamma] = Counter()
    for (size, fraction, scale), powers in classes.items():
        carried = 0
        for start, stop in pairwise(sorted(powers)):
            carried += powers[start]
            if carried:
                poles.update(
                    {Gamma(size, fraction + k, scale): carried for k in range(start, stop)}
                )
        if total := sum(powers.values()):
            left[Gamma(size, fraction + max(powers), scale)] = total
    return poles, left
