"""Factorial and repeated-measures studies. The figures are those of R's car::Anova."""

import csv
import io
import json
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from against_car import TOLERANCE, largest_difference
from support import DATA, INPUTS, approx, assert_digits

import precise_lrt as lrt

with (INPUTS / "designs.csv").open(newline="") as listing:
    EFFECTS = list(csv.DictReader(listing))
CAR = json.loads((DATA / "car_anova.json").read_text())
F = pd.read_csv(INPUTS / "factorial.csv")
RESPONSES = ["y1", "y2", "y3"]
LONG = (
    F.rename_axis("plot")
    .reset_index()
    .melt(["plot", "soil", "water", "start"], RESPONSES, "time", "mass")
)
STUDY = {"subject": "plot", "within": ["time"], "value": "mass", "between": ["soil"]}


@pytest.mark.parametrize(("file", "line"), sorted({(row["file"], row["args"]) for row in EFFECTS}))
def test_each_effect_of_the_listed_calls(cli, file, line):
    effects = json.loads(cli(f"manova {line} --format json", INPUTS / file)[1])["effects"]
    rows = [row for row in EFFECTS if (row["file"], row["args"]) == (file, line)]
    assert [effect["effect"] for effect in effects] == [row["effect"] for row in rows]
    for effect, row in zip(effects, rows, strict=True):
        sizes = {key: int(row[key]) for key in ("p", "df_error", "df_hypothesis")}
        assert sizes.items() <= effect.items()
        assert_digits(effect["statistic"], row["statistic"], 12)
        assert_digits(effect["pvalue"], lrt.exact(lrt.wilks(**sizes)).pvalue(row["statistic"]), 11)
        assert ("mauchly" in effect) == bool(row["mauchly"])
        if row["mauchly"]:
            law = lrt.sphericity(p=sizes["p"], df=sizes["df_error"])
            assert_digits(effect["mauchly"]["pvalue"], lrt.exact(law).pvalue(row["mauchly"]), 11)
            assert_digits(effect["gg_epsilon"], row["gg_epsilon"], 12)


@pytest.mark.parametrize("seed", range(len(CAR)))
def test_random_unbalanced_designs(seed):
    assert largest_difference(seed, CAR[seed]) < TOLERANCE


@pytest.mark.parametrize("kind", [2, 3])
def test_long_and_wide_in_any_order_give_the_same_digits(kind, tmp_path):
    model = {"between": ["soil", "water"], "covariates": ["start"], "type": kind}
    wide = lrt.manova(F, columns=RESPONSES, within={"time": 3}, **model)
    renamed = LONG.replace({"y1": "z", "clay": "zz"}).sample(frac=1, random_state=1)
    for other in (
        lrt.manova(F[::-1], columns=["y3", "y1", "y2"], within={"time": 3}, **model),
        lrt.manova(renamed, **STUDY | model),
        lrt.manova(pl.from_pandas(renamed), **STUDY | model),
    ):
        assert other.render("csv") == wide.render("csv")


def test_two_within_factors_in_a_long_file(tmp_path):
    long = pd.read_csv(INPUTS / "within_3x3.csv").rename_axis("id").reset_index().melt("id")
    long[["light", "time"]] = long.pop("variable").str.split("_", expand=True)
    long.sample(frac=1, random_state=2).to_csv(tmp_path / "a", index=False)
    expected = lrt.manova(INPUTS / "within_3x3.csv", within={"light": 3, "time": 3})
    assert lrt.manova(tmp_path / "a", subject="id", within=["light", "time"]).render(
        "csv"
    ) == expected.render("csv")
    with pytest.raises(lrt.DataError, match="manova"):
        lrt.sphericity_test(tmp_path / "a", repeated=True)


def test_complex_data_and_the_older_tests():
    z = F[RESPONSES] + 1j * F[RESPONSES].to_numpy()[::-1] ** 2
    data = z.assign(soil=F.soil)
    assert lrt.manova(data, between="soil")["soil"].pvalue == lrt.equal_means_test(z, F.soil).pvalue
    mauchly = lrt.manova(data, between="soil", within={"time": 3})["time"].mauchly
    assert_digits(
        mauchly.pvalue, lrt.sphericity_test(data, groups="soil", repeated=True).pvalue, 30
    )


def changed(column, row, value):
    data = LONG.copy()
    data.loc[row, column] = value
    return data


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (LONG.drop(31), {}, "plot 3 has no value at time = y2; --drop-missing .* 1 of 28"),
        (changed("mass", 31, np.nan), {}, "plot 3 has no value at time = y2"),
        (pd.concat([LONG, LONG[31:32]]), {}, "plot 3 has more than one value at time = y2"),
        (changed("soil", 31, "sand"), {}, "soil changes within plot 3, from clay to sand"),
        (changed("start", 31, 0.5), {"covariates": "start"}, "start changes within plot 3"),
        (LONG[LONG.soil == "clay"], {}, "soil has only one level, clay"),
        (LONG[LONG.time == "y1"], {}, "time has only one level"),
        (LONG, {"covariates": "water"}, "covariate water is not numeric"),
        (LONG, {"subject": None}, "long data need subject"),
        (LONG, {"within": {"time": 2}, "value": None, "subject": None}, "time is a column"),
        (LONG, {"within": {"day": 2}, "value": None}, "the same plot appears in several rows"),
        (
            LONG,
            {"between": ["soil", "water"], "terms": ["soil:water"]},
            "needs the term water or soil",
        ),
        (LONG, {"terms": ["silt"]}, "not a between factor"),
        (LONG, {"type": 1}, "type must be one of"),
        (
            F[RESPONSES],
            {"within": {"time": 4}, "subject": None, "value": None, "between": None},
            "4 levels of time need 4 columns",
        ),
    ],
)
def test_faults_in_the_users_terms(data, options, message):
    with pytest.raises(lrt.LRTError, match=message):
        lrt.manova(data, **STUDY | options)


def test_dropping_leaves_out_the_whole_subject():
    result = lrt.manova(LONG.drop(31), **STUDY, drop_missing=True)
    assert result.render("csv") == lrt.manova(LONG[LONG["plot"] != 3], **STUDY).render("csv")
    assert "subjects left out for missing values: 1" in result.notes
    unlabelled = lrt.manova(changed("soil", [3, 31, 59], None), **STUDY, drop_missing=True)
    assert unlabelled.render("csv") == result.render("csv")
    assert "rows left out for a missing value: 3" in unlabelled.notes


def test_an_empty_cell():
    data = F[(F.soil != "clay") | (F.water != "high")]
    model = {"columns": RESPONSES, "between": ["soil", "water"]}
    second, third = (lrt.manova(data, **model, type=kind) for kind in (2, 3))
    main = pd.get_dummies(data[["soil", "water"]], dtype=float).to_numpy()
    cells = pd.get_dummies(data.soil + data.water, dtype=float).to_numpy()
    y = data[RESPONSES].to_numpy()
    additive, full = (y.T @ (y - x @ np.linalg.lstsq(x, y)[0]) for x in (main, cells))
    assert_digits(second["soil:water"].statistic, np.linalg.det(full) / np.linalg.det(additive), 10)
    assert (list(second), list(third)) == (["soil", "water", "soil:water"], ["soil:water"])
    assert "no subject has soil = clay and water = high" in third.untested["soil"]
    assert "soil:water has only 1 degrees of freedom" in str(second)


def test_an_effect_with_too_few_subjects_does_not_stop_the_others(cli):
    result = lrt.manova(pd.read_csv(INPUTS / "within_3x3.csv")[:4], within={"light": 3, "time": 3})
    assert list(result) == ["light", "time"]
    assert "3 × 3 levels of light:time" in str(result)
    with pytest.raises(KeyError, match="at least 5 subjects"):
        result["light:time"]
    for line in ("manova --within dose=7", "test sphericity --repeated"):
        status, _, message = cli(line, INPUTS / "more_levels_than_subjects.csv")
        assert (status, "7 levels" in message, "6 subjects" in message) == (2, True, True)


@pytest.mark.parametrize(
    ("line", "file"),
    [
        ("manova --between arm --within time=2", "two_levels_mixed.csv"),
        ("manova --within wet=2,time=2", "within_2x2.csv"),
        ("test sphericity --repeated --group arm", "two_levels_mixed.csv"),
    ],
)
def test_one_contrast_is_trivially_spherical(cli, line, file):
    assert "sphericity holds trivially" in "".join(cli(line, INPUTS / file)[1:])


def test_long_data_are_named_by_the_wide_test_and_wide_data_are_not(cli):
    for options in ("", "--columns tank,week,mass"):
        message = cli(f"test sphericity --repeated {options}", INPUTS / "long_repeated.csv")[2]
        assert "precise-lrt manova" in message
    with pytest.raises(lrt.DataError, match="look long"):
        lrt.sphericity_test(LONG[["plot", "time", "mass"]], repeated=True)
    numbered = F[RESPONSES].assign(arm=np.repeat(list("abcd"), 7), number=[*range(1, 8)] * 4)
    assert lrt.sphericity_test(numbered, groups="arm", repeated=True).columns == tuple(RESPONSES)
    for line in (
        "test sphericity --repeated",
        "manova --within week=4",
        "manova --subject tank --within week=4",
    ):
        assert "0.634510" in cli(line, INPUTS / "wide_with_id.csv")[1]


def test_shares_that_add_up_warn_once():
    with pytest.warns(lrt.RoundingWarning, match="'move' is collinear") as caught:
        lrt.manova(INPUTS / "shares_sum_to_one.csv", between="pen")
    assert len(caught) == 1


def test_every_form_of_the_table_keeps_names_as_text():
    name = "=a|<b>_$1&"
    result = lrt.manova(
        F.rename(columns={"soil": name}), columns=RESPONSES, between=name, within={"time": 3}
    )
    assert pickle.loads(pickle.dumps(result)).render("csv") == result.render("csv")
    assert next(csv.DictReader(io.StringIO(result.render("csv"))))["effect"] == "'" + name
    assert json.loads(result.render("json"))["effects"][0]["effect"] == name
    assert r"| =a\|\<b\>\_\$1\&:time |" in result.render("markdown")
    assert r"=a\textbar{}\textless{}b\textgreater{}\_\$1\&:time & $2$" in result.render("latex")
    assert result.render("latex").isascii()
    assert "<td>=a|&lt;b&gt;_$1&amp;</td>" in result._repr_html_()
    frame = result.to_frame()
    assert frame.loc["time", "gg_epsilon"] == approx(0.989645681041483)
    assert list(frame.index) == list(result)


def test_a_frame_keeps_a_p_value_that_no_float_holds():
    far = F.assign(y1=F.y1 + 1e14 * F.soil_code)
    assert 0 < lrt.manova(far, columns=RESPONSES, between="soil").to_frame().pvalue.iloc[0] < 1e-310


@pytest.mark.parametrize(("name", "typeset"), [("1e5", "1e5"), ("inf", "inf"), ("a--b", "a-{}-b")])
def test_a_name_that_reads_as_a_number_stays_text(name, typeset):
    data = {name: list("aaabbb"), "2": [1, 2, 4, 3, 5, 9], "3e1": [2, 1, 5, 5, 9, 6]}
    text = lrt.manova(data, between=name).render("latex", univariate=True)
    assert f"{typeset} & $2$ & " in text
    assert f"{typeset} & 3e1 & $" in text


@pytest.mark.parametrize("digits", [-1, 0, 2.5, "many"])
def test_digits_must_be_a_count(digits):
    study = lrt.manova({"g": list("aaabbb"), "y": [1, 2, 4, 3, 5, 9]}, between="g")
    with pytest.raises(lrt.ParameterError, match="digits must be a "):
        study.render(digits=digits)
