import csv
from concurrent.futures import ThreadPoolExecutor

import pytest

import precise_lrt as lrt
from precise_lrt._common.output.render import render
from precise_lrt._common.runs.jobs import run_jobs


def test_text_stays_text():
    rows = [["=SUM(A1)", "-1.5e-3"], ["a|b\n<i>*c*", r"\input{x} 5% & $"]]
    assert list(csv.reader(render("csv", ["a", "b"], rows).splitlines()))[1] == [
        "'=SUM(A1)",
        "-1.5e-3",
    ]
    assert r"| a\|b \<i\>\*c\* |" in render("markdown", ["a", "b"], rows)
    assert r"\textbackslash{}input\{x\} 5\% \& \$ \\" in render("latex", ["a", "b"], rows)
    assert "\x1b" not in render("text", ["a"], [["\x1b[2J"]])


def inverse(x):
    return [str(1 / x)]


@pytest.mark.parametrize("executor", [None, ThreadPoolExecutor(2)])
def test_one_failure_loses_nothing(executor):
    outcomes = run_jobs(inverse, {str(x): (x,) for x in (2, 0, 4)}, executor)
    assert [outcomes[key].values for key in "204"] == [["0.5"], [], ["0.25"]]
    assert "ZeroDivisionError" in outcomes["0"].error


def test_a_version_1_journal_resumes_past_a_torn_line(tmp_path):
    journal = tmp_path / "run.partial"
    journal.write_text(
        '{"format": "precise-lrt journal", "version": 1}\n["2", ["kept"]]\n["4", ["0.'
    )
    jobs = {str(x): (x,) for x in (2, 4)}
    assert {key: o.values for key, o in run_jobs(inverse, jobs, journal=journal).items()} == {
        "2": ["kept"],
        "4": ["0.25"],
    }
    assert run_jobs(None, jobs, journal=journal)["4"].values == ["0.25"]


def test_another_file_is_not_taken_for_a_journal(tmp_path):
    (tmp_path / "notes").write_text("my notes\n")
    with pytest.raises(lrt.DataError, match="not a journal"):
        run_jobs(inverse, {}, journal=tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == "my notes\n"
