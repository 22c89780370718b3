"""Seeded reference values for other programs' test suites.

A version fixes the cases for every seed: a change to `_draw` needs a new version beside it.
Draws use SHA-256 and whole numbers, so they do not depend on the platform or on Python.
"""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from precise_lrt import _limits
from precise_lrt._distributions.oracle import exact
from precise_lrt._errors import PrecisionError
from precise_lrt._hypotheses.registry import law_from, law_name
from precise_lrt._laws.wishart import FIELDS
from precise_lrt._numerics import arguments
from precise_lrt._numerics.formatting import decimal_text, parameter_text
from precise_lrt._runs.jobs import Progress, run_jobs
from precise_lrt._validate.cases import COLUMNS, QUANTILE_FUNCTIONS, Case

if TYPE_CHECKING:
    from concurrent.futures import Executor

VERSION = 1
T = TypeVar("T")

_LAWS = (
    "independence", "sphericity", "block_sphericity", "compound_symmetry",
    "equal_covariances", "equal_means", "wilks", "equal_populations",
)  # fmt: skip
_FUNCTIONS = ("pvalue", "pvalue", "sf", "sf", "cdf", "pdf", "logsf", "critical_value", "isf", "ppf")
_LEVELS = (
    "0.5",
    "0.1",
    "0.05",
    "0.05",
    "0.01",
    "0.001",
    "1e-6",
    "1e-12",
    "1e-20",
    "1e-50",
    "1e-100",
)
_ORDERS = (2, 2, 3, 3, 4, 5, 6, 7, 10, 15, 20, 30, 50, 100)
_SPARE_ROWS = (1, 1, 1, 2, 2, 3, 5, 10, 30, 100, 1000, 10**6)


class _Draws:
    def __init__(self, seed: int, index: int) -> None:
        import hashlib

        self._state = int.from_bytes(hashlib.sha256(f"{seed}:{index}".encode()).digest(), "big")

    def pick(self, options: Sequence[T]) -> T:
        self._state, index = divmod(self._state, len(options))
        return options[index]


def _parameters(draws: _Draws, name: str) -> dict[str, Any]:
    if name == "wilks" or name.startswith("equal"):
        p = draws.pick((1, *_ORDERS[:-1]))
        if name == "wilks":
            error = p - 1 + draws.pick(_SPARE_ROWS)
            return {"p": p, "df_error": error, "df_hypothesis": draws.pick((1, 2, 3, 5, 9, 40))}
        return {
            "p": p,
            "sizes": [p + draws.pick(_SPARE_ROWS) for _ in range(draws.pick((2, 2, 3, 5)))],
        }
    p = draws.pick(_ORDERS)
    n = p + draws.pick(_SPARE_ROWS)
    if name == "sphericity" or (name != "block_sphericity" and draws.pick((False, True))):
        return {"p": p, "n": n}
    cuts = sorted({draws.pick(range(1, p)) for _ in range(draws.pick((1, 2, 3)))})
    return {"blocks": [b - a for a, b in zip([0, *cuts], [*cuts, p], strict=True)], "n": n}


def _draw(
    seed: int, index: int, name: str, fields: Sequence[str], functions: Sequence[str]
) -> Case:
    draws = _Draws(seed, index)
    law = law_from(name, **_parameters(draws, name), field=draws.pick(fields))
    function, level = draws.pick(functions), draws.pick(_LEVELS)
    if function in QUANTILE_FUNCTIONS:
        return Case(law, function, level)
    oracle = exact(law, 15)
    if function == "pvalue":
        return Case(law, function, decimal_text(oracle.critical_value(level), 12))
    lower = function == "cdf" or (function == "pdf" and draws.pick((False, True)))
    return Case(law, function, decimal_text((oracle.ppf if lower else oracle.isf)(level), 6))


def _vector(dps: int, *draw: Any) -> list[str]:
    case = _draw(*draw)
    row = {name: parameter_text(value) for name, value in case.law.parameters.items()}
    row |= {"law": case.law.name, "field": case.law.field, "function": case.function, "at": case.at}
    row["value"] = decimal_text(case.reference(dps), dps)
    return [row.get(name, "") for name in COLUMNS]


def vectors(
    count: int = 200,
    seed: int = 0,
    dps: int = _limits.DEFAULT_DPS,
    *,
    laws: Iterable[str] | None = None,
    field: str | None = None,
    function: str | None = None,
    version: int = VERSION,
    executor: "Executor | None" = None,
    progress: Progress | None = None,
) -> list[dict[str, str]]:
    """Reference values, weighted toward n near p, large p, far tails and very unequal groups.

    The same arguments and `version` give the same rows in every release, and a larger `count`
    adds rows at the end.
    """
    count = arguments.whole(count, "count", 1, _limits.MAX_GRID_CELLS)
    seed, dps = arguments.whole(seed, "seed", 0, 2**63), arguments.digits(dps)
    arguments.whole(version, "version", 1, VERSION)
    names = [law_name(name) for name in ([laws] if isinstance(laws, str) else laws or _LAWS)]
    fields = (
        ("real", "real", "complex")
        if field is None
        else (arguments.choice(field, "field", FIELDS),)
    )
    functions = (
        _FUNCTIONS
        if function is None
        else (arguments.choice(function, "function", dict.fromkeys(_FUNCTIONS)),)
    )
    jobs = {str(k): (dps, seed, k, names[k % len(names)], fields, functions) for k in range(count)}
    outcomes = run_jobs(_vector, jobs, executor, progress)
    for key in jobs:
        if outcomes[key].error:
            raise PrecisionError(f"vector {key}: {outcomes[key].error}")
    return [dict(zip(COLUMNS, outcomes[key].values, strict=True)) for key in jobs]
