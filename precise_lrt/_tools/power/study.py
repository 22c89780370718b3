"""A planned study: its law and its eigenvalues at each sample size."""

import math
from collections.abc import Mapping
from typing import Any, Protocol

from gmpy2 import mpq

from precise_lrt._common import limits
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._errors import ParameterError
from precise_lrt._inference.hypotheses.description import Hypothesis
from precise_lrt._inference.hypotheses.registry import law_from
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.law import Law
from precise_lrt._tools.power.effects import PlannedEffect, has_noncentrality, spread_effect


def consistent_value(name: str, stated: Any, shown: Any) -> Any:
    """A dimension that was stated, or is implied by the effect. Raise if the two differ."""
    if None not in (stated, shown) and stated != shown and not _is_number(stated, shown):
        raise ParameterError(f"{name} is given as {stated}, but the effect has {shown}")
    return shown if stated is None else stated


def _is_number(stated: Any, shown: Any) -> bool:
    return isinstance(shown, int) and bool(arguments.rational(stated, "a dimension") == shown)


class Plan(Protocol):
    """What the search for a sample size needs to know of a study."""

    #: The subjects that one unit of size stands for, and the range of sizes that have a test.
    groups: int
    least: int
    most: int
    #: Whether the eigenvalues are noncentralities, which grow with the size.
    is_noncentrality: bool

    def law_at(self, size: int) -> Law: ...

    def eigenvalues_at(self, size: int, bits: int) -> list[mpq]: ...


def points_of(plan: Plan, sizes: Mapping[Any, int], bits: int) -> dict[Any, tuple[Law, list[mpq]]]:
    """The law and the eigenvalues at each size. Sizes with no test are left out, unless all are."""
    kept = {label: size for label, size in sizes.items() if size >= plan.least} or sizes
    return {label: (plan.law_at(n), plan.eigenvalues_at(n, bits)) for label, n in kept.items()}


class PlannedStudy:
    """A planned test. Its size is that of each group, or without groups the number of subjects."""

    def __init__(
        self,
        hypothesis: Hypothesis,
        effect: PlannedEffect,
        p: Number | None = None,
        groups: Number | None = None,
        df_hypothesis: Number | None = None,
        predictors: Number | None = None,
        field: str | None = None,
    ) -> None:
        self._name, self._effect, self.is_noncentrality = (
            hypothesis.name,
            effect,
            has_noncentrality(hypothesis),
        )
        is_linear_model = self.is_noncentrality and not hypothesis.has_groups
        given = {
            "p": consistent_value("p", p, effect.p),
            "groups": consistent_value("groups", groups, effect.groups),
            "df_hypothesis": df_hypothesis,
            "predictors": predictors,
        }
        needed = ["p", *(["groups"] if hypothesis.has_groups else [])]
        if is_linear_model:
            needed += ["df_hypothesis", "predictors"]
        parameters.unused(
            f"for {self._name}", **{k: v for k, v in given.items() if k not in needed}
        )
        if missing := [key for key in needed if given[key] is None]:
            raise ParameterError(f"a study of {self._name} needs {' and '.join(missing)}")
        order = parameters.dimension(given["p"])
        #: The subjects that one unit of size stands for.
        self.groups, self._predictors = 1, None
        if hypothesis.has_groups:
            self.groups = arguments.whole(given["groups"], "groups", 2, limits.MAX_GROUPS)
        if is_linear_model:
            least = math.ceil(parameters.checked_df(given["df_hypothesis"], "df_hypothesis", 0))
            limit = limits.MAX_SAMPLE_SIZE // 2
            self._predictors = arguments.whole(given["predictors"], "predictors", least, limit)
        del given["predictors"]
        self._given = given | {"field": consistent_value("field", field, effect.field)}
        self.least = math.ceil(order / self.groups) + (self._predictors or 1)
        self.most = limits.MAX_SAMPLE_SIZE // self.groups

    def law_at(self, size: int) -> Law:
        if self._predictors:
            return law_from(self._name, **self._given, df_error=size - self._predictors)
        return law_from(self._name, **self._given, n=size)

    def eigenvalues_at(self, size: int, bits: int) -> list[mpq]:
        """The eigenvalues at this size. Listed noncentralities are taken to be for a size of 1."""
        if (effect_size := self._effect.effect_size) is not None:
            return spread_effect(effect_size, self.law_at(self.least), size * self.groups)
        values = self._effect.eigenvalues(bits, [1] * (self._effect.groups or 0))
        return [value * size for value in values] if self.is_noncentrality else values
