"""Reading the means and the covariance matrix that a planned study expects."""

import copy
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from operator import mul
from typing import Any

from gmpy2 import mpq

from precise_lrt._common import containers, limits
from precise_lrt._common.notes import WARNING, issue_warnings
from precise_lrt._common.numbers import arguments
from precise_lrt._common.wording import spelled_like
from precise_lrt._errors import DataError, ParameterError
from precise_lrt._inference.input.columns.alignment import positions
from precise_lrt._inference.input.columns.frames import Frame
from precise_lrt._inference.input.columns.libraries import frame_of, index_levels, vector_of
from precise_lrt._inference.input.columns.observations import Variable
from precise_lrt._inference.input.layout.summary_signs import is_summary_name
from precise_lrt._inference.input.options import is_file
from precise_lrt._inference.input.shapes.means_file import read_means
from precise_lrt._inference.samples.determinant import Determinant
from precise_lrt._inference.samples.given_matrices import GivenMatrix, first_named
from precise_lrt._inference.samples.summary import Group, Summary
from precise_lrt._inference.statements.combinations import Weights
from precise_lrt._math.algebra import matrices
from precise_lrt._math.algebra.matrices import Matrix
from precise_lrt._math.laws import parameters

# Standardised means are seldom larger than this.
_LARGEST_STANDARD_MEAN = 3


class PlannedMatrices:
    """The true matrices, exact and with their variables in one order.

    `covs` has one positive definite matrix, or one for each group. With `pseudo`, it is twice the
    covariance matrix of the real and imaginary parts.
    """

    #: In a linear model, the noncentrality matrix is this times the squares of the rows of `means`.
    repeats = 1

    def __init__(
        self,
        cov: Any,
        sd: Any,
        means: Any = None,
        factors: Sequence[str] = (),
        *,
        is_complex: bool = False,
        variables: Sequence[str] | None = None,
        **others: Any,
    ) -> None:
        given = _covariances(cov)
        like = first_named(given)
        self.means = None if means is None else _means(means, like, factors)
        named = {k: GivenMatrix(x, k) for k, x in others.items() if x is not None}
        every = [*given, *([self.means] if self.means else []), *named.values()]
        self.notes = [note for matrix in every for note in matrix.named_notes]
        self.names = self.means.names if self.means and self.means.is_named else like.names
        self.is_complex = is_complex or any(matrix.is_complex for matrix in every)
        #: The rows of a matrix that each variable takes.
        self.width = 2 if self.is_complex else 1
        self.groups = len(given) if len(given) > 1 else self.means and len(self.means.real)
        if self.means and len(given) > 1:
            if len(self.means.real) != len(given):
                raise DataError(
                    f"there are {len(given)} matrices in cov, but {len(self.means.real)} means"
                )
            if isinstance(cov, Mapping):
                self.means.order_rows(list(map(str, cov)), "cov")
        self.covs = [self._scaled(self._definite(x, like), sd, is_file(cov)) for x in given]
        self.sigma = self._definite(named["sigma"], like) if "sigma" in named else None
        if pseudo := named.get("pseudo"):
            parameters.unused("with pseudo", sd=sd)
            pseudo.symmetric(like, False)
            # Each entry a + bi adds the block (a, b; b, −a).
            blocks = matrices.embedded(pseudo.real, pseudo.imaginary)
            turned = [[x * (-1) ** j for j, x in enumerate(row)] for row in blocks]
            joint = GivenMatrix(matrices.total([self.cov, turned]), "cov with pseudo")
            self.covs = [self._definite(joint, joint, of_parts=True)]
        if variables and like.is_named:
            kept = positions(variables, spelled_like(variables, self.names), "cov", "the model")
            rows = [k * self.width + j for k in kept for j in range(self.width)]
            self.names = list(variables)
            self.covs = [matrices.submatrix(x, rows) for x in self.covs]
            if self.means:
                self.means.take_columns(kept)
        elif variables:
            self.notes.append(f"cov has no names, and is taken in the order {', '.join(variables)}")
        self.notes = list(dict.fromkeys(self.notes))
        issue_warnings(self.notes)

    @property
    def cov(self) -> Matrix:
        return self.covs[0]

    def repeated(self, count: int) -> "PlannedMatrices":
        scaled = copy.copy(self)
        scaled.repeats = count
        return scaled

    def _definite(self, given: GivenMatrix, like: GivenMatrix, of_parts: bool = False) -> Matrix:
        matrix = given.symmetric(like, self.is_complex and not of_parts)
        try:
            Determinant(matrix, self.names).log(16)
        except DataError as error:
            raise DataError(f"{given.name} must be positive definite: {error}") from None
        return matrix

    def _scaled(self, cov: Matrix, sd: Any, is_from_file: bool) -> Matrix:
        """The matrix, or with standard deviations the correlations scaled by them."""
        has_ones = all(abs(row[k] - 1) < mpq(1, 10**6) for k, row in enumerate(cov))
        if sd is None:
            if has_ones and len(self.names) > 1:
                self._note_correlations(is_from_file)
            return cov
        if not has_ones:
            raise ParameterError(
                "with sd, cov must be a correlation matrix, with ones on its diagonal"
            )
        scales = [x for x in _deviations(sd, self.names) for _ in range(self.width)]
        return [list(map(mul, *rows)) for rows in zip(cov, matrices.outer(scales, 1), strict=True)]

    def summary(self, labels: Iterable[Any], sizes: Sequence[Any]) -> Summary:
        """The sums of groups of these sizes, in which every subject has the true mean."""
        assert self.means
        nothing = matrices.times(self.cov, 0)
        rows = Weights.of(self.means).conjugate(self.is_complex)
        groups = [
            Group(label, mpq(n), [n * x for x in row], nothing)
            for label, n, row in zip(labels, sizes, rows[:: self.width], strict=True)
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
    frame = vector_of(containers.as_sequence(sd), "sd")
    values = frame.vectors[0].piece()
    labels = [] if frame.index is None else list(map(str, frame.index))
    if labels not in ([], list(map(str, range(len(values))))):
        if set(labels) != set(names):
            raise ParameterError(f"sd must have the names of the variables: {', '.join(names)}")
        values = [values[labels.index(name)] for name in names]
    if len(values) not in (1, len(names)):
        raise ParameterError(f"sd must have 1 or {len(names)} values, not {len(values)}")
    exact = [mpq(arguments.positive(value, "each of sd", limits.MAX_RATE)) for value in values]
    return exact * (len(names) // len(exact))


def _covariances(cov: Any) -> list[GivenMatrix]:
    """The one matrix, or that of each group."""
    is_listed = isinstance(cov, list | tuple) or getattr(cov, "ndim", 0) == 3
    tables = cov if isinstance(cov, Mapping) else dict(enumerate(cov if is_listed else ()))
    if len(tables) > 1 and all(map(_is_matrix, tables.values())):
        return [GivenMatrix(table, f"cov[{label}]") for label, table in tables.items()]
    is_table = is_file(cov) or containers.is_sequence(cov) or containers.is_frame(cov)
    return [GivenMatrix(cov if is_table else [[cov]], "cov")]


def _is_matrix(entry: Any) -> bool:
    """Whether an entry of `cov` is a whole matrix, and not one row or column."""
    if isinstance(entry, list | tuple):
        return any(map(containers.is_sequence, entry))
    return (
        is_file(entry)
        or getattr(entry, "ndim", 0) == 2
        or containers.is_frame(entry)
        or hasattr(entry, "rows")
    )


def _means(means: Any, cov: GivenMatrix, factors: Sequence[str]) -> GivenMatrix:
    p = len(cov.names)
    keys = set(map(str, means)) if isinstance(means, Mapping) else set()
    keys_are_columns = keys.issuperset(cov.names) or (factors and keys.issuperset(factors))
    if isinstance(means, Mapping) and not keys_are_columns:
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
        texts = map(str, label if isinstance(label, tuple) else [label])
        if wrong := list(filter(_labels_no_group, texts)):
            raise DataError(
                f"the row {wrong[0]!r} of the means does not look like a group; remove or rename "
                "it. Standard deviations go into --sd (sd=)"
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
