"""Parsing plain decimals such as -1.25 and 5e-05 exactly, a whole column at a time with NumPy."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from precise_lrt._inference.input.cells.missing_codes import MissingCodes
from precise_lrt._inference.input.cells.packed import Floats, PackedColumn
from precise_lrt._inference.input.cells.syntax import STATA_EXPONENT

Bytes = NDArray[np.uint8]
Places = NDArray[np.intp]
Flags = NDArray[np.bool_]

#: The longest cell that is parsed here. A text must start with this many bytes of padding.
LONGEST = 32
_LARGEST_EXPONENT, _LONGEST_EXPONENT = 99, len("e+099")
_PIECE_DIGITS, _MOST_PIECES = 12, 6
_POWERS = 10 ** np.arange(20, dtype=np.uint64)
_LOWEST_POWER = -_LARGEST_EXPONENT - LONGEST
_TENS = np.array([float(10**k) for k in range(_LARGEST_EXPONENT - _LOWEST_POWER + 1)])
_ROUGH_POWERS = _TENS * 10.0**_LOWEST_POWER


class Decimals(NamedTuple):
    """A column of parsed cells: sign · digits · 10^exponent where `is_plain`, and 0 elsewhere."""

    sign: NDArray[np.int8]
    digits: NDArray[np.uint64]
    exponent: NDArray[np.int16]
    is_plain: Flags

    def rough(self) -> Floats:
        values, lowest = self._signed_digits(), self.exponent.min()
        places = lowest if lowest == self.exponent.max() else self.exponent
        values *= _ROUGH_POWERS.take(places - _LOWEST_POWER)
        return values

    def _signed_digits(self) -> Floats:
        # Processors convert signed integers much faster.
        values = (self.digits.view(np.int64) if self.digits.max() < 2**63 else self.digits).astype(
            float
        )
        values *= self.sign
        return values

    def only(self, kept: Flags) -> "Decimals":
        if kept.all():
            return self
        return Decimals(self.sign, self.digits * kept, self.exponent * kept, self.is_plain & kept)

    def packed(self) -> PackedColumn | None:
        """The values as integer multiples of the finest unit, or None if they span too much."""
        whole, finest = self._signed_digits(), int(self.exponent.min())
        if finest < self.exponent.max():
            finest = int(self.exponent.min(where=self.digits > 0, initial=_LARGEST_EXPONENT))
            whole *= _TENS.take(self.exponent - finest, mode="clip")
        unit = mpq(10) ** finest
        if (largest := max(whole.max(), -whole.min())) < 2**52:
            return PackedColumn([(whole, unit)])
        shift = np.maximum(self.exponent - finest, 0)
        count = int(np.log10(largest) + 0.01) // _PIECE_DIGITS + 1
        if count > _MOST_PIECES:
            return None
        starts = range(0, count * _PIECE_DIGITS, _PIECE_DIGITS)
        return PackedColumn([(self._piece(start - shift), unit * 10**start) for start in starts])

    def _piece(self, start: NDArray[Any]) -> Floats:
        """Twelve digits of each number, from the decimal place `start` upward.

        A negative `start` pads the number with zeros on the right.
        """
        padding = np.clip(-start, 0, _PIECE_DIGITS)
        kept = self.digits // _POWERS.take(start, mode="clip") * (start < len(_POWERS))
        piece = kept % _POWERS.take(_PIECE_DIGITS - padding) * _POWERS.take(padding)
        signed: Floats = piece.astype(float) * self.sign
        return signed


class TextColumn:
    """A column held as slices of one byte string, from `starts` to `ends`.

    `cells_at` returns selected cells as Python strings.
    """

    def __init__(
        self,
        text: bytes,
        starts: Places,
        ends: Places,
        cells_at: Callable[[Any], Sequence[str]],
        codes: MissingCodes | None = None,
    ) -> None:
        self._text, self._starts, self._ends = text, starts, ends
        self._cells_at, self._codes = cells_at, codes.values if codes else ()
        self._read: dict[str | None, tuple[Decimals, list[int], Sequence[str]]] = {}

    @classmethod
    def of(cls, cells: Sequence[str]) -> "TextColumn":
        lengths = np.fromiter(map(len, cells), np.intp)
        ends = LONGEST - 1 + np.cumsum(lengths + 1)
        text = bytes(LONGEST) + " ".join([*cells, ""]).encode("ascii", "replace")
        return cls(text, ends - lengths, ends, np.array(cells, dtype=object).__getitem__)

    def __len__(self) -> int:
        return len(self._starts)

    def __getitem__(self, row: int) -> str:
        return self._cells_at([row])[0]

    def tolist(self) -> Sequence[str]:
        return list(self._cells_at(slice(None)))

    def split(self, mark: str | None) -> tuple[Decimals, list[int], Sequence[str]]:
        """The plain decimals, followed by the positions and the text of all other cells."""
        if mark not in self._read:
            found = read_decimals(self._text, self._starts, self._ends, mark)
            for code in self._codes:
                found = found.only(abs(found.rough() - code) > 1e-12 * abs(code))
            others = np.flatnonzero(~found.is_plain)
            self._read[mark] = found, others.tolist(), self._cells_at(others)
        return self._read[mark]


def read_decimals(given: bytes, starts: Places, ends: Places, mark: str | None) -> Decimals:
    """Parse the cells from `starts` to `ends`. With no decimal mark, only integers count."""
    text = np.frombuffer(given, np.uint8)
    if b"e" not in given and b"E" not in given:
        found = _fixed_point(text, starts, ends, mark)
        return found.only(found.is_plain)
    last = _last_characters(text, ends, 8)[-_LONGEST_EXPONENT:-1]
    lengths = np.arange(_LONGEST_EXPONENT, 1, -1, dtype=np.uint8)[:, np.newaxis]
    is_e = (last | 32 == ord("e")) & (lengths < np.minimum(ends - starts, 255).astype(np.uint8))
    middles = ends - (is_e * lengths).max(axis=0) if is_e.any() else ends
    found = _fixed_point(text, starts, middles, mark)
    if middles is not ends:
        has_e = middles < ends
        own = slice(None) if has_e.all() else np.flatnonzero(has_e)
        power = _fixed_point(text, middles[own] + 1, ends[own], None)
        exponent = power.sign * power.digits.astype(np.int16)
        found.exponent[own] += exponent
        is_usual = (abs(exponent) <= _LARGEST_EXPONENT) & (exponent != STATA_EXPONENT)
        found.is_plain[own] &= power.is_plain & is_usual
    return found.only(found.is_plain)


def _last_characters(text: Bytes, ends: Places, width: int) -> Bytes:
    """The last `width` bytes of each cell, as a matrix with a column for each cell."""
    windows: NDArray[Any] = np.ndarray((len(text) - width + 1,), f"V{width}", text, strides=(1,))
    return np.ascontiguousarray(windows[ends - width].view(np.uint8).reshape(-1, width).T)


def _fixed_point(text: Bytes, starts: Places, ends: Places, mark: str | None) -> Decimals:
    """Parse numbers that have no exponent."""
    first = text.take(starts)
    is_negative = first == ord("-")
    length = np.minimum(ends - starts, 255).astype(np.uint8) - (is_negative | (first == ord("+")))
    width = min(-(-max(int(length.max()), 1) // 8) * 8, LONGEST)
    characters = _last_characters(text, ends, width)
    from_end = np.arange(width - 1, -1, -1, dtype=np.uint8)[:, np.newaxis]
    is_inside, digits = from_end < length, characters - np.uint8(ord("0"))
    is_digit = ((digits < 10) & is_inside).view(np.uint8)
    is_mark = ((characters == ord(mark or ".")) & is_inside).view(np.uint8)
    count, marks = is_digit.sum(axis=0, dtype=np.uint8), is_mark.sum(axis=0, dtype=np.uint8)
    value, fits = _joined(digits * is_digit, 10 - 9 * is_mark)
    return Decimals(
        1 - 2 * is_negative.view(np.int8),
        value,
        -(is_mark * from_end).sum(axis=0, dtype=np.uint8).astype(np.int16),
        fits & (count > 0) & (marks <= bool(mark)) & (count + marks == length),
    )


def _joined(digits: NDArray[Any], bases: NDArray[Any]) -> tuple[NDArray[np.uint64], Any]:
    """Combine digits into integers, and say whether each fits 64 bits.

    This is Horner's rule arranged as a tree, so that most steps work on narrow integers.
    """
    for dtype in (np.uint8, np.uint16, np.uint32):
        digits, bases = digits.astype(dtype, copy=False), bases.astype(dtype, copy=False)
        digits, bases = digits[::2] * bases[1::2] + digits[1::2], bases[::2] * bases[1::2]
    value, fits = digits[0].astype(np.uint64), True
    for k in range(1, len(digits)):
        if k > 1:
            fits = fits & (value.astype(float) * bases[k] < 1.8e19)
        value = value * bases[k] + digits[k]
    return value, fits
