"""Determinants and linear solves for exact symmetric matrices, by LDL′ factorisation."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt._common.numbers.precision import converged, fsum, size_bits, working
from precise_lrt._errors import DataError, PrecisionError
from precise_lrt._inference.input.cells.acceleration import is_worthwhile_for_order
from precise_lrt._inference.samples.collinearity import RoundingCheck
from precise_lrt._inference.samples.matrices import Matrix, dot

# A pivot that is 0 modulo this prime is taken to be 0, with a chance of 1e-38 of being wrong. That
# can cause an error message, but never a wrong digit.
_PRIME = gmpy2.next_prime(3**80)
_GUARD = 64


class _Factors(NamedTuple):
    """LDL′, up to and including the first pivot that is not positive."""

    lower: list[list[Any]]
    pivots: list[Any]

    def forward(self, vector: Sequence[Any]) -> list[Any]:
        """L⁻¹ times a vector."""
        solved: list[Any] = []
        for entry, row in zip(vector, self.lower, strict=True):
            solved.append(entry - dot(solved, row))
        return solved

    def weights(self, row: int) -> list[Any]:
        """A row of L⁻¹: the weights that give this column's residual on the columns before it."""
        found: list[Any] = [0] * row + [1]
        for j in reversed(range(row)):
            found[j] = -sum(found[i] * self.lower[i][j] for i in range(j + 1, row + 1))
        return found


def _factorise(matrix: Matrix, number: Callable[[mpq], Any], floor: Any = 0) -> _Factors:
    """Factorise in the type `number`. Stop at a pivot of at most `floor` times its diagonal."""
    lower: list[list[Any]] = []
    pivots: list[Any] = []
    for i, row in enumerate(matrix):
        solved: list[Any] = []
        for j in range(i):
            solved.append(number(row[j]) - dot(solved, lower[j]))
        lower.append([entry / pivot for entry, pivot in zip(solved, pivots, strict=True)])
        pivots.append(number(row[i]) - dot(solved, lower[i]))
        if pivots[-1] <= floor * abs(row[i]):
            break
    return _Factors(lower, pivots)


def _positive_factors(matrix: Matrix, number: Callable[[mpq], Any]) -> _Factors:
    """Factorise a matrix that is known to be positive definite."""
    factors = _factorise(matrix, number)
    if len(factors.pivots) < len(matrix) or factors.pivots[-1] <= 0:
        raise PrecisionError("a pivot was lost to cancellation")
    return factors


def _first_zero_pivot(matrix: Matrix) -> int | None:
    """Find an exactly zero pivot by modular arithmetic. Rational arithmetic could take minutes."""
    lower: list[list[Any]] = []
    inverses: list[Any] = []
    for i, row in enumerate(matrix):
        solved: list[Any] = []
        for j, entry in enumerate(row[: i + 1]):
            if j == i:
                lower.append([a * b % _PRIME for a, b in zip(solved, inverses, strict=True)])
            residue = entry.numerator * gmpy2.powmod(entry.denominator, -1, _PRIME)
            solved.append((residue - dot(solved, lower[j])) % _PRIME)
        if not solved[-1]:
            return i
        inverses.append(gmpy2.invert(solved[-1], _PRIME))
    return None


class Determinant:
    """A determinant: in floating point if two precisions agree, and otherwise exactly.

    For a singular matrix it raises `DataError`, which names the column that is at fault.
    """

    def __init__(
        self,
        matrix: Matrix,
        names: Sequence[str],
        where: str = "",
        check: RoundingCheck | None = None,
    ) -> None:
        self._matrix, self._names, self._where, self._check = matrix, names, where, check
        self._factors = _Factors([], [])
        self._is_exact = self._is_regular = False

    def log(self, bits: int) -> mpfr:
        """The logarithm, to an absolute accuracy."""
        for k, row in enumerate(self._matrix):
            if not any(row):
                raise DataError(f"{self._name(k)} is constant{self._where}")
        if not self._is_exact and (found := self._log_by_blas(bits)) is not None:
            return found
        if not self._is_exact:
            try:
                converged(partial(self._rounded_pivots, bits), bits + 16, _GUARD, max_guard=128)
            except PrecisionError:
                self.exact()
        pivots = self._factors.pivots
        if pivots[-1] <= 0:
            name = self._name(len(pivots) - 1)
            raise DataError(f"the matrix{self._where} is not positive definite, from {name} on")
        with working(bits + 32):
            return fsum(gmpy2.log(pivot) for pivot in pivots)

    def _log_by_blas(self, bits: int) -> mpfr | None:
        """The fast path for a large, well-conditioned matrix. Returns None if it does not apply."""
        if not is_worthwhile_for_order(len(self._matrix), bits):
            return None
        from precise_lrt._inference.samples.large_determinant import log_determinant

        if (found := log_determinant(self._matrix, bits)) is None:
            return None
        roots = found.cholesky.diagonal()
        self._factors = _Factors((found.cholesky / roots).tolist(), list(map(mpq, roots**2)))
        return found.log

    def exact(self) -> mpq:
        if not self._is_exact:
            self._factors, self._is_exact = _factorise(self._matrix, mpq), True
        return math.prod(self._factors.pivots)

    def _rounded_pivots(self, bits: int) -> Sequence[mpfr]:
        floor = 0 if self._is_regular else mpq(1, 2 ** (bits // 2))
        self._factors = _factorise(self._matrix, mpfr, floor)
        last, pivot = len(self._factors.pivots) - 1, self._factors.pivots[-1]
        least = floor * abs(self._matrix[last][last])
        if not self._is_regular and pivot <= least:
            zero = _first_zero_pivot(self._matrix)
            if zero is not None and (zero <= last or pivot > -least):
                name = self._name(zero)
                raise DataError(f"{name} is collinear with those before it{self._where}")
            self._is_regular = True
            return self._rounded_pivots(bits)
        if not pivot:
            raise PrecisionError("a pivot was lost to cancellation")
        return self._factors.pivots

    def _name(self, row: int) -> str:
        return self._names[row * len(self._names) // len(self._matrix)]

    def rounding_warning(self) -> str | None:
        """A warning if a column is collinear up to rounding. Call `log` first."""
        with working(256):
            for k, pivot in enumerate(self._factors.pivots):
                weights = partial(self._factors.weights, k)
                if self._check and self._check.is_noise(k, pivot, self._matrix[k][k], weights):
                    kind = (
                        "constant"
                        if 2 * pivot > self._matrix[k][k]
                        else "collinear with those before it"
                    )
                    return (
                        f"{self._name(k)} is {kind}{self._where} up to rounding, so the p-value "
                        "measures that rounding; leave the column out"
                    )
        return None


def whitened(matrix: Matrix, vectors: Sequence[Sequence[Any]]) -> list[list[mpfr]]:
    """L⁻¹v for each vector, at the current precision, where LL′ is the positive definite matrix."""
    factors = _positive_factors(matrix, mpfr)
    roots = list(map(gmpy2.sqrt, factors.pivots))
    return [
        [entry / root for entry, root in zip(factors.forward(vector), roots, strict=True)]
        for vector in vectors
    ]


def solver(matrix: Matrix) -> Callable[[Sequence[Any]], list[mpfr]]:
    """A function from b to matrix⁻¹ · b at the current precision. Requires a definite matrix."""
    lower, pivots = factors = _positive_factors(matrix, mpfr)
    columns = [[row[j] for row in lower[:j:-1]] for j in range(len(lower))]

    def solve(vector: Sequence[Any]) -> list[mpfr]:
        forward = factors.forward(vector)
        backward: list[mpfr] = []
        for j in reversed(range(len(lower))):
            backward.append(forward[j] / pivots[j] - dot(backward, columns[j]))
        return backward[::-1]

    return solve


def trace_of_quotient(matrix: Matrix, other: Matrix, number: Callable[[mpq], Any]) -> Any:
    """tr(matrix⁻¹ · other), for a positive definite `matrix`."""
    factors = _positive_factors(matrix, number)
    other = [list(map(number, row)) for row in other]
    rows = map(factors.weights, range(len(other)))
    forms = (dot(w, [dot(w, row) for row in other[: len(w)]]) for w in rows)
    return sum(form / pivot for form, pivot in zip(forms, factors.pivots, strict=True))


class ExponentialOfTrace:
    """exp(tr(S⁻¹A) − order), for a positive definite S. It is rational only where it is 1."""

    def __init__(self, matrix: Matrix, other: Matrix) -> None:
        self._matrix, self._other = matrix, other

    def _trace(self, number: Callable[[mpq], Any]) -> Any:
        return trace_of_quotient(self._matrix, self._other, number)

    def log(self, bits: int) -> Any:
        """The logarithm, to an absolute accuracy."""
        try:
            size = size_bits(converged(lambda: [self._trace(mpfr)], 8, _GUARD, max_guard=128)[0])
            trace = converged(lambda: [self._trace(mpfr)], bits + size + 8, _GUARD, max_guard=128)[
                0
            ]
        except PrecisionError:
            trace = self._trace(mpq)
        return mpq(trace) - len(self._matrix)

    def exact(self) -> mpq | None:
        return mpq(1) if self._trace(mpq) == len(self._matrix) else None
