"""Choosing between the two series by their cost, and summing one to the bits asked for."""

import math
from typing import NamedTuple

import gmpy2
from gmpy2 import mpq

from precise_lrt._common.numbers.precision import LN2, Scaled, size_bits, working
from precise_lrt._errors import PrecisionError
from precise_lrt._math.numerics.contour import Function, Tails
from precise_lrt._math.numerics.meijer import BetaProduct
from precise_lrt._math.numerics.patience import TooSlowError
from precise_lrt._math.numerics.series_at_one import SeriesAtOne
from precise_lrt._math.numerics.series_at_zero import SeriesAtZero

# The precision of the pilot run, which measures the cancellation, apart from the bits that it
# loses.
_PILOT_BITS = 32
_MOST_MICROSECONDS = 1e9
_ATTEMPTS = 12
# Plans are made in floats, so their inputs must be well within that range.
_LARGEST = mpq(10) ** 100


class SeriesPlan(NamedTuple):
    product: BetaProduct
    series: SeriesAtOne | SeriesAtZero
    function: Function
    #: Estimates of the logarithm of the value, and of the bits lost in computing it.
    log_value: float
    loss: int
    microseconds: float


def cheaper_series(
    product: BetaProduct, function: Function, w: mpq, bits: int
) -> SeriesPlan | None:
    """A plan for the faster of the two series, or None if both would take too long."""
    point = w / product.scale
    if not (
        1 / _LARGEST < point < _LARGEST and 1 / _LARGEST < product.a[0] < product.b[-1] < _LARGEST
    ):
        return None
    log_cdf, log_sf = _rough_log_tails(product, float(point))
    log_value = {Function.CDF: log_cdf, Function.SF: log_sf}.get(function, log_cdf + log_sf) - 4
    plans: list[SeriesPlan] = []
    for kind in (SeriesAtOne, SeriesAtZero):
        if plans and plans[0].microseconds < 400:  # The other series takes this long just to start.
            break
        series = kind(product, point)
        terms = series.terms_for(log_value - bits * LN2)
        if terms < math.inf:
            # The series at 0 gives a small lower tail or density only by cancellation.
            is_complement = function is Function.SF and not series.gives_upper_tail
            small = (
                log_sf
                if is_complement
                else log_cdf * (series.gives_upper_tail and function is not Function.SF)
            )
            loss = series.expected_loss(terms) - small / LN2
            if loss < 1e6:
                cost = sum(
                    series.microseconds(terms, own + int(loss)) for own in (_PILOT_BITS, bits)
                )
                plans.append(SeriesPlan(product, series, function, log_value, int(loss), cost))
    best = min(plans, key=lambda plan: plan.microseconds, default=None)
    return best if best and best.microseconds < _MOST_MICROSECONDS else None


def _rough_log_tails(product: BetaProduct, w: float) -> tuple[float, float]:
    """Estimates of log cdf and log sf, from a Gamma law with about the same mean and shape."""
    pairs = [(float(a), float(b - a)) for a, b in zip(product.a, product.b, strict=True)]
    decay = sum(gap for _, gap in pairs)
    mean = sum(math.log1p(gap / (a + 0.5)) + gap / a / (a + gap) for a, gap in pairs)
    ratio = w / mean
    log_tail = -decay * (ratio - 1 - math.log(ratio))
    if ratio < 1:
        return log_tail, 0.0
    return 0.0, max(log_tail, -pairs[0][0] * w)


def sum_series(plan: SeriesPlan, bits: int, most_microseconds: float) -> Tails:
    """Sum the plan's series. Only the plan's own function is promised to have `bits` right bits.

    The truncation error has a proved bound. The rounding error is proportional to the unit
    roundoff, so a pilot run at low precision measures it for the run at full precision.
    """
    _, series, function, log_value, loss, _ = plan
    for _ in range(_ATTEMPTS):
        terms = series.terms_for(log_value - bits * LN2)
        if not (cost := series.microseconds(terms, bits + loss)) < _MOST_MICROSECONDS:
            break
        if cost > most_microseconds:
            raise TooSlowError
        tails = series.tails(int(terms), max(bits, 2 * _PILOT_BITS) + loss)
        pilot = getattr(series.tails(int(terms), _PILOT_BITS + loss), function.value)
        value: Scaled = getattr(tails, function.value)
        with working(_PILOT_BITS + loss + 64 + size_bits(value.log)):
            if not value.factor > 0:
                log_value, loss = log_value - (bits + loss) * LN2, 2 * loss + bits
                continue
            size = value.magnitude()
            lost = (value.plus(pilot.times(-1)).magnitude() - size) / LN2 + _PILOT_BITS
            if lost <= 0 and size >= log_value:
                return tails._replace(pdf=_per_unit(tails.pdf, plan.product.scale))
            log_value = min(log_value, float(size) * (1 + 1e-14 * (size < 0)) - 2)
            loss += int(gmpy2.ceil(lost)) + 8 if lost > 0 else 0
    raise PrecisionError("the series cancels too much to give the digits asked for")


def _per_unit(density: Scaled, scale: mpq) -> Scaled:
    with working(density.factor.precision):
        return density.times(1 / scale)
