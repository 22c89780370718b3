"""A small evaluation of the laws on python-flint that shares no code with the product.

It builds the moments from the Wishart formulas itself, and integrates with adaptive Gauss-Legendre
rules along a polygon that rises from the saddle and then turns left.
"""

import functools
import itertools
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb, ctx, fmpq


class Stirling(NamedTuple):
    """A factor with z^z e^−z in place of Γ(z)."""

    a: Fraction
    c: Fraction
    m: int


def _log_of(factor):
    if isinstance(factor, Stirling):
        return lambda z: z * z.log() - z
    return lambda z: z.lgamma()


def _arb(value):
    value = Fraction(value)
    return arb(fmpq(value.numerator, value.denominator))


def gamma_factors(name, field="real", p=None, blocks=None, n=None, df=None, sizes=None, **rest):
    """(a, c, m) for E[Λ^h] = Π (Γ(a + ch) / (Γ(a) c^(ch)))^m."""
    e = Fraction(1, 2) if field == "real" else Fraction(1)

    def det(order, nu, m=1, c=1):
        return [(e * (nu - j), Fraction(c), m) for j in range(order)]

    if name == "wilks":
        error, hypothesis = Fraction(rest["df_error"]), Fraction(rest["df_hypothesis"])
        return det(p, error) + det(p, error + hypothesis, -1)
    if name == "beta_product":
        terms = [[*map(Fraction, term), Fraction(1)][:3] for term in rest["betas"]]
        return [f for a, b, c in terms for f in ((a, c, 1), (a + b, c, -1))]
    if name == "equal_covariances" and blocks:
        return [
            f for k in blocks for f in gamma_factors(name, field, k, None, n, df, sizes, **rest)
        ]
    if name.startswith(("equal", "multisample")):
        p = p or sum(blocks)
        dfs = [Fraction(size - 1) for size in sizes] if sizes else list(map(Fraction, df))
        within, total = sum(dfs), sum(dfs) + len(dfs) - 1
        if name == "equal_means":
            return det(p, within) + det(p, total, -1)
        by_df = name != "equal_populations" and rest.get("modified", True)
        weights = [nu + (not by_df) for nu in dfs]
        own = [
            f for nu, w in zip(dfs, weights, strict=True) for f in det(p, nu, 1, w / sum(weights))
        ]
        if name == "multisample_sphericity":
            return own + [(e * within * k, Fraction(k), -1) for k in blocks or [p]]
        return own + det(p, within if name == "equal_covariances" else total, -1)
    nu = Fraction(df) if n is None else Fraction(n - 1)
    if name == "specified_covariance":
        return [*det(p, nu), Stirling(e * nu, Fraction(1), -p)]
    if name == "propriety":
        return [((nu - j) / 2, Fraction(1), 1) for j in range(2 * p)] + det(p, nu, -1, 2)
    if name in ("block_matrix_sphericity", "block_exchangeability"):
        m, alone = blocks[0], name == "block_exchangeability"
        k = len(blocks) - alone
        return det(sum(blocks), nu) + det(m, k * nu, -1, k) + det(m * alone, nu, -1)
    if name == "circular_symmetry":
        frequencies = Counter(min(k, p - k) if field == "real" else k for k in range(p))
        blocks = list(frequencies.values())
    blocks = blocks or ([1] * p if name == "independence" else [p])
    if name == "independence":
        return det(sum(blocks), nu) + [f for k in blocks for f in det(k, nu, -1)]
    if name == "compound_symmetry":
        blocks = [part for k in blocks for part in (1, k - 1) if part]
    return det(sum(blocks), nu) + [(e * nu * k, Fraction(k), -1) for k in blocks]


def flint_value(factors, function, w, dps):
    """pdf, cdf or sf at w, as a ball that covers rounding but not the quadrature; or NaN."""
    saved, ctx.prec = ctx.prec, int(3.4 * dps) + 220
    try:
        balls = [(_arb(f[0]), _arb(f[1]), f[2], _log_of(f)) for f in factors]
        return _integrate(balls, function, _arb(w), dps)
    except TimeoutError:
        return arb("nan")
    finally:
        ctx.prec = saved


def _integrate(factors, function, w, dps):
    origin = sum(m * log_of(a) for a, _, m, log_of in factors)
    slope = w - sum(m * c * c.log() for _, c, m, _ in factors)
    pole = min((a / c).mid() for a, c, m, _ in factors if m > 0)

    def log_integrand(s):
        log = s * slope - origin + sum(m * log_of(a + c * s) for a, c, m, log_of in factors)
        return log if function == "pdf" else log - (s if function == "cdf" else -s).log()

    # The saddle, by ternary search on the side of 0 that gives this function.
    def place(x):
        if function == "sf":
            return -pole / (1 + (-x).exp())
        return x.exp() - (pole if function == "pdf" else 0)

    low, high = arb(-90), arb(90)
    for _ in range(60):
        left, right = ((2 * low + high) / 3).mid(), ((low + 2 * high) / 3).mid()
        rises = log_integrand(place(left)).mid() < log_integrand(place(right)).mid()
        low, high = (low, right) if rises else (left, high)
    saddle = place(low).mid()
    peak = log_integrand(acb(saddle)).real.mid()

    budget = iter(range(60_000))

    def integrand(s):
        if next(budget, None) is None:
            raise TimeoutError("the reference integral did not converge")
        return (log_integrand(s) - peak).exp()

    tiny = arb(10) ** -(dps + 8)
    reach = min(abs(saddle) + (function == "pdf") * pole, saddle + pole).mid()
    points, step = [acb(saddle), acb(saddle, reach / 2)], (reach / 4).mid()
    while not abs(integrand(points[-1])) * step < tiny * reach:
        # Left only as far as it lowers the integrand more than going straight up would.
        moves = [(points[-1] + acb(-step * k, step)).mid() for k in (0, 1, 2)]
        points.append(min(moves, key=lambda s: abs(integrand(s)).mid()))
        step *= 1.5
    total = sum(
        _adaptive(integrand, a, b, tiny * reach, dps) for a, b in itertools.pairwise(points)
    )
    return total.imag * peak.exp() / arb.pi()


@functools.cache
def _rule(order, precision):
    return [arb.legendre_p_root(order, k, weight=True) for k in range(order)]


def _adaptive(integrand, a, b, tolerance, dps):
    middle, half = (a + b) / 2, (b - a) / 2
    coarse, fine = (
        half * sum(weight * integrand(middle + half * x) for x, weight in _rule(order, ctx.prec))
        for order in (dps // 2 + 10, dps // 2 + 16)
    )
    if abs(fine.mid() - coarse.mid()) < tolerance:
        return fine
    return sum(_adaptive(integrand, *ends, tolerance, dps) for ends in ((a, middle), (middle, b)))
