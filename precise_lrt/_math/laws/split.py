"""Splitting W into a GIG variable and an independent remainder.

Λ is a product of powers of Beta variables, so W is a sum of their negative logarithms, the Logbeta
variables. A Logbeta with an integer second shape is a sum of exponential variables. All of those
together form the GIG (Generalized Integer Gamma) part, and the rest is the remainder.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from precise_lrt._common import limits
from precise_lrt._errors import ParameterError


class LogBeta(NamedTuple):
    """The sum of `count` independent copies of −scale · log Y, with Y ~ Beta(a, b).

    Attributes
    ----------
    a, b : Fraction
        The shapes of the Beta law.
    scale : Fraction
        The power of Y.
    count : int
        The number of copies.

    Examples
    --------
    >>> term = lrt.independence(p=2, n=9).split().logbetas[0]
    >>> str(term.a), str(term.b)
    ('7/2', '1/2')
    """

    a: Fraction
    b: Fraction
    scale: Fraction = Fraction(1)
    count: int = 1  # type: ignore[assignment]


@dataclass(frozen=True)
class Split:
    """W as a GIG variable plus an independent remainder. Made by `Law.split`.

    Attributes
    ----------
    shapes : tuple of int
        The integer shapes r_j of the Gamma variables in the GIG part.
    rates : tuple of Fraction
        Their rates, in decreasing order.
    logbetas : tuple of LogBeta
        The terms of the remainder.
    borrowed : bool
        Whether the GIG part is that of equal group sizes. The remainder is then only a quotient of
        characteristic functions, which need not be a distribution, and `logbetas` is empty.
    natural_rate : Fraction or None
        The rate for the near-exact mixture, where theory gives one.

    Examples
    --------
    >>> lrt.sphericity(p=4, n=10).split().shapes
    (2, 1, 1)
    """

    shapes: tuple[int, ...]
    rates: tuple[Fraction, ...]
    logbetas: tuple[LogBeta, ...]
    borrowed: bool = False
    natural_rate: Fraction | None = None

    @property
    def is_exact(self) -> bool:
        """Whether no remainder is left, so that W is exactly GIG."""
        return not self.logbetas and not self.borrowed

    def scaled(self, factor: Fraction) -> Split:
        """The split of factor · W.

        Parameters
        ----------
        factor : Fraction
            A positive number.
        """
        return replace(
            self,
            rates=tuple(rate / factor for rate in self.rates),
            logbetas=tuple(term._replace(scale=term.scale * factor) for term in self.logbetas),
            natural_rate=self.natural_rate and self.natural_rate / factor,
        )


def split_of(betas: Iterable[LogBeta], *, borrowed: bool = False) -> Split:
    """Move the integer part of each b into the GIG: Logbeta(a, 1) is exponential with rate a."""
    # Consecutive rates are recorded by the two ends of their range, so a long range costs nothing.
    ends: dict[tuple[Fraction, Fraction], Counter[int]] = {}
    remainder: Counter[tuple[Fraction, Fraction, Fraction]] = Counter()
    for a, b, scale, count in betas:
        start, moved = math.floor(a), math.floor(b)
        if moved:
            changes = ends.setdefault((a - start, scale), Counter())
            changes[start] += count
            changes[start + moved] -= count
        if b > moved:
            remainder[a + moved, b - moved, scale] += count
    shapes: Counter[Fraction] = Counter()
    for (fraction, scale), changes in ends.items():
        height = 0
        for start, stop in pairwise(sorted(changes)):
            height += changes[start]
            if height and len(shapes) + stop - start > limits.MAX_SPLIT_DEPTH:
                raise ParameterError(
                    f"the GIG part would have over {limits.MAX_SPLIT_DEPTH:,} rates; "
                    "the exact distribution has no such limit"
                )
            if height:
                shapes.update({(k + fraction) / scale: height for k in range(start, stop)})
    rates = tuple(sorted(shapes, reverse=True))
    logbetas = tuple(LogBeta(*key, count) for key, count in sorted(remainder.items()))
    return Split(
        tuple(shapes[rate] for rate in rates), rates, () if borrowed else logbetas, borrowed
    )


def with_whole_logbetas_merged(split: Split) -> Split:
    """The split without a remainder, if its Logbetas add up to exponential variables.

    For example, Logbeta(a, ½) + Logbeta(a + ½, ½) is exponential, as in compound symmetry of three
    variables. Any other split is returned unchanged.
    """
    starts, stops = (
        sorted(
            (c, (a + end * b) % 1, a + end * b)
            for a, b, c, count in split.logbetas
            for _ in range(count)
        )
        for end in (0, 1)
    )
    pairs = list(zip(starts, stops, strict=True))
    if not pairs or any(start[:2] != stop[:2] or start > stop for start, stop in pairs):
        return split
    chained = (LogBeta(a, stop[2] - a, scale) for (scale, _, a), stop in pairs)
    return split_of([*_exponentials(split), *chained])


def _exponentials(split: Split) -> list[LogBeta]:
    pairs = zip(split.rates, split.shapes, strict=True)
    return [LogBeta(rate, Fraction(1), count=shape) for rate, shape in pairs]


def sum_of(splits: Sequence[Split]) -> Split:
    """The split of a sum of independent variables."""
    betas = [beta for split in splits for beta in (*_exponentials(split), *split.logbetas)]
    rates = {split.natural_rate for split in splits if not split.is_exact}
    total = split_of(betas, borrowed=any(split.borrowed for split in splits))
    return replace(total, natural_rate=rates.pop() if len(rates) == 1 else None)
