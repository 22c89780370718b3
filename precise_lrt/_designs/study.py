"""A study's data, long or wide, summed by the cells of its between factors."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from precise_lrt import _limits
from precise_lrt._errors import DataError, ParameterError
from precise_lrt._input.columns.observations import Observations
from precise_lrt._input.columns.selection import find_columns, select
from precise_lrt._input.columns.table import Table
from precise_lrt._input.shapes.long_form import LongObservations
from precise_lrt._input.shapes.sources import keys_of, open_table
from precise_lrt._laws.parameters import unused
from precise_lrt._numerics.arguments import is_sequence, shown, whole
from precise_lrt._samples.inputs import wants_complex
from precise_lrt._samples.summary import Summary, summarise


class Study(NamedTuple):
    summary: Summary
    between: list[str]
    #: The number of levels of each within factor; the last varies fastest.
    within: dict[str, int]


def column_names(given: Any, name: str) -> list[str]:
    names = [] if given is None else list(given) if is_sequence(given) else [given]
    if not all(isinstance(key, str | int) for key in names) or len(set(names)) < len(names):
        raise ParameterError(
            f"{name} must be names of columns, each given once, not {shown(given)}"
        )
    return list(map(str, names))


def read_study(
    data: Any,
    columns: Any,
    between: Any,
    covariates: Any,
    within: Any,
    subject: Any,
    value: Any,
    drop_missing: bool,
    field: str | None,
) -> Study:
    wants_complex(field)
    between, covariates = column_names(between, "between"), column_names(covariates, "covariates")
    is_long = bool(within) and not isinstance(within, Mapping)
    if not is_long:
        unused("without within columns of long data", value=value)
        counts = {
            str(name): _level_count(str(name), levels) for name, levels in (within or {}).items()
        }
    elif subject is None:
        raise ParameterError(
            "long data need subject (--subject); for wide data give each within factor its number "
            "of levels, as in time=3"
        )
    elif value is not None:
        unused("with value", columns=columns)
    factors = column_names(within, "within") if is_long else []
    if len(subjects := column_names(subject, "subject")) > 1:
        raise ParameterError("subject must be one column")
    keys = keys_of(columns if value is None else value)
    wanted = [*(keys or ()), *covariates, *subjects, *factors, *between]
    with open_table(data, wanted, takes_all=keys is None) as table:
        responses, predictors, ids, inner, cells = (
            find_columns(table.columns, own or (), int(table.is_file))
            for own in (keys, covariates, subjects, factors, between)
        )
        least = math.prod(counts.values()) if not is_long else 1
        selection = select(
            table,
            len(table.columns),
            None if keys is None else responses,
            predictors,
            [*ids, *inner, *cells],
            least,
        )
        names = [table.columns[k].name for k in cells]
        if is_long:
            rows: Observations = LongObservations(table, selection, len(inner))
        else:
            _refuse_long(table, counts, ids[0] if ids else None)
            responses = _by_coordinates(table, selection.responses, counts)
            rows = Observations(table, selection._replace(groups=cells, responses=responses))
        if rows.factors:
            raise DataError(
                f"the covariate {rows.factors[0]} is not numeric; give it as a between factor"
            )
        summary = summarise(rows, drop_missing=drop_missing, field=field)
    if isinstance(rows, LongObservations):
        counts = {name: len(levels) for name, levels in rows.levels.items()}
    _check_within(counts, summary, names)
    return Study(summary, names, counts)


def _level_count(name: str, levels: Any) -> int:
    count = len(list(levels)) if is_sequence(levels) else levels
    return whole(count, f"the number of levels of {name}", 2, _limits.MAX_VARIABLES)


def _refuse_long(table: Table, within: Mapping[str, int], subject: int | None) -> None:
    """`subject` is the position of the subjects' column."""
    for column in table.columns:
        if column.name in within:
            raise DataError(
                f"{column.name} is a column, so the data look long; give it with no number of "
                "levels, and name the subject and the value"
            )
    if subject is not None:
        column = table.columns[subject]
        if len(set(map(str, column.sample))) < len(column.sample):
            raise DataError(
                f"a {column.name} has several rows, so the data are long; name the column of each "
                "within factor, with no number of levels"
            )


def _by_coordinates(table: Table, responses: list[int], counts: dict[str, int]) -> list[int]:
    """Where a frame's column index has a level for each within factor, the cells go by those."""
    places = [table.columns[k].coordinates for k in responses]
    if not counts or not all(counts.keys() <= own.keys() for own in places):
        return responses
    levels = {name: list(dict.fromkeys(own[name] for own in places)) for name in counts}
    for name, count in counts.items():
        if len(levels[name]) != count:
            raise DataError(f"the columns have {len(levels[name])} levels of {name}, not {count}")
    cells = [[levels[name].index(own[name]) for name in counts] for own in places]
    if len(set(map(tuple, cells))) < len(cells):
        raise DataError(f"two columns have the same {' and '.join(counts)}")
    return [k for _, k in sorted(zip(cells, responses, strict=True))]


def _check_within(counts: dict[str, int], summary: Summary, between: list[str]) -> None:
    responses = summary.names[summary.predictors :]
    for name, count in counts.items():
        if count < 2:
            raise DataError(f"the within factor {name} has only one level")
        if name in (*between, *summary.names[: summary.predictors]):
            raise ParameterError(f"{name} is the name of a within factor and of a between term")
    if counts and math.prod(counts.values()) != len(responses):
        cells = " × ".join(f"{count} levels of {name}" for name, count in counts.items())
        message = (
            f"{cells} need {math.prod(counts.values())} columns, but there are {len(responses)} "
            f"({', '.join(responses)[:200]}); name them with --columns (columns=)"
        )
        raise summary.column_error(message)
