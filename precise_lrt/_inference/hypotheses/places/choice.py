"""From the name of a hypothesis to its test on blocks of places."""

import inspect
from typing import Any

import numpy as np

from precise_lrt._errors import DataError, ParameterError
from precise_lrt._inference.hypotheses.equal_populations import law_of_regressions
from precise_lrt._inference.hypotheses.places.arguments import members_of
from precise_lrt._inference.hypotheses.places.blocks import Block, Places
from precise_lrt._inference.hypotheses.places.covariances import OfCovariances
from precise_lrt._inference.hypotheses.places.fitting import (
    indicators_of,
    shifted,
)
from precise_lrt._inference.hypotheses.places.means import OfMeans
from precise_lrt._inference.hypotheses.registry import HYPOTHESES, any_law_from
from precise_lrt._inference.stacks.stack import Matrices
from precise_lrt._math.float64.floats import Floats
from precise_lrt._math.laws.parameters import SIZE_NAMES, unused

_ONLY_FOR_TABLES = {"data", "columns", "drop_missing", "dps", "y", "paired", "minus"}
_ONLY_FOR_TABLES |= {"cov", "corr", "means", "error", "hypothesis", "df_hypothesis", *SIZE_NAMES}


class OfPopulations:
    """Equal populations: Λ is that of equal covariance matrices times that of equal regressions."""

    def __init__(self, places: Places, field: str, *, groups: Any = None) -> None:
        given = {"groups": groups, "modified": False}
        self._covariances = OfCovariances("equal_covariances", places, field, **given)
        self._indicators = indicators_of(members_of(groups, places.n), places.n)[:, 1:]
        self._places, dfs = places, self._covariances.dfs
        if "covariates" not in places:
            self._means = OfMeans("wilks", places, field, groups=groups)
            self.law = any_law_from("equal_populations", p=places.p, df=dfs, field=field)
            return
        self._means = OfMeans("wilks", places, field, design_of=self._design)
        self.law = law_of_regressions(places.p, dfs, self._means.rank, field)

    def _design(self, block: Block) -> Matrices:
        """Each group but the first gets an intercept and slopes of its own."""
        covariates = shifted(block["covariates"], [np.arange(self._places.n)])[0]
        own = np.concatenate([np.ones_like(covariates[:, :1]), covariates], axis=1)
        design: Matrices = self._indicators[:, :, np.newaxis] * own[:, np.newaxis]
        return design.reshape(len(own), -1, self._places.n)

    def values(self, block: Block) -> Floats:
        return self._covariances.values(block) + self._means.values(block)


def hypothesis_at(
    name: str, places: Places, field: str, given: dict[str, Any]
) -> OfCovariances | OfMeans | OfPopulations:
    """The test of this name. Each has a `law`, and `values` of W or of its own statistic."""
    is_linear = name in HYPOTHESES and HYPOTHESES[name].is_linear_model
    test_name = "wilks" if is_linear else name
    tests = {own.__name__: own for each in HYPOTHESES.values() for own in each.tests}
    accepted = inspect.signature(tests[f"{test_name}_test"]).parameters.keys() - _ONLY_FOR_TABLES
    stated = [*given, "design"] if "design" in places else given
    if unknown := [key for key in stated if key not in accepted]:
        raise ParameterError(f"at many places, {name} does not take {unknown[0]}")
    count = len(members_of(given.get("groups"), places.n))
    if name == "equal_populations":
        return OfPopulations(places, field, **given)
    if name == "hotelling":
        if "groups" in given and count != 2:
            raise DataError(f"Hotelling's test compares 2 groups, not {count}")
        return OfMeans("wilks", places, field, value=given.pop("mean", None), **given)
    if name == "null_mean":
        return OfMeans("wilks", places, field, intercept="covariates" in places, **given)
    if not is_linear and name != "equal_means":
        return OfCovariances(name, places, field, **given)
    if "design" not in places:
        unused("without a design", value=given.get("value"))
        if count < 2:
            raise ParameterError("give a design or at least 2 groups; hotelling tests one mean")
    return OfMeans(name if is_linear else "wilks", places, field, **given)
