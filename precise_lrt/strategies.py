"""Hypothesis strategies for laws, arguments and data. All shrink toward small, simple cases.

Needs the `hypothesis` extra.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from precise_lrt import _limits
from precise_lrt._distributions.oracle import exact
from precise_lrt._errors import import_extra
from precise_lrt._laws.law import Law
from precise_lrt._laws.registry import LAWS, law_from, law_name
from precise_lrt._numerics.arguments import whole
from precise_lrt._validate.cases import QUANTILE_FUNCTIONS, Case, nearest_float
from precise_lrt._validate.known_data import DataSet, data_set, row_counts

if TYPE_CHECKING:
    from hypothesis import strategies as st
else:
    st = import_extra("hypothesis.strategies", "hypothesis")

__all__ = ["DataSet", "cases", "data_sets", "laws", "levels", "statistics", "w_values"]


@st.composite
def laws(
    draw: st.DrawFn,
    names: str | Sequence[str] | None = None,
    *,
    field: str | None = None,
    max_p: int = 12,
    max_n: int = 1000,
    max_groups: int = 4,
    equal_sizes: bool = False,
) -> Law:
    """Laws of the given names and field (default: all), often with n close to p."""
    max_p = whole(max_p, "max_p", 2, _limits.MAX_VARIABLES)
    max_n = whole(max_n, "max_n", 3, _limits.MAX_SAMPLE_SIZE)
    name = law_name(
        draw(st.sampled_from([names] if isinstance(names, str) else list(names or LAWS)))
    )
    field = field or draw(st.sampled_from(["real", "complex"]))
    grouped = name == "wilks" or name.startswith("equal")
    p = draw(st.integers(1 if grouped else 2, min(max_p, max_n - 1)))
    size = st.integers(p + 1, min(p + 5, max_n)) | st.integers(p + 1, max_n)
    given: dict[str, Any] = {"p": p}
    if name == "wilks":
        given |= {"df_error": draw(size) - 1, "df_hypothesis": draw(st.integers(1, 2 * max_groups))}
    elif grouped:
        q = draw(st.integers(2, max_groups))
        given["sizes"] = [draw(size)] * q if equal_sizes else [draw(size) for _ in range(q)]
    else:
        given["n"] = draw(size)
        if name == "block_sphericity" or (name != "sphericity" and draw(st.booleans())):
            cuts = sorted(draw(st.sets(st.integers(1, p - 1), min_size=1)))
            given = {"n": given["n"], "blocks": [b - a for a, b in pairwise([0, *cuts, p])]}
    return law_from(name, **given, field=field)


@st.composite
def levels(draw: st.DrawFn, *, max_exponent: int = 30) -> Fraction:
    """Probabilities from 10^−max_exponent to 1 − 10^−max_exponent, shrinking to 1/10."""
    exponent = draw(st.integers(1, min(3, max_exponent)) | st.integers(1, max_exponent))
    level = Fraction(draw(st.integers(1, 9)), 10**exponent)
    return 1 - level if draw(st.booleans()) else level


def w_values(law: Law, *, max_exponent: int = 30) -> st.SearchStrategy[float]:
    """Values of W across both tails of `law`, as floats."""
    oracle = exact(law, 17)
    points = levels(max_exponent=max_exponent).map(lambda level: nearest_float(oracle.isf(level)))
    return points.filter(lambda w: w > 0)


def statistics(law: Law, *, max_exponent: int = 30) -> st.SearchStrategy[float]:
    """Values of Λ across both tails of `law`, as floats in (0, 1]."""
    oracle = exact(law, 17)
    points = levels(max_exponent=max_exponent).map(
        lambda level: nearest_float(oracle.critical_value(level))
    )
    return points.map(lambda statistic: max(statistic, 1e-300))


@st.composite
def cases(
    draw: st.DrawFn,
    of: st.SearchStrategy[Law] | None = None,
    function: str = "pvalue",
    *,
    max_exponent: int = 30,
) -> Case:
    """A `Case` for `assert_accurate`: a law from `of`, and a float argument for `function`."""
    law = draw(laws() if of is None else of)
    if function in QUANTILE_FUNCTIONS:
        return Case(law, function, float(draw(levels(max_exponent=min(max_exponent, 15)))))
    points = statistics if function == "pvalue" else w_values
    return Case(law, function, draw(points(law, max_exponent=max_exponent)))


@st.composite
def data_sets(draw: st.DrawFn, of: st.SearchStrategy[Law] | None = None) -> DataSet:
    """Small data sets of whole numbers, of full rank, with the statistic that they give."""
    law = draw(laws(max_p=4, max_n=9, max_groups=3) if of is None else of)
    p, counts = row_counts(law)
    entry: st.SearchStrategy[complex] = st.integers(-9, 9)
    if law.field == "complex":
        entry = st.builds(complex, st.integers(-9, 9), st.integers(-9, 9))
    groups = []
    for count in counts:
        # Row j is 0 before column j and not 0 there, which makes the rank full.
        loadings = [
            [
                draw(st.integers(1, 9)) if k == j else draw(entry) if k > j or j >= p else 0
                for k in range(p)
            ]
            for j in range(min(count - 1, p + 3))
        ]
        groups.append((count, loadings, [draw(entry) for _ in range(p)]))
    return data_set(law, groups)
