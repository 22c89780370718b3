"""Raw data at many places, such as voxels or genetic variants, handed out in blocks."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from precise_lrt._errors import DataError, ParameterError
from precise_lrt._inference.stacks.stack import Matrices
from precise_lrt._inference.stacks.statistic import cut_pixels
from precise_lrt._math.float64.floats import as_floats, is_wider_than_float, numeric_array

# Smaller blocks spend their time in Python, and larger ones miss the processor's cache.
_BLOCK_ENTRIES = 1 << 18

Block = Mapping[str, Matrices]


class Places:
    """Arrays of the shape (..., n, columns) by their names. Their leading axes broadcast."""

    def __init__(self, **given: Any) -> None:
        self._arrays, self._masks = dict[str, Matrices](), dict[str, Any]()
        for name, value in ((name, value) for name, value in given.items() if value is not None):
            array, mask = numeric_array(value, name, "biufc"), np.ma.getmask(value)
            if not array.ndim or not array.shape[-1]:
                raise ParameterError(f"{name} must have the shape (..., n, columns)")
            self._arrays[name] = array[:, np.newaxis] if array.ndim == 1 else array
            if mask is not np.ma.nomask:
                self._masks[name] = mask.reshape(self._arrays[name].shape)
        self.n, self.p = self._arrays["y"].shape[-2:]
        self.is_complex = any(array.dtype.kind == "c" for array in self._arrays.values())
        shapes = ", ".join(f"{name} {array.shape}" for name, array in self._arrays.items())
        if any(array.shape[-2] != self.n for array in self._arrays.values()):
            raise ParameterError(
                f"the observations must be the second to last axis of each array: {shapes}; one "
                "column at each place needs a last axis, as in x[..., None]"
            )
        try:
            self.shape = np.broadcast_shapes(*(x.shape[:-2] for x in self._arrays.values()))
        except ValueError:
            raise ParameterError(f"the axes of the places do not match: {shapes}") from None
        self.shared = {
            name: self._variables(name, lambda x: x.reshape(1, *x.shape[-2:]))
            for name, array in self._arrays.items()
            if array.ndim == 2
        }
        for name in self.shared.keys() - {"y"}:
            if not np.isfinite(self.shared[name]).all():
                raise DataError(f"{name} has a missing value, and all places share it")

    def __contains__(self, name: str) -> bool:
        return name in self._arrays

    def varies(self, name: str) -> bool:
        return name in self._arrays and name not in self.shared

    def stand_in(self) -> Block:
        """One place of random data with the true shared predictors. It has the law's ranks."""
        rng = np.random.default_rng(0)
        drawn = {k: rng.normal(size=(1, x.shape[-1], self.n)) for k, x in self._arrays.items()}
        return drawn | self.shared | {"y": drawn["y"]}

    def blocks(self) -> Iterator[tuple[slice, Block]]:
        """Each block has the axes (places, columns, n)."""
        count, varying = math.prod(self.shape), list(filter(self.varies, self._arrays))
        entries = self.n * sum(self._arrays[name].shape[-1] for name in varying) + 8 * self.p**2
        if self.varies("covariates"):
            entries += self.n * self.p
        step = max(_BLOCK_ENTRIES // entries, 1)
        for start in range(0, count, step):
            span = slice(start, min(start + step, count))
            cut = partial(self._cut, span)
            yield span, self.shared | {name: self._variables(name, cut) for name in varying}

    def _cut(self, span: slice, array: Matrices) -> Matrices:
        return cut_pixels(array, self.shape, array.shape[-2:], span)

    def _variables(self, name: str, cut: Callable[[Matrices], Matrices]) -> Matrices:
        values = cut(self._arrays[name])
        if is_wider_than_float(values):
            values = as_floats(values, name)
        if name in self._masks:
            values = np.where(cut(self._masks[name]), np.nan, values)
        return np.ascontiguousarray(values.swapaxes(1, 2), complex if self.is_complex else float)
