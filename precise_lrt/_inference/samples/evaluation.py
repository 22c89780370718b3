"""From a statistic and its law to a result: W, the exact p-value and the usual approximation."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from gmpy2 import mpfr, mpq

from precise_lrt._common.notes import WARNING, issue_warnings
from precise_lrt._common.numbers.arguments import as_fraction, digits
from precise_lrt._common.numbers.precision import Scaled, result_bits, to_mpf, working
from precise_lrt._errors import FitError
from precise_lrt._inference.input.columns.labels import label_text
from precise_lrt._inference.samples.classical import classical_fields
from precise_lrt._inference.samples.logarithm import Term, minus_log, rounding_warnings
from precise_lrt._inference.samples.provable import Observed
from precise_lrt._inference.samples.result import LRTResult, ReportingConventions
from precise_lrt._inference.samples.summary import Summary
from precise_lrt._math.approximations.methods import distribution
from precise_lrt._math.distributions.base import values_of
from precise_lrt._math.exact import exact
from precise_lrt._math.laws.law import Law
from precise_lrt._math.numerics.contour import Function

# Guard bits for the sensitivity of a p-value to W.
_W_GUARD = 128


def result_of(
    summary: Summary,
    law: Law,
    terms: Sequence[Term],
    conventions: ReportingConventions,
    dps: int,
    warn: bool = True,
) -> LRTResult:
    """Evaluate Λ = Π terms, and its p-value under `law`. With `warn`, issue the data's warnings."""
    dps = digits(dps)
    bits = result_bits(dps)
    w = minus_log(terms, bits + _W_GUARD)
    reported = law if conventions.is_modified else _with_every_row_counted(law, summary)
    figures = figures_of(law, w, conventions, dps, reported)
    with working(max(w.precision, bits + _W_GUARD)):
        scaled = to_mpf(2 * mpq(reported.likelihood_power or 0) * w, bits)
    rounding = [WARNING + text for text in rounding_warnings(terms)]
    notes = [*summary.notes, *rounding]
    if warn:
        issue_warnings(notes, rounding)
    if not 0 <= (figures["approximate_pvalue"] or 0) <= 1:
        notes.append("the approximation is not a distribution: its p-value leaves [0, 1]")
    sizes = [as_fraction(group.size) for group in summary.groups]
    return LRTResult(
        hypothesis=conventions.title,
        law=law,
        w=to_mpf(w, bits),
        dps=dps,
        customary_name=conventions.statistic or conventions.log_ratio,
        customary_value=figures["statistic"] if conventions.statistic else scaled,
        approximation=conventions.approximation[0],
        columns=tuple(summary.names),
        groups=tuple(label_text(group.label) for group in summary.groups if len(sizes) > 1),
        sizes=tuple(int(size) if size.denominator == 1 else size for size in sizes),
        dropped=summary.dropped,
        notes=tuple(notes),
        **figures,
    )


def figures_of(
    law: Law, w: mpfr, conventions: ReportingConventions, dps: int, reported: Law | None = None
) -> dict[str, Any]:
    """Λ and its exact p-value, with the usual approximation to the law, or to `reported`.

    The relative error of `w` must be at most 2^−_W_GUARD of that of a result.
    """
    bits, (_, method, options) = result_bits(dps), conventions.approximation
    with working(max(w.precision, bits + _W_GUARD)):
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
        "_observed": Observed(law, mpq(w), mpq(w) / 2 ** (bits + _W_GUARD - 1), dps),
        "pvalue": pvalue,
        "approximate_pvalue": approximate,
        **classical_fields(reported or law, w, conventions, bits),
    }


def _with_every_row_counted(law: Law, summary: Summary) -> Law:
    """The law of one matrix takes df + 1 for the N of the likelihood ratio. Put the true N."""
    df = law.parameters.get("df")
    if not isinstance(df, Fraction | int) or not law.likelihood_power:
        return law
    return replace(
        law, likelihood_power=law.likelihood_power * as_fraction(summary.size) / (df + 1)
    )
