"""Reading a whole design from the options of the commands `power` and `sample-size`."""

from typing import Any

from gmpy2 import mpq

from precise_lrt._cli.data_options import names_in, within_in
from precise_lrt._cli.options import Values
from precise_lrt._cli.ranges import split_list
from precise_lrt._common.numbers.arguments import whole
from precise_lrt._errors import ParameterError
from precise_lrt._inference.designs.description import design_lines
from precise_lrt._inference.input.options import DataFile
from precise_lrt._math.laws.parameters import one_of, unused
from precise_lrt._tools.power.manova_plan import (
    PlannedDesign,
    PlannedTest,
    chosen_effects,
    effects_at,
    only_effect,
)
from precise_lrt._tools.power.power import effect_bits
from precise_lrt._tools.power.study import points_of

OWN_OPTIONS = ("between", "within", "measures", "effect", "kind")
_OTHER_OPTIONS = ("eigenvalues", "p", "groups", "df_hypothesis", "predictors", "df", "df_error")


def is_design(values: Values) -> bool:
    return bool(values["name"].strip().lower() == "manova")


def matrices_in(values: Values) -> tuple[Any, Any, Any]:
    """The means, cov and sd."""
    settings = {key: values[key] for key in ("delimiter", "decimal", "encoding", "sheet")}
    means, cov = (values[key] and DataFile(values[key], **settings) for key in ("means", "cov"))
    return means, cov, values["sd"] and split_list(values["sd"], "--sd")


def _design_of(values: Values) -> PlannedDesign:
    others = {
        key: values.get(key) or None for key in (*_OTHER_OPTIONS, "per_subject", "effect_size")
    }
    unused("for manova, whose effects come from --means and --cov", **others)
    means, cov, sd = matrices_in(values)
    between, within = names_in(values["between"], "--between"), within_in(values["within"])
    return PlannedDesign(means, cov, between, within, values["measures"], sd, values["field"])


def _notes_of(design: PlannedDesign) -> list[str]:
    """The counts of the between levels are left out, since they depend on the size."""
    levels = [f"between {name}: {', '.join(own)}" for name, own in design.design["between"].items()]
    return [*design.notes, *levels, *design_lines(design.design | {"between": {}})]


def plan_of(values: Values) -> tuple[list[str], str, PlannedTest]:
    """The notes, and the one effect that is to reach the target."""
    design, names = _design_of(values), names_in(values["effect"], "--effect") or []
    if len(names) > 1:
        raise ParameterError("sample-size takes one --effect")
    name, test = only_effect(design, names[0] if names else None)
    return _notes_of(design), name, test


def points_by_effect(
    values: Values, sizes: list[str], level: mpq
) -> tuple[list[str], dict[str, dict[str, Any]]]:
    """The notes, and the law with its eigenvalues for each effect and sample size."""
    design, bits = _design_of(values), effect_bits(level, values["dps"])
    stated = values[one_of(n=values["n"], sizes=values["sizes"])]
    n = split_list(stated, "--sizes") if values["sizes"] else (sizes or [stated])[0]
    tests, size = effects_at(design, n, values["kind"] or 2)
    tests, notes = (
        chosen_effects(tests, names_in(values["effect"], "--effect") or ()),
        _notes_of(design),
    )
    points = {}
    for name, test in tests.items():
        own = {text: whole(text, "n", 1, test.most) for text in sizes} or {stated: size}
        points[name] = points_of(test, own, bits)
        if len(points[name]) < len(own):
            notes.append(f"sizes below {test.least} have no test of {name}, and are left out")
    return notes, points
