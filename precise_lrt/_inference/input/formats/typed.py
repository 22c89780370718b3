"""Files that declare their columns: those of SPSS, Stata and SAS, and Parquet."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from typing import Any, BinaryIO, NamedTuple

from precise_lrt._common.extras import import_extra
from precise_lrt._errors import ParameterError
from precise_lrt._inference.input.cells.missing_codes import MissingCodes
from precise_lrt._inference.input.cells.syntax import DECLARED_MISSING
from precise_lrt._inference.input.formats.containers import library_errors
from precise_lrt._inference.input.formats.rows import (
    PANDAS_INDEX_PREFIX,
    Row,
    Source,
    cell_text,
    in_blocks,
)
from precise_lrt._inference.input.options import DataFile

_PROGRAMS = {"sav": "SPSS", "por": "SPSS", "dta": "Stata", "parquet": "Parquet"}
_BATCH_ROWS = 5_000


class _Contents(NamedTuple):
    names: list[str]
    value_labels: list[dict[str, str]]
    #: Each batch of rows is a list of columns.
    batches: Callable[[], Iterator[list[Sequence[Any]]]]


@contextmanager
def open_typed(
    file: BinaryIO, format: str, options: DataFile, codes: MissingCodes
) -> Iterator[Source]:
    what = f"{_PROGRAMS.get(format, 'SAS')} file"
    if options.header_rows not in (None, 1):
        raise ParameterError(f"a {what} names its columns itself, so it takes no header option")
    with library_errors(what):
        contents = _parquet(file) if format == "parquet" else _readstat(file, format, options)

    def cells() -> Iterator[list[str]]:
        batches = contents.batches()
        while True:
            with library_errors(what):
                if not (columns := next(batches, None)):
                    return
            for row in zip(*columns, strict=True):
                yield codes.marked([cell_text(value) or DECLARED_MISSING for value in row])

    def rows() -> Iterator[Row]:
        return chain([(0, contents.names)], islice(enumerate(cells(), 1), options.skip, None))

    yield Source(lambda: in_blocks(rows()), [], value_labels=contents.value_labels)


def _readstat(file: BinaryIO, format: str, options: DataFile) -> _Contents:
    """Read a file of SPSS, Stata or SAS. Its declared missing values arrive as None or NaN."""
    read = getattr(import_extra("pyreadstat", "formats"), f"read_{format}")
    encoding = {"encoding": options.encoding} if options.encoding and format != "por" else {}
    columns, about = read(file, output_format="dict", **encoding)
    labels = [_distinct(about.variable_value_labels.get(name, {})) for name in columns]
    return _Contents(list(columns), labels, lambda: iter([list(columns.values())]))


def _distinct(labels: Mapping[Any, str]) -> dict[str, str]:
    """The value labels made distinct, so that two codes with one label remain two groups."""
    counts = Counter(labels.values())
    return {
        cell_text(code): label if counts[label] == 1 else f"{label} ({cell_text(code)})"
        for code, label in labels.items()
    }


def _parquet(file: BinaryIO) -> _Contents:
    table = import_extra("pyarrow.parquet", "formats").ParquetFile(file)
    fields = [
        field for field in table.schema_arrow if not field.name.startswith(PANDAS_INDEX_PREFIX)
    ]
    names = [field.name for field in fields]

    def categories(field: Any) -> dict[str, str]:
        chunks = table.read([field.name])[0].chunks if hasattr(field.type, "index_type") else ()
        return {text: text for own in chunks for text in map(cell_text, own.dictionary.to_pylist())}

    def batches() -> Iterator[list[Sequence[Any]]]:
        for batch in table.iter_batches(_BATCH_ROWS, columns=names):
            yield [column.to_pylist() for column in batch.columns]

    return _Contents(names, list(map(categories, fields)), batches)
