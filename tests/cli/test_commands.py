import csv
import json
import sys

import pytest
from support import IRIS, assert_digits

from precise_lrt._math.approximations.methods import METHODS
from precise_lrt._tools.published import cells

LAW = "sphericity -p 10 -n 13"


def test_pvalue_and_quantile(cli):
    assert cli(f"pvalue {LAW} --w 9 --dps 12") == (0, "0.115593356639\n", "")
    record = json.loads(cli("quantile sphericity -p 2 -n 6 --alpha 0.04 --format json")[1])
    assert_digits(record["statistic"], "0.2", 30)
    same = [
        cli(f"pvalue equal-covariances -p 3 --complex --statistic 0.5 {sizes}")[1]
        for sizes in ("--sizes 7,7", "--df 6,6", "-q 2 -n 7")
    ]
    assert len(set(same)) == 1


@pytest.mark.parametrize("method", METHODS)
def test_every_method_is_reached(cli, method):
    law = f"sphericity -p 10 -n 60 --method {method} --format json --dps 8"
    bound = json.loads(cli(f"delta {law} --bound-only")[1])["delta"]
    w = json.loads(cli(f"quantile {law}")[1])["w"]
    assert_digits(json.loads(cli(f"pvalue {law} --w {w}")[1])["pvalue"], "0.05", 6)
    exact = cli(f"pvalue sphericity -p 10 -n 60 --w {w}")[1]
    assert abs(float(exact) - 0.05) <= float(bound) + 1e-7


def test_delta_and_fit(cli):
    record = json.loads(cli("delta sphericity -p 10 -n 12 --complex --moments 4 --format json")[1])
    assert f"{float(record['delta']):.2e}" == "8.88e-14"
    assert 0 < float(record["max_cdf_error"]) < float(record["delta"])
    assert json.loads(cli("fit sphericity -p 3 -n 5 --complex --format json")[1])["gig_rates"] == [
        "3",
        "2",
    ]
    assert "negative weight" in cli("fit independence -p 5 -n 12 --all")[1]


def test_shapes(cli):
    record = json.loads(cli("shapes sphericity -p 4 -n 10 --format json")[1])
    assert record["shapes"] == [
        {"rate": "4", "shape": 2},
        {"rate": "7/2", "shape": 1},
        {"rate": "3", "shape": 1},
    ]
    assert "duplication formula" in cli("shapes equal-covariances -p 3 -q 2 --steps")[1]
    assert r"\frac{n}{2} - 1" in cli("shapes sphericity -p 4 --format latex")[1]
    assert [cli("shapes sphericity -p 4 --verify", shapes)[0] for shapes in ("2,1,1", "2,2,1")] == [
        0,
        1,
    ]
    assert cli("formulas --max-p 6 --max-q 3 --max-partition 4")[0] == 0


def test_data_file(cli):
    status, output, notes = cli(
        "test equal-means --group Species --columns Sepal.Length,2 --format json", IRIS
    )
    assert (status, json.loads(output)["columns"]) == (0, ["Sepal.Length", "Sepal.Width"])
    assert "used 150 rows of Sepal.Length, Sepal.Width" in notes
    assert "columns not used: Species" in cli("test sphericity --repeated", IRIS)[1]
    one, other = (
        json.loads(cli(f"test {line} --format json", IRIS)[1])["pvalue"]
        for line in ("wilks --design 1,2", "independence --blocks 2,2")
    )
    assert one == other


def test_table(cli):
    status, output, notes = cli("table sphericity -p 2:4 -n 4,6 --alpha 0.04 --jobs 1 --format csv")
    rows = list(csv.DictReader(output.splitlines()))
    assert (status, len(rows)) == (0, 5)
    assert [row["statistic"] for row in rows[:2]] == ["0.04000000000", "0.2000000000"]
    assert "left out 1" in notes
    for style in ("text", "json", "markdown", "latex"):
        assert (
            "0.2000" in cli("table sphericity -p 2 -n 6 --alpha 0.04 --jobs 1 --format", style)[1]
        )


def test_a_failing_cell_is_reported_and_the_rest_kept(cli, tmp_path):
    status, _, notes = cli(
        "table equal-covariances -p 3 -q 2 -n 6,21 --alpha 0.05 --method m3g --jobs 1 -o",
        tmp_path / "t.txt",
    )
    assert status == 1
    assert "n=21 alpha=0.05: the M3G moment equations have no solution" in notes
    assert [
        line.endswith("failed") for line in (tmp_path / "t.txt").read_text("utf-8").splitlines()
    ] == [False, False, True]


def test_a_departure_from_the_recorded_status_exits_with_1(cli, monkeypatch):
    line = "reproduce independence-sphericity --table 3 --jobs 1 --format csv"
    status, output, _ = cli(line)
    assert (status, output.splitlines()[0]) == (
        0,
        "paper,table,parameters,method,measure,printed,recomputed,status,note",
    )
    monkeypatch.setattr(cells, "_recorded", dict)
    assert cli(line)[0] == 1


def test_plot(cli, tmp_path):
    assert cli(f"plot {LAW} --method box,near-exact --moments 4 -o", tmp_path / "a.png")[0] == 0
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_an_absent_extra_gives_the_command(cli, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    status, _, notes = cli(f"plot {LAW} -o", tmp_path / "a.png")
    assert status == 2
    assert 'pip install ".[plot]"' in notes


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("pvalue roundness -p 3 -n 9 --w 1", "law must be one of"),
        ("pvalue sphericity -n 9 --w 1", "sphericity needs p"),
        (f"pvalue {LAW}", "give --statistic or --w"),
        (f"pvalue {LAW} --statistic 2", "statistic must be from 0 to 1"),
        (f"pvalue {LAW} --w 1 --sizes 3,4", "does not take sizes"),
        (f"pvalue {LAW} --w 1 --method box --moments 4", "does not take moments"),
        (f"pvalue {LAW} --w 1 --format yaml", "Invalid value"),
        (f"pvalue {LAW} --w 1 --dps 0", "dps must be"),
        ("shapes equal-covariances -p 3 --sizes 5,8", "no factorisation"),
        ("reproduce complex-normal --table 9", "table must be one of 1, 2, 3, 4"),
        ("table sphericity -p 5 -n 3 --jobs 1", "from 6"),
        ("table sphericity -p 5 -n 9 -o /no/such/folder/t.csv", "does not exist"),
        ("test sphericity no-such-file.csv", "cannot read"),
        ("test sphericity - --blocks 2,2", "does not take --blocks"),
        ("frobnicate", "No such command"),
    ],
)
def test_bad_input_gives_one_line_and_status_2(cli, line, message):
    status, output, notes = cli(line)
    assert (status, output, notes.count("\n")) == (2, "", 1)
    assert message in notes
