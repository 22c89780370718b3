"""The exact distribution, by Gil-Pelaez inversion of the characteristic function."""

from functools import partial

from gmpy2 import mpfr

from precise_lrt import _limits
from precise_lrt._distributions.inverted import InvertedDistribution, PointMethod
from precise_lrt._laws.law import Law, checked_law, kernel_of
from precise_lrt._manual import references
from precise_lrt._manual.filling import documented
from precise_lrt._numerics.arguments import choice
from precise_lrt._numerics.kernel import GammaKernel
from precise_lrt._numerics.precision import Scaled
from precise_lrt._numerics.real_axis import real_axis_value


class KernelDistribution(InvertedDistribution):
    """The distribution whose transform is a product of Gamma factors."""

    _transform: GammaKernel

    def __init__(self, kernel: GammaKernel, dps: int) -> None:
        super().__init__(dps)
        self._transform = kernel

    def _leading_coefficient(self) -> Scaled:
        return self._transform.leading_coefficient()

    def _moments(self, order: int, bits: int) -> list[mpfr]:
        return self._transform.moments(order, bits)


class Exact(KernelDistribution):
    name = "exact distribution"
    is_exact = True
    law: Law

    def __init__(self, law: Law, dps: int, method: str) -> None:
        super().__init__(kernel_of(checked_law(law)), dps)
        self.law = law
        self.method = choice(method, "method", ("contour", "real-axis"))

    def _other_method(self) -> PointMethod | None:
        return partial(real_axis_value, self._transform) if self.method == "real-axis" else None


@documented(references.GIL_PELAEZ)
def exact(law: Law, dps: int = _limits.DEFAULT_DPS, *, method: str = "contour") -> Exact:
    """The oracle: the exact distribution of W = −log Λ, by inverting its characteristic function.

    Parameters
    ----------
    method : {"contour", "real-axis"}
        Where the integral is taken: on a parabola, or on the real axis as published. The second is
        an independent check, and its functions raise `PrecisionError` where Φ decays too slowly.

    Returns
    -------
    Distribution
        Each of its functions gives `dps` right digits, in both tails.

    See Also
    --------
    proved : The same values, with a proof.

    Examples
    --------
    >>> oracle = lrt.exact(lrt.sphericity(p=10, n=13), dps=40)
    >>> f"{oracle.sf(9):.40f}"
    '0.1155933566387401210745069249521855579421'
    """
    return Exact(law, dps, method)
