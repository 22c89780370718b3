"""The univariate F test of an effect, and its corrections for a lack of sphericity."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import gmpy2
import mpmath
from gmpy2 import mpq

from precise_lrt._common.numbers.precision import result_bits, to_mpf, working
from precise_lrt._inference.designs.tables import fields_of, json_record
from precise_lrt._inference.designs.within import Contrasts
from precise_lrt._inference.results.provable import Observed, Provable
from precise_lrt._inference.results.result import LRTResult, report_text
from precise_lrt._math.algebra.matrices import Matrix
from precise_lrt._math.distributions.f_tail import f_tail
from precise_lrt._math.laws.linear_model import plain_wilks

F_FIELDS = ("f", "df1", "df2", "pvalue", "partial_eta_squared", "gg_pvalue", "hf_pvalue")
SPHERICITY_FIELDS = ("mauchly_statistic", "mauchly_pvalue", "gg_epsilon", "hf_epsilon")


@dataclass(frozen=True, repr=False)
class UnivariateTest(Provable):
    """The F test of one effect on one response, from `ManovaResult.univariate`.

    For a within effect, `pvalue` is exact only under sphericity. The two corrected tests are
    approximations that do without it, although every digit of their p-values is right.

    Attributes
    ----------
    f, pvalue, partial_eta_squared : mpmath.mpf
        F, its p-value, and the effect's share of its own and its error's sum of squares.
    df1, df2 : int
        The degrees of freedom, before any correction.
    gg_pvalue, hf_pvalue : mpmath.mpf or None
        For a within effect, by Greenhouse and Geisser, and by Huynh and Feldt with min(ε, 1).
    gg_epsilon, hf_epsilon : mpmath.mpf or None
        The ε of each of those corrections.
    mauchly : LRTResult or None
        The test of sphericity, if there are two or more contrasts and enough subjects.

    Examples
    --------
    >>> study = lrt.manova(
    ...     "examples/plots.csv", columns=["y1", "y2", "y3"], between="soil", within={"time": 3}
    ... )
    >>> test = study.univariate["soil:time"]
    >>> test.df1, test.df2
    (4, 50)
    """

    f: mpmath.mpf
    df1: int
    df2: int
    pvalue: mpmath.mpf
    partial_eta_squared: mpmath.mpf
    gg_pvalue: mpmath.mpf | None = None
    hf_pvalue: mpmath.mpf | None = None
    gg_epsilon: mpmath.mpf | None = None
    hf_epsilon: mpmath.mpf | None = None
    mauchly: LRTResult | None = None

    def to_dict(self) -> dict[str, Any]:
        """The test as the command prints it in JSON."""
        dps = self._observed.dps if self._observed else 15
        return json_record(fields_of(self, (*F_FIELDS, *SPHERICITY_FIELDS)), dps)

    def __repr__(self) -> str:
        lines = {name: text and str(text) for name, text in self.to_dict().items()}
        return report_text("Univariate F test", lines)


def f_test(
    contrasts: Contrasts, error: Matrix, total: Matrix, dfs: tuple[int, int], dps: int
) -> UnivariateTest:
    """`error` and `total` are the contrasts' E and E + H, and `dfs` are those of H and of E."""
    residual, whole, bits = contrasts.trace(error), contrasts.trace(total), result_bits(dps)
    # A complex number counts as two real ones.
    df1, df2 = (df * contrasts.count * contrasts.width for df in dfs)
    f = (whole - residual) * df2 / (residual * df1)
    pvalue, corrected = f_tail(f, mpq(df1), mpq(df2), dps), {}
    if contrasts.is_within:
        unbiased = mpq(1) if contrasts.count == 1 else contrasts.huynh_feldt(error, dfs[1])
        for name, epsilon in (("gg", contrasts.greenhouse_geisser(error)), ("hf", unbiased)):
            if epsilon is not None:
                corrected[f"{name}_epsilon"] = to_mpf(epsilon, bits)
                tail = f_tail(f, df1 * epsilon, df2 * epsilon, dps) if epsilon < 1 else pvalue
                corrected[f"{name}_pvalue"] = tail
    share = to_mpf(1 - residual / whole, bits)
    with working(2 * bits + 128):
        w = mpq(gmpy2.log1p(whole / residual - 1))
    observed = Observed(
        plain_wilks(p=1, df_error=df2, df_hypothesis=df1), w, w / 2 ** (2 * bits + 120), dps
    )
    return UnivariateTest(to_mpf(f, bits), df1, df2, pvalue, share, **corrected, _observed=observed)
