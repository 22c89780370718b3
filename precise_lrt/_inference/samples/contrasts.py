"""Checking a contrast: matching it to the design, and testing its rank and estimability."""

from collections.abc import Mapping, Sequence
from typing import Any

from gmpy2 import mpq

from precise_lrt._common.containers import is_frame, is_sequence, list_if_iterator
from precise_lrt._errors import DataError
from precise_lrt._inference.input.columns.libraries import vector_of
from precise_lrt._inference.input.columns.observations import Variable
from precise_lrt._inference.input.columns.rounding import Rounding
from precise_lrt._inference.samples import matrices
from precise_lrt._inference.samples.collinearity import TIGHT, RoundingVariance
from precise_lrt._inference.samples.given_matrices import GivenMatrix
from precise_lrt._inference.samples.matrices import Matrix, dot
from precise_lrt._inference.samples.rank import Rank, leverage, rank_of
from precise_lrt._inference.samples.summary import Summary

# The variance of rounding to two decimals. A weight with one decimal is meant as it stands.
_TWO_DECIMALS = mpq(1, 12 * 10**4)


def given_contrast(contrast: Any) -> GivenMatrix:
    """Read a contrast. A flat list, a series or a mapping of numbers is a single row."""
    contrast = list_if_iterator(contrast)
    if is_sequence(contrast) and not is_frame(contrast) and getattr(contrast, "ndim", 1) == 1:
        entries = contrast.values() if isinstance(contrast, Mapping) else contrast
        if not hasattr(contrast, "rows") and not is_sequence(next(iter(entries), [])):
            frame = vector_of(contrast, "contrast")
            cells = frame.vectors[0].cells
            if frame.index is not None:
                contrast = {name: cells[k : k + 1] for k, name in enumerate(frame.index)}
            else:
                contrast = [cells] if isinstance(cells, list) else cells[None]
    return GivenMatrix(contrast, "contrast")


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


def testable_rows(contrast: GivenMatrix, summary: Summary, design: Rank) -> Matrix:
    """The contrast's independent rows, with a weight for each independent column of the design."""
    places = _places(contrast, summary.variables[: summary.predictors])

    def spread(rows: Matrix) -> Matrix:
        named = [dict(zip(places, row, strict=True)) for row in rows]
        return [[row.get(k, mpq(0)) for k in range(summary.predictors)] for row in named]

    rows, width = spread(contrast.real), summary.width
    if summary.is_complex:
        # The products are Σ z z*, the conjugate of X*X.
        rows = matrices.embedded(rows, matrices.times(spread(contrast.imaginary), -1))
    largest = max(abs(entry) for row in rows for entry in row)
    roundings = contrast.row_roundings
    noise = [_noise(row, roundings[k // width], largest) for k, row in enumerate(rows)]
    rank = _rank(rows, noise)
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
    # Two rows may have differed only by the rounding that was just accepted, so find the rank
    # again.
    return [reduced[k] for k in _rank(reduced, [noise[k] for k in rank.kept]).kept]


def _rank(rows: Matrix, noise: Sequence[RoundingVariance]) -> Rank:
    gram = [[dot(a, b) for b in rows] for a in rows]
    return rank_of(gram, noise, max([1, *map(len, rows)]), has_powers=False)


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
