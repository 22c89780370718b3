"""Finding the table in a file's rows: titles, header, row names and which columns are numbers."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, pairwise

from precise_lrt._errors import DataError
from precise_lrt._files.cells import decimal_mark, is_missing, marks_that_fit
from precise_lrt._files.rows import ReadOptions, Row, Rows, normal_name

_SAMPLED_ROWS = 500
_SAMPLED_CELLS = 20_000
_TOTALS = re.compile(r"(grand )?(totals?|sum|mean|average|summe|gesamt):?", re.IGNORECASE)
_NUMBER, _TEXT, _MISSING = "number", "text", "missing"


@dataclass
class Table:
    """Rows of equal length. `notes` grows as the rows are read."""

    names: list[str]
    rows: Iterator[Row]
    #: The columns to use unless told otherwise: not text, row names or padding.
    numeric: list[int]
    mark: str | None
    notes: list[str]


def _kind(cell: str) -> str:
    return _MISSING if is_missing(cell) else _NUMBER if marks_that_fit(cell) else _TEXT


def _filled(cells: Sequence[str]) -> int:
    return sum(map(bool, cells))


def _extent(cells: Sequence[str]) -> int:
    return max((k + 1 for k, cell in enumerate(cells) if cell), default=0)


def _padded(cells: list[str], width: int) -> list[str]:
    return (cells + [""] * width)[:width]


def find_table(source: Rows, options: ReadOptions, wanted: Sequence[str]) -> Table:
    sample = list(islice(source.rows, 40))
    if not sample:
        raise DataError("the file is empty")
    sample += islice(source.rows, min(_SAMPLED_ROWS, _SAMPLED_CELLS // len(sample[-1][1])))
    extents = Counter(_extent(cells) for _, cells in sample)
    width = max(extents, key=lambda extent: (extents[extent], extent))
    kinds = [[_kind(cell) for cell in _padded(cells, width)] for _, cells in sample]
    numbers = [
        k
        for k, column in enumerate(zip(*kinds, strict=True))
        if column.count(_NUMBER) and column.count(_NUMBER) >= column.count(_TEXT) - 1
    ]
    if not numbers:
        if len(sample) == 1:
            raise DataError("the file has no rows of data")
        raise DataError(
            "the file has no column of numbers; if the delimiter is unusual, give --delimiter"
        )
    at = _header_index(sample, kinds, numbers, width, options.header, wanted)
    start = _first_data_index(sample, kinds, width, options.header) if at is None else at + 1
    body, notes = sample[start:], list(source.notes)
    if skipped := sample[: start if at is None else at]:
        notes.append(f"skipped the title above line {sample[len(skipped)][0]}")
    header = None if at is None else sample[at][1]
    if header is None:
        notes.append("no header: columns are named by their position")
    elif _extent(header) == width - 1 and _are_row_names(body) and header[0]:
        header = ["", *header]  # R's write.table leaves out the name of the row names.
    width = max(width, _extent(header or []))
    header = header and [normal_name(cell) for cell in _padded(header, width)]
    names = [header[k] if header and header[k] else str(k + 1) for k in range(width)]
    columns = [[_kind(_padded(cells, width)[k]) for _, cells in body] for k in range(width)]
    numeric = [
        k
        for k, column in enumerate(columns)
        if _NUMBER in column or (_TEXT not in column and header and header[k])
    ]
    if header and numeric and not header[numeric[0]] and not any(header[: numeric[0]]):
        if not _are_row_names(body, numeric[0]):
            raise DataError("the first column has no name and repeats values; name it or remove it")
        notes.append(f"column {numeric.pop(0) + 1} has no name and is taken as row names")
    mark = options.decimal or decimal_mark(
        (cell for _, cells in body for cell in cells), source.usual_mark
    )
    if mark is None:
        mark = _only_mark(body, numeric)
    return Table(names, _body(chain(body, source.rows), width, notes), numeric, mark, notes)


def _only_mark(body: list[Row], numeric: list[int]) -> str | None:
    """Where every value is like 1.234, the point is taken as decimal, as nearly always it is."""
    cells = [_padded(row, k + 1)[k] for _, row in body for k in numeric]
    marks = {re.sub("[^.,]", "", cell) for cell in cells if not is_missing(cell)}
    return marks.pop() if marks == {"."} else None


def _are_row_names(body: list[Row], column: int = 0) -> bool:
    labels = [_padded(cells, column + 1)[column] for _, cells in body]
    is_fraction = any(marks_that_fit(label) and not label.isdigit() for label in labels)
    return len(set(labels)) == len(labels) and not is_fraction


def _header_index(
    sample: list[Row],
    kinds: list[list[str]],
    numbers: list[int],
    width: int,
    stated: bool | None,
    wanted: Sequence[str],
) -> int | None:
    """The row of names: the fullest row of text above the first row of numbers."""
    if stated is False:
        return None
    patterns = [{row[k] for k in numbers} for row in kinds]
    full = [k for k, (_, cells) in enumerate(sample) if _extent(cells) >= width - 1]
    first = next(
        (k for k in full if _NUMBER in patterns[k] and 2 * _filled(sample[k][1]) > width),
        len(sample),
    )
    above = [
        k
        for k in full
        if k < first
        and _NUMBER not in patterns[k]
        and _filled(sample[k][1]) >= min(width, 2) - (width == 2)
        and _TEXT in patterns[k]
    ]
    if above:

        def merit(k: int) -> tuple[int, int, int]:
            names = {normal_name(cell) for cell in sample[k][1] if cell}
            return len(names & set(wanted)), len(names), k

        return max(above, key=merit)
    if first == len(sample):
        return None
    line, cells = sample[first][0], _padded(sample[first][1], width)
    later = [_padded(row, width) for _, row in sample[first + 1 :]]
    is_named = any(
        cell in wanted and not cell.isdigit() and all(row[k] != cell for row in later)
        for k, cell in enumerate(cells)
    )
    has_corner = (
        not cells[0]
        and all(cells[1:])
        and _are_row_names(sample[first + 1 :])
        and later[:1]
        and later[0][0]
    )
    if stated or is_named or (has_corner and _counts_up(cells[1:])):
        return first
    values = [row[k] for row in later for k in numbers]
    mostly_fractions = sum(not value.lstrip("-").isdigit() for value in values) > len(values) / 2
    if _TEXT in patterns[first] or (mostly_fractions and _counts_up([cells[k] for k in numbers])):
        raise DataError(
            f"line {line} ({', '.join(cells)[:60]}) could be names or data; give --header or "
            "--no-header"
        )
    return None


def _counts_up(cells: list[str]) -> bool:
    """Like years, doses or pandas' default column names."""
    if len(cells) < 2 or not all(
        cell.isascii() and cell.isdigit() and len(cell) < 9 for cell in cells
    ):
        return False
    return all(a < b for a, b in pairwise(map(int, cells)))


def _first_data_index(
    sample: list[Row], kinds: list[list[str]], width: int, stated: bool | None
) -> int:
    """In a file without names: past the titles, which have text and do not fill a row."""
    start = 0
    while start < len(sample) - 1 and _is_remark(sample[start][1], width):
        start += 1
    line, cells = sample[start]
    if (
        stated is None
        and _NUMBER not in kinds[start]
        and _TEXT in kinds[start]
        and _extent(cells) != width
    ):
        raise DataError(
            f"line {line} has {_extent(cells)} names but the rows below have {width} cells; "
            "are decimal commas unquoted?"
        )
    return start


def _is_remark(cells: list[str], width: int) -> bool:
    if cells[0].startswith("#") and not is_missing(cells[0]):
        return _NUMBER not in map(_kind, cells[1:])
    return width > 1 and _filled(cells) == 1 and _kind(cells[0]) == _TEXT


def _body(rows: Iterable[Row], width: int, notes: list[str]) -> Iterator[Row]:
    """Rows padded to the width. Remarks are skipped only below the last row of data."""
    remarks: list[Row] = []
    line, previous, last = 0, list[str](), list[str]()
    for line_read, cells in rows:
        if (len(cells) < 2 or not cells[1]) and _is_remark(cells, width):
            remarks.append((line_read, _padded(cells, width)))
            continue
        yield from remarks
        remarks.clear()
        if len(cells) != width:
            if _extent(cells) > width:
                raise DataError(
                    f"line {line_read} has {_extent(cells)} cells, but the table has {width} "
                    "columns"
                )
            cells = _padded(cells, width)
        line, previous, last = line_read, last, cells
        yield line, cells
    if remarks:
        notes.append(f"skipped the text from line {remarks[0][0]} on")
    # A group may be called "total", but then the row before has the same label.
    if any(_TOTALS.fullmatch(cell) and cell not in previous for cell in last):
        raise DataError(f"line {line} looks like a row of totals; remove it")
