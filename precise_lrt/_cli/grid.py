"""The commands `table` and `delta-table`, which run over a grid of laws."""

from collections.abc import Callable
from functools import partial
from typing import Any

import click

from precise_lrt._cli import options
from precise_lrt._cli.output import emit, note, print_notes, progress
from precise_lrt._cli.ranges import parse_range, split_list
from precise_lrt._cli.workers import (
    RESUMES,
    executor_for,
    journal_for,
    remove_journal,
    worker_options,
)
from precise_lrt._math.approximations.methods import METHODS
from precise_lrt._math.laws.parameters import TEXT_NAMES, beta_terms
from precise_lrt._tools.reports import critical_values, deltas

_RANGES = (
    "A RANGE is numbers and inclusive ranges FIRST:LAST[:STEP] with commas between, such as "
    f"2:5,10,20:100:20. --blocks and --sizes may be repeated.\n\n{options.LAW_NAMES}"
)


def _grid_arguments(values: options.Values) -> options.Values:
    given: dict[str, Any] = {
        key: values[key] and parse_range(values[key], key)
        for key in ("p", "n", "df", "groups", "df_error", "df_hypothesis")
    }
    given |= {
        key: [split_list(text, key) for text in values[key]] or None for key in ("blocks", "sizes")
    }
    given |= {key: values[key] for key in (*TEXT_NAMES, "dps", "prove")}
    return given | {
        "betas": list(map(beta_terms, values["betas"])) or None,
        "field": values["field"] or "real",
        "modified": False if values["unmodified"] else None,
        "power": values["power"] or 1,
    }


def _write_table(make: Callable[..., Any], column: str, values: options.Values) -> int:
    """Make the table on the workers and write it. `column` tells the cells of one law apart."""
    journal = journal_for(values["output"])
    with executor_for(values) as executor, progress("cells") as report:
        table = make(**_grid_arguments(values), executor=executor, progress=report, journal=journal)
    emit(table.render(values["style"]), values["output"])
    if table.skipped:
        note(f"left out {table.skipped} combinations whose sample is too small for p")
    print_notes(getattr(table, "notes", ()))
    failures = [cell for cell in table.cells if cell.error]
    for cell in failures:
        labels = cell.parameters | {column: getattr(cell, column)}
        note(f"failed: {' '.join(f'{k}={v}' for k, v in labels.items())}: {cell.error}")
    if not failures:
        remove_journal(journal)
    return 1 if failures else 0


@click.command(epilog=_RANGES)
@options.law_options(grid=True)
@options.number(
    "--alpha",
    metavar="RANGE",
    default=",".join(critical_values.DEFAULT_ALPHAS),
    show_default=True,
    help="Levels.",
)
@options.scale_option("The scale of the critical values.")
@click.option("--across", metavar="PARAMETER", help="Give each value of this parameter a column.")
@options.number("--decimals", help="Print this many fixed decimals, in place of --dps digits.")
@options.method_option("exact")
@options.prove_option("Prove each value; CSV and JSON then have lower and upper.")
@options.output(RESUMES)
@worker_options
@options.common(critical_values.TABLE_DPS, table=True)
def table_command(name: str, alpha: str, **values: Any) -> int:
    """Critical values of Λ over a grid."""
    method, method_options = options.method_of(values, "exact")
    make = partial(
        critical_values.critical_value_table,
        name,
        parse_range(alpha, "alpha"),
        method=method,
        options=method_options,
        **{key: values[key] for key in ("scale", "across", "decimals")},
    )
    return _write_table(make, "alpha", values)


@click.command(epilog=_RANGES)
@options.law_options(grid=True)
@click.option(
    "--methods",
    metavar="LIST",
    default=",".join(deltas.DEFAULT_METHODS),
    show_default=True,
    help=f"From: {', '.join(METHODS)}. near-exact-4 matches 4 moments, box-3 is of order 3, and a "
    "split may follow a colon, as in m2gnig:paired.",
)
@click.option(
    "--measure", type=click.Choice(list(deltas.MEASURES)), default="delta", show_default=True
)
@options.fit_options
@options.prove_option("Prove Δ of each mixture of Gammas; CSV and JSON then have lower and upper.")
@options.output(RESUMES)
@worker_options
@options.common(deltas.DELTA_TABLE_DPS, table=True)
def delta_table_command(name: str, methods: str, measure: str, **values: Any) -> int:
    """Δ of several approximations over a grid, as the papers' tables have it."""
    make = partial(
        deltas.delta_table,
        name,
        split_list(methods, "methods"),
        measure=measure,
        options=options.fit_arguments(values),
    )
    return _write_table(make, "method", values)
