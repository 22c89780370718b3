"""The factorisation LDL′ of an exact symmetric matrix A, with a bound on its rounding error.

At the unit roundoff u, the computed factors are the exact ones of a matrix whose entries differ
from A's by at most 2(n + 3)u·√(a_ii a_jj) (Higham, "Accuracy and Stability of Numerical
Algorithms", Theorem 10.3). Scale A to a unit diagonal, and let K bound the norm of (LDL′)⁻¹. Then

    (1 − η) LDL′ ≤ A ≤ (1 + η) LDL′,    η = 2n(n + 3)Ku,

in the order of quadratic forms. Every statistic takes its error bound from this. Two precisions
that agree would prove nothing: both can round away the same part of A.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt._common.numbers.precision import size_bits, working
from precise_lrt._errors import DataError
from precise_lrt._math.algebra.matrices import Matrix, dot

# A pivot that is 0 modulo this prime is taken to be 0, with a chance of 1e-38 of being wrong. That
# can cause an error message, but never a wrong digit.
_PRIME = gmpy2.next_prime(3**80)
# A first guess at the bits lost. It affects only the speed: if it is too low, a second run follows.
_USUAL_LOSS = 64


class NotDefiniteError(DataError):
    """These rows depend on those before them, if `is_singular`, or else give a negative minor."""

    def __init__(self, rows: list[int], is_singular: bool) -> None:
        super().__init__("a matrix is not positive definite")
        self.rows, self.is_singular = rows, is_singular


class Factors(NamedTuple):
    """LDL′, up to and including the first pivot that is not positive."""

    lower: list[list[Any]]
    pivots: list[Any]

    def forward(self, vector: Sequence[Any]) -> list[Any]:
        """L⁻¹ times a vector. The first entries of the vector give the first of the result."""
        solved: list[Any] = []
        for entry, row in zip(vector, self.lower, strict=False):
            solved.append(entry - dot(solved, row))
        return solved

    def extended(self, row: Sequence[Any]) -> "Factors":
        """The factors with one more row, which is given up to its diagonal."""
        solved = self.forward(row)
        lower = [entry / pivot for entry, pivot in zip(solved, self.pivots, strict=True)]
        return Factors([*self.lower, lower], [*self.pivots, row[-1] - dot(solved, lower)])

    def weights(self, row: int) -> list[Any]:
        """A row of L⁻¹: the weights that give this column's residual on the columns before it."""
        found: list[Any] = [0] * row + [1]
        for j in reversed(range(row)):
            found[j] = -sum(found[i] * self.lower[i][j] for i in range(j + 1, row + 1))
        return found


def factorise(matrix: Matrix, number: Callable[[mpq], Any]) -> Factors:
    """Factorise in the type `number`: exactly with mpq, or at the current precision with mpfr."""
    factors = Factors([], [])
    for i, row in enumerate(matrix):
        factors = factors.extended(list(map(number, row[: i + 1])))
        if factors.pivots[-1] <= 0:
            break
    return factors


def bounded_factors(matrix: Matrix, bits: int, power: int = 1) -> Factors:
    """Factors for which (η/u)^power · u ≤ 2^−bits. Their precision is that of their pivots.

    Raises `NotDefiniteError` unless the matrix is positive definite.
    """
    precision, is_regular = bits + power * _USUAL_LOSS, False
    while True:
        with working(precision):
            factors = factorise(matrix, mpfr)
        last = len(factors.pivots) - 1
        lost = _lost_bits(matrix, factors) if factors.pivots[last] > 0 else precision
        if bits + power * lost <= precision:
            return factors
        if factors.pivots[last] < 0 and _quadratic_form(matrix, factors, precision) < 0:
            raise NotDefiniteError([last], is_singular=False)
        if lost >= precision and not is_regular:
            if zeros := _zero_pivots(matrix):
                raise NotDefiniteError(zeros, is_singular=True)
            is_regular = True
        precision = bits + power * lost + 8 if lost < precision else 2 * precision


def _lost_bits(matrix: Matrix, factors: Factors) -> int:
    """An upper bound on log2(η/u). The rows of L⁻¹ are bounded as if no terms cancelled."""
    order = len(matrix)
    with gmpy2.context(precision=32, round=gmpy2.RoundUp):
        sums: list[mpfr] = []
        for k, row in enumerate(factors.lower):
            sums.append(gmpy2.sqrt(matrix[k][k]) + dot(map(abs, row), sums))
        norm = sum(x * x / pivot for x, pivot in zip(sums, factors.pivots, strict=True))
        return size_bits(2 * order * (order + 3) * norm)


def _quadratic_form(matrix: Matrix, factors: Factors, precision: int) -> mpq:
    """w′Aw exactly, for the weights of the last pivot. If it is negative, A is indefinite."""
    with working(precision):
        weights = list(map(mpq, factors.weights(len(factors.pivots) - 1)))
    return dot(weights, (dot(weights, row) for row in matrix))


def _zero_pivots(matrix: Matrix) -> list[int]:
    """The rows that depend on those before them. Rational arithmetic could take minutes."""
    kept: dict[int, tuple[list[Any], Any]] = {}  # Each row of L, and the inverse of its pivot.
    for i, row in enumerate(matrix):
        solved: list[Any] = []
        for j, (lower, _) in kept.items():
            solved.append((_residue(row[j]) - dot(solved, lower)) % _PRIME)
        own = [x * inverse % _PRIME for x, (_, inverse) in zip(solved, kept.values(), strict=True)]
        if pivot := (_residue(row[i]) - dot(solved, own)) % _PRIME:
            kept[i] = own, gmpy2.invert(pivot, _PRIME)
    return [i for i in range(len(matrix)) if i not in kept]


def _residue(entry: mpq) -> Any:
    return entry.numerator * gmpy2.powmod(entry.denominator, -1, _PRIME)
