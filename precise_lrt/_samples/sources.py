"""Observations from wherever the data are."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from precise_lrt._errors import DataError
from precise_lrt._numerics.arguments import is_sequence, rereadable
from precise_lrt._samples.from_file import DataFile, from_file
from precise_lrt._samples.from_memory import from_memory, named_rows
from precise_lrt._samples.summary import Observations


@contextmanager
def observations(
    data: Any, columns: Any, groups: Any, design: Any = None
) -> Iterator[tuple[Observations, int]]:
    """The data, and how many leading columns are the design's: a table, or a list of names."""
    columns, design = rereadable(columns), rereadable(design)
    by_name = (
        is_sequence(design)
        and not hasattr(design, "shape")
        and all(isinstance(key, str) for key in design)
    )
    leading = [design] if isinstance(design, str) else list(design) if by_name else []
    table = None if leading or by_name else design
    if isinstance(data, str | os.PathLike | DataFile):
        if table is not None:
            raise DataError("with a file, design must be the names of its columns")
        with from_file(
            data if isinstance(data, DataFile) else DataFile(data), columns, groups, leading
        ) as rows:
            yield rows, len(leading)
    else:
        given = None if table is None else named_rows(table, "design")
        yield (
            from_memory(data, columns, groups, leading, given),
            len(given[0] if given else leading),
        )
