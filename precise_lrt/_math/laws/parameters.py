"""Checking dimensions and sample sizes, in one place for all laws.

Several functions also return a `Given`: the parameters in the form in which the user stated them,
which the law keeps for its `repr`.
"""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from precise_lrt._common import containers, limits
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._errors import ParameterError
from precise_lrt._math.laws.law import Parameter

Given = dict[str, Parameter]
#: The parameters that state how much data there is.
SIZE_NAMES = frozenset({"n", "df", "sizes", "df_error"})
#: The parameters that state a model as text.
TEXT_NAMES = ("pattern", "paths", "against")
_TOO_SMALL = "_is_sample_too_small"


def for_want_of_data(error: ParameterError, is_too_small: bool) -> ParameterError:
    """Mark an error that a larger sample would mend. A table leaves out such a cell."""
    vars(error)[_TOO_SMALL] = is_too_small
    return error


def is_sample_too_small(error: ParameterError) -> bool:
    return bool(vars(error).get(_TOO_SMALL))


def one_of(**options: object) -> str:
    """The name of the one option that is given. Raise if there is none or more than one."""
    given = [name for name, value in options.items() if value is not None]
    if len(given) != 1:
        raise ParameterError(f"give {' or '.join(options)}{', not both' if given else ''}")
    return given[0]


def dimension(p: Number, least: int = 1) -> int:
    return arguments.whole(p, "p", least, limits.MAX_VARIABLES)


def block_orders(blocks: Iterable[Number] | None, least: int = 2) -> tuple[int, ...]:
    limit = limits.MAX_VARIABLES
    orders = tuple(
        arguments.whole(order, "each of blocks", 1, limit)
        for order in containers.sequence(blocks, "blocks", limit)
    )
    if not least <= sum(orders) <= limit:
        raise ParameterError(
            f"blocks must add up to between {least} and {limit}, not {sum(orders)}"
        )
    return orders


def shape(
    p: Number | None, blocks: Iterable[Number] | None, least: int = 2
) -> tuple[tuple[int, ...], Given]:
    """The orders of the blocks, and the parameter as it was given. `p` stands for one block."""
    one_of(p=p, blocks=blocks)
    orders = block_orders(blocks, least) if p is None else (dimension(p, least),)
    return orders, {"blocks": orders} if p is None else {"p": orders[0]}


def checked_size(value: Number, name: str, least: int) -> int:
    try:
        return arguments.whole(value, name, least, limits.MAX_SAMPLE_SIZE)
    except ParameterError as error:
        size = arguments.rational(value, name)
        raise for_want_of_data(error, size.denominator == 1 and size < least) from None


def checked_df(value: Number, name: str, above: int | Fraction, grows: bool = False) -> Fraction:
    """`grows` says that these degrees of freedom grow with the sample."""
    df = arguments.rational(value, name)
    if not above < df <= limits.MAX_SAMPLE_SIZE:
        error = ParameterError(
            f"{name} must be greater than {above} and at most {limits.MAX_SAMPLE_SIZE:.0e}, "
            f"not {arguments.short_repr(value)}"
        )
        raise for_want_of_data(error, grows and df <= above)
    if df.denominator > limits.MAX_DF_DENOMINATOR:
        raise ParameterError(f"{name} must have at most 60 decimal places")
    return arguments.as_fraction(df)


def one_sample(
    p: int, n: Number | None, df: Number | None, above: int | Fraction | None = None
) -> tuple[Fraction, Given]:
    """The degrees of freedom from `n` or `df`. Requires df > `above`, by default p − 1."""
    one_of(n=n, df=df)
    above = p - 1 if above is None else above
    if n is None:
        assert df is not None
        exact = checked_df(df, "df", above, grows=True)
        return exact, {"df": exact}
    least = math.floor(above) + 2
    size = checked_size(n, f"n (with {p} variables)", least)
    return Fraction(size - 1), {"n": size}


def linear_hypothesis(
    p: Number, df_error: Number, df_hypothesis: Number, above: Fraction | None = None
) -> tuple[int, Fraction, Fraction]:
    """Requires df_error > `above`, by default p − 1."""
    order = dimension(p)
    error = checked_df(df_error, "df_error", order - 1 if above is None else above, grows=True)
    hypothesis = checked_df(df_hypothesis, "df_hypothesis", 0)
    if hypothesis.denominator != 1 and hypothesis < max(order - 1, 1):
        raise ParameterError(f"df_hypothesis must be whole, or greater than {max(order - 1, 1)}")
    return order, error, hypothesis


def groups(
    p: int,
    sizes: Iterable[Number] | None,
    df: Iterable[Number] | None,
    above: int | Fraction | None = None,
) -> tuple[tuple[Fraction, ...], Given]:
    """Each group's degrees of freedom, which must exceed `above`, by default p − 1.

    With −1, the groups count only together.
    """
    name = one_of(sizes=sizes, df=df)
    values = containers.sequence(df if sizes is None else sizes, name, limits.MAX_GROUPS)
    if len(values) < 2:
        raise ParameterError(f"{name} must have one entry for each of at least 2 groups")
    above = p - 1 if above is None else above
    label = f"each of {name} (with {p} variables)" if above >= 0 else name
    least = math.floor(above) + 2
    if sizes is None:
        dfs = tuple(checked_df(value, label, above, grows=True) for value in values)
        if min(dfs) < 0:
            raise ParameterError("each of df must be 0 or more")
        given: Given = {"df": dfs}
    else:
        counts = tuple(checked_size(value, label, least) for value in values)
        dfs, given = tuple(Fraction(count - 1) for count in counts), {"sizes": counts}
    if above >= 0 and p * len(set(dfs)) > limits.MAX_GAMMA_FACTORS:
        raise ParameterError(
            f"p times the number of different {name} must be at most {limits.MAX_GAMMA_FACTORS:,}"
        )
    return dfs, given


def dfs_of(given: Mapping[str, Any]) -> list[Fraction]:
    """The degrees of freedom of each group, or of the one sample, from a law's parameters."""
    if "df" in given:
        return list(given["df"]) if isinstance(given["df"], tuple) else [given["df"]]
    return [Fraction(size - 1) for size in given.get("sizes") or [given["n"]]]


def unused(reason: str, **values: object) -> None:
    """Raise if any of these arguments is given."""
    for name, value in values.items():
        if value is not None:
            raise ParameterError(f"{name} cannot be given {reason}")


def beta_terms(text: str) -> list[list[str]]:
    """Parse Beta terms as commands and files write them, such as 4:0.5,3.5:1:2."""
    return [
        [part.strip() for part in term.split(":")] for term in text.replace(";", ",").split(",")
    ]


def equal_blocks(blocks: Iterable[Number]) -> tuple[int, ...]:
    orders = block_orders(blocks)
    if len(orders) < 2 or len(set(orders)) > 1:
        raise ParameterError(f"blocks must be two or more equal orders, not {list(orders)}")
    return orders


def columns_needed(blocks: Any, otherwise: int) -> int:
    """The number of columns that `blocks` covers, or `otherwise` if that cannot be told yet.

    This is called before the blocks are checked, so it must not raise or use up an iterator.
    """
    orders = list(map(str, blocks)) if isinstance(blocks, list | tuple) else []
    is_plain = orders and all(order.isdecimal() and len(order) < 9 for order in orders)
    return sum(map(int, orders)) if is_plain else otherwise


def linear_dimensions(given: Mapping[str, Any]) -> tuple[int, Fraction, Fraction]:
    """p, df_error and df_hypothesis, from the parameters of any law of a test of means."""
    if "pattern" in given:
        raise no_power_from_eigenvalues()
    if "df_error" in given:
        return given["p"], given["df_error"], given["df_hypothesis"]
    return given["p"], Fraction(sum(dfs := dfs_of(given))), Fraction(len(dfs) - 1)


def no_power_from_eigenvalues() -> ParameterError:
    return ParameterError(
        "under a pattern, the power depends on more than eigenvalues and has no exact method; give "
        "means and cov, with --simulate (simulated_power)"
    )
