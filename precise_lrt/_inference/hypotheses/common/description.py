"""`Hypothesis`: what each hypothesis provides to the rest of the package."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from precise_lrt._inference.hypotheses.common.notation import Dimensions, Formula
from precise_lrt._inference.hypotheses.common.sample_matrices import SampleMatrices
from precise_lrt._inference.results.result import LRTResult
from precise_lrt._math.laws.law import AnyLaw, Law

if TYPE_CHECKING:
    from gmpy2 import mpq

    from precise_lrt._inference.stacks.stack import Stack
    from precise_lrt._math.noncentral.series import Series

Arguments = dict[str, Any]


class Draws(Protocol):
    """A source of random dimensions for a law, as the strategies, vectors and sweeps provide."""

    #: Whether to draw the forms that a law gained after the first release too.
    variants: bool
    #: Whether to draw patterns in means and in groups.
    patterns: bool
    #: Whether the law is known to be for complex data.
    is_complex: bool

    def order(self, least: int, share: int = 1) -> int:
        """A number of variables. Each counts `share` times towards the largest allowed."""

    def size(self, order: int) -> int:
        """A sample size above the order."""

    def sizes(self, order: int) -> list[int]:
        """A sample size above the order, for each of several groups."""

    def count(self) -> int:
        """A small number, from 1."""

    def flag(self) -> bool: ...

    def partition(self, order: int) -> list[int]:
        """The orders of two or more blocks that add up to `order`."""

    def equal_blocks(self) -> list[int]: ...


class Flag(NamedTuple):
    """An option of the `test` command, for the test's argument of the same name."""

    declaration: str
    help: str
    #: None for a switch, LIST for names of columns, TEXT or FILE.
    metavar: str | None = None
    #: What the command passes if the option is not given.
    default: Any = None


class Eigenvalues(Enum):
    """What the eigenvalues are, if the power of a test depends on nothing else."""

    NONCENTRALITIES = auto()
    VARIANCES = auto()
    SQUARED_CORRELATIONS = auto()


def total_order(given: Mapping[str, Any]) -> Any:
    return given["p"] if "p" in given else sum(given.get("blocks", ()))


@dataclass(eq=False)
class Hypothesis:
    #: The function that makes the law. The hypothesis takes its name and parameters from it.
    law: Callable[..., AnyLaw]
    #: The tests on data. On the command line, each has its name without "_test".
    tests: Sequence[Callable[..., LRTResult]]
    #: The moments in symbols, from which the shapes are derived without the law's own split.
    formula: Callable[[Dimensions], Formula] | None
    #: Draws the law's arguments. Released vectors depend on it, so it must not change.
    draw: Callable[[Draws], Arguments]
    #: Λ straight from its definition, for checking the test.
    definition: Callable[[SampleMatrices], Any] | None
    #: The function that gives W for a stack of matrices.
    stacked: "Callable[[Stack], Any] | None"
    #: The first version of the vectors that has this law.
    vectors_since: int | None
    #: The arrays that `stacked` needs besides `cov`.
    stacked_inputs: Sequence[str] = ()
    #: The number of variables, from the law's parameters.
    order: Callable[[Mapping[str, Any]], Any] = total_order
    #: The law requires df > rank − 1, in each group or, if `is_pooled`, in all groups together.
    rank: Callable[[Mapping[str, Any]], Any] = total_order
    is_pooled: bool = False
    #: The names of the variables in their order, if the law's arguments name them.
    variables: Callable[[Mapping[str, Any]], Sequence[str] | None] = lambda _: None
    fields: Sequence[str] = ("real", "complex")
    flags: Sequence[Flag] = ()
    #: What the test needs besides the data, the groups and the law's `blocks` and `modified`.
    test_options: Callable[[Law], Arguments] = lambda _: {}
    eigenvalues: Eigenvalues | None = None
    #: The function from eigenvalues to the series of the non-null law. It returns None for no
    #: effect.
    alternative: "Callable[[Law, Sequence[mpq]], Series | None] | None" = None

    @property
    def name(self) -> str:
        return self.law.__name__

    @cached_property
    def parameters(self) -> Mapping[str, inspect.Parameter]:
        return inspect.signature(self.law).parameters

    @property
    def is_linear_model(self) -> bool:
        return "df_error" in self.parameters

    @property
    def takes_groups(self) -> bool:
        return "sizes" in self.parameters

    @property
    def has_groups(self) -> bool:
        """Whether the law has no form for one sample."""
        return self.takes_groups and "n" not in self.parameters
