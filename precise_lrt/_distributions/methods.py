"""Every distribution of a law, by name."""

from collections.abc import Callable
from functools import partial
from typing import Any

from precise_lrt import _limits
from precise_lrt._distributions.base import Distribution
from precise_lrt._distributions.beta_mixture import beta_mixture
from precise_lrt._distributions.box import box, chi_square
from precise_lrt._distributions.free_shapes import gamma_mixture, gnig_mixture
from precise_lrt._distributions.near_exact import near_exact
from precise_lrt._distributions.oracle import exact
from precise_lrt._distributions.pearson import pearson
from precise_lrt._distributions.rao import rao_f
from precise_lrt._errors import ParameterError
from precise_lrt._laws.law import Law
from precise_lrt._numerics.arguments import choice

_GNIG_OPTIONS = ("split", "solution", "method")
#: For each name, how to make the distribution and the options it takes.
METHODS: dict[str, tuple[Callable[..., Distribution], tuple[str, ...]]] = {
    "exact": (exact, ()),
    "real-axis": (partial(exact, method="real-axis"), ()),
    "near-exact": (near_exact, ("moments", "tolerance", "split", "shape", "rate", "method")),
    "gnig": (partial(gnig_mixture, components=1), _GNIG_OPTIONS),
    "m2gnig": (partial(gnig_mixture, components=2), _GNIG_OPTIONS),
    "m3gnig": (partial(gnig_mixture, components=3), _GNIG_OPTIONS),
    "m2g": (partial(gamma_mixture, components=2), ("solution", "method")),
    "m3g": (partial(gamma_mixture, components=3), ("solution", "method")),
    "box": (box, ("order", "method")),
    "chi-square": (chi_square, ("method",)),
    "rao-f": (rao_f, ()),
    "pearson": (pearson, ("b",)),
    "beta-mixture": (beta_mixture, ("b", "solution")),
}


def distribution(
    law: Law, name: str, dps: int = _limits.DEFAULT_DPS, **options: Any
) -> Distribution:
    """The distribution of this name, as on the command line: "exact", "m3gnig", "box", …"""
    make, accepted = METHODS[choice(name, "method", METHODS)]
    options = {key: value for key, value in options.items() if value is not None}
    for key in options:
        if key not in accepted:
            takers = ", ".join(other for other, (_, keys) in METHODS.items() if key in keys)
            hint = f"; these do: {takers}" if takers else ""
            raise ParameterError(f"the method {name} does not take {key}{hint}")
    return make(law, dps=dps, **options)
