"""What a user has in mind, as eigenvalues: given as such, or through means and covariances."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from operator import sub
from typing import Any

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt import _limits
from precise_lrt._errors import DataError, ParameterError, PrecisionError
from precise_lrt._hypotheses.description import Hypothesis
from precise_lrt._hypotheses.registry import HYPOTHESES
from precise_lrt._input.options import is_file
from precise_lrt._input.shapes.means_file import read_means
from precise_lrt._laws.parameters import one_of, unused
from precise_lrt._notes import issue_warnings
from precise_lrt._numerics import arguments
from precise_lrt._numerics.arguments import Number
from precise_lrt._numerics.precision import converged, from_mpf, mpmath_context, to_mpf
from precise_lrt._samples import matrices
from precise_lrt._samples.determinant import Determinant, whitened
from precise_lrt._samples.given_matrices import GivenMatrix
from precise_lrt._samples.matrices import Matrix

# A power moves by less than 2^64 times the relative error of the eigenvalues.
_SENSITIVITY_BITS = 64
# Those of the largest noncentrality within the limits, and of their number.
_SIZE_BITS = 26


def with_alternative(name: str) -> Hypothesis:
    hypothesis = HYPOTHESES.get(name)
    if hypothesis is None or hypothesis.alternative is None:
        known = ", ".join(key for key, other in HYPOTHESES.items() if other.alternative)
        raise ParameterError(
            f"there is no non-null distribution or power for {name}; only for {known}"
        )
    return hypothesis


def is_of_means(hypothesis: Hypothesis) -> bool:
    """Whether its eigenvalues are noncentralities, which grow with the sample."""
    return hypothesis.has_groups or "df_hypothesis" in hypothesis.parameters


def listed_eigenvalues(values: Number | Iterable[Number]) -> list[mpq]:
    if isinstance(values, set | frozenset):
        raise ParameterError("eigenvalues must be a list; a set would drop those that are equal")
    given = values if arguments.is_sequence(values) else [values]
    entries = arguments.sequence(given, "eigenvalues", _limits.MAX_GROUPS)
    return [arguments.rational(value, "each of eigenvalues") for value in entries]


class PlannedEffect:
    """`p`, `groups` and `field` are what the matrices show, or None."""

    def __init__(self, hypothesis: Hypothesis, eigenvalues: Any, means: Any, cov: Any) -> None:
        self.p = self.groups = None
        self.field: str | None = None
        self.notes: list[str] = []
        self._listed: list[mpq] | None = None
        self._known: dict[Any, list[mpq]] = {}
        if not hypothesis.has_groups:
            unused(
                f"for {hypothesis.name}", means=means, cov=cov if is_of_means(hypothesis) else None
            )
            if is_of_means(hypothesis):
                one_of(eigenvalues=eigenvalues)
        if one_of(eigenvalues=eigenvalues, cov=cov) == "eigenvalues":
            unused("with eigenvalues", means=means)
            self._listed = listed_eigenvalues(eigenvalues)
            self.p = None if is_of_means(hypothesis) else len(self._listed)
            return
        if hypothesis.has_groups and means is None:
            raise ParameterError("with cov, give the means of the groups too")
        is_matrix = is_file(cov) or arguments.is_sequence(cov) or arguments.is_frame(cov)
        given = GivenMatrix(cov if is_matrix else [[cov]], "cov")
        self.p, self.notes = len(given.names), given.named_notes
        centres = None if means is None else _centres(means, given)
        self.notes += centres.named_notes if centres else []
        issue_warnings(self.notes)
        self._is_complex = given.is_complex or bool(centres and centres.is_complex)
        self.field = "complex" if self._is_complex else None
        self.groups = len(centres.real) if centres else None
        if min(self.p, self.groups or self.p) > _limits.MAX_EIGENVALUES:
            raise ParameterError(
                f"at most {_limits.MAX_EIGENVALUES} eigenvalues are computed from matrices; give "
                "the eigenvalues themselves"
            )
        self._cov = given.symmetric(given, self._is_complex)
        _require_positive_definite(self._cov, given.names)
        self._means = centres.real if centres else None
        if centres and self._is_complex:
            # Each mean becomes two rows: those of z and of iz.
            self._means = matrices.embedded(centres.real, matrices.times(centres.imaginary, -1))

    @property
    def is_listed(self) -> bool:
        return self._listed is not None

    def eigenvalues(self, bits: int, sizes: Sequence[Any] = ()) -> list[mpq]:
        """So near the true ones that no probability moves by 2^−bits. `sizes` are the groups'."""
        if self._listed is not None:
            return self._listed
        if (key := (bits, *sizes)) not in self._known:
            self._known[key] = self._of_means(bits, sizes) if self._means else self._of_cov(bits)
        return self._known[key]

    def _of_cov(self, bits: int) -> list[mpq]:
        values = self._spectrum(lambda: self._cov, bits + _SENSITIVITY_BITS)
        if values[-1] < values[0] / 2**_SIZE_BITS:
            raise ParameterError("cov is nearly singular: its eigenvalues are too unequal")
        return values

    def _of_means(self, bits: int, sizes: Sequence[Any]) -> list[mpq]:
        assert self._means
        width = 1 + self._is_complex
        weights = [mpq(size) for size in sizes for _ in range(width)]
        deviations = _centred(self._means, sizes, width)
        if not any(map(any, deviations)):
            return [mpq(0)]

        def products() -> Matrix:
            pairs = zip(whitened(self._cov, deviations), weights, strict=True)
            rows: Sequence[Sequence[mpfr]] = [[x * gmpy2.sqrt(n) for x in row] for row, n in pairs]
            # Z Z′ and Z′Z have the same eigenvalues, but for zeros.
            rows = rows if len(rows) <= len(rows[0]) else list(zip(*rows, strict=True))
            return [[matrices.dot(one, other) for other in rows] for one in rows]

        # Leaving out a noncentrality of ε moves no probability by more than ε.
        values = self._spectrum(products, bits + _SENSITIVITY_BITS)
        return [value for value in values if value > values[0] / 2 ** (bits + _SIZE_BITS)]

    def _spectrum(self, matrix: Callable[[], Matrix], bits: int) -> list[mpq]:
        """Falling, each to 2^−bits of the largest. Any two as near as that are made equal."""

        def compute() -> list[mpfr]:
            rows, precision = matrix(), gmpy2.get_context().precision
            with mpmath_context(precision) as ctx:
                entries = [[ctx.mpf(to_mpf(x, precision)) for x in row] for row in rows]
                found = ctx.eigsy(ctx.matrix(entries), eigvals_only=True)
            values = sorted((from_mpf(x).plain() for x in found), reverse=True)
            return [values[0], *(values[0] + value for value in values)]

        guard = 32
        while True:
            try:
                largest, *shifted = map(mpq, converged(compute, bits + 8, guard))
                break
            except PrecisionError:
                if (guard := 4 * guard) > 8192:
                    raise
        merged: list[mpq] = []
        for value in (x - largest for x in shifted[:: 1 + self._is_complex]):
            merged.append(
                merged[-1] if merged and merged[-1] - value < largest / 2**bits else value
            )
        return merged


def _centred(rows: Matrix, sizes: Sequence[Any], width: int) -> Matrix:
    """Less the grand mean. Each group has `width` rows, each with a mean of its own."""
    shares = [mpq(size) / sum(sizes) for size in sizes]
    columns = (zip(*rows[k::width], strict=True) for k in range(width))
    centres = [[matrices.dot(shares, column) for column in part] for part in columns]
    return [list(map(sub, row, centres[k % width])) for k, row in enumerate(rows)]


def _require_positive_definite(matrix: Matrix, names: Sequence[str]) -> None:
    try:
        Determinant(matrix, names).log(16)
    except DataError as error:
        raise DataError(f"cov must be positive definite: {error}") from None


def _centres(means: Any, cov: GivenMatrix) -> GivenMatrix:
    """One row for each group, with the columns in the order of `cov`."""
    p = len(cov.names)
    if isinstance(means, Mapping) and set(map(str, means)) != set(cov.names):
        if len(means) == p > 1 and not cov.is_named:
            raise DataError("the keys of means could be groups or variables; give a list of rows")
        means = list(means.values())
    given = GivenMatrix(means, "means", partial(read_means, cov.names))
    is_transposed = cov.is_named and set(given.row_names or ()) == set(cov.names)
    if len(given.names) != p or len(given.real) < 2 or is_transposed:
        raise DataError(
            f"means must have a row for each of at least 2 groups and a column for each of the {p} "
            f"variables; it is {len(given.real)} × {len(given.names)}"
            + ", with the variables as its rows"
            * is_transposed
        )
    given.order_columns(cov)
    return given
