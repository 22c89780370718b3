"""Balls around the exact rate, shapes and weights that the moment equations of a fit define."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, acb_series, arb, arb_mat

from precise_lrt._errors import PrecisionError
from precise_lrt._math.approximations.definitions import Definition, FreeShapes, WholeSteps
from precise_lrt._math.approximations.free_shapes import solve_free_shapes
from precise_lrt._math.approximations.remainder import Remainder
from precise_lrt._math.distributions.gamma_sum import GammaMixture
from precise_lrt._math.proofs.balls import (
    ball,
    coefficients,
    current_bits,
    error_ball,
    linear_series,
    precision,
)
from precise_lrt._math.proofs.logarithm import Logarithm, Product

_MAX_EXTRA_BITS = 1 << 14


class Mixture(NamedTuple):
    """Σ weights[l] · Gamma(shape + gaps[l], rate). The weights add up to exactly 1."""

    rate: arb
    shape: arb
    gaps: list[arb]
    weights: list[arb]

    def is_in_order(self) -> bool:
        return self.rate > 0 and self.shape > 0 and all(gap >= 0 for gap in self.gaps)

    def accuracy(self) -> int:
        """Right bits: relative for the rate and shape, and absolute for the rest."""
        radii = [x.rad() for x in (*self.gaps, *self.weights)]
        radii += [x.rad() / x.abs_lower() for x in (self.rate, self.shape)]
        total = sum(radii, arb(2) ** -(1 << 20))
        return int(-float(total.log()) / math.log(2)) if total.is_finite() else 0


def gamma_series(terms: Sequence[tuple[arb, arb]], centre: acb, order: int) -> acb_series:
    """log Π (rate/(rate + s))^shape at s = centre + u, for (rate, shape) pairs."""
    result = linear_series(acb(0), 0, order)
    for rate, shape in terms:
        result -= shape * linear_series(1 + centre / rate, 1 / rate, order).log()
    return result


def _moments(remainder: Remainder, order: int) -> list[arb]:
    law, gig = remainder.law, [(ball(rate), arb(shape)) for rate, shape in remainder.gig]
    with precision(current_bits(), order):
        whole = Logarithm(Product(law.factors, law.stirling_factors)).series(acb(0), order)
        taylor = coefficients((whole - gamma_series(gig, acb(0), order)).exp(), order)
    return [(-1) ** h * math.factorial(h) * c.real for h, c in enumerate(taylor)]


def _equations(x: Sequence[arb], moments: Sequence[arb]) -> tuple[arb_mat, arb_mat]:
    """Σ π_l (r_l)_h − λ^h m_h for each h, and its Jacobian, at x = (λ, r…, π…)."""
    count = len(x) // 2
    rate, shapes, weights = x[0], x[1 : count + 1], x[count + 1 :]
    rising, slopes = [arb(1)] * count, [arb(0)] * count
    values, rows = [], []
    for h, moment in enumerate(moments):
        total = sum(weight * product for weight, product in zip(weights, rising, strict=True))
        values.append([total - rate**h * moment])
        by_shape = [weight * slope for weight, slope in zip(weights, slopes, strict=True)]
        rows.append([-h * rate ** (h - 1) * moment, *by_shape, *rising])
        slopes = [d * (r + h) + f for d, r, f in zip(slopes, shapes, rising, strict=True)]
        rising = [f * (r + h) for f, r in zip(rising, shapes, strict=True)]
    return arb_mat(values), arb_mat(rows)


def only_solution_near(guess: Sequence[arb], moments: Sequence[arb], bits: int) -> list[arb] | None:
    """Krawczyk's test: balls around the one solution within a relative 2^−bits of the guess."""
    offsets = [error_ball(x * arb(2) ** -bits) for x in guess]
    box = [x + offset for x, offset in zip(guess, offsets, strict=True)]
    residual, jacobian = _equations(guess, moments)
    size = len(guess)
    identity = arb_mat([[int(i == j) for j in range(size)] for i in range(size)])
    inverse = jacobian.mid().solve(identity, nonstop=True, algorithm="approx").mid()
    contraction = identity - inverse * _equations(box, moments)[1]
    steps = (contraction * arb_mat([[x] for x in offsets]) - inverse * residual).entries()
    if all(step.abs_upper() < offset.rad() for step, offset in zip(steps, offsets, strict=True)):
        return [x + step for x, step in zip(guess, steps, strict=True)]
    return None


def _free_shapes(fit: FreeShapes) -> Mixture | None:
    # The precision is rounded up, so that the fits of one law share a cached starting value.
    bits = (current_bits() | 127) + 1
    found = solve_free_shapes(fit.remainder, fit.components, bits)[fit.solution]
    pairs = sorted(zip(found.shapes, found.weights, strict=True))
    guess = [ball(x).mid() for x in (found.rate, *(r for r, _ in pairs), *(w for _, w in pairs))]
    moments = _moments(fit.remainder, 2 * fit.components)
    if (x := only_solution_near(guess, moments, current_bits() // 2)) is None:
        return None
    gaps = [arb(0), *(shape - x[1] for shape in x[2 : fit.components + 1])]
    return Mixture(x[0], x[1], gaps, x[fit.components + 1 :])


def _whole_steps(fit: WholeSteps) -> Mixture | None:
    if fit.rate and fit.shape:
        rate, shape = ball(fit.rate), ball(fit.shape)
    elif (pair := _free_shapes(fit.two_gammas)) and pair.gaps[1] > 0:
        rate = ball(fit.rate) if fit.rate else pair.rate
        shape = ball(fit.shape) if fit.shape else pair.shape
    else:
        return None
    steps = range(fit.moments + 1)
    moments = _moments(fit.two_gammas.remainder, fit.moments)
    matrix = arb_mat([[(shape + k).rising(h) / shape.rising(h) for k in steps] for h in steps])
    targets = arb_mat([[rate**h * moments[h] / shape.rising(h)] for h in steps])
    weights = matrix.solve(targets, nonstop=True, algorithm="precond").entries()
    return Mixture(rate, shape, list(map(arb, steps)), weights)


def _attempt(definition: Definition) -> Mixture | None:
    if isinstance(definition, FreeShapes):
        return _free_shapes(definition)
    if isinstance(definition, WholeSteps):
        return _whole_steps(definition)
    rate, shapes, weights = definition
    assert sum(weights) == 1
    gaps = [ball(shape - shapes[0]) for shape in shapes]
    return Mixture(ball(rate), ball(shapes[0]), gaps, list(map(ball, weights)))


def enclosed_mixture(definition: Definition, bits: int) -> Mixture:
    """The mixture in balls, with at least `bits` right bits in every parameter."""
    extra = 128
    while extra <= _MAX_EXTRA_BITS:
        with precision(bits + extra):
            mixture = _attempt(definition)
            reached = mixture.accuracy() if mixture else 0
            if mixture and reached >= bits and mixture.is_in_order():
                return mixture
        extra += bits - reached + 32 if reached > 0 else extra + bits
    raise PrecisionError("no proof was reached: the moment equations are singular or nearly so")


def check_belongs(definition: Definition, fitted: GammaMixture, bits: int) -> None:
    """Raise unless the enclosed solution agrees with the fitted one, which has `bits` right bits.

    A definition identifies its solution by an index, and at another precision that index could
    belong to a different solution.
    """
    proved = enclosed_mixture(definition, bits + 8)
    with precision(bits + 64):
        unit = arb(2) ** -bits
        shapes = [proved.shape + gap for gap in proved.gaps]
        pairs = [(proved.rate, fitted.rate), *zip(shapes, fitted.shapes, strict=False)]
        largest = ball(max(map(abs, fitted.weights)))
        weights = zip(proved.weights, fitted.weights, strict=True)
        if not (
            len(shapes) == len(fitted.shapes)
            and all(abs(x - ball(y)) < unit * x for x, y in pairs)
            and all(abs(x - ball(y)) < unit * largest for x, y in weights)
        ):
            raise PrecisionError(
                "no proof was reached: the solution of the moment equations that could be enclosed "
                "is not that of this fit"
            )
