"""What the tests of means and of covariances share: the fitted predictors, and the statistic."""

from collections.abc import Sequence

import numpy as np

from precise_lrt._inference.hypotheses.places.regression import basis_of
from precise_lrt._inference.hypotheses.registry import HYPOTHESES
from precise_lrt._inference.stacks.stack import Matrices
from precise_lrt._inference.stacks.statistic import stacked_w
from precise_lrt._math.float64.floats import EPSILON, Floats
from precise_lrt._math.laws.law import AnyLaw

_LARGEST_FLOOR = 0.01


def least_eigenvalue(df: int) -> float:
    """The least eigenvalue of a correlation matrix that leaves a p-value 8 digits.

    A p-value errs by about df times as much as W, and W by ε over that eigenvalue.
    """
    return min(EPSILON * df * 4e8, _LARGEST_FLOOR)


def statistic_of(law: AnyLaw, df: int, cov: Matrices, **others: Matrices) -> Floats:
    """It is NaN where the correlations of any of its matrices are below the floor."""
    statistic, order = HYPOTHESES[law.name].stacked, cov.shape[-1]
    assert statistic
    epsilon = least_eigenvalue(df) / (2 * order)
    found: Floats = stacked_w(law, statistic, order, {"cov": cov, **others}, epsilon)
    return found


def indicators_of(members: Sequence[Matrices], n: int) -> Matrices:
    found = np.zeros((1, len(members), n))
    for k, rows in enumerate(members):
        found[0, k, rows] = 1
    return found


def shifted(variables: Matrices, members: Sequence[Matrices]) -> tuple[Matrices, Matrices]:
    """The variables less their value in the first row of each group, and those values.

    Nearby floats subtract exactly, so means far larger than the spread cost no digits.
    """
    firsts = variables[..., [rows[0] for rows in members]]
    if len(members) < 2:
        return variables - firsts if members else variables, firsts
    group = np.empty(variables.shape[-1], int)
    for k, rows in enumerate(members):
        group[rows] = k
    return variables - firsts[..., group], firsts


class Fitted:
    """The predictors that are not tested: a constant for each of `members`, and covariates."""

    def __init__(self, members: Sequence[Matrices], n: int, is_shared: bool) -> None:
        self.members, self._is_shared = members, is_shared
        self.constants = basis_of(indicators_of(members, n), is_shared=True)
        self._known: list[Matrices] = []

    def bases(self, covariates: Matrices | None) -> list[Matrices]:
        if covariates is None or self._known:
            return self._known or [self.constants]
        own = shifted(covariates, self.members)[0]
        found = [self.constants, basis_of(own, self.constants, is_shared=self._is_shared)]
        if self._is_shared:
            self._known = found = [np.concatenate(found, axis=1)]
        return found


def rank_of(bases: Sequence[Matrices]) -> int:
    return sum(basis.shape[1] for basis in bases)
