"""Pictures of densities and of each approximation's error."""

from collections.abc import Iterable
from typing import Any

import gmpy2
from gmpy2 import mpq

from precise_lrt._distributions.base import Distribution
from precise_lrt._distributions.cdf_error import bits_to_resolve, differences
from precise_lrt._distributions.distance import delta
from precise_lrt._distributions.methods import distribution
from precise_lrt._distributions.oracle import exact
from precise_lrt._errors import FitError, import_extra
from precise_lrt._laws.law import Law
from precise_lrt._numerics import arguments
from precise_lrt._numerics.contour import Function
from precise_lrt._numerics.formatting import decimal_text
from precise_lrt._numerics.precision import working

_POINTS = 300
_DEFAULT_METHODS = ("chi-square", "box", "gnig", "m3gnig", "near-exact")


def _default_approximations(law: Law) -> list[Distribution]:
    fitted = {}
    for name in _DEFAULT_METHODS:
        try:
            approximation = distribution(law, name)
        except FitError:
            continue
        fitted[approximation.name] = approximation
    return list(fitted.values())


def plot(law: Law, approximations: Iterable[Distribution | str] | None = None) -> Any:
    """A matplotlib figure: the densities, and below them each c.d.f. error on a log scale.

    Approximations are distributions or method names. Needs the `plot` extra.
    """
    figure = import_extra("matplotlib.figure", "plot").Figure(figsize=(8, 7), layout="constrained")
    oracle = exact(law, 5)
    fitted = (
        _default_approximations(law)
        if approximations is None
        else [item if isinstance(item, Distribution) else distribution(law, item) for item in approximations]
    )
    low, high = (arguments.rational(w, "w") for w in (oracle.ppf("1e-5"), oracle.isf("1e-4")))
    low = max(low - (high - low) / 4, mpq(0))
    grid = [low + (high - low) * (k + 1) / _POINTS for k in range(_POINTS)]
    xs = [float(arguments.as_fraction(w)) for w in grid]
    above, below = figure.subplots(2, 1, sharex=True)

    def density(source: Distribution) -> list[float]:
        with working(64):
            return [float(value.plain()) for value in source._values(Function.PDF, grid, 24)]

    true = density(oracle)
    above.fill_between(xs, true, color="0.85", label="exact")
    for index, approximation in enumerate(fitted):
        bound = delta(law, approximation)
        label = f"{approximation.name}, Δ = {decimal_text(bound, 2, exponent=True)}"
        above.plot(xs, density(approximation), color=f"C{index}", linewidth=1.2, label=label,
                   linestyle=(0, (6, 1 + index)))
        if bound:
            errors = differences(oracle, approximation, Function.CDF, grid, bits_to_resolve(bound) + 40)
            with working(53):
                floor = -(bits_to_resolve(bound) + 20) * 0.30103
                logs = [float(gmpy2.log10(abs(error))) for error in errors]
            below.plot(xs, [log if log > floor else float("nan") for log in logs], color=f"C{index}")
    above.set(title=_title(law), ylabel="density of W")
    above.set_ylim(max(above.get_ylim()[0], -max(true)), min(above.get_ylim()[1], 2.5 * max(true)))
    figure.legend(loc="outside lower center", ncols=2, fontsize="small", frameon=False)
    below.set(xlabel="W = −log Λ", ylabel="absolute error of the c.d.f.")
    below.yaxis.get_major_locator().set_params(integer=True)
    below.yaxis.set_major_formatter(lambda exponent, _: f"$10^{{{exponent:g}}}$")
    below.grid(alpha=0.3)
    return figure


def _title(law: Law) -> str:
    text = repr(law)
    return text if len(text) <= 80 else text[:77] + "…"
