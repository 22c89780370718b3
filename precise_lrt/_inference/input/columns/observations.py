"""The chosen columns of a table as complete rows of exact numbers, with the group of each row."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice, product
from typing import Any, NamedTuple

from gmpy2 import mpq

from precise_lrt._common import limits
from precise_lrt._common.acceleration import as_list
from precise_lrt._common.notes import WARNING
from precise_lrt._errors import DataError
from precise_lrt._inference.input.cells.syntax import SIMPLE, TRUTH_VALUES, Kind
from precise_lrt._inference.input.columns.diagnostics import ColumnDiagnostics, mistyped_levels
from precise_lrt._inference.input.columns.labels import Crossed, LabelReader
from precise_lrt._inference.input.columns.numbers import NumberReader, Values, as_floats
from precise_lrt._inference.input.columns.roles import Role, cell_kind, content, is_text
from precise_lrt._inference.input.columns.rounding import Rounding, rounding_of
from precise_lrt._inference.input.columns.selection import NAME_THE_COLUMNS, Selection
from precise_lrt._inference.input.columns.table import Column, ColumnTable
from precise_lrt._inference.input.formats.rows import Chunk
from precise_lrt._inference.input.formats.used_lines import UsedLines
from precise_lrt._inference.input.options import refuse_too_many


class Variable(NamedTuple):
    """A column of numbers, or the indicator of one level of a factor."""

    name: str
    #: The key of its values in every `Batch`.
    slot: int
    rounding: Rounding = Rounding()
    unit: str = ""
    #: The other names that a contrast may give it.
    aliases: tuple[str, ...] = ()
    is_named: bool = True
    #: For an indicator, the name of its factor.
    factor: str = ""


class Batch(NamedTuple):
    """A chunk of observations: the values by slot, and the complete rows of each group."""

    values: dict[int, Values]
    members: Mapping[Hashable, Sequence[int]]
    lines: Sequence[int] = ()


class Observations:
    """A stream of observations. The variables and the notes are final only after `batches` ends."""

    def __init__(self, table: ColumnTable, selection: Selection) -> None:
        self._table, self._selection = table, selection
        responses = [table.columns[k] for k in selection.responses]
        factors = [k for k in selection.predictors if _is_factor(table, k, responses)]
        numeric = [k for k in (*selection.predictors, *selection.responses) if k not in factors]
        self._numbers = {k: NumberReader(table, k) for k in numeric}
        self._labels = {k: LabelReader(table, k, responses) for k in (*selection.groups, *factors)}
        # Simulations pass arrays and lists, and want no warnings.
        self._diagnostics = {
            (k, part): ColumnDiagnostics(table.columns[k].name, k in selection.predictors)
            for k, part in product([] if table.is_array else numeric, range(2))
        }
        self._used = UsedLines()
        self._level_counts = {k: Counter[Hashable]() for k in self._labels}
        self._slots: dict[tuple[int, Hashable], int] = {(k, None): k for k in numeric}
        self._missing_counts = Counter[int]()
        self._first_missing = ""
        self._size = self.dropped = 0
        self.notes = table.notes
        self.left_out = selection.left_out

    @property
    def factors(self) -> list[str]:
        """The predictors that are categorical."""
        return [
            self._table.columns[k].name for k in self._selection.predictors if k in self._labels
        ]

    def all_batches(self) -> Iterator[Batch]:
        """Yield the complete rows, with no limit on the number of groups."""
        positions = [*self._numbers, *self._labels, *self._selection.watched]
        for chunk in self._table.read(positions):
            yield self._batch(chunk, dict(zip(positions, chunk.columns, strict=True)))
        self.notes += islice(filter(None, (r.grouping_remark() for r in self._numbers.values())), 3)
        for (k, _), diagnostics in self._diagnostics.items():
            is_chosen = not self._selection.is_default or k not in self._selection.responses
            self.notes += diagnostics.remarks(self._table.row_word, len(self._numbers), is_chosen)

    def batches(self, *, drop_missing: bool) -> Iterator[Batch]:
        groups: set[Hashable] = set()
        for batch in self.all_batches():
            groups.update(batch.members)
            if len(groups) > limits.MAX_GROUPS:
                raise DataError(f"there are more than {limits.MAX_GROUPS:,} groups")
            # A missing value is reported last, since a later row may show a deeper cause.
            if drop_missing or not self.dropped:
                yield batch
        self.check_missing(drop_missing)
        for k, counts in self._level_counts.items():
            if drop_missing and "NA" in counts:
                name = self._table.columns[k].name
                self.notes.append(f"{WARNING}the text 'NA' in {name} is a label, and not missing")
        self._note_lines(self._used)
        self._note_levels(self._level_counts)

    def _note_levels(self, counts: Mapping[int, Mapping[Hashable, int]]) -> None:
        if not self._table.is_array:
            for k, own in counts.items():
                self.notes += mistyped_levels(self._table.columns[k].name, own)

    def _note_lines(self, used: UsedLines) -> None:
        if self._table.is_file:
            self.notes[:] = [*filter(used.concern, self.notes), used.note(self._table.row_word)]

    def _batch(self, chunk: Chunk, cells: dict[int, Any]) -> Batch:
        for k in self._selection.watched:
            self._check_still_text(k, as_list(cells[k]), chunk.lines)
        labels = {
            k: reader.read(as_list(cells[k]), chunk.lines) for k, reader in self._labels.items()
        }
        self._table.decimal.detect([cells[k] for k in self._numbers])
        values = {k: reader.read(cells[k], chunk.lines) for k, reader in self._numbers.items()}
        gaps = {
            k: [i for i, label in enumerate(found) if label is None] for k, found in labels.items()
        }
        incomplete = self._count_missing(
            gaps | {k: found.missing for k, found in values.items()}, chunk
        )
        every = range(len(chunk.lines))
        kept = [i for i in every if i not in incomplete] if incomplete else every
        lines = [chunk.lines[i] for i in kept] if incomplete else chunk.lines
        self._used.add(lines)
        for k, found in labels.items():
            self._level_counts[k].update(map(found.__getitem__, kept))
        for (k, part), diagnostics in self._diagnostics.items():
            if values[k][part] is not None:
                diagnostics.add(as_floats(values[k][part], kept), lines)
        is_packed = not any(isinstance(own.real, list) for own in values.values())
        for k in labels.keys() - self._selection.groups:
            for level in dict.fromkeys(labels[k][i] for i in kept):
                slot = self._slots.setdefault(
                    (k, level), len(self._table.columns) + len(self._slots)
                )
                refuse_too_many(len(self._slots))
                values[slot] = _indicator([label == level for label in labels[k]], is_packed)
        if not (by := [labels[k] for k in self._selection.groups]):
            return Batch(values, {None: kept} if kept else {}, chunk.lines)
        keys = by[0] if len(by) == 1 else list(map(Crossed, zip(*by, strict=True)))
        members: dict[Hashable, list[int]] = {}
        for i in kept:
            members.setdefault(keys[i], []).append(i)
        return Batch(values, members, chunk.lines)

    def _check_still_text(self, position: int, cells: Sequence[Any], lines: Sequence[int]) -> None:
        """Raise if a column that was left out as text turns out to hold numbers further down."""
        if set(map(type, cells)) == {str}:
            is_number = list(map(bool, map(SIMPLE.fullmatch, cells)))
        else:
            is_number = [cell_kind(cell) is Kind.NUMBER for cell in cells]
        column = self._table.columns[position]
        if any(is_number) and column.levels is None:
            texts = {str(cell) for cell, flag in zip(cells, is_number, strict=True) if not flag}
            if not is_text(sum(is_number), len(texts)):
                raise DataError(
                    f"column {column.name!r} holds no number until {self._table.row_word} "
                    f"{lines[is_number.index(True)]}; {NAME_THE_COLUMNS}"
                )

    def _count_missing(self, gaps: dict[int, list[int]], chunk: Chunk) -> set[int]:
        incomplete = set[int]().union(*gaps.values())
        if incomplete and not self.dropped:
            first = min(incomplete)
            column = next(self._table.columns[k] for k in gaps if first in gaps[k][:1])
            self._first_missing = self._table.where(chunk.lines[first], column)
        self._missing_counts.update({k: len(places) for k, places in gaps.items()})
        self._size += len(chunk.lines)
        self.dropped += len(incomplete)
        return incomplete

    def check_missing(self, drop_missing: bool) -> None:
        """Raise if values are missing, unless the rows may be dropped.

        A column that is mostly empty is seldom a variable, and dropping rows for it would lose the
        data.
        """
        if not self._size:
            raise DataError("there are no rows of data")
        if not self.dropped:
            return
        position, count = self._missing_counts.most_common(1)[0]
        column = self._table.columns[position]
        sparse = f"column {column.name!r} has no value in {count:,} of {self._size:,} rows"
        is_guess = self._selection.is_default and position in self._selection.responses
        if is_guess and 2 * count > self._size and not drop_missing:
            raise DataError(
                f"{self._first_missing}: the value is missing; {sparse}, so it may not be a "
                f"variable; {NAME_THE_COLUMNS}"
            )
        if self.dropped == self._size:
            raise DataError(f"every row has a missing value; {sparse}")
        if not drop_missing:
            raise DataError(
                f"{self._first_missing}: the value is missing; --drop-missing (drop_missing=True) "
                f"drops such rows, here {self.dropped:,} of {self._size:,}"
            )
        if 2 * count > self._size:
            self.notes.append(f"{WARNING}{sparse}; {NAME_THE_COLUMNS}" if is_guess else sparse)

    def is_complex(self, *, stated: bool) -> bool:
        readers = [reader for reader in self._numbers.values() if reader.first_complex]
        if readers and not stated and not any(reader.is_surely_complex for reader in readers):
            raise DataError(
                f"{readers[0].first_complex} is an imaginary number among real ones; correct it, "
                "or write complex data as a+bi throughout"
            )
        return stated or bool(readers)

    @property
    def responses(self) -> list[Variable]:
        return [self._variable(k) for k in self._selection.responses]

    @property
    def predictors(self) -> list[Variable]:
        return [
            variable
            for k in self._selection.predictors
            for variable in ([self._variable(k)] if k in self._numbers else self._indicators(k))
        ]

    def _variable(self, position: int) -> Variable:
        column = self._table.columns[position]
        mark = self._table.decimal.mark or self._table.decimal.likely
        rounding = rounding_of(column.sample[:100], column.float_bits, mark)
        unit = self._numbers[position].unit
        return Variable(column.name, position, rounding, unit, column.aliases, column.is_named)

    def _indicators(self, position: int) -> list[Variable]:
        """The indicator variables of a factor, in the order of its categories or else sorted."""
        column = self._table.columns[position]
        levels: list[Any] = [level for k, level in self._slots if k == position]
        with suppress(TypeError):
            levels = sorted(levels)
        levels = [x for x in dict.fromkeys([*(column.levels or ()), *levels]) if x in levels]
        return [
            Variable(
                f"{column.name}={x}",
                self._slots[position, x],
                aliases=(str(x), f"{column.name}_{x}"),
                factor=column.name,
            )
            for x in levels
        ]


def _indicator(flags: list[bool], is_packed: bool) -> Values:
    if not is_packed:
        return Values(list(map(mpq, flags)), None, [])
    from precise_lrt._inference.input.cells.packed import of_floats

    return Values(of_floats(flags), None, [])


def _is_factor(table: ColumnTable, position: int, responses: Sequence[Column]) -> bool:
    column, is_file = table.columns[position], table.is_file
    if column.levels is not None:
        return True
    texts = [c for c in column.sample if isinstance(c, str) and cell_kind(c) is not Kind.MISSING]
    if not texts or {text.lower() for text in texts} <= TRUTH_VALUES.keys():
        return False
    role, repeats = content(column), 2 * len(set(texts)) <= len(texts)
    if role is Role.NUMBERS:
        # Numbers stored as text on purpose are codes. If the whole frame had been read as text, the
        # responses would be text too.
        own, *others = (
            c.is_text if is_file else str in map(type, c.sample) for c in (column, *responses)
        )
        return repeats and column.is_named and own and not any(others)
    return role is Role.TEXT or repeats
