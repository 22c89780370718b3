"""The command that tests a data file."""

import inspect
import warnings
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import click

from precise_lrt import _api, _limits
from precise_lrt._cli import options
from precise_lrt._cli.output import emit, note, record_text
from precise_lrt._cli.ranges import split_list
from precise_lrt._errors import ParameterError, RoundingWarning
from precise_lrt._input.options import DataFile
from precise_lrt._laws.registry import law_name
from precise_lrt._numerics.formatting import decimal_text
from precise_lrt._samples.result import LRTResult

_FLAGS = {"groups": "--group", "modified": "--unmodified"}


def _names(texts: tuple[str, ...], option: str) -> list[str] | None:
    return [name for text in texts for name in split_list(text, option)] or None


@click.command(epilog=f"{options.LAW_NAMES} Or null-mean, for a zero mean vector or matrix.")
@click.argument("name", metavar="LAW")
@click.argument("file")
@click.option(
    "--group", metavar="COLUMN", multiple=True, help="The group labels. Several columns cross."
)
@click.option(
    "--columns",
    metavar="LIST",
    multiple=True,
    help="Variables, by name or position. The default is every numeric column.",
)
@click.argument("more_columns", nargs=-1, metavar="")
@options.number("--blocks", metavar="LIST", help="Orders of consecutive blocks of the columns.")
@click.option("--repeated", is_flag=True, help="sphericity: Mauchly's test for repeated measures.")
@click.option(
    "--design", metavar="LIST", multiple=True, help="wilks, null-mean: the predictors to test."
)
@click.option(
    "--intercept/--no-intercept", default=None, help="wilks: fit an untested mean (the default)."
)
@click.option("--drop-missing", is_flag=True, help="Drop rows with a missing value.")
@options.field_options
@click.option("--header/--no-header", default=None, help="Whether the first row names the columns.")
@options.number("--skip", default="0", help="Pass over this many lines at the top.")
@options.number("--header-rows", help="How many rows name the columns.")
@options.number("--skip-footer", help="Pass over this many lines at the foot; 0 says all is data.")
@click.option(
    "--missing",
    metavar="LIST",
    multiple=True,
    help="Your own codes for a missing value, such as -99.",
)
@options.file_options
@options.common(_limits.DEFAULT_DPS)
def test_command(name: str, file: str, style: str, **values: Any) -> None:
    """Test a hypothesis on a CSV, TSV or xlsx file, or on standard input (-)."""
    if values["more_columns"] and not values["columns"]:
        raise ParameterError(f"unexpected extra argument {values['more_columns'][0]!r}")
    name = "null_mean" if name == "null-mean" else law_name(name)
    test: Callable[..., LRTResult] = getattr(_api, f"{name}_test")
    given = {
        "groups": list(values["group"]) or None,
        "columns": _names(values["columns"] + values["more_columns"], "--columns"),
        "blocks": values["blocks"] and split_list(values["blocks"], "--blocks"),
        "design": _names(values["design"], "--design"),
        "repeated": values["repeated"] or None,
        "modified": False if values["unmodified"] else None,
        "intercept": values["intercept"] is not False if name == "wilks" else values["intercept"],
    }
    given = {key: value for key, value in given.items() if value is not None}
    for key in given.keys() - inspect.signature(test).parameters.keys():
        raise ParameterError(
            f"{name.replace('_', '-')} does not take {_FLAGS.get(key, f'--{key}')}"
        )
    if name == "block_sphericity" and "blocks" not in given:
        raise ParameterError("block-sphericity needs --blocks")
    settings = {setting.name: values[setting.name] for setting in fields(DataFile)[1:]}
    source = DataFile(file, **settings | {"missing": _names(values["missing"], "--missing") or ()})
    with warnings.catch_warnings():
        if style != "text":  # The notes, which hold it too, then go to standard error.
            warnings.simplefilter("ignore", RoundingWarning)
        result = test(
            source, **given, **{key: values[key] for key in ("drop_missing", "field", "dps")}
        )
    if style == "text":
        emit(f"{result}\n")
        return
    dropped = f", {result.dropped} dropped for missing values" if result.dropped else ""
    for text in (f"used {result.rows} rows of {', '.join(result.columns)}{dropped}", *result.notes):
        note(text)
    emit(record_text(style, _record(result)))


def _record(result: LRTResult) -> dict[str, Any]:
    numbers = ("statistic", "pvalue", "w", "customary_value", "approximate_pvalue")
    record: dict[str, Any] = {
        name: None if (value := getattr(result, name)) is None else decimal_text(value, result.dps)
        for name in numbers
    }
    others = (
        "customary_name",
        "approximation",
        "hypothesis",
        "columns",
        "rows",
        "dropped",
        "groups",
        "sizes",
        "notes",
    )
    return record | {"law": repr(result.law)} | {name: getattr(result, name) for name in others}
