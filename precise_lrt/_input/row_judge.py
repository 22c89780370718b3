"""What one row near the top of a table is: a title, names, units or data."""

import re
from collections.abc import Sequence
from itertools import pairwise

from precise_lrt._errors import DataError
from precise_lrt._input.block import Block, Likeness
from precise_lrt._input.cells import Kind, kind, split_unit
from precise_lrt._input.name_odds import name_odds
from precise_lrt._input.options import DataFile
from precise_lrt._input.rows import Row, column, extent, normal_name, quoted_row

# The odds of being names at which a row of numbers is in doubt: with no names above it, under names
# that repeat or have gaps, and under a full row of names.
DOUBT_ALONE, _DOUBT_UNDER_PART, _DOUBT_UNDER_NAMES = 150, 10, 1e4
SURE = 1e4
# What a label unlike those below it, such as "subject" above s1 and s2, is worth.
_LABEL_ODDS = {Likeness.LIKE: 0.01, Likeness.UNKNOWN: 1, Likeness.UNLIKE: 400}


class RowJudge:
    """`rows` is the list of the rows taken as names so far, which its caller adds to."""

    def __init__(
        self, block: Block, options: DataFile, wanted: Sequence[str], rows: list[Row]
    ) -> None:
        self._block, self._options, self.rows = block, options, rows
        self._wanted = {name.casefold() for name in wanted if not name.isdigit()}

    def named(self, cells: Sequence[str]) -> int:
        """How many of the names that the user asked for are in this row."""
        return len({normal_name(cell).casefold() for cell in cells} & self._wanted)

    def below(self, row: Row) -> list[Row]:
        return [other for other in self._block.body if other[0] > row[0]]

    def likeness(self, row: Row) -> Likeness:
        return self._block.likeness(row, self.below(row))

    def aligned(self, row: Row) -> Row:
        block, (line, cells) = self._block, row
        if extent(cells) != block.width - 1 or not cells[0] or self.likeness(row) is Likeness.LIKE:
            return row
        is_padded = len(cells) >= block.length
        if is_padded and not all(column(block.body, block.width - 1)):
            return row  # Remarks stand beside the table.
        # A user who says that there are names vouches for them, though the row names be numbers.
        names = column(block.body, 0)
        is_vouched = bool(self._options.header or self._options.header_rows) and not is_padded
        if block.has_row_names() or (
            is_vouched and len(set(names)) == len(names) and all(map(str.isdigit, names))
        ):
            return row if is_padded and self.rows else (line, ["", *cells])
        return row

    def is_text_row(self, row: Row) -> bool:
        """Text across the columns of numbers, as names and units are."""
        block, cells = self._block, self.aligned(row)[1]
        kinds = block.kinds(cells)
        if block.is_comment(row[1]) or kinds[Kind.NUMBER] or not kinds[Kind.TEXT]:
            return False
        if block.is_spaced and len(cells) != block.width and len(row[1]) != block.width - 1:
            return False  # A sentence.
        is_title = extent(row[1]) == 1 and block.width > 1 and cells is row[1]
        is_title |= extent(cells) < block.width - 1 and 2 * extent(cells) <= block.width + 1
        return not is_title and 2 * kinds[Kind.TEXT] >= len(block.numeric)

    def is_title(self, row: Row) -> bool:
        """Or a setting, such as "Run, 7": text that does not reach across the table."""
        block, cells = self._block, row[1]
        texts = [cell for cell in cells if kind(cell) is Kind.TEXT]
        if not texts or self.likeness(row) is Likeness.LIKE or self.aligned(row) is not row:
            return False
        if block.is_spaced and len(cells) != block.width:
            return len(texts) > len(block.labels) or len(cells) == 1
        numbers = block.kinds(cells)[Kind.NUMBER]
        if extent(cells) == 1:
            refuse_unsplit(row, block)
            return block.width > 1
        if self.named(cells) or extent(cells) >= block.width or self.is_text_row(row):
            return False
        is_setting = extent(cells) == 2 and kind(cells[0]) is Kind.TEXT
        return not numbers or (
            is_setting and (0 in block.numeric or self.likeness(row) is Likeness.UNLIKE)
        )

    def is_more_header(self, row: Row) -> bool:
        """A row with no number: units for some columns, or pandas' row of index names."""
        if self.likeness(row) is Likeness.LIKE:
            return False
        has_text = bool(self._block.kinds(row[1])[Kind.TEXT])
        return has_text or bool(self.named(row[1])) or (len(self.rows) > 1 and not any(row[1][1:]))

    def is_complete(self) -> bool:
        """Whether some row so far has a different name for each column of numbers."""
        numeric = self._block.numeric[1:] if len(self._block.numeric) > 2 else self._block.numeric
        names = [{cells[k] for k in numeric if k < len(cells)} - {""} for _, cells in self.rows]
        return any(
            len(found) >= len(numeric) - (0 in numeric and not cells[0])
            for found, (_, cells) in zip(names, self.rows, strict=True)
        )

    def odds(self, row: Row) -> float:
        block = self._block
        form, distance = name_odds(row[1], self.below(row), block)
        label = _LABEL_ODDS[self.likeness(row)]
        if self.is_complete():
            # A wild value, or a slip in one label, is no reason to doubt a row under its names.
            return form * min(distance, 1e3) * min(label, 30)
        numbers = [row[1][k] for k in block.measures if block.written(row[1], k)]
        repeats = not self.rows and 2 * len(set(numbers)) < len(numbers) + 1 and len(numbers) > 1
        return form * distance * label / (30 if repeats else 1)

    def are_names(self, given: Row) -> bool:
        """Whether a row that holds numbers is names. Where that is open, the user is asked."""
        block, row = self._block, self.aligned(given)
        cells, below, is_alone = row[1], self.below(row), not self.rows
        if is_alone and self._options.header:
            return True
        if self._has_wanted_name(row) or block.is_quoted_as_names(given):
            return True
        odds, is_complete = self.odds(row), self.is_complete()
        is_unlike = self.likeness(row) is Likeness.UNLIKE
        texts = [k for k in block.numeric if k < len(cells) and self._is_name(cells[k], k)]
        values = [number.value for k in block.numeric if (number := block.written(cells, k))]
        counts_up = len(values) > 1 and all(a < b for a, b in pairwise(values))
        if is_complete:
            if 2 * len(texts) > len(block.numeric) and is_unlike:
                return True  # Units, some of them 1.
        elif (
            (set(texts) & set(block.counters))
            or (
                texts and odds > SURE and not re.search(r"\d\.\d", "".join(cells[k] for k in texts))
            )
            or (not cells[0] and block.has_row_names() and (counts_up or odds > SURE))
            or (not is_alone and is_unlike and odds > SURE)
        ):
            return True
        limit = (
            DOUBT_ALONE if is_alone else _DOUBT_UNDER_NAMES if is_complete else _DOUBT_UNDER_PART
        )
        is_default = len(values) > 1 and values in (
            [*range(len(values))],
            [*range(1, len(values) + 1)],
        )
        is_default = is_default and all(
            cells[k].isdigit() for k in block.numeric if block.written(cells, k)
        )
        is_short = (
            is_alone
            and len(given[1]) < block.width
            and len(given[1]) < min(len(c) for _, c in below or [given])
        )
        is_odd = (texts or is_default) and not is_complete
        if is_short:
            raise DataError(
                f"{quoted_row(given)} has fewer cells than the rows below; if it is no part of the "
                f"table, give --skip {given[0]}"
            )
        if odds > limit or is_odd or (texts and is_unlike):
            raise self._doubt(given)
        return False

    def _is_name(self, cell: str, position: int) -> bool:
        """Text above numbers, or a percentage above numbers that are none."""
        if split_unit(cell)[1] == "%" and kind(cell) is Kind.NUMBER:
            return not column(self._block.body, position)[-1].endswith("%")
        return kind(cell) is Kind.TEXT

    def _has_wanted_name(self, row: Row) -> bool:
        known = {normal_name(cell).casefold() for _, cells in self.rows for cell in cells}
        return any(
            normal_name(cell).casefold() in self._wanted - known
            and cell not in column(self.below(row), k)
            for k, cell in enumerate(row[1])
        )

    def _doubt(self, row: Row) -> DataError:
        top = self.rows[0][0] if self.rows else row[0]
        skip = f"--skip {top - 1} " if top > self._block.rows[0][0] or self._options.skip else ""
        count = sum(top <= line < row[0] for line, _ in self._block.rows)
        names, data = (
            (f"--header-rows {count + 1}", f"--header-rows {count}")
            if count
            else ("--header", "--no-header")
        )
        return DataError(
            f"{quoted_row(row)} could be names or data; if it is names, give {skip}{names}, and if "
            f"it is data, give {skip}{data}"
        )

    def comment_names(self, row: Row) -> list[str] | None:
        """NumPy and gnuplot write the names as a comment."""
        block, (first, *rest) = self._block, row[1]
        if not block.is_comment(row[1]):
            return None
        first = first.lstrip("#%/ ")
        names = (
            rest if block.is_spaced and not first and len(rest) == block.width else [first, *rest]
        )
        is_names = extent(names) == block.width and not any(name.endswith(":") for name in names)
        return (
            names if is_names and (names[0] or not block.is_spaced or 0 in block.counters) else None
        )


def refuse_unsplit(row: Row, block: Block) -> None:
    """A line of numbers with another delimiter is one cell of text, but no title or footnote."""
    pieces = re.split(
        r"[\t;| ]+|,(?=.*\.)" if block.mark == "." else r"[\t;| ]+", " ".join(row[1]).strip()
    )
    places = [k for k, piece in enumerate(pieces) if kind(piece) is Kind.NUMBER]
    if len(places) > 1 and places == block.numeric:
        raise DataError(f"{quoted_row(row)} holds numbers, but not in the table's columns")
