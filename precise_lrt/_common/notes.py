"""Notes and warnings that go with a result.

A note records a choice that the package made. One that starts with `WARNING` is a warning: the
result stands, but something in the data looks suspicious.
"""

import sys
import warnings
from collections.abc import Iterable

from precise_lrt._errors import DataWarning, RoundingWarning

WARNING = "warning: "


def warnings_among(notes: Iterable[str]) -> tuple[str, ...]:
    return tuple(note.removeprefix(WARNING) for note in notes if note.startswith(WARNING))


def issue_warnings(notes: Iterable[str], of_rounding: Iterable[str] = ()) -> None:
    """Raise each warning among the notes as a Python warning, at the user's calling line.

    Those that are also in `of_rounding` become a `RoundingWarning`.
    """
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("precise_lrt."):
        frame, level = frame.f_back, level + 1
    rounding = warnings_among(of_rounding)
    for text in dict.fromkeys(warnings_among(notes)):
        warnings.warn(text, RoundingWarning if text in rounding else DataWarning, stacklevel=level)
