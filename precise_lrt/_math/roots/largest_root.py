"""The distribution of Roy's largest root, as a determinant or a Pfaffian of Beta integrals.

See Chiani (2016), "Distribution of the largest root of a matrix for Roy's test in multivariate
analysis of variance". This works at the current precision, and the caller measures what is lost.
"""

import math
from collections.abc import Callable
from typing import Any

from gmpy2 import mpfr, mpq

from precise_lrt._math.numerics.contour import Tails
from precise_lrt._math.roots.arithmetic import FLOATS, Arithmetic
from precise_lrt._math.roots.ensemble import Ensemble

Matrix = list[list[Any]]


def roy_tails(
    ensemble: Ensemble, t: mpq, with_density: bool = True, arithmetic: Arithmetic = FLOATS
) -> Tails:
    """The tails and the density of the largest eigenvalue θ/(1 − θ), at t > 0."""
    x = t / (1 + t)
    build = _complex_case if ensemble.e == 1 else _real_case
    matrix, change, reduce = build(ensemble, x, arithmetic)
    scale = math.factorial(ensemble.s) / ensemble.selberg_integral(arithmetic)
    cdf = scale * reduce(matrix)
    if not with_density:
        return Tails(cdf, 1 - cdf, mpfr("nan"))
    # The derivative of the matrix has rank 1 (or 2, if it is skew), so the determinant (or
    # Pfaffian) is linear along it, and a finite difference is exact.
    moved = [
        [entry + step for entry, step in zip(*rows, strict=True)]
        for rows in zip(matrix, change, strict=True)
    ]
    return Tails(cdf, 1 - cdf, (scale * reduce(moved) - cdf) / arithmetic.number(t))


def _complex_case(
    ensemble: Ensemble, x: mpq, arithmetic: Arithmetic
) -> tuple[Matrix, Matrix, Callable[[Matrix], mpfr]]:
    """The Hankel matrix, its derivative in log t, and the function that reduces it to a number."""
    s, a, b, _ = ensemble
    integrals, slopes = _incomplete_betas(arithmetic, x, a + 1, b + 1, 2 * s - 1)
    return (
        [integrals[i : i + s] for i in range(s)],
        [slopes[i : i + s] for i in range(s)],
        _determinant,
    )


def _real_case(
    ensemble: Ensemble, x: mpq, arithmetic: Arithmetic
) -> tuple[Matrix, Matrix, Callable[[Matrix], mpfr]]:
    """Like `_complex_case`, by de Bruijn's formula: entry (i, j) is ∫ Ψ_i Ψ_j′ − Ψ_j Ψ_i′.

    Ψ_0 is the incomplete Beta function, and the other Ψ_j = θ^(a + j) (1 − θ)^(b + 1) are chosen so
    that each entry is one Beta integral. An odd order is made even with the constant Ψ_s = −1.
    """
    s, a, b, _ = ensemble
    (first,), (slope,) = _incomplete_betas(arithmetic, x, a + 1, b + 1, 1)
    mixed, _ = _incomplete_betas(arithmetic, x, 2 * a + 2, 2 * b + 2, s)
    paired, _ = _incomplete_betas(arithmetic, x, 2 * a + 2, 2 * b + 3, 2 * s)
    number = arithmetic.number
    values = [first, *(slope * number(x) ** (j - 1) for j in range(1, s)), number(-1)]
    rates = [number(a + j - (a + b + j + 1) * x) for j in range(s)]
    slopes = [slope, *(values[j] * rates[j] for j in range(1, s)), number(0)]

    def entry(i: int, j: int) -> mpfr:
        if j == s:
            return values[i]
        return (j - i) * paired[i + j - 2] if i else first * values[j] - 2 * mixed[j - 1]

    order = range(s + s % 2)
    matrix = [[entry(i, j) if i < j else number(0) for j in order] for i in order]
    change = [[values[i] * slopes[j] - values[j] * slopes[i] for j in order] for i in order]
    leading = math.prod(-(a + b + j + 1) for j in range(1, s))
    return matrix, change, lambda entries: _pfaffian(entries) / number(leading)


def _incomplete_betas(
    arithmetic: Arithmetic, x: mpq, a: mpq, b: mpq, length: int
) -> tuple[list[Any], list[Any]]:
    """B(x; a + n, b) for n below `length`, and their derivatives x^(a + n) (1 − x)^b in log t."""
    number = arithmetic.number
    slopes = [arithmetic.power(x, a) * arithmetic.power(1 - x, b)]
    while len(slopes) < length:
        slopes.append(slopes[-1] * number(x))
    top = a + length - 1
    if x <= 0.5 or x * (top + b + 2) <= top + 1:
        integrals = [_beta_series(arithmetic, x, top, b, slopes[-1], 0)]
    else:
        whole = arithmetic.gamma_ratio([top, b], [top + b])
        integrals = [_beta_series(arithmetic, 1 - x, b, top, -slopes[-1], whole)]
    # The recurrence is stable downwards, where it adds positive terms.
    for n in range(length - 2, -1, -1):
        integrals.append((slopes[n] + number(a + n + b) * integrals[-1]) / number(a + n))
    return integrals[::-1], slopes


def _beta_series(arithmetic: Arithmetic, x: mpq, a: mpq, b: mpq, factor: Any, total: Any) -> Any:
    """total + factor · B(x; a, b) / (x^a (1 − x)^b). The ratio of terms moves steadily to x."""
    point, above, below = map(arithmetic.number, (x, a + b, a))
    term, tolerance = factor / below, arithmetic.number(mpq(1, 2**arithmetic.bits))
    n, one = -1, arithmetic.number(1)
    while True:
        total += term
        n, below = n + 1, below + one
        term *= point * above / below
        above += one
        if not n % 8 and not abs(term) > abs(total) * tolerance:
            ratio = x * max(1, (a + b + n) / (a + n + 1))
            if ratio < 1:
                return arithmetic.with_remainder(total, abs(term) / arithmetic.number(1 - ratio))


def _determinant(matrix: Matrix) -> Any:
    """The determinant of a positive definite matrix, from its upper triangle."""
    rows, product = [row[i:] for i, row in enumerate(matrix)], 1
    while rows:
        top, *rows = rows
        product *= top[0]
        for i, row in enumerate(rows, 1):
            factor = top[i] / top[0]
            row[:] = [entry - factor * above for entry, above in zip(row, top[i:], strict=True)]
    return product


def _pfaffian(matrix: Matrix) -> Any:
    """The Pfaffian of a skew-symmetric matrix, from its upper triangle.

    No pivot vanishes: each leading block is the integral of a density of fewer roots.
    """
    rows, product = [row[i + 1 :] for i, row in enumerate(matrix)], 1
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
