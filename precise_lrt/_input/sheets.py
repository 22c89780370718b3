"""A sheet of an xlsx workbook as rows, read as a stream."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import islice, repeat
from typing import Any, BinaryIO

from precise_lrt import _limits
from precise_lrt._errors import DataError, LRTError, import_extra
from precise_lrt._input.cells import UNSAVED_FORMULA, Kind, kind
from precise_lrt._input.containers import check_size
from precise_lrt._input.options import DataFile
from precise_lrt._input.rows import INVISIBLE, Row, Rows

_SNIFFED_ROWS = 100
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_TO_BE_CALCULATED = re.compile(rb"fullCalcOnLoad=.(1|true)")


@contextmanager
def sheet_rows(file: BinaryIO, options: DataFile) -> Iterator[Rows]:
    with ExitStack() as stack:
        with _workbook_errors():
            book = _Workbook(file, stack)
        name = options.sheet or _sheet_with_numbers(book)
        if name not in book.titles:
            raise DataError(f"there is no sheet {name!r}; the sheets are {', '.join(book.titles)}")
        rows = (row for row in book.rows(name) if row[0] > options.skip)
        yield Rows(rows, None, [f"read sheet {name!r}"] if len(book.titles) > 1 else [], {})


class _Workbook:
    """openpyxl gives values or formulas, so a workbook with formulas is opened twice."""

    def __init__(self, file: BinaryIO, stack: ExitStack) -> None:
        openpyxl = import_extra("openpyxl", "excel")

        def load(values: bool) -> Any:
            book = openpyxl.load_workbook(file, read_only=True, data_only=values)
            return stack.enter_context(closing(book))

        with zipfile.ZipFile(file) as archive:
            check_size(sum(entry.file_size for entry in archive.infolist()))
            has_formulas = _holds(archive, "worksheets/", _FORMULA)
            # XlsxWriter saves 0 for every formula, and asks the spreadsheet to calculate.
            self._zero_is_unsaved = _holds(archive, "workbook.xml", _TO_BE_CALCULATED)
        self._stack, self._values = stack, load(True)
        self._formulas = load(False) if has_formulas else None
        sheets = self._values.worksheets
        self.titles = [sheet.title for sheet in sheets]
        self.visible = [sheet.title for sheet in sheets if sheet.sheet_state == "visible"]

    def _source(self, book: Any, title: str) -> Any:
        book[title].reset_dimensions()
        return self._stack.enter_context(closing(book[title].iter_rows()))

    def rows(self, title: str) -> Iterator[Row]:
        formulas = self._source(self._formulas, title) if self._formulas else repeat(())
        source = enumerate(zip(self._source(self._values, title), formulas, strict=False), 1)
        count = 0
        while True:
            with _workbook_errors():
                block = [(line, self._texts(*cells)) for line, cells in islice(source, 256)]
            if not block:
                return
            count += sum(len(cells) + 1 for _, cells in block)
            if count > _limits.MAX_SHEET_CELLS:
                raise DataError(f"the sheet is past the limit of {_limits.MAX_SHEET_CELLS:,} cells")
            yield from (row for row in block if any(row[1]))

    def _texts(self, values: Any, formulas: Any) -> list[str]:
        """A float is read as the shortest decimal that gives it, which is what was typed."""
        texts = ["" if cell.value is None else str(cell.value).strip(INVISIBLE) for cell in values]
        for k, cell in enumerate(formulas):
            # The type "str" with no value is a formula that gave the empty text.
            if cell.data_type == "f" and values[k].data_type != "str":
                value = values[k].value
                if value is None or (self._zero_is_unsaved and value == 0):
                    texts[k] = UNSAVED_FORMULA
        return texts


def _holds(archive: zipfile.ZipFile, part: str, pattern: re.Pattern[bytes]) -> bool:
    for name in archive.namelist():
        if part in name:
            with archive.open(name) as member:
                overlap = b""
                while block := member.read(1 << 20):
                    if pattern.search(overlap + block):
                        return True
                    overlap = block[-40:]
    return False


def _sheet_with_numbers(book: _Workbook) -> str:
    def holds_numbers(title: str) -> bool:
        rows = islice(book.rows(title), _SNIFFED_ROWS)
        return sum(Kind.NUMBER in map(kind, cells) for _, cells in rows) > 1

    if len(book.titles) == 1:
        return str(book.titles[0])
    filled = list(filter(holds_numbers, book.visible))
    if len(filled) > 1:
        raise DataError(f"several sheets hold numbers ({', '.join(filled)}); give --sheet")
    if not filled and (hidden := list(filter(holds_numbers, book.titles))):
        raise DataError(f"only hidden sheets hold numbers ({', '.join(hidden)}); give --sheet")
    return str((filled or book.titles or [""])[0])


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
