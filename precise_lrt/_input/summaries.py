"""Rows that summarise the others: skipped where that is sure, and otherwise a stop."""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from precise_lrt._errors import DataError
from precise_lrt._input.block import Block, Likeness
from precise_lrt._input.cells import Kind, kind
from precise_lrt._input.profile import Profile, Written, written
from precise_lrt._input.rows import Row, column, quoted_row
from precise_lrt._input.summary_odds import Match, Reference, Tally, summary_odds

if TYPE_CHECKING:
    from precise_lrt._input.slabs import Slab

#: So many rows must be at hand at the end of a file.
LAST_ROWS = 200
_MOST_SUMMARIES = 12
_REMEMBERED_ROWS = 1_000
_DOUBT, _SURE = 60, 1e4
# What it adds to the odds that a row is set apart: by a word, and by a gap or an unlike label.
_WORD_ODDS, _APART_ODDS = 300, 20

_TOTALS = r"(grand |sub)?(totals?|sums?|summe|gesamt\w*|totaa?le?|somme|suma|итого|合计|合計)"
_SPREADS = r"st(an)?d\w*\.? ?(dev|err)?\w*\.?|variance|iqr|skew\w*|kurtosis|\d\d ?% ?ci|écart.type"
_MEANS = r"(grand )?(means?|averages?|avg|median|overall|mittelwert|moyenne|media|gemiddelde|平均)"
_INITIALS = r"[nm]|min|max|(min|max)imum|s\.?[de]\.?m?|var|cv|count|range|all|\d\d%"
_TOTAL, _SPREAD, _MEAN = (re.compile(rf"(?i)({words}):?") for words in (_TOTALS, _SPREADS, _MEANS))
_WORD = re.compile(
    rf"(?i)(.{{0,30}}\W)?({_TOTALS}|{_SPREADS}|{_MEANS})(\W.{{0,30}})?|({_INITIALS})[.:]?"
)


def is_summary_label(label: str) -> bool:
    """Whether it is no more than a word such as Total, Mean or SD."""
    return any(word.fullmatch(label) for word in (_TOTAL, _SPREAD, _MEAN))


class Summaries:
    """Sees each row of the body once: `count` for all but the last, and `data_among` for those."""

    def __init__(
        self, block: Block, measures: Sequence[int], notes: list[str], skipped: int
    ) -> None:
        """`skipped` lines are a footer by the user's word, so the rest needs more to be doubted."""
        self._skipped = skipped
        self._block, self._measures, self._notes = block, measures, notes
        # Of each column's values, and then of its values in the complete rows only.
        self._tallies = self._empty = [Tally()] * (2 * len(measures))
        self._first_rows: list[Row] = []
        self._written: dict[int, list[Written | None]] = {}

    def count(self, rows: "list[Row] | Slab") -> None:
        if not isinstance(rows, list):
            values, complete = rows.rough_columns(self._measures, self._block.mark)
            self._tallies = _added(self._tallies, values, complete, Tally.plus_array)
            return
        if not self._first_rows:
            self._first_rows = list(rows[:500])
            self._refuse_inner(self._first_rows, is_whole=False)
        self._tallies = self._plus(self._tallies, rows)

    def _plus(self, tallies: Sequence[Tally], rows: Sequence[Row]) -> list[Tally]:
        cells = [column(rows, k) for k in self._measures]
        values = complete = [_floats(part, self._block.mark) for part in cells]
        if any(len(part) < len(rows) for part in values):
            full = [row for row in rows if all(self._numbers(row))]
            complete = [_floats(column(full, k), self._block.mark) for k in self._measures]
        return _added(tallies, values, complete, Tally.plus)

    def _numbers(self, row: Row) -> list[Written | None]:
        if (numbers := self._written.get(row[0])) is None:
            numbers = [self._block.written(row[1], k) for k in self._measures]
            if len(self._written) < _REMEMBERED_ROWS:
                self._written[row[0]] = numbers
        return numbers

    def _references(self, tallies: Sequence[Tally], rows: Sequence[Row]) -> list[list[Reference]]:
        profiles = list(map(Profile, zip(*map(self._numbers, rows[-LAST_ROWS:]), strict=True)))
        every, complete = tallies[: len(profiles)], tallies[len(profiles) :]
        return [
            list(map(Reference, part, profiles))
            for part in (every, complete)[: 1 + (every != complete)]
        ]

    def _match(self, row: Row, references: Sequence[list[Reference]]) -> Match:
        return max(summary_odds(self._numbers(row), columns) for columns in references)

    def data_among(self, rows: list[Row], last_line: int) -> list[Row]:
        """The last rows of the body, without the summaries that end it."""
        known = [*self._first_rows, *rows]
        self._written.clear()
        lowest = max(len(rows) - _MOST_SUMMARIES, min(3, len(rows) - 1), 1)
        tallies = self._plus(self._tallies, rows[:lowest])
        words = {k: self._lone_word(rows[k], known) for k in range(lowest, len(rows))}
        best: tuple[float, int, list[Match]] = (0, len(rows), [])
        for cut in words:
            references = self._references(tallies, rows[:cut])
            matches = [self._match(row, references) for row in rows[cut:]]
            odds = math.prod(match.odds for match in matches) / len(matches) ** 2
            if any(match.name for match in matches) and cut > 2:
                odds *= _APART_ODDS if self._is_apart(rows, cut) else 1
                odds *= math.prod(_WORD_ODDS for k in words if k >= cut and words[k])
                best = max(best, (odds, cut, matches))
            tallies = self._plus(tallies, rows[cut : cut + 1])
        odds, cut, matches = best
        if odds <= (100 * _SURE if self._skipped else _DOUBT):
            cut = len(rows)
        elif all(words[k] for k in range(cut, len(rows))) and max(matches).odds > _SURE:
            names = ", ".join(words[k] for k in range(cut, len(rows)))
            self._notes.append(f"skipped the summaries from line {rows[cut][0]} on ({names})")
        else:
            line, name = next(
                (row[0], m.name) for row, m in zip(rows[cut:], matches, strict=True) if m.name
            )
            what = {"sum": "a row of totals", "summary": "a summary"}.get(
                name, f"the {name} of the rows above"
            )
            raise self._doubt(f"line {line} looks like {what}", rows[cut][0], last_line)
        for k in range(lowest, cut):
            if words[k] and self._word_suffices(words[k], rows, k):
                what = (
                    "a row of totals" if _TOTAL.fullmatch(words[k]) else f"a summary ({words[k]})"
                )
                raise self._doubt(
                    f"line {rows[k][0]} looks like {what}", rows[k][0] * (k == cut - 1), last_line
                )
        self._refuse_inner(rows[:cut][-500:], is_whole=not self._first_rows and cut <= 500)
        return rows[:cut]

    def _lone_word(self, row: Row, known: Sequence[Row]) -> str:
        """A summary's name in a cell of the row. One that recurs in its column is a value."""
        for k, cell in enumerate(row[1]):
            if _is_word(cell, k, self._block) and column(known, k).count(cell) == 1:
                return cell
        return ""

    def _is_apart(self, rows: Sequence[Row], cut: int) -> bool:
        gaps = [rows[k][0] - rows[k - 1][0] for k in (cut - 1, cut)]
        return gaps[1] > gaps[0] or self._block.likeness(rows[cut], rows[:cut]) is Likeness.UNLIKE

    def _word_suffices(self, word: str, rows: Sequence[Row], k: int) -> bool:
        """A summary may be stale, or of an unknown kind. But Max and "average" can be data."""
        if _TOTAL.fullmatch(word) or _SPREAD.fullmatch(word):
            return True
        labels = column(rows[:k], rows[k][1].index(word))
        if 2 * len(set(labels)) <= len(labels):
            return False
        if not _MEAN.fullmatch(word):
            return self._block.likeness(rows[k], rows[:k]) is Likeness.UNLIKE
        columns = map(Profile, zip(*map(self._numbers, rows[:k][-LAST_ROWS:]), strict=True))
        cells = [(x, p) for x, p in zip(self._numbers(rows[k]), columns, strict=True) if x]
        is_central = all(abs(x.value - p.mean) <= p.deviation / 3 for x, p in cells)
        return is_central or all(x.places > p.places for x, p in cells)

    def _refuse_inner(self, rows: Sequence[Row], *, is_whole: bool) -> None:
        """Subtotals of the rows above or of a group, and a summary placed first."""
        block = self._block
        labels = {k: Counter(column(rows, k)) for k in block.labels}
        grouping = [k for k, seen in labels.items() if 2 * len(seen) <= len(rows) + 4]

        def is_marked(cells: list[str]) -> bool:
            return any(
                (_is_word(cells[k], k, block) and (k not in grouping or labels[k][cells[k]] == 1))
                or (not cells[k] and 2 * labels[k][""] < len(rows))
                for k in labels
            )

        marked = [k for k, (_, cells) in enumerate(rows) if is_marked(cells)][-30:]
        plain = [row for k, row in enumerate(rows) if k not in marked]
        groups = [
            [row for row in plain if row[1][k] == label]
            for k in grouping[:3]
            for label, _ in labels[k].most_common(12 if marked else 0)
        ]
        shared = self._references_of(groups)
        for previous, k in zip([-1, *marked], marked, strict=False):
            own = self._references_of([rows[previous + 1 : k], plain])
            self._refuse_match(rows[k], own + shared)
        if is_whole and len(rows) > 4:
            self._refuse_match(rows[0], self._references_of([rows[1:]]))

    def _references_of(self, parts: Sequence[Sequence[Row]]) -> list[list[Reference]]:
        found = (self._references(self._plus(self._empty, p), p) for p in parts if len(p) > 1)
        return [columns for references in found for columns in references]

    def _refuse_match(self, row: Row, references: Sequence[list[Reference]]) -> None:
        if references and (match := self._match(row, references)).odds > _SURE / 5:
            raise self._doubt(f"{quoted_row(row)} looks like the {match.name} of other rows", 0, 0)

    def _doubt(self, finding: str, line: int, last_line: int) -> DataError:
        """`line` is where the foot of the file would start, or 0 if data follow the row."""
        count = last_line - line + 1
        skipping = f" or give --skip-footer {count}" if line else ""
        keeping = "" if self._skipped else ", and if it is data, give --skip-footer 0"
        return DataError(f"{finding}; if it is a summary, remove it{skipping}{keeping}")


def _added(
    tallies: Sequence[Tally], values: list[Any], complete: list[Any], plus: Callable[..., Tally]
) -> list[Tally]:
    count = len(values)
    added = list(map(plus, tallies[:count], values))
    is_same = complete is values and tallies[:count] == tallies[count:]
    return added + (added if is_same else list(map(plus, tallies[count:], complete)))


def _is_word(cell: str, position: int, block: Block) -> bool:
    is_text = kind(cell) is Kind.TEXT or (cell.endswith("%") and position not in block.measures)
    return is_text and len(cell) < 60 and bool(_WORD.fullmatch(cell))


def _floats(cells: list[str], mark: str) -> list[float]:
    with suppress(ValueError):
        values = list(map(float, cells if mark == "." else (c.replace(",", ".") for c in cells)))
        if sum(map(abs, values)) < 1e150:
            return values
    return [number.value for cell in cells if (number := written(cell, mark))]
