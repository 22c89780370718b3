"""The exact distribution of any law."""

from __future__ import annotations

from typing import overload

from precise_lrt._common import limits
from precise_lrt._common.docstrings import references
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._errors import ParameterError
from precise_lrt._math.distributions.base import Distribution
from precise_lrt._math.distributions.oracle import Exact
from precise_lrt._math.laws.law import AnyLaw, Law, checked_law
from precise_lrt._math.laws.root_law import RootLaw


@overload
def exact(law: Law, dps: int = ..., *, method: str = ...) -> Exact: ...
@overload
def exact(law: AnyLaw, dps: int = ..., *, method: str = ...) -> Distribution: ...
@documented(references.GIL_PELAEZ)
def exact(law: AnyLaw, dps: int = limits.DEFAULT_DPS, *, method: str = "auto") -> Distribution:
    """The oracle: the exact distribution of W = −log Λ.

    For `pillai`, `hotelling_lawley` and `roy` it is the distribution of the statistic itself, whose
    large values reject: `pvalue` is `sf`, and `critical_value` is `isf`.

    Parameters
    ----------
    method : {"auto", "contour", "series", "real-axis"}
        "contour" inverts the characteristic function on a parabola. It works for every law, and is
        the reference. "series" sums a series, for a product of Beta variables or a large sample.
        The default takes the faster of these two; their digits are the same. "real-axis" is
        Gil-Pelaez's integral as published. "series" and "real-axis" raise `PrecisionError` where
        they do not apply.

    Returns
    -------
    Distribution
        Each of its functions gives `dps` right digits, in both tails.

    See Also
    --------
    proved : The same values, with a proof.

    Examples
    --------
    >>> oracle = lrt.exact(lrt.sphericity(p=10, n=13), dps=40)
    >>> f"{oracle.sf(9):.40f}"
    '0.1155933566387401210745069249521855579421'
    """
    if not isinstance(law, RootLaw):
        return Exact(checked_law(law), dps, method)
    if method != "auto":
        raise ParameterError(f"{law.name} has methods of its own, and takes none by name")
    from precise_lrt._math.roots.distribution import root_distribution

    return root_distribution(law, dps)
