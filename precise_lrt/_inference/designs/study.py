"""Reading a study's data, long or wide, and summing them by the cells of its between factors."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from precise_lrt._common import limits
from precise_lrt._common.containers import as_sequence, is_sequence, list_if_iterator
from precise_lrt._common.numbers.arguments import short_repr, whole
from precise_lrt._errors import DataError, ParameterError
from precise_lrt._inference.designs.column_order import column_order_warnings
from precise_lrt._inference.input.columns.observations import Observations
from precise_lrt._inference.input.columns.selection import (
    Selection,
    by_name,
    find_columns,
    holds_labels,
    holds_numbers,
    select,
)
from precise_lrt._inference.input.columns.table import ColumnTable
from precise_lrt._inference.input.shapes.long_detection import LongDataDetector
from precise_lrt._inference.input.shapes.long_form import KeyColumns, LongObservations
from precise_lrt._inference.input.shapes.sources import keys_of, open_table
from precise_lrt._inference.samples.summary import Summary, summarise
from precise_lrt._inference.statements.inputs import wants_complex
from precise_lrt._math.laws.parameters import unused

#: The levels of each within factor. The last factor varies fastest over the columns.
Within = dict[str, list[str]]


class StudyArguments(NamedTuple):
    """A study as the user stated it, in the arguments of `manova`."""

    columns: Any = None
    between: Any = None
    covariates: Any = None
    within: Any = None
    subject: Any = None
    value: Any = None
    measures: Any = None


class Study(NamedTuple):
    summary: Summary
    between: list[str]
    within: Within
    #: The names of the measures, which vary slowest over the columns. With no within factor, each
    #: column is a measure.
    measures: list[str]
    is_long: bool = False

    @property
    def counts(self) -> dict[str, int]:
        return {name: len(levels) for name, levels in self.within.items()}

    @property
    def covariates(self) -> list[str]:
        return self.summary.names[: self.summary.predictors]

    @property
    def responses(self) -> list[str]:
        return self.summary.names[self.summary.predictors :]


def column_names(given: Any, name: str) -> list[str]:
    if given is None:
        return []
    names = list(as_sequence(given))
    if not all(isinstance(key, str | int) for key in names) or len(set(names)) < len(names):
        raise ParameterError(
            f"{name} must be names of columns, each given once, not {short_repr(given)}"
        )
    return list(map(str, names))


def within_levels(within: Mapping[Any, Any] | None) -> Within:
    """The levels of each within factor, from its number of levels or from a list of them."""
    found = {}
    for name, given in (within or {}).items():
        levels = list(map(str, given)) if is_sequence(given) else None
        label, count = f"the number of levels of {name}", given if levels is None else len(levels)
        numbers = range(1, whole(count, label, 2, limits.MAX_VARIABLES) + 1)
        found[str(name)] = levels or list(map(str, numbers))
    return found


def measure_count(measures: Any) -> int:
    return 1 if measures is None else whole(measures, "measures", 1, limits.MAX_VARIABLES)


def read_study(data: Any, stated: StudyArguments, drop_missing: bool, field: str | None) -> Study:
    wants_complex(field)
    within = list_if_iterator(stated.within)
    is_long = bool(within) and not isinstance(within, Mapping)
    if not is_long:
        unused("without within columns of long data", value=stated.value)
    elif stated.subject is None:
        raise ParameterError(
            "long data need subject (--subject); for wide data give each within factor its number "
            "of levels, as in time=3"
        )
    else:
        unused("with long data; name each measure in value", measures=stated.measures)
        unused("with value", columns=None if stated.value is None else stated.columns)
    levels, measures = within_levels(None if is_long else within), measure_count(stated.measures)
    responses = keys_of(stated.columns if stated.value is None else stated.value)
    covariates, between = (column_names(getattr(stated, x), x) for x in ("covariates", "between"))
    subject = column_names(stated.subject, "subject")
    factors = column_names(within if is_long else None, "within")
    wanted = [*(responses or ()), *covariates, *subject, *factors, *between]
    with open_table(data, wanted, takes_all=responses is None) as table:
        columns = table.columns
        first = 1 if table.is_file else 0  # The number by which a user means the first column.
        keys = KeyColumns(
            find_columns(columns, subject, first),
            *(find_columns(columns, own, first, holds_labels) for own in (factors, between)),
        )
        chosen = select(
            table,
            len(columns),
            None if responses is None else find_columns(columns, responses, first, holds_numbers),
            [find_columns(columns, covariates, first, holds_numbers), []],
            keys.columns,
            measures * math.prod(map(len, levels.values())),
        )
        if is_long:
            rows: Observations = _long_rows(table, chosen, keys, stated.value is not None)
        else:
            are_named = responses is None or all(by_name(columns, key) for key in responses)
            rows = _wide_rows(table, chosen, keys, levels, measures, are_named)
        if rows.factors:
            raise DataError(
                f"the covariate {rows.factors[0]} is not numeric; give it as a between factor"
            )
        summary = summarise(rows, drop_missing=drop_missing, field=field)
    between = [columns[k].name for k in keys.between]
    if isinstance(rows, LongObservations):
        levels = {name: list(map(str, own)) for name, own in rows.levels.items()}
        study = Study(summary, between, levels, [columns[k].name for k in chosen.responses], True)
    else:
        names = summary.names[summary.predictors :]
        study = Study(
            summary, between, levels, measure_names(names, levels, stated.measures, summary)
        )
    check_factors(study)
    return study


def _long_rows(
    table: ColumnTable, chosen: Selection, keys: KeyColumns, are_stated: bool
) -> LongObservations:
    if len(chosen.responses) > 1 and not are_stated:
        found = ", ".join(table.columns[k].name for k in chosen.responses[:8])
        raise DataError(
            f"long data have one column of values for each measure; say which of {found} they are "
            "with --value (value=)"
        )
    return LongObservations(table, chosen, keys)


def _wide_rows(
    table: ColumnTable,
    chosen: Selection,
    keys: KeyColumns,
    within: Within,
    measures: int,
    are_named: bool,
) -> Observations:
    for column in table.columns:
        if chosen.is_default and column.name in within:
            raise DataError(
                f"{column.name} is a column, so the data may be long; if so, give it with no "
                "number of levels and name the subject and the value, and if not, give --columns"
            )
    responses = _by_coordinates(table, chosen.responses, within, measures)
    if responses is None and are_named:
        names = [table.columns[k].name for k in chosen.responses]
        table.notes += warnings_on_names(names, within, measures)
    chosen = chosen._replace(groups=keys.between, responses=responses or chosen.responses)
    LongDataDetector(table, chosen, keys.subject).start()
    return Observations(table, chosen)


def warnings_on_names(names: Sequence[str], within: Within, measures: int) -> list[str]:
    counts = {"measures": measures} if measures > 1 else {}
    counts |= {name: len(levels) for name, levels in within.items()}
    return column_order_warnings(names, counts) if math.prod(counts.values()) == len(names) else []


def _by_coordinates(
    table: ColumnTable, responses: list[int], within: Within, measures: int
) -> list[int] | None:
    """Order the responses by a pandas column index, if it has a level for each within factor."""
    places = [table.columns[k].coordinates for k in responses]
    if not within or not all(within.keys() <= own.keys() for own in places):
        return None
    others = [tuple(own[x] for x in own if x not in within) for own in places]
    cells = []
    for other, own in zip(others, places, strict=True):
        measure = others.index(other) if measures > 1 else 0
        cells.append([measure, *([x[name] for x in places].index(own[name]) for name in within)])
    for k, (name, levels) in enumerate(within.items(), 1):
        if (count := len({cell[k] for cell in cells})) != len(levels):
            raise DataError(f"the columns have {count} levels of {name}, not {len(levels)}")
    if len(set(map(tuple, cells))) < len(cells):
        raise DataError(f"two columns have the same {' and '.join(within)}; give measures")
    return [k for _, k in sorted(zip(cells, responses, strict=True))]


def measure_names(names: list[str], within: Within, stated: Any, summary: Summary) -> list[str]:
    """Name each measure by the words that its columns' names share, or else by its number."""
    if not within and stated is None:
        return names
    count, cells = measure_count(stated), math.prod(map(len, within.values()))
    if count * cells != len(names):
        parts = [f"{len(levels)} levels of {name}" for name, levels in within.items()]
        raise summary.column_error(
            f"{' × '.join(([f'{count} measures'] if stated is not None else []) + parts)} need "
            f"{count * cells} "
            f"columns, but there are {len(names)} ({', '.join(names)[:200]}); name them with "
            "--columns (columns=)"
            + (f", or give --measures {len(names) // cells}" if len(names) % cells == 0 else "")
        )
    common = [_common_part(names[k : k + cells]) for k in range(0, len(names), cells)]
    are_distinct = all(common) and len(set(common)) == count
    return common if are_distinct else [f"measure {k + 1}" for k in range(count)]


def _common_part(names: list[str]) -> str:
    if len(names) == 1:
        return names[0]
    first, *others = (re.findall(r"[^\W\d_]+", name) for name in names)
    return "_".join(word for word in first if all(word in other for other in others))


def check_factors(study: Study) -> None:
    for name, count in study.counts.items():
        if count < 2:
            raise DataError(f"the within factor {name} has only one level")
        if name in (*study.between, *study.covariates):
            raise ParameterError(f"{name} is the name of a within factor and of a between term")
