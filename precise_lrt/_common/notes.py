"""Notes on the choices behind a result. Those that start with `WARNING` are in doubt."""

import sys
import warnings
from collections.abc import Iterable

from precise_lrt._errors import DataWarning, RoundingWarning

WARNING = "warning: "


def warnings_among(notes: Iterable[str]) -> tuple[str, ...]:
    return tuple(note.removeprefix(WARNING) for note in notes if note.startswith(WARNING))


def issue_warnings(notes: Iterable[str], of_rounding: Iterable[str] = ()) -> None:
    """Through Python's warnings, at the line of the user's that called this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("precise_lrt."):
        frame, level = frame.f_back, level + 1
    rounding = warnings_among(of_rounding)
    for text in dict.fromkeys(warnings_among(notes)):
        warnings.warn(text, RoundingWarning if text in rounding else DataWarning, stacklevel=level)
