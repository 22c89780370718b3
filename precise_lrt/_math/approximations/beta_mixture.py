"""The mixture of two Beta laws for Λ^(1/b), as fitted by Coelho, Marques and Arnold.

The components are Beta(a, f/2) and Beta(a, f/2 + 3), for f degrees of freedom. The common a and
the weight match two moments, which is a quadratic equation in a.
"""

from __future__ import annotations

from functools import lru_cache, partial

from gmpy2 import mpfr, mpq

from precise_lrt._common import limits
from precise_lrt._common.docstrings import references, shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._common.numbers.precision import converged, result_bits
from precise_lrt._errors import FitError
from precise_lrt._math.approximations.beta_fits import exact_if_beta, root_moments, roots_to_try
from precise_lrt._math.approximations.beta_sum import Betas, BetaSum
from precise_lrt._math.approximations.remainder import FIT_GUARD, Remainder
from precise_lrt._math.distributions.base import Distribution
from precise_lrt._math.laws.law import Law, checked_law, kernel_of
from precise_lrt._math.numerics.polynomial_roots import real_roots

_GAP = 3


@lru_cache(maxsize=8)
def _solutions(law: Law, b: mpq, bits: int) -> list[tuple[mpq, mpq]]:
    """Each (a, weight of the second component), by rising a."""
    near, far = kernel_of(law).decay, kernel_of(law).decay + _GAP

    def compute() -> list[mpfr]:
        first, second = root_moments(law, b, 2)
        # The weight from the first moment, put into the second and cleared of denominators.
        quadratic = [
            first * (near + far + 1) - second * (near + 1) * (far + 1),
            first * (near + far + 3) - second * (near + far + 2) - 1,
            2 * first - second - 1,
        ]
        flat = []
        for a in real_roots(quadratic):
            if a > 0:
                flat += [a, (a / (a + near) - first) / (a / (a + near) - a / (a + far))]
        return flat

    flat = converged(compute, bits, Remainder(law).guard_bits(4))
    return [(mpq(a), mpq(weight)) for a, weight in zip(flat[::2], flat[1::2], strict=True)]


def _fit(law: Law, b: mpq, index: int, bits: int) -> Betas:
    a, weight = _solutions(law, b, bits)[index]
    second = kernel_of(law).decay
    return Betas(b, a, (second, second + _GAP), (1 - weight, weight))


@documented(shared.FIT, references.COMPLEX)
def beta_mixture(
    law: Law,
    b: Number | None = None,
    dps: int = limits.DEFAULT_DPS,
    *,
    solution: int | None = None,
) -> Distribution:
    """Λ^(1/b) as a mixture of Beta(a, f/2) and Beta(a, f/2 + 3) that matches two moments.

    f is ``law.degrees_of_freedom``.

    Parameters
    ----------
    solution : int, optional
        Which of up to two solutions, numbered by rising a. The default puts the least weight on the
        second component.

    Examples
    --------
    >>> law = lrt.sphericity(p=5, n=9)
    >>> f"{lrt.beta_mixture(law).sf(3):.8f}, and exactly {lrt.exact(law).sf(3):.8f}"
    '0.23185579, and exactly 0.23134012'
    """
    bits = result_bits(arguments.digits(dps)) + FIT_GUARD
    for root in roots_to_try(checked_law(law), b):
        if already := exact_if_beta(law, root, dps):
            return already
        if solutions := _solutions(law, root, bits):
            if solution is None:
                index = min(range(len(solutions)), key=lambda k: abs(solutions[k][1]))
            else:
                index = arguments.whole(solution, "solution", 0, len(solutions) - 1)
            return BetaSum("mixture of two Betas", law, partial(_fit, law, root, index), dps)
    raise FitError("the moment equations of the Beta mixture have no real solution; try another b")
