"""A hypothesis's moments and stages, in sympy."""

from precise_lrt._errors import ParameterError
from precise_lrt._hypotheses.notation import Dimensions
from precise_lrt._hypotheses.registry import HYPOTHESES
from precise_lrt._numerics.arguments import choice
from precise_lrt._symbolic.ratios import Model, Stage, ratio_of


def model_of(name: str, dimensions: Dimensions, split: str | None = None) -> Model:
    describe = HYPOTHESES[name].formula
    if describe is None:
        raise ParameterError(f"{name} has no split into a GIG part and Logbetas, and so no shapes")
    moments, splits = describe(dimensions)
    split = choice(split or next(iter(splits)), "split", splits)
    stages = (Stage(s.name, ratio_of(s.quotient), s.pairing, s.copies) for s in splits[split])
    return Model(split, ratio_of(moments), tuple(stages))
