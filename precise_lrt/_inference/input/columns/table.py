"""`ColumnTable`, the common form into which files, frames and arrays are all read."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from precise_lrt._inference.input.columns.decimal_mark import DecimalMark
from precise_lrt._inference.input.formats.rows import Chunk

_SAMPLED_ROWS, _SAMPLED_CELLS, _FEWEST_SAMPLED_ROWS = 500, 20_000, 40


@dataclass
class Column:
    name: str
    #: The first cells, from which its role is judged.
    sample: list[Any]
    #: Other names by which it can be chosen, from the other rows of a header.
    aliases: tuple[str, ...] = ()
    #: False if `name` is only its position.
    is_named: bool = True
    is_row_names: bool = False
    #: The categories, if its type declares it categorical.
    levels: list[Any] | None = None
    #: The precision of its floats.
    float_bits: int = 53
    #: Whether its type is text, and has a missing value of its own. A label is then as it stands.
    is_text: bool = False
    #: What its codes stand for, in a file of SPSS or Stata.
    value_labels: Mapping[str, str] = field(default_factory=dict)
    #: Its label on each named level of a pandas column index.
    coordinates: Mapping[str, Any] = field(default_factory=dict)


@dataclass
class ColumnTable:
    columns: list[Column]
    #: Yields the cells of the columns at the given positions. For a file, it can be called only
    #: once.
    read: Callable[[Sequence[int]], Iterator[Chunk]]
    #: The notes and warnings. More are added as the rows are read.
    notes: list[str]
    decimal: DecimalMark = field(default_factory=lambda: DecimalMark(".", None, "."))
    is_file: bool = False
    #: An array holds nothing but variables. A file or a frame may hold labels and counters too.
    is_array: bool = False
    #: What messages call a row.
    row_word: str = "row"

    def where(self, line: int, column: Column) -> str:
        return f"{self.row_word} {line}, column {column.name!r}"


def sampled_rows(width: int) -> int:
    return max(_FEWEST_SAMPLED_ROWS, min(_SAMPLED_ROWS, _SAMPLED_CELLS // max(width, 1)))
