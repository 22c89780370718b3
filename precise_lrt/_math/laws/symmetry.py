"""The law of det A / det π(A), where π averages one sample's matrix over a symmetry group."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from precise_lrt._common.numbers.arguments import Number
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.law import Law, make_law
from precise_lrt._math.laws.parameters import Given
from precise_lrt._math.laws.split import Split
from precise_lrt._math.laws.wishart import determinant, field_unit, part_factors

#: The sample size n and the degrees of freedom, of which the user gives one, and the field.
Sampling = tuple[Number | None, Number | None, str]


def symmetry_law(
    name: str,
    shape: Given,
    parts: Sequence[tuple[int, int]],
    splits: Mapping[str, Callable[..., Split]],
    sampling: Sampling,
) -> Law:
    """In a suitable basis π(A) is block diagonal. `parts` are each block's order and its copies.

    Each of `splits` lacks only its argument `df`.
    """
    n, df, field = sampling
    unit, p = field_unit(field), sum(order * copies for order, copies in parts)
    nu, size = parameters.one_sample(p, n, df)
    blocks = [(order, int(2 * unit), copies) for order, copies in parts if copies]
    factors = [*determinant(unit, p, nu), *part_factors(unit, nu, blocks, -1)]
    complete = {key: partial(split, df=nu) for key, split in splits.items()}
    return make_law(name, field, shape | size, factors, unit * (nu + 1), complete)
