"""The Hotelling-Lawley trace for a large df_hypothesis, by integrating over its bulk alone.

The density starts like t^(N − 1), so the way from 0 takes a number of steps proportional to N. But
it outgrows every other solution of Davis's equations. Rough values far in the lower tail therefore
turn into a multiple of it (Miller's method), and the total probability gives the factor.
"""

from functools import lru_cache

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt._common.numbers.precision import LN2, working
from precise_lrt._math.numerics.contour import Tails
from precise_lrt._math.roots.davis import DavisSystem
from precise_lrt._math.roots.ensemble import Ensemble, negated
from precise_lrt._math.roots.far_tail import from_infinity
from precise_lrt._math.roots.taylor_steps import State, integrate_to, rounded_down

# A larger upper tail is taken as 1 − cdf, which saves the long way to ∞. This affects only speed.
_SMALL_TAIL = 2.0**-12
_ON_AXIS = mpq(0)


def tails_over_bulk(ensemble: Ensemble, system: DavisSystem, t: mpq) -> Tails:
    """The tails and the density at t. The states are those of minus the trace."""
    centre, total = _centre_and_total(ensemble, system.bits, gmpy2.get_context().precision)
    if t < -centre.x:
        here = _from_below(ensemble, system, t)
        total *= integrate_to(system, here, centre.x, _ON_AXIS).values[0] / centre.values[0]
    else:
        here = integrate_to(system, centre, -t, _ON_AXIS)
    cdf = -here.integral / total
    sf = 1 - cdf if 1 - cdf > _SMALL_TAIL else _integral_beyond(ensemble, system, here) / total
    return Tails(cdf, sf, here.values[0] / total)


def rough_mode(ensemble: Ensemble) -> mpq:
    return ensemble.s * ensemble.exponent_at(0) / ensemble.exponent_at(ensemble.s)


@lru_cache(maxsize=16)
def _centre_and_total(ensemble: Ensemble, bits: int, precision: int) -> tuple[State, mpfr]:
    """A multiple of the solution near the mode, and the whole integral of that multiple."""
    with working(precision):
        system = DavisSystem(negated(ensemble), bits)
        centre = _from_below(ensemble, system, rounded_down(rough_mode(ensemble)))
        return centre, _integral_beyond(ensemble, system, centre) - centre.integral


def _stride(ensemble: Ensemble) -> mpq:
    """A ratio of about two standard deviations of the logarithm of the trace."""
    least = min(ensemble.exponent_at(0), ensemble.exponent_at(ensemble.s))
    return 1 + rounded_down(2 / gmpy2.sqrt(max(least, 1)))


def _from_below(ensemble: Ensemble, system: DavisSystem, t: mpq) -> State:
    """A multiple of the solution at t, from so far below that the first values do not matter.

    The density's logarithm grows faster than that of the next solution by a share of 2/s or more.
    The start moves with the precision, so the comparison of two runs would show one too near.
    """
    s = ensemble.s
    rise, fall = ensemble.exponent_at(0), ensemble.exponent_at(s)

    def log_density(u: mpq) -> mpfr:
        """Roughly, from the usual F approximation."""
        return -rise * gmpy2.log1p(s / u) - fall * gmpy2.log1p(u / s)

    with working(64):
        start, floor = rounded_down(t), log_density(t) - system.bits * LN2 * s / 2
        while log_density(start) > floor:
            start = rounded_down(start * mpq(127, 128))
    guess = [mpfr(-start / s) ** k for k in range(s + 1)]
    return integrate_to(system, State(-start, _ON_AXIS, guess, mpfr(0)), -t, _ON_AXIS)


def _integral_beyond(ensemble: Ensemble, system: DavisSystem, state: State) -> mpfr:
    """The integral to ∞, in ever longer strides until the rest is negligible or known."""
    state, stride = state._replace(integral=mpfr(0)), _stride(ensemble)
    while True:
        state = integrate_to(system, state, state.x * stride, _ON_AXIS)
        integral, density = -state.integral, state.values[0]
        if far := from_infinity(ensemble, system, -state.x):
            return integral + far.sf * density / far.pdf
        # The density ends like t^(−b − 2).
        rest = abs(density * state.x) / min(ensemble.b + 1, 1)
        if gmpy2.mul_2exp(rest, system.bits) < abs(integral):
            return integral
        stride = min(1 + (stride - 1) * 3 / 2, 256)
