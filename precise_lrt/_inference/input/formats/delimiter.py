"""Detecting the delimiter of a text file."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

from precise_lrt._errors import DataError
from precise_lrt._inference.input.cells.syntax import Kind, kind
from precise_lrt._inference.input.formats.rows import normal_name
from precise_lrt._inference.input.formats.splitting import split_rows

_DELIMITERS = "\t;,| "
_SNIFFED_LINES, _SNIFFED_CELLS = 300, 30


def likeliest_delimiter(lines: list[str], wanted: Sequence[str]) -> str:
    # All delimiters that do not occur score the same, so trying one is enough. A tab counts as a
    # space too.
    text = "".join(lines := lines[:_SNIFFED_LINES])
    absent = [d for d in _DELIMITERS if d not in text and not (d == " " and "\t" in text)]
    candidates = [d for d in _DELIMITERS if d not in absent[1:]]
    return max(candidates, key=lambda delimiter: _plausibility(lines, delimiter, wanted))


def _plausibility(
    lines: list[str], delimiter: str, wanted: Sequence[str]
) -> tuple[bool, int, bool, float, int]:
    """A score for how well the delimiter explains the lines, to be compared as a tuple.

    In order of importance: whether it yields a table; how many wanted names it finds; whether no
    other delimiter is left in the cells; the table's share of all digits times its share of numeric
    cells; and the table's number of rows.
    """
    rows: list[list[str]] = []
    # A quote that is left open is reported later, and must not decide the delimiter.
    for text in ("".join(lines), "".join(lines).replace('"', "")):
        with suppress(DataError):
            split, left_over = split_rows(text, 1, delimiter, [])
            rows = [cells for _, cells in split if cells]
            if not left_over:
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
        return False, found, False, 0.0, 0
    width = max(numbers, key=numbers.__getitem__)
    digits = [(len(cells), sum(map("".join(cells).count, "0123456789"))) for cells in rows]
    covered = sum(n for length, n in digits if length == width) / max(sum(n for _, n in digits), 1)
    is_table = width > 1 and covered > 0.1
    is_clean = is_table and not (delimiter == " " and _has_other_delimiter(lines, rows))
    share = round(covered * numbers[width] / sizes[width], 9)
    return is_table, found if is_table else 0, is_clean, share, counts[width]


def _has_other_delimiter(lines: list[str], rows: list[list[str]]) -> bool:
    """Whether splitting at spaces leaves another delimiter, which then takes precedence.

    Spaces also occur within cells, as in "75 kg". Tabs are no other delimiter if they only align
    columns, in place of spaces.
    """
    texts = ("".join(c for c in cells[:_SNIFFED_CELLS] if kind(c) is Kind.TEXT) for cells in rows)
    marked = sum(bool(re.search("[;,|]", text)) for text in texts)
    tabs = [line.strip().count("\t") for line in lines if line.strip()]
    is_even = len(set(map(len, rows[1:]))) == 1
    only_align = is_even and (len(set(tabs[1:])) > 1 or Kind.TEXT not in map(kind, rows[-1]))
    return 4 * max(marked, 0 if only_align else sum(map(bool, tabs))) > len(rows)
