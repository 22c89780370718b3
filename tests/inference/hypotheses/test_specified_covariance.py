"""The one law that is not a product of Gamma functions."""

import json
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest
from statsmodels.stats import multivariate
from support import INPUTS, approx, assert_digits, mp

import precise_lrt as lrt

DATA = pd.read_csv(INPUTS / "clean.csv")
SIGMA = pd.DataFrame([[150, 20, 1], [20, 50, -2], [1, -2, 3]], DATA.columns, DATA.columns)


@pytest.mark.parametrize("w", ["1e-20", "0.3", "5", "400"])
@pytest.mark.parametrize("df", ["0.25", 7, 10**3])
def test_one_variable_against_the_chi_square(w, df):
    # R − 1 − log R exceeds w outside two roots, and νR is chi-square.
    low, high = (-mpmath.lambertw(-mpmath.exp(-1 - mp(w)), k).real for k in (0, -1))
    b = mp(df) / 2
    tail = mpmath.gammainc(b, 0, b * low, regularized=True)
    tail += mpmath.gammainc(b, b * high, mpmath.inf, regularized=True)
    oracle = lrt.exact(lrt.specified_covariance(p=1, df=df), 60)
    assert_digits(oracle.sf(w), tail, 60)
    assert_digits(oracle.isf(tail), w, 45)


def test_moments_and_the_density_at_zero():
    law = lrt.specified_covariance(p=2, n=10**9, field="complex")
    b, h = mp(10**9 - 1), mp("0.75")
    expected = (
        mpmath.rf(b, h)
        * mpmath.rf(b - 1, h)
        * (mpmath.e / b) ** (2 * h)
        * (1 + h / b) ** (-2 * (b + h))
    )
    assert_digits(law.statistic_moment("0.75", 50), expected, 50)
    assert_digits(
        law.moment(1, 50), 2 * mpmath.log(b) - mpmath.psi(0, b) - mpmath.psi(0, b - 1), 50
    )
    assert_digits(
        law.power(3).cumulant(2, 50), 9 * (mpmath.psi(1, b) + mpmath.psi(1, b - 1) - 2 / b), 50
    )
    one = lrt.specified_covariance(p=1, n=9)
    two = lrt.exact(one * one.power(2))
    assert_digits(two.pdf(0), two.pdf("1e-50"), 30)


def test_the_statistic_is_statsmodels_but_for_its_correction():
    result, cov, n = (
        lrt.specified_covariance_test(DATA, sigma=SIGMA),
        DATA.cov().to_numpy(),
        len(DATA),
    )
    other = multivariate.test_cov(cov, n, SIGMA.to_numpy())
    correction = 1 - (2 * 3 + 1 - 2 / (3 + 1)) / (6 * (n - 1) - 1)
    assert (n - 1) * correction * float(result.w) == approx(other.statistic, rel=1e-12)
    assert result.law.degrees_of_freedom == other.df


def test_sigma_by_name_and_from_a_file(cli, tmp_path):
    expected = lrt.specified_covariance_test(INPUTS / "clean.csv", sigma=SIGMA.to_numpy())
    SIGMA.iloc[::-1, ::-1].to_csv(tmp_path / "s")
    output = cli(
        "test specified-covariance --format json --sigma", tmp_path / "s", INPUTS / "clean.csv"
    )[1]
    assert_digits(json.loads(output)["pvalue"], expected.pvalue, 29)
    assert "needs --sigma" in cli("test specified-covariance", INPUTS / "clean.csv")[2]
    for sigma, message in (
        (np.eye(2), "must be 3 × 3"),
        (-SIGMA, "in sigma is not positive definite"),
        (SIGMA.rename(columns=str.upper), "lacks"),
    ):
        with pytest.raises(lrt.DataError, match=message):
            lrt.specified_covariance_test(DATA, sigma=sigma)


def test_a_matrix_at_next_to_and_far_from_the_hypothesis():
    def result(variance):
        return lrt.specified_covariance_test(cov=[[variance]], sigma=[[1]], n=9)

    assert (result(1).w, result(1).pvalue) == (0, 1)
    assert_digits(result(1 + Fraction(1, 10**200)).w, "5e-401", 30)
    assert_digits(result(10**100).statistic, 10**100 * mpmath.exp(1 - 10**100), 30)
