"""The interface of a Laplace transform M(s) = E[exp(−sW)], and the characteristic function."""

import math
from collections.abc import Callable
from typing import Protocol

import gmpy2
import mpmath
from gmpy2 import mpc, mpfr, mpq

from precise_lrt._common.numbers.arguments import as_fraction
from precise_lrt._common.numbers.precision import IMAGINARY, Scaled, size_bits, to_mpc, working
from precise_lrt._errors import PrecisionError

Evaluator = Callable[[mpc, int], Scaled]

#: Σ weight · Π (rate/(rate + s))^power, as a weight and its (rate, power) pairs for each term.
RationalForm = list[tuple[mpq, list[tuple[mpq, int]]]]

_MAX_COMPONENT_LOSS = 4096
_MAX_EXACT_BITS = 4_000_000


class LaplaceTransform(Protocol):
    """A transform M(s) that can be evaluated for Re s ≥ 0."""

    def guard_bits(self, reach: mpfr) -> int:
        """The bits by which the precision must exceed the accuracy, for |s| ≤ reach."""

    def evaluator(self, precision: int) -> Evaluator:
        """M as a function of s and an accuracy in bits, to be called at `precision` or below."""

    def rational_form(self) -> RationalForm | None:
        """M as a rational function, if it is known to be one."""
        return None


class InvertibleTransform(LaplaceTransform, Protocol):
    """A transform that is analytic except on the ray s ≤ −first_rate, and falls like s^−decay."""

    @property
    def first_rate(self) -> mpq: ...

    @property
    def decay(self) -> mpq: ...

    def guide_cumulants(self, s: mpfr) -> list[mpfr]:
        """Rough values of −K′, K″ and −K‴ at a real s, which serve only to place a contour.

        K is log M, or a convex function close to it.
        """


def transform_value(transform: LaplaceTransform, s: mpc, accuracy: int) -> Scaled:
    precision = accuracy + transform.guard_bits(abs(s))
    with working(precision):
        return transform.evaluator(precision)(s, accuracy)


def characteristic_function(transform: LaplaceTransform, t: mpq, bits: int) -> mpmath.mpc:
    """Φ(t) = M(−it), with the real and the imaginary part each good to `bits` bits."""
    if not t:
        return to_mpc(1, 0, bits)
    extra, limit = 16, _MAX_COMPONENT_LOSS + 3 * max(size_bits(t), size_bits(1 / t))
    while True:
        with working(bits + extra + transform.guard_bits(size_of(t))):
            value = transform_value(transform, -IMAGINARY * t, bits + extra)
            turned = value.factor * gmpy2.exp(IMAGINARY * value.log.imag)
            floor = gmpy2.div_2exp(abs(turned), extra - 2)
            if min(abs(turned.real), abs(turned.imag)) > floor:
                real, imaginary = (Scaled(value.log.real, x) for x in (turned.real, turned.imag))
                return to_mpc(real, imaginary, bits)
        # No precision can show that a part is exactly 0, as the real part of (1 − it)^−2 is at t =
        # 1. Rational arithmetic can.
        if extra > 16 and (exact := _rational_value(transform, t)):
            return to_mpc(*exact, bits)
        if extra >= limit:
            raise PrecisionError(f"one part of Φ(t) is 0, or below 2^-{extra - 2} of the other")
        extra = min(4 * extra, limit)


def _rational_value(transform: LaplaceTransform, t: mpq) -> tuple[mpq, mpq] | None:
    """Φ(t) exactly, if it is a rational function and the numbers stay of moderate length."""
    terms = transform.rational_form()
    if terms is None:
        return None
    from sympy import QQ_I as GaussianRational

    total = GaussianRational.zero
    for weight, poles in terms:
        ratios = [(t / rate, power) for rate, power in poles]
        size = sum(abs(m) * (x.numerator * x.denominator).bit_length() for x, m in ratios)
        if size > _MAX_EXACT_BITS:
            return None
        factors = (GaussianRational(1, as_fraction(-x)) ** -power for x, power in ratios)
        total += math.prod(factors, start=GaussianRational(as_fraction(weight)))
    real, imaginary = (mpq(int(x.numerator), int(x.denominator)) for x in (total.x, total.y))
    return real, imaginary


def size_of(value: mpq) -> mpfr:
    with working(53):
        return mpfr(abs(value))
