"""Accounting for each row above the data: a title, a comment, names or units."""

from collections.abc import Sequence

from precise_lrt._errors import DataError
from precise_lrt._input.block import Block, Likeness
from precise_lrt._input.cells import Kind, kind
from precise_lrt._input.options import DataFile
from precise_lrt._input.row_judge import DOUBT_ALONE, SURE, RowJudge
from precise_lrt._input.rows import Row, extent, quoted_row

_NEAR_TOP = 100


class Header:
    """`rows` hold names, aligned with the columns; the data start at the row `start`."""

    def __init__(self, block: Block, options: DataFile, wanted: Sequence[str]) -> None:
        self._block, self._options = block, options
        self.rows: list[Row] = []
        self.judge = RowJudge(block, options, wanted, self.rows)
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

    def _add(self, row: Row) -> None:
        aligned = self.judge.aligned(row)
        self.has_row_names |= aligned is not row
        self.rows.append(aligned)

    def _take_text_rows(self) -> int:
        """Takes the rows of text above the numbers, and says which row comes after them."""
        block, rows = self._block, self._block.rows
        found = [k for k in range(block.first) if self.judge.is_text_row(rows[k])]
        # Below the names, a row that is labelled as data is data, whatever it holds.
        found[1:] = [k for k in found[1:] if self.judge.likeness(rows[k]) is not Likeness.LIKE]
        if not found:
            return self._below_late_names()
        for k in found:
            self._add(rows[k])
        for k in range(found[-1]):
            kinds = block.kinds(rows[k][1])
            is_full = kinds[Kind.NUMBER] > max(len(block.numeric) / 2, kinds[Kind.TEXT])
            if is_full and not block.is_comment(rows[k][1]) and not self.judge.is_title(rows[k]):
                if self.judge.odds(rows[k]) < SURE:
                    raise self._late_names_error(rows[k], rows[found[-1]])
                self.rows[:] = sorted([*self.rows, rows[k]])
        return found[-1] + 1

    def _below_late_names(self) -> int:
        """Where numbers come first and names after them: settings, or an upper row of names."""
        block, rows = self._block, self._block.rows
        for k in range(block.first + 1, min(block.first + _NEAR_TOP, len(rows))):
            is_names = (
                self.judge.is_text_row(rows[k])
                and self.judge.likeness(rows[k]) is not Likeness.LIKE
            )
            if is_names and len(self.judge.below(rows[k])) > 1 and len(set(rows[k][1])) > 1:
                if self.judge.named(rows[k][1]) and not any(
                    self.judge.named(cells) for _, cells in rows[:k]
                ):
                    self._add(rows[k])
                    return k + 1
                if k - block.first <= 2 and self.judge.are_names(rows[block.first]):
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
                not self.rows and first_data is None and self.judge.is_title(row)
            ):
                continue
            has_numbers = bool(block.kinds(row[1])[Kind.NUMBER])
            if self.judge.are_names(row) if has_numbers else self.judge.is_more_header(row):
                if first_data is not None:
                    raise self._late_names_error(block.rows[first_data], row)
                self._add(row)
                continue
            first_data = k if first_data is None else first_data
            if k >= block.first or (self.judge.is_complete() and has_numbers):
                break
        return len(block.rows) if first_data is None else first_data

    def _take_stated(self, count: int) -> int:
        """Titles may stand above the rows, though one cell may also be a name for all columns."""
        block, rows = self._block, self._block.rows
        titles = next(
            (
                k
                for k, row in enumerate(rows)
                if not (block.is_comment(row[1]) or self.judge.is_title(row))
            ),
            0,
        )
        if not count:
            return titles
        start = max(titles - count + 1, 0)
        if titles >= count and self.judge.comment_names(rows[titles - 1]):
            is_last = titles == len(rows) or not self.judge.is_text_row(rows[titles])
            start -= is_last and self.judge.odds(rows[titles]) < DOUBT_ALONE
        while (
            start < titles
            and start + count < len(rows)
            and self.judge.is_text_row(rows[start + count])
        ):
            start += 1
        if start + count >= len(rows):
            raise DataError(f"the file has no rows of data below {count} rows of header")
        for row in rows[start : start + count]:
            self._add((row[0], self.judge.comment_names(row) or row[1]))
        after = rows[start + count]
        is_open = start < titles < start + count and not self._options.skip
        if (is_open and self.judge.odds(after) > SURE) or (
            start + count < block.first and self.judge.is_title(after)
        ):
            raise DataError(
                f"{quoted_row(after)} is not like the data; count all the lines above the header "
                "in --skip"
            )
        return start + count

    def _take_comment(self) -> None:
        for row in reversed(self._block.rows[max(self.start - 3, 0) : self.start]):
            if names := self.judge.comment_names(row):
                is_data = (
                    self._block.kinds(names)[Kind.NUMBER]
                    and self.judge.odds((row[0], names)) < DOUBT_ALONE
                )
                if not is_data:
                    self.rows.append((row[0], names))
                    return


def too_few_names(row: Row, block: Block) -> DataError:
    return DataError(
        f"line {row[0]} has {extent(row[1])} names but the rows below have {block.width} cells; "
        "name every column, or are decimal commas unquoted?"
    )
