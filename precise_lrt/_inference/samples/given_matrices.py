"""Summaries from covariance matrices, sizes and means that the user gives in place of the data."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from gmpy2 import mpq

from precise_lrt._common import containers, limits
from precise_lrt._common.numbers.arguments import short_repr
from precise_lrt._common.text_or_file import text_or_file
from precise_lrt._common.wording import spelled_like
from precise_lrt._errors import DataError
from precise_lrt._inference.input.cells.syntax import Complex, Kind, cell_number, kind
from precise_lrt._inference.input.columns.alignment import positions
from precise_lrt._inference.input.columns.frames import Frame
from precise_lrt._inference.input.columns.libraries import frame_of, vector_of
from precise_lrt._inference.input.columns.observations import Variable
from precise_lrt._inference.input.columns.roles import cell_kind
from precise_lrt._inference.input.columns.rounding import Rounding, rounding_of
from precise_lrt._inference.input.columns.selection import find_columns
from precise_lrt._inference.input.columns.table import Column
from precise_lrt._inference.input.options import DataFile, checked_file, is_file
from precise_lrt._inference.input.shapes.matrix_file import read_matrix
from precise_lrt._inference.samples.summary import Group, Summary
from precise_lrt._math.algebra import matrices
from precise_lrt._math.algebra.matrices import Matrix

# A matrix computed in floating point, even in single precision, is symmetric to this relative
# error.
_ROUNDING = mpq(1, 10**6)


def _names_or_none(labels: Any) -> list[str] | None:
    """The labels as names, or None if they are just 0, 1, 2, …, as a frame's default labels are."""
    names = [] if labels is None else list(map(str, labels))
    return None if names == [str(k) for k in range(len(names))] else names


def _with_row_names(frame: Frame) -> Frame:
    """Take a first column of text as the row names, as frames without an index store them."""
    first = frame.vectors[0].piece()
    is_text = all(cell_kind(cell) is Kind.TEXT for cell in first)
    if is_text and frame.given_names and len(frame.vectors) > 1:
        return Frame(frame.vectors[1:], frame.given_names[1:], first)
    return frame


def _rows_in(text: str) -> list[list[str]]:
    return [re.split(r"\s*,\s*|\s+", row.strip()) for row in re.split("[;\n]", text) if row.strip()]


def is_rows_of_numbers(text: str) -> bool:
    return all(kind(cell) is Kind.NUMBER for row in _rows_in(text) for cell in row)


def _table_in(name: str, text: str) -> Any:
    """Text such as "1,2; 3,4" is its rows, and text such as "a=1, b=2" is one row with names."""
    pairs = [[part.strip() for part in pair.split("=")] for pair in re.split("[,;]", text)]
    row = {pair[0]: pair[1:] for pair in pairs if len(pair) == 2 and kind(pair[1]) is Kind.NUMBER}
    if len(row) == len(pairs):
        return row
    if not text.strip() or not is_rows_of_numbers(text):
        raise DataError(
            f"{name} is {short_repr(text)}, which is not a file, nor numbers such as '1,2; 3,4' "
            "or 'a=1, b=2'"
        )
    return _rows_in(text)


class Named(NamedTuple):
    """The variables that a matrix is matched to."""

    name: str
    names: list[str]
    is_named: bool


def names_of(variables: Sequence[Variable]) -> Named:
    return Named("the data", [v.name for v in variables], all(v.is_named for v in variables))


class GivenMatrix:
    """A matrix as the user gave it, exactly, with any names of its rows and columns."""

    def __init__(
        self, table: Any, name: str, read: Callable[[DataFile, list[str]], Frame] = read_matrix
    ) -> None:
        self.name = name
        self.notes: list[str] = []
        if isinstance(table, str) and table != "-":
            table = text_or_file(table, partial(_table_in, name), DataFile)
        self._is_file = is_file(table)
        frame = read(checked_file(table), self.notes) if self._is_file else frame_of(table, name)
        if max(frame.size, len(frame.vectors)) > limits.MAX_GROUPS:
            raise DataError(f"{name} has more than {limits.MAX_GROUPS:,} rows or columns")
        frame = frame if self._is_file else _with_row_names(frame)
        self.names, self.is_named = frame.names, bool(_names_or_none(frame.names))
        if self._is_file and not frame.given_names:
            self.names = [str(k + 1) for k in range(len(self.names))]
        #: Whether the columns were given names, even if those are only 0, 1, 2, …
        self.has_names = frame.given_names is not None
        self.row_names = _names_or_none(frame.index)
        #: The row labels as they were given, in their original order.
        self.row_labels = None if frame.index is None else list(frame.index)
        rows = frame.rows()
        bits = min((vector.float_bits for vector in frame.vectors), default=53)
        self._cells, self._float_bits = rows, bits
        self._values = [
            [self._entry(cell, i, j) for j, cell in enumerate(row)] for i, row in enumerate(rows)
        ]
        self.is_complex = any(isinstance(value, Complex) for row in self._values for value in row)

    @property
    def named_notes(self) -> list[str]:
        """The notes with the matrix's name added, for a test that has several inputs."""
        return [f"{note} ({self.name})" for note in self.notes]

    @property
    def real(self) -> Matrix:
        return [[v.real if isinstance(v, Complex) else v for v in row] for row in self._values]

    @property
    def imaginary(self) -> Matrix:
        return [[v.imag if isinstance(v, Complex) else mpq(0) for v in row] for row in self._values]

    @property
    def row_roundings(self) -> list[Rounding]:
        return [rounding_of(row, self._float_bits, ".") for row in self._cells]

    @property
    def variables(self) -> list[Variable]:
        return [Variable(name, k, is_named=self.is_named) for k, name in enumerate(self.names)]

    def order_rows(self, names: Sequence[str], other: str) -> None:
        if self.row_names is not None:
            order = _order(names, self.row_names, f"the index of {self.name}", other)
            self._values, self.row_names = [self._values[k] for k in order], list(names)

    def order_columns(self, other: "Named | GivenMatrix", is_typed: bool = False) -> None:
        """Match the columns by name. Names that a user typed may differ in their spelling."""
        if self.is_named and other.is_named:
            is_typed = is_typed or self._is_file or getattr(other, "_is_file", False)
            names = spelled_like(other.names, self.names) if is_typed else self.names
            self.row_names = self.row_names and spelled_like(names, self.row_names)
            self.take_columns(_order(other.names, names, self.name, other.name))
            self.names = other.names

    def take_columns(self, order: Sequence[int]) -> None:
        self._values = [[row[k] for k in order] for row in self._values]
        self.names = [self.names[k] for k in order]

    @property
    def is_correlation(self) -> bool:
        """Whether it came from a file and has ones on its diagonal, like a correlation matrix."""
        diagonal = (row[k] for k, row in enumerate(self.real[: len(self.names)]))
        return self._is_file and all(entry == 1 for entry in diagonal)

    def keep(self, columns: Any) -> None:
        """Keep only these variables, chosen by name or position, in this order."""
        self.symmetric(self, self.is_complex)
        keys = list(containers.as_sequence(columns))
        own = [Column(name, [], is_named=self.is_named) for name in self.names]
        kept = find_columns(own, keys, 1 if self._is_file else 0)
        self._values = matrices.submatrix(self._values, kept)
        self.names = self.row_names = [self.names[k] for k in kept]

    def _entry(self, cell: Any, row: int, column: int) -> mpq | Complex:
        try:
            return cell_number(cell, ".")
        except DataError as error:
            raise DataError(f"{self.name}, row {row}, column {column}: {error}") from None

    def symmetric(self, like: "Named | GivenMatrix", as_complex: bool) -> Matrix:
        """The matrix in the variable order of `like`, made exactly symmetric.

        Asymmetry from rounding is averaged out. Any larger asymmetry is an error.
        """
        order = len(like.names)
        if not len(self._values) == len(self.names) == order:
            raise DataError(
                f"{self.name} must be {order} × {order}, "
                f"not {len(self._values)} × {len(self.names)}"
            )
        if self.is_named:
            # Row labels that share nothing with the columns' say nothing about their order.
            if not set(self.row_names or ()) & set(self.names):
                self.row_names = self.names
            self.order_columns(like)
            self.order_rows(self.names, "its row of names")
        matrix = matrices.embedded(self.real, self.imaginary) if as_complex else self.real
        for i, row in enumerate(matrix):
            for j in range(i):
                if (row[j] - matrix[j][i]) ** 2 > _ROUNDING**2 * abs(row[i] * matrix[j][j]):
                    row_number, column = (k * order // len(matrix) for k in (i, j))
                    form = "Hermitian" if as_complex else "symmetric"
                    raise DataError(
                        f"{self.name} is not {form} at row {row_number}, column {column}"
                    )
        return matrices.times(matrices.total([matrix, matrices.transposed(matrix)]), mpq(1, 2))


def _order(wanted: Sequence[str], names: Sequence[str], name: str, other: str) -> list[int]:
    if list(wanted) == list(names):
        return list(range(len(names)))
    if len(wanted) != len(names):
        raise DataError(f"{name} has {len(names)} labels, but {other} has {len(wanted)}")
    return positions(wanted, names, name, other)


def first_named(given: Sequence[GivenMatrix]) -> GivenMatrix:
    """The first matrix with names, whose order of variables the others are to follow."""
    named = [matrix for matrix in given if matrix.is_named]
    if len(named) < len(given) and len({tuple(matrix.names) for matrix in named}) > 1:
        raise DataError("some matrices have their columns in different orders, and some no names")
    return (named or given)[0]


def by_group(
    cov: Any, means: Any, sizes: Any, df: Any
) -> tuple[list[GivenMatrix], GivenMatrix | None, Any, Any]:
    """The matrices, means, sizes and df, with their groups in the same order.

    If `cov` is a mapping, the others are matched to its keys. If it is a list, any that name their
    groups must agree with each other.
    """
    labels = list(map(str, cov)) if isinstance(cov, Mapping) else None
    tables = containers.sequence(cov.values() if labels else cov, "cov", limits.MAX_GROUPS)
    given = [GivenMatrix(table, f"cov[{k}]") for k, table in enumerate(tables)]
    if isinstance(means, Mapping) and labels and set(map(str, means)) == set(labels):
        rows = {str(label): row for label, row in means.items()}
        means = [rows[label] for label in labels]
    centres = None if means is None else GivenMatrix(means, "means")
    if centres and labels:
        centres.order_rows(labels, "cov")

    def counts(values: Any, name: str) -> Any:
        if not containers.is_sequence(values):
            return values
        frame = vector_of(values, name)
        names, cells = _names_or_none(frame.index), frame.vectors[0].piece()
        if names and labels:
            return [cells[k] for k in _order(labels, names, name, "cov")]
        if names and centres and centres.row_names not in (None, names):
            raise DataError(
                f"{name} and means name their groups differently, or in different orders; give cov "
                "as a mapping from each group to its matrix"
            )
        return cells

    return given, centres, counts(sizes, "sizes"), counts(df, "df")


def summary_of_matrices(
    covariances: Sequence[GivenMatrix],
    dfs: Sequence[mpq],
    means: GivenMatrix | None,
    as_complex: bool,
) -> Summary:
    """Each covariance matrix has the divisor df, that is n − 1."""
    if len(covariances) != len(dfs):
        raise DataError(f"there are {len(covariances)} matrices but {len(dfs)} sizes")
    like = first_named([*covariances, *([means] if means else [])])
    like = like if like is not means else covariances[0]
    names = like.names
    as_complex = as_complex or any(given.is_complex for given in (*covariances, means) if given)
    if means and (len(means.real), len(means.names)) != (len(dfs), len(names)):
        raise DataError(f"means must have {len(dfs)} rows of {len(names)} values")
    if means:
        means.order_columns(like)
    centres = list(zip(means.real, means.imaginary, strict=True)) if means else []
    groups = []
    for k, (given, df) in enumerate(zip(covariances, dfs, strict=True)):
        pairs = zip(*centres[k], strict=True) if means else [(0, 0)] * len(names)
        sums = [part * (df + 1) for pair in pairs for part in (pair if as_complex else pair[:1])]
        scatter = matrices.times(given.symmetric(like, as_complex), df)
        groups.append(Group(k if len(dfs) > 1 else None, df + 1, sums, scatter))
    every = [*covariances, *([means] if means else [])]
    notes = [x for given in every for x in (given.named_notes if len(every) > 1 else given.notes)]
    is_correlation = any(given.is_correlation for given in covariances)
    return Summary(
        like.variables,
        groups,
        as_complex,
        notes=notes,
        is_of_rows=False,
        is_correlation=is_correlation,
    )
