"""Warnings about a whole column: an outlier, a code, values that only rise, or a mistyped level.

A stray row that changes a result, such as a total, −999 or a misplaced decimal mark, is nearly
always an outlier.
"""

import math
import operator
from collections.abc import Hashable, Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from itertools import zip_longest
from statistics import median
from typing import Any

from precise_lrt._common.notes import WARNING
from precise_lrt._common.numbers.precision import mpmath_context
from precise_lrt._inference.input.cells.rough import Tally
from precise_lrt._inference.input.columns.extremes import Extremes

_OUTLIER_LEVEL = 1e-3
# With more rows than this, one value that holds half the sum of squares is significant at that
# level, for any number of columns.
_SURELY_ENOUGH_ROWS = 100
# Seven values in random order rise once in 5,040 times.
_FEWEST_RISING = 7
_MOST_SUSPECTS, _MOST_LEVELS = 3, 7


class ColumnDiagnostics:
    def __init__(self, name: str, is_covariate: bool) -> None:
        self._name, self._is_covariate, self._rises = name, is_covariate, True
        self._all, self._extremes = Tally(), Extremes()
        self._lines: dict[float, int] = {}

    def add(self, values: Any, lines: Sequence[int]) -> None:
        """`values` are a list or an array of floats."""
        tally = Tally.of(values)
        if not tally.size:
            return
        if self._rises:
            self._rises = values[0] > self._all.high and all(map(operator.lt, values, values[1:]))
        self._all = self._all.plus(tally)
        self._extremes.add(values)
        for end in {self._all.low, self._all.high} - self._lines.keys():
            place = values.index(end) if isinstance(values, list) else (values == end).argmax()
            self._lines[end] = lines[place]

    def remarks(self, row_word: str, columns: int, is_chosen: bool) -> Iterator[str]:
        """The notes and warnings on the column, after all of it has been added.

        `columns` is the number of columns checked, and `is_chosen` whether the user named this one.
        """
        size, mean, squares, low, high = self._all
        extreme = max(low, high, key=lambda value: abs(value - mean))
        share = size * (extreme - mean) ** 2 / ((size - 1) * squares) if size > 2 and squares else 0
        values = self._extremes.counts
        is_whole = all(x.is_integer() for x in values)
        if codes := self._extremes.codes(size):
            listed = ", ".join(f"{code:.12g} ({values[code]:,} times)" for code in codes)
            yield (
                f"{WARNING}column {self._name!r} has {listed}, far from its other values; if that "
                "marks a missing value, name it with --missing, or in a frame make it NaN"
            )
        # A whole number next to another is not far from it, however rare it is.
        is_apart = not (is_whole and {extreme - 1, extreme + 1} & values.keys())
        if (
            share > 0.5
            and is_apart
            and extreme not in codes
            and columns * _grubbs_bound(min(share, 1), size) < _OUTLIER_LEVEL
        ):
            yield (
                f"{WARNING}{row_word} {self._lines[extreme]}, column {self._name!r}: "
                f"{extreme:.12g} is far from the other values, and holds {min(share, 1):.0%} of "
                "their variance; check that it is not a total, a missing-value code or a misplaced "
                "decimal mark"
            )
        if self._is_covariate and is_whole and 2 < len(values) <= min(_MOST_LEVELS, size / 2):
            yield (
                f"{self._name} takes only {len(values)} whole values, and is fitted as a slope; if "
                "they are codes of categories, make it a factor"
            )
        is_a_count = low in (0, 1) and high - low == size - 1
        is_shuffled = is_a_count and math.isclose(12 * squares, size**3 - size)
        if (is_shuffled or self._rises) and size >= _FEWEST_RISING and not is_chosen:
            finding = "always increases" if self._rises else "numbers the rows in another order"
            yield (
                f"{WARNING}column {self._name!r} {finding}, so it may be an index or a time; "
                "it is tested, unless you name the others with --columns (columns=)"
            )


def _grubbs_bound(share: float, size: int) -> float:
    """Grubbs' bound on the probability that one of `size` normal values is this extreme.

    `share` is that value's share of the sum of squares.
    """
    if size > _SURELY_ENOUGH_ROWS:
        return 0
    with mpmath_context(53) as ctx:
        return size * float(ctx.betainc(size / 2 - 1, 0.5, 0, 1 - share, regularized=True))


def mistyped_levels(name: str, counts: Mapping[Hashable, int]) -> Iterator[str]:
    """Warn of a level with a single subject, or a rare level spelled nearly like another."""
    texts, usual = {str(level): count for level, count in counts.items()}, median(counts.values())
    for text, count in sorted(texts.items(), key=lambda item: item[1])[:_MOST_SUSPECTS]:
        twins = [
            other for other, n in texts.items() if _is_misspelling(text, other, 4 * count <= n)
        ]
        if twins or (count == 1 and usual >= 3):
            subjects = "one subject" if count == 1 else f"{count} subjects"
            meant = f"; is it a typo for {twins[0]!r}?" if twins else "; is it mistyped?"
            yield f"{WARNING}the level {text!r} of {name} has {subjects}{meant}"


def _is_misspelling(text: str, other: str, is_rare: bool) -> bool:
    """Whether they differ only in case or spaces, or if `text` is rare, by a slip inside a word.

    Words that differ at an end are usually meant to: Male and Female, or GroupA and GroupB.
    """
    words = [own.casefold().split() for own in (text, other)]
    if text == other or words[0] == words[1]:
        return text != other and not len(text) == len(other) == 2  # Aa and aa are genotypes.
    pairs = [pair for pair in zip_longest(*words, fillvalue="") if pair[0] != pair[1]]
    one, two = pairs[0]
    is_inside = len(one) > 3 and (one + two).isalpha() and (one[0], one[-1]) == (two[:1], two[-1:])
    may_be_slip = is_rare and len(pairs) == 1 and is_inside and abs(len(one) - len(two)) < 2
    return may_be_slip and SequenceMatcher(a=one, b=two).ratio() >= 0.75
