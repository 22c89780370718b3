"""Thousands of regular lines of a text file, cut into cells by NumPy.

A line is regular if the reader of single rows would find nothing in it but its cells: it has the
table's width, quotes only around whole cells, a plain number in a column of numbers, and nothing of
a comment or a header. Every other line is left to that reader, and so is every cell that is not a
plain decimal.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from precise_lrt._input.decimal_arrays import LONGEST, Bytes, Decimals, Flags, Places, read_decimals
from precise_lrt._input.missing_codes import MissingCodes
from precise_lrt._input.packed import Floats
from precise_lrt._input.profile import written
from precise_lrt._input.rows import INVISIBLE, Row

_NEWLINE, _QUOTE, _SPACE, _TAB = b'\n" \t'
_LONGEST_CELL = 10_000
_MOST_PADDING = 30
_CELLS_AT_ONCE = 30_000


class Layout(NamedTuple):
    delimiter: str
    width: int
    #: The columns of numbers, and their likely decimal mark.
    numeric: Sequence[int]
    mark: str
    codes: MissingCodes
    #: For each row of the header that has numbers, those by their column.
    names: Sequence[dict[int, float]]


class Slab:
    """`starts` and `ends` have a row for each column of the table."""

    def __init__(
        self, text: bytes, starts: Places, ends: Places, line: int, layout: Layout
    ) -> None:
        self._text, self._starts, self._ends, self._layout = text, starts, ends, layout
        self.lines = range(line, line + starts.shape[1])
        self._decimals: dict[tuple[int, str | None], Decimals] = {}

    def __len__(self) -> int:
        return len(self.lines)

    def head(self, count: int) -> "Slab":
        starts, ends = self._starts[:, :count], self._ends[:, :count]
        slab = Slab(self._text, starts, ends, self.lines.start, self._layout)
        slab._decimals = {key: _part(own, slice(count)) for key, own in self._decimals.items()}
        return slab

    def cells(self, column: int, rows: Places | slice = slice(None)) -> list[str]:
        text = self._text
        starts, ends = self._starts[column, rows].tolist(), self._ends[column, rows].tolist()
        raw = [text[start:end] for start, end in zip(starts, ends, strict=True)]
        distinct = dict.fromkeys(raw)
        cells = self._layout.codes.marked([cell.decode().strip(INVISIBLE) for cell in distinct])
        return list(map(dict(zip(distinct, cells, strict=True)).__getitem__, raw))

    def last_rows(self, count: int) -> list[Row]:
        columns = [self.cells(k, slice(-count, None)) for k in range(self._layout.width)]
        return list(zip(self.lines[-count:], map(list, zip(*columns, strict=True)), strict=True))

    def decimals(self, columns: Sequence[int], mark: str | None) -> list[Decimals]:
        unread = [k for k in columns if (k, mark) not in self._decimals]
        step = _CELLS_AT_ONCE // len(self) + 1
        for own in (unread[k : k + step] for k in range(0, len(unread), step)):
            found = read_decimals(
                self._text, self._starts[own].ravel(), self._ends[own].ravel(), mark
            )
            for code in self._layout.codes.values:
                found = found.only(~_is_near(found, code))
            for place, column in enumerate(own):
                rows = slice(place * len(self), (place + 1) * len(self))
                self._decimals[column, mark] = _part(found, rows)
        return [self._decimals[column, mark] for column in columns]

    def rough_columns(self, columns: Sequence[int], mark: str) -> tuple[list[Floats], list[Floats]]:
        """Each column's numbers as floats, and those of the rows that have one in every column."""
        values, is_whole = [], True
        for column in columns:
            decimals, places, others = self.column(column).split(mark)
            values.append(decimals.rough())
            values[-1][places] = [x.value if (x := written(c, mark)) else np.nan for c in others]
            is_whole = is_whole and not places
        if is_whole:
            return values, values
        is_complete = ~np.isnan(values).any(axis=0)
        return [own[~np.isnan(own)] for own in values], [own[is_complete] for own in values]

    def column(self, position: int) -> "SlabColumn":
        return SlabColumn(self, position)


class SlabColumn(NamedTuple):
    slab: Slab
    position: int

    def tolist(self) -> list[str]:
        return self.slab.cells(self.position)

    def split(self, mark: str | None) -> tuple[Decimals, list[int], list[str]]:
        """The plain decimals, and the places and the text of the other cells."""
        (found,) = self.slab.decimals([self.position], mark)
        others = np.flatnonzero(~found.is_plain)
        return found, others.tolist(), self.slab.cells(self.position, others)


def regular_start(block: str, line: int, layout: Layout) -> Slab | None:
    """The lines of `block` before the first that is not regular. It must end with a newline."""
    text = bytes(LONGEST) + block.encode()
    characters = np.frombuffer(text, np.uint8)
    if layout.delimiter == " ":
        starts, ends = _words(characters)
        counts = np.searchsorted(ends, np.flatnonzero(characters == _NEWLINE), side="right")
    else:
        ends = np.flatnonzero((characters == ord(layout.delimiter)) | (characters == _NEWLINE))
        starts = np.concatenate([[LONGEST], ends[:-1] + 1])
        counts = np.flatnonzero(characters.take(ends) == _NEWLINE) + 1
    count = _before(counts != layout.width * np.arange(1, len(counts) + 1))
    starts, ends = starts[: count * layout.width], ends[: count * layout.width]
    if layout.delimiter != " " and " " in block:
        _trim(characters, starts, ends)
    cells = _unquote(characters, starts, ends) if '"' in block else len(starts)
    count = min(cells, _before(ends - starts > _LONGEST_CELL)) // layout.width
    if not count:
        return None
    by_column = [x[: count * layout.width].reshape(count, -1).T for x in (starts, ends)]
    slab = Slab(text, by_column[0], by_column[1], line, layout)
    count = _before(_is_doubtful(slab, characters.take(by_column[0][0]), layout))
    return slab.head(count) if count else None


def _words(characters: Bytes) -> tuple[Places, Places]:
    is_gap = (characters == _SPACE) | (characters == _TAB) | (characters == _NEWLINE)
    is_gap[:LONGEST] = True
    edges = np.flatnonzero(is_gap[1:] != is_gap[:-1]) + 1
    return edges[::2], edges[1::2]


def _trim(characters: Bytes, starts: Places, ends: Places) -> None:
    """Spaces that are left make a cell slow, but not wrong."""
    for edge, inside, step in ((starts, 0, 1), (ends, -1, -1)):
        for _ in range(_MOST_PADDING):
            is_space = (characters.take(edge + inside) == _SPACE) & (starts < ends)
            if not is_space.any():
                break
            edge += step * is_space


def _unquote(characters: Bytes, starts: Places, ends: Places) -> int:
    """Move the edges inside the quotes. The number of cells before one with any other quote."""
    is_quote = characters == _QUOTE
    is_quoted = is_quote.take(starts) & is_quote.take(ends - 1) & (ends - starts > 1)
    is_quote[starts[is_quoted]] = is_quote[ends[is_quoted] - 1] = False
    count = int(np.searchsorted(ends, _before(is_quote), side="right"))
    starts += is_quoted
    ends -= is_quoted
    return count


def _is_doubtful(slab: Slab, first_characters: Bytes, layout: Layout) -> Flags:
    """For each row: whether it could be a comment, a remark or a second header."""
    found = dict(zip(layout.numeric, slab.decimals(layout.numeric, layout.mark), strict=True))
    is_doubtful: Flags = ~np.any([own.is_plain for own in found.values()], axis=0)
    is_doubtful |= np.isin(first_characters, list(b"#%/"))
    # What is trimmed from a cell could hide the mark of a comment.
    for row in np.flatnonzero((first_characters > 127) | (first_characters <= _SPACE))[:1]:
        is_doubtful[row:] |= [cell.startswith(tuple("#%/")) for cell in slab.cells(0)[row:]]
    for names in layout.names:
        equal = [_is_near(found[k], x) | ~found[k].is_plain for k, x in names.items() if k in found]
        is_doubtful |= np.all(equal, axis=0)
    return is_doubtful


def _is_near(found: Decimals, value: float) -> Flags:
    is_near: Flags = abs(found.rough() - value) <= 1e-12 * abs(value)
    return is_near


def _part(found: Decimals, rows: slice) -> Decimals:
    sign, digits, exponent, is_plain = found
    return Decimals(sign[rows], digits[rows], exponent[rows], is_plain[rows])


def _before(flags: Flags) -> int:
    """How many come before the first that is set."""
    return int(flags.argmax()) if flags.any() else len(flags)
