"""Trying methods in turn with growing patience, so that none stalls where another would answer.

Patience is a multiple of the usual cost. Costs are estimated, never timed, so the same call always
takes the same method.
"""

import math
from collections.abc import Callable
from typing import TypeVar

from precise_lrt._errors import PrecisionError

T = TypeVar("T")

# This affects only the speed. The work that is abandoned is then a fraction of what follows.
_GROWTH = 8


class TooSlowError(PrecisionError):
    """A method would need more patience than it was given."""


def first_to_answer(*methods: Callable[[float], T]) -> T:
    """Call each method with a patience of 1, 8, 64, … until one answers or all have failed."""
    remaining, patience = list(methods), 1
    while len(remaining) > 1:
        for method in list(remaining):
            try:
                return method(patience)
            except TooSlowError:
                continue
            except PrecisionError:
                remaining.remove(method)
                break
        patience *= _GROWTH
    return remaining[0](math.inf)
