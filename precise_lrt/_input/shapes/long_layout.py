"""Recognising long data, which a test of wide data would take for a table of measurements."""

import math
import re
from itertools import combinations

from precise_lrt._errors import DataError
from precise_lrt._input.columns.roles import Role, content
from precise_lrt._input.columns.table import Table

_OCCASION = re.compile(
    r"(?i)(time|week|day|month|year|visit|session|occasion|wave|trial|period|cond)"
)
_MOST_EXAMINED = 8


def refuse_long(table: Table, responses: list[int] | None) -> None:
    """Long data have subjects that each meet every level once, and few columns of values.

    Groups of numbered subjects look the same, but have their measurements beside them.
    """
    size = len(table.columns[0].sample)
    if table.is_array or size < 8:
        return
    cells = {k: list(map(str, column.sample)) for k, column in enumerate(table.columns)}
    counts = {k: len(set(labels)) for k, labels in cells.items()}
    discrete = [
        k for k, count in counts.items() if 2 <= count <= 0.6 * size and len(cells[k]) == size
    ]
    numeric = {k for k, column in enumerate(table.columns) if content(column) is Role.NUMBERS}
    for keys in (c for length in (2, 3) for c in combinations(discrete[:_MOST_EXAMINED], length)):
        crossings = math.prod(counts[k] for k in keys)
        if 0.8 * crossings > size or len(set(zip(*(cells[k] for k in keys), strict=True))) < size:
            continue
        names = [table.columns[k].name for k in keys]
        if responses is None:
            is_long = len(numeric - set(keys)) < 3 or any(map(_OCCASION.match, names))
        else:
            is_long = bool(set(keys) & set(responses))
        if is_long:
            raise DataError(
                f"the data look long, with one row for each {' and '.join(names)}, but this test "
                "takes one row a subject; use precise-lrt manova (lrt.manova) with --subject, "
                "--within and --value"
            )
