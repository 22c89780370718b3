"""The methods for a trace at one point, the cheapest first. The last always answers.

Everything here affects only the speed. Costs are estimated, never timed, so the same call always
takes the same method.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from gmpy2 import mpq

from precise_lrt._common.numbers.precision import working
from precise_lrt._math.roots.accuracy import Method, rung
from precise_lrt._math.roots.bulk import rough_mode
from precise_lrt._math.roots.ensemble import Ensemble
from precise_lrt._math.roots.fourier import fourier_tails, smoothness
from precise_lrt._math.roots.path import from_nearer_end, is_in_last_interval, on_kept_path
from precise_lrt._math.roots.traces import (
    far_tails,
    hotelling_lawley_tails,
    is_bulk_far_from_zero,
    is_near_zero,
    pillai_tails,
)

#: No work is shared among fewer points.
MANY_POINTS = 12
# A path does not reach a point that is nearer to a whole number.
_NEAR_WHOLE = 2.0**-20
# A heavy tail is not small yet at this multiple of the mode, but the series at ∞ may serve.
_FAR_RATIO = 1000


class Request(NamedTuple):
    t: mpq
    with_density: bool
    bits: int
    #: The wanted tail is about 2^−tail_bits, or less.
    tail_bits: int
    #: How many points are asked for together.
    points: int


def pillai_methods(ensemble: Ensemble, request: Request) -> Iterator[Method]:
    t, s, whole = request.t, ensemble.s, round(request.t)
    from_end = ensemble.reflected() if is_in_last_interval(ensemble, t) else ensemble
    is_near_end = not 0.9 < t < s - 0.9 and not is_bulk_far_from_zero(from_end)
    if not is_near_end and _repays_fourier_series(ensemble, request):
        yield Method(partial(fourier_tails, ensemble, t), 16, keeps_work=True)

    # Past a whole number the singular parts cancel, the more the higher their order.
    cancelled = int(2 * ensemble.exponent_at(0) + ensemble.b) if 1 < t < s - 1 else 0
    is_clear = whole in (0, s) or abs(t - whole) > _NEAR_WHOLE
    if is_clear and request.points >= _path_price(from_end, cancelled):
        on_path = partial(from_nearer_end, ensemble, t, partial(on_kept_path, 1))
        yield Method(on_path, _path_loss(request, cancelled), keeps_work=True)

    is_direct = is_near_zero(ensemble.reflected(), s - t)
    yield Method(partial(pillai_tails, ensemble, t), _loss_alone(ensemble, request, is_direct))


def hotelling_lawley_methods(ensemble: Ensemble, request: Request) -> Iterator[Method]:
    t = request.t
    may_be_far = request.tail_bits > 64 or t > _FAR_RATIO * rough_mode(ensemble)
    with working(2 * request.bits):
        is_far = may_be_far and far_tails(ensemble, t) is not None
    if not is_far and request.points >= _path_price(ensemble):
        yield Method(partial(on_kept_path, -1, ensemble, t), _path_loss(request), keeps_work=True)
    loss = _loss_alone(ensemble, request, is_far or is_bulk_far_from_zero(ensemble))
    yield Method(partial(hotelling_lawley_tails, ensemble, t), loss)


def _repays_fourier_series(ensemble: Ensemble, request: Request) -> bool:
    """A series costs a few points in the bulk, and less than one in a deep tail or a large law."""
    ease = smoothness(ensemble, request.t) / request.bits
    is_dear_alone = request.tail_bits > 4 * request.bits or ease > 12
    return is_dear_alone or request.points * min(ease / 2, 1) >= MANY_POINTS


def _path_price(ensemble: Ensemble, cancelled: int = 0) -> float:
    """The most that a path from 0 is likely to cost, in single points."""
    return 20 + float(ensemble.exponent_at(0)) / 8 + (cancelled / 200) ** 2


def _path_loss(request: Request, cancelled: int = 0) -> int:
    """A path's steps grow with the precision, and lose some 40% of it."""
    needed = request.bits + request.tail_bits + 16
    return rung(max(needed * 5 // 3, needed + cancelled)) - request.bits


def _loss_alone(ensemble: Ensemble, request: Request, is_direct: bool) -> int:
    """A tail that is not summed directly is the complement of the other."""
    return 16 + ensemble.s // 2 + (0 if is_direct else request.tail_bits)
