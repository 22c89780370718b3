"""The logarithm of a large determinant to any precision, at the speed of BLAS.

Take a floating-point X near the inverse of A's Cholesky factor as exact. Then XAX′ = I + R with a
tiny R, and log det A = tr log(I + R) − 2 Σ log X_ii. The products are exact to a chosen binary
place, because each matrix is split into slices of small integers (Ozaki's scheme).
"""

import math
from typing import Any, NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq, mpz
from numpy.typing import NDArray

from precise_lrt._common.numbers.precision import fsum, working
from precise_lrt._math.algebra.blas import check_product
from precise_lrt._math.algebra.matrices import Matrix

# A slice's entries are at most 2^20 in size, so 2^13 of their products add up exactly in floats.
_SLICE_BITS = 20
_BAND_ROWS = 128
_LARGEST_RESIDUAL = 2.0**-12
_LARGEST_EXPONENT = 400


class Factored(NamedTuple):
    log: mpfr
    #: The Cholesky factor, in floats.
    cholesky: NDArray[np.float64]


class _Sliced(NamedTuple):
    """The matrix Σ slices[k] · 2^(−20(first + k))."""

    first: int
    slices: NDArray[np.float64]

    @property
    def transposed(self) -> "_Sliced":
        return _Sliced(self.first, self.slices.swapaxes(1, 2))


def log_determinant(matrix: Matrix, bits: int) -> Factored | None:
    """The log determinant to an absolute accuracy, or None if the matrix is nearly singular.

    It is None too for a matrix that is not positive definite.
    """
    order = len(matrix)
    diagonal = [row[k] for k, row in enumerate(matrix)]
    if min(diagonal) <= 0:
        return None
    factor = _odd_denominator(diagonal)
    # Scaled by powers of two, the diagonal is below ½ and not far below.
    exponents = [
        ((factor * x.numerator).bit_length() - x.denominator.bit_length()) // 2 + 2
        for x in diagonal
    ]
    if max(map(abs, exponents)) > _LARGEST_EXPONENT:
        return None
    # This allows for the rounding of n² entries, magnified by an inverse of up to 2^60.
    last = (bits + 2 * order.bit_length() + 68) // _SLICE_BITS + 1
    if (scaled := _from_rationals(matrix, factor, exponents, last)) is None:
        return None
    try:
        cholesky = np.linalg.cholesky(_as_floats(scaled))
    except np.linalg.LinAlgError:
        return None
    inverse = np.tril(np.linalg.inv(cholesky))
    if not (size := float(np.linalg.norm(inverse))) < 2.0**30:
        return None
    # Speed. Half a slice moves from X to A if that fills the first slice of X, and so shrinks R.
    moved = 1 if math.frexp(abs(inverse).max())[1] % _SLICE_BITS < _SLICE_BITS // 2 else 0
    x = _from_floats(np.ldexp(inverse, -moved * _SLICE_BITS // 2))
    scaled = scaled._replace(first=scaled.first - moved)
    places = bits + 2 * order.bit_length() + 2 * int(math.log2(size)) + 10
    last = min(last, places // _SLICE_BITS + 1)
    # XA is not symmetric, but X is triangular, so only its lower triangle is used.
    near_one = _product(_product(x, scaled, last, True), x.transposed, last, True)
    if near_one.first or not len(near_one.slices):
        return None
    near_one.slices[0] -= np.eye(order)
    residual = _without_leading_zeros(0, near_one.slices)
    if not np.linalg.norm(_as_floats(residual)) < _LARGEST_RESIDUAL:
        return None
    with working(bits + 64):
        log = _trace_of_log(residual, bits) - order * gmpy2.log(factor)
        log -= 2 * fsum(map(gmpy2.log, map(mpfr, _as_floats(x).diagonal().tolist())))
        log += (2 * sum(exponents) - moved * _SLICE_BITS * order) * gmpy2.const_log2()
    return Factored(log, np.ldexp(cholesky / math.sqrt(factor), np.array(exponents)[:, np.newaxis]))


def _odd_denominator(values: list[mpq]) -> int:
    """A small factor that makes the values binary fractions, which have fewer slices, or 1."""
    odd = int(gmpy2.remove(gmpy2.lcm(*(x.denominator for x in values)), 2)[0])
    return odd if odd < 1 << _SLICE_BITS else 1


def _from_rationals(matrix: Matrix, factor: int, exponents: list[int], last: int) -> _Sliced | None:
    """Slice a scaled matrix, from its lower triangle. None if an entry shows it indefinite."""
    order, count = len(matrix), last + last % 2
    places, size = _SLICE_BITS * count, _SLICE_BITS * count // 8
    half, top = mpz(1) << (places - 1), max(exponents)
    shifts = [top - exponent for exponent in exponents]
    # Each entry plus ½, as a binary fraction in which every five bytes make two slices.
    content = bytearray()
    for k, row in enumerate(matrix):
        up, down = (factor * mpq(2) ** (places - exponents[k] - top)).as_integer_ratio()
        entries = [
            (x.numerator * up << shift) // (x.denominator * down) + half
            for x, shift in zip(row[: k + 1], shifts, strict=False)
        ]
        if min(entries) < 0 or max(entries) >= 2 * half:
            return None
        content += int(gmpy2.pack(entries[::-1], places)).to_bytes(size * (k + 1), "big")
    octets = np.frombuffer(content, np.uint8).reshape(-1, count // 2, 5).transpose(2, 1, 0)
    a, b, c, d, e = np.ascontiguousarray(octets).astype(np.int32)
    high, low = a << 12 | b << 4 | c >> 4, (c & 15) << 16 | d << 8 | e
    digits = np.stack([high, low], axis=1).reshape(count, -1)
    digits[0] -= 1 << (_SLICE_BITS - 1)
    digits = digits[: np.flatnonzero(digits.any(axis=1))[-1] + 1]
    rows, columns = np.tril_indices(order)
    place = np.empty((order, order), np.intp)
    place[rows, columns] = place[columns, rows] = np.arange(len(rows))
    return _Sliced(1, digits.astype(float).take(place, axis=1))


def _from_floats(matrix: NDArray[np.float64]) -> _Sliced:
    """Round to three slices. `_as_floats` of these is exact."""
    largest = math.frexp(abs(matrix).max())[1]
    first = -(largest // _SLICE_BITS)
    rest, slices = np.ldexp(matrix, _SLICE_BITS * first), []
    for _ in range(3):
        slices.append(np.rint(rest))
        rest = np.ldexp(rest - slices[-1], _SLICE_BITS)
    return _Sliced(first, np.array(slices))


def _as_floats(matrix: _Sliced) -> NDArray[np.float64]:
    total = np.zeros(matrix.slices.shape[1:])
    for level, own in enumerate(matrix.slices[:4], matrix.first):
        total += np.ldexp(own, -_SLICE_BITS * level)
    return total


def _without_leading_zeros(first: int, slices: NDArray[Any]) -> _Sliced:
    skipped = next((k for k, own in enumerate(slices) if own.any()), len(slices))
    return _Sliced(first + skipped, slices[skipped:])


def _product(left: _Sliced, right: _Sliced, last: int, by_triangle: bool = False) -> _Sliced:
    """The product, with an error of about one unit of the slice `last` in each entry.

    Only the lower triangle is computed, in bands of rows, and it is then mirrored. With
    `by_triangle`, the left factor is lower triangular or the right one upper.
    """
    order, start = left.slices.shape[1], left.first + right.first
    # Products of slices reach two levels above their own, and their sums one more.
    first, count = start - 3, max(last + 3 - start, 0)
    count = min(count, len(left.slices) + len(right.slices) + 1)
    result = np.zeros((count + 1, order, order))
    for top in range(0, order, _BAND_ROWS):
        end = top + _BAND_ROWS
        inner = end if by_triangle else order
        band = _band(left.slices[:, top:end, :inner], right.slices[:, :inner, :end], count)[:-2]
        result[:, top:end, :end] = band
        result[:, :top, top:end] = band[:, :, :top].swapaxes(1, 2)
    return _without_leading_zeros(first, result)


def _band(left: NDArray[Any], right: NDArray[Any], count: int) -> NDArray[np.int64]:
    """The first `count` levels of a product, with their carries in three more levels above."""
    sums = np.zeros((count + 3, left.shape[1], right.shape[2]), np.int64)
    for i, own in enumerate(left[:count]):
        products = (own @ right[: count - i]).astype(np.int64)
        if not i and len(products):
            check_product(own, right[0], products[0])
        sums[3 + i : 3 + i + len(products)] += products
    for level in range(len(sums) - 1, 0, -1):
        carry = (sums[level] + (1 << (_SLICE_BITS - 1))) >> _SLICE_BITS
        sums[level] -= carry << _SLICE_BITS
        sums[level - 1] += carry
    return sums


def _trace_of_product(left: _Sliced, right: _Sliced) -> mpq:
    """The exact trace of the product of two symmetric matrices."""
    total = mpq(0)
    # Each row's sum is exact in floats.
    by_row = (left.slices.swapaxes(0, 1) @ right.slices.transpose(1, 2, 0)).astype(np.int64)
    for (i, j), value in np.ndenumerate(by_row.sum(axis=0)):
        total += int(value) * mpq(2) ** (-_SLICE_BITS * (left.first + right.first + i + j))
    return total


def _trace_of_log(residual: _Sliced, bits: int) -> mpq:
    """tr R − tr R²/2 + …, two terms from each power: tr R^(j + k) = Σ (R^j)_il (R^k)_il."""
    order = residual.slices.shape[1]
    total = _trace_of_product(residual, _Sliced(0, np.eye(order)[np.newaxis]))
    power, k = residual, 1
    while len(power.slices):
        total -= (square := _trace_of_product(power, power)) / (2 * k)
        if square * _LARGEST_RESIDUAL < mpq(1, 2 ** (bits + 2)):
            break
        # The next power is needed only to the places that survive a product with this one.
        spare = (square.denominator.bit_length() - square.numerator.bit_length()) // 2 - 1
        last = (bits + order.bit_length() + 8 - spare) // _SLICE_BITS + 1
        following = _product(power, residual, last)
        total += _trace_of_product(power, following) / (2 * k + 1)
        power, k = following, k + 1
    return total
