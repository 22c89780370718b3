"""Detecting rows that are not observations: totals, means, and other rows set apart at the foot.

A row is left out only if its label names a summary. Any other suspect row gives an error or a
warning.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from copy import copy
from itertools import chain, groupby, pairwise, product
from operator import gt
from typing import Any

from precise_lrt._common.notes import WARNING
from precise_lrt._common.wording import abridged
from precise_lrt._errors import DataError
from precise_lrt._inference.input.cells.acceleration import as_list, is_text_column
from precise_lrt._inference.input.cells.rough import Tally, nan_positions, rough_column, written
from precise_lrt._inference.input.formats.rows import Chunk, Row, quoted_row, rows_of
from precise_lrt._inference.input.layout.body import Body, chunk_of
from precise_lrt._inference.input.layout.outline import Likeness, Outline, likeness
from precise_lrt._inference.input.layout.summary_signs import (
    Match,
    best_match,
    is_summary_name,
    may_name_a_summary,
)

#: A match counts only if, over all the rows compared, true data would give one with less than this
#: probability.
_CHANCE = 0.01
_FOOT_ROWS, _SMALLEST_GROUP = 5, 3
_KEEP = "if it is data, give --skip-footer 0"

Tallies = list[Tally]


class _ChunkValues:
    """A chunk's measurements as floats."""

    def __init__(self, chunk: Chunk, outline: Outline) -> None:
        self.chunk, self.size, self._mark = chunk, len(chunk.lines), outline.mark
        self._columns = [chunk.columns[k] for k in outline.measures]
        self.values = [rough_column(cells, outline.mark) for cells in self._columns]

    def without(self, rows: Iterable[int]) -> "_ChunkValues":
        """A copy with these rows masked, and incomplete rows too, which a summary may omit."""
        gaps = (k for values in self.values for k in nan_positions(values))
        left_out, masked = {*rows, *gaps}, copy(self)
        masked.values = [values.copy() for values in self.values]
        for values, k in product(masked.values, left_out):
            values[k] = math.nan
        return masked

    def has_more_decimals(self, row: int, k: int) -> bool:
        """Whether, in most columns, `row` has more decimals and digits than the rows before k."""

        def fineness(cell: str) -> tuple[int, int]:
            return x.places if (x := written(cell, self._mark)) else 0, len(cell.lstrip("-0.,"))

        def is_finer(cells: Any) -> bool:
            own = fineness(cells[row])
            return all(all(map(gt, own, fineness(cells[j]))) for j in range(max(k - 50, 0), k))

        return k > 5 and 2 * sum(map(is_finer, self._columns)) > len(self._columns) > 1

    def row(self, k: int) -> Row:
        return self.chunk.lines[k], [cells[k] for cells in self.chunk.columns]

    def tallies(self, before: Tallies, start: int, stop: int) -> Iterator[Tally]:
        pairs = zip(before, self.values, strict=True)
        return (tally.plus(Tally.of(values[start:stop])) for tally, values in pairs)

    def match(self, k: int, tallies: Iterator[Tally] | Tallies, is_labelled: bool = False) -> Match:
        cells = [written(cells[k], self._mark) for cells in self._columns]
        return best_match(cells, tallies, is_labelled=is_labelled)


class Summaries:
    def __init__(self, outline: Outline, body: Body, notes: list[str], footer: int) -> None:
        """`footer` is the number of lines that `--skip-footer` has already removed."""
        self._outline, self._body, self._notes, self._footer = outline, body, notes, footer
        self._nothing = [Tally()] * len(outline.measures)
        # The statistics of all data so far, and of the section since the last summary.
        self._above = self._section = self._nothing
        # For each column of labels, the group that the last chunk ended in.
        self._open_groups: dict[int, tuple[str, Tallies]] = {}
        self._categories: set[str] = set()
        # The rows labelled like a summary, by label: those kept as data, and those left out.
        self._kept: dict[str, list[Row]] = defaultdict(list)
        self._left_out: dict[str, list[int]] = defaultdict(list)

    def without(self, chunks: Iterator[Chunk]) -> Iterator[Chunk]:
        """Yield the chunks without their summary rows."""
        for chunk, following in pairwise(chain(chunks, [None])):
            assert chunk
            numbers = _ChunkValues(chunk, self._outline)
            if removed := self._named_summaries(numbers, is_last=not following):
                if not (rows := [row for k, row in enumerate(rows_of(chunk)) if k not in removed]):
                    continue
                numbers = _ChunkValues(chunk_of(rows), self._outline)
            self._check_ends_of_groups(numbers, following)
            if not following:
                self._check_foot(numbers)
            self._above = list(numbers.tallies(self._above, 0, numbers.size))
            # If summaries were removed, `_named_summaries` has updated the section already.
            if not removed:
                is_whole = not self._left_out
                self._section = (
                    self._above
                    if is_whole
                    else list(numbers.tallies(self._section, 0, numbers.size))
                )
            yield numbers.chunk
        self._report()

    def _names(self, chunk: Chunk) -> dict[int, str]:
        """The rows whose label may name a summary. One on two consecutive rows is a category."""
        names: dict[int, str] = {}
        for k in dict.fromkeys([0, *self._outline.labels, *self._outline.counters]):
            cells = chunk.columns[k]
            texts = cells.split(self._outline.mark)[2] if is_text_column(cells) else cells
            if found := set(filter(may_name_a_summary, set(texts))) - self._categories:
                cells = as_list(cells)
                self._categories |= {a for a, b in pairwise(cells) if a == b and a in found}
                found -= self._categories
                is_number = k in self._outline.measures
                names |= {
                    row: cell
                    for row, cell in enumerate(cells)
                    if cell in found and not (is_number and cell[0].isdigit())
                }
        return dict(sorted(names.items()))

    def _named_summaries(self, numbers: _ChunkValues, is_last: bool) -> set[int]:
        """The labelled rows to remove.

        Each run of such rows is compared with the rows above it, with its section, and with all
        others.
        """
        if not (names := self._names(numbers.chunk)):
            return set()
        others = list(numbers.without(names).tallies(self._above, 0, numbers.size))
        above, section, done, removed = self._above, self._section, 0, set[int]()
        for _, pairs in groupby(
            enumerate(names), lambda x: (x[1] - x[0], numbers.row(x[1])[1].index(names[x[1]]))
        ):
            if not (run := [k for _, k in pairs if names[k] not in self._categories]):
                continue
            above, section = (list(numbers.tallies(own, done, run[0])) for own in (above, section))
            matches = [
                min(numbers.match(k, x, True) for x in (above, section, others)) for k in run
            ]
            is_confirmed = min(matches).chance * len(names) < _CHANCE or (
                len(names) == 1 and is_summary_name(names[run[0]]) and bool(matches[0].statistic)
            )
            is_foot = is_last and run[-1] == numbers.size - 1
            signs = [
                k
                for k, match in zip(run, matches, strict=True)
                if (is_confirmed and match.statistic)
                or (
                    is_summary_name(names[k])
                    and (is_confirmed or is_foot)
                    and not self._kept[names[k]]
                )
            ]
            done = run[0]
            for k in run:
                if signs and k >= signs[0]:
                    removed.add(k)
                    self._left_out[names[k]].append(numbers.chunk.lines[k])
                    section, done = self._nothing, k + 1
                else:
                    self._keep(names[k], numbers.row(k))
            if signs and not is_confirmed:
                self._notes.append(
                    f"{WARNING}{quoted_row(numbers.row(signs[0]))} is left out for its label, "
                    f"though it is not the mean or the sum of the rows above; {_KEEP}"
                )
        if removed:
            self._section = list(numbers.tallies(section, done, numbers.size))
        return removed

    def _keep(self, name: str, row: Row) -> None:
        self._kept[name].append(row)
        if len(self._kept[name]) > 2:
            self._categories.add(name)

    def _check_ends_of_groups(self, numbers: _ChunkValues, following: Chunk | None) -> None:
        """Raise if a group ends in its summary, with the group's label or alone just below it."""
        for k in self._outline.groups:
            labels, start = as_list(numbers.chunk.columns[k]), 0
            runs = [(label, len(list(own))) for label, own in groupby(labels)]
            open_label, carried = self._open_groups.get(k, (None, self._nothing))
            for place, (label, length) in enumerate(runs):
                before = carried if not place and label == open_label else self._nothing
                stop, is_last = start + length, place == len(runs) - 1
                ends = [stop - 1] + ([stop] if not is_last and runs[place + 1][1] == 1 else [])
                if is_last and following:
                    self._open_groups[k] = label, list(numbers.tallies(before, start, stop))
                    if following.columns[k][0] == label:  # The group goes on in the next chunk.
                        ends = []
                for end in ends:
                    if before[0].size + end - start >= _SMALLEST_GROUP:
                        match = numbers.match(end, numbers.tallies(before, start, end))
                        if match.chance * len(runs) < _CHANCE:
                            raise self._error(
                                numbers, end, f"the {match.statistic} of its group", 0
                            )
                start = stop

    def _check_foot(self, numbers: _ChunkValues) -> None:
        size, lines = numbers.size, numbers.chunk.lines
        first = max(size - _FOOT_ROWS, _SMALLEST_GROUP - self._above[0].size, 0)
        above, complete = list(numbers.tallies(self._above, 0, first)), numbers.without(())
        for k in range(first, size):
            match = min(
                numbers.match(k, above), numbers.match(k, complete.tallies(self._above, 0, k))
            )
            if match.chance * (size - k) ** 2 < _CHANCE:
                below = (numbers.match(j, above, True).statistic for j in range(k + 1, size))
                what = f"the {match.statistic} of the rows above"
                footer = self._footer_from(lines[k]) if all(below) else 0
                raise self._error(numbers, k, what, footer)
            above = list(numbers.tallies(above, k, k + 1))
        if self._footer:
            return None
        if self._body.line_after_gap in lines:
            self._check_below_gap(numbers, lines.index(self._body.line_after_gap))
        for k in range(max(size - _FOOT_ROWS, 4), size):
            if all(
                self._labels(numbers, j) == {Likeness.UNLIKE} for j in range(size - 1, k - 1, -1)
            ):
                return self._warn(numbers, k, "is labelled unlike the rows above")
            if all(numbers.has_more_decimals(j, k) for j in range(k, size)):
                return self._warn(numbers, k, "has more decimals than the rows above")
        return None

    def _check_below_gap(self, numbers: _ChunkValues, k: int) -> None:
        above = list(numbers.tallies(self._above, 0, k))
        if numbers.size - k >= above[0].size or Likeness.LIKE in self._labels(numbers, k):
            return
        below = numbers.tallies(self._nothing, k, numbers.size)
        outside = sum(b.high < a.low or b.low > a.high for a, b in zip(above, below, strict=True))
        if 2 * outside >= len(above):
            line = numbers.chunk.lines[k]
            what = f"a note and not data: it is far from the rows above the blank line {line - 1}"
            raise self._error(numbers, k, what, self._footer_from(line))
        self._warn(numbers, k, "is set apart by a blank row")

    def _labels(self, numbers: _ChunkValues, row: int) -> set[Likeness]:
        """How a row's labels compare with those near it."""
        near = [k for k in range(max(row - 200, 0), min(row + 200, numbers.size)) if k != row]
        columns = (as_list(numbers.chunk.columns[k]) for k in self._outline.labels)
        return {likeness(cells[row], [cells[k] for k in near]) for cells in columns} - {
            Likeness.UNKNOWN
        }

    def _footer_from(self, line: int) -> int:
        return self._body.last_line + self._footer - line + 1

    def _error(self, numbers: _ChunkValues, k: int, what: str, footer: int) -> DataError:
        """The error for a suspect row. It offers `--skip-footer` only if no data would be lost."""
        option = f" or give --skip-footer {footer}" if footer else ""
        return DataError(
            f"{quoted_row(numbers.row(k))} looks like {what}; if so, remove it{option}, and {_KEEP}"
        )

    def _warn(self, numbers: _ChunkValues, k: int, finding: str) -> None:
        self._notes.append(
            f"{WARNING}{quoted_row(numbers.row(k))} {finding}, and is tested as data; if the data "
            f"end above it, give --skip-footer {self._footer_from(numbers.chunk.lines[k])}"
        )

    def _report(self) -> None:
        for name, rows in self._kept.items():
            if rows and (name in self._left_out or (is_summary_name(name) and len(rows) == 1)):
                raise DataError(
                    f"{quoted_row(rows[0])} is labelled as a summary, but is not the mean or the "
                    f"sum of the other rows; remove it, or {_KEEP}"
                )
            if rows and is_summary_name(name):
                self._notes.append(
                    f"{WARNING}the rows labelled {name!r}, from line {rows[0][0]} on, are tested "
                    "as data"
                )
        if lines := sorted(chain.from_iterable(self._left_out.values())):
            self._notes.append(
                f"skipped the summaries on {'lines' if len(lines) > 1 else 'line'} "
                f"{abridged(lines, 12)} ({', '.join(list(self._left_out)[:12])})"
            )
