"""Deciding what each column is for: measurements, labels, or numbering the rows."""

import datetime
import re
from collections.abc import Sequence
from enum import Enum
from itertools import pairwise
from typing import Any

from precise_lrt._common.containers import is_sequence
from precise_lrt._inference.input.cells.rough import even_step, rough_value
from precise_lrt._inference.input.cells.syntax import Kind, is_boolean, is_missing, kind
from precise_lrt._inference.input.columns.table import Column

_ID_WORDS = "id|subject|subj|participant|patient|respondent"
_IDENTIFIER = re.compile(rf"(?i:(.*[\W_])?({_ID_WORDS})([\W_]?(id|no|nr|number))?\W?)|.*[a-z]I[Dd]")
_ROW_NUMBER = re.compile(r"(?i:(case|record|obs|row|index|no|nr|unnamed: 0)\.?|#|\.\.\.1)")
_SYMBOLS = r"(?:[^\w#]|USD|EUR|GBP|CHF|JPY|CAD|AUD|US\$|R\$|kr\.?|Rs\.?)*"
_WITH_TEXT = re.compile(rf"{_SYMBOLS}\d+(?:[ ,.]\d{{3}})*([^\d]{{0,15}}[23]?|/\d+|\s*[±(].*)")
_FRACTION = re.compile(r"(?<![\w.,:/])\d*[.,]\d+(?![.,:/]\d)|(?<=[$€£])\d")
_TIMES = (datetime.date, datetime.time, datetime.timedelta)
_CLOCK = re.compile(r"\d:\d\d")


class Role(Enum):
    """What a column is. Each value completes the sentence "column 'x' …" in a message."""

    NUMBERS = "holds numbers"
    TEXT = "holds text"
    EMPTY = "is empty"
    ROW_NUMBER = "only counts or names the rows"
    # These are left out with a warning.
    FIXED_STEP = "moves by a fixed step, so it may be an index or a time,"
    LABELLED_CODES = "has a value label for every code"
    # These raise an error, since either choice could be wrong.
    NUMBERS_WITH_TEXT = "holds numbers with text around them"
    CODED_CATEGORIES = "is categorical, with numbers for categories"
    MAYBE_COUNTER = "may be a measurement, or only number the rows"


def is_identifier(name: str) -> bool:
    return bool(_IDENTIFIER.fullmatch(name))


def cell_kind(cell: Any) -> Kind:
    if isinstance(cell, str):
        return kind(cell)
    if not is_sequence(cell) and is_missing(cell):
        return Kind.MISSING
    is_date = isinstance(cell, _TIMES) or type(cell).__name__ in ("Period", "Interval")
    return Kind.TEXT if is_date else Kind.NUMBER


def content(column: Column) -> Role:
    """The role of a column as far as the kinds of its cells show it."""
    unclear = [cell for cell in column.sample if type(cell) not in (float, int) or cell != cell]
    kinds = list(map(cell_kind, unclear))
    texts = [str(cell) for cell, own in zip(unclear, kinds, strict=True) if own is Kind.TEXT]
    numbers = len(column.sample) - len(texts) - kinds.count(Kind.MISSING)
    if not texts and not numbers:
        return Role.EMPTY
    if column.levels is not None and column.value_labels and not texts:
        return Role.LABELLED_CODES
    if column.levels is not None:
        return Role.TEXT if texts else Role.CODED_CATEGORIES
    if not texts:
        return Role.NUMBERS
    if _are_numbers_with_text(texts):
        return Role.NUMBERS if numbers else Role.NUMBERS_WITH_TEXT
    return Role.TEXT if is_text(numbers, len(set(texts))) else Role.NUMBERS


def is_text(numbers: int, different_texts: int) -> bool:
    """Whether a column is text. Among many distinct codes, one such as 12e45 may look numeric."""
    return 5 * numbers < different_texts


def _are_numbers_with_text(texts: Sequence[str]) -> bool:
    """Whether the cells are like "12 kg", "<0.5" or "[1.5]", and not like "s12", "1a" or a date."""
    short = [text for text in texts if len(text) < 40 and not _CLOCK.search(text)]
    if 2 * sum(bool(_FRACTION.search(text)) for text in short) > len(texts):
        return True
    suffixes = [match[1].strip() for text in short if (match := _WITH_TEXT.fullmatch(text))]
    words = {suffix.lower().rstrip("s") for suffix in suffixes if suffix[:1].isalpha()}
    return 2 * len(suffixes) > len(texts) and len(words) <= 1


def roles(columns: Sequence[Column], mark: str) -> list[Role]:
    found = [Role.ROW_NUMBER if column.is_row_names else content(column) for column in columns]
    numeric = [k for k, role in enumerate(found) if role is Role.NUMBERS]
    for k in numeric:
        values = _values(columns[k].sample, mark)
        found[k] = _counting_role(columns[k].name, values, is_first=k == numeric[0])
    return found


def _values(cells: Sequence[Any], mark: str) -> dict[int, float]:
    """The numeric values by row. Stops early, with none, if the column is plainly no counter."""
    values: dict[int, float] = {}
    for row, cell in enumerate(cells):
        if not is_boolean(cell) and (value := rough_value(cell, mark)) is not None:
            values[row] = value
            if len(values) == 4 and not _are_whole(values) and even_step(values) is None:
                return {}
        elif cell_kind(cell) is not Kind.MISSING:
            return {}
    return values if 2 * len(values) > len(cells) else {}


def _are_whole(values: dict[int, float]) -> bool:
    return all(value.is_integer() for value in values.values())


def _counting_role(name: str, values: dict[int, float], *, is_first: bool) -> Role:
    """Whether the values number the rows. With few rows, measurements may do so by chance."""
    count, step, listed = len(values), even_step(values), list(values.values())
    is_called_so = is_identifier(name) or bool(_ROW_NUMBER.fullmatch(name))
    if step is not None and (count >= 7 or is_called_so or (step == 1 and is_first and count >= 5)):
        is_plain = is_called_so or (step == 1 and listed[0] in (0, 1))
        return Role.ROW_NUMBER if is_plain else Role.FIXED_STEP
    if count < 3 or not _are_whole(values):
        return Role.NUMBERS
    if _restarts(listed):
        return Role.ROW_NUMBER
    rises = all(a < b for a, b in pairwise(listed))
    is_dense = len(set(listed)) == count and max(listed) - min(listed) < 1.5 * count
    if is_called_so and (rises or is_dense):
        return Role.ROW_NUMBER
    short_count = step == 1 and (count >= 5 or (count == 4 and is_first))
    if is_identifier(name) or short_count or (rises and is_dense and count >= 7):
        return Role.MAYBE_COUNTER
    return Role.NUMBERS


def _restarts(values: list[float]) -> bool:
    """Whether the values count the rows of each group: 1, 2, 3, 4, 1, 2, 3, …"""
    starts = [k for k, value in enumerate(values) if value == values[0]]
    return (
        len(values) >= 8
        and values[0] in (0, 1)
        and all(b in (a + 1, values[0]) for a, b in pairwise(values))
        and all(b - a >= 3 for a, b in pairwise(starts))
    )
