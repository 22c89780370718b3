"""Wilks' Λ = det E / det(E + H), and one-way MANOVA."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import partial

from precise_lrt import _limits
from precise_lrt._errors import ParameterError
from precise_lrt._laws import parameters
from precise_lrt._laws.law import Law, make_law
from precise_lrt._laws.parameters import Given
from precise_lrt._laws.split import LogBeta, Split, split_of
from precise_lrt._laws.wishart import HALF, determinant, field_unit
from precise_lrt._numerics.arguments import Number


def wilks(*, p: Number, df_error: Number, df_hypothesis: Number, field: str = "real") -> Law:
    """The law of det E / det(E + H), for independent Wishart matrices of order p.

    It covers any linear hypothesis on the means, and the nullity of a mean matrix.
    """
    order = parameters.dimension(p)
    error = parameters.freedom(df_error, "df_error", order - 1)
    hypothesis = parameters.freedom(df_hypothesis, "df_hypothesis", 0)
    if hypothesis.denominator != 1 and hypothesis < max(order - 1, 1):
        raise ParameterError(f"df_hypothesis must be whole, or greater than {max(order - 1, 1)}")
    given: Given = {"p": order, "df_error": error, "df_hypothesis": hypothesis}
    return _law("wilks", field, given, order, error, hypothesis)


def equal_means(
    *,
    p: Number,
    sizes: Iterable[Number] | None = None,
    df: Iterable[Number] | None = None,
    field: str = "real",
) -> Law:
    """The law of det(Σ A_g) / det T, the one-way MANOVA statistic."""
    order = parameters.dimension(p)
    dfs, given = parameters.groups(order, sizes, df, full_rank=False)
    if not order - 1 < sum(dfs) <= _limits.MAX_SAMPLE_SIZE:
        raise ParameterError(
            f"{next(iter(given))} must leave from {order} to {_limits.MAX_SAMPLE_SIZE:.0e} "
            f"degrees of freedom within groups for {order} variables, not {sum(dfs)}"
        )
    error, hypothesis = Fraction(sum(dfs)), Fraction(len(dfs) - 1)
    return _law("equal_means", field, {"p": order, **given}, order, error, hypothesis)


def _law(name: str, field: str, given: Given, p: int, error: Fraction, hypothesis: Fraction) -> Law:
    unit = field_unit(field)
    factors = [*determinant(unit, p, error), *determinant(unit, p, error + hypothesis, -1)]
    splits = {"standard": partial(_split, unit, p, error, hypothesis)}
    return make_law(name, field, given, factors, unit * (error + hypothesis + 1), splits)


def _split(unit: Fraction, p: int, error: Fraction, hypothesis: Fraction) -> Split:
    return split_of(wilks_betas(unit, p, error, hypothesis))


def wilks_betas(unit: Fraction, p: int, error: Fraction, hypothesis: Fraction) -> Iterator[LogBeta]:
    """Λ = Π Beta(e(ν − j), e·q). Real neighbours pair up into the square of one Beta."""
    if unit != HALF:
        yield from (LogBeta(error - j, hypothesis) for j in range(p))
        return
    if p % 2:
        yield LogBeta(error / 2, hypothesis / 2)
    for j in range(p % 2 + 1, p, 2):
        yield LogBeta(error - j, hypothesis, Fraction(2))
