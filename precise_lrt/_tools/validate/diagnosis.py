"""Diagnosis: which common mistake, if any, explains a program's wrong values."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import mpmath

from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.precision import mpmath_context
from precise_lrt._common.silence import silenced
from precise_lrt._errors import FitError, LRTError
from precise_lrt._inference.hypotheses.description import total_order
from precise_lrt._inference.hypotheses.registry import any_law_from
from precise_lrt._math.approximations.methods import distribution
from precise_lrt._math.laws.law import Law, checked_law, raised_to
from precise_lrt._math.laws.parameters import SIZE_NAMES
from precise_lrt._math.laws.root_law import RootLaw
from precise_lrt._tools.validate.cases import QUANTILE_FUNCTIONS, Case
from precise_lrt._tools.validate.grading import Grade, ReportedValue, right_digits

UNDERFLOW = "1 − cdf (or 1 − sf) in double precision, which loses small tails"
TOO_SMALL = "underflow below the smallest double"
USUAL_F = "the usual F approximation, as R prints it"
_DPS = 12
# If a mistake reproduces a value to this many digits, that is no coincidence.
_CERTAIN_DIGITS = 5
_MOST_EXAMINED = 300
_OTHER_TAIL = {"sf": "cdf", "cdf": "sf", "isf": "ppf", "ppf": "isf"}
_APPROXIMATIONS: dict[str, tuple[str, dict[str, int]]] = {
    "the plain chi-square approximation": ("chi-square", {}),
    "Box's approximation (Bartlett-corrected chi-square)": ("box", {"order": 1}),
    "Box's approximation (two terms)": ("box", {"order": 2}),
    "Bartlett's chi-square approximation (1937)": ("bartlett", {}),
    "Rao's F approximation": ("rao-f", {}),
}


def _with_sizes_moved(case: Case, step: int) -> mpmath.mpf:
    given: dict[str, Any] = case.law.parameters
    for name in given.keys() & SIZE_NAMES:
        value = given[name]
        given[name] = [x + step for x in value] if isinstance(value, tuple) else value + step
    law = any_law_from(case.law.name, **given, field=case.law.field)
    law = raised_to(law, getattr(case.law, "exponent", None))
    return replace(case, law=law).reference(_DPS)


def _other_tail(case: Case) -> mpmath.mpf:
    if case.function in _OTHER_TAIL:
        return replace(case, function=_OTHER_TAIL[case.function]).reference(_DPS)
    if case.function == "critical_value":
        return replace(case, at=1 - arguments.rational(case.at, "at")).reference(_DPS)
    w = case.at
    if case.function == "pvalue" and isinstance(case.law, Law):
        w = -arguments.rational(arguments.UnitValue(case.at, "at").log(256), "w")
    lower = Case(case.law, "cdf", w).reference(_DPS + 10)
    with mpmath_context(128) as ctx:
        return ctx.log(lower) if case.function == "logsf" else lower


def _by_usual_f(case: Case, law: RootLaw) -> mpmath.mpf:
    from precise_lrt._math.roots.usual_f import usual_f

    usual, at = usual_f(law), arguments.rational(case.at, "at")
    if case.function in QUANTILE_FUNCTIONS:
        return usual.critical_value(1 - at if case.function == "ppf" else at, _DPS)
    is_outside = at <= 0 or (usual.is_bounded and at >= usual.scale)
    if is_outside or case.function not in ("pvalue", "sf", "cdf", "logsf"):
        raise FitError("the usual F gives only tails and quantiles")
    tail = usual.pvalue(at, 3 * _DPS)
    with mpmath_context(128) as ctx:
        tail = ctx.mpf(tail)
        return {"cdf": 1 - tail, "logsf": ctx.log(tail)}.get(case.function, tail)


def _powers(law: Law) -> dict[str, Fraction]:
    powers = {"Λ²": Fraction(2), "√Λ": Fraction(1, 2)}
    if ratio := law.likelihood_power:
        n = ratio * (2 if law.field == "real" else 1)
        usual = {"the likelihood ratio": ratio, "its square, as in −2 log LR": 2 * ratio}
        usual |= {"Λ^((n − 1)/2)": (n - 1) / 2, "Λ^(n − 1)": n - 1, "Λ^(n/2)": n / 2}
        powers = usual | powers | {"Λ^(2/n)": 2 / n, "Λ^(1/n)": 1 / n}
    given: dict[str, Any] = law.parameters
    powers["Λ^(1/p)"] = Fraction(1, total_order(given) or 1)
    if groups := given.get("sizes"):
        powers["Λ^q"] = Fraction(len(groups))
    return {name: power for name, power in powers.items() if power > 0 and power != 1}


def _candidates(case: Case) -> Iterator[tuple[str, Callable[[], mpmath.mpf]]]:
    def approximate(method: str, options: dict[str, int]) -> mpmath.mpf:
        return case.on(distribution(case.law, method, _DPS, **options))

    def reference(law: Law) -> mpmath.mpf:
        return replace(case, law=law).reference(_DPS)

    if case.law.parameters.keys() & SIZE_NAMES:
        yield (
            "n taken for the degrees of freedom (one too many)",
            partial(_with_sizes_moved, case, 1),
        )
        yield "degrees of freedom taken for n (one too few)", partial(_with_sizes_moved, case, -1)
    if case.function in (*_OTHER_TAIL, "pvalue", "logsf", "critical_value"):
        yield "the other tail", partial(_other_tail, case)
    if isinstance(case.law, RootLaw):
        yield USUAL_F, partial(_by_usual_f, case, case.law)
        return
    for name, (method, options) in _APPROXIMATIONS.items():
        yield name, partial(approximate, method, options)
    for name, power in _powers(checked_law(case.law)).items():
        yield (
            f"another power of Λ: {name}",
            partial(lambda law, c: reference(law.power(c)), case.law, power),
        )


def _explanations(grade: Grade) -> dict[str, bool]:
    """The mistakes whose result is close to the reported value, and whether each is sure."""
    if not grade.case or not grade.reference or grade.relative_error is None:
        return {}
    reported, found = ReportedValue.read(grade.value, _DPS), {}
    if grade.case.function in ("pvalue", "sf", "cdf", "pdf"):
        with mpmath_context(128) as ctx:
            true = ctx.mpf(grade.reference)
            if true < 1e-307 and abs(reported.at(ctx)) < 1e-307:
                found[TOO_SMALL] = True
            if grade.case.function != "pdf" and _is_complement(ctx, reported, true):
                found[UNDERFLOW] = True
    if not reported.number.mantissa:
        return found
    for name, compute in _candidates(grade.case):
        try:
            with silenced():
                mistaken = compute()
        except LRTError:
            continue
        if mistaken and not arguments.infinity_sign(mistaken):
            count, error = right_digits(reported, mistaken, _DPS)
            with mpmath_context(64) as ctx:
                is_closer = error < 0.02 and 10 * ctx.mpf(error) < grade.relative_error
            if is_closer or count == reported.shown:
                found[name] = count >= _CERTAIN_DIGITS
    return found


def _is_complement(ctx: Any, reported: ReportedValue, true: Any) -> bool:
    """Whether a small tail was computed as 1 − x in doubles: it then lies on their grid near 1."""
    value = reported.at(ctx)
    steps = ctx.ldexp(value, 53)
    on_grid = abs(steps - ctx.nint(steps)) <= abs(steps) * ctx.mpf(10) ** (
        1 - min(reported.shown, 15)
    )
    return bool(true < 1e-3 and abs(value - true) < 1e-15 and on_grid)


def diagnosed(grades: Sequence[Grade]) -> list[Grade]:
    """The grades, with each failure diagnosed by the mistake that explains the most failures.

    With many candidates, one can come close by chance. So a mistake that is not certain is named
    only if it explains at least two, and at least half, of the failures of that law and function.
    """
    kinds = {
        k: (grade.case.law.name, grade.case.function)
        for k, grade in enumerate(grades)
        if not grade.passed and grade.case and grade.relative_error is not None
    }
    examined = {
        k: _explanations(grades[k]) for k in list(kinds)[:: len(kinds) // _MOST_EXAMINED + 1]
    }
    totals = Counter(kinds[k] for k in examined)
    support = Counter((kinds[k], name) for k, names in examined.items() for name in names)
    overall = Counter(name for names in examined.values() for name in names)
    certain = Counter(name for names in examined.values() for name in names if names[name])
    result = list(grades)
    for k, names in examined.items():
        needed = max(2, totals[kinds[k]] / 2)
        if credible := [name for name in names if names[name] or support[kinds[k], name] >= needed]:
            best = max(credible, key=lambda name: (certain[name], overall[name]))
            result[k] = replace(grades[k], diagnosis=best)
    return result
