"""The distributions of Pillai's trace Σθ and of the Hotelling-Lawley trace Σθ/(1 − θ).

Each function works at the current precision, and leaves it to the caller to measure what is lost.
So the constants here, which choose paths and lengths, affect only the speed.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import accumulate, count, islice, pairwise
from operator import mul, truediv

import gmpy2
from gmpy2 import mpc, mpfr, mpq

from precise_lrt._common.numbers.precision import working
from precise_lrt._math.numerics.contour import Tails
from precise_lrt._math.numerics.series import dot
from precise_lrt._math.roots.arithmetic import FLOATS
from precise_lrt._math.roots.bulk import tails_over_bulk
from precise_lrt._math.roots.davis import DavisSystem, Row
from precise_lrt._math.roots.ensemble import Ensemble, negated
from precise_lrt._math.roots.far_tail import from_infinity
from precise_lrt._math.roots.taylor_steps import (
    State,
    can_step_onto,
    integrate_to,
    rounded_down,
    truncated,
)

# With N the exponent at 0, the work grows like N along the real axis, and like √N through the upper
# half-plane.
_LARGEST_EXPONENT_ON_AXIS = 600


def pillai_tails(ensemble: Ensemble, t: mpq) -> Tails:
    """The tails and the density of Pillai's trace, at 0 < t < s."""
    with _room_for_cancellation() as bits:
        if is_near_zero(ensemble, t):
            return _from_zero(ensemble, DavisSystem(ensemble, bits), t)
        if is_near_zero(mirror := ensemble.reflected(), ensemble.s - t):
            sf, cdf, pdf = _from_zero(mirror, DavisSystem(mirror, bits), ensemble.s - t)
            return Tails(cdf, sf, pdf)
        return _by_stieltjes_transform(DavisSystem(ensemble, bits), t)


def far_tails(ensemble: Ensemble, t: mpq) -> Tails | None:
    """The Hotelling-Lawley tails, if the series at ∞ gives them. That series loses no digits."""
    with _room_for_cancellation() as bits:
        return from_infinity(ensemble, DavisSystem(negated(ensemble), bits), t)


def hotelling_lawley_tails(ensemble: Ensemble, t: mpq) -> Tails:
    """The tails and the density of the Hotelling-Lawley trace, at t > 0.

    The negative of this trace obeys the same equations as Pillai's trace, with another b.
    """
    with _room_for_cancellation() as bits:
        system = DavisSystem(negated(ensemble), bits)
        if found := from_infinity(ensemble, system, t):
            return found
        if is_bulk_far_from_zero(ensemble):
            return tails_over_bulk(ensemble, system, t)
        return _from_zero(ensemble, system, -t)


def is_bulk_far_from_zero(ensemble: Ensemble) -> bool:
    return bool(ensemble.exponent_at(0) > _LARGEST_EXPONENT_ON_AXIS)


@contextmanager
def _room_for_cancellation() -> Iterator[int]:
    """Double the precision, since the terms of a step can exceed their sum. Yield the old one."""
    bits = gmpy2.get_context().precision
    with working(2 * bits):
        yield bits


def is_near_zero(ensemble: Ensemble, t: mpq) -> bool:
    """Whether Pillai's distribution at t is best reached from 0, along the real axis."""
    s, a, b, e = ensemble
    exponent = ensemble.exponent_at(0)
    is_far_below_mean = t * (a + b + 2 + 2 * e * (s - 1)) < exponent / 2
    return bool(t < 1 and (is_far_below_mean or not is_bulk_far_from_zero(ensemble)))


def _from_zero(ensemble: Ensemble, system: DavisSystem, z: mpq) -> Tails:
    """Sum the series at 0 as far out as is cheap, then integrate along the real axis."""
    exponent = ensemble.exponent_at(0)
    x = z if abs(z) < 0.5 else mpq(gmpy2.sign(z), 2)
    # The series alternates like that of exp(−bx), so its sum is far below its first term.
    extra = min(system.bits // 2, int(2 * abs(x * system.ensemble.b)) + 16)
    rows, usable = truncated(system.at_zero(x), system.bits + extra, 2 * system.bits)
    # In a shorter step, f_k has the factor usable^k too.
    powers = list(accumulate([mpfr(usable)] * (len(rows) - 1), mul, initial=mpfr(1)))
    columns = list(zip(*rows, strict=True))
    values = [dot(column, powers) * usable**k for k, column in enumerate(columns)]
    x *= usable
    integral = x * dot(columns[0], map(truediv, powers, count(mpfr(exponent), mpfr(1))))
    end = integrate_to(system, State(x, mpq(0), values, integral), z, mpq(0))
    scale = ensemble.density_at_zero() * FLOATS.power(abs(x), exponent - 1)
    cdf = scale * end.integral * gmpy2.sign(z)
    return Tails(cdf, 1 - cdf, scale * end.values[0])


def _by_stieltjes_transform(system: DavisSystem, t: mpq) -> Tails:
    """Avoid the singular points: P(V > t) = Im E[log(z − V)]/π, as z comes down to t from above."""
    state = _by_moments(system, t)
    if t.denominator == 1 and not can_step_onto(system, int(t)):
        log, transform = _limit_at_singular_point(system, state)
    else:
        end = integrate_to(system, state, t, mpq(0))
        log, transform = end.integral.imag, end.values[0].imag
    sf = log / gmpy2.const_pi()
    return Tails(1 - sf, sf, -transform / gmpy2.const_pi())


def _by_moments(system: DavisSystem, t: mpq) -> State:
    """The Stieltjes transforms at t + iy, for the least y at which the moments about t give them.

    The series Σ E[(V − t)^n]/(iy)^(n + 1) may diverge, but its remainder is at most its first
    omitted even term. So y is some 15 standard deviations, and the way down is short at any sample
    size.
    """
    bits = system.bits
    moments = system.moments(t)
    rows, height = [next(moments)], mpfr("inf")
    while len(rows) < bits * 3 // 2:
        more = list(islice(moments, 16))
        with working(32):
            size = max(abs(last / first) for last, first in zip(more[-1], rows[0], strict=True))
            enough = gmpy2.rootn(gmpy2.mul_2exp(size, bits), len(rows) + 15)
        if enough >= height:
            break
        rows, height = rows + more, enough
    y = rounded_down(height * 1.01)
    inverse = 1 / mpfr(y)
    # 1/(iy)^n, without its factor −i at odd n.
    weights = [(-1) ** (n // 2) * inverse**n for n in range(len(rows))]
    columns = list(zip(*rows, strict=True))

    def series(terms: Row) -> mpc:
        return mpc(dot(terms[::2], weights[::2]), -dot(terms[1::2], weights[1::2]))

    log = gmpy2.log(mpc(0, mpfr(y))) - series([m / n if n else 0 for n, m in enumerate(columns[0])])
    return State(t, y, [series(list(column)) * mpc(0, -inverse) for column in columns], log)


def _limit_at_singular_point(system: DavisSystem, state: State) -> tuple[mpfr, mpfr]:
    """The imaginary parts of the integral and of f_0 as y → 0, by Richardson extrapolation.

    Near an integer t both are series in y^n and y^(γ + n), where γ is known. For an integer γ, the
    repeated exponents remove the logarithms as well.
    """
    s, a, b, e = system.ensemble
    bits = system.bits
    gamma = system.ensemble.exponent_at(int(state.x))
    has_density = gamma > 1
    lowest = gamma - 1 if has_density else gamma
    candidates = sorted(x + n for x in (mpq(1), lowest) for n in range(bits))
    exponents: list[mpq] = []
    while sum(exponents) < bits:
        exponents.append(candidates[len(exponents)])

    y = min(state.y, rounded_down(1 / (8 * (a + b + 2 + 2 * e * s))))
    table = []
    for halvings in range(len(exponents) + 1):
        state = integrate_to(system, state, state.x, y / 2**halvings)
        table.append(mpc(state.integral.imag, state.values[0].imag))
    for exponent in exponents:
        gain = gmpy2.expm1(exponent * gmpy2.const_log2())
        table = [near + (near - far) / gain for far, near in pairwise(table)]
    return table[0].real, table[0].imag if has_density else mpfr("-inf")
