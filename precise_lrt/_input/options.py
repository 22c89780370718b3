"""What a user can say about a file."""

from collections.abc import Iterable
from dataclasses import dataclass

from precise_lrt._errors import DataError, ParameterError
from precise_lrt._numerics.arguments import Number, is_sequence, shown, whole

_MAX_LINES = 10**9
_MAX_HEADER_ROWS = 100


@dataclass(frozen=True)
class ReadOptions:
    """None leaves a setting to be found out."""

    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: bool | None = None
    sheet: str | None = None
    skip: int = 0
    header_rows: int | None = None
    skip_footer: int | None = None
    missing: tuple[str, ...] = ()


def read_options(
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    sheet: str | None = None,
    skip: Number = 0,
    header_rows: Number | None = None,
    skip_footer: Number | None = None,
    missing: Number | Iterable[Number] = (),
) -> ReadOptions:
    """The options, checked. No header and 0 header rows are one statement."""
    if decimal not in (None, ".", ","):
        raise DataError(f"decimal must be '.' or ',', not {shown(decimal)}")
    if header_rows is not None:
        header_rows = whole(header_rows, "header_rows", 0, _MAX_HEADER_ROWS)
        if header is not None and bool(header) != bool(header_rows):
            raise ParameterError(f"header={header} contradicts header_rows={header_rows}")
    elif header is not None and not header:
        header_rows = 0
    codes = missing if isinstance(missing, Iterable) and is_sequence(missing) else [missing]
    return ReadOptions(
        delimiter,
        decimal,
        encoding,
        header,
        sheet,
        whole(skip, "skip", 0, _MAX_LINES),
        header_rows,
        None if skip_footer is None else whole(skip_footer, "skip_footer", 0, _MAX_LINES),
        tuple(str(code).strip() for code in codes if code is not None),
    )
