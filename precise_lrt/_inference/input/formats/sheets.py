"""A sheet of a workbook as rows: xlsx through openpyxl, and the other kinds through calamine."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import islice, repeat
from typing import IO, Any, BinaryIO

from precise_lrt._common import limits
from precise_lrt._common.extras import import_extra
from precise_lrt._common.notes import WARNING
from precise_lrt._common.wording import abridged
from precise_lrt._errors import DataError
from precise_lrt._inference.input.cells.missing_codes import MissingCodes
from precise_lrt._inference.input.cells.syntax import UNSAVED_FORMULA, Kind, kind
from precise_lrt._inference.input.formats.containers import check_size, library_errors
from precise_lrt._inference.input.formats.rows import Row, Source, cell_text, in_blocks
from precise_lrt._inference.input.options import DataFile

_SNIFFED_ROWS = 100
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_TO_BE_CALCULATED = re.compile(rb"fullCalcOnLoad=.(1|true)")
_HIDDEN_ROW = re.compile(rb"<(?:\w+:)?row\b(?=[^>]*\bhidden=.[1t])(?:[^>]*\br=.(\d+))?")
_STRICT = re.compile(rb"purl\.oclc\.org/ooxml/(\w+)/")
_TRANSITIONAL = rb"schemas.openxmlformats.org/\1/2006/"
_HIDDEN_ODS_ROW = re.compile(rb"<table:table-row\b[^>]*visibility=.(?:filter|collapse)")


@contextmanager
def open_sheet(
    file: BinaryIO, format: str, options: DataFile, codes: MissingCodes
) -> Iterator[Source]:
    with ExitStack() as stack:
        with library_errors(f"{format} workbook"):
            file = file if format == "xls" else _in_usual_form(file, format)
            book = _Xlsx(file, stack) if format == "xlsx" else _OtherWorkbook(file, format)

        def rows(title: str) -> Iterator[Row]:
            source, count = enumerate(book.cells(title), 1), 0
            while True:
                with library_errors(f"{format} workbook"):
                    if not (block := list(islice(source, 256))):
                        return
                if (count := count + sum(len(c) + 1 for _, c in block)) > limits.MAX_SHEET_CELLS:
                    raise DataError(
                        f"the sheet is past the limit of {limits.MAX_SHEET_CELLS:,} cells"
                    )
                yield from ((line, codes.marked(c) if any(c) else []) for line, c in block)

        name = options.sheet or _sheet_with_numbers(book.titles, book.visible, rows)
        if name not in book.titles:
            raise DataError(f"there is no sheet {name!r}; the sheets are {', '.join(book.titles)}")
        notes = [f"read sheet {name!r}"] if len(book.titles) > 1 else []
        with library_errors(f"{format} workbook"):
            if hidden := book.hidden_rows(name):
                notes.append(
                    f"{WARNING}{hidden} hidden, by a filter or by hand, and read like the others; "
                    "to leave them out, copy the visible rows to a new sheet"
                )
        yield Source(lambda: in_blocks(islice(rows(name), options.skip, None)), notes)


def _in_usual_form(file: BinaryIO, format: str) -> BinaryIO:
    """The workbook, or a copy if the libraries cannot read it: Strict xlsx, or ods with no type."""
    with zipfile.ZipFile(file) as archive:
        check_size(sum(entry.file_size for entry in archive.infolist()))
        is_untyped = format == "ods" and "mimetype" not in archive.namelist()
        if not is_untyped and not _holds(archive, "workbook.xml", _STRICT):
            return file
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as usual:
            usual.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
            for name in archive.namelist():
                usual.writestr(name, _STRICT.sub(_TRANSITIONAL, archive.read(name)))
    return copy


class _OtherWorkbook:
    def __init__(self, file: BinaryIO, format: str) -> None:
        calamine = import_extra("python_calamine", "formats", "python-calamine")
        self._has_hidden_rows = False
        if format != "xls":
            with zipfile.ZipFile(file) as archive:
                self._has_hidden_rows = _holds(archive, "content.xml", _HIDDEN_ODS_ROW)
        file.seek(0)
        self._book = calamine.CalamineWorkbook.from_filelike(file)
        sheets, shown = self._book.sheets_metadata, calamine.SheetVisibleEnum.Visible
        self.titles = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == shown]

    def cells(self, title: str) -> Iterator[list[str]]:
        for row in self._book.get_sheet_by_name(title).to_python(skip_empty_area=False):
            yield list(map(cell_text, row))

    def hidden_rows(self, title: str) -> str:
        return "some rows of the workbook are" if self._has_hidden_rows else ""


class _Xlsx:
    """An xlsx workbook. One with formulas is opened twice: openpyxl gives values or formulas."""

    def __init__(self, file: BinaryIO, stack: ExitStack) -> None:
        openpyxl = import_extra("openpyxl", "excel")

        def load(values: bool) -> Any:
            book = openpyxl.load_workbook(file, read_only=True, data_only=values)
            return stack.enter_context(closing(book))

        with zipfile.ZipFile(file) as archive:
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

    def hidden_rows(self, title: str) -> str:
        """Describe the hidden rows, from the XML: openpyxl's streaming mode omits that."""
        with self._values[title]._get_source() as member:
            lines = list(dict.fromkeys(m[1] or b"?" for m in _matches(member, _HIDDEN_ROW)))
        listed = abridged(map(bytes.decode, lines), 12)
        return f"the rows on lines {listed} are" if lines else ""

    def cells(self, title: str) -> Iterator[list[str]]:
        formulas = self._source(self._formulas, title) if self._formulas else repeat(())
        yield from map(self._texts, self._source(self._values, title), formulas)

    def _texts(self, values: Any, formulas: Any) -> list[str]:
        texts = [cell_text(cell.value) for cell in values]
        for k, cell in enumerate(formulas):
            # The type "str" with no value is a formula that gave the empty text.
            if cell.data_type == "f" and values[k].data_type != "str":
                value = values[k].value
                if value is None or (self._zero_is_unsaved and value == 0):
                    texts[k] = UNSAVED_FORMULA
        return texts


def _matches(member: IO[bytes], pattern: re.Pattern[bytes]) -> Iterator[re.Match[bytes]]:
    """Search a stream of XML. Each block's last tag may be incomplete, and is carried over."""
    rest = b""
    while block := member.read(1 << 20):
        whole, start, rest = (rest + block).rpartition(b"<")
        rest = start + rest[:1000]
        yield from pattern.finditer(whole)


def _holds(archive: zipfile.ZipFile, part: str, pattern: re.Pattern[bytes]) -> bool:
    for name in archive.namelist():
        if part in name:
            with archive.open(name) as member:
                if any(_matches(member, pattern)):
                    return True
    return False


def _sheet_with_numbers(
    titles: list[str], visible: list[str], rows: Callable[[str], Iterator[Row]]
) -> str:
    def holds_numbers(title: str) -> bool:
        filled = islice((cells for _, cells in rows(title) if cells), _SNIFFED_ROWS)
        return sum(Kind.NUMBER in map(kind, cells) for cells in filled) > 1

    if len(titles) == 1:
        return titles[0]
    filled = list(filter(holds_numbers, visible))
    if len(filled) > 1:
        raise DataError(f"several sheets hold numbers ({', '.join(filled)}); give --sheet")
    if not filled and (hidden := list(filter(holds_numbers, titles))):
        raise DataError(f"only hidden sheets hold numbers ({', '.join(hidden)}); give --sheet")
    return (filled or titles or [""])[0]
