"""A path model as it was stated: regressions among observed variables, and covariances."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations, product
from typing import NamedTuple

from precise_lrt._common.wording import abridged

Pair = tuple[str, str]

_MOST_LISTED = 12


class PathModel(NamedTuple):
    #: Its statements on one line.
    text: str
    #: For each (effect, cause) of a ~, whether it is free or else 0. An empty cause is the
    #: intercept.
    arrows: dict[Pair, bool]
    #: The same for each sorted pair of a ~~.
    covariances: dict[Pair, bool]
    #: Whether it was stated as an undirected graph, so that the arrows' directions mean nothing.
    is_graph: bool = False

    @property
    def variables(self) -> set[str]:
        return {name for pair in (*self.arrows, *self.covariances) for name in pair} - {""}

    @property
    def effects(self) -> set[str]:
        """The variables that are regressed on others."""
        return {effect for effect, cause in self.arrows if cause}

    @property
    def exogenous(self) -> set[str]:
        """The freely correlated variables. As in lavaan, one that a ~~ names is not among them."""
        named = {name for pair in self.covariances for name in pair}
        return self.variables - named - {effect for effect, _ in self.arrows}

    def uncorrelated_causes(self) -> list[Pair]:
        """The pairs of variables without causes whose covariance is 0, though the text omits it."""
        exogenous, roots = self.exogenous, sorted(self.variables - self.effects)
        return [pair for pair in self._unstated(roots) if not exogenous.issuperset(pair)]

    def added_by_sem(self) -> list[Pair]:
        """The covariances that lavaan's `sem` adds: between outcomes that cause nothing."""
        return self._unstated(sorted(self.effects - {cause for _, cause in self.arrows}))

    def _unstated(self, names: Sequence[str]) -> list[Pair]:
        return [pair for pair in combinations(names, 2) if pair not in self.covariances]

    def with_indicators(self, indicators: Mapping[str, Sequence[str]]) -> str:
        """The text of the model in which each factor is replaced by its indicators."""
        terms: dict[str, list[str]] = {}
        for (effect, cause), is_free in self.arrows.items():
            own = (_written(name, is_free) for name in indicators.get(cause, [cause]))
            terms.setdefault(effect, []).extend(own)
        regressions = (f"{_written(effect)} ~ {' + '.join(own)}" for effect, own in terms.items())
        return "; ".join([*regressions, *_covariance_lines(self.covariances.items())])


def indicator_names(factor: str, names: Sequence[str]) -> list[str]:
    """The names as they can stand between backticks, or numbers if two would then be the same."""
    written = [" ".join(name.replace("`", "'").split()) for name in names]
    is_distinct = len(set(written)) == len(written)
    return written if is_distinct else [f"{factor} {k}" for k in range(2, len(names) + 2)]


def _written(name: str, is_free: bool = True) -> str:
    text = name or "1"
    if name and not re.fullmatch(r"[^\W\d][\w.]*", name):
        text = f"`{name}`"
    return text if is_free else f"0*{text}"


def _covariance_lines(pairs: Iterable[tuple[Pair, bool]]) -> Iterator[str]:
    return (f"{_written(a)} ~~ {_written(b, is_free)}" for (a, b), is_free in pairs)


def listed(pairs: Sequence[Pair]) -> str:
    """Covariances as the statements that free them."""
    return abridged(_covariance_lines(product(pairs, [True])), _MOST_LISTED, "; ")
