"""Checking the stated within factors against the layout that the column names suggest."""

import math
import re
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

from precise_lrt._common.notes import WARNING
from precise_lrt._common.wording import abridged

# The parts of a name: words, with or without a capital, runs of capitals, and numbers. preLeft2 has
# three.
_PARTS = re.compile(r"\d+|[A-Z]?[^\W\dA-Z_]+|[A-Z]+(?![^\W\dA-Z_])")

#: A label for each column.
Factor = Sequence[Any]


def cells_of(counts: Mapping[str, int]) -> dict[str, Factor]:
    """The level of each factor in each column, where the last factor varies fastest."""
    cells = product(*map(range, counts.values()))
    return dict(zip(counts, zip(*cells, strict=True), strict=True))


def column_order_warnings(names: Sequence[str], counts: Mapping[str, int]) -> list[str]:
    """Warn if the names cross two or more factors in a different order than `counts` states."""
    shown, stated = _factors_in(names), cells_of(counts)
    if len(stated) < 2 or not shown or _agree(shown, stated):
        return []
    # Slowest first, as the factors have to be stated.
    ordered = sorted((own for _, own in shown), key=lambda own: own.index(own[-1]), reverse=True)
    layout = " and then ".join("/".join(dict.fromkeys(own)) for own in ordered)
    statement = ", ".join(f"{name}={count}" for name, count in counts.items())
    return [
        f"{WARNING}the columns {abridged(names, 6)} are taken as {statement}, in which the last "
        f"varies fastest, but their names go by {layout}; if so, state the factors in that order, "
        "or reorder --columns"
    ]


def _factors_in(names: Sequence[str]) -> list[tuple[str, Factor]]:
    """The parts of the names that vary, if they are fully crossed, each with the word before it."""
    for split in (_PARTS.findall, lambda name: re.split(r"[\W_]+", name), list):
        parts = [split(name) for name in names]
        if len(set(map(len, parts))) > 1:
            continue
        places = list(zip(*parts, strict=True))
        varying = {
            tuple(map(own.index, own)): k for k, own in enumerate(places) if len(set(own)) > 1
        }
        found = [
            (places[k - 1][0] if k and len(set(places[k - 1])) == 1 else "", places[k])
            for k in varying.values()
        ]
        factors = [own for _, own in found]
        if len(found) > 1 and _are_crossed(factors) and _cells(factors) == len(names):
            return list(found)
    return []


def _stands_for(word: str, name: str) -> bool:
    return (
        word == name or (len(word) > 2 and name.startswith(word)) or (word, name) == ("t", "time")
    )


def _cells(factors: Sequence[Factor]) -> int:
    return len(set(zip(*factors, strict=True)))


def _are_crossed(factors: Sequence[Factor]) -> bool:
    """Whether every combination of their levels occurs."""
    return _cells(factors) == math.prod(len(set(own)) for own in factors)


def _agree(shown: list[tuple[str, Factor]], stated: Mapping[str, Factor]) -> bool:
    """Whether each factor of the names is a stated factor, or a crossing of several, and back."""

    def parts_of(whole: Factor, candidates: Sequence[Factor]) -> list[Factor]:
        parts = [own for own in candidates if _cells([whole, own]) == len(set(whole))]
        return parts if parts and _cells(parts) == len(set(whole)) else []

    from_names, given = [own for _, own in shown], list(stated.values())
    inside = [part for whole in from_names for part in parts_of(whole, given)]
    if not all(own in inside or parts_of(own, from_names) for own in given):
        return False
    # With equal numbers of levels, only a word such as the t of t1 tells the factors apart.
    for word, own in shown:
        meant = [name for name in stated if _stands_for(word.casefold(), name.casefold())]
        if len(meant) == 1 and _are_crossed([own, stated[meant[0]]]):
            return False
    return True
