"""The printed cells of the papers' tables, from cells.csv."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from precise_lrt._common.docstrings.references import PAPERS
from precise_lrt._common.numbers.arguments import choice, rational
from precise_lrt._errors import ParameterError


class Cell(NamedTuple):
    """One printed figure of a published table.

    Attributes
    ----------
    paper, table : str
        The paper's short name, and the table's number.
    parameters : str
        The labels of the row.
    method, measure : str
        The approximation of the column, and which distance is shown.
    printed : str
        The figure; empty where the paper left a blank.

    Examples
    --------
    >>> (result,) = lrt.reproduce("complex-normal", 1, method="near-exact-6", row="n=5")
    >>> result.cell.labels(), result.cell.printed
    ({'p': 3, 'n': 5}, '2.74e-11')
    """

    paper: str
    table: str
    parameters: str
    method: str
    measure: str
    printed: str

    @property
    def key(self) -> tuple[str, ...]:
        """The fields that identify the cell: all but `printed`."""
        return self[:5]

    def labels(self) -> dict[str, Any]:
        """The row's labels as numbers; α stays an exact decimal string."""
        labels: dict[str, Any] = dict(item.split("=") for item in self.parameters.split())
        for name, text in labels.items():
            if name in ("blocks", "sizes"):
                labels[name] = [int(part) for part in text.split(",")]
            elif name != "alpha":
                labels[name] = int(text)
        return labels

    def agrees_with(self, value: str) -> bool:
        """Whether a value is within one unit of the last printed digit.

        Parameters
        ----------
        value : str
            A decimal number.
        """
        return within_a_unit(self.printed, value)


def within_a_unit(printed: str, value: str) -> bool:
    unit = rational(f"1e{Decimal(printed).as_tuple().exponent}", "unit")
    return bool(abs(rational(value, "value") - rational(printed, "printed")) <= unit)


def _rows(name: str) -> list[list[str]]:
    with Path(__file__).with_name(name).open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))[1:]


def _method_names(cell: Cell) -> set[str]:
    """The method's name as printed, and as the commands have it: PearsonI is also pearson."""
    name = cell.method.lower()
    return {name, re.sub(r"(-\d+|new|(?<=pearson)i)$", "", name).replace("betam", "beta-m")}


def printed_cells(
    paper: str | None = None,
    table: str | int | None = None,
    methods: Iterable[str] = (),
    row: Iterable[str] = (),
) -> list[Cell]:
    """The cells of any of the `methods`, in the rows that have all the labels in `row`."""
    cells = [Cell(*row) for row in _rows("cells.csv")]
    if paper is not None:
        choice(paper, "paper", PAPERS)
        cells = [cell for cell in cells if cell.paper == paper]
    if table is not None:
        name = choice(str(table).upper(), "table", dict.fromkeys(cell.table for cell in cells))
        cells = [cell for cell in cells if cell.table == name]
    known = sorted({name for cell in cells for name in _method_names(cell)})
    if chosen := {choice(str(name).lower(), "method", known) for name in methods}:
        cells = [cell for cell in cells if chosen & _method_names(cell)]
    for label in (label for text in row for label in text.split()):
        example = cells[0].parameters
        if not (cells := [cell for cell in cells if label in cell.parameters.split()]):
            raise ParameterError(f"no row has the label {label!r}; one row is {example}")
    return cells


@cache
def _recorded() -> dict[tuple[str, ...], str]:
    return {tuple(row[:5]): row[5] for row in _rows("recorded_status.csv")}


def recorded_status(cell: Cell) -> str:
    """The status this cell is known to have. The file lists all but the plain `agrees`."""
    return _recorded().get(cell.key, "agrees")
