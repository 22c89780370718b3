"""Tests of means where Σ is known to have a pattern: Λ = det π(E) / det π(E + H)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from precise_lrt._common.numbers.arguments import Number, rational
from precise_lrt._errors import DataError, ParameterError
from precise_lrt._inference.hypotheses.common.description import Arguments, Draws
from precise_lrt._inference.hypotheses.common.notation import (
    Dimensions,
    Formula,
    Pairing,
    Quotient,
    Stage,
)
from precise_lrt._inference.hypotheses.common.patterns import (
    Options,
    PatternsOnData,
    averaged_definition,
    drawn_words,
    parts_text,
)
from precise_lrt._inference.hypotheses.common.sample_matrices import SampleMatrices
from precise_lrt._inference.results.result import ReportingConventions
from precise_lrt._inference.structures.nested_patterns import (
    NestedPatterns,
    nested_patterns,
    patterns_of_law,
    read_patterns,
)
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.law import Law, make_law
from precise_lrt._math.laws.pairing import paired_split
from precise_lrt._math.laws.parameters import Given
from precise_lrt._math.laws.wishart import HALF, field_unit, part_factors

if TYPE_CHECKING:
    from precise_lrt._inference.results.root_tests import Sums, WilksResult
    from precise_lrt._inference.stacks.stack import Stack
    from precise_lrt._inference.statements.sample import Sample


def assumed_pattern(pattern: Any, p: Number | None, field: str) -> NestedPatterns:
    found = nested_patterns(*read_patterns(pattern, None), field_unit(field) != HALF).assumed
    if p is not None and parameters.dimension(p) != found.pattern.order:
        raise ParameterError(f"the pattern has {found.pattern.order} variables, but p is {p}")
    return found


def known_pattern(
    pattern: Any, data: Any, options: Options
) -> tuple[PatternsOnData | None, Options]:
    """The pattern of a test on data, if it has one, and the options that read its columns."""
    if pattern is None:
        return None, options
    known = PatternsOnData(pattern, None, data, options["columns"])
    return known, known.choosing_columns(options)


def patterned_law(
    name: str,
    field: str,
    sizes: Given,
    assumed: NestedPatterns,
    error: Fraction,
    hypothesis: Fraction,
) -> Law:
    unit, parts = field_unit(field), assumed.wider_parts
    factors = [
        *part_factors(unit, error, parts, 1),
        *part_factors(unit, error + hypothesis, parts, -1),
    ]
    given: Given = {"p": assumed.pattern.order, **sizes, "pattern": str(assumed.pattern)}
    splits = {"standard": partial(paired_split, factors)}
    return make_law(name, field, given, factors, unit * (error + hypothesis + 1), splits)


def require_subjects(sample: Sample, assumed: NestedPatterns, df_error: Any) -> None:
    if df_error <= assumed.least_df:
        size = sample.summary.size
        raise DataError(
            f"too few observations: this pattern needs at least {size - df_error + assumed.rank} "
            f"in all, not {size}"
        )


def patterned_result(
    sample: Sample, law: Law, assumed: NestedPatterns, sums: Sums, title: str
) -> WilksResult:
    """It is typed like the result without a pattern, but has no other statistics."""
    if not sample.summary.is_of_rows and rational(sums.df_error, "df") > sample.p - 1:
        sample.scatter_term(sums.error, df=sums.df_error)[0].log(64)  # It must be definite.
    where = " in the residuals, once they are averaged as the pattern says"
    terms = [
        sample.determinant(assumed.pattern.averaged(sums.error), 1, where),
        sample.determinant(assumed.pattern.averaged(sums.total), -1),
    ]
    conventions = ReportingConventions(f"{title}, under a covariance pattern", is_robust=True)
    result = sample.result(law, terms, conventions)
    note = f"the pattern is assumed, not tested; it has the parts {parts_text(assumed.wider_parts)}"
    return cast("WilksResult", replace(result, notes=(*result.notes, note)))


def patterned_formula(dims: Dimensions, size: int, error: int, total: Fraction | int) -> Formula:
    """E has size · n + error degrees of freedom, and E + H has size · n + total."""
    parts = patterns_of_law(dict(dims.texts), dims.is_complex).assumed.wider_parts
    moments = Quotient(dims.of_parts(parts, size, error), dims.of_parts(parts, size, total))
    return Formula(moments, {"standard": [Stage("means", moments, Pairing.LEAST_FRACTION)]})


def rank_of_means(given: Mapping[str, Any]) -> Any:
    if "pattern" not in given:
        return given["p"]
    return patterns_of_law(given, given.get("field") == "complex").assumed.rank


def perhaps_with_pattern(draws: Draws, given: Arguments) -> Arguments:
    if draws.patterns and given["p"] > 1 and draws.flag():
        return given | {"pattern": drawn_words(draws, given["p"])}
    return given


def means_definition(data: SampleMatrices) -> Any:
    error, total = data.within, data.total
    if "pattern" in data.given:
        pattern = patterns_of_law(data.given, data.is_complex).pattern
        error, total = (averaged_definition(data, own, pattern) for own in (error, total))
    return data.det(error) / data.det(total)


def stacked_means(stack: Stack, total: Any) -> Any:
    """W, where `total` is on the scale of `stack.pooled`."""
    if "pattern" not in stack.given:
        return stack.log_det(total, is_derived=True) - stack.log_det(stack.pooled)
    pattern = patterns_of_law(stack.given, stack.is_complex).pattern
    error, total = stack.averaged(pattern), stack.averaged(pattern, total)
    w = stack.log_det(total, is_derived=True) - stack.log_det(error)
    return stack.nan_unless_semidefinite(w, stack.pooled)
