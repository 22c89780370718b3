"""A study's tests as tables of text, in each style."""

import html
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from precise_lrt._common.numbers.printing import printable
from precise_lrt._common.output.render import Name, render
from precise_lrt._inference.results.dimensions import DIMENSION_FIELDS
from precise_lrt._inference.results.result import figure_text

HEADINGS = {
    "df_hypothesis": "df", "df_error": "error df", "statistic": "Wilks' Λ", "pvalue": "exact p",
    "f": "F", "f_df1": "df1", "f_df2": "df2",
    "mauchly_statistic": "Mauchly's W", "mauchly_pvalue": "its exact p",
    "gg_epsilon": "GG ε", "hf_epsilon": "HF ε", "gg_pvalue": "GG p", "hf_pvalue": "HF p",
    "partial_eta_squared": "partial η²",
}  # fmt: skip

Record = dict[str, Any]


def fields_of(test: Any, keys: Sequence[str]) -> Record:
    """These attributes of a test. A key such as mauchly_pvalue means `test.mauchly.pvalue`."""
    return {
        key: getattr(test.mauchly, key.removeprefix("mauchly_"), None)
        if key.startswith("mauchly_")
        else getattr(test, key)
        for key in keys
    }


def _text(key: str, value: Any, digits: int) -> str:
    if key in ("effect", "response"):
        return Name(value or "")
    if value is None or isinstance(value, str):
        return value or ""
    return figure_text(key, value, digits)


def json_record(record: Record, digits: int) -> Record:
    """A record for JSON: counts as numbers, other values as text, and absent values left out."""
    found: Record = {
        key: value if isinstance(value, int) and key[:2] != "f_" else _text(key, value, digits)
        for key, value in record.items()
        if value is not None
    }
    if "mauchly_statistic" in found:
        found["mauchly"] = {key: found.pop(f"mauchly_{key}") for key in ("statistic", "pvalue")}
        found.setdefault("hf_epsilon", None)
    return found


class ResultTable(NamedTuple):
    title: str
    records: list[Record]
    #: Headings that override those of `HEADINGS`.
    headings: Mapping[str, str] = {}

    @property
    def keys(self) -> list[str]:
        """The keys of the columns. One that is empty in every row is left out."""
        every = dict.fromkeys(key for record in self.records for key in record)
        return [key for key in every if any(own.get(key) is not None for own in self.records)]

    def _cells(self, digits: int) -> tuple[list[str], list[list[str]]]:
        keys, headings = self.keys, HEADINGS | dict(self.headings)
        rows = [[_text(key, own.get(key), digits) for key in keys] for own in self.records]
        return [headings.get(key, key) for key in keys], rows

    def render(self, style: str, digits: int) -> str:
        headings, rows = self._cells(digits)
        if style == "text":
            return f"{self.title}\n{render(style, list(map(printable, headings)), rows)}"
        return render(style, self.keys if style == "csv" else headings, rows)

    def html(self, digits: int) -> str:
        def line(tag: str, cells: list[str]) -> str:
            return f"<tr>{''.join(f'<{tag}>{html.escape(cell)}</{tag}>' for cell in cells)}</tr>"

        headings, rows = self._cells(digits)
        head, body = line("th", headings), "".join(line("td", row) for row in rows)
        caption = f"<caption>{html.escape(self.title)}</caption>"
        return f"<table>{caption}<thead>{head}</thead><tbody>{body}</tbody></table>"


def dimensions_table(results: Mapping[str, Any]) -> ResultTable:
    """The canonical correlations of each result, by the name of its effect, if it has one."""
    records = [
        {"effect": name or None, "dimension": k} | fields_of(own, DIMENSION_FIELDS)
        for name, result in results.items()
        for k, own in enumerate(result.dimensions, 1)
    ]
    title = "Canonical correlations, each with the test that it and the later ones are 0"
    return ResultTable(title, records, {"pvalue": "p", "approximate_pvalue": "its p"})
