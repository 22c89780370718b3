"""Equal variances and equal correlations, within each of one or more independent blocks."""

from collections.abc import Iterable
from fractions import Fraction
from functools import partial

from precise_lrt._laws import parameters
from precise_lrt._laws.independence import independence_betas
from precise_lrt._laws.law import Law, make_law
from precise_lrt._laws.parameters import Given
from precise_lrt._laws.sphericity import with_natural_rate
from precise_lrt._laws.split import LogBeta, Split, split_of
from precise_lrt._laws.wishart import determinant, field_unit, inverse_trace
from precise_lrt._numerics.arguments import Number


def compound_symmetry(
    *,
    p: Number | None = None,
    blocks: Iterable[Number] | None = None,
    n: Number | None = None,
    df: Number | None = None,
    field: str = "real",
) -> Law:
    """The law of Wilks' L_vc = det A / Π a_k ((tr A_kk − a_k)/(p_k − 1))^(p_k − 1).

    a_k is the sum of the entries of A_kk over p_k. With `p` there is one block. After a Helmert
    rotation each block is block-spherical with orders 1 and p_k − 1.
    """
    unit = field_unit(field)
    parameters.one_of(p=p, blocks=blocks)
    orders = parameters.block_orders(blocks) if p is None else (parameters.dimension(p, 2),)
    shape: Given = {"blocks": orders} if p is None else {"p": orders[0]}
    freedom, size = parameters.one_sample(sum(orders), n, df)
    factors = list(determinant(unit, sum(orders), freedom))
    factors += [inverse_trace(unit, part, freedom) for k in orders for part in (1, k - 1) if part]
    splits = {"standard": partial(_split, unit, orders, freedom)}
    return make_law("compound_symmetry", field, shape | size, factors, unit * (freedom + 1), splits)


def _split(unit: Fraction, blocks: tuple[int, ...], df: Fraction) -> Split:
    betas = list(independence_betas(unit, blocks, df))
    for p in blocks:
        betas += [LogBeta(unit * (df - j), unit * j + Fraction(j - 1, p - 1)) for j in range(1, p)]
    return with_natural_rate(split_of(betas), unit, df)
