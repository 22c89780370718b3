"""Each kind of row and column around the data: read rightly, or a stop whose advice is right."""

import json
import re
import statistics

import numpy as np
import pandas as pd
import pytest
from support import INPUTS

import precise_lrt as lrt

FRAME = pd.read_csv(INPUTS / "clean_groups.csv")
NUMBERS = FRAME.drop(columns="G")
HEADER, *LINES = (INPUTS / "clean_groups.csv").read_text().splitlines()
BODY = "".join(line + "\n" for line in LINES)
BARE = "".join(line.partition(",")[2] + "\n" for line in LINES)
NAMED = "".join(f"s{k},{line}\n" for k, line in enumerate(BARE.splitlines()))
CELLS = [line.split(",") for line in BARE.splitlines()]
SPHERICITY = lrt.sphericity_test(CELLS).pvalue
MEANS = lrt.equal_means_test(CELLS, list(FRAME.G)).pvalue


@pytest.fixture
def run(tmp_path, cli):
    """The p-value, or the message, for a file's text."""

    def run(text, options=""):
        (tmp_path / "a").write_text(text, encoding="utf-8")
        law = "equal-means" if "--group" in options else "sphericity"
        status, output, message = cli(f"test {law} --format json", tmp_path / "a", *options.split())
        if status:
            return message
        expected = MEANS if "--group" in options else SPHERICITY
        return abs(float(json.loads(output)["pvalue"]) / expected - 1) < 1e-12

    return run


def changed(column, form, rows=slice(None)):
    frame = FRAME.astype(str)
    frame.loc[rows, column] = frame.loc[rows, column].map(form.format)
    return frame.to_csv(index=False)


READ = {
    "R's quoted years": ('"2019","2020","2021"\n' + BARE, ""),
    "R's years above row names": (re.sub(",", " ", '"2019","2020","2021"\n' + NAMED), ""),
    "pandas' defaults": (pd.DataFrame(NUMBERS.values).to_csv(), ""),
    "a shuffled index": (NUMBERS.set_axis([5, 9, 2, 40, 7, 1, 3, 88, 4, 6, 10, 11]).to_csv(), ""),
    "two levels of index": (FRAME.set_index(["G", FRAME.index]).to_csv(), "--group G"),
    "two levels of names": (
        NUMBERS.set_axis(pd.MultiIndex.from_product([["y"], [0, 4, 8]]), axis=1)
        .set_index(FRAME.G)
        .to_csv(),
        "--group G",
    ),
    "years above text": (",2019,2019,2020\nid,a,b,c\n" + NAMED, ""),
    "numbers above units": ("G,1,2,3\n,cm,kg,pt\n" + BODY, "--group G"),
    "percentages for names": ("id,5%,10%,20%\n" + NAMED, ""),
    "a unit of 1": (f"{HEADER}\nlabel,cm,kg,1\n" + BODY, "--group G"),
    "units in brackets, and a gap": (f"{HEADER}\n\n[-],[cm],[kg],[-]\n" + BODY, "--group G"),
    "a name asked for from either row": ("h,w,s\ncm,kg,pt\n" + BARE, "--columns h,kg,s"),
    "comments throughout": (
        f"# 12 rows\n{HEADER}\n# first\n{BODY}# low,1,2,3\n# end\n",
        "--group G",
    ),
    "labels with a hash": ("id,a,b,c\n" + NAMED.replace("s", "#"), ""),
    "a counter called #": ("#,a,b,c\n" + NAMED.replace("s", ""), "--columns a,b,c"),
    "a MATLAB comment": ("% h w s\n" + BARE.replace(",", "  "), "--columns h,w,s"),
    "many settings": ("".join(f"Key {k}: {k}\n" for k in range(80)) + "a,b,c\n" + BARE, ""),
    "describe()": (pd.concat([NUMBERS, NUMBERS.describe()]).to_csv(), ""),
    "margins": (
        f"{HEADER}\n{BODY}Average,169.1667,70.1592,0.6375\nNote: all in SI units\n",
        "--group G",
    ),
    "a subject called Max": (
        "id,a,b,c\n"
        + "".join(
            f"{n},{r}\n"
            for n, r in zip(
                [*["Ann", "Bo", "Cy", "Di", "Ed", "Flo", "Gus", "Hal", "Ida", "Jo", "Min", "Max"]],
                BARE.splitlines(),
                strict=True,
            )
        ),
        "",
    ),
    "a subject called average": ("id,a,b,c\n" + NAMED.replace("s11", "average"), ""),
    "a group called Total": (HEADER + "\n" + BODY.replace("high", "Total"), "--group G"),
    "a group called none": (
        HEADER + "\n" + BODY.replace("low", "none"),
        "--group G --drop-missing",
    ),
    "currency": (changed("score", "€ {}"), ""),
    "currency on one row": (changed("height", "${}", [0]), ""),
    "percent throughout": ("a,b,c\n" + BARE.replace(",", "%,").replace("\n", " %\n"), ""),
    "own codes": (
        f"{HEADER}\nlow,-99.0,71,2\n{BODY}low,170,?,2\n9,160,70,3\n",
        "--group G --missing -99,? --missing 9 --drop-missing",
    ),
    "Stata's codes": (
        f"{HEADER}\nlow,.a,1,2\n{BODY}.z,1,3,2\nlow,8.98847e+307,1,2\n",
        "--group G --drop-missing",
    ),
}


@pytest.mark.parametrize("name", READ)
def test_what_is_read(run, name):
    assert run(*READ[name]) is True


MEAN_ROW = ",".join(f"{x:.2f}" for x in NUMBERS.mean()) + "\n"
ADVISED = {
    "dimensions": "12,3\n" + BARE,
    "doses": "mouse,100,10,1\n" + NAMED,
    "wavelengths": "400.25,410.75,420.5\n" + BARE,
    "years under a title": "Yields\n\n2019,2020,2021\n" + BARE,
    "numbered columns": "a,b,c\n1,2,3\n" + BARE,
    "weeks under a span": "Week,Week,Week\n0,4,8\n" + BARE,
    "gains above the names": "1.5,2.5,1.5\na,b,c\n" + BARE,
    "an unlabelled mean": "a,b,c\n" + BARE + MEAN_ROW,
    "a mean above a footnote": f"a,b,c\n{BARE}\n{MEAN_ROW}\nSource: ours\n",
    "a median in another language": "id,a,b,c\n"
    + NAMED
    + "Medyan,"
    + ",".join(map(str, NUMBERS.median().round(3)))
    + "\n",
    "an unknown statistic": "a,b,c\n" + BARE + ",".join(map(str, NUMBERS.skew())) + "\n",
    "a stale total": "id,a,b,c\n" + NAMED + "Total,1900.1,800.25,7.25\n",
    "a stale mean": "id,a,b,c\n" + NAMED + "Mean,168.2,70.85,0.71\n",
}


@pytest.mark.parametrize("name", ADVISED)
def test_the_advice_gives_the_clean_result(run, name):
    message = run(ADVISED[name])
    assert run(ADVISED[name], re.search(r"give ((?:--[a-z-]+(?: \d+)? ?)+)", message)[1]) is True


def test_rows_in_doubt_can_be_declared_data(tmp_path):
    (tmp_path / "a").write_text("1,2,3\n" + BARE)
    assert lrt.sphericity_test(lrt.DataFile(tmp_path / "a", header=False)).rows == 13
    (tmp_path / "a").write_text("a,b,c\n1,2,3\n" + BARE)
    assert lrt.sphericity_test(lrt.DataFile(tmp_path / "a", header_rows=1)).rows == 13
    (tmp_path / "a").write_text("a,b,c\n" + BARE + MEAN_ROW)
    assert lrt.sphericity_test(lrt.DataFile(tmp_path / "a", skip_footer=0)).rows == 13


SUBTOTALS = "".join(
    part.to_csv(index=False, header=False)
    + f"{group} mean,"
    + ",".join(map(str, part.mean(numeric_only=True)))
    + "\n"
    for group, part in FRAME.groupby("G")
)
STOPPED = {
    "subtotals": (HEADER + "\n" + SUBTOTALS, "", "looks like"),
    "a total first": (
        "a,b,c\n" + ",".join(f"{x:.2f}" for x in NUMBERS.sum()) + "\n" + BARE,
        "",
        "line 2",
    ),
    "two files joined": (
        ("2019,2020,2021\n" + BARE) * 2,
        "--header",
        "line 14 .*repeats the header",
    ),
    "a short header": ("height,weight,score\n" + BODY, "--columns weight,score", "3 names"),
    "a lost last name": ("a,b\n" + BARE, "", "2 names"),
    "names with spaces": (
        "body height mass score\n" + BARE.replace(",", " "),
        "--columns height,mass",
        "no column",
    ),
    "a gap among spaces": (
        ("a,b,c\n" + BARE + "1,2\n").replace(",", " "),
        "--columns a,b",
        "line 14 has 2 cells",
    ),
    "a row with another delimiter": ("id,a,b,c\n" + NAMED + "s12;170.1;66.2;0.3\n", "", "line 14"),
    "a row commented out": (f"{HEADER}\n{BODY}#low,1,2,3\n", "--group G", "comment or data"),
    "a first row of codes": (f"{HEADER}\nctrl,x,x,x\n{BODY}", "--group G", "line 2, .*--missing"),
    "units in the cells": (changed("weight", "{} kg"), "--group G", "numbers with text"),
    "bounds": (changed("weight", "<{}"), "--group G", "numbers with text"),
    "formulas": (changed("weight", "=B2*{}"), "--group G", "line 2, .*formula"),
    "errors": (changed("weight", "#DIV/0!"), "--group G", "line 2, .*not a number"),
    "one percentage": (changed("weight", "{}%", [5]), "--group G", "line 7, .*one unit"),
    "percent beside plain": (changed("weight", "{}%"), "", "compares their variances"),
    "a stray j": (changed("weight", "{}j", [0, 5]), "--group G", "line 2, .*imaginary"),
    "merged labels": (
        FRAME.assign(G=FRAME.G.mask(FRAME.G.duplicated())).to_csv(index=False),
        "--group G --drop-missing",
        "merged",
    ),
    "a sum at the side": (
        f"{HEADER},\n" + BODY.replace("\n", ",\n").replace("3.87,", "3.87,2030"),
        "--group G",
        "no variable",
    ),
    "a sparse column": (
        FRAME.assign(extra=[None, 1.5, None, None] * 3).to_csv(index=False),
        "--group G",
        "no variable",
    ),
    "None both ways": (
        f"{HEADER}\n{BODY}None,None,2,3\n",
        "--group G --drop-missing",
        "could be a group",
    ),
    "names or positions": ("id,1,2,3\n" + NAMED, "--header --columns 2,4", "choose all by name"),
}


@pytest.mark.parametrize("name", STOPPED)
def test_what_stops(run, name):
    text, options, pattern = STOPPED[name]
    message = run(text, options)
    assert re.search(pattern, message)
    assert "--drop-missing" not in message


def test_a_likely_code_for_missing_gets_a_note(tmp_path):
    (tmp_path / "a").write_text("a,b,c\n" + BARE + "170.1,-999,0.5\n")
    assert "-999 in column 'b' is read as a value" in str(lrt.sphericity_test(tmp_path / "a"))


def test_the_end_of_a_file_of_many_chunks(tmp_path, monkeypatch):
    monkeypatch.setattr("precise_lrt._input.table._CHUNK_CELLS", 1)
    values = np.random.default_rng(4).normal(50, 9, size=(1900, 2)).round(2)
    text = "id,a,b,later\n" + "".join(f"s{k},{a},{b},\n" for k, (a, b) in enumerate(values))
    means = ",".join(f"{statistics.fmean(column):.4f}" for column in values.T)
    (tmp_path / "a").write_text(f"{text}Mean,{means},\n")
    assert (
        lrt.sphericity_test(tmp_path / "a").pvalue == lrt.sphericity_test(values.astype(str)).pvalue
    )
    for last, message in (
        (f"s1900,{means},", "line 1902 looks like the mean"),
        ("s1900,1,2,3", "no number until line 1902"),
    ):
        (tmp_path / "a").write_text(text + last)
        with pytest.raises(lrt.DataError, match=message):
            lrt.sphericity_test(tmp_path / "a")


def test_too_many_columns_are_refused_before_the_rows_are_read(tmp_path):
    rows = np.random.default_rng(4).integers(1000, size=(30, 3000))
    pd.DataFrame(rows).add_prefix("v").to_csv(tmp_path / "a", index=False)
    assert (
        lrt.sphericity_test(tmp_path / "a", columns=["v7", "v2999"]).pvalue
        == lrt.sphericity_test(rows[:, [7, 2999]]).pvalue
    )
    with (tmp_path / "a").open("a") as file:
        file.write('"a quote that would stop a reader who got this far')
    with pytest.raises(lrt.DataError, match="500 numeric columns, not 3,000"):
        lrt.sphericity_test(tmp_path / "a")
