"""Another program's results, from a table or from JSON."""

import json
from collections.abc import Iterable
from itertools import islice
from typing import Any

from precise_lrt import _limits
from precise_lrt._errors import DataError
from precise_lrt._input.cells import decimal_mark, is_missing, plain_decimal
from precise_lrt._input.containers import open_binary
from precise_lrt._input.encodings import find_encoding
from precise_lrt._input.options import ReadOptions
from precise_lrt._input.reading import read_rows
from precise_lrt._input.rows import Rows
from precise_lrt._validate.cases import COLUMNS

Record = tuple[int, dict[str, str]]

_REQUIRED = ("law", "function", "value")
_NUMBERS = ("at", "value", "df_error", "df_hypothesis", "p", "n", "power")
_KNOWN = (*COLUMNS, "df", "modified", "power")


def read_results(path: str, options: ReadOptions) -> list[Record]:
    """Each row by column name, with its line, and its numbers written as Python writes them."""
    with open_binary(path) as file:
        if file.read(64).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \r\n\t")[:1] in (
            b"{",
            b"[",
        ):
            encoding = find_encoding(file, options.encoding, ())
            file.seek(0)
            records = _limited(_from_json(file.read().decode(encoding)))
            mark: str | None = "."
        else:
            with read_rows(file, options, _REQUIRED) as source:
                records = _limited(_from_table(source))
            cells = (row.get(name, "") for _, row in records for name in ("at", "value"))
            # Thousands are not grouped in such files, so a comma there is decimal.
            mark = options.decimal or decimal_mark(cells, None)
    for _, row in records:
        for name, text in row.items():
            if name != "value" and is_missing(text):
                row[name] = ""
            elif name in _NUMBERS or (name == "df" and not row["law"].lower().startswith("equal")):
                row[name] = plain_decimal(text, mark or ("," if "," in text else ".")) or text
    return records


def _limited(records: Iterable[Record]) -> list[Record]:
    found = list(islice(records, _limits.MAX_GRID_CELLS + 1))
    if not 1 <= len(found) <= _limits.MAX_GRID_CELLS:
        raise DataError(f"the file must have from 1 to {_limits.MAX_GRID_CELLS:,} rows of results")
    return found


def _from_table(source: Rows) -> Iterable[Record]:
    for _, cells in islice(source.rows, 50):
        names = [cell.lower().replace("-", "_").replace(" ", "_") for cell in cells]
        if set(_REQUIRED) <= set(names):
            break
    else:
        raise DataError(f"no header row has the columns {', '.join(_REQUIRED)}")
    if repeated := [name for name in _KNOWN if names.count(name) > 1]:
        raise DataError(f"the column {repeated[0]} appears twice")
    for line, cells in source.rows:
        if any(cells[len(names) :]):
            raise DataError(
                f'line {line} has more cells than the header; quote lists such as "3,3,4"'
            )
        if any(cells[1:]):
            yield line, dict(zip(names, cells + [""] * len(names), strict=False))


def _from_json(text: str) -> Iterable[Record]:
    try:
        content: Any = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
    except (ValueError, RecursionError) as error:
        raise DataError(f"the file is not valid JSON: {error}") from error
    entries = content.get("vectors") if isinstance(content, dict) else content
    if not isinstance(entries, list):
        raise DataError("the JSON must be a list of results, or hold one under 'vectors'")
    for number, entry in enumerate(entries, 1):
        if not isinstance(entry, dict) or not set(_REQUIRED) <= set(entry):
            raise DataError(f"entry {number} must have the keys {', '.join(_REQUIRED)}")
        yield (
            number,
            {
                key: ",".join(map(str, value))
                if isinstance(value, list)
                else ""
                if value is None
                else str(value)
                for key, value in entry.items()
            },
        )
