"""The planned effect: eigenvalues that are given, or that follow from means and covariances."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from gmpy2 import mpq

from precise_lrt._common import containers, limits
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._errors import DataError, ParameterError
from precise_lrt._inference.hypotheses.common.description import Eigenvalues
from precise_lrt._inference.hypotheses.registry import HYPOTHESES, any_law_from, plain_name
from precise_lrt._math.laws.law import AnyLaw
from precise_lrt._math.laws.parameters import (
    dfs_of,
    linear_dimensions,
    no_power_from_eigenvalues,
    one_of,
    unused,
)
from precise_lrt._math.laws.root_law import DEFAULT_STATISTIC, ROOT_STATISTICS
from precise_lrt._tools.power.eigenvalues import checked_eigenvalues, eigenvalues_of
from precise_lrt._tools.power.matrices import PlannedMatrices

_SPREAD = (
    "f² is spread equally over the s = min(p, df_hypothesis) eigenvalues, each being f² times the "
    "number of subjects; an effect in fewer dimensions has another power"
)


class Point(NamedTuple):
    """A test at one sample size, and the truth under which its power is wanted."""

    law: AnyLaw
    #: Eigenvalues, or for a simulation `PlannedMatrices` too.
    truth: Any

    @property
    def has_noncentralities(self) -> bool:
        kind = HYPOTHESES[self.law.name].eigenvalues
        return kind is Eigenvalues.NONCENTRALITIES and isinstance(self.truth, list)

    def by(self, statistic: str | None) -> "Point":
        """The same hypothesis about means, tested by this statistic of E and H, if one is named."""
        if statistic is None:
            return self
        if not self.has_noncentralities:
            raise ParameterError("statistic is for tests of means with one covariance matrix")
        p, error, rank = linear_dimensions(self.law.parameters)
        sizes = {"p": p, "df_error": error, "df_hypothesis": rank, "field": self.law.field}
        name = arguments.choice(
            plain_name(statistic), "statistic", [DEFAULT_STATISTIC, *ROOT_STATISTICS]
        )
        return Point(any_law_from(name, **sizes), self.truth)

    def for_drawing(self) -> "Point":
        """Groups that differ only in their means need no more than E and H."""
        is_reduced = self.has_noncentralities and HYPOTHESES[self.law.name].has_groups
        return self.by(DEFAULT_STATISTIC if is_reduced else None)


def no_exact_power(name: str) -> ParameterError:
    known = ", ".join(key for key, other in HYPOTHESES.items() if other.alternative)
    return ParameterError(
        f"there is no exact power or non-null distribution for {name}; only for {known}, and "
        "for Wilks' test of the effects of manova. --simulate (simulated_power) estimates the "
        "power of any test"
    )


def eigenvalues_as_given(values: Number | Iterable[Number]) -> list[Number]:
    if isinstance(values, set | frozenset):
        raise ParameterError("eigenvalues must be a list; a set would drop those that are equal")
    return containers.sequence(containers.as_sequence(values), "eigenvalues", limits.MAX_GROUPS)


def listed_eigenvalues(values: Number | Iterable[Number]) -> list[mpq]:
    return [arguments.rational(x, "each of eigenvalues") for x in eigenvalues_as_given(values)]


class PlannedEffect:
    """The effect as the user `stated` it, in the arguments of `statistical_power`."""

    def __init__(
        self, name: Any, given: Mapping[str, Any], is_simulated: bool, **stated: Any
    ) -> None:
        """`given` are the law's arguments, which may name the variables."""
        hypothesis = HYPOTHESES.get(name := plain_name(name))
        if is_simulated and not (hypothesis and hypothesis.stacked):
            known = ", ".join(key for key, other in HYPOTHESES.items() if other.stacked)
            raise ParameterError(f"{name} is not a test on data, as these are: {known}")
        if hypothesis is None or not (hypothesis.eigenvalues or is_simulated):
            raise no_exact_power(name)
        self._is_simulated = is_simulated
        self.hypothesis, self.notes = hypothesis, list[str]()
        is_of_means = hypothesis.eigenvalues is Eigenvalues.NONCENTRALITIES
        #: Whether the effect is noncentralities, which grow with the sample.
        self.grows = is_of_means and given.get("pattern") is None
        ways = ["eigenvalues"] if hypothesis.eigenvalues else []
        if is_of_means and not self.grows:
            if not is_simulated or stated.get("means") is None:
                raise no_power_from_eigenvalues()
            ways, with_cov = ["cov"], ["sd", "means"]
        elif self.hypothesis.is_linear_model:
            ways, with_cov = [*ways, "effect_size"], []
        else:
            ways += ["cov", "effect_size"] if self.grows else ["cov"]
            with_cov = ["sd", *hypothesis.stacked_inputs]
        unused(f"for {name}", **{k: v for k, v in stated.items() if k not in ways + with_cov})
        #: The argument by which the effect is stated.
        self.way = one_of(**{key: stated.get(key) for key in ways})
        self._implied: dict[str, Any] = {}
        if self.way == "cov":
            self._read(
                {key: stated.get(key) for key in ("cov", *with_cov)}, hypothesis.variables(given)
            )
            return
        unused(f"with {self.way}", **{key: stated.get(key) for key in with_cov})
        if self.way == "eigenvalues":
            self._values = listed_eigenvalues(stated["eigenvalues"])
            if hypothesis.eigenvalues is Eigenvalues.VARIANCES:
                self._implied["p"] = len(self._values)
            return
        self._values = [arguments.rational(stated["effect_size"], "effect_size")]
        if self._values[0] < 0:
            raise ParameterError("effect_size is f², so it cannot be negative")
        self.notes.append(_SPREAD)

    def _read(self, stated: dict[str, Any], variables: Sequence[str] | None) -> None:
        if self.grows and stated["means"] is None:
            raise ParameterError("with cov, give the means of the groups too")
        if "sigma" in stated:
            one_of(sigma=stated["sigma"])
        self._matrices = planned = PlannedMatrices(
            **stated, variables=variables, is_complex="pseudo" in stated
        )
        if len(planned.covs) > 1 and not (self._is_simulated and self.hypothesis.takes_groups):
            raise ParameterError(
                "give one cov; --simulate takes one for each group, if there are groups"
            )
        self.notes, self._known = planned.notes, dict[Any, list[mpq]]()
        groups = None if self.hypothesis.is_linear_model else planned.groups
        if groups == 1:
            raise DataError("means must have a row for each of at least 2 groups; it has one")
        field = "complex" if planned.is_complex else None
        self._implied = {"p": len(planned.names), "groups": groups, "field": field}

    def completed(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """A law's dimensions, with those that the effect implies. Raise if the two differ."""
        has_p = "p" in self.hypothesis.parameters and given.get("blocks") is None
        found = {key: x for key, x in self._implied.items() if x and (has_p or key != "p")}
        for key, shown in found.items():
            if (stated := given.get(key)) is None:
                continue
            value = stated if key == "field" else arguments.rational(stated, key)
            if value != shown:
                raise ParameterError(f"{key} is given as {stated}, but the effect has {shown}")
        return {**given, **found}

    def at(self, law: AnyLaw, bits: int, size: int = 1, subjects: int = 0) -> Point:
        """The effect for this law. The error of its eigenvalues moves no probability by 2^−bits.

        Listed noncentralities are multiplied by `size`. By default the subjects are df_error +
        df_hypothesis + 1, which for groups is their total size.
        """
        if self.way == "cov":
            return Point(law, self._of_matrices(law, bits, size))
        values = [value * size for value in self._values] if self.grows else self._values
        if self.way == "effect_size":
            p, error, rank = linear_dimensions(law.parameters)
            each = self._values[0] * mpq(subjects or error + rank + 1)
            values = [each] * min(p, math.ceil(rank))
        return Point(law, checked_eigenvalues(law, values))

    def _of_matrices(self, law: AnyLaw, bits: int, size: int) -> Any:
        planned = self._matrices
        if (p := len(planned.names)) != (order := self.hypothesis.order(law.parameters)):
            raise ParameterError(f"cov has {p} variables, but the law has {order}")
        if planned.is_complex and law.field == "real":
            raise ParameterError("the matrices are complex, but the law is for real data")
        if self.hypothesis.is_linear_model:
            if planned.groups > law.parameters["df_hypothesis"]:
                raise ParameterError("means may have a row for each of df_hypothesis, and no more")
            return planned.repeated(size)
        sizes = [mpq(df + 1) for df in dfs_of(law.parameters)]
        if planned.groups not in (None, len(sizes)):
            raise ParameterError(
                f"the effect has {planned.groups} groups, but the law has {len(sizes)}"
            )
        if self._is_simulated and not (self.grows and len(planned.covs) == 1):
            return planned
        # Noncentralities are proportional to the sizes, so one computation serves a whole search.
        shares = [size / sizes[0] for size in sizes]
        if (key := (bits, *shares)) not in self._known:
            self._known[key] = eigenvalues_of(planned, law, shares, bits)
        return [value * sizes[0] for value in self._known[key]] if self.grows else self._known[key]
