"""M*, the transform of a GIG variable plus a mixture of Gammas, in balls."""

from flint import acb, acb_series, arb

from precise_lrt._math.distributions.gamma_sum import GigPart
from precise_lrt._math.proofs.balls import (
    ball,
    coefficients,
    current_bits,
    linear_series,
    precision,
)
from precise_lrt._math.proofs.disc import ORDER, Disc
from precise_lrt._math.proofs.mixtures import Mixture, gamma_series


class GammaSumBalls:
    """M* = exp(K*) · Σ π_l z^−gap_l, with z = 1 + s/λ. K* has the GIG and the lowest shape."""

    def __init__(self, gig: GigPart, mixture: Mixture) -> None:
        self._mixture = mixture
        self._terms = [(ball(rate), arb(shape)) for rate, shape in gig]
        self._terms.append((mixture.rate, mixture.shape))
        self._parts = list(zip(mixture.gaps, mixture.weights, strict=True))
        self._consecutive = all(gap == k for k, gap in enumerate(mixture.gaps))

    def log_series(self, centre: acb, order: int) -> acb_series:
        return gamma_series(self._terms, centre, order)

    def mixed_series(self, centre: acb, order: int) -> acb_series:
        rate = self._mixture.rate
        z = linear_series(1 + centre / rate, 1 / rate, order)
        log, total = z.log(), linear_series(acb(0), 0, order)
        if not self._consecutive:
            return sum((weight * (-gap * log).exp() for gap, weight in self._parts), total)
        for _, weight in self._parts:
            total = total * z + weight
        return total * (-self._mixture.gaps[-1] * log).exp()

    def disc(self, centre: acb) -> Disc:
        """The expansion of K*. A geometric series bounds the remainder of each logarithm."""
        with precision(current_bits(), ORDER):
            taylor = coefficients(self.log_series(centre, ORDER), ORDER)
        nearest, weight = arb.pos_inf(), arb(0)
        for rate, shape in self._terms:
            distance = (rate + centre).abs_lower()
            nearest = distance if not nearest < distance else nearest
            weight += shape / ((ORDER + 1) * distance ** (ORDER + 1))
        return Disc(taylor, nearest, weight)

    def mixture_bound(self, centre: acb, radius: arb) -> arb:
        """A bound on log |Σ π_l z^−gap_l| within `radius`, which must not reach −λ."""
        rate = self._mixture.rate
        log = (((rate + centre).abs_lower() - radius) / rate).log()
        sizes = (abs(weight) * (-gap * log).exp() for gap, weight in self._parts)
        return sum(sizes, arb(0)).upper().log()

    def tail_bound(self, t: arb) -> arb:
        """Bound 7, on the integral of |Φ*|/t from t on."""
        log = sum(-shape * ((t / rate) ** 2).log1p() / 2 for rate, shape in self._terms)
        slope = sum(shape / (1 + (rate / t) ** 2) for rate, shape in self._terms)
        return (log + self.mixture_bound(acb(0, t), arb(0))).exp() / slope
