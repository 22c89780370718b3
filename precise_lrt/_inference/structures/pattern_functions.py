"""The public functions that write a pattern from permutations, and list a pattern's parts."""

from __future__ import annotations

from collections.abc import Iterable

from precise_lrt._common import containers, limits
from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._errors import ParameterError
from precise_lrt._inference.input.accepted import Table
from precise_lrt._inference.structures.parts import Part, check_has_exact_law, parts_of
from precise_lrt._inference.structures.pattern import (
    invariant_pattern,
)
from precise_lrt._inference.structures.pattern_table import read_pattern
from precise_lrt._math.laws.wishart import HALF, field_unit


@documented(shared.PATTERN)
def pattern_parts(pattern: Table, field: str = "real") -> tuple[Part, ...]:
    """The simple parts of a pattern, which with the sample size determine its law.

    Returns
    -------
    tuple of Part
        In increasing order. Σ rank × multiplicity is the number of variables.

    Examples
    --------
    >>> [tuple(part) for part in lrt.pattern_parts("a b c d; b e d f; c d a b; d f b e")]
    [(2, 1, 1), (2, 1, 1)]
    """
    found = read_pattern(pattern, "pattern").pattern(field_unit(field) != HALF)
    check_has_exact_law(found, "pattern")
    return parts_of(found)


@documented()
def symmetry_pattern(
    p: Number, permutations: Iterable[Number] | Iterable[Iterable[Number]], *, field: str = "real"
) -> str:
    """The pattern of the covariance matrices that some permutations leave unchanged.

    Parameters
    ----------
    p : int
        The number of variables.
    permutations : sequence of permutations, or one
        Each lists where the variables go, counting from 0 or from 1. Their products count too.

    Returns
    -------
    str
        The pattern, with the labels s1, s2, …

    Examples
    --------
    >>> lrt.symmetry_pattern(3, [[1, 0, 2]])
    's1 s2 s3; s2 s1 s3; s3 s3 s4'
    """
    order = arguments.whole(p, "p", 1, limits.MAX_PATTERN_ORDER)
    listed = list(containers.as_sequence(permutations))
    if listed and not containers.is_sequence(listed[0]):
        listed = [listed]
    images = []
    from_zero, from_one = list(range(order)), list(range(1, order + 1))
    for permutation in listed:
        entries = containers.sequence(permutation, "each permutation", limits.MAX_PATTERN_ORDER)
        image = [arguments.whole(k, "each entry of a permutation", 0, order) for k in entries]
        if isinstance(permutation, set | frozenset) or sorted(image) not in (from_zero, from_one):
            raise ParameterError(
                f"each permutation must list where all {order} variables go, as 0 to {order - 1} "
                f"or 1 to {order} in some order; not {arguments.short_repr(entries)}"
            )
        images.append([k - min(image) for k in image])
    return str(invariant_pattern(order, images, field_unit(field) != HALF))
