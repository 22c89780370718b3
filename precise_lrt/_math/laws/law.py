"""The null law of a statistic Λ, and of W = −log Λ."""

from __future__ import annotations

import dataclasses
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import mpmath

from precise_lrt._common import limits
from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._common.numbers.formatting import literal_text
from precise_lrt._common.numbers.precision import UNIT, Scaled, result_bits, to_mpf, working
from precise_lrt._errors import ParameterError
from precise_lrt._math.laws.any_law import AnyLaw as AnyLaw
from precise_lrt._math.laws.call_text import call_text
from precise_lrt._math.laws.pairing import PAIRED, paired_split
from precise_lrt._math.laws.root_law import RootLaw, not_a_likelihood_ratio
from precise_lrt._math.laws.split import Split, sum_of
from precise_lrt._math.numerics.kernel import GammaFactor, GammaKernel
from precise_lrt._math.numerics.stirling_kernel import StirlingKernel
from precise_lrt._math.numerics.transform import characteristic_function, size_of, transform_value

Parameter = int | Fraction | bool | str | tuple[Any, ...]

PRODUCT = "product"


@dataclass(frozen=True, repr=False)
class Law(AnyLaw):
    """The null law of a statistic Λ, as exact data. Made by `sphericity` and its siblings.

    It holds E[Λ^h] as a product of Gamma functions, and is immutable and hashable. Laws given by
    `n` and by the matching `df` are equal. ``law_a * law_b`` is the law of the product of two
    independent statistics.

    Attributes
    ----------
    name : str
        The name of the function that made it.
    field : str
        ``"real"`` or ``"complex"``.
    factors : tuple of GammaFactor
        The Gamma factors, whose product is E[Λ^h].
    likelihood_power : Fraction or None
        The likelihood ratio is Λ to this power. None if no power of Λ is known to be one.
    is_likelihood_ratio : bool
        True. For a `RootLaw` it is False.
    exponent : Fraction
        The power to which the test's statistic has been raised by `power`; otherwise 1.
    stirling_factors : tuple of GammaFactor
        Further factors of E[Λ^h], with z^z e^−z in place of Γ(z). A law that has any has no split.

    Examples
    --------
    >>> law = lrt.sphericity(p=4, n=10)
    >>> law == lrt.sphericity(p=4, df=9), law.degrees_of_freedom
    (True, Fraction(9, 1))
    """

    is_likelihood_ratio = True

    name: str
    field: str
    factors: tuple[GammaFactor, ...]
    likelihood_power: Fraction | None
    exponent: Fraction
    _parameters: tuple[tuple[str, Parameter], ...] = dataclasses.field(compare=False)
    _splits: Mapping[str, Callable[[], Split]] = dataclasses.field(compare=False)
    stirling_factors: tuple[GammaFactor, ...] = ()

    @property
    def parameters(self) -> dict[str, Parameter]:
        """The dimensions and sizes the law was made with."""
        return dict(self._parameters)

    @property
    def degrees_of_freedom(self) -> Fraction:
        """The degrees of freedom of the limiting chi-square distribution."""
        return arguments.as_fraction(2 * self._kernel.decay)

    @property
    def split_names(self) -> tuple[str, ...]:
        """The names of this law's splits. The first is the default, and the last is "paired"."""
        return (*self._splits, PAIRED) if self._splits else ()

    @cached_property
    def _kernel(self) -> GammaKernel:
        if self.stirling_factors:
            return StirlingKernel(self.factors, self.stirling_factors)
        return GammaKernel(self.factors)

    @documented()
    def power(self, c: Number) -> Law:
        """The law of Λ^c, for c > 0.

        Parameters
        ----------
        c : number
            From 1e-18 to 1e18.

        Returns
        -------
        Law
            The law of c·W.
        """
        power = arguments.positive(c, "power", limits.MAX_POWER)
        return replace(
            self,
            factors=_scaled(self.factors, power),
            stirling_factors=_scaled(self.stirling_factors, power),
            likelihood_power=self.likelihood_power and self.likelihood_power / power,
            exponent=arguments.positive(self.exponent * power, "power", limits.MAX_POWER),
        )

    def __mul__(self, other: Law) -> Law:
        """The law of the product of two independent statistics."""
        if not isinstance(other, Law):
            return NotImplemented
        parts = (*_parts_of(self), *_parts_of(other))
        factor_count = len(self.factors) + len(other.factors)
        if factor_count > 2 * limits.MAX_GAMMA_FACTORS or len(parts) > limits.MAX_GROUPS:
            raise ParameterError(
                f"a product takes up to {limits.MAX_GROUPS:,} laws and "
                f"{2 * limits.MAX_GAMMA_FACTORS:,} Gamma factors"
            )
        can_split = self.split_names and other.split_names
        return make_law(
            PRODUCT,
            self.field if self.field == other.field else "real",
            {"laws": parts},
            (*self.factors, *other.factors),
            self.likelihood_power if self.likelihood_power == other.likelihood_power else None,
            {"standard": partial(_product_split, parts)} if can_split else {},
            (*self.stirling_factors, *other.stirling_factors),
        )

    @documented()
    def split(self, name: str | None = None) -> Split:
        """W as a GIG variable plus an independent remainder.

        Parameters
        ----------
        name : str, optional
            One of `split_names`. The default is the first. "paired" is the split that a pattern
            gets: it depends only on the moments, not on how the law was written.

        Returns
        -------
        Split
            The shapes and rates of the GIG part, and the remainder.
        """
        if not self._splits:
            raise ParameterError(
                f"{self!r} has no split into a GIG part and Logbetas, and so no near-exact "
                "distribution; the exact one, m2g, m3g and box need none"
            )
        name = self.split_names[0] if name is None else name
        if arguments.choice(name, "split", self.split_names) == PAIRED:
            return paired_split(self.factors, self.exponent)
        return self._splits[name]().scaled(self.exponent)

    @documented()
    def cumulant(self, order: int, dps: int = limits.DEFAULT_DPS) -> mpmath.mpf:
        """The cumulant of W of this order.

        Parameters
        ----------
        order : int
            From 1 to 200.

        Returns
        -------
        mpmath.mpf
            With `dps` right digits.
        """
        order = arguments.whole(order, "order", 1, 2 * limits.MAX_MOMENTS)
        bits = result_bits(arguments.digits(dps))
        return to_mpf(self._kernel.accurate_cumulants(order, bits)[-1], bits)

    @documented(shared.POINTS)
    def moment(self, order: int, dps: int = limits.DEFAULT_DPS) -> mpmath.mpf:
        """E[W^order].

        Returns
        -------
        mpmath.mpf
            With `dps` right digits.
        """
        order = arguments.whole(order, "order", 0, 2 * limits.MAX_MOMENTS)
        bits = result_bits(arguments.digits(dps))
        return to_mpf(self._kernel.moments(order, bits)[order], bits)

    @documented()
    def statistic_moment(self, h: Number, dps: int = limits.DEFAULT_DPS) -> mpmath.mpf:
        """E[Λ^h], for any real h for which it is finite.

        Parameters
        ----------
        h : number
            The power of Λ.

        Returns
        -------
        mpmath.mpf
            With `dps` right digits.
        """
        power, bits = arguments.rational(h, "h"), result_bits(arguments.digits(dps))
        clearance = 1 + power / self._kernel.first_rate
        if clearance <= 0:
            raise ParameterError(f"h must be greater than {-self._kernel.first_rate}")
        accuracy = bits + self._kernel.guard_bits(self._kernel.first_rate / clearance)
        with working(accuracy + self._kernel.guard_bits(size_of(power))):
            log, factor = transform_value(self._kernel, UNIT * power, accuracy)
            return to_mpf(Scaled(log.real, factor.real), bits)

    @documented(shared.DIGITS)
    def cf(self, t: Number, dps: int = limits.DEFAULT_DPS) -> mpmath.mpc:
        """The characteristic function of W.

        Parameters
        ----------
        t : number
            A real argument.

        Returns
        -------
        mpmath.mpc
            Each part has `dps` right digits.
        """
        bits = result_bits(arguments.digits(dps))
        return characteristic_function(self._kernel, arguments.rational(t, "t"), bits)

    def _expression(self, prefix: str) -> str:
        given: dict[str, Any] = self.parameters
        power = "" if self.exponent == 1 else f".power({literal_text(self.exponent)})"
        if self.name == PRODUCT:
            return f"({' * '.join(part._expression(prefix) for part in given['laws'])}){power}"
        return f"{prefix}{call_text(self.name, given, self.field)}{power}"


def expression(law: AnyLaw, prefix: str) -> str:
    return law._expression(prefix)


def _scaled(factors: Iterable[GammaFactor], power: Fraction) -> tuple[GammaFactor, ...]:
    return tuple(GammaFactor(a, scale * power, m) for a, scale, m in factors)


def _parts_of(law: Law) -> tuple[Any, ...]:
    given: dict[str, Any] = law.parameters
    return tuple(given["laws"]) if law.name == PRODUCT and law.exponent == 1 else (law,)


def _product_split(parts: Iterable[Law]) -> Split:
    return sum_of([part.split() for part in parts])


def kernel_of(law: Law) -> GammaKernel:
    """The law's transform. This is a function because users would take a method for public."""
    return law._kernel


def checked_any_law(law: object) -> AnyLaw:
    return law if isinstance(law, AnyLaw) else checked_law(law)


def raised_to(law: AnyLaw, power: Number | None) -> AnyLaw:
    """Apply the option `power`. A `RootLaw` accepts only the power 1."""
    return law if power is None or arguments.rational(power, "power") == 1 else law.power(power)


def checked_law(law: object) -> Law:
    """Return the argument if it is the law of a likelihood ratio, and raise otherwise."""
    if isinstance(law, RootLaw):
        raise not_a_likelihood_ratio(law)
    if not isinstance(law, Law):
        raise ParameterError(
            f"law must be a law such as sphericity(p=3, n=10), not {arguments.short_repr(law)}"
        )
    return law


def make_law(
    name: str,
    field: str,
    parameters: Mapping[str, Parameter],
    factors: Iterable[GammaFactor],
    likelihood_power: Fraction | None,
    splits: Mapping[str, Callable[[], Split]],
    stirling_factors: Iterable[GammaFactor] = (),
) -> Law:
    """A law with its equal factors merged. Each split is built only when asked for."""
    merged = _merged(factors)
    if not merged:
        raise ParameterError(
            f"{name} has nothing to test with these dimensions: Λ is always 1. It needs at "
            "least 2 variables, blocks or groups to compare"
        )
    given = tuple(parameters.items())
    return Law(
        name, field, merged, likelihood_power, Fraction(1), given, splits, _merged(stirling_factors)
    )


def _merged(factors: Iterable[GammaFactor]) -> tuple[GammaFactor, ...]:
    powers: Counter[tuple[Fraction, Fraction]] = Counter()
    for offset, scale, power in factors:
        powers[offset, scale] += power
    return tuple(GammaFactor(*key, power) for key, power in sorted(powers.items()) if power)
