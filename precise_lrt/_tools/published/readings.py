"""Readings: ways in which a table must be read differently from what its paper states.

For example, a column may have been computed with n as degrees of freedom, where the text says that
n is the sample size.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from gmpy2 import mpq

from precise_lrt._math.approximations.box import box_rate, expansion
from precise_lrt._math.distributions.base import Distribution
from precise_lrt._math.laws.law import Law
from precise_lrt._tools.published.cells import Cell
from precise_lrt._tools.published.recipes import Recipe


@dataclass(frozen=True)
class Cells:
    """A selection of one paper's cells. An empty tuple selects all."""

    paper: str
    tables: tuple[str, ...] = ()
    methods: tuple[str, ...] = ()
    rows: tuple[str, ...] = ()

    def __contains__(self, cell: Cell) -> bool:
        return (
            cell.paper == self.paper
            and cell.table in (self.tables or (cell.table,))
            and (re.sub(r"new$|-[0-9]+$", "", cell.method) in self.methods or not self.methods)
            and cell.parameters in (self.rows or (cell.parameters,))
        )


@dataclass(frozen=True)
class Reading:
    name: str
    cells: Cells
    change: Callable[[Recipe, Cell], Recipe]
    reason: str


def _with_options(**options: Any) -> Callable[[Recipe, Cell], Recipe]:
    return lambda recipe, _: replace(recipe, options=recipe.options | options)


# Printed (p, n) → the (p, n) whose figures stand in that row.
_TRUE_ROWS = {
    (3, 53): (6, 8), (3, 103): (6, 18), (6, 8): (6, 30), (6, 18): (10, 12), (6, 56): (10, 22),
    (6, 106): (10, 35), (10, 12): (10, 50), (10, 22): (15, 17), (10, 60): (15, 27),
    (10, 110): (15, 50), (20, 22): (15, 100), (20, 32): (20, 22), (20, 70): (20, 35),
    (20, 120): (20, 50), (50, 52): (20, 100), (50, 62): (25, 27), (50, 100): (25, 50),
    (50, 150): (25, 100),
}  # fmt: skip


def _true_row(recipe: Recipe, cell: Cell) -> Recipe:
    p, n = _TRUE_ROWS[recipe.parameters["p"], recipe.parameters["n"]]
    return replace(recipe, parameters=recipe.parameters | {"p": p, "n": n}, power=n)


def _sizes_as_df(recipe: Recipe, cell: Cell) -> Recipe:
    parameters = {"p": recipe.parameters["p"], "df": recipe.parameters["sizes"], "field": "complex"}
    return replace(recipe, parameters=parameters)


def _printed_omega(recipe: Recipe, cell: Cell) -> Recipe:
    p, q, n = (cell.labels()[name] for name in "pqn")

    def build(law: Law) -> Distribution:
        rho = box_rate(law)
        bracket = mpq((p - 1) * (p - 2) * (q**3 - 1), (n * q) ** 2) - 6 * (q - 1) * (1 - rho) ** 2
        return expansion(law, [mpq(0), p * (p + 1) * bracket / (48 * rho**2)], 15)

    return replace(recipe, build=build)


_MISREADINGS = (
    Reading(
        "divided by π",
        Cells("independence-sphericity", ("3", "4", "5", "6")),
        lambda recipe, _: replace(recipe, pi_power=recipe.pi_power - 1),
        "Tables 3 to 6 give both measures divided by π. The paper shows it itself: p = 10, n = 12 "
        "stands in Table 4 and in Table 7.",
    ),
    Reading(
        "older split",
        Cells("block-sphericity", methods=("GNIG", "M2GNIG", "M3GNIG")),
        _with_options(split="older"),
        "The tables come from the older split of each block's sphericity, not from Theorem 3.1.",
    ),
    Reading(
        "ω as printed",
        Cells("equal-covariances", methods=("Box",)),
        _printed_omega,
        "The formula for ω has (p − 1)(p − 2) where Box has (p − 1)(p + 2), and the Box columns "
        "follow it. With Box's term his approximation is better than the tables show.",
    ),
    Reading(
        "row labels",
        Cells(
            "complex-normal", ("1",), ("near-exact",), tuple(f"p={p} n={n}" for p, n in _TRUE_ROWS)
        ),
        _true_row,
        "From the third row on, the near-exact columns of Table 1 are those of other (p, n): "
        + ", ".join(f"({p}, {n})" for p, n in _TRUE_ROWS.values())
        + ". The Pearson column belongs to the printed labels.",
    ),
    Reading(
        "n is degrees of freedom",
        Cells("complex-normal", ("2",)),
        _sizes_as_df,
        "In Table 2, n is each group's degrees of freedom; the text calls it the sample size.",
    ),
    Reading(
        "sizes are degrees of freedom",
        Cells("complex-normal", ("3",), ("BetaMixture",)),
        _sizes_as_df,
        "The Beta mixture column of Table 3 takes the group sizes as degrees of freedom, and so "
        "is of the modified statistic. The near-exact columns beside it take them as stated.",
    ),
)

_NEGATIVE_WEIGHT = (
    "The printed figure is that of a solution of the moment equations with a negative weight, "
    "which is not a mixture. Solutions are numbered from 0 by rising rate."
)
_OTHER_ROOT = (
    "The Beta mixture's equations have two solutions, and the paper does not say which it takes. "
    "These cells are of the one that is not our default."
)


def _solution(
    index: int, reason: str, paper: str, method: str, *rows: str, tables: tuple[str, ...] = ()
) -> Reading:
    cells = Cells(paper, tables, (method,), rows)
    return Reading(f"solution {index}", cells, _with_options(solution=index), reason)


def _stepped(p: int, first: int, groups: int, b: int) -> str:
    return f"p={p} sizes={','.join(str(first + 3 * k) for k in range(groups))} b={b}"


READINGS = (
    *_MISREADINGS,
    _solution(
        0, _NEGATIVE_WEIGHT, "independence-sphericity", "M3GNIG", "p=20 n=100", tables=("2",)
    ),
    _solution(
        4,
        _NEGATIVE_WEIGHT,
        "independence-sphericity",
        "M3GNIG",
        *(f"p=50 n={n}" for n in (53, 150, 200, 500)),
    ),
    _solution(3, _NEGATIVE_WEIGHT, "independence-sphericity", "M3GNIG", "p=4 n=50"),
    _solution(
        0,
        _NEGATIVE_WEIGHT,
        "block-sphericity",
        "M3GNIG",
        *(f"blocks=3,3,4 n={n}" for n in (12, 50, 100)),
    ),
    _solution(0, _NEGATIVE_WEIGHT, "equal-covariances", "M3GNIG", "p=3 q=2 n=20", "p=3 q=2 n=50"),
    _solution(
        0, "The only solution has a negative weight.", "equal-covariances", "M3G", "p=3 q=2 n=20"
    ),
    _solution(0, _OTHER_ROOT, "complex-normal", "BetaMixture", "p=10 q=3 n=12 b=11"),
    _solution(
        1,
        _OTHER_ROOT,
        "complex-normal",
        "BetaMixture",
        "p=15 q=15 n=50 b=117",
        _stepped(5, 7, 5, 68),
        _stepped(10, 12, 5, 254),
        _stepped(10, 12, 10, 650),
        _stepped(15, 17, 10, 1233),
        _stepped(5, 37, 15, 550),
        _stepped(10, 42, 15, 3288),
        _stepped(15, 47, 10, 4050),
    ),
)
