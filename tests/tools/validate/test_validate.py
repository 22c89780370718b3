import csv
import io
import json
import math
import re
import sys

import mpmath
import pytest
from scipy import stats
from support import DATA

import precise_lrt as lrt

LAWS = [lrt.sphericity(p=3, n=8), lrt.sphericity(p=6, n=15)]
CASES = lrt.cases_for(LAWS, levels=["0.3", "0.05", "1e-4", "1e-20"])
CASE = lrt.Case(lrt.sphericity(p=10, n=13), "sf", 9)  # 0.11559335663874012107


def with_n(step):
    def candidate(law, at):
        p, n = law.parameters.values()
        return float(lrt.exact(lrt.sphericity(p=p, n=n + step)).pvalue(at))

    return candidate


def chi_square(law, at, corrected=False):
    p, n = law.parameters.values()
    factor = n - 1 - (2 * p * p + p + 2) / (6 * p) if corrected else n
    return stats.chi2.sf(-factor * math.log(at), p * (p + 1) / 2 - 1)


def r_mauchly(law, at):
    """Box's two terms with R's p + 1 for one p, and R's four printed digits."""
    p, n = law.parameters.values()
    m = n - 1 - (2 * p * p + p + 2) / (6 * p)
    omega = (
        (p + 2)
        * (p - 1)
        * (p - 2)
        * (2 * p**3 + 6 * p * p + 3 * (p + 1) + 2)
        / (288 * (m * p) ** 2)
    )
    first, second = (stats.chi2.sf(-m * math.log(at), p * (p + 1) / 2 - 1 + k) for k in (0, 4))
    return f"{first + omega * (second - first):.4g}"


@pytest.mark.parametrize(
    ("candidate", "name"),
    [
        (with_n(1), "n taken for the degrees of freedom"),
        (with_n(-1), "degrees of freedom taken for n"),
        (lambda law, at: float(lrt.exact(law).cdf(-math.log(at))), "the other tail"),
        (
            lambda law, at: float(lrt.exact(law).pvalue(at ** (2 / law.parameters["n"]))),
            "another power of Λ: the likelihood ratio",
        ),
        (lambda law, at: 1 - float(lrt.exact(law).cdf(-mpmath.log(at))), "1 − cdf"),
        (chi_square, "the plain chi-square"),
        (lambda law, at: chi_square(law, at, True), "Box's approximation (Bartlett"),
        (r_mauchly, "Box's approximation (two terms)"),
    ],
)
def test_each_planted_mistake_is_named(candidate, name):
    report = lrt.validate(candidate, CASES, 13)
    assert not report.passed
    (diagnosis,) = report.diagnoses
    assert diagnosis.startswith(name)


def test_right_and_merely_imprecise_programs_draw_no_diagnosis():
    right = lrt.validate(with_n(0), LAWS, 30)
    assert right.passed
    assert not any(grade.diagnosis or grade.flips for grade in right.grades)
    noisy = lrt.validate(lambda law, at: with_n(0)(law, at) * 1.0001, CASES)
    assert (noisy.passed, noisy.diagnoses) == (False, {})


@pytest.mark.parametrize(
    ("value", "passed", "digits", "problem"),
    [
        ("0.116", True, 3, ""),
        ("0.115", True, 3, ""),
        ("0.117", False, 2, ""),
        ("0.04", False, 0, ""),
        ("0.11560", False, 4, ""),
        ("1", False, 0, ""),
        ("1.1559335663874e-1", True, 14, ""),
        ("0.0000", False, 0, "zero"),
        ("NaN", False, 0, "NaN"),
        ("<2e-16", False, 0, "unreadable"),
        ("inf", False, 0, "infinite"),
        (None, False, 0, "unreadable"),
    ],
)
def test_grades(value, passed, digits, problem):
    (grade,) = lrt.validate(lambda *_: value, CASE, 30).grades
    assert (grade.passed, grade.right_digits, grade.problem) == (passed, digits, problem)


def test_flips_and_order():
    answers = iter(["0.1156", "0.04", "0.009"])
    report = lrt.validate(lambda *_: next(answers), [CASE] * 3)
    assert [(g.value, g.flips) for g in report.grades] == [
        ("0.009", ("0.05", "0.01")),
        ("0.04", ("0.05",)),
        ("0.1156", ()),
    ]


def test_the_failure_message_reproduces_the_case():
    with pytest.raises(AssertionError) as caught:
        lrt.assert_accurate(chi_square, LAWS)
    expression, expected = re.search(
        r"(lrt\.exact.*)\n +expected (\S+),", str(caught.value)
    ).groups()
    assert abs(eval(expression) / mpmath.mpf(expected) - 1) < 1e-15
    assert "raised ZeroDivisionError" in lrt.validate(lambda *_: 1 / 0, CASE).grades[0].problem


@pytest.mark.parametrize("style", ["csv", "json"])
def test_vectors_piped_into_validate(cli, monkeypatch, style):
    _, text, _ = cli("vectors --count 24 --seed 5 --jobs 1 --format", style)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    status, output, _ = cli("validate - --digits 30 --format json")
    assert (status, len(json.loads(output)["rows"])) == (0, 24)


def test_a_changed_20th_digit_fails_at_30_digits(cli, tmp_path):
    path = tmp_path / "results.csv"
    path.write_text(
        "law,p,n,function,at,value\nsphericity,10,13,sf,9,0.115593356638740121094506924952\n"
    )
    assert cli("validate --digits 19", path)[0] == 0
    status, output, _ = cli("validate --digits 30 --format csv", path)
    assert (status, next(csv.DictReader(output.splitlines()))["right_digits"]) == (1, "19")


def test_bad_rows_are_findings_and_files_may_be_european(tmp_path):
    path = tmp_path / "results.csv"
    path.write_bytes(
        "Ergebnisse\nLaw;p;n;sizes;Function;at;Value\nsphericity;10;13;NA;sf;9;0,115593\n"
        "equal-covariances;4;;50 50 50;pvalue;0,3687231534003861;3,59705e-20\n"
        "sphericity;10;3;;sf;9;0,1\n".encode("utf-16")
    )
    report = lrt.validate_file(path)
    assert [(grade.line, grade.passed) for grade in report.grades if grade.problem] == [(5, False)]
    assert len(report.failures) == 1


def test_version_1_vectors_keep_their_cases_and_still_open():
    released = DATA / "vectors_version_1.csv"
    assert lrt.vectors(16, version=1) == list(csv.DictReader(released.read_text().splitlines()))
    assert lrt.validate_file(released, 30).passed


def test_version_2_of_the_vectors_is_pinned_and_has_every_hypothesis(cli):
    pinned = (DATA / "vectors_version_2.csv").read_text()
    assert cli("vectors --set-version 2 --count 42 --dps 20 -j 1")[1] == pinned
    assert len({line.partition(",")[0] for line in pinned.splitlines()[1:]}) == 14
    assert {row["law"] for row in lrt.vectors(14, dps=3, field="real", version=2)}.isdisjoint(
        ["propriety"]
    )
    for options in (
        {"laws": "propriety", "version": 1},
        {"laws": "propriety", "field": "real"},
        {"laws": "beta_product"},
    ):
        with pytest.raises(lrt.ParameterError, match=r"is not in version|no real form"):
            lrt.vectors(1, **options)


@pytest.mark.parametrize("prove", [False, True])
@pytest.mark.parametrize(
    ("at", "right", "wrong"),
    [
        ("0.5", ["0.25", "0.2", "0.3", "0.250"], ["0.24", "0.26", "0.249", "0.1"]),
        ("1", ["1", "1.0"], ["0.9", "0.99", "2", "1.1"]),
        ("0.3", ["0.09", "0.090"], ["0.08", "0.089", "0.091"]),
        ("0.1", ["0.01"], ["0.009", "0.0099", "0.02"]),
        ("0.49999999", ["0.24", "0.249", "0.25"], ["0.23"]),
    ],
)
def test_a_whole_unit_off_a_short_decimal_fails(at, right, wrong, prove):
    case = lrt.Case(lrt.sphericity(p=2, n=6), "pvalue", at)  # The p-value is Λ².
    passed = [
        value
        for value in right + wrong
        if lrt.validate(lambda *_, value=value: value, case, prove=prove).passed
    ]
    assert passed == right
