"""A text file as rows, read as a stream: its delimiter and its quotes."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import chain, islice
from typing import BinaryIO

from precise_lrt._errors import DataError
from precise_lrt._input.cells import Kind, kind
from precise_lrt._input.encodings import find_encoding
from precise_lrt._input.line_feed import SPACED_SIGN, LineFeed
from precise_lrt._input.options import DataFile
from precise_lrt._input.rows import INVISIBLE, Row, Rows, normal_name

_DELIMITERS = "\t;,| "
_SNIFFED_LINES, _SNIFFED_CHARACTERS, _SNIFFED_CELLS = 300, 100_000, 30
# Bytes from which importing NumPy saves time.
_LONG_FILE = 1 << 19
# Follows the last line. A quote that was left open swallows it.
_END = "\uffff"


@contextmanager
def text_rows(file: BinaryIO, options: DataFile, wanted: Sequence[str]) -> Iterator[Rows]:
    """`wanted` names help to find the encoding and the delimiter."""
    encoding = find_encoding(file, options.encoding, wanted)
    notes = [] if encoding.startswith("utf") or options.encoding else [f"read as {encoding} text"]
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    with io.TextIOWrapper(file, encoding) as text:
        feed = LineFeed(text)
        lines = islice(feed, options.skip, None)
        head, delimiter = _first_lines(lines), options.delimiter
        if head and (hint := head[0].strip(' "\n')).lower().startswith("sep=") and len(hint) == 5:
            head[0], delimiter = "\n", delimiter or hint[4]  # Excel's own hint
        delimiter = delimiter or _likeliest_delimiter(head, wanted)
        if len(delimiter) != 1 or delimiter in '"\r\n':
            raise DataError(f"the delimiter must be one character, not {delimiter!r}")
        feed.put_back(head)
        rows = _split(feed, delimiter, lambda: feed.count)
        is_long = size > _LONG_FILE and delimiter.isascii()
        first_lines = dict(enumerate(head, options.skip + 1))
        yield Rows(rows, delimiter, notes, first_lines, feed if is_long else None)


def _first_lines(lines: Iterator[str]) -> list[str]:
    head, size = [], 0
    for line in islice(lines, _SNIFFED_LINES):
        head.append(line)
        size += len(line)
        if size > _SNIFFED_CHARACTERS and len(head) > 5:
            break
    return head


def _single_spaced(line: str) -> str:
    line = line.replace("\t", " ").strip() + "\n"
    return SPACED_SIGN.sub(r"\1", line) if "i" in line or "j" in line else line


def _split(
    lines: Iterable[str], delimiter: str, lines_read: Callable[[], int] | None = None
) -> Iterator[Row]:
    """Between two rows, slabs may take lines from the same source. `lines_read` counts all."""
    lines = map(_single_spaced, lines) if delimiter == " " else lines
    reader = csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)
    while True:
        before = reader.line_num
        line = 1 + (lines_read() if lines_read else before)
        try:
            cells = next(reader, None)
        except csv.Error as error:
            raise DataError(f"line {line}: {error}; is a quote left open?") from error
        if cells is None:
            return
        if (length := reader.line_num - before) > 1:
            _check_quotes(cells, line, line + length - 1, delimiter)
        trimmed = [cell.strip(INVISIBLE) for cell in cells]
        if any(trimmed) and trimmed != [_END]:
            yield line, trimmed


def _check_quotes(cells: list[str], first: int, last: int, delimiter: str) -> None:
    """A quoted cell may hold line breaks, but not the rest of the file, or other rows."""
    if cells[-1].endswith(_END):
        raise DataError(f"line {first}: a quote is left open, and takes in the rest of the file")
    outside = sum(kind(cell.strip()) is Kind.NUMBER for cell in cells)
    for cell in cells:
        if "\n" in cell:
            pieces = re.split(f"[\n{re.escape(delimiter)}]", cell)
            inside = sum(kind(piece.strip(' "')) is Kind.NUMBER for piece in pieces)
            is_wide = delimiter != " " and cell.count(delimiter) >= len(cells) - 1
            if inside and (is_wide or (inside >= outside > 0 and delimiter in cell)):
                raise DataError(
                    f"line {first}: a quote is left open, and takes in the rows up to line {last}"
                )


def _likeliest_delimiter(lines: list[str], wanted: Sequence[str]) -> str:
    # All that do not occur fare alike, so one of them is enough. Tabs count as spaces too.
    text = "".join(lines)
    absent = [d for d in _DELIMITERS if d not in text and not (d == " " and "\t" in text)]
    candidates = [d for d in _DELIMITERS if d not in absent[1:]]
    return max(candidates, key=lambda delimiter: _plausibility(lines, delimiter, wanted))


def _plausibility(
    lines: list[str], delimiter: str, wanted: Sequence[str]
) -> tuple[bool, int, bool, float, int]:
    """How well the delimiter explains the lines.

    Whether it yields a table; the wanted names that it finds; whether no other delimiter is left;
    the table's share of the digits times its share of numbers; and the table's rows.
    """
    rows: list[list[str]] = []
    # A quote that is left open is reported later, and must not decide the delimiter.
    for text in (lines, [line.replace('"', "") for line in lines]):
        with suppress(DataError):
            rows = [cells for _, cells in _split(text, delimiter)]
            break
    names = {normal_name(cell.lstrip("#")).casefold() for cells in rows[:100] for cell in cells}
    found = sum(name.casefold() in names for name in wanted if not name.isdigit())
    plain = [cells for cells in rows if not cells[0].startswith("#")]
    rows = plain if len(plain) > 3 else rows
    numbers, counts, sizes = Counter[int](), Counter[int](), Counter[int]()
    for cells in rows:
        spread = cells[:: len(cells) // _SNIFFED_CELLS + 1]
        if count := sum(kind(cell) is Kind.NUMBER for cell in spread):
            numbers[len(cells)] += count
            sizes[len(cells)] += len(spread)
        counts[len(cells)] += 1
    if not numbers.total():
        return False, 0, False, 0.0, 0
    width = max(numbers, key=numbers.__getitem__)
    digits = [(len(cells), sum(map("".join(cells).count, "0123456789"))) for cells in rows]
    covered = sum(n for length, n in digits if length == width) / max(sum(n for _, n in digits), 1)
    is_table = width > 1 and covered > 0.1
    is_clean = is_table and not (delimiter == " " and _has_other_delimiter(lines, rows))
    share = round(covered * numbers[width] / sizes[width], 9)
    return is_table, found * is_table, is_clean, share, counts[width]


def _has_other_delimiter(lines: list[str], rows: list[list[str]]) -> bool:
    """Spaces also stand within cells, as in "75 kg", so any other delimiter comes first."""
    texts = ("".join(c for c in cells[:_SNIFFED_CELLS] if kind(c) is Kind.TEXT) for cells in rows)
    marked = sum(bool(re.search("[;,|]", text)) for text in texts)
    return 4 * max(marked, sum("\t" in line.strip() for line in lines)) > len(rows)
