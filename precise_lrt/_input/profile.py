"""Columns of numbers in floating point, for judging whether a cell belongs to them."""

import math
import numbers
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from precise_lrt._input.cells import SIMPLE, is_missing, parts

_LARGEST = 1e150  # Squares must stay finite.


class Written(NamedTuple):
    value: float
    #: Decimal places; negative for 1.5e3.
    places: int

    @property
    def unit(self) -> float:
        return 10.0**-self.places


@lru_cache(maxsize=1 << 15)
def written(cell: str, mark: str) -> Written | None:
    """A number, or the real part of one, with how finely it is written."""
    if (simple := SIMPLE.fullmatch(cell)) and simple[1] in (mark, None):
        return Written(float(cell.replace(",", ".")), len(simple[2] or "") - int(simple[3] or 0))
    found = parts(cell, mark) or parts(cell, "," if mark == "." else ".")
    if not found or is_missing(cell) or not abs(value := float(found[0])) < _LARGEST:
        return None
    mantissa, _, exponent = found[0].lower().partition("e")
    places = len(mantissa.partition(".")[2]) - int(exponent or 0)
    return Written(value, max(-150, min(places, 150)))


def rough_value(cell: Any, mark: str) -> float | None:
    """A real number of moderate size as a float; None for anything else."""
    if isinstance(cell, str):
        is_real = len(parts(cell, mark) or ()) == 1
        return number.value if is_real and (number := written(cell, mark)) else None
    if isinstance(cell, numbers.Real | Decimal) and not is_missing(cell):
        value: Any = cell
        return float(value) if -_LARGEST < value < _LARGEST else None
    return None


class Profile:
    """The values of a column, and how they are written."""

    def __init__(self, cells: Iterable[Written | None]) -> None:
        self.numbers = [number for number in cells if number]
        self.values = [value for value, _ in self.numbers]
        places = sorted([own for _, own in self.numbers]) or [0]
        is_fixed = len(places) > 4 and 4 * places.count(places[-1]) >= 3 * len(places)
        #: The most decimal places, if the values are evidently rounded to them.
        self.fixed_places = places[-1] if is_fixed else None
        #: The usual number of decimal places, though trailing zeros may be left off.
        self.places = places[3 * len(places) // 4]
        self.unit = 10.0**-self.places
        self.mean = math.fsum(self.values) / max(len(self.values), 1)
        length = math.dist(self.values, [self.mean] * len(self.values))
        self.deviation = length / math.sqrt(max(len(self.values) - 1, 1))

    def chance_of(self, value: float, width: float) -> float:
        """About how likely one more datum is to lie within an interval of this width.

        The density has heavy tails, and a value that has occurred is as likely as it was.
        """
        spread = max(self.deviation, self.unit / 2)
        distance = min(abs(value - self.mean) / spread, 1e20)
        smooth: float = width / (2 * spread) * (1 + distance**2 / 3) ** -1.5
        seen = sum(abs(other - value) <= width / 2 for other in self.values)
        return min(1.0, max(smooth, (seen - 0.5) / max(len(self.values), 1), 1e-12))
