"""Common mistakes of other programs, and the value that each would give for a case."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import mpmath
from gmpy2 import mpq

from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.precision import mpmath_context
from precise_lrt._errors import FitError
from precise_lrt._inference.hypotheses.common.description import Eigenvalues, total_order
from precise_lrt._inference.hypotheses.registry import HYPOTHESES, any_law_from
from precise_lrt._inference.hypotheses.sphericity import sphericity
from precise_lrt._math.approximations.box import box_coefficient, box_rate, expansion
from precise_lrt._math.approximations.methods import distribution
from precise_lrt._math.laws.law import Law, raised_to
from precise_lrt._math.laws.parameters import SIZE_NAMES, linear_dimensions
from precise_lrt._math.laws.root_law import DEFAULT_STATISTIC, RootLaw
from precise_lrt._math.scales import DEFAULT_SCALE, SCALES, scales_of
from precise_lrt._tools.power.effects import listed_eigenvalues
from precise_lrt._tools.validate.cases import POWER, QUANTILE_FUNCTIONS, Case, effect_of

USUAL_F = "the usual F approximation, as R prints it"
MISTAKE_DPS = 12
_OTHER_TAIL = {"sf": "cdf", "cdf": "sf", "isf": "ppf", "ppf": "isf"}
_APPROXIMATIONS: dict[str, tuple[str, dict[str, int]]] = {
    "the plain chi-square approximation": ("chi-square", {}),
    "Box's approximation (Bartlett-corrected chi-square)": ("box", {"order": 1}),
    "Box's approximation (two terms)": ("box", {"order": 2}),
    "Bartlett's chi-square approximation (1937)": ("bartlett", {}),
    "Rao's F approximation": ("rao-f", {}),
}


#: Each mistake's name, with the function that computes the value that it gives.
Mistakes = Iterator[tuple[str, Callable[[], mpmath.mpf]]]


def _changed(case: Case, **changes: Any) -> mpmath.mpf:
    return replace(case, **changes).reference(MISTAKE_DPS)


def _with_parameters(case: Case, **changes: Any) -> mpmath.mpf:
    law = any_law_from(case.law.name, **case.law.parameters | changes, field=case.law.field)
    return _changed(case, law=raised_to(law, case.law.exponent))


def _with_sizes_moved(case: Case, step: int) -> mpmath.mpf:
    moved = {
        name: [x + step for x in value] if isinstance(value, tuple) else value + step
        for name, value in case.law.parameters.items()
        if name in SIZE_NAMES
    }
    return _with_parameters(case, **moved)


def _with_dfs_swapped(case: Case) -> mpmath.mpf:
    p, error, hypothesis = linear_dimensions(case.law.parameters)
    name = case.law.name if isinstance(case.law, RootLaw) else DEFAULT_STATISTIC
    law = any_law_from(name, p=p, df_error=hypothesis, df_hypothesis=error, field=case.law.field)
    return _changed(case, law=raised_to(law, case.law.exponent))


def _at_theta(case: Case) -> mpmath.mpf:
    """The function of λ, looked up at the θ of the λ that was given."""
    root = arguments.rational(case.at, "at")
    return _changed(case, at=root / (1 + abs(root)))


def _of_power(case: Case, power: Fraction) -> mpmath.mpf:
    return _changed(case, law=case.law.power(power))


def _with_effect_times(case: Case, factor: mpq) -> mpmath.mpf:
    return _changed(case, eigenvalues=[x * factor for x in listed_eigenvalues(effect_of(case))])


def _other_tail(case: Case) -> mpmath.mpf:
    if case.function in _OTHER_TAIL:
        return _changed(case, function=_OTHER_TAIL[case.function])
    if case.function == "critical_value":
        return _changed(case, at=1 - arguments.rational(case.at, "at"))
    # The complement of a tail near 1 needs that tail's further digits.
    tail = case.reference(2 * MISTAKE_DPS)
    with mpmath_context(256) as ctx:
        return ctx.log(-ctx.expm1(tail)) if case.function == "logsf" else 1 - ctx.mpf(tail)


def _by_usual_f(case: Case, law: RootLaw) -> mpmath.mpf:
    from precise_lrt._math.roots.usual_f import usual_f

    usual, at = usual_f(law), arguments.rational(case.at, "at")
    if case.function in QUANTILE_FUNCTIONS:
        return usual.critical_value(1 - at if case.function == "ppf" else at, MISTAKE_DPS)
    is_outside = at <= 0 or (usual.is_bounded and at >= usual.scale)
    if is_outside or case.function not in ("pvalue", "sf", "cdf", "logsf"):
        raise FitError("the usual F gives only tails and quantiles")
    tail = usual.pvalue(at, 3 * MISTAKE_DPS)
    with mpmath_context(128) as ctx:
        tail = ctx.mpf(tail)
        return {"cdf": 1 - tail, "logsf": ctx.log(tail)}.get(case.function, tail)


def _as_in_mauchly_test(case: Case, law: Law) -> mpmath.mpf:
    """For p contrasts of repeated measures, R's second term has 3(p + 1) where Box's has 3p."""
    p, rate = total_order(law.parameters), box_rate(law)
    cubic = 2 * p**3 + 6 * p**2 + 3 * p + 2
    omega = box_coefficient(law, 2, rate) / rate**2 * mpq(cubic + 3, cubic)
    return case.on(expansion(law, [mpq(0), omega], MISTAKE_DPS))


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


def _of_parameters(case: Case) -> Mistakes:
    given, hypothesis = case.law.parameters, HYPOTHESES.get(case.law.name)
    if given.keys() & SIZE_NAMES:
        too_many, too_few = (partial(_with_sizes_moved, case, step) for step in (1, -1))
        yield "n taken for the degrees of freedom (one too many)", too_many
        yield "degrees of freedom taken for n (one too few)", too_few
    if hypothesis and hypothesis.eigenvalues is Eigenvalues.NONCENTRALITIES:
        yield "the two degrees of freedom swapped", partial(_with_dfs_swapped, case)
    if hypothesis and "modified" in hypothesis.parameters:
        if given.get("modified", hypothesis.parameters["modified"].default):
            name = "Box's M not modified: groups weighted by their sizes"
            yield name, partial(_with_parameters, case, modified=False)
        else:
            name = "Box's M modified: groups weighted by their degrees of freedom"
            yield name, partial(_with_parameters, case, modified=True)


def _of_the_scale(case: Case) -> Mistakes:
    words = SCALES | {DEFAULT_SCALE: "λ"} if case.law.name == "roy" else SCALES
    # The likelihood ratio is among the powers of Λ.
    for scale in [other for other in scales_of(case.law) if other not in (case.scale, "lr")]:
        name = f"{words[scale]} in place of {words[case.scale]}"
        yield name, partial(_changed, case, scale=scale)
        if scale == "theta" and case.function not in QUANTILE_FUNCTIONS:
            yield name, partial(_at_theta, case)
    if isinstance(case.law, Law) and case.scale in (DEFAULT_SCALE, "w"):
        for name, power in _powers(case.law).items():
            yield f"another power of Λ: {name}", partial(_of_power, case, power)


def _of_the_effect(case: Case) -> Mistakes:
    if case.function != POWER:
        yield "the null law: the eigenvalues are ignored", partial(_changed, case, eigenvalues=None)
    if HYPOTHESES[case.law.name].eigenvalues is Eigenvalues.NONCENTRALITIES:
        yield "half the noncentrality", partial(_with_effect_times, case, mpq(1, 2))
        yield "twice the noncentrality", partial(_with_effect_times, case, mpq(2))


def _approximations(case: Case) -> Mistakes:
    def approximate(method: str, options: dict[str, int]) -> mpmath.mpf:
        return case.on(distribution(case.law, method, MISTAKE_DPS, **options))

    if isinstance(case.law, Law):
        for name, (method, options) in _APPROXIMATIONS.items():
            yield name, partial(approximate, method, options)
        if case.law.name == sphericity.__name__ and case.law.field == "real":
            name = "Box's approximation (two terms), as in R's mauchly.test"
            yield name, partial(_as_in_mauchly_test, case, case.law)
    elif isinstance(case.law, RootLaw) and case.scale == DEFAULT_SCALE:
        yield USUAL_F, partial(_by_usual_f, case, case.law)


def mistakes_of(case: Case) -> Mistakes:
    """The mistakes that the case allows. Computing one may raise, if it leads to no law."""
    yield from _of_parameters(case)
    if case.function in (*_OTHER_TAIL, "pvalue", "logsf", "critical_value", POWER):
        yield "the other tail", partial(_other_tail, case)
    yield from _of_the_effect(case) if effect_of(case) else _approximations(case)
    if case.function != POWER:
        yield from _of_the_scale(case)
