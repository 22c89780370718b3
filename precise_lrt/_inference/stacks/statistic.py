"""W for every pixel of the user's stacks, with their shapes checked and read in chunks."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from precise_lrt._errors import DataError, ParameterError
from precise_lrt._inference.stacks.stack import SLACK, Matrices, Stack
from precise_lrt._math.float64.floats import (
    EPSILON,
    Floats,
    as_floats,
    is_wider_than_float,
    numeric_array,
)
from precise_lrt._math.laws.law import AnyLaw
from precise_lrt._math.laws.parameters import dfs_of

_CHUNK_ENTRIES, _FEWEST_PIXELS = 1 << 17, 64
_MOST_ENTRIES = 1 << 20


class _Input:
    """One argument of `arrays.w`: any number of pixel axes, followed by those of `own_shape`."""

    def __init__(self, name: str, given: Any, own_shape: tuple[int, ...], law: AnyLaw) -> None:
        self.name, self.own_shape = name, own_shape
        self.values = numeric_array(given, name, "iufc")
        self.is_masked = isinstance(given, np.ma.MaskedArray)
        self._mask = np.ma.getmask(given)
        if self.values.shape[-len(own_shape) :] != own_shape:
            raise ParameterError(
                f"for {law!r}, {name} must have the shape (..., {', '.join(map(str, own_shape))}), "
                f"not {self.values.shape}; np.moveaxis puts axes in another order"
            )
        if is_wider_than_float(self.values):
            self.values = as_floats(self._differences() if name == "means" else self.values, name)
        if self.values.dtype.kind == "c" and law.field == "real":
            raise DataError(f"{name} is complex, but the law is real; give it field='complex'")
        self.pixels = self.values.shape[: -len(own_shape)]
        is_float = self.values.dtype.kind in "fc"
        self.epsilon = max(float(np.finfo(self.values.dtype).eps) if is_float else 0, EPSILON)

    def _differences(self) -> Matrices:
        """The means less those of the first group. Rounding the means first could lose these."""
        means = np.where(np.equal(self.values, np.array(None)), np.nan, self.values)
        try:
            differences: Matrices = means - means[..., :1, :]
        except TypeError:
            raise ParameterError("means must be numbers of one type") from None
        return differences

    def piece(self, pixels: tuple[int, ...], start: int, stop: int) -> Matrices:
        """A chunk of pixels, with its axes as `Stack` has them. A shared matrix is not repeated."""
        values = self._cut(self.values, pixels, start, stop)
        if self._mask is not np.ma.nomask:
            values = np.where(self._cut(self._mask, pixels, start, stop), np.nan, values)
        own = 1 if self.name == "means" else 2
        axes = [*range(values.ndim - own, values.ndim), *range(1, values.ndim - own), 0]
        dtype = complex if values.dtype.kind == "c" else float
        return np.ascontiguousarray(values.transpose(axes), dtype)

    def _cut(self, array: Matrices, pixels: tuple[int, ...], start: int, stop: int) -> Matrices:
        if not self.pixels and self.name != "cov":
            return array[np.newaxis]
        return cut_pixels(array, pixels, self.own_shape, slice(start, stop))


def cut_pixels(
    array: Matrices, pixels: tuple[int, ...], own_shape: tuple[int, ...], span: slice
) -> Matrices:
    """A run of the pixels, along one first axis, of an array that broadcasts to them."""
    array = np.broadcast_to(array, pixels + own_shape)
    steps = array.strides
    if all(steps[k - 1] == steps[k] * pixels[k] for k in range(1, len(pixels))):
        return array.reshape(-1, *own_shape)[span]
    # Reshaping this would copy the whole stack.
    return array[np.unravel_index(np.arange(span.start, span.stop), pixels)]


def stacked_w(
    law: AnyLaw,
    statistic: Callable[[Stack], Floats],
    order: int,
    given: Mapping[str, Any],
    least_epsilon: float = EPSILON,
) -> Any:
    """Every matrix counts as rounded by `least_epsilon`, or by that of its dtype if larger."""
    dfs = _group_dfs(law)
    groups = (len(dfs),) if len(dfs) > 1 else ()
    own_shapes = {"cov": (*groups, order, order), "means": (*groups, order)}
    inputs = [
        _Input(name, value, own_shapes.get(name, (order, order)), law)
        for name, value in given.items()
    ]
    try:
        pixels = np.broadcast_shapes(*(own.pixels for own in inputs))
    except ValueError:
        shapes = ", ".join(f"{own.name} {own.pixels}" for own in inputs)
        raise ParameterError(f"the pixel axes do not match: {shapes}") from None
    entries, w = math.prod(own_shapes["cov"]), np.empty(math.prod(pixels))
    step = max(_CHUNK_ENTRIES // entries, min(_FEWEST_PIXELS, _MOST_ENTRIES // entries), 1)
    epsilon = max(least_epsilon, *(own.epsilon for own in inputs if own.name != "means"))
    with np.errstate(all="ignore"):
        for start in range(0, len(w), step):
            target = w[start : start + step]
            pieces = {own.name: own.piece(pixels, start, start + len(target)) for own in inputs}
            stack = Stack(law, dfs, pieces, epsilon, least_epsilon)
            target[:] = statistic(stack)
            target[np.isinf(target)] = np.nan
            for name in pieces.keys() - {"means"}:
                _check_symmetry(name, stack, target, start, pixels)
    # Every matrix has been found valid by now, so only rounding can take W below 0.
    np.maximum(w, 0, out=w)
    w *= float(law.exponent)
    is_masked = any(own.is_masked for own in inputs)
    return (np.ma.MaskedArray(w, np.isnan(w)) if is_masked else w).reshape(pixels)[()]


def _asymmetry(name: str, stack: Stack) -> Floats:
    """Each pixel's largest asymmetry, relative to what rounding could cause.

    Each entry is judged on the scale of its own two variables. The result is NaN if one is missing.
    """
    matrix = stack.group_covs if name == "cov" else stack.inputs[name]
    if name == "cov" and matrix.dtype.kind == "f" and (matrix == matrix.swapaxes(0, 1)).all():
        return np.zeros(matrix.shape[-1])  # The usual case, in one pass.
    variances = abs(stack.variances(stack.pooled if name == "pseudo" else matrix))
    slack = max(SLACK, 4 * stack.epsilon)
    if name == "hypothesis_cov":  # It is often found as the difference of two larger matrices.
        rounding = 4 * stack.epsilon * stack.given["df_error"] / stack.given["df_hypothesis"]
        variances = variances + rounding / slack * abs(stack.variances(stack.pooled))
    scale = np.maximum(slack * variances, np.finfo(float).tiny) ** -0.5
    worst = np.zeros(scale.shape[1:])
    for k in range(len(matrix)):
        mirrored = matrix[k, k:] if name == "pseudo" else matrix[k, k:].conj()
        misses = abs(matrix[k:, k] - mirrored) * scale[k:]
        np.maximum(worst, misses.max(axis=0) * scale[k], out=worst)
    largest: Floats = np.atleast_2d(worst).max(axis=0)
    return largest


def _check_symmetry(
    name: str, stack: Stack, w: Floats, start: int, pixels: tuple[int, ...]
) -> None:
    """Raise if a matrix is not symmetric. Pixels whose W is NaN may hold any fill value."""
    found = np.broadcast_to(_asymmetry(name, stack), w.shape)
    w[~np.isfinite(found)] = np.nan
    if len(wrong := np.flatnonzero((found > 1) & ~np.isnan(w))):
        place = tuple(map(int, np.unravel_index(start + wrong[0], pixels)))
        is_complex = stack.inputs[name].dtype.kind == "c"
        kind = "Hermitian" if is_complex and name != "pseudo" else "symmetric"
        raise DataError(
            f"{name} is not {kind}{f' at pixel {place}' if place else ''}; give whole "
            "matrices, as the last two axes"
        )


def _group_dfs(law: AnyLaw) -> Floats:
    """Each group's degrees of freedom. Those of a single sample cancel, and are given as 1."""
    given: dict[str, Any] = law.parameters
    dfs = [] if "df_error" in given else dfs_of(given)
    return np.array(dfs if len(dfs) > 1 else [1], dtype=float)
