"""The linear hypothesis of `wilks`, tested by another function of the roots."""

from collections.abc import Callable
from functools import partial
from typing import Any

from precise_lrt._inference.hypotheses.common.description import Eigenvalues, Hypothesis
from precise_lrt._inference.hypotheses.wilks import draw_dimensions, stacked_roots
from precise_lrt._math.laws.root_law import RootLaw
from precise_lrt._math.roots.laws import hotelling_lawley, pillai, roy

_STACKED: dict[Callable[..., RootLaw], Callable[..., Any]] = {
    # The second term is NaN where E is singular.
    pillai: lambda stack, h, total: (
        stack.trace_of_ratio(h, total) + 0 * stack.log_det(stack.pooled)
    ),
    hotelling_lawley: lambda stack, h, _: stack.trace_of_ratio(h, stack.pooled),
    roy: lambda stack, h, _: stack.largest_root(h, stack.pooled),
}
BY_NAME = {
    law.__name__: Hypothesis(
        law,
        [],
        formula=None,
        draw=partial(draw_dimensions, most_df=12),
        definition=None,
        stacked=partial(stacked_roots, statistic),
        stacked_inputs=["hypothesis_cov"],
        vectors_since=3,
        eigenvalues=Eigenvalues.NONCENTRALITIES,
    )
    for law, statistic in _STACKED.items()
}
