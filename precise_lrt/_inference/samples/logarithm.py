"""W = −log Λ, from Λ as a product of powers of determinants and rationals."""

from collections.abc import Sequence

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt._common import limits
from precise_lrt._common.numbers.precision import fsum, size_bits, working
from precise_lrt._errors import DataError, PrecisionError
from precise_lrt._inference.samples.determinant import Determinant, ExponentialOfTrace
from precise_lrt._inference.samples.unity import is_one

#: Λ = Π base^exponent. Determinants come first, so that they report degenerate data.
Term = tuple[Determinant | ExponentialOfTrace | mpq, mpq]

# A W below 2^−_ZERO_BITS is under the smallest supported value.
_ZERO_BITS = 7 * limits.MAX_W_EXPONENT // 2
_EXACT_CHECK_BITS = 512
_COMPUTED = (Determinant, ExponentialOfTrace)


def rounding_warning(terms: Sequence[Term]) -> str | None:
    """A warning if any column is collinear up to rounding. Call `minus_log` first."""
    warnings = (base.rounding_warning() for base, _ in terms if isinstance(base, Determinant))
    return next(filter(None, warnings), None)


def minus_log(terms: Sequence[Term], bits: int) -> mpfr:
    """W, to `bits` bits both relatively and absolutely. The logarithms cancel as Λ nears 1."""
    extra = 64
    size = 0
    while True:
        with working(bits + extra + size + 64):
            w = -fsum(
                exponent
                * (base.log(bits + extra) if isinstance(base, _COMPUTED) else gmpy2.log(base))
                for base, exponent in terms
            )
            if size_bits(w) > size + 32:
                size = size_bits(w)
                continue
            if w and size_bits(1 / w) + 16 < extra:
                if w < 0:
                    raise DataError("Λ exceeds 1: a matrix given is not positive semidefinite")
                return w
        if extra == _EXACT_CHECK_BITS and _is_one(terms):
            with working(bits):
                return mpfr(0)
        if extra > _ZERO_BITS:
            raise PrecisionError(f"W is not 0, but below the limit of 1e-{limits.MAX_W_EXPONENT}")
        extra = min(8 * extra, _ZERO_BITS + 1)


def _is_one(terms: Sequence[Term]) -> bool:
    exact = [(b.exact() if isinstance(b, _COMPUTED) else mpq(b), power) for b, power in terms]
    return all(base is not None for base, _ in exact) and is_one(exact)
