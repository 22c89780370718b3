"""Finding which rows above the data hold column names, and which are titles or comments."""

import re
from collections.abc import Sequence
from itertools import takewhile

from precise_lrt._errors import DataError
from precise_lrt._inference.input.cells.syntax import Kind, kind, split_unit
from precise_lrt._inference.input.formats.rows import Row, column, extent, normal_name, quoted_row
from precise_lrt._inference.input.layout.numeric_names import NumericRow
from precise_lrt._inference.input.layout.outline import Likeness, Outline
from precise_lrt._inference.input.options import DataFile


class Header:
    """The header. `rows` hold the names, aligned with the columns; the data begin at `start`.

    `start` is an index into `outline.rows`.
    """

    def __init__(self, outline: Outline, options: DataFile, wanted: Sequence[str]) -> None:
        self._outline, self._options = outline, options
        # A number that could be a position is no evidence of a name.
        positions = {str(k) for k in range(outline.width + 1)}
        self._wanted = {name.casefold() for name in wanted} - positions
        self.rows: list[Row] = []
        #: Whether the header is one cell short, as R writes it above row names.
        self.is_short = False
        if options.header_rows is not None:
            self.start = self._take_stated(options.header_rows)
            return
        self.start = self._take_further_rows(self._take_text_rows())
        if not self.rows and self.start:
            self._take_names_from_comment(outline.rows[max(self.start - 3, 0) : self.start])

    def count_wanted(self, cells: Sequence[str]) -> int:
        """How many of the names that the user asked for are in this row."""
        return len({normal_name(cell).casefold() for cell in cells} & self._wanted)

    def _take(self, row: Row) -> None:
        aligned = self._aligned(row)
        self.is_short |= aligned is not row
        self.rows.append(aligned)

    def _aligned(self, row: Row) -> Row:
        """The row, shifted right by one cell if it lacks a name above the row names."""
        outline, (line, cells) = self._outline, row
        if extent(cells) != outline.width - 1 or not cells[0] or self._is_labelled_as_data(row):
            return row
        is_padded = len(cells) >= outline.length
        if is_padded and (self.rows or not all(column(outline.body, outline.width - 1))):
            return row  # The last column has no units, or holds remarks.
        # If the user says that there is a header, it is accepted even where the row names are
        # numbers.
        names = column(outline.body, 0)
        is_stated = self._options.header or self._options.header_rows
        is_numbered = len(set(names)) == len(names) and all(map(str.isdigit, names))
        has_row_names = outline.has_row_names() or (is_stated and is_numbered and not is_padded)
        return (line, ["", *cells]) if has_row_names else row

    def _is_labelled_as_data(self, row: Row) -> bool:
        return self._outline.likeness(row) is Likeness.LIKE

    def _is_text_row(self, row: Row) -> bool:
        """Whether the row has text, and no number, above at least half the numeric columns."""
        outline, cells = self._outline, self._aligned(row)[1]
        kinds = outline.kinds(cells)
        if kinds[Kind.NUMBER] or 2 * kinds[Kind.TEXT] < len(outline.numeric):
            return False
        if outline.is_spaced and len(cells) != outline.width:
            return len(cells) == outline.width - 1 > 1 and not outline.is_comment(row[1])
        reaches = extent(cells) >= max(min(outline.width - 1, outline.width // 2 + 2), 2)
        return (reaches or outline.width == 1) and not outline.is_comment(row[1])

    def _is_title(self, row: Row) -> bool:
        """Whether the row is a title, a comment or a setting: text narrower than the table."""
        outline, cells = self._outline, row[1]
        if outline.is_comment(cells):
            return True
        if Kind.TEXT not in map(kind, cells) or self._is_labelled_as_data(row):
            return False
        if self._aligned(row) is not row or self._is_text_row(row):
            return False
        if extent(cells) == 1:
            outline.refuse_unsplit(row)
        if outline.is_sentence(cells):
            return True
        if extent(cells) >= outline.width or (self.count_wanted(cells) and extent(cells) > 1):
            return False
        return self._is_setting(row) or not outline.kinds(cells)[Kind.NUMBER]

    def _is_setting(self, row: Row) -> bool:
        """Whether the row is a key and a number, such as "Run, 7"."""
        outline, cells = self._outline, row[1]
        is_pair = extent(cells) == 2 < outline.width and kind(cells[1]) is Kind.NUMBER
        is_key = 0 in outline.numeric or outline.likeness(row) is Likeness.UNLIKE
        return is_pair and kind(cells[0]) is Kind.TEXT and is_key

    def _take_text_rows(self) -> int:
        """Take the rows of text and any names above them. Return the index of the next row."""
        outline, rows = self._outline, self._outline.rows
        found = [k for k in range(outline.first) if self._is_text_row(rows[k])]
        found = [k for k in found if not self._is_setting(rows[k + 1])]
        # Below the names, a row that is labelled as data is data, whatever it holds.
        found[1:] = [k for k in found[1:] if not self._is_labelled_as_data(rows[k])]
        if not (found := found or self._late_names()):
            return 0
        last = rows[found[-1]]
        for k, row in enumerate(rows[: found[-1] + 1]):
            numbers = outline.kinds(row[1])[Kind.NUMBER]
            if k in found or (k + 1 in found and self._spans_columns(row, rows[k + 1])):
                self._take(row)
            elif 2 * numbers <= len(outline.numeric) or self._is_title(row):
                continue
            elif k + 2 >= found[-1] and self._could_be_names(row):
                self._take(row)
            elif not self.count_wanted(last[1]) or k < outline.first:
                raise self._late_names_error(row, last)
        return found[-1] + 1

    def _late_names(self) -> list[int]:
        """Find a row of names that has rows of numbers both above and below it."""
        outline = self._outline
        for k, row in enumerate(outline.rows[: len(outline.rows) // 2 + 1][:100]):
            if k > outline.first and self._is_text_row(row) and len(set(row[1])) > 1:
                return [] if self._is_labelled_as_data(row) else [k]
        return []

    def _spans_columns(self, row: Row, below: Row) -> bool:
        """Whether it is an upper row of names, with the gaps that merged cells leave."""
        line, cells = row
        has_gaps = "" in cells[1:] or (len(cells) < self._outline.width and not below[1][0])
        is_beside = extent(cells) > 1 and not self._outline.is_comment(cells)
        is_setting = bool(cells[0] and below[1][0]) and extent(cells) == 2
        return below[0] == line + 1 and is_beside and has_gaps and not is_setting

    def _late_names_error(self, numbers: Row, names: Row) -> DataError:
        return DataError(
            f"{quoted_row(numbers)} has numbers, yet stands above {quoted_row(names)}; if the "
            f"table starts with those names, give --skip {names[0] - 1}"
        )

    def _take_further_rows(self, start: int) -> int:
        """Take rows of units and of numeric names. Return the index of the first row of data."""
        outline, first_data = self._outline, None
        for k, row in enumerate(outline.rows[start:], start):
            is_at_top = not self.rows and first_data is None
            is_comment = outline.is_comment(row[1]) and not outline.is_full(row[1])
            if is_comment or (is_at_top and self._is_title(row)):
                continue
            has_numbers = bool(outline.kinds(row[1])[Kind.NUMBER])
            if self._are_numbers_names(row) if has_numbers else self._is_more_header(row):
                if first_data is not None:
                    raise self._late_names_error(outline.rows[first_data], row)
                self._take(row)
                continue
            first_data = k if first_data is None else first_data
            is_full = extent(row[1]) == outline.width or self._is_complete()
            if k >= outline.first or (has_numbers and is_full):
                break
        return len(outline.rows) if first_data is None else first_data

    def _is_more_header(self, row: Row) -> bool:
        """Whether a row without numbers is more header, such as units or pandas' index names."""
        has_names = self._outline.kinds(row[1])[Kind.TEXT] or self.count_wanted(row[1])
        is_index_name = len(self.rows) > 1 and not any(row[1][1:])
        return bool(has_names or is_index_name) and not self._is_labelled_as_data(row)

    def _is_complete(self) -> bool:
        """Whether a row taken so far has distinct names for over 3/4 of the numeric columns."""
        for _, cells in self.rows:
            own = [k for k in self._outline.numeric if k or cells[0]]
            if 4 * len({cells[k] for k in own if k < len(cells)} - {""}) > 3 * len(own):
                return True
        return False

    def _could_be_names(self, row: Row) -> bool:
        likeness, numbers = self._outline.likeness(row), NumericRow(row, self._outline)
        if likeness is not Likeness.UNKNOWN:
            return likeness is Likeness.UNLIKE
        return numbers.could_be_names or bool(self.rows and numbers.alone_rises)

    def _are_numbers_names(self, given: Row) -> bool:
        """Whether a row that holds numbers is a row of names. Raise if that is ambiguous."""
        outline, row = self._outline, self._aligned(given)
        if (self._options.header and not self.rows) or self._is_confirmed_as_names(given):
            return True
        cells, numbers = row[1], NumericRow(row, outline)
        words = [cells[k] for k in outline.numeric if k < len(cells) and self._is_word(cells[k], k)]
        is_unlike = outline.likeness(row) is Likeness.UNLIKE
        if self._is_complete():
            if 2 * len(words) > len(outline.numeric) and is_unlike:
                return True  # Units, some of them 1.
            if numbers.numbers_the_columns and numbers.lacking_decimals >= 3:
                raise self._ambiguity_error(given)
            return False
        is_beside_names = (
            (words and not re.search(r"\d\.\d", "".join(words)))
            or (not cells[0] and outline.has_row_names())
            or (self.rows and is_unlike)
        )
        if is_beside_names and (numbers.could_be_names or (is_unlike and (words or numbers.rises))):
            return True
        if not self.rows and len(given[1]) < min(outline.width, *(len(c) for _, c in outline.body)):
            raise DataError(
                f"{quoted_row(given)} has fewer cells than the rows below; if it is not part of "
                f"the table, give --skip {given[0]}"
            )
        if words or self._could_be_names(row):
            raise self._ambiguity_error(given)
        return False

    def _is_confirmed_as_names(self, row: Row) -> bool:
        """Whether the row has a name that the user asked for, or is quoted as R quotes names."""
        outline, cells = self._outline, self._aligned(row)[1]
        below = [other for other in outline.body if other[0] > row[0]]
        known = [cell for _, names in self.rows for cell in names]
        new = [cell for k, cell in enumerate(cells) if cell not in column(below, k)]
        if self.count_wanted([*known, *new]) > self.count_wanted(known):
            return True
        quoted = [outline.is_quoted(own, sum(map(bool, own[1]))) for own in (row, *below[:50])]
        return quoted[0] and bool(below) and not any(quoted[1:]) and "," not in "".join(cells)

    def _is_word(self, cell: str, position: int) -> bool:
        """Whether the cell is text, or a percentage above a column that has no percentages.

        A sign such as ?, or a text that occurs in the data too, is a code for a missing value.
        """
        if split_unit(cell)[1] == "%" and kind(cell) is Kind.NUMBER:
            return not column(self._outline.body, position)[-1].endswith("%")
        is_code = column(self._outline.body, position).count(cell) > 1 or not cell.strip("?-*")
        return kind(cell) is Kind.TEXT and not is_code

    def _ambiguity_error(self, row: Row) -> DataError:
        top, rows = (self.rows or [row])[0][0], self._outline.rows
        skip = f"--skip {top - 1} " if top > rows[0][0] or self._options.skip else ""
        count = sum(top <= line < row[0] for line, _ in rows)
        names, data = f"--header-rows {count + 1}", f"--header-rows {count}"
        names, data = (names, data) if count else ("--header", "--no-header")
        return DataError(
            f"{quoted_row(row)} could be names or data; if it is names, give {skip}{names}, and if "
            f"it is data, give {skip}{data}"
        )

    def _in_comment(self, row: Row) -> Row | None:
        """The names in a comment line, as NumPy and gnuplot write them, or None."""
        outline, (first, *rest) = self._outline, row[1]
        first = first if self.count_wanted([first]) else first.lstrip("#%/ ")
        is_bare_mark = outline.is_spaced and not first
        names = rest if is_bare_mark and len(rest) == outline.width else [first, *rest]
        fits = extent(names) == outline.width and not any(name.endswith(":") for name in names)
        fits = fits and bool(names[0] or not outline.is_spaced or 0 in outline.counters)
        return (row[0], names) if fits and outline.is_comment(row[1]) else None

    def _take_names_from_comment(self, above: list[Row]) -> None:
        """Take the header from comments. Raise if a short row of text is just above the data."""
        outline = self._outline
        for row in filter(None, map(self._in_comment, above)):
            kinds = outline.kinds(row[1])
            if kinds[Kind.TEXT] >= kinds[Kind.NUMBER] or self._could_be_names(row):
                self.rows.append(row)
        if self.rows:
            return
        line, cells = above[-1]
        if outline.is_comment(cells) and outline.is_full(cells):
            self.start -= len(list(takewhile(outline.is_full, (own for _, own in above[::-1]))))
        is_text = sum(map(bool, cells)) > 1 and Kind.NUMBER not in map(kind, cells)
        is_next = self.start < len(outline.rows) and outline.rows[self.start][0] == line + 1
        if is_text and is_next and not outline.is_spaced and not outline.is_comment(cells):
            raise too_few_names(above[-1], outline)

    def _take_stated(self, count: int) -> int:
        """Take the `count` header rows that the user stated, below any titles.

        A row with a single cell may be a title, or a name that spans all columns.
        """
        rows = self._outline.rows
        titles = next((k for k, row in enumerate(rows) if not self._is_title(row)), 0)
        if not count:
            return titles
        is_commented = titles >= count and self._in_comment(rows[titles - 1])
        start = max(titles - count + (0 if is_commented else 1), 0)
        while start < titles and start + count < len(rows):
            after = rows[start + count]
            is_settled = is_commented and NumericRow(after, self._outline).numbers_the_columns
            if not self._is_text_row(after) and (is_settled or not self._could_be_names(after)):
                break
            start += 1
        if start + count >= len(rows):
            raise DataError(f"the file has no rows of data below {count} rows of header")
        for row in rows[start : start + count]:
            self._take(self._in_comment(row) or row)
        return start + count


def too_few_names(row: Row, outline: Outline) -> DataError:
    return DataError(
        f"line {row[0]} has {extent(row[1])} names but the rows below have {outline.width} cells; "
        f"name every column, or if the line is a title, give --skip {row[0]}; or are decimal "
        "commas unquoted?"
    )
