"""Any recursive path model of observed variables, against the saturated or a wider one."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any

from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._errors import DataError, ParameterError
from precise_lrt._inference.hypotheses.common.description import Arguments, Draws, Flag, Hypothesis
from precise_lrt._inference.hypotheses.common.notation import (
    Dimensions,
    Formula,
    Pairing,
    Quotient,
    Stage,
)
from precise_lrt._inference.hypotheses.common.sample_matrices import SampleMatrices
from precise_lrt._inference.input.accepted import ModelText, Table
from precise_lrt._inference.results.result import Approximation, LRTResult, ReportingConventions
from precise_lrt._inference.statements.options import OneSample, takes
from precise_lrt._inference.structures.lavaan_syntax import read_paths
from precise_lrt._inference.structures.path_model import PathModel, indicator_names, listed
from precise_lrt._inference.structures.recursive_models import Comparison, compared, recursive_form
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.law import Law, make_law
from precise_lrt._math.laws.pairing import paired_split
from precise_lrt._math.laws.wishart import determinant, field_unit

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from precise_lrt._inference.stacks.stack import Stack

#: lavaan prints n·W, with no correction.
_LAVAAN: Approximation = ("plain chi-square, as in lavaan", "chi-square", {})
_ON_GROUPS = (
    "each group has its own means, and all share the coefficients and variances; lavaan's group= "
    "fits another model, with all of those for each group"
)


def _models(paths: Any, against: Any) -> dict[str, PathModel]:
    sources = {"paths": paths} | ({} if against is None else {"against": against})
    return {name: read_paths(source, name) for name, source in sources.items()}


def _compare(models: Mapping[str, PathModel]) -> tuple[Comparison, dict[str, str]]:
    """The comparison of the two models, and their texts as the law's parameters."""
    texts = {name: model.text for name, model in models.items()}
    return compared(models["paths"], models.get("against")), texts


def _read(paths: Any, against: Any) -> tuple[Comparison, dict[str, str]]:
    return _compare(_models(paths, against))


_read_texts = lru_cache(maxsize=16)(_read)


def _of_law(given: Mapping[str, Any]) -> Comparison:
    return _read_texts(given["paths"], given.get("against"))[0]


@documented(shared.PATHS, shared.LAW)
def path_model(
    *,
    paths: ModelText,
    n: Number | None = None,
    df: Number | None = None,
    against: ModelText | None = None,
    field: str = "real",
) -> Law:
    """The law of the product of the residual variances under `against` over that under `paths`.

    lavaan's χ² is n·W. A variable with m causes, and m′ in the wider model, contributes an
    independent Beta(e(ν − m′), e(m′ − m)), with e = ½ for real data and 1 for complex.

    See Also
    --------
    path_model_test : The test on data.

    Examples
    --------
    >>> law = lrt.path_model(paths="m ~ x1 + x2; y ~ m", n=50)
    >>> law.factors == lrt.beta_product([(23, 1)]).factors
    True
    """
    unit, (comparison, texts) = field_unit(field), _read(paths, against)
    nu, size = parameters.one_sample(len(comparison.variables), n, df, comparison.rank - 1)
    factors = [
        factor
        for own, wider in comparison.counts
        for factor in (
            *determinant(unit, 1, nu - wider),
            *determinant(unit, 1, nu - own, -1),
        )
    ]
    splits = {"standard": partial(paired_split, factors)}
    given = {"paths": texts["paths"], **size, **texts}
    return make_law("path_model", field, given, factors, unit * (nu + 1), splits)


@documented(shared.PATHS, shared.TEST, shared.TABLE, shared.DIGITS)
@takes(OneSample)
def path_model_test(
    data: Table | None = None,
    *,
    paths: ModelText,
    against: ModelText | None = None,
    **options: Unpack[OneSample],
) -> LRTResult:
    """Are the arrows that a path model leaves out really absent?

    The variables that it names are the columns that are tested. In a table without names, x1, x2, …
    are the columns in order. A text or categorical column may be a cause, if nothing causes it.
    With `groups`, each group has its own means and shares all else, unlike lavaan's ``group=``.

    See Also
    --------
    path_model : The statistic and its law.

    Examples
    --------
    >>> paths = "Petal.Length ~ Sepal.Length; Petal.Width ~ Petal.Length"
    >>> result = lrt.path_model_test("examples/iris.csv", paths=paths, groups="Species")
    >>> f"Λ = {result.statistic:.4f}, p = {result.pvalue:.3g}"
    'Λ = 1.0000, p = 0.969'
    """
    from precise_lrt._inference.statements.named_variables import require_names_for, sample_of

    models = _models(paths, against)
    comparison, texts = _compare(models)
    causes = set(comparison.variables) - comparison.regressions.keys()

    if options["columns"] is None and options["known_mean"] is not None:
        require_names_for(options["known_mean"], data)
    try:
        sample, columns = sample_of(comparison.variables, data, options, causes=causes)
    except DataError as error:
        if "is not a number" not in str(error):
            raise
        hint = "a column of text may be a cause, if nothing causes it and no ~~ names it"
        raise DataError(f"{error}; {hint}") from None
    summary, spans = sample.summary, list(sample.summary.columns.values())
    places, indicators = dict[str, int](), dict[str, list[str]]()
    for name, span in zip(comparison.variables, (spans[k] for k in columns), strict=True):
        if summary.variables[span[0]].factor:
            indicators[name] = indicator_names(name, [summary.names[k] for k in span])
        places.update(zip(indicators.get(name, [name]), span, strict=True))
    if indicators:
        expanded = {name: model.with_indicators(indicators) for name, model in models.items()}
        comparison, texts = _read(expanded["paths"], expanded.get("against"))
    if against is not None:
        sample.require_positive_definite()
    law = path_model(**texts, **sample.pooled_size(comparison.rank))
    terms = [
        sample.minor([places[comparison.variables[k]] for k in kept], power)
        for kept, power in comparison.determinants()
    ]
    summary.notes += (note for name, model in models.items() for note in _notes(model, name))
    if len(summary.groups) > 1:
        summary.notes.append(_ON_GROUPS)
    title = "a path model" + (" against a wider one" if "against" in texts else "")
    return sample.result(law, terms, ReportingConventions(title, _LAVAAN, is_robust=True))


def _notes(model: PathModel, name: str) -> Iterator[str]:
    """Notes on the covariances that are 0, although the user may expect them to be free."""
    if model.is_graph:
        return
    if pairs := model.uncorrelated_causes():
        yield (
            f"as in lavaan, a variable that is named in ~~ or ~ 1 has only the covariances that "
            f"are stated, so in {name} these are 0: {listed(pairs)}"
        )
    if pairs := model.added_by_sem():
        freed = model._replace(covariances=model.covariances | dict.fromkeys(pairs, True))
        try:
            recursive_form(freed, freed.exogenous, name)
            advice = f"add that to {name} to test the same model"
        except ParameterError:
            advice = "that model has no exact law"
        yield f"lavaan's sem() would add {listed(pairs)}, which is 0 here; {advice}"


def _formula(dims: Dimensions) -> Formula:
    counts = _of_law(dict(dims.texts)).counts
    below, above = (
        tuple(gamma for pair in counts for gamma in dims.det(1, 1, -1 - pair[side]))
        for side in (0, 1)
    )
    moments = Quotient(above, below)
    return Formula(moments, {"standard": [Stage("paths", moments, Pairing.LEAST_FRACTION)]})


def _draw(draws: Draws) -> Arguments:
    """Each arrow to a later variable is in both models, in the wider one only, or in neither."""
    p = min(draws.order(2), 10)
    first = min(draws.count(), p - 1)
    lines: dict[str, list[str]] = {"paths": [], "against": []}
    for j in range(first + 1, p + 1):
        # The last variable always has an arrow to test, and the model names every variable.
        wider = [i for i in range(1, j) if (i, j) == (1, p) or draws.flag()]
        own = [i for i in wider if (i, j) != (1, p) and draws.flag()]
        for key, causes in (("paths", own), ("against", wider)):
            terms = [
                f"{'0*' if i not in causes else ''}x{i}"
                for i in range(1, j)
                if i in causes or (i <= first and j == p)
            ]
            lines[key].append(f"x{j} ~ {' + '.join(terms) or 1}")
    keys = ["paths", "against"] if draws.flag() else ["paths"]
    return {key: "; ".join(lines[key]) for key in keys} | {"n": draws.size(p)}


def _definition(data: SampleMatrices) -> Any:
    comparison, a = _of_law(data.given), data.within

    def residual(name: str, causes: frozenset[str]) -> Any:
        kept = [comparison.variables.index(x) for x in (name, *sorted(causes))]
        return 1 / (data.ctx.matrix([[a[i, j] for j in kept] for i in kept]) ** -1)[0, 0]

    regressions = comparison.regressions.items()
    return data.ctx.fprod(residual(y, wider) / residual(y, own) for y, (own, wider) in regressions)


def _stacked(stack: Stack) -> Any:
    minors = _of_law(stack.given).determinants()
    w: Any = -sum(power * stack.log_det(stack.pooled[kept][:, kept]) for kept, power in minors)
    return w if len(minors[0][0]) == stack.p else stack.nan_unless_semidefinite(w, stack.pooled)


HYPOTHESIS = Hypothesis(
    path_model,
    [path_model_test],
    formula=_formula,
    draw=_draw,
    definition=_definition,
    stacked=_stacked,
    vectors_since=3,
    order=lambda given: len(_of_law(given).variables),
    variables=lambda given: _read(given.get("paths"), given.get("against"))[0].variables,
    rank=lambda given: _of_law(given).rank,
    flags=[
        Flag(
            "--paths",
            "in lavaan's syntax, such as 'm ~ x; y ~ m', or a file. --group frees only the means.",
            "TEXT",
        ),
        Flag("--against", "the wider model of the alternative, as text or a file.", "TEXT"),
    ],
)
