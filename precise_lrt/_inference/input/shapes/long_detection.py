"""Detecting long data that were given to a test of wide data, which takes each row as a subject."""

import math
import re
from array import array
from collections.abc import Iterator, Sequence
from itertools import combinations

from precise_lrt._common.acceleration import as_list
from precise_lrt._common.notes import WARNING
from precise_lrt._errors import DataError
from precise_lrt._inference.input.cells.rough import rough_value
from precise_lrt._inference.input.columns.roles import is_identifier
from precise_lrt._inference.input.columns.selection import Selection
from precise_lrt._inference.input.columns.table import ColumnTable
from precise_lrt._inference.input.formats.rows import Chunk

_OCCASION = re.compile(
    r"(?i)time|week|day|month|year|vis|session|occasion|wave|trial|period|phase|cond"
)
# Each cell that is watched takes 8 bytes.
_MOST_COLUMNS, _MOST_ROWS = 10, 2_000_000
_FEWEST_SUBJECTS = 4
_ADVICE = "use precise-lrt manova (lrt.manova) with --subject, --within and --value"


class LongDataDetector:
    """Records the label columns while the table is read, and checks them at its end.

    If `subject` is given, those columns must identify each row.
    """

    def __init__(self, table: ColumnTable, chosen: Selection, subject: Sequence[int] = ()) -> None:
        self._table, self._chosen, self._read, self._subject = table, chosen, table.read, subject
        # With a column such as id or week, the tested columns may be labels too.
        self._is_suggested = any(map(self._has_suggestive_name, range(len(table.columns))))
        watched = subject or sorted(
            filter(self._may_hold_labels, range(len(table.columns))),
            key=lambda k: not self._has_suggestive_name(k),
        )
        self._size = 0
        self._codes = {k: array("q") for k in watched[:_MOST_COLUMNS]}

    def start(self) -> None:
        if self._codes and (self._subject or not self._table.is_array):
            self._table.read = self._watched

    def _name(self, position: int) -> str:
        return self._table.columns[position].name

    def _has_suggestive_name(self, position: int) -> bool:
        return is_identifier(name := self._name(position)) or bool(_OCCASION.match(name))

    def _may_hold_labels(self, position: int) -> bool:
        if position in self._chosen.responses and not self._is_suggested:
            return False
        column, mark = self._table.columns[position], self._table.decimal.likely
        values = (rough_value(cell, mark) for cell in column.sample[:20])
        return self._has_suggestive_name(position) or all(not x or x.is_integer() for x in values)

    def _watched(self, positions: Sequence[int]) -> Iterator[Chunk]:
        for lines, columns in self._read([*positions, *self._codes]):
            for codes, cells in zip(self._codes.values(), columns[len(positions) :], strict=True):
                if len(codes) < _MOST_ROWS:
                    codes.extend(map(hash, map(str, as_list(cells))))
            yield Chunk(lines, columns[: len(positions)])
        self._size = len(next(iter(self._codes.values())))
        if not self._subject:
            self._check_for_long_data()
        elif self._count(self._subject) < self._size:
            raise DataError(
                f"the same {' and '.join(map(self._name, self._subject))} appears in several rows, "
                "so the data are long; name the column of each within factor, with no number of "
                "levels. If subject numbers restart in each group, name both columns in "
                "--subject"
            )

    def _count(self, columns: Sequence[int]) -> int:
        """The number of distinct combinations of these columns' labels."""
        return len(set(map(hash, zip(*(self._codes[k] for k in columns), strict=True))))

    def _check_for_long_data(self) -> None:
        counts = {k: n for k in self._codes if 2 <= (n := self._count([k])) <= 0.6 * self._size}
        modelled = {*self._chosen.groups, *self._chosen.predictors}
        for subject in counts:
            is_named = is_identifier(self._name(subject))
            if subject in modelled or (counts[subject] < _FEWEST_SUBJECTS and not is_named):
                continue
            occasions = self._occasions(subject, counts)
            keys = {subject, *occasions}
            is_timed = any(_OCCASION.match(self._name(k)) for k in occasions)
            # A trait of the subject, such as sex, tells subjects from numbered replicates.
            traits = (
                k for k in counts.keys() - keys if self._count([subject, k]) == counts[subject]
            )
            if is_named or (occasions and (is_timed or any(True for _ in traits))):
                names = " and ".join(map(self._name, [subject, *occasions]))
                finding = (
                    f"the data look long, with one row for each {names}"
                    if occasions
                    else f"the same {names} appears in several rows"
                )
                self._chosen.left_out.append(f"{finding}; {_ADVICE}")
                self._table.notes.append(
                    f"{WARNING}{finding}, yet each row counts as a subject; if these rows are "
                    f"repeated measurements, {_ADVICE}"
                )
                return

    def _occasions(self, subject: int, counts: dict[int, int]) -> Sequence[int]:
        """Up to three columns such that each subject has one row for most of their combinations."""
        others = [k for k in counts if k != subject]
        for keys in (own for length in (1, 2, 3) for own in combinations(others, length)):
            crossings = counts[subject] * math.prod(counts[k] for k in keys)
            is_nearly_full = 0.7 * crossings <= self._size <= crossings
            if is_nearly_full and self._count([subject, *keys]) == self._size:
                return keys
        return ()
