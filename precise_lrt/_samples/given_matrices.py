"""Summaries from covariance matrices, sizes and means, in place of the data."""

from collections.abc import Sequence
from typing import Any

from gmpy2 import mpq

from precise_lrt import _limits
from precise_lrt._errors import DataError
from precise_lrt._input.cells import Complex, cell_number
from precise_lrt._samples import matrices
from precise_lrt._samples.from_memory import cells_of, named_rows
from precise_lrt._samples.matrices import Matrix
from precise_lrt._samples.summary import Group, Summary

# A matrix computed in floating point, even in single precision, is symmetric to this.
_ROUNDING = mpq(1, 10**6)


class GivenMatrix:
    """A matrix as the user gave it, exactly."""

    def __init__(self, table: Any, name: str) -> None:
        self.name = name
        self.names, rows = named_rows(table, name)
        if max(len(rows), len(self.names)) > _limits.MAX_GROUPS:
            raise DataError(f"{name} has more than {_limits.MAX_GROUPS:,} rows or columns")
        values = [
            [self._entry(cell, i, j) for j, cell in enumerate(cells_of(row))]
            for i, row in enumerate(rows)
        ]
        if any(len(row) != len(self.names) for row in values):
            raise DataError(f"the rows of {name} differ in length")
        self.is_complex = any(isinstance(value, Complex) for row in values for value in row)
        self.real = [[v.real if isinstance(v, Complex) else v for v in row] for row in values]
        self.imaginary = [
            [v.imag if isinstance(v, Complex) else mpq(0) for v in row] for row in values
        ]

    def _entry(self, cell: Any, row: int, column: int) -> mpq | Complex:
        try:
            return cell_number(cell, ".")
        except DataError as error:
            raise DataError(f"{self.name}, row {row}, column {column}: {error}") from None

    def symmetric(self, order: int, as_complex: bool) -> Matrix:
        """With the asymmetry of rounding averaged out; any more is an error."""
        if not len(self.real) == len(self.names) == order:
            raise DataError(
                f"{self.name} must be {order} × {order}, not {len(self.real)} × {len(self.names)}"
            )
        matrix = matrices.embedded(self.real, self.imaginary) if as_complex else self.real
        for i, row in enumerate(matrix):
            for j in range(i):
                if (row[j] - matrix[j][i]) ** 2 > _ROUNDING**2 * abs(row[i] * matrix[j][j]):
                    row_number, column = (k * order // len(matrix) for k in (i, j))
                    kind = "Hermitian" if as_complex else "symmetric"
                    raise DataError(
                        f"{self.name} is not {kind} at row {row_number}, column {column}"
                    )
        return matrices.times(
            matrices.total([matrix, [list(c) for c in zip(*matrix, strict=True)]]), mpq(1, 2)
        )


def summary_of_matrices(
    covariances: Sequence[GivenMatrix],
    dfs: Sequence[mpq],
    means: GivenMatrix | None,
    as_complex: bool,
) -> Summary:
    """Each covariance matrix has the divisor df, that is n − 1."""
    if len(covariances) != len(dfs):
        raise DataError(f"there are {len(covariances)} matrices but {len(dfs)} sizes")
    names = covariances[0].names
    as_complex = as_complex or any(given.is_complex for given in (*covariances, means) if given)
    if means and (len(means.real), len(means.names)) != (len(dfs), len(names)):
        raise DataError(f"means must have {len(dfs)} rows of {len(names)} values")
    groups = []
    for k, (given, df) in enumerate(zip(covariances, dfs, strict=True)):
        pairs = (
            zip(means.real[k], means.imaginary[k], strict=True) if means else [(0, 0)] * len(names)
        )
        sums = [part * (df + 1) for pair in pairs for part in pair[: 1 + as_complex]]
        scatter = matrices.times(given.symmetric(len(names), as_complex), df)
        groups.append(Group(k if len(dfs) > 1 else None, df + 1, sums, scatter))
    return Summary(names, groups, as_complex)
