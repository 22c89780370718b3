"""Hotelling's T², against pingouin and the textbook formulas."""

import numpy as np
import pandas as pd
import pingouin
import pytest
from scipy import stats
from support import INPUTS, approx

import precise_lrt as lrt
from precise_lrt._inference.statements import inputs

DATA = pd.read_csv(INPUTS / "pairs.csv")
BEFORE, AFTER = DATA.filter(like="pre"), DATA.filter(like="post")


def assert_agrees(result, theirs):
    assert float(result.t_squared) == approx(theirs["T2"].iloc[0], 1e-9)
    assert float(result.pvalue) == approx(theirs["pval"].iloc[0], 1e-9)


def test_each_form_agrees_with_pingouin():
    x, y, shift = BEFORE.values, AFTER.values, np.array([1, 0, -0.5])
    peer = pingouin.multivariate_ttest
    assert_agrees(lrt.hotelling_test(x, mean=[10, 20, 30]), peer(x, [10, 20, 30]))
    assert_agrees(lrt.hotelling_test(x, y[:9], mean=shift), peer(x - shift, y[:9]))
    for pair in ((x, y), (BEFORE, AFTER), (BEFORE, AFTER[::-1])):
        result = lrt.hotelling_test(*pair, paired=True, mean=shift)
        assert_agrees(result, peer(x - shift, y, paired=True))
    changes, is_a = x - y, DATA["arm"] == "a"
    result = lrt.hotelling_test(DATA, minus=list(AFTER), groups="arm", mean=shift)
    assert_agrees(result, peer(changes[is_a] - shift, changes[~is_a]))


@pytest.mark.parametrize("paired", [False, True])
def test_columns_are_matched_by_name(paired):
    renamed = AFTER.set_axis(BEFORE.columns, axis=1).iloc[:, ::-1].assign(arm=DATA["arm"])
    right = lrt.hotelling_test(BEFORE.values, AFTER.values, paired=paired)
    assert lrt.hotelling_test(BEFORE, renamed, paired=paired).t_squared == right.t_squared


def test_complex_data_follow_the_formula():
    z, mean = np.random.default_rng(0).normal(size=(12, 3, 2)) @ [1, 1j], [0.5j, 1 - 1j, 0]
    gap = z.mean(axis=0) - mean
    right = 12 * (gap.conj() @ np.linalg.solve(np.cov(z.T), gap)).real
    result = lrt.hotelling_test(z, mean=mean)
    assert float(result.t_squared) == approx(right, 1e-10)
    assert float(result.pvalue) == approx(stats.f.sf(right * 9 / 33, 6, 18), 1e-9)


def test_a_pair_with_a_missing_value_is_dropped_whole():
    holed = AFTER.mask((AFTER.index == 2)[:, None] & [True, False, False])
    result = lrt.hotelling_test(BEFORE, holed, paired=True, drop_missing=True)
    assert result.pvalue == lrt.hotelling_test(BEFORE.drop(2), AFTER.drop(2), paired=True).pvalue


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"paired": True}, "needs the second sample"),
        ({"y": AFTER.values[:9], "paired": True}, "one size"),
        ({"y": AFTER.values[:, :2]}, "same columns"),
        ({"y": DATA[["pre1", "pre2", "post3"]]}, "same columns"),
        ({"y": BEFORE + 0.1, "paired": True}, "constant"),
        ({"mean": [1, 2]}, "one for each of pre1"),
        ({"minus": "pre1"}, "a partner for each of pre2, pre3"),
        ({"groups": np.arange(len(DATA)) % 3}, "2 groups, not 3"),
    ],
)
def test_a_faulty_statement_is_refused(arguments, cause):
    with pytest.raises(lrt.LRTError, match=cause):
        lrt.hotelling_test(BEFORE, **arguments)


def test_null_mean_points_here_when_its_design_is_a_sample_or_a_mean():
    with pytest.warns(lrt.DataWarning, match="hotelling_test"):
        lrt.null_mean_test(BEFORE, AFTER)
    for design in ([10, 20, 30], AFTER.values[:9]):
        with pytest.raises(lrt.DataError, match="hotelling_test"):
            lrt.null_mean_test(BEFORE, design)


def test_columns_without_names_go_by_position():
    right = lrt.hotelling_test(BEFORE, AFTER, paired=True).t_squared
    rows = np.c_[BEFORE, AFTER]
    assert lrt.hotelling_test(rows, minus=[3, 4, 5]).t_squared == right
    assert lrt.hotelling_test(rows, transform="`0`-`3`; `1`-`4`; `2`-`5`").t_squared == right
    assert lrt.hotelling_test(iter(rows[:, :3]), iter(rows[:, 3:]), paired=True).t_squared == right


def test_the_dropped_rows_of_both_samples_are_counted():
    x, y = [[1, 2], [3, 1], [None, 4], [2, 6]], [[5, 1], [None, 1], [4, None], [7, 4], [6, 9]]
    result = lrt.hotelling_test(x, y, drop_missing=True)
    assert (result.dropped, result.sizes) == (3, (3, 3))


def test_each_table_is_summed_once(monkeypatch):
    calls, summarise = [], inputs.summarise
    monkeypatch.setattr(inputs, "summarise", lambda *a, **k: calls.append(1) or summarise(*a, **k))
    x, y, z = np.random.default_rng(0).integers(-99, 99, (3, 9, 2))
    assert lrt.hotelling_test(x, y, paired=True).pvalue == lrt.hotelling_test(x - y).pvalue
    assert len(calls) == 2
    mixed = lrt.hotelling_test(x, y + 1j * z)
    assert len(calls) == 4
    assert mixed.pvalue == lrt.hotelling_test(x, y + 1j * z, field="complex").pvalue
