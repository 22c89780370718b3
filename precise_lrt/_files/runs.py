"""Long runs of independent jobs, on any executor, with a journal to resume from.

A journal is JSON lines: the header, then one `[key, result]` for each finished job. A key holds
all its job's inputs, so an entry is never taken for another job's.
"""

import json
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from precise_lrt._errors import DataError, LRTError

if TYPE_CHECKING:
    from concurrent.futures import Executor

Progress = Callable[[int, int], None]
PathLike = str | os.PathLike[str]

_HEADER = '{"format": "precise-lrt journal", "version": 1}\n'


class Outcome(NamedTuple):
    """A job's strings, or why there are none."""

    values: list[str]
    error: str = ""


def _failure(error: BaseException) -> Outcome:
    return Outcome([], str(error) if isinstance(error, LRTError) else repr(error))


def _attempt(function: Callable[..., list[str]], arguments: tuple[Any, ...]) -> Outcome:
    try:
        return Outcome(function(*arguments))
    except Exception as error:  # One failing job must not lose the rest.
        return _failure(error)


def _read_journal(path: Path) -> dict[str, Outcome]:
    text = path.read_text("utf-8", "replace") if path.exists() else ""
    if not _HEADER.startswith(text[: len(_HEADER)]):
        raise DataError(f"{path} is not a journal that this version reads; move it away")
    finished = {}
    for line in text.splitlines()[1:]:
        try:
            key, values = json.loads(line)
            finished[key] = Outcome(values)
        except (ValueError, TypeError):
            continue  # The line that was being written when the run stopped.
    return finished


def _outcomes(
    function: Callable[..., list[str]],
    jobs: Mapping[str, tuple[Any, ...]],
    executor: "Executor | None",
    cleanup: ExitStack,
) -> Iterator[tuple[str, Outcome]]:
    if executor is None:
        yield from ((key, _attempt(function, arguments)) for key, arguments in jobs.items())
        return
    from concurrent.futures import as_completed

    futures: dict[Any, str] = {}
    cleanup.callback(lambda: [future.cancel() for future in futures])
    for key, arguments in jobs.items():
        futures[executor.submit(_attempt, function, arguments)] = key
    for future in as_completed(futures):
        error = future.exception()
        yield futures[future], _failure(error) if error else future.result()


def run_jobs(
    function: Callable[..., list[str]],
    jobs: Mapping[str, tuple[Any, ...]],
    executor: "Executor | None" = None,
    progress: Progress | None = None,
    journal: PathLike | None = None,
) -> dict[str, Outcome]:
    """Each job's outcome by its key. Failures are not journalled, so they are tried again."""
    known = {} if journal is None else _read_journal(Path(journal))
    results = {key: known[key] for key in jobs if key in known}
    pending = {key: arguments for key, arguments in jobs.items() if key not in known}
    report = progress or (lambda done, total: None)
    with ExitStack() as cleanup:
        log = None
        if journal is not None:
            log = cleanup.enter_context(open(journal, "a" if known else "w", encoding="utf-8"))
            log.write("\n" if known else _HEADER)
        report(len(results), len(jobs))
        for key, outcome in _outcomes(function, pending, executor, cleanup):
            results[key] = outcome
            if log and not outcome.error:
                print(json.dumps([key, outcome.values]), file=log, flush=True)
            report(len(results), len(jobs))
    return results
