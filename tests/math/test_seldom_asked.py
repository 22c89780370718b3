"""Values that users seldom ask for, each against a closed form or another method."""

import mpmath
import numpy as np
import pytest
from scipy import stats
from support import approx, assert_digits, mp

import precise_lrt as lrt

ONE_ROOT = {"p": 1, "df_error": 12, "df_hypothesis": 4}
TWO_ROOTS = {"p": 2, "df_error": 9, "df_hypothesis": 2}


def test_the_moments_of_a_single_root_are_those_of_an_f_ratio():
    roy, f = lrt.exact(lrt.roy(**ONE_ROOT)), stats.f(4, 12, scale=4 / 12)
    assert [float(roy.mean()), float(roy.var())] == approx([f.mean(), f.var()], rel=1e-13)


def test_a_root_statistic_outside_its_range():
    pillai = lrt.exact(lrt.pillai(**TWO_ROOTS))
    assert [pillai.pdf(-1), pillai.pdf(3), pillai.cdf(3), pillai.sf(-1)] == [0, 0, 1, 1]


def test_a_proved_pvalue_of_a_root_holds_the_f_tail():
    box = lrt.proved(lrt.hotelling_lawley(**ONE_ROOT), 25).pvalue("0.8")
    expected = mpmath.betainc(6, 2, 0, 1 / mp("1.8"), regularized=True)
    assert box.lower <= expected <= box.upper and box.upper - box.lower < 1e-25


def test_what_has_no_proof_among_the_roots():
    proof = lrt.proved(lrt.pillai(**TWO_ROOTS), 10)
    assert proof.pdf(0).upper == 0
    with pytest.raises(lrt.ParameterError, match="whole value"):
        proof.pdf(1)
    with pytest.raises(lrt.ParameterError, match="moments of pillai"):
        proof.mean()
    with pytest.raises(lrt.ParameterError, match="p × df_hypothesis"):
        lrt.proved(lrt.roy(p=10, df_error=20, df_hypothesis=300))


def test_a_near_exact_distribution_with_a_shape_of_ones_own():
    law = lrt.sphericity(p=5, n=9)
    near = lrt.near_exact(law, 4, 30, shape="2.25")
    assert near.shapes[0] == 2.25
    assert_digits(near.mean(), law.cumulant(1, 40), 30)
    assert_digits(near.var(), law.cumulant(2, 40), 30)


def test_the_characteristic_function_at_zero_is_one():
    law = lrt.wilks(**TWO_ROOTS)
    assert [lrt.exact(law).cf(0), lrt.non_null(law, [3]).cf(0)] == [1, 1]


def test_the_largest_error_of_an_exact_fit_is_zero():
    law = lrt.wilks(p=2, df_error=8, df_hypothesis=3)
    assert lrt.max_cdf_error(law, lrt.near_exact(law)).error == 0


@pytest.mark.parametrize("w", ["0.05", "1.1", "1.5"])
def test_a_nearly_certain_tail_under_a_large_effect(w):
    """With one response, 1 − Λ is a Poisson mixture of Beta variables."""
    found = lrt.non_null(lrt.wilks(**ONE_ROOT), [200], 20).sf(w)
    x = mpmath.exp(-mp(w))
    expected = mpmath.fsum(
        mpmath.betainc(6, 2 + k, 0, x, regularized=True) * 100**k / mpmath.factorial(k)
        for k in range(320)
    )
    assert_digits(found, expected * mpmath.exp(-100), 20)


def test_repeated_variances_continue_those_that_differ():
    law, gap = lrt.sphericity(p=4, n=9), "2." + "0" * 24 + "1"
    repeated = lrt.non_null(law, [1, 2, 2, 3], 20).sf(2)
    assert_digits(repeated, lrt.non_null(law, [1, 2, gap, 3], 20).sf(2), 20)
    x = np.random.default_rng(0).normal(size=(40_000, 8, 4)) * np.sqrt([1, 2, 2, 3])
    a = x.swapaxes(1, 2) @ x
    w = 4 * np.log(np.trace(a, axis1=1, axis2=2) / 4) - np.linalg.slogdet(a)[1]
    assert np.mean(w > 2) == approx(float(repeated), abs=0.008)


def test_a_result_formats_like_a_number():
    value = lrt.exact(lrt.beta_product([(1, 1)]), 8).sf(1)
    assert f"{value}" == str(value) and f"{value:14}" == str(value).rjust(14)
    assert f"{value:<14}" == str(value).ljust(14) and f"{value:.5f}" == "0.36788"
