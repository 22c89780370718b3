"""The means of several groups in a file: a row for each, with or without names.

The reader of data is not used, since it would take planned means such as 1, 2, 3 for a counter.
"""

from collections.abc import Sequence

from precise_lrt import _limits
from precise_lrt._errors import DataError
from precise_lrt._input.cells import Kind, kind
from precise_lrt._input.frames import Frame, Vector
from precise_lrt._input.matrix_file import numbers_in, small_table
from precise_lrt._input.options import DataFile
from precise_lrt._input.rows import Row, extent, normal_name
from precise_lrt._input.summaries import is_summary_label


def _is_header(cells: Sequence[str]) -> bool:
    """pandas and R leave the cell above the names of the rows empty."""
    kinds = list(map(kind, cells))
    return Kind.MISSING not in kinds[1:] and (Kind.NUMBER not in kinds or not cells[0])


def _label_column(
    body: Sequence[Row], header: Sequence[str], variables: Sequence[str]
) -> int | None:
    """The column of text, or a first one of numbers that the header shows to be no variable."""
    width = len(body[0][1])
    for k in range(width):
        if all(k < len(cells) and kind(cells[k]) is Kind.TEXT for _, cells in body):
            return k
    is_spare = list(header[:1]) == [""] or len(header) == width - 1 or {*header[1:]} == {*variables}
    is_mixed = any(kind(cells[0]) is Kind.TEXT for _, cells in body)
    return 0 if width == len(variables) + 1 and (is_spare or is_mixed) else None


def read_means(variables: Sequence[str], file: DataFile, notes: list[str]) -> Frame:
    """`variables` are the names, or else the numbers, of the covariance matrix's columns."""
    rows, delimiter = small_table(file, _limits.MAX_GROUPS)
    body = [(line, cells[: extent(cells)]) for line, cells in rows if any(cells)]
    header, p = list[str](), len(variables)
    while body and _is_header(body[0][1]):
        header = list(map(normal_name, body.pop(0)[1]))
    if not body:
        raise DataError("the file of means has no numbers")
    labels = None
    if (k := _label_column(body, header, variables)) is not None:
        labels = [cells[k] for _, cells in body]
        body = [(line, [*cells[:k], *cells[k + 1 :]]) for line, cells in body]
        header = header[:k] + header[k + 1 :] if len(header) == p + 1 else header
        if summaries := [label for label in labels if is_summary_label(label)]:
            raise DataError(
                f"the row {summaries[0]!r} of the means looks like no group; remove or rename it"
            )
    values = numbers_in(body, file, delimiter)
    for (line, cells), row in zip(body, values, strict=True):
        if not len(row) == len(cells) == p:
            raise DataError(
                f"line {line} of the means has {len(row)} numbers, but cov has {p} variables; give "
                "one row for each group, with any label as text"
            )
    if header and len(header) != p:
        raise DataError(f"the means have {len(header)} names above {p} columns")
    if not header and _is_numbering(body):
        raise DataError(
            f"line {body[0][0]} of the means looks like the numbers of the columns; remove it, or "
            "if it holds means, put a row of names above it"
        )
    columns = [Vector(list(cells)) for cells in zip(*values, strict=True)]
    notes.append(
        f"read the means of {len(body)} groups"
        + (f": {', '.join(labels[:9])}" if labels else "")
        + ", …" * (len(labels or ()) > 9)
    )
    return Frame(columns, header or None, labels)


def _is_numbering(body: Sequence[Row]) -> bool:
    """Whether the first row counts 0, 1, … or 1, 2, …, and all others are written with decimals."""
    first, others = body[0][1], [cell for _, cells in body[1:] for cell in cells]
    counts = any(first == [str(k + start) for k in range(len(first))] for start in (0, 1))
    return counts and len(body) > 2 and not any(cell.lstrip("-").isdigit() for cell in others)
