"""The linear hypothesis of `wilks`, tested by another function of the roots."""

from precise_lrt._inference.hypotheses.description import Arguments, Draws, Hypothesis
from precise_lrt._math.roots.laws import hotelling_lawley, pillai, roy


def _draw(draws: Draws) -> Arguments:
    p = draws.order(1)
    return {"p": p, "df_error": draws.size(p) - 1, "df_hypothesis": min(draws.count(), 12)}


BY_NAME = {
    law.__name__: Hypothesis(
        law, [], formula=None, draw=_draw, definition=None, stacked=None, vectors_since=3
    )
    for law in (pillai, hotelling_lawley, roy)
}
