"""Integrating Davis's equations by the Taylor series method, with an adaptive step."""

import math
from collections.abc import Iterator
from itertools import accumulate, islice, repeat
from operator import mul, truediv
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpc, mpfr, mpq

from precise_lrt._common.numbers.precision import LN2, working
from precise_lrt._math.numerics.series import dot
from precise_lrt._math.roots.davis import DavisSystem, Row

_LONGEST_OUTWARD_STEP = mpq(15, 16)
# How often a series is checked for convergence. This affects only the speed.
_ROWS_PER_CHECK = 8


class State(NamedTuple):
    """A solution f_0, …, f_s at the point x + iy, and an integral of f_0."""

    x: mpq
    y: mpq
    values: Row
    integral: Any


def integrate_to(system: DavisSystem, state: State, x: mpq, y: mpq) -> State:
    """Integrate to x + iy, either along the real axis or vertically down towards it."""
    is_mild = 4 * (system.stiffness + system.ensemble.exponent_at(0)) < system.bits
    is_density = not state.y
    while (state.x, state.y) != (x, y):
        if x < 2 * state.x < (0 if is_mild else -4 * system.s):
            state = _outward_step(system, state, x)
        else:
            order = _order(system, state, x)
            with working(max(order, gmpy2.get_context().precision)):
                state = _step(system, state, x - state.x, y - state.y, order)
        if is_density:
            # An error in z·f_0 = s·f_1 would stay for good, and swamp a falling density.
            state.values[0] = system.s * state.values[1] / state.x
    return state


def _outward_step(system: DavisSystem, state: State, end: mpq) -> State:
    """A long step along the negative axis, where the only singular point ahead is ∞."""
    z = state.x
    # With the scale 2z, the singular points 0 and ∞ are equally far away. With the scale z, the
    # fast solutions are nearly polynomials, which suits a stiff system.
    scale = z * (2 if 4 * system.stiffness < system.bits else 1)
    gaps = [mpfr(k - z) for k in range(system.s + 1)]
    series = system.outward(gaps, state.values, mpfr(scale))
    rows, usable = truncated(series, system.bits, system.bits)
    x = min(usable, _LONGEST_OUTWARD_STEP, (end - z) / (end - z + scale))
    powers = list(accumulate([mpfr(x)] * len(rows), mul, initial=mpfr(1)))
    columns = list(zip(*rows, strict=True))
    # dz = scale·dx/(1 − x)², and each division by 1 − x is a running sum.
    integrand = accumulate(accumulate(columns[0]))
    integral = dot(integrand, [power / n for n, power in enumerate(powers[1:], 1)])
    values = [dot(column, powers) for column in columns]
    return State(z + scale * x / (1 - x), state.y, values, state.integral + scale * integral)


def _order(system: DavisSystem, state: State, end: mpq) -> int:
    """The most terms that a step may take.

    Towards a singular point k one solution goes like (z − k)^γ. Its terms are large up to the γ-th
    and tiny after it, so an order above γ allows a far longer step.
    """
    k = int(end + mpq(1, 2))
    if k < 1 or abs(end - k) > max(state.y, abs(state.x - k)) / 2:
        return system.bits * (2 if state.y else 1)
    beyond = int(system.ensemble.exponent_at(k)) + system.bits if can_step_onto(system, k) else 0
    return max(2 * system.bits, beyond)


def can_step_onto(system: DavisSystem, k: int) -> bool:
    """Whether a step can end on the singular point k.

    That needs a γ so large that the terms fall fast after the γ-th, and small enough to sum that
    many.
    """
    return bool(system.bits / 8 < system.ensemble.exponent_at(k) < 5 * system.bits)


def _step(system: DavisSystem, state: State, across: mpq, up: mpq, order: int) -> State:
    x, y, values, integral = state
    gaps: Row = [mpc(mpfr(k - x), mpfr(-y)) if y else mpfr(k - x) for k in range(system.s + 1)]
    # Try a step up to the radius of convergence. The last terms then show how much of it is safe.
    reach = min(map(abs, gaps)) / abs(across + up)
    share = mpq(1) if reach > 0.999 else rounded_down(reach)
    step = mpc(0, mpfr(up * share)) if y else mpfr(across * share)
    series = system.taylor(gaps, values, step)
    rows, usable = truncated(series, system.bits, order, is_derivative=True)

    ratios = map(truediv, repeat(mpfr(usable)), range(1, len(rows) + 1))
    weights = list(accumulate(ratios, mul, initial=mpfr(1)))
    columns = list(zip(*rows, strict=True))
    return State(
        x + across * share * usable,
        y + up * share * usable,
        [dot(column, weights) for column in columns],
        integral + step * dot(columns[0], weights[1:]),
    )


def truncated(
    series: Iterator[Row], bits: int, order: int, *, is_derivative: bool = False
) -> tuple[list[Row], mpq]:
    """The rows to be summed, and the fraction of the step for which the remainder is negligible."""
    rows: list[Row] = []
    while True:
        rows += islice(series, _ROWS_PER_CHECK)
        is_longest, last = len(rows) > order, abs(rows[-1][0] / rows[0][0])
        # The exponent of one entry shows cheaply whether a full check is worthwhile.
        allowed = (math.lgamma(len(rows)) / LN2 if is_derivative else 0) - bits
        if is_longest or not last or gmpy2.get_exp(last) < allowed:
            usable = _usable_share(rows, bits, is_derivative)
            if is_longest or usable == 1:
                return rows, usable


def _usable_share(rows: list[Row], bits: int, is_derivative: bool) -> mpq:
    """The safe fraction of a step. It looks at the last two rows, as one may vanish by chance."""
    with working(32):
        share = mpfr(1)
        for n in (len(rows) - 2, len(rows) - 1):
            size = max(abs(last) / abs(first) for last, first in zip(rows[n], rows[0], strict=True))
            if is_derivative:
                size /= gmpy2.factorial(n)
            if size:
                share = min(share, gmpy2.rootn(gmpy2.div_2exp(1 / size, bits), n))
        return rounded_down(share)


def rounded_down(x: Any) -> mpq:
    """Round down to 8 bits, so that the points of a path stay short rationals."""
    with gmpy2.context(precision=8, round=gmpy2.RoundDown):
        return mpq(mpfr(x))
