"""Solving tail(w) = level by a safeguarded Newton iteration on log tail."""

from collections.abc import Callable

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt._common import limits
from precise_lrt._common.numbers.precision import Scaled
from precise_lrt._errors import PrecisionError

TailAndDensity = Callable[[mpq], tuple[Scaled, Scaled]]

_MAX_STEPS = 400
_LARGEST_W = mpq(10) ** limits.MAX_W_EXPONENT
_SMALLEST_W = 1 / _LARGEST_W


def in_supported_range(w: mpq) -> bool:
    return bool(_SMALLEST_W <= w <= _LARGEST_W)


def solve_tail(
    evaluate: TailAndDensity,
    log_level: mpfr,
    upper: bool,
    start: mpfr,
    tolerance: mpfr,
    *,
    strict: bool = True,
    bracket: tuple[mpfr | None, mpfr | None] = (None, None),
) -> tuple[mpfr, mpfr]:
    """The w at which log tail is within `tolerance` of `log_level`, and |d log w / d log tail|.

    An upper tail is nearly exponential in w and a lower tail nearly a power of it, so the
    steps are taken in w and in log w respectively. Unless `strict`, `evaluate` may be rough,
    and a narrow bracket ends the search too. No step leaves `bracket`, which must hold the root.
    """
    w, (below, above) = start, bracket
    for _ in range(_MAX_STEPS):
        if not in_supported_range(w):
            raise PrecisionError(
                f"the quantile is outside the supported range of w, 1e±{limits.MAX_W_EXPONENT}"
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
            narrow = not strict and below and above and above - below < w * sensitivity * tolerance
            if abs(excess) < tolerance or narrow:
                return w, sensitivity
            # With a tiny decay, the upper tail too can change only with log w.
            is_flat = sensitivity > 3 and (step < 0 or above is not None)
            if upper and not is_flat:
                proposal = w * max(1 + step, 0.1)
            else:
                proposal = w * gmpy2.exp(min(step if upper else -step, -gmpy2.log(_SMALLEST_W)))
                if proposal < _SMALLEST_W < w / 2:
                    proposal = mpfr(_SMALLEST_W) * 1.5
        if proposal is None or not (below or 0) < proposal < (above or mpfr("inf")):
            if below and above:
                proposal = gmpy2.sqrt(below * above)
            elif proposal is None:
                proposal = 2 * w if below else w / 2
        w = proposal
    raise PrecisionError("the search for the quantile did not converge")
