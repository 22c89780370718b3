"""Wilks' test of every effect of a factorial or repeated-measures study."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from gmpy2 import mpq

from precise_lrt import _limits
from precise_lrt._designs.between import BetweenModel, Term, TermTest, interactions, model_terms
from precise_lrt._designs.result import Effect, ManovaResult
from precise_lrt._designs.study import Study, read_study
from precise_lrt._designs.within import Contrasts
from precise_lrt._errors import DataError, ParameterError
from precise_lrt._hypotheses.sphericity import MAUCHLY, sphericity
from precise_lrt._hypotheses.wilks import WILKS, wilks
from precise_lrt._input.accepted import Columns, Table
from precise_lrt._laws.law import Law
from precise_lrt._manual import shared
from precise_lrt._manual.filling import documented
from precise_lrt._notes import WARNING, issue_warnings
from precise_lrt._numerics import arguments
from precise_lrt._numerics.precision import result_bits, to_mpf
from precise_lrt._samples.determinant import Determinant
from precise_lrt._samples.matrices import Matrix
from precise_lrt._samples.noise import Noise, Probe, noise_of
from precise_lrt._samples.result import Customs, LRTResult
from precise_lrt._samples.sample import Sample

_TYPES = {"2": 2, "3": 3, "II": 2, "III": 3}


@documented(shared.TABLE, shared.DIGITS)
def manova(
    data: Table,
    *,
    columns: Columns | None = None,
    between: str | Iterable[str] | None = None,
    covariates: str | Iterable[str] | None = None,
    within: Mapping[str, int] | str | Iterable[str] | None = None,
    subject: str | None = None,
    value: str | None = None,
    type: int = 2,
    terms: str | Iterable[str] | None = None,
    drop_missing: bool = False,
    field: str | None = None,
    dps: int = _limits.DEFAULT_DPS,
) -> ManovaResult:
    """Wilks' Λ with its exact p-value for each effect of a study.

    The effects and types are those of R's car::Anova with sum-to-zero contrasts. Within effects
    also get Mauchly's exact test and the two ε.

    Parameters
    ----------
    between : str or sequence of str, optional
        The columns of the factors between subjects. They are crossed.
    covariates : str or sequence of str, optional
        Columns of numbers to adjust for.
    within : mapping, str or sequence of str, optional
        For wide data, each factor's number of levels; the last varies fastest over `columns`. For
        long data, the factors' columns.
    subject : str, optional
        For long data, the column that names the subject.
    value : str, optional
        For long data, the column of the measurements.
    type : {2, 3}
        The type of the sums of squares.
    terms : str or sequence of str, optional
        Another model than the full factorial plus the covariates, such as ``["soil", "water"]``.

    Returns
    -------
    ManovaResult
        It maps each effect's name to its test. An effect that cannot be tested is listed, with the
        reason, in ``untested``.

    Examples
    --------
    >>> study = lrt.manova("examples/plots.csv", columns=["y1", "y2", "y3"], between="soil")
    >>> f"{study['soil'].pvalue:.4g}"
    '0.001174'
    """
    kind, dps = _TYPES[arguments.choice(str(type).upper(), "type", _TYPES)], arguments.digits(dps)
    study = read_study(
        data,
        columns,
        between,
        covariates,
        arguments.rereadable(within),
        subject,
        value,
        drop_missing,
        field,
    )
    summary = study.summary
    listed = [terms] if isinstance(terms, str) else terms
    model = BetweenModel(
        summary,
        study.between,
        model_terms(study.between, summary.names[: summary.predictors], listed),
    )
    if len(model.terms) == 1 and not study.within:
        raise ParameterError("there is no effect to test; give between, covariates or within")
    tests = {term: model.test(term, kind) for term in model.terms if term or study.within}
    effects: dict[str, Effect] = {}
    untested: dict[str, str] = {}
    notes = [*summary.notes, *_design_notes(study, model, tests)]
    for inner in [(), *interactions(list(study.within))]:
        responses = _Responses(study, model, inner, field, dps)
        for term, test in tests.items():
            if not (name := ":".join([*term, *inner])):
                continue
            if problem := test.problem or responses.problem:
                untested[name] = problem
            else:
                effects[name] = responses.effect(name, test)
        notes += responses.notes
    if not effects:
        raise DataError(f"no effect can be tested: {'; '.join(dict.fromkeys(untested.values()))}")
    issue_warnings(notes, of_rounding=notes[len(summary.notes) :])
    return ManovaResult(
        effects, untested, kind, int(summary.size), dps, tuple(dict.fromkeys(notes))
    )


def _design_notes(study: Study, model: BetweenModel, tests: dict[Term, TermTest]) -> list[str]:
    summary = study.summary
    responses = summary.names[summary.predictors :]
    notes = [f"responses: {', '.join(responses[:12])}{', …' * (len(responses) > 12)}"]
    if summary.dropped:
        notes.append(f"subjects left out for missing values: {summary.dropped:,}")
    for term, test in tests.items():
        if model.is_reduced(term, test):
            cause = model.empty_cell([term]) or "it is partly confounded with the other terms"
            notes.append(f"{':'.join(term)} has only {test.rank} degrees of freedom, since {cause}")
    return notes


class _Responses:
    """What the between terms are tested on: the columns, or the contrasts of one within term."""

    def __init__(
        self, study: Study, model: BetweenModel, inner: Term, field: str | None, dps: int
    ) -> None:
        summary, width, label = study.summary, study.summary.width, ":".join(inner)
        self._df, self._dps, self.problem = model.df_error, dps, ""
        self.notes: list[str] = []
        self._sample = Sample(
            replace(summary, variables=summary.variables[summary.predictors :], notes=[]), field
        )
        self._contrasts = Contrasts(inner, study.within, width) if study.within else None
        self._names, noise = self._sample.names, noise_of(summary)[summary.predictors * width :]
        if self._contrasts:
            self._sample.require_one_scale()
            self._names = [
                f"contrast {k + 1} of {label}" if inner else "the subjects' mean"
                for k in range(self._contrasts.count)
            ]
            machine = max(own.machine for own in noise)
            noise = [
                Noise(machine * length, mpq(0))
                for length in self._contrasts.lengths
                for _ in range(width)
            ]
        self._error, self._p = self._of(model.error), len(self._names)
        if self._df < self._p:
            levels = " × ".join(str(study.within[name]) for name in inner)
            what = (
                f"{levels} levels of {label}"
                if inner
                else f"{self._p} response{'s' * (self._p > 1)}"
            )
            self.problem = (
                f"with {what}, this model needs at least {self._p + model.parameters} subjects, "
                f"and there are {summary.size} subjects"
            )
            return
        probe = Probe(noise, mpq(self._df), mpq(1), width)
        self._term = (
            Determinant(self._error, self._names, " in the residuals", probe),
            mpq(1, width),
        )
        try:
            self._term[0].log(64)
        except DataError as error:
            self.problem = str(error)
            return
        self._sphericity = self._sphericity_fields(label) if inner else {}

    def _of(self, matrix: Matrix) -> Matrix:
        return self._contrasts.of(matrix) if self._contrasts else matrix

    def _result(self, law: Law, terms: list[Any], customs: Customs) -> LRTResult:
        """The study warns once, whatever the number of its effects."""
        result = self._sample.result(law, terms, customs, self._dps, warn=False)
        self.notes += [note for note in result.notes if note.startswith(WARNING)]
        return result

    def _sphericity_fields(self, label: str) -> dict[str, Any]:
        contrasts, p, bits = self._contrasts, self._p, result_bits(self._dps)
        if not contrasts or p == 1:
            self.notes.append(f"{label} has one contrast, so sphericity holds trivially")
            return {}
        law = sphericity(p=p, df=self._df, field=self._sample.field)
        terms = [
            self._term,
            (mpq(math.prod(contrasts.lengths)), mpq(-1)),
            (contrasts.trace(self._error) / p, mpq(-p)),
        ]
        unbiased = contrasts.huynh_feldt(self._error, self._df)
        return {
            "mauchly": self._result(law, terms, MAUCHLY._replace(title=f"sphericity of {label}")),
            "gg_epsilon": to_mpf(contrasts.greenhouse_geisser(self._error), bits),
            "hf_epsilon": None if unbiased is None else to_mpf(unbiased, bits),
        }

    def effect(self, name: str, test: TermTest) -> Effect:
        sizes: dict[str, Any] = {"p": self._p, "df_error": self._df, "df_hypothesis": test.rank}
        law = wilks(**sizes, field=self._sample.field)
        terms = [self._term, (Determinant(self._of(test.total), self._names), -self._term[1])]
        result = self._result(law, terms, WILKS._replace(title=f"the effect {name}"))
        return Effect(**vars(result), **sizes, **self._sphericity)
