"""`derive` and `verify`: from a law, or its name and dimensions, to a derivation."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial
from typing import Any

from sympy import Rational

from precise_lrt._common import limits
from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._errors import ParameterError
from precise_lrt._inference.hypotheses.common.notation import Dimensions
from precise_lrt._inference.hypotheses.registry import hypothesis_of, law_from
from precise_lrt._math.laws.law import PRODUCT, Law, checked_law
from precise_lrt._math.laws.pairing import PAIRED
from precise_lrt._math.laws.parameters import SIZE_NAMES, TEXT_NAMES, dfs_of
from precise_lrt._tools.symbolic.factorisation import factorise
from precise_lrt._tools.symbolic.models import model_at, model_of, paired_model, product_model
from precise_lrt._tools.symbolic.own_laws import betas_at, has_n, linear_model
from precise_lrt._tools.symbolic.ratios import Expr, Model, n
from precise_lrt._tools.symbolic.results import Derivation, Verification, exact_rational

# p × groups: the number of Gamma factors written out.
_MAX_FACTORS = 20_000


def _law_and_size(law: Any, dimensions: dict[str, Any]) -> tuple[Law, bool]:
    """The law, and whether n is to stay a symbol. The law then has a placeholder size."""
    if not isinstance(law, str):
        law = checked_law(law)
        if dimensions:
            raise ParameterError(f"with a law, {next(iter(dimensions))} cannot be given")
        return law, False
    hypothesis = hypothesis_of(law)
    name = hypothesis.name
    if dimensions.keys() & SIZE_NAMES or not hypothesis.parameters.keys() & SIZE_NAMES:
        return law_from(name, **dimensions), False
    if hypothesis.has_groups and "groups" not in dimensions:
        raise ParameterError(f"{name} needs sizes, or groups for that many groups of size n")
    stand_in = {"df_error" if hypothesis.is_linear_model else "n": 10**6}
    return law_from(name, **dimensions, **stand_in), True


@documented(shared.DERIVATION)
def derive(
    law: Law | str | Callable[..., Law],
    *,
    split: str | None = None,
    power: Number = 1,
    **dimensions: Number | Iterable[Any] | None,
) -> Derivation:
    """Derive the shapes, rates and remainder of a law, or of a law's name and dimensions.

    Leave out the sample size to keep `n` a symbol: the size of each of `groups` groups where
    there are groups, and the error degrees of freedom for `wilks`. For a statistic of your own,
    give a function from n to its law, or the `betas` of `beta_product` with n in their shapes.

    Returns
    -------
    Derivation
        The shapes, rates and remainder, and the steps that lead to them.

    Examples
    --------
    >>> lrt.symbolic.derive("sphericity", p=4).shapes
    (2, 1, 1)
    >>> lrt.symbolic.derive("beta_product", betas=[("n/2", "5/2"), ("n - 1", 1, 2)]).rates
    (n/2 + 1, n/2, n/2 - 1/2)
    >>> lrt.symbolic.derive(lambda n: lrt.sphericity(p=2, n=n) * lrt.sphericity(p=2, n=2 * n)).rates
    (n - 1, n/2 - 1)
    """
    dimensions = {key: value for key, value in dimensions.items() if value is not None}
    if make := _function_of_n(law, dimensions):
        model = linear_model(lambda size: _fixed_model(checked_law(make(size)), split))
        exponent = exact_rational(arguments.positive(power, "power", limits.MAX_POWER), "power")
        return Derivation(model.split, model, n, exponent, factorise(model))
    law, is_symbolic = _law_and_size(law, dimensions)
    law = law.power(power)
    model, size = _model(law, split)
    return Derivation(
        model.split,
        model,
        n if is_symbolic else size,
        exact_rational(law.exponent, "power"),
        factorise(model),
    )


def _function_of_n(law: Any, dimensions: dict[str, Any]) -> Callable[[Fraction], Law] | None:
    if callable(law):
        if dimensions.keys() & SIZE_NAMES:
            raise ParameterError("with a function, n stays a symbol; for one size, give its law")
        return partial(_called_with_n, law, dimensions)
    if isinstance(law, str) and has_n(dimensions.get("betas")):
        betas = dimensions["betas"]
        return lambda size: law_from(law, **dimensions | {"betas": betas_at(betas, size)})
    return None


def _called_with_n(function: Callable[..., Law], others: dict[str, Any], size: Fraction) -> Law:
    takes_n = "n" in inspect.signature(function).parameters
    return function(n=size, **others) if takes_n else function(size, **others)


def _fixed_model(law: Law, split: str | None) -> Model:
    """The model of the law as it stands, with its size and its exponent put in."""
    return model_at(*_model(law, split), exact_rational(law.exponent, "power"))


def _model(law: Law, split: str | None) -> tuple[Model, Rational]:
    """The law's model, and the value of its n."""
    given: dict[str, Any] = law.parameters
    if law.name == PRODUCT:
        arguments.choice(split or "standard", "split", ["standard", PAIRED])
        model = product_model(_fixed_model(part, None) for part in given["laws"])
        return paired_model(model.moments) if split == PAIRED else model, Rational(0)
    if given.keys() & {"n", "df", "sizes"}:
        sizes = [exact_rational(df + 1, "n") for df in dfs_of(given)]
    else:
        sizes = [exact_rational(given.get("df_error", 0), "n")]
    if len(set(sizes)) > 1 and not hypothesis_of(law.name).is_pooled:
        raise ParameterError(
            "with unequal group sizes there is no factorisation into a GIG part and Logbetas; "
            "the near-exact distributions borrow the GIG part of equal sizes"
        )
    p, df_hypothesis = hypothesis_of(law.name).order(given), Fraction(given.get("df_hypothesis", 0))
    if p * len(sizes) > _MAX_FACTORS or df_hypothesis > limits.MAX_SPLIT_DEPTH:
        raise ParameterError(
            f"a derivation takes p × groups up to {_MAX_FACTORS:,} and df_hypothesis up to "
            f"{limits.MAX_SPLIT_DEPTH:,}"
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
        tuple((key, given[key]) for key in TEXT_NAMES if key in given),
    )
    return model_of(law.name, dimensions, split), sum(sizes) / len(sizes)


@documented(shared.DERIVATION)
def verify(
    law: Law | str | Callable[..., Law],
    shapes: Iterable[Number | Expr] | None = None,
    rates: Iterable[Number | Expr] | None = None,
    *,
    split: str | None = None,
    power: Number = 1,
    **dimensions: Number | Iterable[Any] | None,
) -> Verification:
    """Check a list of shapes r_j against a law's moments, in exact arithmetic.

    Returns
    -------
    Verification
        True if the shapes are right; otherwise it shows the factor that is left over.

    Examples
    --------
    >>> bool(lrt.symbolic.verify("sphericity", [2, 1, 1], p=4))
    True
    >>> bool(lrt.symbolic.verify("sphericity", [2, 2, 1], p=4))
    False
    """
    return derive(law, split=split, power=power, **dimensions).verify(shapes, rates)
