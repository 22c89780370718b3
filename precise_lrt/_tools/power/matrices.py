"""Reading the means and the covariance matrix that a planned study expects."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from gmpy2 import mpq

from precise_lrt._common import containers, limits
from precise_lrt._common.notes import WARNING, issue_warnings
from precise_lrt._common.numbers import arguments
from precise_lrt._errors import DataError, ParameterError
from precise_lrt._inference.input.columns.frames import Frame
from precise_lrt._inference.input.columns.libraries import frame_of, index_levels, vector_of
from precise_lrt._inference.input.columns.observations import Variable
from precise_lrt._inference.input.layout.summary_signs import is_summary_name
from precise_lrt._inference.input.options import is_file
from precise_lrt._inference.input.shapes.means_file import read_means
from precise_lrt._inference.samples import matrices
from precise_lrt._inference.samples.combinations import Weights
from precise_lrt._inference.samples.determinant import Determinant
from precise_lrt._inference.samples.given_matrices import GivenMatrix
from precise_lrt._inference.samples.matrices import Matrix
from precise_lrt._inference.samples.summary import Group, Summary

# Standardised means are seldom larger than this.
_LARGEST_STANDARD_MEAN = 3


class PlannedMatrices:
    """`cov` is exact and positive definite. `means` has its columns in the same order."""

    def __init__(
        self,
        cov: Any,
        sd: Any,
        means: Any = None,
        factors: Sequence[str] = (),
        is_complex: bool = False,
    ) -> None:
        is_matrix = is_file(cov) or containers.is_sequence(cov) or containers.is_frame(cov)
        given = GivenMatrix(cov if is_matrix else [[cov]], "cov")
        self.means = None if means is None else _means(means, given, factors)
        self.groups = len(self.means.real) if self.means else None
        self.names, self.notes = given.names, given.named_notes
        if self.means:
            self.notes += self.means.named_notes
            self.names = self.means.names if self.means.is_named else self.names
        self.is_complex = (
            is_complex or given.is_complex or bool(self.means and self.means.is_complex)
        )
        self.cov = given.symmetric(given, self.is_complex)
        try:
            Determinant(self.cov, given.names).log(16)
        except DataError as error:
            raise DataError(f"cov must be positive definite: {error}") from None
        has_ones = all(abs(row[k] - 1) < mpq(1, 10**6) for k, row in enumerate(self.cov))
        if sd is not None:
            if not has_ones:
                raise ParameterError(
                    "with sd, cov must be a correlation matrix, with ones on its diagonal"
                )
            self.cov = _scaled(self.cov, _deviations(sd, self.names))
        elif has_ones and len(self.names) > 1:
            self._note_correlations(is_file(cov))
        issue_warnings(self.notes)

    def summary(self, labels: Iterable[Any], sizes: Sequence[Any]) -> Summary:
        """The sums of groups of these sizes, in which every subject has the true mean."""
        assert self.means
        nothing, rows = (
            matrices.times(self.cov, 0),
            Weights.of(self.means).conjugate(self.is_complex),
        )
        groups = [
            Group(label, mpq(n), [n * x for x in row], nothing)
            for label, n, row in zip(labels, sizes, rows[:: 1 + self.is_complex], strict=True)
        ]
        return Summary([Variable(x, k) for k, x in enumerate(self.names)], groups, self.is_complex)

    def _note_correlations(self, is_from_file: bool) -> None:
        sizes = [abs(x) for row in self.means.real for x in row] if self.means else []
        is_suspicious = max(sizes) > _LARGEST_STANDARD_MEAN if sizes else is_from_file
        text = (
            "cov has ones on its diagonal, so every standard deviation is taken as 1; if it is a "
            "correlation matrix, give the standard deviations with --sd (sd=)"
        )
        self.notes.append(WARNING + text if is_suspicious else text)


def _deviations(sd: Any, names: Sequence[str]) -> list[mpq]:
    """The standard deviations: one for all variables, or one for each, matched by any names."""
    if isinstance(sd, set | frozenset):
        raise ParameterError("sd must be a list; a set has no order")
    frame = vector_of(sd if containers.is_sequence(sd) else [sd], "sd")
    values, labels = (
        frame.vectors[0].piece(),
        [] if frame.index is None else list(map(str, frame.index)),
    )
    if labels not in ([], list(map(str, range(len(values))))):
        if set(labels) != set(names):
            raise ParameterError(f"sd must have the names of the variables: {', '.join(names)}")
        values = [values[labels.index(name)] for name in names]
    if len(values) not in (1, len(names)):
        raise ParameterError(f"sd must have 1 or {len(names)} values, not {len(values)}")
    exact = [mpq(arguments.positive(value, "each of sd", limits.MAX_RATE)) for value in values]
    return exact * (len(names) // len(exact))


def _scaled(correlations: Matrix, deviations: Sequence[mpq]) -> Matrix:
    scales = [x for x in deviations for _ in range(len(correlations) // len(deviations))]
    return [
        [entry * own * other for entry, other in zip(row, scales, strict=True)]
        for row, own in zip(correlations, scales, strict=True)
    ]


def _means(means: Any, cov: GivenMatrix, factors: Sequence[str]) -> GivenMatrix:
    p = len(cov.names)
    if (
        isinstance(means, Mapping)
        and not {*cov.names} <= {*map(str, means)}
        and not (factors and {*factors} <= {*map(str, means)})
    ):
        if len(means) == p > 1 and not cov.is_named and not factors:
            raise DataError("the keys of means could be groups or variables; give a list of rows")
        means = Frame(frame_of(list(means.values()), "means").vectors, index=list(means))
    elif factors and not is_file(means):
        means = _with_levels(means, factors, p)
    given = GivenMatrix(means, "means", partial(read_means, cov.names, factors))
    is_transposed = cov.is_named and set(given.row_names or ()) == set(cov.names)
    if len(given.names) != p or is_transposed:
        raise DataError(
            f"means must have a row for each group and a column for each of the {p} variables; it "
            f"is {len(given.real)} × {len(given.names)}"
            + (", with the variables as its rows" if is_transposed else "")
        )
    for label in given.row_labels or ():
        for text in filter(
            _labels_no_group, map(str, label if isinstance(label, tuple) else [label])
        ):
            raise DataError(
                f"the row {text!r} of the means does not look like a group; remove or rename it. "
                "Standard deviations go into --sd (sd=)"
            )
    given.order_columns(cov)
    return given


def _labels_no_group(label: str) -> bool:
    """Whether a row in a table of means holds a summary, deviations or sizes, and not a group."""
    is_spread = re.fullmatch(r"(?i)s\.?[de]\.?m?|sigma|σ|var|cv|(?-i:n)", label)
    return is_summary_name(label) or bool(is_spread)


def _with_levels(means: Any, factors: Sequence[str], p: int) -> Frame:
    """Use the factors' columns as row labels. In rows without names, the factors come first."""
    frame, index = frame_of(means, "means"), index_levels(means)
    named = dict(zip([*index.names, *frame.names], [*index.vectors, *frame.vectors], strict=True))
    if set(factors) <= named.keys():
        kept = [k for k, name in enumerate(frame.names) if name not in factors]
        levels, names = [named[name] for name in factors], [frame.names[k] for k in kept]
        vectors = [frame.vectors[k] for k in kept]
    elif frame.given_names is None and len(frame.vectors) == p + len(factors):
        levels, vectors, names = frame.vectors[: len(factors)], frame.vectors[len(factors) :], []
    else:
        return frame
    labels = list(zip(*(own.piece() for own in levels), strict=True))
    return Frame(vectors, names if frame.given_names else None, labels)
