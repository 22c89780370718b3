"""The Gil-Pelaez integral as published, on the real axis, by the midpoint rule.

    cdf(w) = 1/2 − (1/π) ∫ Im(exp(−itw) Φ(t)) / t dt,   pdf(w) = (1/π) ∫ Re(exp(−itw) Φ(t)) dt.

With step h, the only discretisation error is the probability beyond w + 2π/h. The method is
practical where |Φ| decays fast. It is kept as an independent check of the contour method.
"""

import math

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt._common.numbers.precision import IMAGINARY, LN2, Scaled, scaled, size_bits, working
from precise_lrt._errors import PrecisionError
from precise_lrt._math.numerics.contour import Function
from precise_lrt._math.numerics.saddle import ROUGH_ACCURACY, rough_saddle
from precise_lrt._math.numerics.transform import InvertibleTransform, transform_value

# Past either limit we raise.
_MAX_NODES = 200_000
_MAX_BITS = 20_000
# Digits. This covers the saddlepoint estimate of the result's size, and the rest of the sum.
_MARGIN_BITS = 16


def _refusal(reason: str) -> PrecisionError:
    return PrecisionError(
        f"the real-axis integral cannot give these digits: {reason}; use the default method"
    )


def real_axis_value(
    transform: InvertibleTransform, function: Function, w: mpq, bits: int
) -> Scaled:
    saddle = rough_saddle(transform, w)
    with working(64):
        if function is Function.PDF:
            log_size = saddle.log_density() + gmpy2.log(min(saddle.spread, w))
        else:
            log_size = saddle.tail(function is Function.SF).magnitude()
        if -log_size / LN2 > _MAX_BITS:
            raise _refusal("the tail is too far out")
        accuracy = bits + _MARGIN_BITS + max(0, math.ceil(float(-log_size) / LN2))
        period = 2 * w
        negligible = -(accuracy + _MARGIN_BITS) * LN2
        while (saddle := rough_saddle(transform, period)).height > negligible or saddle.point > 0:
            # Speed. Steps of a quarter overshoot little, here and in `_node_count`.
            period *= mpq(5, 4)
        count = _node_count(transform, 2 * gmpy2.const_pi() / period, accuracy)
        guard = transform.guard_bits(7 * count / mpfr(period)) + 2 * size_bits(count)
    with working(accuracy + guard):
        evaluate = transform.evaluator(accuracy + guard)
        step = 2 * gmpy2.const_pi() / period
        total = mpfr(0)
        for k in range(count):
            s = -IMAGINARY * step * (k + 0.5)
            log, factor = evaluate(s, accuracy + size_bits(count))
            term = gmpy2.exp(log + s * w) * factor
            total += term.real * step if function is Function.PDF else term.imag / (k + 0.5)
        total /= gmpy2.const_pi()
        result = {Function.PDF: total, Function.CDF: 0.5 - total, Function.SF: 0.5 + total}
        return scaled(result[function])


def _node_count(transform: InvertibleTransform, step: mpfr, accuracy: int) -> int:
    """Enough nodes that the rest of Σ |Φ|, which falls at least like t^−1.5 here, is negligible."""
    count = 16
    while count <= _MAX_NODES:
        level = transform_value(transform, IMAGINARY * step * count, ROUGH_ACCURACY).magnitude()
        if level + math.log(count) < -accuracy * LN2:
            return count
        count += count // 4
    raise _refusal("the characteristic function decays too slowly")
