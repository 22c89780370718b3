"""The lines of a text file: one by one, or in slabs where a long file is regular."""

import io
import re
from collections import deque
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from precise_lrt._errors import DataError

if TYPE_CHECKING:
    from precise_lrt._input.slabs import Slab

_LONGEST_LINE = 1 << 22
_BLOCK = 1 << 21
#: MATLAB and Octave print 1 - 2i, with spaces.
SPACED_SIGN = re.compile(r"(?<=[0-9.]) +([+-]) *(?=[0-9.]+(?:[eE][+-]?[0-9]+)?[ij]\b)")
# Where spaces separate the cells, these could be taken for spaces too.
_OTHER_SPACE = re.compile(r"[^\S \t\n]")


class LineFeed(Iterator[str]):
    def __init__(self, text: io.TextIOWrapper) -> None:
        self._text = text
        # Lines that were read ahead, and come next.
        self._waiting: deque[str] = deque()
        #: How many lines have been given out, in either way.
        self.count = 0

    def __next__(self) -> str:
        if self._waiting:
            line = self._waiting.popleft()
        elif not (line := self._text.readline(_LONGEST_LINE)):
            raise StopIteration
        if len(line) >= _LONGEST_LINE:
            raise DataError(f"a line is past the limit of {_LONGEST_LINE:,} characters")
        self.count += 1
        return line.lstrip("\ufeff")

    def put_back(self, lines: list[str]) -> None:
        self._waiting.extendleft(reversed(lines))
        self.count -= len(lines)

    def slabs(self, cut: Callable[[str, int], "Slab | None"], is_spaced: bool) -> Iterator["Slab"]:
        """From the start of a row up to an irregular line. The rest of its block then waits."""
        while not self._waiting and (block := self._text.read(_BLOCK)):
            block += self._text.readline(_LONGEST_LINE)
            whole = block[: block.rfind("\n", 0, _first_oddity(block, is_spaced)) + 1]
            slab = cut(whole, self.count + 1) if whole else None
            taken = len(slab) if slab else 0
            if len(whole) < len(block) or taken < whole.count("\n"):
                self._waiting.extend(io.StringIO(block, newline="\n").readlines()[taken:])
            if slab:
                self.count += taken
                yield slab


def _first_oddity(block: str, is_spaced: bool) -> int:
    """The first place that only the reader of single rows knows how to take."""
    places = [block.find(character) for character in "\ufeff\uffff"]
    if is_spaced:
        has_other = not block.isascii() or any(c in block for c in "\v\f\x1c\x1d\x1e\x1f")
        searches = [(_OTHER_SPACE, has_other), (SPACED_SIGN, "i" in block or "j" in block)]
        plain = block.replace("\t", " ")
        matches = (pattern.search(plain) for pattern, could_match in searches if could_match)
        places += [match.start() for match in matches if match]
    return min((place for place in places if place >= 0), default=len(block))
