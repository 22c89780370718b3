"""The warning that the residuals have too much kurtosis for a test of covariances.

Mardia's kurtosis of ν residual degrees of freedom in p variables is b = ν Σ h²/m, where h is a
row's leverage among the residuals and m its share of ν. For normal data each h/m is
Beta(p/2, (ν − p)/2), whatever the design. docs/methods.md derives the critical value.
In a small sample b alone misses much, so skewness counts as evidence that its excess is real.

It is all in floats, and only decides a warning. Complex data count as twice as many real variables.
"""

import math
from collections.abc import Hashable, Sequence
from functools import reduce
from itertools import zip_longest
from operator import mul
from statistics import NormalDist
from typing import NamedTuple

from precise_lrt._common.acceleration import is_worthwhile, quiet_underflow
from precise_lrt._common.notes import WARNING
from precise_lrt._inference.samples.summary import Summary

Columns = list[Sequence[float]]

# The nominal level of each of the two checks. Together they must warn under 1% of normal samples.
_LEVEL = 0.003
# The skewness of b levels off near this in small samples, below its large-sample formula.
_MOST_SKEWNESS = 1.8
# A kurtosis k times the normal one multiplies a χ² on f degrees of freedom by about k. With k − 1
# below this over √f, a 5% test still rejects under about 9% of the time.
_HARMLESS_EXCESS = 0.3
# A residual below this share of its column's size may be all rounding error.
_RESOLUTION = 1e-10


class Shape(NamedTuple):
    """Mardia's b times its degrees of freedom, with its cumulants for normal data.

    Every field adds up over independent groups.
    """

    df: int
    observed: float
    mean: float
    variance: float
    third_cumulant: float
    #: The skewness of each variable after those before it, scaled to have the variance `df`.
    skews: list[float]

    def plus(self, other: "Shape") -> "Shape":
        sums = (a + b for a, b in zip(self[:-1], other[:-1], strict=True))
        skews = [a + b for a, b in zip_longest(self.skews, other.skews, fillvalue=0.0)]
        return Shape._make([*sums, skews])

    def has_too_much_kurtosis(self, z: float) -> bool:
        """At the normal quantile z, by the first term of the Cornish-Fisher expansion."""
        correction = (z * z - 1) / 6 * self.third_cumulant / self.variance
        return self.observed > self.mean + z * math.sqrt(self.variance) + correction

    def is_skewed(self, z: float) -> bool:
        """By Wilson and Hilferty's quantile of the chi-square."""
        p = len(self.skews)
        critical = p * (1 - 2 / (9 * p) + z * math.sqrt(2 / (9 * p))) ** 3
        return sum(skew * skew for skew in self.skews) / self.df > critical


class _Span(NamedTuple):
    """Of an orthonormal basis: each row's sum of squares, and each vector's sum of cubes."""

    leverages: list[float]
    cubes: list[float]


def kurtosis_warnings(
    summary: Summary,
    test_df: float,
    *,
    each_group: bool = False,
    contrasts: Sequence[Sequence[int]] = (),
    subject: str = "the p-value",
    checks: int = 1,
) -> list[str]:
    """The warning, if it is due, for a test whose χ² has `test_df` degrees of freedom.

    With `each_group`, each has its own covariance matrix; pooled, unequal ones would look like
    kurtosis. With `contrasts`, only those of the responses count. `checks` share one level.
    """
    if (found := shape_of(summary, each_group, contrasts)) is None or found.observed < found.mean:
        return []
    harmless = found.mean * (1 + _HARMLESS_EXCESS / math.sqrt(test_df))
    may_matter = found.observed + math.sqrt(found.variance) > harmless
    z = NormalDist().inv_cdf(1 - _LEVEL / checks)
    if not may_matter or not (found.has_too_much_kurtosis(z) or found.is_skewed(z)):
        return []
    fault = "have heavy tails" if found.has_too_much_kurtosis(z) else "are skewed"
    return [
        f"{WARNING}the residuals {fault}, and their kurtosis (Mardia's) is "
        f"{found.observed / found.df:.1f}, where normal data give {found.mean / found.df:.1f}, so "
        f"{subject} is likely too small"
    ]


def shape_of(
    summary: Summary, each_group: bool, contrasts: Sequence[Sequence[int]]
) -> Shape | None:
    """None if there are no rows, or too few to tell."""
    if (kept := summary.kept_rows) is None:
        return None
    zeros = [0.0] * len(kept.labels)
    parts: list[Columns] = [
        [kept.columns.get(2 * variable.slot + part, zeros) for variable in summary.variables]
        for part in range(summary.width)
    ]
    predictors = [column for part in parts for column in part[: summary.predictors]]
    responses = [x for part in parts for x in _combined(part[summary.predictors :], contrasts)]
    members: dict[Hashable, list[int]] = {}
    for row, label in enumerate(kept.labels):
        members.setdefault(label, []).append(row)
    pools = [[rows] for rows in members.values()] if each_group else [list(members.values())]
    found = list(filter(None, (_of_pool(groups, predictors, responses) for groups in pools)))
    return reduce(Shape.plus, found) if found else None


def _combined(columns: Columns, contrasts: Sequence[Sequence[int]]) -> Columns:
    if not contrasts:
        return columns
    combined: Columns = []
    for weights in contrasts:
        total = [0.0] * len(columns[0])
        for weight, column in zip(weights, columns, strict=True):
            if weight:
                total = [x + weight * y for x, y in zip(total, column, strict=True)]
        combined.append(total)
    return combined


def _of_pool(groups: list[list[int]], predictors: Columns, responses: Columns) -> Shape | None:
    """For groups with their own means, and one regression and covariance matrix."""
    shares = [1 - 1 / len(rows) for rows in groups for _ in rows]
    design, residuals = _spans(groups, predictors, responses)
    p, df = len(residuals.cubes), len(shares) - len(groups) - len(design.cubes)
    if not 0 < p < df:
        return None
    shares = [share - fitted for share, fitted in zip(shares, design.leverages, strict=True)]
    b = df * sum(h * h / m for h, m in zip(residuals.leverages, shares, strict=True) if m > 1e-6)
    mean = df * p * (p + 2) / (df + 2)
    # That of a known mean. Any other design has a smaller variance.
    variance = 8 * mean * df * (df - p) * (df - p + 2) / ((df + 1) * (df + 2) * (df + 4) * (df + 6))
    # b is the same for the residuals' span and for its complement, so the smaller rank decides.
    q = min(p, df - p)
    large_sample = (q + 8) * math.sqrt(8 / (q * (q + 2) * df))
    skewness = large_sample / math.hypot(1, large_sample / _MOST_SKEWNESS)
    skews = [cubes * math.sqrt(df * (df + 2) * (df + 4) / 6) for cubes in residuals.cubes]
    return Shape(df, df * b, df * mean, df**2 * variance, df**3 * variance**1.5 * skewness, skews)


def _spans(groups: list[list[int]], *blocks: Columns) -> list[_Span]:
    """For each block of columns in turn, what it spans beyond those before it.

    This is Gram-Schmidt on the columns, centred in each group.
    """
    size, width = sum(map(len, groups)), sum(map(len, blocks))
    if is_worthwhile(size * width * width // 20):
        with quiet_underflow():
            return _spans_by_numpy(groups, *blocks)
    basis, found = Columns(), []
    for block in blocks:
        start = len(basis)
        for column in block:
            vector = _centred(column, groups)
            for unit in basis:
                along = sum(map(mul, unit, vector))
                vector = [x - along * u for x, u in zip(vector, unit, strict=True)]
            if (length := math.hypot(*vector)) > _RESOLUTION * math.sqrt(size):
                basis.append([x / length for x in vector])
        own = zip([0.0] * size, *basis[start:], strict=True)
        cubes = [sum(map(mul, unit, map(mul, unit, unit))) for unit in basis[start:]]
        found.append(_Span([math.hypot(*row) ** 2 for row in own], cubes))
    return found


def _centred(column: Sequence[float], groups: list[list[int]]) -> list[float]:
    """The column less its groups' means, in units of its largest value."""
    parts = [[column[row] for row in rows] for rows in groups]
    scale = max(max(map(abs, part)) for part in parts) or 1.0
    centred = []
    for part in parts:
        mean = math.fsum(part) / len(part)
        centred += [(x - mean) / scale for x in part]
    return centred


def _spans_by_numpy(groups: list[list[int]], *blocks: Columns) -> list[_Span]:
    import numpy as np

    order = np.concatenate(groups)
    vectors = np.array([column for block in blocks for column in block])[:, order]
    vectors /= np.maximum(abs(vectors).max(axis=1, keepdims=True), 1e-300)
    for part in np.split(vectors, np.cumsum(list(map(len, groups)))[:-1], axis=1):
        part -= part.mean(axis=1, keepdims=True)
    kept = np.arange(len(vectors))
    while True:
        basis, triangle = np.linalg.qr(vectors[kept].T)
        lengths = triangle.diagonal()
        if not (short := np.flatnonzero(abs(lengths) <= _RESOLUTION * math.sqrt(len(order)))).size:
            break
        # Only the first is known to depend on those before it, unless they span everything.
        is_full = short[0] >= len(order) - len(groups)
        kept = kept[: short[0]] if is_full else np.delete(kept, short[0])
    ends = np.searchsorted(kept, np.cumsum(list(map(len, blocks)))[:-1])
    return [
        _Span((own * own).sum(axis=1).tolist(), (own * own * own).sum(axis=0).tolist())
        for own in np.split(basis * np.sign(lengths), ends, axis=1)
    ]
