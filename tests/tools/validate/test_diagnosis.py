"""A mistake is named where it gives the digits shown, and nowhere else."""

import math
import random

import pytest
from scipy import stats

import precise_lrt as lrt

LEVELS = ["0.5", "0.1", "0.05", "1e-4"]
ROY = lrt.roy(p=3, df_error=40, df_hypothesis=1)
GROUPS = {"p": 2, "sizes": [6, 15]}
THETA = "Roy's θ = λ/(1 + λ) in place of λ"


def roy_tail(root):
    return stats.f.sf(root * 38 / 3, 3, 38)


def roy_quantile(alpha):
    return stats.f.isf(alpha, 3, 38) * 3 / 38


def swapped(law, statistic):
    """With p = 1, Λ is Beta(df_error/2, df_hypothesis/2)."""
    _, error, hypothesis = map(float, law.parameters.values())
    return stats.beta.cdf(statistic, hypothesis / 2, error / 2)


def weighted(modified):
    law = lrt.equal_covariances(**GROUPS, modified=modified)
    return lambda _, statistic: float(lrt.exact(law).pvalue(statistic))


MISTAKES = [
    (lambda _, x: roy_tail(x / (1 + x)), lrt.cases_for(ROY, levels=LEVELS), THETA),
    (lambda _, x: roy_tail(x / (1 - x)), lrt.cases_for(ROY, levels=LEVELS), THETA),
    (
        lambda _, alpha: 1 / (1 + 1 / roy_quantile(alpha)),
        lrt.cases_for(ROY, "critical_value", LEVELS),
        THETA,
    ),
    (
        lambda _, x: roy_tail(x),
        lrt.cases_for(ROY, levels=LEVELS, scale="theta"),
        "λ in place of Roy's θ = λ/(1 + λ)",
    ),
    (
        swapped,
        lrt.cases_for(lrt.wilks(p=1, df_error=7, df_hypothesis=4), levels=LEVELS),
        "the two degrees of freedom swapped",
    ),
    (
        weighted(False),
        lrt.cases_for(lrt.equal_covariances(**GROUPS), levels=LEVELS),
        "Box's M not modified: groups weighted by their sizes",
    ),
    (
        weighted(True),
        lrt.cases_for(lrt.equal_covariances(**GROUPS, modified=False), levels=LEVELS),
        "Box's M modified: groups weighted by their degrees of freedom",
    ),
    (
        lambda _, alpha: -math.log(alpha),
        lrt.cases_for(lrt.sphericity(p=2, n=4), "critical_value", LEVELS),
        "W = −log Λ in place of Λ",
    ),
]


@pytest.mark.parametrize("shown", ["{!r}", "{:.4g}"])
@pytest.mark.parametrize(("candidate", "cases", "name"), MISTAKES)
def test_a_mistake_is_named(candidate, cases, name, shown):
    report = lrt.validate(lambda *given: shown.format(float(candidate(*given))), cases)
    assert report.diagnoses == {name: len(cases)}


@pytest.mark.parametrize(("candidate", "cases", "name"), MISTAKES)
def test_a_value_that_is_only_near_that_of_a_mistake_is_not_explained(candidate, cases, name):
    assert lrt.validate(lambda *given: candidate(*given) * (1 + 1e-6), cases).diagnoses == {}


@pytest.mark.parametrize(
    ("noise", "shown"), [(0.2, 3), (0.03, 4), (1e-3, 5), (1e-3, 17), (1e-6, 8), (1e-11, 17)]
)
@pytest.mark.slow
def test_a_program_that_is_merely_inaccurate_gets_no_diagnosis(noise, shown):
    # At the larger sizes, several mistakes are nearly right, and so near the program's values.
    laws = [lrt.sphericity(p=3, n=n) for n in (9, 2000, 10**7)]
    laws += [lrt.equal_covariances(p=2, sizes=[400, 500]), ROY]
    draws = random.Random(shown)

    def candidate(law, at):
        return f"{float(lrt.exact(law, 17).pvalue(at)) * (1 + draws.gauss(0, noise)):.{shown}g}"

    report = lrt.validate(candidate, lrt.cases_for(laws, levels=["0.3", "0.05", "1e-12"]), 14)
    assert len(report.failures) > 10
    assert report.diagnoses == {}


def test_only_a_double_underflows():
    case = lrt.Case(lrt.sphericity(p=2, n=4), "pvalue", "1e-400")
    named = [list(lrt.validate(lambda *_, x=x: x, case).diagnoses) for x in (0.0, "1.01e-400")]
    assert named == [["underflow below the smallest double"], []]
