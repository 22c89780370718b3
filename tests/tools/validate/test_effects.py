"""Grading power and non-null laws, against SciPy's noncentral F where there is one root."""

import json
import re

import numpy as np
import pytest
from scipy import stats
from support import approx

import precise_lrt as lrt

LAW = lrt.wilks(p=3, df_error=8, df_hypothesis=3)
ONE_ROOT = lrt.wilks(p=3, df_error=12, df_hypothesis=1)
HEADER = "law,p,df_error,df_hypothesis,function,at,value,eigenvalues"


def f_degrees(law):
    p, df_error = law.parameters["p"], float(law.parameters["df_error"])
    return p, df_error - p + 1


def ncf_power(law, alpha, eigenvalues, factor=1):
    df1, df2 = f_degrees(law)
    return stats.ncf.sf(stats.f.isf(alpha, df1, df2), df1, df2, factor * sum(eigenvalues))


def ncf_pvalue(law, statistic, eigenvalues):
    df1, df2 = f_degrees(law)
    f = (1 - statistic) / statistic * df2 / df1
    return (
        stats.ncf.sf(f, df1, df2, sum(eigenvalues)) if any(eigenvalues) else stats.f.sf(f, df1, df2)
    )


def report_of(tmp_path, *lines, **options):
    (tmp_path / "results.csv").write_text("\n".join(lines))
    return lrt.validate_file(tmp_path / "results.csv", **options)


@pytest.mark.parametrize("listed", ["8;8;8", '"8,8,8"', "8 8 8", '"c(8, 8, 8)"', "8.0|8|8e0"])
@pytest.mark.slow
def test_a_row_with_eigenvalues_is_graded_against_its_non_null_law(tmp_path, listed):
    right, null = (
        f"wilks,3,8,3,pvalue,0.1,{x},{listed}" for x in ("0.764072115004923", "0.051278")
    )
    report = report_of(tmp_path, HEADER, right, null, "wilks,3,8,3,power,0.05,0.617875,30")
    assert [(grade.line, grade.flips) for grade in report.failures] == [(3, ())]
    assert report.notes == ()
    assert report.to_dict()["rows"][0]["eigenvalues"].count(";") == 2


def test_eigenvalues_in_a_file_with_decimal_commas(tmp_path):
    power = f"{ncf_power(ONE_ROOT, 0.05, [7.5]):.9f}".replace(".", ",")
    report = report_of(
        tmp_path,
        HEADER.replace(",", ";"),
        f"wilks;3;12;1;power;0,05;{power};7,5",
        f'wilks;3;12;1;power;0,05;{power};"7,5;0,0"',
        "wilks;3;8;3;pvalue;0,1;0,764072115004923;8,8,8",
    )
    assert report.passed


@pytest.mark.parametrize("eigenvalue", [9, "0.3", 0])
def test_a_non_null_distribution_stands_for_its_cases(eigenvalue):
    truth = lrt.non_null(ONE_ROOT, [eigenvalue])
    cases = lrt.cases_for(truth, levels=["0.9", "0.05", "1e-4"])
    lrt.assert_accurate(ncf_pvalue, cases, 8)
    assert [float(case.reference()) for case in cases] == approx([0.9, 0.05, 1e-4], 1e-12)
    assert len(lrt.validate(ncf_pvalue, truth).grades) == 9


@pytest.mark.parametrize("make", [lrt.wilks, lrt.pillai, lrt.hotelling_lawley, lrt.roy])
def test_power_with_one_root_is_that_of_the_noncentral_f(make):
    case = lrt.Case(make(**ONE_ROOT.parameters), "power", 0.01, eigenvalues=np.array([14.5]))
    assert lrt.validate(ncf_power, case).passed
    assert case == lrt.Case(case.law, "power", 0.01, iter([14.5])) == eval(f"{case!r}", vars(lrt))


@pytest.mark.parametrize(
    ("candidate", "name"),
    [
        (lambda *given: 1 - ncf_power(*given), "the other tail"),
        (lambda *given: ncf_power(*given, factor=0.5), "half the noncentrality"),
        (lambda *given: ncf_power(*given, factor=2), "twice the noncentrality"),
    ],
)
def test_mistakes_in_a_power_are_named(candidate, name):
    cases = lrt.cases_for(lrt.non_null(ONE_ROOT, [9]), "power", ["0.05", "0.01"])
    assert lrt.validate(candidate, cases).diagnoses == {name: 2}


def test_a_program_that_ignores_the_effect_is_told_so():
    case = lrt.Case(ONE_ROOT, "pvalue", 0.5, [9])
    report = lrt.validate(lambda law, at, _: ncf_pvalue(law, at, [0]), case)
    assert report.diagnoses == {"the null law: the eigenvalues are ignored": 1}


@pytest.mark.parametrize(
    "case",
    [
        lrt.Case(lrt.pillai(**LAW.parameters), "power", "0.05", [30]),
        lrt.Case(lrt.pillai(**ONE_ROOT.parameters), "sf", "0.5", [30]),
        lrt.Case(lrt.compound_symmetry(p=3, n=9), "power", "0.05", [1, 2, 3]),
        lrt.Case(lrt.independence(p=3, n=9), "power", "0.05", ["0.3"]),
        lrt.Case(LAW * LAW, "sf", 1, [3]),
        lrt.Case(LAW, "power", "0.05", [1e9]),
    ],
)
def test_a_case_with_no_exact_reference_says_so(case):
    report = lrt.validate(lambda *_: 0.5, case)
    (grade,) = report.grades
    assert (report.passed, grade.reference) == (False, None)
    assert report.to_dict()["rows"][0]["status"].startswith("not graded: there is no exact")
    assert "1 not graded" in report.summary()
    with pytest.raises(AssertionError, match="not graded"):
        lrt.assert_accurate(lambda *_: 0.5, case)


def test_a_proof_of_the_null_law_is_not_used_for_an_effect():
    case = lrt.Case(ONE_ROOT, "pvalue", 0.5, [9])
    (grade,) = lrt.validate(lambda law, at, _: ncf_pvalue(law, at, [0]), case, prove=True).grades
    assert (grade.passed, grade.enclosure) == (False, None)
    assert float(grade.reference) == approx(ncf_pvalue(ONE_ROOT, 0.5, [9]))


@pytest.mark.parametrize(
    "case",
    [
        lrt.Case(LAW, "power", 0.05, [30]),
        lrt.Case(LAW, "cdf", 2, ["8", 8.5]),
        lrt.Case(LAW, "pvalue", 20, [8], "deviance"),
        lrt.Case(LAW, "critical_value", "0.05", scale="lr"),
    ],
)
def test_the_failure_message_reproduces_the_case(case):
    with pytest.raises(AssertionError) as caught:
        lrt.assert_accurate(lambda *_: 7.0, case, 3)
    expression, expected = re.search(r"  (lrt\..*)\n +expected (\S+),", str(caught.value)).groups()
    assert float(eval(expression)) == approx(float(expected), 1e-14)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lrt.Case(LAW, "power", "0.05"), "needs the eigenvalues"),
        (lambda: lrt.Case(LAW, "power", "0.05", [1, 2, 3, 4]), "at most 3 eigenvalues"),
        (lambda: lrt.Case(LAW, "sf", 1, [-1]), "negative"),
        (lambda: lrt.validate(ncf_power, LAW, function="power"), r"non_null\(law, eigenvalues"),
        (lambda: lrt.validate(ncf_power, lrt.box(LAW)), "no reference"),
        (lambda: lrt.Case(LAW, "power", "0.05", [1]).on(lrt.exact(LAW)), "reference"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(lrt.ParameterError, match=message):
        call()


def test_a_result_in_the_column_power_does_not_let_our_own_value_pass(tmp_path):
    report = report_of(tmp_path, HEADER + ",power", "wilks,3,8,3,power,0.05,0.617875,30,0.7")
    assert "a test's power goes in value" in report.failures[0].problem


@pytest.mark.parametrize("style", ["csv", "json"])
def test_columns_that_are_not_understood_are_named(cli, tmp_path, style):
    row = {"law": "sphericity", "p": 2, "n": 4, "function": "pvalue", "at": 0.1, "value": 0.1}
    row |= {"lower": 0, "Non-centrality": 3, "q": ""}
    lines = (",".join(map(str, part)) for part in (["", *row, ""], [1, *row.values(), "x"]))
    (tmp_path / "a").write_text(json.dumps([row]) if style == "json" else "\n".join(lines))
    status, output, notes = cli("validate --format json", tmp_path / "a")
    named = "'Non-centrality', 'q'" + (", 'column 11'" if style == "csv" else "")
    assert (status, f"not used: {named};" in notes) == (0, True)
    assert named in json.loads(output)["notes"][0]
