"""A user's own statistic: a product of powers of independent Beta variables."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import partial

from precise_lrt._common import containers, limits
from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._errors import ParameterError
from precise_lrt._inference.hypotheses.common.description import Arguments, Draws, Hypothesis
from precise_lrt._inference.hypotheses.common.notation import (
    Dimensions,
    Formula,
    Pairing,
    Quotient,
    Stage,
    joined,
)
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.law import Law, make_law
from precise_lrt._math.laws.split import LogBeta, split_of
from precise_lrt._math.numerics.kernel import GammaFactor

_Term = tuple[Fraction, ...]


@documented(shared.LAW)
def beta_product(betas: Iterable[Iterable[Number]]) -> Law:
    """The law of Π Y^c over independent Y ~ Beta(a, b), from (a, b) or (a, b, c) for each factor.

    Parameters
    ----------
    betas : sequence of tuples
        For each factor, its two shapes a and b, and optionally its power c. All are positive.

    Examples
    --------
    >>> law = lrt.beta_product([(4, "1/2"), ("3.5", 1, 2)])
    >>> f"{lrt.exact(law).pvalue('0.1'):.6f}"
    '0.024263'
    """
    terms = tuple(map(_term, containers.sequence(betas, "betas", limits.MAX_GROUPS)))
    logbetas = [LogBeta(a, b, c[0] if c else Fraction(1)) for a, b, *c in terms]
    factors = []
    for a, b, c, _ in logbetas:
        factors += [GammaFactor(a, c, power=1), GammaFactor(a + b, c, power=-1)]
    splits = {"standard": partial(split_of, logbetas)}
    return make_law("beta_product", "real", {"betas": terms}, factors, None, splits)


def _term(given: Iterable[Number]) -> _Term:
    values = (
        list(containers.ordered_entries(given, "each of betas"))
        if containers.is_sequence(given)
        else []
    )
    if len(values) not in (2, 3):
        raise ParameterError(
            f"each of betas must be a, b and perhaps c, not {arguments.short_repr(given)}"
        )
    shapes = [
        parameters.checked_df(x, f"a Beta's {name}", 0, grows=name == "a")
        for x, name in zip(values, "ab", strict=False)
    ]
    return (
        *shapes,
        *(arguments.positive(c, "a Beta's power c", limits.MAX_POWER) for c in values[2:]),
    )


def _formula(dims: Dimensions) -> Formula:
    zero, terms = Fraction(0), [(*term, Fraction(1))[:3] for term in dims.betas]
    quotients = [Quotient(((zero, a, c),), ((zero, a + b, c),)) for a, b, c in terms]
    stages = [Stage(f"factor {k}", q, Pairing.IN_ORDER) for k, q in enumerate(quotients, 1)]
    return Formula(joined(quotients), {"standard": stages})


def _draw(draws: Draws) -> Arguments:
    def term() -> _Term:
        a, b = Fraction(draws.size(1), 2), Fraction(draws.count(), 4)
        return a, b, Fraction(2 if draws.flag() else 1)

    return {"betas": [term() for _ in range(draws.order(1, 2))]}


HYPOTHESIS = Hypothesis(
    beta_product,
    [],
    formula=_formula,
    draw=_draw,
    definition=None,
    stacked=None,
    vectors_since=None,
    fields=["real"],
)
