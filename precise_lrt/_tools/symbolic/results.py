"""The public results of a derivation and of a verification."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import sympy
from sympy import Rational

from precise_lrt._common import containers, limits
from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._common.numbers.printing import with_printable_repr
from precise_lrt._errors import ParameterError
from precise_lrt._tools.symbolic.factorisation import Factorisation, Rate
from precise_lrt._tools.symbolic.ratios import Expr, Model, h, n
from precise_lrt._tools.symbolic.verification import left_over


class LogBetaTerm(NamedTuple):
    """`copies` independent terms −scale · log Beta(a, b).

    Attributes
    ----------
    a, b : sympy expression
        The shapes of the Beta law.
    scale : sympy expression
        Its power.
    copies : int
        How many there are.

    Examples
    --------
    >>> derivation = lrt.symbolic.derive("sphericity", p=4)
    >>> derivation.remainder[0]
    LogBetaTerm(a=n/2 - 1/2, b=1/4, scale=1, copies=1)
    """

    a: Expr
    b: Expr
    scale: Expr
    copies: int


class Step(NamedTuple):
    """E[Λ^h], or a stage's share of it, up to a factor free of h.

    Attributes
    ----------
    title : str
        What was done.
    expression : sympy expression
        The result, in `h`.

    Examples
    --------
    >>> derivation = lrt.symbolic.derive("sphericity", p=4)
    >>> derivation.steps[-1].title
    'the remainder'
    """

    title: str
    expression: Expr

    def _repr_latex_(self) -> str:
        return f"{self.title}: $${sympy.latex(self.expression)}$$"


@with_printable_repr
@dataclass(frozen=True, repr=False)
class Verification:
    """The outcome of `verify`. It is true if the shapes are right.

    Attributes
    ----------
    left_over : sympy expression
        The moments over those of the GIG part and the remainder; 1 if all is well.
    problem : str
        What is wrong, if anything.

    Examples
    --------
    >>> derivation = lrt.symbolic.derive("sphericity", p=4)
    >>> derivation.verify([2, 2, 1]).left_over
    (h + n/2 - 3/2)/(n/2 - 3/2)
    """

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


@with_printable_repr
@dataclass(frozen=True, repr=False)
class Derivation:
    """W = Σ Gamma(shapes[j], rates[j]) + the Logbeta terms of `remainder`.

    The rates are in decreasing order. They contain the symbol `n`, unless the sample size was
    given.

    Attributes
    ----------
    split : str
        The name of the split.

    Examples
    --------
    >>> derivation = lrt.symbolic.derive("sphericity", p=4)
    >>> derivation.shapes, derivation.rates
    ((2, 1, 1), (n/2 - 1, n/2 - 3/2, n/2 - 2))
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
        """The integer shapes r_j of the GIG part."""
        return tuple(self._parts.shapes.values())

    @cached_property
    def rates(self) -> tuple[Expr, ...]:
        """The rate of each shape, as a sympy expression."""
        return tuple(
            (size * self._size + offset) / self._exponent for size, offset in self._parts.shapes
        )

    @cached_property
    def remainder(self) -> tuple[LogBetaTerm, ...]:
        """The Logbeta terms that are left."""
        return tuple(
            LogBetaTerm(g.size * self._size + g.offset, b, g.scale * self._exponent, copies)
            for (g, b), copies in self._parts.remainder.items()
        )

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """The derivation, step by step."""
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

    @documented(shared.DERIVATION)
    def verify(
        self,
        shapes: Iterable[Number | Expr] | None = None,
        rates: Iterable[Number | Expr] | None = None,
    ) -> Verification:
        """Check the derived shapes, or a list of your own, in exact arithmetic.

        Returns
        -------
        Verification
            True if the shapes are right.
        """
        limit = limits.MAX_SPLIT_DEPTH
        listed = self.shapes if shapes is None else containers.sequence(shapes, "shapes", limit)
        keys = (
            list(self._parts.shapes)
            if rates is None
            else [self._rate(r) for r in containers.sequence(rates, "rates", limit)]
        )
        if len(listed) > len(keys) or (rates is not None and len(listed) != len(keys)):
            raise ParameterError(f"there are {len(listed)} shapes for {len(keys)} rates")
        values = [exact_rational(shape, "each of shapes") for shape in listed]
        if any(abs(value) > limits.MAX_SHAPE for value in values):
            raise ParameterError(f"each of shapes must be at most {limits.MAX_SHAPE:,}")
        claimed: dict[Rate, Rational] = {}
        for key, value in zip(keys, values, strict=False):
            claimed[key] = claimed.get(key, 0) + value
        factor = self._actual(left_over(self._hypothesis.moments, claimed, self._parts.remainder))
        if not all(value.is_integer and value >= 0 for value in values):
            return Verification(factor, "the shapes are not all whole numbers of 0 or more")
        return Verification(factor, "" if factor == 1 else "the product is not the moment formula")

    def _rate(self, value: Any) -> Rate:
        """A user's rate, as size · n + offset at exponent 1."""
        given = value if isinstance(value, sympy.Expr) else exact_rational(value, "each of rates")
        rate = given * self._exponent
        if self._size == n:
            rate = sympy.expand(rate.xreplace({s: n for s in rate.free_symbols if s.name == "n"}))
            size = rate.coeff(n)
        else:
            gamma = self._hypothesis.moments.below[0]
            size = gamma.size / gamma.scale
        offset = rate - size * self._size
        if not (size.is_Rational and offset.is_Rational) or rate == 0:
            raise ParameterError(
                f"each of rates must be linear in n and not 0, not {arguments.short_repr(value)}"
            )
        return Rate(size, offset)

    def to_dict(self) -> dict[str, Any]:
        """The derivation as the command prints it in JSON."""
        pairs = zip(self.rates, self.shapes, strict=True)
        terms = [
            {"a": str(a), "b": str(b), "scale": str(c), "copies": m}
            for a, b, c, m in self.remainder
        ]
        shapes = [{"rate": str(rate), "shape": shape} for rate, shape in pairs]
        return {"shapes": shapes, "remainder": terms, "split": self.split}

    def latex(self) -> str:
        """The decomposition of W as a LaTeX formula."""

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
                + (f", {copies} copies" if copies > 1 else "")
            )
        return "\n".join(lines)


def exact_rational(value: Any, name: str) -> Rational:
    exact = arguments.rational(value, name)
    return Rational(int(exact.numerator), int(exact.denominator))
