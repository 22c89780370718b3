"""Upper bounds on Re K near a point, from its Taylor polynomial and a bound on the remainder."""

from typing import NamedTuple

from flint import acb, arb

ORDER = 6


class Disc(NamedTuple):
    """K(centre + u) = Σ taylor[n] uⁿ + R, with |R| ≤ weight |u|^(ORDER+1) / (1 − |u|/distance)."""

    taylor: list[acb]
    distance: arb
    weight: arb

    def tilted(self, level: acb, slope: arb) -> "Disc":
        """The same expansion for K + level + slope · u."""
        first, second, *rest = self.taylor
        return self._replace(taylor=[first + level, second + slope, *rest])

    def remainder(self, radius: arb) -> arb:
        if not radius < self.distance:
            return arb.pos_inf()
        return self.weight * radius ** (ORDER + 1) / (1 - radius / self.distance)

    def max_on_disc(self, radius: arb) -> arb:
        """An upper bound on Re K for |u| ≤ radius."""
        total = arb(0)
        for coefficient in self.taylor[:0:-1]:
            total = (total + coefficient.abs_upper()) * radius
        return (self.taylor[0].real + total + self.remainder(radius)).upper()

    def max_on_segment(self, half: acb) -> arb:
        """An upper bound on Re K on the segment from u = −half to u = half."""
        total, power = self.taylor[0].real, acb(1)
        for coefficient in self.taylor[1:]:
            power *= half
            total += (coefficient * power).real.abs_upper()
        return (total + self.remainder(half.abs_upper())).upper()

    def slope_at(self, u: acb) -> acb:
        """An estimate of K′, which only guides the path of integration."""
        return sum(n * self.taylor[n] * u ** (n - 1) for n in range(1, ORDER + 1))
