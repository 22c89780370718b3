"""Accounting for each row above the data: a title, a comment, names or units."""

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
_DOUBT_ALONE, _DOUBT_UNDER_PART, _DOUBT_UNDER_NAMES = 150, 10, 1e4
_SURE = 1e4
# What a label unlike those below it, such as "subject" above s1 and s2, is worth.
_LABEL_ODDS = {Likeness.LIKE: 0.01, Likeness.UNKNOWN: 1, Likeness.UNLIKE: 400}
_NEAR_TOP = 100


class Header:
    """`rows` hold names, aligned with the columns; the data start at the row `start`."""

    def __init__(self, block: Block, options: DataFile, wanted: Sequence[str]) -> None:
        self._block, self._options = block, options
        self._wanted = {name.casefold() for name in wanted if not name.isdigit()}
        self.rows: list[Row] = []
        #: Whether the header is one cell short, as R writes it above row names.
        self.has_row_names = False
        if options.header_rows is None:
            self.start = self._walk(self._take_text_rows())
        else:
            self.start = self._take_stated(options.header_rows)
        if not self.rows and options.header_rows is None:
            self._take_comment()
        if not self.rows and options.header_rows is None and self.start and not block.is_spaced:
            line, cells = above = block.rows[self.start - 1]
            is_text = extent(cells) > 1 and all(kind(cell) is not Kind.NUMBER for cell in cells)
            if is_text and not block.is_comment(cells) and block.rows[self.start][0] == line + 1:
                raise too_few_names(above, block)

    def named(self, cells: Sequence[str]) -> int:
        """How many of the names that the user asked for are in this row."""
        return len({normal_name(cell).casefold() for cell in cells} & self._wanted)

    def _below(self, row: Row) -> list[Row]:
        return [other for other in self._block.body if other[0] > row[0]]

    def _likeness(self, row: Row) -> Likeness:
        return self._block.likeness(row, self._below(row))

    def _add(self, row: Row) -> None:
        aligned = self._aligned(row)
        self.has_row_names |= aligned is not row
        self.rows.append(aligned)

    def _aligned(self, row: Row) -> Row:
        block, (line, cells) = self._block, row
        if extent(cells) != block.width - 1 or not cells[0] or self._likeness(row) is Likeness.LIKE:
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

    def _is_text_row(self, row: Row) -> bool:
        """Text across the columns of numbers, as names and units are."""
        block, cells = self._block, self._aligned(row)[1]
        kinds = block.kinds(cells)
        if block.is_comment(row[1]) or kinds[Kind.NUMBER] or not kinds[Kind.TEXT]:
            return False
        if block.is_spaced and len(cells) != block.width and len(row[1]) != block.width - 1:
            return False  # A sentence.
        is_title = extent(row[1]) == 1 and block.width > 1 and cells is row[1]
        is_title |= extent(cells) < block.width - 1 and 2 * extent(cells) <= block.width + 1
        return not is_title and 2 * kinds[Kind.TEXT] >= len(block.numeric)

    def _take_text_rows(self) -> int:
        """Takes the rows of text above the numbers, and says which row comes after them."""
        block, rows = self._block, self._block.rows
        found = [k for k in range(block.first) if self._is_text_row(rows[k])]
        # Below the names, a row that is labelled as data is data, whatever it holds.
        found[1:] = [k for k in found[1:] if self._likeness(rows[k]) is not Likeness.LIKE]
        if not found:
            return self._below_late_names()
        for k in found:
            self._add(rows[k])
        for k in range(found[-1]):
            kinds = block.kinds(rows[k][1])
            is_full = kinds[Kind.NUMBER] > max(len(block.numeric) / 2, kinds[Kind.TEXT])
            if is_full and not block.is_comment(rows[k][1]) and not self._is_title(rows[k]):
                if self._odds(rows[k]) < _SURE:
                    raise self._late_names_error(rows[k], rows[found[-1]])
                self.rows = sorted([*self.rows, rows[k]])
        return found[-1] + 1

    def _below_late_names(self) -> int:
        """Where numbers come first and names after them: settings, or an upper row of names."""
        block, rows = self._block, self._block.rows
        for k in range(block.first + 1, min(block.first + _NEAR_TOP, len(rows))):
            is_names = self._is_text_row(rows[k]) and self._likeness(rows[k]) is not Likeness.LIKE
            if is_names and len(self._below(rows[k])) > 1 and len(set(rows[k][1])) > 1:
                if self.named(rows[k][1]) and not any(self.named(cells) for _, cells in rows[:k]):
                    self._add(rows[k])
                    return k + 1
                if k - block.first <= 2 and self._are_names(rows[block.first]):
                    break  # Names that are numbers, above their units.
                raise self._late_names_error(rows[block.first], rows[k])
        return 0

    def _late_names_error(self, numbers: Row, names: Row) -> DataError:
        return DataError(
            f"{quoted_row(numbers)} has numbers, yet stands above {quoted_row(names)}; if the "
            f"table starts with those names, give --skip {names[0] - 1}"
        )

    def _walk(self, start: int) -> int:
        """Past further rows of names, and any titles, to the first row of data."""
        block, first_data = self._block, None
        for k in range(start, len(block.rows)):
            row = block.rows[k]
            if block.is_comment(row[1]) or (
                not self.rows and first_data is None and self._is_title(row)
            ):
                continue
            has_numbers = bool(block.kinds(row[1])[Kind.NUMBER])
            if self._are_names(row) if has_numbers else self._is_more_header(row):
                if first_data is not None:
                    raise self._late_names_error(block.rows[first_data], row)
                self._add(row)
                continue
            first_data = k if first_data is None else first_data
            if k >= block.first or (self._is_complete() and has_numbers):
                break
        return len(block.rows) if first_data is None else first_data

    def _is_title(self, row: Row) -> bool:
        """Or a setting, such as "Run, 7": text that does not reach across the table."""
        block, cells = self._block, row[1]
        texts = [cell for cell in cells if kind(cell) is Kind.TEXT]
        if not texts or self._likeness(row) is Likeness.LIKE or self._aligned(row) is not row:
            return False
        if block.is_spaced and len(cells) != block.width:
            return len(texts) > len(block.labels) or len(cells) == 1
        numbers = block.kinds(cells)[Kind.NUMBER]
        if extent(cells) == 1:
            refuse_unsplit(row, block)
            return block.width > 1
        if self.named(cells) or extent(cells) >= block.width or self._is_text_row(row):
            return False
        is_setting = extent(cells) == 2 and kind(cells[0]) is Kind.TEXT
        return not numbers or (
            is_setting and (0 in block.numeric or self._likeness(row) is Likeness.UNLIKE)
        )

    def _is_more_header(self, row: Row) -> bool:
        """A row with no number: units for some columns, or pandas' row of index names."""
        if self._likeness(row) is Likeness.LIKE:
            return False
        has_text = bool(self._block.kinds(row[1])[Kind.TEXT])
        return has_text or bool(self.named(row[1])) or (len(self.rows) > 1 and not any(row[1][1:]))

    def _is_complete(self) -> bool:
        """Whether some row so far has a different name for each column of numbers."""
        numeric = self._block.numeric[1:] if len(self._block.numeric) > 2 else self._block.numeric
        names = [{cells[k] for k in numeric if k < len(cells)} - {""} for _, cells in self.rows]
        return any(
            len(found) >= len(numeric) - (0 in numeric and not cells[0])
            for found, (_, cells) in zip(names, self.rows, strict=True)
        )

    def _odds(self, row: Row) -> float:
        block = self._block
        form, distance = name_odds(row[1], self._below(row), block)
        label = _LABEL_ODDS[self._likeness(row)]
        if self._is_complete():
            # A wild value, or a slip in one label, is no reason to doubt a row under its names.
            return form * min(distance, 1e3) * min(label, 30)
        numbers = [row[1][k] for k in block.measures if block.written(row[1], k)]
        repeats = not self.rows and 2 * len(set(numbers)) < len(numbers) + 1 and len(numbers) > 1
        return form * distance * label / (30 if repeats else 1)

    def _are_names(self, given: Row) -> bool:
        """Whether a row that holds numbers is names. Where that is open, the user is asked."""
        block, row = self._block, self._aligned(given)
        cells, below, is_alone = row[1], self._below(row), not self.rows
        if is_alone and self._options.header:
            return True
        if self._has_wanted_name(row) or block.is_quoted_as_names(given):
            return True
        odds, is_complete = self._odds(row), self._is_complete()
        is_unlike = self._likeness(row) is Likeness.UNLIKE
        texts = [k for k in block.numeric if k < len(cells) and self._is_name(cells[k], k)]
        values = [number.value for k in block.numeric if (number := block.written(cells, k))]
        counts_up = len(values) > 1 and all(a < b for a, b in pairwise(values))
        if is_complete:
            if 2 * len(texts) > len(block.numeric) and is_unlike:
                return True  # Units, some of them 1.
        elif (
            (set(texts) & set(block.counters))
            or (
                texts
                and odds > _SURE
                and not re.search(r"\d\.\d", "".join(cells[k] for k in texts))
            )
            or (not cells[0] and block.has_row_names() and (counts_up or odds > _SURE))
            or (not is_alone and is_unlike and odds > _SURE)
        ):
            return True
        limit = (
            _DOUBT_ALONE if is_alone else _DOUBT_UNDER_NAMES if is_complete else _DOUBT_UNDER_PART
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
            and cell not in column(self._below(row), k)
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

    def _take_stated(self, count: int) -> int:
        """Titles may stand above the rows, though one cell may also be a name for all columns."""
        block, rows = self._block, self._block.rows
        titles = next(
            (
                k
                for k, row in enumerate(rows)
                if not (block.is_comment(row[1]) or self._is_title(row))
            ),
            0,
        )
        if not count:
            return titles
        start = max(titles - count + 1, 0)
        if titles >= count and self._comment_names(rows[titles - 1]):
            is_last = titles == len(rows) or not self._is_text_row(rows[titles])
            start -= is_last and self._odds(rows[titles]) < _DOUBT_ALONE
        while (
            start < titles and start + count < len(rows) and self._is_text_row(rows[start + count])
        ):
            start += 1
        if start + count >= len(rows):
            raise DataError(f"the file has no rows of data below {count} rows of header")
        for row in rows[start : start + count]:
            self._add((row[0], self._comment_names(row) or row[1]))
        after = rows[start + count]
        is_open = start < titles < start + count and not self._options.skip
        if (is_open and self._odds(after) > _SURE) or (
            start + count < block.first and self._is_title(after)
        ):
            raise DataError(
                f"{quoted_row(after)} is not like the data; count all the lines above the header "
                "in --skip"
            )
        return start + count

    def _comment_names(self, row: Row) -> list[str] | None:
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

    def _take_comment(self) -> None:
        for row in reversed(self._block.rows[max(self.start - 3, 0) : self.start]):
            if names := self._comment_names(row):
                is_data = (
                    self._block.kinds(names)[Kind.NUMBER]
                    and self._odds((row[0], names)) < _DOUBT_ALONE
                )
                if not is_data:
                    self.rows.append((row[0], names))
                    return


def too_few_names(row: Row, block: Block) -> DataError:
    return DataError(
        f"line {row[0]} has {extent(row[1])} names but the rows below have {block.width} cells; "
        "name every column, or are decimal commas unquoted?"
    )


def refuse_unsplit(row: Row, block: Block) -> None:
    """A line of numbers with another delimiter is one cell of text, but no title or footnote."""
    pieces = re.split(
        r"[\t;| ]+|,(?=.*\.)" if block.mark == "." else r"[\t;| ]+", " ".join(row[1]).strip()
    )
    places = [k for k, piece in enumerate(pieces) if kind(piece) is Kind.NUMBER]
    if len(places) > 1 and places == block.numeric:
        raise DataError(f"{quoted_row(row)} holds numbers, but not in the table's columns")
