"""Handling the arguments that all tests on data share, to give a `Sample`."""

from collections.abc import Collection, Iterable, Sequence
from itertools import groupby, islice
from typing import Any

from gmpy2 import mpq

from precise_lrt._common import containers, limits
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._errors import DataError, ParameterError
from precise_lrt._inference.input.columns.observations import Observations
from precise_lrt._inference.input.shapes.sources import keys_of, selected
from precise_lrt._inference.samples.given_matrices import GivenMatrix, by_group, summary_of_matrices
from precise_lrt._inference.samples.known_mean import about_mean
from precise_lrt._inference.samples.sample import Sample
from precise_lrt._inference.samples.summary import Summary, summarise
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.parameters import unused
from precise_lrt._math.laws.wishart import FIELDS


def wants_complex(field: str | None) -> bool:
    return field is not None and arguments.choice(field, "field", FIELDS) == "complex"


def from_data(
    data: Any,
    groups: Any,
    columns: Any,
    drop_missing: bool,
    field: str | None,
    design: Any = None,
    least: int = 1,
    covariates: Any = None,
) -> Summary:
    wants_complex(field)
    with selected(data, columns, groups, design, covariates, least=least) as (table, chosen):
        summary = summarise(Observations(table, chosen), drop_missing=drop_missing, field=field)
    columns = groupby(summary.variables, lambda variable: variable.factor or variable.slot)
    summary.covariates = sum(len(list(own)) for _, own in islice(columns, chosen.covariates))
    return summary


def _dfs(sizes: Iterable[Number] | None, dfs: Iterable[Number] | None, name: str) -> list[mpq]:
    parameters.one_of(**{name: sizes, "df": dfs})
    if sizes is None:
        return [
            mpq(parameters.checked_df(df, "df", 0))
            for df in containers.sequence(dfs, "df", limits.MAX_GROUPS)
        ]
    counts = containers.sequence(sizes, name, limits.MAX_GROUPS)
    return [mpq(arguments.whole(n, name, 2, limits.MAX_SAMPLE_SIZE) - 1) for n in counts]


def one_sample(
    data: Any,
    cov: Any,
    n: Number | None,
    df: Number | None,
    groups: Any,
    columns: Any,
    drop_missing: bool,
    field: str | None,
    known_mean: Any,
    least: int = 2,
    causes: Collection[str] = (),
) -> Sample:
    """The sample for a test of one covariance matrix, which needs at least `least` columns.

    Those of `columns` that are among the `causes` may be factors.
    """
    if known_mean is not None:
        unused("with a known mean, which all rows share", groups=groups)
    if parameters.one_of(data=data, cov=cov) == "cov":
        unused("with a matrix", groups=groups)
        dfs = _dfs(None if n is None else [n], None if df is None else [df], "n")
        matrix = GivenMatrix(cov, "the matrix")
        if columns is not None:
            matrix.keep(columns)
        summary = summary_of_matrices([matrix], dfs, None, wants_complex(field))
        return Sample(about_mean(summary, known_mean), field)
    unused("with data", n=n, df=df)
    keys = keys_of(columns)
    if design := [key for key in keys or () if key in causes]:
        responses = [key for key in keys or () if key not in causes]
        summary = from_data(data, groups, responses, drop_missing, field, design)
        summary = _in_order(summary, list(map([*design, *responses].index, keys or ())))
    else:
        summary = from_data(data, groups, keys, drop_missing, field, None, least)
    return Sample(about_mean(summary, known_mean), field)


def _in_order(summary: Summary, order: Sequence[int]) -> Summary:
    """The summary with its columns in this order, and without the first level of each factor."""
    kept = []
    for name, own in summary.columns.items():
        if is_factor := bool(summary.variables[own[0]].factor):
            if len(own) == 1:
                raise DataError(f"the factor {name!r} has only one level")
            summary.notes.append(f"{name} is a factor with {len(own)} levels")
        kept.append(own[is_factor:])
    return summary.of_variables([k for place in order for k in kept[place]])


def several_samples(
    data: Any,
    groups: Any,
    cov: Any,
    means: Any,
    sizes: Iterable[Number] | None,
    df: Iterable[Number] | None,
    columns: Any,
    drop_missing: bool,
    field: str | None,
    least: int = 1,
) -> Sample:
    if parameters.one_of(data=data, cov=cov) == "cov":
        unused("with matrices", groups=groups, columns=columns)
        given, centres, sizes, df = by_group(cov, means, sizes, df)
        summary = summary_of_matrices(
            given, _dfs(sizes, df, "sizes"), centres, wants_complex(field)
        )
    else:
        unused("with data", means=means, sizes=sizes, df=df)
        if groups is None:
            raise ParameterError("this test compares groups: give groups (--group)")
        summary = from_data(data, groups, columns, drop_missing, field, least=least)
    if len(summary.groups) < 2:
        raise DataError("there is only one group; this test needs at least 2")
    return Sample(summary, field)


def with_known_mean(sample: Sample, known_mean: Any) -> Sample:
    """The sample for a test that compares covariance matrices, whose groups may share a mean."""
    return Sample(about_mean(sample.summary, known_mean), sample.field)
