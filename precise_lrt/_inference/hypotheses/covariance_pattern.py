"""Any covariance pattern that is closed under squaring, against a wider one or none."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, Any

from precise_lrt._common import containers
from precise_lrt._common.docstrings import references, shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._errors import DataError, ParameterError
from precise_lrt._inference import statements
from precise_lrt._inference.hypotheses.common.description import Arguments, Draws, Flag, Hypothesis
from precise_lrt._inference.hypotheses.common.notation import (
    Dimensions,
    Formula,
    Pairing,
    Quotient,
    Stage,
)
from precise_lrt._inference.hypotheses.common.patterns import (
    PatternsOnData,
    averaged_definition,
    drawn_words,
    parts_text,
)
from precise_lrt._inference.hypotheses.common.sample_matrices import SampleMatrices
from precise_lrt._inference.input.accepted import Table
from precise_lrt._inference.results.result import LRTResult, ReportingConventions
from precise_lrt._inference.statements.options import OneSample, takes
from precise_lrt._inference.structures.nested_patterns import (
    NestedPatterns,
    nested_patterns,
    pattern_variables,
    patterns_of_law,
    read_patterns,
)
from precise_lrt._inference.structures.parts import parts_of
from precise_lrt._inference.structures.pattern import (
    invariant_pattern,
)
from precise_lrt._inference.structures.pattern_words import is_in_words, read_words
from precise_lrt._math.algebra import matrices
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.law import Law, make_law
from precise_lrt._math.laws.pairing import paired_split
from precise_lrt._math.laws.parameters import Given
from precise_lrt._math.laws.wishart import HALF, field_unit, part_factors
from precise_lrt._math.numerics.kernel import GammaFactor

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from precise_lrt._inference.stacks.stack import Stack
    from precise_lrt._inference.statements.sample import Sample


@documented(shared.PATTERN, shared.LAW, references.JENSEN)
def covariance_pattern(
    *,
    pattern: Table,
    n: Number | None = None,
    df: Number | Iterable[Number] | None = None,
    sizes: Iterable[Number] | None = None,
    against: Table | None = None,
    field: str = "real",
) -> Law:
    """The law of det π₁(A) / det π₀(A), where π₀ averages A over the labels of a pattern.

    π₁ does so for `against`, and by default leaves A as it is. The pattern must be closed under
    squaring, as every pattern of a symmetry is.

    With `sizes`, or a `df` for each group, the hypothesis is that all groups have one Σ with the
    pattern, and Λ = Π det π₁(A_g/ν_g)^(ν_g/ν) / det π₀(Σ A_g/ν).

    See Also
    --------
    covariance_pattern_test : The test on data.
    symmetry_pattern : A pattern from permutations.

    Examples
    --------
    >>> law = lrt.covariance_pattern(pattern="a b b; b a b; b b a", n=20)
    >>> law.factors == lrt.compound_symmetry(p=3, n=20).factors
    True
    """
    nested = nested_patterns(*read_patterns(pattern, against), field_unit(field) != HALF)
    if sizes is not None or containers.is_sequence(df):
        parameters.unused("with several groups", n=n)
        return _law_of_groups(nested, sizes, df, field)
    return _law(nested, n, df, field)


def _law(nested: NestedPatterns, n: Any = None, df: Any = None, field: str = "real") -> Law:
    if (parts := parts_of(nested.pattern)) == nested.wider_parts:
        reason = "against is the same pattern" if nested.wider else "the pattern restricts nothing"
        raise ParameterError(f"there is nothing to test: {reason}, so Λ is always 1")
    unit = field_unit(field)
    nu, size = parameters.one_sample(nested.pattern.order, n, df, nested.least_df)
    factors = [*part_factors(unit, nu, nested.wider_parts, 1), *part_factors(unit, nu, parts, -1)]
    splits = {"standard": partial(paired_split, factors)}
    given = _given(nested, size)
    return make_law("covariance_pattern", field, given, factors, unit * (nu + 1), splits)


def _law_of_groups(
    nested: NestedPatterns, sizes: Any = None, df: Any = None, field: str = "real"
) -> Law:
    unit = field_unit(field)
    dfs, size = parameters.groups(nested.pattern.order, sizes, df, nested.least_df)
    pooled = Fraction(sum(dfs))

    def factors(own: Sequence[Fraction]) -> list[GammaFactor]:
        found = list(part_factors(unit, pooled, parts_of(nested.pattern), -1))
        for nu, count in Counter(own).items():
            found += part_factors(unit, nu, nested.wider_parts, count, nu / pooled)
        return found

    # Unequal groups borrow the GIG part of equal ones, as in `equal_covariances`.
    of_equal = factors([pooled / len(dfs)] * len(dfs))
    splits = {"standard": partial(paired_split, of_equal, borrowed=len(set(dfs)) > 1)}
    given = _given(nested, size)
    return make_law("covariance_pattern", field, given, factors(dfs), unit * pooled, splits)


def _given(nested: NestedPatterns, size: Given) -> Given:
    given: Given = {"pattern": str(nested.pattern), **size}
    return given | {"against": str(nested.wider)} if nested.wider else given


@documented(shared.PATTERN, shared.TEST, shared.TABLE, shared.DIGITS)
@takes(OneSample)
def covariance_pattern_test(
    data: Table | None = None,
    *,
    pattern: Table,
    against: Table | None = None,
    each_group: bool = False,
    sizes: Iterable[Number] | None = None,
    **options: Unpack[OneSample],
) -> LRTResult:
    """Does the covariance matrix fit a pattern? The notes of the result name the pattern's parts.

    Names above or beside the pattern choose the columns. Otherwise they are taken in order.

    Parameters
    ----------
    each_group : bool
        Whether each group has a Σ of its own under the alternative. By default they are pooled.
    sizes : sequence of int, optional
        With `each_group` and a matrix for each group in `cov`: the groups' sizes.

    See Also
    --------
    covariance_pattern : The statistic and its law.

    Examples
    --------
    >>> result = lrt.covariance_pattern_test(
    ...     "examples/iris.csv", groups="Species", pattern="a b c d; b e d f; c d a b; d f b e"
    ... )
    >>> f"Λ = {result.statistic:.4f}, p = {result.pvalue:.3g}"
    'Λ = 0.7001, p = 1.74e-10'
    """
    table = options["cov"] if data is None and not each_group else data
    stated = PatternsOnData(pattern, against, table, options["columns"])
    options = stated.choosing_columns(options)
    if each_group:
        parameters.unused("with each_group", n=options["n"])
        several: Any = {**options, "sizes": sizes}
        sample = statements.several_samples(
            data, options["groups"], several, stated.order, known_mean=options["known_mean"]
        )
    else:
        parameters.unused("without each_group", sizes=sizes)
        sample = statements.one_sample(data, options, stated.order)
    nested = stated.of(sample)
    result = _of_groups(sample, nested) if each_group else _of_one_matrix(sample, nested)
    notes = [f"the pattern has the parts {parts_text(parts_of(nested.pattern))}"]
    if nested.wider:
        notes.append(f"against has the parts {parts_text(nested.wider_parts)}")
    return replace(result, notes=(*result.notes, *notes))


def _of_one_matrix(sample: Sample, nested: NestedPatterns) -> LRTResult:
    law = _law(nested, **sample.pooled_size(nested.rank))
    if nested.wider:
        sample.require_positive_definite()
        where = f"{sample.where} once it is averaged as against says"
        estimate = sample.determinant(nested.wider.averaged(sample.within), 1, where)
    else:
        estimate = sample.scatter_term()
    terms = [estimate, sample.determinant(nested.pattern.averaged(sample.within), -1)]
    title = "a covariance pattern" + (" against a wider one" if nested.wider else "")
    # A pattern that only has zeros is a test of independence.
    conventions = ReportingConventions(title, is_robust=not nested.pattern.equal_variances)
    return sample.result(law, terms, conventions)


def _of_groups(sample: Sample, nested: NestedPatterns) -> LRTResult:
    groups, wider = sample.summary.groups, nested.wider
    for group in groups:
        if group.df <= nested.least_df:
            raise DataError(
                f"too few observations: this pattern needs at least "
                f"{group.size - group.df + nested.rank} in each group, and group {group.label!r} "
                f"has {group.size}"
            )
    law = _law_of_groups(nested, **sample.group_sizes(1, each_group=False))
    if wider:
        sample.require_positive_definite()
        terms = [
            sample.determinant(
                matrices.times(wider.averaged(group.scatter), 1 / group.df),
                group.df / sample.df,
                f" in group {group.label!r} once it is averaged as against says",
            )
            for group in groups
        ]
    else:
        terms = sample.group_terms([group.df for group in groups])
    pooled = matrices.times(nested.pattern.averaged(sample.within), 1 / sample.df)
    conventions = ReportingConventions("one covariance matrix with a pattern in all groups")
    return sample.result(law, [*terms, sample.determinant(pooled, -1)], conventions)


def _formula(dims: Dimensions) -> Formula:
    nested, q = patterns_of_law(dict(dims.texts), dims.is_complex), dims.groups
    moments = Quotient(
        dims.of_parts(nested.wider_parts, scale=Fraction(1, q)) * q,
        dims.of_parts(parts_of(nested.pattern), q, -q),
    )
    return Formula(moments, {"standard": [Stage("pattern", moments, Pairing.LEAST_FRACTION)]})


def _draw(draws: Draws) -> Arguments:
    """Words for groups. For one sample, a rotation within blocks, and perhaps a reflection."""
    p = min(draws.order(2), 12)
    if draws.patterns and draws.flag():
        several = {"pattern": (words := drawn_words(draws, p)), "sizes": draws.sizes(p)}
        return several | {"against": words} if draws.flag() else several
    orders = draws.partition(p)
    edges = list(accumulate(orders if max(orders) > 1 else [p], initial=0))
    blocks = [list(range(start, stop)) for start, stop in pairwise(edges)]
    rotation = [k for block in blocks for k in (*block[1:], block[0])]
    reflection = [k for block in blocks for k in reversed(block)]
    group = [rotation, reflection] if draws.flag() else [rotation]
    pattern = invariant_pattern(p, group, draws.is_complex)
    given = {"pattern": str(pattern), "n": draws.size(p)}
    wider = invariant_pattern(p, [[rotation[k] for k in rotation]], draws.is_complex)
    is_wider = draws.flag() and len(wider.parameters) > len(pattern.parameters)
    return given | {"against": str(wider)} if is_wider else given


def _definition(data: SampleMatrices) -> Any:
    pattern, wider = patterns_of_law(data.given, data.is_complex)
    dfs = [size - 1 for size in data.sizes]
    estimates = [averaged_definition(data, scatter, wider) for scatter in data.scatters]
    pooled = averaged_definition(data, data.within / sum(dfs), pattern)
    return data.mean_determinant(estimates, dfs) / data.det(pooled)


def _stacked(stack: Stack) -> Any:
    pattern, wider = patterns_of_law(stack.given, stack.is_complex)
    cov = stack.inputs["cov"]
    estimate = stack.averaged(wider, cov) if wider else cov
    own = stack.mean_log_det(estimate, stack.dfs) if len(stack.dfs) > 1 else stack.log_det(estimate)
    w = stack.log_det(stack.averaged(pattern)) - own
    return stack.nan_unless_semidefinite(w, cov) if wider else w


def _order(given: Mapping[str, Any]) -> int:
    """A law's table of labels has a semicolon between its rows, and need not be read again."""
    text: str = given["pattern"]
    return read_words(text).order if is_in_words(text) else text.count(";") + 1


HYPOTHESIS = Hypothesis(
    covariance_pattern,
    [covariance_pattern_test],
    formula=_formula,
    draw=_draw,
    definition=_definition,
    stacked=_stacked,
    vectors_since=3,
    order=_order,
    variables=pattern_variables,
    rank=lambda given: patterns_of_law(given, given.get("field") == "complex").rank,
    test_options=lambda law: {"each_group": True} if "sizes" in law.parameters else {},
    flags=[
        Flag("--pattern", "such as 'exchangeable(4)' or 'a b; b a', or its file.", "TEXT"),
        Flag("--each-group", "each group has its own covariance matrix under the alternative."),
        Flag("--against", "the wider model of the alternative, as text or a file.", "TEXT"),
    ],
)
