"""`Frame`, the common form of every table in memory, and its conversion to a `ColumnTable`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from precise_lrt._common.containers import is_sequence
from precise_lrt._inference.input.cells.syntax import is_missing
from precise_lrt._inference.input.columns.table import Column, ColumnTable, sampled_rows
from precise_lrt._inference.input.formats.rows import Chunk

_CHUNK_CELLS = 200_000
# Arrays take little memory, and each chunk costs time in proportion to its columns squared.
_ARRAY_CHUNKS = 3


@dataclass(frozen=True)
class FrameColumn:
    """One column: a list, or a NumPy array that is converted to Python values in pieces."""

    cells: Any
    levels: list[Any] | None = None
    float_bits: int = 53
    is_text: bool = False

    @property
    def holds_numbers(self) -> bool:
        return not isinstance(self.cells, list) and self.cells.dtype.kind in "biufc"

    def piece(self, start: int = 0, stop: int | None = None) -> list[Any]:
        cells = self.cells[start:stop]
        return cells if isinstance(cells, list) else cells.tolist()

    def taken(self, rows: list[int]) -> "FrameColumn":
        cells = self.cells
        return replace(
            self, cells=[cells[k] for k in rows] if isinstance(cells, list) else cells[rows]
        )


@dataclass(frozen=True)
class Frame:
    """A table in memory, whichever library it came from: its columns, names and row labels."""

    vectors: list[FrameColumn]
    #: None if the columns have only positions.
    given_names: list[str] | None = None
    #: The rows' labels, if they have any.
    index: Sequence[Any] | None = None
    is_array: bool = False
    #: For each column, its label on each named level of a pandas column index.
    coordinates: Sequence[Mapping[str, Any]] = ()
    #: Whether the index holds xarray's coordinates, which need not match another library's labels.
    has_coordinates: bool = False

    @property
    def names(self) -> list[str]:
        return self.given_names or [str(k) for k in range(len(self.vectors))]

    @property
    def size(self) -> int:
        return len(self.vectors[0].cells) if self.vectors else 0

    def rows(self) -> list[list[Any]]:
        return [list(row) for row in zip(*(v.piece() for v in self.vectors), strict=True)]

    def taken(self, rows: list[int]) -> "Frame":
        index = None if self.index is None else list(self.index)
        vectors = [vector.taken(rows) for vector in self.vectors]
        return replace(self, vectors=vectors, index=index and [index[k] for k in rows])


def table_of(frames: Sequence[Frame], notes: list[str]) -> ColumnTable:
    """Join aligned frames side by side into one `ColumnTable`. The first frame is the data."""
    vectors = [vector for frame in frames for vector in frame.vectors]
    size, count = frames[0].size, sampled_rows(len(vectors))

    def sample(vector: FrameColumn) -> list[Any]:
        cells = vector.piece(0, count)
        if all(not is_sequence(cell) and is_missing(cell) for cell in cells):
            return [cell for cell in vector.piece() if not is_missing(cell)][:count] or cells
        return cells

    def read(chosen: Sequence[int]) -> Iterator[Chunk]:
        step = max(count, _CHUNK_CELLS // len(chosen))
        if all(vectors[k].holds_numbers for k in chosen):
            step *= _ARRAY_CHUNKS
        for start in range(0, size, step):
            pieces = [vectors[k].cells[start : start + step] for k in chosen]
            yield Chunk(range(start, min(start + step, size)), pieces)

    columns = [
        Column(name, sample(v), (), bool(f.given_names), False, v.levels, v.float_bits, v.is_text)
        for f in frames
        for name, v in zip(f.names, f.vectors, strict=True)
    ]
    for column, coordinates in zip(columns, frames[0].coordinates, strict=False):
        column.coordinates = coordinates
    return ColumnTable(columns, read, notes, is_array=frames[0].is_array)
