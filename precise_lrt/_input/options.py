"""What a user can say about a file."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from precise_lrt._errors import DataError, ParameterError
from precise_lrt._numerics.arguments import Number, is_sequence, shown, whole

_MAX_LINES = 10**9
_MAX_HEADER_ROWS = 100


@dataclass(frozen=True)
class DataFile:
    """A CSV, TSV or xlsx file, to pass as `data`. What is left as None is found out.

    A plain path does as well where nothing needs saying; `-` is standard input. `skip` lines are
    passed over, the next `header_rows` rows name the columns, and the last `skip_footer` rows are
    not data. `missing` lists the file's own codes for a missing value.
    """

    path: str | os.PathLike[str]
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: bool | None = None
    sheet: str | None = None
    skip: int = 0
    header_rows: int | None = None
    skip_footer: int | None = None
    missing: Number | Iterable[Number] = ()


def checked_file(given: str | os.PathLike[str] | DataFile) -> DataFile:
    """With its counts as whole numbers, and no header stated as 0 header rows."""
    file = given if isinstance(given, DataFile) else DataFile(given)
    if file.decimal not in (None, ".", ","):
        raise DataError(f"decimal must be '.' or ',', not {shown(file.decimal)}")
    rows, footer = file.header_rows, file.skip_footer
    if rows is not None:
        rows = whole(rows, "header_rows", 0, _MAX_HEADER_ROWS)
        if file.header is not None and bool(file.header) != bool(rows):
            raise ParameterError(f"header={file.header} contradicts header_rows={rows}")
    elif file.header is not None and not file.header:
        rows = 0
    return replace(
        file,
        skip=whole(file.skip, "skip", 0, _MAX_LINES),
        header_rows=rows,
        skip_footer=None if footer is None else whole(footer, "skip_footer", 0, _MAX_LINES),
    )


def missing_codes(file: DataFile) -> list[str]:
    given: Any = file.missing
    return [
        str(code).strip() for code in (given if is_sequence(given) else [given]) if code is not None
    ]


def is_file(data: object) -> bool:
    return isinstance(data, str | os.PathLike | DataFile)
