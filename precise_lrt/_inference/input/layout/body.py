"""The body of a table: the rows below its header, without comments and footnotes."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from operator import and_

from precise_lrt._common import acceleration
from precise_lrt._common.notes import WARNING
from precise_lrt._errors import DataError
from precise_lrt._inference.input.cells.rough import rough_column
from precise_lrt._inference.input.cells.syntax import Kind, kind
from precise_lrt._inference.input.formats.rows import (
    Block,
    Chunk,
    Row,
    extent,
    padded,
    quoted_row,
    rows_of,
)
from precise_lrt._inference.input.layout.outline import Likeness, Outline

_MOST_FOOTNOTES = 200


def chunk_of(rows: Sequence[Row]) -> Chunk:
    lines, cells = zip(*rows, strict=True)
    columns = list(zip(*cells, strict=True))
    if not acceleration.is_worthwhile(len(rows)):
        return Chunk(lines, columns)
    from precise_lrt._inference.input.cells.decimal_arrays import TextColumn

    return Chunk(lines, list(map(TextColumn.of, columns)))


class Body:
    def __init__(self, outline: Outline, width: int, notes: list[str], footer: int) -> None:
        """`footer` is the number of lines that `--skip-footer` has already removed."""
        self._outline, self._width, self._notes, self.footer = outline, width, notes, footer
        # The first row of a second table.
        self._second: Row | None = None
        self._comments: list[int] = []
        self._footnotes: list[Row] = []
        self._blank_rows = self._widest_gap = 0
        self._has_data = False
        # The first row of numbers after a # that was tested, and the first that was skipped.
        self._doubtful: dict[str, Row] = {}
        #: The first line after the widest run of blank rows among the data, or 0 if there is no
        #: such run.
        self.line_after_gap = 0
        #: The last line that is not blank.
        self.last_line = 0

    def chunks(self, blocks: Iterable[Block]) -> Iterator[Chunk]:
        for block in blocks:
            if isinstance(block, Chunk) and self._is_regular(block):
                self.last_line = block.lines[-1]
                yield Chunk(block.lines, block.columns[: self._width])
            elif rows := list(self._data_among(rows_of(block))):
                yield chunk_of(rows)
        if self._second:
            raise DataError(
                f"{quoted_row(self._second)} seems to start a second table; to read the first, "
                f"give --skip-footer {self.lines_from(self._second[0])}"
            )
        if lines := self._comments:
            self._notes.append(f"skipped {len(lines):,} comment lines, from line {lines[0]} on")
        for fate, row in self._doubtful.items():
            self._notes.append(f"{WARNING}{quoted_row(row)} starts with #, and is {fate}")
        for row in self._footnotes:
            self._outline.refuse_unsplit(row)
        if self._footnotes:
            self._notes.append(f"skipped the text from line {self._footnotes[0][0]} on")

    def lines_from(self, line: int) -> int:
        """The `--skip-footer` that ends the table above this line."""
        return self.last_line + self.footer - line + 1

    def _is_regular(self, chunk: Chunk) -> bool:
        """Whether the chunk can pass unchanged, because `_data_among` would keep every row."""
        outline, columns = self._outline, chunk.columns
        if self._footnotes or self._blank_rows or len(columns) < self._width:
            return False
        values = (rough_column(columns[k], outline.mark) for k in outline.measures[:3])
        if reduce(and_, (x != x for x in values)).any():
            return False
        firsts = columns[0].split(outline.mark)[2]
        is_commented = any(cell.startswith(("#", "%", "/")) for cell in set(firsts))
        return not is_commented and not any(any(own.tolist()) for own in columns[self._width :])

    def _data_among(self, rows: Iterable[Row]) -> Iterator[Row]:
        """Yield the rows of data. A row of text is a footnote only if no data follow it."""
        for row in rows:
            if not row[1]:
                self._blank_rows += 1 if self._has_data else 0
                continue
            self.last_line = row[0]
            if self._is_comment(row):
                self._comments.append(row[0])
            elif len(self._footnotes) < _MOST_FOOTNOTES and self._is_footnote(row):
                self._footnotes.append(row)
            elif self._second or self._follows_a_heading(row):
                self._second = self._second or self._footnotes[0]
            else:
                if self._blank_rows > self._widest_gap:
                    self._widest_gap, self.line_after_gap = self._blank_rows, row[0]
                yield from map(self._padded_to_width, [*self._footnotes, row])
                self._footnotes, self._blank_rows, self._has_data = [], 0, True

    def _follows_a_heading(self, row: Row) -> bool:
        """Whether text above a column of numbers, set apart from the data, has just been passed."""
        kinds = self._outline.kinds
        if not self._has_data or not any(kinds(cells)[Kind.TEXT] for _, cells in self._footnotes):
            return False
        return bool(self._blank_rows or len(self._footnotes) > 1 or not kinds(row[1])[Kind.NUMBER])

    def _is_comment(self, row: Row) -> bool:
        outline, cells = self._outline, row[1]
        if not outline.is_comment(cells):
            return False
        is_data = outline.is_full(cells)
        # The # may be part of a label, or may have been put before a row to disable it.
        bare = row[0], [cells[0].lstrip("# "), *cells[1:]]
        is_doubtful = not is_data or outline.likeness(bare) is Likeness.LIKE
        if is_doubtful and not outline.is_spaced and outline.kinds(cells)[Kind.NUMBER] > 1:
            self._doubtful.setdefault("tested as data" if is_data else "skipped", row)
        return not is_data

    def _is_footnote(self, row: Row) -> bool:
        outline, cells = self._outline, row[1]
        if len(cells) == self._width and kind(cells[outline.numeric[-1]]) is Kind.NUMBER:
            return False
        texts = [cell for cell in cells if kind(cell) is Kind.TEXT]
        if not outline.is_sentence(cells):
            kinds = outline.kinds(cells)
            is_codes = not kinds[Kind.MISSING] and not any(" " in text for text in texts)
            if not texts or kinds[Kind.NUMBER] or (is_codes and not self._blank_rows):
                return False
        return outline.likeness(row) is not Likeness.LIKE

    def _padded_to_width(self, row: Row) -> Row:
        line, cells = row
        # Where spaces separate the cells, nothing shows which of them a short row lacks.
        is_short = self._outline.is_spaced and len(cells) <= self._outline.numeric[-1]
        if is_short or extent(cells) > self._width:
            raise DataError(
                f"line {line} has {extent(cells)} cells, but the table has {self._width} columns"
            )
        return line, padded(cells, self._width)
