"""The contrasts of the within factors, and how far from spherical they are."""

import math
from collections.abc import Mapping, Sequence
from itertools import product

from gmpy2 import mpq

from precise_lrt._inference.designs.between import ModelTerm
from precise_lrt._inference.statements.combinations import Weights
from precise_lrt._math.algebra.matrices import Matrix, congruent, dot


class Contrasts:
    """Orthogonal integer contrasts for one within term. The empty term sums over all cells.

    With several measures, each has its own copy of them.
    """

    def __init__(
        self, term: ModelTerm, counts: Mapping[str, int], width: int, measures: int = 1
    ) -> None:
        bases = [[[int(i == j) for j in range(measures)] for i in range(measures)]]
        bases += [
            [[1] * j + [-j] + [0] * (count - j - 1) for j in range(1, count)]
            if name in term
            else [[1] * count]
            for name, count in counts.items()
        ]
        self.vectors = [
            [math.prod(entries) for entries in product(*rows)] for rows in product(*bases)
        ]
        self.count, self.width = len(self.vectors), width
        self.is_within = bool(term)
        self.lengths: list[int] = [dot(vector, vector) for vector in self.vectors]

    def columns_in(self, weights: Sequence[mpq], names: Sequence[str]) -> list[str]:
        """The columns that have a nonzero weight in this combination of the contrasts."""
        parts = [weights[part :: self.width] for part in range(self.width)]
        by_column = zip(names, zip(*self.vectors, strict=True), strict=True)
        return [name for name, own in by_column if any(dot(part, own) for part in parts)]

    def of(self, matrix: Matrix) -> Matrix:
        """The contrasts' sums of squares and products, from those of the cells."""
        vectors = Weights.of_real(self.vectors).plain(self.width == 2)
        return congruent(vectors, matrix)

    def trace(self, error: Matrix) -> mpq:
        """The trace as if the contrasts were normalised, which would take square roots."""
        return (
            sum(row[k] / self.lengths[k // self.width] for k, row in enumerate(error)) / self.width
        )

    def greenhouse_geisser(self, error: Matrix) -> mpq:
        lengths, width = self.lengths, self.width
        squares = sum(
            entry**2 / (lengths[i // width] * lengths[j // width])
            for i, row in enumerate(error)
            for j, entry in enumerate(row)
        )
        return self.trace(error) ** 2 * width / (self.count * squares)

    def huynh_feldt(self, error: Matrix, df: int) -> mpq | None:
        """The Huynh-Feldt ε, with Lecoutre's correction for groups as in R. It may exceed 1."""
        effective = self.count * self.greenhouse_geisser(error)
        return (
            ((df + 1) * effective - 2) / (self.count * (df - effective)) if df > effective else None
        )
