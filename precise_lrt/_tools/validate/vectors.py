"""Seeded reference values for other programs' test suites."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from typing import Any

from gmpy2 import mpq

from precise_lrt._common import limits
from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers import arguments
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._common.numbers.formatting import decimal_text, parameter_text
from precise_lrt._common.runs.jobs import Progress, run_jobs
from precise_lrt._errors import ParameterError, PrecisionError
from precise_lrt._inference.hypotheses.common.description import Hypothesis
from precise_lrt._inference.hypotheses.registry import HYPOTHESES, hypothesis_of
from precise_lrt._math.laws.parameters import TEXT_NAMES
from precise_lrt._math.laws.wishart import FIELDS
from precise_lrt._math.proofs.proof import proved, require_flint
from precise_lrt._tools.validate.cases import (
    LAW_COLUMNS,
    POWER,
    RESULT_COLUMNS,
    effect_of,
)
from precise_lrt._tools.validate.domain import checked_domain, named_hypotheses
from precise_lrt._tools.validate.drawing import DRAWN_FUNCTIONS, Plan, drawn_case

VERSION = 4
_EFFECTS_SINCE = 4


def _vector(dps: int, prove: bool, plan: Plan, index: int, name: str) -> list[str]:
    case = drawn_case(plan, index, name)
    row = {name: parameter_text(value) for name, value in case.law.parameters.items()}
    row |= {
        "law": case.law.name,
        "field": case.law.field,
        # Not commas, which some readers would drop and others take for decimal marks.
        "eigenvalues": ";".join(map(str, effect_of(case))),
        "function": case.function,
        "at": str(case.at),
    }
    row["value"] = decimal_text(value := case.reference(dps), dps)
    if prove:
        box = case.on(proved(case.law, dps))
        if value not in box:
            raise PrecisionError(f"{case} is {row['value']}, which is outside {box}")
        row |= box.to_dict()
    return [row.get(name, "") for name in _columns(plan.version, prove)]


def _columns(version: int, prove: bool) -> tuple[str, ...]:
    models, bounds = TEXT_NAMES if version > 2 else (), ("lower", "upper") if prove else ()
    effect = ("eigenvalues",) if version >= _EFFECTS_SINCE else ()
    return ("law", *LAW_COLUMNS, *models, *effect, *RESULT_COLUMNS, *bounds)


def version_for(laws: Sequence[str], version: Any, function: str | None, non_null: bool) -> int:
    """The version given, or the first that has these cases, so that old calls keep their rows."""
    firsts = {name: hypothesis_of(name).vectors_since for name in laws}
    if function == POWER or non_null:
        firsts["a non-null law" if non_null else POWER] = _EFFECTS_SINCE
    least = max((first or 1 for first in firsts.values()), default=1)
    chosen = least if version is None else arguments.whole(version, "version", 1, VERSION)
    for name, first in firsts.items():
        if first is None or first > chosen:
            since = f"; it is from version {first} on" if first else ""
            raise ParameterError(f"{name} is not in version {chosen} of the vectors{since}")
    return chosen


def _checked_tail(min_tail: Number | None) -> mpq | None:
    if min_tail is None:
        return None
    # The float 1e-6 is a little below that level, and 0.001 a little above: both mean the level.
    tail = arguments.as_written(min_tail, "min_tail")
    if not 0 < tail <= mpq(1, 10):
        raise ParameterError(
            f"min_tail must be above 0 and at most 0.1, not {arguments.short_repr(min_tail)}"
        )
    return tail


def _names_in(plan: Plan, named: Sequence[str]) -> list[str]:
    """The laws of the rows, in turn. Raise if one that is named cannot have such a row."""

    def lack(hypothesis: Hypothesis) -> str:
        if not set(plan.fields) & set(hypothesis.fields):
            return f"{plan.fields[0]} form"
        is_power = POWER in plan.functions
        if plan.has_effect and not (hypothesis.eigenvalues if is_power else hypothesis.alternative):
            return "exact power" if is_power else "exact non-null distribution"
        return ""

    for name in named:
        if lacking := lack(HYPOTHESES[name]):
            raise ParameterError(f"{name} has no {lacking}")
    every = [h for h in HYPOTHESES.values() if h.vectors_since and h.vectors_since <= plan.version]
    if plan.has_effect:
        # With one root, the other statistics of means would only repeat Wilks' test.
        every = [hypothesis for hypothesis in every if hypothesis.alternative]
    return list(named) or [hypothesis.name for hypothesis in every if not lack(hypothesis)]


@documented(shared.DOMAIN, shared.FLINT, shared.DIGITS)
def vectors(
    count: int = 200,
    seed: int = 0,
    dps: int = limits.DEFAULT_DPS,
    *,
    laws: Iterable[str] | None = None,
    field: str | None = None,
    function: str | None = None,
    non_null: bool = False,
    max_p: int | None = None,
    max_n: int | None = None,
    max_groups: int | None = None,
    equal_sizes: bool = False,
    min_tail: Number | None = None,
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
        Only this function, such as ``"pvalue"``. With ``"power"``, `at` is the level α, and each
        row has an effect in ``eigenvalues``.
    non_null : bool
        Whether each row has an effect, and its function is that of the non-null law.
    min_tail : number, optional
        The smallest tail probability or level, up to 0.1.
    version : int, optional
        Version 1 has eight laws, version 2 fourteen and version 3 all; version 4 has effects. The
        default is the first that has the cases asked for.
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
    named = [hypothesis.name for hypothesis in named_hypotheses(laws, "cases_for(law)")]
    fields, functions = ["real", "real", "complex"], list(DRAWN_FUNCTIONS)
    if field is not None:
        fields = [arguments.choice(field, "field", FIELDS)]
    if function is not None:
        functions = [arguments.choice(function, "function", dict.fromkeys([*functions, POWER]))]
    version = version_for(named, version, function, non_null)
    domain = checked_domain(max_p, max_n, max_groups, equal_sizes)
    if has_effect := bool(non_null) or function == POWER:
        if prove:
            raise ParameterError("a power or a non-null law has no proof")
        domain = domain.for_effects()
    plan = Plan(version, seed, fields, functions, domain, _checked_tail(min_tail), has_effect)
    names = _names_in(plan, named)
    jobs = {str(k): (dps, prove, plan, k, names[k % len(names)]) for k in range(count)}
    outcomes = run_jobs(_vector, jobs, executor, progress)
    for key in jobs:
        if outcomes[key].error:
            raise PrecisionError(f"vector {key}: {outcomes[key].error}")
    return [dict(zip(_columns(version, prove), outcomes[key].values, strict=True)) for key in jobs]
