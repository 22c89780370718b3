"""What is checked: one function of one law at one argument."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import mpmath

from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._common.numbers.formatting import exact_text
from precise_lrt._errors import ParameterError
from precise_lrt._inference.hypotheses.registry import any_law_from, hypothesis_of
from precise_lrt._math.distributions.base import Distribution
from precise_lrt._math.exact import exact
from precise_lrt._math.laws.law import AnyLaw, checked_any_law, expression, raised_to
from precise_lrt._math.laws.parameters import TEXT_NAMES, beta_terms
from precise_lrt._math.proofs.proof import Proof

QUANTILE_FUNCTIONS = ("critical_value", "isf", "ppf")
_AT_A_POINT = ("pvalue", "sf", "cdf", "pdf", "logsf", *QUANTILE_FUNCTIONS)
FUNCTIONS = (*_AT_A_POINT, "moment", "mean", "var")
#: The columns of a file of results, after `law`.
LAW_COLUMNS = ("field", "p", "n", "blocks", "sizes", "df_error", "df_hypothesis")
RESULT_COLUMNS = ("function", "at", "value")
LEVELS = ("0.99", "0.5", "0.1", "0.05", "0.01", "1e-3", "1e-6", "1e-12", "1e-30")
_WITHOUT_ARGUMENT = ("mean", "var")
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


@dataclass(frozen=True)
class Case:
    """One function of one law at one argument: what `validate` checks.

    Parameters
    ----------
    law : Law
        The law.
    function : str
        The name of a method of `Distribution`, such as ``"sf"``.
    at : number, optional
        Its argument; none for the mean and the variance.

    Raises
    ------
    ParameterError
        If there is no such function.

    Examples
    --------
    >>> case = lrt.Case(lrt.sphericity(p=2, n=6), "pvalue", "0.1")
    >>> f"{case.reference():.6f}"
    '0.010000'
    """

    law: AnyLaw
    function: str
    at: Number | None = None

    def __post_init__(self) -> None:
        checked_any_law(self.law)
        arguments.choice(self.function, "function", FUNCTIONS)

    def on(self, distribution: Distribution | Proof) -> Any:
        """The function's value under another distribution.

        Parameters
        ----------
        distribution : Distribution or Proof
            Such as ``box(case.law)``.
        """
        method = getattr(distribution, self.function)
        return method() if self.function in _WITHOUT_ARGUMENT else method(self.at)

    @documented(shared.DIGITS)
    def reference(self, dps: int = 30) -> mpmath.mpf:
        """The oracle's value."""
        return self.on(exact(self.law, dps))

    def __str__(self) -> str:
        """The Python expression for the reference value, given `import precise_lrt as lrt`."""
        at: Any = self.at
        if not isinstance(at, str | int | float | None):
            at = _exact_literal(at)
        law = expression(self.law, "lrt.")
        return f"lrt.exact({law}).{self.function}({'' if at is None else repr(at)})"


def _exact_literal(value: Number) -> str:
    number = arguments.scientific(value, "at")
    if not number.expandable or number.expand().denominator.bit_length() > 2000:
        return str(mpmath.nstr(value, 60))
    return exact_text(arguments.as_fraction(number.expand()))


@documented(shared.GRADING)
def cases_for(
    laws: AnyLaw | Iterable[AnyLaw], function: str = "pvalue", levels: Iterable[Number] = LEVELS
) -> list[Case]:
    """For each law, a case at each upper-tail probability in `levels`.

    The arguments are floats, so a program in double precision is given them without rounding.
    A level whose argument no float can hold is left out.

    Parameters
    ----------
    laws : Law or sequence of Law
        The laws to check.
    levels : sequence of numbers
        The upper-tail probabilities. The default runs from 0.99 to 1e-30.

    Returns
    -------
    list of Case
        To pass to `validate`.

    Examples
    --------
    >>> (case,) = lrt.cases_for(lrt.sphericity(p=2, n=6), levels=["0.25"])
    >>> print(case)
    lrt.exact(lrt.sphericity(p=2, n=6)).pvalue(0.5)
    """
    arguments.choice(function, "function", _AT_A_POINT)
    levels, cases = list(levels), []
    for law in [laws] if isinstance(laws, AnyLaw) else laws:
        oracle = exact(law, 17)
        if function in QUANTILE_FUNCTIONS:
            points = [arguments.as_fraction(arguments.rational(level, "level")) for level in levels]
        else:
            points = (oracle.critical_value if function == "pvalue" else oracle.isf)(levels)
        floats = [nearest_float(point) for point in points]
        cases += [Case(law, function, at) for at in floats if 1e-300 < at < math.inf]
    return cases


def nearest_float(value: Fraction | mpmath.mpf) -> float:
    number = arguments.scientific(value, "at")
    return float(arguments.as_fraction(number.expand())) if number.expandable else 0.0


def whole_numbers(text: str) -> list[str]:
    """The entries of a list written as 3,3,4 or 3;3;4 or [3 3 4] or c(3, 3, 4)."""
    inner = text.strip().removeprefix("c(").strip("[](){}")
    return inner.replace(",", " ").replace(";", " ").replace("|", " ").split()


def case_from_row(row: Mapping[str, str]) -> Case:
    """From the columns of a `validate` file, and the optional ones."""
    given: dict[str, Any] = {
        name: row.get(name) or None for name in (*LAW_COLUMNS, "df", "modified", *TEXT_NAMES)
    }
    grouped = hypothesis_of(row["law"]).has_groups
    for name in ("blocks", "sizes", *(["df"] if grouped else [])):
        given[name] = given[name] and whole_numbers(given[name])
    given["betas"] = beta_terms(row["betas"]) if row.get("betas") else None
    given["field"] = given["field"] and given["field"].lower()
    if given["modified"]:
        given["modified"] = _BOOLEANS.get(given["modified"].lower(), given["modified"])
    _drop_if_implied(given, "p", "blocks")
    if grouped:
        _drop_if_implied(given, "n", "sizes")
    law = raised_to(any_law_from(row["law"], **given), row.get("power") or None)
    return Case(law, row["function"].lower().replace("-", "_"), row.get("at") or None)


def _drop_if_implied(given: dict[str, Any], total: str, parts: str) -> None:
    if given[total] and given[parts]:
        if arguments.rational(given[total], total) != sum(
            arguments.rational(x, parts) for x in given[parts]
        ):
            raise ParameterError(f"{total} is not the sum of {parts}")
        given[total] = None
