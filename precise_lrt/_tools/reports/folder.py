"""Generating the contents of `tables/`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from itertools import groupby, product
from typing import Any

from precise_lrt._common.docstrings.references import PAPERS
from precise_lrt._common.output.render import render
from precise_lrt._errors import PrecisionError
from precise_lrt._math.laws.root_law import ROOT_STATISTICS
from precise_lrt._math.laws.wishart import FIELDS
from precise_lrt._tools.published.cells import Cell
from precise_lrt._tools.published.reproduce import CellResult, table_of
from precise_lrt._tools.reports.critical_values import critical_value_table
from precise_lrt._tools.reports.deltas import delta_table
from precise_lrt._tools.reports.errata import errata_page, paragraph
from precise_lrt._tools.symbolic.checks import FormulaCheck

_DPS = 8
_SIZES = (10, 20, 50, 100)
_ORDERS = {"p": (2, 3, 4, 5, 8), "n": _SIZES}
_GROUPS = {"p": (2, 3, 5), "groups": (2, 4), "n": _SIZES}
_GRIDS: dict[str, dict[str, Any]] = {
    "independence": _ORDERS,
    "sphericity": _ORDERS,
    "block_sphericity": {"blocks": ((2, 2), (2, 3), (3, 3), (4, 4), (3, 3, 3)), "n": _SIZES},
    "compound_symmetry": _ORDERS,
    "equal_covariances": _GROUPS,
    "equal_means": _GROUPS,
    "wilks": {"p": (3, 4, 5), "df_hypothesis": (3, 5), "df_error": _SIZES},
    "equal_populations": _GROUPS,
}
_ROOT_GRID: dict[str, Any] = {"p": (2, 3, 4, 5), "df_hypothesis": (2, 3, 5), "df_error": _SIZES}
#: Each page's file name, its title, where its tests reject, and the dimensions of each law.
_CRITICAL_VALUE_PAGES = (
    (
        "critical-values.md",
        "Critical values of Λ",
        "Λ is at or below the value shown. With `groups`, n is the size of each group.",
        _GRIDS,
    ),
    (
        "critical-values-manova.md",
        "Critical values of the other MANOVA statistics",
        "the statistic, as R prints it, is at or above the value shown.",
        dict.fromkeys(ROOT_STATISTICS, _ROOT_GRID),
    ),
)
_PROVED_PAPERS = ("complex-normal", "block-compound-symmetry")
_PROVED = (
    "Where `proved` says yes, Δ is [proved](../docs/proofs.md) to lie between `lower` and `upper`, "
    "and the status follows from that. A value as labelled was then proved too."
)
_GENERATED = "Written by `precise-lrt regenerate`."
_SPLIT_METHODS = ("near-exact-4", "near-exact-4:paired", "near-exact-10", "near-exact-10:paired")
_BLOCKS = {"blocks": ((3, 3), (2, 3, 4)), "n": 14}
_SPLIT_GRIDS: tuple[tuple[str, dict[str, Any]], ...] = (
    ("independence", _BLOCKS),
    ("sphericity", {"p": (4, 7), "n": 14}),
    ("block_sphericity", _BLOCKS),
    ("compound_symmetry", {"blocks": ((5,), (6,), (2, 2, 2), (3, 3)), "n": 14}),
    ("equal_covariances", {"p": (3, 4, 5), "sizes": ((10, 10), (10,) * 5, (8, 12), (7, 10, 20))}),
)
_SPLITS_INTRODUCTION = (
    "Δ of the near-exact distributions with 4 and 10 moments, under the split of the papers and "
    "under [the paired one](../docs/distributions.md#choices-in-a-fit). `better` names the split "
    "whose Δ is at least 10% smaller in one pair of columns, and not so much larger in the other. "
    f"{_GENERATED}"
)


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


def _critical_value_files(executor: Executor | None) -> Iterator[tuple[str, str]]:
    for page, title, rule, grids in _CRITICAL_VALUE_PAGES:
        introduction = f"Real data. The test of level α rejects where {rule} {_GENERATED}"
        parts = [f"# {title}\n", paragraph(introduction)]
        for name, grid in grids.items():
            table = critical_value_table(name, dps=_DPS, executor=executor, **grid)
            if errors := [cell.error for cell in table.cells if cell.error]:
                raise PrecisionError(f"a critical value of {name} failed: {errors[0]}")
            parts += [f"## {name.replace('_', '-')}\n", table.render("markdown")]
            yield f"critical-values-{name.replace('_', '-')}.csv", table.render("csv")
        yield page, "\n".join(parts)


def _split_files(executor: Executor | None) -> Iterator[tuple[str, str]]:
    parts = ["# The paired split against the published one\n", paragraph(_SPLITS_INTRODUCTION)]
    rows = []
    for (name, grid), field in product(_SPLIT_GRIDS, FIELDS):
        table = delta_table(name, _SPLIT_METHODS, field=field, executor=executor, **grid)
        if faults := [cell.error or cell.note for cell in table.cells if not cell.value]:
            raise PrecisionError(f"a Δ of {name} failed: {faults[0]}")
        for labels, cells in groupby(table.cells, key=lambda cell: cell.parameters):
            values = [cell.value for cell in cells]
            # Each published Δ is followed by the paired one.
            ratios = [
                float(b) / float(a)
                for a, b in zip(values[::2], values[1::2], strict=True)
                if float(a)
            ]
            dimensions = " ".join(f"{key}={text}" for key, text in labels.items())
            rows.append([name.replace("_", "-"), field, dimensions, *values, _better_split(ratios)])
    columns = ["law", "field", "dimensions", *_SPLIT_METHODS, "better"]
    counts = Counter(row[-1] for row in rows).most_common()
    parts.append(paragraph(f"Rows: {', '.join(f'{count} {word}' for word, count in counts)}."))
    yield "paired-split.md", "\n".join([*parts, render("markdown", columns, rows)])
    yield "paired-split.csv", render("csv", columns, rows)


def _better_split(ratios: Sequence[float]) -> str:
    """From the ratios of the paired Δ to the published one."""
    is_paired_better = any(r < 0.9 for r in ratios)
    is_published_better = any(r > 1 / 0.9 for r in ratios)
    if is_paired_better and is_published_better:
        return "mixed"
    if is_paired_better or is_published_better:
        return "paired" if is_paired_better else "published"
    return "neither"


def folder_files(
    results: Sequence[CellResult], checks: Sequence[FormulaCheck], executor: Executor | None
) -> dict[str, str]:
    files = {"errata.md": errata_page(results, checks), **dict(_critical_value_files(executor))}
    files |= _split_files(executor)
    for paper in PAPERS:
        own = [result for result in results if result.cell.paper == paper]
        files[f"{paper}.csv"] = render("csv", *table_of(own, any(r.lower for r in own)))
        files[f"{paper}.md"] = _paper_page(paper, own)
    return files
