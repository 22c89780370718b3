"""What every null law has, whether its statistic is a likelihood ratio or a function of roots."""

from abc import ABC, abstractmethod
from fractions import Fraction
from typing import Any, ClassVar

from precise_lrt._common.numbers.arguments import Number


class AnyLaw(ABC):
    """The null law of a statistic. `Law` and `RootLaw` are its two kinds."""

    #: If so, small values reject, and its distributions are those of W = −log Λ. If not, large
    #: values reject, and they are those of the statistic itself.
    is_likelihood_ratio: ClassVar[bool]
    name: str
    field: str
    exponent: Fraction

    @property
    @abstractmethod
    def parameters(self) -> dict[str, Any]:
        """The dimensions and sizes the law was made with."""

    @abstractmethod
    def power(self, c: Number) -> "AnyLaw":
        """The law of the statistic raised to a power."""

    @abstractmethod
    def _expression(self, prefix: str) -> str:
        """The Python code that makes the law, with `prefix` before each function's name."""

    def __repr__(self) -> str:
        return self._expression("")
