"""`Sample`: summed data, with the checks that they suit a hypothesis."""

from collections.abc import Iterable, Sequence
from typing import Any

from precise_lrt._common import limits
from precise_lrt._common.containers import ordered_entries
from precise_lrt._common.numbers.arguments import Number, as_fraction
from precise_lrt._errors import DataError
from precise_lrt._inference.input.columns.numbers import RATIO_SIGNS
from precise_lrt._inference.results.evaluation import result_of
from precise_lrt._inference.results.result import LRTResult, ReportingConventions
from precise_lrt._inference.samples.given_matrices import GivenMatrix, names_of
from precise_lrt._inference.samples.kurtosis import kurtosis_warnings
from precise_lrt._inference.samples.logarithm import Term
from precise_lrt._inference.samples.summary import Summary
from precise_lrt._inference.samples.terms import Terms
from precise_lrt._math.algebra.matrices import Matrix
from precise_lrt._math.laws import parameters
from precise_lrt._math.laws.law import Law


class Sample(Terms):
    """Checks the data's size and scale, and gives their dimensions as a law's arguments.

    It inherits from `Terms` the methods with which a hypothesis then writes Λ.
    """

    def __init__(self, summary: Summary, field: str | None, dps: int = limits.DEFAULT_DPS) -> None:
        super().__init__(summary)
        if field == "real" and summary.is_complex:
            raise DataError("the data are complex, but field is 'real'")
        self.field = "complex" if summary.is_complex else "real"
        self._dps = dps

    def result(
        self,
        law: Law,
        terms: Sequence[Term],
        conventions: ReportingConventions,
        contrasts: Sequence[Sequence[int]] = (),
        each_group: bool = False,
    ) -> LRTResult:
        """The test by Λ = Π terms. `contrasts` are given if it depends on nothing else.

        `each_group` says that each group has its own matrix, where the law does not show it.
        """
        if not conventions.is_robust:
            each_group = each_group or len(parameters.dfs_of(law.parameters)) > 1
            self.summary.notes += kurtosis_warnings(
                self.summary.unadjusted or self.summary,
                float(law.degrees_of_freedom),
                each_group=each_group,
                contrasts=contrasts,
            )
        return result_of(self.summary, law, terms, conventions, self._dps)

    def shape(self, blocks: Iterable[Number] | None, least: int = 2) -> dict[str, Any]:
        """The law's argument `p` or `blocks`, after checking the number of columns."""
        if self.p < least:
            raise self.summary.column_error(
                f"this test needs at least {least} columns, not {self.p}"
            )
        if blocks is None:
            return {"p": self.p}
        orders = parameters.block_orders(ordered_entries(blocks, "blocks"), least)
        if sum(orders) != self.p:
            raise self.summary.column_error(
                f"the blocks add up to {sum(orders)}, but there are {self.p} columns"
            )
        return {"blocks": orders}

    def pooled_size(self, rank: int | None = None) -> dict[str, Any]:
        """The law's `n` or `df`, and `field`. Raise if the rows are too few for this rank."""
        self._require_rows(rank or self.p)
        if len(self.summary.groups) == 1 and self._has_plain_sizes():
            return {"n": as_fraction(self.summary.size), "field": self.field}
        return {"df": as_fraction(self.df), "field": self.field}

    def _has_plain_sizes(self) -> bool:
        """Whether a law can be given the sample sizes, and need not be given the df."""
        return all(g.size.denominator == 1 and g.df == g.size - 1 for g in self.summary.groups)

    def group_sizes(self, rank: int | None = None, *, each_group: bool = True) -> dict[str, Any]:
        """The law's `sizes` or `df`, and `field`. Raise if a group is too small."""
        rank = rank or self.p
        for group in self.summary.groups:
            if each_group and group.df <= rank - 1:
                count = "one observation" if group.size == 1 else f"{group.size} observations"
                raise DataError(
                    f"group {group.label!r} has only {count}; {rank} variables need at least "
                    f"{rank + group.size - group.df}"
                )
        self._require_rows(rank)
        groups = self.summary.groups
        if self._has_plain_sizes():
            return {"sizes": [as_fraction(group.size) for group in groups], "field": self.field}
        return {"df": [as_fraction(group.df) for group in groups], "field": self.field}

    def _require_rows(self, rank: int) -> None:
        size, count = self.summary.size, len(self.summary.groups)
        if self.df <= rank - 1:
            where = f" in {count} groups" if count > 1 else ""
            hint = "; if this is a covariance or correlation matrix, give it with --matrix (cov=)"
            is_square = size == self.p and count == 1 and self.summary.is_of_rows
            raise DataError(
                f"too few observations: {rank} variables{where} need at least "
                f"{rank + size - self.df}, not {size}{hint if is_square else ''}"
            )

    def require_common_scale(self, among: Sequence[int] = ()) -> None:
        """Raise unless the variances can be compared.

        They cannot if only some columns are percentages, since 5% could be 5 or 0.05, or if the
        matrix given is a correlation matrix.
        """
        summary = self.summary
        variables = [summary.variables[k] for k in among] or summary.variables
        units = {v.unit if v.unit in RATIO_SIGNS else "": v.name for v in variables}
        if len(units) > 1:
            unit = max(units)
            raise DataError(
                f"column {units[unit]!r} is in {unit} and column {units[min(units)]!r} is not, but "
                "this test compares their variances; write them as plain numbers on one scale"
            )
        if summary.is_correlation:
            self.scatter_term()[0].log(64)  # Not being positive definite is the deeper fault.
            raise DataError(
                "this is a correlation matrix, which has lost the variances that this test "
                "compares; give the covariance matrix"
            )

    def require_positive_definite(self) -> None:
        """Check a given matrix as a whole, for a statistic that uses only parts of it.

        With too few degrees of freedom the matrix is singular anyway, so the check is then skipped.
        """
        if not self.summary.is_of_rows and self.df > self.p - 1:
            self.scatter_term()[0].log(64)

    def given_matrix(self, table: Any, name: str) -> Matrix:
        """Read a Hermitian matrix that the user gives for the same variables, matched by name."""
        given = GivenMatrix(table, name)
        if given.is_complex and not self.summary.is_complex:
            raise DataError(f"{name} is complex, but the data are real")
        self.summary.notes += given.named_notes
        return given.symmetric(names_of(self.summary.variables), self.summary.is_complex)
