"""Rows of data, summed exactly into each group's size, sums and products."""

import math
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from operator import mul
from typing import Any

import gmpy2
from gmpy2 import mpq, mpz

from precise_lrt import _limits
from precise_lrt._errors import DataError
from precise_lrt._input.cells import Complex, cell_number, is_missing
from precise_lrt._numerics.arguments import is_sequence, shown
from precise_lrt._samples import matrices
from precise_lrt._samples.matrices import Matrix

_CHUNK_CELLS = 200_000
_PLAIN_COLUMN = re.compile(r"(?:-?[0-9]{1,40}(?:\.[0-9]{1,40})?\n)*")


@dataclass
class Observations:
    """Rows as (number, group label, cells), with what is needed to name a bad cell."""

    names: list[str]
    rows: Iterable[tuple[int, Hashable, Sequence[Any]]]
    grouped: bool = False
    row_word: str = "row"
    mark: str | None = "."
    notes: list[str] = field(default_factory=list)


@dataclass
class Group:
    """`sums` and `scatter` (centred) have each variable's two parts side by side if complex."""

    label: Hashable
    size: mpq
    sums: list[mpq]
    scatter: Matrix


@dataclass
class Summary:
    names: list[str]
    groups: list[Group]
    is_complex: bool
    dropped: int = 0
    notes: list[str] = field(default_factory=list)

    @property
    def width(self) -> int:
        """Rows of a matrix to each variable."""
        return 2 if self.is_complex else 1

    @property
    def size(self) -> mpq:
        return sum(group.size for group in self.groups)

    def within(self) -> Matrix:
        return matrices.total(group.scatter for group in self.groups)

    def about_zero(self) -> Matrix:
        means = (self._square(group.sums, 1 / group.size) for group in self.groups)
        return matrices.total([self.within(), *means])

    def about_grand_mean(self) -> Matrix:
        sums = [sum(parts) for parts in zip(*(group.sums for group in self.groups), strict=True)]
        return matrices.total([self.about_zero(), self._square(sums, -1 / self.size)])

    def _square(self, vector: list[mpq], factor: mpq) -> Matrix:
        product = matrices.outer(vector, factor)
        return matrices.hermitian(product) if self.is_complex else product


class _Sums:
    """Keyed by part: 2k is the real part of variable k, and 2k + 1 its imaginary part."""

    def __init__(self) -> None:
        self.size = 0
        self.sums: dict[int, mpq] = defaultdict(mpq)
        self.products: dict[tuple[int, int], mpq] = defaultdict(mpq)

    def add(self, parts: dict[int, tuple[list[mpz], mpz]], rows: list[int]) -> None:
        self.size += len(rows)
        chosen = [(key, [values[k] for k in rows], scale) for key, (values, scale) in parts.items()]
        for index, (key, values, scale) in enumerate(chosen):
            self.sums[key] += mpq(sum(values), scale)
            for other, partners, divisor in chosen[: index + 1]:
                self.products[key, other] += mpq(sum(map(mul, values, partners)), scale * divisor)

    def group(self, label: Hashable, keys: range) -> Group:
        sums = [self.sums[key] for key in keys]
        products = [[self.products[max(i, j), min(i, j)] for j in keys] for i in keys]
        scatter = matrices.total([products, matrices.outer(sums, mpq(-1, self.size))])
        return Group(
            label, mpq(self.size), sums, matrices.hermitian(scatter) if keys.step == 1 else scatter
        )


def _quick_column(cells: Sequence[Any], mark: str | None) -> list[mpq] | None:
    """A column of plain floats or decimals, read without a Python call for each cell."""
    types = set(map(type, cells))
    if types == {float} and math.isfinite(sum(cells)):
        return list(map(mpq, cells))
    if types == {str} and mark:
        text = "\n".join(cells) + "\n"
        if mark == ",":
            text = "" if "." in text else text.replace(",", ".")
        if text.count("\n") == len(cells) and _PLAIN_COLUMN.fullmatch(text):
            return list(map(mpq, text.split()))
    return None


def _column(
    data: Observations,
    name: str,
    numbers: Sequence[int],
    cells: Sequence[Any],
    missing: dict[int, str],
) -> tuple[list[mpq], list[mpq] | None]:
    """The real parts and any imaginary parts. Missing cells are recorded, and read as 0."""
    if quick := _quick_column(cells, data.mark):
        return quick, None
    values: list[Any] = []
    for index, cell in enumerate(cells):
        try:
            if is_sequence(cell):
                raise DataError(f"{shown(cell)} is not a number")
            if is_missing(cell):
                missing.setdefault(index, f"column {name!r}")
                values.append(mpq(0))
            else:
                values.append(cell_number(cell, data.mark))
        except DataError as error:
            raise DataError(f"{data.row_word} {numbers[index]}, column {name!r}: {error}") from None
    if not any(isinstance(value, Complex) for value in values):
        return values, None
    pairs = [value if isinstance(value, Complex) else (value, mpq(0)) for value in values]
    return [real for real, _ in pairs], [imaginary for _, imaginary in pairs]


def _as_integers(values: list[mpq]) -> tuple[list[mpz], mpz]:
    scale = gmpy2.lcm(*{value.denominator for value in values})
    return [(value * scale).numerator for value in values], scale


def _chunks(data: Observations) -> Iterator[list[Any]]:
    rows = iter(data.rows)
    while chunk := list(islice(rows, _CHUNK_CELLS // len(data.names) + 1)):
        yield chunk


def summarise(data: Observations, *, drop_missing: bool, as_complex: bool) -> Summary:
    """One pass, in chunks, so that time is linear in the rows and memory is flat."""
    if not 1 <= len(data.names) <= _limits.MAX_VARIABLES:
        raise DataError(
            f"the data must have from 1 to {_limits.MAX_VARIABLES} numeric columns, not "
            f"{len(data.names)}"
        )
    groups: dict[Hashable, _Sums] = defaultdict(_Sums)
    dropped = 0
    for chunk in _chunks(data):
        numbers, labels, rows = zip(*chunk, strict=True)
        missing = {
            k: "the group column"
            for k, label in enumerate(labels)
            if data.grouped and is_missing(label)
        }
        parts = {}
        for k, (name, cells) in enumerate(zip(data.names, zip(*rows, strict=True), strict=True)):
            real, imaginary = _column(data, name, numbers, cells, missing)
            parts[2 * k] = _as_integers(real)
            if imaginary:
                parts[2 * k + 1], as_complex = _as_integers(imaginary), True
        if missing and not drop_missing:
            raise DataError(
                f"{data.row_word} {numbers[min(missing)]}, {missing[min(missing)]}: the value is "
                "missing; --drop-missing (drop_missing=True) drops such rows"
            )
        dropped += len(missing)
        members = defaultdict(list)
        for index, label in enumerate(labels):
            if index not in missing:
                members[label].append(index)
        if len(members.keys() | groups.keys()) > _limits.MAX_GROUPS:
            raise DataError(f"there are more than {_limits.MAX_GROUPS:,} groups")
        for label, indices in members.items():
            groups[label].add(parts, indices)
    if not groups:
        raise DataError("every row has a missing value" if dropped else "there are no rows of data")
    keys = range(0, 2 * len(data.names), 1 if as_complex else 2)
    summed = [sums.group(label, keys) for label, sums in groups.items()]
    return Summary(data.names, summed, as_complex, dropped, data.notes)
