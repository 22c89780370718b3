"""The workers of a long run, and the journal that is kept beside its output."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from precise_lrt._cli import options
from precise_lrt._cli.options import Values
from precise_lrt._common import limits
from precise_lrt._common.numbers import arguments
from precise_lrt._errors import ParameterError

if TYPE_CHECKING:
    from concurrent.futures import Executor

_WINDOWS_MAX_JOBS = 61
RESUMES = "Write to this file. An interrupted run keeps its cells in FILE.partial and resumes."


worker_options = options.together(
    options.number("-j", "--jobs", help="Worker processes. The default is one for each core."),
    click.option(
        "--scheduler", metavar="ADDRESS", help="Run on the Dask cluster with this scheduler."
    ),
    options.number(
        "--wait",
        metavar="SECONDS",
        default="20",
        show_default=True,
        help="How long the cluster may have no worker.",
    ),
)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and do not outlive a parent that was killed."""
    import multiprocessing

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def executor_for(values: Values) -> Iterator["Executor | None"]:
    if values["scheduler"]:
        if values["jobs"]:
            raise ParameterError("give jobs or scheduler, not both")
        from precise_lrt._cli.cluster import cluster

        with cluster(
            values["scheduler"], arguments.whole(values["wait"], "wait", 0, 10**9)
        ) as executor:
            yield executor
        return
    jobs = arguments.whole(
        values["jobs"] or min(_cores(), limits.MAX_JOBS), "jobs", 1, limits.MAX_JOBS
    )
    if sys.platform == "win32":
        jobs = min(jobs, _WINDOWS_MAX_JOBS)
    if jobs == 1:
        yield None
        return
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(jobs, initializer=_start_worker)
    try:
        yield pool
    except BaseException:
        # A running cell may take minutes, and nothing would read its result.
        # Before Python 3.12 the pool's own thread trips over cancelled futures as they end.
        threading.excepthook = lambda _: None
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        raise
    finally:
        pool.shutdown()


def journal_for(output: Path | None) -> Path | None:
    if output is None or (output.exists() and not output.is_file()):
        return None
    return output.with_name(output.name + ".partial")


def remove_journal(journal: Path | None) -> None:
    if journal:
        journal.unlink(missing_ok=True)
