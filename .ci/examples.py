"""Run every example of the help and of the docstrings as written, on the installed package.

Usage: python examples.py, from an empty folder outside the checkout.
"""

import doctest
import filecmp
import importlib
import pkgutil
import re
import shlex
import subprocess
import sys
from pathlib import Path

import precise_lrt

CHECKOUT = Path(__file__).resolve().parent.parent
COMMAND = Path(sys.executable).with_name("precise-lrt")


def run(*words):
    return subprocess.run([COMMAND, *words], capture_output=True, encoding="utf-8")


def failed_commands():
    lines = re.findall(r"(?m)^ +\$ precise-lrt (.*)", run("--help").stdout)
    assert lines[0] == "examples"
    for line in lines:
        words = shlex.split(line)
        result = run(*words)
        # The example of `validate` grades an approximation, and must find it wrong.
        expected = int(words[0] == "validate")
        if result.returncode != expected or line not in run(words[0], "--help").stdout:
            yield f"precise-lrt {line}: exit status {result.returncode}\n{result.stderr[-600:]}"
    print(f"ran {len(lines)} examples of the help")


def failed_docstrings():
    count = 0
    for found in pkgutil.walk_packages(precise_lrt.__path__, "precise_lrt."):
        if not found.name.endswith("__main__"):
            module = importlib.import_module(found.name)
            failed, attempted = doctest.testmod(module, extraglobs={"lrt": precise_lrt})
            count += attempted
            if failed:
                yield found.name
    assert count
    print(f"ran {count} statements of the docstrings")


def differing_files():
    """The examples wrote these two folders, which the checkout has too."""
    for folder in ("examples", "tables"):
        names = {path.name for home in (CHECKOUT, Path()) for path in (home / folder).iterdir()}
        _, different, missing = filecmp.cmpfiles(CHECKOUT / folder, folder, names, shallow=False)
        yield from (f"{folder}/{name} is not as in the checkout" for name in different + missing)


if __name__ == "__main__":
    assert CHECKOUT not in Path(precise_lrt.__file__).parents and not any(Path().iterdir())
    sys.exit("\n".join([*failed_commands(), *failed_docstrings(), *differing_files()]) or None)
