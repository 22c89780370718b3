"""The numbered rows of trimmed strings that every kind of file is read into."""

import unicodedata
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from precise_lrt._input.line_feed import LineFeed

#: The line that a row starts on, and its cells. Blank rows are left out.
Row = tuple[int, list[str]]

INVISIBLE = " \t\r\n\u00a0\u202f\u200b\ufeff\x1a\u3000"


class Rows(NamedTuple):
    rows: Iterator[Row]
    #: None for a workbook.
    delimiter: str | None
    notes: list[str]
    #: The first lines as they stand in the file, quotes included, by their number.
    lines: dict[int, str]
    #: The source of the rows, if the file is long text.
    feed: "LineFeed | None" = None


def normal_name(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split())


def extent(cells: Sequence[str]) -> int:
    """The length without trailing empty cells."""
    length = len(cells)
    while length and not cells[length - 1]:
        length -= 1
    return length


def padded(cells: list[str], width: int) -> list[str]:
    return cells if len(cells) == width else (cells + [""] * width)[:width]


def column(rows: Sequence[Row], index: int) -> list[str]:
    return [cells[index] if index < len(cells) else "" for _, cells in rows]


def quoted_row(row: Row) -> str:
    """As a message names a row."""
    text = ", ".join(row[1][:20]).rstrip(", ")
    return f"line {row[0]} ({text if len(text) <= 50 else text[:47] + '...'})"
