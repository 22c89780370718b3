"""Splitting lines of text into rows of cells, with the quoting rules of CSV."""

import csv
import io
import re
from itertools import chain

from precise_lrt._errors import DataError
from precise_lrt._inference.input.cells.syntax import Kind, kind
from precise_lrt._inference.input.formats.rows import INVISIBLE, Row

#: MATLAB and Octave print 1 - 2i, with spaces.
SPACED_SIGN = re.compile(r"(?<=[0-9.]) +([+-]) *(?=[0-9.]+(?:[eE][+-]?[0-9]+)?[ij]\b)")
# A sentinel after the last line. If a quote is left open, the CSV reader consumes it.
_END = "\uffff"


def split_rows(text: str, first_line: int, delimiter: str) -> tuple[list[Row], str]:
    """The rows, and the text of an unfinished last row whose quote is still open."""
    lines = io.StringIO(text, newline="\n").readlines()
    tidy = map(_single_spaced, lines) if delimiter == " " else lines
    reader = csv.reader(chain(tidy, [_END]), delimiter=delimiter, skipinitialspace=True)
    rows: list[Row] = []
    while (done := reader.line_num) < len(lines):
        try:
            cells = next(reader)
        except csv.Error as error:
            raise DataError(f"line {first_line + done}: {error}; is a quote left open?") from error
        if reader.line_num > len(lines):
            return rows, "".join(lines[done:])
        if reader.line_num > done + 1:
            _check_quotes(cells, first_line + done, first_line + reader.line_num - 1, delimiter)
        trimmed = [cell.strip(INVISIBLE) for cell in cells]
        rows.append((first_line + done, trimmed if any(trimmed) else []))
    return rows, ""


def _single_spaced(line: str) -> str:
    line = line.replace("\t", " ").strip() + "\n"
    return SPACED_SIGN.sub(r"\1", line) if "i" in line or "j" in line else line


def _check_quotes(cells: list[str], first: int, last: int, delimiter: str) -> None:
    """Raise if a quoted cell has swallowed other rows. It may contain ordinary line breaks."""
    outside = sum(kind(cell.strip()) is Kind.NUMBER for cell in cells)
    for cell in cells:
        if "\n" in cell:
            pieces = re.split(f"[\n{re.escape(delimiter)}]", cell)
            inside = sum(kind(piece.strip(' "')) is Kind.NUMBER for piece in pieces)
            is_wide = delimiter != " " and cell.count(delimiter) >= len(cells) - 1
            if inside and (is_wide or (inside >= outside > 0 and delimiter in cell)):
                raise DataError(f"line {first}: a quote is left open, and runs to line {last}")
