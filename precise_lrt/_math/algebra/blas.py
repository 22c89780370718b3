"""A check on the matrix products that exact results are built from."""

import numpy as np
from numpy.typing import NDArray

from precise_lrt._errors import PrecisionError


def check_product(
    left: NDArray[np.float64], right: NDArray[np.float64], result: NDArray[np.int64]
) -> None:
    """Freivalds' check, modulo 2^64: some builds of BLAS are wrong on some processors."""
    probe = 2 * np.arange(result.shape[1], dtype=np.int64) ** 2 + 1
    if not np.array_equal(result @ probe, left.astype(np.int64) @ (right.astype(np.int64) @ probe)):
        raise PrecisionError("NumPy's matrix product is wrong on this machine; reinstall NumPy")
