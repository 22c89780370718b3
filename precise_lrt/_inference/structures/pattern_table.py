"""Reading a pattern from text, nested lists, a frame or a file."""

import csv
import re
from itertools import dropwhile
from typing import Any, NamedTuple

from precise_lrt._common import containers, limits
from precise_lrt._common.numbers import arguments
from precise_lrt._common.wording import counted, spelled_like
from precise_lrt._errors import ParameterError
from precise_lrt._inference.input.options import DataFile
from precise_lrt._inference.structures.model_text import read_model, text_of
from precise_lrt._inference.structures.pattern import Label, Pattern, place_text
from precise_lrt._inference.structures.pattern_words import PatternWords, is_in_words, read_words

Rows = list[list[str]]

_LABEL = re.compile(r"([+-]?) ?([^\W\d][\w.]*|\d+(?:\.0*)?)(\*?)")
#: What programs and people write above a column of names.
_CORNERS = {"", "name", "names", "variable", "variables", "var", "rowname", "index", "unnamed: 0"}
_MISSING = {"", "NA", "NaN", "nan", "None", "<NA>"}


class PatternTable(NamedTuple):
    labels: tuple[tuple[Label, ...], ...]
    #: The names of the variables, if they stood above or beside the labels.
    names: list[str] | None

    @property
    def order(self) -> int:
        return len(self.labels)

    @property
    def has_conjugates(self) -> bool:
        return bool(Pattern(self.labels, True).starred)

    def pattern(self, is_complex: bool, names: list[str] | None = None) -> Pattern:
        """The pattern, with its variables in the order of `names` if it has names of its own."""
        pattern = Pattern(self.labels, is_complex)
        if names is None or self.names is None:
            return pattern
        own = spelled_like(names, self.names)
        if set(names) != set(own):
            odd = min(set(names) ^ set(own))
            raise ParameterError(f"pattern and against name different variables, such as {odd!r}")
        return pattern.permuted([own.index(name) for name in names])


StatedPattern = PatternTable | PatternWords


def read_pattern(source: Any, name: str) -> StatedPattern:
    """Read a pattern from any source. `name` is the argument's name, for error messages."""

    def parsed(own: Any) -> StatedPattern:
        is_words = isinstance(own, str) and is_in_words(own)
        return read_words(own) if is_words else _table(_cells(own, name), name)

    def read(file: DataFile) -> StatedPattern:
        text = text_of(file)
        return _table(_in_sheet(file), name) if text is None else parsed(_without_title(text))

    return read_model(source, parsed, read)


def _table(cells: Rows, name: str) -> PatternTable:
    rows, names = _without_names(cells, name)
    if len(rows) > limits.MAX_PATTERN_ORDER:
        raise ParameterError(f"{name} may have up to {limits.MAX_PATTERN_ORDER} variables")
    labels = tuple(
        tuple(_label(cell, name, i, j) for j, cell in enumerate(row)) for i, row in enumerate(rows)
    )
    used = {label.name for row in labels for label in row if label.name}
    if (numbers := set(filter(str.isdecimal, used))) and numbers != used:
        raise ParameterError(
            f"{name} has the number {min(numbers)} among names. A pattern says which entries are "
            "equal or 0, and cannot fix one at another value"
        )
    return PatternTable(labels, names)


def _label(cell: str, name: str, i: int, j: int) -> Label:
    if cell in _MISSING:
        raise ParameterError(f"{name} has no label at {place_text(i, j)}; write 0 for a zero")
    if not (match := _LABEL.fullmatch(cell.replace("−", "-"))):
        raise ParameterError(
            f"{name} has {arguments.short_repr(cell)} at {place_text(i, j)}. An entry is a label "
            "such as a, -a or a*, or 0; a pattern has no formulas and no other fixed values"
        )
    sign, word, star = match.groups()
    if word[0].isdecimal():
        word = word.partition(".")[0].lstrip("0")
    return Label(word, -1 if sign == "-" else 1, bool(star)) if word else Label("")


def _in_sheet(file: DataFile) -> Rows:
    from precise_lrt._inference.input.formats.containers import open_binary
    from precise_lrt._inference.input.formats.opening import open_rows

    with open_binary(file.path) as binary, open_rows(binary, file) as opened:
        rows = [cells for _, cells in opened.rows()]
    return _trimmed(list(dropwhile(lambda row: _is_title(row, rows[-1]), rows)))


def _cells(source: Any, name: str) -> Rows:
    if isinstance(source, str):
        return _cells_of_text(source)
    if containers.is_frame(source) or hasattr(source, "keys"):
        return _cells_of_frame(source, name)
    limit = limits.MAX_PATTERN_ORDER + 1
    if not containers.is_sequence(source):
        raise ParameterError(
            f"{name} must be a table of labels, not {arguments.short_repr(source)}"
        )
    return [
        row.split() if isinstance(row, str) else _texts(containers.sequence(row, name, limit))
        for row in containers.sequence(source, name, limit)
    ]


def _without_title(text: str) -> str:
    lines = [line for line in text.splitlines() if line.strip(" \t,;")]
    if not lines or is_in_words(text) or len(last := re.findall(r"[^\s,;]+", lines[-1])) < 2:
        return text
    delimiter = next((d for d in "\t;," if d in lines[-1].strip().rstrip(";")), " ")

    def is_title(line: str) -> bool:
        # Between spaces the words of a title are cells too, so only their number can tell.
        cells = next(csv.reader([line], delimiter=delimiter))
        count = len(line.split())
        return abs(count - len(last)) > 1 if delimiter == " " else _is_title(cells, last)

    return "\n".join(dropwhile(is_title, lines)) if len(lines) >= len(last) else text


def _is_title(cells: list[str], last: list[str]) -> bool:
    """Whether the row has one cell, where the last row of the table has several."""
    return sum(map(bool, cells)) == 1 < sum(map(bool, last))


def _texts(cells: Any) -> list[str]:
    return ["" if cell is None else str(arguments.python_scalar(cell)).strip() for cell in cells]


def _cells_of_frame(source: Any, name: str) -> Rows:
    from precise_lrt._inference.input.columns.libraries import frame_of

    frame = frame_of(source, name)
    rows = list(map(_texts, frame.rows()))
    counting = [str(k) for k in range(len(rows))]
    above = frame.names if frame.names != counting else None
    if frame.index is not None and (beside := _texts(frame.index)) != counting:
        rows = [[first, *row] for first, row in zip(beside, rows, strict=True)]
    if above and len(above) > len(rows):
        above = above[1:]  # It heads the column of names.
    return [above, *rows] if above else rows


def _cells_of_text(text: str) -> Rows:
    """Split text into rows of cells. A semicolon ends a row, unless it is a CSV's delimiter."""
    lines = [line for line in text.splitlines() if line.strip(" \t,;") and line.strip()[0] != "#"]
    if lines and re.fullmatch(r'"?sep=."?', lines[0]):
        del lines[0]
    ends = [line.rstrip(" \t;").rpartition(";") for line in lines[1:]]
    if ends and all(mark and not re.search(r"[\s,]", last.strip()) for _, mark, last in ends):
        delimiter = ";"
    else:
        lines = [row for line in lines for row in line.split(";") if row.strip()]
        delimiter = "," if all("," in line for line in lines) else " "
        has_tabs = all("\t" in line.strip() for line in lines)
        if has_tabs and lines and " " in lines[0].strip():
            delimiter = "\t"
    if delimiter == " ":
        lines = [" ".join(line.split()) for line in lines]
    rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    return _trimmed([[cell.strip() for cell in row] for row in rows])


def _trimmed(rows: Rows) -> Rows:
    """Drop the empty columns that a sheet has around a table."""
    used = [k for row in rows for k, cell in enumerate(row) if cell]
    return [row[min(used) : max(used) + 1] for row in rows] if used else []


def _without_names(rows: Rows, name: str) -> tuple[Rows, list[str] | None]:
    """The square of labels, and the names that stood above it, beside it, or both."""
    if not rows or not all(rows):
        raise ParameterError(f"{name} is empty, or has an empty row")
    height, width = len(rows), len(rows[-1])
    has_corner = len(rows[0]) == width == height and rows[0][0].casefold() in _CORNERS
    has_corner = has_corner and not any(rows[0][0] in row for row in rows[1:]) and height > 2
    has_both = has_corner or len(rows[0]) + 1 == width == height
    first_row = rows[0][1:] if has_corner else rows[0]
    above = first_row if has_both or height == width + 1 else None
    body = rows if above is None else rows[1:]
    beside = [row[0] for row in body] if has_both or width == height + 1 else None
    body = body if beside is None else [row[1:] for row in body]
    names = above or beside
    labels = {cell.strip("+-*") for row in body for cell in row}
    is_named = names is None or len(set(names) - labels) == len(names) == len(body)
    if not is_named or any(len(row) != len(body) for row in body):
        lengths = " or ".join(map(str, sorted(set(map(len, rows)))))
        raise ParameterError(
            f"{name} must be square, but has {counted(height, 'row')} of length {lengths}. Names "
            "of variables above or beside it must differ from each other and from the labels"
        )
    if above and beside:
        beside = spelled_like(above, beside)
        if set(above) != set(beside):
            raise ParameterError(f"the names above {name} are not those beside it")
        body = [body[beside.index(own)] for own in above]
    return body, names
