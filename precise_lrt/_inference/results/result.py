"""The result of a test on data."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import mpmath
from gmpy2 import mpq

from precise_lrt._common.notes import warnings_among
from precise_lrt._common.numbers.arguments import Number, as_fraction
from precise_lrt._common.numbers.formatting import decimal_text, df_text, exact_text
from precise_lrt._common.numbers.precision import to_mpf
from precise_lrt._common.numbers.printing import printable, with_printable_repr
from precise_lrt._common.output.render import note_line, one_line, plain
from precise_lrt._errors import ParameterError
from precise_lrt._inference.results.interval import (
    ConfidenceInterval,
    checked_confidence,
    interval_of,
)
from precise_lrt._inference.results.provable import Provable, unless_older
from precise_lrt._math.laws.law import Law

#: Degrees of freedom as a result holds them. They are an mpf unless they are a short fraction.
Freedom: TypeAlias = int | Fraction | mpmath.mpf
#: The approximation that other software uses for the p-value: its name, its method and the method's
#: options.
Approximation = tuple[str, str, Mapping[str, int]]
CORRECTED: Approximation = ("Bartlett-corrected chi-square", "box", {"order": 1})
TWO_TERMS: Approximation = ("Box's two-term expansion", "box", {"order": 2})
# A large pattern would fill the screen.
_LONG_TEXT = re.compile(r"='([^']{120})[^']+'")
_FIGURES = (
    "statistic", "pvalue", "w", "customary_value", "approximate_pvalue", "chi_square", "f",
    "chi_square_df", "f_df1", "f_df2",
)  # fmt: skip
_DESCRIPTIONS = (
    "customary_name", "approximation", "hypothesis", "columns", "rows", "dropped", "groups",
    "sizes", "notes", "warnings",
)  # fmt: skip


class ReportingConventions(NamedTuple):
    """How a test is usually named and approximated."""

    #: Completes "Likelihood ratio test of …".
    title: str
    approximation: Approximation = CORRECTED
    #: The usual name of Λ, if software prints Λ itself; and the usual name of −2 log LR.
    statistic: str = ""
    log_ratio: str = "−2 log LR"
    #: A function from W to an F that is printed beside the chi-square, and to its denominator df.
    f_form: Callable[[Any], tuple[Any, Any] | None] | None = None
    #: Whether the usual statistic has the degrees of freedom in place of the sample size.
    is_modified: bool = False
    #: Whether the test nearly keeps its level if the data have heavy tails.
    is_robust: bool = False


WILKS = ReportingConventions(
    "a linear hypothesis on the means", ("Rao's F", "rao-f", {}), "Wilks' Λ", is_robust=True
)


@with_printable_repr
@dataclass(frozen=True, repr=False)
class LRTResult(Provable):
    """The result of a test on data. Printing it gives a report.

    Attributes
    ----------
    hypothesis : str
        What was tested, in words.
    law : Law
        The null law of the statistic.
    statistic, w, pvalue : mpmath.mpf
        Λ, −log Λ and the exact p-value.
    dps : int
        The number of right digits of each.
    customary_name, customary_value
        The statistic as other software prints it, such as Box's M.
    approximation, approximate_pvalue
        The name of the usual approximation, and its p-value or None.
    chi_square, chi_square_df, f, f_df1, f_df2
        The χ² or the F that other software prints, with its degrees of freedom; else None.
    columns, groups : tuple of str
        The names of the variables and of the groups.
    sizes : tuple
        The size of each group.
    dropped : int
        The rows left out for a missing value.
    notes : tuple of str
        Each choice that was made in reading the data, and for a file the lines that were used.

    Examples
    --------
    >>> result = lrt.equal_covariances_test("examples/iris.csv", groups="Species")
    >>> result.customary_name, f"{result.customary_value:.2f}", result.sizes
    ("Box's M", '146.66', (50, 50, 50))
    """

    hypothesis: str
    law: Law
    statistic: mpmath.mpf
    w: mpmath.mpf
    pvalue: mpmath.mpf
    dps: int
    customary_name: str
    customary_value: mpmath.mpf
    approximation: str
    approximate_pvalue: mpmath.mpf | None
    columns: tuple[str, ...]
    groups: tuple[str, ...]
    sizes: tuple[int | Fraction, ...]
    dropped: int
    notes: tuple[str, ...]
    chi_square: mpmath.mpf | None = None
    chi_square_df: Freedom | None = None
    f: mpmath.mpf | None = None
    f_df1: Freedom | None = None
    f_df2: Freedom | None = None

    def _classical(self, value: mpmath.mpf | None, *dfs: Any) -> str:
        if value is None:
            return ""
        digits = min(self.dps, 6)
        freedom = " and ".join(df_text(df, digits) for df in dfs)
        return f"{decimal_text(value, digits)} on {freedom} df"

    def _statistics(self) -> dict[str, mpmath.mpf]:
        name = self.customary_name
        if self.customary_value != self.statistic:
            return {"Λ": self.statistic, name: self.customary_value}
        return {name if "Λ" in name else f"Λ ({name})": self.statistic}

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings about the data. They are in `notes` too, each after "warning:"."""
        return warnings_among(self.notes)

    @property
    def rows(self) -> int | Fraction:
        """How many observations were used."""
        return sum(self.sizes)

    def confidence_interval(self, confidence_level: Number = 0.95) -> ConfidenceInterval:
        """The exact equal-tailed interval for the effect, if the hypothesis has one root.

        The effect is ρ² for one variable and a set, the squared Mahalanobis distance for
        `hotelling_test`, and the noncentrality for any other test of means.

        Parameters
        ----------
        confidence_level : number
            Between 0 and 1. A float means its shortest decimal.
        """
        level = checked_confidence(confidence_level)
        return interval_of(unless_older(self._observed), *self._effect(), level)

    def _effect(self) -> tuple[tuple[int, Any, Any], str, mpq]:
        """The arguments of `interval_of`."""
        raise ParameterError(
            "an exact interval needs a hypothesis with one root: of means without a pattern, or of "
            "the independence of one variable and a set"
        )

    def to_dict(self) -> dict[str, Any]:
        """The result as the command prints it in JSON. Numbers are text, with all their digits."""
        record = figure_texts(self, _FIGURES, self.dps)
        others = {name: getattr(self, name) for name in _DESCRIPTIONS}
        return plain(record | {"law": repr(self.law)} | others)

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
            "law": _LONG_TEXT.sub(r"='\1…'", repr(self.law)),
            "columns": ", ".join(self.columns),
            "rows": used if self.sizes else "",
            "groups": groups,
            **{name: decimal_text(value, self.dps) for name, value in self._statistics().items()},
            "exact p-value": decimal_text(self.pvalue, self.dps),
            "approximate χ²": self._classical(self.chi_square, self.chi_square_df),
            "approximate F": self._classical(self.f, self.f_df1, self.f_df2),
            "approximate p-value": f"{approximate} ({self.approximation})",
        }
        notes = "".join(f"\n  {note_line(note)}" for note in self.notes)
        return report_text(f"Likelihood ratio test of {self.hypothesis}", lines) + notes


def report_text(title: str, lines: Mapping[str, str | None]) -> str:
    """A result as it prints: its title, and each figure that it has beside its name."""
    body = (f"  {printable(name):<20} {one_line(text)}" for name, text in lines.items() if text)
    return printable("\n".join([title, *body]))


def usual_f_lines(texts: Mapping[str, str | None]) -> dict[str, str | None]:
    """The lines on the F that other software prints, from `figure_texts`."""
    return {
        "approximate F": texts["f"] and "{f} on {f_df1} and {f_df2} df".format(**texts),
        "approximate p-value": texts["approximate_pvalue"],
    }


def df_value(df: mpq, bits: int) -> Freedom:
    if df.denominator == 1:
        return int(df)
    return as_fraction(df) if df.denominator < 10**4 else to_mpf(df, bits)


def figure_text(name: str, value: Any, digits: int) -> str:
    """A count or degrees of freedom exactly, if that is short; any other figure to these digits."""
    return (df_text if isinstance(value, int) or "df" in name else decimal_text)(value, digits)


def figure_texts(result: Any, names: Sequence[str], digits: int) -> dict[str, Any]:
    """These figures of a result as text, or None where it has none."""
    values = {name: getattr(result, name) for name in names}
    return {name: None if x is None else figure_text(name, x, digits) for name, x in values.items()}
