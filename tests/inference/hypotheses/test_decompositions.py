"""Hypotheses that are a sequence of others: their laws, and their statistics on any data."""

import mpmath
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from support import INPUTS, assert_digits

import precise_lrt as lrt
from precise_lrt import strategies

rng = np.random.default_rng(6)
REAL = rng.normal(size=(30, 6)) @ rng.normal(size=(6, 6))
DATA = {"real": REAL, "complex": REAL + 1j * rng.normal(size=(30, 6))}
GROUPS = np.repeat(list("abc"), [8, 9, 13])


@given(strategies.laws("multisample_sphericity").filter(lambda law: law.parameters.get("p") != 1))
def test_multisample_sphericity_is_equal_covariances_times_sphericity(law):
    sizes, blocks = law.parameters["sizes"], law.parameters.get("blocks") or [law.parameters["p"]]
    equal = lrt.equal_covariances(p=sum(blocks), sizes=sizes, field=law.field)
    spherical = lrt.block_sphericity(blocks=blocks, df=sum(sizes) - len(sizes), field=law.field)
    assert law.factors == (equal * spherical).factors


@given(strategies.laws("block_matrix_sphericity"))
def test_block_matrix_sphericity_is_independence_times_a_power_of_equal_covariances(law):
    blocks, n = law.parameters["blocks"], law.parameters["n"]
    equal = lrt.equal_covariances(p=blocks[0], sizes=[n] * len(blocks), field=law.field)
    product = lrt.independence(blocks=blocks, n=n, field=law.field) * equal.power(len(blocks))
    assert (law.factors, law.split()) == (product.factors, product.split())


@pytest.mark.parametrize("field", DATA)
def test_the_statistics_multiply_too(field):
    x = DATA[field]
    parts = lrt.equal_covariances_test(x, GROUPS), lrt.sphericity_test(x, groups=GROUPS)
    assert_digits(lrt.multisample_sphericity_test(x, GROUPS).w, sum(part.w for part in parts), 30)
    # The same numbers, with each block of two columns as a group.
    stacked = lrt.equal_covariances_test(np.vstack(np.hsplit(x, 3)), np.repeat([0, 1, 2], 30))
    expected = lrt.independence_test(x, blocks=[2] * 3).w + 3 * stacked.w
    assert_digits(lrt.block_matrix_sphericity_test(x, blocks=[2] * 3).w, expected, 30)
    own = [lrt.equal_covariances_test(part, GROUPS).w for part in np.hsplit(x, [2])]
    assert_digits(lrt.equal_covariances_test(x, GROUPS, blocks=[2, 4]).w, sum(own), 30)


@pytest.mark.parametrize("field", DATA)
def test_blocks_of_one_variable(field):
    x, ones = DATA[field], [1] * 6
    assert_digits(
        lrt.block_matrix_sphericity_test(x, blocks=ones).pvalue, lrt.sphericity_test(x).pvalue, 30
    )
    assert_digits(
        lrt.block_exchangeability_test(x, blocks=ones).pvalue,
        lrt.compound_symmetry_test(x).pvalue,
        30,
    )


def test_propriety_of_one_variable_is_sphericity_of_its_parts():
    z = REAL[:, 0] + 1j * REAL[:, 1]
    assert_digits(lrt.propriety_test(z).pvalue, lrt.sphericity_test(REAL[:, :2]).pvalue, 30)
    with pytest.raises(lrt.DataError, match="these are real"):
        lrt.propriety_test(REAL)
    with pytest.raises(lrt.ParameterError, match="complex"):
        lrt.propriety(p=2, n=9, field="real")


def test_dual_polarisation_intensities():
    intensities = pd.read_csv(INPUTS / "sar_dual_pol.csv", index_col="date")
    cov = [np.diag(row) for row in intensities.to_numpy()]
    result = lrt.equal_covariances_test(cov=cov, df=["4.4"] * 3, blocks=[1, 1], field="complex")
    assert result.law == lrt.equal_covariances(blocks=[1, 1], df=["4.4"] * 3, field="complex")
    simulated = np.random.default_rng(0).gamma(4.4, size=(200_000, 3, 2))
    w = (np.log(simulated.mean(1)) - np.log(simulated).mean(1)).sum(1)
    assert abs(np.mean(w > float(result.w)) - result.pvalue) < 0.003
    assert mpmath.nstr(result.pvalue, 2) == "0.11"


@pytest.mark.parametrize("make", [lrt.block_matrix_sphericity, lrt.block_exchangeability])
@pytest.mark.parametrize("blocks", [[2, 3], [4]])
def test_blocks_must_be_equal_and_several(make, blocks):
    with pytest.raises(lrt.ParameterError, match="two or more equal"):
        make(blocks=blocks, n=20)
