"""Seeded reference values for other programs' test suites.

A version fixes the cases for every seed: a change to `_draw` needs a new version beside it.
Draws use SHA-256 and whole numbers, so they do not depend on the platform or on Python.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeVar

from precise_lrt._common import limits
from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.formatting import decimal_text, parameter_text
from precise_lrt._common.runs.jobs import Progress, run_jobs
from precise_lrt._errors import ParameterError, PrecisionError
from precise_lrt._inference.hypotheses.registry import HYPOTHESES, any_law_from, hypothesis_of
from precise_lrt._math.exact import exact
from precise_lrt._math.laws.parameters import TEXT_NAMES
from precise_lrt._math.laws.wishart import FIELDS
from precise_lrt._math.proofs.proof import proved, require_flint
from precise_lrt._tools.validate.cases import LAW_COLUMNS, QUANTILE_FUNCTIONS, RESULT_COLUMNS, Case

if TYPE_CHECKING:
    from concurrent.futures import Executor

VERSION = max(hypothesis.vectors_since or 1 for hypothesis in HYPOTHESES.values())
T = TypeVar("T")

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
    """Choices that depend on nothing but the seed and the row. None of them may ever change."""

    variants, is_complex = True, False  # The field is drawn last.

    def __init__(self, seed: int, index: int) -> None:
        import hashlib

        self._state = int.from_bytes(hashlib.sha256(f"{seed}:{index}".encode()).digest(), "big")

    def pick(self, options: Sequence[T]) -> T:
        self._state, index = divmod(self._state, len(options))
        return options[index]

    def order(self, least: int, share: int = 1) -> int:
        return self.pick([p for p in (1, *_ORDERS) if p >= least and p * share <= 50])

    def size(self, order: int) -> int:
        return order + self.pick(_SPARE_ROWS)

    def sizes(self, order: int) -> list[int]:
        return [self.size(order) for _ in range(self.pick((2, 2, 3, 5)))]

    def count(self) -> int:
        return self.pick((1, 2, 3, 5, 9, 40))

    def flag(self) -> bool:
        return self.pick((False, True))

    def partition(self, order: int) -> list[int]:
        cuts = sorted({self.pick(range(1, order)) for _ in range(self.pick((1, 2, 3)))})
        return [b - a for a, b in pairwise([0, *cuts, order])]

    def equal_blocks(self) -> list[int]:
        return [self.order(1, 5)] * self.pick((2, 2, 3, 5))


def _first_version(draws: _Draws, name: str) -> dict[str, Any]:
    """Version 1 made its own choices, in this order."""
    if name == "wilks" or name.startswith("equal"):
        p = draws.pick((1, *_ORDERS[:-1]))
        if name == "wilks":
            return {"p": p, "df_error": draws.size(p) - 1, "df_hypothesis": draws.count()}
        return {"p": p, "sizes": draws.sizes(p)}
    n = draws.size(p := draws.pick(_ORDERS))
    if name == "sphericity" or (name != "block_sphericity" and draws.flag()):
        return {"p": p, "n": n}
    return {"blocks": draws.partition(p), "n": n}


def _draw(
    version: int, seed: int, index: int, name: str, fields: Sequence[str], functions: Sequence[str]
) -> Case:
    draws = _Draws(seed, index)
    hypothesis = HYPOTHESES[name]
    given = _first_version(draws, name) if version == 1 else hypothesis.draw(draws)
    law = any_law_from(
        name, **given, field=draws.pick([f for f in fields if f in hypothesis.fields])
    )
    function, level = draws.pick(functions), draws.pick(_LEVELS)
    if function in QUANTILE_FUNCTIONS:
        return Case(law, function, level)
    oracle = exact(law, 15)
    lower = function == "cdf" or (function == "pdf" and draws.pick((False, True)))
    if function == "pvalue" and law.is_likelihood_ratio:
        return Case(law, function, decimal_text(oracle.critical_value(level), 12))
    at = decimal_text((oracle.ppf if lower else oracle.isf)(level), 6)
    # A quantile that rounds to the end of Pillai's trace is moved inside.
    if at == decimal_text(end := oracle.support()[1], 6):
        at = f"{int(end) - 1}.9999"
    return Case(law, function, at)


def _vector(dps: int, prove: bool, version: int, *draw: Any) -> list[str]:
    case = _draw(version, *draw)
    row = {name: parameter_text(value) for name, value in case.law.parameters.items()}
    row |= {
        "law": case.law.name,
        "field": case.law.field,
        "function": case.function,
        "at": str(case.at),
    }
    row["value"] = decimal_text(value := case.reference(dps), dps)
    if prove:
        box = case.on(proved(case.law, dps))
        if value not in box:
            raise PrecisionError(f"{case} is {row['value']}, which is outside {box}")
        row |= box.to_dict()
    return [row.get(name, "") for name in _columns(version, prove)]


def _columns(version: int, prove: bool) -> tuple[str, ...]:
    models, bounds = TEXT_NAMES if version > 2 else (), ("lower", "upper") if prove else ()
    return ("law", *LAW_COLUMNS, *models, *RESULT_COLUMNS, *bounds)


def version_for(laws: Sequence[str], version: Any) -> int:
    """The version given, or the first that has these laws, so that old calls keep their rows."""
    firsts = {name: hypothesis_of(name).vectors_since for name in laws}
    least = max((first or 1 for first in firsts.values()), default=1)
    chosen = least if version is None else arguments.whole(version, "version", 1, VERSION)
    for name, first in firsts.items():
        if first is None or first > chosen:
            since = f"; it is from version {first} on" if first else ""
            raise ParameterError(f"{name} is not in version {chosen} of the vectors{since}")
    return chosen


@documented(shared.FLINT, shared.DIGITS)
def vectors(
    count: int = 200,
    seed: int = 0,
    dps: int = limits.DEFAULT_DPS,
    *,
    laws: Iterable[str] | None = None,
    field: str | None = None,
    function: str | None = None,
    version: int | None = None,
    prove: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> list[dict[str, str]]:
    """Seeded reference values for another program's tests.

    They are weighted toward n near p, large p, far tails and very unequal groups. The same
    arguments and `version` give the same rows in every release.

    Parameters
    ----------
    count : int
        How many. A larger count adds rows at the end.
    seed : int
        Chooses the cases.
    laws : sequence of str, optional
        Only the laws of these names.
    field : {"real", "complex"}, optional
        Only this field.
    function : str, optional
        Only this function, such as ``"pvalue"``.
    version : int, optional
        Version 1 has eight laws, version 2 fourteen and version 3 all. The default is the first
        that has the `laws` named.
    prove : bool
        Whether to add proved bounds, as ``lower`` and ``upper``.

    Returns
    -------
    list of dict
        A row for each case, in strings, with the columns that `validate_file` reads.

    Examples
    --------
    >>> (row,) = lrt.vectors(1, dps=8, laws=["sphericity"], function="sf")
    >>> row["p"], row["n"], row["at"], row["value"]
    ('3', '5', '116.602', '9.9959792e-101')
    """
    count = arguments.whole(count, "count", 1, limits.MAX_GRID_CELLS)
    seed, dps = arguments.whole(seed, "seed", 0, 2**63), arguments.digits(dps)
    if prove:
        arguments.digits(dps, limits.MAX_PROOF_DPS)
        require_flint()
    named = [laws] if isinstance(laws, str) else list(laws or ())
    version = version_for(named, version)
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
    every = [h for h in HYPOTHESES.values() if h.vectors_since and h.vectors_since <= version]
    names = [h.name for h in map(hypothesis_of, named)] or [
        h.name for h in every if set(fields) & set(h.fields)
    ]
    for name in names:
        if not set(fields) & set(HYPOTHESES[name].fields):
            raise ParameterError(f"{name} has no {field} form")
    jobs = {
        str(k): (dps, prove, version, seed, k, names[k % len(names)], fields, functions)
        for k in range(count)
    }
    outcomes = run_jobs(_vector, jobs, executor, progress)
    for key in jobs:
        if outcomes[key].error:
            raise PrecisionError(f"vector {key}: {outcomes[key].error}")
    return [dict(zip(_columns(version, prove), outcomes[key].values, strict=True)) for key in jobs]
