"""Many pixels' matrices at once, with the parts from which a hypothesis builds its statistic.

A matrix here has its row and column as the first two axes and the pixels as the last, so that each
step is one pass over contiguous memory. Groups, if any, are the third axis.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from precise_lrt._arrays.floats import Floats

Matrices = NDArray[Any]

# From this order on, LAPACK's eigenvalues are faster than elimination in NumPy.
_LARGE_ORDER = 20


class Stack:
    def __init__(
        self, given: Mapping[str, Any], dfs: Floats, inputs: Mapping[str, Matrices], epsilon: float
    ) -> None:
        #: The law's parameters, and each group's degrees of freedom.
        self.given, self.dfs = given, dfs
        #: The user's arrays, by the name of their argument.
        self.inputs, self._epsilon = inputs, epsilon
        self.p = len(inputs["cov"])

    @cached_property
    def pooled(self) -> Matrices:
        """The covariance matrix within groups: A/ν."""
        cov, weights = self.inputs["cov"], self.dfs / self.dfs.sum()
        if cov.ndim == 3:
            return cov
        # A group of one has no covariance matrix, and may hold NaN in its place.
        if not weights.all():
            cov, weights = np.ascontiguousarray(cov[:, :, weights > 0]), weights[weights > 0]
        return _weighted(cov, weights)

    @cached_property
    def total(self) -> Matrices:
        """The sums of squares about the grand mean, over ν."""
        means, sizes = self.inputs["means"], self.dfs + 1
        shifted = means - means[:, :1]
        centred = shifted - _weighted(shifted, sizes / sizes.sum())[:, np.newaxis]
        between = np.einsum("igx,jgx,g->ijx", centred, centred.conj(), sizes / self.dfs.sum())
        total: Matrices = self.pooled + between
        return total

    def log_det(self, matrix: Matrices) -> Floats:
        """NaN for a matrix that is missing, not positive definite, or singular but for rounding."""
        order = len(matrix)
        diagonal = np.array([matrix[k, k].real for k in range(order)])
        if order == 1:
            return self.log(diagonal[0])
        floor = 2 * order * self._epsilon
        if order >= _LARGE_ORDER:
            return _by_eigenvalues(matrix, diagonal, floor)
        share = _share(matrix, diagonal)
        scale = diagonal.prod(axis=0)
        logs: Floats = np.log(share * scale)
        if (is_extreme := (diagonal < 1e-250 ** (1 / order)).any(axis=0) | (scale > 1e290)).any():
            logs[is_extreme] = np.log(share[is_extreme]) + np.log(diagonal[:, is_extreme]).sum(0)
        # The least eigenvalue of a correlation matrix is above its determinant over e.
        if (unclear := share < 3 * floor).any():
            logs[unclear] = _by_eigenvalues(matrix[:, :, unclear], diagonal[:, unclear], floor)
        return logs

    def log(self, values: Floats) -> Floats:
        return np.log(np.where(values > 0, values, np.nan))

    def mean_log_det(self, matrices: Matrices, weights: Floats) -> Floats:
        """Σ (k_g/k) log det(A_g/k_g), from the groups' covariance matrices."""
        shares = weights / weights.sum()
        offset = len(matrices) * float(shares @ np.log(self.dfs / weights))
        return _weighted(self.log_det(matrices), shares) + offset

    def trace(self, matrix: Matrices) -> Floats:
        trace: Floats = np.trace(matrix).real
        return trace

    def trace_of_ratio(self, matrix: Matrices, divisor: Matrices) -> Floats:
        """tr(divisor⁻¹ · matrix)."""
        is_regular = np.isfinite(self.log_det(divisor))
        usable = np.where(is_regular, divisor, np.eye(len(divisor))[..., np.newaxis])
        inverse = np.linalg.inv(np.moveaxis(usable, -1, 0))
        return np.where(is_regular, np.einsum("...ij,ji...->...", inverse, matrix).real, np.nan)

    def blocks(self, matrix: Matrices, default: Sequence[int] = ()) -> Iterator[Matrices]:
        """The diagonal blocks of the law's orders, or of `default`, or else the whole matrix."""
        orders = self.given.get("blocks") or default or [len(matrix)]
        return (matrix[a:b, a:b] for a, b in pairwise(accumulate(orders, initial=0)))

    def sum_of_blocks(self, order: int, places: Iterable[tuple[int, int]]) -> Matrices:
        """Of `pooled` cut into square blocks of this order: those in these rows and columns."""
        rows, columns = map(list, zip(*places, strict=True))
        cut = self.pooled.reshape(self.p // order, order, self.p // order, order, -1)
        total: Matrices = cut[rows, :, columns].sum(axis=0)
        return total

    def joined(self, rows: Sequence[Sequence[Matrices]]) -> Matrices:
        """The matrix that has these blocks."""
        return np.concatenate([np.concatenate(np.broadcast_arrays(*row), axis=1) for row in rows])


def _weighted(values: Matrices, weights: Floats) -> Matrices:
    """The sum over groups, which are the last axis but one."""
    total: Matrices = (weights @ values.view(float)).view(values.dtype)
    return total


def _share(matrix: Matrices, diagonal: Floats) -> Floats:
    """The determinant over the product of the diagonal, by elimination; NaN at a pivot ≤ 0."""
    share, pivot = np.ones(matrix.shape[2:]), diagonal[0]
    least, rest = pivot, [list(row[: k + 1]) for k, row in enumerate(matrix)]
    for variance in diagonal[1:]:
        inverse = 1 / pivot
        factors = [row[0].conj() * inverse for row in rest[1:]]
        rest = [
            [entry - row[0] * factor for entry, factor in zip(row[1:], factors, strict=False)]
            for row in rest[1:]
        ]
        pivot = rest[0][0].real
        share *= pivot / variance
        least = np.minimum(least, pivot)
    share[~(least > 0)] = np.nan
    return share


def _by_eigenvalues(matrices: Matrices, diagonal: Floats, floor: float) -> Floats:
    scale = diagonal**-0.5
    correlations = np.moveaxis(matrices * scale * scale[:, np.newaxis], (0, 1), (-2, -1))
    correlations[~np.isfinite(correlations).all(axis=(-2, -1))] = 0
    roots = np.linalg.eigvalsh(correlations)
    logs = np.log(roots).sum(axis=-1) + np.log(diagonal).sum(axis=0)
    return np.where(roots[..., 0] > floor, logs, np.nan)
