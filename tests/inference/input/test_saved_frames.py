"""A frame gives the same result in memory, as an Arrow table and saved in each format."""

import warnings

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pyreadstat
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from support import approx

import precise_lrt as lrt

ROWS = 24
PLAIN_NAMES = ["height", "mass", "score", "arm", "key"]
ODD_NAMES = ["US$ in", "a, b", "é_1", "5%", "# of x", "Total", "x.y", "身長", "-z"]
NUMBERS = {
    "float": lambda x: x.round(2),
    "float32": lambda x: x.round(1).astype("float32"),
    "whole": lambda x: (10 * x).round().astype(int),
    "nullable": lambda x: (10 * x).round().astype("Int64"),
    "boolean": lambda x: x > x.median(),
}
LABELS = {
    "text": lambda k: k.map(["ctl", "low dose", "high"].__getitem__),
    "text that looks missing": lambda k: k.map(["NA", "null", "."].__getitem__),
    "categories": lambda k: pd.Categorical.from_codes(k, ["z", "b", "m"]),
    "coded categories": lambda k: pd.Categorical.from_codes(k, [2, 10, 30]),
    "whole": lambda k: k,
    "float32": lambda k: ((k + 1) / 10).astype("float32"),
    "boolean": lambda k: k > 0,
}
INDEXES = {
    "default": lambda rng, name: pd.RangeIndex(ROWS),
    "shuffled": lambda rng, name: pd.Index(rng.permutation(ROWS)),
    "named numbers": lambda rng, name: pd.Index(rng.normal(size=ROWS), name=name),
    "named text": lambda rng, name: pd.Index([f"s{k}" for k in range(ROWS)], name=name),
    "periods": lambda rng, name: pd.period_range("2020-01", periods=ROWS, freq="M", name=name),
    "two levels": lambda rng, name: pd.MultiIndex.from_arrays(
        rng.integers(99, size=(2, ROWS)), names=[name, None]
    ),
}


@st.composite
def frames(draw, names, labels):
    """Three responses, a column of groups and an index."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    *responses, group, index = draw(st.permutations(names))[:5]
    values = pd.DataFrame(rng.normal(20, 5, (ROWS, 3)), columns=responses)
    frame = pd.DataFrame(
        {x: NUMBERS[draw(st.sampled_from(list(NUMBERS)))](values[x]) for x in values}
    )
    codes = pd.Series(rng.permutation(ROWS) % 3)
    frame.insert(draw(st.integers(0, 3)), group, LABELS[draw(st.sampled_from(labels))](codes))
    for row, name in enumerate(frame):
        if frame[name].dtype not in (bool, int) and draw(st.booleans()):
            frame.loc[3 + row, name] = None
    return frame.set_axis(INDEXES[draw(st.sampled_from(list(INDEXES)))](rng, index)), group


def outcome(data, group):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lrt.DataWarning)
        result = lrt.equal_means_test(data, group, drop_missing=True, dps=12)
    return float(result.statistic), result.columns, result.sizes, result.dropped, result.groups


def assert_same(found, frame, group, *, keeps_labels):
    """A file's floats are their shortest decimals, and those in memory their binary values."""
    statistic, *layout, labels = outcome(frame, group)
    is_single = any(frame[name].dtype == "float32" for name in layout[0])
    assert found[:4] == (approx(statistic, 1e-5 if is_single else 1e-12), *layout)
    assert found[4] == labels or not keeps_labels


@given(frames(PLAIN_NAMES + ODD_NAMES, list(LABELS)))
def test_arrow_and_parquet_keep_everything(tmp_path, drawn):
    frame, group = drawn
    assert outcome(pa.Table.from_pandas(frame), group) == outcome(frame, group)
    frame.to_parquet(tmp_path / "a")
    assert_same(outcome(tmp_path / "a", group), frame, group, keeps_labels=True)


@given(frames(PLAIN_NAMES + ODD_NAMES, [x for x in LABELS if "missing" not in x]))
@pytest.mark.slow
def test_text_and_sheets_keep_all_but_the_types(tmp_path, drawn):
    frame, group = drawn
    assume(not frame.columns[0].startswith("# ") or frame.columns[0] == group)  # NumPy's header
    frame.to_csv(tmp_path / "a.csv", index=False)
    frame.to_excel(tmp_path / "a.xlsx", index=False)
    for name in ("a.csv", "a.xlsx"):
        assert_same(outcome(tmp_path / name, group), frame, group, keeps_labels=False)


@given(frames(PLAIN_NAMES, list(LABELS)))
def test_stata_and_spss(tmp_path, drawn):
    frame, group = drawn
    plain = frame.reset_index(drop=True)
    plain = plain.astype({x: float for x in plain if plain[x].dtype in (bool, "Int64")})
    if isinstance(plain[group].dtype, pd.CategoricalDtype):
        plain[group] = plain[group].cat.rename_categories(str)
    plain.to_stata(tmp_path / "a.dta", write_index=False)
    assert_same(outcome(tmp_path / "a.dta", group), frame, group, keeps_labels=False)
    pyreadstat.write_sav(plain.astype({group: object}), tmp_path / "a.sav")
    assert_same(outcome(tmp_path / "a.sav", group), frame, group, keeps_labels=False)


FRAME = pd.DataFrame(np.random.default_rng(0).normal(20, 5, (ROWS, 3)).round(1), columns=[*"abc"])


def saved(frame, path):
    frame.to_parquet(path)
    return [frame, pa.Table.from_pandas(frame), path]


def test_single_precision_is_read_as_the_decimals_that_were_typed(tmp_path):
    frame = FRAME.assign(g=[0.1, 0.2, 0.7] * 8)
    frame.to_csv(tmp_path / "text", index=False)
    frame.astype("float32").to_parquet(tmp_path / "parquet")
    frame.astype("float32").to_stata(tmp_path / "stata", write_index=False)
    text, *others = (lrt.equal_means_test(tmp_path / x, "g") for x in ("text", "parquet", "stata"))
    for other in others:
        assert (other.pvalue, other.groups) == (text.pvalue, ("0.1", "0.2", "0.7"))


def test_codes_stay_categories_and_an_index_may_be_asked_for(tmp_path):
    frame = FRAME.assign(dose=pd.Categorical([2, 10, 30] * 8), code=["1", "2", "7", "7"] * 6)
    frame = frame.set_axis(pd.Index([5, 7] * 12, name="site"))
    found = []
    for data in saved(frame, tmp_path / "a"):
        with pytest.raises(lrt.DataError, match="'dose' is categorical"):
            lrt.sphericity_test(data)
        results = (
            lrt.wilks_test(data, ["dose"], contrast=[1, -1, 0], columns=[*"ab"]),
            lrt.wilks_test(data, ["code"], intercept=True, columns=[*"ab"]),
            lrt.equal_means_test(data, "site", columns=[*"ab"]),
        )
        found.append([float(result.pvalue) for result in results])
    assert found[1:] == [approx(found[0], 1e-12)] * 2


def test_the_text_na_is_a_label_and_is_warned_of_when_rows_are_dropped(tmp_path):
    for data in saved(FRAME.assign(region=["NA", "EU"] * 12), tmp_path / "a"):
        assert lrt.equal_means_test(data, "region").groups == ("NA", "EU")
        with pytest.warns(lrt.DataWarning, match="'NA' in region is a label"):
            lrt.equal_means_test(data, "region", drop_missing=True)


def test_a_label_that_is_another_code(tmp_path):
    labels = {"g": {1: "3", 2: "two"}}
    pyreadstat.write_sav(
        FRAME.assign(g=[1, 2, 3] * 8), tmp_path / "a", variable_value_labels=labels
    )
    assert lrt.equal_means_test(tmp_path / "a", "g").groups == ("3 (1)", "two", "3")


def test_rarer_objects(tmp_path):
    expected = lrt.sphericity_test(FRAME).pvalue
    twins = pa.table([FRAME[x] for x in "abc"], names=["x", "x", "y"])
    assert lrt.sphericity_test(twins).pvalue == expected
    pa.parquet.write_table(twins, tmp_path / "a")
    assert float(lrt.sphericity_test(tmp_path / "a").pvalue) == approx(float(expected), 1e-12)
    single = FRAME.astype("float32")
    sparse = single.astype(pd.SparseDtype("float32", 0))
    assert lrt.sphericity_test(sparse).pvalue == lrt.sphericity_test(single).pvalue
    months = pd.PeriodIndex(["2020-01", "2020-02"] * 12, freq="M", name="m")
    for groups in (months, "m"):
        result = lrt.equal_means_test(FRAME.set_axis(months), groups)
        assert result.groups == ("2020-01", "2020-02")
    times = FRAME.assign(lap=pd.to_timedelta(FRAME.a, unit="s"))
    assert lrt.sphericity_test(times).pvalue == expected
