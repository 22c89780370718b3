"""Pictures of densities and of each approximation's error."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import gmpy2
from gmpy2 import mpq

from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.extras import import_extra
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.formatting import decimal_text
from precise_lrt._common.numbers.precision import working
from precise_lrt._errors import FitError
from precise_lrt._math.approximations.methods import METHODS, distribution
from precise_lrt._math.distances.cdf_error import bits_to_resolve, differences
from precise_lrt._math.distances.distance import delta
from precise_lrt._math.distributions.base import Distribution, values_of
from precise_lrt._math.exact import exact
from precise_lrt._math.laws.law import Law
from precise_lrt._math.numerics.contour import Function

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_POINTS = 300
DEFAULT_METHODS = ("chi-square", "box", "gnig", "m3gnig", "near-exact")
_WITHOUT_SPLIT = ("chi-square", "box", "m2g", "m3g")


def new_figure(width: float, height: float) -> Any:
    figures = import_extra("matplotlib.figure", "plot")
    return figures.Figure(figsize=(width, height), layout="constrained")


def draw_power_curve(figure: Any, points: Mapping[float, float], alpha: float, *texts: str) -> None:
    """`texts` are the name of the size and the title."""
    axes = figure.subplots()
    axes.plot(*zip(*sorted(points.items()), strict=True), marker="." if len(points) < 60 else "")
    axes.axhline(alpha, color="0.5", linestyle=":", label=f"α = {alpha:g}")
    axes.set(xlabel=texts[0], ylabel="exact power", ylim=(0, 1.02))
    _set_title(axes, texts[1])
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.grid(alpha=0.3)
    axes.legend(loc="center right", frameon=False)


def approximations_for(
    law: Law, names: Sequence[str], options: Mapping[str, Any]
) -> list[Distribution]:
    """Each method with the options it takes. Without names, the default ones that have a fit."""
    fitted = {}
    for name in names or (DEFAULT_METHODS if law.split_names else _WITHOUT_SPLIT):
        try:
            own = {key: value for key, value in options.items() if key in METHODS[name].options}
            approximation = distribution(law, name, **own)
        except FitError:
            if names:
                raise
        else:
            fitted[approximation.name] = approximation
    return list(fitted.values())


@documented()
def plot(law: Law, approximations: Iterable[Distribution | str] | None = None) -> Figure:
    """Draw the densities of W, and below them each approximation's error on a log scale.

    Parameters
    ----------
    approximations : sequence of Distribution or str, optional
        Distributions, or their names as in `distribution`. The default is up to five usual ones.

    Returns
    -------
    matplotlib.figure.Figure
        Its ``savefig`` writes a file.

    Raises
    ------
    MissingExtraError
        If the extra ``plot`` is not installed.

    Examples
    --------
    >>> figure = lrt.plot(lrt.sphericity(p=3, n=9), ["box"])
    >>> figure.axes[1].get_ylabel()
    'absolute error of the c.d.f.'
    """
    figure: Figure = new_figure(8, 7)
    oracle = exact(law, 5)
    fitted = (
        approximations_for(law, (), {})
        if approximations is None
        else [
            item if isinstance(item, Distribution) else distribution(law, item)
            for item in approximations
        ]
    )
    low, high = (arguments.rational(w, "w") for w in (oracle.ppf("1e-5"), oracle.isf("1e-4")))
    low = max(low - (high - low) / 4, mpq(0))
    grid = [low + (high - low) * (k + 1) / _POINTS for k in range(_POINTS)]
    xs = [float(arguments.as_fraction(w)) for w in grid]
    above, below = figure.subplots(2, 1, sharex=True)

    def density(source: Distribution) -> list[float]:
        with working(64):
            return [float(value.plain()) for value in values_of(source, Function.PDF, grid, 24)]

    true = density(oracle)
    above.fill_between(xs, true, color="0.85", label="exact")
    for index, approximation in enumerate(fitted):
        bound = delta(law, approximation)
        label = f"{approximation.name}, Δ = {decimal_text(bound, 2, exponent=True)}"
        above.plot(
            xs,
            density(approximation),
            color=f"C{index}",
            linewidth=1.2,
            label=label,
            linestyle=(0, (6, 1 + index)),
        )
        if bound:
            errors = differences(
                oracle, approximation, Function.CDF, grid, bits_to_resolve(bound) + 40
            )
            with working(53):
                floor = -(bits_to_resolve(bound) + 20) * 0.30103
                logs = [float(gmpy2.log10(abs(error))) for error in errors]
            below.plot(
                xs, [log if log > floor else float("nan") for log in logs], color=f"C{index}"
            )
    above.set(ylabel="density of W")
    _set_title(above, repr(law))
    above.set_ylim(max(above.get_ylim()[0], -max(true)), min(above.get_ylim()[1], 2.5 * max(true)))
    figure.legend(loc="outside lower center", ncols=2, fontsize="small", frameon=False)
    below.set(xlabel="W = −log Λ", ylabel="absolute error of the c.d.f.")
    below.yaxis.get_major_locator().set_params(integer=True)
    below.yaxis.set_major_formatter(lambda exponent, _: f"$10^{{{exponent:g}}}$")
    below.grid(alpha=0.3)
    return figure


def _set_title(axes: Any, text: str) -> None:
    """The text may hold users' names, in which a $ starts no formula."""
    axes.set_title(text if len(text) <= 80 else text[:77] + "…", parse_math=False, usetex=False)
