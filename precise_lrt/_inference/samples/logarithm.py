"""W = −log Λ, from Λ as a product of powers of determinants and rationals."""

from collections.abc import Iterator, Sequence

from gmpy2 import mpfr, mpq

from precise_lrt._common.numbers.precision import size_bits, working
from precise_lrt._errors import DataError
from precise_lrt._inference.samples.determinant import Determinant
from precise_lrt._math.algebra.determinant import ExponentialOfTrace, log_of_product
from precise_lrt._math.algebra.resolution import resolved
from precise_lrt._math.algebra.unity import is_one

#: Λ = Π base^exponent. Determinants come first, so that they report degenerate data.
Term = tuple[Determinant | ExponentialOfTrace | mpq, mpq]

_COMPUTED = (Determinant, ExponentialOfTrace)


def rounding_warnings(terms: Sequence[Term]) -> Iterator[str]:
    """Warnings that name every column that is collinear up to rounding. Call `minus_log` first."""
    named: set[str] = set()
    for determinant in (base for base, _ in terms if isinstance(base, Determinant)):
        for text, columns in determinant.rounding_warnings().items():
            if not columns <= named:
                named |= columns
                yield text


def minus_log(terms: Sequence[Term], bits: int) -> mpfr:
    """W, with an error of at most 2^−bits · min(W, 1). The logarithms cancel as Λ nears 1."""
    weight = size_bits(sum(abs(exponent) for _, exponent in terms))

    def approximate(accuracy: int) -> mpq:
        return -sum(exponent * _log(base, accuracy + weight) for base, exponent in terms)

    w = resolved("W", approximate, bits + 1, lambda: mpq(0) if _is_one(terms) else None)
    if w < 0:
        raise DataError("Λ exceeds 1: a matrix given is not positive semidefinite")
    with working(bits + size_bits(w) + 64):
        return mpfr(w)


def _log(base: Determinant | ExponentialOfTrace | mpq, bits: int) -> mpq:
    return base.log(bits) if isinstance(base, _COMPUTED) else log_of_product([base], bits)


def _is_one(terms: Sequence[Term]) -> bool:
    exact = [(b.exact() if isinstance(b, _COMPUTED) else mpq(b), power) for b, power in terms]
    return all(base is not None for base, _ in exact) and is_one(exact)
