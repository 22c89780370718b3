"""The χ² or F that other software prints for a test, with its degrees of freedom."""

from contextlib import suppress
from typing import Any

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt._common.numbers.precision import Scaled, size_bits, to_mpf, working
from precise_lrt._errors import FitError
from precise_lrt._inference.samples.result import ReportingConventions, df_value
from precise_lrt._math.approximations.box import bartlett_rate, box_rate
from precise_lrt._math.approximations.rao import rao_betas
from precise_lrt._math.laws.law import Law, kernel_of


def _rate(law: Law, method: str) -> mpq:
    """Half the factor that turns W into the χ² of a method."""
    if method == "chi-square":
        return mpq(law.likelihood_power)
    return (bartlett_rate if method == "bartlett" else box_rate)(law)


def classical_fields(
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
