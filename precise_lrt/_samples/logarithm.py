"""W = −log Λ, from Λ as a product of powers of determinants and rationals."""

from collections.abc import Iterator, Sequence

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt import _limits
from precise_lrt._errors import DataError, PrecisionError
from precise_lrt._numerics.precision import fsum, size_bits, working
from precise_lrt._samples.determinant import Determinant
from precise_lrt._samples.unity import is_one

#: Λ = Π base^exponent. Determinants come first, so that they report degenerate data.
Term = tuple[Determinant | mpq, mpq]

# Below 2^−this, W is under the least supported value.
_ZERO_BITS = 7 * _limits.MAX_W_EXPONENT // 2
_EXACT_CHECK_BITS = 512


def rounding_warning(terms: Sequence[Term]) -> str | None:
    """After `minus_log`: which column is collinear with others but for its rounding, if any."""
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
                * (base.log(bits + extra) if isinstance(base, Determinant) else gmpy2.log(base))
                for base, exponent in terms
            )
            if size_bits(w) > size + 32:
                size = size_bits(w)
                continue
            if w and size_bits(1 / w) + 16 < extra:
                if w < 0:
                    raise DataError("Λ exceeds 1: a matrix given is not positive semidefinite")
                return w
        if extra == _EXACT_CHECK_BITS and is_one(_exact_factors(terms)):
            with working(bits):
                return mpfr(0)
        if extra > _ZERO_BITS:
            raise PrecisionError(f"W is not 0, but below the limit of 1e-{_limits.MAX_W_EXPONENT}")
        extra = min(8 * extra, _ZERO_BITS + 1)


def _exact_factors(terms: Sequence[Term]) -> Iterator[tuple[mpq, mpq]]:
    for base, exponent in terms:
        yield (base.exact() if isinstance(base, Determinant) else mpq(base)), exponent
