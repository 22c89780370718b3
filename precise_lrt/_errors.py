"""The package's exceptions and warnings."""

import importlib
from types import ModuleType


class LRTError(Exception):
    """Base class of every error this package raises."""


class ParameterError(LRTError, ValueError):
    """An argument is outside its allowed range."""


class DataError(LRTError, ValueError):
    """A data set or file cannot be used as given."""


class FitError(LRTError, ValueError):
    """The moment equations of an approximation have no usable solution."""


class PrecisionError(LRTError, ArithmeticError):
    """The promised digits could not be reached."""


class WorkerError(LRTError, RuntimeError):
    """The workers of a long run were lost, or have another version of this package."""


class MissingExtraError(LRTError, ImportError):
    """An optional dependency is not installed."""


class NotADistributionWarning(UserWarning):
    """An approximation gave a negative density or a probability outside [0, 1]."""


class RoundingWarning(UserWarning):
    """A column is collinear with others but for its rounding, so the p-value measures that."""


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
