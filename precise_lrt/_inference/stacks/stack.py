"""A stack of covariance matrices, with the operations from which a hypothesis builds W.

Each matrix belongs to a "pixel", as in the radar images that this is mostly used for. The row and
the column are the first two axes and the pixels are the last, so that each step is one pass over
contiguous memory. Groups, if there are any, are the third axis.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from precise_lrt._inference.structures.pattern import Pattern
from precise_lrt._math.float64.floats import EPSILON, Floats
from precise_lrt._math.laws.law import AnyLaw

Matrices = NDArray[Any]

# From this order on, LAPACK's Cholesky factors are faster than elimination in NumPy.
_LARGE_ORDER = 8
#: How far from symmetric or semidefinite a matrix may be, relative to its own variances. This
#: allows for matrices that were computed in single precision.
SLACK = 1e-5


class Stack:
    def __init__(
        self,
        law: AnyLaw,
        dfs: Floats,
        inputs: Mapping[str, Matrices],
        epsilon: float,
        least_epsilon: float = EPSILON,
    ) -> None:
        self.is_complex = law.field == "complex"
        #: The law's parameters, and each group's degrees of freedom.
        self.given: dict[str, Any] = law.parameters
        self.dfs = dfs
        #: The user's arrays, by the name of their argument.
        self.inputs, self.epsilon = inputs, epsilon
        #: That of a matrix which is derived from them.
        self._least_epsilon = least_epsilon
        self.p = len(inputs["cov"])

    @cached_property
    def group_covs(self) -> Matrices:
        """The covariance matrices of the groups with df > 0. A group of size 1 may hold NaN."""
        cov = self.inputs["cov"]
        return cov if self.dfs.all() else np.ascontiguousarray(cov[:, :, self.dfs > 0])

    @cached_property
    def pooled(self) -> Matrices:
        """The covariance matrix within groups: A/ν."""
        cov, dfs = self.group_covs, self.dfs[self.dfs > 0]
        return cov if cov.ndim == 3 else _weighted(cov, dfs / dfs.sum())

    def between_root(self) -> Matrices:
        """Helmert's contrasts of the means, whose squares and products add up to (T − A)/ν."""
        means, sizes = self.inputs["means"], self.dfs + 1
        shifted, so_far = means - means[:, :1], np.cumsum(sizes)
        earlier = np.cumsum(shifted * sizes[:, np.newaxis], axis=1) / so_far[:, np.newaxis]
        weights = np.sqrt(sizes[1:] * so_far[:-1] / so_far[1:] / self.dfs.sum())
        root: Matrices = (shifted[:, 1:] - earlier[:, :-1]) * weights[:, np.newaxis]
        return root

    def total(self) -> Matrices:
        """T/ν, where T holds the sums of squares and products about the grand mean."""
        root = self.between_root()
        total: Matrices = self.pooled + np.einsum("ig...,jg...->ij...", root, root.conj())
        return total

    def log_det_of_total(self) -> Floats:
        """It is found by QR from square roots.

        In T itself, means that lie far apart would swamp the variation within the groups.
        """
        helmert = self.between_root()
        is_usable = np.isfinite(self.log_det(self.pooled)) & np.isfinite(helmert).all(axis=(0, 1))
        within = np.linalg.cholesky(_pixels_first(self.pooled, is_usable))
        between = np.moveaxis(np.where(is_usable, helmert, 0), -1, 0)
        root = np.linalg.qr(np.concatenate([between, within], axis=2).swapaxes(1, 2), mode="r")
        logs = 2 * np.log(abs(np.diagonal(root, axis1=1, axis2=2))).sum(axis=1)
        return np.where(is_usable, logs, np.nan)

    def nan_unless_semidefinite(self, w: Floats, matrices: Matrices, rounded_at: Any = 0) -> Floats:
        """Set `w` to NaN wherever one of these matrices is not positive semidefinite.

        `rounded_at` holds the variances of a larger matrix, if these were rounded on its scale.
        """
        order, own = len(matrices), abs(self.variances(matrices))
        margin = SLACK * own + 4 * order * self.epsilon * (own + rounded_at)
        lifted = np.array(np.broadcast_to(matrices, (order, *margin.shape)))
        lifted[range(order), range(order)] += np.maximum(margin, np.finfo(float).tiny)
        is_possible = np.isfinite(self.log_det(lifted, is_derived=True))
        return np.where(is_possible.reshape(-1, lifted.shape[-1]).all(axis=0), w, np.nan)

    def log_det(self, matrix: Matrices, *, is_derived: bool = False) -> Floats:
        """The log determinant, or NaN for a missing, indefinite or nearly singular matrix.

        Singularity is judged at the precision of the user's dtype, or for a derived matrix at that
        of float64.
        """
        order = len(matrix)
        diagonal = self.variances(matrix)
        if order == 1:
            return self.log(diagonal[0])
        floor = 2 * order * (self._least_epsilon if is_derived else self.epsilon)
        if order >= _LARGE_ORDER:
            logs, correlation_det = _by_cholesky(matrix, diagonal)
        else:
            logs, correlation_det = _by_elimination(matrix, diagonal)
        # The least eigenvalue of a correlation matrix exceeds its determinant divided by e.
        if (unclear := correlation_det < 3 * floor).any():
            logs[unclear] = _by_eigenvalues(matrix[:, :, unclear], diagonal[:, unclear], floor)
        return logs

    def log(self, values: Floats) -> Floats:
        return np.log(np.where(values > 0, values, np.nan))

    def mean_log_det(self, matrices: Matrices, weights: Floats) -> Floats:
        """Σ (k_g/k) log det(A_g/k_g), from the groups' covariance matrices."""
        shares = weights / weights.sum()
        offset = len(matrices) * float(shares @ np.log(self.dfs / weights))
        return _weighted(self.log_det(matrices), shares) + offset

    def variances(self, matrix: Matrices) -> Floats:
        return np.ascontiguousarray(np.einsum("ii...->i...", matrix).real)

    def trace(self, matrix: Matrices) -> Floats:
        trace: Floats = np.einsum("ii...->...", matrix).real
        return trace

    def trace_of_ratio(self, matrix: Matrices, divisor: Matrices) -> Floats:
        """tr(divisor⁻¹ · matrix)."""
        is_regular = np.isfinite(self.log_det(divisor))
        scale = _to_correlations(self.variances(divisor))
        inverse = np.linalg.inv(_pixels_first(divisor * scale, is_regular))
        trace = np.einsum("...ij,ji...->...", inverse, matrix * scale).real
        return np.where(is_regular, trace, np.nan)

    def largest_root(self, matrix: Matrices, divisor: Matrices) -> Floats:
        """The largest eigenvalue of divisor⁻¹ · matrix."""
        matrix, divisor = np.broadcast_arrays(matrix, divisor)
        is_usable = np.isfinite(self.log_det(divisor)) & np.isfinite(matrix).all(axis=(0, 1))
        scale = _to_correlations(self.variances(divisor))
        inverse = np.linalg.inv(np.linalg.cholesky(_pixels_first(divisor * scale, is_usable)))
        whitened = (
            inverse @ _pixels_first(matrix * scale, is_usable) @ inverse.conj().swapaxes(1, 2)
        )
        return np.where(is_usable, np.linalg.eigvalsh(whitened)[:, -1], np.nan)

    def blocks(self, matrix: Matrices, default: Sequence[int] = ()) -> Iterator[Matrices]:
        """The diagonal blocks of the law's orders, or of `default`, or else the whole matrix."""
        orders = self.given.get("blocks") or default or [len(matrix)]
        return (matrix[a:b, a:b] for a, b in pairwise(accumulate(orders, initial=0)))

    def sum_of_blocks(self, order: int, places: Iterable[tuple[int, int]]) -> Matrices:
        """Cut `pooled` into square blocks of this order, and add up those at these places."""
        rows, columns = map(list, zip(*places, strict=True))
        cut = self.pooled.reshape(self.p // order, order, self.p // order, order, -1)
        total: Matrices = cut[rows, :, columns].sum(axis=0)
        return total

    def averaged(self, pattern: Pattern, matrix: Matrices | None = None) -> Matrices:
        """`matrix` or `pooled`, with each entry replaced by the mean over its label."""
        matrix = self.pooled if matrix is None else matrix
        flat = matrix.reshape(self.p, self.p, -1)
        result = np.zeros(flat.shape, flat.dtype)
        for name, places in pattern.places.items():
            rows, columns, signs, is_conjugate = map(np.array, zip(*places, strict=True))
            signs, is_conjugate = signs[:, np.newaxis], is_conjugate[:, np.newaxis]
            entries = flat[rows, columns]
            if name in pattern.starred:
                mean = (np.where(is_conjugate, entries.conj(), entries) * signs).mean(axis=0)
                result[rows, columns] = np.where(is_conjugate, mean.conj(), mean) * signs
            else:
                result[rows, columns] = (signs.T @ entries.real) / len(places) * signs
        return result.reshape(matrix.shape)

    def joined(self, rows: Sequence[Sequence[Matrices]]) -> Matrices:
        """The matrix that has these blocks."""
        return np.concatenate([np.concatenate(np.broadcast_arrays(*row), axis=1) for row in rows])


def _to_correlations(variances: Floats) -> Floats:
    """Each entry's factor. Elimination is accurate for correlations, whatever the units."""
    return variances**-0.5 * variances[:, np.newaxis] ** -0.5


def _pixels_first(matrix: Matrices, is_usable: NDArray[np.bool_]) -> Matrices:
    """The stack with its axes as LAPACK takes them, and the identity for each unusable matrix."""
    return np.moveaxis(np.where(is_usable, matrix, np.eye(len(matrix))[..., np.newaxis]), -1, 0)


def _weighted(values: Matrices, weights: Floats) -> Matrices:
    """The weighted sum over the groups, which are the second to last axis."""
    total: Matrices = (weights @ values.view(float)).view(values.dtype)
    return total


def _by_elimination(matrix: Matrices, diagonal: Floats) -> tuple[Floats, Floats]:
    """The logarithm of the determinant, and the determinant of the correlation matrix."""
    correlation_det, scale = _correlation_determinant(matrix, diagonal), diagonal.prod(axis=0)
    logs = np.log(correlation_det * scale)
    may_underflow = (diagonal < 1e-250 ** (1 / len(matrix))).any(axis=0)
    is_extreme = may_underflow | (scale > 1e290)
    if is_extreme.any():
        log_scale = np.log(diagonal[:, is_extreme]).sum(axis=0)
        logs[is_extreme] = np.log(correlation_det[is_extreme]) + log_scale
    return logs, correlation_det


def _by_cholesky(matrix: Matrices, diagonal: Floats) -> tuple[Floats, Floats]:
    """Like `_by_elimination`. Where LAPACK fails, the second result is 0 to ask for a recheck."""
    is_usable: Any = ((diagonal > 1e-250) & (diagonal < 1e250)).all(axis=0)
    stack = matrix.transpose(*range(2, matrix.ndim), 0, 1)
    if not is_usable.all():
        stack = np.where(is_usable[..., np.newaxis, np.newaxis], stack, np.eye(len(matrix)))
    try:
        roots = np.einsum("...ii->i...", np.linalg.cholesky(stack)).real.copy()
    except np.linalg.LinAlgError:  # One matrix that is not positive definite stops them all.
        return np.zeros(is_usable.shape), np.zeros(is_usable.shape)
    correlation_det = np.where(is_usable, (roots * roots / diagonal).prod(axis=0), 0)
    return 2 * np.log(roots).sum(axis=0), correlation_det


def _correlation_determinant(matrix: Matrices, diagonal: Floats) -> Floats:
    """The determinant over the product of the diagonal, by elimination; NaN at a pivot ≤ 0."""
    correlation_det, pivot = np.ones(matrix.shape[2:]), diagonal[0]
    least, rest = pivot, [list(row[: k + 1]) for k, row in enumerate(matrix)]
    for variance in diagonal[1:]:
        inverse = 1 / pivot
        factors = [row[0].conj() * inverse for row in rest[1:]]
        rest = [
            [entry - row[0] * factor for entry, factor in zip(row[1:], factors, strict=False)]
            for row in rest[1:]
        ]
        pivot = rest[0][0].real
        correlation_det *= pivot / variance
        least = np.minimum(least, pivot)
    correlation_det[~(least > 0)] = np.nan
    return correlation_det


def _by_eigenvalues(matrices: Matrices, diagonal: Floats, floor: float) -> Floats:
    correlations = np.moveaxis(matrices * _to_correlations(diagonal), (0, 1), (-2, -1))
    correlations[~np.isfinite(correlations).all(axis=(-2, -1))] = 0
    roots = np.linalg.eigvalsh(correlations)
    logs = np.log(roots).sum(axis=-1) + np.log(diagonal).sum(axis=0)
    return np.where(roots[..., 0] > floor, logs, np.nan)
