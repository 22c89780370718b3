"""A GIG variable plus an independent mixture of Gamma variables, as a Laplace transform."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import gmpy2
from gmpy2 import mpc, mpfr, mpq

from precise_lrt._common.numbers.precision import Refinable, Scaled, fsum, size_bits, working
from precise_lrt._math.numerics.kernel import GammaFactor, GammaKernel
from precise_lrt._math.numerics.series import value_at
from precise_lrt._math.numerics.transform import Evaluator, RationalForm

#: (rate, integer shape) pairs with distinct rates.
GigPart = tuple[tuple[Fraction, int], ...]


class GammaMixture(NamedTuple):
    """Σ weights[l] · Gamma(shapes[l], rate), with rising shapes. Weights may be negative."""

    rate: mpq
    shapes: tuple[mpq, ...]
    weights: tuple[mpq, ...]

    @classmethod
    def of(cls, rate: mpfr, shapes: Iterable[mpfr], weights: Iterable[mpfr]) -> "GammaMixture":
        pairs = sorted((mpq(r), mpq(weight)) for r, weight in zip(shapes, weights, strict=True))
        pairs = [pair for pair in pairs if pair[1]]
        return cls(mpq(rate), tuple(r for r, _ in pairs), tuple(weight for _, weight in pairs))

    def moments(self, order: int) -> list[mpfr]:
        terms, result = [mpfr(weight) for weight in self.weights], []
        for k in range(order + 1):
            result.append(fsum(terms))
            terms = [t * (r + k) / self.rate for t, r in zip(terms, self.shapes, strict=True)]
        return result


def gig_kernel(gig: GigPart) -> GammaKernel:
    """A GIG transform as a Gamma kernel: λ/(λ + s) is proportional to Γ(λ + s)/Γ(λ + 1 + s)."""
    return GammaKernel(
        GammaFactor(rate + step, Fraction(1), -shape if step else shape)
        for rate, shape in gig
        for step in (0, 1)
    )


class GammaSumTransform:
    """Π (λ_j/(λ_j + s))^r_j · Σ π_l (λ/(λ + s))^s_l."""

    def __init__(self, kernel: GammaKernel, mixture: Refinable[GammaMixture]) -> None:
        self.kernel, self.mixture = kernel, mixture
        _, shapes, weights = mixture.at()
        mean_shape = sum(weight * r for weight, r in zip(weights, shapes, strict=True))
        # The transform of a signed mixture can vanish on the real axis, so the contour is placed as
        # for a single Gamma law.
        self._guide_shape = min(max(mean_shape, shapes[0]), shapes[-1])
        self._cancellation = 0
        if min(weights) < 0:
            self._cancellation = size_bits(sum(map(abs, weights))) + len(weights) + 8
        self._shape_bits = size_bits(shapes[-1])

    @property
    def first_rate(self) -> mpq:
        rate = self.mixture.at().rate
        return min(rate, self.kernel.first_rate or rate)

    @property
    def decay(self) -> mpq:
        return self.kernel.decay + self.mixture.at().shapes[0]

    def guard_bits(self, reach: mpfr) -> int:
        octaves = size_bits(reach) + size_bits(1 / self.mixture.at().rate)
        own = self._shape_bits + octaves.bit_length() + self._cancellation
        return self.kernel.guard_bits(reach) + own

    def evaluator(self, precision: int) -> Evaluator:
        gig = self.kernel.evaluator(precision)
        mixture = self.mixture.at(precision)
        gaps = [r - mixture.shapes[0] for r in mixture.shapes]
        whole_gaps = all(gap.denominator == 1 for gap in gaps) and gaps[-1] < 1000
        with working(precision):
            rate, first = mpfr(mixture.rate), mpfr(mixture.shapes[0])
            terms = {gap: mpfr(weight) for gap, weight in zip(gaps, mixture.weights, strict=True)}
            polynomial = [terms.get(k, 0) for k in range(int(gaps[-1]) + 1)] if whole_gaps else []

        def evaluate(s: mpc, accuracy: int) -> Scaled:
            u = rate / (s + rate)
            log_u = gmpy2.log(u)
            if whole_gaps:
                mixed = Scaled(first * log_u, value_at(polynomial, u))
            else:
                mixed = Scaled(log_u, 0)
                for gap, weight in terms.items():
                    mixed = mixed.plus(Scaled((first + gap) * log_u, weight))
            log, factor = gig(s, accuracy)
            return Scaled(log + mixed.log, factor * mixed.factor)

        return evaluate

    def rational_form(self) -> RationalForm | None:
        mixture, gig = self.mixture.at(), self.kernel.rational_form()
        is_whole = all(shape.denominator == 1 for shape in mixture.shapes)
        # A fitted mixture changes when it is refined; one with rational parameters does not.
        if not gig or not is_whole or self.mixture.refined() != mixture:
            return None
        pairs = zip(mixture.weights, mixture.shapes, strict=True)
        return [(weight, [*gig[0][1], (mixture.rate, int(shape))]) for weight, shape in pairs]

    def guide_cumulants(self, s: mpfr) -> list[mpfr]:
        inverse = 1 / (self.mixture.at().rate + s)
        own = [self._guide_shape * inverse**k * factor for k, factor in ((1, 1), (2, 1), (3, 2))]
        return [a + b for a, b in zip(self.kernel.guide_cumulants(s), own, strict=True)]
