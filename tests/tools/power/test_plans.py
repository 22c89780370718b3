"""Power and sample size of whole designs, against contrasts made by hand and by simulation."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import INPUTS, approx

import precise_lrt as lrt

COV = np.array([[4, 2, 1], [2, 5, 2.5], [1, 2.5, 6]])
MEANS = pd.DataFrame(
    [["a", 1, 0, 1, 2], ["a", 2, 1, 1, 1], ["b", 1, 0, 2, 4], ["b", 2, 1, 0, 1]],
    columns=["diet", "sex", "t1", "t2", "t3"],
)
Y, DESIGN = (
    MEANS.to_numpy()[:, 2:].astype(float),
    {"between": ["diet", "sex"], "within": {"time": 3}},
)
ROWS = {"": [1, 1, 1, 1], "diet": [1, 1, -1, -1], "sex": [1, -1, 1, -1], "diet:sex": [1, -1, -1, 1]}


def hotelling_power(row, columns, sizes):
    """One contrast between subjects makes Wilks' test a noncentral F test."""
    effect, p, df = row @ Y @ columns, columns.shape[1], sum(sizes) - 4
    shift = (
        effect @ np.linalg.solve(columns.T @ COV @ columns, effect) / np.sum(np.square(row) / sizes)
    )
    return stats.ncf.sf(stats.f.isf(0.05, p, df - p + 1), p, df - p + 1, shift)


@pytest.mark.parametrize(("n", "kind"), [(7, 2), ([4, 9, 6, 5], 3)])
def test_each_effect_against_the_noncentral_f(n, kind):
    sizes, changes = np.ones(4) * n, np.diff(np.eye(3))
    expected = {name: hotelling_power(ROWS[name], np.ones((3, 1)), sizes) for name in ROWS if name}
    expected |= {f"{k}:time".lstrip(":"): hotelling_power(ROWS[k], changes, sizes) for k in ROWS}
    found = lrt.manova_power(MEANS, COV, n, type=kind, **DESIGN)
    assert {name: float(power) for name, power in found.items()} == approx(expected, 1e-9)


def test_an_effect_of_rank_two_against_simulation():
    means, n, rng = Y[:3], 5, np.random.default_rng(8)
    changes = rng.multivariate_normal([0] * 3, COV, (40_000, 3, n)) + means[:, None]
    changes = np.diff(changes)

    def scatter(deviations):
        return np.linalg.det(np.einsum("xgni,xgnj->xij", deviations, deviations))

    ratios = scatter(changes - changes.mean(2, keepdims=True)) / scatter(
        changes - changes.mean((1, 2), keepdims=True)
    )
    # For p = 2, Rao's F is exact.
    rejected = np.mean((ratios**-0.5 - 1) * 11 / 2 > stats.f.isf(0.05, 4, 22))
    power = lrt.manova_power(means, COV, n, within={"time": 3})["group:time"]
    assert float(power) == approx(rejected, abs=0.008)


def test_every_form_of_the_means(tmp_path):
    expected = lrt.manova_power(MEANS, COV, 7, effect="diet:time", **DESIGN)
    MEANS[["t1", "sex", "t2", "t3", "diet"]][::-1].to_csv(tmp_path / "m", index=False)
    indexed = MEANS.set_index(["sex", "diet"])
    rows = {(diet, sex): list(row) for diet, sex, *row in MEANS.to_numpy()}
    for means in (tmp_path / "m", indexed, MEANS.to_dict("list"), MEANS.to_numpy().tolist(), rows):
        assert lrt.manova_power(means, COV, 7, effect="time:diet", **DESIGN) == expected
    for means, message in (
        (MEANS[:3], "no row for diet = b and sex = 2"),
        (Y, "a column for each of"),
    ):
        with pytest.raises(lrt.DataError, match=message):
            lrt.manova_power(means, COV, 7, **DESIGN)


def test_the_least_size_of_a_cell():
    size = lrt.manova_sample_size(MEANS, COV, "diet:time", "0.9", **DESIGN)
    below, at = (
        hotelling_power(ROWS["diet"], np.diff(np.eye(3)), np.full(4, n)) for n in (size - 1, size)
    )
    assert below < 0.9 <= at
    with pytest.raises(lrt.ParameterError, match=r"which effect.*diet:sex:time"):
        lrt.manova_sample_size(MEANS, COV, **DESIGN)


@pytest.mark.parametrize("unit", [1, 1j])
def test_one_row_is_hotellings_test(unit):
    mean, width = np.array([1, 0.5, 2]), 1 + (unit == 1j)
    shift = width * 12 * mean @ np.linalg.solve(COV, mean)
    expected = stats.ncf.sf(stats.f.isf(0.05, 3 * width, 9 * width), 3 * width, 9 * width, shift)
    assert float(lrt.manova_power(mean * unit, COV, 12)["mean"]) == approx(expected, 1e-9)


def test_several_measures_are_tested_together():
    means, cov = np.hstack([Y[:2, :2], Y[2:, 1:]]), np.kron([[1, 0.3], [0.3, 2]], COV[:2, :2])
    changes = np.kron(np.eye(2), [[1], [-1]])
    law = lrt.equal_means(p=2, sizes=[9, 9])
    by_hand = lrt.statistical_power(law, means=means @ changes, cov=changes.T @ cov @ changes)
    found = lrt.manova_power(means, cov, 9, within={"time": 2}, measures=2)["group:time"]
    assert float(found) == approx(float(by_hand), 1e-9)


def test_deviations_scale_a_correlation_matrix():
    correlations, law = [[1, "0.5"], ["0.5", 1]], lrt.sphericity(p=2, n=20)
    named = pd.DataFrame(correlations, ["a", "b"], ["a", "b"])
    expected = lrt.statistical_power(law, cov=[[4, 3], [3, 9]])
    assert lrt.statistical_power(law, cov=named, sd={"b": 3, "a": 2}) == expected
    with pytest.raises(lrt.ParameterError, match="must be a correlation matrix"):
        lrt.statistical_power(law, cov=[[4, 3], [3, 9]], sd=[2, 3])
    with pytest.warns(lrt.DataWarning, match="correlation matrix"):
        lrt.manova_power([[80, 90], [81, 90]], correlations, 9)


def test_the_commands(cli, monkeypatch, tmp_path):
    monkeypatch.chdir(INPUTS)
    plan = "manova --means visit_means.csv --cov visit_cov.csv --between group --within time=3"
    rows = json.loads(cli(f"power {plan} -n 1,10 --alpha 0.01 -j 1 --format json")[1])
    assert [(row["effect"], row["n"]) for row in rows] == [
        (x, "10") for x in ("group", "time", "group:time")
    ]
    assert float(rows[2]["power"]) == approx(0.2337, abs=5e-5)
    found = json.loads(cli(f"sample-size {plan} --effect group:time --format json")[1])
    assert float(found["power_one_below"]) < 0.8 <= float(found["power"])
    assert found["subjects"] == 4 * found["sample_size"]
    assert cli(f"power {plan} --effect time -n 4:6 -j 1 -o", tmp_path / "a.png")[0] == 0
    assert "group, time, group:time; not 'tme'" in cli(f"power {plan} -n 9 --effect tme")[2]
    assert "sphericity" in cli("power sphercity -n 9 --eigenvalues 1,2")[2]


@pytest.mark.parametrize("command", ["power -n 9", "sample-size"])
def test_each_command_says_how_it_reads_eigenvalues(cli, command):
    name, *size = command.split()
    message = cli(f"{name} equal-means -p 2 -q 3 --eigenvalues 0.5", *size)[2]
    assert ("whole sample" if size else "for n = 1") in message and "--per-subject" in message


def test_a_range_keeps_its_sizes_as_typed_and_may_have_over_a_thousand(cli, tmp_path):
    (means := tmp_path / "means.csv").write_text("0\n")
    (cov := tmp_path / "cov.csv").write_text("1\n")
    command = f"power manova --means {means} --cov {cov} -j 1 --format json -n"
    assert [row["n"] for row in json.loads(cli(f"{command} 10,1e1")[1])] == ["10", "1e1"]
    assert len(json.loads(cli(f"{command} 2:1002")[1])) == 1001
