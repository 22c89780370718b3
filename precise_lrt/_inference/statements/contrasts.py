"""The equations L B = C: matching them to the design, and checking their rank and estimability."""

from collections.abc import Sequence
from operator import mul
from typing import Any, NamedTuple

from gmpy2 import mpq

from precise_lrt._errors import DataError
from precise_lrt._inference.input.columns.observations import Variable
from precise_lrt._inference.input.columns.rounding import Rounding
from precise_lrt._inference.samples.given_matrices import GivenMatrix
from precise_lrt._inference.samples.summary import Summary
from precise_lrt._inference.statements.combinations import (
    Formulas,
    Weights,
    constants_for,
    formulas_or_matrix,
)
from precise_lrt._math.algebra import matrices
from precise_lrt._math.algebra.matrices import Matrix, dot
from precise_lrt._math.algebra.rank import Rank, leverage, rank_of
from precise_lrt._math.algebra.rounding import TIGHT, RoundingVariance
from precise_lrt._math.laws import parameters

# The variance of rounding to two decimals. A weight with one decimal is meant as it stands.
_TWO_DECIMALS = mpq(1, 12 * 10**4)
_FLOAT_ERROR = mpq(1, 10**15)
#: The column of ones, under the names that statsmodels and R give it.
INTERCEPT = Variable("Intercept", -1, aliases=("(Intercept)", "const"))


class Equations(NamedTuple):
    """L B = C, with a column of L for each predictor and a column of C for each response."""

    weights: Weights
    values: Weights
    roundings: list[Rounding]

    def texts(self, summary: Summary) -> list[str]:
        sums = self.weights.sums(summary.names[: summary.predictors])
        values = [x[0] if len(set(x)) == 1 else f"({', '.join(x)})" for x in self.values.texts()]
        return list(map("{} = {}".format, sums, values))


def read_contrast(given: Any, summary: Summary, has_intercept: bool) -> Formulas | GivenMatrix:
    """Formulas have a first column for the intercept, if that may be named."""
    names = [INTERCEPT] if has_intercept and INTERCEPT.name not in summary.names else []
    return formulas_or_matrix(given, names + summary.variables[: summary.predictors], "contrast")


def equations_of(
    contrast: GivenMatrix | Formulas | None, value: Any, summary: Summary
) -> tuple[Equations, Summary]:
    """The hypothesis, and the summary, which gains a constant if an equation names the intercept.

    Without a contrast, each coefficient of the design equals its row of `value`.
    """
    predictors, responses = summary.variables[: summary.predictors], summary.of_responses()
    constants, roundings = None, []
    if contrast is None:
        weights = Weights.of_real(matrices.identity(len(predictors))[summary.covariates :])
    elif isinstance(contrast, GivenMatrix):
        places = [
            summary.covariates + k for k in _places(contrast, predictors[summary.covariates :])
        ]
        weights = Weights.of(contrast).spread(places, len(predictors))
        roundings = contrast.row_roundings
    else:
        weights, constants, _ = contrast
        extra = len(weights.real[0]) - len(predictors)
        if weights.columns(slice(extra)).is_zero:
            weights = weights.columns(slice(extra, None))
        else:
            summary = summary.with_constant(INTERCEPT)
    count = len(weights.real)
    values = constants_for(0 if value is None else value, "value", responses.variables, count)
    if constants and not constants.is_zero:
        parameters.unused("with constants in the equations", value=value)
        values = constants.each(lambda rows: [[-x] * len(responses.names) for (x,) in rows])
    return Equations(weights, values, roundings or [Rounding()] * count), summary


def _places(contrast: GivenMatrix, predictors: Sequence[Variable]) -> list[int]:
    """The predictor that each of the contrast's columns is for."""
    listed = ", ".join(variable.name for variable in predictors)
    places = []
    for name in contrast.names:
        matches = [k for k, v in enumerate(predictors) if name == v.name and v.is_named]
        matches = matches or [k for k, v in enumerate(predictors) if name in v.aliases]
        places += matches if len(matches) == 1 else [-1]
    positions = [str(k) for k in range(len(predictors))]
    if contrast.has_names and -1 not in places and len(set(places)) == len(places):
        return places
    if sorted(contrast.names) == sorted(positions):
        return list(map(int, contrast.names))
    if contrast.is_named and any(variable.is_named for variable in predictors):
        name = contrast.names[places.index(-1) if -1 in places else 0]
        raise DataError(
            f"the contrast's {name!r} is not one column of the design, which has {listed}"
        )
    if len(contrast.names) != len(predictors):
        raise DataError(
            f"contrast must have rows of {len(predictors)} values, one for each design column "
            f"({listed})"
        )
    return list(range(len(predictors)))


def testable_rows(equations: Equations, summary: Summary, design: Rank) -> tuple[Matrix, Matrix]:
    """The independent rows of L, for the independent columns of the design, and their rows of C."""
    rows, values = (part.conjugate(summary.is_complex) for part in equations[:2])
    width, roundings = summary.width, equations.roundings
    largest = max(abs(entry) for row in rows for entry in row)
    noise = [_noise(row, roundings[k // width], largest) for k, row in enumerate(rows)]
    rank = _rank(rows, noise, values)
    if rank.doubtful:
        raise DataError(
            f"row {rank.doubtful[0] // width} of the contrast differs from a combination of those "
            "before it only in its last decimal; give the weights as fractions, or with more digits"
        )
    if any(residual.squares for residual in rank.dependent):
        summary.notes.append(
            f"the contrast has rank {len(rank.kept) // width}: its other rows follow from these, "
            "up to rounding"
        )
    inexact = [k for k in rank.kept if not _is_exactly_estimable(rows[k], noise[k], design)]
    if inexact:
        summary.notes.append("the contrast is estimable up to rounding, and is taken as such")
    reduced = [[rows[k][j] for j in design.kept] for k in rank.kept]
    values = [values[k] for k in rank.kept]
    # Two rows may have differed only by the rounding that was just accepted, so find the rank
    # again.
    kept = _rank(reduced, [noise[k] for k in rank.kept], values).kept
    return [reduced[k] for k in kept], [values[k] for k in kept]


def _rank(rows: Matrix, noise: Sequence[RoundingVariance], values: Matrix) -> Rank:
    """The rank of the rows. Raise unless the values have the same linear relations as the rows."""
    gram = [[dot(a, b) for b in rows] for a in rows]
    rank = rank_of(gram, noise, max([1, *map(len, rows)]), has_powers=False)
    for position, weights, squares in rank.dependent:
        allowed = _FLOAT_ERROR**2 + 100 * squares / (gram[position][position] or 1)
        for column in matrices.transposed(values):
            terms = list(map(mul, weights, column))
            if sum(terms) ** 2 > min(allowed, TIGHT) * sum(map(abs, terms)) ** 2:
                raise DataError(
                    "the equations contradict each other: no coefficients satisfy them all"
                )
    return rank


def _noise(row: list[mpq], rounding: Rounding, largest: mpq) -> RoundingVariance:
    """The rounding error of a row of the contrast.

    For a row computed in floats, it is relative to the row's largest entry. A tiny row may be all
    error.
    """
    size = max(map(abs, row))
    is_computed = rounding.printed <= (size / 10**13) ** 2
    scale = largest if is_computed and size <= rounding.relative * largest else size
    printed = rounding.printed if rounding.printed <= _TWO_DECIMALS * max(size, 1) ** 2 else mpq(0)
    return RoundingVariance((rounding.relative * scale) ** 2, printed)


def _is_exactly_estimable(row: list[mpq], noise: RoundingVariance, design: Rank) -> bool:
    """Whether the row is exactly estimable. Raise if it is not estimable even up to rounding.

    An estimable row gives 0 on each linear relation among the design's columns.
    """
    is_exact = True
    for relation in design.dependent:
        if not (excess := dot(row, relation.weights) ** 2):
            continue
        reach = sum(abs(w) for w, entry in zip(relation.weights, row, strict=True) if entry) ** 2
        printed = min(3 * noise.printed, TIGHT * max(map(abs, row)) ** 2)
        # A relation that holds only to rounding has weights that are uncertain too.
        allowed = (noise.machine + printed) * reach + 25 * relation.squares * leverage(row, design)
        if excess > allowed:
            raise DataError("the contrast is not estimable: the design's columns are collinear")
        is_exact = False
    return is_exact
