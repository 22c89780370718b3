"""Summing rows of data exactly into each group's size, sums and centred products."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from operator import add, mul
from typing import Any

from gmpy2 import mpq

from precise_lrt._errors import DataError
from precise_lrt._inference.input.columns.observations import Observations, Variable
from precise_lrt._inference.samples.kept_rows import KeptRows
from precise_lrt._math.algebra import matrices
from precise_lrt._math.algebra.matrices import Matrix


@dataclass
class Group:
    """One group's sufficient statistics. `scatter` holds its centred sums of squares and products.

    For complex data, each variable's real and imaginary parts stand side by side.
    """

    label: Hashable
    size: mpq
    sums: list[mpq]
    scatter: Matrix
    #: For complex data, the centred products of the parts as real variables.
    of_parts: Matrix | None = None
    #: Whether the products are taken about a known mean, and not about the group's own.
    has_known_mean: bool = False
    #: The degrees of freedom that covariates took.
    fitted: int = 0

    @property
    def df(self) -> mpq:
        return self.size - self.fitted - (0 if self.has_known_mean else 1)


@dataclass
class Summary:
    """The sufficient statistics of all groups, with the notes on how the data were read."""

    variables: list[Variable]
    groups: list[Group]
    is_complex: bool
    dropped: int = 0
    notes: list[str] = field(default_factory=list)
    #: How many of the variables, at the start, are predictors.
    predictors: int = 0
    #: The notes that may explain why there are fewer columns than the user expects.
    left_out: list[str] = field(default_factory=list)
    #: False if matrices were given in place of the rows of data.
    is_of_rows: bool = True
    #: Whether a correlation matrix was given, which says nothing of the variances.
    is_correlation: bool = False
    #: How many of the predictors, at the start, are fitted but not tested.
    covariates: int = 0
    #: Some of the rows themselves, if the data were rows.
    kept_rows: KeptRows | None = field(default=None, compare=False)
    #: If the products are those of residuals: the summary of the covariates and the responses.
    unadjusted: "Summary | None" = field(default=None, compare=False)

    @property
    def names(self) -> list[str]:
        return [variable.name for variable in self.variables]

    @property
    def width(self) -> int:
        """The number of matrix rows for each variable: 2 for complex data, and otherwise 1."""
        return 2 if self.is_complex else 1

    @property
    def size(self) -> mpq:
        return sum(group.size for group in self.groups)

    def column_error(self, message: str) -> DataError:
        """An error about the number of columns, which also says why any were left out."""
        return DataError("; ".join([message, *self.left_out]))

    def of_responses(self) -> "Summary":
        """The same summary without the predictors."""
        return self.of_variables(range(self.predictors, len(self.variables)))

    def of_variables(self, kept: Sequence[int]) -> "Summary":
        """The summary of these variables in this order, all as responses."""
        rows = [self.width * k + part for k in kept for part in range(self.width)]
        groups = [
            replace(g, sums=[g.sums[k] for k in rows], scatter=matrices.submatrix(g.scatter, rows))
            for g in self.groups
        ]
        variables = [self.variables[k] for k in kept]
        return replace(self, variables=variables, groups=groups, predictors=0, covariates=0)

    def as_complex(self) -> "Summary":
        """The summary of real data as that of complex data whose imaginary parts are 0."""
        if self.is_complex:
            return self
        groups = [
            replace(
                group,
                sums=[part for total in group.sums for part in (total, mpq(0))],
                scatter=matrices.embedded(group.scatter, matrices.times(group.scatter, 0)),
            )
            for group in self.groups
        ]
        return replace(self, groups=groups, is_complex=True)

    def with_constant(self, constant: Variable) -> "Summary":
        """The summary with a column of ones as its first covariate."""
        zeros = [mpq(0)] * self.width
        top = [zeros * (len(self.variables) + 1)] * self.width
        groups = [
            replace(
                g, sums=[g.size, *zeros[1:], *g.sums], scatter=top + [zeros + x for x in g.scatter]
            )
            for g in self.groups
        ]
        counts: dict[str, Any] = {
            "predictors": self.predictors + 1,
            "covariates": self.covariates + 1,
        }
        return replace(self, variables=[constant, *self.variables], groups=groups, **counts)

    @property
    def columns(self) -> dict[str, list[int]]:
        """The variables that each column gave: itself, or the indicators of a factor."""
        found: dict[str, list[int]] = {}
        for k, variable in enumerate(self.variables):
            found.setdefault(variable.factor or variable.name, []).append(k)
        return found

    def within(self) -> Matrix:
        return matrices.total(group.scatter for group in self.groups)

    def about_zero(self) -> Matrix:
        means = (self.square(group.sums, 1 / group.size) for group in self.groups)
        return matrices.total([self.within(), *means])

    def about_grand_mean(self) -> Matrix:
        sums = [sum(parts) for parts in zip(*(group.sums for group in self.groups), strict=True)]
        return matrices.total([self.about_zero(), self.square(sums, -1 / self.size)])

    def square(self, vector: list[mpq], factor: mpq) -> Matrix:
        product = matrices.outer(vector, factor)
        return matrices.hermitian(product) if self.is_complex else product


class _Sums:
    """Running sums of one group. Key 2k is the real part of slot k, and 2k + 1 the imaginary."""

    def __init__(self) -> None:
        self.size = 0
        self.sums: dict[int, mpq] = defaultdict(mpq)
        #: For each key, its products with the keys up to it.
        self.products: dict[int, dict[int, mpq]] = defaultdict(lambda: defaultdict(mpq))

    def add(self, parts: dict[int, Sequence[mpq]], rows: Sequence[int]) -> None:
        self.size += len(rows)
        keys = sorted(parts)
        columns: list[Any] = [parts[key] for key in keys]
        if list in map(type, columns):
            self._add_plain(keys, columns, rows)
            return
        from precise_lrt._inference.samples.sliced_sums import MOST_ROWS, sums_of_products

        for start in range(0, len(rows), MOST_ROWS):
            sums, products, left = sums_of_products(columns, rows[start : start + MOST_ROWS])
            self._add_sums(keys, sums, products)
            if left:
                self._add_plain(keys, columns, left)

    def _add_plain(self, keys: list[int], columns: list[Any], rows: Sequence[int]) -> None:
        whole = [_as_integers(column, rows) for column in columns]
        products = [
            [mpq(sum(map(mul, own, other)), scale * divisor) for other, divisor in whole[: k + 1]]
            for k, (own, scale) in enumerate(whole)
        ]
        self._add_sums(keys, [mpq(sum(own), scale) for own, scale in whole], products)

    def _add_sums(self, keys: list[int], sums: list[mpq], products: list[list[mpq]]) -> None:
        for key, total, row in zip(keys, sums, products, strict=True):
            self.sums[key] += total
            own = self.products[key]
            totals = map(add, map(own.__getitem__, keys), row) if own else row
            own.update(zip(keys, totals, strict=False))

    def group(self, label: Hashable, variables: Sequence[Variable], is_complex: bool) -> Group:
        parts = (0, 1) if is_complex else (0,)
        keys = [2 * variable.slot + part for variable in variables for part in parts]
        sums = [self.sums[key] for key in keys]
        means, products = [total / self.size for total in sums], self.products
        scatter = matrices.from_lower(
            [
                [
                    (products[i][j] if i > j else products[j][i]) - sums[k] * mean
                    for j, mean in zip(keys[: k + 1], means, strict=False)
                ]
                for k, i in enumerate(keys)
            ]
        )
        if is_complex:
            return Group(label, mpq(self.size), sums, matrices.hermitian(scatter), scatter)
        return Group(label, mpq(self.size), sums, scatter)


def _as_integers(column: Any, rows: Sequence[int]) -> tuple[list[int], int]:
    """Some rows of a list or a `PackedColumn`, as whole numbers and their common denominator."""
    values = [column[k] for k in rows] if isinstance(column, list) else column.at(rows)
    ratios = [value.as_integer_ratio() for value in values]
    scale = math.lcm(*{bottom for _, bottom in ratios})
    return [top * (scale // bottom) for top, bottom in ratios], scale


def summarise(data: Observations, *, drop_missing: bool, field: str | None) -> Summary:
    """Sum the data in one pass, in chunks: time is linear in the rows, and memory is constant."""
    groups: dict[Hashable, _Sums] = defaultdict(_Sums)
    has_imaginary_part, kept = False, KeptRows()
    for batch in data.batches(drop_missing=drop_missing):
        parts = {}
        for slot, (real, imaginary, _) in batch.values.items():
            parts[2 * slot] = real
            if imaginary and (not isinstance(imaginary, list) or any(imaginary)):
                parts[2 * slot + 1], has_imaginary_part = imaginary, True
        for label, rows in batch.members.items():
            groups[label].add(parts, rows)
        kept.add(parts, batch.members)
    is_complex = data.is_complex(stated=field == "complex")
    if is_complex and not has_imaginary_part and field != "complex":
        is_complex = field is None
        if is_complex:
            data.notes.append(
                "every imaginary part is 0; for a test of real data, give real numbers"
            )
    predictors = data.predictors
    variables = [*predictors, *data.responses]
    summed = [sums.group(label, variables, is_complex) for label, sums in groups.items()]
    return Summary(
        variables,
        summed,
        is_complex,
        data.dropped,
        data.notes,
        len(predictors),
        data.left_out,
        kept_rows=kept,
    )
