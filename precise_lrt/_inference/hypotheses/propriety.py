"""Propriety of complex data: they are uncorrelated with their conjugates."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers.arguments import Number, choice
from precise_lrt._errors import DataError
from precise_lrt._inference import statements
from precise_lrt._inference.hypotheses.common.description import Hypothesis
from precise_lrt._inference.hypotheses.common.notation import (
    Dimensions,
    Formula,
    Pairing,
    Quotient,
    Stage,
)
from precise_lrt._inference.hypotheses.common.sample_matrices import SampleMatrices
from precise_lrt._inference.input.accepted import Constants, Labels, Table
from precise_lrt._inference.results.result import LRTResult, ReportingConventions
from precise_lrt._inference.statements.options import AnyTest, takes
from precise_lrt._math.algebra import matrices
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.law import Law, make_law
from precise_lrt._math.laws.split import LogBeta, Split, split_of
from precise_lrt._math.laws.wishart import HALF, ONE, determinant

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from precise_lrt._inference.stacks.stack import Stack


@documented(shared.LAW)
def propriety(
    *, p: Number, n: Number | None = None, df: Number | None = None, field: str = "complex"
) -> Law:
    """The law of det R / det(A/2)², where R is the scatter of the 2p real and imaginary parts.

    The sample must be larger than 2p.

    Parameters
    ----------
    field : {"complex"}
        The data are always complex.

    See Also
    --------
    propriety_test : The test on data.

    Examples
    --------
    >>> law = lrt.propriety(p=2, n=7)
    >>> f"{lrt.exact(law).critical_value('0.05'):.6g}"
    '0.0358176'
    """
    choice(field, "field (for propriety)", ["complex"])
    order = parameters.dimension(p)
    nu, size = parameters.one_sample(2 * order, n, df)
    factors = [
        *determinant(HALF, 2 * order, nu),
        *determinant(ONE, order, nu, -1, Fraction(2)),
    ]
    splits = {"standard": partial(_split, order, nu)}
    return make_law("propriety", field, {"p": order} | size, factors, (nu + 1) / 2, splits)


def _split(p: int, df: Fraction) -> Split:
    """Each pair of real Gamma factors, over a complex one, gives a Beta with an integer b."""
    return split_of(LogBeta(df - 2 * j - 1, Fraction(j + 1), Fraction(2)) for j in range(p))


@documented(shared.TEST, shared.TABLE, shared.DIGITS)
@takes(AnyTest)
def propriety_test(
    data: Table,
    *,
    groups: Labels | None = None,
    known_mean: Constants | None = None,
    covariates: Table | None = None,
    **options: Unpack[AnyTest],
) -> LRTResult:
    """Is the pseudo-covariance of complex data zero, as the complex tests assume?

    A covariance matrix says nothing of it, so this test takes only the data.

    See Also
    --------
    propriety : The statistic and its law.

    Examples
    --------
    >>> result = lrt.propriety_test([[1 + 1j], [2 + 3j], [-1 - 2j], [4 + 3j], [0.5j]])
    >>> f"Λ = {result.statistic:.4f}, p = {result.pvalue:.3g}"
    'Λ = 0.1844, p = 0.0792'
    """
    given: Any = {"cov": None, "groups": groups, "known_mean": known_mean, "covariates": covariates}
    sample = statements.one_sample(data, given | options, 1)
    if sample.field != "complex":
        raise DataError("propriety is a property of complex data, and these are real")
    law = propriety(p=sample.p, **sample.pooled_size(2 * sample.p))
    if not sample.summary.groups[0].of_parts:
        raise DataError("for this test the covariates must be real; give their parts as columns")
    parts = matrices.total(group.of_parts for group in sample.summary.groups if group.of_parts)
    names = [
        f"the {part} part of {name}" for name in sample.names for part in ("real", "imaginary")
    ]
    terms = [
        sample.derived_term(parts, names, sample.noise),
        sample.determinant(matrices.times(sample.within, mpq(1, 2)), -2),
    ]
    return sample.result(law, terms, ReportingConventions("propriety"))


def _formula(dims: Dimensions) -> Formula:
    moments = Quotient(dims._replace(is_complex=False).det(2 * dims.p), dims.det(dims.p, scale=2))
    return Formula(moments, {"standard": [Stage("propriety", moments, Pairing.NEAREST)]})


def _definition(data: SampleMatrices) -> Any:
    """Π (1 − k²) over the canonical correlations k of the data with their conjugates."""
    a, pseudo = data.within, data.pseudo
    return data.det(data.ctx.eye(a.rows) - a**-1 * pseudo * a.T**-1 * pseudo.H)


def _stacked(stack: Stack) -> Any:
    cov, pseudo = stack.pooled, stack.inputs["pseudo"]
    augmented = stack.joined([[cov, pseudo], [pseudo.conj(), cov.conj()]])
    return 2 * stack.log_det(cov) - stack.log_det(augmented)


HYPOTHESIS = Hypothesis(
    propriety,
    [propriety_test],
    formula=_formula,
    draw=lambda draws: {"p": (p := draws.order(1, 2)), "n": draws.size(2 * p)},
    definition=_definition,
    stacked=_stacked,
    stacked_inputs=["pseudo"],
    vectors_since=2,
    rank=lambda given: 2 * given.get("p", 0),
    fields=["complex"],
)
