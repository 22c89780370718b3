"""The effects of cases: checking them, drawing them, and whether they have an exact reference."""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._common.numbers.formatting import decimal_text
from precise_lrt._errors import ParameterError
from precise_lrt._inference.hypotheses.common.description import Arguments, Eigenvalues, Hypothesis
from precise_lrt._inference.hypotheses.registry import HYPOTHESES
from precise_lrt._math.laws.law import AnyLaw
from precise_lrt._math.laws.parameters import dfs_of, linear_dimensions
from precise_lrt._math.laws.root_law import ROOT_STATISTICS, RootLaw
from precise_lrt._math.noncentral.series import PAST_LIMIT
from precise_lrt._tools.power.effects import eigenvalues_as_given, listed_eigenvalues
from precise_lrt._tools.power.eigenvalues import checked_eigenvalues, orders_of_sets
from precise_lrt._tools.power.power import series_of

_STRENGTHS = (2, 1, Fraction(1, 4), 4, 8)
_SHARES = ((1,), (1,), (1, 1), (3, 1), (2, 1, 1), (4, 2, 1, 1))


def has_exact_alternative(law: AnyLaw, is_power: bool) -> bool:
    """Whether the law has an exact power or, if that is not asked for, a non-null distribution."""
    if isinstance(law, RootLaw):
        return is_power and law.roots == 1
    if law.name not in HYPOTHESES or not HYPOTHESES[law.name].alternative:
        return False
    if "pattern" in law.parameters:
        return False
    is_of_sets = HYPOTHESES[law.name].eigenvalues is Eigenvalues.SQUARED_CORRELATIONS
    return not is_of_sets or len(orders_of_sets(law)) == 2


def checked_effect(law: AnyLaw, eigenvalues: Number | Iterable[Number]) -> tuple[Number, ...]:
    """The eigenvalues as they were given, in a tuple. Raise if the law cannot have them."""
    entries = eigenvalues_as_given(eigenvalues)
    values = listed_eigenvalues(entries)
    if isinstance(law, RootLaw) or has_exact_alternative(law, is_power=True):
        checked_eigenvalues(law, values)
    return tuple(map(arguments.python_scalar, entries))


def why_not_exact(law: AnyLaw, eigenvalues: Iterable[Number], is_power: bool) -> str:
    """Why this effect has no exact reference. It is empty if there is one."""
    lacking = f"there is no exact {'power' if is_power else 'non-null distribution'}"
    if not has_exact_alternative(law, is_power):
        return f"{lacking} for {law!r}"
    try:
        series_of(law, listed_eigenvalues(eigenvalues))
    except ParameterError as error:
        return f"{lacking} for so large an effect: {str(error).removesuffix(PAST_LIMIT)}"
    return ""


def with_exact_power(hypothesis: Hypothesis, given: Arguments) -> Arguments:
    """Drawn dimensions, changed where they would have no exact power."""
    if hypothesis.eigenvalues is Eigenvalues.SQUARED_CORRELATIONS:
        first, *others = given.get("blocks") or [1] * given["p"]
        return {"blocks": [first, sum(others)], "n": given["n"]}
    if hypothesis.name in ROOT_STATISTICS and given["p"] > 1:
        return given | {"df_hypothesis": 1}
    return given


def drawn_eigenvalues(law: AnyLaw, pick: Callable[[Sequence[Any]], Any]) -> list[str]:
    """An effect that the test finds with a power from little above α to nearly 1, as short texts.

    Released vectors depend on it, so it must not change. It uses only rationals.
    """
    kind, given = HYPOTHESES[law.name].eigenvalues, law.parameters
    if kind is Eigenvalues.NONCENTRALITIES:
        p, _, df_hypothesis = linear_dimensions(given)
        rank, df = min(p, math.ceil(df_hypothesis)), int(p * df_hypothesis)
    elif kind is Eigenvalues.VARIANCES:
        rank, df = given["p"] - 1, given["p"] * (given["p"] + 1) // 2
    else:
        rank, df = min(orders_of_sets(law)), math.prod(orders_of_sets(law))
    # The noncentrality that a chi-square test needs grows like the root of its degrees of freedom.
    total = pick(_STRENGTHS) * (2 + math.isqrt(df))
    shares = pick([shares for shares in _SHARES if len(shares) <= rank])
    noncentralities = [mpq(total) * share / sum(shares) for share in shares]
    if kind is Eigenvalues.NONCENTRALITIES:
        return [decimal_text(x, 3) for x in noncentralities]
    per_subject = [x / mpq(dfs_of(given)[0]) for x in noncentralities]
    if kind is Eigenvalues.SQUARED_CORRELATIONS:
        return [decimal_text(min(x / (1 + x), mpq(9, 10)), 2) for x in per_subject]
    excesses = [min(mpq(math.isqrt(int(2 * x * 10**6)), 1000), 3) for x in per_subject]
    return [decimal_text(1 + x, 4) for x in excesses] + ["1"] * (given["p"] - len(shares))
