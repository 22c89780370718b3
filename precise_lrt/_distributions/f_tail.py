"""The upper tail of the F distribution, for any degrees of freedom."""

from fractions import Fraction

import gmpy2
import mpmath
from gmpy2 import mpq

from precise_lrt._distributions.oracle import KernelDistribution
from precise_lrt._numerics.arguments import as_fraction
from precise_lrt._numerics.kernel import GammaFactor, GammaKernel
from precise_lrt._numerics.precision import result_bits, working

# Covers the sensitivity of any tail to its argument.
_GUARD = 192


class _LogBeta(KernelDistribution):
    name = "distribution of minus the logarithm of a Beta variable"


def f_tail(f: mpq, df1: mpq, df2: mpq, dps: int) -> mpmath.mpf:
    """P(F > f). df2/(df2 + df1·F) has the law Beta(df2/2, df1/2)."""
    first, total, one = as_fraction(df2 / 2), as_fraction((df1 + df2) / 2), Fraction(1)
    kernel = GammaKernel([GammaFactor(first, one, 1), GammaFactor(total, one, -1)])
    with working(result_bits(dps) + _GUARD):
        w = mpq(gmpy2.log1p(f * df1 / df2))
    return _LogBeta(kernel, dps).sf(w)
