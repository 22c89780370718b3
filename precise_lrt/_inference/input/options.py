"""`DataFile`, in which a user describes a file, and the checks of its options."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace

from precise_lrt._common import limits
from precise_lrt._common.containers import as_sequence
from precise_lrt._common.numbers.arguments import Number, short_repr, whole
from precise_lrt._errors import DataError, ParameterError

_MAX_LINES = 10**9
_MAX_HEADER_ROWS = 100


@dataclass(frozen=True)
class DataFile:
    """A data file together with its reading options, to pass as `data`.

    If no option is needed, a plain path will do. An option that is None is detected from the file.

    Parameters
    ----------
    path : str or path
        The file; ``"-"`` is standard input.
    delimiter : str, optional
        The character between the cells.
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        Such as ``"cp1251"``.
    header : bool, optional
        Whether the first row names the columns.
    sheet : str, optional
        The sheet of a workbook.
    skip : int
        The number of lines to skip at the top.
    header_rows : int, optional
        The number of rows, after the skipped lines, that name the columns.
    skip_footer : int, optional
        The number of lines at the foot that are not data.
    missing : number, str or sequence
        The file's own codes for a missing value.

    Examples
    --------
    >>> file = lrt.DataFile("examples/iris.csv", skip_footer=50)
    >>> lrt.equal_means_test(file, groups="Species").groups
    ('setosa', 'versicolor')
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
    """The options, checked. `header=False` becomes `header_rows=0`."""
    file = given if isinstance(given, DataFile) else DataFile(given)
    if file.decimal not in (None, ".", ","):
        raise DataError(f"decimal must be '.' or ',', not {short_repr(file.decimal)}")
    rows, footer = file.header_rows, file.skip_footer
    if rows is not None:
        rows = whole(rows, "header_rows", 0, _MAX_HEADER_ROWS)
        if file.header is not None and bool(file.header) != bool(rows):
            raise ParameterError(f"header={file.header} contradicts header_rows={rows}")
    elif file.header is not None and not file.header:
        rows = 0
    codes = as_sequence(file.missing)
    return replace(
        file,
        missing=tuple(str(code).strip() for code in codes if code is not None),
        skip=whole(file.skip, "skip", 0, _MAX_LINES),
        header_rows=rows,
        skip_footer=None if footer is None else whole(footer, "skip_footer", 0, _MAX_LINES),
    )


def is_file(data: object) -> bool:
    return isinstance(data, str | os.PathLike | DataFile)


def refuse_too_many(count: int, spare: int = 0) -> None:
    """`spare` columns may yet turn out to be labels."""
    if count - spare > limits.MAX_VARIABLES:
        raise DataError(
            f"the data must have from 1 to {limits.MAX_VARIABLES} numeric columns, not {count:,}"
        )
