"""The decorator that completes a NumPy-style docstring from shared text."""

import inspect
import re
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from precise_lrt._common.docstrings.shared import EVERYWHERE

F = TypeVar("F", bound=Callable[..., Any])

_ORDER = ("Parameters", "Returns", "Raises", "See Also", "Notes", "References", "Examples")
_HEADING = re.compile(r"(?m)^(\w[\w ]*)\n-{3,}\n")
_ENTRY = re.compile(r"(?m)^\**(\w+)(?: : .*)?(?:\n +.*)*")


@cache
def sections(text: str) -> dict[str, str]:
    """A docstring's sections by their headings. The opening text has the heading ""."""
    first, *rest = _HEADING.split(inspect.cleandoc(text) + "\n")
    return {"": first.strip(), **dict(zip(rest[::2], map(str.strip, rest[1::2]), strict=True))}


@cache
def entries(section: str) -> dict[str, str]:
    """Each parameter or exception of a section, with its description, by its name."""
    return {match[1]: match[0] for match in _ENTRY.finditer(section)}


def documented(*shared: str) -> Callable[[F], F]:
    """Complete a docstring from these shared ones. Earlier ones take precedence over later.

    A parameter is described only if the function has it. Exceptions and references are combined.
    """

    def complete(function: F) -> F:
        if not function.__doc__:  # Python's -OO drops docstrings.
            return function
        sources = [sections(text) for text in (function.__doc__, *shared, EVERYWHERE)]
        merged = {name: text for source in reversed(sources) for name, text in source.items()}

        def pooled(heading: str) -> dict[str, str]:
            found = (entries(source.get(heading, "")) for source in reversed(sources))
            return {name: text for some in found for name, text in some.items()}

        known, names = pooled("Parameters"), inspect.signature(function).parameters
        merged["Parameters"] = "\n".join(known[name] for name in names if name in known)
        merged["Raises"] = "\n".join(pooled("Raises").values())
        merged["References"] = "\n\n".join(s["References"] for s in sources if "References" in s)
        parts = (
            f"{name}\n{'-' * len(name)}\n{merged[name]}" for name in _ORDER if merged.get(name)
        )
        function.__doc__ = "\n\n".join([merged[""], *parts]) + "\n"
        return function

    return complete
