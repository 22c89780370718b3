"""Warnings about a whole column: an outlier, values that only rise, or a mistyped level.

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

_OUTLIER_LEVEL = 1e-3
# With more rows than this, one value that holds half the sum of squares is significant at that
# level, for any number of columns.
_SURELY_ENOUGH_ROWS = 100
# Seven values in random order rise once in 5,040 times.
_FEWEST_RISING = 7
_MOST_SUSPECTS, _MOST_CODES = 3, 7
_USUAL_MISSING_CODES = {float(sign * (10**k - 1)) for sign in (1, -1) for k in range(2, 7)}


class ColumnDiagnostics:
    def __init__(self, name: str, is_covariate: bool) -> None:
        self._name, self._rises = name, True
        # A covariate's distinct values, as long as they are few.
        self._codes: set[float] | None = set() if is_covariate else None
        self._all = self._without_codes = Tally()
        self._lines: dict[float, int] = {}

    def add(self, values: Any, lines: Sequence[int]) -> None:
        """`values` are a list or an array of floats."""
        tally = Tally.of(values)
        if not tally.size:
            return
        if self._rises:
            self._rises = values[0] > self._all.high and all(map(operator.lt, values, values[1:]))
        self._all = self._all.plus(tally)
        if self._codes is not None and len(self._codes) <= _MOST_CODES:
            self._codes.update(values)
        for extreme in {self._all.low, self._all.high} - self._lines.keys():
            is_list = isinstance(values, list)
            self._lines[extreme] = lines[
                values.index(extreme) if is_list else (values == extreme).argmax()
            ]
        if {tally.low, tally.high} & _USUAL_MISSING_CODES:
            tally = Tally.of([x for x in values if x not in _USUAL_MISSING_CODES])
        self._without_codes = self._without_codes.plus(tally)

    def remarks(self, row_word: str, columns: int, is_chosen: bool) -> Iterator[str]:
        """The notes and warnings on the column, after all of it has been added.

        `columns` is the number of columns checked, and `is_chosen` whether the user named this one.
        """
        size, mean, squares, low, high = self._all
        extreme = max(low, high, key=lambda value: abs(value - mean))
        share = size * (extreme - mean) ** 2 / ((size - 1) * squares) if size > 2 and squares else 0
        if share > 0.5 and columns * _grubbs_bound(min(share, 1), size) < _OUTLIER_LEVEL:
            yield (
                f"{WARNING}{row_word} {self._lines[extreme]}, column {self._name!r}: "
                f"{extreme:.12g} "
                f"is far from the other values, and holds {min(share, 1):.0%} of their variance; "
                "check that it is not a total, a missing-value code or a misplaced decimal mark"
            )
        rest = self._without_codes
        for code in {low, high} & _USUAL_MISSING_CODES:
            if max(rest.low - code, code - rest.high) > 2 * (rest.high - rest.low) > 0:
                yield f"{code:.0f} in column {self._name!r} is read as a value, not as missing"
        codes = self._codes or ()
        if 2 < len(codes) <= min(_MOST_CODES, size / 2) and all(x.is_integer() for x in codes):
            yield (
                f"{self._name} takes only {len(codes)} whole values, and is fitted as a slope; if "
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
