"""Commands for the published tables: reproduce and regenerate."""

from collections import Counter
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import click

from precise_lrt._cli import options
from precise_lrt._cli.output import emit, note, progress, record_text
from precise_lrt._cli.ranges import split_list
from precise_lrt._cli.workers import (
    RESUMES,
    executor_for,
    journal_for,
    remove_journal,
    worker_options,
)
from precise_lrt._common.docstrings.references import PAPERS
from precise_lrt._common.output.render import render
from precise_lrt._common.output.writing import write_atomically
from precise_lrt._tools.published import reproduce as published
from precise_lrt._tools.published.cells import printed_cells, recorded_status


def _report_statuses(results: Sequence[published.CellResult]) -> int:
    """Print how the cells came out. Return 1 if any differs from its recorded status."""
    counts = Counter(result.status for result in results)
    note(
        f"{len(results)} cells: "
        + ", ".join(f"{count} {status}" for status, count in counts.most_common())
        + (f"; {proved} proved" if (proved := sum(result.proved for result in results)) else "")
    )
    departures = [result for result in results if not result.as_recorded]
    for result in departures:
        note(
            f"{' '.join(result.cell.key)}: {result.status}, but recorded as "
            f"{recorded_status(result.cell)}. {result.note}"
        )
    return 1 if departures else 0


@click.command(epilog=f"PAPER is one of: {', '.join(PAPERS)}.")
@click.argument("paper", required=False)
@click.option("--table", help="One table, such as 1 or A.2.")
@click.option(
    "--method",
    metavar="LIST",
    multiple=True,
    help="Only these columns, such as near-exact-15, or near-exact for all four.",
)
@click.option(
    "--row", metavar="LABEL", multiple=True, help="Only rows with this label, such as n=50."
)
@options.prove_option("Enclose each Δ of a mixture of Gammas, and mark the cells that this proves.")
@options.output(RESUMES)
@worker_options
@options.common(published.TABLE_DPS, table=True)
def reproduce_command(
    paper: str | None,
    prove: bool,
    table: str | None,
    output: Path | None,
    dps: int,
    style: str,
    **values: Any,
) -> int:
    """Recompute the papers' tables, and show printed beside recomputed."""
    methods = [name for text in values["method"] for name in split_list(text, "--method")]
    cells, journal = printed_cells(paper, table, methods, values["row"]), journal_for(output)
    with executor_for(values) as executor, progress("cells") as report:
        to_prove = cells if prove else ()
        results = published.reproduce_cells(cells, dps, executor, report, journal, to_prove)
    columns, rows = published.table_of(results, prove)
    if style == "json":
        columns = (*columns, "as_labelled")
        rows = [[*row, result.as_labelled] for row, result in zip(rows, results, strict=True)]
    skip = 1 if style == "text" and paper is not None else 0
    emit(render(style, columns[skip:], [row[skip:] for row in rows]), output)
    if not any(result.status == "failed" for result in results):
        remove_journal(journal)
    return _report_statuses(results)


@click.command()
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path), default="tables")
@click.option(
    "--prove/--no-prove",
    default=None,
    help="Prove the near-exact cells of two papers; by default, if the extra `proof` is installed.",
)
@worker_options
@options.common(published.TABLE_DPS)
def regenerate_command(
    folder: Path, prove: bool | None, dps: int, style: str, **values: Any
) -> int:
    """Write all published tables, the errata and the critical values into FOLDER (tables)."""
    from precise_lrt._tools.reports.folder import folder_files, is_to_prove
    from precise_lrt._tools.symbolic.checks import check_closed_forms

    if prove is None and not (prove := bool(find_spec("flint"))):
        note('note: no cell will be marked as proved; that needs pip install ".[proof]"')
    cells = printed_cells()
    to_prove = filter(is_to_prove, cells) if prove else ()
    folder.mkdir(parents=True, exist_ok=True)
    journal = folder / "cells.partial"
    with executor_for(values) as executor:
        with progress("cells") as report:
            results = published.reproduce_cells(cells, dps, executor, report, journal, to_prove)
        note("checking the closed forms, and computing critical values")
        checks = check_closed_forms()
        files = folder_files(results, checks, executor)
    for name, text in files.items():
        write_atomically(folder / name, text)
    remove_journal(journal)
    emit(record_text(style, {"folder": str(folder), "files": len(files)}))
    status = _report_statuses(results)
    return status if all(check.as_recorded for check in checks) else 1
