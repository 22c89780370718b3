"""A file's rows as a table."""

from collections.abc import Iterator, Sequence
from itertools import islice

from precise_lrt._input import layout
from precise_lrt._input.options import ReadOptions
from precise_lrt._input.rows import Rows, column
from precise_lrt._input.table import Chunk, Column, Table, chunk_rows


def file_table(
    source: Rows, options: ReadOptions, wanted: Sequence[str], *, takes_all: bool
) -> Table:
    found = layout.Table(source, options, wanted)

    def read(chosen: Sequence[int]) -> Iterator[Chunk]:
        while rows := list(islice(found.rows, chunk_rows(len(found.names)))):
            yield Chunk([line for line, _ in rows], [column(rows, k) for k in chosen])

    columns = [
        Column(name, column(found._sample, k), is_row_names=name == "1" and k not in found.numeric)
        for k, name in enumerate(found.names)
    ]
    return Table(
        columns,
        read,
        lambda chosen: options.decimal or found.decimal_mark(chosen),
        is_file=True,
        notes=found.notes,
    )
