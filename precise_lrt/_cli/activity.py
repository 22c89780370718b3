"""A line on the terminal that shows that a slow command is still working."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

_QUIET_SECONDS, _SECONDS_BETWEEN = 2.0, 0.25


class _Activity:
    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._terminal: TextIO | None = None
        self._width = self._pauses = 0

    @contextmanager
    def displayed(self) -> Iterator[None]:
        """Show the line while the block runs, if standard error is a terminal."""
        if not sys.stderr.isatty():
            yield
            return
        self._terminal, done = sys.stderr, threading.Event()
        thread = threading.Thread(target=self._keep_showing, args=(done,), daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()
            self._write("")

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Hide the line, so that other output starts on a clean one."""
        with self._lock:
            self._pauses += 1
            self._write("")
        try:
            yield
        finally:
            self._pauses -= 1

    def _keep_showing(self, done: threading.Event) -> None:
        start, wait = time.monotonic(), _QUIET_SECONDS
        while not done.wait(wait):
            with self._lock:
                if not self._pauses:
                    self._write(f"working: {time.monotonic() - start:.0f} s (Ctrl-C stops)")
            wait = _SECONDS_BETWEEN

    def _write(self, text: str) -> None:
        if self._terminal and (text or self._width):
            self._terminal.write(f"\r{text:<{self._width}}" + ("\r" if not text else ""))
            self._terminal.flush()
            self._width = len(text)


ACTIVITY = _Activity()
