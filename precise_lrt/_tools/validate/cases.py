"""What is checked: one function of one law at one argument."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, cast

import mpmath

from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._common.numbers.formatting import exact_text
from precise_lrt._errors import ParameterError
from precise_lrt._inference.hypotheses.registry import any_law_from, hypothesis_of
from precise_lrt._math.distributions.base import Distribution, eigenvalues_of
from precise_lrt._math.exact import exact
from precise_lrt._math.laws.law import AnyLaw, checked_any_law, checked_law, expression, raised_to
from precise_lrt._math.laws.parameters import TEXT_NAMES, beta_terms
from precise_lrt._math.proofs.enclosure import Enclosure
from precise_lrt._math.proofs.proof import Proof
from precise_lrt._math.scales import DEFAULT_SCALE, RisingScale, scale_of
from precise_lrt._tools.power.power import non_null, statistical_power
from precise_lrt._tools.validate.effects import checked_effect

POWER = "power"
QUANTILE_FUNCTIONS = ("critical_value", "isf", "ppf")
#: The functions whose argument is a probability.
AT_A_LEVEL = (*QUANTILE_FUNCTIONS, POWER)
_AT_A_POINT = ("pvalue", "sf", "cdf", "pdf", "logsf", *AT_A_LEVEL)
FUNCTIONS = (*_AT_A_POINT, "moment", "mean", "var")
#: The columns of a file of results, after `law`.
LAW_COLUMNS = ("field", "p", "n", "blocks", "sizes", "df_error", "df_hypothesis")
RESULT_COLUMNS = ("function", "at", "value")
LEVELS = ("0.99", "0.5", "0.1", "0.05", "0.01", "1e-3", "1e-6", "1e-12", "1e-30")
_WITHOUT_ARGUMENT = ("mean", "var")
_TAILS = ("sf", "cdf", "logsf")
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


@dataclass(frozen=True)
class Case:
    """One function of one law at one argument: what `validate` checks.

    Parameters
    ----------
    law : Law
        The law.
    function : str
        The name of a method of `Distribution`, such as ``"sf"``; or ``"power"``.
    at : number, optional
        Its argument: the level α for a power, and none for the mean and the variance.
    eigenvalues : number or sequence, optional
        The effect, as in `statistical_power`. Any function but the power is then that of
        ``non_null(law, eigenvalues)``. They are kept as a tuple.
    scale : {"lambda", "w", "lr", "deviance", "correction", "theta"}
        The scale of the argument of ``pvalue``, and of the result of ``critical_value``. With
        "deviance" and "theta", the other tails and quantiles are in that scale too.

    Raises
    ------
    ParameterError
        If there is no such function, or the scale or the eigenvalues do not fit the law.

    Examples
    --------
    >>> case = lrt.Case(lrt.sphericity(p=2, n=6), "pvalue", "0.1")
    >>> f"{case.reference():.6f}"
    '0.010000'
    >>> law = lrt.wilks(p=3, df_error=8, df_hypothesis=3)
    >>> f"{lrt.Case(law, 'power', '0.05', eigenvalues=[30]).reference(6):.6f}"
    '0.617875'
    """

    law: AnyLaw
    function: str
    at: Number | None = None
    eigenvalues: Iterable[Number] | Number | None = None
    scale: str = DEFAULT_SCALE

    def __post_init__(self) -> None:
        checked_any_law(self.law)
        arguments.choice(self.function, "function", FUNCTIONS)
        self._check_scale()
        if self.eigenvalues is not None:
            object.__setattr__(self, "eigenvalues", checked_effect(self.law, self.eigenvalues))
        elif self.function == POWER:
            raise ParameterError("a power needs the eigenvalues of the effect")

    def _check_scale(self) -> None:
        is_rising = isinstance(scale_of(self.law, self.scale), RisingScale)
        functions = ["pvalue", "critical_value", POWER]
        if is_rising:
            functions += [*_TAILS, "isf", "ppf"]
        if self.scale not in (DEFAULT_SCALE, "w") and self.function not in functions:
            raise ParameterError(
                f"the scale {self.scale} is for {', '.join(functions)}; not for {self.function}"
            )

    def on(self, distribution: Distribution | Proof) -> mpmath.mpf | Enclosure:
        """The function's value under another distribution.

        Parameters
        ----------
        distribution : Distribution or Proof
            Such as ``box(case.law)``.
        """
        if self.function == POWER:
            raise ParameterError("a power is not a function of one distribution; use reference()")
        scale, method = scale_of(self.law, self.scale), getattr(distribution, self.function)
        if self.function in ("pvalue", "critical_value"):
            return getattr(scale, self.function)(distribution, self.at)
        if self.function in _WITHOUT_ARGUMENT:
            return method()
        if not isinstance(scale, RisingScale) or self.scale == "w":
            return method(self.at)
        if self.function in _TAILS:
            return method(scale.point(cast("Number", self.at)))
        return scale.value_of(method(self.at), distribution.dps)

    @documented(shared.DIGITS)
    def reference(self, dps: int = 30) -> mpmath.mpf:
        """The oracle's value."""
        if self.eigenvalues is None:
            return self.on(exact(self.law, dps))
        if self.function == POWER:
            return statistical_power(self.law, self.eigenvalues, cast("Number", self.at), dps)
        return self.on(non_null(checked_law(self.law), self.eigenvalues, dps))

    def __str__(self) -> str:
        """The Python expression for the reference value, given `import precise_lrt as lrt`."""
        law, at = expression(self.law, "lrt."), _literal(self.at)
        effect = self.eigenvalues and f"[{', '.join(map(_literal, effect_of(self)))}]"
        if self.function == POWER:
            return f"lrt.statistical_power({law}, {effect}, {at}, dps=30)"
        if self.scale != DEFAULT_SCALE:
            return f"lrt.Case({law}, {self.function!r}, {at}, {effect}, {self.scale!r}).reference()"
        source = f"lrt.non_null({law}, {effect})" if effect else f"lrt.exact({law})"
        return f"{source}.{self.function}({'' if self.at is None else at})"


def effect_of(case: Case) -> tuple[Number, ...]:
    """The case's eigenvalues. There are none under the null hypothesis."""
    return cast("tuple[Number, ...]", case.eigenvalues or ())


def _literal(value: Number | None) -> str:
    is_plain = value is None or type(value) in (str, int, float)
    return repr(value if is_plain else _exact_literal(value))


def _exact_literal(value: Any) -> str:
    number = arguments.scientific(value, "at")
    if not number.expandable or number.expand().denominator.bit_length() > 2000:
        return str(mpmath.nstr(value, 60))
    return exact_text(arguments.as_fraction(number.expand()))


@documented(shared.GRADING)
def cases_for(
    laws: AnyLaw | Distribution | Iterable[AnyLaw | Distribution],
    function: str = "pvalue",
    levels: Iterable[Number] = LEVELS,
    *,
    scale: str = DEFAULT_SCALE,
) -> list[Case]:
    """For each law, a case at each upper-tail probability in `levels`.

    The arguments are floats, so a program in double precision is given them without rounding.
    A level whose argument no float can hold is left out.

    Parameters
    ----------
    laws : Law, Distribution, or a sequence of them
        The laws to check. For a power or a non-null law, give ``non_null(law, eigenvalues)``; the
        cases then have those eigenvalues as floats.
    levels : sequence of numbers
        The upper-tail probabilities, or for a power the levels α. The default runs from 0.99 to
        1e-30.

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
    for subject in [laws] if isinstance(laws, AnyLaw | Distribution) else laws:
        law, eigenvalues = _law_and_effect(subject)
        if function == POWER and eigenvalues is None:
            raise ParameterError("a power needs an effect: give non_null(law, eigenvalues)")
        case = Case(law, function, None, eigenvalues, scale)
        points = (argument_at(case, level) for level in levels)
        cases += [replace(case, at=at) for at in points if 1e-300 < at < math.inf]
    return cases


def _law_and_effect(subject: AnyLaw | Distribution) -> tuple[AnyLaw, list[float] | None]:
    if not isinstance(subject, Distribution):
        return checked_any_law(subject), None
    eigenvalues = eigenvalues_of(subject)
    if subject.law is None or not (subject.is_exact or eigenvalues):
        raise ParameterError(
            f"the {subject.name} is no reference to grade against; give a law, or "
            "non_null(law, eigenvalues)"
        )
    return subject.law, [nearest_float(value) for value in eigenvalues or ()] or None


def argument_at(case: Case, level: Number) -> float:
    """The float argument of the case's function at which the upper tail is about `level`."""
    if case.function in AT_A_LEVEL:
        return nearest_float(level)
    inverse = "critical_value" if case.function == "pvalue" else "isf"
    return nearest_float(replace(case, function=inverse, at=level).reference(17))


def nearest_float(value: Number) -> float:
    number = arguments.scientific(value, "at")
    if number.expandable and abs(number.expand()) < 10**308:
        return float(arguments.as_fraction(number.expand()))
    return 0.0 if number.exponent < 0 and not number.expandable else math.inf


def list_entries(text: str) -> list[str]:
    """The entries of a list written as 3,3,4 or 3;3;4 or [3 3 4] or c(3, 3, 4)."""
    inner = text.strip().removeprefix("c(").strip("[](){}")
    return inner.replace(",", " ").replace(";", " ").replace("|", " ").split()


def case_from_row(row: Mapping[str, str], scale: str) -> Case:
    """From the columns of a `validate` file. `scale` is that of a row which names none."""
    given: dict[str, Any] = {
        name: row.get(name) or None for name in (*LAW_COLUMNS, "df", "modified", *TEXT_NAMES)
    }
    hypothesis, is_listed = hypothesis_of(row["law"]), len(list_entries(given["df"] or "")) > 1
    grouped = hypothesis.has_groups or (
        hypothesis.takes_groups and bool(given["sizes"] or is_listed)
    )
    for name in ("blocks", "sizes", *(["df"] if grouped else [])):
        given[name] = given[name] and list_entries(given[name])
    given["betas"] = beta_terms(row["betas"]) if row.get("betas") else None
    given["field"] = given["field"] and given["field"].lower()
    if given["modified"]:
        given["modified"] = _BOOLEANS.get(given["modified"].lower(), given["modified"])
    _drop_if_implied(given, "p", "blocks")
    if grouped:
        _drop_if_implied(given, "n", "sizes")
    law = raised_to(any_law_from(row["law"], **given), row.get("power") or None)
    function = row["function"].lower().replace("-", "_")
    if function == POWER and law.exponent != 1:
        raise ParameterError("the column power is an exponent of Λ; a test's power goes in value")
    eigenvalues = list_entries(row.get("eigenvalues", "")) or None
    scale = row.get("scale", "").lower() or scale
    return Case(law, function, row.get("at") or None, eigenvalues, scale)


def _drop_if_implied(given: dict[str, Any], total: str, parts: str) -> None:
    if given[total] and given[parts]:
        stated = arguments.rational(given[total], total)
        if stated != sum(arguments.rational(x, parts) for x in given[parts]):
            raise ParameterError(f"{total} is not the sum of {parts}")
        given[total] = None
