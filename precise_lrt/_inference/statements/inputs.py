"""Handling the arguments that all tests on data share, to give a `Sample`."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import groupby, islice
from typing import Any

from gmpy2 import mpq

from precise_lrt._common import containers, limits
from precise_lrt._common.numbers import arguments
from precise_lrt._errors import DataError, ParameterError
from precise_lrt._inference.input.columns.observations import Observations
from precise_lrt._inference.input.shapes.sources import keys_of, selected
from precise_lrt._inference.samples.given_matrices import GivenMatrix, by_group, summary_of_matrices
from precise_lrt._inference.samples.summary import Summary, summarise
from precise_lrt._inference.statements.covariates import adjusted
from precise_lrt._inference.statements.known_mean import about_mean
from precise_lrt._inference.statements.options import AnyTest, OneSample, SeveralSamples
from precise_lrt._inference.statements.sample import Sample
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.parameters import unused
from precise_lrt._math.laws.wishart import FIELDS


def wants_complex(field: str | None) -> bool:
    return field is not None and arguments.choice(field, "field", FIELDS) == "complex"


def from_data(
    data: Any,
    groups: Any,
    options: AnyTest,
    design: Any = None,
    least: int = 1,
    covariates: Any = None,
) -> Summary:
    wants_complex(field := options["field"])
    with selected(data, options["columns"], groups, design, covariates, least=least) as (
        table,
        chosen,
    ):
        summary = summarise(
            Observations(table, chosen), drop_missing=options["drop_missing"], field=field
        )
    columns = groupby(summary.variables, lambda variable: variable.factor or variable.slot)
    summary.covariates = sum(len(list(own)) for _, own in islice(columns, chosen.covariates))
    return summary


def _dfs(sizes: Any, dfs: Any, name: str) -> list[mpq]:
    parameters.one_of(**{name: sizes, "df": dfs})
    if sizes is None:
        return [
            mpq(parameters.checked_df(df, "df", 0))
            for df in containers.sequence(dfs, "df", limits.MAX_GROUPS)
        ]
    counts = containers.sequence(sizes, name, limits.MAX_GROUPS)
    return [mpq(arguments.whole(n, name, 2, limits.MAX_SAMPLE_SIZE) - 1) for n in counts]


def one_sample(
    data: Any, options: OneSample, least: int = 2, causes: Collection[str] = ()
) -> Sample:
    """The sample for a test of one covariance matrix, which needs at least `least` columns.

    Those of `columns` that are among the `causes` may be factors.
    """
    cov, n, df, groups, known_mean = map(options.get, ("cov", "n", "df", "groups", "known_mean"))
    covariates = options["covariates"]
    if known_mean is not None:
        unused("with a known mean, which all rows share", groups=groups, covariates=covariates)
    if parameters.one_of(data=data, cov=cov) == "cov":
        unused("with a matrix", groups=groups, covariates=covariates)
        dfs = _dfs(None if n is None else [n], None if df is None else [df], "n")
        matrix = GivenMatrix(cov, "the matrix")
        if options["columns"] is not None:
            matrix.keep(options["columns"])
        summary = summary_of_matrices([matrix], dfs, None, wants_complex(options["field"]))
    else:
        unused("with data", n=n, df=df)
        summary = adjusted(_with_causes(data, groups, options, least, causes), each_group=False)
    return Sample(about_mean(summary, known_mean), options["field"], options["dps"])


def on_one_scale(data: Any, options: OneSample, blocks: Any) -> tuple[Sample, dict[str, Any]]:
    """One sample for a test that compares variances, and its law's argument `p` or `blocks`."""
    sample = one_sample(data, options, parameters.columns_needed(blocks, 2))
    shape = sample.shape(blocks)
    sample.require_common_scale()
    return sample, shape


def _with_causes(
    data: Any, groups: Any, options: OneSample, least: int, causes: Collection[str]
) -> Summary:
    keys, covariates = keys_of(options["columns"]), options["covariates"]
    if not (design := [key for key in keys or () if key in causes]):
        return from_data(data, groups, options | {"columns": keys}, None, least, covariates)
    responses = [key for key in keys or () if key not in causes]
    summary = from_data(
        data, groups, options | {"columns": responses}, design, covariates=covariates
    )
    return _in_order(summary, list(map([*design, *responses].index, keys or ())))


def _in_order(summary: Summary, order: Sequence[int]) -> Summary:
    """The summary with its columns in this order, and without the first level of each factor."""
    kept, first = [], summary.covariates
    for name, own in ((name, own) for name, own in summary.columns.items() if own[0] >= first):
        if is_factor := bool(summary.variables[own[0]].factor):
            if len(own) == 1:
                raise DataError(f"the factor {name!r} has only one level")
            summary.notes.append(f"{name} is a factor with {len(own)} levels")
        kept.append(own[1:] if is_factor else own)
    ordered = summary.of_variables([*range(first), *(k for place in order for k in kept[place])])
    return replace(ordered, predictors=first, covariates=first)


def several_samples(
    data: Any, groups: Any, options: SeveralSamples, least: int = 1, **of_means: Any
) -> Sample:
    """`of_means` is the `means` of a test of them, or the `known_mean` of a test of covariances."""
    sizes, df, means = options["sizes"], options["df"], of_means.get("means")
    if (covariates := options["covariates"]) is not None:
        unused("with covariates", known_mean=of_means.get("known_mean"))
    if parameters.one_of(data=data, cov=options["cov"]) == "cov":
        unused("with matrices", groups=groups, columns=options["columns"], covariates=covariates)
        given, centres, sizes, df = by_group(options["cov"], means, sizes, df)
        summary = summary_of_matrices(
            given, _dfs(sizes, df, "sizes"), centres, wants_complex(options["field"])
        )
    else:
        unused("with data", means=means, sizes=sizes, df=df)
        if groups is None:
            raise ParameterError("this test compares groups: give groups (--group)")
        summary = from_data(data, groups, options, None, least, covariates)
        summary = adjusted(summary, each_group=True)
    if len(summary.groups) < 2:
        raise DataError("there is only one group; this test needs at least 2")
    if "known_mean" in of_means:
        summary = about_mean(summary, of_means["known_mean"])
    return Sample(summary, options["field"], options["dps"])
