"""Sphericity: the covariance matrix is a multiple of the identity."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from precise_lrt._common.docstrings import references, shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._errors import DataError
from precise_lrt._inference import statements
from precise_lrt._inference.hypotheses.block_sphericity import (
    spherical_definition,
    spherical_formula,
    spherical_law,
    spherical_stacked,
    spherical_terms,
)
from precise_lrt._inference.hypotheses.common.description import Eigenvalues, Flag, Hypothesis
from precise_lrt._inference.input.accepted import Table
from precise_lrt._inference.results.result import TWO_TERMS, LRTResult, ReportingConventions
from precise_lrt._inference.statements.options import OneSample, takes
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.law import Law
from precise_lrt._math.laws.wishart import field_unit

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from precise_lrt._inference.samples.logarithm import Term
    from precise_lrt._inference.statements.sample import Sample
    from precise_lrt._math.noncentral.series import Series


MAUCHLY = ReportingConventions("sphericity", TWO_TERMS, "Mauchly's W")


@documented(shared.LAW, references.SPHERICITY, references.COMPLEX)
def sphericity(
    *, p: Number, n: Number | None = None, df: Number | None = None, field: str = "real"
) -> Law:
    """The law of Mauchly's W = det A / (tr A / p)^p.

    A is the matrix of centred sums of squares and products. The hypothesis is that Σ = σ²I.

    See Also
    --------
    sphericity_test : The test on data.

    Examples
    --------
    >>> law = lrt.sphericity(p=10, n=13)
    >>> f"{lrt.exact(law).critical_value('0.05'):.6g}"
    '5.37057e-05'
    """
    order = parameters.dimension(p, 2)
    return spherical_law("sphericity", {"p": order}, (order,), (n, df, field))


@documented(shared.TEST, shared.TABLE, shared.DIGITS)
@takes(OneSample)
def sphericity_test(
    data: Table | None = None, *, repeated: bool = False, **options: Unpack[OneSample]
) -> LRTResult:
    """Is the covariance matrix a multiple of the identity?

    With `repeated`, this is asked of p − 1 orthonormal contrasts. That is what R, SPSS and
    pingouin call Mauchly's test for repeated measures.

    Parameters
    ----------
    repeated : bool
        Whether the columns are repeated measures, of which only the contrasts are to be spherical.

    See Also
    --------
    sphericity : The statistic and its law.

    Examples
    --------
    >>> result = lrt.sphericity_test("examples/iris.csv", groups="Species", repeated=True)
    >>> f"Λ = {result.statistic:.4f}, p = {result.pvalue:.3g}"
    'Λ = 0.5581, p = 7.65e-17'
    """
    sample = statements.one_sample(data, options, 3 if repeated else 2)
    if repeated:
        _require_contrasts(sample)
        p = sample.shape(None, 3)["p"] - 1
    else:
        p = sample.shape(None)["p"]
    sample.require_common_scale()
    law = sphericity(p=p, **sample.pooled_size(p))
    if not repeated:
        return sample.result(law, [sample.scatter_term(), *spherical_terms(sample, [p])], MAUCHLY)
    conventions = MAUCHLY._replace(title="sphericity of the contrasts (repeated measures)")
    differences = [[-1, *(int(j == k) for j in range(p))] for k in range(p)]
    return sample.result(law, _contrast_terms(sample), conventions, differences)


def _require_contrasts(sample: Sample) -> None:
    if sample.p == 2:
        message = "with 2 levels there is one contrast, so sphericity holds trivially"
        raise sample.summary.column_error(f"{message}; for long data, use manova")
    if sample.summary.is_of_rows and sample.df < sample.p - 1:
        size = sample.summary.size
        raise DataError(
            f"{sample.p} levels need at least {size - sample.df + sample.p - 1} subjects, and "
            f"there are {size} subjects"
        )


def _contrast_terms(sample: Sample) -> list[Term]:
    """Λ for the sphericity of orthonormal contrasts, without the square roots that those have.

    The differences D from the first variable span the same space, and det DD′ = p.
    """
    a, width, p = sample.within, sample.width, sample.p
    rest = range(width, len(a))
    differences = [
        [a[i][j] - a[i % width][j] - a[i][j % width] + a[i % width][j % width] for j in rest]
        for i in rest
    ]
    names = [f"the difference of {name} from {sample.names[0]}" for name in sample.names[1:]]
    noise = [own.plus(sample.noise[0]) for own in sample.noise[width:]]
    return [
        sample.derived_term(differences, names, noise),
        (mpq(p), mpq(-1)),
        ((sample.trace(a) - sample.along_ones(a)) / (p - 1), mpq(1 - p)),
    ]


def _alternative(law: Law, eigenvalues: Sequence[mpq]) -> Series | None:
    from precise_lrt._math.noncentral.unequal_variances import variance_series

    given: dict[str, Any] = law.parameters
    (df,) = parameters.dfs_of(given)
    return variance_series(field_unit(law.field), given["p"], df, eigenvalues)


HYPOTHESIS = Hypothesis(
    sphericity,
    [sphericity_test],
    formula=spherical_formula,
    draw=lambda draws: {"p": (p := draws.order(2)), "n": draws.size(p)},
    definition=lambda data: data.det(data.within) / spherical_definition(data, data.within),
    stacked=spherical_stacked,
    vectors_since=1,
    eigenvalues=Eigenvalues.VARIANCES,
    alternative=_alternative,
    flags=[Flag("--repeated", "Mauchly's test for repeated measures.")],
)
