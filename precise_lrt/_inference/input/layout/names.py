"""The columns' names, from the rows of a header."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from precise_lrt._errors import DataError
from precise_lrt._inference.input.formats.rows import (
    Row,
    column,
    extent,
    normal_name,
    padded,
    quoted_row,
)
from precise_lrt._inference.input.layout.header import Header, too_few_names
from precise_lrt._inference.input.layout.outline import Outline


class Name(NamedTuple):
    #: Empty if the column has none.
    main: str
    #: Other names by which it can be chosen, from the other rows of the header.
    aliases: tuple[str, ...] = ()


def rows_of_names(header: Header) -> list[Row]:
    """The header rows next to the data, and any that has a wanted name. The others are titles."""
    rows, start = header.rows, len(header.rows) - 1
    while start > 0 and rows[start - 1][0] == rows[start][0] - 1:
        start -= 1
    return [row for k, row in enumerate(rows) if k >= start or header.count_wanted(row[1])]


def table_width(header: Header, outline: Outline, wanted: Sequence[str]) -> int:
    """The number of columns. Raise if the names cannot be matched to the columns unambiguously."""
    if not (rows := rows_of_names(header)):
        return outline.width
    line, cells = max(rows, key=lambda row: extent(row[1]))
    is_short = len(cells) < outline.width and all(column(outline.body[:3], outline.width - 1))
    if is_short or (outline.is_spaced and extent(cells) != outline.width):
        raise too_few_names((line, cells), outline)
    if header.is_short and len(cells) > outline.length and not all(map(str.isdigit, wanted)):
        raise DataError(
            f"{quoted_row((line, cells[1:]))} has no name for the last column, or none for the "
            "first and the rest one cell to the left; name every column"
        )
    return max(outline.width, extent(cells))


def column_names(header: Header, width: int, numeric: Sequence[int]) -> list[Name]:
    """The names from the fullest header row. The other rows complete repeated or missing names."""
    rows = [list(map(normal_name, padded(cells, width))) for _, cells in rows_of_names(header)]

    def fullness(names: list[str]) -> tuple[int, ...]:
        filled, different = sum(bool(names[k]) for k in numeric if k), len(set(names) - {""})
        return filled, different, header.count_wanted(names), -sum(map(str.isdigit, names))

    main = max(rows, key=fullness, default=[""] * width)
    for upper in rows[: rows.index(main) if rows else 0]:
        # A merged cell names the columns up to the next name.
        for k in range(1, width):
            upper[k] = upper[k] or (upper[k - 1] if main[k] else "")
    counts, names = Counter(main), []
    for k, name in enumerate(main):
        own = [row[k] for row in rows if row[k]]
        joined = " ".join(dict.fromkeys(own))
        aliases = tuple(alias for alias in (*own, joined) if not alias.isdigit())
        names.append(Name(name if name and counts[name] == 1 else joined, aliases))
    return names
