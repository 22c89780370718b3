"""Opening a file of any supported format as rows."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import BinaryIO

from precise_lrt._inference.input.cells.missing_codes import MissingCodes
from precise_lrt._inference.input.formats.containers import format_of
from precise_lrt._inference.input.formats.delimited import open_text
from precise_lrt._inference.input.formats.rows import Source
from precise_lrt._inference.input.options import DataFile


@contextmanager
def open_rows(file: BinaryIO, options: DataFile, wanted: Sequence[str] = ()) -> Iterator[Source]:
    """`wanted` are the names that will be looked for."""
    format, codes = format_of(file), MissingCodes(options.missing)
    if format == "text":
        opened = open_text(file, options, wanted, codes)
    elif format in ("xlsx", "xls", "xlsb", "ods"):
        from precise_lrt._inference.input.formats.sheets import open_sheet

        opened = open_sheet(file, format, options, codes)
    else:
        from precise_lrt._inference.input.formats.typed import open_typed

        opened = open_typed(file, format, options, codes)
    with opened as source:
        yield source
