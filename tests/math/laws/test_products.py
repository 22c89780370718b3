"""Products of laws, and users' own laws."""

import json
import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from support import assert_digits, by_contour, mp

import precise_lrt as lrt
from precise_lrt import strategies, symbolic

OWN = lrt.beta_product([(4, "0.5"), ("3.5", "1.25", 2)])
MIXED = lrt.sphericity(p=3, n=9) * lrt.wilks(p=3, df_error=8, df_hypothesis=3).power(2)


def test_one_beta_and_a_chain_of_them():
    expected = mpmath.betainc(4, 2.75, 0, mpmath.exp(-0.5), regularized=True)
    for betas in ([(4, "2.75", 2)], [(4, "0.5", 2), ("4.5", "2.25", 2)]):
        assert_digits(by_contour(lrt.beta_product(betas), 50).sf(1), expected, 50)


def test_a_product_of_exponentials():
    law = lrt.sphericity(p=2, n=6) * lrt.sphericity(p=2, n=12)
    assert_digits(by_contour(law, 50).sf(3), (5 * mpmath.exp(-6) - 2 * mpmath.exp(-15)) / 3, 50)
    assert lrt.near_exact(law).is_exact


def test_a_beta_product_against_simulation():
    rng = np.random.default_rng(0)
    statistic = rng.beta(4, 0.5, 100_000) * rng.beta(3.5, 1.25, 100_000) ** 2
    assert abs(np.mean(statistic < float(by_contour(OWN).critical_value("0.05"))) - 0.05) < 0.003


@given(strategies.laws(max_p=5), strategies.laws(max_p=5) | strategies.laws("beta_product"))
def test_moments_multiply(one, other):
    law = (one * other.power(3)).power("1/2")
    expected = one.statistic_moment("0.35") * other.statistic_moment("1.05")
    assert_digits(law.statistic_moment("0.7"), expected, 30)
    assert one * other == other * one
    assert (
        pickle.loads(pickle.dumps(law))
        == law
        == eval(repr(law), {k: getattr(lrt, k) for k in lrt.__all__})
    )
    assert_digits(eval(str(lrt.Case(law, "mean"))), law.moment(1), 30)


@pytest.mark.parametrize("law", [OWN, MIXED, OWN * MIXED], ids=repr)
def test_near_exact_distributions_and_shapes(law):
    near, split, derived = lrt.near_exact(law, 6), law.split(), symbolic.derive(law)
    error = abs(near.cdf(law.moment(1)) - by_contour(law).cdf(law.moment(1)))
    assert 0 < error <= lrt.delta(law, near) < 1e-3
    assert (derived.shapes, derived.rates, sorted(derived.remainder)) == (
        split.shapes,
        split.rates,
        sorted(split.logbetas),
    )
    assert derived.verify()
    with pytest.raises(lrt.FitError, match="likelihood ratio"):
        lrt.chi_square(law)


def test_tables(cli, tmp_path):
    def own(a, c):
        return lrt.beta_product([(a, 1, c)])

    table = lrt.critical_value_table(
        own, "0.04", a=[1, 2], c=[1, Fraction(1, 2)], journal=tmp_path / "j"
    )
    assert [float(cell.statistic) for cell in table.cells] == [0.04, 0.2, 0.2, 0.4472135955]
    assert_digits(
        lrt.critical_value_table(MIXED, "0.04").cells[0].statistic,
        by_contour(MIXED).critical_value("0.04"),
        9,
    )
    assert len(lrt.critical_value_table("beta_product", betas=[(2, 1), (3, 1)]).cells) == 3
    output = cli("table beta-product --betas 2:1 --betas 1:1:2 --alpha 0.04 -j 1 --format json")[1]
    assert [(row["betas"], float(row["statistic"])) for row in json.loads(output)] == [
        ("2:1", 0.2),
        ("1:1:2", 0.0016),
    ]


@pytest.mark.parametrize("command", ["pvalue --w 1", "quantile", "delta", "fit", "shapes"])
def test_commands(cli, command):
    name, *more = command.split()
    status, output, _ = cli(f"{name} beta-product --betas 4:0.5,3.5:1.25:2", *more)
    assert status == 0
    if more:
        assert_digits(output, by_contour(OWN).sf(1), 29)


def test_validating_a_beta_product(tmp_path):
    (tmp_path / "a").write_text(
        f"law,betas,function,at,value\nbeta-product,2:1,sf,1,{mpmath.exp(mp(-2))}\n"
    )
    assert lrt.validate_file(tmp_path / "a").passed


@pytest.mark.parametrize(
    "betas", [[], [(1,)], [1, 2], [(0, 1)], [(1, -1)], [(1, 1, 0)], [(1, 1, 1, 1)], [{1, 2}]]
)
def test_bad_betas(betas):
    with pytest.raises(lrt.ParameterError, match=r"[Bb]eta"):
        lrt.beta_product(betas)
