"""`CriticalValueTable`: critical values over a grid, and their printing."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import Any

from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.printing import printable, with_printable_repr
from precise_lrt._common.output.render import render
from precise_lrt._math.laws.root_law import ROOT_STATISTICS


@with_printable_repr
@dataclass(frozen=True)
class CriticalValue:
    """One cell of a `CriticalValueTable`, in decimal strings.

    Attributes
    ----------
    parameters : dict
        The law's parameters at this cell.
    alpha : str
        The level.
    statistic, w : str
        The critical value as Λ and as W. For a `RootLaw`, `w` is empty.
    error : str
        Why they are empty, if they are.

    Examples
    --------
    >>> table = lrt.critical_value_table("sphericity", "0.05", 4, p=2, n=10)
    >>> table.cells[0].statistic
    '0.4729'
    """

    parameters: dict[str, str]
    alpha: str
    statistic: str
    w: str
    error: str


@dataclass(frozen=True, repr=False)
class CriticalValueTable:
    """Critical values over a grid, from `critical_value_table`.

    Attributes
    ----------
    law : str
        The law's name.
    cells : tuple of CriticalValue
        One for each combination of parameters and level.
    skipped : int
        The combinations left out because the sample is too small for p.

    Examples
    --------
    >>> table = lrt.critical_value_table("sphericity", "0.05", 4, p=2, n=10)
    >>> table.render("csv").splitlines()
    ['p,n,alpha,statistic,w', '2,10,0.05,0.4729,0.7489']
    """

    law: str
    cells: tuple[CriticalValue, ...]
    skipped: int

    @documented()
    def render(self, style: str = "text") -> str:
        """The table as text.

        CSV and JSON have a row for each cell. The other styles have a column of Λ for each α.
        """
        names = list(self.cells[0].parameters)
        if style in ("csv", "json"):
            keys = ["alpha", "statistic", *(["w"] if self.law not in ROOT_STATISTICS else [])]
            rows = [[*c.parameters.values(), *(getattr(c, k) for k in keys)] for c in self.cells]
            return render(style, [*names, *keys], rows)
        wide: dict[tuple[str, ...], list[str]] = {}
        for cell in self.cells:
            wide.setdefault(tuple(cell.parameters.values()), []).append(cell.statistic or "failed")
        letter = printable("α") if style == "text" else "α"
        alphas = [
            f"{letter} = {alpha}" for alpha in dict.fromkeys(cell.alpha for cell in self.cells)
        ]
        style = arguments.choice(style, "style", ("text", "csv", "json", "markdown", "latex"))
        return render(style, [*names, *alphas], [[*key, *values] for key, values in wide.items()])

    def to_dict(self) -> Any:
        """The table as the command prints it in JSON: a list with a dict for each cell."""
        return json.loads(self.render("json"))

    def __repr__(self) -> str:
        return self.render()
