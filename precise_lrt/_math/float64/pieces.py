"""Piecewise Chebyshev interpolants of the log odds and the log density."""

from collections.abc import Sequence
from typing import NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpfr
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from precise_lrt._common.numbers.precision import working
from precise_lrt._errors import PrecisionError
from precise_lrt._math.float64.axis import Axis, Points, ReferencePoint
from precise_lrt._math.float64.floats import EPSILON, Floats
from precise_lrt._math.float64.root_sampling import RootSampler
from precise_lrt._math.float64.sampling import Sampler

ODDS, DENSITY = 0, 1
#: Past this logarithm, a probability or a density is 0 in float64.
UNDERFLOW = 750.0

_NODES = 24
#: The points at which a fit is compared with the oracle. An interpolant is least accurate at the
#: ends.
_CHECKS = (-1.0, -0.39, 0.27, 1.0)
_TOLERANCE = 5e-13
# The narrowest part of a law within the limits spans about 2^-30 of the axis.
_MOST_HALVINGS = 40
# Nearer to a kink, the rounding of a position could show in the density. Such a piece is NaN, which
# leaves its points to the oracle.
_NARROWEST_AT_KINK = 2.0**-15

with working(128):
    _ANGLES = [gmpy2.const_pi() * (k + 0.5) / _NODES for k in range(_NODES)]
    _PLACES = list(map(gmpy2.cos, _ANGLES))
    _TRANSFORM = np.array([[float(gmpy2.cos(j * a)) for a in _ANGLES] for j in range(_NODES)])
_TRANSFORM[1:] *= 2
_TRANSFORM /= _NODES


class Piece(NamedTuple):
    low: float
    high: float
    #: For the log odds and for the log density.
    coefficients: Floats
    #: Far out, both are nearly proportional to w, and the fit is of their ratio to it.
    is_over_w: bool
    #: The error of the log odds.
    error: float
    #: The reference point at the middle of the piece.
    origin: ReferencePoint | None

    def at(self, curve: int, points: Points, axis: Axis) -> Floats:
        half = (self.high - self.low) / 2
        places = points.offsets(self.low + half, self.origin) / half
        values: Floats = chebyshev.chebval(places, self.coefficients[curve])
        return values * axis.w(points.u) if self.is_over_w else values


def fit(
    sampler: Sampler | RootSampler, low: float, high: float, is_over_w: bool, depth: int = 0
) -> list[Piece]:
    """Cover [low, high] with pieces, halving each until it meets its tolerance."""
    axis, half = sampler.axis, (high - low) / 2
    kinks = [(u - low) / half - 1 for u in sampler.kinks if low - half < u < high + half]
    if kinks and half < _NARROWEST_AT_KINK:
        return [Piece(low, high, np.full((2, 1), np.nan), False, np.inf, None)]
    # An interpolant is also least accurate beside a kink.
    checks = [*_CHECKS, *(x for k in kinks for x in (k - 1 / 64, k + 1 / 64) if abs(x) < 1)]
    with working(sampler.precision):
        places = [*_PLACES, *map(mpfr, checks)]
        points = [axis.exact_w(low + half + half * place) for place in places]
        samples = sampler.at(points)
        values = np.array(
            [
                [float(value / w if is_over_w else value) for value in sample]
                for sample, w in zip(samples, points, strict=True)
            ]
        )
    # Subtract the middle value first, so that the rounding error follows the variation and not the
    # size.
    middle = values[_NODES // 2]
    coefficients = (_TRANSFORM @ (values[:_NODES] - middle)).T
    misses = chebyshev.chebval(np.array(checks), coefficients.T) - (values[_NODES:] - middle).T
    errors = np.maximum(abs(misses).max(axis=1), abs(coefficients[:, -2:]).sum(axis=1))
    coefficients[:, 0] += middle
    if np.all(errors <= _tolerances(values, is_over_w)):
        return [
            Piece(low, high, coefficients, is_over_w, float(errors[ODDS]), axis.origin(low + half))
        ]
    if depth == _MOST_HALVINGS:
        raise PrecisionError("the distribution could not be fitted to the precision of float64")
    ends = ((low, low + half), (low + half, high))
    return [piece for a, b in ends for piece in fit(sampler, a, b, is_over_w, depth + 1)]


def _tolerances(values: Floats, is_over_w: bool) -> Floats:
    """The errors allowed: absolute where the exponential is a float, and relative beyond that."""
    least, most = abs(values).min(axis=0), abs(values).max(axis=0)
    # Quantiles can need the log odds far more accurately than probabilities do.
    absolute = np.clip(16 * EPSILON * most, [2e-14, _TOLERANCE], 3 * _TOLERANCE)
    tolerances: Floats = np.where(is_over_w | (least > UNDERFLOW), _TOLERANCE * least, absolute)
    return tolerances


def evaluate(pieces: Sequence[Piece], curve: int, points: Points, axis: Axis) -> Floats:
    """Evaluate a curve. The pieces must be in order, and cover all the points."""
    values, places = np.empty_like(points.u), locate(pieces, points.u)
    for place in np.flatnonzero(np.bincount(places)).tolist():
        inside = places == place
        values[inside] = pieces[place].at(curve, points.only(inside), axis)
    return values


def locate(pieces: Sequence[Piece], u: Floats) -> NDArray[np.intp]:
    return np.searchsorted([piece.low for piece in pieces[1:]], u, side="right")
