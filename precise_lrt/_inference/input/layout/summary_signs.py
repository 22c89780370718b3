"""The two signs of a row that summarises others: its label, and its numbers."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from statistics import median
from typing import NamedTuple

from precise_lrt._inference.input.cells.rough import Tally, WrittenNumber

_PLAIN = (
    r"(grand |sub)?(totals?|sums?|means?)|summe|gesamt\w*|totaa?le?|somme|итого|合计|合計"
    r"|median|mittelwert|moyenne|gemiddelde|平均|st(an)?d(ard)?\.? ?(dev|err)\w*\.?|std\.?|variance"
    r"|iqr|skew(ness)?|kurtosis|\d\d ?% ?ci|écart.type|% ?(rsd|cv)|(rsd|cv) ?\(?%\)?"
)
_AMBIGUOUS = r"averages?|avg|overall|media|suma"
_SHORT = r"[nm]|min|max|(min|max)imum|s\.?[de]\.?m?|var|cv|rsd|count|range|all|\d\d%"
_PLAIN_NAME = re.compile(rf"(?i)({_PLAIN}):?")
_ANY_NAME = re.compile(rf"(?i)(?<!\w)({_PLAIN}|{_AMBIGUOUS})(?!\w)|^({_SHORT})[.:]?$")


def is_summary_name(label: str) -> bool:
    """Whether the label can hardly be anything but a summary's name, like Total or Mean."""
    return bool(_PLAIN_NAME.fullmatch(label))


def holds_summary_name(label: str) -> bool:
    """Whether such a name is a word of the label, as in "State Totals"."""
    return bool(re.search(rf"(?i)(?<!\w)({_PLAIN})(?!\w)", label))


def is_short_name(label: str) -> bool:
    """Whether the label is one such as Max, SD or N, which data may well have too."""
    return bool(re.fullmatch(rf"(?i)({_SHORT})[.:]?", label))


def is_extreme(label: str) -> bool:
    return label.casefold() in ("min", "max")


def may_name_a_summary(label: str) -> bool:
    """Whether the label may name a summary, as Max, SD, "average" and "Control mean" may."""
    return len(label) < 60 and bool(_ANY_NAME.search(label))


def summary_names_among(labels: set[str], column: Sequence[str]) -> set[str]:
    """Those of these labels that may name a summary in this column.

    In free text, such as titles, a summary's word within a label means nothing. Two words may be
    a person's name, so there "Class mean" counts at the foot, or if it is one of several.
    """
    words = median(len(re.findall(r"[^\W\d]+", cell)) for cell in set(column[:200]))
    is_free = words > 2 or (words > 1 and len(labels) == 1 and labels.isdisjoint(column[-5:]))
    return {label for label in labels if not is_free or _ANY_NAME.fullmatch(label.rstrip(":"))}


class Match(NamedTuple):
    #: Roughly the probability that a row of data equals the statistic this closely.
    chance: float = math.inf
    statistic: str = ""


def _statistics(tally: Tally, label: str) -> dict[str, tuple[float, ...]]:
    """The statistics to compare a row with.

    A row of data is often the largest of its column, so extremes count only for a labelled row.
    """
    if is_extreme(label):
        return {label: (tally.low if label.casefold() == "min" else tally.high,)}
    deviation = tally.deviation
    found = {
        "mean": (tally.mean,),
        "sum": (tally.mean * tally.size,),
        "sum or mean": (tally.mean, tally.mean * tally.size),
        "standard deviation": (deviation,),
        "variance": (deviation**2,),
    }
    if label:
        found |= {"count": (tally.size,), "minimum": (tally.low,), "maximum": (tally.high,)}
        found["standard error"] = (deviation / math.sqrt(tally.size),)
    return found


def best_match(
    cells: Sequence[WrittenNumber | None], tallies: Iterable[Tally], label: str
) -> Match:
    """The column statistic that the row's numbers equal to their last digit, if any.

    All of the numbers must equal it, or most of them if the row has a summary's label. Min and Max
    need all, since a row of data is often extreme in most columns.
    """
    count = sum(cell is not None for cell in cells)
    spare = (count - 1) // 2 if label and not is_extreme(label) else 0
    chances = defaultdict[str, list[float]](list)
    pairs = ((cell, tally) for cell, tally in zip(cells, tallies, strict=True) if cell)
    for seen, (cell, tally) in enumerate(pairs, 1):
        reach = max(cell.unit, 1e-7 * (abs(cell.value) + tally.deviation))
        has_occurred = cell.value in (0, tally.low, tally.high) and not label
        statistics = _statistics(tally, label) if tally.size > 1 else {}
        for name, values in statistics.items():
            if any(abs(cell.value - value) < reach for value in values):
                chances[name].append(1 if has_occurred else reach / max(tally.deviation, reach))
        if max(map(len, chances.values()), default=0) < seen - spare:
            return Match()
    found = (
        Match(math.prod(own), name) for name, own in chances.items() if len(own) >= count - spare
    )
    return min(found, default=Match())
