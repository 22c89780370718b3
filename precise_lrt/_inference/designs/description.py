"""Describing a study's design as it was understood, so that the user can spot a mistake."""

import textwrap
from collections.abc import Iterator
from itertools import permutations, product
from typing import TypedDict

from precise_lrt._common.notes import WARNING
from precise_lrt._common.output.render import one_line
from precise_lrt._common.wording import abridged
from precise_lrt._inference.designs.between import (
    BetweenModel,
    ModelTerm,
    TermTest,
    nesting_factors,
)
from precise_lrt._inference.designs.study import Study
from precise_lrt._inference.input.columns.labels import label_text

_MOST_SHOWN = 40


class UnderstoodDesign(TypedDict):
    #: For each factor, the number of subjects at each level.
    between: dict[str, dict[str, int]]
    covariates: list[str]
    #: For each factor, its levels.
    within: dict[str, list[str]]
    measures: list[str]
    #: For each column of wide data, its level of each factor.
    columns: dict[str, dict[str, str]]


def design_of(study: Study, model: BetweenModel) -> UnderstoodDesign:
    has_measures = bool(study.within) and len(study.measures) > 1
    factors = ({"measure": study.measures} if has_measures else {}) | study.within
    cells = (dict(zip(factors, cell, strict=True)) for cell in product(*factors.values()))
    is_wide = bool(study.within) and not study.is_long
    return {
        "between": {
            name: {label_text(level): size for level, size in model.sizes(name).items()}
            for name in study.between
        },
        "covariates": study.covariates,
        "within": study.within,
        "measures": study.measures,
        "columns": dict(zip(study.responses, cells, strict=False)) if is_wide else {},
    }


def design_lines(design: UnderstoodDesign) -> Iterator[str]:
    def line(label: str, items: list[str], separator: str = ", ") -> str:
        text = one_line(abridged(items, _MOST_SHOWN, separator))
        return textwrap.fill(f"{one_line(label)}: {text}", 100, subsequent_indent="  ")

    for name, sizes in design["between"].items():
        yield line(f"between {name}", [f"{level} ({size})" for level, size in sizes.items()])
    if design["covariates"]:
        yield line("covariates", design["covariates"])
    if cells := design["columns"]:
        texts = {key: ", ".join(map(" ".join, own.items())) for key, own in cells.items()}
        yield line("within", [f"{name} = {text}" for name, text in texts.items()], "; ")
        return
    for name, levels in design["within"].items():
        yield line(f"within {name}", levels)
    if design["within"]:
        yield line("measures", design["measures"])


def design_notes(
    study: Study, model: BetweenModel, tests: dict[ModelTerm, TermTest], kind: int
) -> Iterator[str]:
    names, dropped = study.responses, study.summary.dropped
    yield f"responses: {abridged(names, 12)}"
    if dropped:
        yield f"subjects left out for missing values: {dropped:,}"
    for term, test in tests.items():
        if model.is_reduced(term, test):
            cause = model.cause_of_lost_rank([term], "it is partly confounded with the other terms")
            yield f"{':'.join(term)} has only {test.rank} degrees of freedom, since {cause}"
        if outer := nesting_factors(term, model.terms):
            inner = ":".join(name for name in term if name not in outer)
            yield f"{inner} is nested in {':'.join(outer)}; each term is tested on the residual"
    for inner, outer_name in permutations(study.between, 2):
        if (inner,) in tests and model.is_nested_by_its_labels(inner, outer_name):
            yield (
                f"each {inner} has one {outer_name}; if it is nested, give --terms "
                f"{outer_name},{outer_name}:{inner}"
            )
    for name in (*study.between, *study.covariates):
        if not any(name in term for term in model.terms):
            yield f"{WARNING}{name} is in none of the terms, so the model does not adjust for it"
    if kind == 3:
        yield from _notes_on_zero(study, model)


def _notes_on_zero(study: Study, model: BetweenModel) -> Iterator[str]:
    """Note where type 3 tests an effect at a covariate of 0, although its mean is far from 0."""
    summary = study.summary
    for k, name in enumerate(study.covariates):
        place = k * summary.width
        own = [term for term in model.terms if name in term]
        effects = [":".join(x for x in term if x != name) for term in own if len(term) > 1]
        mean = sum(group.sums[place] for group in summary.groups) / summary.size
        squares = sum(group.scatter[place][place] for group in summary.groups)
        if own and (effects or study.within) and 100 * mean**2 * summary.size > squares:
            yield (
                f"type 3 tests {', '.join([*study.within, *effects])} at {name} = 0, but the mean "
                f"of {name} is {float(mean):.4g}; subtract that from it to test there, or use type "
                "2"
            )
