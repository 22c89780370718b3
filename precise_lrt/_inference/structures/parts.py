"""The simple parts of a covariance pattern, from which its exact law follows.

A member of a pattern is a matrix that fits it. If the members include I and are closed under
squaring, they form a Jordan algebra (Jensen, 1988). In a suitable basis, every member is then block
diagonal, with blocks of a few kinds: the simple parts. These are found in floating point, from the
eigenspaces of a random member, and confirmed by counting parameters.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable
from functools import lru_cache
from itertools import combinations, pairwise
from typing import Any, NamedTuple

from precise_lrt._errors import ParameterError, PrecisionError
from precise_lrt._inference.structures.pattern import Pattern, check_is_covariance
from precise_lrt._math.numerics.series import dot

Vector = list[float]

# Gaps between eigenvalues, relative to the largest. One below the first is a rounding error. One
# between the two is ambiguous, and another member is drawn.
_EQUAL, _DISTINCT = 1e-12, 1e-8
# A relative squared length below this counts as 0. It is above the squared error of an eigenvector,
# and below any true link between eigenspaces.
_NEGLIGIBLE = 1e-10
_ATTEMPTS, _MAX_SWEEPS = 8, 60


class Part(NamedTuple):
    """A simple part of a covariance pattern: in some basis, a free block that may be repeated.

    Attributes
    ----------
    rank : int
        r, the order of the block.
    d : int
        The real parameters in each entry off its diagonal: 1 if they are real, 2 if complex, 4 if
        quaternions, and any number at rank 2. It is 1 at rank 1.
    multiplicity : int
        k, how often each of its eigenvalues is repeated in Σ.

    Examples
    --------
    >>> lrt.pattern_parts("a b b; b a b; b b a")
    (Part(rank=1, d=1, multiplicity=1), Part(rank=1, d=1, multiplicity=2))
    """

    rank: int
    d: int
    multiplicity: int


def free_part(order: int, is_complex: bool) -> Part:
    """The one part of the unrestricted Σ."""
    return Part(order, 2 if is_complex and order > 1 else 1, 1)


def check_has_exact_law(pattern: Pattern, name: str) -> None:
    if pattern.known_parts:
        return
    check_is_covariance(pattern, name)
    if constraint := _violation_by_square(pattern):
        raise ParameterError(
            f"{name} is not closed under squaring, so its test has no exact law: {constraint}, but "
            "that is not so in the square of such a matrix. Toeplitz and banded patterns are of "
            "this kind; every pattern of a symmetry has an exact law"
        )


@lru_cache(maxsize=64)
def _violation_by_square(pattern: Pattern) -> str | None:
    member = pattern.generic_member()
    lower = [[dot(row, other) for other in member[: i + 1]] for i, row in enumerate(member)]
    size = range(len(member))
    return pattern.violation([[lower[max(i, j)][min(i, j)] for j in size] for i in size])


@lru_cache(maxsize=64)
def parts_of(pattern: Pattern) -> tuple[Part, ...]:
    """The parts of a pattern that has passed `check_has_exact_law`."""
    if pattern.known_parts:
        return pattern.known_parts
    for seed in range(_ATTEMPTS):
        generator = random.Random(seed)
        spaces = _eigenspaces(_random_member(pattern, generator), pattern.is_complex)
        parts = _group_into_parts(spaces, pattern, generator)
        order = sum(r * k for r, _, k in parts)
        parameters = sum(r + d * r * (r - 1) // 2 for r, d, _ in parts)
        if (order, parameters) == (pattern.order, len(pattern.parameters)):
            return tuple(sorted(parts))
    raise PrecisionError("the parts of the pattern could not be told apart")


def _random_member(pattern: Pattern, generator: random.Random) -> list[Vector]:
    """A random member, scaled so that each parameter has a similar effect on the eigenvalues."""
    return pattern.member(lambda places: generator.gauss(0, len(places) ** -0.5), 0.0)


def _eigenspaces(member: list[Vector], is_complex: bool) -> list[list[Vector]]:
    """An orthonormal basis of each eigenspace, or none if two eigenvalues are ambiguously close."""
    shift = 1.1 * max(sum(map(abs, row)) for row in member)
    rows = [[*row[:k], row[k] + shift, *row[k + 1 :]] for k, row in enumerate(member)]
    if is_complex:  # In complex arithmetic the matrix has half the order.
        halved: list[Any] = [list(map(complex, row[::2], row[1::2])) for row in rows[::2]]
        _make_orthogonal(halved, lambda row: map(complex.conjugate, row))
        turned = ([turn * z for z in row] for row in halved for turn in (1, 1j))
        rows = [[part for z in row for part in (z.real, z.imag)] for row in turned]
    else:
        _make_orthogonal(rows, lambda row: row)
    # Each row of a positive definite matrix has become an eigenvector times its eigenvalue.
    pairs = sorted((math.hypot(*row), row) for row in rows)
    gaps = [1.0, *((high - low) / pairs[-1][0] for (low, _), (high, _) in pairwise(pairs))]
    if any(_EQUAL < gap < _DISTINCT for gap in gaps):
        return []
    spaces: list[list[Vector]] = []
    for gap, (value, row) in zip(gaps, pairs, strict=True):
        if gap > _EQUAL:
            spaces.append([])
        spaces[-1].append([x / value for x in row])
    return spaces


def _make_orthogonal(rows: list[list[Any]], conjugate: Callable[[Any], Any]) -> None:
    """Orthogonalise the rows by one-sided Jacobi rotations. mpmath's `eigsy` is far too slow."""
    tolerance = 2e-16 * len(rows) ** 0.5
    for _ in range(_MAX_SWEEPS):
        squares, is_done = [abs(dot(row, conjugate(row))) for row in rows], True
        for i, j in combinations(range(len(rows)), 2):
            first, second = rows[i], rows[j]
            size = abs(overlap := dot(first, conjugate(second)))
            if size > tolerance * (squares[i] + squares[j]):
                angle = math.atan2(2 * size, squares[i] - squares[j]) / 2
                cosine, sine, is_done = math.cos(angle), math.sin(angle), False
                forth = sine * overlap / size
                back, kept = forth.conjugate(), type(forth)(cosine)
                rows[i] = [kept * x + forth * y for x, y in zip(first, second, strict=True)]
                rows[j] = [kept * y - back * x for x, y in zip(first, second, strict=True)]
                moved = sine * (sine * (squares[j] - squares[i]) + 2 * cosine * size)
                squares[i], squares[j] = squares[i] + moved, squares[j] - moved
        if is_done:
            return
    raise PrecisionError("the eigenvectors of a member of the pattern were not found")


def _group_into_parts(
    spaces: list[list[Vector]], pattern: Pattern, generator: random.Random
) -> list[Part]:
    """Group the eigenspaces. Two belong to one part if some member maps one into the other."""
    others = [_random_member(pattern, generator) for _ in range(3)]
    parts, left = [], spaces
    while left:
        first, *left = left
        images = [[dot(row, first[0]) for row in member] for member in others]
        floor = _NEGLIGIBLE * sum(dot(image, image) for image in images)
        is_linked = [sum(dot(u, x) ** 2 for u in space for x in images) > floor for space in left]
        own = [space for space, linked in zip(left, is_linked, strict=True) if linked]
        left = [space for space, linked in zip(left, is_linked, strict=True) if not linked]
        if len(first) % pattern.width or any(len(space) != len(first) for space in own):
            return []
        d = _dimension_of_links(first[0], own[0], pattern, generator) if own else 1
        parts.append(Part(len(own) + 1, d, len(first) // pattern.width))
    return parts


def _dimension_of_links(
    start: Vector, target: list[Vector], pattern: Pattern, generator: random.Random
) -> int:
    """The constant d: the dimension of the images of a vector, within another eigenspace."""
    basis: list[Vector] = []
    while len(basis) < len(target):
        image = [dot(row, start) for row in _random_member(pattern, generator)]
        link = [dot(u, image) for u in target]
        for unit in basis:
            share = dot(unit, link)
            link = [x - share * y for x, y in zip(link, unit, strict=True)]
        if (square := dot(link, link)) < _NEGLIGIBLE * dot(image, image):
            break
        basis.append([x / math.sqrt(square) for x in link])
    return len(basis)
