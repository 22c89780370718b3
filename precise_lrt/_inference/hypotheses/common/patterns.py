"""What the hypotheses with a covariance pattern share: of one matrix, of groups and of means."""

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeVar, cast

from precise_lrt._errors import DataError
from precise_lrt._inference.hypotheses.common.description import Draws
from precise_lrt._inference.hypotheses.common.sample_matrices import SampleMatrices
from precise_lrt._inference.structures.nested_patterns import (
    NestedPatterns,
    names_in,
    nested_patterns,
    read_patterns,
)
from precise_lrt._inference.structures.parts import Part
from precise_lrt._inference.structures.pattern import Label, Pattern
from precise_lrt._inference.structures.pattern_words import WORDS

if TYPE_CHECKING:
    from precise_lrt._inference.statements.options import AnyTest
    from precise_lrt._inference.statements.sample import Sample

Options = TypeVar("Options", bound="AnyTest")


class PatternsOnData:
    """Patterns as the user stated them, and their match with the columns of a table.

    `table` is None where the data are several matrices, whose columns cannot be chosen.
    """

    def __init__(self, pattern: Any, against: Any, table: Any, columns: Any) -> None:
        self._stated = read_patterns(pattern, against)
        self.order, self._names = self._stated[0].order, names_in(*self._stated)
        self._table, self._columns = table, () if table is None else columns

    def choosing_columns(self, options: Options) -> Options:
        from precise_lrt._inference.statements.named_variables import columns_to_read

        if not self._names or self._table is None:
            return options
        columns = columns_to_read(self._names, self._table, self._columns)
        return cast("Options", {**options, "columns": columns})

    def of(self, sample: "Sample") -> NestedPatterns:
        """The patterns in the order of the sample's columns, once it is known to suit them."""
        from precise_lrt._inference.statements.named_variables import places_of

        places = places_of(self._names, self._table, self._columns, sample) if self._names else []
        if sample.p != self.order:
            raise sample.summary.column_error(
                f"the pattern has {self.order} variables, but there are {sample.p} columns"
            )
        if sample.field == "real" and self._stated[0].has_conjugates:
            raise DataError("the pattern has conjugates, but the data are real")
        pattern, wider = nested_patterns(*self._stated, sample.field == "complex")
        if places != sorted(places):
            inverse = sorted(range(self.order), key=places.__getitem__)
            pattern, wider = pattern.permuted(inverse), wider and wider.permuted(inverse)
        for compared in pattern.equal_variances:
            sample.require_common_scale(compared)
        return NestedPatterns(pattern, wider)


def parts_text(parts: Iterable[Part]) -> str:
    counts = Counter(parts).items()
    listed = (f"{f'{count} × ' if count > 1 else ''}({r}, {d}, {k})" for (r, d, k), count in counts)
    return f"(rank, d, multiplicity) = {', '.join(listed)}"


def drawn_words(draws: Draws, p: int) -> str:
    """A pattern of p variables in words. Released vectors depend on it."""
    terms = []
    for order in draws.partition(p) if p > 3 and draws.flag() else [p]:
        pair = WORDS[3:5] if draws.flag() else WORDS[1:3]
        word = pair[1] if draws.flag() else pair[0]
        block = next((k for k in (2, 3) if order > k and not order % k and draws.flag()), 1)
        terms.append(f"{word}({order // block})" + (f" x free({block})" if block > 1 else ""))
    return " + ".join(terms)


def averaged_definition(data: SampleMatrices, matrix: Any, pattern: Pattern | None) -> Any:
    """π(A) in plain mpmath. Without a pattern it is A."""
    if pattern is None:
        return matrix
    ctx, totals, counts = data.ctx, dict[str, Any](), Counter[str]()

    def turned(label: Label, value: Any) -> Any:
        return (ctx.conj(value) if label.is_conjugate else value) * label.sign

    for i, row in enumerate(pattern.labels):
        for j, label in enumerate(row):
            totals[label.name] = totals.get(label.name, 0) + turned(label, matrix[i, j])
            counts[label.name] += 1
    totals[""] = 0
    return ctx.matrix(
        [[turned(x, totals[x.name] / counts[x.name]) for x in row] for row in pattern.labels]
    )
