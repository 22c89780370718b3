"""The table of distributions by name, behind `distribution` and the option `--method`."""

from __future__ import annotations

from importlib import import_module
from typing import Any, NamedTuple

from precise_lrt._common import limits
from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers.arguments import Number, choice
from precise_lrt._errors import ParameterError
from precise_lrt._math.distributions.base import Distribution
from precise_lrt._math.laws.law import AnyLaw


class Method(NamedTuple):
    """Where a distribution is defined. It is imported only when used, to keep start-up fast."""

    module: str
    function: str
    fixed: dict[str, Any]
    options: tuple[str, ...]


_NEAR_EXACT = ("moments", "tolerance", "split", "shape", "rate", "method")
_GNIG, _GAMMAS = ("split", "solution", "method"), ("solution", "method")
METHODS = {
    "exact": Method("exact", "exact", {}, ()),
    "contour": Method("exact", "exact", {"method": "contour"}, ()),
    "series": Method("exact", "exact", {"method": "series"}, ()),
    "real-axis": Method("exact", "exact", {"method": "real-axis"}, ()),
    "near-exact": Method("approximations.near_exact", "near_exact", {}, _NEAR_EXACT),
    "gnig": Method("approximations.free_shapes", "gnig_mixture", {"components": 1}, _GNIG),
    "m2gnig": Method("approximations.free_shapes", "gnig_mixture", {"components": 2}, _GNIG),
    "m3gnig": Method("approximations.free_shapes", "gnig_mixture", {"components": 3}, _GNIG),
    "m2g": Method("approximations.free_shapes", "gamma_mixture", {"components": 2}, _GAMMAS),
    "m3g": Method("approximations.free_shapes", "gamma_mixture", {"components": 3}, _GAMMAS),
    "box": Method("approximations.box", "box", {}, ("order", "method")),
    "chi-square": Method("approximations.box", "chi_square", {}, ("method",)),
    "bartlett": Method("approximations.box", "bartlett", {}, ("method",)),
    "rao-f": Method("approximations.rao", "rao_f", {}, ()),
    "pearson": Method("approximations.pearson", "pearson", {}, ("b",)),
    "beta-mixture": Method("approximations.beta_mixture", "beta_mixture", {}, ("b", "solution")),
}


@documented(shared.FIT)
def distribution(
    law: AnyLaw, name: str, dps: int = limits.DEFAULT_DPS, **options: Number | None
) -> Distribution:
    """A distribution of a law, by the name that it has on the command line.

    Parameters
    ----------
    name : str
        One of exact, contour, series, real-axis, near-exact, gnig, m2gnig, m3gnig, m2g, m3g, box,
        chi-square, bartlett, rao-f, pearson and beta-mixture.
    **options
        The options of the function that makes it, such as ``moments``.

    Returns
    -------
    Distribution
        The distribution of W.

    Examples
    --------
    >>> law = lrt.sphericity(p=5, n=9)
    >>> f"{lrt.distribution(law, 'm2gnig').sf(3):.8f}, and exactly {lrt.exact(law).sf(3):.8f}"
    '0.23134013, and exactly 0.23134012'
    """
    module, function, fixed, accepted = METHODS[choice(name, "method", METHODS)]
    options = {key: value for key, value in options.items() if value is not None}
    for key in options:
        if key not in accepted:
            takers = ", ".join(other for other in METHODS if key in METHODS[other].options)
            hint = f"; these do: {takers}" if takers else ""
            raise ParameterError(f"the method {name} does not take {key}{hint}")
    make = getattr(import_module(f"precise_lrt._math.{module}"), function)
    result: Distribution = make(law, dps=dps, **fixed, **options)
    return result
