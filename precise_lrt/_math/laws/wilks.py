"""Wilks' law, which the tests of means, of independence and of dimensions all use."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from precise_lrt._common.docstrings import references, shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.law import Law, make_law
from precise_lrt._math.laws.parameters import Given
from precise_lrt._math.laws.split import LogBeta, Split, split_of
from precise_lrt._math.laws.wishart import HALF, field_unit, wilks_factors


@documented(shared.LAW, references.COMPLEX)
def wilks(*, p: Number, df_error: Number, df_hypothesis: Number, field: str = "real") -> Law:
    """The law of det E / det(E + H), for independent Wishart matrices of order p.

    It covers any linear hypothesis on the means, and the nullity of a mean matrix.

    Parameters
    ----------
    df_error : number
        The degrees of freedom of the error matrix E. They must exceed p − 1.
    df_hypothesis : number
        The degrees of freedom of the hypothesis matrix H.

    See Also
    --------
    wilks_test : The test on data.

    Examples
    --------
    >>> law = lrt.wilks(p=3, df_error=15, df_hypothesis=3)
    >>> f"{lrt.exact(law).pvalue('0.3'):.6f}"
    '0.043635'
    """
    order, error, hypothesis = parameters.linear_hypothesis(p, df_error, df_hypothesis)
    given: Given = {"p": order, "df_error": error, "df_hypothesis": hypothesis}
    return wilks_law(wilks.__name__, field, given, order, error, hypothesis)


def wilks_law(
    name: str, field: str, given: Given, p: int, error: Fraction, hypothesis: Fraction
) -> Law:
    unit = field_unit(field)
    factors = wilks_factors(unit, p, error, hypothesis)
    splits = {"standard": partial(_split, unit, p, error, hypothesis)}
    return make_law(name, field, given, factors, unit * (error + hypothesis + 1), splits)


def _split(unit: Fraction, p: int, error: Fraction, hypothesis: Fraction) -> Split:
    return split_of(wilks_betas(unit, p, error, hypothesis))


def wilks_betas(unit: Fraction, p: int, error: Fraction, hypothesis: Fraction) -> Iterator[LogBeta]:
    """Λ = Π Beta(e(ν − j), e·q). For real data, two neighbours combine into one squared Beta."""
    if unit != HALF:
        yield from (LogBeta(error - j, hypothesis) for j in range(p))
        return
    if p % 2:
        yield LogBeta(error / 2, hypothesis / 2)
    for j in range(p % 2 + 1, p, 2):
        yield LogBeta(error - j, hypothesis, Fraction(2))
