"""The tests of a study's effects, as one table."""

import html
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import mpmath

from precise_lrt._errors import import_extra
from precise_lrt._manual.filling import documented
from precise_lrt._notes import warnings_among
from precise_lrt._numerics.arguments import choice
from precise_lrt._numerics.formatting import decimal_text, freedom_text
from precise_lrt._numerics.printing import printable
from precise_lrt._output.render import RENDERERS, json_text, note_line, render
from precise_lrt._samples.result import LRTResult

_SHOWN_DIGITS = 6
_HEADINGS = {
    "effect": "effect", "p": "p", "df_hypothesis": "df", "df_error": "error df",
    "statistic": "Wilks' Λ", "pvalue": "exact p", "f": "F", "f_df1": "df1", "f_df2": "df2",
    "mauchly_statistic": "Mauchly's W", "mauchly_pvalue": "its exact p",
    "gg_epsilon": "GG ε", "hf_epsilon": "HF ε",
}  # fmt: skip
_COUNTS = ("p", "df_hypothesis", "df_error")


@dataclass(frozen=True, repr=False)
class Effect(LRTResult):
    """Wilks' test of one effect of a study, with all that an `LRTResult` has.

    Attributes
    ----------
    p, df_error, df_hypothesis : int
        The parameters of Wilks' law.
    mauchly : LRTResult or None
        The test of sphericity, if the effect has two or more within contrasts.
    gg_epsilon, hf_epsilon : mpmath.mpf or None
        Then also the ε of Greenhouse and Geisser, and that of Huynh and Feldt.

    Examples
    --------
    >>> study = lrt.manova(
    ...     "examples/plots.csv", columns=["y1", "y2", "y3"], between="soil", within={"time": 3}
    ... )
    >>> f"{study['time'].gg_epsilon:.4f}"
    '0.9896'
    """

    p: int = 0
    df_error: int = 0
    df_hypothesis: int = 0
    mauchly: LRTResult | None = None
    gg_epsilon: mpmath.mpf | None = None
    hf_epsilon: mpmath.mpf | None = None


@dataclass(frozen=True, repr=False)
class ManovaResult(Mapping[str, Effect]):
    """Maps each effect's name, such as "soil:time", to its test.

    Attributes
    ----------
    effects : dict
        The same mapping, as a plain dict.
    untested : dict
        Why each of the other effects could not be tested.
    type, subjects, dps : int
        The type of the sums of squares, the number of subjects, and the right digits.
    notes : tuple of str
        Each choice that was made in reading the data.

    Examples
    --------
    >>> study = lrt.manova(
    ...     "examples/plots.csv", columns=["y1", "y2", "y3"], between="soil", within={"time": 3}
    ... )
    >>> list(study)
    ['soil', 'time', 'soil:time']
    """

    effects: dict[str, Effect]
    untested: dict[str, str]
    type: int
    subjects: int
    dps: int
    notes: tuple[str, ...]

    def __getitem__(self, name: str) -> Effect:
        if name in self.untested:
            raise KeyError(f"{name} cannot be tested: {self.untested[name]}")
        return self.effects[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.effects)

    def __len__(self) -> int:
        return len(self.effects)

    def _records(self) -> list[dict[str, Any]]:
        """A column that no effect has is left out."""
        records = []
        for name, effect in self.effects.items():
            mauchly = {
                f"mauchly_{key}": getattr(effect.mauchly, key, None)
                for key in ("statistic", "pvalue")
            }
            own = {key: getattr(effect, key, None) for key in _HEADINGS}
            records.append(own | mauchly | {"effect": name})
        keys = [key for key in _HEADINGS if any(record[key] is not None for record in records)]
        return [{key: record[key] for key in keys} for record in records]

    def _table(self, digits: int) -> tuple[list[str], list[list[str]]]:
        def text(key: str, value: Any) -> str:
            if value is None or key == "effect":
                return value or ""
            is_df = key in _COUNTS or key.startswith("f_df")
            return (freedom_text if is_df else decimal_text)(value, digits)

        records = self._records()
        return list(records[0]), [[text(*item) for item in record.items()] for record in records]

    @property
    def warnings(self) -> tuple[str, ...]:
        """What looks suspicious. `notes` has these too, each after the word "warning:"."""
        return warnings_among(self.notes)

    @property
    def remarks(self) -> list[str]:
        """The effects that were not tested, and the notes, each as a sentence."""
        return [
            *(f"{name} is not tested: {why}" for name, why in self.untested.items()),
            *self.notes,
        ]

    def _json(self) -> str:
        keys, rows = self._table(self.dps)
        effects = []
        for row in rows:
            record: dict[str, Any] = {
                key: cell for key, cell in zip(keys, row, strict=True) if cell
            }
            record |= {key: int(record[key]) for key in _COUNTS}
            if "mauchly_statistic" in record:
                record["mauchly"] = {
                    key: record.pop(f"mauchly_{key}") for key in ("statistic", "pvalue")
                }
                record.setdefault("hf_epsilon", None)
            effects.append(record)
        untested = [{"effect": name, "reason": why} for name, why in self.untested.items()]
        context = {"type": self.type, "subjects": self.subjects, "notes": self.notes}
        context["warnings"] = self.warnings
        return json_text({"effects": effects, "untested": untested, **context})

    @documented()
    def render(self, style: str = "text", digits: int | None = None) -> str:
        """The table of effects as text.

        Parameters
        ----------
        digits : int, optional
            By default CSV and JSON have all digits, and the other styles 6.
        """
        if choice(style, "style", RENDERERS) == "json":
            return self._json()
        keys, rows = self._table(
            min(self.dps, digits or (self.dps if style == "csv" else _SHOWN_DIGITS))
        )
        if style != "text":
            return render(style, keys if style == "csv" else [_HEADINGS[key] for key in keys], rows)
        table = render(style, [printable(_HEADINGS[key]) for key in keys], rows)
        notes = "".join(note_line(text) + "\n" for text in self.remarks)
        return f"{self._title}\n{table}{notes}"

    @property
    def _title(self) -> str:
        return f"Type {self.type} multivariate tests of {self.subjects:,} subjects"

    def __repr__(self) -> str:
        return printable(self.render().rstrip("\n"))

    def _repr_html_(self) -> str:
        keys, rows = self._table(min(self.dps, _SHOWN_DIGITS))

        def line(tag: str, cells: list[str]) -> str:
            return (
                "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"
            )

        head, body = (
            line("th", [_HEADINGS[key] for key in keys]),
            "".join(line("td", row) for row in rows),
        )
        notes = "".join(f"<p>{html.escape(text)}</p>" for text in self.remarks)
        # The classes keep MathJax from reading a $ in a name as the start of a formula.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><table><caption>{self._title}</caption>'
            f"<thead>{head}</thead><tbody>{body}</tbody></table>{notes}</div>"
        )

    def to_frame(self) -> Any:
        """A pandas frame, one row an effect. A column stays mpf if a float would underflow."""
        pandas, records = import_extra("pandas", "pandas"), self._records()
        columns = {key: [record[key] for record in records] for key in records[0]}
        for key, values in columns.items():
            fits = key != "effect" and all(
                not value or 1e-307 < abs(value) < 1e308 for value in values
            )
            if fits and key not in _COUNTS:
                columns[key] = [float("nan" if value is None else value) for value in values]
        return pandas.DataFrame(columns).set_index("effect")
