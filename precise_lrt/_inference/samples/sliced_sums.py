"""Exact sums of products of floats, by BLAS.

Each column is split into slices that are integers of 20 bits. Over 2^12 rows their products add
up to at most 2^52, so a floating-point matrix product rounds nothing, in whatever order it adds.
"""

from collections.abc import Sequence
from itertools import accumulate, islice, pairwise, product
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from precise_lrt._inference.input.cells.packed import Floats, PackedColumn
from precise_lrt._math.algebra.blas import check_product

_SLICE_BITS, _MOST_SLICES = 20, 8
_BLOCK_ROWS, _FEWEST_BLOCK_ROWS, _BLOCK_CELLS = 1 << 12, 1 << 10, 1 << 15
#: With more rows, the totals could leave int64.
MOST_ROWS = 1 << 20
_LARGEST_EXPONENT = 800


class Products(NamedTuple):
    sums: list[mpq]
    #: The lower triangle.
    products: list[list[mpq]]
    #: The rows that are not summed here, because a value is too small beside the others of its
    #: column.
    left: list[int]


def sums_of_products(columns: Sequence[PackedColumn], rows: Sequence[int]) -> Products:
    pieces = [piece for column in columns for piece in column.pieces]
    chosen = slice(rows.start, rows.stop) if isinstance(rows, range) else np.array(rows)
    data = np.array([floats[chosen] for floats, _ in pieces])
    sizes = abs(data)
    tops = np.clip(np.frexp(sizes.max(axis=1))[1], -_LARGEST_EXPONENT, _LARGEST_EXPONENT)
    limit = np.ldexp(1.0, tops)[:, np.newaxis]
    floor = limit * 2.0 ** (53 - _SLICE_BITS * _MOST_SLICES)
    is_left = (((sizes < floor) & (sizes > 0)) | (sizes >= limit)).any(axis=0)
    data[:, is_left] = 0
    data *= 2.0**_SLICE_BITS / limit
    sums, products, count = _whole_sums(data)
    units = [
        unit * mpq(2) ** (int(top) - _SLICE_BITS * count)
        for (_, unit), top in zip(pieces, tops, strict=True)
    ]
    spans = [range(*ends) for ends in pairwise(accumulate([0, *(len(c.pieces) for c in columns)]))]
    lower = [
        [own * unit * x for unit, x in zip(units, row, strict=False)]
        for own, row in zip(units, products, strict=True)
    ]
    if len(pieces) > len(columns):
        lower = [
            [
                sum(lower[max(i, j)][min(i, j)] for i, j in product(own, other))
                for other in spans[: k + 1]
            ]
            for k, own in enumerate(spans)
        ]
    return Products(
        [sum(units[i] * sums[i] for i in own) for own in spans],
        lower,
        [rows[k] for k in np.flatnonzero(is_left).tolist()],
    )


def _whole_sums(data: Floats) -> tuple[list[int], list[list[int]], int]:
    """The sums, the lower triangle of the products, and the number of slices used.

    Both results are integers, in units of the last slice.
    """
    order, count = len(data), 1
    sums = np.zeros((_MOST_SLICES, order), np.int64)
    products = np.zeros((2 * _MOST_SLICES - 1, order, order), np.int64)
    step = min(max(_BLOCK_CELLS // order, _FEWEST_BLOCK_ROWS), _BLOCK_ROWS)
    for start in range(0, data.shape[1], step):
        slices = _slices(data[:, start : start + step].copy())
        flat = slices.reshape(len(slices) * order, -1)
        gram = (flat @ flat.T).astype(np.int64)
        if not start:
            check_product(flat, flat.T, gram)
        count = max(count, len(slices))
        sums[: len(slices)] += slices.sum(axis=2).astype(np.int64)
        for k, band in enumerate(gram.reshape(len(slices), order, len(slices), order)):
            products[k : k + len(slices)] += band.swapaxes(0, 1)
    lower = iter(_joined(products[: 2 * count - 1, np.tri(order, dtype=bool)]))
    return _joined(sums[:count]), [list(islice(lower, k + 1)) for k in range(order)], count


def _slices(rest: Floats) -> Floats:
    slices = np.empty((_MOST_SLICES, *rest.shape))
    for k, own in enumerate(slices):
        rest -= np.rint(rest, out=own)
        if not rest.any():
            return slices[: k + 1]
        rest *= 2.0**_SLICE_BITS
    raise AssertionError("a value has more bits than the slices hold")


def _joined(levels: NDArray[np.int64]) -> Any:
    units = [1 << (_SLICE_BITS * k) for k in reversed(range(len(levels)))]
    return (levels.T.astype(object) @ np.array(units, object)).tolist()
