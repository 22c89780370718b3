"""Generating the contents of `tables/`."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

from precise_lrt._common.docstrings.references import PAPERS
from precise_lrt._common.output.render import render
from precise_lrt._errors import PrecisionError
from precise_lrt._inference.hypotheses.registry import HYPOTHESES
from precise_lrt._math.laws.root_law import ROOT_STATISTICS
from precise_lrt._tools.published.cells import Cell
from precise_lrt._tools.published.reproduce import CellResult, table_of
from precise_lrt._tools.reports.critical_values import DEFAULT_ALPHAS, table_of_points
from precise_lrt._tools.reports.errata import errata_page, paragraph
from precise_lrt._tools.reports.table import CriticalValueTable
from precise_lrt._tools.symbolic.checks import FormulaCheck

if TYPE_CHECKING:
    from concurrent.futures import Executor

_DPS = 8
_SIZES = (10, 20, 50, 100)
_ORDERS = [{"p": p} for p in (2, 3, 4, 5, 8)]
_GROUPS = [{"p": p, "groups": q} for p in (2, 3, 5) for q in (2, 4)]
_SHAPES: dict[str, Sequence[dict[str, Any]]] = {
    "independence": _ORDERS,
    "sphericity": _ORDERS,
    "block_sphericity": [{"blocks": b} for b in ((2, 2), (2, 3), (3, 3), (4, 4), (3, 3, 3))],
    "compound_symmetry": _ORDERS,
    "equal_covariances": _GROUPS,
    "equal_means": _GROUPS,
    "wilks": [{"p": p, "df_hypothesis": q} for p in (3, 4, 5) for q in (3, 5)],
    "equal_populations": _GROUPS,
}
_ROOT_SHAPES = [{"p": p, "df_hypothesis": q} for p in (2, 3, 4, 5) for q in (2, 3, 5)]
#: Each page's file name, its title, where its tests reject, and the dimensions of each law.
_CRITICAL_VALUE_PAGES = (
    (
        "critical-values.md",
        "Critical values of Λ",
        "Λ is at or below the value shown. With `groups`, n is the size of each group.",
        _SHAPES,
    ),
    (
        "critical-values-manova.md",
        "Critical values of the other MANOVA statistics",
        "the statistic, as R prints it, is at or above the value shown.",
        dict.fromkeys(ROOT_STATISTICS, _ROOT_SHAPES),
    ),
)
_PROVED_PAPERS = ("complex-normal", "block-compound-symmetry")
_PROVED = (
    "Where `proved` says yes, Δ is [proved](../docs/proofs.md) to lie between `lower` and `upper`, "
    "and the status follows from that. A value as labelled was then proved too."
)
_GENERATED = "Written by `precise-lrt regenerate`."


def is_to_prove(cell: Cell) -> bool:
    return cell.paper in _PROVED_PAPERS and cell.method.startswith("near-exact")


def _paper_page(paper: str, results: Sequence[CellResult]) -> str:
    authors, title = PAPERS[paper]
    introduction = (
        f"{authors}, *{title}*. The notes are explained in the [errata](errata.md). {_GENERATED}"
    )
    parts = [f"# {paper}\n", paragraph(introduction)]
    if proofs := any(result.lower for result in results):
        parts.append(paragraph(_PROVED))
    for table, group in groupby(results, key=lambda result: result.cell.table):
        columns, rows = table_of(list(group), proofs)
        parts += [f"## Table {table}\n", render("markdown", columns[2:], [r[2:] for r in rows])]
    return "\n".join(parts)


def _critical_value_files(executor: "Executor | None") -> Iterator[tuple[str, str]]:
    def points(name: str, shapes: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
        size = "df_error" if "df_error" in HYPOTHESES[name].parameters else "n"
        return [shape | {size: n} for shape in shapes for n in _SIZES]

    for page, title, rule, shapes_by_law in _CRITICAL_VALUE_PAGES:
        introduction = f"Real data. The test of level α rejects where {rule} {_GENERATED}"
        parts = [f"# {title}\n", paragraph(introduction)]
        for name, shapes in shapes_by_law.items():
            table = _checked_table(name, points(name, shapes), executor)
            parts += [f"## {name.replace('_', '-')}\n", table.render("markdown")]
            yield f"critical-values-{name.replace('_', '-')}.csv", table.render("csv")
        yield page, "\n".join(parts)


def _checked_table(
    name: str, points: Sequence[dict[str, Any]], executor: "Executor | None"
) -> CriticalValueTable:
    table = table_of_points(name, points, DEFAULT_ALPHAS, _DPS, fixed={}, executor=executor)
    if errors := [cell.error for cell in table.cells if cell.error]:
        raise PrecisionError(f"a critical value of {name} failed: {errors[0]}")
    return table


def folder_files(
    results: Sequence[CellResult], checks: Sequence[FormulaCheck], executor: "Executor | None"
) -> dict[str, str]:
    files = {"errata.md": errata_page(results, checks), **dict(_critical_value_files(executor))}
    for paper in PAPERS:
        own = [result for result in results if result.cell.paper == paper]
        files[f"{paper}.csv"] = render("csv", *table_of(own, any(r.lower for r in own)))
        files[f"{paper}.md"] = _paper_page(paper, own)
    return files
