"""Independence of variables, or of sets of variables."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import partial

from precise_lrt._laws import parameters
from precise_lrt._laws.law import Law, make_law
from precise_lrt._laws.parameters import Given
from precise_lrt._laws.split import LogBeta, Split, split_of
from precise_lrt._laws.wilks import wilks_betas
from precise_lrt._laws.wishart import determinant, field_unit
from precise_lrt._numerics.arguments import Number


def independence(
    *,
    p: Number | None = None,
    blocks: Iterable[Number] | None = None,
    n: Number | None = None,
    df: Number | None = None,
    field: str = "real",
) -> Law:
    """The law of det A / Π det A_kk. With `p`, every variable is a block of its own."""
    unit = field_unit(field)
    parameters.one_of(p=p, blocks=blocks)
    orders = parameters.block_orders(blocks) if p is None else (1,) * parameters.dimension(p, 2)
    shape: Given = {"blocks": orders} if p is None else {"p": len(orders)}
    freedom, size = parameters.one_sample(sum(orders), n, df)
    factors = list(determinant(unit, sum(orders), freedom))
    for order in set(orders):
        factors += determinant(unit, order, freedom, -orders.count(order))
    splits = {"standard": partial(_split, unit, orders, freedom)}
    return make_law("independence", field, shape | size, factors, unit * (freedom + 1), splits)


def _split(unit: Fraction, blocks: tuple[int, ...], df: Fraction) -> Split:
    return split_of(independence_betas(unit, blocks, df))


def independence_betas(unit: Fraction, blocks: tuple[int, ...], df: Fraction) -> Iterator[LogBeta]:
    """Each block against those after it is a Wilks' Λ, and these are independent."""
    rest = sum(blocks)
    for order in blocks[:-1]:
        rest -= order
        yield from wilks_betas(unit, order, df - rest, Fraction(rest))
