"""Reading another program's results, from a table or from JSON."""

import json
import re
from collections.abc import Iterable
from itertools import chain, islice, zip_longest
from typing import Any

from precise_lrt._common import limits
from precise_lrt._common.output.render import flat_text
from precise_lrt._errors import DataError, ParameterError
from precise_lrt._inference.hypotheses.registry import hypothesis_of
from precise_lrt._inference.input.cells.syntax import evident_mark, is_missing, plain_decimal
from precise_lrt._inference.input.formats.containers import open_binary
from precise_lrt._inference.input.formats.encodings import find_encoding
from precise_lrt._inference.input.formats.opening import open_rows
from precise_lrt._inference.input.formats.rows import Source
from precise_lrt._inference.input.options import DataFile
from precise_lrt._math.laws.parameters import TEXT_NAMES
from precise_lrt._tools.validate.cases import LAW_COLUMNS, RESULT_COLUMNS, list_entries

Record = tuple[int, dict[str, str]]

_REQUIRED = ("law", "function", "value")
_NUMBERS = ("at", "value", "df_error", "df_hypothesis", "p", "n", "power")
_OPTIONAL = ("df", "modified", "betas", "power", *TEXT_NAMES, "eigenvalues", "scale")
_KNOWN = ("law", *LAW_COLUMNS, *RESULT_COLUMNS, *_OPTIONAL)
# What `vectors --prove` adds. The reference is computed afresh, so they are not needed.
_BOUNDS = ("lower", "upper")


def read_results(options: DataFile) -> list[Record]:
    """Each row with its line number, keyed by column name, with its numbers in Python's syntax."""
    with open_binary(options.path) as file:
        # JSON starts with a bracket, after any byte order mark and the zero bytes of UTF-16.
        start = file.read(64).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \r\n\t")
        if start.startswith((b"{", b"[")):
            encoding = find_encoding(file, options.encoding, ())
            file.seek(0)
            records = _limited(_from_json(file.read().decode(encoding)))
            mark: str | None = "."
        else:
            with open_rows(file, options, _REQUIRED) as source:
                records = _limited(_from_table(source))
            cells = (row.get(name, "") for _, row in records for name in ("at", "value"))
            # Thousands are not grouped in such files, so a comma there is decimal.
            mark = options.decimal or evident_mark(cells)
    _refuse_joined_lists(records)
    for line, row in records:
        for name, text in row.items():
            if name != "value" and is_missing(text):
                row[name] = ""
            elif name in _NUMBERS:
                row[name] = _number(text, mark)
            elif name == "df":
                row[name] = _degrees_of_freedom(text, mark, row["law"], line)
            elif name == "eigenvalues":
                row[name] = _with_decimal_points(text, mark)
    return records


def _number(text: str, mark: str | None) -> str:
    return plain_decimal(text, mark or ("," if "," in text else ".")) or text


def _degrees_of_freedom(text: str, mark: str | None, law: str, line: int) -> str:
    """One number, or one for each group. The law tells which of these 9,12 is, if anything does."""
    try:
        hypothesis = hypothesis_of(law)
    except ParameterError:  # An unknown law makes only its own row fail.
        return text
    if not hypothesis.takes_groups:
        return _number(text, mark)
    if mark == "," and not hypothesis.has_groups and re.fullmatch(r"\d+,\d+", text):
        raise DataError(
            f"line {line}: with decimal commas, the df {text} may be one number or those of two "
            f"groups; write {text.replace(',', '.')} or {text.replace(',', ';')}"
        )
    return _with_decimal_points(text, mark) if len(list_entries(text)) > 2 else text


def _with_decimal_points(listed: str, mark: str | None) -> str:
    """A list of numbers. In a file with decimal commas, 0,5 is one number, and 8,8,8 three."""
    has_decimal_commas = mark == "," and (listed.count(",") == 1 or re.search("[;| ]", listed))
    return re.sub(r"(?<=\d),(?=\d)", ".", listed) if has_decimal_commas else listed


def notes_on_columns(records: list[Record]) -> list[str]:
    """Name each column that is not understood, since it may have been meant to change the case."""
    names = dict.fromkeys(name for _, row in records for name in row)
    if not (unknown := [name for name in names if name not in (*_KNOWN, *_BOUNDS)]):
        return []
    return [
        f"columns that are not understood, and so not used: {', '.join(map(repr, unknown))}; "
        f"the known ones are {', '.join(_KNOWN)}"
    ]


def _refuse_joined_lists(records: list[Record]) -> None:
    """Raise if lists have lost their commas. R's readr reads 3,3,4 as the number 334."""
    for name in ("sizes", "blocks"):
        # A single block can be meant, unless it has more variables than the sample allows.
        rows = [row for _, row in records if not is_missing(row.get(name))]
        if len(rows) > 1 and all(len(list_entries(row[name])) == 1 for row in rows):
            pairs = ((row[name], row.get("n", "")) for row in rows)
            is_longer_than_n = (a.isdigit() and n.isdigit() and len(a) > len(n) for a, n in pairs)
            if name == "sizes" or any(is_longer_than_n):
                raise DataError(
                    f"every entry of {name} is one number, such as {rows[0][name]}, so its commas "
                    "were lost; have the other program read blocks and sizes as text"
                )


def _limited(records: Iterable[Record]) -> list[Record]:
    found = list(islice(records, limits.MAX_GRID_CELLS + 1))
    if not 1 <= len(found) <= limits.MAX_GRID_CELLS:
        raise DataError(f"the file must have from 1 to {limits.MAX_GRID_CELLS:,} rows of results")
    return found


def _column_name(cell: str) -> str:
    """R writes `function.`, since the word is reserved, and Python programs `function_`."""
    name = re.sub(r"[\W_]+", "_", cell.lower()).strip("_")
    return name if name in (*_KNOWN, *_BOUNDS) else cell.strip()


def _from_table(source: Source) -> Iterable[Record]:
    rows = source.rows()
    for _, cells in islice(rows, 50):
        names = list(map(_column_name, cells))
        if set(_REQUIRED) <= set(names):
            break
    else:
        raise DataError(f"no header row has the columns {', '.join(_REQUIRED)}")
    if repeated := [name for name in _KNOWN if names.count(name) > 1]:
        raise DataError(f"the column {repeated[0]} appears twice")
    first = list(islice(rows, 1))
    # R's write.table has no name above the row numbers, where a law's name would stand.
    has_row_number = any(len(row) == len(names) + 1 and row[0].isdigit() for _, row in first)
    if has_row_number and names[0] == "law":
        names.insert(0, "")
    for line, cells in chain(first, rows):
        if any(cells[len(names) :]):
            raise DataError(
                f'line {line} has more cells than the header; quote lists such as "3,3,4"'
            )
        if source.delimiter == " " and len(cells) < len(names):
            raise DataError(f"line {line} has fewer cells than the header; write empty ones as NA")
        if any(cells[1:]):
            yield line, _by_name(names, cells)


def _by_name(names: list[str], cells: list[str]) -> dict[str, str]:
    """A first column with no name holds row numbers. Any other is called by its place."""
    row = {}
    for place, (name, cell) in enumerate(zip_longest(names, cells, fillvalue=""), 1):
        if name or (cell and place > 1):
            row[name or f"column {place}"] = cell
    return row


def _json_entries(text: str) -> Any:
    """A list of results, one result a line, or pandas' mapping of columns."""
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
    try:
        content, end = decoder.raw_decode(text := text.strip())
        if end < len(text):
            return [decoder.decode(line) for line in text.splitlines() if line.strip()]
    except (ValueError, RecursionError) as error:
        raise DataError(f"the file is not valid JSON: {error}") from error
    if not isinstance(content, dict):
        return content
    if isinstance(content.get("law"), dict) and all(isinstance(c, dict) for c in content.values()):
        return [{name: cells.get(row) for name, cells in content.items()} for row in content["law"]]
    return [content] if "law" in content else content.get("vectors")


def _from_json(text: str) -> Iterable[Record]:
    entries = _json_entries(text)
    if not isinstance(entries, list):
        raise DataError("the JSON must be a list of results, or hold one under 'vectors'")
    for number, entry in enumerate(entries, 1):
        entry = {_column_name(k): v for k, v in entry.items()} if isinstance(entry, dict) else {}
        if not set(_REQUIRED) <= set(entry):
            raise DataError(f"entry {number} must have the keys {', '.join(_REQUIRED)}")
        yield number, {key: flat_text(value, ",") for key, value in entry.items()}
