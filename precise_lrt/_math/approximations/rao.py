"""Rao's F approximation, for any law."""

from __future__ import annotations

from functools import partial

import gmpy2
from gmpy2 import mpq

from precise_lrt._common import limits
from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers.precision import working
from precise_lrt._errors import FitError
from precise_lrt._math.approximations.beta_fits import exact_if_beta, rao_root_squared
from precise_lrt._math.approximations.beta_sum import Betas, BetaSum
from precise_lrt._math.approximations.box import box_rate
from precise_lrt._math.distributions.base import Distribution
from precise_lrt._math.laws.law import Law, checked_law, kernel_of


def rao_betas(law: Law, bits: int) -> Betas:
    square, half = rao_root_squared(law), kernel_of(law).decay
    with working(bits + 64):
        root = mpq(gmpy2.sqrt(square.numerator * square.denominator)) / square.denominator
    first = box_rate(law) * root - (half - 1) / 2
    if first <= 0:
        raise FitError(
            "Rao's F has no positive denominator degrees of freedom for so small a sample"
        )
    return Betas(root, first, (half,), (mpq(1),))


_fit = rao_betas  # The name in released pickles.


@documented(shared.FIT)
def rao_f(law: Law, dps: int = limits.DEFAULT_DPS) -> Distribution:
    """Λ^(1/b) as the Beta law that shares Box's expansion up to n^−2.

    For Wilks' Λ this is Rao's F, the approximation that MANOVA software prints.

    Examples
    --------
    >>> law = lrt.sphericity(p=5, n=9)
    >>> f"{lrt.rao_f(law).sf(3):.8f}, and exactly {lrt.exact(law).sf(3):.8f}"
    '0.22744679, and exactly 0.23134012'
    """
    root = rao_betas(checked_law(law), 512).b
    if exact := exact_if_beta(law, root, dps):
        return exact
    return BetaSum("Rao F approximation", law, partial(rao_betas, law), dps)
