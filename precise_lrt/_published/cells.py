"""The printed cells."""

import csv
import re
from collections.abc import Iterable
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from precise_lrt._errors import ParameterError
from precise_lrt._numerics.arguments import choice, rational

#: Each paper's authors and title. The figures were read from text copies, some of preprints.
PAPERS = {
    "independence-sphericity": (
        "Coelho and Marques",
        "Near-exact distributions for the independence and sphericity likelihood ratio test "
        "statistics",
    ),
    "block-sphericity": (
        "Marques and Coelho",
        "The exact and near-exact distributions of the likelihood ratio statistic for the block "
        "sphericity test",
    ),
    "equal-covariances": (
        "Coelho and Marques",
        "Near-exact approximations for the likelihood ratio test statistic for testing equality "
        "of several variance-covariance matrices",
    ),
    "complex-normal": (
        "Coelho, Marques and Arnold",
        "A general approach to the exact and near-exact distributions of the main likelihood "
        "ratio test statistics used in the complex multivariate Normal setting",
    ),
    "block-compound-symmetry": (
        "Coelho and Marques",
        "Near-exact distributions for the block equicorrelation and equivariance likelihood "
        "ratio test statistic",
    ),
}


class Cell(NamedTuple):
    """One printed figure. `printed` is empty where the paper left a blank."""

    paper: str
    table: str
    parameters: str
    method: str
    measure: str
    printed: str

    @property
    def key(self) -> tuple[str, ...]:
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
        """Within one unit of the last printed digit."""
        return within_a_unit(self.printed, value)


def within_a_unit(printed: str, value: str) -> bool:
    unit = rational(f"1e{Decimal(printed).as_tuple().exponent}", "unit")
    return bool(abs(rational(value, "value") - rational(printed, "printed")) <= unit)


def _rows(name: str) -> list[list[str]]:
    with Path(__file__).with_name(name).open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))[1:]


def _method_names(cell: Cell) -> set[str]:
    """As printed, and as the commands name the method: PearsonI is also pearson."""
    name = cell.method.lower()
    return {name, re.sub(r"(-\d+|new|(?<=pearson)i)$", "", name).replace("betam", "beta-m")}


def printed_cells(
    paper: str | None = None,
    table: str | int | None = None,
    methods: Iterable[str] = (),
    row: Iterable[str] = (),
) -> list[Cell]:
    """Those of any of the `methods`, in the rows that have all the labels in `row`."""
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
