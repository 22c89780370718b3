"""A file's rows as a table: find the block of numbers, then account for everything around it."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, islice

from precise_lrt import _limits
from precise_lrt._errors import DataError
from precise_lrt._input.block import Block
from precise_lrt._input.body import Body
from precise_lrt._input.cells import (
    Kind,
    decimal_mark,
    kind,
    marks_that_fit,
)
from precise_lrt._input.header import Header
from precise_lrt._input.missing_codes import MissingCodes
from precise_lrt._input.names import header_rows, named_columns, table_width
from precise_lrt._input.options import DataFile, missing_codes
from precise_lrt._input.roles import Role, roles
from precise_lrt._input.rows import Row, Rows
from precise_lrt._input.selection import by_name, refuse_too_many
from precise_lrt._input.table import Chunk, Column, Table, sampled_rows

_HEAD_ROWS, _HEAD_CELLS, _FEWEST_HEAD_ROWS = 600, 20_000, 12


def file_table(source: Rows, options: DataFile, wanted: Sequence[str], *, takes_all: bool) -> Table:
    """`wanted` are the names asked for, and `takes_all` whether the columns are left to choose."""
    codes = MissingCodes(missing_codes(options))
    rows = ((line, codes.marked(cells)) for line, cells in source.rows)
    head = _head(rows, len(wanted) if takes_all else None)
    block = Block(head, source)
    header = Header(block, options, wanted)
    names = header_rows(header)
    width = table_width(names, block, header, wanted)
    notes = [*source.notes, *_notes_on_top(head, names, header.start)]
    named = named_columns(names, header, [], width)
    asked = [k for name in wanted[:30] for k in by_name(named, name) if k in block.numeric]
    measures = [
        k
        for k in dict.fromkeys([*block.measures, *asked])
        if k in block.measures or k not in block.counters
    ]
    body = Body(block, width, names, notes)
    below = chain(head[header.start :], body.with_slabs(rows, source, codes, options.skip_footer))
    chunks = body.chunks(below, options.skip_footer, measures)
    first = next(chunks, [])
    assert isinstance(first, list)
    if not first:
        raise DataError("the file has no rows of data")
    columns = named_columns(names, header, first[: sampled_rows(width)], width)
    if takes_all:
        _mark_row_names(columns, block, header)

    def read(chosen: Sequence[int]) -> Iterator[Chunk]:
        for chunk in chain([first], chunks):
            if not isinstance(chunk, list):
                yield Chunk(chunk.lines, [chunk.column(k) for k in chosen])
                continue
            lines, cells = zip(*chunk, strict=True)
            by_column = list(zip(*cells, strict=True))
            yield Chunk(lines, [by_column[k] for k in chosen])

    mark = partial(_decimal_mark, columns, options, source.delimiter, notes)
    return Table(columns, read, mark, options.decimal or block.mark, is_file=True, notes=notes)


def _head(rows: Iterator[Row], other_uses: int | None) -> list[Row]:
    """The first rows. If all columns but `other_uses` are to be tested, too many stop here."""
    head, size, too_wide = [], 0, 0
    for row in islice(rows, _HEAD_ROWS):
        head.append(row)
        size += len(row[1])
        if other_uses is not None and len(row[1]) > 2 * _limits.MAX_VARIABLES + other_uses:
            numbers = sum(kind(cell) is Kind.NUMBER for cell in row[1])
            too_wide += numbers > 2 * _limits.MAX_VARIABLES + other_uses
            if too_wide > 1:
                refuse_too_many(numbers - other_uses)
        if size > _HEAD_CELLS and sum(len(r[1]) >= len(row[1]) for r in head) >= _FEWEST_HEAD_ROWS:
            break
    if not head:
        raise DataError("the file is empty")
    return head


def _notes_on_top(head: Sequence[Row], names: Sequence[Row], start: int) -> Iterator[str]:
    lines = [line for line, _ in names]
    if start < len(head) and any(line not in lines for line, _ in head[:start]):
        top = lines[0] if lines and head[0][0] < lines[0] else head[start][0]
        yield f"skipped the title above line {top}"
    if len(lines) > 1:
        yield f"lines {lines[0]} to {lines[-1]} are the header"
    if not lines:
        yield "no header: columns are named by their position"


def _mark_row_names(columns: list[Column], block: Block, header: Header) -> None:
    """Columns of numbers at the left that have no name, where the others have one."""
    for k, column in enumerate(columns if any(c.is_named for c in columns) else []):
        if column.is_named:
            return
        if k in block.numeric:
            is_distinct = len(set(column.sample)) == len(column.sample)
            is_whole = all(cell.isdigit() or kind(cell) is Kind.TEXT for cell in column.sample)
            is_counter = roles([column], block.mark) == [Role.COUNTER]
            if not (
                is_counter
                or header.has_row_names
                or (is_distinct and (is_whole or block.has_row_names()))
            ):
                raise DataError(
                    f"column {k + 1} has no name, and may be row names or a variable; "
                    "name it or remove it"
                )
            column.is_row_names = True


def _decimal_mark(
    columns: Sequence[Column],
    options: DataFile,
    delimiter: str | None,
    notes: list[str],
    chosen: Sequence[int],
) -> str | None:
    """The mark that these columns prove, or the usual one. None if that would be a guess."""
    if options.decimal:
        return options.decimal
    cells = [cell for k in chosen for cell in columns[k].sample if kind(cell) is not Kind.MISSING]
    signs = {re.sub("[^.,]+", "", cell) for cell in cells if delimiter not in (None, ",", " ")}
    usual = "." if delimiter in (None, ",", " ") or signs == {"."} else None
    if delimiter == ";" and signs - {""} == {","}:
        usual = ","
    mark = decimal_mark(cells, usual)
    other = "," if mark == "." else "."
    if mark and (
        grouped := next((c for c in cells if other in c and len(marks_that_fit(c)) == 2), None)
    ):
        notes.append(f"the {other!r} in {grouped!r} is read as grouping thousands")
    return mark
