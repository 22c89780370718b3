"""A covariance or correlation matrix in a file: with or without names, full or as a triangle."""

from collections.abc import Sequence
from typing import Any

from gmpy2 import mpq

from precise_lrt._common import limits
from precise_lrt._common.wording import abridged, spelled_like
from precise_lrt._errors import DataError
from precise_lrt._inference.input.cells.syntax import Complex, Kind, kind
from precise_lrt._inference.input.columns.frames import Frame, FrameColumn
from precise_lrt._inference.input.formats.rows import Row, column, normal_name
from precise_lrt._inference.input.options import DataFile
from precise_lrt._inference.input.shapes.small_table import (
    DASHES,
    filled,
    has_numbers,
    read_small_table,
)


def read_matrix(file: DataFile, notes: list[str]) -> Frame:
    """Read the full matrix as exact numbers. Notes on how it was read are added to `notes`."""
    table = read_small_table(file, limits.MAX_VARIABLES, notes)
    names, labels, body = _parts(_without_remarks(table.rows, notes))
    values = table.numbers(body)
    full = _completed(values, len(names or labels or values), notes)
    index = labels if len(labels) == len(full) else None
    return Frame(
        [FrameColumn(list(cells)) for cells in zip(*full, strict=True)], names or index, index
    )


def _without_remarks(rows: list[Row], notes: list[str]) -> list[Row]:
    """Drop each column after the first that has text beside the numbers, but no number itself."""
    body = [row for row in rows if has_numbers(row[1][1:])]
    names = {cells[0].casefold() for _, cells in rows}
    for k in range(max((len(cells) for _, cells in body), default=0) - 1, 0, -1):
        cells, (top, *_) = column(body, k), [*filled(column(rows, k)), ""]
        is_spare = len(filled(column(body[:-1], k - 1))) > 1 and top.casefold() not in names
        if not has_numbers(cells) and (filled(cells) or (top and is_spare)):
            rows = [(line, own[:k] + own[k + 1 :]) for line, own in rows]
            notes.append(f"column {k + 1} holds no number, and is left out")
    return rows


def _parts(rows: list[Row]) -> tuple[list[str], list[str], list[Row]]:
    """Separate the names above the matrix, the names beside it, and its rows of numbers."""
    numeric = [k for k, (_, cells) in enumerate(rows) if has_numbers(cells)]
    if not numeric:
        raise DataError("the file has no numbers")
    # Titles may hold a number too, but they hold more text than a row's one name.
    plain = [k for k in numeric if Kind.TEXT not in map(kind, filled(rows[k][1][1:]))] or numeric
    above, body, below = rows[: plain[0]], rows[plain[0] : plain[-1] + 1], rows[plain[-1] + 1 :]
    firsts = [cells[0] for _, cells in body]
    header = _row_of_names(above, firsts)
    if len(body) > 2 and filled(body[0][1])[-len(firsts) + 1 :] == firsts[1:] and _is_wide(body):
        header, body, is_labelled = firsts[1:], body[1:], True  # Names that are numbers.
    else:
        is_labelled = all(kind(cell) is Kind.TEXT for cell in firsts)
        is_labelled |= firsts == header[-len(firsts) :] and has_numbers(header)
        has_extra_row = {len(filled(cells)) for _, cells in body} == {len(body) - 1}
        if has_extra_row and not is_labelled and len(body) > 2:
            header, body = filled(body[0][1]), body[1:]
    labels = [cells[0] for _, cells in body] if is_labelled else []
    body = [(line, cells[1:] if is_labelled else cells) for line, cells in body]
    # A triangle without its diagonal has a first or a last row with nothing but a name.
    if labels and not _is_square(body):
        if above and len(filled(above[-1][1])) == 1 and len(filled(body[0][1])) == 1:
            is_first = len(above) > 1 and above[-1][1][0] in above[-2][1]
            if is_first or DASHES & set(above[-1][1]):
                labels, body = [above[-1][1][0], *labels], [(above[-1][0], []), *body]
                header = filled(above[-2][1]) if is_first else []
        elif below and len(filled(below[0][1])) == 1 and below[0][1][0] in header:
            labels, body = [*labels, below[0][1][0]], [*body, (below[0][0], [])]
    order = max(len(body), len(labels))
    if not labels and len(header) == order + 1:
        raise DataError(
            f"there are {len(header)} names above {order} rows; give a triangle with its diagonal, "
            "or name every row"
        )
    names = header[-order:] if len(header) in (order, order + 1) else []
    if labels:
        beside = spelled_like(names, labels)
        names, labels = (names, beside) if set(names) == set(beside) else ([], labels)
    return list(map(normal_name, names)), list(map(normal_name, labels)), body


def _row_of_names(above: Sequence[Row], labels: Sequence[str]) -> list[str]:
    """Choose the names from the last two rows of text. In a tie, the second is taken as units."""
    rows = [
        filled(cells)
        for line, cells in above
        if line >= above[-1][0] - 1 and not has_numbers(cells)
    ]
    folded = {label.casefold() for label in labels}

    def merit(cells: list[str]) -> tuple[int, int]:
        return len(folded & set(map(str.casefold, cells))), min(len(set(cells)), len(labels))

    is_numbers = above and has_numbers(above[-1][1])
    return filled(above[-1][1]) if is_numbers else max(rows, key=merit, default=[])


def _is_square(body: Sequence[Row]) -> bool:
    return all(len(filled(cells)) == len(body) for _, cells in body)


def _is_wide(body: Sequence[Row]) -> bool:
    """Whether the first row has no cell, or only a name, above the first column."""
    first, widest = body[0][1], max(len(filled(cells)) for _, cells in body[1:])
    return kind(first[0]) is not Kind.NUMBER or len(filled(first)) < widest


def _mirrored(value: Any) -> Any:
    return Complex(value.real, -value.imag) if isinstance(value, Complex) else value


def _is_zero(value: Any) -> bool:
    return not any(value) if isinstance(value, Complex) else not value


def _completed(rows: list[list[Any]], order: int, notes: list[str]) -> list[list[Any]]:
    lengths, rising = list(map(len, rows)), list(range(1, order + 1))
    if lengths == [order] * order:
        lower = [row[: k + 1] for k, row in enumerate(rows)]
        upper = [row[k:] for k, row in enumerate(rows)]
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
            f"the {len(rows)} rows have {abridged(lengths, 8)} numbers, which is neither a square "
            "matrix nor a triangle; is there an empty cell?"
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
