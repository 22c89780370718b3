"""The largest eigenvalue of E⁻¹H for exact symmetric matrices, at the current precision."""

import random

import gmpy2
from gmpy2 import mpfr

from precise_lrt._inference.samples.determinant import solver
from precise_lrt._inference.samples.matrices import Matrix, dot


def largest_eigenvalue(error: Matrix, hypothesis: Matrix) -> mpfr:
    """By Lanczos's method in the inner product of E, which ends after rank(H) + 1 steps."""
    solve, bits = solver(error), gmpy2.get_context().precision
    rows = [list(map(mpfr, row)) for row in hypothesis]
    # A seeded random start, which almost surely has a component along each eigenvector, whatever
    # the units.
    generator = random.Random(0)
    image = [generator.gauss(0, 1) * gmpy2.sqrt(row[k]) for k, row in enumerate(error)]
    basis: list[tuple[list[mpfr], list[mpfr]]] = []  # Each vector v beside Ev.
    diagonal: list[mpfr] = []
    off_diagonal: list[mpfr] = []
    while len(basis) < len(rows):
        for _ in range(2):  # Twice, as one pass leaves rounding errors that grow.
            for old, old_image in basis:
                share = dot(old, image)
                image = [x - share * y for x, y in zip(image, old_image, strict=True)]
        vector = solve(image)
        length = gmpy2.sqrt(abs(dot(vector, image)))
        if diagonal and length <= gmpy2.div_2exp(max(map(abs, diagonal)), bits - 16):
            break
        basis.append(([x / length for x in vector], [x / length for x in image]))
        image = [dot(row, basis[-1][0]) for row in rows]
        off_diagonal.append(length if diagonal else mpfr(0))
        diagonal.append(dot(basis[-1][0], image))
    return _largest_of_tridiagonal(diagonal, off_diagonal)


def _largest_of_tridiagonal(diagonal: list[mpfr], off_diagonal: list[mpfr]) -> mpfr:
    """By bisection: x is above every eigenvalue if xI − T has only positive pivots."""

    def is_above(x: mpfr) -> bool:
        pivot = mpfr(1)
        for entry, neighbour in zip(diagonal, off_diagonal, strict=True):
            if (pivot := x - entry - neighbour**2 / pivot) <= 0:
                return False
        return True

    low = max(diagonal)
    high = low + 2 * max(off_diagonal)
    for _ in range(gmpy2.get_context().precision + 8):
        middle = (low + high) / 2
        low, high = (low, middle) if is_above(middle) else (middle, high)
    return low
