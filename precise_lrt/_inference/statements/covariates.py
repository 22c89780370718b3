"""Replacing the responses by their residuals on covariates, for the tests of covariances."""

from dataclasses import replace

from precise_lrt._inference.samples.summary import Group, Summary
from precise_lrt._inference.statements.design import design_rank
from precise_lrt._math.algebra import matrices
from precise_lrt._math.algebra.matrices import Matrix


def adjusted(summary: Summary, *, each_group: bool) -> Summary:
    """The summary of the residuals. Each group has its own intercept.

    With `each_group` it has its own slopes too. Otherwise only the sum over the groups has a
    meaning, and the first group holds it.
    """
    if not summary.covariates:
        return summary
    responses = summary.of_responses()
    if each_group:
        pairs = zip(summary.groups, responses.groups, strict=True)
        groups = [_residuals(replace(summary, groups=[full]), own) for full, own in pairs]
    else:
        first, *others = responses.groups
        groups = [_residuals(summary, first)]
        groups += (
            replace(own, scatter=matrices.times(own.scatter, 0), of_parts=None) for own in others
        )
    where = " in each group separately" if each_group else ""
    ranks = ", ".join(str(own.fitted) for own in (groups if each_group else groups[:1]))
    summary.notes[:] = dict.fromkeys(summary.notes)
    summary.notes.append(
        f"covariates: {', '.join(list(summary.columns)[: _count(summary)])}; they are fitted with "
        f"an intercept{where}, and have rank {ranks}"
    )
    return replace(responses, groups=groups, unadjusted=summary)


def _count(summary: Summary) -> int:
    """The number of columns that the covariates came from."""
    return sum(own[0] < summary.covariates for own in summary.columns.values())


def _residuals(summary: Summary, group: Group) -> Group:
    """`group`, with the residuals of all the summary's groups."""
    products, split = summary.within(), summary.covariates * summary.width
    kept, of_parts = design_rank(summary, products).kept, None

    def without(matrix: Matrix, rows: list[int]) -> Matrix:
        order = [*rows, *range(split, len(matrix))]
        return matrices.eliminate(matrices.submatrix(matrix, order), len(rows))

    if summary.is_complex:
        parts = matrices.total(own.of_parts or [] for own in summary.groups)
        # The parts can be regressed as real variables only on real covariates.
        if len(parts) == len(products) and not any(parts[k][k] for k in range(1, split, 2)):
            of_parts = without(parts, kept[::2])
    rank = len(kept) // summary.width
    return replace(group, scatter=without(products, kept), of_parts=of_parts, fitted=rank)
