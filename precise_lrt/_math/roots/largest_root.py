"""The distribution of Roy's largest root, as a determinant or a Pfaffian of Beta integrals.

See Chiani (2016), "Distribution of the largest root of a matrix for Roy's test in multivariate
analysis of variance". This works at the current precision, and the caller measures what is lost.
"""

import math
from collections.abc import Callable
from itertools import count

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt._math.roots.ensemble import Ensemble, Tails, gamma_ratio, power

Matrix = list[list[mpfr]]


def roy_tails(ensemble: Ensemble, t: mpq, with_density: bool = True) -> Tails:
    """The tails and the density of the largest eigenvalue θ/(1 − θ), at t > 0."""
    x = t / (1 + t)
    build = _complex_case if ensemble.e == 1 else _real_case
    matrix, change, reduce = build(ensemble, x)
    scale = math.factorial(ensemble.s) / ensemble.selberg_integral()
    cdf = scale * reduce(matrix)
    if not with_density:
        return Tails(cdf, 1 - cdf, mpfr("nan"))
    # The derivative of the matrix has rank 1 (or 2, if it is skew), so the determinant (or
    # Pfaffian) is linear along it, and a finite difference is exact.
    moved = [
        [entry + step for entry, step in zip(*rows, strict=True)]
        for rows in zip(matrix, change, strict=True)
    ]
    return Tails(cdf, 1 - cdf, (scale * reduce(moved) - cdf) / t)


def _complex_case(ensemble: Ensemble, x: mpq) -> tuple[Matrix, Matrix, Callable[[Matrix], mpfr]]:
    """The Hankel matrix, its derivative in log t, and the function that reduces it to a number."""
    s, a, b, _ = ensemble
    integrals, slopes = _incomplete_betas(x, a + 1, b + 1, 2 * s - 1)
    return (
        [integrals[i : i + s] for i in range(s)],
        [slopes[i : i + s] for i in range(s)],
        _determinant,
    )


def _real_case(ensemble: Ensemble, x: mpq) -> tuple[Matrix, Matrix, Callable[[Matrix], mpfr]]:
    """Like `_complex_case`, by de Bruijn's formula: entry (i, j) is ∫ Ψ_i Ψ_j′ − Ψ_j Ψ_i′.

    Ψ_0 is the incomplete Beta function, and the other Ψ_j = θ^(a + j) (1 − θ)^(b + 1) are chosen so
    that each entry is one Beta integral. An odd order is made even with the constant Ψ_s = −1.
    """
    s, a, b, _ = ensemble
    (first,), (slope,) = _incomplete_betas(x, a + 1, b + 1, 1)
    mixed, _ = _incomplete_betas(x, 2 * a + 2, 2 * b + 2, s)
    paired, _ = _incomplete_betas(x, 2 * a + 2, 2 * b + 3, 2 * s)
    values = [first, *(slope * mpfr(x) ** (j - 1) for j in range(1, s)), mpfr(-1)]
    slopes = [slope, *(values[j] * (a + j - (a + b + j + 1) * x) for j in range(1, s)), mpfr(0)]

    def entry(i: int, j: int) -> mpfr:
        if j == s:
            return values[i]
        return (j - i) * paired[i + j - 2] if i else first * values[j] - 2 * mixed[j - 1]

    order = range(s + s % 2)
    matrix = [[entry(i, j) if i < j else mpfr(0) for j in order] for i in order]
    change = [[values[i] * slopes[j] - values[j] * slopes[i] for j in order] for i in order]
    leading = math.prod(-(a + b + j + 1) for j in range(1, s))
    return matrix, change, lambda entries: _pfaffian(entries) / leading


def _incomplete_betas(x: mpq, a: mpq, b: mpq, length: int) -> tuple[list[mpfr], list[mpfr]]:
    """B(x; a + n, b) for n below `length`, and their derivatives x^(a + n) (1 − x)^b in log t."""
    slopes = [power(x, a) * power(1 - x, b)]
    while len(slopes) < length:
        slopes.append(slopes[-1] * x)
    top = a + length - 1
    if x <= 0.5 or x * (top + b + 2) <= top + 1:
        integrals = [slopes[-1] * _beta_series(x, top, b)]
    else:
        integrals = [gamma_ratio([top, b], [top + b]) - slopes[-1] * _beta_series(1 - x, b, top)]
    # The recurrence is stable downwards, where it adds positive terms.
    for n in range(length - 2, -1, -1):
        integrals.append((slopes[n] + (a + n + b) * integrals[-1]) / (a + n))
    return integrals[::-1], slopes


def _beta_series(x: mpq, a: mpq, b: mpq) -> mpfr:
    """B(x; a, b) / (x^a (1 − x)^b), as a sum of positive terms."""
    bits, point = gmpy2.get_context().precision, mpfr(x)
    total = term = 1 / mpfr(a)
    for n in count():
        term *= point * ((a + b + n) / (a + 1 + n))
        total += term
        if gmpy2.mul_2exp(term, bits) < total:
            break
    return total


def _determinant(matrix: Matrix) -> mpfr:
    """The determinant of a positive definite matrix, from its upper triangle."""
    rows, product = [row[i:] for i, row in enumerate(matrix)], mpfr(1)
    while rows:
        top, *rows = rows
        product *= top[0]
        for i, row in enumerate(rows, 1):
            factor = top[i] / top[0]
            row[:] = [entry - factor * above for entry, above in zip(row, top[i:], strict=True)]
    return product


def _pfaffian(matrix: Matrix) -> mpfr:
    """The Pfaffian of a skew-symmetric matrix, from its upper triangle.

    No pivot vanishes: each leading block is the integral of a density of fewer roots.
    """
    rows, product = [row[i + 1 :] for i, row in enumerate(matrix)], mpfr(1)
    while rows:
        (pivot, *first), second, *rows = rows
        product *= pivot
        for i, row in enumerate(rows):
            u, v = first[i] / pivot, second[i] / pivot
            row[:] = [
                entry - u * y + v * x
                for entry, x, y in zip(row, first[i + 1 :], second[i + 1 :], strict=True)
            ]
    return product
