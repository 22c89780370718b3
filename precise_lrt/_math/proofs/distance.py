"""Δ = (1/π) ∫ |M(it) − M*(it)| / t dt over t > 0, enclosed piece by piece."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, acb_poly, arb
from gmpy2 import mpq

from precise_lrt._common.numbers.precision import LN2, size_bits
from precise_lrt._errors import PrecisionError
from precise_lrt._math.approximations.definitions import Definition
from precise_lrt._math.distributions.gamma_sum import GigPart
from precise_lrt._math.laws.law import Law, kernel_of
from precise_lrt._math.proofs.balls import ball, coefficients, linear_series, midpoint, precision
from precise_lrt._math.proofs.disc import Disc
from precise_lrt._math.proofs.gamma_sum import GammaSumBalls
from precise_lrt._math.proofs.logarithm import Logarithm, Product
from precise_lrt._math.proofs.mixtures import enclosed_mixture
from precise_lrt._math.proofs.poles import PoleCount

_MAX_PIECES = 4000
# The error allowed in each piece is this many bits below that of the whole integral.
_SHARE_BITS = 8
_WIDE = 1e-9
_DISC_RATIOS = (2, 3, 4.5, 7, 11, 18, 30)


def cauchy_remainder(largest: arb, ratio: arb, order: int) -> arb:
    """Bound 8: the Taylor remainder for |x| ≤ 1, given that |f| ≤ largest for |x| ≤ ratio."""
    return largest / (ratio**order * (ratio - 1))


def order_needed(nats: float, ratio: float) -> int:
    return math.ceil(nats / math.log(ratio))


def law_tail_bound(top: arb, t: arb, poles: PoleCount) -> arb:
    """Bound 7, on the integral of |Φ|/t from t on, where log |Φ(t)| is at most `max_on_disc`."""
    settling = (ball(poles.unsettled) / t + top).exp()
    return settling * (1 + (ball(poles.last) / t) ** 2) / ball(poles.decay)


def modulus_integral(terms: Sequence[acb], pole: arb | None, allowed: arb) -> arb:
    """∫ |Σ terms[n] xⁿ| / (x + pole) over [−1, 1], or with no pole and no divisor over [0, 1]."""
    span = arb(1) if pole is None else ((pole + 1) / (pole - 1)).log()
    small = allowed / (span * len(terms))
    kept = [n for n, term in enumerate(terms) if not term.abs_upper() < small]
    # A multiple zero at 0 is factored out, since the square root is not analytic there.
    first, stop = (kept[0] if pole is None else 0, kept[-1] + 1) if kept else (0, 0)
    middles = [term.mid() for term in terms[first:stop]]
    dropped = [*terms[:first], *terms[stop:]]
    dropped += [term - middle for term, middle in zip(terms[first:stop], middles, strict=True)]
    error = span * sum((term.abs_upper() for term in dropped), arb(0))
    if not middles:
        return error.union(0)
    squared = acb_poly(middles) * acb_poly([term.conjugate() for term in middles])

    def integrand(x: acb, analytic: bool) -> acb:
        # On a wide ball, Horner's rule overestimates unless it starts from the centre.
        is_wide = x.rad() > _WIDE
        value = squared(acb_poly([x.mid(), 1]))(x - x.mid()) if is_wide else squared(x)
        modulus = value.sqrt(analytic=analytic)
        return modulus * x**first if pole is None else modulus / (x + pole)

    size = sum(term.abs_upper() for term in middles)
    with precision(48 + 2 * size_bits(midpoint(size / allowed))):
        start = 0 if pole is None else -1
        value = acb.integral(integrand, start, 1, abs_tol=allowed.mid())
    return value.real + error.union(-error)


class _Piece(NamedTuple):
    """The interval middle ± half of t, with expansions of both transforms times exp(tilt · u)."""

    middle: arb
    half: arb
    tilt: arb
    law: Disc
    fit: Disc


class _Difference:
    def __init__(self, product: Product, fit: GammaSumBalls, allowed: arb, guard: int) -> None:
        self._poles, self._law, self._fit = product.poles, Logarithm(product), fit
        self._allowed = allowed
        self._guard = guard

    def _piece(self, middle: arb, half: arb) -> _Piece:
        with precision(self._guard):
            law, fit = (part.disc(acb(0, middle)) for part in (self._law, self._fit))
        # exp(tilt · u) has modulus 1 on the axis, and takes most of the growth out of the disc.
        tilt = -law.taylor[1].real.mid()
        return _Piece(middle, half, tilt, law.tilted(acb(0), tilt), fit.tilted(acb(0), tilt))

    def _largest(self, piece: _Piece, radius: arb) -> arb:
        mixed = self._fit.mixture_bound(acb(0, piece.middle), radius)
        return piece.law.max_on_disc(radius).exp() + (piece.fit.max_on_disc(radius) + mixed).exp()

    def _taylor(self, piece: _Piece, order: int, bits: int) -> list[acb]:
        """The Taylor coefficients of the tilted difference, in x = (t − middle)/half."""
        centre = acb(0, piece.middle)
        with precision(self._guard + bits, order):
            tilt = linear_series(acb(0), piece.tilt, order)
            difference = (self._law.series(centre, order) + tilt).exp()
            base = (self._fit.log_series(centre, order) + tilt).exp()
            difference -= base * self._fit.mixed_series(centre, order)
            terms = coefficients(difference, order)
        return [term * acb(0, piece.half) ** n for n, term in enumerate(terms)]

    def _integral(self, piece: _Piece) -> tuple[arb, float] | None:
        """The integral over a piece, and the factor by which to lengthen the next one.

        Returns None if the piece is too long.
        """
        middle, half = piece.middle, piece.half
        at_origin = middle.is_zero()
        span = arb(1) if at_origin else ((middle + half) / (middle - half)).log()
        step = acb(0, half)
        mixed = self._fit.mixture_bound(acb(0, middle - half), arb(0))
        size = piece.law.max_on_segment(step).exp() + (piece.fit.max_on_segment(step) + mixed).exp()
        if not at_origin and span * size < self._allowed:
            return (span * size).union(0), 2.0
        options = []
        for ratio in _DISC_RATIOS:
            if (largest := self._largest(piece, half * ratio)).is_finite():
                nats = max(float((span * largest.upper() / self._allowed).log()), 1)
                options.append((order_needed(nats, ratio), ratio, largest, nats))
        depth = float((piece.law.taylor[0].real.exp() / self._allowed).max(1).log())
        affordable = 14 + 0.55 * depth
        if not options or (best := min(options, key=lambda o: o[0]))[0] > affordable:
            return None
        order, ratio, largest, nats = best
        # Long series lose bits, the more so near the real axis.
        for spare in (1, 3, 8):
            terms = self._taylor(piece, order, math.ceil(nats / LN2) + spare * order)
            if span * sum(term.rad() for term in terms) < self._allowed:
                break
        # At the origin both transforms are 1, so dividing by t just shifts the series.
        value = (
            modulus_integral(terms[1:], None, self._allowed)
            if at_origin
            else modulus_integral(terms, middle / half, self._allowed)
        )
        rest = span * cauchy_remainder(largest, arb(ratio), order)
        return value + rest.union(-rest), 1.5 if order < 0.85 * affordable else 1.1

    def total(self, unit: arb) -> arb:
        start, half, total = arb(0), unit, arb(0)
        for _ in range(_MAX_PIECES):
            middle = start if start.is_zero() else start + half
            piece = self._piece(middle, half)
            if (result := self._integral(piece)) is None:
                half = _rounded_length(half * 0.6)
                continue
            total, start = total + result[0], middle + half
            rest = law_tail_bound(piece.law.max_on_segment(acb(0, half)), start, self._poles)
            rest += self._fit.tail_bound(start)
            if rest < 16 * self._allowed:
                return (total + rest.union(0)) / arb.pi()
            half = _rounded_length(
                (half * result[1]).min(0.45 * piece.law.distance.min(piece.fit.distance))
            )
        raise PrecisionError("no proof was reached: the characteristic functions decay too slowly")


def _rounded_length(length: arb) -> arb:
    """Round a length to a few bits, so that the ends of the pieces are exact."""
    with precision(12):
        return (+length).mid()


def enclosed_delta(law: Law, gig: GigPart, definition: Definition, guess: mpq, bits: int) -> arb:
    """A ball around Δ, with about `bits` relative bits if the guess is about right."""
    kernel, product = kernel_of(law), Product(law.factors, law.stirling_factors)
    depth = size_bits(1 / guess) + bits + _SHARE_BITS
    # Where the tail is long, t grows to about 2^(depth/decay) times the rates.
    reach = product.poles.last * 2 ** math.ceil(depth / min(kernel.decay, depth))
    guard = kernel.guard_bits(reach) + 32
    mixture = enclosed_mixture(definition, 2 * depth + guard)
    with precision(depth + guard + 64):
        guard += size_bits(midpoint(sum(map(abs, mixture.weights))))
    with precision(4 * depth + guard):
        difference = _Difference(product, GammaSumBalls(gig, mixture), arb(2) ** -depth, guard)
        spread = ball(kernel.accurate_cumulants(2, 53)[1]).sqrt()
        return difference.total(_rounded_length((1 / spread).min(ball(product.poles.first) / 4)))
