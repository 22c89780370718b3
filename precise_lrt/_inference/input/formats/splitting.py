"""Splitting lines of text into rows of cells, with the quoting rules of CSV."""

import csv
import io
import re
from itertools import chain

from precise_lrt._common.notes import WARNING
from precise_lrt._errors import DataError
from precise_lrt._inference.input.cells.syntax import Kind, kind
from precise_lrt._inference.input.formats.rows import INVISIBLE, Row

#: MATLAB and Octave print 1 - 2i, with spaces.
SPACED_SIGN = re.compile(r"(?<=[0-9.]) +([+-]) *(?=[0-9.]+(?:[eE][+-]?[0-9]+)?[ij]\b)")
# A sentinel after the last line. If a quote is left open, the CSV reader consumes it.
_END = "\uffff"
LONGEST_LINE = 1 << 22


def split_rows(
    text: str, first_line: int, delimiter: str, notes: list[str]
) -> tuple[list[Row], str]:
    """The rows, and the text of an unfinished last row whose quote is still open."""
    lines = io.StringIO(text, newline="\n").readlines()
    lines = list(map(_single_spaced, lines)) if delimiter == " " else lines
    reader = csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)
    rows: list[Row] = []
    while (done := reader.line_num) < len(lines):
        try:
            cells = next(reader)
        except csv.Error as error:
            if csv.field_size_limit() >= LONGEST_LINE:
                raise DataError(
                    f"line {first_line + done}: {error}; is a quote left open?"
                ) from error
            csv.field_size_limit(LONGEST_LINE)  # It holds for the process, so only if it must.
            return split_rows(text, first_line, delimiter, notes)
        if reader.line_num > len(lines):
            return rows, "".join(lines[done:])
        if reader.line_num > done + 1 and _holds_rows(cells, delimiter):
            notes.append(_on_quote(lines[done : reader.line_num], first_line + done, delimiter))
        trimmed = [cell.strip(INVISIBLE) for cell in cells]
        rows.append((first_line + done, trimmed if any(trimmed) else []))
    return rows, ""


def _single_spaced(line: str) -> str:
    line = line.replace("\t", " ").strip() + "\n"
    return SPACED_SIGN.sub(r"\1", line) if "i" in line or "j" in line else line


def _holds_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a quoted cell seems to have swallowed other rows, and not just line breaks."""
    outside = sum(kind(cell.strip()) is Kind.NUMBER for cell in cells)
    for cell in cells:
        pieces = re.split(f"[\n{re.escape(delimiter)}]", cell.partition("\n")[2])
        inside = sum(kind(piece.strip(' "')) is Kind.NUMBER for piece in pieces)
        is_wide = delimiter != " " and cell.count(delimiter) >= len(cells) - 1
        if inside and (is_wide or (inside >= outside > 0 and delimiter in cell)):
            return True
    return False


def _on_quote(lines: list[str], first: int, delimiter: str) -> str:
    """A warning on such a cell if it is valid CSV. Otherwise raise."""
    last = first + len(lines) - 1
    try:
        next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        raise DataError(f"line {first}: a quote is left open, and runs to line {last}") from None
    return (
        f"{WARNING}lines {first} to {last} are one row, with a quoted cell; is a quote left open?"
    )
