"""Laplace transforms M(s) = E[exp(−sW)] of variables on [0, ∞): what inversion needs of them."""

from collections.abc import Callable
from typing import Protocol

import gmpy2
import mpmath
from gmpy2 import mpc, mpfr, mpq

from precise_lrt._numerics.precision import IMAGINARY, Scaled, size_bits, to_mpc, working

Evaluator = Callable[[mpc, int], Scaled]

_MAX_COMPONENT_LOSS = 4096


class LaplaceTransform(Protocol):
    """Something whose M(s) can be evaluated for Re s ≥ 0."""

    def guard_bits(self, reach: mpfr) -> int:
        """By how much the precision must exceed the accuracy for |s| ≤ reach."""

    def evaluator(self, precision: int) -> Evaluator:
        """A function of s and an accuracy in bits, to be called at `precision` or below."""


class InvertibleTransform(LaplaceTransform, Protocol):
    """M is analytic off the real ray left of −first_rate, and decays like s^−decay."""

    @property
    def first_rate(self) -> mpq: ...

    @property
    def decay(self) -> mpq: ...

    def guide_cumulants(self, s: mpfr) -> list[mpfr]:
        """−K′, K″, −K‴ at a real s, roughly, for K = log M or a convex function near it."""


def transform_value(transform: LaplaceTransform, s: mpc, accuracy: int) -> Scaled:
    precision = accuracy + transform.guard_bits(abs(s))
    with working(precision):
        return transform.evaluator(precision)(s, accuracy)


def characteristic_function(transform: LaplaceTransform, t: mpq, bits: int) -> mpmath.mpc:
    """Φ(t) = M(−it), with the real and the imaginary part each good to `bits` bits."""
    if not t:
        return to_mpc(1, 0, bits)
    extra = 16
    while True:
        with working(bits + extra + transform.guard_bits(size_of(t))):
            value = transform_value(transform, -IMAGINARY * t, bits + extra)
            turned = value.factor * gmpy2.exp(IMAGINARY * value.log.imag)
            floor = gmpy2.div_2exp(abs(turned), extra - 2)
            parts = [part if abs(part) > floor else 0 for part in (turned.real, turned.imag)]
            # A part can be exactly 0, as the real part of (1 − it)^−2 is at t = 1.
            if all(parts) or extra > _MAX_COMPONENT_LOSS + size_bits(1 / t):
                real, imaginary = (Scaled(value.log.real, part) for part in parts)
                return to_mpc(real, imaginary, bits)
        extra *= 4


def size_of(value: mpq) -> mpfr:
    with working(53):
        return mpfr(abs(value))
