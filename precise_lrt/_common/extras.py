"""Importing the optional dependencies, which the extras install."""

import importlib
from types import ModuleType

from precise_lrt._errors import MissingExtraError


def import_extra(module: str, extra: str, package: str = "") -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = package or module.partition(".")[0]
        raise MissingExtraError(
            f'this needs {package}: run pip install ".[{extra}]" in a precise-lrt checkout, '
            f"or pip install {package}"
        ) from error
