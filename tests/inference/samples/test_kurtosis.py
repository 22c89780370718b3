"""The warning on kurtosis: its figure, who gets it, and how often normal data do."""

import json
import pickle
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from heavy_tails import HALVES, TESTS
from scipy import stats
from support import approx

import precise_lrt as lrt
from precise_lrt._inference.samples.kurtosis import kurtosis_warnings, shape_of
from precise_lrt._inference.statements.inputs import from_data

pytestmark = pytest.mark.filterwarnings("ignore::precise_lrt.DataWarning")
HEAVY = np.random.default_rng(1).standard_t(1.5, size=(50, 4))
ROBUST = ("Equal means", "Independence", "A path model", "A pattern of zeros")


def summary_of(data, groups=None, design=None):
    return from_data(data, groups, {"columns": None, "drop_missing": False, "field": None}, design)


def on_kurtosis(result):
    return [text for text in result.warnings if "kurtosis" in text]


def mardias(x):
    centred = x - x.mean(axis=0)
    distances = (centred @ np.linalg.inv(np.cov(x.T, bias=True)) * centred).sum(axis=1)
    return np.mean(distances**2)


@pytest.mark.parametrize("name", TESTS)
def test_only_the_sensitive_tests_warn(name):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = TESTS[name](HEAVY, dps=3)
    assert [(str(x.message), x.category) for x in caught] == [
        (text, lrt.DataWarning) for text in on_kurtosis(result)
    ]
    assert len(caught) == (name not in ROBUST)


@pytest.mark.parametrize("rows", [30, 600])
@pytest.mark.parametrize("has_numpy", [True, False])
def test_the_figure_is_mardias_and_no_number_changes(monkeypatch, rows, has_numpy):
    x = np.random.default_rng(2).standard_t(2, size=(rows, 3)) @ np.triu(np.ones((3, 3))) + 1e4
    cov, figure = np.cov(x.T), mardias(x)
    if not has_numpy:
        monkeypatch.setattr("precise_lrt._common.acceleration.has_numpy", bool)
    result = lrt.sphericity_test(x.tolist())
    normal = 15 * (rows - 1) / (rows + 1)
    assert f"is {figure:.1f}, where normal data give {normal:.1f}" in result.warnings[0]
    assert result.warnings[0].endswith("the p-value is likely too small")
    assert float(result.w) == approx(float(lrt.sphericity_test(cov=cov, n=rows).w), 1e-9)


def test_complex_data_count_as_their_two_parts():
    result = lrt.sphericity_test(HEAVY[:, :2] + 1j * HEAVY[:, 2:])
    assert f"is {mardias(HEAVY):.1f}," in result.warnings[0]


@pytest.mark.parametrize(
    ("sizes", "covariates"), [([12], 0), ([2, 3, 9], 0), ([5, 9], 3), ([90], 1)]
)
def test_the_mean_is_exact_and_the_variance_a_bound_for_any_design(sizes, covariates):
    draws, groups = np.random.default_rng(3), np.repeat(range(len(sizes)), sizes)
    design = draws.exponential(size=(sum(sizes), covariates)) if covariates else None
    summary = summary_of(draws.normal(size=(sum(sizes), 3)), groups, design)
    shapes = []
    for _ in range(2000):
        for variable in summary.variables[covariates:]:
            summary.kept_rows.columns[2 * variable.slot] = draws.normal(size=sum(sizes)).tolist()
        shapes.append(shape_of(summary, False, ()))
    observed = np.array([shape.observed for shape in shapes])
    assert abs(observed.mean() - shapes[0].mean) < 4 * observed.std() / np.sqrt(len(shapes))
    assert (0.85 if sum(sizes) > 50 else 0.5) < observed.var() / shapes[0].variance < 1.15


@pytest.mark.slow
@pytest.mark.parametrize(("p", "n"), [(1, 30), (3, 5), (3, 25), (8, 12), (2, 150)])
def test_normal_groups_are_seldom_warned_however_unequal(p, n):
    draws, groups = np.random.default_rng(n), np.repeat([0, 1], n)
    samples = draws.normal(size=(3000, 2 * n, p)) * np.where(groups, 9, 1)[:, None]
    count = sum(
        bool(kurtosis_warnings(summary_of(x, groups), 1e9, each_group=True)) for x in samples
    )
    assert count <= 30


def test_unequal_normal_groups_are_no_kurtosis():
    x = np.random.default_rng(4).normal(size=(50, 3)) * np.where(HALVES, 30, 1)[:, None]
    assert lrt.equal_covariances_test(x, HALVES).warnings == ()


def test_skewness_counts_where_kurtosis_alone_is_not_enough():
    # The quantiles of a Gamma law: a sample with no luck in it.
    x = stats.gamma(2).ppf((np.arange(80) + 0.5) / 80)
    assert stats.kurtosistest(x, alternative="greater").pvalue > 0.003 > stats.skewtest(x).pvalue
    (text,) = lrt.specified_covariance_test(x[:, None], sigma=[[2]]).warnings
    assert "are skewed, and their kurtosis" in text


@pytest.mark.parametrize(("freedom", "is_warned"), [(1e9, False), (80, False), (5, True)])
def test_a_long_sorted_table_is_warned_only_of_an_excess_that_matters(freedom, is_warned):
    x = np.random.default_rng(5).standard_t(freedom, size=(200_000, 2))
    assert bool(lrt.sphericity_test(x[x[:, 0].argsort()], dps=3).warnings) is is_warned


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_extreme_scales_and_offsets_give_no_false_warning(scale):
    x = np.random.default_rng(6).normal(size=(40, 3))
    assert not on_kurtosis(lrt.sphericity_test(x * scale))
    offset = [[f"{10**40 + round(1000 * value)}" for value in row] for row in x]
    assert not on_kurtosis(lrt.sphericity_test(offset))


def study(subjects, errors):
    table = pd.DataFrame(subjects[:, None] + errors, columns=list("abcdef")[: errors.shape[1]])
    return table.assign(arm=np.where(HALVES, "x", "y"))


def test_mauchlys_test_looks_only_at_the_contrasts():
    table = study(HEAVY[:, 0] ** 3, np.random.default_rng(8).normal(size=(50, 3)))
    assert not on_kurtosis(lrt.sphericity_test(table, groups="arm", repeated=True))
    result = lrt.manova(table, between="arm", within={"time": 3})
    assert not on_kurtosis(result)
    assert on_kurtosis(result.box_m)[0].endswith("the p-value of Box's M is likely too small")


def test_a_study_warns_of_mauchlys_test_and_keeps_no_rows():
    table = study(np.zeros(50), HEAVY[:, :3])
    with pytest.warns(lrt.DataWarning) as caught:
        result = lrt.manova(table, between="arm", within={"time": 3})
    (text,) = on_kurtosis(result)
    assert [x.category for x in caught if "kurtosis" in str(x.message)] == [lrt.DataWarning]
    assert "Mauchly's test of time" in text
    assert on_kurtosis(result["time"].mauchly) == [text]
    assert not on_kurtosis(result["time"])
    stored = pickle.dumps(result)
    assert pickle.dumps(float(HEAVY[7, 1]))[3:-1].lstrip(b"\n\0") not in stored
    assert on_kurtosis(pickle.loads(stored).box_m)


def test_the_command_warns_of_what_it_prints(cli, tmp_path):
    errors = np.hstack([np.random.default_rng(9).normal(size=(50, 3)), HEAVY[:, :3]])
    study(np.zeros(50), errors).to_csv(tmp_path / "a.csv", index=False)
    line = f"manova {tmp_path / 'a.csv'} --between arm --within time=3 --measures 2 --format json"
    for more, tests in (
        ("", []),
        ("--box-m", ["Box's M"]),
        ("--univariate", ["Mauchly's test of time in measure 2"]),
    ):
        _, output, notes = cli(f"{line} {more}")
        for text in (notes, "\n".join(json.loads(output)["warnings"])):
            assert re.findall("kurtosis.*p-value of (.*) is likely", text) == tests
