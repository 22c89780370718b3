"""The one table that files, frames and arrays are all read into."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

_SAMPLED_ROWS, _SAMPLED_CELLS, _FEWEST_SAMPLED_ROWS = 500, 20_000, 40
_CHUNK_CELLS = 200_000


@dataclass
class Column:
    name: str
    #: The first cells, from which the column is judged.
    sample: list[Any]
    #: Other names that it answers to, from the other rows of a header.
    aliases: tuple[str, ...] = ()
    #: False if `name` is only its position.
    is_named: bool = True
    is_row_names: bool = False
    #: The categories, if its type declares it categorical.
    levels: list[Any] | None = None
    #: The precision of its floats.
    float_bits: int = 53


class Chunk(NamedTuple):
    """Consecutive rows: their numbers as messages give them, and the columns asked for."""

    numbers: Sequence[int]
    #: Each is a sequence, a NumPy array or a slab's column.
    columns: list[Any]


@dataclass
class Table:
    columns: list[Column]
    #: The cells of the columns at these positions. A file can be read only once.
    read: Callable[[Sequence[int]], Iterator[Chunk]]
    #: The decimal mark of the columns at these positions; None if that would be a guess.
    decimal_mark: Callable[[Sequence[int]], str | None] = lambda _: "."
    #: The likelier mark, for rough judgements.
    usual_mark: str = "."
    is_file: bool = False
    #: An array holds nothing but variables. A file or a frame may hold labels and counters too.
    is_array: bool = False
    #: Grows as the rows are read.
    notes: list[str] = field(default_factory=list)

    @property
    def row_word(self) -> str:
        return "line" if self.is_file else "row"


def sampled_rows(width: int) -> int:
    return max(_FEWEST_SAMPLED_ROWS, min(_SAMPLED_ROWS, _SAMPLED_CELLS // max(width, 1)))


def chunk_rows(width: int) -> int:
    return max(sampled_rows(width), _CHUNK_CELLS // max(width, 1))
