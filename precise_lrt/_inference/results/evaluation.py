"""From a statistic and its law to a result: W, the exact p-value and the usual approximation."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from gmpy2 import mpq

from precise_lrt._common.notes import WARNING, issue_warnings
from precise_lrt._common.numbers.arguments import as_fraction, digits
from precise_lrt._common.numbers.precision import result_bits, to_mpf, working
from precise_lrt._inference.input.columns.labels import label_text
from precise_lrt._inference.results.figures import W_GUARD, figures_of
from precise_lrt._inference.results.result import LRTResult, ReportingConventions
from precise_lrt._inference.samples.logarithm import Term, minus_log, rounding_warnings
from precise_lrt._inference.samples.summary import Summary
from precise_lrt._math.laws.law import Law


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
    w = minus_log(terms, bits + W_GUARD)
    reported = law if conventions.is_modified else _with_every_row_counted(law, summary)
    figures = figures_of(law, w, conventions, dps, reported)
    with working(max(w.precision, bits + W_GUARD)):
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


def _with_every_row_counted(law: Law, summary: Summary) -> Law:
    """The law of one matrix takes df + 1 for the N of the likelihood ratio. Put the true N."""
    df = law.parameters.get("df")
    if not isinstance(df, Fraction | int) or not law.likelihood_power:
        return law
    return replace(
        law, likelihood_power=law.likelihood_power * as_fraction(summary.size) / (df + 1)
    )
