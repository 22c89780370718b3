"""The error and total matrices of a linear hypothesis, from the sums of products."""

from typing import NamedTuple

from gmpy2 import mpq

from precise_lrt._inference.samples.collinearity import noise_of
from precise_lrt._inference.samples.summary import Summary
from precise_lrt._inference.statements.contrasts import Equations, testable_rows
from precise_lrt._math.algebra import matrices
from precise_lrt._math.algebra.matrices import Matrix
from precise_lrt._math.algebra.rank import Rank, rank_of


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


def fit_design(summary: Summary, products: Matrix, equations: Equations | None) -> Fit:
    """Fit the model and the hypothesis. Without equations, all but the covariates are tested."""
    rank, width = design_rank(summary, products), summary.width
    split = len(rank.kept)
    responses = range(summary.predictors * width, len(products))
    fitted = matrices.submatrix(products, [*rank.kept, *responses])
    if equations is None:
        kept = [k for k in rank.kept if k < summary.covariates * width]
        total = matrices.eliminate(matrices.submatrix(products, [*kept, *responses]), len(kept))
        tested = split - len(kept)
    else:
        rows, values = testable_rows(equations, summary, rank)
        total, tested = _restricted(fitted, rows, values, split), len(rows)
    return Fit(matrices.eliminate(fitted, split), total, split // width, tested // width)


def _restricted(products: Matrix, rows: Matrix, values: Matrix, split: int) -> Matrix:
    """E + H, by eliminating the normal equations bordered with L and C."""
    added = len(rows)
    border = [[*row, *[mpq(0)] * added, *own] for row, own in zip(rows, values, strict=True)]
    widened = [
        [*row[:split], *(c[k if k < split else k + added] for c in border), *row[split:]]
        for k, row in enumerate(products)
    ]
    return matrices.eliminate([*widened[:split], *border, *widened[split:]], split + added)
