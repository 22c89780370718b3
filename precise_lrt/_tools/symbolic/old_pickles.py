"""The classes that a derivation pickled by release 0.1.0 refers to."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from precise_lrt._inference.hypotheses.common.notation import Dimensions
from precise_lrt._tools.symbolic.models import model_of
from precise_lrt._tools.symbolic.ratios import Gamma, Ratio

__all__ = ["Gamma", "Hypothesis", "Ratio"]


@dataclass(frozen=True)
class Hypothesis:
    name: str
    is_complex: bool
    blocks: tuple[int, ...]
    groups: int
    df_hypothesis: Any

    @property
    def moments(self) -> Ratio:
        rank = Fraction(str(self.df_hypothesis))
        dimensions = Dimensions(self.is_complex, sum(self.blocks), self.blocks, self.groups, rank)
        return model_of(self.name, dimensions).moments
