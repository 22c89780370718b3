"""The `precise-lrt` command, and what each way of ending looks like."""

import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

import click

from precise_lrt import __version__
from precise_lrt._cli.output import note
from precise_lrt._errors import LRTError, NotADistributionWarning, RoundingWarning

_BAD_INPUT, _INTERRUPTED, _CLOSED_PIPE = 2, 130, 141
_MODULES = {
    "tails": ("pvalue", "quantile"),
    "approximations": ("delta", "fit", "plot"),
    "data": ("test",),
    "designs": ("manova",),
    "power": ("power", "sample-size"),
    "tables": ("reproduce", "table", "regenerate"),
    "formulas": ("shapes", "formulas"),
    "checking": ("validate", "vectors"),
}


class _LazyGroup(click.Group):
    """Imports only the module of the command that is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for names in _MODULES.values() for name in names]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        for module, names in _MODULES.items():
            if cmd_name in names:
                command: click.Command = getattr(
                    import_module(f"precise_lrt._cli.{module}"),
                    f"{cmd_name.replace('-', '_')}_command",
                )
                return command
        return None


@click.group(
    cls=_LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="precise-lrt")
def cli() -> None:
    """Exact null distributions of multivariate likelihood ratio tests, to any precision.

    Λ is the determinant ratio, W = −log Λ, and n is always a sample size.
    """


def _run(arguments: list[str]) -> int:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", NotADistributionWarning)
            warnings.simplefilter("always", RoundingWarning)
            warnings.showwarning = lambda message, *_, **__: note(f"warning: {message}")
            with cli.make_context("precise-lrt", arguments or ["--help"]) as context:
                return int(cli.invoke(context) or 0)
    except click.exceptions.Exit as stop:
        return stop.exit_code
    except click.ClickException as error:
        note(f"error: {' '.join(error.format_message().split())}")
    except LRTError as error:
        note(f"error: {error}")
    except MemoryError:
        note("error: out of memory")
    return _BAD_INPUT


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        status = _run(list(sys.argv[1:] if arguments is None else arguments))
        sys.stdout.flush()
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # Python flushes both streams again on exit, and would complain.
        for stream in (sys.stdout, sys.stderr):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return _CLOSED_PIPE
    except OSError as error:
        note(
            f"error: {error.strerror or error}" + (f": {error.filename}" if error.filename else "")
        )
        return _BAD_INPUT
    return status
