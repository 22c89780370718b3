"""The evidence that a row is a summary of other rows: their mean, sum, deviation or the like."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import mul
from typing import Any, NamedTuple

from precise_lrt._input.profile import Profile, Written

_KEPT_VALUES = 20_000
# How usual each summary is. Those not listed share the rest.
_PRIORS = {"mean": 0.35, "sum": 0.22, "standard deviation": 0.15}
_OTHER_PRIOR = 0.02
#: The odds for a row that equals none of the statistics known here.
UNKNOWN_ODDS = 0.05


@dataclass(frozen=True)
class Tally:
    """A column so far, in floating point. A long one keeps no values, and has no quantiles."""

    count: int = 0
    mean: float = 0
    squares: float = 0
    low: float = math.inf
    high: float = -math.inf
    values: Sequence[float] | None = ()

    def plus(self, values: Sequence[float]) -> "Tally":
        if not values:
            return self
        mean = math.fsum(values) / len(values)
        centred = [value - mean for value in values]
        squares = sum(map(mul, centred, centred))
        return self._joined(Tally(len(values), mean, squares, min(values), max(values), values))

    def plus_array(self, values: Any) -> "Tally":
        if not len(values):
            return self
        mean, low, high = float(values.mean()), float(values.min()), float(values.max())
        kept = values.tolist() if self.count + len(values) <= _KEPT_VALUES else None
        squares = float(((values - mean) ** 2).sum())
        return self._joined(Tally(len(values), mean, squares, low, high, kept))

    def _joined(self, other: "Tally") -> "Tally":
        count, shift = self.count + other.count, other.mean - self.mean
        return Tally(
            count,
            self.mean + shift * other.count / count,
            self.squares + other.squares + shift**2 * self.count * other.count / count,
            min(self.low, other.low),
            max(self.high, other.high),
            None if count > _KEPT_VALUES else [*(self.values or ()), *(other.values or ())],
        )

    @cached_property
    def statistics(self) -> dict[str, float]:
        if self.count < 2:
            return {}
        variance = self.squares / (self.count - 1)
        found = {
            "mean": self.mean,
            "sum": self.mean * self.count,
            "standard deviation": math.sqrt(variance),
            "standard deviation (of the population)": math.sqrt(self.squares / self.count),
            "standard error": math.sqrt(variance / self.count),
            "variance": variance,
            "variance (of the population)": self.squares / self.count,
            "count": self.count,
            "minimum": self.low,
            "maximum": self.high,
            "range": self.high - self.low,
        }
        if self.values:
            quartiles = statistics.quantiles(self.values, method="inclusive")
            found |= dict(
                zip(("lower quartile", "median", "upper quartile"), quartiles, strict=True)
            )
        return found


class Match(NamedTuple):
    odds: float
    #: The statistic that most of the row's cells equal, if any.
    name: str


class Reference(NamedTuple):
    """One column of the rows that may have been summarised."""

    tally: Tally
    profile: Profile


def summary_odds(row: Sequence[Written | None], columns: Sequence[Reference]) -> Match:
    """Roughly a likelihood ratio, so that a row of data exceeds odds of x at most once in x."""
    cells = [(x, c) for x, c in zip(row, columns, strict=True) if x and c.tally.statistics]
    found: dict[str, float] = {}
    for name in (*(cells[0][1].tally.statistics if cells else ()), "sum or mean"):
        if loose := _ratio(cells, name, is_loose=True):
            tight = _ratio(cells, name, is_loose=False)
            found[name] = _PRIORS.get(name, _OTHER_PRIOR) * (0.2 * loose + 0.8 * tight)
    finer = [c.profile for x, c in cells if _is_finer(x, c.profile)]
    if 2 * len(finer) > len(cells):
        found["summary"] = 0.1 * math.prod(min(3 * len(p.values), 50) for p in finer[:20])
    name = max(found, key=lambda name: (name != "summary", found[name]), default="")
    return Match(min(UNKNOWN_ODDS + sum(found.values()), 1e20), name.partition(" (")[0])


def _ratio(cells: Sequence[tuple[Written, Reference]], name: str, *, is_loose: bool) -> float:
    """For the row being this statistic; 0 unless most of its cells equal it."""
    ratio, spare, parts = 1.0, (len(cells) - 1) // 2, name.split(" or ")
    for cell, column in cells:
        chance = min([_chance(cell, column, part, is_loose) for part in parts])
        ratio = min(ratio * (0.9 / chance if chance <= 1 else 0.1), 1e100)
        if (spare := spare - (chance > 1)) < 0:
            return 0
    return ratio if cells else 0


def _is_finer(cell: Written, profile: Profile) -> bool:
    """Computed values have more decimals than data that are rounded to a fixed place."""
    return profile.fixed_places is not None and profile.fixed_places < min(cell.places, 12)


def _chance(cell: Written, column: Reference, name: str, is_loose: bool) -> float:
    """That a datum would equal the statistic as well as this cell does; infinite if it does not.

    Loosely, the statistic was cut off and not rounded, or taken before the data were rounded.
    """
    tally, profile = column
    if (value := tally.statistics.get(name)) is None:
        return math.inf
    unit = cell.unit
    reach = unit / 2 + 1e-12 * (abs(value) + abs(tally.mean) + profile.deviation)
    if is_loose:
        spread = math.sqrt(tally.count) ** (1 if name == "sum" else -1)
        reach += unit / 2 + profile.unit * spread + 1e-6 * abs(value)
    if abs(cell.value - value) > reach:
        return math.inf
    return profile.chance_of(cell.value, 2 * reach * min(1, profile.unit / unit))
