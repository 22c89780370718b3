"""Vectors and strategies within a program's domain, and with effects."""

import csv
from fractions import Fraction

import pandas as pd
import pytest
from hypothesis import given, settings
from scipy import stats
from support import DATA

import precise_lrt as lrt
from precise_lrt._inference.hypotheses.registry import HYPOTHESES
from precise_lrt._tools.validate.cases import case_from_row

PRODUCT = lrt.sphericity(p=2, n=9) * lrt.independence(p=2, n=9)


@pytest.mark.parametrize("version", [1, 2, 3, 4])
@pytest.mark.parametrize(("max_p", "max_n", "max_groups"), [(2, 50, 2), (5, 12, 3), (9, 4, 4)])
@pytest.mark.slow
def test_every_law_keeps_to_the_domain(version, max_p, max_n, max_groups):
    domain = {"max_p": max_p, "max_n": max_n, "max_groups": max_groups, "equal_sizes": True}
    rows = lrt.vectors(40, version, 2, function="ppf", version=version, min_tail=0.1, **domain)
    for law in (case_from_row(row, "lambda").law for row in rows):
        given = law.parameters
        sizes = given.get("sizes") or [given.get("n") or given["df_error"] + 1]
        assert HYPOTHESES[law.name].order(given) <= max_p
        assert len(set(sizes)) == 1 and sizes[0] <= max_n and len(sizes) <= max_groups
        assert given.get("df_hypothesis", 0) <= 2 * max_groups


def test_limits_that_exclude_nothing_change_nothing():
    wide = {"max_p": 500, "max_n": 10**7, "max_groups": 20}
    assert lrt.vectors(20, 5, 3, version=3, **wide) == lrt.vectors(20, 5, 3, version=3)


@pytest.mark.parametrize("function", ["pvalue", "sf", "cdf"])
@pytest.mark.slow
def test_no_tail_is_below_the_least(function):
    laws = ["pillai", "sphericity", "wilks"]
    rows = lrt.vectors(24, dps=9, laws=laws, function=function, max_p=4, min_tail=1e-3)
    tails = [Fraction(row["value"]) for row in rows]
    assert Fraction("1e-3") <= min(tails) < Fraction("0.011")


def test_vectors_of_power_are_those_of_the_noncentral_f(cli, tmp_path):
    line = "vectors equal-means --function power --field real --max-groups 2 --count 20 -j 1 -o"
    assert "version 4" in cli(line, tmp_path / "a.csv")[2]
    table = pd.read_csv(tmp_path / "a.csv")
    df2 = table["sizes"].map(lambda text: sum(map(int, text.split(",")))) - table["p"] - 1
    critical = (1 / stats.beta.ppf(table["at"], df2 / 2, table["p"] / 2) - 1) * df2 / table["p"]
    table["value"] = stats.ncf.sf(critical, table["p"], df2, table["eigenvalues"])
    table.to_csv(tmp_path / "a.csv", index=False)
    assert cli("validate", tmp_path / "a.csv")[0] == 0
    assert table["value"].min() < 0.2 and table["value"].max() > 0.9


@pytest.mark.parametrize(
    ("name", "line"), [("power", "--function power"), ("non_null", "--non-null --max-p 4")]
)
@pytest.mark.slow
def test_version_4_is_pinned_and_opens(cli, name, line):
    path = DATA / f"vectors_version_4_{name}.csv"
    assert cli(f"vectors {line} --count 12 --dps 10 -j 1")[1] == path.read_text()
    assert all(row["eigenvalues"] for row in csv.DictReader(path.read_text().splitlines()))
    report = lrt.validate_file(path)
    assert (report.passed, report.notes) == (True, ())


def test_the_other_statistics_of_means_get_one_root():
    rows = lrt.vectors(6, dps=3, laws=["pillai", "roy"], function="power")
    assert {min(int(row["p"]), int(row["df_hypothesis"])) for row in rows} == {1}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"laws": [PRODUCT]}, r"such as sphericity.*use cases_for\(law\)"),
        ({"laws": lrt.sphericity(p=2, n=9)}, r"use cases_for\(law\)"),
        ({"function": "power", "version": 3}, "from version 4 on"),
        ({"function": "power", "laws": "equal_covariances"}, "has no exact power"),
        ({"non_null": True, "laws": "roy"}, "no exact non-null"),
        ({"function": "power", "prove": True}, "no proof"),
        ({"max_p": 1}, "max_p must be"),
        ({"max_groups": 1}, "max_groups must be"),
        ({"min_tail": 0}, "min_tail must be"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(lrt.ParameterError, match=message):
        lrt.vectors(1, **options)


def test_a_product_is_never_said_to_be_a_law_called_product():
    with pytest.raises(lrt.ParameterError, match="has no name"):
        lrt.sample_size(PRODUCT, eigenvalues=[1])


@settings(max_examples=min(settings().max_examples, 200))
@given(
    lrt.strategies.cases(
        lrt.strategies.laws("equal_means", field="real", max_groups=2, max_n=60), "power"
    )
)
def test_the_strategy_of_powers_agrees_with_the_noncentral_f(case):
    def power(law, alpha, eigenvalues):
        p, sizes = law.parameters.values()
        df2 = sum(sizes) - p - 1
        x = stats.beta.ppf(alpha, df2 / 2, p / 2)
        return stats.ncf.sf((1 - x) / x * df2 / p, p, df2, sum(eigenvalues))

    lrt.assert_accurate(power, case, 6)


@settings(max_examples=settings().max_examples // 3)
@given(lrt.strategies.cases(function="sf", max_exponent=3, non_null=True))
def test_a_drawn_effect_raises_the_tail(case):
    null = lrt.exact(case.law, 8).sf(case.at)
    assert null < case.reference(8) < 1
