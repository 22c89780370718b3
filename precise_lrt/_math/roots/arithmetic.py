"""The operations that the formulas for the roots need, so that they also run in ball arithmetic."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import gmpy2
from gmpy2 import mpc, mpfr, mpq

from precise_lrt._common.numbers.precision import fsum, size_bits, working


class Arithmetic:
    """Floating point at the current precision. The proofs have a subclass for balls."""

    #: Whether a remainder must be bounded. In floating point it is enough that two runs agree.
    is_rigorous = False

    @property
    def bits(self) -> int:
        return int(gmpy2.get_context().precision)

    @property
    def pi(self) -> Any:
        return gmpy2.const_pi()

    def working(self, bits: int) -> Any:
        """A context manager that sets the precision."""
        return working(bits)

    def exp(self, value: Any) -> Any:
        return gmpy2.exp(value)

    def log(self, value: Any) -> Any:
        return gmpy2.log(value)

    def number(self, real: Any, imaginary: Any = 0) -> Any:
        """A rational point of the complex plane."""
        return mpc(mpfr(real), mpfr(imaginary)) if imaginary else mpfr(real)

    def power(self, base: mpq, exponent: mpq) -> Any:
        """base^exponent, accurate to the current precision however large the exponent is."""
        with working(self.bits + size_bits(exponent) + 16):
            value = mpfr(base) ** mpfr(exponent)
        return +value

    def phase(self, half_turns: mpq) -> Any:
        """exp(iπ · half_turns)."""
        return gmpy2.exp(mpc(0, gmpy2.const_pi() * (half_turns % 2)))

    def gamma_ratio(self, above: Sequence[mpq], below: Sequence[mpq]) -> Any:
        """Π Γ(above) / Π Γ(below), for positive arguments."""
        return _gamma_ratio(tuple(above), tuple(below), self.bits)

    def with_remainder(self, value: Any, bound: Any) -> Any:
        """A partial sum, whose remainder is at most `bound`. That is below the rounding error."""
        return value


FLOATS = Arithmetic()


@lru_cache(maxsize=256)
def _gamma_ratio(above: tuple[mpq, ...], below: tuple[mpq, ...], bits: int) -> mpfr:
    with working(bits + size_bits(max([*above, *below], default=1)) + 16):
        logs = {x: gmpy2.lngamma(mpfr(x)) for x in {*above, *below}}
        ratio = gmpy2.exp(fsum([*(logs[x] for x in above), *(-logs[x] for x in below)]))
    return +ratio
