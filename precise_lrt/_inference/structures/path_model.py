"""A recursive path model: regressions among observed variables, with uncorrelated errors."""

import re
from collections import Counter
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from precise_lrt._common import limits
from precise_lrt._errors import ParameterError


class PathModel(NamedTuple):
    #: Its statements on one line.
    text: str
    variables: frozenset[str]
    #: For each variable on a left side, its direct causes. The others are freely correlated.
    causes: dict[str, frozenset[str]]


class Comparison(NamedTuple):
    """A model, and the wider one that it is tested against."""

    #: In the order of their names.
    variables: list[str]
    #: For each variable on a left side, its causes in the model and in the wider one.
    regressions: dict[str, tuple[frozenset[str], frozenset[str]]]

    @property
    def counts(self) -> list[tuple[int, int]]:
        """Each variable's number of causes in the two models, where those differ."""
        pairs = ((len(own), len(wider)) for own, wider in self.regressions.values())
        return [(own, wider) for own, wider in pairs if own < wider]

    @property
    def rank(self) -> int:
        """The largest number of variables in one regression. The law requires df > rank − 1."""
        return 1 + max(len(wider) for _, wider in self.regressions.values())

    def determinants(self) -> list[tuple[list[int], int]]:
        """Λ as a product of powers of principal minors: (variables, power), largest minor first.

        A residual sum of squares is the minor of a variable and its causes, divided by that of the
        causes.
        """
        powers: Counter[frozenset[str]] = Counter()
        for name, (own, wider) in self.regressions.items():
            powers.update([wider | {name}, own])
            powers.subtract([wider, own | {name}])
        place = {name: k for k, name in enumerate(self.variables)}
        minors = [(sorted(place[x] for x in kept), power) for kept, power in powers.items()]
        return sorted((m for m in minors if all(m)), key=lambda minor: (-len(minor[0]), minor))


def causal_order(model: PathModel, name: str) -> list[str]:
    """The variables on a left side, each after its causes."""
    graph = {effect: sorted(causes) for effect, causes in model.causes.items()}
    try:
        return [x for x in TopologicalSorter(graph).static_order() if x in graph]
    except CycleError as error:
        raise ParameterError(
            f"{name} has the cycle {' → '.join(error.args[1])}; a model with feedback has no exact "
            "law"
        ) from None


def compared(model: PathModel, against: PathModel | None) -> Comparison:
    """Pair a model with a wider one: by default the saturated model, which has every arrow."""
    order = causal_order(model, "paths")
    variables = model.variables | (against.variables if against else frozenset())
    if len(variables) > limits.MAX_VARIABLES:
        raise ParameterError(f"a path model may have up to {limits.MAX_VARIABLES} variables")
    if against is None:
        exogenous = variables.difference(model.causes)
        wider = {name: exogenous.union(order[:k]) for k, name in enumerate(order)}
    else:
        causal_order(against, "against")
        _check_is_nested(model, wider := against.causes)
    regressions = {name: (model.causes[name], wider[name]) for name in order}
    comparison = Comparison(sorted(variables, key=_natural_order), regressions)
    if not comparison.counts:
        reason = "against has no more arrows than paths" if against else "the model is saturated"
        raise ParameterError(f"there is nothing to test: {reason}, so Λ is always 1")
    return comparison


def _check_is_nested(model: PathModel, wider: dict[str, frozenset[str]]) -> None:
    if odd := model.causes.keys() ^ wider.keys():
        raise ParameterError(
            f"the models are not nested: only one has {min(odd)} on a left side. Both need the "
            f"same left sides; write {min(odd)} ~ 1 for a variable with no cause"
        )
    for effect, causes in model.causes.items():
        if missing := causes - wider[effect]:
            raise ParameterError(
                f"the models are not nested: against lacks {effect} ~ {min(missing)}, which paths "
                "has"
            )


def _natural_order(name: str) -> tuple[list[tuple[str, int]], str]:
    """A sort key with which x2 comes before x10."""
    pieces = re.findall(r"(\D*)(\d{0,18})", name.casefold())
    return [(text, int(digits or -1)) for text, digits in pieces], name
