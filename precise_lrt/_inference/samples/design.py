"""The error and total matrices of a linear hypothesis, from the sums of products."""

from typing import NamedTuple

from gmpy2 import mpq

from precise_lrt._inference.samples import matrices
from precise_lrt._inference.samples.collinearity import noise_of
from precise_lrt._inference.samples.contrasts import testable_rows
from precise_lrt._inference.samples.given_matrices import GivenMatrix
from precise_lrt._inference.samples.matrices import Matrix
from precise_lrt._inference.samples.rank import Rank, rank_of
from precise_lrt._inference.samples.summary import Summary


class Fit(NamedTuple):
    error: Matrix
    #: E + H.
    total: Matrix
    #: The ranks of the design and of the hypothesis.
    rank: int
    tested: int


def design_rank(summary: Summary, products: Matrix) -> Rank:
    """The rank of the design. A note names each predictor that is collinear up to rounding."""
    split = summary.predictors * summary.width
    rank = rank_of(
        matrices.block(products, 0, split), noise_of(summary), summary.size, has_powers=True
    )
    rounded = [residual.position for residual in rank.dependent if residual.squares]
    for rows, verdict in ((rounded, "adds nothing to the rank"), (rank.doubtful, "is kept")):
        for name in dict.fromkeys(summary.names[row // summary.width] for row in rows):
            summary.notes.append(
                f"predictor {name!r} is collinear with those before it up to rounding, "
                f"and {verdict}"
            )
    return rank


def fit_design(summary: Summary, products: Matrix, contrast: GivenMatrix | None) -> Fit:
    """Fit the model and the hypothesis. Without a contrast, all the predictors are tested."""
    rank, width = design_rank(summary, products), summary.width
    split = len(rank.kept)
    responses = range(summary.predictors * width, len(products))
    products = matrices.submatrix(products, [*rank.kept, *responses])
    error = matrices.eliminate(products, split)
    if contrast is None:
        total, tested = matrices.block(products, split, len(products)), split
    else:
        rows = testable_rows(contrast, summary, rank)
        total, tested = _restricted(products, rows, split), len(rows)
    return Fit(error, total, split // width, tested // width)


def _restricted(products: Matrix, rows: Matrix, split: int) -> Matrix:
    """E + H, by eliminating the normal equations bordered with the contrast."""
    added = len(rows)
    border = [[*row, *[mpq(0)] * (added + len(products) - split)] for row in rows]
    widened = [
        [*row[:split], *(c[k] if k < split else mpq(0) for c in rows), *row[split:]]
        for k, row in enumerate(products)
    ]
    return matrices.eliminate([*widened[:split], *border, *widened[split:]], split + added)
