"""An evenly spaced sample of the rows, as floats, for checks that the sums cannot give."""

from array import array
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from precise_lrt._inference.input.columns.numbers import as_floats

# With half as many rows, a kurtosis that matters is still found.
_MOST_ROWS = 4000


class KeptRows:
    """Every row of a short table, and every second, fourth, … row of a long one.

    The first rows alone would not do: those of a sorted table are far from normal.
    """

    def __init__(self) -> None:
        #: The group of each row.
        self.labels: list[Hashable] = []
        #: Key 2k is the real part of slot k, and 2k + 1 the imaginary. NumPy reads these fast.
        self.columns: dict[int, array[float]] = {}
        self._seen, self._step = 0, 1

    def add(self, parts: Mapping[int, Any], members: Mapping[Hashable, Sequence[int]]) -> None:
        while self._seen + sum(map(len, members.values())) > _MOST_ROWS * self._step:
            self._step *= 2
            self.labels = self.labels[::2]
            self.columns = {key: values[::2] for key, values in self.columns.items()}
        before, chosen = len(self.labels), array("q")
        for label, rows in members.items():
            chosen.extend(own := rows[-self._seen % self._step :: self._step])
            self.labels += [label] * len(own)
            self._seen += len(rows)
        # A level of a factor, or an imaginary part, is 0 in the chunks that lack it.
        for key in parts.keys() | self.columns.keys():
            new = as_floats(parts[key], chosen) if key in parts else [0.0] * len(chosen)
            values = self.columns.setdefault(key, array("d", [0.0]) * before)
            values += array("d", new if isinstance(new, list) else new.tobytes())
