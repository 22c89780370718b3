"""Least squares at many places at once, in float64.

An array of variables has the axes (places, variables, observations). One that all places share has
a first axis of length 1, and is then handled by one large matrix product.
"""

from typing import Any, NamedTuple

import numpy as np

from precise_lrt._inference.stacks.stack import Matrices

# A predictor whose residual is below this share of its length depends on those before it.
_DEPENDENT = 1e-10
# A residual below this share of the squares that it came from would not have 8 right digits.
_UNRESOLVED = 1e-12
# If H is above this share of E + H, E is not found as their difference.
_MOST_EXPLAINED = 0.999


def products(left: Matrices, right: Matrices) -> Matrices:
    """Σ left · conj(right) over the observations, for each pair of variables."""
    right, size = right.conj(), left.shape[-1]
    found: Matrices
    if len(right) == 1:
        found = (left.reshape(-1, size) @ right[0].T).reshape(*left.shape[:2], right.shape[1])
    elif len(left) == 1:
        flat = right.reshape(-1, size) @ left[0].T
        found = flat.reshape(*right.shape[:2], left.shape[1]).swapaxes(1, 2)
    else:
        # NumPy's routine for a matrix times its own transpose is slow for small ones.
        found = left @ (right.copy() if right is left else right).swapaxes(1, 2)
    return found


def squares(variables: Matrices) -> Matrices:
    found: Matrices = np.einsum("bkn,bkn->bk", variables, variables.conj()).real
    return found


def residuals(variables: Matrices, *bases: Matrices) -> Matrices:
    """The variables less their projections on orthonormal bases."""
    for basis in (own for own in bases if own.shape[1]):
        along = products(variables, basis)
        if len(basis) == 1:
            fitted = (along.reshape(-1, basis.shape[1]) @ basis[0]).reshape(variables.shape)
        else:
            fitted = along @ basis
        variables = np.subtract(variables, fitted, out=fitted)
    return variables


def basis_of(predictors: Matrices, *earlier: Matrices, is_shared: bool) -> Matrices:
    """An orthonormal basis of what the predictors add to the earlier bases, by Gram-Schmidt.

    A dependent predictor is left out if it `is_shared`. Otherwise it makes its place NaN, since
    that place would have another law.
    """
    found: list[Matrices] = []
    for k in range(predictors.shape[1]):
        whole = squares(own := predictors[:, k : k + 1])
        left = squares(own := residuals(own, *earlier, *found))
        if (left < 1e-4 * whole).any():  # A second pass removes the rounding errors of the first.
            left = squares(own := residuals(own, *earlier, *found))
        is_new = left > _DEPENDENT**2 * whole
        if not is_shared or is_new.all():
            found.append(own * np.where(is_new, left**-0.5, np.nan)[..., np.newaxis])
    return np.concatenate(found, axis=1) if found else predictors[:1, :0]


def resolved(scatter: Matrices, variables: Matrices) -> Matrices:
    """The residuals' products, or NaN where they are little but the rounding of the variables."""
    is_clear = np.einsum("bkk->bk", scatter).real > _UNRESOLVED * squares(variables)
    scatter[~is_clear.all(axis=1)] = np.nan
    return scatter


class Sums(NamedTuple):
    error: Matrices
    #: H is this times its conjugate transpose.
    root: Matrices

    def hypothesis(self) -> Matrices:
        return _squared(self.root)


def _squared(root: Matrices) -> Matrices:
    found: Matrices = np.einsum("bik,bjk->bij", root, root.conj())
    return found


def sums_of(responses: Matrices, fitted: list[Matrices], tested: Matrices) -> Sums:
    """E and H, for the bases of the predictors that are only fitted, and of those tested."""
    if len(tested) == 1:  # All predictors are shared, so one pass will do.
        left = residuals(responses, np.concatenate([*fitted, tested], axis=1))
        return Sums(resolved(products(left, left), responses), products(responses, tested))
    adjusted = residuals(responses, *fitted)
    root = products(adjusted, tested)
    if len(adjusted) == len(root):
        left = residuals(adjusted, tested)
        return Sums(resolved(products(left, left), responses), root)
    # Only the design varies, so E is a difference, except where that would cancel.
    total = products(adjusted, adjusted)
    error = total - _squared(root)
    if np.isfinite(total).all() and total[0].diagonal().all():
        scale = total[0].diagonal()[:, np.newaxis].real ** -0.5
        inverse = np.linalg.pinv(total[0] * scale * scale.T) * scale * scale.T
        explained = np.einsum("bik,ij,bjk->b", root.conj(), inverse, root).real
        if (is_close := explained > _MOST_EXPLAINED).any():
            left = adjusted - root[is_close] @ tested[is_close]
            error[is_close] = products(left, left)
    return Sums(resolved(error, responses), root)


def canonical_sums(
    rough: Matrices, responses: Matrices, fitted: list[Matrices], tested: Matrices, offset: Any
) -> Sums:
    """E = I and a diagonal H with the same roots, for places whose `rough` E is not enough.

    It still whitens the responses, so that a second fit loses nothing to their correlations. With
    a diagonal H, adding it cannot round E away. `offset` is added to the root of H.
    """
    turn = _whitening(rough)
    adjusted = residuals(turn @ responses, *fitted)
    left = residuals(adjusted, tested)
    again = _whitening(resolved(products(left, left), abs(turn) @ abs(responses)))
    root = again @ (products(adjusted, tested) + (0 if offset is None else turn @ offset))
    is_usable = np.isfinite(root).all(axis=(1, 2), keepdims=True)
    values, diagonal = np.linalg.svd(np.where(is_usable, root, 0), compute_uv=False), 0 * abs(root)
    diagonal[:, range(values.shape[1]), range(values.shape[1])] = values
    return Sums(np.where(is_usable, np.eye(root.shape[1]), np.nan), diagonal)


def _whitening(scatter: Matrices) -> Matrices:
    """A with A · scatter · A* = I, or NaN for a singular matrix."""
    scale = np.einsum("bkk->bk", scatter).real[:, np.newaxis] ** -0.5
    values, vectors = np.linalg.eigh(np.nan_to_num(scatter * scale * scale.swapaxes(1, 2)))
    values[values < _UNRESOLVED] = np.nan
    turn: Matrices = values[..., np.newaxis] ** -0.5 * vectors.conj().swapaxes(1, 2) * scale
    return turn
