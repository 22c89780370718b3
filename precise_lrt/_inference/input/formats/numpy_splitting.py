"""Splitting thousands of lines into columns at once with NumPy, as `split_rows` would."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from precise_lrt._inference.input.cells.decimal_arrays import LONGEST, Bytes, Places, TextColumn
from precise_lrt._inference.input.cells.missing_codes import MissingCodes
from precise_lrt._inference.input.formats.rows import INVISIBLE, Chunk
from precise_lrt._inference.input.formats.splitting import SPACED_SIGN

_NEWLINE, _QUOTE, _SPACE, _TAB = b'\n" \t'
_OTHER_SPACE = re.compile(r"[^\S \t\n]")


def split_columns(piece: str, first_line: int, delimiter: str, codes: MissingCodes) -> Chunk | None:
    """The lines as columns, or None if they are too irregular for this fast path.

    All lines must have the same number of cells, and quotes may stand only around whole cells.
    """
    if not delimiter.isascii() or (delimiter == " " and _has_odd_spaces(piece)):
        return None
    text = bytes(LONGEST) + piece.encode()
    characters = np.frombuffer(text, np.uint8)
    is_newline = characters == _NEWLINE
    if delimiter == " ":
        is_gap = (characters == _SPACE) | (characters == _TAB) | is_newline
        is_gap[:LONGEST] = True
        starts, ends = (np.flatnonzero(is_gap[1:] != is_gap[:-1]) + 1).reshape(-1, 2).T
    else:
        ends = np.flatnonzero((characters == ord(delimiter)) | is_newline)
        starts = np.concatenate([[LONGEST], ends[:-1] + 1])
    counts = np.diff(np.searchsorted(ends, np.flatnonzero(is_newline), side="right"), prepend=0)
    if not (width := int(counts[0])) or (counts != width).any():
        return None
    while " " in piece and (is_space := characters.take(starts) == _SPACE).any():
        starts += is_space
    if '"' in piece and not _unquote(characters, starts, ends):
        return None
    edges = zip(
        *(np.ascontiguousarray(x.reshape(-1, width).T) for x in (starts, ends)), strict=True
    )
    columns = [TextColumn(text, a, b, partial(_cells, text, a, b, codes), codes) for a, b in edges]
    return Chunk(range(first_line, first_line + len(counts)), columns)


def _has_odd_spaces(piece: str) -> bool:
    """Whether a space may be part of a cell. A cheap test comes before each slow search."""
    if ("i" in piece or "j" in piece) and SPACED_SIGN.search(piece.replace("\t", " ")):
        return True
    could_have = not piece.isascii() or any(c in piece for c in "\v\f\x1c\x1d\x1e\x1f")
    return could_have and bool(_OTHER_SPACE.search(piece))


def _unquote(characters: Bytes, starts: Places, ends: Places) -> bool:
    """Move the cells' edges inside their quotes, and return whether no other quote is left."""
    is_quote = characters == _QUOTE
    is_quoted = is_quote.take(starts) & is_quote.take(ends - 1) & (ends - starts > 1)
    starts += is_quoted
    ends -= is_quoted
    return bool(np.count_nonzero(is_quote) == 2 * np.count_nonzero(is_quoted))


def _cells(
    text: bytes, starts: Places, ends: Places, codes: MissingCodes, rows: Any
) -> Sequence[str]:
    edges = zip(starts[rows].tolist(), ends[rows].tolist(), strict=True)
    raw = [text[start:end] for start, end in edges]
    distinct = dict.fromkeys(raw)
    cells = codes.marked([cell.decode().strip(INVISIBLE) for cell in distinct])
    return list(map(dict(zip(distinct, cells, strict=True)).__getitem__, raw))
