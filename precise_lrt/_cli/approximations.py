"""Commands that examine an approximation: delta, fit and plot."""

from pathlib import Path
from typing import Any

import click

from precise_lrt._cli import options
from precise_lrt._cli.output import (
    PICTURE_TYPES,
    described,
    emit,
    file_type,
    note,
    record_text,
    save_picture,
)
from precise_lrt._cli.ranges import split_list
from precise_lrt._common import limits
from precise_lrt._common.numbers.arguments import choice
from precise_lrt._common.numbers.formatting import decimal_text
from precise_lrt._common.output.render import render
from precise_lrt._errors import ParameterError, PrecisionError
from precise_lrt._math.approximations.free_shapes import MixtureSolution, mixture_solutions
from precise_lrt._math.approximations.methods import METHODS
from precise_lrt._math.distances.cdf_error import largest_error
from precise_lrt._math.distances.distance import DISTANCE_DPS, delta, delta1
from precise_lrt._math.distributions.base import parameter_texts
from precise_lrt._math.laws.law import checked_law
from precise_lrt._math.proofs.proved_delta import proved_delta
from precise_lrt._tools.reports import plot as plotting


@click.command(epilog=options.LAW_NAMES)
@options.law_options()
@options.method_option("near-exact")
@click.option("--bound-only", is_flag=True, help="Only Δ: skip Δ1 and the true largest error.")
@options.prove_option("Also give a lower and an upper bound on Δ, proved in ball arithmetic.")
@options.common(DISTANCE_DPS)
def delta_command(bound_only: bool, prove: bool, style: str, **values: Any) -> None:
    """How far an approximation is from the exact law.

    delta bounds the error of the c.d.f. and delta1 that of the density. max_cdf_error is the
    true largest error, which occurs at W = at_w.
    """
    source = options.distribution_of(values, "near-exact")
    law, dps = checked_law(source.law), source.dps
    box = proved_delta(law, source, dps) if prove else None
    found = {"delta": box.middle if box else delta(law, source, dps)}
    try:
        if not bound_only:
            found["delta1"] = delta1(law, source, dps)
            largest = largest_error(law, source, dps, found["delta"])
            found |= {"max_cdf_error": largest.error, "at_w": largest.w}
    except PrecisionError as error:
        note(f"note: the other measures are left out: {error}")
    record = {name: decimal_text(value, dps) for name, value in found.items()}
    bounds = {"delta": record["delta"], **box.to_dict()} if box else {}
    emit(record_text(style, bounds | record | described(source)))


@click.command(epilog=options.LAW_NAMES)
@options.law_options()
@options.method_option("near-exact")
@click.option(
    "--all", "list_all", is_flag=True, help="List every solution of the moment equations."
)
@options.common(limits.DEFAULT_DPS)
def fit_command(list_all: bool, style: str, **values: Any) -> None:
    """The weights, shapes and rates of an approximation."""
    dps = values["dps"]
    if not list_all:
        source = options.distribution_of(values, "near-exact")
        texts = {name: parameter_texts(value, dps) for name, value in source.parameters.items()}
        emit(record_text(style, described(source) | texts))
        return
    counts = {name: m.fixed["components"] for name, m in METHODS.items() if "components" in m.fixed}
    name = choice(options.method_of(values, "m3gnig")[0], "with --all, method", counts)
    solutions = mixture_solutions(
        checked_law(options.any_law_of(values)),
        counts[name],
        dps,
        split=values["split"],
        keep_gig=name.endswith("gnig"),
    )
    rows = [
        [
            str(index),
            _kind_of(s),
            decimal_text(s.rate, dps),
            *(", ".join(parameter_texts(part, dps)) for part in (s.shapes, s.weights)),
        ]
        for index, s in enumerate(solutions)
    ]
    emit(render(style, ["solution", "kind", "rate", "shapes", "weights"], rows))


@click.command(epilog=options.LAW_NAMES)
@options.law_options()
@click.option(
    "--method",
    "methods",
    metavar="NAMES",
    multiple=True,
    help=f"Approximations to draw, from: {', '.join(METHODS)}.",
)
@options.fit_options
@options.output(f"The picture: {', '.join(PICTURE_TYPES)}.", required=True)
@options.common(limits.DEFAULT_DPS)
def plot_command(methods: tuple[str, ...], output: Path, style: str, **values: Any) -> None:
    """Draw the densities, and each approximation's error on a log scale."""
    choice(file_type(output), "the picture's file type", PICTURE_TYPES)
    law, given = options.any_law_of(values), options.fit_arguments(values)
    names = [
        choice(name.lower(), "method", METHODS)
        for text in methods
        for name in split_list(text, "method")
    ]
    for key in given:
        if not any(key in METHODS[name].options for name in names or plotting.DEFAULT_METHODS):
            raise ParameterError(f"none of the methods drawn takes {key}")
    save_picture(plotting.plot(law, plotting.approximations_for(law, names, given)), output)
    emit(record_text(style, {"output": str(output)}))


def _kind_of(solution: MixtureSolution) -> str:
    if solution.is_positive:
        return "positive"
    return "negative weight" if solution.is_usable else "unusable shapes"
