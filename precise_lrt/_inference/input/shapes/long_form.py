"""Reshaping long data, with a row for each measurement, to a row for each subject."""

import math
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

from gmpy2 import mpq

from precise_lrt._errors import DataError
from precise_lrt._inference.input.columns.labels import Crossed, sorted_levels
from precise_lrt._inference.input.columns.numbers import Values
from precise_lrt._inference.input.columns.observations import Batch, Observations, Variable
from precise_lrt._inference.input.columns.selection import Selection
from precise_lrt._inference.input.columns.table import ColumnTable
from precise_lrt._inference.input.formats.used_lines import UsedLines
from precise_lrt._inference.input.options import refuse_too_many


class _Subject(NamedTuple):
    between: tuple[Hashable, ...]
    covariates: list[tuple[mpq, mpq]]
    #: The real and imaginary part of each measure, in each cell of the within factors.
    cells: dict[tuple[Hashable, ...], list[tuple[mpq, mpq]]]
    lines: list[int]


def cell_description(factors: Sequence[str], levels: Sequence[Hashable]) -> str:
    return " and ".join(f"{name} = {level}" for name, level in zip(factors, levels, strict=True))


class KeyColumns(NamedTuple):
    """The positions of the label columns. A between factor may also help identify the subject."""

    subject: list[int]
    within: list[int]
    between: list[int]

    @property
    def columns(self) -> list[int]:
        return [*(k for k in self.subject if k not in self.between), *self.within, *self.between]


class LongObservations(Observations):
    """The selection's groups are `keys.columns`, and its responses the measures."""

    def __init__(self, table: ColumnTable, selection: Selection, keys: KeyColumns) -> None:
        super().__init__(table, selection)
        subject, self._within, self._between = (
            [table.columns[k].name for k in own] for own in keys
        )
        self._keys, self._subject = keys, ":".join(subject)
        #: The levels of each within factor.
        self.levels: dict[str, list[Hashable]] = {}
        self._cells: list[tuple[Hashable, ...]] = []

    def batches(self, *, drop_missing: bool) -> Iterator[Batch]:
        subjects: dict[Hashable, _Subject] = {}
        for batch in self.all_batches():
            self._gather(batch, subjects)
        seen = {cell for subject in subjects.values() for cell in subject.cells}
        self.levels = {
            name: sorted_levels({cell[k] for cell in seen}) for k, name in enumerate(self._within)
        }
        measures = range(len(self._selection.responses))
        refuse_too_many(len(measures) * math.prod(map(len, self.levels.values())))
        self._cells = list(product(*self.levels.values()))
        whole = self._complete(subjects, seen, drop_missing)
        self.check_missing(drop_missing)
        if self.dropped:
            self.notes.append(f"rows left out for a missing value: {self.dropped:,}")
        (used := UsedLines()).add(sorted(line for subject in whole for line in subject.lines))
        self._note_lines(used)
        levels = zip(*(subject.between for subject in whole), strict=True)
        self._note_levels(dict(zip(self._keys.between, map(Counter, levels), strict=True)))
        # From here on, what counts is the subjects that were left out.
        self.dropped = len(subjects) - len(whole)
        columns = [[s.covariates[k] for s in whole] for k in range(len(self._selection.predictors))]
        columns += [[s.cells[cell][m] for s in whole] for m in measures for cell in self._cells]
        slots = [
            *self._selection.predictors,
            *(variable.slot for variable in self._cell_variables()),
        ]
        members: dict[Hashable, list[int]] = {}
        for row, subject in enumerate(whole):
            label = (
                Crossed(subject.between)
                if len(subject.between) > 1
                else next(iter(subject.between), None)
            )
            members.setdefault(label, []).append(row)
        values = (Values([x for x, _ in pairs], [y for _, y in pairs], []) for pairs in columns)
        yield Batch(dict(zip(slots, values, strict=True)), members)

    def _named(self, labels: Any) -> str:
        return f"{self._subject} {':'.join(map(str, labels))}"

    def _gather(self, batch: Batch, subjects: dict[Hashable, _Subject]) -> None:
        def parts(slot: int, row: int) -> tuple[mpq, mpq]:
            real, imaginary, _ = batch.values[slot]
            return real[row], imaginary[row] if imaginary else 0

        key: Any
        for key, rows in batch.members.items():
            labels = dict(zip(self._selection.groups, key, strict=True))
            name, cell, between = (tuple(labels[k] for k in own) for own in self._keys)
            covariates = [parts(slot, rows[0]) for slot in self._selection.predictors]
            subject = subjects.setdefault(name, row := _Subject(between, covariates, {}, []))
            if (subject.between, subject.covariates) != (between, covariates):
                raise self._change_error(name, subject, row)
            if len(rows) > 1 or cell in subject.cells:
                raise DataError(
                    f"{self._named(name)} has more than one value at "
                    f"{cell_description(self._within, cell)}; average them, name another within "
                    "factor, or if subject numbers restart in each group, add the group to "
                    "--subject"
                )
            subject.cells[cell] = [parts(slot, rows[0]) for slot in self._selection.responses]
            subject.lines.append(batch.lines[rows[0]])

    def _change_error(self, name: Hashable, subject: _Subject, row: _Subject) -> DataError:
        for factor, old, new in zip(self._between, subject.between, row.between, strict=True):
            if old != new:
                return DataError(
                    f"the between factor {factor} changes within {self._named(name)}, from "
                    f"{old} to {new}; if subject numbers restart in each group, give "
                    f"--subject {factor},{self._subject.replace(':', ',')}"
                )
        pairs = zip(self._selection.predictors, subject.covariates, row.covariates, strict=True)
        covariate = next(self._table.columns[k].name for k, old, new in pairs if old != new)
        return DataError(
            f"the covariate {covariate} changes within {self._named(name)}; a covariate must have "
            "one value for each subject"
        )

    def _complete(
        self,
        subjects: dict[Hashable, _Subject],
        seen: set[tuple[Hashable, ...]],
        drop_missing: bool,
    ) -> list[_Subject]:
        for cell in self._cells:
            if cell not in seen:
                raise DataError(f"no subject has a value at {cell_description(self._within, cell)}")
        whole = [s for s in subjects.values() if len(s.cells) == len(self._cells)]
        for name, subject in subjects.items():
            if len(subject.cells) < len(self._cells) and not (drop_missing and whole):
                cell = next(cell for cell in self._cells if cell not in subject.cells)
                advice = (
                    "--drop-missing (drop_missing=True) leaves out such subjects, here "
                    f"{len(subjects) - len(whole):,} of {len(subjects):,}"
                    if whole
                    else "no subject has a value at every level"
                )
                raise DataError(
                    f"{self._named(name)} has no value at {cell_description(self._within, cell)}; "
                    + advice
                )
        return whole

    def _cell_variables(self) -> list[Variable]:
        # Start after every slot that the table itself uses.
        first = 2 * len(self._table.columns) + len(self._slots)
        return [
            value._replace(
                name=f"{value.name} at {cell_description(self._within, cell)}", slot=slot
            )
            for slot, (value, cell) in enumerate(product(super().responses, self._cells), first)
        ]

    @property
    def responses(self) -> list[Variable]:
        return self._cell_variables()
