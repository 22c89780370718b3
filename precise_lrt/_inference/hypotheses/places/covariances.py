"""Any test of covariance matrices, on blocks of places."""

from typing import Any

import numpy as np

from precise_lrt._errors import ParameterError
from precise_lrt._inference.hypotheses.places import regression
from precise_lrt._inference.hypotheses.places.arguments import checked_matrix, members_of
from precise_lrt._inference.hypotheses.places.blocks import Block, Places
from precise_lrt._inference.hypotheses.places.fitting import (
    Fitted,
    rank_of,
    shifted,
    statistic_of,
)
from precise_lrt._inference.hypotheses.places.regression import products, residuals
from precise_lrt._inference.hypotheses.registry import HYPOTHESES, any_law_from
from precise_lrt._inference.stacks.stack import Matrices
from precise_lrt._math.float64.floats import Floats
from precise_lrt._math.laws.parameters import unused


class OfCovariances:
    """A test of the covariance matrix, or of those of the groups."""

    def __init__(self, name: str, places: Places, field: str, **given: Any) -> None:
        hypothesis, n, p = HYPOTHESES[name], places.n, places.p
        members = members_of(groups := given.pop("groups", None), n)
        each_group = hypothesis.has_groups or (
            hypothesis.takes_groups and given.pop("each_group", False)
        )
        if each_group and len(members) < 2:
            raise ParameterError("this test compares groups: give groups, with at least 2 labels")
        self._mean, self._contrasts, self._others = None, None, dict[str, Matrices]()
        if (mean := given.pop("known_mean", None)) is not None:
            unused("with a known mean", groups=None if each_group else groups)
            unused("with a known mean", covariates="covariates" in places or None)
            self._mean = checked_matrix(mean, "known_mean", (1, p)).T
            given.pop("modified", None)  # The two weightings are then one.
        if name == "sphericity" and given.pop("repeated", False):
            self._contrasts, p = np.linalg.svd(np.ones((1, p)))[2][1:], p - 1
        if "sigma" in hypothesis.stacked_inputs:
            self._others["sigma"] = checked_matrix(given.pop("sigma", ()), "sigma", (p, p))
        self._needs_pseudo = "pseudo" in hypothesis.stacked_inputs
        is_shared = not places.varies("covariates")

        def fitted(groups: list[Matrices], size: int) -> Fitted:
            return Fitted(groups if mean is None else [], size, is_shared)

        #: The rows of each covariance matrix, and what is fitted to them.
        self._pools: list[tuple[Any, Fitted]]
        if each_group:
            self._pools = [(own, fitted([np.arange(len(own))], len(own))) for own in members]
        else:
            self._pools = [(slice(None), fitted(members, n))]
        fits = self._fits(places.stand_in())
        self.dfs = [y.shape[-1] - rank_of(bases) for y, bases in fits]
        if "p" in hypothesis.parameters and "blocks" not in given:
            given["p"] = p
        if "field" in hypothesis.parameters:
            given["field"] = field
        self.law = any_law_from(name, **given, df=self.dfs if each_group else self.dfs[0])
        if (order := hypothesis.order(self.law.parameters)) != p or self.law.field != field:
            raise ParameterError(
                f"the law has {order} {self.law.field} variables, but y has {p} {field} ones"
            )

    def _fits(self, block: Block) -> list[tuple[Matrices, list[Matrices]]]:
        """The responses of each pool of rows, with the bases to remove from them."""
        y, covariates = block["y"], block.get("covariates")
        y = y if self._mean is None else y - self._mean
        return [
            (
                shifted(y[..., rows], fitted.members)[0],
                fitted.bases(None if covariates is None else covariates[..., rows]),
            )
            for rows, fitted in self._pools
        ]

    def values(self, block: Block) -> Floats:
        covs, others = [], dict(self._others)
        for (y, bases), df in zip(self._fits(block), self.dfs, strict=True):
            y = y if self._contrasts is None else self._contrasts @ y
            left = residuals(y, *bases)
            covs.append(regression.resolved(products(left, left), y) / df)
            if self._needs_pseudo:
                others["pseudo"] = products(left, left.conj()) / df
        cov = np.stack(covs, 1) if len(covs) > 1 else covs[0]
        return statistic_of(self.law, sum(self.dfs), cov, **others)
