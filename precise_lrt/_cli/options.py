"""Options that several commands share. Numbers stay text, so that they are read exactly."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from precise_lrt._cli.ranges import split_list
from precise_lrt._common.numbers import arguments
from precise_lrt._common.output.render import RENDERERS
from precise_lrt._common.output.writing import check_writable
from precise_lrt._inference.hypotheses.registry import HYPOTHESES, any_law_from, hypothesis_of
from precise_lrt._math.approximations.methods import METHODS, distribution
from precise_lrt._math.distributions.base import Distribution
from precise_lrt._math.laws.law import AnyLaw, raised_to
from precise_lrt._math.laws.parameters import TEXT_NAMES, beta_terms
from precise_lrt._math.laws.root_law import STATISTICS
from precise_lrt._math.scales import DEFAULT_SCALE, SCALES

F = TypeVar("F", bound=Callable[..., Any])
Values = dict[str, Any]

LAW_NAMES = f"LAW is one of: {', '.join(name.replace('_', '-') for name in HYPOTHESES)}."
SPLITS = "paired, for any law that has a split; newer (the default) or older, where it has two."


def together(*decorators: Callable[[Any], Any]) -> Callable[[F], F]:
    def apply(function: F) -> F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def number(*names: str, help: str, **settings: Any) -> Callable[[F], F]:
    return click.option(*names, metavar=settings.pop("metavar", "NUMBER"), help=help, **settings)


def common(dps: int | None, *, table: bool = False) -> Callable[[F], F]:
    choices = click.Choice(list(RENDERERS) if table else ["text", "json", "csv"])
    return together(
        number(
            "--dps",
            default=dps and str(dps),
            show_default=True,
            help="Significant digits, all of them right.",
            callback=lambda _, __, value: value and arguments.digits(value),
        ),
        click.option("--format", "style", type=choices, default="text", show_default=True),
    )


def _writable(context: click.Context, parameter: click.Parameter, path: Path | None) -> Path | None:
    if path is not None:
        # The shells of Windows leave a ~ as it is.
        check_writable(path := Path(os.path.expanduser(path)))
    return path


def output(
    help: str = "Write to this file instead of standard output.", required: bool = False
) -> Callable[[F], F]:
    return click.option(
        "-o",
        "--output",
        type=click.Path(path_type=Path),
        callback=_writable,
        help=help,
        required=required,
    )


def prove_option(help: str) -> Callable[[F], F]:
    return click.option("--prove", is_flag=True, help=f"{help} Needs the extra `proof`.")


def scale_option(help: str) -> Callable[[F], F]:
    choices = click.Choice(list(SCALES), case_sensitive=False)
    return click.option("--scale", type=choices, help=f"{help} The default is {DEFAULT_SCALE}.")


statistic_option = click.option(
    "--statistic",
    metavar="|".join(STATISTICS),
    help="Test a linear hypothesis by this statistic. The default is wilks.",
)
complex_option = click.option(
    "--complex", "field", flag_value="complex", default=None, help="Complex normal data."
)
field_options = together(
    complex_option,
    click.option(
        "--unmodified",
        is_flag=True,
        help="Weight the groups by their sizes, not their degrees of freedom.",
    ),
)


model_options = together(
    number(
        "--pattern",
        metavar="TEXT",
        help="A covariance pattern such as 'exchangeable(4)' or 'a b; b a', or its file.",
    ),
    number("--paths", metavar="TEXT", help="A path model such as 'm ~ x; y ~ m', or its file."),
    number("--against", metavar="TEXT", help="The wider pattern or path model."),
)


def law_options(*, grid: bool = False) -> Callable[[F], F]:
    kind = "RANGE" if grid else "NUMBER"
    return together(
        click.argument("name", metavar="LAW"),
        number("-p", "--p", "p", metavar=kind, help="Number of variables."),
        number("-n", "--n", "n", metavar=kind, help="Sample size."),
        number(
            "--df",
            metavar=kind,
            help="Degrees of freedom, in place of -n or --sizes (one for each group).",
        ),
        number(
            "--blocks", metavar="LIST", multiple=grid, help="Sizes of the blocks, such as 3,3,4."
        ),
        number(
            "--sizes", metavar="LIST", multiple=grid, help="Sizes of the groups, such as 5,8,30."
        ),
        number("-q", "--groups", metavar=kind, help="This many groups, each of size -n."),
        number("--df-error", metavar=kind, help="Degrees of freedom of the error matrix E."),
        number(
            "--df-hypothesis", metavar=kind, help="Degrees of freedom of the hypothesis matrix H."
        ),
        number(
            "--betas",
            metavar="LIST",
            multiple=grid,
            help="Each Beta factor as a:b or a:b:c, such as 4:0.5,3.5:1:2.",
        ),
        model_options,
        field_options,
        number("--power", help="Use Λ to this power as the statistic."),
    )


fit_options = together(
    number("--moments", help="near-exact: how many moments to match."),
    number("--tolerance", help="near-exact: add moments until Δ is below this."),
    click.option("--shape", help="near-exact: the first shape: logbeta, fitted or a number."),
    number("--rate", help="near-exact: the common rate."),
    click.option("--split", help=SPLITS),
    number("--solution", help="Another solution of the moment equations; see `fit --all`."),
    number("--order", help="box: the order of the expansion (default 2)."),
    number("--root", "b", help="pearson, beta-mixture: fit this root b of Λ."),
    click.option(
        "--evaluate",
        "evaluate",
        type=click.Choice(["closed-form", "inversion"]),
        help="How to evaluate a GNIG mixture.",
    ),
)


def method_option(default: str) -> Callable[[F], F]:
    text = f"One of: {', '.join(METHODS)}. The default is {default}."
    return together(click.option("--method", metavar="NAME", help=text), fit_options)


def lists_df(values: Values) -> bool:
    """Whether --df has an entry for each group."""
    hypothesis = hypothesis_of(values["name"])
    if not values["df"] or values["groups"]:
        return False
    return hypothesis.has_groups or (hypothesis.takes_groups and "," in values["df"])


def law_arguments(values: Values) -> Values:
    given = {
        key: values[key] for key in ("p", "n", "df", "df_error", "df_hypothesis", "groups", "field")
    }
    given |= {key: values[key] and split_list(values[key], key) for key in ("blocks", "sizes")}
    given |= {key: values.get(key) for key in TEXT_NAMES}
    given["betas"] = values["betas"] and beta_terms(values["betas"])
    given["modified"] = False if values["unmodified"] else None
    if lists_df(values):
        given["df"] = split_list(given["df"], "df")
    return given


def any_law_of(values: Values) -> AnyLaw:
    return raised_to(any_law_from(values["name"], **law_arguments(values)), values["power"])


def fit_arguments(values: Values) -> Values:
    """The options of an approximation that are given."""
    keys = ("moments", "tolerance", "shape", "rate", "split", "solution", "order", "b")
    options = {key: values[key] for key in keys} | {"method": values["evaluate"]}
    return {key: value for key, value in options.items() if value is not None}


def method_of(values: Values, default: str) -> tuple[str, Values]:
    """The method's name and options. Asking for moments means near-exact."""
    options = fit_arguments(values)
    implied = "near-exact" if options.keys() & {"moments", "tolerance"} else default
    return (values["method"] or implied).lower().replace("_", "-"), options


def distribution_of(values: Values, default: str) -> Distribution:
    name, options = method_of(values, default)
    return distribution(any_law_of(values), name, values["dps"], **options)


file_options = together(
    click.option(
        "--delimiter",
        callback=lambda _, __, value: {"tab": "\t", "\\t": "\t"}.get(value, value),
        help="The character between cells, if it is not detected.",
    ),
    click.option(
        "--decimal",
        type=click.Choice([".", ","]),
        help="The decimal mark, if the file is ambiguous.",
    ),
    click.option("--encoding", help="The text encoding, such as cp1251, if names look wrong."),
    click.option("--sheet", help="The sheet of a workbook."),
)
