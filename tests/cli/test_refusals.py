"""Mistakes on the command line end with status 2 and one line that names the cause."""

import os
import sys

import pytest
from support import ROOT

from precise_lrt._cli.main import main

PLAN = "--means examples/planned_means.csv --cov examples/planned_cov.csv"
STUDY = f"manova {PLAN} --between diet"
HEADER = "law,p,n,blocks,function,at,value"


def assert_refused(result, cause):
    status, out, notes = result
    assert (status, out) == (2, "") and cause in notes.splitlines()[-1]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("table sphericity -p 2:4:1:1 -n 9", "FIRST:LAST"),
        ("table sphericity -p 4:2 -n 9", "must rise"),
        ("table equal-covariances -p 2 -n 9", "groups"),
        ("table sphericity -p 2 -n 9 -j 2 --scheduler none", "not both"),
        ("table sphericity -p 2 -n 9 -o examples", "folder"),
        ("test sphericity examples/sides.csv extra", "unexpected extra argument"),
        ("test sphericity examples/sides.csv --delimiter ab", "one character"),
        ("test sphericity examples/sides.csv --encoding klingon", "klingon"),
        ("test sphericity examples/sides.csv --no-header --header-rows 1", "contradicts"),
        ("power sphericity --eigenvalues 1,2 -n 9 -o curve.png", "range of sizes"),
        (f"power {STUDY} --within visit=3 -n 8:9 -o curve.png", "one --effect"),
        (f"power {STUDY} --sizes 5,6", "each of the 3 cells"),
        (f"sample-size {STUDY} --within visit=3 --effect diet --effect visit", "which effect"),
        (f"power equal-means {PLAN} --sd 1,2 -n 9", "sd"),
        ("fit sphericity -p 3 -n 9 --moments 2 --tolerance 1e-9", "not both"),
        ("fit sphericity -p 3 -n 9 --tolerance 0", "greater than 0"),
    ],
)
def test_options(line, cause, cli, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert_refused(cli(line), cause)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{HEADER}\n", "rows of results"),
        (f"{HEADER},p\nsphericity,3,9,,sf,1,0.5,4\n", "appears twice"),
        (f"{HEADER}\nindependence,,9,2,2,sf,1,0.5\n", "more cells than the header"),
        ('[{"law": "sphericity"', "not valid JSON"),
        ('{"results": 1}', "list of results"),
        ('[{"law": "sphericity"}]', "must have the keys"),
    ],
)
def test_a_file_of_results(text, cause, cli, tmp_path):
    (file := tmp_path / "results").write_text(text)
    assert_refused(cli("validate", file), cause)


@pytest.mark.parametrize(("p", "status"), [(2, 0), (3, 1)])
def test_p_beside_blocks_must_be_their_sum(p, status, cli, tmp_path):
    # At n = 4, Λ is Beta(1, 1/2), whose distribution function is 1 − √(1 − x).
    row = f'independence,{p},4,"1,1",pvalue,0.75,0.5000000000'
    (file := tmp_path / "results.csv").write_text(f"{HEADER}\n{row}\n")
    found, out, _ = cli("validate", file)
    assert (found, "not the sum of blocks" in out) == (status, bool(status))


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_written_to_and_not_replaced(cli, tmp_path):
    line = "table sphericity -p 2 -n 9 -j 1 --format csv"
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), encoding="utf-8") as reader:
        assert cli(line, "-o", pipe)[0] == 0
        assert pipe.is_fifo() and reader.read() == cli(line)[1]


def test_the_progress_bar_of_a_terminal_stays_out_of_the_results(cli, monkeypatch):
    line = "table sphericity -p 2 -n 5:30 -j 1"
    plain = cli(line)
    monkeypatch.setattr(type(sys.stderr), "isatty", lambda _: True, raising=False)
    monkeypatch.setenv("TERM", "xterm")
    status, out, shown = cli(line)
    assert (status, out) == plain[:2] and "━" in shown and "━" not in plain[2]


@pytest.mark.parametrize("option", ["--statistic=roy", "--dimensions"])
@pytest.mark.parametrize(
    "test", ["sphericity", "independence --blocks 1,1,2", "null-mean --pattern exchangeable(4)"]
)
def test_a_misplaced_option_is_refused_before_the_file_is_opened(test, option, capsys):
    name, *others = test.split()
    assert main(["test", name, "no such file.csv", *others, option]) == 2
    assert f"{name} does not take {option.partition('=')[0]};" in capsys.readouterr().err
