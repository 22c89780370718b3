"""The split of any law whose Gamma factors have integer scales, by pairing them into Betas."""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction

from precise_lrt._errors import ParameterError
from precise_lrt._math.laws.split import LogBeta, Split, split_of
from precise_lrt._math.numerics.kernel import GammaFactor


def paired_split(factors: Iterable[GammaFactor]) -> Split:
    """Write the law as a product of Beta variables, and split that.

    Gauss's multiplication formula turns Γ(x + kh) into k factors Γ((x + i)/k + h), and leaves
    equally many in the numerator and the denominator. In increasing order of y, each Γ(y + h) of
    the denominator is paired with a Γ(x + h) of the numerator with x ≤ y, which gives a Beta(x, y −
    x). The x is chosen so that y − x has the smallest fractional part, which makes the GIG part
    large.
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
                raise ParameterError(
                    "this law is not a product of Beta variables, so it has no split"
                )
            waiting.remove(x := min(waiting, key=lambda x: ((y - x) % 1, -x)))
            betas.append(LogBeta(x, y - x))
    return split_of(betas)
