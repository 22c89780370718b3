"""The domain of a program: the limits within which the vectors and the strategies draw laws."""

from dataclasses import dataclass, replace
from typing import Any

from precise_lrt._common import limits
from precise_lrt._common.numbers.arguments import whole
from precise_lrt._errors import ParameterError
from precise_lrt._inference.hypotheses.common.description import Hypothesis
from precise_lrt._inference.hypotheses.registry import hypothesis_of
from precise_lrt._math.laws.law import AnyLaw


@dataclass(frozen=True)
class Domain:
    max_p: int = limits.MAX_VARIABLES
    max_n: int = limits.MAX_SAMPLE_SIZE
    max_groups: int = limits.MAX_GROUPS
    equal_sizes: bool = False

    @property
    def max_df_hypothesis(self) -> int:
        return 2 * self.max_groups

    def for_effects(self) -> "Domain":
        """The part of it in which a drawn effect is within the limits of exact power, and quick."""
        return replace(self, max_p=min(self.max_p, 10), max_n=min(self.max_n, 1100))


def checked_domain(max_p: Any, max_n: Any, max_groups: Any, equal_sizes: bool) -> Domain:
    """A limit of None is the package's own."""

    def checked(value: Any, name: str, least: int, most: int) -> int:
        return most if value is None else whole(value, name, least, most)

    size = checked(max_n, "max_n", 3, limits.MAX_SAMPLE_SIZE)
    order = checked(max_p, "max_p", 2, limits.MAX_VARIABLES)
    groups = checked(max_groups, "max_groups", 2, limits.MAX_GROUPS)
    return Domain(min(order, size - 1), size, groups, bool(equal_sizes))


def named_hypotheses(names: Any, for_a_law: str) -> list[Hypothesis]:
    """The hypotheses of one name or several. `for_a_law` says what to call with a whole law."""
    listed = [names] if isinstance(names, str | AnyLaw) or callable(names) else list(names or ())
    for name in listed:
        if isinstance(name, AnyLaw):
            raise ParameterError(
                f"give names of laws, such as sphericity, whose dimensions are then drawn; "
                f"{name!r} already has its sizes, so use {for_a_law}"
            )
    return list(map(hypothesis_of, listed))
