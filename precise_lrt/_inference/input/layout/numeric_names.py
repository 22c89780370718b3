"""Evidence that a row of numbers holds names, such as years or doses, rather than data."""

from collections.abc import Sequence
from itertools import pairwise

from precise_lrt._inference.input.cells.rough import WrittenNumber, even_step, written
from precise_lrt._inference.input.formats.rows import Row, column
from precise_lrt._inference.input.layout.outline import Outline


class NumericRow:
    """A row's numbers, compared with the rows of data below it."""

    def __init__(self, row: Row, outline: Outline) -> None:
        def numbers(cells: list[str]) -> list[WrittenNumber]:
            return [x for cell in cells if (x := written(cell, outline.mark))]

        below = [other for other in outline.body if other[0] > row[0] and other[1] != row[1]][:200]
        # More names may follow the row, and summaries may end the table.
        below = below[1:-3] if len(below) >= 10 else below
        self._pairs = [
            (own[0], others)
            for k in outline.measures
            if (own := numbers(column([row], k))) and len(others := numbers(column(below, k))) > 1
        ]
        self._is_full = len(self._pairs) == len(outline.measures)
        self._rows_below = list(zip(*(others for _, others in self._pairs), strict=False))
        self._own = [own for own, _ in self._pairs]
        self._values = [own.value for own in self._own]

    @property
    def rises(self) -> bool:
        return _rises(self._own)

    @property
    def alone_rises(self) -> bool:
        return self.rises and not any(map(_rises, self._rows_below))

    @property
    def numbers_the_columns(self) -> bool:
        counts = [[float(first + k) for k in range(len(self._own))] for first in (0, 1)]
        is_whole = self._is_full and not any(own.places for own in self._own)
        return self.rises and is_whole and self._values in counts

    @property
    def lacking_decimals(self) -> int:
        """If this is the only row of integers: the usual decimals of its columns, added up."""
        if any(all(x.places <= 0 for x in row) for row in self._rows_below):
            return 0
        places = (sorted(x.places for x in others)[len(others) // 2] for _, others in self._pairs)
        return 0 if any(own.places for own in self._own) else sum(places)

    @property
    def is_far(self) -> bool:
        """Whether, in most columns, it is outside the values' range by more than its width."""
        count = 0
        for own, others in self._pairs:
            low, high = min(others).value, max(others).value
            # The range of a few values says little.
            width = (high - low + others[0].unit) * (1 if len(others) >= 6 else 3)
            count += 0 if low - width <= own.value <= high + width else 1
        return 2 * count > len(self._pairs) > 1

    @property
    def could_be_names(self) -> bool:
        step = even_step(dict(enumerate(self._values))) if len(self._values) > 2 else None
        is_sequence = step or (self.rises and self._values[1] - self._values[0] == 1)
        return bool(
            self.is_far
            or self.lacking_decimals >= 3
            or self.numbers_the_columns
            or (is_sequence and self.lacking_decimals)
            or (step and len(self._values) > 3 and self.alone_rises)
        )


def _rises(row: Sequence[WrittenNumber]) -> bool:
    return len(row) > 1 and all(a.value < b.value for a, b in pairwise(row))
