"""Printing where standard output cannot encode Greek letters, as in a pipe on Windows."""

import sys
from typing import Any, TypeVar

_SPELLED = {
    "Λ": "Lambda", "Δ": "Delta", "Γ": "Gamma", "Σ": "Sigma", "Φ": "Phi", "Π": "Prod",
    "α": "alpha", "λ": "lambda", "ν": "nu", "π": "pi", "χ": "chi", "ω": "omega", "ε": "epsilon",
    "η": "eta",
    "−": "-", "≤": "<=", "≥": ">=", "×": "x", "²": "^2", "½": "1/2", "·": "*", "…": "...",
}  # fmt: skip

T = TypeVar("T", bound=type)


def printable(text: str) -> str:
    """The text with each character that standard output cannot encode spelled out or escaped."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    lacking = {c for c in set(text) if not c.encode(encoding, "ignore")}
    spelled = text.translate({ord(c): _SPELLED.get(c, c) for c in lacking})
    return spelled.encode(encoding, "backslashreplace").decode(encoding) if lacking else text


def with_printable_repr(cls: T) -> T:
    """A class decorator that passes the result of `repr` through `printable`."""
    changed: Any = cls
    plain = changed.__repr__
    changed.__repr__ = lambda self: printable(plain(self))
    return cls
