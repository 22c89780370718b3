"""Sample sizes and the commands with a simulation, against the exact ones."""

import json

import pytest
from support import ROOT

import precise_lrt as lrt

MEANS, COV = (ROOT / "examples" / f"planned_{name}.csv" for name in ("means", "cov"))
FEW = {"simulate": True, "draws": 10_000}


@pytest.mark.parametrize(
    ("name", "study"),
    [
        ("equal_means", {"means": MEANS, "cov": COV}),
        ("wilks", {"eigenvalues": "0.02", "p": 3, "df_hypothesis": 2, "predictors": 4}),
        ("independence", {"cov": COV, "blocks": [2, 1], "field": "complex"}),
        ("sphericity", {"eigenvalues": [1, "1.01"]}),
    ],
)
@pytest.mark.slow
def test_the_range_holds_the_exact_size(name, study):
    size, true = lrt.sample_size(name, **study, **FEW), lrt.sample_size(name, **study)
    low, high = size.bounds
    assert low <= true <= high <= 1.1 * low + 1 and low <= size <= high and true.bounds is None
    assert size.power_one_below.power < 0.8 <= size.power.power
    curve = lrt.power_curve(name, [low - 1, low, high - 1, high], **study, **FEW)
    assert curve[low - 1].upper < 0.8 <= curve[low].upper
    assert curve[high - 1].lower < 0.8 <= curve[high].lower


def test_a_curve_is_smooth_where_independent_draws_would_not_be():
    curve = lrt.power_curve("sphericity", range(2000, 2100, 10), eigenvalues=[1, "1.1"], **FEW)
    powers = [own.power for own in curve.values()]
    assert powers == sorted(powers) and powers[-1] - powers[0] < 0.03


@pytest.mark.parametrize(
    ("name", "study", "least"),
    [
        ("propriety", {"cov": [[2, 1], [1, 2]], "pseudo": [[1, 0], [0, 0]]}, 5),
        ("path_model", {"paths": "waist ~ weight; pressure ~ waist", "cov": COV}, 4),
        ("covariance_pattern", {"pattern": "a b b; b a b; b b a", "cov": COV}, 4),
        ("equal_covariances", {"cov": [COV, [[1, 0, 0], [0, 2, 0], [0, 0, 3]]]}, 4),
        ("roy", {"eigenvalues": 1, "p": 3, "df_hypothesis": 2, "predictors": 3}, 6),
    ],
)
def test_sizes_start_where_the_law_does(name, study, least):
    assert min(lrt.power_curve(name, range(1, 7), **study, simulate=True, draws=100)) == least


def test_a_design_by_each_statistic():
    design = {"between": "diet", "within": {"visit": 3}}
    exact = lrt.manova_power(MEANS, COV, 30, **design)
    for statistic in ("wilks", "pillai", "hotelling-lawley", "roy"):
        found = lrt.manova_power(MEANS, COV, 30, **design, statistic=statistic, **FEW)
        assert found["diet:visit"].law.name == statistic.replace("-", "_")
        # With one root, the statistics are one test.
        assert found["diet"].lower < exact["diet"] < found["diet"].upper
    same = lrt.manova_power(MEANS, COV, 30, **design, statistic="roy", effect="visit")
    assert same == {"visit": exact["visit"]}
    size = lrt.manova_sample_size(MEANS, COV, statistic="pillai", **FEW)
    assert size.law == lrt.pillai(p=3, df_error=3 * size - 3, df_hypothesis=2)


@pytest.mark.slow
def test_the_commands(cli, tmp_path):
    files = ("--means", MEANS, "--cov", COV)
    line = "sample-size manova --statistic roy --simulate --draws 9000 --seed 3 -j 1"
    found = json.loads(cli(f"{line} --format json", *files)[1])
    size = lrt.manova_sample_size(MEANS, COV, statistic="roy", simulate=True, draws=9000, seed=3)
    assert size.to_dict().items() <= found.items()
    assert (found["sample_size_lower"], found["sample_size_upper"]) == size.bounds
    line = "power equal-covariances -n 4:6 --simulate --draws 70000 --format csv --cov"
    alone, shared = (cli(line, COV, "--cov", COV, "-j", jobs) for jobs in "12")
    assert alone[:2] == shared[:2] and alone[1].startswith("n,power,lower,upper\n4,0.05,")
    assert cli(line, COV, "-q", "2", "-j", "1", "-o", tmp_path / "curve.png")[:2] == alone[:2]
    assert (tmp_path / "curve.png").exists()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("power pillai -p 4 --df-error 14 --df-hypothesis 3 --eigenvalues 24", "--simulate"),
        ("sample-size equal-means -p 4 -q 3 --effect-size 0.1 --statistic roy", "--simulate"),
        ("power sphericity --eigenvalues 1,2 -n 9 --seed 1", "without simulate"),
        ("power sphericity --eigenvalues 1,2 -n 9 --statistic roy --simulate", "tests of means"),
        ("power sphercity --eigenvalues 1,2 -n 9 --simulate", "independence, sphericity"),
        ("sample-size sphericity --eigenvalues 1,2 --simulate --draws 20", "too few"),
        ("sample-size sphericity --eigenvalues 1,1 --simulate --draws 99 -j 1", "too small"),
    ],
)
def test_refusals(cli, line, cause):
    status, out, error = cli(line)
    assert (status, out) == (2, "") and cause in error
