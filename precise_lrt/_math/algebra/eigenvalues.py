"""The eigenvalues of E⁻¹H and their sum, for exact symmetric matrices and a positive definite E.

With E = GG′ they are those of the symmetric C = G⁻¹HG⁻′. Each step below is exact for a C that is
off by a modest multiple of n³K²u‖H‖, with K and u as in `cholesky` and H scaled like E. By Weyl's
inequality no eigenvalue moves by more than that, and the precision is chosen to make it negligible.
"""

from itertools import islice

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt._common.numbers.precision import working
from precise_lrt._math.algebra.cholesky import bounded_factors, factorise
from precise_lrt._math.algebra.matrices import Matrix, dot, from_lower

# Covers the constants in the error bounds of substitution, of Householder's reduction (Higham,
# Theorems 8.5 and 19.4) and of Sturm's count, which add up to less than 2^10.
_CONSTANT_BITS = 16


def trace_of_quotient(error: Matrix, hypothesis: Matrix, bits: int) -> mpq:
    """tr(E⁻¹H), with an error of at most 2^−bits."""
    return sum(mpq(row[-1]) for row in _whitened(error, hypothesis, bits))


def exact_trace_of_quotient(error: Matrix, hypothesis: Matrix) -> mpq:
    factors = factorise(error, mpq)
    rows = map(factors.weights, range(len(error)))
    forms = (dot(w, [dot(w, row) for row in hypothesis[: len(w)]]) for w in rows)
    return sum(form / pivot for form, pivot in zip(forms, factors.pivots, strict=True))


def largest_eigenvalues(error: Matrix, hypothesis: Matrix, count: int, bits: int) -> list[mpq]:
    """The `count` largest, in decreasing order, each with an error of at most 2^−bits."""
    lower = _whitened(error, hypothesis, bits + 2)
    with working(lower[0][0].precision):
        negligible = gmpy2.exp2(-bits - 2)
        tridiagonal = _tridiagonal(from_lower(lower), negligible)
        return [mpq(_eigenvalue(tridiagonal, k, negligible)) for k in range(count)]


def scale_bits(error: Matrix, hypothesis: Matrix) -> int:
    """log2 of H's largest entry, rounded up, where E is scaled to a unit diagonal.

    For a semidefinite H, the largest eigenvalue is not far below that entry.
    """
    with working(53):
        scales = [gmpy2.rec_sqrt(row[k]) for k, row in enumerate(error)]
        sizes = (
            own * max(abs(entry) * other for entry, other in zip(row, scales, strict=True))
            for own, row in zip(scales, hypothesis, strict=True)
        )
        return int(gmpy2.get_exp(max(sizes)))


def _whitened(error: Matrix, hypothesis: Matrix, bits: int) -> list[list[mpfr]]:
    """The lower triangle of C, at a precision that keeps every error below 2^−bits."""
    relative = max(bits + scale_bits(error, hypothesis), 0) + 2 * len(error).bit_length()
    factors = bounded_factors(error, relative + _CONSTANT_BITS, power=2)
    with working(factors.pivots[0].precision):
        columns = zip(*(factors.forward(list(map(mpfr, row))) for row in hypothesis), strict=True)
        scales = list(map(gmpy2.rec_sqrt, factors.pivots))
        rows = (factors.forward(column[: k + 1]) for k, column in enumerate(columns))
        return [
            [entry * own * other for entry, other in zip(row, scales, strict=False)]
            for row, own in zip(rows, scales, strict=True)
        ]


def _tridiagonal(matrix: list[list[mpfr]], negligible: mpfr) -> list[tuple[mpfr, mpfr]]:
    """Householder's reduction: each diagonal entry, with the square of the entry before it.

    A negligible rest is taken as 0, so that a matrix of rank r takes only about r + 1 steps.
    """
    found, square = [], mpfr(0)
    while matrix and sum(dot(row, row) for row in matrix) > negligible**2:
        (first, *column), matrix = matrix[0], [row[1:] for row in islice(matrix, 1, None)]
        found.append((first, square))
        if square := dot(column, column):
            matrix = _reflected(matrix, column, gmpy2.sqrt(square))
    zero = mpfr(0)
    return found + [(zero, zero if k else square) for k in range(len(matrix))]


def _reflected(matrix: list[list[mpfr]], column: list[mpfr], length: mpfr) -> list[list[mpfr]]:
    """PAP, for the reflection P = I − 2vv′/v′v that turns `column` onto the first axis."""
    v = [column[0] + gmpy2.copy_sign(length, column[0]), *column[1:]]
    half = dot(v, v) / 2
    image = [dot(row, v) / half for row in matrix]
    share = dot(image, v) / half / 2
    w = [x - share * y for x, y in zip(image, v, strict=True)]
    return [
        [entry - (v_i * w_j + w_i * v_j) for entry, v_j, w_j in zip(row, v, w, strict=True)]
        for row, v_i, w_i in zip(matrix, v, w, strict=True)
    ]


def _eigenvalue(tridiagonal: list[tuple[mpfr, mpfr]], rank: int, negligible: mpfr) -> mpfr:
    """The eigenvalue with `rank` others above it. T − xI has a positive pivot for each above x.

    Those counts bracket it. Newton's method on the determinant only proposes where to count.
    """
    high = gmpy2.sqrt(sum(2 * (entry**2 + square) for entry, square in tridiagonal))
    low, x, step = -high, high / 2, high
    while high - low > negligible:
        pivot, growth, total, above = mpfr(1), mpfr(0), mpfr(0), 0
        for entry, square in tridiagonal:
            carried = square / pivot
            pivot = entry - x - carried or -negligible
            growth = (carried * growth - 1) / pivot  # The derivative of log |pivot|.
            total += growth
            above += 1 if pivot > 0 else 0
        low, high = (x, high) if above > rank else (low, x)
        # It overshoots a little, so that the bracket closes from both sides.
        step, previous = -1 / total - gmpy2.copy_sign(negligible / 4, total), step
        is_converging = low < x + step < high and abs(step) < abs(previous) / 2
        x = x + step if is_converging else (low + high) / 2
    return (low + high) / 2
