"""The commands power and sample-size."""

from pathlib import Path
from typing import Any

import click
from gmpy2 import mpq

from precise_lrt._cli import options
from precise_lrt._cli.data_options import names_option
from precise_lrt._cli.options import Values
from precise_lrt._cli.output import (
    PICTURE_TYPES,
    emit,
    file_type,
    print_notes,
    progress,
    record_text,
    save_picture,
)
from precise_lrt._cli.plans import Request
from precise_lrt._cli.ranges import parse_range
from precise_lrt._cli.workers import executor_for, worker_options
from precise_lrt._common.notes import warnings_among
from precise_lrt._common.numbers.formatting import decimal_text
from precise_lrt._common.output.render import Name, render
from precise_lrt._common.runs.jobs import run_jobs
from precise_lrt._errors import ParameterError, PrecisionError
from precise_lrt._inference.hypotheses.registry import HYPOTHESES
from precise_lrt._tools.power import power
from precise_lrt._tools.power.effects import (
    Point,
)
from precise_lrt._tools.power.manova_plan import only_effect
from precise_lrt._tools.power.search import least_size

_NAMES = ", ".join(key.replace("_", "-") for key, value in HYPOTHESES.items() if value.alternative)
_EPILOG = f"LAW is one of: {_NAMES}; or manova, for the effects of a whole design."


_effect_options = options.together(
    click.argument("name", metavar="LAW"),
    options.number(
        "--eigenvalues",
        metavar="LIST",
        help="Those of the noncentrality matrix or of Σ, or the squared canonical correlations.",
    ),
    options.number("--effect-size", help="G*Power's f²(V), spread equally over the eigenvalues."),
    click.option("--means", metavar="FILE", help="The true means, a row for each group."),
    click.option("--cov", metavar="FILE", help="The true covariance matrix."),
    options.number("--sd", metavar="LIST", help="Standard deviations; --cov is then correlations."),
    names_option("--between", "manova: the factors' columns in --means."),
    names_option("--within", "manova: such as light=3,time=3, the last varying fastest."),
    options.number("--measures", help="manova: the measures at each level, varying slowest."),
    names_option("--effect", "manova: the effect, such as diet:time."),
    options.number("-p", "--p", "p", help="Number of variables, unless the effect implies it."),
    options.number("--blocks", metavar="LIST", help="Sizes of the blocks, such as 3,4."),
    options.number("-q", "--groups", help="Number of groups, unless --means is given."),
    options.number("--df-hypothesis", help="Degrees of freedom of the hypothesis matrix H."),
    options.number(
        "--predictors",
        help="wilks: the columns of the design, so that df_error is n minus this.",
    ),
    options.complex_option,
    options.number("--alpha", default="0.05", show_default=True, help="The level of the test."),
    options.file_options,
)


def _power_text(point: Point, level: mpq, dps: int) -> list[str]:
    return [decimal_text(power.power_of(*point, level, dps), dps)]


def _axis(values: Values) -> tuple[str, list[str]]:
    """The name of the size that is given as a range, and its values. A single size gives none."""
    for key in ("n", "df_error"):
        if values[key] and (sizes := parse_range(values[key], key)) != [values[key]]:
            return key, list(dict.fromkeys(sizes))
    return "n", []


def _powers(points: dict[Any, Point], level: mpq, values: Values) -> dict[Any, str]:
    """The power for each effect and size. All are checked against the limits before any is run."""
    for point in points.values():
        power.series_of(*point)
    jobs = {repr(where): (point, level, values["dps"]) for where, point in points.items()}
    with executor_for(values) as executor, progress("sizes") as report:
        outcomes = run_jobs(_power_text, jobs, executor, report)
    for where in points:
        if error := outcomes[repr(where)].error:
            raise PrecisionError(f"{where[0]} at a size of {where[1]}: {error}".lstrip())
    return {where: outcomes[repr(where)].values[0] for where in points}


@click.command(epilog=_EPILOG)
@_effect_options
@options.number("-n", "--n", "n", metavar="RANGE", help="Sample size; with groups, that of each.")
@options.number("--sizes", metavar="LIST", help="Sizes of unequal groups, such as 5,8,30.")
@options.number("--df", help="Degrees of freedom, in place of -n or --sizes (one for each group).")
@options.number("--df-error", metavar="RANGE", help="Degrees of freedom of the error matrix E.")
@click.option(
    "--per-subject", is_flag=True, help="The eigenvalues are for n = 1, and are multiplied by n."
)
@click.option(
    "--type", "kind", metavar="2|3", help="manova: the type of the sums of squares, for --sizes."
)
@options.output(f"Write to this file. For a range, {', '.join(PICTURE_TYPES)} give a power curve.")
@worker_options
@options.common(power.POWER_DPS, table=True)
def power_command(output: Path | None, style: str, **values: Any) -> None:
    """The exact power of a test, at one sample size or over a range of them.

    A RANGE is a number, or numbers and inclusive ranges FIRST:LAST[:STEP] with commas between.
    """
    from precise_lrt._tools.reports.plot import draw_power_curve, new_figure

    level, (key, sizes) = power.checked_level(values["alpha"]), _axis(values)
    is_picture = bool(output and file_type(output) in PICTURE_TYPES)
    if is_picture and not sizes:
        raise ParameterError("a power curve needs a range of sizes, such as -n 5:40")
    figure = new_figure(7, 4.5) if is_picture else None
    request = Request(values)
    points, notes = (
        request.points(key, sizes, power.effect_bits(level, values["dps"])),
        request.notes,
    )
    print_notes(notes)
    if len(points) == 1 and not sizes:
        (((name, _), point),) = points.items()
        emit(_one_power(point, level, style, values, _context(name, notes)), output)
        return
    if figure and len(by_effect := dict(points.keys())) > 1:
        raise ParameterError(f"a power curve needs one --effect, of {', '.join(by_effect)}")
    powers = _powers(points, level, values)
    if figure and output:
        curve = {float(mpq(size)): float(text) for (_, size), text in powers.items()}
        (name, _), (law, _) = next(iter(points.items()))
        label = "size of each group" if name or "sizes" in law.parameters else key
        title = (
            name
            or f"{law.name.replace('_', ' ')}, p = {HYPOTHESES[law.name].order(law.parameters)}"
        )
        draw_power_curve(figure, curve, float(level), label, title)
        save_picture(figure, output)
    first = 0 if request.is_design else 1
    rows = [[Name(name), size, text][first:] for (name, size), text in powers.items()]
    emit(render(style, ["effect", key, "power"][first:], rows), None if figure else output)


def _context(effect: str, notes: list[str]) -> dict[str, Any]:
    return ({"effect": effect} if effect else {}) | {
        "notes": notes,
        "warnings": warnings_among(notes),
    }


def _one_power(
    point: Point, level: mpq, style: str, values: Values, context: dict[str, Any]
) -> str:
    (text,) = _power_text(point, level, values["dps"])
    if style == "text":
        return text + "\n"
    if style not in ("json", "csv"):
        return render(style, ["law", "alpha", "power"], [[repr(point.law), values["alpha"], text]])
    record = {"power": text, "alpha": values["alpha"], "law": repr(point.law)}
    listed = [decimal_text(value, values["dps"]) for value in point.truth]
    return record_text(
        style, {**record, "eigenvalues": listed} | (context if style == "json" else {})
    )


@click.command(epilog=_EPILOG)
@_effect_options
@options.number("--target", default="0.8", show_default=True, help="The power to reach.")
@options.common(power.POWER_DPS)
def sample_size_command(target: str, dps: int, style: str, **values: Any) -> None:
    """The least sample size that reaches a power; with groups, that of each group.

    The eigenvalues of a noncentrality matrix are those for n = 1, and are multiplied by n.
    """
    request = Request(values)
    (name, study), notes = only_effect(request.plans()), request.notes
    print_notes(notes)
    record = least_size(study, target, values["alpha"], dps).to_dict()
    emit(record_text(style, record | (_context(name, notes) if style == "json" else {})))
