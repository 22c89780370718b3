import csv
import json
import sys
from fractions import Fraction

import pytest
from support import ROOT

import precise_lrt as lrt
from precise_lrt._tools.published import recipes
from precise_lrt._tools.published.cells import within_a_unit
from precise_lrt._tools.validate import cases, grading

TAIL_AT_9 = Fraction("0.11559335663874012107450692495218555794214270464847")
HEADER = "law,p,n,function,at,value\n"


def holds(record, value, prefix=""):
    lower, upper = Fraction(record[f"{prefix}lower"]), Fraction(record[f"{prefix}upper"])
    return lower <= Fraction(value) <= upper


def run_json(cli, line, *more):
    return json.loads(cli(f"{line} --format json", *more)[1])


def test_pvalue(cli):
    record = run_json(cli, "pvalue sphericity -p 10 -n 13 --w 9 --prove")
    assert holds(record, TAIL_AT_9)
    assert Fraction(record["upper"]) - Fraction(record["lower"]) <= TAIL_AT_9 / 10**30
    assert record["pvalue"] == run_json(cli, "pvalue sphericity -p 10 -n 13 --w 9")["pvalue"]
    status, _, error = cli("pvalue sphericity -p 10 -n 13 --w 9 --prove --moments 4")
    assert (status, "exact distribution" in error) == (2, True)


def test_quantile(cli):
    # At p = 2 and n = 6, P(Λ ≤ x) = x².
    record = run_json(cli, "quantile sphericity -p 2 -n 6 --alpha 0.01 --dps 15 --prove")
    assert holds(record, "0.1") and holds(record, "2.302585092994045684", "w_")


def test_delta(cli):
    record = run_json(cli, "delta sphericity -p 10 -n 13 --moments 10 --prove")
    finer = run_json(cli, "delta sphericity -p 10 -n 13 --moments 10 --dps 12 --bound-only")
    assert holds(record, finer["delta"]) and "max_cdf_error" in record


def test_vectors_keep_their_rows_and_validate(cli, tmp_path):
    assert cli("vectors --count 6 --dps 12 -j 1 --prove -o", tmp_path / "v.csv")[0] == 0
    rows = list(csv.DictReader((tmp_path / "v.csv").read_text().splitlines()))
    for row, plain, finer in zip(rows, lrt.vectors(6, dps=12), lrt.vectors(6, dps=20), strict=True):
        assert plain.items() < row.items() and holds(row, finer["value"])
    assert cli("validate --prove", tmp_path / "v.csv")[0] == 0


def test_reproduce_proves_agreement_and_difference(cli):
    rows = run_json(
        cli, "reproduce complex-normal --table 1 --row n=5 --method near-exact,box -j 1 --prove"
    )
    assert [row["proved"] for row in rows] == ["yes"] * 5
    for row in rows:
        assert within_a_unit(row["printed"], row["lower"]) == (row["method"] != "Box")


def test_a_cell_that_is_divided_by_pi():
    results = lrt.reproduce(
        "independence-sphericity", 4, method="gnig", row="p=10 n=12", prove=True
    )
    proved = [result for result in results if result.proved]
    assert proved == [r for r in results if r.cell.measure == "delta2"] != results
    assert all(r.cell.agrees_with(r.lower) and r.status == "agrees-under-reading" for r in proved)


def test_a_wrong_recomputed_value_fails_its_cell(monkeypatch):
    monkeypatch.setattr(recipes.Recipe, "value", lambda *_: "1.09000e-8")
    (result,) = lrt.reproduce("complex-normal", 1, method="near-exact-4", row="n=5", prove=True)
    assert (result.status, result.proved) == ("failed", False)
    assert "is not confirmed" in result.note


def test_every_near_exact_cell_of_two_papers_is_marked_in_the_tables():
    rows = [
        row
        for paper in ("complex-normal", "block-compound-symmetry")
        for row in csv.DictReader(
            (ROOT / "tables" / f"{paper}.csv").read_text("utf-8").splitlines()
        )
    ]
    marked = [row for row in rows if row["proved"] == "yes"]
    assert marked == [row for row in rows if row["method"].startswith("near-exact")]
    assert len(marked) == 344
    for row in marked:
        assert within_a_unit(row["printed"], row["lower"]) == (row["status"] != "differs")


@pytest.fixture
def results(tmp_path):
    lines = ["sf,9,0.1155933566", "sf,9,0.1155933", "sf,9,0.058", "mean,,7.0", "logsf,9,nan"]
    (tmp_path / "r.csv").write_text(HEADER + "".join(f"sphericity,10,13,{x}\n" for x in lines))
    return tmp_path / "r.csv"


def test_validate_confirms_each_failure(cli, results):
    status, out, notes = cli("validate --prove --format json", results)
    rows = {row["value"]: row for row in json.loads(out)["rows"]}
    assert {value for value, row in rows.items() if row["lower"]} == {"0.058", "7.0", "nan"}
    assert holds(rows["0.058"], TAIL_AT_9)
    assert status == 1 and "3 of 3 failures are confirmed by a proof" in notes


def test_a_wrong_oracle_blames_nobody(results, monkeypatch):
    monkeypatch.setattr(cases.Case, "reference", lambda case, dps: grading.mpmath.mpf("0.3"))
    assert len(lrt.validate_file(results).failures) == 5
    assert {g.value for g in lrt.validate_file(results, prove=True).failures} == {
        "0.058",
        "7.0",
        "nan",
    }


def test_a_failure_without_a_proof_is_not_blamed(cli, results, monkeypatch):
    monkeypatch.setattr("precise_lrt._math.proofs.inversion._MAX_SEGMENTS", 1)
    rows = {row["value"]: row for row in run_json(cli, "validate --prove", results)["rows"]}
    assert rows["0.058"]["status"].startswith("not confirmed: no proof")
    assert rows["0.058"]["diagnosis"] == ""


@pytest.mark.parametrize(
    "line",
    [
        "pvalue sphericity -p 3 -n 9 --w 1",
        "quantile sphericity -p 3 -n 9",
        "delta sphericity -p 3 -n 9",
        "reproduce",
        "regenerate",
        "vectors",
        "validate r.csv",
    ],
)
def test_the_missing_extra_is_named_at_once(line, cli, results, monkeypatch):
    monkeypatch.chdir(results.parent)
    monkeypatch.setitem(sys.modules, "flint", None)
    status, out, error = cli(f"{line} --prove")
    assert (status, out, '".[proof]"' in error) == (2, "", True)


@pytest.mark.parametrize(
    ("as_labelled", "ends", "status", "proved"),
    [
        # The print is 1.67e-14, so 1.68e-14 is the edge of agreement.
        ("1.68000e-14", ["1.6800001e-14", "1.6800003e-14"], "agrees-under-reading", True),
        ("1.68000e-14", ["1.6799997e-14", "1.6799999e-14"], "agrees", True),
        ("1.68000e-14", ["1.6799999e-14", "1.6800001e-14"], "agrees", False),
        ("", [], "agrees-under-reading", False),
    ],
)
def test_the_verdict_as_labelled_is_proved_only_by_its_enclosure(
    as_labelled, ends, status, proved, monkeypatch
):
    found = ["1.67369e-14", as_labelled, "", "1.673689e-14", "1.673691e-14", *ends]
    monkeypatch.setattr("precise_lrt._tools.published.reproduce._job", lambda *_: found)
    row = "p=5 q=10 n=50"
    (cell,) = lrt.reproduce("complex-normal", 2, method="near-exact-4", row=row, prove=True)
    assert (cell.status, cell.proved) == (status, proved)
