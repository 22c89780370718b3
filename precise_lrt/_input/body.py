"""The rows below the header: data of one width, without comments, footnotes and summaries."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from precise_lrt._errors import DataError
from precise_lrt._input.acceleration import has_numpy
from precise_lrt._input.block import Block, Likeness
from precise_lrt._input.cells import Kind, kind
from precise_lrt._input.missing_codes import MissingCodes
from precise_lrt._input.name_odds import name_odds
from precise_lrt._input.row_judge import refuse_unsplit
from precise_lrt._input.rows import Row, Rows, extent, padded, quoted_row
from precise_lrt._input.summaries import LAST_ROWS, Summaries
from precise_lrt._input.table import chunk_rows

if TYPE_CHECKING:
    from precise_lrt._input.slabs import Slab

_MOST_FOOTNOTES = 200
# The first and the last rows of data are judged one by one.
_JUDGED_ROWS = 500


class Body:
    def __init__(self, block: Block, width: int, header: Sequence[Row], notes: list[str]) -> None:
        self._block, self._width, self._notes = block, width, notes
        # Names that are numbers would pass for data where two files were joined.
        self._names = [
            padded(cells, width) for _, cells in header if block.kinds(cells)[Kind.NUMBER]
        ]
        self._end = self._count = 0

    def with_slabs(
        self, rows: Iterator[Row], source: Rows, codes: MissingCodes, skip_footer: int | None
    ) -> Iterator["Row | Slab"]:
        """The same rows, but in slabs where a long file is regular, away from its two ends."""
        reserve = _JUDGED_ROWS + (skip_footer or 0)
        while self._count < _JUDGED_ROWS and (row := next(rows, None)):
            yield row
        if source.feed is None or source.delimiter is None or not has_numpy():
            yield from rows
            return
        from precise_lrt._input.slabs import Layout, regular_start

        block = self._block
        names = [
            {k: x.value for k in block.numeric if (x := block.written(cells, k))}
            for cells in self._names
        ]
        numeric = [k for k in block.numeric if k < self._width]
        layout = Layout(source.delimiter, self._width, numeric, block.mark, codes, names)
        for row in rows:
            yield row
            held: deque[Slab] = deque()
            for slab in source.feed.slabs(partial(regular_start, layout=layout), block.is_spaced):
                held.append(slab)
                while sum(map(len, held)) - len(held[0]) >= reserve:
                    yield held.popleft()
            for k, slab in enumerate(held):
                kept = min(reserve - sum(map(len, islice(held, k + 1, None))), len(slab))
                if kept < len(slab):
                    yield slab.head(len(slab) - kept)
                yield from slab.last_rows(kept)

    def chunks(
        self, rows: Iterable["Row | Slab"], skip_footer: int | None, measures: Sequence[int]
    ) -> Iterator["list[Row] | Slab"]:
        """The last rows are held back until it is known whether they summarise the others."""
        summaries = (
            None
            if skip_footer == 0
            else Summaries(self._block, measures, self._notes, skip_footer or 0)
        )
        size = chunk_rows(self._width)
        held: list[Row] = []
        for item in self._regular(self._above_footer(rows, skip_footer) if skip_footer else rows):
            if isinstance(item, tuple):
                held.append(item)
                if len(held) < size + LAST_ROWS:
                    continue
                ready: list[list[Row] | Slab] = [held[:size]]
                held = held[size:]
            else:
                ready, held = [held, item], []
            for chunk in filter(len, ready):
                if summaries:
                    summaries.count(chunk)
                yield chunk
        if held:
            yield (summaries.data_among(held, self._end) if summaries else held)

    def _above_footer(self, rows: Iterable["Row | Slab"], lines: int) -> Iterator["Row | Slab"]:
        held: deque[Row] = deque()
        for row in rows:
            if not isinstance(row, tuple):
                yield from held
                yield row
                held.clear()
                continue
            held.append(row)
            self._end = row[0]
            while held[0][0] <= row[0] - lines:
                yield held.popleft()
        if held:
            self._notes.append(f"skipped the rows from line {held[0][0]} on")

    def _regular(self, rows: Iterable["Row | Slab"]) -> Iterator["Row | Slab"]:
        """Text is a footnote only below the last row of data."""
        remarks: list[Row] = []
        comments, width, probe, previous = [], self._width, self._block.numeric[-1], 0
        for row in rows:
            if not isinstance(row, tuple):
                yield from map(self._fitted, remarks)
                yield row
                remarks.clear()
                previous = row.lines[-1]
                continue
            line, cells = row
            self._end = max(self._end, line)
            is_plain = (
                len(cells) == width and cells[probe][-1:].isdigit() and cells[0][:1] not in "#%/"
            )
            if not is_plain or not cells[0] or remarks:
                if self._is_comment(row):
                    comments.append(row[0])
                    continue
                if len(remarks) < _MOST_FOOTNOTES and self._is_remark(row, previous):
                    remarks.append(row)
                    continue
                yield from map(self._fitted, remarks)
                remarks.clear()
                row = self._fitted(row)
            if row[1] in self._names and self._is_outlying(row):
                raise DataError(f"{quoted_row(row)} repeats the header; remove it")
            previous = row[0]
            self._count += 1
            yield row
        if comments:
            self._notes.append(
                f"skipped {len(comments):,} comment lines, from line {comments[0]} on"
            )
        for row in remarks:
            refuse_unsplit(row, self._block)
        if remarks:
            self._notes.append(f"skipped the text from line {remarks[0][0]} on")

    def _is_outlying(self, row: Row) -> bool:
        """Data may well equal names such as 1, 2, 3."""
        others = [other for other in self._block.body if padded(other[1], self._width) != row[1]]
        form, distance = name_odds(row[1], others, self._block)
        return distance > 100 or form > 1e5

    def _is_comment(self, row: Row) -> bool:
        block, cells = self._block, row[1]
        if not block.is_comment(cells):
            return False
        could_be_label = 0 in block.labels and cells[0][1:2].strip() and cells[0][0] == "#"
        if could_be_label and block.kinds(cells)[Kind.NUMBER]:
            raise DataError(
                f"{quoted_row(row)} could be a comment or data; remove the line, or its #"
            )
        return True

    def _is_remark(self, row: Row, previous_line: int) -> bool:
        block, cells = self._block, row[1]
        texts = [cell for cell in cells if kind(cell) is Kind.TEXT]
        if not texts or block.likeness(row, block.body) is Likeness.LIKE:
            return False
        if block.is_spaced and len(cells) != self._width:
            return len(texts) > len(block.labels) or len(cells) == 1
        kinds = block.kinds(cells)
        fills_the_row = not kinds[Kind.MISSING] and not any(" " in text for text in texts)
        return not kinds[Kind.NUMBER] and (row[0] > previous_line + 1 or not fills_the_row)

    def _fitted(self, row: Row) -> Row:
        line, cells = row
        # Where spaces separate the cells, nothing shows which of them a short row lacks.
        is_short = self._block.is_spaced and len(cells) <= self._block.numeric[-1]
        if is_short or extent(cells) > self._width:
            raise DataError(
                f"line {line} has {extent(cells)} cells, but the table has {self._width} columns"
            )
        return line, padded(cells, self._width)
