"""The planned effect as eigenvalues: given directly, or computed from means and covariances."""

import math
from collections.abc import Iterable, Sequence
from operator import mul, sub
from typing import Any

from gmpy2 import mpq

from precise_lrt._common import containers, limits
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._errors import DataError, ParameterError
from precise_lrt._inference.hypotheses.description import Hypothesis
from precise_lrt._inference.hypotheses.registry import HYPOTHESES, plain_name
from precise_lrt._inference.samples import matrices
from precise_lrt._inference.samples.matrices import Matrix
from precise_lrt._math.laws.law import Law
from precise_lrt._math.laws.parameters import dfs_of, one_of, unused
from precise_lrt._tools.power.eigenvalues import (
    noncentralities_of,
    refuse_too_many_eigenvalues,
    variances_of,
)
from precise_lrt._tools.power.matrices import PlannedMatrices

_SPREAD = (
    "f² is spread equally over the s = min(p, df_hypothesis) eigenvalues, each being f² times the "
    "number of subjects; an effect in fewer dimensions has another power"
)


def with_alternative(name: str) -> Hypothesis:
    hypothesis = HYPOTHESES.get(name := plain_name(name))
    if hypothesis is None or hypothesis.alternative is None:
        known = ", ".join(key for key, other in HYPOTHESES.items() if other.alternative)
        raise ParameterError(
            f"there is no non-null distribution or power for {name}; only for {known}, and "
            "for the effects of manova"
        )
    return hypothesis


def has_noncentrality(hypothesis: Hypothesis) -> bool:
    """Whether its eigenvalues are noncentralities, which grow with the sample."""
    return hypothesis.has_groups or "df_hypothesis" in hypothesis.parameters


def listed_eigenvalues(values: Number | Iterable[Number]) -> list[mpq]:
    if isinstance(values, set | frozenset):
        raise ParameterError("eigenvalues must be a list; a set would drop those that are equal")
    given = values if containers.is_sequence(values) else [values]
    entries = containers.sequence(given, "eigenvalues", limits.MAX_GROUPS)
    return [arguments.rational(value, "each of eigenvalues") for value in entries]


def spread_effect(effect_size: Number, law: Law, subjects: Any = None) -> list[mpq]:
    """The eigenvalues for G*Power's f²(V), whose noncentrality is f² · s · subjects.

    By default the subjects are df_error + df_hypothesis + 1, which for groups is their total size.
    """
    if (size := arguments.rational(effect_size, "effect_size")) < 0:
        raise ParameterError("effect_size is f², so it cannot be negative")
    given: dict[str, Any] = law.parameters
    dfs = [given["df_error"]] if "df_error" in given else dfs_of(given)
    rank = given.get("df_hypothesis", len(dfs) - 1)
    return [size * mpq(subjects or sum(dfs) + rank + 1)] * min(given["p"], math.ceil(rank))


class PlannedEffect:
    """An effect. `p`, `groups` and `field` are those that its matrices imply, or None."""

    def __init__(
        self,
        hypothesis: Hypothesis,
        eigenvalues: Any,
        means: Any,
        cov: Any,
        sd: Any,
        effect_size: Any = None,
    ) -> None:
        self.p = self.groups = None
        self.field: str | None = None
        self.notes: list[str] = []
        self._listed: list[mpq] | None = None
        self._known: dict[Any, list[mpq]] = {}
        self.effect_size = effect_size
        if effect_size is not None:
            if not has_noncentrality(hypothesis):
                raise ParameterError(f"effect_size is for tests of means, not {hypothesis.name}")
            unused("with effect_size", eigenvalues=eigenvalues, means=means, cov=cov, sd=sd)
            self.notes.append(_SPREAD)
            return
        if not hypothesis.has_groups:
            unused(
                f"for {hypothesis.name}",
                means=means,
                cov=cov if has_noncentrality(hypothesis) else None,
            )
            if has_noncentrality(hypothesis):
                one_of(eigenvalues=eigenvalues)
        if one_of(eigenvalues=eigenvalues, cov=cov) == "eigenvalues":
            unused("with eigenvalues", means=means, sd=sd)
            self._listed = listed_eigenvalues(eigenvalues)
            self.p = None if has_noncentrality(hypothesis) else len(self._listed)
            return
        if hypothesis.has_groups and means is None:
            raise ParameterError("with cov, give the means of the groups too")
        planned = PlannedMatrices(means, cov, sd)
        self.p, self.notes, centres = len(planned.names), planned.notes, planned.means
        self._cov, self._is_complex = planned.cov, planned.is_complex
        self.field = "complex" if self._is_complex else None
        self.groups = len(centres.real) if centres else None
        if self.groups == 1:
            raise DataError("means must have a row for each of at least 2 groups; it has one")
        refuse_too_many_eigenvalues(min(self.p, self.groups or self.p))
        self._means = centres.real if centres else None
        if centres and self._is_complex:
            # Each mean becomes two rows: those of z and of iz.
            self._means = matrices.embedded(centres.real, matrices.times(centres.imaginary, -1))

    @property
    def is_listed(self) -> bool:
        return self._listed is not None

    def eigenvalues(self, bits: int, sizes: Sequence[Any] = ()) -> list[mpq]:
        """The eigenvalues for these group sizes; their error moves no probability by 2^−bits."""
        if self._listed is not None:
            return self._listed
        if (key := (bits, *sizes)) not in self._known:
            self._known[key] = self._of_means(bits, sizes) if self._means else self._of_cov(bits)
        return self._known[key]

    def _of_cov(self, bits: int) -> list[mpq]:
        return variances_of(self._cov, bits, 1 + self._is_complex)

    def _of_means(self, bits: int, sizes: Sequence[Any]) -> list[mpq]:
        assert self._means
        width = 1 + self._is_complex
        weights = [mpq(size) for size in sizes for _ in range(width)]
        deviations = _centred(self._means, sizes, width)
        columns = list(zip(*deviations, strict=True))
        weighted = [list(map(mul, column, weights)) for column in columns]
        products = [[matrices.dot(a, b) for b in columns[: k + 1]] for k, a in enumerate(weighted)]
        between = matrices.from_lower(products)
        return noncentralities_of(self._cov, between, len(sizes) - 1, bits, width)


def _centred(rows: Matrix, sizes: Sequence[Any], width: int) -> Matrix:
    """Subtract the grand mean. Each group has `width` rows, which are centred separately."""
    shares = [mpq(size) / sum(sizes) for size in sizes]
    columns = (zip(*rows[k::width], strict=True) for k in range(width))
    centres = [[matrices.dot(shares, column) for column in part] for part in columns]
    return [list(map(sub, row, centres[k % width])) for k, row in enumerate(rows)]
