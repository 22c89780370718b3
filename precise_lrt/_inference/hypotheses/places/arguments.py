"""Checking the groups and matrices that all places share."""

from typing import Any

import numpy as np

from precise_lrt._errors import DataError, ParameterError
from precise_lrt._inference.input.cells.syntax import is_missing
from precise_lrt._inference.stacks.stack import Matrices
from precise_lrt._math.float64.floats import numeric_array


def checked_matrix(given: Any, name: str, shape: tuple[int, int]) -> Matrices:
    """A matrix of numbers. A length of −1 in `shape` is free."""
    if isinstance(given, str):
        raise ParameterError(f"here {name} must be numbers, since the columns have no names")
    matrix = numeric_array(given, name, "iufc")
    try:
        matrix = np.broadcast_to(matrix, shape) if -1 not in shape else matrix
        matrix = matrix.reshape(shape) if matrix.ndim == 1 else matrix
    except ValueError:
        pass
    sizes = zip(shape, matrix.shape, strict=False)
    if matrix.ndim != 2 or any(wanted not in (-1, found) for wanted, found in sizes):
        wanted = ", ".join("any" if k < 0 else str(k) for k in shape)
        raise ParameterError(f"{name} must have the shape ({wanted}), not {matrix.shape}")
    if not np.isfinite(matrix).all():
        raise ParameterError(f"{name} must be finite")
    return np.asarray(matrix, complex if matrix.dtype.kind == "c" else float)


def members_of(groups: Any, n: int) -> list[Matrices]:
    """The rows of each group, in the order of their first rows."""
    labels = [0] * n if groups is None else np.asarray(groups, object).tolist()
    if np.shape(labels) != (n,):
        raise ParameterError(f"groups must have one label for each of the {n} observations")
    if any(map(is_missing, labels)):
        raise DataError("a label of groups is missing, and all places share it")
    rows: dict[Any, list[int]] = {}
    for row, label in enumerate(labels):
        rows.setdefault(label, []).append(row)
    return list(map(np.array, rows.values()))
