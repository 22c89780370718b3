"""The rows of any file that is read."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import BinaryIO

from precise_lrt._input.containers import ZIP, first_bytes
from precise_lrt._input.delimited import text_rows
from precise_lrt._input.options import DataFile
from precise_lrt._input.rows import Rows


def read_rows(
    file: BinaryIO, options: DataFile, wanted: Sequence[str]
) -> AbstractContextManager[Rows]:
    if first_bytes(file).startswith(ZIP):
        from precise_lrt._input.sheets import sheet_rows

        return sheet_rows(file, options)
    return text_rows(file, options, wanted)
