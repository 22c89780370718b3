"""Recomputing the printed cells and comparing."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from precise_lrt import _limits
from precise_lrt._errors import FitError
from precise_lrt._numerics import arguments
from precise_lrt._numerics.printing import prints_anywhere
from precise_lrt._published.cells import Cell, printed_cells, recorded_status
from precise_lrt._published.readings import READINGS
from precise_lrt._published.recipes import as_stated
from precise_lrt._published.remarks import remark_on
from precise_lrt._runs.jobs import Outcome, PathLike, Progress, run_jobs

if TYPE_CHECKING:
    from concurrent.futures import Executor

TABLE_DPS = 6
COLUMNS = (*Cell._fields, "recomputed", "status", "note")


@prints_anywhere
@dataclass(frozen=True)
class CellResult:
    """A printed cell beside its recomputed value.

    `status` is "agrees" (as the paper states it), "agrees-under-reading", "differs", "filled"
    (blank in the paper), "blank" (here too) or "failed". Where `readings` are named, `recomputed`
    follows them and `as_labelled` is the value of the cell as the paper states it.
    """

    cell: Cell
    recomputed: str
    status: str
    note: str
    readings: tuple[str, ...] = ()
    as_labelled: str = ""

    @property
    def as_recorded(self) -> bool:
        """Whether the status is the one this cell is known to have."""
        return self.status == recorded_status(self.cell)

    def row(self) -> list[str]:
        return [*self.cell, self.recomputed, self.status, self.note]


def _values(cell: Cell, dps: int) -> list[str]:
    """The value under the table's readings, the value as stated, and why one is missing."""
    known: dict[str, Any] = {}
    try:
        stated = read = as_stated(cell)
        for reading in READINGS:
            if cell in reading.cells:
                read = reading.change(read, cell)
        value = read.value(dps, known)
    except FitError as error:
        return ["", "", str(error)]
    try:
        return [value, value if read is stated else stated.value(dps, known), ""]
    except FitError as error:
        return [value, "", str(error)]


def _result(cell: Cell, outcome: Outcome) -> CellResult:
    if outcome.error:
        return CellResult(cell, "", "failed", outcome.error)
    value, stated, missing = outcome.values
    readings = tuple(reading.name for reading in READINGS if cell in reading.cells)
    if not value:
        return CellResult(cell, "", "failed" if cell.printed else "blank", missing)
    if not cell.printed:
        status = "filled"
    elif not cell.agrees_with(value):
        status = "differs"
    else:
        status = "agrees" if stated and cell.agrees_with(stated) else "agrees-under-reading"
    notes = []
    if readings:
        plain = f"as labelled: {stated}" if stated else "as labelled, no default solution"
        notes = [f"reading: {', '.join(readings)}", plain]
    if status == "differs" and (remark := remark_on(cell)):
        notes.append(remark.name)
    return CellResult(cell, value, status, "; ".join(notes), readings, stated)


def reproduce_cells(
    cells: list[Cell],
    dps: int = TABLE_DPS,
    executor: "Executor | None" = None,
    progress: Progress | None = None,
    journal: PathLike | None = None,
) -> list[CellResult]:
    dps = max(arguments.digits(dps, _limits.MAX_DISTANCE_DPS), TABLE_DPS)
    keys = {cell: "|".join([*cell.key, str(dps)]) for cell in cells}
    outcomes = run_jobs(
        _values, {keys[cell]: (cell, dps) for cell in cells}, executor, progress, journal
    )
    return [_result(cell, outcomes[keys[cell]]) for cell in cells]


def reproduce(
    paper: str | None = None,
    table: str | int | None = None,
    dps: int = TABLE_DPS,
    *,
    method: str | Iterable[str] = (),
    row: str = "",
    executor: "Executor | None" = None,
    progress: Progress | None = None,
    journal: PathLike | None = None,
) -> list[CellResult]:
    """Recompute the published tables, or one paper's, or one table, to at least 6 digits.

    `method` keeps some columns, such as "near-exact-15", and `row` some rows, such as "n=50".
    Cells run on `executor` if one is given. `progress(done, total)` is called as they finish.
    Finished cells are appended to the file `journal`, and a later call resumes from it.
    """
    methods = [method] if isinstance(method, str) else method or ()
    return reproduce_cells(
        printed_cells(paper, table, methods, [row]), dps, executor, progress, journal
    )
