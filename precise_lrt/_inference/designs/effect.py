"""The multivariate test of one effect of a study."""

from __future__ import annotations

from dataclasses import dataclass

import mpmath

from precise_lrt._inference.results.result import LRTResult
from precise_lrt._inference.results.root_tests import WilksResult


@dataclass(frozen=True, repr=False)
class Effect(WilksResult):
    """Wilks' test of one effect of a study. It has all the attributes of a `WilksResult`.

    Attributes
    ----------
    p, df_error, df_hypothesis : int
        The parameters of Wilks' law.
    mauchly : LRTResult or None
        The test of sphericity, if the effect has two or more within contrasts.
    gg_epsilon, hf_epsilon : mpmath.mpf or None
        The Greenhouse-Geisser and the Huynh-Feldt ε, in the same case.

    Examples
    --------
    >>> study = lrt.manova(
    ...     "examples/plots.csv", columns=["y1", "y2", "y3"], between="soil", within={"time": 3}
    ... )
    >>> f"{study['time'].gg_epsilon:.4f}"
    '0.9896'
    """

    p: int = 0
    df_error: int = 0
    df_hypothesis: int = 0
    mauchly: LRTResult | None = None
    gg_epsilon: mpmath.mpf | None = None
    hf_epsilon: mpmath.mpf | None = None
