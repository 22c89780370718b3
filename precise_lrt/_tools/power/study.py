"""A planned study: its law and its effect at each sample size."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from precise_lrt._common import limits
from precise_lrt._common.numbers import arguments
from precise_lrt._errors import ParameterError
from precise_lrt._inference.hypotheses.common.description import Hypothesis
from precise_lrt._inference.hypotheses.registry import any_law_from
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.law import AnyLaw
from precise_lrt._tools.power.effects import PlannedEffect, Point


@dataclass
class Plan:
    """A planned test. Its size is that of each group, or without groups the number of subjects."""

    hypothesis: Hypothesis
    #: The law's arguments, other than its sample size.
    given: dict[str, Any]
    #: Like `PlannedEffect.at`.
    effect_at: Callable[[AnyLaw, int, int, int], Point]
    #: The subjects that one unit of size stands for.
    groups: int = 1
    #: For a linear model, df_error is the number of subjects less this.
    predictors: int = 0
    #: For a test of means, another statistic than that of the law.
    statistic: str | None = None

    @property
    def most(self) -> int:
        return limits.MAX_SAMPLE_SIZE // self.groups

    @cached_property
    def least(self) -> int:
        """The least size that has a test."""
        law = self._law_at(self.most)
        rank: int = self.hypothesis.rank(law.parameters | {"field": law.field})
        if self.predictors or self.hypothesis.is_pooled:
            return math.ceil((rank + (self.predictors or self.groups)) / self.groups)
        return math.floor(rank) + 1

    def _law_at(self, size: int) -> AnyLaw:
        stated = (
            {"df_error": size * self.groups - self.predictors} if self.predictors else {"n": size}
        )
        return any_law_from(self.hypothesis.name, **self.given, **stated)

    def at(self, size: int, bits: int) -> Point:
        if size < self.least:
            raise ParameterError(
                f"this test needs at least {self.least * self.groups} subjects, not "
                f"{size * self.groups}"
            )
        return self.effect_at(self._law_at(size), bits, size, size * self.groups).by(self.statistic)

    def points(self, sizes: Mapping[Any, Any], bits: int) -> dict[Any, Point]:
        """The test at each labelled size. Sizes with no test are left out, unless all are."""
        counts = {label: arguments.whole(n, "n", 1, self.most) for label, n in sizes.items()}
        kept = {label: size for label, size in counts.items() if size >= self.least} or counts
        return {label: self.at(size, bits) for label, size in kept.items()}


def plan_of(
    effect: PlannedEffect, predictors: Any = None, statistic: Any = None, **dimensions: Any
) -> Plan:
    hypothesis, given = effect.hypothesis, effect.completed(dimensions)
    needed = ["p"] if effect.grows else []
    if hypothesis.has_groups:
        needed.append("groups")
    if hypothesis.is_linear_model:
        needed += ["df_hypothesis", "predictors"]
    if missing := [k for k in needed if (given | {"predictors": predictors}).get(k) is None]:
        raise ParameterError(f"a study of {hypothesis.name} needs {' and '.join(missing)}")
    if hypothesis.is_linear_model:
        least = math.ceil(parameters.checked_df(given["df_hypothesis"], "df_hypothesis", 0))
        predictors = arguments.whole(predictors, "predictors", least, limits.MAX_SAMPLE_SIZE // 2)
    else:
        parameters.unused(f"for {hypothesis.name}", predictors=predictors)
    groups = (
        arguments.whole(given["groups"], "groups", 2, limits.MAX_GROUPS)
        if given.get("groups") is not None
        else 1
    )
    return Plan(hypothesis, given, effect.at, groups, predictors or 0, statistic)
