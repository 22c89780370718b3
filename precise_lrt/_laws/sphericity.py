"""Sphericity of a covariance matrix, or of its independent diagonal blocks."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

from precise_lrt._laws import parameters
from precise_lrt._laws.independence import independence_betas
from precise_lrt._laws.law import Law, make_law
from precise_lrt._laws.parameters import Given
from precise_lrt._laws.split import LogBeta, Split, split_of
from precise_lrt._laws.wishart import HALF, determinant, field_unit, inverse_trace
from precise_lrt._numerics.arguments import Number


def sphericity(
    *, p: Number, n: Number | None = None, df: Number | None = None, field: str = "real"
) -> Law:
    """The law of Mauchly's W = det A / (tr A / p)^p.

    >>> sphericity(p=10, n=13).degrees_of_freedom
    Fraction(54, 1)
    """
    order = parameters.dimension(p, 2)
    return _law("sphericity", field, {"p": order}, (order,), n, df)


def block_sphericity(
    *,
    blocks: Iterable[Number],
    n: Number | None = None,
    df: Number | None = None,
    field: str = "real",
) -> Law:
    """The law of det A / Π (tr A_kk / p_k)^p_k."""
    orders = parameters.block_orders(blocks)
    return _law("block_sphericity", field, {"blocks": orders}, orders, n, df)


def _law(
    name: str,
    field: str,
    shape: Given,
    blocks: tuple[int, ...],
    n: Number | None,
    df: Number | None,
) -> Law:
    unit = field_unit(field)
    freedom, size = parameters.one_sample(sum(blocks), n, df)
    factors = list(determinant(unit, sum(blocks), freedom))
    factors += [inverse_trace(unit, order, freedom) for order in blocks]
    names = ("newer", "older") if unit == HALF else ("standard",)
    splits = {name: partial(_split, unit, blocks, freedom, name == "newer") for name in names}
    return make_law(name, field, shape | size, factors, unit * (freedom + 1), splits)


def _split(unit: Fraction, blocks: tuple[int, ...], df: Fraction, newer: bool) -> Split:
    betas = list(independence_betas(unit, blocks, df))
    for p in blocks:
        betas += _newer_betas(p, df) if newer else _direct_betas(unit, p, df)
    return with_natural_rate(split_of(betas), unit, df)


def with_natural_rate(split: Split, unit: Fraction, df: Fraction) -> Split:
    """Complex Logbetas here all have a = ν, and Logbeta(a, b) expands in Gamma(b + l, a)."""
    return split if unit == HALF else replace(split, natural_rate=df)


def _direct_betas(unit: Fraction, p: int, df: Fraction) -> Iterator[LogBeta]:
    """Gauss's multiplication formula, the j-th factor set against the determinant's j-th."""
    return (LogBeta(unit * (df - j), unit * j + Fraction(j, p)) for j in range(1, p))


def _newer_betas(p: int, df: Fraction) -> Iterator[LogBeta]:
    """Independence, then equal variances.

    Independence leaves ⌊p/2⌋ copies of Logbeta((ν − 1)/2, ½). Joined to the Logbeta(ν/2, j/p)
    of equal variances with j/p ≥ ½, each yields one more whole part.
    """
    for beta in independence_betas(HALF, (1,) * p, df):
        yield beta._replace(b=beta.b - beta.b % 1)
    for j in range(1, p):
        joined = HALF if 2 * j >= p else 0
        yield LogBeta(df / 2 - joined, joined + Fraction(j, p))
