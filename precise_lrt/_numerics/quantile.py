"""Solving tail(w) = level by a safeguarded Newton iteration on log tail."""

from collections.abc import Callable

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt import _limits
from precise_lrt._errors import PrecisionError
from precise_lrt._numerics.precision import Scaled

TailAndDensity = Callable[[mpq], tuple[Scaled, Scaled]]

_MAX_STEPS = 400


def in_supported_range(w: mpq) -> bool:
    bound = mpq(10) ** _limits.MAX_W_EXPONENT
    return bool(1 <= w * bound and w <= bound)


def solve_tail(
    evaluate: TailAndDensity, log_level: mpfr, upper: bool, start: mpfr, tolerance: mpfr
) -> tuple[mpfr, mpfr]:
    """The w at which log tail is within `tolerance` of `log_level`, and |d log w / d log tail|.

    An upper tail is nearly exponential in w and a lower tail nearly a power of it, so the
    steps are taken in w and in log w respectively.
    """
    w, below, above = start, None, None
    for _ in range(_MAX_STEPS):
        if not (gmpy2.is_regular(w) and abs(gmpy2.get_exp(w)) < 10 * _limits.MAX_W_EXPONENT / 3):
            raise PrecisionError(
                f"the quantile is outside the supported range of w, 1e±{_limits.MAX_W_EXPONENT}"
            )
        tail, density = evaluate(mpq(w))
        excess = tail.magnitude() - log_level if tail.factor > 0 else mpfr("-inf")
        if (excess > 0) == upper:
            below = w
        else:
            above = w
        proposal = None
        if tail.factor > 0 and density.factor > 0:
            sensitivity = gmpy2.exp(tail.magnitude() - density.magnitude()) / w
            step = excess * sensitivity
            if abs(excess) < tolerance:
                return w, sensitivity
            proposal = w * (1 + step if upper and step > 0 else gmpy2.exp(step if upper else -step))
            if upper and -0.9 < step < 0:
                proposal = w * (1 + step)
        if proposal is None or not (below or 0) < proposal < (above or mpfr("inf")):
            if below and above:
                proposal = gmpy2.sqrt(below * above)
            elif proposal is None:
                proposal = 2 * w if below else w / 2
        w = proposal
    raise PrecisionError("the search for the quantile did not converge")
