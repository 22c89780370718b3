"""What the approximations of Λ^(1/b) by Beta laws share: b, the moments and the Beta kernel."""

from collections.abc import Iterator
from fractions import Fraction

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt._common import limits
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._common.numbers.precision import UNIT, working
from precise_lrt._math.approximations.box import box_coefficient, box_rate
from precise_lrt._math.distributions.base import Distribution
from precise_lrt._math.exact import exact
from precise_lrt._math.laws.law import Law, kernel_of
from precise_lrt._math.numerics.kernel import beta_kernel
from precise_lrt._math.numerics.transform import transform_value

# Two Gamma products with rational parameters are taken to be equal if six cumulants agree to this
# many bits.
_IDENTITY_BITS = 512


def root_moments(law: Law, b: mpq, count: int) -> list[mpfr]:
    """E[Λ^(k/b)] for k = 1 … count, at the current precision."""
    precision = gmpy2.get_context().precision
    return [
        transform_value(kernel_of(law), UNIT * (k / b), precision).plain().real
        for k in range(1, count + 1)
    ]


def exact_if_beta(law: Law, b: mpq, dps: int) -> Distribution | None:
    """The exact distribution if Λ^(1/b) is itself Beta, since nothing can be fitted then."""
    beta = beta_kernel(kernel_of(law).first_rate * b, kernel_of(law).decay, b)
    with working(_IDENTITY_BITS + kernel_of(law).guard_bits(kernel_of(law).first_rate)):
        pairs = zip(kernel_of(law).cumulants(6), beta.cumulants(6), strict=True)
        if any(abs(own / other - 1) > gmpy2.exp2(64 - _IDENTITY_BITS) for own, other in pairs):
            return None
    result = exact(law, dps)
    result.notes = (f"Λ^(1/b) with b = {b} has exactly a Beta distribution, so nothing is fitted.",)
    return result


def roots_to_try(law: Law, b: Number | None) -> Iterator[mpq]:
    """The given b, or else decreasing values that start from the b of Rao's F approximation.

    With Rao's b, Λ^(1/b) has a Beta law to order n^−2.
    """
    if b is not None:
        yield mpq(arguments.positive(b, "b", limits.MAX_POWER))
        return
    with working(53):
        root = float(gmpy2.sqrt(rao_root_squared(law)))
    for k in range(40):
        yield mpq(Fraction(f"{root * 0.95**k:.3g}"))


def rao_root_squared(law: Law) -> mpq:
    """Rao's b²: the value at which a Beta law for Λ^(1/b) has the same ω_2 in Box's expansion."""
    half = kernel_of(law).decay
    coefficient = box_coefficient(law, 2, box_rate(law))
    square = half * (half * half - 1) / (24 * coefficient) if coefficient else 0
    return square if square > 0 else mpq(law.exponent) ** 2
