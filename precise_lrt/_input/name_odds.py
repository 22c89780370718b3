"""The evidence that a row of numbers is names, such as years or doses, and not data.

Each figure is roughly a likelihood ratio, so a row of data exceeds odds of x at most once in x.
"""

import math
import statistics
from collections.abc import Callable, Sequence
from itertools import pairwise

from precise_lrt._input.block import Block
from precise_lrt._input.profile import Profile, Written
from precise_lrt._input.rows import Row

_Pairs = Sequence[tuple[Written, Profile]]
_Habit = Callable[[Written, Profile], bool]
_MOST = 1e12


def name_odds(cells: Sequence[str], below: Sequence[Row], block: Block) -> tuple[float, float]:
    """The odds from how the numbers are written and ordered, and from how far off they lie.

    More names may follow the row, and summaries may end the file, so the inner rows have a say.
    """
    below = below[:200]
    form, distance = _against(cells, below, block)
    if len(inner := below[1 : -min(3, len(below) // 4) or None]) >= 5:
        inner_form, inner_distance = _against(cells, inner, block)
        if inner_form * inner_distance > 30 * form * distance:
            return inner_form / 5, inner_distance / 6
    return form, distance


def _against(cells: Sequence[str], rows: Sequence[Row], block: Block) -> tuple[float, float]:
    pairs = [
        (number, profile)
        for k in block.measures
        if (number := block.written(cells, k))
        and len((profile := Profile(block.written(row, k) for _, row in rows)).values) > 1
    ]
    if not pairs:
        return 1, 1
    if len(rows) < 4:  # So few rows say nothing of the spread.
        return _writing_odds(pairs), _distance_odds(pairs) ** 0.7
    return _writing_odds(pairs) * _order_odds(pairs), _distance_odds(pairs)


def _writing_odds(pairs: _Pairs) -> float:
    """Names are whole, round or short where the data are not, or have decimals where none do."""
    habits: list[tuple[_Habit, Callable[[Profile], float]]] = [
        (lambda x, _: x.places == 0, lambda p: min(p.unit, 1)),
        (lambda x, _: x.places == 0 and x.value % 5 == 0, lambda p: min(p.unit, 1) / 5),
        (lambda x, p: x.places < p.places, lambda p: 0.1 if p.places else 1),
        (lambda x, p: x.places > p.places, lambda p: 1 / (len(p.values) + 1)),
    ]
    ratios = []
    for has, usual in habits:
        ratio = 1.0
        for number, profile in pairs:
            seen = sum(has(other, profile) for other in profile.numbers) / len(profile.values)
            chance = max(usual(profile), seen, 1e-3)
            if not seen and number.places < profile.places and _keeps_zeros(profile):
                chance /= 10
            if chance < 0.9:
                ratio *= 0.9 / chance if has(number, profile) else 0.1 / (1 - chance)
        ratios.append(min(ratio, _MOST))
    return 0.4 + 0.15 * sum(ratios)


def _keeps_zeros(profile: Profile) -> bool:
    """Whether it is printed to fixed decimals, as 1.50 shows."""
    return any(x.places > 0 and round(x.value / x.unit) % 10 == 0 for x in profile.numbers)


def _order_odds(pairs: _Pairs) -> float:
    """Names often rise by a fixed step or factor."""
    values = [number.value for number, _ in pairs]
    chances = [profile.chance_of(x.value, min(x.unit, profile.unit)) for x, profile in pairs]
    steps = {round(b - a, 9) for a, b in pairwise(values)}
    factors = {round(b / a, 9) if a else 0 for a, b in pairwise(values)}
    odds = 0.5
    if steps == {1}:
        odds += 0.25 / max(math.prod(chances[1:]), 1 / _MOST)
    if (
        len(values) > 2
        and 0 not in steps
        and (len(steps) == 1 or len(factors - {0}) == len(factors) == 1)
    ):
        odds += 0.15 / max(math.prod(chances[2:]), 1 / _MOST)
    rows = list(zip(*(profile.values for _, profile in pairs), strict=False))
    if _rises(values) and not any(map(_rises, rows)):
        odds += 0.1 * min(math.factorial(len(values)), len(rows) ** 2)
    return odds


def _rises(values: Sequence[float]) -> bool:
    return all(a < b for a, b in pairwise(values))


def _distance_odds(pairs: _Pairs) -> float:
    """Columns may be correlated and heavy-tailed, so only the middle one's distance counts."""
    distances = [_distance(number.value, profile) for number, profile in pairs]
    power = 3 if min(distances) > 1 and len(pairs) > 1 else 2
    return float(min(statistics.median_low(distances), 1e4) ** power)


def _distance(value: float, profile: Profile) -> float:
    """1 plus the gap to the column in units of its range, on the plain and the log scale."""
    low, high = min(profile.values), max(profile.values)
    plain = 1 + max(low - value, value - high, 0) / (high - low + profile.unit)
    if min(low, value) <= 0:
        return plain
    gap = max(math.log(low / value), math.log(value / high), 0)
    return math.sqrt(plain * (1 + gap / max(math.log((high + profile.unit) / low), 1e-16)))
