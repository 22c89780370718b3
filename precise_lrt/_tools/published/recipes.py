"""How to compute a cell as its paper states it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt._common import limits
from precise_lrt._common.numbers.arguments import rational
from precise_lrt._common.numbers.formatting import decimal_text, near_a_tie
from precise_lrt._common.numbers.precision import bits_for, working
from precise_lrt._errors import FitError, PrecisionError
from precise_lrt._inference.hypotheses.registry import law_from
from precise_lrt._math.approximations.methods import distribution
from precise_lrt._math.distances.distance import TIE_DIGITS, delta, delta1
from precise_lrt._math.distributions.base import Distribution
from precise_lrt._math.exact import exact
from precise_lrt._math.laws.law import Law
from precise_lrt._math.proofs.enclosure import Enclosure
from precise_lrt._math.proofs.proved_delta import proved_delta
from precise_lrt._tools.published.cells import Cell

_METHOD_NAMES = {"PearsonI": "pearson", "BetaMixture": "beta-mixture"}
# The tail errors of the first table are above 1e-15, against probabilities near 1.
_TAIL_ERROR_DIGITS = 20


@dataclass(frozen=True)
class Recipe:
    """A law, the power of Λ whose logarithm the paper studies, an approximation and a measure."""

    law: str
    parameters: dict[str, Any]
    power: Fraction | int
    method: str
    options: dict[str, Any] = field(default_factory=dict)
    measure: str = "delta2"
    alpha: str = ""
    #: The measure is multiplied by factor · π^pi_power.
    factor: int = 1
    pi_power: int = 0
    #: Replaces `method`, for an approximation that the engine does not offer.
    build: Callable[[Law], Distribution] | None = None

    def _law_and_fit(self, dps: int) -> tuple[Law, Distribution]:
        law = law_from(self.law, **self.parameters).power(self.power)
        fit = self.build(law) if self.build else distribution(law, self.method, dps, **self.options)
        return law, fit

    @property
    def is_provable(self) -> bool:
        """Whether it is the Δ of a mixture of Gammas."""
        return self.measure == "delta2" and self.method not in _METHOD_NAMES.values()

    def enclosure(self, dps: int) -> Enclosure:
        from precise_lrt._math.proofs.balls import scaled

        law, fitted = self._law_and_fit(dps + _TAIL_ERROR_DIGITS)
        if (self.factor, self.pi_power) == (1, 0):
            return proved_delta(law, fitted, dps)
        box = proved_delta(law, fitted, min(dps + 1, limits.MAX_DISTANCE_DPS))
        return scaled(box, self.factor, self.pi_power, box.dps - 1)

    def value(self, dps: int, known: dict[str, Any]) -> str:
        """The cell's value. `known` caches distances, since some readings change only a factor."""
        digits = dps + _TAIL_ERROR_DIGITS
        law, fitted = self._law_and_fit(digits)
        if self.measure == "tail_error_1e5":
            tail = fitted.sf(exact(law, digits).isf(self.alpha))
            error = rational(tail, "tail") - rational(self.alpha, "alpha")
            if abs(error) < mpq(1, 10**_TAIL_ERROR_DIGITS):
                raise PrecisionError("the tail error is too small to resolve")
            return decimal_text(error * 10**5, dps, exponent=True)
        value = self._distance(law, fitted, dps, known)
        if (self.factor, self.pi_power) != (1, 0) and near_a_tie(value, dps):
            value = self._distance(
                law, fitted, min(dps + TIE_DIGITS, limits.MAX_DISTANCE_DPS), known
            )
        return decimal_text(value, dps, exponent=True)

    def _distance(self, law: Law, fitted: Distribution, dps: int, known: dict[str, Any]) -> mpfr:
        key = repr((law, self.method, self.options, self.measure, self.build, dps))
        if key not in known:
            known[key] = (delta1 if self.measure == "delta1" else delta)(law, fitted, dps)
        distance = known[key]
        with working(bits_for(dps)):
            return self.factor * gmpy2.const_pi() ** self.pi_power * rational(distance, "delta")


def _approximation(cell: Cell) -> dict[str, Any]:
    if cell.method.startswith("near-exact-"):
        return {"method": "near-exact", "options": {"moments": int(cell.method.rpartition("-")[2])}}
    name = _METHOD_NAMES.get(cell.method, cell.method.removesuffix("new").lower())
    return {"method": name, "options": {}}


def _independence_sphericity(cell: Cell, p: int, n: int, alpha: str = "") -> Recipe:
    """n is degrees of freedom, and Δ1 lacks the factor 1/2π."""
    law = "independence" if cell.table in ("1", "2") else "sphericity"
    approximation = _approximation(cell)
    if law == "sphericity" and not cell.method.endswith("new"):
        approximation["options"]["split"] = "older"
    scale: dict[str, Any] = {"factor": 2, "pi_power": 1} if cell.measure == "delta1" else {}
    return Recipe(
        law, {"p": p, "df": n}, 1, measure=cell.measure, alpha=alpha, **approximation, **scale
    )


def _block_sphericity(cell: Cell, blocks: list[int], n: int) -> Recipe:
    parameters = {"blocks": blocks, "df": n}
    return Recipe("block_sphericity", parameters, Fraction(n, 2), **_approximation(cell))


def _equal_covariances(cell: Cell, p: int, q: int, n: int) -> Recipe:
    parameters, power = {"p": p, "df": [n] * q}, Fraction(n * q, 2)
    return Recipe(
        "equal_covariances", parameters, power, measure=cell.measure, **_approximation(cell)
    )


def _complex_normal(
    cell: Cell, p: int, n: int = 1, q: int = 0, sizes: list[int] | None = None, b: int = 0
) -> Recipe:
    """n is the sample size. The Beta fits are of the (nb)-th root, or with `sizes` the b-th."""
    approximation = _approximation(cell)
    if cell.method in _METHOD_NAMES:
        if not b:
            raise FitError("the paper found no b for which the curve fits")
        approximation["options"]["b"] = n * b
    if cell.table == "1":
        return Recipe("sphericity", {"p": p, "n": n, "field": "complex"}, n, **approximation)
    if cell.table == "3" and not b:
        approximation["options"]["shape"] = "fitted"
    sizes = sizes or [n] * q
    parameters = {"p": p, "sizes": sizes, "modified": False, "field": "complex"}
    return Recipe("equal_covariances", parameters, sum(sizes), **approximation)


def _block_compound_symmetry(cell: Cell, blocks: list[int], n: int) -> Recipe:
    parameters = {"blocks": blocks, "n": n}
    return Recipe("compound_symmetry", parameters, Fraction(n, 2), **_approximation(cell))


_CONVENTIONS: dict[str, Callable[..., Recipe]] = {
    "independence-sphericity": _independence_sphericity,
    "block-sphericity": _block_sphericity,
    "equal-covariances": _equal_covariances,
    "complex-normal": _complex_normal,
    "block-compound-symmetry": _block_compound_symmetry,
}


def as_stated(cell: Cell) -> Recipe:
    return _CONVENTIONS[cell.paper](cell, **cell.labels())
