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
from precise_lrt._common.output.render import Name, render_records
from precise_lrt._common.runs.jobs import run_jobs
from precise_lrt._errors import ParameterError, PrecisionError
from precise_lrt._inference.hypotheses.registry import HYPOTHESES
from precise_lrt._math.laws.root_law import STATISTICS
from precise_lrt._tools.power import power
from precise_lrt._tools.power.effects import (
    Point,
)
from precise_lrt._tools.power.manova_plan import only_effect
from precise_lrt._tools.power.search import least_size
from precise_lrt._tools.power.simulation import DEFAULT_DRAWS, simulation_of

_NAMES = ", ".join(key.replace("_", "-") for key, value in HYPOTHESES.items() if value.alternative)
_RANDOM = "the power is simulated; lower and upper are its 99.9% bounds"
_SHOWN = ("power", "lower", "upper")
_EPILOG = f"LAW is one of: {_NAMES}; manova, for a whole design; or with --simulate any other."


_effect_options = options.together(
    click.argument("name", metavar="LAW"),
    options.number(
        "--eigenvalues",
        metavar="LIST",
        help="Those of the noncentrality matrix or of Σ, or the squared canonical correlations.",
    ),
    options.number("--effect-size", help="G*Power's f²(V), spread equally over the eigenvalues."),
    click.option("--means", metavar="FILE", help="The true means, a row for each group."),
    click.option(
        "--cov", metavar="FILE", multiple=True, help="The true Σ; or repeated, each group's."
    ),
    click.option("--sigma", metavar="FILE", help="specified-covariance: the Σ of the hypothesis."),
    click.option("--pseudo", metavar="FILE", help="propriety: the true pseudo-covariance."),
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
    options.model_options,
    options.field_options,
    click.option("--statistic", metavar="|".join(STATISTICS[:-1]), help="For a test of means."),
    click.option("--simulate", is_flag=True, help="Estimate the power, with a 99.9% interval."),
    options.number("--draws", help=f"With --simulate. The default is {DEFAULT_DRAWS}."),
    options.number("--seed", help="With --simulate. The default is 0."),
    worker_options,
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


def _records(points: dict[Any, Point], level: mpq, values: Values) -> dict[Any, dict[str, Any]]:
    """The power for each effect and size. All are checked against the limits before any is run."""
    with executor_for(values) as executor, progress("power") as report:
        if simulation := simulation_of(dict(values), executor, report):
            return {where: own.to_dict() for where, own in simulation.powers(points, level).items()}
        for point in points.values():
            power.series_of(*point)
        jobs = {repr(where): (point, level, values["dps"]) for where, point in points.items()}
        outcomes = run_jobs(_power_text, jobs, executor if len(jobs) > 1 else None, report)
    for name, size in points:
        if error := outcomes[repr((name, size))].error:
            raise PrecisionError(f"{name} at a size of {size}: {error}".lstrip() if size else error)
    return {where: {"power": outcomes[repr(where)].values[0]} for where in points}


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
@options.common(power.POWER_DPS, table=True)
def power_command(output: Path | None, style: str, **values: Any) -> None:
    """The power of a test, exact or simulated, at one sample size or over a range of them.

    A RANGE is a number, or numbers and inclusive ranges FIRST:LAST[:STEP] with commas between.
    """
    from precise_lrt._tools.reports.plot import draw_power_curve, new_figure

    level, (key, sizes) = power.checked_level(values["alpha"]), _axis(values)
    is_picture = bool(output and file_type(output) in PICTURE_TYPES)
    if is_picture and not sizes:
        raise ParameterError("a power curve needs a range of sizes, such as -n 5:40")
    figure = new_figure(7, 4.5) if is_picture else None
    request = Request(values, values["simulate"])
    points = request.points(key, sizes, power.effect_bits(level, values["dps"]))
    _print_notes(request.notes, values)
    effects = dict.fromkeys(effect for effect, _ in points)
    if figure and len(effects) > 1:
        raise ParameterError(f"a power curve needs one --effect, of {', '.join(effects)}")
    records = _records(points, level, values)
    (name, size), first = next(iter(points.items()))
    if len(points) == 1 and not sizes:
        context = _context(name, request.notes)
        emit(_one_power(records[name, size], first, style, values, context), output)
        return
    rows = [
        ({"effect": Name(effect)} if effect else {})
        | {key: size}
        | {k: own[k] or "" for k in _SHOWN if k in own}
        for (effect, size), own in records.items()
    ]
    if figure and output:
        label = "size of each group" if name or "sizes" in first.law.parameters else key
        order = HYPOTHESES[first.law.name].order(first.law.parameters)
        title = name or f"{first.law.name.replace('_', ' ')}, p = {order}"
        by_size = {float(mpq(row[key])): row for row in rows}
        draw_power_curve(figure, by_size, float(level), label, title)
        save_picture(figure, output)
    emit(render_records(style, rows), None if figure else output)


def _print_notes(notes: list[str], values: options.Values) -> None:
    print_notes([*notes, _RANDOM] if values["simulate"] else notes)


def _context(effect: str, notes: list[str]) -> dict[str, Any]:
    named = {"effect": effect} if effect else {}
    return {**named, "notes": notes, "warnings": warnings_among(notes)}


def _one_power(found: Values, point: Point, style: str, values: Values, context: Values) -> str:
    if style == "text" and len(found) == 1:
        return f"{found['power']}\n"
    record = found | {"alpha": values["alpha"], "law": repr(point.law)}
    if style in ("markdown", "latex"):
        return render_records(
            style, [{k: record[k] or "" for k in ("law", "alpha", *_SHOWN) if k in record}]
        )
    if isinstance(point.truth, list) and style != "text":
        record["eigenvalues"] = [decimal_text(value, values["dps"]) for value in point.truth]
    return record_text(style, record | (context if style == "json" else {}))


@click.command(epilog=_EPILOG)
@_effect_options
@options.number("--target", default="0.8", show_default=True, help="The power to reach.")
@options.common(power.POWER_DPS)
def sample_size_command(target: str, dps: int, style: str, **values: Any) -> None:
    """The least sample size that reaches a power; with groups, that of each group.

    The eigenvalues of a noncentrality matrix are those for n = 1, and are multiplied by n.
    """
    request = Request(values, values["simulate"])
    (name, study), notes = only_effect(request.plans()), request.notes
    _print_notes(notes, values)
    with executor_for(values) as executor, progress("power") as report:
        simulation = simulation_of(values, executor, report)
        record = least_size(study, target, values["alpha"], simulation, dps).to_dict()
    emit(record_text(style, record | (_context(name, notes) if style == "json" else {})))
