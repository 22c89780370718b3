"""A small mistake in stating a study is caught, and the further parts of a study's report."""

import json
import pickle

import numpy as np
import pandas as pd
import pingouin
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.stats.anova import anova_lm
from support import DATA, INPUTS, approx, assert_digits

import precise_lrt as lrt

TRIAL = pd.read_csv(INPUTS / "trial.csv")
TIMES = ["t1", "t2", "t3"]
VALUES = np.random.default_rng(6).normal(size=(14, 12)).round(2)


def study_of(names, **stated):
    return lrt.manova(
        pd.DataFrame(VALUES[:, : len(names.split())], columns=names.split()), **stated
    )


def test_the_design_is_shown_as_it_was_understood():
    study = lrt.manova(TRIAL, columns=TIMES, between="dose", covariates="age", within={"time": 3})
    assert study.design["between"] == {"dose": TRIAL.dose.astype(str).value_counts().to_dict()}
    sizes = ", ".join(f"{dose} ({n})" for dose, n in TRIAL.groupby("dose").size().items())
    assert f"between dose: {sizes}\ncovariates: age\nwithin: t1 = time 1; t2 = time 2" in str(study)
    assert json.loads(study.render("json"))["design"]["columns"]["t3"] == {"time": "3"}


@pytest.mark.parametrize(
    ("names", "stated"),
    [
        ("preLeft preRight midLeft midRight postLeft postRight", {"within": {"a": 2, "b": 3}}),
        ("y11 y21 y12 y22 y13 y23", {"within": {"a": 2, "b": 3}}),
        ("A_t1 A_t2 B_t2 B_t1", {"within": {"a": 2, "b": 2}}),
        ("A_t1 B_t1 A_t2 B_t2", {"within": {"cond": 2, "time": 2}}),
        ("A1B1 A1B2 A2B1 A2B2", {"within": {"B": 2, "A": 2}}),
        ("sys1 dia1 sys2 dia2 sys3 dia3", {"within": {"visit": 3}, "measures": 2}),
    ],
)
def test_names_that_show_another_layout(names, stated):
    with pytest.warns(lrt.DataWarning, match="but their names go by"):
        study_of(names, **stated)
    assert study_of(names, columns=range(len(names.split())), **stated)


@pytest.mark.parametrize(
    ("names", "within"),
    [
        ("A_t1 A_t2 B_t1 B_t2", {"trt": 2, "visit": 2}),
        ("A_t1 B_t1 A_t2 B_t2 A_t3 B_t3", {"all": 6}),
        (" ".join(f"{a}_{b}_{c}" for a in "ab" for b in "xy" for c in "123"), {"u": 4, "v": 3}),
        (" ".join(f"{a}_{c}" for a in "abcd" for c in "123"), {"u": 2, "v": 2, "w": 3}),
        ("x1 x2 x3 x4 x5 x6", {"a": 2, "b": 3}),
    ],
)
def test_names_that_agree_or_show_nothing(names, within):
    assert study_of(names, within=within)


def test_the_meaning_of_a_word_does_not_overrule_the_stated_order():
    names = " ".join(f"{phase}.{hour}" for phase in ("pre", "post") for hour in range(1, 6))
    study = study_of(names, within={"hour": 5}, measures=2)
    assert (study.design["measures"], study.warnings) == (["pre", "post"], ())


@pytest.mark.parametrize("order", ["by subject", "by time", "shuffled"])
@pytest.mark.parametrize(("subject", "occasion"), [("id", "k"), ("rat", "week"), ("rat", "k")])
def test_long_data_without_a_subject(tmp_path, order, subject, occasion):
    rng, n = np.random.default_rng(1), 900
    long = pd.DataFrame(
        {subject: [f"r{k}" for k in range(n)] * 3, occasion: np.repeat([*"abc"], n)}
    )
    long = long.assign(arm=[*"uvw"] * n, y=rng.normal(size=3 * n))
    long = {"by subject": long.sort_values(subject), "by time": long}.get(
        order, long.sample(frac=1, random_state=1)
    )
    long.to_csv(tmp_path / "a", index=False)
    with pytest.warns(lrt.DataWarning, match=f"one row for each {subject} and {occasion}"):
        lrt.manova(tmp_path / "a", columns="y", between=["arm", occasion])
    with pytest.warns(lrt.DataWarning, match="each row counts as a subject"):
        lrt.equal_means_test(long, "arm")
    with pytest.raises(lrt.DataError, match=f"the same {subject} appears in several rows"):
        lrt.manova(long, columns="y", between="arm", subject=subject)


def test_replicates_of_a_factorial_are_not_long_data():
    frame = pd.DataFrame(VALUES[:12, :2]).assign(rep=[*range(1, 7)] * 2, arm=np.repeat([*"ab"], 6))
    assert not lrt.manova(frame, columns=[0, 1], between="arm").warnings


def test_a_level_that_is_mistyped_twice():
    data = TRIAL.copy()
    data.loc[data.index[data.site == "north"][:2], "site"] = "nroth"
    with pytest.warns(
        lrt.DataWarning, match="'nroth' of site has 2 subjects; is it a typo for 'north'"
    ):
        lrt.manova(data, columns=TIMES, between="site")


@pytest.mark.parametrize(
    "line",
    [
        "pvalue sphericity -p 3 -n 9 --n 10 --w 1",
        "manova x.csv --type 2 --type=3",
        "test equal-means x.csv --header --no-header",
        "power sphericity --eigenvalues 1,2 --eigenvalues 3,4 -n 9",
        "reproduce complex-normal --table 1 --table 2",
    ],
)
def test_an_option_given_twice(cli, line):
    status, _, message = cli(line)
    assert (status, "is given more than once" in message) == (2, True)


def test_an_option_may_repeat_its_value(cli):
    assert cli("pvalue sphericity -p 3 -p 3 -n 9 --w 1")[0] == 0


def test_an_error_lists_only_the_columns_that_would_do():
    with pytest.raises(lrt.DataError, match=r"used here are dose, sex, site, sitecode$"):
        lrt.manova(TRIAL.drop(columns="age"), columns=TIMES, between="ste")
    with pytest.raises(lrt.DataError, match=r"used here are id, dose, sex, age, sitecode, t1"):
        lrt.manova(TRIAL, columns=["t4"], between="site")


@pytest.mark.filterwarnings("ignore:The inplace keyword")
def test_univariate_tests_with_too_few_subjects(cli):
    wide = pd.read_csv(path := INPUTS / "more_levels_than_subjects.csv")
    study = pickle.loads(pickle.dumps(lrt.manova(wide, within={"dose": 7})))
    test, expected = study.univariate["dose"], pingouin.rm_anova(wide, correction=True).iloc[0]
    expected = expected.rename(lambda name: name.replace("-", "_"))
    assert not study and test.mauchly is None
    for value, name in ((test.f, "F"), (test.pvalue, "p_unc"), (test.gg_pvalue, "p_GG_corr")):
        assert_digits(value, expected[name], 10)
    assert "--univariate gives" in cli("manova --within dose=7", path)[2]
    assert "are approximations" in cli("manova --within dose=7 --univariate", path)[1]


def test_the_f_test_of_one_contrast_is_wilks_also_for_complex_data():
    study = lrt.manova(VALUES[:, :2] + 1j * VALUES[:, 2:4], within={"time": 2})
    assert_digits(study.univariate["time"].pvalue, study["time"].pvalue, 30)


@pytest.mark.parametrize("tank", ["tank", "tankno"])
@pytest.mark.parametrize("kind", [2, 3])
def test_a_nested_factor_however_it_is_labelled(tank, kind):
    data = pd.read_csv(INPUTS / "nested.csv")[1:]
    study = lrt.manova(
        data, columns="len", between=["diet", tank], terms=["diet", f"diet:{tank}"], type=kind
    )
    fit = smf.ols("len ~ C(diet, Sum) + C(diet, Sum):C(tankno, Sum)", data).fit()
    table = anova_lm(fit, typ=1 if kind == 2 else 3).dropna()
    assert [float(effect.pvalue) for effect in study.values()] == approx(list(table["PR(>F)"][-2:]))


def test_several_measures_long_or_wide_and_boxs_m():
    long = pd.read_csv(INPUTS / "doubly_long.csv")
    wide = long.pivot(index=["id", "arm"], columns="time", values=["sys", "dia"])
    stated = {"between": "arm", "subject": "id"}
    one = lrt.manova(long, within="time", value=["sys", "dia"], **stated)
    flat = wide.set_axis(map("_".join, wide.columns), axis=1).reset_index()
    for data in (flat, wide.swaplevel(axis=1).sort_index(axis=1, level=0)):
        other = lrt.manova(data, within={"time": 2}, measures=2, **stated)
        assert other.render("csv") == one.render("csv")
        assert other.box_m.pvalue == one.box_m.pvalue
    assert one.box_m.pvalue == lrt.equal_covariances_test(flat.drop(columns="id"), "arm").pvalue
    changes = (wide.dia.post - wide.dia.pre).groupby("arm")
    expected = stats.ttest_ind(*(part for _, part in changes)).pvalue
    assert_digits(one.univariate["arm:time"]["dia"].pvalue, expected, 12)
    assert lrt.manova(flat, within={"time": 2}, measures=2, **stated).design["measures"] == [
        "sys",
        "dia",
    ]
    rows = pd.read_csv(pd.io.common.StringIO(one.render("csv", univariate=True, box_m=True)))
    assert list(rows.test) == ["wilks"] * 3 + ["univariate"] * 6 + ["box_m"]


def test_a_released_pickle_says_what_it_lacks():
    kept = pickle.loads((DATA / "release-0.2.0" / "objects.pickle").read_bytes())["study"]
    with pytest.raises(lrt.DataError, match="older release; run the test again"):
        _ = pickle.loads(kept).univariate
