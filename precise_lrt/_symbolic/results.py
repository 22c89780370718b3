"""Derivations and verifications as users get them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import sympy
from sympy import Rational

from precise_lrt import _limits
from precise_lrt._errors import ParameterError
from precise_lrt._hypotheses.description import total_order
from precise_lrt._hypotheses.notation import Dimensions
from precise_lrt._hypotheses.registry import hypothesis_of, law_from
from precise_lrt._laws.law import PRODUCT, Law
from precise_lrt._laws.parameters import SIZE_NAMES
from precise_lrt._numerics import arguments
from precise_lrt._numerics.arguments import Number
from precise_lrt._numerics.printing import prints_anywhere
from precise_lrt._symbolic.derivation import Factorisation, Rate, factorise
from precise_lrt._symbolic.models import model_of, product_model
from precise_lrt._symbolic.ratios import Expr, Model, h, n
from precise_lrt._symbolic.verification import left_over

# p × groups: the number of Gamma factors written out.
_MAX_FACTORS = 20_000


class LogBetaTerm(NamedTuple):
    """`copies` independent terms −scale · log Beta(a, b)."""

    a: Expr
    b: Expr
    scale: Expr
    copies: int


class Step(NamedTuple):
    """E[Λ^h], or a stage's share of it, up to a factor free of h."""

    title: str
    expression: Expr

    def _repr_latex_(self) -> str:
        return f"{self.title}: $${sympy.latex(self.expression)}$$"


@prints_anywhere
@dataclass(frozen=True, repr=False)
class Verification:
    """True if the shapes are right. `left_over` is moments / (GIG part × remainder)."""

    left_over: Expr
    problem: str

    def __bool__(self) -> bool:
        return not self.problem

    def __repr__(self) -> str:
        if self:
            return "verified: GIG part × remainder is identically the moment formula"
        return f"rejected: {self.problem}; the factor left over is {self.left_over}"

    def _repr_latex_(self) -> str:
        if self:
            return r"$\text{verified}$"
        return rf"$\text{{rejected, with the factor left over }} {sympy.latex(self.left_over)}$"


@prints_anywhere
@dataclass(frozen=True, repr=False)
class Derivation:
    """W = Σ Gamma(shapes[j], rates[j]) + the Logbeta terms of `remainder`.

    Rates fall with j. They hold the symbol `n` unless the sample size was given.
    """

    split: str
    _hypothesis: Model
    _size: Expr
    _exponent: Rational
    _parts: Factorisation = field(compare=False)

    def _actual(self, expression: Expr) -> Expr:
        return expression.xreplace({n: self._size, h: self._exponent * h})

    @cached_property
    def shapes(self) -> tuple[int, ...]:
        return tuple(self._parts.shapes.values())

    @cached_property
    def rates(self) -> tuple[Expr, ...]:
        return tuple(
            (size * self._size + offset) / self._exponent for size, offset in self._parts.shapes
        )

    @cached_property
    def remainder(self) -> tuple[LogBetaTerm, ...]:
        return tuple(
            LogBetaTerm(g.size * self._size + g.offset, b, g.scale * self._exponent, copies)
            for (g, b), copies in self._parts.remainder.items()
        )

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        gig = sympy.Mul(
            *((rate + h) ** -shape for rate, shape in zip(self.rates, self.shapes, strict=True))
        )
        rest = sympy.Mul(
            *(
                (sympy.gamma(a + c * h) / sympy.gamma(a + b + c * h)) ** m
                for a, b, c, m in self.remainder
            )
        )
        return (
            *(Step(title, self._actual(ratio.expression())) for title, ratio in self._parts.steps),
            Step("Γ(z + 1) = zΓ(z) on the whole part of each Beta: the GIG part", gig),
            Step("the remainder", rest),
        )

    def verify(
        self, shapes: Iterable[Any] | None = None, rates: Iterable[Any] | None = None
    ) -> Verification:
        """Check the derived shapes, or a list of your own, in exact arithmetic.

        Your shapes belong to `rates`, or without them to this derivation's rates in order.
        """
        limit = _limits.MAX_SPLIT_DEPTH
        listed = self.shapes if shapes is None else arguments.sequence(shapes, "shapes", limit)
        keys = (
            list(self._parts.shapes)
            if rates is None
            else [self._rate(r) for r in arguments.sequence(rates, "rates", limit)]
        )
        if len(listed) > len(keys) or (rates is not None and len(listed) != len(keys)):
            raise ParameterError(f"there are {len(listed)} shapes for {len(keys)} rates")
        values = [_rational(shape, "each of shapes") for shape in listed]
        if any(abs(value) > _limits.MAX_SHAPE for value in values):
            raise ParameterError(f"each of shapes must be at most {_limits.MAX_SHAPE:,}")
        claimed: dict[Rate, Rational] = {}
        for key, value in zip(keys, values, strict=False):
            claimed[key] = claimed.get(key, 0) + value
        factor = self._actual(left_over(self._hypothesis.moments, claimed, self._parts.remainder))
        if not all(value.is_integer and value >= 0 for value in values):
            return Verification(factor, "the shapes are not all whole numbers of 0 or more")
        return Verification(factor, "" if factor == 1 else "the product is not the moment formula")

    def _rate(self, value: Any) -> Rate:
        """A user's rate, as size · n + offset at exponent 1."""
        rate = (
            value if isinstance(value, sympy.Expr) else _rational(value, "each of rates")
        ) * self._exponent
        if self._size == n:
            rate = sympy.expand(rate.xreplace({s: n for s in rate.free_symbols if s.name == "n"}))
            size = rate.coeff(n)
        else:
            gamma = self._hypothesis.moments.below[0]
            size = gamma.size / gamma.scale
        offset = rate - size * self._size
        if not (size.is_Rational and offset.is_Rational) or rate == 0:
            raise ParameterError(
                f"each of rates must be linear in n and not 0, not {arguments.shown(value)}"
            )
        return Rate(size, offset)

    def latex(self) -> str:
        def times(factor: Any) -> str:
            return "" if factor == 1 else sympy.latex(factor) + r"\,"

        terms = [
            rf"\Gamma\left({r}, {sympy.latex(rate)}\right)"
            for r, rate in zip(self.shapes, self.rates, strict=True)
        ]
        for a, b, scale, copies in self.remainder:
            repeat = rf"\sum_{{i=1}}^{{{copies}}} " if copies > 1 else ""
            terms.append(
                rf"{repeat}{times(scale)}\operatorname{{Logbeta}}"
                rf"\left({sympy.latex(a)}, {sympy.latex(b)}\right)"
            )
        lines = [" + ".join(terms[k : k + 3]) for k in range(0, len(terms), 3)]
        return "\\begin{aligned}\nW \\sim {} & " + " \\\\\n& + ".join(lines) + "\n\\end{aligned}"

    def _repr_latex_(self) -> str:
        return f"$${self.latex()}$$"

    def __repr__(self) -> str:
        lines = [f"GIG part of W ({self.split} split):" + ("" if self.shapes else " none")]
        lines += [
            f"  shape {shape} at rate {rate}"
            for shape, rate in zip(self.shapes, self.rates, strict=True)
        ]
        lines.append("remainder:" + ("" if self.remainder else " none, so W is exactly GIG"))
        for a, b, scale, copies in self.remainder:
            lines.append(
                f"  {'' if scale == 1 else f'{scale} · '}Logbeta({a}, {b})"
                + f", {copies} copies" * (copies > 1)
            )
        return "\n".join(lines)


def _rational(value: Any, name: str) -> Rational:
    exact = arguments.rational(value, name)
    return Rational(int(exact.numerator), int(exact.denominator))


def _law_and_size(law: Law | str, dimensions: dict[str, Any]) -> tuple[Law, bool]:
    """The law, which checks the dimensions, and whether its sample size is only a stand-in."""
    if isinstance(law, Law):
        if dimensions:
            raise ParameterError(f"with a law, {next(iter(dimensions))} cannot be given")
        return law, False
    name, accepted = hypothesis_of(law).name, hypothesis_of(law).parameters
    if dimensions.keys() & SIZE_NAMES or not accepted.keys() & SIZE_NAMES:
        return law_from(name, **dimensions), False
    if "sizes" in accepted and "groups" not in dimensions:
        raise ParameterError(f"{name} needs sizes, or groups for that many groups of size n")
    stand_in = {"df_error" if "df_error" in accepted else "n": 10**6}
    return law_from(name, **dimensions, **stand_in), True


def derive(
    law: Law | str, *, split: str | None = None, power: Number = 1, **dimensions: Any
) -> Derivation:
    """Derive the shapes, rates and remainder of a law, or of a law's name and dimensions.

    Leave out the sample size to keep `n` a symbol: the size of each of `groups` groups where
    there are groups, and the error degrees of freedom for `wilks`.

    >>> derive("sphericity", p=4).shapes
    (2, 1, 1)
    """
    law, is_symbolic = _law_and_size(law, {k: v for k, v in dimensions.items() if v is not None})
    law = law.power(power)
    model, size = _model(law, split)
    return Derivation(
        model.split,
        model,
        n if is_symbolic else size,
        _rational(law.exponent, "power"),
        factorise(model),
    )


def _model(law: Law, split: str | None) -> tuple[Model, Rational]:
    """The law's model, and the value of its n."""
    given: dict[str, Any] = law.parameters
    if law.name == PRODUCT:
        arguments.choice(split or "standard", "split", ["standard"])
        parts = [(*_model(part, None), _rational(part.exponent, "power")) for part in given["laws"]]
        return product_model(parts), Rational(0)
    dfs = given.get("df", ())
    sizes = given.get("sizes") or [df + 1 for df in (dfs if isinstance(dfs, tuple) else [dfs])]
    sizes = [_rational(size, "n") for size in sizes or [given.get("n") or given.get("df_error", 0)]]
    if len(set(sizes)) > 1 and not hypothesis_of(law.name).is_pooled:
        raise ParameterError(
            "with unequal group sizes there is no factorisation into a GIG part and Logbetas; "
            "the near-exact distributions borrow the GIG part of equal sizes"
        )
    p, df_hypothesis = total_order(given), Fraction(given.get("df_hypothesis", 0))
    if p * len(sizes) > _MAX_FACTORS or df_hypothesis > _limits.MAX_SPLIT_DEPTH:
        raise ParameterError(
            f"a derivation takes p × groups up to {_MAX_FACTORS:,} and df_hypothesis up to "
            f"{_limits.MAX_SPLIT_DEPTH:,}"
        )
    if "betas" in given:
        law.split()  # Refuses a GIG part that is past the limit.
    dimensions = Dimensions(
        law.field == "complex",
        p,
        given.get("blocks"),
        len(sizes),
        df_hypothesis,
        given.get("betas", ()),
    )
    return model_of(law.name, dimensions, split), sum(sizes) / len(sizes)


def verify(
    law: Law | str,
    shapes: Iterable[Any] | None = None,
    rates: Iterable[Any] | None = None,
    *,
    split: str | None = None,
    **dimensions: Any,
) -> Verification:
    """`derive(law, …).verify(shapes, rates)`."""
    return derive(law, split=split, **dimensions).verify(shapes, rates)
