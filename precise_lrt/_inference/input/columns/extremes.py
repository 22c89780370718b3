"""The lowest and the highest values of a column, and which of them look like missing-value codes.

A code is repeated exactly, which hides it from Grubbs' test, and lies far from all other values.
"""

from collections import Counter
from itertools import product
from statistics import median
from typing import Any

# The distinct values that are counted at each end, and how many of them may be codes.
_KEPT, _MOST_CODES = 6, 3
# A gap is far if it is this many times the range of the rest. Counts with many zeros have long
# tails, and the doses of an experiment may be wide apart.
_FAR, _FAR_IN_COUNTS, _FAR_AMONG_LEVELS = 1, 5, 10
_MANY_ZEROS = 0.15
# The gap must also be this many times the step before it, which in a long tail it is not. And the
# range of a few values says little, so it must be this many ranges divided by their number.
_FEWEST_STEPS, _SURE_SIZE = 4, 15


class Extremes:
    def __init__(self) -> None:
        #: With fewer than twice `_KEPT` entries, it has every value of the column.
        self.counts = Counter[float]()

    def add(self, values: Any) -> None:
        """`values` are a list or an array of floats."""
        if len(known := sorted(self.counts)) == 2 * _KEPT and not isinstance(values, list):
            values = values[(values <= known[_KEPT - 1]) | (values >= known[-_KEPT])]
        self.counts.update(values if isinstance(values, list) else values.tolist())
        if len(known := sorted(self.counts)) > 2 * _KEPT:
            self.counts = Counter({x: self.counts[x] for x in known[:_KEPT] + known[-_KEPT:]})

    def codes(self, size: int) -> list[float]:
        """The repeated values that are set apart, at one end or at both, among `size` in all."""
        values, counts, found = sorted(self.counts), self.counts, list[float]()
        # Speed. A code is at least as far from the values in the middle as those are apart.
        middle = values[_MOST_CODES:-_MOST_CODES]
        if middle and max(middle[0] - values[0], values[-1] - middle[-1]) < middle[-1] - middle[0]:
            return []
        are_counts, has_levels = counts[0] >= _MANY_ZEROS * size, len(values) < 2 * _KEPT
        for below, above in product(range(_MOST_CODES + 1), repeat=2):
            rest = values[below : max(len(values) - above, 0)]
            apart = [x for x in values if x not in rest]
            others = size - sum(counts[x] for x in apart)
            if len(rest) < 2 or (are_counts and 0 in apart) or (has_levels and 2 * others < size):
                continue
            far = max(_FAR_IN_COUNTS if are_counts else _FAR, _SURE_SIZE / others)
            # Where every value repeats, one that is about as common is likely one more level.
            usual = median(counts[x] for x in rest)
            most = size if has_levels and not are_counts else 4 * usual
            if usual > 1 and any(usual / 2 < counts[x] < most for x in apart):
                far = _FAR_AMONG_LEVELS
            least = far * (rest[-1] - rest[0])
            low = rest[0] - max(least, _FEWEST_STEPS * (rest[1] - rest[0]))
            high = rest[-1] + max(least, _FEWEST_STEPS * (rest[-1] - rest[-2]))
            if not any(low < x < high for x in apart):
                found = max(found, [x for x in apart if counts[x] > 1], key=len)
        return found
