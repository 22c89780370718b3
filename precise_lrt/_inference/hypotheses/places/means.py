"""Any linear hypothesis on the means, on blocks of places."""

from collections.abc import Callable
from operator import itemgetter
from typing import Any

import numpy as np

from precise_lrt._errors import DataError
from precise_lrt._inference.hypotheses.places import regression
from precise_lrt._inference.hypotheses.places.arguments import checked_matrix, members_of
from precise_lrt._inference.hypotheses.places.blocks import Block, Places
from precise_lrt._inference.hypotheses.places.fitting import (
    Fitted,
    indicators_of,
    least_eigenvalue,
    rank_of,
    shifted,
    statistic_of,
)
from precise_lrt._inference.hypotheses.places.regression import basis_of, products
from precise_lrt._inference.hypotheses.registry import any_law_from
from precise_lrt._inference.stacks.stack import Matrices
from precise_lrt._math.float64.floats import Floats
from precise_lrt._math.laws.parameters import unused


class OfMeans:
    """A linear hypothesis L B M = C. Without a design, it is about the groups' means."""

    def __init__(
        self,
        name: str,
        places: Places,
        field: str,
        *,
        groups: Any = None,
        intercept: bool = True,
        contrast: Any = None,
        transform: Any = None,
        value: Any = None,
        pattern: Any = None,
        design_of: Callable[[Block], Matrices] | None = None,
    ) -> None:
        """`design_of` gives a design that the places do not hold, but that follows from them."""
        n, p, stand_in = places.n, places.p, places.stand_in()
        self._members, self._transform = members_of(groups, n), None
        if transform is not None:
            unused("with a transform, which does not keep it", pattern=pattern)
            self._transform = checked_matrix(transform, "transform", (p, -1)).T
            p = len(self._transform)
        self._has_design = "design" in places or design_of is not None
        self._design_of = design_of or itemgetter("design")
        if self._has_design:
            has_means = bool(intercept) or groups is not None
            self._members = constants = self._members if has_means else []
            self._split_design(contrast, self._design_of(stand_in).shape[1])
        else:
            unused("without a design", contrast=contrast)
            # The first group's mean is tested against the others', or against the value.
            constants = [np.arange(n)] if groups is not None else []
            self._design = indicators_of(self._members, n)[:, : max(len(self._members) - 1, 1)]
            self._split_design(None, self._design.shape[1])
        self._value = (
            None if value is None else checked_matrix(value, "value", (len(self._tested), p))
        )
        is_fixed = not places.varies("covariates")
        self._is_design_shared = not places.varies("design")
        self._is_shared = is_fixed and self._is_design_shared
        self._fitted = Fitted(constants, n, is_fixed)
        self._known: tuple[list[Matrices], Matrices] | None = None
        _, fitted, tested = self._fit(stand_in)
        self.rank, self.df = tested.shape[1], n - rank_of([*fitted, tested])
        is_stated = contrast is not None or value is not None
        if not self.rank or (is_stated and self.rank < len(self._tested)):
            raise DataError("there is nothing to test, or the hypothesis is not estimable")
        sizes = {"p": p, "df_error": self.df, "df_hypothesis": self.rank}
        self.law = any_law_from(name, **sizes, pattern=pattern, field=field)
        if min(p, self.rank) == 1:  # All four statistics are then one test, and W loses least.
            self.law = any_law_from("wilks", **sizes, pattern=pattern, field=field)

    def _split_design(self, contrast: Any, count: int) -> None:
        """Keep the combinations of the design whose coefficients are L B, and the others."""
        rows = (
            np.eye(count) if contrast is None else checked_matrix(contrast, "contrast", (-1, count))
        )
        if np.linalg.matrix_rank(rows) < len(rows):
            raise DataError("the rows of contrast must be independent")
        self._is_whole = contrast is None
        self._tested = np.linalg.pinv(rows).T
        self._untested = np.linalg.svd(rows)[2][len(rows) :].conj()

    def _fit(self, block: Block) -> tuple[Matrices, list[Matrices], Matrices]:
        """The tested predictors, and the bases of those that are only fitted and of these."""
        design = self._design_of(block) if self._has_design else self._design
        design = shifted(design, self._fitted.members)[0]
        predictors = design if self._is_whole else self._tested @ design
        if self._known:
            return predictors, *self._known
        fitted = self._fitted.bases(block.get("covariates"))
        if len(self._untested):
            fitted = [*fitted, self._basis(self._untested @ design, fitted)]
        tested = self._basis(predictors, fitted)
        self._known = (fitted, tested) if self._is_shared else None
        return predictors, fitted, tested

    def _basis(self, predictors: Matrices, fitted: list[Matrices]) -> Matrices:
        if self._is_design_shared and not self._is_shared:
            # Its own collinearity is the same everywhere, so it must cost no place its test.
            predictors = basis_of(predictors, self._fitted.constants, is_shared=True)
        return basis_of(predictors, *fitted, is_shared=self._is_shared)

    def values(self, block: Block) -> Floats:
        y, firsts = shifted(block["y"], self._members)
        predictors, fitted, tested = self._fit(block)
        if self._transform is not None:
            y, firsts = self._transform @ y, self._transform @ firsts
        if self._has_design and self._value is not None:
            y = y - self._value.T @ predictors
        sums = regression.sums_of(y, fitted, tested)
        offset = None
        if not self._has_design:
            # What the shift took from the groups belongs to H.
            gaps = firsts[..., :-1] - firsts[..., -1:] if self._fitted.members else firsts
            gaps = gaps if self._value is None else gaps - self._value.T
            offset = gaps @ products(self._design, tested)
            sums = sums._replace(root=sums.root + offset)
        values = self._of(sums)
        if "pattern" in self.law.parameters:
            return values
        if (chosen := np.isnan(values) & np.isfinite(sums.error[:, 0, 0])).any():

            def own(array: Any) -> Any:
                return array if array is None or len(array) < len(chosen) else array[chosen]

            parts = own(sums.error), own(y), list(map(own, fitted)), own(tested), own(offset)
            values[chosen] = self._of(regression.canonical_sums(*parts))
        return values

    def _of(self, sums: regression.Sums) -> Floats:
        cov, hypothesis_cov = sums.error / self.df, sums.hypothesis() / self.rank
        values = statistic_of(self.law, self.df, cov, hypothesis_cov=hypothesis_cov)
        if self.law.name == "pillai":  # Its tail depends on the distance from its largest value.
            values[min(cov.shape[-1], self.rank) - values < least_eigenvalue(self.df)] = np.nan
        return values
