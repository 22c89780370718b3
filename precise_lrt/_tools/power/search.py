"""Finding the least sample size that reaches a power.

Each exact power is converted to the noncentrality of a chi-square test with that power, which is
nearly linear in the sample size. The secant method on that scale chooses the next size to try. The
answer itself rests on exact powers only.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable
from functools import partial
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import gmpy2
import mpmath
from gmpy2 import mpq

from precise_lrt._common import containers, limits
from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._common.numbers.precision import size_bits, working
from precise_lrt._errors import ParameterError, PrecisionError
from precise_lrt._inference.hypotheses.common.description import Eigenvalues
from precise_lrt._inference.input.accepted import Table
from precise_lrt._inference.results.result import figure_texts
from precise_lrt._inference.statements.options import takes
from precise_lrt._math.laws.law import AnyLaw, Law
from precise_lrt._math.laws.wishart import field_unit
from precise_lrt._tools.power.effects import PlannedEffect
from precise_lrt._tools.power.options import Study
from precise_lrt._tools.power.power import (
    POWER_DPS,
    as_likelihood_ratio,
    checked_level,
    effect_bits,
    power_of,
    series_of,
)
from precise_lrt._tools.power.simulation import (
    EFFECT_BITS,
    SimulatedPower,
    Simulation,
    lower_bound,
    powers_of,
    simulation_of,
)
from precise_lrt._tools.power.study import Plan, plan_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

_GUIDED_STEPS = 10
_TIE_DOUBLINGS = 3
_EFFECT = ("eigenvalues", "effect_size", "means", "cov", "sd", "sigma", "pseudo")
_TOO_SMALL = "the effect is too small: no size up to {:,} reaches the target"


class SampleSize(int):
    """A sample size. It is an int that also knows the power that it reaches.

    Attributes
    ----------
    subjects : int
        The subjects in all groups together.
    power, power_one_below : mpmath.mpf or SimulatedPower
        The power at this size, and at the next smaller one, or None if that has no test.
    bounds : tuple of int, or None
        For a simulation, the first and the last of the sizes that its intervals cannot tell apart
        from the least size.
    law : Law
        The null law at this size.

    Examples
    --------
    >>> size = lrt.sample_size("equal_means", means=[[0], [0.5]], cov=[[1]])
    >>> size, size.subjects, f"{size.power:.4f}"
    (64, 128, '0.8015')
    """

    subjects: int
    power: mpmath.mpf | SimulatedPower
    power_one_below: mpmath.mpf | SimulatedPower | None
    bounds: tuple[int, int] | None = None
    law: AnyLaw
    _stated: dict[str, str]
    _dps: int

    def to_dict(self) -> dict[str, Any]:
        """The result as the command prints it in JSON, less its notes."""
        counts = {"sample_size": int(self), "subjects": self.subjects}
        if self.bounds:
            ends = zip(("sample_size_lower", "sample_size_upper"), self.bounds, strict=True)
            return counts | dict(ends) | self.power.to_dict() | self._stated
        powers = figure_texts(self, ("power", "power_one_below"), self._dps)
        return counts | powers | self._stated | {"law": repr(self.law)}


def _normal_score(probability: mpq) -> float:
    smaller = max(float(min(probability, 1 - probability)), 1e-300)
    return NormalDist().inv_cdf(smaller) * (1 if probability < 0.5 else -1)


def _noncentrality(power: mpq, level: mpq, df: float) -> float:
    """The noncentrality at which a chi-square test has this power, by Abdel-Aty's approximation."""

    def root(score: float, shift: float) -> float:
        spread = 2 * (df + 2 * shift) / (9 * (df + shift) ** 2)
        return float((df + shift) ** (1 / 3) * (1 - spread - score * math.sqrt(spread)))

    critical, score = root(_normal_score(level), 0), _normal_score(power)
    low, high = 0.0, 1e7
    for _ in range(100):
        middle = (low + high) / 2
        low, high = (middle, high) if root(score, middle) < critical else (low, middle)
    return high


def _rate(study: Plan, law: Law, values: list[mpq]) -> float:
    """How much one more unit of size raises that noncentrality, from the effect at the least."""
    kind, groups = study.hypothesis.eigenvalues, study.groups
    with working(200):
        if kind is Eigenvalues.NONCENTRALITIES:
            shift = groups * sum(gmpy2.log1p(value / groups / study.least) for value in values)
        elif kind is Eigenvalues.VARIANCES:
            shift = -sum(gmpy2.log(value * len(values) / sum(values)) for value in values)
        else:
            shift = -sum(gmpy2.log1p(-value) for value in values)
        return max(float(2 * mpq(field_unit(law.field)) * shift), 1e-300)


def _power_resolving_target(
    study: Plan, size: int, target: mpq, level: mpq, dps: int
) -> mpmath.mpf:
    """The power, with enough digits to tell on which side of the target it lies."""
    digits = max(dps, size_bits(size / (1 - target)) * 3 // 10 + 4)
    for _ in range(_TIE_DOUBLINGS + 1):
        power = power_of(*study.at(size, effect_bits(level, digits)), level, digits)
        if abs(arguments.rational(power, "power") - target) > target / 10 ** (digits + 2):
            return power
        digits *= 2
    raise PrecisionError(f"the power at {size} is too near the target to tell which is larger")


def least_size(
    study: Plan, target: Number, alpha: Number, simulation: Simulation | None, dps: int = POWER_DPS
) -> SampleSize:
    goal, level = arguments.rational(target, "target"), checked_level(alpha)
    if not 0 < goal < 1:
        raise ParameterError(
            f"target must be a power between 0 and 1, not {arguments.short_repr(target)}"
        )
    size, powers = (
        _by_draws(study, goal, level, simulation)
        if simulation
        else _search(study, goal, level, dps)
    )
    size.subjects, size.law = size * study.groups, study.at(size, effect_bits(level, dps)).law
    size.power, size.power_one_below = powers[size], powers.get(size - 1)
    size._stated, size._dps = {"target": str(target), "alpha": str(alpha)}, dps
    return size


def _search(study: Plan, goal: mpq, level: mpq, dps: int) -> tuple[SampleSize, dict[int, Any]]:
    """The least size, and the power at each size that was tried, among them the one below it."""
    test, values = study.at(study.least, effect_bits(level, dps))
    if series_of(smallest := as_likelihood_ratio(test), values) is None:
        if goal > level:
            raise ParameterError("there is no effect, so the power is alpha at every sample size")
        return SampleSize(study.least), {study.least: power_of(smallest, values, level, dps)}
    df, slope = float(smallest.degrees_of_freedom), _rate(study, smallest, values)
    wanted = _noncentrality(goal, level, df)
    last_size, last = study.least - 1, 0.0
    too_small, large_enough, powers = study.least - 1, None, dict[int, mpmath.mpf]()
    while large_enough != too_small + 1:
        size = last_size + math.ceil(min(max((wanted - last) / slope, -1e18), 1e18))
        if len(powers) >= _GUIDED_STEPS:
            size = (too_small + large_enough) // 2 if large_enough else 2 * too_small
        size = min(max(size, too_small + 1), large_enough - 1 if large_enough else study.most)
        powers[size] = _power_resolving_target(study, size, goal, level, dps)
        power = arguments.rational(powers[size], "power")
        if power < goal and size == study.most:
            raise ParameterError(_TOO_SMALL.format(size))
        too_small, large_enough = (too_small, size) if power >= goal else (size, large_enough)
        reached = _noncentrality(power, level, df)
        if len(powers) > 1 and (secant := (reached - last) / (size - last_size)) > 0:
            slope = secant
        last_size, last = size, reached
    return SampleSize(too_small + 1), powers


def _by_draws(
    study: Plan, goal: mpq, level: mpq, simulation: Simulation
) -> tuple[SampleSize, dict[int, Any]]:
    """Like `_search`, by doubling and bisection, which noise cannot lead astray."""
    if lower_bound(simulation.draws, simulation.draws) < goal:
        raise ParameterError(f"{simulation.draws:,} draws are too few to show so high a power")
    powers, most = dict[int, SimulatedPower](), limits.MAX_SIMULATED_SIZE

    def reaches(name: str, size: int) -> bool:
        if size not in powers:
            powers.update(simulation.powers({size: study.at(size, EFFECT_BITS)}, level))
        return bool(getattr(powers[size], name) >= goal)

    def first(name: str) -> int:
        """The size from which the estimate, or this bound of it, reaches the goal."""
        low, high = study.least - 1, study.least
        while not reaches(name, high):
            if high >= most:
                raise ParameterError(_TOO_SMALL.format(high))
            low, high = high, min(2 * high, most)
        return bisect_left(range(high), True, low + 1, key=partial(reaches, name))

    size = SampleSize(first("power"))
    size.bounds = min(first("upper"), int(size)), max(first("lower"), int(size))
    return size, powers


@documented(shared.EFFECT, shared.DIGITS)
@takes(Study)
def sample_size(
    law: str, target: Number = "0.8", alpha: Number = "0.05", **options: Unpack[Study]
) -> SampleSize:
    """The least sample size at which the exact test reaches a power.

    A noncentrality grows with the sample, so its `eigenvalues` are here those for a sample size of
    1. `statistical_power` instead takes those of the whole sample.

    Parameters
    ----------
    law : str
        The name of the test: "equal_means", "wilks", "sphericity" or "independence", or with
        `simulate` any other.
    target : number
        The power to reach.
    p : int, optional
        The number of variables, unless the effect implies it.
    blocks : sequence of int, optional
        The number of variables in each block; for `independence`, in each of the two sets.
    groups : int, optional
        For `equal_means`, the number of groups, unless `means` is given.
    df_hypothesis : int, optional
        For `wilks`, the rank of the hypothesis.
    predictors : int, optional
        For `wilks`, the rank of the design, so that df_error = n − predictors.
    statistic : {"wilks", "pillai", "hotelling-lawley", "roy"}, optional
        For a test of means. Where the statistics differ, all but Wilks' need `simulate`.
    simulate : bool, optional
        Whether to estimate each power as `simulated_power` does.
    draws : int, optional
        With `simulate`: how many samples are drawn for each power.
    seed : int or numpy.random.Generator, optional
        With `simulate`: the seed of the draws.
    sigma : matrix or path, optional
        For `specified_covariance`: the matrix of the hypothesis.
    pseudo : matrix or path, optional
        For `propriety`: the true pseudo-covariance.
    pattern : str, table or path, optional
        As `covariance_pattern` takes it.
    paths : str or path, optional
        As `path_model` takes it.
    against : str, table or path, optional
        The wider pattern or path model.
    modified : bool, optional
        As `equal_covariances` takes it.

    Returns
    -------
    SampleSize
        An int: the size of each group or, where there are none, the number of subjects.

    Raises
    ------
    ParameterError
        If no size reaches the target, as when there is no effect, or an argument is not allowed.
    DataError
        If a matrix cannot be read, has the wrong shape, or is not a covariance matrix.

    Examples
    --------
    >>> lrt.sample_size("equal_means", means=[[0], [0.5]], cov=[[1]])
    64
    """
    study, simulation = _plan(law, dict(options))
    return least_size(study, target, alpha, simulation)


def _plan(law: str, study: dict[str, Any]) -> tuple[Plan, Simulation | None]:
    """The plan, from the arguments that state its effect, its dimensions and its method."""
    stated, simulation = {key: study.pop(key, None) for key in _EFFECT}, simulation_of(study)
    return plan_of(PlannedEffect(law, study, bool(simulation), **stated), **study), simulation


@documented(shared.DIGITS)
def power_curve(
    law: str,
    sizes: Iterable[Number],
    alpha: Number = "0.05",
    dps: int = POWER_DPS,
    **study: Table | Number | None,
) -> dict[int, mpmath.mpf]:
    """The power at each sample size. It is exact unless you ask for `simulate`.

    Parameters
    ----------
    law : str
        The name of the test, as in `sample_size`.
    sizes : sequence of int
        The sizes of each group or, where there are none, the numbers of subjects.
    alpha : number
        The level of the test.
    study
        The effect and the dimensions, as `sample_size` takes them.

    Returns
    -------
    dict
        The power by size. Sizes that are too small to have a test are left out.

    Examples
    --------
    >>> curve = lrt.power_curve("equal_means", [1, 20, 64], means=[[0], [0.5]], cov=[[1]])
    >>> {size: f"{power:.4f}" for size, power in curve.items()}
    {20: '0.3379', 64: '0.8015'}
    """
    level, listed = checked_level(alpha), containers.sequence(sizes, "sizes", limits.MAX_GRID_CELLS)
    counts = [arguments.whole(size, "n", 1, limits.MAX_SAMPLE_SIZE) for size in listed]
    (plan, simulation), bits = _plan(law, study), effect_bits(level, arguments.digits(dps))
    return powers_of(plan.points({n: n for n in counts}, bits), level, dps, simulation)
