"""What is suspicious about a column as a whole: a gross outlier, or values that only ever rise.

A stray row that changes a result is nearly always an outlier: a total, −999, a slipped mark.
"""

import math
import operator
from collections.abc import Iterator, Sequence
from typing import Any

from precise_lrt._input.cells.rough import Tally
from precise_lrt._numerics.precision import mpmath_context

_OUTLIER_LEVEL = 1e-3
# With more rows, half of a sum of squares is beyond that level for any number of columns.
_SURELY_ENOUGH_ROWS = 100
# Seven values in random order rise once in 5,040 times.
_FEWEST_RISING = 7
# Shorter columns are judged whole when the columns are chosen, where several count as ranks.
_MOST_RANKS = 300
_NINES = {float(sign * (10**k - 1)) for sign in (1, -1) for k in range(2, 7)}


class ColumnWatch:
    def __init__(self, name: str) -> None:
        self._name, self._rises = name, True
        self._all = self._without_nines = Tally()
        self._lines: dict[float, int] = {}

    def add(self, values: Any, lines: Sequence[int]) -> None:
        """`values` are a list or an array of floats."""
        tally = Tally.of(values)
        if not tally.size:
            return
        if self._rises:
            self._rises = values[0] > self._all.high and all(map(operator.lt, values, values[1:]))
        self._all = self._all.plus(tally)
        for extreme in {self._all.low, self._all.high} - self._lines.keys():
            is_list = isinstance(values, list)
            self._lines[extreme] = lines[
                values.index(extreme) if is_list else (values == extreme).argmax()
            ]
        if {tally.low, tally.high} & _NINES:
            tally = Tally.of([x for x in values if x not in _NINES])
        self._without_nines = self._without_nines.plus(tally)

    def remarks(self, row_word: str, columns: int, is_chosen: bool) -> Iterator[str]:
        """`columns` are watched in all. `is_chosen` says whether the user named this one."""
        size, mean, squares, low, high = self._all
        extreme = max(low, high, key=lambda value: abs(value - mean))
        share = size * (extreme - mean) ** 2 / ((size - 1) * squares) if size > 2 and squares else 0
        if share > 0.5 and columns * _grubbs_bound(min(share, 1), size) < _OUTLIER_LEVEL:
            yield (
                f"warning: {row_word} {self._lines[extreme]}, column {self._name!r}: "
                f"{extreme:.12g} "
                f"is far from the other values, and holds {min(share, 1):.0%} of their variance; "
                "check that it is no total, missing-value code or slipped decimal mark"
            )
        rest = self._without_nines
        for code in {low, high} & _NINES:
            if max(rest.low - code, code - rest.high) > 2 * (rest.high - rest.low) > 0:
                yield f"{code:.0f} in column {self._name!r} is read as a value, not as missing"
        is_a_count = low in (0, 1) and high - low == size - 1 > _MOST_RANKS
        is_shuffled = is_a_count and math.isclose(12 * squares, size**3 - size)
        if (is_shuffled or self._rises) and size >= _FEWEST_RISING and not is_chosen:
            finding = "only ever rises" if self._rises else "numbers the rows in another order"
            yield (
                f"warning: column {self._name!r} {finding}, so it may be an index or a time; "
                "it is tested, unless you name the others with --columns (columns=)"
            )


def _grubbs_bound(share: float, size: int) -> float:
    """On the chance that one of so many normal values holds this share of their sum of squares."""
    if size > _SURELY_ENOUGH_ROWS:
        return 0
    with mpmath_context(53) as ctx:
        return size * float(ctx.betainc(size / 2 - 1, 0.5, 0, 1 - share, regularized=True))
