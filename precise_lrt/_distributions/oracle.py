"""The exact distribution, by Gil-Pelaez inversion of the characteristic function."""

from functools import partial

from gmpy2 import mpfr

from precise_lrt._distributions.inverted import InvertedDistribution, PointMethod
from precise_lrt._laws.law import Law, checked_law, kernel_of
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
