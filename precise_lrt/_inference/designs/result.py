"""`ManovaResult`: the tests of a study's effects, and their printing."""

from __future__ import annotations

import html
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from precise_lrt._common import limits
from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.extras import import_extra
from precise_lrt._common.notes import WARNING, warnings_among
from precise_lrt._common.numbers.arguments import Number, choice, whole
from precise_lrt._common.numbers.printing import printable
from precise_lrt._common.output.render import RENDERERS, json_text, note_line, plain
from precise_lrt._errors import ParameterError, PrecisionError
from precise_lrt._inference.designs.analysis import Analysis
from precise_lrt._inference.designs.description import UnderstoodDesign, design_lines
from precise_lrt._inference.designs.effect import Effect
from precise_lrt._inference.designs.tables import (
    ResultTable,
    dimensions_table,
    fields_of,
    json_record,
)
from precise_lrt._inference.designs.univariate import F_FIELDS, SPHERICITY_FIELDS, UnivariateTest
from precise_lrt._inference.results.dimensions import CONSERVATIVE
from precise_lrt._inference.results.interval import checked_confidence
from precise_lrt._inference.results.provable import proved_bounds, unless_older
from precise_lrt._inference.results.result import LRTResult
from precise_lrt._inference.results.root_tests import ROOT_FIELDS, RootTest, root_record
from precise_lrt._math.laws.root_law import DEFAULT_STATISTIC, ROOT_STATISTICS, root_names
from precise_lrt._math.proofs.enclosure import Enclosure

if TYPE_CHECKING:
    from pandas import DataFrame
else:
    DataFrame = Any  # pandas is an extra, and slow to import.

_SHOWN_DIGITS = 6
_COUNTS = ("p", "df_hypothesis", "df_error")
_MULTIVARIATE = (*_COUNTS, "statistic", "pvalue", "f", "f_df1", "f_df2", *SPHERICITY_FIELDS)
_INTERVAL = ("low", "high", "parameter", "confidence_level")
_BOX_M = ("customary_value", "pvalue", "chi_square", "chi_square_df", "f", "f_df1", "f_df2")
_BOUND = "a p-value after < is an upper bound: smaller ones are not computed for that statistic"
_CORRECTIONS = (
    "the F test of a within effect is exact only under sphericity; the Greenhouse-Geisser (GG) and "
    "Huynh-Feldt (HF) tests are approximations, although their digits are right"
)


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
    design : dict or None
        The design as it was understood: the subjects at each level of the factors ``between``, the
        ``covariates``, the levels ``within``, the ``measures``, and the cell of each of the
        ``columns`` of wide data.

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
    design: UnderstoodDesign | None = None
    _analysis: Analysis | None = field(default=None, compare=False)

    def __getitem__(self, name: str) -> Effect:
        if name in self.untested:
            raise KeyError(f"{name} cannot be tested: {self.untested[name]}")
        if name not in self.effects:
            raise KeyError(f"there is no effect {name}; those tested are {', '.join(self.effects)}")
        return self.effects[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.effects)

    def __len__(self) -> int:
        return len(self.effects)

    @cached_property
    def _f_tests(self) -> tuple[dict[str, dict[str, UnivariateTest]], list[str]]:
        return unless_older(self._analysis).univariate()

    @property
    def univariate(self) -> dict[str, Any]:
        """Each effect's `UnivariateTest`; with several measures or responses, one for each of them.

        An effect has one even if there are too few subjects for its multivariate test.
        """
        tests = self._f_tests[0]
        if len(unless_older(self._analysis).study.measures) > 1:
            return dict(tests)
        return {name: test for name, own in tests.items() for test in own.values()}

    @cached_property
    def box_m(self) -> LRTResult:
        """The test that all cells between subjects have one covariance matrix of the responses."""
        return unless_older(self._analysis).box_m()

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings about the data. They are in `notes` too, each after "warning:"."""
        return warnings_among(self.notes)

    @property
    def remarks(self) -> list[str]:
        """The effects that were not tested, and the notes, each as a sentence."""
        return [
            *(f"{name} is not tested: {why}" for name, why in self.untested.items()),
            *self.notes,
        ]

    def _multivariate_table(self) -> ResultTable:
        records = [{"effect": name} | fields_of(own, _MULTIVARIATE) for name, own in self.items()]
        return ResultTable(
            f"Type {self.type} multivariate tests of {self.subjects:,} subjects", records
        )

    def _root_tests(self, name: str) -> dict[str, RootTest | str]:
        """Each effect's test by this statistic, or the reason if it has none. This never raises."""
        found: dict[str, RootTest | str] = {}
        for effect, own in self.items():
            try:
                found[effect] = getattr(own, name)
            except (ParameterError, PrecisionError) as error:
                found[effect] = f"{effect} has no test by {ROOT_STATISTICS[name]}: {error}"
        return found

    def _root_table(self, name: str, digits: int, with_sphericity: bool) -> ResultTable:
        records = [
            {"effect": effect}
            | fields_of(self[effect], _COUNTS)
            | ({} if isinstance(test, str) else root_record(test, digits))
            | {"is_upper_bound": None}
            | fields_of(self[effect], SPHERICITY_FIELDS if with_sphericity else ())
            for effect, test in self._root_tests(name).items()
        ]
        title = f"Type {self.type} tests of {self.subjects:,} subjects by {ROOT_STATISTICS[name]}"
        return ResultTable(
            title, records, {"statistic": "statistic", "approximate_pvalue": "its p"}
        )

    def _univariate_table(self, with_sphericity: bool) -> ResultTable:
        has_several = len(unless_older(self._analysis).study.measures) > 1
        keys = F_FIELDS + (SPHERICITY_FIELDS if with_sphericity or has_several else ())
        records = [
            {"effect": name, "response": measure if has_several else None} | fields_of(test, keys)
            for name, tests in self._f_tests[0].items()
            for measure, test in tests.items()
        ]
        return ResultTable(f"Type {self.type} univariate F tests", records, {"pvalue": "p"})

    def _box_table(self) -> ResultTable:
        headings = {"customary_value": "Box's M", "chi_square": "χ²", "chi_square_df": "df"}
        record = {key: getattr(self.box_m, key) for key in _BOX_M}
        return ResultTable(
            "Equal covariance matrices in the cells between subjects", [record], headings
        )

    def prove(self) -> dict[str, Enclosure]:
        """An enclosure of the p-value of Wilks' test of each effect. It needs the extra `proof`."""
        return {name: effect.prove() for name, effect in self.items()}

    def _intervals(self, confidence: Number, digits: int | None = None) -> list[dict[str, Any]]:
        """Each effect's interval as a record, or the reason why it has none."""
        level, found = checked_confidence(confidence), []
        for effect in self.values():
            try:
                interval = effect.confidence_interval(level)
                found.append(replace(interval, dps=digits or self.dps).to_dict())
            except ParameterError as error:
                found.append(dict.fromkeys(_INTERVAL) | {"reason": str(error)})
        return found

    def _interval_table(self, confidence: Number, digits: int) -> ResultTable:
        pairs = zip(self, self._intervals(confidence, digits), strict=True)
        return ResultTable("Exact confidence intervals", [{"effect": x} | own for x, own in pairs])

    def _proof_table(self, statistic: str) -> ResultTable:
        tests: dict[str, Mapping[str, Any]] = {DEFAULT_STATISTIC: self}
        tests |= {name: self._root_tests(name) for name in root_names(statistic)}
        records = [
            {"effect": effect, "by": name} | proved_bounds(test)
            for name, own in tests.items()
            for effect, test in own.items()
            if not isinstance(test, str)
        ]
        return ResultTable("Proved bounds of the exact p-values", records)

    @documented(shared.MANOVA_PARTS)
    def to_dict(
        self,
        *,
        statistic: str = DEFAULT_STATISTIC,
        univariate: bool = False,
        box_m: bool = False,
        dimensions: bool = False,
        prove: bool = False,
        confidence: Number | None = None,
    ) -> dict[str, Any]:
        """The result as the command prints it in JSON. Numbers are text, with all their digits."""
        parts: dict[str, Any] = {
            "effects": [json_record(own, self.dps) for own in self._multivariate_table().records],
            "untested": [{"effect": name, "reason": why} for name, why in self.untested.items()],
        }
        for name in root_names(statistic):
            for record, test in zip(parts["effects"], self._root_tests(name).values(), strict=True):
                record[name] = (
                    None if isinstance(test, str) else test.to_dict() | proved_bounds(test, prove)
                )
        for record, own in zip(parts["effects"], self.values(), strict=True):
            record |= proved_bounds(own, prove)
            if dimensions:
                record["dimensions"] = [x.to_dict() for x in own.dimensions]
        if confidence is not None:
            for record, found in zip(parts["effects"], self._intervals(confidence), strict=True):
                record["interval"] = found
        if univariate:
            records = self._univariate_table(with_sphericity=True).records
            parts["univariate"] = [json_record(own, self.dps) for own in records]
        if box_m:
            parts["box_m"] = self.box_m.to_dict()
        notes = [*self.notes, *further_notes(self, statistic, univariate, dimensions, box_m)]
        context = {"type": self.type, "subjects": self.subjects, "design": self.design}
        return plain(parts | context | {"notes": notes, "warnings": warnings_among(notes)})

    @documented(shared.MANOVA_PARTS)
    def render(
        self,
        style: str = "text",
        digits: int | None = None,
        *,
        statistic: str = DEFAULT_STATISTIC,
        univariate: bool = False,
        box_m: bool = False,
        dimensions: bool = False,
        prove: bool = False,
        confidence: Number | None = None,
    ) -> str:
        """The table of effects as text.

        Parameters
        ----------
        digits : int, optional
            By default CSV and JSON have all digits, and the other styles 6.
        """
        digits = None if digits is None else whole(digits, "digits", 1, limits.MAX_DIGITS)
        if choice(style, "style", RENDERERS) == "json":
            parts = {"univariate": univariate, "box_m": box_m, "dimensions": dimensions}
            return json_text(
                self.to_dict(statistic=statistic, prove=prove, confidence=confidence, **parts)
            )
        digits = min(self.dps, digits or (self.dps if style == "csv" else _SHOWN_DIGITS))
        others = root_names(statistic)
        tables = {} if len(others) == 1 else {DEFAULT_STATISTIC: self._multivariate_table()}
        tables |= {name: self._root_table(name, digits, len(others) == 1) for name in others}
        if prove:
            tables["proof"] = self._proof_table(statistic)
        if dimensions:
            tables["dimensions"] = dimensions_table(self)
        if confidence is not None:
            tables["interval"] = self._interval_table(confidence, digits)
        if univariate:
            tables["univariate"] = self._univariate_table(style == "csv" or bool(self.untested))
        if box_m:
            tables["box_m"] = self._box_table()
        if style == "csv" and (len(tables) > 1 or others):  # One table, for programs to read.
            rows = [{"test": name} | own for name, table in tables.items() for own in table.records]
            return ResultTable("", rows).render(style, digits)
        text = "\n".join(table.render(style, digits) for table in tables.values() if table.records)
        if style != "text":
            return text
        notes = [*self.remarks, *further_notes(self, statistic, univariate, dimensions, box_m)]
        footer = [*described_design(self), *map(note_line, notes)]
        return text + "".join(f"{line}\n" for line in footer)

    def __repr__(self) -> str:
        return printable(self.render().rstrip("\n"))

    def _repr_html_(self) -> str:
        table = self._multivariate_table().html(min(self.dps, _SHOWN_DIGITS))
        notes = "".join(
            f"<p>{html.escape(text)}</p>" for text in [*described_design(self), *self.remarks]
        )
        # The classes keep MathJax from reading a $ in a name as the start of a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{table}{notes}</div>'

    def to_frame(self, univariate: bool = False, statistic: str = DEFAULT_STATISTIC) -> DataFrame:
        """A pandas frame of the multivariate or the univariate tests, indexed by effect.

        Another `statistic`, or ``"all"``, adds columns such as ``pillai_pvalue``. A p-value that is
        only a bound is NaN. A column stays mpf if a float would underflow.
        """
        pandas = import_extra("pandas", "pandas")
        table = self._univariate_table(True) if univariate else self._multivariate_table()
        columns = {key: [own[key] for own in table.records] for key in table.keys or ["effect"]}
        others = [] if univariate else root_names(statistic)
        for name in others:
            tests = self._root_tests(name).values()
            for key in ROOT_FIELDS:
                columns[f"{name}_{key}"] = [
                    None if key == "pvalue" and _is_bound(x) else getattr(x, key, None)
                    for x in tests
                ]
        for key, values in columns.items():
            is_count = key in (*_COUNTS, "df1", "df2", "effect", "response")
            if not is_count and all(not x or 1e-307 < abs(x) < 1e308 for x in values):
                columns[key] = [float("nan" if value is None else value) for value in values]
        return pandas.DataFrame(columns).set_index("effect")


def described_design(result: ManovaResult) -> list[str]:
    """The design as lines of text."""
    return list(design_lines(result.design)) if result.design else []


def _is_bound(test: RootTest | str) -> bool:
    """Whether its p-value is only an upper bound. A test that failed is the text of its reason."""
    return not isinstance(test, str) and test.is_upper_bound


def further_notes(
    result: ManovaResult, statistic: str, univariate: bool, dimensions: bool, box_m: bool
) -> list[str]:
    """The notes on the optional parts of a result: the other statistics, the F tests, Box's M."""
    tests = [test for name in root_names(statistic) for test in result._root_tests(name).values()]
    notes = [test for test in tests if isinstance(test, str)]
    if any(map(_is_bound, tests)):
        notes.append(_BOUND)
    if dimensions and any(len(own.dimensions) > 1 for own in result.values()):
        notes.append(CONSERVATIVE)
    if univariate:
        notes += result._f_tests[1]
        if unless_older(result._analysis).study.within:
            notes.append(_CORRECTIONS)
    if box_m:
        notes += [WARNING + text for text in result.box_m.warnings]
    return notes
