"""Determinants and traces of exact matrices, as logarithms with a bounded error."""

import math
import sys
from collections.abc import Sequence

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt._common.acceleration import has_numpy, quiet_underflow
from precise_lrt._common.numbers.precision import working
from precise_lrt._math.algebra.cholesky import (
    Factors,
    bounded_factors,
)
from precise_lrt._math.algebra.eigenvalues import exact_trace_of_quotient, trace_of_quotient
from precise_lrt._math.algebra.matrices import Matrix

# The logarithm of any number that MPFR holds is below 2^30.
_LOG_SIZE_BITS = 32


def log_of_product(factors: Sequence[mpq | mpfr], bits: int) -> mpq:
    """The logarithm of a product of positive numbers, with an error of at most 2^−bits."""
    with working(bits + _LOG_SIZE_BITS):
        return mpq(gmpy2.log(math.prod(map(mpfr, factors))))


def is_worthwhile_for_order(order: int, bits: int) -> bool:
    """Whether to use NumPy for a determinant. Its cost grows fast with the precision."""
    least = 32 if sys.modules.get("numpy") else 128
    return order >= max(least, bits // 16) and order**2 * bits < 1 << 29 and has_numpy()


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


def log_determinant(matrix: Matrix, bits: int) -> tuple[mpq, Factors]:
    """The logarithm, with an error of at most 2^−bits, and factors for a look at the pivots.

    It raises `NotDefiniteError` unless the matrix is positive definite.
    """
    if is_worthwhile_for_order(len(matrix), bits + 2) and (found := _by_blas(matrix, bits + 2)):
        return found
    # The logarithm of each of the n pivots is off by less than 2η.
    factors = bounded_factors(matrix, bits + len(matrix).bit_length() + 2)
    return log_of_product(factors.pivots, bits + 1), factors


def _by_blas(matrix: Matrix, bits: int) -> tuple[mpq, Factors] | None:
    """The fast way for a large matrix, if it is well conditioned."""
    from precise_lrt._math.algebra import large_determinant

    with quiet_underflow():
        if (found := large_determinant.log_determinant(matrix, bits)) is None:
            return None
        roots = found.cholesky.diagonal()
        return mpq(found.log), Factors((found.cholesky / roots).tolist(), list(map(mpq, roots**2)))
