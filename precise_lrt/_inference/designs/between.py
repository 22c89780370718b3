"""The model of the between factors and covariates, and each term's sums of squares."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations, compress, product
from typing import Any, NamedTuple

from gmpy2 import mpq

from precise_lrt._common import limits
from precise_lrt._errors import DataError, ParameterError
from precise_lrt._inference.input.columns.labels import sorted_levels
from precise_lrt._inference.input.columns.selection import rejoin_names
from precise_lrt._inference.input.shapes.long_form import cell_description
from precise_lrt._inference.samples.collinearity import noise_of
from precise_lrt._inference.samples.summary import Summary
from precise_lrt._inference.statements.contrasts import INTERCEPT
from precise_lrt._math.algebra import matrices
from precise_lrt._math.algebra.matrices import Matrix
from precise_lrt._math.algebra.rank import rank_of
from precise_lrt._math.algebra.rounding import RoundingVariance

#: The names of the factors and the covariate that are multiplied. The intercept has none.
ModelTerm = tuple[str, ...]


class TermTest(NamedTuple):
    #: E + H, and the rank of H.
    total: Matrix
    rank: int
    #: Why the term cannot be tested, if it cannot.
    problem: str = ""


class _Column(NamedTuple):
    term: ModelTerm
    #: Its code in each cell. The code multiplies the constant 1 (variable 0) or a covariate.
    codes: list[int]
    variable: int


def interactions(factors: Sequence[str]) -> list[ModelTerm]:
    return [term for size in range(1, len(factors) + 1) for term in combinations(factors, size)]


def _without(term: ModelTerm, name: str) -> ModelTerm:
    return tuple(other for other in term if other != name)


def nesting_factors(term: ModelTerm, terms: Sequence[ModelTerm]) -> list[str]:
    """The factors in which the rest of the term is nested: diet, in the model diet + diet:tank."""
    return [name for name in term if len(term) > 1 and _without(term, name) not in terms]


def model_terms(
    factors: Sequence[str], covariates: Sequence[str], given: Iterable[str] | None
) -> list[ModelTerm]:
    """The full factorial and the covariates, or the terms given, lowest order first."""
    names = [*factors, *covariates]
    if 2 ** len(factors) > limits.MAX_VARIABLES and given is None:
        raise ParameterError(
            f"{len(factors)} between factors have too many interactions; name the terms"
        )
    terms = [*interactions(factors), *((name,) for name in covariates)] if given is None else []
    for text in rejoin_names(list(given or ()), lambda text: set(text.split(":")) <= set(names)):
        parts = [text] if text in names else [part.strip() for part in str(text).split(":")]
        for part in parts:
            if part not in names:
                raise ParameterError(
                    f"the term {text!r} names {part!r}, which is not a between factor or a "
                    f"covariate; they are {', '.join(names) or 'not given'}"
                )
        if sum(part in covariates for part in parts) > 1:
            raise ParameterError(f"the term {text!r} may hold only one covariate")
        terms.append(tuple(name for name in names if name in parts))
    for term in terms:
        absent = [_without(term, name) for name in nesting_factors(term, terms)]
        lacks_groups = any(set(term) - set(lower) <= set(covariates) for lower in absent)
        if absent and (len(absent) == len(term) or lacks_groups):
            lacking = " or ".join(":".join(lower) for lower in absent)
            raise ParameterError(f"the term {':'.join(term)} needs the term {lacking} too")
    return sorted(dict.fromkeys(terms), key=len)


class BetweenModel:
    """The model with sum-to-zero contrasts, fitted from the sums of each cell.

    Those suffice, because all subjects of a cell have the same codes.
    """

    def __init__(
        self, summary: Summary, factors: Sequence[str], terms: Sequence[ModelTerm]
    ) -> None:
        self._summary, self._factors, self.terms = summary, factors, [(), *terms]
        labels: list[Any] = [group.label for group in summary.groups]
        self._cells = [tuple(label) if len(factors) > 1 else (label,) for label in labels]
        self.levels: dict[str, list[Hashable]] = {
            name: sorted_levels({cell[k] for cell in self._cells}) for k, name in enumerate(factors)
        }
        for name, levels in self.levels.items():
            if len(levels) < 2:
                raise DataError(f"the between factor {name} has only one level, {levels[0]}")
        if sum(map(self._size, self.terms)) > limits.MAX_VARIABLES:
            raise DataError(f"the model has more than {limits.MAX_VARIABLES} parameters")
        self._columns = [column for term in self.terms for column in self._coded(term)]
        self._products = self._sums_of_products()
        self._fits: dict[frozenset[ModelTerm], tuple[Matrix, int]] = {}
        self.error, rank = self._fit(self.terms)
        self.df_error = int(summary.size) - rank
        self.parameters = rank

    def _nesting_levels(
        self, term: ModelTerm
    ) -> Iterator[tuple[list[bool], list[tuple[int, list[Hashable]]]]]:
        """For each level of the nesting factors: its cells, and the other factors' levels in it."""
        nesting = nesting_factors(term, self.terms)
        outer = [k for k, name in enumerate(self._factors) if name in nesting]
        inner = [k for k, name in enumerate(self._factors) if name in term and k not in outer]
        places = [tuple(cell[k] for k in outer) for cell in self._cells]
        for place in dict.fromkeys(places):
            is_inside = [own == place for own in places]
            cells = list(compress(self._cells, is_inside))
            yield is_inside, [(k, sorted_levels({cell[k] for cell in cells})) for k in inner]

    def _size(self, term: ModelTerm) -> int:
        return sum(
            math.prod(len(levels) - 1 for _, levels in own) for _, own in self._nesting_levels(term)
        )

    def _coded(self, term: ModelTerm) -> Iterator[_Column]:
        covariates = self._summary.names[: self._summary.predictors]
        variable = next((1 + covariates.index(name) for name in term if name in covariates), 0)
        for is_inside, own in self._nesting_levels(term):
            for chosen in product(*(levels[:-1] for _, levels in own)):
                codes = [
                    math.prod(
                        {level: 1, levels[-1]: -1}.get(cell[k], 0)
                        for (k, levels), level in zip(own, chosen, strict=True)
                    )
                    for cell in self._cells
                ]
                nested = [x if inside else 0 for x, inside in zip(codes, is_inside, strict=True)]
                yield _Column(term, nested, variable)

    def sizes(self, factor: str) -> dict[Hashable, int]:
        """The subjects at each level."""
        sizes, k = dict.fromkeys(self.levels[factor], 0), self._factors.index(factor)
        for cell, group in zip(self._cells, self._summary.groups, strict=True):
            sizes[cell[k]] += int(group.size)
        return sizes

    def is_nested_by_its_labels(self, inner: str, outer: str) -> bool:
        i, j = map(self._factors.index, (inner, outer))
        pairs = {(cell[i], cell[j]) for cell in self._cells}
        return len(pairs) == len(self.levels[inner]) > len(self.levels[outer])

    def _sums_of_products(self) -> Matrix:
        summary, width = self._summary, self._summary.width
        # Each cell's Σ v v*, for v = (1, covariates, responses).
        cells, ones = summary.with_constant(INTERCEPT).groups, [1] * len(self._cells)
        raws = [replace(summary, groups=[cell]).about_zero() for cell in cells]
        sides = [(column.codes, column.variable) for column in self._columns]
        sides += [(ones, 1 + k) for k in range(summary.predictors, len(summary.names))]
        rows = [
            (codes, variable * width + part) for codes, variable in sides for part in range(width)
        ]
        return [
            [
                sum(
                    (
                        a * b * raw[i][j]
                        for a, b, raw in zip(codes, others, raws, strict=True)
                        if a and b
                    ),
                    mpq(0),
                )
                for others, j in rows
            ]
            for codes, i in rows
        ]

    def _fit(self, terms: Iterable[ModelTerm]) -> tuple[Matrix, int]:
        """The residual sums of squares under these terms, and their rank."""
        if (key := frozenset(terms)) not in self._fits:
            width = self._summary.width
            known = [*[RoundingVariance(mpq(0), mpq(0))] * width, *noise_of(self._summary)]
            rows = [
                k
                for k in range(len(self._columns) * width)
                if self._columns[k // width].term in key
            ]
            noise = [known[self._columns[k // width].variable * width] for k in rows]
            rank = rank_of(
                matrices.submatrix(self._products, rows), noise, self._summary.size, has_powers=True
            )
            kept = [rows[k] for k in rank.kept]
            responses = range(len(self._columns) * width, len(self._products))
            residual = matrices.eliminate(
                matrices.submatrix(self._products, [*kept, *responses]), len(kept)
            )
            self._fits[key] = residual, len(kept) // width
        return self._fits[key]

    def empty_cell(self, terms: Iterable[ModelTerm]) -> str:
        """The first combination of levels in these terms that has no subject, in words."""
        for term in (term for term in terms if not nesting_factors(term, self.terms)):
            own = [(k, name) for k, name in enumerate(self._factors) if name in term]
            filled = {tuple(cell[k] for k, _ in own) for cell in self._cells}
            for levels in product(*(self.levels[name] for _, name in own)):
                if levels not in filled:
                    return cell_description([name for _, name in own], levels)
        return ""

    def cause_of_lost_rank(self, terms: Iterable[ModelTerm], otherwise: str) -> str:
        """An empty cell of these terms in words, or if there is none, `otherwise`."""
        cell = self.empty_cell(terms)
        return f"no subject has {cell}" if cell else otherwise

    def test(self, term: ModelTerm, kind: int) -> TermTest:
        """Type 2 adjusts for the terms that do not contain this one, and type 3 for all others."""
        higher = [other for other in self.terms if set(term) < set(other)]
        rest = [
            other for other in self.terms if other != term and (kind == 3 or other not in higher)
        ]
        (without, low), (fitted, high) = self._fit(rest), self._fit([*rest, term])
        total = matrices.total([self.error, without, matrices.times(fitted, -1)])
        if high == low or (kind == 3 and higher and high - low < self._size(term)):
            cause = self.cause_of_lost_rank(
                [term, *higher], "it is confounded with the other terms"
            )
            return TermTest(
                total, 0, cause + ("; type 2 may still test it" if kind == 3 and higher else "")
            )
        return TermTest(total, high - low)

    def is_reduced(self, term: ModelTerm, test: TermTest) -> bool:
        return 0 < test.rank < self._size(term)
