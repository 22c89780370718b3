"""The columns' names, from the rows of a header."""

from collections.abc import Sequence

from precise_lrt._errors import DataError
from precise_lrt._input.block import Block
from precise_lrt._input.header import Header, too_few_names
from precise_lrt._input.rows import Row, column, extent, normal_name, padded, quoted_row
from precise_lrt._input.table import Column


def header_rows(header: Header) -> list[Row]:
    """Those next to the data, and any that has a wanted name. Others above a gap are titles."""
    rows = header.rows
    start = len(rows) - 1
    while start > 0 and rows[start - 1][0] == rows[start][0] - 1:
        start -= 1
    return [row for k, row in enumerate(rows) if k >= start or header.judge.named(row[1])]


def table_width(rows: Sequence[Row], block: Block, header: Header, wanted: Sequence[str]) -> int:
    """Refuses names that could belong to either of two columns."""
    if not rows:
        return block.width
    line, cells = max(rows, key=lambda row: extent(row[1]))
    length = len(cells) - header.has_row_names
    is_short = len(cells) < block.width and all(column(block.body[:3], block.width - 1))
    if is_short or (block.is_spaced and extent(cells) != block.width):
        raise too_few_names((line, cells), block)
    if header.has_row_names and length >= block.length and any(not w.isdigit() for w in wanted):
        raise DataError(
            f"{quoted_row((line, cells[1:]))} has no name for the last column, or none for the "
            "first and the rest one cell to the left; name every column"
        )
    return max(block.width, extent(cells))


def named_columns(
    rows: Sequence[Row], header: Header, sample: Sequence[Row], width: int
) -> list[Column]:
    """The fullest row gives the names. The others add to those that repeat, and are aliases."""
    levels = [[normal_name(cell) for cell in padded(cells, width)] for _, cells in rows]
    main = max(
        levels,
        key=lambda names: (
            len(set(names) - {""}),
            header.judge.named(names),
            -sum(map(str.isdigit, names)),
        ),
        default=[""] * width,
    )
    seen, repeated = set[str](), set[str]()
    for name in main:
        (repeated if name in seen else seen).add(name)
    columns = []
    for k, name in enumerate(main):
        own = [level[k] for level in levels if level[k]]
        joined = " ".join(dict.fromkeys(own))
        name = joined if name in repeated or not name else name
        aliases = tuple(alias for alias in (*own, joined) if not alias.isdigit())
        columns.append(Column(name or str(k + 1), column(sample, k), aliases, bool(name)))
    return columns
