"""The split of any law whose Gamma factors have whole scales, by pairing them into Betas."""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction

from precise_lrt._errors import ParameterError
from precise_lrt._math.laws.split import LogBeta, Split, split_of
from precise_lrt._math.numerics.kernel import GammaFactor


def paired_split(factors: Iterable[GammaFactor]) -> Split:
    """Gauss's formula turns Γ(x + kh) into k factors Γ((x + i)/k + h), as many above as below.

    From the least up, each Γ(y + h) below takes a Γ(x + h) above with x ≤ y, which makes a
    Beta(x, y − x). It takes the one that leaves the least fraction, so that the GIG part is large.
    """
    powers: Counter[Fraction] = Counter()
    for offset, scale, power in factors:
        for i in range(int(scale)):
            powers[(offset + i) / scale] += power
    betas, waiting = [], list[Fraction]()
    for y in sorted(powers):
        waiting += [y] * powers[y]
        for _ in range(-powers[y]):
            if not waiting:
                raise ParameterError("this law is no product of Beta variables, and has no split")
            waiting.remove(x := min(waiting, key=lambda x: ((y - x) % 1, -x)))
            betas.append(LogBeta(x, y - x))
    return split_of(betas)
