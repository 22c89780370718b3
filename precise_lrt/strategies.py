"""Hypothesis strategies for laws, arguments and data. All shrink toward small, simple cases.

Needs the `hypothesis` extra.
"""

from __future__ import annotations

import inspect
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING, cast

from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.extras import import_extra
from precise_lrt._errors import ParameterError
from precise_lrt._inference.hypotheses.registry import HYPOTHESES, any_law_from
from precise_lrt._math.exact import exact
from precise_lrt._math.laws.law import AnyLaw, Law, checked_any_law, checked_law
from precise_lrt._math.laws.root_law import RootLaw
from precise_lrt._tools.validate.cases import (
    AT_A_LEVEL,
    POWER,
    Case,
    argument_at,
    effect_of,
    nearest_float,
)
from precise_lrt._tools.validate.data_sets import DataSet, data_set, row_counts
from precise_lrt._tools.validate.domain import Domain, checked_domain, named_hypotheses
from precise_lrt._tools.validate.effects import (
    drawn_eigenvalues,
    has_exact_alternative,
    why_not_exact,
)

if TYPE_CHECKING:
    from hypothesis import assume
    from hypothesis import strategies as st
    from hypothesis.strategies import composite
else:
    st = import_extra("hypothesis.strategies", "hypothesis")
    assume = import_extra("hypothesis", "hypothesis").assume

    def composite(function):
        """`typing.get_type_hints` finds the names in the annotations through `__wrapped__`."""
        strategy = st.composite(function)
        strategy.__signature__, strategy.__wrapped__ = inspect.signature(strategy), function
        return strategy


__all__ = [
    "DataSet",
    "cases",
    "data_sets",
    "eigenvalues",
    "laws",
    "levels",
    "statistics",
    "w_values",
]


@dataclass
class _Draws:
    """The `Draws` protocol, with its random choices made by the Hypothesis library."""

    draw: st.DrawFn
    domain: Domain
    variants: bool
    patterns: bool
    is_complex: bool

    def order(self, least: int, share: int = 1) -> int:
        return self.draw(st.integers(least, self.domain.max_p // share))

    def size(self, order: int) -> int:
        near = st.integers(order + 1, min(order + 5, self.domain.max_n))
        return self.draw(near | st.integers(order + 1, self.domain.max_n))

    def sizes(self, order: int) -> list[int]:
        q = self.draw(st.integers(2, self.domain.max_groups))
        return (
            [self.size(order)] * q
            if self.domain.equal_sizes
            else [self.size(order) for _ in range(q)]
        )

    def count(self) -> int:
        return self.draw(st.integers(1, self.domain.max_df_hypothesis))

    def flag(self) -> bool:
        return self.draw(st.booleans())

    def partition(self, order: int) -> list[int]:
        cuts = sorted(self.draw(st.sets(st.integers(1, order - 1), min_size=1)))
        return [b - a for a, b in pairwise([0, *cuts, order])]

    def equal_blocks(self) -> list[int]:
        order = self.order(1, 2)
        return [order] * self.order(2, order)


@documented(shared.DOMAIN, shared.STRATEGY)
@composite
def laws(
    draw: st.DrawFn,
    names: str | Sequence[str] | None = None,
    *,
    field: str | None = None,
    max_p: int = 12,
    max_n: int = 1000,
    max_groups: int = 4,
    equal_sizes: bool = False,
    variants: bool | None = None,
) -> Law | RootLaw:
    """Draw laws, often with n close to p.

    Parameters
    ----------
    names : str or sequence of str, optional
        The laws' names. By default all the likelihood ratios that have a test on data; `pillai`,
        `hotelling_lawley` and `roy` are drawn when they are named.
    field : {"real", "complex"}, optional
        By default both.
    variants : bool, optional
        Whether to draw a law's further forms, such as block-diagonal equal covariances, or patterns
        in means and in groups. By default they are drawn only where no names are given.

    Examples
    --------
    >>> from hypothesis import given, settings
    >>> @settings(max_examples=5, deadline=None)
    ... @given(lrt.strategies.laws("sphericity", max_p=4))
    ... def test(law):
    ...     assert lrt.exact(law).pvalue(1) == 1
    >>> test()
    """
    domain = checked_domain(max_p, max_n, max_groups, equal_sizes)
    every = [h for h in HYPOTHESES.values() if h.tests and field in (None, *h.fields)]
    named = named_hypotheses(names, "hypothesis.strategies.just(law)")
    hypothesis = draw(st.sampled_from(named or every or list(HYPOTHESES.values())))
    field = field or draw(st.sampled_from(hypothesis.fields))
    variants = not named if variants is None else variants
    draws = _Draws(draw, domain, variants, variants, field == "complex")
    law = any_law_from(hypothesis.name, **hypothesis.draw(draws), field=field)
    return cast("Law | RootLaw", law)


@documented(shared.STRATEGY)
@composite
def levels(draw: st.DrawFn, *, max_exponent: int = 30) -> Fraction:
    """Probabilities from 10^−max_exponent to 1 − 10^−max_exponent, shrinking to 1/10.

    Examples
    --------
    >>> from hypothesis import given, settings
    >>> @settings(max_examples=5, deadline=None)
    ... @given(lrt.strategies.levels())
    ... def test(level):
    ...     assert 0 < level < 1
    >>> test()
    """
    exponent = draw(st.integers(1, min(3, max_exponent)) | st.integers(1, max_exponent))
    level = Fraction(draw(st.integers(1, 9)), 10**exponent)
    return 1 - level if draw(st.booleans()) else level


@documented(shared.STRATEGY)
def w_values(law: AnyLaw, *, max_exponent: int = 30) -> st.SearchStrategy[float]:
    """Values of W across both tails of `law`, as floats.

    Examples
    --------
    >>> from hypothesis import given, settings
    >>> @settings(max_examples=5, deadline=None)
    ... @given(lrt.strategies.w_values(lrt.sphericity(p=3, n=9)))
    ... def test(w):
    ...     assert w > 0
    >>> test()
    """
    oracle = exact(law, 17)
    points = levels(max_exponent=max_exponent).map(lambda level: nearest_float(oracle.isf(level)))
    return points.filter(lambda w: w > 0)


@documented(shared.STRATEGY)
def statistics(law: AnyLaw, *, max_exponent: int = 30) -> st.SearchStrategy[float]:
    """Values of Λ across both tails of `law`, as floats in (0, 1]; or of a `RootLaw`'s statistic.

    Examples
    --------
    >>> from hypothesis import given, settings
    >>> @settings(max_examples=5, deadline=None)
    ... @given(lrt.strategies.statistics(lrt.sphericity(p=3, n=9)))
    ... def test(statistic):
    ...     assert 0 < statistic <= 1
    >>> test()
    """
    oracle = exact(law, 17)
    points = levels(max_exponent=max_exponent).map(
        lambda level: nearest_float(oracle.critical_value(level))
    )
    return points.map(lambda statistic: max(statistic, 1e-300))


@documented(shared.STRATEGY)
@composite
def eigenvalues(draw: st.DrawFn, law: AnyLaw) -> list[float]:
    """Effects for a law that has an exact power, from barely detectable to plain.

    Examples
    --------
    >>> from hypothesis import given, settings
    >>> law = lrt.wilks(p=2, df_error=9, df_hypothesis=3)
    >>> @settings(max_examples=5, deadline=None)
    ... @given(lrt.strategies.eigenvalues(law))
    ... def test(eigenvalues):
    ...     assert lrt.statistical_power(law, eigenvalues, "0.05") > 0.05
    >>> test()
    """
    if not has_exact_alternative(checked_any_law(law), is_power=True):
        raise ParameterError(f"there is no exact power for {law!r}")
    return list(map(float, drawn_eigenvalues(law, lambda options: draw(st.sampled_from(options)))))


@documented(shared.STRATEGY, shared.GRADING)
@composite
def cases(
    draw: st.DrawFn,
    of: st.SearchStrategy[AnyLaw] | None = None,
    function: str = "pvalue",
    *,
    max_exponent: int = 30,
    non_null: bool = False,
) -> Case:
    """A `Case` for `assert_accurate`: a law from `of`, and a float argument for `function`.

    A case of ``"power"`` has `eigenvalues`, and only laws that have an exact power are taken.

    Parameters
    ----------
    non_null : bool
        Whether a case of another function has eigenvalues too.

    Examples
    --------
    >>> from hypothesis import given, settings
    >>> @settings(max_examples=5, deadline=None)
    ... @given(lrt.strategies.cases(lrt.strategies.laws("sphericity", max_p=2, field="real")))
    ... def test(case):
    ...     lrt.assert_accurate(lambda law, x: x ** (law.parameters["n"] / 2 - 1), case)
    >>> test()
    """
    if non_null or function == POWER:
        return _case_with_effect(draw, of, function, max_exponent)
    law = draw(laws() if of is None else of)
    if function in AT_A_LEVEL:
        return Case(law, function, float(draw(levels(max_exponent=min(max_exponent, 15)))))
    points = statistics if function == "pvalue" else w_values
    return Case(law, function, draw(points(law, max_exponent=max_exponent)))


def _case_with_effect(
    draw: st.DrawFn, of: st.SearchStrategy[AnyLaw] | None, function: str, max_exponent: int
) -> Case:
    if of is None:
        of = laws([name for name, each in HYPOTHESES.items() if each.alternative], max_p=10)
    law = draw(of)
    assume(has_exact_alternative(law, function == POWER))
    case = Case(law, function, None, draw(eigenvalues(law)))
    assume(not why_not_exact(law, effect_of(case), function == POWER))
    at = argument_at(case, draw(levels(max_exponent=min(max_exponent, 15))))
    return replace(case, at=max(at, 1e-300))


@documented(shared.STRATEGY)
@composite
def data_sets(draw: st.DrawFn, of: st.SearchStrategy[Law] | None = None) -> DataSet:
    """Small data sets of whole numbers, of full rank, with the statistic that they give.

    Examples
    --------
    >>> from hypothesis import given, settings
    >>> @settings(max_examples=5, deadline=None)
    ... @given(lrt.strategies.data_sets(lrt.strategies.laws("sphericity", max_p=3, max_n=6)))
    ... def test(drawn):
    ...     result = lrt.sphericity_test(drawn.data, **drawn.options)
    ...     assert abs(result.statistic - drawn.statistic) < 1e-14
    >>> test()
    """
    law = checked_law(draw(laws(max_p=4, max_n=9, max_groups=3) if of is None else of))
    p, rank, counts = row_counts(law)
    entry: st.SearchStrategy[complex] = st.integers(-9, 9)
    if law.field == "complex":
        entry = st.builds(complex, st.integers(-9, 9), st.integers(-9, 9))

    def loading(j: int, k: int) -> complex:
        """Row j is 0 before column j and not 0 there, which makes the rank full.

        For a rank above p, as the real and imaginary parts together have, later rows do so with i.
        """
        if j >= rank or k > j % p:
            return draw(entry)
        return draw(st.integers(1, 9)) * (1j if j >= p else 1) if k == j % p else 0

    groups = []
    for count in counts:
        loadings = [[loading(j, k) for k in range(p)] for j in range(min(count - 1, rank + 3))]
        groups.append((count, loadings, [draw(entry) for _ in range(p)]))
    return data_set(law, groups)
