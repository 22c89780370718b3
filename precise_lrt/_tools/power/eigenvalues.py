"""Computing the eigenvalues that a power depends on, from exact matrices."""

from gmpy2 import mpq

from precise_lrt._common import limits
from precise_lrt._errors import ParameterError
from precise_lrt._inference.samples.eigenvalues import largest_eigenvalues, scale_bits
from precise_lrt._inference.samples.matrices import Matrix, identity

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
    values = _eigenvalues(identity(len(cov)), cov, len(cov) // width, bits, width)
    if values[-1] < values[0] / 2**_SIZE_BITS:
        raise ParameterError("cov is nearly singular: its eigenvalues are too unequal")
    return values


def noncentralities_of(
    cov: Matrix, hypothesis: Matrix, rank: int, bits: int, width: int
) -> list[mpq]:
    """The nonzero eigenvalues of cov⁻¹ · hypothesis, of which there are at most `rank`.

    Omitting one of size ε moves no probability by more than ε.
    """
    if not any(map(any, hypothesis)):
        return [mpq(0)]
    values = _eigenvalues(cov, hypothesis, min(rank, len(cov) // width), bits, width)
    return [value for value in values if value > values[0] / 2 ** (bits + _SIZE_BITS)]


def _eigenvalues(cov: Matrix, other: Matrix, count: int, bits: int, width: int) -> list[mpq]:
    """The largest eigenvalues of cov⁻¹ · other. Any two that differ negligibly are made equal."""
    refuse_too_many_eigenvalues(count)
    bits += _SENSITIVITY_BITS
    values = largest_eigenvalues(cov, other, count * width, bits + 8 - scale_bits(cov, other))
    merged: list[mpq] = []
    for value in values[::width]:
        merged.append(merged[-1] if merged and merged[-1] - value < values[0] / 2**bits else value)
    return merged
