"""A hypothesis's moments and stages, in sympy."""

from collections.abc import Iterable

from sympy import Rational

from precise_lrt._common.numbers.arguments import choice
from precise_lrt._errors import ParameterError
from precise_lrt._inference.hypotheses.common.notation import Dimensions, Pairing
from precise_lrt._inference.hypotheses.registry import HYPOTHESES
from precise_lrt._math.laws.pairing import PAIRED
from precise_lrt._tools.symbolic.ratios import Gamma, Model, Ratio, Stage, ratio_of


def model_of(name: str, dimensions: Dimensions, split: str | None = None) -> Model:
    describe = HYPOTHESES[name].formula
    if describe is None:
        raise ParameterError(f"{name} has no split into a GIG part and Logbetas, and so no shapes")
    moments, splits = describe(dimensions)
    split = choice(split or next(iter(splits)), "split", [*splits, PAIRED])
    if split == PAIRED:
        return paired_model(ratio_of(moments))
    stages = (Stage(s.name, ratio_of(s.quotient), s.pairing, s.copies) for s in splits[split])
    return Model(split, ratio_of(moments), tuple(stages))


def paired_model(moments: Ratio) -> Model:
    return Model(PAIRED, moments, (Stage(PAIRED, moments, Pairing.LEAST_FRACTION, 1),))


def product_model(parts: Iterable[Model]) -> Model:
    """The model of a product of independent statistics."""
    moments, stages = Ratio((), ()), list[Stage]()
    for part in parts:
        moments *= part.moments
        stages += part.stages
    return Model("standard", moments, tuple(stages))


def model_at(model: Model, size: Rational, exponent: Rational) -> Model:
    """The model of the statistic to this power, at n = size."""
    stages = (s._replace(ratio=_fixed(s.ratio, size, exponent)) for s in model.stages)
    return Model(model.split, _fixed(model.moments, size, exponent), tuple(stages))


def _fixed(ratio: Ratio, size: Rational, exponent: Rational) -> Ratio:
    above, below = (
        tuple(Gamma(Rational(0), g.size * size + g.offset, g.scale * exponent) for g in side)
        for side in (ratio.above, ratio.below)
    )
    return Ratio(above, below, ratio.base**exponent)


def model_through(first: Model, second: Model, size: int) -> Model:
    """The model that is linear in n, and is `first` at n = size and `second` at size + 1."""

    def line(one: Ratio, other: Ratio) -> Ratio:
        above, below = (
            tuple(map(gamma_line, *sides))
            for sides in ((one.above, other.above), (one.below, other.below))
        )
        return Ratio(above, below, one.base)

    def gamma_line(one: Gamma, other: Gamma) -> Gamma:
        slope = other.offset - one.offset
        return Gamma(slope, one.offset - slope * size, one.scale)

    pairs = zip(first.stages, second.stages, strict=False)
    stages = tuple(one._replace(ratio=line(one.ratio, other.ratio)) for one, other in pairs)
    return Model(first.split, line(first.moments, second.moments), stages)
