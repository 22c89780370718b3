"""The terms from which a hypothesis builds Λ: powers of determinants and of rationals."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise

from gmpy2 import mpq

from precise_lrt._inference.samples.collinearity import RoundingCheck, noise_of
from precise_lrt._inference.samples.determinant import Determinant
from precise_lrt._inference.samples.logarithm import Term
from precise_lrt._inference.samples.summary import Summary
from precise_lrt._math.algebra import matrices
from precise_lrt._math.algebra.determinant import ExponentialOfTrace
from precise_lrt._math.algebra.matrices import Matrix
from precise_lrt._math.algebra.rounding import RoundingVariance


class Terms:
    """The determinants, traces and blocks of a summary, for real and complex data alike."""

    def __init__(self, summary: Summary) -> None:
        self.summary, self.width, self.p = summary, summary.width, len(summary.names)
        self.names = [f"column {name!r}" for name in summary.names]
        self.where = " within groups" if len(summary.groups) > 1 else ""
        #: The degrees of freedom within groups.
        self.df = sum(group.df for group in summary.groups)

    @cached_property
    def within(self) -> Matrix:
        return self.summary.within()

    @cached_property
    def noise(self) -> list[RoundingVariance]:
        whole = self.summary.unadjusted
        return noise_of(whole.of_responses() if whole else self.summary)

    def determinant(self, matrix: Matrix, exponent: mpq | int, where: str = "") -> Term:
        """A power of a determinant. `where` describes the matrix, in case it is singular."""
        return Determinant(matrix, self.names, where), mpq(exponent) / self.width

    def scatter_term(
        self, matrix: Matrix | None = None, where: str | None = None, df: mpq | None = None
    ) -> tuple[Determinant, mpq]:
        """The determinant of the sums of squares. It reports degenerate data, so put it first."""
        check = RoundingCheck(self.noise, self.df if df is None else df, mpq(1), self.width)
        where = self.where if where is None else where
        return Determinant(matrix or self.within, self.names, where, check), mpq(1, self.width)

    def derived_term(
        self, matrix: Matrix, names: Sequence[str], noise: list[RoundingVariance]
    ) -> tuple[Determinant, mpq]:
        """Like `scatter_term`, for variables that are linear combinations of the data's."""
        width = len(matrix) // len(names)
        check = RoundingCheck(noise, self.df, mpq(1), width)
        return Determinant(matrix, names, self.where, check), mpq(1, width)

    def minor(self, variables: Sequence[int], exponent: int) -> Term:
        """The determinant of `within` for some of the variables. It reports degenerate data."""
        rows = [self.width * k + part for k in variables for part in range(self.width)]
        names = [self.names[k] for k in variables]
        noise = self.noise and [self.noise[k] for k in rows]
        determinant, power = self.derived_term(matrices.submatrix(self.within, rows), names, noise)
        return determinant, power * exponent

    def against_fixed(self, matrix: Matrix, name: str) -> list[Term]:
        """det R · exp(p − tr R), for R = matrix⁻¹ A/ν."""
        estimate, power = matrices.times(self.within, 1 / self.df), mpq(-1, self.width)
        return [
            (Determinant(matrix, self.names, f" in {name}"), power),
            self.scatter_term(),
            (self.df, mpq(-self.p)),
            (ExponentialOfTrace(matrix, estimate), power),
        ]

    def sum_of_blocks(self, order: int, places: Iterable[tuple[int, int]]) -> Matrix:
        """Cut `within` into square blocks of this order, and add up those at these places."""
        size, a = order * self.width, self.within
        return matrices.total(
            [row[j * size : (j + 1) * size] for row in a[i * size : (i + 1) * size]]
            for i, j in places
        )

    def spans(self, orders: Sequence[int]) -> Iterator[tuple[int, int]]:
        """The rows at which consecutive blocks start and stop."""
        return pairwise(accumulate((order * self.width for order in orders), initial=0))

    def blocks(self, orders: Sequence[int]) -> Iterator[tuple[Matrix, int]]:
        """The diagonal blocks of `within`, each with its order."""
        spans = zip(self.spans(orders), orders, strict=True)
        return ((matrices.block(self.within, *span), order) for span, order in spans)

    def trace(self, matrix: Matrix) -> mpq:
        return sum(row[k] for k, row in enumerate(matrix)) / self.width

    def along_ones(self, matrix: Matrix) -> mpq:
        """The sum of the entries divided by the order: the scatter along the vector of ones."""
        return sum(map(sum, matrix)) / len(matrix)

    def group_terms(
        self, weights: Sequence[mpq], span: tuple[int, int] | None = None
    ) -> list[Term]:
        """Π det(A_g / k_g)^(k_g / k), of all the variables or of one block."""
        start, stop = span or (0, self.p * self.width)
        names = self.names[start // self.width : stop // self.width]
        return [
            (
                Determinant(
                    matrices.times(matrices.block(group.scatter, start, stop), 1 / weight),
                    names,
                    f" in group {group.label!r}",
                    RoundingCheck(self.noise[start:stop], group.df, 1 / weight, self.width),
                ),
                weight / sum(weights) / self.width,
            )
            for group, weight in zip(self.summary.groups, weights, strict=True)
        ]
