"""The command `table`, for critical values over a grid."""

from pathlib import Path
from typing import Any

import click

from precise_lrt._cli import options
from precise_lrt._cli.output import emit, note, progress
from precise_lrt._cli.ranges import parse_range, split_list
from precise_lrt._cli.workers import (
    RESUMES,
    executor_for,
    journal_for,
    remove_journal,
    worker_options,
)
from precise_lrt._math.laws.parameters import TEXT_NAMES, beta_terms
from precise_lrt._tools.reports import critical_values


@click.command(epilog=options.LAW_NAMES)
@options.law_options(grid=True)
@options.number(
    "--alpha",
    metavar="RANGE",
    default=",".join(critical_values.DEFAULT_ALPHAS),
    show_default=True,
    help="Levels.",
)
@options.method_option("exact")
@options.output(RESUMES)
@worker_options
@options.common(critical_values.TABLE_DPS, table=True)
def table_command(
    name: str, alpha: str, output: Path | None, dps: int, style: str, **values: Any
) -> int:
    """Critical values of Λ over a grid.

    A RANGE is numbers and inclusive ranges FIRST:LAST[:STEP] with commas between, such as
    2:5,10,20:100:20. --blocks and --sizes may be repeated.
    """
    axes: dict[str, Any] = {
        key: values[key] and parse_range(values[key], key)
        for key in ("p", "n", "df", "groups", "df_error", "df_hypothesis")
    }
    axes |= {
        key: [split_list(text, key) for text in values[key]] or None for key in ("blocks", "sizes")
    }
    axes |= {key: values[key] for key in TEXT_NAMES}
    axes["betas"] = list(map(beta_terms, values["betas"])) or None
    method, method_options = options.method_of(values, "exact")
    journal = journal_for(output)
    with executor_for(values) as executor, progress("cells") as report:
        table = critical_values.critical_value_table(
            name,
            parse_range(alpha, "alpha"),
            dps,
            field=values["field"] or "real",
            modified=False if values["unmodified"] else None,
            power=values["power"] or 1,
            method=method,
            options=method_options,
            executor=executor,
            progress=report,
            journal=journal,
            **axes,
        )
    emit(table.render(style), output)
    if table.skipped:
        note(f"left out {table.skipped} combinations whose sample is too small for p")
    failures = [cell for cell in table.cells if cell.error]
    for cell in failures:
        note(
            f"failed: {' '.join(f'{k}={v}' for k, v in cell.parameters.items())} "
            f"alpha={cell.alpha}: {cell.error}"
        )
    if not failures:
        remove_journal(journal)
    return int(bool(failures))
