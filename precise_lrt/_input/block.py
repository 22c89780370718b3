"""The block of numbers among a file's first rows, against which every other row is judged."""

import re
from collections import Counter
from collections.abc import Sequence
from enum import Enum

from precise_lrt._errors import DataError
from precise_lrt._input.cells import Kind, decimal_mark, kind
from precise_lrt._input.profile import Written, rough_value, written
from precise_lrt._input.roles import even_step
from precise_lrt._input.rows import Row, Rows, column, extent

_JUDGED_COLUMNS = 30
_JUDGED_ROWS = 60
_OTHER_COMMENT_MARKS = ("%", "//")


class Likeness(Enum):
    """How a row's labels compare with those of the rows of data."""

    LIKE = "like"
    UNLIKE = "unlike"
    UNKNOWN = "unknown"


def _shape(label: str) -> str:
    return re.sub(r"\d+", "9", label)


def _starts_with_hash(cells: Sequence[str]) -> bool:
    return cells[0].startswith("#") and kind(cells[0]) is Kind.TEXT


def _number_places(cells: Sequence[str]) -> tuple[int, ...]:
    return tuple(k for k, cell in enumerate(cells) if kind(cell) is Kind.NUMBER)


class Block:
    """It starts at the first row with numbers in the places where most of the numbers are."""

    def __init__(self, rows: list[Row], source: Rows) -> None:
        self.rows, self._lines = rows, source.lines
        self.is_spaced = source.delimiter == " "
        places = {
            k: found
            for k, (_, cells) in enumerate(rows)
            if cells[0] not in ("#", *_OTHER_COMMENT_MARKS) and (found := _number_places(cells))
        }
        if not places:
            raise DataError(
                "the file has no rows of data"
                if len(rows) == 1
                else "the file has no column of plain numbers; remove any text around the numbers, "
                "or if the delimiter is unusual, name it with --delimiter"
            )
        counts = Counter(places.values())
        anchor = max(counts, key=lambda found: counts[found] * len(found) ** 2)
        typical = [k for k, found in places.items() if found == anchor]
        self._hash_is_label = 2 * sum(_starts_with_hash(rows[k][1]) for k in typical) > len(typical)
        self.first = next(k for k in typical if not self.is_comment(rows[k][1]))
        self.body = [rows[k] for k in places if k >= self.first and not self.is_comment(rows[k][1])]
        #: The usual number of cells in a row, and that number without columns of padding.
        self.length = Counter(len(rows[k][1]) for k in typical).most_common(1)[0][0]
        full = (cells for _, cells in self.body if len(cells) == self.length)
        self.width = max(map(extent, full), default=self.length)
        tallies = [Counter(map(kind, column(self.body, k))) for k in range(self.width)]
        self.numeric = [k for k, seen in enumerate(tallies) if seen[Kind.NUMBER] > seen[Kind.TEXT]]
        self.numeric = self.numeric or list(anchor)
        self.labels = [k for k, seen in enumerate(tallies) if 2 * seen[Kind.TEXT] > len(self.body)]
        cells = (cell for _, row in self.body[:_JUDGED_ROWS] for cell in row[:_JUDGED_COLUMNS])
        self.mark = decimal_mark(cells, None) or ("," if source.delimiter == ";" else ".")
        judged = self.numeric[:_JUDGED_COLUMNS]
        self.counters = {k: line for k in judged if (line := self._counting(k))}
        #: The columns whose values are evidence about a row.
        self.measures = [k for k in judged if k not in self.counters] or judged

    def is_comment(self, cells: Sequence[str]) -> bool:
        if self.is_spaced and cells[0] in _OTHER_COMMENT_MARKS:
            return True
        return _starts_with_hash(cells) and (cells[0] == "#" or not self._hash_is_label)

    def kinds(self, cells: Sequence[str]) -> Counter[Kind]:
        """Of a row's cells in the columns of numbers."""
        return Counter(kind(cells[k]) if k < len(cells) else Kind.MISSING for k in self.numeric)

    def written(self, cells: Sequence[str], position: int) -> Written | None:
        return written(cells[position], self.mark) if position < len(cells) else None

    def _counting(self, position: int) -> tuple[float, float] | None:
        """The value on the second row and the step, if the upper rows of this column count."""
        inner = column(self.body[1 : max(6, min(len(self.body) // 2, _JUDGED_ROWS))], position)
        values = {k: v for k, c in enumerate(inner) if (v := rough_value(c, self.mark)) is not None}
        step = even_step(values) if len(values) >= 5 and 0 in values else None
        return (values[0], step) if step else None

    def likeness(self, row: Row, others: Sequence[Row]) -> Likeness:
        """A row of data is labelled as the others are; names and summaries are not."""
        others = [other for other in others[:200] if other[0] != row[0]]
        votes = {_label_likeness(column([row], k)[0], column(others, k)) for k in self.labels}
        if row[0] <= self.body[0][0]:
            for k, (second, step) in self.counters.items():
                value = rough_value(column([row], k)[0], self.mark)
                # A count may start at a row above the block, one with missing values.
                is_before = value is not None and 0 < round((second - value) / step) < 20
                votes.add(Likeness.LIKE if is_before else Likeness.UNLIKE)
        votes.discard(Likeness.UNKNOWN)
        return votes.pop() if len(votes) == 1 else Likeness.UNKNOWN

    def has_row_names(self) -> bool:
        """Whether the first column names the rows, as R and pandas write them."""
        # Rows of numbers that are names or summaries may have none.
        names = [name for name in column(self.body, 0) if name]
        if len(set(names)) < len(names) or len(names) < max(len(self.body) - 4, 3):
            return False
        values = [rough_value(name, self.mark) or 0 for name in names]
        rises = len(names) >= 8 and all(map(str.isdigit, names)) and values == sorted(values)
        lines = [(self._lines[n], cells) for n, cells in self.body[:5] if n in self._lines]
        is_quoted = bool(lines) and all(
            text.lstrip().startswith('"') and text.count('"') < 2 * len(cells)
            for text, cells in lines
        )
        is_even = even_step(dict(enumerate(values))) is not None
        return 0 in self.labels or 0 in self.counters or is_even or rises or is_quoted

    def is_quoted_as_names(self, row: Row) -> bool:
        """R quotes every name, and no number."""

        def is_all_quoted(line: int, cells: list[str]) -> bool:
            return self._lines.get(line, "").count('"') >= 2 * sum(map(bool, cells))

        others = [other for other in self.body if other[0] > row[0] and other[0] in self._lines]
        has_no_need = not any("," in cell for cell in row[1])
        return (
            bool(others)
            and has_no_need
            and is_all_quoted(*row)
            and not any(is_all_quoted(*o) for o in others)
        )


def _label_likeness(label: str, others: list[str]) -> Likeness:
    if not label:
        is_filled = len(others) > 2 and sum(map(bool, others)) >= 0.9 * len(others)
        return Likeness.UNLIKE if is_filled else Likeness.UNKNOWN
    if label in others:
        return Likeness.LIKE
    shapes = Counter(map(_shape, others))
    if len(others) < 4 or kind(label) is Kind.MISSING:
        return Likeness.UNKNOWN
    if "9" in _shape(label) and 2 * shapes[_shape(label)] > len(others):
        return Likeness.LIKE
    repeated = sum(count for count in Counter(others).values() if count > 1)
    is_uniform = max(repeated, shapes.most_common(1)[0][1]) >= 0.75 * len(others)
    return Likeness.UNLIKE if is_uniform else Likeness.UNKNOWN
