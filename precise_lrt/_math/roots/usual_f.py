"""The F approximations that R's `summary.manova` and SPSS print. With one root they are exact."""

from typing import NamedTuple

import gmpy2
import mpmath
from gmpy2 import mpq

from precise_lrt._common.numbers.arguments import Number
from precise_lrt._common.numbers.precision import result_bits, to_mpf, working
from precise_lrt._errors import FitError
from precise_lrt._math.distributions.f_tail import f_quantile, f_tail
from precise_lrt._math.laws.root_law import RootLaw
from precise_lrt._math.laws.wishart import field_unit


class UsualF(NamedTuple):
    """F = (df2/df1)·x/(scale − x) for Pillai's trace x, and (df2/df1)·x/scale for the others."""

    df1: mpq
    df2: mpq
    scale: int
    is_bounded: bool = False

    def of(self, statistic: mpq) -> mpq:
        divisor = self.scale - statistic if self.is_bounded else self.scale
        return self.df2 / self.df1 * statistic / divisor

    def pvalue(self, statistic: mpq, dps: int) -> mpmath.mpf:
        return f_tail(max(self.of(statistic), mpq(0)), self.df1, self.df2, dps)

    def critical_value(self, alpha: Number, dps: int) -> mpmath.mpf:
        with working(bits := result_bits(dps)):
            odds = f_quantile(alpha, self.df1, self.df2, dps) * self.df1 / self.df2
            if gmpy2.is_infinite(odds) and self.is_bounded:
                return to_mpf(self.scale, bits)
            return to_mpf(self.scale * odds / (1 + odds if self.is_bounded else 1), bits)


def usual_f(law: RootLaw) -> UsualF:
    """The usual F for this law. Complex data have twice the degrees of freedom of real data."""
    s, p, q, error = law.roots, law.p, mpq(law.df_hypothesis), mpq(law.df_error)
    width = 2 * mpq(field_unit(law.field))
    larger = p * q / s
    if law.name == "pillai":
        return UsualF(width * s * larger, width * s * (error - p + s), s, is_bounded=True)
    if law.name == "roy":
        return UsualF(width * larger, width * (error - larger + q), 1)
    df2 = s * (width * (error - p + 1) - 2) + 2
    if df2 <= 0:
        raise FitError("the usual F has no positive degrees of freedom with so small a df_error")
    return UsualF(width * s * larger, df2, s)
