"""Linear combinations of named variables, and rows of constants, as the user states them."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from gmpy2 import mpq

from precise_lrt._common.containers import as_sequence, is_frame, is_sequence, list_if_iterator
from precise_lrt._common.numbers.arguments import as_fraction
from precise_lrt._common.numbers.formatting import decimal_text, exact_text
from precise_lrt._common.text_or_file import text_or_file
from precise_lrt._common.wording import spelled_like
from precise_lrt._errors import DataError
from precise_lrt._inference.input.cells.syntax import Complex
from precise_lrt._inference.input.columns.libraries import vector_of
from precise_lrt._inference.input.columns.observations import Variable
from precise_lrt._inference.input.options import DataFile
from precise_lrt._inference.input.shapes.means_file import read_means
from precise_lrt._inference.samples.given_matrices import GivenMatrix, is_rows_of_numbers, names_of
from precise_lrt._inference.statements.linear_forms import read_forms
from precise_lrt._math.algebra import matrices
from precise_lrt._math.algebra.matrices import Matrix


def stated_matrix(given: Any, name: str) -> GivenMatrix:
    """Read a matrix of any shape. A flat list, a series or a mapping of numbers is a single row."""
    if _is_flat(given := list_if_iterator(given)):
        frame = vector_of(as_sequence(given), name)
        cells = frame.vectors[0].cells
        if frame.index is not None:
            given = {label: cells[k : k + 1] for k, label in enumerate(frame.index)}
        else:
            given = [cells] if isinstance(cells, list) else cells[None]
    return GivenMatrix(given, name, partial(read_means, (), ()))


def _is_flat(given: Any) -> bool:
    """Whether it is one number, or a single row of them."""
    if not is_sequence(given):
        return hasattr(given, "__float__") or isinstance(given, complex)
    entries = given.values() if isinstance(given, Mapping) else given
    is_table = is_frame(given) or getattr(given, "ndim", 1) != 1 or hasattr(given, "rows")
    return not is_table and not is_sequence(next(iter(entries), []))


class Formulas(NamedTuple):
    """The weights of the variables in each formula, and the constants added to these sums."""

    weights: "Weights"
    constants: "Weights"
    has_equations: bool


def formulas_or_matrix(
    given: Any, variables: Sequence[Variable], name: str
) -> Formulas | GivenMatrix:
    """An argument that is formulas as text, a list of such texts, or a matrix in any form."""
    texts = list(given) if isinstance(given, list | tuple) else [given]
    if not all(isinstance(text, str) for text in texts) or is_rows_of_numbers(";".join(texts)):
        return stated_matrix(given, name)
    if not isinstance(given, str):
        return formulas_of(texts, variables, f"the {name}")

    def parse(text: str) -> Formulas | GivenMatrix:
        return formulas_of([text], variables, f"the {name}")

    return text_or_file(given, parse, lambda path: stated_matrix(DataFile(path), name))


def formulas_of(texts: Sequence[str], variables: Sequence[Variable], name: str) -> Formulas:
    found, places = [read_forms(text, variables, name) for text in texts], range(len(variables))
    zero = Complex(mpq(0), mpq(0))
    rows = [[form.get(k, zero) for k in (*places, None)] for own in found for form in own.forms]
    both = Weights([[x.real for x in row] for row in rows], [[x.imag for x in row] for row in rows])
    has_equations = any(own.has_equations for own in found)
    return Formulas(both.columns(slice(-1)), both.columns(slice(-1, None)), has_equations)


class Weights(NamedTuple):
    """Rows of exact numbers, real or complex."""

    real: Matrix
    imaginary: Matrix

    @classmethod
    def of(cls, given: GivenMatrix) -> "Weights":
        return cls(given.real, given.imaginary)

    @classmethod
    def of_real(cls, rows: Matrix) -> "Weights":
        return cls(rows, matrices.times(rows, 0))

    def each(self, function: Callable[[Matrix], Matrix]) -> "Weights":
        """The result of a linear operation, which acts on both parts alike."""
        return Weights(*map(function, self))

    def spread(self, places: Sequence[int], count: int) -> "Weights":
        """The weights moved to these places in rows of this length, with 0 in the others."""
        source = {place: k for k, place in enumerate(places)}
        return self.each(
            lambda rows: [
                [x[source[k]] if k in source else mpq(0) for k in range(count)] for x in rows
            ]
        )

    def columns(self, kept: slice) -> "Weights":
        return self.each(lambda rows: [row[kept] for row in rows])

    @property
    def is_zero(self) -> bool:
        return not any(map(any, self.real + self.imaginary))

    def conjugate(self, is_complex: bool) -> Matrix:
        """The conjugate as a real matrix. The sums of products are Σ z z*, the conjugate of X*X."""
        return self._replace(imaginary=matrices.times(self.imaginary, -1)).plain(is_complex)

    def plain(self, is_complex: bool) -> Matrix:
        if not is_complex and any(map(any, self.imaginary)):
            raise DataError(
                "the hypothesis is complex, but the data are real; give field='complex'"
            )
        return matrices.embedded(*self) if is_complex else self.real

    def texts(self) -> list[list[str]]:
        return [list(map(_number_text, *rows)) for rows in zip(*self, strict=True)]

    def sums(self, names: Sequence[str]) -> list[str]:
        """Each row as a sum of the named variables, such as y1 - 2*y2."""

        def term(weight: str, name: str) -> str:
            return {"1": name, "-1": f"-{name}"}.get(weight, f"{weight}*{name}")

        terms = (
            [term(*x) for x in zip(row, names, strict=True) if x[0] != "0"] for row in self.texts()
        )
        return [" + ".join(own).replace(" + -", " - ") or "0" for own in terms]


def _number_text(real: mpq, imaginary: mpq) -> str:
    if imaginary:
        return f"({_number_text(real, 0)}+{_number_text(imaginary, 0)}i)".replace("+-", "-")
    text = exact_text(as_fraction(mpq(real)))
    return text if len(text) < 12 else decimal_text(real, 8)


def constants_for(given: Any, name: str, variables: Sequence[Variable], rows: int = 1) -> Weights:
    """A value for each variable in each row. One number or one row stands for all."""
    matrix, names = stated_matrix(given, name), [variable.name for variable in variables]
    matrix.order_columns(names_of(variables), is_typed=True)
    shape = len(matrix.real), len(matrix.names)
    if shape == (len(names), 1) and rows == 1 and matrix.row_names:
        matrix.row_names = spelled_like(names, matrix.row_names)
        matrix.order_rows(names, "the data")
    if shape == (len(names), rows) and 1 in shape:
        return Weights.of(matrix).each(matrices.transposed)
    if shape not in ((rows, len(names)), (1, len(names)), (1, 1)):
        more = f", in one row or in {rows}" if rows > 1 else ""
        raise DataError(
            f"{name} must be one number, or one for each of {', '.join(names)}{more}; it is "
            f"{shape[0]} × {shape[1]}"
        )
    down, across = rows // shape[0], len(names) // shape[1]
    return Weights.of(matrix).each(lambda part: [row * across for row in part] * down)


def as_vector(values: Weights, is_complex: bool) -> list[mpq]:
    """The first row, with real and imaginary parts side by side as in a group's sums."""
    return values.conjugate(is_complex)[0]


def described(values: Weights, names: Sequence[str]) -> str:
    """The first row, with the names if its values differ."""
    texts = values.texts()[0]
    return texts[0] if len(set(texts)) == 1 else ", ".join(map("{} = {}".format, names, texts))
