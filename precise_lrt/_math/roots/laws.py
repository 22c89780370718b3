"""The public functions that make the laws of Pillai's, the Hotelling-Lawley and Roy's statistic."""

from __future__ import annotations

from precise_lrt._common import limits
from precise_lrt._common.docstrings import references, shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._errors import ParameterError
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.root_law import RootLaw
from precise_lrt._math.laws.wishart import field_unit


@documented(shared.ROOT_LAW, references.DAVIS)
def pillai(*, p: Number, df_error: Number, df_hypothesis: Number, field: str = "real") -> RootLaw:
    """The law of Pillai's trace Σ λ/(1 + λ), over the eigenvalues λ of E⁻¹H.

    Examples
    --------
    >>> law = lrt.pillai(p=4, df_error=20, df_hypothesis=3)
    >>> f"{lrt.exact(law).pvalue('0.9'):.6f}"
    '0.025851'
    """
    return root_law(pillai.__name__, p, df_error, df_hypothesis, field)


@documented(shared.ROOT_LAW, references.DAVIS)
def hotelling_lawley(
    *, p: Number, df_error: Number, df_hypothesis: Number, field: str = "real"
) -> RootLaw:
    """The law of the Hotelling-Lawley trace Σ λ, over the eigenvalues λ of E⁻¹H.

    Examples
    --------
    >>> law = lrt.hotelling_lawley(p=4, df_error=20, df_hypothesis=3)
    >>> f"{lrt.exact(law).critical_value('0.05'):.6f}"
    '1.581855'
    """
    return root_law(hotelling_lawley.__name__, p, df_error, df_hypothesis, field)


@documented(shared.ROOT_LAW, references.CHIANI)
def roy(*, p: Number, df_error: Number, df_hypothesis: Number, field: str = "real") -> RootLaw:
    """The law of Roy's largest root: the largest eigenvalue λ of E⁻¹H, not λ/(1 + λ).

    Examples
    --------
    >>> law = lrt.roy(p=4, df_error=20, df_hypothesis=3)
    >>> f"{lrt.exact(law).critical_value('0.05'):.6f}"
    '1.245213'
    """
    return root_law(roy.__name__, p, df_error, df_hypothesis, field)


def root_law(name: str, p: Number, df_error: Number, df_hypothesis: Number, field: str) -> RootLaw:
    field_unit(field)
    law = RootLaw(name, field, *parameters.linear_hypothesis(p, df_error, df_hypothesis))
    if law.roots > limits.MAX_ROOTS:
        raise ParameterError(
            f"{name} needs min(p, df_hypothesis) to be at most {limits.MAX_ROOTS}, not {law.roots}"
        )
    if law.p * law.df_hypothesis > limits.MAX_ROOT_FREEDOM:
        raise ParameterError(
            f"{name} needs p × df_hypothesis to be at most {limits.MAX_ROOT_FREEDOM:,}"
        )
    return law
