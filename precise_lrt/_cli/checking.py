"""Commands for checking other programs: validate and vectors."""

from pathlib import Path
from typing import Any

import click

from precise_lrt._cli import options
from precise_lrt._cli.output import emit, note, progress
from precise_lrt._cli.workers import executor_for, worker_options
from precise_lrt._common import limits
from precise_lrt._common.numbers.arguments import whole
from precise_lrt._common.output.render import json_text, render_records
from precise_lrt._inference.input.options import DataFile
from precise_lrt._math.scales import DEFAULT_SCALE
from precise_lrt._tools.validate import report as grading
from precise_lrt._tools.validate import vectors as vector_set

_DOMAIN = ("max_p", "max_n", "max_groups", "equal_sizes", "min_tail")
_CHOICES = ("count", "laws", "field", "function", "non_null", "prove", *_DOMAIN)


@click.command()
@click.argument("file", default="-")
@options.number(
    "--digits",
    default=str(grading.DEFAULT_DIGITS),
    show_default=True,
    help="Fail below this many right digits.",
)
@options.prove_option("Confirm each failure by an enclosure of the true value.")
@options.scale_option("The scale of the statistic, in rows that name none.")
@options.file_options
@options.output()
@options.common(None, table=True)
def validate_command(
    file: str,
    digits: Any,
    prove: bool,
    scale: str | None,
    output: Path | None,
    dps: int | None,
    style: str,
    **values: Any,
) -> int:
    """Grade another program's results, from a file or standard input, worst first.

    The columns are those that `vectors` writes. A value is judged on the digits that it shows.
    """
    with progress("rows") as shown:
        report = grading.validate_rows(
            DataFile(file, **values), digits, dps, shown, prove, scale or DEFAULT_SCALE
        )
    record = report.to_dict()
    for row, grade in zip(record["rows"], report.grades if prove else (), strict=False):
        row |= grade.enclosure.to_dict() if grade.enclosure else {"lower": "", "upper": ""}
    emit(json_text(record) if style == "json" else render_records(style, record["rows"]), output)
    for line in report.summary().splitlines():
        note(line)
    return 0 if report.passed else 1


@click.command(epilog=options.LAW_NAMES)
@click.argument("laws", metavar="[LAW]...", nargs=-1)
@options.number("--count", default="200", show_default=True, help="How many.")
@options.number("--seed", default="0", show_default=True, help="Chooses the cases.")
@click.option("--field", type=click.Choice(["real", "complex"]), help="Only this field.")
@click.option("--function", help="Only this function, such as pvalue or power.")
@click.option("--non-null", is_flag=True, help="Give each row an effect, in eigenvalues.")
@options.number("--max-p", help="The largest number of variables.")
@options.number("--max-n", help="The largest size of a sample or a group.")
@options.number("--max-groups", help="The most groups; df_hypothesis is at most twice that.")
@click.option("--equal-sizes", is_flag=True, help="Only groups of one size.")
@options.number("--min-tail", help="The smallest tail probability or level, up to 0.1.")
@options.number(
    "--set-version",
    "version",
    help=f"The version of the cases, up to {vector_set.VERSION}. The default is the first "
    "that has the cases asked for.",
)
@options.prove_option("Add the columns lower and upper, proved in ball arithmetic.")
@options.output()
@worker_options
@options.common(limits.DEFAULT_DPS, table=True)
def vectors_command(output: Path | None, dps: int, style: str, **values: Any) -> None:
    """Write seeded reference values for another program's tests. The text format is CSV."""
    seed = whole(values["seed"], "seed", 0, 2**63)
    version = vector_set.version_for(
        values["laws"], values["version"], values["function"], values["non_null"]
    )
    chosen = {key: values[key] for key in _CHOICES}
    settings: dict[str, Any] = {"version": version, "seed": seed, "dps": dps}
    with executor_for(values) as executor, progress("vectors") as report:
        rows = vector_set.vectors(**chosen, **settings, executor=executor, progress=report)
    note(f"{len(rows)} vectors, version {version}, seed {seed}, {dps} digits")
    if style == "json":
        emit(json_text({"format": "precise-lrt vectors", **settings, "vectors": rows}), output)
    else:
        emit(render_records("csv" if style == "text" else style, rows), output)
