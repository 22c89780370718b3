"""The figures of a test at a given W: the exact p-value, and the χ² or F of other software."""

from contextlib import suppress
from typing import Any

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt._common.numbers.precision import Scaled, result_bits, size_bits, to_mpf, working
from precise_lrt._errors import FitError
from precise_lrt._inference.results.provable import Observed
from precise_lrt._inference.results.result import ReportingConventions, df_value
from precise_lrt._math.approximations.box import bartlett_rate, box_rate
from precise_lrt._math.approximations.methods import distribution
from precise_lrt._math.approximations.rao import rao_betas
from precise_lrt._math.distributions.base import values_of
from precise_lrt._math.exact import exact
from precise_lrt._math.laws.law import Law, kernel_of
from precise_lrt._math.numerics.contour import Function

#: Guard bits for the sensitivity of a p-value to W.
W_GUARD = 128


def _rate(law: Law, method: str) -> mpq:
    """Half the factor that turns W into the χ² of a method."""
    if method == "chi-square":
        return mpq(law.likelihood_power)
    return (bartlett_rate if method == "bartlett" else box_rate)(law)


def _classical_fields(
    law: Law, w: mpfr, conventions: ReportingConventions, bits: int
) -> dict[str, Any]:
    """The χ² and F fields of an `LRTResult`. They are left out if the approximation fails."""

    found: dict[str, Any] = {}
    method, df, f = conventions.approximation[1], 2 * kernel_of(law).decay, None
    with suppress(FitError), working(max(w.precision, bits + 64)):
        if method == "rao-f":
            root, first, (second,), _ = rao_betas(law, bits + size_bits(w) + 64)
            f = Scaled(w / root, -gmpy2.expm1(-w / root) * first / second), 2 * first
        elif (rate := _rate(law, method)) > 0:
            found = {"chi_square": to_mpf(2 * rate * w, bits), "chi_square_df": df_value(df, bits)}
        f = conventions.f_form(mpq(w)) if conventions.f_form else f
    if f:
        found |= {
            "f": to_mpf(f[0], bits),
            "f_df1": df_value(df, bits),
            "f_df2": df_value(f[1], bits),
        }
    return found


def figures_of(
    law: Law, w: mpfr, conventions: ReportingConventions, dps: int, reported: Law | None = None
) -> dict[str, Any]:
    """Λ and its exact p-value, with the usual approximation to the law, or to `reported`.

    The relative error of `w` must be at most 2^−W_GUARD of that of a result.
    """
    bits, (_, method, options) = result_bits(dps), conventions.approximation
    with working(max(w.precision, bits + W_GUARD)):
        statistic = to_mpf(Scaled(-w, mpfr(1)), bits)
    pvalue = approximate = exact(law, dps).sf(mpq(w))
    try:
        usual = distribution(reported or law, method, dps, **options)
        if not usual.is_exact:
            approximate = to_mpf(values_of(usual, Function.SF, [mpq(w)], bits)[0], bits)
    except FitError:
        approximate = None
    return {
        "statistic": statistic,
        "_observed": Observed(law, mpq(w), mpq(w) / 2 ** (bits + W_GUARD - 1), dps),
        "pvalue": pvalue,
        "approximate_pvalue": approximate,
        **_classical_fields(reported or law, w, conventions, bits),
    }
