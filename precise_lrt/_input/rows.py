"""A CSV, TSV or xlsx file as numbered rows of trimmed strings, read as a stream."""

import csv
import io
import sys
import unicodedata
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from precise_lrt import _limits
from precise_lrt._errors import DataError, LRTError, import_extra
from precise_lrt._input.cells import marks_that_fit
from precise_lrt._input.encodings import find_encoding

Row = tuple[int, list[str]]

_DELIMITERS = "\t;,| "
_SNIFFED_LINES = 60
_INVISIBLE = " \t\r\n\u00a0\u202f\u200b\ufeff\x1a\u3000"


@dataclass(frozen=True)
class ReadOptions:
    """What the user has said of a file. None leaves it to be found out."""

    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: bool | None = None
    sheet: str | None = None


class Rows(NamedTuple):
    rows: Iterator[Row]
    #: None for a workbook.
    delimiter: str | None
    notes: list[str]


def normal_name(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split())


@contextmanager
def open_binary(path: str) -> Iterator[BinaryIO]:
    """A seekable file within the size limit. `-` is standard input."""
    with ExitStack() as stack:
        try:
            file: Any = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
        except OSError as error:
            raise DataError(f"cannot read {path}: {error.strerror}") from error
        if path == "-" or not Path(path).is_file():
            import tempfile

            source, file = file, stack.enter_context(tempfile.TemporaryFile())
            while file.tell() <= _limits.MAX_FILE_BYTES and (block := source.read(1 << 20)):
                file.write(block)
        _check_size(file.seek(0, io.SEEK_END))
        file.seek(0)
        yield file


def _check_size(size: int) -> None:
    if size > _limits.MAX_FILE_BYTES:
        raise DataError(f"the file is past the limit of {_limits.MAX_FILE_BYTES >> 30} GiB")


def read_rows(file: BinaryIO, options: ReadOptions, wanted: Sequence[str]) -> Rows:
    """The rows that are not blank. `wanted` names help to find the encoding and the delimiter."""
    file.seek(0)
    signature = file.read(4)
    if signature == b"\xd0\xcf\x11\xe0":
        raise DataError("this is an old or encrypted Excel file; save it as xlsx or CSV")
    if signature == b"PK\x03\x04":
        return _sheet_rows(file, options.sheet)
    encoding = find_encoding(file, options.encoding, wanted)
    notes = [] if encoding.startswith("utf") or options.encoding else [f"read as {encoding} text"]
    file.seek(0)
    lines = _lines(io.TextIOWrapper(file, encoding))
    head = list(islice(lines, _SNIFFED_LINES))
    delimiter = options.delimiter
    if head and (hint := head[0].strip(' "\n')).lower().startswith("sep=") and len(hint) == 5:
        head[0], delimiter = "\n", delimiter or hint[4]  # Excel's own hint
    delimiter = delimiter or max(_DELIMITERS, key=lambda d: _plausibility(head, d, wanted))
    return Rows(_split(chain(head, lines), delimiter), delimiter, notes)


def _lines(text: io.TextIOWrapper) -> Iterator[str]:
    limit = 1 << 22
    while line := text.readline(limit):
        if len(line) == limit:
            raise DataError(f"a line is past the limit of {limit:,} characters")
        yield line.lstrip("\ufeff")


def _split(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise DataError(f"the delimiter must be one character, not {delimiter!r}")
    if delimiter == " ":
        lines = (line.strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            trimmed = [cell.strip(_INVISIBLE) for cell in cells]
            if any(trimmed):
                yield reader.line_num, trimmed
    except csv.Error as error:
        raise DataError(f"line {reader.line_num}: {error}; is a quote left open?") from error


def _plausibility(
    lines: list[str], delimiter: str, wanted: Sequence[str]
) -> tuple[bool, int, float]:
    """Whether the delimiter yields one table, the wanted names found, and its share of numbers."""
    try:
        rows = [cells for _, cells in _split(lines, delimiter)]
    except DataError:
        rows = []
    if not rows:
        return False, 0, 0.0
    width, count = Counter(map(len, rows)).most_common(1)[0]
    numbers = sum(
        bool(marks_that_fit(cell)) for cells in rows if len(cells) == width for cell in cells
    )
    names = {normal_name(cell).casefold() for cells in rows for cell in cells}
    found = sum(name.casefold() in names for name in wanted if not name.isdigit())
    return width > 1 and numbers > 0, found, numbers / (width * len(rows)) * (count / len(rows))


def _sheet_rows(file: BinaryIO, name: str | None) -> Rows:
    import zipfile

    openpyxl = import_extra("openpyxl", "excel")
    with _workbook_errors():
        _check_size(sum(entry.file_size for entry in zipfile.ZipFile(file).infolist()))
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        sheets = {sheet.title: sheet for sheet in book.worksheets}
    if name is None:
        filled = [
            title
            for title, sheet in sheets.items()
            if sum(
                any(map(marks_that_fit, cells))
                for _, cells in islice(_cells(sheet), _SNIFFED_LINES)
            )
            > 1
        ]
        if len(filled) > 1:
            raise DataError(f"several sheets hold numbers ({', '.join(filled)}); give --sheet")
        name = (filled or list(sheets) or [""])[0]
    if name not in sheets:
        raise DataError(f"there is no sheet {name!r}; the sheets are {', '.join(sheets)}")
    return Rows(_cells(sheets[name]), None, [f"read sheet {name!r}"] if len(sheets) > 1 else [])


@contextmanager
def _workbook_errors() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except LRTError:
        raise
    except Exception as error:  # openpyxl raises many unrelated types on a damaged file.
        raise DataError(f"the file is not a readable xlsx workbook ({error})") from error


def _cells(sheet: Any) -> Iterator[Row]:
    """A float is read as the shortest decimal that gives it, which is what was typed."""
    sheet.reset_dimensions()
    source, count, number = sheet.iter_rows(values_only=True), 0, 0
    while True:
        with _workbook_errors():
            block = list(islice(source, 256))
        if not block:
            return
        for values in block:
            count, number = count + len(values) + 1, number + 1
            if count > _limits.MAX_SHEET_CELLS:
                raise DataError(f"the sheet is past the limit of {_limits.MAX_SHEET_CELLS:,} cells")
            cells = ["" if value is None else str(value).strip(_INVISIBLE) for value in values]
            if any(cells):
                yield number, cells
