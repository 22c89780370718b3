"""A hypothesis's moments and stages, in sympy."""

from collections.abc import Iterable

from sympy import Rational

from precise_lrt._common.numbers.arguments import choice
from precise_lrt._errors import ParameterError
from precise_lrt._inference.hypotheses.notation import Dimensions
from precise_lrt._inference.hypotheses.registry import HYPOTHESES
from precise_lrt._tools.symbolic.ratios import Gamma, Model, Ratio, Stage, ratio_of


def model_of(name: str, dimensions: Dimensions, split: str | None = None) -> Model:
    describe = HYPOTHESES[name].formula
    if describe is None:
        raise ParameterError(f"{name} has no split into a GIG part and Logbetas, and so no shapes")
    moments, splits = describe(dimensions)
    split = choice(split or next(iter(splits)), "split", splits)
    stages = (Stage(s.name, ratio_of(s.quotient), s.pairing, s.copies) for s in splits[split])
    return Model(split, ratio_of(moments), tuple(stages))


def product_model(parts: Iterable[tuple[Model, Rational, Rational]]) -> Model:
    """The model of a product of independent statistics, each as (model, its n, its exponent)."""
    moments, stages = Ratio((), ()), []
    for model, size, exponent in parts:
        moments *= _fixed(model.moments, size, exponent)
        stages += [s._replace(ratio=_fixed(s.ratio, size, exponent)) for s in model.stages]
    return Model("standard", moments, tuple(stages))


def _fixed(ratio: Ratio, size: Rational, exponent: Rational) -> Ratio:
    above, below = (
        tuple(Gamma(Rational(0), g.size * size + g.offset, g.scale * exponent) for g in side)
        for side in (ratio.above, ratio.below)
    )
    return Ratio(above, below, ratio.base**exponent)
