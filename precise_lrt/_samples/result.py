"""The result of a test on data."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import mpmath
from gmpy2 import mpfr, mpq

from precise_lrt._approximations.methods import distribution
from precise_lrt._distributions.base import values_of
from precise_lrt._distributions.oracle import exact
from precise_lrt._errors import FitError, RoundingWarning
from precise_lrt._input.labels import label_text
from precise_lrt._laws.law import Law
from precise_lrt._numerics.arguments import as_fraction
from precise_lrt._numerics.contour import Function
from precise_lrt._numerics.formatting import decimal_text, exact_text
from precise_lrt._numerics.precision import Scaled, result_bits, to_mpf, working
from precise_lrt._numerics.printing import printable, prints_anywhere
from precise_lrt._output.render import one_line
from precise_lrt._samples.statistics import Term, minus_log, rounding_warning
from precise_lrt._samples.summary import Summary

# Covers the sensitivity of any p-value to W.
_W_GUARD = 128
# For each law: the hypothesis, the customary name of Λ, and the approximation software prints.
_BARTLETT = ("Bartlett-corrected chi-square", "box", {"order": 1})
_BOX = ("Box's two-term expansion", "box", {"order": 2})
_RAO = ("Rao's F", "rao-f", dict[str, int]())
_CUSTOMS: dict[str, tuple[str, str, tuple[str, str, dict[str, int]]]] = {
    "independence": ("independence", "", _BARTLETT),
    "sphericity": ("sphericity", "Mauchly's W", _BOX),
    "block_sphericity": ("block sphericity", "", _BOX),
    "compound_symmetry": ("compound symmetry", "Wilks' L_vc", _BARTLETT),
    "equal_covariances": ("equal covariance matrices", "", _BARTLETT),
    "equal_means": ("equal mean vectors", "Wilks' Λ", _RAO),
    "wilks": ("a linear hypothesis on the means", "Wilks' Λ", _RAO),
    "equal_populations": ("equal means and covariance matrices", "", _BARTLETT),
}


@prints_anywhere
@dataclass(frozen=True, repr=False)
class LRTResult:
    """`statistic` is Λ, `w` is −log Λ, and `pvalue` is exact. All have `dps` right digits."""

    hypothesis: str
    law: Law
    statistic: mpmath.mpf
    w: mpmath.mpf
    pvalue: mpmath.mpf
    dps: int
    #: The statistic as other software prints it, such as Box's M.
    customary_name: str
    customary_value: mpmath.mpf
    #: The usual approximation, whose p-value is None where it does not exist.
    approximation: str
    approximate_pvalue: mpmath.mpf | None
    columns: tuple[str, ...]
    groups: tuple[str, ...]
    sizes: tuple[int | Fraction, ...]
    dropped: int
    notes: tuple[str, ...]

    @property
    def rows(self) -> int | Fraction:
        """How many observations were used."""
        return sum(self.sizes)

    def __repr__(self) -> str:
        used = exact_text(self.rows) + (
            f" ({self.dropped} dropped for missing values)" if self.dropped else ""
        )
        groups = ", ".join(
            f"{label} ({exact_text(n)})" for label, n in zip(self.groups, self.sizes, strict=False)
        )
        approximate = (
            "none exists"
            if self.approximate_pvalue is None
            else decimal_text(self.approximate_pvalue, min(self.dps, 6))
        )
        lines = {
            "law": repr(self.law),
            "columns": ", ".join(self.columns),
            "rows": used if self.sizes else "",
            "groups": groups,
            "Λ": decimal_text(self.statistic, self.dps),
            self.customary_name: decimal_text(self.customary_value, self.dps),
            "exact p-value": decimal_text(self.pvalue, self.dps),
            "approximate p-value": f"{approximate} ({self.approximation})",
        }
        body = [f"  {printable(name):<20} {one_line(text)}" for name, text in lines.items() if text]
        notes = [
            f"  note: {one_line(note)}".replace("note: warning", "warning") for note in self.notes
        ]
        return "\n".join([f"Likelihood ratio test of {self.hypothesis}", *body, *notes])


def make_result(
    law: Law, terms: Sequence[Term], summary: Summary, dps: int, hypothesis: str = ""
) -> LRTResult:
    oracle = exact(law, dps)
    bits = result_bits(oracle.dps)
    w = minus_log(terms, bits + _W_GUARD)
    default_hypothesis, name, (approximation, method, options) = _CUSTOMS[law.name]
    with working(bits + _W_GUARD):
        statistic = to_mpf(Scaled(-w, mpfr(1)), bits)
        customary = to_mpf(2 * mpq(law.likelihood_power) * w, bits)
    is_box = (
        law.name == "equal_covariances"
        and law.field == "real"
        and law.parameters.get("modified", True)
    )
    if is_box and law.parameters["p"] == 1:
        approximation, method, options = "Bartlett's chi-square", "bartlett", {}
    try:
        tail = values_of(distribution(law, method, dps, **options), Function.SF, [mpq(w)], bits)[0]
        approximate = to_mpf(tail, bits)
    except FitError:
        approximate = None
    notes = list(summary.notes)
    if warning := rounding_warning(terms):
        notes.append(f"warning: {warning}")
        warnings.warn(warning, RoundingWarning, stacklevel=3)
    if approximate is not None and not 0 <= approximate <= 1:
        notes.append("the approximation is not a distribution: its p-value leaves [0, 1]")
    sizes = [as_fraction(group.size) for group in summary.groups]
    return LRTResult(
        hypothesis=hypothesis or default_hypothesis,
        law=law,
        statistic=statistic,
        w=to_mpf(w, bits),
        pvalue=oracle.sf(mpq(w)),
        dps=oracle.dps,
        customary_name=name or ("Box's M" if is_box else "−2 log LR"),
        customary_value=statistic if name else customary,
        approximation=approximation,
        approximate_pvalue=approximate,
        columns=tuple(summary.names),
        groups=tuple(label_text(group.label) for group in summary.groups if len(sizes) > 1),
        sizes=tuple(int(size) if size.denominator == 1 else size for size in sizes),
        dropped=summary.dropped,
        notes=tuple(notes),
    )
