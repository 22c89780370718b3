"""A determinant of sums of squares, which names the columns that make it singular or nearly so."""

import math
from collections.abc import Sequence
from functools import partial

from gmpy2 import mpfr, mpq

from precise_lrt._common.numbers.precision import working
from precise_lrt._errors import DataError
from precise_lrt._inference.samples.collinearity import RoundingCheck
from precise_lrt._math.algebra.cholesky import (
    Factors,
    NotDefiniteError,
    factorise,
)
from precise_lrt._math.algebra.determinant import (
    log_determinant,
)
from precise_lrt._math.algebra.matrices import Matrix


class Determinant:
    """The determinant of a positive definite matrix.

    For any other matrix it raises `DataError`, which names the column that is at fault.
    """

    def __init__(
        self,
        matrix: Matrix,
        names: Sequence[str],
        where: str = "",
        check: RoundingCheck | None = None,
    ) -> None:
        self._matrix, self._names, self._where, self._check = matrix, names, where, check
        self._factors = Factors([], [])

    def log(self, bits: int) -> mpq:
        """The logarithm, with an error of at most 2^−bits."""
        if constant := [k for k, row in enumerate(self._matrix) if not any(row)]:
            raise DataError(f"{self._subject(constant)} constant{self._where}")
        try:
            log, self._factors = log_determinant(self._matrix, bits)
        except NotDefiniteError as error:
            if error.is_singular:
                raise DataError(f"{self._collinear(error.rows)}{self._where}") from None
            name = self._name(error.rows[0])
            raise DataError(
                f"the matrix{self._where} is not positive definite, from {name} on"
            ) from None
        return log

    def exact(self) -> mpq:
        return math.prod(factorise(self._matrix, mpq).pivots)

    def _name(self, row: int) -> str:
        return self._names[row * len(self._names) // len(self._matrix)]

    def _subject(self, rows: Sequence[int]) -> str:
        *others, last = dict.fromkeys(map(self._name, rows))
        return f"{', '.join(others)} and {last} are" if others else f"{last} is"

    def _collinear(self, rows: Sequence[int]) -> str:
        pronoun = "it" if (subject := self._subject(rows)).endswith(" is") else "them"
        return f"{subject} collinear with those before {pronoun}"

    def rounding_warnings(self) -> dict[str, set[str]]:
        """Each warning on columns that are only rounding, with those columns. Call `log` first."""
        constant, collinear = self._rounding_rows()
        findings = [(f"{self._subject(constant)} constant", constant)] if constant else []
        if collinear:
            findings.append((self._collinear(collinear), collinear))
        return {
            f"{finding}{self._where} up to rounding, so the p-value measures that rounding; leave "
            f"the column{'s' if len(names) > 1 else ''} out": names
            for finding, rows in findings
            if (names := set(map(self._name, rows)))
        }

    def _rounding_rows(self) -> tuple[list[int], list[int]]:
        """The rows that are constant up to rounding, and those that are collinear.

        Once a row is found, the later ones are regressed on the others without it.
        """
        kept, constant, collinear = list[int](), list[int](), list[int]()
        factors, check = self._factors, self._check
        if not check or not check.noise:
            return [], []
        noise = check.noise
        with working(max(256, getattr(factors.pivots[0], "precision", 0))):
            for k, row in enumerate(self._matrix):
                count = len(kept)
                if count < k:
                    check = check._replace(noise=[noise[j] for j in (*kept, k)])
                    factors = Factors(factors.lower[:count], factors.pivots[:count])
                    factors = factors.extended([mpfr(row[j]) for j in (*kept, k)])
                pivot = factors.pivots[count]
                if check.is_noise(count, pivot, row[k], partial(factors.weights, count)):
                    (constant if 2 * pivot > row[k] else collinear).append(k)
                else:
                    kept.append(k)
        return constant, collinear
