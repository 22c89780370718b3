"""Choosing among the three series by their cost, and summing one to the bits asked for.

A plan holds only estimates, which `sum_series` checks against the sum. So every constant here
affects only the speed, or when we raise, unless it is marked "Digits".
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import gmpy2
from gmpy2 import mpq

from precise_lrt._common.numbers.precision import LN2, Scaled, size_bits, working
from precise_lrt._errors import PrecisionError
from precise_lrt._math.numerics.box_series import BoxSeries
from precise_lrt._math.numerics.contour import Function, Tails
from precise_lrt._math.numerics.kernel import GammaKernel
from precise_lrt._math.numerics.meijer import BetaProduct
from precise_lrt._math.numerics.patience import TooSlowError
from precise_lrt._math.numerics.series_at_one import SeriesAtOne
from precise_lrt._math.numerics.series_at_zero import SeriesAtZero

# Digits. The precision of the pilot run, apart from the bits that it loses. It measures the
# cancellation; its error could be 2^−k times the usual one only by a chance of about 2^−k.
_PILOT_BITS = 32
# No other series would be much quicker than this, so none is planned.
_QUICK_MICROSECONDS = 1000
# A series is refused if it would take a quarter of an hour.
_MOST_MICROSECONDS = 1e9
# A sum that is all rounding error doubles the estimate of the loss, at most this often.
_ATTEMPTS = 12
# Plans are made in floats, so their inputs must be well within that range.
_SMALLEST, _LARGEST = mpq(1, 10**100), mpq(10**100)


Series = SeriesAtOne | SeriesAtZero | BoxSeries


class SeriesPlan(NamedTuple):
    series: Series
    function: Function
    #: Estimates of the logarithm of the value, and of the bits lost in computing it.
    log_value: float
    loss: int
    microseconds: float


def cheapest_series(
    kernel: GammaKernel, product: BetaProduct | None, function: Function, w: mpq, bits: int
) -> SeriesPlan | None:
    """A plan for the fastest series, or None if each would take too long."""
    plans: list[SeriesPlan] = []
    for series, (log_cdf, log_sf) in _candidates(kernel, product, w):
        # The estimate is lowered by 4 nats, since one that is too high costs a second sum.
        log_value = {Function.CDF: log_cdf, Function.SF: log_sf}.get(function, log_cdf + log_sf) - 4
        terms = series.terms_for(log_value - bits * LN2)
        if terms < math.inf:
            # A complement is small only by cancellation. The series at 0 gives the density so too.
            small = log_sf if function is Function.SF else 0
            if series.gives_upper_tail:
                small = 0 if function is Function.SF else log_cdf
            runs = [bits] if series.has_rounding_bound else [bits, _PILOT_BITS]
            loss = series.expected_loss(terms) - (log_value if len(runs) == 1 else small) / LN2
            # A million bits would take longer than the limit, and could overflow the estimate.
            if loss < 1e6:
                cost = sum(series.microseconds(terms, own + int(loss)) for own in runs)
                plans.append(SeriesPlan(series, function, log_value, int(loss), cost))
                if cost < _QUICK_MICROSECONDS:
                    break
    best = min(plans, key=lambda plan: plan.microseconds, default=None)
    return best if best and best.microseconds < _MOST_MICROSECONDS else None


def _candidates(
    kernel: GammaKernel, product: BetaProduct | None, w: mpq
) -> Iterator[tuple[Series, tuple[float, float]]]:
    """Each series that may apply, with estimates of log cdf and log sf."""
    if not kernel.gamma_powers or not _fit_floats(w, kernel.first_rate, kernel.decay):
        return
    if _fit_floats((series := BoxSeries(kernel, w)).rate):
        yield series, _rough_log_tails(kernel, w, float(kernel.decay / series.rate))
    if product and _fit_floats(w / product.scale, product.a[0], product.b[-1]):
        pairs = [(float(a), float(b - a)) for a, b in zip(product.a, product.b, strict=True)]
        mean = sum(math.log1p(gap / (a + 0.5)) + gap / a / (a + gap) for a, gap in pairs)
        tails = _rough_log_tails(kernel, w, mean * float(product.scale))
        yield SeriesAtOne(product, w), tails
        yield SeriesAtZero(product, w), tails


def _fit_floats(*values: mpq) -> bool:
    return all(_SMALLEST < value < _LARGEST for value in values)


def _rough_log_tails(kernel: GammaKernel, w: mpq, mean: float) -> tuple[float, float]:
    """Estimates of log cdf and log sf, from a Gamma law with about the same mean and shape."""
    ratio = float(w) / mean
    log_tail = -float(kernel.decay) * (ratio - 1 - math.log(ratio))
    return (log_tail, 0.0) if ratio < 1 else (0.0, max(log_tail, -float(kernel.first_rate * w)))


def sum_series(plan: SeriesPlan, bits: int, most_microseconds: float) -> Tails:
    """Sum the plan's series. Only the plan's own function is promised to have `bits` right bits.

    The truncation error has a proved bound. The rounding error is proportional to the unit
    roundoff, so where it has no such bound, a pilot run at low precision measures it.
    """
    series, function, log_value, loss, _ = plan
    for _ in range(_ATTEMPTS):
        terms = series.terms_for(log_value - bits * LN2)
        if not (cost := series.microseconds(terms, bits + loss)) < _MOST_MICROSECONDS:
            break
        if cost > most_microseconds:
            raise TooSlowError
        # Digits. The sum must be far more precise than the pilot, to be its measure.
        tails = series.tails(int(terms), max(bits, 2 * _PILOT_BITS) + loss)
        value: Scaled = getattr(tails, function.value)
        with working(_PILOT_BITS + loss + 64 + size_bits(value.log)):
            if not value.factor > 0:
                log_value, loss = log_value - (bits + loss) * LN2, 2 * loss + bits
                continue
            size = value.magnitude()
            if series.has_rounding_bound:
                lost = series.expected_loss(terms) - loss - size / LN2
            else:
                pilot = getattr(series.tails(int(terms), _PILOT_BITS + loss), function.value)
                lost = (value.plus(pilot.times(-1)).magnitude() - size) / LN2 + _PILOT_BITS
            if lost <= 0 and size >= log_value:
                return tails._replace(pdf=_per_unit(tails.pdf, series.scale))
            # Aim a little past what was found, so that the next attempt is the last.
            log_value = min(log_value, float(size) + 1e-14 * min(float(size), 0) - 2)
            loss += int(gmpy2.ceil(lost)) + 8 if lost > 0 else 0
    raise PrecisionError("the series cancels too much to give the digits asked for")


def _per_unit(density: Scaled, scale: mpq) -> Scaled:
    with working(density.factor.precision):
        return density.times(1 / scale)
