"""The tests of a study, from its exact sums of squares."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import Any

from gmpy2 import mpq

from precise_lrt._common.notes import WARNING, issue_warnings
from precise_lrt._common.numbers.precision import result_bits, to_mpf
from precise_lrt._common.wording import abridged, counted
from precise_lrt._errors import DataError
from precise_lrt._inference.designs.between import BetweenModel, ModelTerm, TermTest, interactions
from precise_lrt._inference.designs.effect import Effect
from precise_lrt._inference.designs.study import Study
from precise_lrt._inference.designs.univariate import UnivariateTest, f_test
from precise_lrt._inference.designs.within import Contrasts
from precise_lrt._inference.hypotheses.equal_covariances import equal_covariances_result
from precise_lrt._inference.hypotheses.sphericity import MAUCHLY, sphericity
from precise_lrt._inference.results.evaluation import result_of
from precise_lrt._inference.results.result import WILKS, LRTResult, ReportingConventions
from precise_lrt._inference.results.root_tests import Sums
from precise_lrt._inference.samples.collinearity import RoundingCheck, noise_of
from precise_lrt._inference.samples.determinant import Determinant
from precise_lrt._inference.samples.kurtosis import kurtosis_warnings
from precise_lrt._inference.statements.sample import Sample
from precise_lrt._math.algebra import matrices
from precise_lrt._math.algebra.matrices import Matrix
from precise_lrt._math.algebra.rank import rank_of
from precise_lrt._math.algebra.rounding import RoundingVariance
from precise_lrt._math.laws.law import Law
from precise_lrt._math.laws.linear_model import plain_wilks


def effects_of(study: Study, terms: list[ModelTerm]) -> Iterator[tuple[str, ModelTerm, ModelTerm]]:
    """Each effect's name, its between term and its within term, in the order of R's car."""
    for inner in [(), *interactions(list(study.within))]:
        yield from ((":".join([*term, *inner]), term, inner) for term in terms if term or inner)


class Analysis:
    """A fitted study. A result keeps it, to compute further tests when they are asked for."""

    #: The warnings on kurtosis: Mauchly's by within term and measure, and Box's under None.
    heavy_tails: Mapping[tuple[ModelTerm, int] | None, list[str]] = {}

    def __init__(
        self, study: Study, model: BetweenModel, kind: int, field: str | None, dps: int
    ) -> None:
        self.study, self.field, self.dps = study, field, dps
        self.error, self.df, self.parameters = model.error, model.df_error, model.parameters
        self.tests = {term: model.test(term, kind) for term in model.terms if term or study.within}
        self.heavy_tails = _heavy_tails(study, model)
        # A result is kept and pickled, and should not hold the observations.
        study.summary.kept_rows = None

    def multivariate(self, notes: list[str]) -> tuple[dict[str, Effect], dict[str, str]]:
        """Wilks' test of each effect, and the reason for each effect that cannot be tested."""
        effects, untested, responses = {}, {}, dict[ModelTerm, _Responses]()
        for name, term, inner in effects_of(self.study, list(self.tests)):
            if inner not in responses:
                responses[inner] = _Responses(self, inner, range(len(self.study.measures)))
            if problem := self.tests[term].problem or responses[inner].problem:
                untested[name] = problem
            else:
                effects[name] = responses[inner].effect(name, self.tests[term])
        notes += [note for own in responses.values() for note in own.notes]
        return effects, untested

    def univariate(self) -> tuple[dict[str, dict[str, UnivariateTest]], list[str]]:
        """The F tests by effect and measure, and the reason for each that cannot be computed."""
        found: dict[str, dict[str, UnivariateTest]] = {}
        problems, responses = [], cache(partial(_Responses, self))
        for name, term, inner in effects_of(self.study, list(self.tests)):
            for k, measure in enumerate(() if self.tests[term].problem else self.study.measures):
                if test := responses(inner, range(k, k + 1)).f_test(self.tests[term]):
                    found.setdefault(name, {})[measure] = test
                else:
                    problems.append(f"{name} has no F test for {measure}, which leaves no residual")
        if len(self.study.measures) > 1:  # With one, the multivariate tests have given these.
            issue_warnings(
                notes := [x for key, own in self.heavy_tails.items() if key for x in own]
            )
            problems += notes
        return found, problems

    def box_m(self) -> LRTResult:
        summary = self.study.summary
        if len(summary.groups) < 2:
            raise DataError("Box's M compares the cells between subjects, and there is only one")
        notes = ["the covariates are not adjusted for"] if summary.predictors else []
        notes += self.heavy_tails.get(None, [])
        sample = Sample(replace(summary.of_responses(), notes=notes), self.field, self.dps)
        return equal_covariances_result(sample, None, True)


def _heavy_tails(
    study: Study, model: BetweenModel
) -> dict[tuple[ModelTerm, int] | None, list[str]]:
    summary, count = study.summary, len(study.measures)
    tests: dict[tuple[ModelTerm, int], list[list[int]]] = {}
    for inner in interactions(list(study.within)):
        vectors = Contrasts(inner, study.counts, 1, count).vectors
        if (p := len(vectors) // count) > 1:
            tests |= {(inner, k): vectors[k * p : (k + 1) * p] for k in range(count)}
    check = partial(kurtosis_warnings, checks=len(tests) + 1)
    has_own_slopes = any(
        len(term) > 1 and set(term) & set(study.covariates) for term in model.terms
    )
    found: dict[tuple[ModelTerm, int] | None, list[str]] = {}
    for (inner, k), vectors in tests.items():
        name = ":".join(inner) + (f" in {study.measures[k]}" if count > 1 else "")
        df = len(vectors) * (len(vectors) + 1) / 2 - 1
        subject = f"the p-value of Mauchly's test of {name}"
        found[inner, k] = check(
            summary, df, each_group=has_own_slopes, contrasts=vectors, subject=subject
        )
    if (cells := len(summary.groups)) > 1:
        df = (cells - 1) * len(study.responses) * (len(study.responses) + 1) / 2
        found[None] = check(
            summary.of_responses(), df, each_group=True, subject="the p-value of Box's M"
        )
    return found


class _Responses:
    """The responses on which the between terms are tested: the contrasts of one within term."""

    def __init__(self, analysis: Analysis, inner: ModelTerm, measures: range) -> None:
        study, summary = analysis.study, analysis.study.summary
        self._analysis, self._label, self._inner = analysis, ":".join(inner), inner
        self._width, self._has_several = summary.width, len(measures) > 1
        self.notes: list[str] = []
        cells = math.prod(study.counts.values())
        self._span = (measures.start * cells * self._width, measures.stop * cells * self._width)
        variables = summary.variables[summary.predictors :][
            measures.start * cells : measures.stop * cells
        ]
        self._sample = Sample(replace(summary, variables=variables, notes=[]), analysis.field)
        self._heavy_tails = analysis.heavy_tails.get((inner, measures.start), [])
        self._contrasts = Contrasts(inner, study.counts, self._width, len(measures))
        self._error, self._p = self._of(analysis.error), self._contrasts.count
        if study.within:
            for start in range(0, len(variables), cells):
                own = replace(summary, variables=variables[start : start + cells])
                Sample(own, analysis.field).require_common_scale()

    def _of(self, matrix: Matrix) -> Matrix:
        own = matrices.block(matrix, *self._span)
        return self._contrasts.of(own) if self._analysis.study.within else own

    @cached_property
    def problem(self) -> str:
        """Why there is no multivariate test, if there is none."""
        return self._too_few_subjects() or self._collinearity()

    def _too_few_subjects(self) -> str:
        study, p = self._analysis.study, self._p
        if self._analysis.df >= p:
            return ""
        levels = " × ".join(str(study.counts[name]) for name in self._inner)
        what = f"{levels} levels of {self._label}" if self._inner else counted(p, "response")
        if self._inner and self._has_several:
            what += f" and {len(study.measures)} measures"
        return (
            f"with {what}, this model needs at least {p + self._analysis.parameters} subjects, and "
            f"there are {study.summary.size} subjects"
        )

    def _collinearity(self) -> str:
        summary, width = self._analysis.study.summary, self._width
        names, noise = self._sample.names, noise_of(summary)[summary.predictors * width :]
        noise = noise[slice(*self._span)]
        if is_contrasts := bool(self._analysis.study.within):
            names = [self._in_words(vector) for vector in self._contrasts.vectors]
            machine = [
                max(own.machine for own, x in zip(noise[::width], vector, strict=True) if x)
                * length
                for vector, length in zip(
                    self._contrasts.vectors, self._contrasts.lengths, strict=True
                )
            ]
            noise = [
                RoundingVariance(variance, mpq(0)) for variance in machine for _ in range(width)
            ]
        check = RoundingCheck(noise, mpq(self._analysis.df), mpq(1), width)
        self._names = names
        self._determinant = Determinant(self._error, names, " in the residuals", check)
        try:
            self._determinant.log(64)
        except DataError as error:
            return self._relation() if is_contrasts else str(error)
        return ""

    def _in_words(self, vector: list[int]) -> str:
        names = self._sample.summary.names
        plus, minus = (
            _listed([n for n, x in zip(names, vector, strict=True) if sign * x > 0])
            for sign in (1, -1)
        )
        return f"the contrast of {minus} with {plus}" if minus else f"the mean of {plus}"

    def _relation(self) -> str:
        exact = [RoundingVariance(mpq(0), mpq(0))] * len(self._error)
        relation = rank_of(self._error, exact, 1, has_powers=False).dependent[0]
        names = self._contrasts.columns_in(relation.weights, self._sample.summary.names)
        if self._inner and len(names) == 2:
            return f"the columns {names[0]!r} and {names[1]!r} have the same residuals"
        return f"the columns {_listed(names)} are collinear in the residuals"

    def _result(self, law: Law, terms: list[Any], conventions: ReportingConventions) -> LRTResult:
        """The result of one test. Its warnings are collected, so that each is issued once."""
        terms = [(self._determinant, mpq(1, self._width)), *terms]
        result = result_of(
            self._sample.summary, law, terms, conventions, self._analysis.dps, warn=False
        )
        self.notes += [note for note in result.notes if note.startswith(WARNING)]
        return result

    @cached_property
    def _sphericity_fields(self) -> dict[str, Any]:
        """Mauchly's test and the two ε. With several measures, only the F tests have them."""
        if self._p == 1 and self._inner:
            self.notes.append(f"{self._label} has one contrast, so sphericity holds trivially")
        if self._p == 1 or self._has_several or self.problem:
            return {}
        contrasts, p, bits = self._contrasts, self._p, result_bits(self._analysis.dps)
        law = sphericity(p=p, df=self._analysis.df, field=self._sample.field)
        terms = [
            (mpq(math.prod(contrasts.lengths)), mpq(-1)),
            (contrasts.trace(self._error) / p, mpq(-p)),
        ]
        unbiased = contrasts.huynh_feldt(self._error, self._analysis.df)
        conventions = MAUCHLY._replace(title=f"sphericity of {self._label}")
        mauchly = self._result(law, terms, conventions)
        self.notes += self._heavy_tails
        return {
            "mauchly": replace(mauchly, notes=(*mauchly.notes, *self._heavy_tails)),
            "gg_epsilon": to_mpf(contrasts.greenhouse_geisser(self._error), bits),
            "hf_epsilon": None if unbiased is None else to_mpf(unbiased, bits),
        }

    def effect(self, name: str, test: TermTest) -> Effect:
        sizes: dict[str, Any] = {
            "p": self._p,
            "df_error": self._analysis.df,
            "df_hypothesis": test.rank,
        }
        law, total = plain_wilks(**sizes, field=self._sample.field), self._of(test.total)
        terms = [(Determinant(total, self._names), mpq(-1, self._width))]
        result = self._result(law, terms, WILKS._replace(title=f"the effect {name}"))
        sums = Sums(self._error, total, self._analysis.df, test.rank)
        return Effect(**vars(result), **sizes, **self._sphericity_fields, _sums=sums)

    def f_test(self, test: TermTest) -> UnivariateTest | None:
        if self._analysis.df < 1 or not self._contrasts.trace(self._error):
            return None
        dfs, total = (test.rank, self._analysis.df), self._of(test.total)
        found = f_test(self._contrasts, self._error, total, dfs, self._analysis.dps)
        return replace(found, mauchly=self._sphericity_fields.get("mauchly"))


def _listed(names: list[str]) -> str:
    return abridged(map(repr, names), 8)
