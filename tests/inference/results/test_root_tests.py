"""The other MANOVA statistics on data, and in the commands."""

import csv
import io
import json
import pickle

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats
from support import approx

import precise_lrt as lrt

NAMES = ("pillai", "hotelling_lawley", "roy")


def by_definition(error, hypothesis):
    roots = [x.real for x in mpmath.eig(error**-1 * hypothesis, left=False, right=False)]
    return sum(x / (1 + x) for x in roots), sum(roots), max(roots)


@pytest.mark.parametrize("field", ["real", "complex"])
@pytest.mark.parametrize(("p", "groups"), [(5, 3), (2, 5)])
def test_the_statistics_are_those_of_the_eigenvalues(p, groups, field):
    rng = np.random.default_rng(p)
    rows = rng.integers(-9, 9, (4 * groups, p)) * 1000.0 ** np.arange(p)
    if field == "complex":
        rows = rows + 1j * rng.integers(-9, 9, rows.shape)
    labels = np.repeat(np.arange(groups), 4)

    def scatter(part):
        centred = (mpmath.eye(len(part)) - mpmath.ones(len(part)) / len(part)) * mpmath.matrix(part)
        return centred.H * centred

    with mpmath.workdps(100):
        error = sum(scatter(rows[labels == g].tolist()) for g in range(groups))
        expected = by_definition(error, scatter(rows.tolist()) - error)
    for result in (lrt.equal_means_test(rows, labels), lrt.wilks_test(rows, groups=labels)):
        for name, value in zip(NAMES, expected, strict=True):
            test = getattr(pickle.loads(pickle.dumps(result)), name)
            law = getattr(lrt, name)(
                p=p, df_error=3 * groups, df_hypothesis=groups - 1, field=field
            )
            assert test.law == law
            assert abs(test.statistic / value - 1) < 1e-35
            assert abs(test.pvalue / lrt.exact(law).sf(value) - 1) < 1e-30


@pytest.mark.parametrize(
    ("diagonal", "values"),
    [((1, 1, 0), (1, 2, 1)), ((0, 0, 0), (0, 0, 0)), ((0, 3, 0), (0.75, 3, 3))],
)
def test_equal_and_zero_roots(diagonal, values):
    result = lrt.wilks_test(
        error=np.diag([2, 2, 2]), hypothesis=2 * np.diag(diagonal), df_error=8, df_hypothesis=2
    )
    for name, value in zip(NAMES, values, strict=True):
        assert abs(getattr(result, name).statistic - value) <= 1e-35 * value


def test_a_trace_near_its_end_keeps_the_digits_of_its_tail():
    result = lrt.wilks_test(
        error=[[1, 0], [0, 1]], hypothesis=[["1e90", 0], [0, "1e90"]], df_error=3, df_hypothesis=3
    )
    # The density of the roots is 6|θ₁ − θ₂|/2, so the tail at a distance d from 2 is d³/2.
    assert abs(result.pillai.pvalue / (mpmath.mpf("2e-90") ** 3 / 2) - 1) < 1e-30


def test_with_one_root_all_four_tests_agree():
    result = lrt.null_mean_test([[1 + 1j, 2], [2, 1j], [3, 5], [2, 2 - 1j], [4, 3]])
    for name in NAMES:
        assert abs(getattr(result, name).pvalue / result.pvalue - 1) < 1e-30


def test_the_approximations_are_those_of_r():
    """From summary(manova(as.matrix(iris[1:4]) ~ Species), test=…)."""
    result = lrt.equal_means_test("examples/iris.csv", groups="Species")
    printed = [(53.46649, 8, 290), (580.5321, 8, 286), (1166.957, 4, 145)]
    for name, (f, df1, df2) in zip(NAMES, printed, strict=True):
        test = getattr(result, name)
        assert (float(test.f), test.f_df1, test.f_df2) == (approx(f, rel=1e-6), df1, df2)
        assert float(test.approximate_pvalue) == approx(stats.f.sf(f, df1, df2), 1e-3, 0)


@pytest.fixture
def far_apart(tmp_path):
    rng = np.random.default_rng(0)
    labels = np.arange(900) % 3
    rows = rng.normal(size=(900, 2)) + 500 * np.eye(3)[labels, :2] + 1000
    lines = [f"{'abc'[g]},{x:.3f},{y:.3f}" for g, (x, y) in zip(labels, rows, strict=True)]
    (path := tmp_path / "far.csv").write_text("\n".join(["g,x,y", *lines]))
    return path


def test_a_tiny_pvalue_is_a_bound_and_the_table_goes_on(cli, far_apart):
    status, text, _ = cli("manova --between g --statistic all", far_apart)
    assert (status, text.count("<1e-1000"), text.count("upper bound")) == (0, 3, 1)
    (effect,) = json.loads(cli("manova --between g --statistic roy --format json", far_apart)[1])[
        "effects"
    ]
    assert (effect["roy"]["pvalue"], effect["roy"]["is_upper_bound"]) == ("<1e-1000", True)
    assert "pillai" not in effect


def test_too_many_roots_do_not_stop_the_table():
    rows = np.random.default_rng(0).normal(size=(96, 31))
    data = {f"y{k}": column for k, column in enumerate(rows.T)}
    study = lrt.manova(data | {"g": [f"g{k % 32}" for k in range(96)]}, between="g", dps=6)
    assert "g has no test by Pillai's trace" in study.render(statistic="pillai")


def test_csv_is_one_table(cli):
    text = cli("manova examples/iris.csv --between Species --statistic all --format csv")[1]
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [row["test"] for row in rows] == ["wilks", *NAMES]
    assert rows[1]["statistic"].startswith("1.191898825")


def test_the_test_command(cli):
    line = "test equal-means examples/iris.csv --group Species --statistic roy"
    assert json.loads(cli(f"{line} --format json")[1])["roy"]["statistic"].startswith("32.191929")
    assert "roy_pvalue" in cli(f"{line} --format csv")[1]
    assert "only tests of means" in cli(line.replace("equal-means", "sphericity"))[2]


def test_the_commands_wilks_and_null_mean_take_a_statistic_too(cli):
    options = "examples/iris.csv --statistic pillai --format json"
    groups = json.loads(cli(f"test wilks {options} --group Species")[1])
    assert groups["pillai"]["statistic"].startswith("1.191898825")
    # With a single root, Pillai's trace is 1 − Λ.
    mean = json.loads(cli(f"test null-mean {options}")[1])
    assert float(mean["pillai"]["statistic"]) == approx(1 - float(mean["statistic"]))


def test_pvalue_quantile_and_table(cli):
    law = "hotelling-lawley -p 3 --df-error 8 --df-hypothesis 3 --dps 12"
    assert cli(f"pvalue {law} --statistic 4")[1] == "0.115643662067\n"
    assert "give --statistic" in cli(f"pvalue {law} --w 4")[2]
    level = "--alpha 0.115643662067008414"
    assert cli(f"quantile {law} {level}")[1].split() == ["statistic", "4.00000000000"]
    assert cli(f"table {law} {level} --format csv")[1].endswith(",4.00000000000\n")
    for command in ("fit", "delta", "shapes"):
        status, _, message = cli(f"{command} {law.removesuffix('--dps 12')}")
        assert (status, "hotelling_lawley" in message) == (2, True)


def test_vectors_of_version_three_validate(cli, tmp_path):
    path = tmp_path / "vectors.csv"
    assert cli("vectors --count 3 pillai hotelling-lawley roy --dps 12 -o", path)[0] == 0
    assert lrt.validate_file(path).passed
    with pytest.raises(lrt.ParameterError, match="from version 3"):
        lrt.vectors(1, laws=["roy"], version=2)


@pytest.mark.parametrize("function", ["pvalue", "critical_value"])
def test_the_grader_names_the_usual_f(function):
    def as_in_r(law, x):
        if function == "pvalue":
            return stats.f.sf(45 / 12 * x / (3 - x), 12, 45)
        odds = stats.f.isf(x, 12, 45) * 12 / 45
        return 3 * odds / (1 + odds)

    cases = lrt.cases_for(lrt.pillai(p=4, df_error=16, df_hypothesis=3), function, ["0.05"])
    assert lrt.validate(as_in_r, cases).diagnoses == {
        "the usual F approximation, as R prints it": 1
    }


@settings(max_examples=6)
@given(lrt.strategies.cases(lrt.strategies.laws(NAMES, max_p=3, max_n=30), max_exponent=6))
def test_no_tail_exceeds_that_of_wilks(case):
    law = case.law
    x = mpmath.mpf(case.at)
    w = -law.roots * mpmath.log1p(-x / law.roots) if law.name == "pillai" else mpmath.log1p(x)
    bound = lrt.exact(lrt.wilks(**law.parameters, field=law.field), 10).sf(w)
    assert 0 < case.reference(10) <= bound * (1 + 1e-9)
