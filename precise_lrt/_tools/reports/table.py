"""`CriticalValueTable`: critical values over a grid, and their printing."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.printing import printable, with_printable_repr
from precise_lrt._common.output.render import render, render_records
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
    value : str
        The critical value in the table's scale. Without one, it is `statistic`.
    lower, upper : str
        With ``prove``, the bounds of `value`.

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
    value: str = ""
    lower: str = ""
    upper: str = ""

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Releases before 0.5.0 pickled no value."""
        vars(self).update({"value": state["statistic"]} | state)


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
    scale : str or None
        The scale of the values, if one was named.
    across : str or None
        The parameter whose values have a column each, if one was named.

    Examples
    --------
    >>> table = lrt.critical_value_table("sphericity", "0.05", 4, p=2, n=10)
    >>> table.render("csv").splitlines()
    ['p,n,alpha,statistic,w', '2,10,0.05,0.4729,0.7489']
    """

    law: str
    cells: tuple[CriticalValue, ...]
    skipped: int
    scale: str | None = None
    across: str | None = None

    @documented()
    def render(self, style: str = "text") -> str:
        """The table as text.

        It has a column of values for each α, or for each value of the parameter `across`. Without
        that parameter, CSV and JSON have a row for each cell.
        """
        if self.across is None and style in ("csv", "json"):
            keys = ["alpha", "statistic", *(["w"] if self.law not in ROOT_STATISTICS else [])]
            if self.scale:
                keys.append("value")
            if any(cell.lower for cell in self.cells):
                keys += ["lower", "upper"]
            records = [c.parameters | {key: getattr(c, key) for key in keys} for c in self.cells]
            return render_records(style, records)
        across, level = self.across or "alpha", printable("α") if style == "text" else "α"
        has_one_level = len({cell.alpha for cell in self.cells}) == 1
        entries = []
        for cell in self.cells:
            labels = {"alpha": cell.alpha, **cell.parameters}
            heading = f"{level if across == 'alpha' else across} = {labels.pop(across)}"
            if has_one_level:
                labels.pop("alpha", None)
            entries.append((labels, heading, cell.value or "failed"))
        if across != "alpha":
            # Books give each level a block of rows.
            levels = list(dict.fromkeys(labels.get("alpha") for labels, _, _ in entries))
            entries.sort(key=lambda entry: levels.index(entry[0].get("alpha")))
        return two_way(style, entries)

    def to_dict(self) -> list[dict[str, str]]:
        """The table as the command prints it in JSON: a list with a dict for each cell."""
        cells: list[dict[str, str]] = json.loads(self.render("json"))
        return cells

    def __repr__(self) -> str:
        return self.render()


def two_way(style: str, entries: Sequence[tuple[dict[str, str], str, str]]) -> str:
    """A table from each cell's row labels, column heading and text. Absent cells are blank."""
    headings = list(dict.fromkeys(heading for _, heading, _ in entries))
    rows: dict[tuple[str, ...], dict[str, str]] = {}
    for labels, heading, text in entries:
        rows.setdefault(tuple(labels.values()), {})[heading] = text
    lines = [
        [*labels, *(row.get(heading, "") for heading in headings)] for labels, row in rows.items()
    ]
    return render(style, [*entries[0][0], *headings], lines)


def checked_across(name: str | None, parameters: Iterable[str]) -> str | None:
    """The parameter's name, which may be spelled as its option of the command is."""
    known = [*parameters, "alpha"]
    if name is None or name in known:
        return name
    plain = str(name).lstrip("-").replace("-", "_")
    return arguments.choice("groups" if plain == "q" else plain, "across", known)
