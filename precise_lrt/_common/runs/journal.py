"""The journal of a long run, from which an interrupted run resumes.

It is in JSON Lines: a header, then one `[key, values]` for each finished job. A key holds all the
inputs of its job, so an entry cannot be mistaken for that of another job.
"""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from precise_lrt._errors import DataError

_HEADER = '{"format": "precise-lrt journal", "version": 1}\n'


def read_journal(path: Path) -> dict[str, list[str]]:
    text = path.read_text("utf-8", "replace") if path.exists() else ""
    if not _HEADER.startswith(text[: len(_HEADER)]):
        raise DataError(f"{path} is not a journal that this version reads; move it away")
    finished = {}
    for line in text.splitlines()[1:]:
        try:
            key, values = json.loads(line)
            finished[key] = values
        except (ValueError, TypeError):
            continue  # The line that was being written when the run stopped.
    return finished


@contextmanager
def journal_writer(path: Path, *, resume: bool) -> Iterator[Callable[[str, list[str]], None]]:
    with path.open("a" if resume else "w", encoding="utf-8") as file:
        file.write("\n" if resume else _HEADER)
        yield lambda key, values: print(json.dumps([key, values]), file=file, flush=True)
