"""Lists and ranges of numbers, as typed."""

import re

from precise_lrt._common import limits
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.formatting import exact_text
from precise_lrt._errors import ParameterError

_SEPARATOR = re.compile(r":|\.\.|(?<=[0-9])-")


def split_list(text: str, name: str) -> list[str]:
    items = [item.strip() for item in text.split(",")]
    if not all(items):
        raise ParameterError(f"{name} has an empty entry: {arguments.short_repr(text)}")
    return items


def parse_range(text: str, name: str) -> list[str]:
    """Numbers and inclusive ranges FIRST:LAST[:STEP], separated by commas."""
    values: list[str] = []
    for item in split_list(text, name):
        parts = _SEPARATOR.split(item)
        if len(parts) == 1:
            arguments.scientific(item, name)
            values.append(item)
            continue
        if len(parts) > 3:
            raise ParameterError(
                f"a range of {name} is FIRST:LAST or FIRST:LAST:STEP, not "
                f"{arguments.short_repr(item)}"
            )
        first, last, step = (arguments.grid_value(part, name) for part in (*parts, "1")[:3])
        if step <= 0 or last < first:
            raise ParameterError(f"the range {arguments.short_repr(item)} of {name} must rise")
        count = (last - first) // step + 1
        if len(values) + count > limits.MAX_GRID_CELLS:
            raise ParameterError(f"{name} must have at most {limits.MAX_GRID_CELLS:,} values")
        values += [exact_text(first + k * step) for k in range(count)]
    return values
