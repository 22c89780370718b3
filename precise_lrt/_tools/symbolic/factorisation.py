"""Factorising the moments into the shapes r_j, their rates and the Logbeta remainder.

Nothing here reads the engine's splits or the papers' closed forms, so it is a check on both.
"""

from collections import Counter
from dataclasses import dataclass
from functools import reduce
from operator import mul
from typing import NamedTuple

from sympy import Rational

from precise_lrt._errors import ParameterError
from precise_lrt._inference.hypotheses.common.notation import Pairing
from precise_lrt._tools.symbolic.identities import doubled, multiplied_out, telescoped
from precise_lrt._tools.symbolic.ratios import Gamma, Model, Ratio, Stage


class Rate(NamedTuple):
    """size · n + offset."""

    size: Rational
    offset: Rational


def shapes_by_rate(poles: Counter[Gamma]) -> Counter[Rate]:
    """The poles that `telescoped` gives, as powers of rate/(rate + h)."""
    shapes: Counter[Rate] = Counter()
    for (size, offset, scale), power in poles.items():
        shapes[Rate(size / scale, offset / scale)] += power
    return shapes


@dataclass(frozen=True)
class Factorisation:
    shapes: dict[Rate, int]
    #: Γ(a + ch)/Γ(a + b + ch) as (numerator, b), with its power.
    remainder: dict[tuple[Gamma, Rational], int]
    steps: list[tuple[str, Ratio]]


def _joined(stage: Stage) -> list[Ratio]:
    """Join the Gamma factors in pairs by the duplication formula. An odd one stays single."""
    above, below, base = stage.ratio.above, stage.ratio.below, stage.ratio.base
    p, start = len(below), len(below) % 2 if stage.pairing is Pairing.JOIN_FROM_LAST else 0
    row_base, parts = base ** Rational(1, p), []
    for j in range(start, p - 1, 2):
        (top, gained), (bottom, lost) = doubled(*above[j : j + 2]), doubled(*below[j : j + 2])
        parts.append(
            Ratio((top,) * stage.copies, (bottom,), row_base**2 * gained**stage.copies / lost)
        )
    if p % 2:
        j = 0 if start else p - 1
        parts.append(Ratio((above[j],) * stage.copies, (below[j],), row_base))
    return parts


def _pairs(ratio: Ratio, pairing: Pairing) -> list[tuple[Gamma, Gamma]]:
    """Each (numerator, denominator) is the moment of one Beta variable."""
    above, below = list(ratio.above), list(ratio.below)
    if pairing is Pairing.NEAREST:
        top = max(gamma.offset for gamma in above)
        for gammas in (above, below):
            gammas.sort(key=lambda gamma: ((gamma.offset - top) % 1, gamma.offset))
    if pairing is Pairing.LEAST_FRACTION:
        return _pairs_of_least_fraction(above, below)
    return list(zip(above, below, strict=True))


def _pairs_of_least_fraction(above: list[Gamma], below: list[Gamma]) -> list[tuple[Gamma, Gamma]]:
    # Equal factors cancel first, so that the pairs depend on nothing but the moments.
    left, pairs = Counter(above) - Counter(below), []
    for lower in sorted((Counter(below) - Counter(above)).elements()):
        rows = (row for row in +left if row.size == lower.size and row.offset <= lower.offset)
        if not (gaps := {lower.offset - row.offset: row for row in rows}):
            raise ParameterError("these Gamma factors cannot be paired into Betas for every n")
        row = gaps[min(gaps, key=lambda gap: (gap % 1, gap))]
        left[row] -= 1
        pairs.append((row, lower))
    return pairs


def factorise(model: Model) -> Factorisation:
    steps, stages = [("Wishart moment formula", model.moments)], model.stages
    whole_parts: list[tuple[Gamma, Gamma]] = []
    remainder: Counter[tuple[Gamma, Rational]] = Counter()
    for stage in stages:
        prefix = f"{stage.name}: " if len(stages) > 1 else ""
        if prefix:
            steps.append((f"{prefix}its moments", stage.ratio))
        parts = [stage.ratio]
        if stage.pairing in (Pairing.JOIN_FROM_FIRST, Pairing.JOIN_FROM_LAST):
            parts = _joined(stage)
            if len(stage.ratio.below) > 1:
                steps.append(
                    (f"{prefix}duplication formula, {stage.pairing.value}", reduce(mul, parts))
                )
        # This pairing makes Betas of Λ itself, where the others keep a common power of it.
        multiples = [Rational(1)] if stage.pairing is Pairing.LEAST_FRACTION else []
        expanded = [multiplied_out(part, *multiples) for part in parts]
        if expanded != parts:
            steps.append((f"{prefix}Gauss's multiplication formula", reduce(mul, expanded)))
        for above, below in (pair for part in expanded for pair in _pairs(part, stage.pairing)):
            if below.size != above.size:
                raise ParameterError(
                    "the second shape of a Beta grows with n, and so would the number of shapes; "
                    "give the sample size"
                )
            fraction = (below.offset - above.offset) % 1
            middle = below._replace(offset=below.offset - fraction)
            whole_parts.append((above, middle))
            if fraction:
                remainder[middle, fraction] += 1
    poles, _ = telescoped(Ratio(*map(tuple, zip(*whole_parts, strict=True))))
    shapes = shapes_by_rate(poles)
    ordered = {rate: shapes[rate] for rate in sorted(shapes, reverse=True) if shapes[rate]}
    return Factorisation(ordered, dict(sorted(remainder.items())), steps)
