"""Silencing the warnings of one thread.

`warnings.catch_warnings` swaps the filters of the whole process. If two threads overlap, one can
restore the other's "ignore", which then stays for good.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

_IS_SILENT = ContextVar("is_silent", default=False)


class _WhileSilent:
    """In a filter it takes the place of a message's pattern, and matches in a silent thread."""

    def match(self, message: str) -> bool:
        return _IS_SILENT.get()


@contextmanager
def silenced() -> Iterator[None]:
    filters: Any = warnings.filters
    own, token = ("ignore", _WhileSilent(), Warning, None, 0), _IS_SILENT.set(True)
    filters.insert(0, own)
    try:
        yield
    finally:
        _IS_SILENT.reset(token)
        with suppress(ValueError):  # Another thread may have reset the filters.
            filters.remove(own)
