"""The upper tail of the F distribution, for any degrees of freedom."""

import gmpy2
import mpmath
from gmpy2 import mpfr, mpq

from precise_lrt._common.numbers.arguments import Number, UnitValue
from precise_lrt._common.numbers.precision import result_bits, working
from precise_lrt._math.distributions.base import quantile_of
from precise_lrt._math.distributions.oracle import KernelDistribution
from precise_lrt._math.numerics.kernel import beta_kernel

# Guard bits for the sensitivity of a tail to its argument.
_GUARD = 192


def _log_beta(df1: mpq, df2: mpq, dps: int) -> KernelDistribution:
    """The distribution of log(1 + df1·F/df2): df2/(df2 + df1·F) is Beta(df2/2, df1/2)."""
    return KernelDistribution(beta_kernel(df2 / 2, df1 / 2), dps)


def f_tail(f: mpq, df1: mpq, df2: mpq, dps: int) -> mpmath.mpf:
    """P(F > f)."""
    with working(result_bits(dps) + _GUARD):
        w = mpq(gmpy2.log1p(f * df1 / df2))
    return _log_beta(df1, df2, dps).sf(w)


def f_quantile(alpha: Number, df1: mpq, df2: mpq, dps: int) -> mpfr:
    """The f with P(F > f) = alpha."""
    bits = result_bits(dps) + 32
    w = quantile_of(_log_beta(df1, df2, dps), UnitValue(alpha, "alpha"), True, bits)
    with working(bits):
        return gmpy2.expm1(w) * df2 / df1
