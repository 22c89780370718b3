"""The bases of Λ that are not plain rationals: determinants, and the exponential of a trace."""

import math
from collections.abc import Sequence
from functools import partial

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt._common.numbers.precision import working
from precise_lrt._errors import DataError
from precise_lrt._inference.input.cells.acceleration import is_worthwhile_for_order
from precise_lrt._inference.samples.cholesky import (
    Factors,
    NotDefiniteError,
    bounded_factors,
    factorise,
)
from precise_lrt._inference.samples.collinearity import RoundingCheck
from precise_lrt._inference.samples.eigenvalues import exact_trace_of_quotient, trace_of_quotient
from precise_lrt._inference.samples.matrices import Matrix

# The logarithm of any number that MPFR holds is below 2^30.
_LOG_SIZE_BITS = 32


def log_of_product(factors: Sequence[mpq | mpfr], bits: int) -> mpq:
    """The logarithm of a product of positive numbers, with an error of at most 2^−bits."""
    with working(bits + _LOG_SIZE_BITS):
        return mpq(gmpy2.log(math.prod(map(mpfr, factors))))


class Determinant:
    """The determinant of a positive definite matrix.

    For any other matrix it raises `DataError`, which names the column that is at fault.
    """

    def __init__(
        self,
        matrix: Matrix,
        names: Sequence[str],
        where: str = "",
        check: RoundingCheck | None = None,
    ) -> None:
        self._matrix, self._names, self._where, self._check = matrix, names, where, check
        self._factors = Factors([], [])

    def log(self, bits: int) -> mpq:
        """The logarithm, with an error of at most 2^−bits."""
        for k, row in enumerate(self._matrix):
            if not any(row):
                raise DataError(f"{self._name(k)} is constant{self._where}")
        if (found := self._log_by_blas(bits + 2)) is not None:
            return mpq(found)
        try:
            # The logarithm of each of the n pivots is off by less than 2η.
            self._factors = bounded_factors(self._matrix, bits + len(self._matrix).bit_length() + 2)
        except NotDefiniteError as error:
            name = self._name(error.row)
            raise DataError(
                f"{name} is collinear with those before it{self._where}"
                if error.is_singular
                else f"the matrix{self._where} is not positive definite, from {name} on"
            ) from None
        return log_of_product(self._factors.pivots, bits + 1)

    def _log_by_blas(self, bits: int) -> mpfr | None:
        """The fast path for a large, well-conditioned matrix. Returns None if it does not apply."""
        if not is_worthwhile_for_order(len(self._matrix), bits):
            return None
        from precise_lrt._inference.samples.large_determinant import log_determinant

        if (found := log_determinant(self._matrix, bits)) is None:
            return None
        roots = found.cholesky.diagonal()
        self._factors = Factors((found.cholesky / roots).tolist(), list(map(mpq, roots**2)))
        return found.log

    def exact(self) -> mpq:
        return math.prod(factorise(self._matrix, mpq).pivots)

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


class ExponentialOfTrace:
    """exp(tr(S⁻¹A) − order), for a positive definite S. It is rational only where it is 1."""

    def __init__(self, matrix: Matrix, other: Matrix) -> None:
        self._matrix, self._other = matrix, other

    def log(self, bits: int) -> mpq:
        """The logarithm, with an error of at most 2^−bits."""
        return trace_of_quotient(self._matrix, self._other, bits) - len(self._matrix)

    def exact(self) -> mpq | None:
        trace = exact_trace_of_quotient(self._matrix, self._other)
        return mpq(1) if trace == len(self._matrix) else None
