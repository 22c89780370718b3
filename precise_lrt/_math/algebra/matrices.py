"""Exact symmetric matrices.

A complex Hermitian matrix is held as the real matrix of twice the order in which each entry
a + ib is the block [[a, −b], [b, a]]. Its determinant is the square of the complex one.
"""

from collections.abc import Iterable, Sequence
from operator import add
from typing import Any

from gmpy2 import mpq

from precise_lrt._math.numerics.series import dot as dot

Matrix = list[list[mpq]]


def total(matrices: Iterable[Matrix]) -> Matrix:
    result: Matrix = []
    for k, matrix in enumerate(matrices):
        if k:
            result = [list(map(add, *rows)) for rows in zip(result, matrix, strict=True)]
        else:
            result = list(map(list, matrix))
    return result


def times(matrix: Matrix, factor: Any) -> Matrix:
    exact = mpq(factor)
    return [[entry * exact for entry in row] for row in matrix]


def from_lower(rows: Matrix) -> Matrix:
    """The symmetric matrix with this lower triangle."""
    return [[*row, *(below[k] for below in rows[k + 1 :])] for k, row in enumerate(rows)]


def outer(vector: Sequence[mpq], factor: Any) -> Matrix:
    return times([[a * b for b in vector] for a in vector], factor)


def block(matrix: Matrix, start: int, stop: int) -> Matrix:
    return [row[start:stop] for row in matrix[start:stop]]


def hermitian(products: Matrix) -> Matrix:
    """Σ z z*, from the products of the interleaved real and imaginary parts of z."""
    order = range(len(products))
    return [
        [products[i][j] + (-1) ** (i + j) * products[i ^ 1][j ^ 1] for j in order] for i in order
    ]


def embedded(real: Matrix, imaginary: Matrix) -> Matrix:
    return [
        [
            entry
            for a, b in zip(reals, imaginaries, strict=True)
            for entry in ((b, a) if lower else (a, -b))
        ]
        for reals, imaginaries in zip(real, imaginary, strict=True)
        for lower in (False, True)
    ]


def eliminate(matrix: Matrix, count: int) -> Matrix:
    """The Schur complement of the first `count` rows, whose pivots must not be 0."""
    for _ in range(count):
        (pivot, *edge), rest = matrix[0], [row[1:] for row in matrix[1:]]
        matrix = total([rest, outer(edge, -1 / pivot)])
    return matrix


def submatrix(matrix: Matrix, kept: Sequence[int]) -> Matrix:
    return [[matrix[i][j] for j in kept] for i in kept]


def transposed(matrix: Matrix) -> Matrix:
    return list(map(list, zip(*matrix, strict=True)))


def identity(order: int) -> Matrix:
    return [[mpq(i == j) for j in range(order)] for i in range(order)]


def congruent(rows: Matrix, matrix: Matrix) -> Matrix:
    """T A T′, for a symmetric A and the T with these rows."""
    images = [[dot(row, other) for other in matrix] for row in rows]
    return [[dot(image, row) for row in rows] for image in images]


def width_of(field: str) -> int:
    """The rows that one variable takes. A complex matrix is held as a real one, twice as large."""
    return 2 if field == "complex" else 1
