"""The closed forms of the GIG and GNIG distributions: finite sums, and Kummer's function.

These run on plain mpmath and share nothing with the oracle. The formulas are those of Coelho,
"The Generalized Integer Gamma distribution" and "The Generalized Near-Integer Gamma
distribution", with the double sum of the distribution function taken by powers of w.
"""

from functools import lru_cache
from typing import Any

from gmpy2 import mpq
from mpmath import libmp

from precise_lrt._common.numbers.precision import (
    Refinable,
    Scaled,
    from_mpf,
    mpmath_context,
    size_bits,
    working,
)
from precise_lrt._errors import PrecisionError
from precise_lrt._math.distributions.gamma_sum import GammaMixture, GigPart
from precise_lrt._math.numerics.contour import Function
from precise_lrt._math.numerics.series import exp_series

_MAX_LOSS_BITS = 100_000


@lru_cache(maxsize=4)
def _coefficients(gig: GigPart) -> list[tuple[mpq, list[mpq], list[mpq]]]:
    """For each rate λ, the exact coefficients of exp(−λw) w^i/i! in the density and in sf."""
    parts = [(mpq(rate), shape) for rate, shape in gig]
    result = []
    for rate, shape in parts:
        # The rest of the transform, expanded about its pole s = −rate.
        leading, series = rate**shape, [mpq(0)] * shape
        for other, count in parts:
            if other != rate:
                leading *= (other / (other - rate)) ** count
                for i in range(1, shape):
                    series[i] += count / (i * (rate - other) ** i)
        density = [leading * term for term in reversed(exp_series(series))]
        tail = [mpq(0)]
        for term in reversed(density):
            tail.append((tail[-1] + term) / rate)
        result.append((rate, density, tail[:0:-1]))
    return result


def _number(ctx: Any, value: mpq) -> Any:
    return ctx.make_mpf(libmp.from_rational(*map(int, value.as_integer_ratio()), ctx.prec, "n"))


def _gig_terms(ctx: Any, gig: GigPart, function: Function, w: Any) -> list[Any]:
    sign = -1 if function is Function.CDF else 1
    terms = [ctx.one] if function is Function.CDF else []
    for rate, density, tail in _coefficients(gig):
        power = sign * ctx.exp(-_number(ctx, rate) * w)
        for i, coefficient in enumerate(density if function is Function.PDF else tail):
            terms.append(_number(ctx, coefficient) * power)
            power *= w / (i + 1)
    return terms


def _gnig_terms(
    ctx: Any, gig: GigPart, shape: mpq, rate: mpq, function: Function, w: Any
) -> list[Any]:
    """Each term of the GIG, convolved with Gamma(shape, rate)."""
    r, x = _number(ctx, shape), _number(ctx, rate) * w
    front = x**r / ctx.gamma(r + 1) if gig or function is Function.PDF else 0
    if function is Function.PDF:
        terms = [] if gig else [front * r / w * ctx.exp(-x)]
    else:
        ends = (x, ctx.inf) if function is Function.SF else (0, x)
        terms = [ctx.gammainc(r, *ends, regularized=True)]
    sign = -1 if function is Function.CDF else 1
    for other, density, tail in _coefficients(gig):
        power = sign * front * ctx.exp(-_number(ctx, other) * w)
        argument = _number(ctx, other - rate) * w
        for i, coefficient in enumerate(density if function is Function.PDF else tail):
            kummer = ctx.hyp1f1(r, r + i + 1, argument, maxterms=10**5)
            terms.append(_number(ctx, coefficient) * power * kummer)
            power *= w / (r + i + 1)
    return terms


def closed_form_value(
    gig: GigPart, mixture: Refinable[GammaMixture] | None, function: Function, point: mpq, bits: int
) -> Scaled:
    """Sum the terms, measure how many bits cancelled, and repeat with that many more."""
    rates = [mpq(rate) for rate, _ in gig] + ([mixture.at().rate] if mixture else [])
    shapes = sum(shape for _, shape in gig) + (mixture.at().shapes[-1] if mixture else 0)
    guard = size_bits(max(rates) * point) + 2 * size_bits(shapes) + 24
    allowance = 32
    while allowance <= _MAX_LOSS_BITS:
        precision = bits + guard + allowance
        fitted = mixture.at(precision) if mixture else None
        with mpmath_context(precision) as ctx:
            terms = _terms(ctx, gig, fitted, function, _number(ctx, point))
            total = ctx.fsum(terms)
            loss = ctx.mag(ctx.fsum(terms, absolute=True)) - ctx.mag(total) if total else precision
        if loss <= allowance:
            with working(precision):
                return from_mpf(total)
        allowance = loss + 16 if loss < precision - guard else 2 * precision
    raise PrecisionError("the closed form cancels too much here; use method='inversion'")


def _terms(
    ctx: Any, gig: GigPart, mixture: GammaMixture | None, function: Function, w: Any
) -> list[Any]:
    if mixture is None:
        return _gig_terms(ctx, gig, function, w)
    try:
        return [
            _number(ctx, weight) * term
            for shape, weight in zip(mixture.shapes, mixture.weights, strict=True)
            for term in _gnig_terms(ctx, gig, shape, mixture.rate, function, w)
        ]
    except (libmp.NoConvergence, ValueError) as error:
        raise PrecisionError(
            "Kummer's function did not converge here; use method='inversion'"
        ) from error
