"""Power by simulation, for every test. It is our one random result, so it carries its interval."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeVar

from gmpy2 import mpq

from precise_lrt._common import containers, limits
from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.extras import import_extra
from precise_lrt._common.numbers.arguments import Number, whole
from precise_lrt._common.runs.jobs import Progress, run_jobs
from precise_lrt._errors import PrecisionError
from precise_lrt._inference.statements.options import takes
from precise_lrt._math.exact import exact
from precise_lrt._math.laws.law import AnyLaw, checked_any_law
from precise_lrt._math.laws.linear_model import plain_wilks
from precise_lrt._math.laws.parameters import unused
from precise_lrt._tools.power.effects import PlannedEffect, Point
from precise_lrt._tools.power.options import AnyEffect, Seed
from precise_lrt._tools.power.power import checked_level, power_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

Key = TypeVar("Key")
DEFAULT_DRAWS = 200_000
#: The bits of the eigenvalues from which draws are made.
EFFECT_BITS = 64
# The chance that the power is beyond one given end of its interval.
_TAIL = "0.0005"
# The batches are dealt out to at most this many jobs, of four or more. No count depends on it.
_JOBS = 100
# Draws that float64 cannot decide widen the interval. More than this share of them is refused.
_MOST_UNDECIDED = 0.01


@dataclass(frozen=True, repr=False)
class SimulatedPower:
    """The share of draws in which the exact test rejected, from `simulated_power`.

    Printing it shows only the digits that the interval supports.

    Attributes
    ----------
    power : float
        That share.
    lower, upper : float
        The 99.9% Clopper-Pearson bounds on the true power.
    draws, seed : int
        With these, the same version of NumPy gives the same result again.
    law : Law or RootLaw
        The null law of the test.
    notes : tuple of str
        How the effect was read.

    Examples
    --------
    >>> found = lrt.simulated_power(lrt.sphericity(p=2, n=30), cov=[[2, 1], [1, 2]])
    >>> found.lower < 0.733183 < found.upper
    True
    """

    power: float
    lower: float
    upper: float
    draws: int
    seed: int
    law: AnyLaw
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The result as the command prints it in JSON. With too few draws, `power` is None."""
        places = math.floor(-math.log10(max(self.upper - self.power, self.power - self.lower)))
        shown, scale = round(self.power, places) if places else self.power, 10 ** (places + 1)
        # The bounds are rounded outward, and hold the power as it is shown.
        lower = min(math.floor(self.lower * scale) / scale, shown)
        upper = max(math.ceil(self.upper * scale) / scale, shown)
        bounds = {"lower": f"{lower:.{places + 1}f}", "upper": f"{upper:.{places + 1}f}"}
        about = {"draws": self.draws, "seed": self.seed, "law": repr(self.law)}
        return {"power": f"{shown:.{places}f}" if places else None} | bounds | about

    def __repr__(self) -> str:
        record = self.to_dict()
        interval = "99.9% interval {lower} to {upper}, from {draws:,} draws".format(**record)
        notes = "".join(f"\nnote: {note}" for note in self.notes)
        return f"simulated power {record['power'] or 'unknown'} ({interval}){notes}"


def lower_bound(successes: int, trials: int) -> float:
    """Clopper and Pearson's bound, a quantile of Beta(successes, failures + 1)."""
    if not successes:
        return 0.0
    beta = plain_wilks(p=1, df_error=2 * successes, df_hypothesis=2 * (trials - successes + 1))
    return float(exact(beta, 10).critical_value(_TAIL))


class Simulation:
    def __init__(self, draws: Any, seed: Any, executor: Any = None, progress: Any = None) -> None:
        import_extra("numpy", "numpy")
        self.draws = whole(DEFAULT_DRAWS if draws is None else draws, "draws", 1, limits.MAX_DRAWS)
        if containers.is_instance(seed, "numpy.random", "Generator", "RandomState"):
            # A number stands for it, so that the workers agree and the result can be repeated.
            seed = int.from_bytes(seed.bytes(7), "little")
        self._seed = whole(seed or 0, "seed", 0, 2**63)
        self._executor, self._progress = executor, progress

    def powers(self, points: Mapping[Key, Point], level: mpq) -> dict[Key, SimulatedPower]:
        from precise_lrt._tools.power.experiment import Experiment

        jobs, found = dict[str, tuple[Any, ...]](), {}
        for k, point in enumerate(points.values()):
            experiment = Experiment(*point.for_drawing(), level)
            batches = range(-(-self.draws // experiment.batch))
            for j in batches[: (step := max(min(_JOBS // len(points), len(batches) // 4), 1))]:
                jobs[f"{k} {j}"] = (experiment, self._seed, self.draws, batches[j::step])
        outcomes = run_jobs(Experiment.counts, jobs, self._executor, self._progress)
        counts = [[0, 0] for _ in points]
        for job, (values, error) in outcomes.items():
            if error:
                raise PrecisionError(error)
            for j, value in enumerate(values):
                counts[int(job.split()[0])][j] += int(value)
        for (key, point), (rejected, undecided) in zip(points.items(), counts, strict=True):
            if undecided > _MOST_UNDECIDED * self.draws:
                raise PrecisionError(
                    f"float64 cannot decide the test in {undecided:,} of {self.draws:,} draws: the "
                    "sample is too large, or the matrices are too nearly singular"
                )
            accepted = self.draws - rejected - undecided
            bounds = lower_bound(rejected, self.draws), 1 - lower_bound(accepted, self.draws)
            found[key] = SimulatedPower(
                rejected / self.draws, *bounds, self.draws, self._seed, point.law
            )
        return found


def simulation_of(options: dict[str, Any], *running: Any) -> Simulation | None:
    """Take `simulate`, `draws` and `seed` out of the options. Without the first there is none."""
    settings = {key: options.pop(key, None) for key in ("draws", "seed")}
    if options.pop("simulate", False):
        return Simulation(*settings.values(), *running)
    unused("without simulate", **settings)
    return None


def powers_of(
    points: Mapping[Key, Point], level: mpq, dps: int, simulation: Simulation | None
) -> dict[Key, Any]:
    if simulation:
        return simulation.powers(points, level)
    return {key: power_of(*point, level, dps) for key, point in points.items()}


@documented(shared.EFFECT)
@takes(AnyEffect)
def simulated_power(
    law: AnyLaw,
    eigenvalues: Number | Iterable[Number] | None = None,
    alpha: Number = "0.05",
    *,
    draws: int = DEFAULT_DRAWS,
    seed: Seed = 0,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Unpack[AnyEffect],
) -> SimulatedPower:
    """The power of any exact test, estimated from random draws. It needs the extra `numpy`.

    The critical value is exact. The time does not depend on the sample size.

    Parameters
    ----------
    law : Law or RootLaw
        The null law of a test, at the planned sample size. `pillai`, `hotelling_lawley` and `roy`
        take their effect as `wilks` does.
    cov : matrix or path, optional
        The true covariance matrix. With groups, one for all, or a list or mapping of one for each.
    means : matrix or path, optional
        For `equal_means` and `equal_populations`: the true means, a row for each group.
    sigma : matrix or path, optional
        For `specified_covariance`: the matrix of the hypothesis.
    pseudo : matrix or path, optional
        For `propriety`: the true pseudo-covariance E[zz′].
    draws : int
        How many samples are drawn. The default gives the power to within 0.004.
    seed : int or numpy.random.Generator
        The result is the same for a seed, on any number of workers. From a generator, one is drawn.
    executor : concurrent.futures.Executor, optional
        Where to run the draws. By default they run in this process.
    progress : callable, optional
        Called as ``progress(done, total)`` whenever a share of the draws is finished.

    Returns
    -------
    SimulatedPower
        The estimate with its 99.9% interval.

    Raises
    ------
    DataError
        If a matrix cannot be read, has the wrong shape, or is not a covariance matrix.
    PrecisionError
        If float64 cannot resolve the statistic, as with a nearly singular `cov`.

    See Also
    --------
    statistical_power : The exact power, where there is one.

    Examples
    --------
    >>> lrt.simulated_power(lrt.pillai(p=4, df_error=14, df_hypothesis=3), [24]).to_dict()["power"]
    '0.47'
    """
    level, simulation = checked_level(alpha), Simulation(draws, seed, executor, progress)
    name = checked_any_law(law).name
    effect = PlannedEffect(name, law.parameters, True, eigenvalues=eigenvalues, **options)
    (found,) = simulation.powers({law: effect.at(law, EFFECT_BITS)}, level).values()
    return replace(found, notes=tuple(effect.notes))
