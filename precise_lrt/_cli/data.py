"""The command `test`, which tests a hypothesis on a data file."""

import inspect
import os
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, get_type_hints

import click

from precise_lrt._cli import options
from precise_lrt._cli.data_options import (
    confidence_option,
    data_file,
    data_file_options,
    dimensions_option,
    names_in,
    prove_option,
)
from precise_lrt._cli.output import emit, note, print_notes, record_text, without_shown_warnings
from precise_lrt._cli.ranges import split_list
from precise_lrt._common import limits
from precise_lrt._common.numbers.arguments import choice
from precise_lrt._common.output.render import note_line
from precise_lrt._errors import DataError, ParameterError
from precise_lrt._inference.designs.tables import dimensions_table
from precise_lrt._inference.hypotheses.common.description import Flag
from precise_lrt._inference.hypotheses.registry import HYPOTHESES, plain_name
from precise_lrt._inference.hypotheses.wilks import CONTRAST_OF_GROUPS
from precise_lrt._inference.input.options import DataFile
from precise_lrt._inference.results.dimensions import CONSERVATIVE
from precise_lrt._inference.results.interval import ConfidenceInterval, checked_confidence
from precise_lrt._inference.results.provable import proved_bounds
from precise_lrt._inference.results.result import LRTResult
from precise_lrt._inference.results.root_tests import WilksResult
from precise_lrt._inference.samples.given_matrices import GivenMatrix
from precise_lrt._math.laws.parameters import one_of, unused
from precise_lrt._math.laws.root_law import DEFAULT_STATISTIC, root_names

_SPELLINGS = {"groups": "--group", "modified": "--unmodified"}
_TESTS = {
    test.__name__.removesuffix("_test"): test for h in HYPOTHESES.values() for test in h.tests
}
_FLAGS = {
    flag.declaration.partition("/")[0][2:].replace("-", "_"): flag
    for each in HYPOTHESES.values()
    for flag in each.flags
}


def _accepted(test: Callable[..., LRTResult]) -> Mapping[str, inspect.Parameter]:
    return inspect.signature(test).parameters


def _own_option(key: str, flag: Flag) -> Callable[[options.F], options.F]:
    takers = ", ".join(name for name, test in _TESTS.items() if key in _accepted(test))
    kind: dict[str, Any] = {"metavar": flag.metavar} if flag.metavar else {"is_flag": True}
    kind |= {"multiple": True} if flag.metavar == "LIST" else {"default": None}
    return click.option(flag.declaration, help=f"{takers.replace('_', '-')}: {flag.help}", **kind)


@click.command(epilog=f"LAW is one of: {', '.join(_TESTS).replace('_', '-')}.")
@click.argument("name", metavar="LAW")
@click.argument("file")
@click.option(
    "--group",
    metavar="COLUMN",
    multiple=True,
    help="The group labels. Several columns are crossed.",
)
@click.option(
    "--columns",
    metavar="LIST",
    multiple=True,
    help="Variables, by name or by position from 1. The default is every numeric column.",
)
@click.argument("more_columns", nargs=-1, metavar="")
@options.number("--blocks", metavar="LIST", help="Sizes of consecutive blocks of the columns.")
@options.together(*(_own_option(key, flag) for key, flag in _FLAGS.items()))
@options.number("--known-mean", metavar="LIST", help="The true mean: 0, or one for each variable.")
@click.option("--matrix", is_flag=True, help="FILE is a covariance or correlation matrix.")
@options.number("-n", "--n", "n", help="With --matrix: the sample size.")
@options.number("--df", help="With --matrix: the degrees of freedom, in place of -n.")
@options.statistic_option
@dimensions_option
@confidence_option
@prove_option
@options.field_options
@data_file_options
@options.common(limits.DEFAULT_DPS)
def test_command(name: str, file: str, style: str, **values: Any) -> None:
    """Test a hypothesis on a file of data, or on standard input (-)."""
    if values["more_columns"] and not values["columns"]:
        raise ParameterError(f"unexpected extra argument {values['more_columns'][0]!r}")
    typed = [known.replace("_", "-") for known in _TESTS]
    name = choice(plain_name(name).replace("_", "-"), "law", typed)
    test = _TESTS[name.replace("-", "_")]
    given = _arguments(name, _accepted(test), values)
    others = root_names(values["statistic"] or DEFAULT_STATISTIC)
    if not _may_have_roots(test, given):
        _refuse_root_options(name, values)
    level = values["confidence"] and checked_confidence(values["confidence"])
    source = data_file(file, values)
    given |= {key: values[key] for key in ("drop_missing", "field", "dps")}
    given |= _source_arguments(name, _accepted(test), source, values)
    try:
        result = test(**given)
    except DataError:
        if not values["matrix"] and "n" in _accepted(test) and _is_a_matrix(source):
            raise DataError(
                "this looks like a covariance or correlation matrix, not rows of data; give "
                "--matrix, and the sample size with -n"
            ) from None
        raise
    if not isinstance(result, WilksResult):  # Only the data show whether there are two variables.
        _refuse_root_options(name, values)
    interval = result.confidence_interval(level) if level else None
    _report(result, others, values["dimensions"], interval, values["prove"], style)


def _may_have_roots(test: Callable[..., LRTResult], given: options.Values) -> bool:
    """Whether the result may have the other MANOVA statistics and canonical correlations."""
    is_linear = issubclass(get_type_hints(test)["return"], WilksResult)
    return is_linear and "pattern" not in given and len(given.get("blocks", ())) <= 2


def _refuse_root_options(name: str, values: options.Values) -> None:
    for option in ("statistic", "dimensions"):
        if values[option]:
            raise ParameterError(
                f"{name} does not take --{option}; only tests of means without a pattern, and of "
                "two blocks, do"
            )


def _report(
    result: Any,
    others: Sequence[str],
    with_dimensions: bool,
    interval: ConfidenceInterval | None,
    prove: bool,
    style: str,
) -> None:
    tests = {key: getattr(result, key) for key in others}
    table = dimensions_table({"": result} if with_dimensions else {})
    notes = [CONSERVATIVE] if len(table.records) > 1 else []
    if style == "text":
        parts = [_with_proof(own, prove) for own in (result, *tests.values())]
        if with_dimensions:
            parts.append(table.render(style, min(result.dps, 6)).rstrip())
        if interval:
            parts.append(repr(interval))
        lines = [*parts, *map(note_line, notes)]
        emit(without_shown_warnings("".join(f"{line}\n" for line in lines)))
        return
    dropped = f", {result.dropped} dropped for missing values" if result.dropped else ""
    note(f"used {result.rows} rows of {', '.join(result.columns)}{dropped}")
    print_notes([*result.notes, *notes])
    record = result.to_dict() | proved_bounds(result, prove) | {"notes": [*result.notes, *notes]}
    records = {key: own.to_dict() | proved_bounds(own, prove) for key, own in tests.items()}
    if interval:
        records["interval"] = interval.to_dict()
    if with_dimensions:
        found = [own.to_dict() | proved_bounds(own, prove) for own in result.dimensions]
        numbered = {f"dimensions_{k}": own for k, own in enumerate(found)}
        records |= numbered if style == "csv" else {"dimensions": found}
    if style == "csv":
        records = {f"{key}_{k}": x for key, own in records.items() for k, x in own.items()}
    emit(record_text(style, record | records))


def _with_proof(test: Any, prove: bool) -> str:
    bounds = "".join(f"\n  proved {k} bound   {x}" for k, x in proved_bounds(test, prove).items())
    return re.sub(r"(?m)^  exact p-value .*", lambda line: line[0] + bounds, str(test))


def _arguments(
    name: str, accepted: Mapping[str, inspect.Parameter], values: options.Values
) -> options.Values:
    given = {
        "groups": list(values["group"]) or None,
        "columns": names_in(values["columns"] + values["more_columns"], "--columns"),
        "blocks": values["blocks"] and split_list(values["blocks"], "--blocks"),
        "known_mean": values["known_mean"],
        "modified": False if values["unmodified"] else None,
    }
    for key, flag in _FLAGS.items():
        given[key] = (
            names_in(values[key], flag.declaration) if flag.metavar == "LIST" else values[key]
        )
        if given[key] is None and key in accepted:
            given[key] = flag.default
    given = {key: value for key, value in given.items() if value is not None}

    def spelled(key: str) -> str:
        return _SPELLINGS.get(key, f"--{key.replace('_', '-')}")

    if unknown := [key for key in given if key not in accepted]:
        hint = f"; {CONTRAST_OF_GROUPS}" if unknown[0] == "contrast" else ""
        raise ParameterError(f"{name} does not take {spelled(unknown[0])}{hint}")
    for key, parameter in accepted.items():
        if parameter.default is parameter.empty and key not in (*given, "data"):
            raise ParameterError(f"{name} needs {spelled(key)}")
    return given


def _source_arguments(
    name: str, accepted: Mapping[str, inspect.Parameter], source: DataFile, values: options.Values
) -> options.Values:
    size = {key: values[key] for key in ("n", "df")}
    if not values["matrix"]:
        unused("without --matrix", **size)
        return {"data": source}
    if "n" not in accepted:
        raise ParameterError(
            f"{name} needs more than one matrix, so it takes no --matrix; give the rows of data"
        )
    one_of(**{"-n": size["n"], "--df": size["df"]})
    return {"cov": source, **size}


def _is_a_matrix(source: DataFile) -> bool:
    try:
        if not os.path.isfile(source.path):
            return False
        matrix = GivenMatrix(source, "the matrix")
        return len(matrix.symmetric(matrix, matrix.is_complex)) > 1
    except DataError:
        return False
