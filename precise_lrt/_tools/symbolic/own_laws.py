"""A user's own law with n as a symbol: Betas whose shapes have n, or a function of n."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from fractions import Fraction
from typing import Any

from sympy import Rational

from precise_lrt._common import containers
from precise_lrt._common.numbers.arguments import as_fraction
from precise_lrt._errors import DataError, ParameterError
from precise_lrt._inference.input.columns.observations import Variable
from precise_lrt._inference.statements.combinations import formulas_of
from precise_lrt._tools.symbolic.models import model_at, model_through
from precise_lrt._tools.symbolic.ratios import Model

# Above every number of variables, and below the limit on a Beta's second shape.
_FIRST_SIZE = 2000
# Of every small residue, and of every order of magnitude. Those too small for the law are left out.
_CHECKED_SIZES = (3, 4, 7, 12, 25, 62, 101, 555, 2001, 2002, 10**6 + 3)


def linear_model(model_of_size: Callable[[Fraction], Model]) -> Model:
    """The model with n as a symbol, from those at two sizes. Raise unless the others agree."""
    first, second = (model_of_size(Fraction(size)) for size in (_FIRST_SIZE, _FIRST_SIZE + 1))
    model = model_through(first, second, _FIRST_SIZE)
    for size in _CHECKED_SIZES:
        with suppress(ParameterError):
            if model_of_size(Fraction(size)) != model_at(model, Rational(size), Rational(1)):
                break
    else:
        return model
    raise ParameterError(
        "to keep n a symbol, the law's shapes and sizes must be linear in n, and its dimensions "
        f"and powers free of n; at n = {size} they are not. Floats such as n / 3.0 are not exact"
    )


def has_n(betas: Any) -> bool:
    """Whether a term of a Beta product is text or a sympy expression with the symbol n."""
    terms = filter(containers.is_sequence, betas if containers.is_sequence(betas) else ())
    return any(_has_n(entry) for term in terms for entry in term)


def _has_n(entry: Any) -> bool:
    if isinstance(entry, str):
        return "n" in entry and entry.strip().lower() not in ("inf", "nan", "infinity")
    return bool(getattr(entry, "free_symbols", ()))


def betas_at(betas: Iterable[Iterable[Any]], size: Fraction) -> list[list[Any]]:
    return [[_value_at(x, size) if _has_n(x) else x for x in term] for term in betas]


def _value_at(entry: Any, size: Fraction) -> Fraction:
    try:
        weights, constants, is_equation = formulas_of([str(entry)], [Variable("n", 0)], "betas")
    except DataError as error:
        raise ParameterError(str(error)) from None
    if is_equation or len(weights.real) > 1 or weights.imaginary[0][0] or constants.imaginary[0][0]:
        raise ParameterError(f"in betas, {entry} is not a real expression in n")
    return as_fraction(weights.real[0][0]) * size + as_fraction(constants.real[0][0])
