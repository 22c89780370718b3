"""Computing the eigenvalues that a power depends on, from exact matrices."""

from collections.abc import Callable

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt._common import limits
from precise_lrt._common.numbers.precision import converged, from_mpf, mpmath_context, to_mpf
from precise_lrt._errors import ParameterError
from precise_lrt._inference.samples.matrices import Matrix

# A power moves by less than 2^64 times the relative error of the eigenvalues.
_SENSITIVITY_BITS = 64
# The bits in the largest noncentrality within the limits, times the number of eigenvalues.
_SIZE_BITS = 26


def refuse_too_many_eigenvalues(count: int) -> None:
    if count > limits.MAX_EIGENVALUES:
        raise ParameterError(
            f"at most {limits.MAX_EIGENVALUES} eigenvalues are computed from matrices; give "
            "the eigenvalues themselves"
        )


def variances_of(cov: Matrix, bits: int, width: int) -> list[mpq]:
    values = _eigenvalues(lambda: cov, bits + _SENSITIVITY_BITS, width)
    if values[-1] < values[0] / 2**_SIZE_BITS:
        raise ParameterError("cov is nearly singular: its eigenvalues are too unequal")
    return values


def noncentralities_of(matrix: Callable[[], Matrix], bits: int, width: int) -> list[mpq]:
    """The nonzero eigenvalues. Omitting one of size ε moves no probability by more than ε."""
    values = _eigenvalues(matrix, bits + _SENSITIVITY_BITS, width)
    return [value for value in values if value > values[0] / 2 ** (bits + _SIZE_BITS)]


def _eigenvalues(matrix: Callable[[], Matrix], bits: int, width: int) -> list[mpq]:
    """The eigenvalues in decreasing order, each accurate to 2^−bits of the largest.

    Any two that differ by less than that are made equal.
    """

    def compute() -> list[mpfr]:
        rows, precision = matrix(), gmpy2.get_context().precision
        with mpmath_context(precision) as ctx:
            entries = [[ctx.mpf(to_mpf(x, precision)) for x in row] for row in rows]
            found = ctx.eigsy(ctx.matrix(entries), eigvals_only=True)
        values = sorted((from_mpf(x).plain() for x in found), reverse=True)
        return [values[0], *(values[0] + value for value in values)]

    largest, *shifted = map(mpq, converged(compute, bits + 8, 32, 32_768, survives_failure=True))
    merged: list[mpq] = []
    for value in (x - largest for x in shifted[::width]):
        merged.append(merged[-1] if merged and merged[-1] - value < largest / 2**bits else value)
    return merged
