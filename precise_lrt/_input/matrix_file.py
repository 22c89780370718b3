"""A covariance or correlation matrix in a file: with or without names, full or as a triangle."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

from gmpy2 import mpq

from precise_lrt import _limits
from precise_lrt._errors import DataError
from precise_lrt._input.cells import Complex, Kind, cell_number, decimal_mark, kind
from precise_lrt._input.containers import open_binary
from precise_lrt._input.frames import Frame, Vector
from precise_lrt._input.options import DataFile
from precise_lrt._input.reading import read_rows
from precise_lrt._input.rows import Row, normal_name

_DASHES = frozenset({"-", "--", "–", "—", "−"})
_MOST_TITLES = 100


def _filled(cells: Sequence[str]) -> list[str]:
    return [cell for cell in cells if cell not in _DASHES and kind(cell) is not Kind.MISSING]


def _has_numbers(cells: Sequence[str]) -> bool:
    return Kind.NUMBER in map(kind, cells)


def small_table(file: DataFile, most_rows: int) -> tuple[list[Row], str | None]:
    """The rows that are not comments, and the delimiter."""
    with open_binary(file.path) as binary, read_rows(binary, file, ()) as source:
        rows = list(islice(source.rows, most_rows + 2 * _MOST_TITLES))
        if any(len(cells) > 2 * _limits.MAX_VARIABLES for _, cells in rows) or any(source.rows):
            raise DataError(
                f"a matrix may have at most {most_rows} rows and {_limits.MAX_VARIABLES} columns"
            )
    if file.skip_footer and rows:
        rows = [row for row in rows if row[0] <= rows[-1][0] - file.skip_footer]
    return [row for row in rows if not row[1][0].startswith("#")], source.delimiter


def numbers_in(body: Sequence[Row], file: DataFile, delimiter: str | None) -> list[list[Any]]:
    """The filled cells of each row, exactly."""
    texts = [cell for _, cells in body for cell in _filled(cells)]
    usual = {";": ",", "\t": None}.get(delimiter or ",", ".")
    mark = file.decimal or decimal_mark(texts, usual if any("," in text for text in texts) else ".")
    return [[_number(cell, mark, line) for cell in _filled(cells)] for line, cells in body]


def read_matrix(file: DataFile, notes: list[str]) -> Frame:
    """The full matrix, in exact numbers. `notes` is told how a triangle was read."""
    rows, delimiter = small_table(file, _limits.MAX_VARIABLES)
    names, labels, body = _parts(rows)
    values = numbers_in(body, file, delimiter)
    full = _completed(values, len(names or labels or values), notes)
    index = labels if len(labels) == len(full) else None
    return Frame([Vector(list(cells)) for cells in zip(*full, strict=True)], names or index, index)


def _parts(rows: list[Row]) -> tuple[list[str], list[str], list[Row]]:
    """The names above, the names beside, and the rows without them."""
    numeric = [k for k, (_, cells) in enumerate(rows) if _has_numbers(cells)]
    if not numeric:
        raise DataError("the file has no numbers")
    # Titles may hold a number too, but they hold more text than a row's one name.
    plain = [k for k in numeric if Kind.TEXT not in map(kind, _filled(rows[k][1][1:]))] or numeric
    above, body, below = rows[: plain[0]], rows[plain[0] : plain[-1] + 1], rows[plain[-1] + 1 :]
    firsts = [cells[0] for _, cells in body]
    header = _filled(above[-1][1]) if above else []
    if len(body) > 2 and _filled(body[0][1])[-len(firsts) + 1 :] == firsts[1:] and _is_wide(body):
        header, body, is_labelled = firsts[1:], body[1:], True  # Names that are numbers.
    else:
        is_labelled = all(kind(cell) is Kind.TEXT for cell in firsts)
        is_labelled |= firsts == header[-len(firsts) :] and _has_numbers(header)
        if (
            not is_labelled
            and len(body) > 2
            and {len(_filled(c)) for _, c in body} == {len(body) - 1}
        ):
            header, body = _filled(body[0][1]), body[1:]
    labels = [cells[0] for _, cells in body] if is_labelled else []
    body = [(line, cells[is_labelled:]) for line, cells in body]
    # A triangle without its diagonal has a first or a last row with nothing but a name.
    if labels and not _is_square(body):
        if above and len(_filled(above[-1][1])) == 1 and len(_filled(body[0][1])) == 1:
            is_first = len(above) > 1 and above[-1][1][0] in above[-2][1]
            if is_first or _DASHES & set(above[-1][1]):
                labels, body = [above[-1][1][0], *labels], [(above[-1][0], []), *body]
                header = _filled(above[-2][1]) if is_first else []
        elif below and len(_filled(below[0][1])) == 1 and below[0][1][0] in header:
            labels, body = [*labels, below[0][1][0]], [*body, (below[0][0], [])]
    order = max(len(body), len(labels))
    if not labels and len(header) == order + 1:
        raise DataError(
            f"there are {len(header)} names above {order} rows; give a triangle with its diagonal, "
            "or name every row"
        )
    names = header[-order:] if len(header) in (order, order + 1) else []
    if labels and set(names) != set(labels):
        names = []
    return list(map(normal_name, names)), list(map(normal_name, labels)), body


def _is_square(body: Sequence[Row]) -> bool:
    return all(len(_filled(cells)) == len(body) for _, cells in body)


def _is_wide(body: Sequence[Row]) -> bool:
    """Whether the first row has no cell, or only a name, above the first column."""
    first, widest = body[0][1], max(len(_filled(cells)) for _, cells in body[1:])
    return kind(first[0]) is not Kind.NUMBER or len(_filled(first)) < widest


def _number(cell: str, mark: str | None, line: int) -> mpq | Complex:
    try:
        return cell_number(cell, mark)
    except DataError as error:
        raise DataError(f"line {line}: {error}") from None


def _mirrored(value: Any) -> Any:
    return Complex(value.real, -value.imag) if isinstance(value, Complex) else value


def _is_zero(value: Any) -> bool:
    return not any(value) if isinstance(value, Complex) else not value


def _completed(rows: list[list[Any]], order: int, notes: list[str]) -> list[list[Any]]:
    lengths, rising = list(map(len, rows)), list(range(1, order + 1))
    if lengths == [order] * order:
        lower, upper = (
            [row[: k + 1] for k, row in enumerate(rows)],
            [row[k:] for k, row in enumerate(rows)],
        )
        is_below = not all(_is_zero(x) for row in lower for x in row[:-1])
        if is_below == (not all(_is_zero(x) for row in upper for x in row[1:])):
            return rows
        # The other triangle is filled with zeros.
        rows = lower if is_below else upper
    elif [length + 1 for length in lengths] in (rising, rising[::-1]):
        notes.append("the diagonal is not given, and is taken as 1")
        rows = [[*row, mpq(1)] if not lengths[0] else [mpq(1), *row] for row in rows]
    elif lengths not in (rising, rising[::-1]):
        raise DataError(
            f"the {len(rows)} rows have {', '.join(map(str, lengths[:8]))}"
            f"{', …' * (len(rows) > 8)} numbers, which is neither a square matrix nor a triangle"
        )
    is_lower = len(rows[0]) == 1
    notes.append(
        f"read the {'lower' if is_lower else 'upper'} triangle of a matrix of order {order}"
    )

    def entry(i: int, j: int) -> Any:
        if (j <= i) != is_lower and i != j:
            return _mirrored(entry(j, i))
        return rows[i][j if is_lower else j - i]

    return [[entry(i, j) for j in range(order)] for i in range(order)]
