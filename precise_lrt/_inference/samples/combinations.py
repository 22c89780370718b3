"""Linear combinations of named variables, and rows of constants, as the user states them."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from gmpy2 import mpq

from precise_lrt._common.containers import is_frame, is_sequence, list_if_iterator
from precise_lrt._common.numbers.arguments import as_fraction, rational, short_repr
from precise_lrt._common.numbers.formatting import decimal_text, exact_text
from precise_lrt._errors import DataError
from precise_lrt._inference.input.cells.syntax import Complex, Kind, kind
from precise_lrt._inference.input.columns.libraries import vector_of
from precise_lrt._inference.input.columns.observations import Variable
from precise_lrt._inference.samples import matrices
from precise_lrt._inference.samples.given_matrices import GivenMatrix, names_of
from precise_lrt._inference.samples.matrices import Matrix

_FILE_NAME = re.compile(r"(?i).*\.(csv|tsv|txt|dat|xlsx?|ods|gz)")
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"


def stated_matrix(given: Any, name: str) -> GivenMatrix:
    """Read a matrix. A flat list, a series or a mapping of numbers is a single row.

    Text such as "1,2; 3,4" is its rows, and text such as "a=1, b=2" is one row with names.
    """
    given = list_if_iterator(given)
    if isinstance(given, str) and not _is_file(given):
        pairs = [pair.split("=") for pair in re.split("[,;]", given)]
        rows = [re.split(r" *, *| +", row.strip()) for row in given.split(";") if row.strip()]
        given = {a.strip(): [b] for a, b in pairs} if {*map(len, pairs)} == {2} else rows
    elif _is_flat(given):
        frame = vector_of(given if is_sequence(given) else [given], name)
        cells = frame.vectors[0].cells
        if frame.index is not None:
            given = {label: cells[k : k + 1] for k, label in enumerate(frame.index)}
        else:
            given = [cells] if isinstance(cells, list) else cells[None]
    return GivenMatrix(given, name)


def _is_flat(given: Any) -> bool:
    """Whether it is one number, or a single row of them."""
    if not is_sequence(given):
        return hasattr(given, "__float__") or isinstance(given, complex)
    entries = given.values() if isinstance(given, Mapping) else given
    is_table = is_frame(given) or getattr(given, "ndim", 1) != 1 or hasattr(given, "rows")
    return not is_table and not is_sequence(next(iter(entries), []))


def _is_file(text: str) -> bool:
    return os.path.isfile(text) or bool(_FILE_NAME.fullmatch(text))


def formulas_in(given: Any) -> list[str]:
    """The equations or expressions, if the argument is such text or a list of such texts."""
    texts = list(given) if isinstance(given, list | tuple) else [given]
    if not all(isinstance(text, str) and not _is_file(text) for text in texts):
        return []
    found = [x.strip() for text in texts for x in re.findall(r"(?:`[^`]*`|[^;,\n])+", text)]
    is_numbers = all(kind(cell) is Kind.NUMBER for text in found for cell in text.split())
    return [] if is_numbers else list(filter(None, found))


def linear_forms(
    texts: Sequence[str], variables: Sequence[Variable], name: str
) -> tuple["Weights", "Weights"]:
    """The weights of the variables in each formula, and the constants added to these sums."""
    rows = [row for text in texts for row in _forms_of(text, variables, name)]
    parts = [[x.real for x in row] for row in rows], [[x.imag for x in row] for row in rows]
    return Weights(*parts).columns(slice(-1)), Weights(*parts).columns(slice(-1, None))


def _forms_of(text: str, variables: Sequence[Variable], name: str) -> list[list[Complex]]:
    """An expression, or each equation of a chain such as a = b = c with its sides subtracted.

    Each is the weight of every variable, and then a constant.
    """
    import sympy

    symbols, places = sympy.symbols(f"v:{len(variables)}"), _places_by_name(variables)
    known = sorted((x for x in places if kind(x) is not Kind.NUMBER), key=len, reverse=True)
    names = "|".join(map(re.escape, known)) or "(?!)"
    token = rf"`[^`]*`|(?:{names})(?![\w.])|{_NUMBER}[ij]?\b|[\w.]+|==|\S"
    code, failure = "", DataError(f"in {name}, {short_repr(text)} is not linear, or not complete")
    for word in re.findall(token, text.replace("−", "-")):
        if word in ("+", "-", "*", "/", "(", ")", "=", "=="):
            code += f" {word[0]} "
        elif number := re.fullmatch(rf"({_NUMBER})([ij]?)", word):
            code += f"({rational(number[1], name)}){'*I' if number[2] else ''}"
        else:
            place = _place_of(word.strip("`"), places, variables, name)
            code += f"{'*' if code.endswith((')', 'I')) else ''}v{place} "  # As in 2 x1.
    try:
        # Only the signs, numbers and symbols above reach sympy.
        sides = [sympy.sympify(side) for side in code.split("=")]
        forms = [sympy.expand(a - b) for a, b in pairwise(sides)] or [sympy.expand(sides[0])]
        weights, constants = sympy.linear_eq_to_matrix(forms, symbols)
        rows = weights.row_join(-constants).tolist()
        return [[Complex(*(mpq(str(x)) for x in own.as_real_imag())) for own in r] for r in rows]
    except (sympy.SympifyError, ValueError, TypeError, AttributeError, RecursionError):
        raise failure from None


def _places_by_name(variables: Sequence[Variable]) -> dict[str, list[int]]:
    places: dict[str, list[int]] = {}
    for k, variable in enumerate(variables):
        for alias in {*variable.aliases}:
            places.setdefault(alias, []).append(k)
    names = [variable.name for variable in variables]
    return places | {own: [k for k, x in enumerate(names) if x == own] for own in names}


def _place_of(
    word: str, places: Mapping[str, list[int]], variables: Sequence[Variable], name: str
) -> int:
    found = places.get(word) or [
        k for known, own in places.items() if known.casefold() == word.casefold() for k in own
    ]
    if len(set(found)) != 1:
        listed = ", ".join(variable.name for variable in variables)
        raise DataError(
            f"in {name}, {short_repr(word)} is not one of {listed}; put an unusual name between "
            "backticks"
        )
    return found[0]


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
    if shape == (1, rows) and len(names) == 1:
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
