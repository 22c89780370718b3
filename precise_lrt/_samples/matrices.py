"""Exact symmetric matrices and their determinants.

A complex Hermitian matrix is held as the real matrix of twice the order in which each entry
a + ib is the block [[a, −b], [b, a]]. Its determinant is the square of the complex one.
"""

from collections.abc import Callable, Iterable, Sequence
from operator import mul
from typing import Any

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt._errors import DataError, PrecisionError
from precise_lrt._numerics.precision import converged, fsum, working

Matrix = list[list[mpq]]


def total(matrices: Iterable[Matrix]) -> Matrix:
    return [
        [sum(entries) for entries in zip(*rows, strict=True)]
        for rows in zip(*matrices, strict=True)
    ]


def times(matrix: Matrix, factor: Any) -> Matrix:
    return [[entry * mpq(factor) for entry in row] for row in matrix]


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


def eliminate(matrix: Matrix, count: int) -> tuple[Matrix, int]:
    """The Schur complement of the first `count` rows, and their rank."""
    rank = 0
    for _ in range(count):
        (pivot, *edge), rest = matrix[0], [row[1:] for row in matrix[1:]]
        if pivot:
            rank += 1
            rest = total([rest, outer(edge, -1 / pivot)])
        elif any(edge):
            raise DataError("the contrast is not estimable: the design's columns are collinear")
        matrix = rest
    return matrix, rank


def _pivots(matrix: Matrix, number: Callable[[mpq], Any]) -> list[Any]:
    """The diagonal of LDL′, up to and including the first entry that is not positive."""
    lower: list[list[Any]] = []
    pivots: list[Any] = []
    for i, row in enumerate(matrix):
        solved: list[Any] = []
        for j in range(i):
            solved.append(number(row[j]) - sum(map(mul, solved, lower[j])))
        lower.append([entry / pivot for entry, pivot in zip(solved, pivots, strict=True)])
        pivots.append(number(row[i]) - sum(map(mul, solved, lower[i])))
        if pivots[-1] <= 0:
            break
    return pivots


class Determinant:
    """In floating point where two precisions agree, which is fast, and otherwise exactly."""

    def __init__(self, matrix: Matrix, names: Sequence[str], where: str = "") -> None:
        self._matrix, self._names, self._where = matrix, names, where
        self._exact: list[mpq] | None = None

    def log(self, bits: int) -> mpfr:
        """The logarithm, to an absolute accuracy."""
        pivots: Sequence[Any] = self._exact or self._rounded_pivots(bits) or self._exact_pivots()
        with working(bits + 32):
            return fsum(gmpy2.log(pivot) for pivot in pivots)

    def _rounded_pivots(self, bits: int) -> Sequence[mpfr] | None:
        try:
            pivots = converged(lambda: _pivots(self._matrix, mpfr), bits + 16, 64, max_guard=128)
        except PrecisionError:
            return None
        return pivots if pivots[-1] > 0 else None

    def _exact_pivots(self) -> list[mpq]:
        pivots = _pivots(self._matrix, mpq)
        if pivots[-1] > 0:
            self._exact = pivots
            return pivots
        k = len(pivots) - 1
        name = self._names[k * len(self._names) // len(self._matrix)]
        if pivots[-1] < 0:
            raise DataError(f"the matrix{self._where} is not positive definite, from {name} on")
        if not self._matrix[k][k]:
            raise DataError(f"{name} is constant{self._where}")
        raise DataError(f"{name} is collinear with those before it{self._where}")
