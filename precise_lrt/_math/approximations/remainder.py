"""The remainder of a law after its GIG part is taken out, which every moment fit approximates."""

from dataclasses import dataclass
from functools import cached_property

from gmpy2 import mpfr, mpq

from precise_lrt._common.numbers.precision import size_bits
from precise_lrt._math.distributions.gamma_sum import GigPart, gig_kernel
from precise_lrt._math.distributions.gnig import GammaSum
from precise_lrt._math.laws.law import Law, kernel_of
from precise_lrt._math.laws.split import Split
from precise_lrt._math.numerics.kernel import GammaKernel

FIT_GUARD = 128


@dataclass(frozen=True)
class Remainder:
    law: Law
    gig: GigPart = ()

    @classmethod
    def after(cls, law: Law, split: Split) -> "Remainder":
        return cls(law, tuple(zip(split.rates, split.shapes, strict=True)))

    @property
    def shape(self) -> mpq:
        """The sum of the second parameters of its Logbeta terms."""
        return kernel_of(self.law).decay - sum(shape for _, shape in self.gig)

    @cached_property
    def _gig_kernel(self) -> GammaKernel:
        return gig_kernel(self.gig)

    def cumulants(self, count: int) -> list[mpfr]:
        whole, part = kernel_of(self.law).cumulants(count), self._gig_kernel.cumulants(count)
        return [a - b for a, b in zip(whole, part, strict=True)]

    def guard_bits(self, moments: int) -> int:
        """An estimate of the bits a fit loses. It depends on terms of relative size n^−moments."""
        offsets = [factor.offset for factor in self.law.factors]
        spread = size_bits(mpq(max(offsets))) + size_bits(kernel_of(self.law).decay)
        # Enough to tell any two of the law's numbers apart, and the smallest from 0.
        length = max(x.denominator for factor in self.law.factors for x in factor[:2]).bit_length()
        return 32 + (moments + 2) * (spread + 2) + length

    def as_exact_gig(self, dps: int, method: str) -> GammaSum:
        """The exact distribution as a GIG, for a law whose split has no remainder."""
        result = GammaSum("exact GIG distribution", self.gig, None, dps, method, self.law)
        result.is_exact = True
        result.notes = (
            "The split leaves no remainder: this GIG distribution is exact and Δ is 0.",
        )
        return result
