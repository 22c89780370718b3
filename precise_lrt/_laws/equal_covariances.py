"""Equal covariance matrices, alone or together with equal means."""

from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import partial

from precise_lrt._errors import ParameterError
from precise_lrt._laws import parameters
from precise_lrt._laws.law import Law, make_law
from precise_lrt._laws.split import LogBeta, Split, split_of
from precise_lrt._laws.wilks import wilks_betas
from precise_lrt._laws.wishart import HALF, determinant, field_unit
from precise_lrt._numerics.arguments import Number, shown
from precise_lrt._numerics.kernel import GammaFactor


def equal_covariances(
    *,
    p: Number,
    sizes: Iterable[Number] | None = None,
    df: Iterable[Number] | None = None,
    modified: bool = True,
    field: str = "real",
) -> Law:
    """The law of Π det(A_g/ν_g)^(ν_g/ν) / det(Σ A_g/ν). Box's M is ν·W.

    With `modified=False` the sample sizes n_g and N stand for ν_g and ν.
    """
    unit, order = field_unit(field), parameters.dimension(p)
    if modified not in (True, False):
        raise ParameterError(f"modified must be True or False, not {shown(modified)}")
    dfs, given = parameters.groups(order, sizes, df)
    extra = 0 if modified else 1
    pooled = Fraction(sum(dfs))
    factors = [*_group_factors(unit, order, dfs, extra), *determinant(unit, order, pooled, -1)]
    given = {"p": order, **given, **({} if modified else {"modified": False})}
    splits = {"standard": partial(_split, unit, order, dfs, False)}
    power = unit * (pooled + extra * len(dfs))
    return make_law("equal_covariances", field, given, factors, power, splits)


def equal_populations(
    *,
    p: Number,
    sizes: Iterable[Number] | None = None,
    df: Iterable[Number] | None = None,
    field: str = "real",
) -> Law:
    """The law of Π det(A_g/n_g)^(n_g/N) / det(T/N): equal means and equal covariances."""
    unit, order = field_unit(field), parameters.dimension(p)
    dfs, given = parameters.groups(order, sizes, df)
    total = Fraction(sum(dfs) + len(dfs))
    factors = [*_group_factors(unit, order, dfs, 1), *determinant(unit, order, total - 1, -1)]
    splits = {"standard": partial(_split, unit, order, dfs, True)}
    given = {"p": order, **given}
    return make_law("equal_populations", field, given, factors, unit * total, splits)


def _group_factors(
    unit: Fraction, p: int, dfs: tuple[Fraction, ...], extra: int
) -> Iterator[GammaFactor]:
    """Each determinant to the power of its group's share of Σ (ν_g + extra)."""
    total = sum(dfs) + extra * len(dfs)
    for df, count in Counter(dfs).items():
        yield from determinant(unit, p, df, count, (df + extra) / total)


def _split(unit: Fraction, p: int, dfs: tuple[Fraction, ...], with_means: bool) -> Split:
    q, pooled = len(dfs), Fraction(sum(dfs))
    betas = list(_equal_size_betas(unit, p, q, pooled / q))
    if with_means:
        betas += wilks_betas(unit, p, pooled, Fraction(q - 1))
    return split_of(betas, borrowed=len(set(dfs)) > 1)


def _equal_size_betas(unit: Fraction, p: int, q: int, df: Fraction) -> Iterator[LogBeta]:
    """Gauss's multiplication formula on the pooled matrix, real rows first joined in pairs."""
    if unit == HALF:
        rows = [(j, Fraction(1), Fraction(2, q)) for j in range(1, p, 2)]
        rows += [(p - 1, HALF, Fraction(1, q))] * (p % 2)
    else:
        rows = [(j, unit, Fraction(1, q)) for j in range(p)]
    for j, step, scale in rows:
        for k in range(q):
            yield LogBeta(step * (df - j), step * j + (k - step * j) / q, scale)
