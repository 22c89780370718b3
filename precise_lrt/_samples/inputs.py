"""The arguments that all tests on data share."""

from collections.abc import Iterable
from typing import Any

from gmpy2 import mpq

from precise_lrt import _limits
from precise_lrt._errors import DataError, ParameterError
from precise_lrt._input.numbers import RATIO_SIGNS
from precise_lrt._input.sources import observations
from precise_lrt._laws import parameters
from precise_lrt._laws.wishart import FIELDS
from precise_lrt._numerics import arguments
from precise_lrt._numerics.arguments import Number
from precise_lrt._samples.given_matrices import GivenMatrix, by_group, summary_of_matrices
from precise_lrt._samples.summary import Summary, summarise


def wants_complex(field: str | None) -> bool:
    return field is not None and arguments.choice(field, "field", FIELDS) == "complex"


def field_of(summary: Summary, field: str | None) -> str:
    if field == "real" and summary.is_complex:
        raise DataError("the data are complex, but field is 'real'")
    return "complex" if summary.is_complex else "real"


def unused(reason: str, **values: Any) -> None:
    for name, value in values.items():
        if value is not None:
            raise ParameterError(f"{name} cannot be given {reason}")


def from_data(
    data: Any, groups: Any, columns: Any, drop_missing: bool, field: str | None, design: Any = None
) -> Summary:
    wants_complex(field)
    with observations(data, columns, groups, design) as rows:
        return summarise(rows, drop_missing=drop_missing, field=field)


def _dfs(sizes: Iterable[Number] | None, dfs: Iterable[Number] | None, name: str) -> list[mpq]:
    parameters.one_of(**{name: sizes, "df": dfs})
    if sizes is None:
        return [
            mpq(parameters.freedom(df, "df", 0))
            for df in arguments.sequence(dfs, "df", _limits.MAX_GROUPS)
        ]
    counts = arguments.sequence(sizes, name, _limits.MAX_GROUPS)
    return [mpq(arguments.whole(n, name, 2, _limits.MAX_SAMPLE_SIZE) - 1) for n in counts]


def one_sample(
    data: Any,
    cov: Any,
    n: Number | None,
    df: Number | None,
    groups: Any,
    columns: Any,
    drop_missing: bool,
    field: str | None,
) -> Summary:
    if parameters.one_of(data=data, cov=cov) == "data":
        unused("with data", n=n, df=df)
        return from_data(data, groups, columns, drop_missing, field)
    unused("with a matrix", groups=groups, columns=columns)
    dfs = _dfs(None if n is None else [n], None if df is None else [df], "n")
    return summary_of_matrices([GivenMatrix(cov, "the matrix")], dfs, None, wants_complex(field))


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
) -> Summary:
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
        summary = from_data(data, groups, columns, drop_missing, field)
    if len(summary.groups) < 2:
        raise DataError("there is only one group; this test needs at least 2")
    return summary


def size_arguments(summary: Summary, *, pooled: bool) -> dict[str, Any]:
    """`n`, `sizes` or `df`, as the law takes them."""
    sizes = [arguments.as_fraction(group.size) for group in summary.groups]
    is_whole = all(size.denominator == 1 for size in sizes)
    if not pooled:
        return {"sizes": sizes} if is_whole else {"df": [size - 1 for size in sizes]}
    return {"n": sizes[0]} if is_whole and len(sizes) == 1 else {"df": sum(sizes) - len(sizes)}


def block_sizes(blocks: Iterable[Number], summary: Summary) -> tuple[int, ...]:
    orders = parameters.block_orders(arguments.in_order(blocks, "blocks"))
    if sum(orders) != len(summary.names):
        raise column_count_error(
            f"the blocks add up to {sum(orders)}, but there are {len(summary.names)} columns",
            summary,
        )
    return orders


def column_count_error(message: str, summary: Summary) -> DataError:
    return DataError("; ".join([message, *summary.left_out]))


def require_one_scale(summary: Summary) -> None:
    """For hypotheses that compare variances: 5% could be 5 or 0.05."""
    units = {v.unit if v.unit in RATIO_SIGNS else "": v.name for v in summary.variables}
    if len(units) > 1:
        unit = max(units)
        raise DataError(
            f"column {units[unit]!r} is in {unit} and column {units[min(units)]!r} is not, but "
            "this test compares their variances; write them as plain numbers on one scale"
        )
