"""Where a cap on precision, or a short `dps`, could end in a wrong digit."""

import pickle
from fractions import Fraction

import mpmath
import pytest
from support import assert_digits, by_contour, mp

import precise_lrt as lrt


@pytest.mark.parametrize("t", ["1e5000", "-1e5000", "1e-5000", "1e1500"])
def test_each_part_of_a_characteristic_function_has_its_digits(t):
    x = mp(t)
    for source, rate in ((lrt.gig([1], [1]), 1), (lrt.sphericity(p=2, n=8), 3)):
        assert_digits(source.cf(t).real, rate**2 / (rate**2 + x * x), 30)
        assert_digits(source.cf(t).imag, rate * x / (rate**2 + x * x), 30)


def test_a_tiny_part_of_a_function_that_is_not_rational():
    # The shapes add up to 3, so the phase tends to 3π/2, and the real part is a^−1 of the rest.
    value = lrt.gnig([1, 2 + Fraction(1, 10**1500)], [1, 1]).cf("1e3000")
    assert_digits(value.real / value.imag, -mpmath.pi / 2 * mp("1e-1500"), 30)


def test_a_part_is_zero_only_where_it_is():
    assert lrt.gig([2], [1]).cf(1) == mpmath.mpc(0, 0.5)
    assert lrt.gig([1, 1], [2, 8]).cf(4) == lrt.gig([1, 1], [2, 8]).cf(4).imag * 1j
    tiny = Fraction(1, 10**3000)
    assert_digits(lrt.gig([2], [1]).cf(1 + tiny).real, -tiny / 2, 30)
    with pytest.raises(lrt.PrecisionError, match="is 0, or below"):
        lrt.gig([999_999_998], [1]).cf(1)


def test_a_p_value_under_a_huge_rate():
    with mpmath.workdps(200):
        assert_digits(lrt.gig([1], [10**100]).pvalue("0.5"), mpmath.ldexp(1, -(10**100)), 30)


def test_w_is_zero_only_where_it_is():
    def w(correlation):
        return lrt.independence_test(cov=[["1e990", correlation], [correlation, "1e990"]], n=9).w

    assert w(0) == 0
    assert_digits(w("1e-990"), "1e-3960", 30)
    assert lrt.equal_covariances_test(cov=[[[6, 1], [1, 9]]] * 2, sizes=[10**14, 7]).w == 0
    # Two variances that differ by 1e-2970 of their size.
    big, small = 10**990, Fraction(1, 10**990)
    rows = [[big, 0], [-big, 0], [0, big], [0, -big], [small, 0], [-small, 0]]
    with pytest.raises(lrt.PrecisionError, match="W is not 0"):
        lrt.sphericity_test(rows)


def test_moments_of_a_pearson_curve_that_reaches_far_past_1():
    curve = lrt.pearson(lrt.sphericity(p=3, n=40), "0.2", 15)
    precise = lrt.pearson(curve.law, "0.2", 60)
    (a, b), (low, high) = precise.shapes, precise.support

    def weighted(y):
        return (mpmath.log(low + (high - low) * y) / 5) ** 12 * y ** (a - 1) * (1 - y) ** (b - 1)

    with mpmath.workdps(40):
        assert_digits(
            curve.moment(12), mpmath.quad(weighted, [0, 0.1, 0.5, 1]) / mpmath.beta(a, b), 15
        )


LAW = lrt.sphericity(p=4, n=9)
DATA = [[1, 2.5], [3, 1], [2, 7], [5, 3]]
PRINTED = {
    "moment": lambda dps: LAW.moment(1, dps),
    "cumulant": lambda dps: LAW.cumulant(3, dps),
    "statistic_moment": lambda dps: LAW.statistic_moment("0.3", dps),
    "cf": lambda dps: LAW.cf(2, dps).imag,
    "rate": lambda dps: lrt.mixture_solutions(LAW, 2, dps)[0].rate,
    "weight": lambda dps: lrt.mixture_solutions(LAW, 2, dps)[0].weights[0],
    "statistic": lambda dps: lrt.sphericity_test(DATA, dps=dps).statistic,
    "w": lambda dps: lrt.sphericity_test(DATA, dps=dps).w,
    "approximate": lambda dps: lrt.sphericity_test(DATA, dps=dps).approximate_pvalue,
}


@pytest.mark.parametrize("name", PRINTED)
@pytest.mark.parametrize("dps", [1, 3])
def test_all_that_print_shows_is_right(name, dps):
    assert_digits(PRINTED[name](dps), PRINTED[name](40), 17)


def test_the_printed_mean_against_digamma():
    parts = sum(mpmath.digamma(mp(8 - j) / 2) for j in range(4))
    expected = 4 * mpmath.digamma(16) - 4 * mpmath.log(4) - parts
    with mpmath.workdps(15):
        assert str(LAW.moment(1, dps=3)) == mpmath.nstr(expected, 15)


@pytest.mark.parametrize("specification", [".3g", ".2e", "10.4f", "+.1%", "g", "<12.3G", ".3"])
def test_results_format_as_floats_do(specification):
    result = lrt.sphericity_test(DATA)
    for value in (
        result.pvalue,
        result.w,
        by_contour(LAW).sf(9),
        by_contour(LAW).sf(0),
        by_contour(LAW).isf(0),
    ):
        assert format(value, specification) == format(float(value), specification)


def test_formats_beyond_a_float():
    exponential = lrt.gig([1], [1], 40)
    assert f"{exponential.sf(1):.35f}" == mpmath.nstr(mpmath.exp(-1), 35)
    far = pickle.loads(pickle.dumps(exponential.sf(10_000)))
    assert (f"{far:.3g}", f"{far:.1e}", f"{far:.2f}") == ("1.14e-4343", "1.1e-4343", "0.00")
    assert isinstance(far, mpmath.mpf)
    with pytest.raises(lrt.PrecisionError, match="higher dps"):
        f"{far:.60g}"
    assert f"{lrt.delta(LAW, lrt.box(LAW)):.2e}" == f"{float(lrt.delta(LAW, lrt.box(LAW))):.2e}"


@pytest.mark.parametrize("b", ["1e-3", "1e-9", "1e-30", "1e-55"])
def test_a_beta_with_a_tiny_second_shape(b):
    law, shape = lrt.beta_product([(3, b)]), mpmath.mpf(b)
    assert_digits(law.cumulant(1, 15), mpmath.psi(0, 3 + shape) - mpmath.psi(0, 3), 15)
    assert_digits(law.cumulant(2, 15), mpmath.psi(1, 3) - mpmath.psi(1, 3 + shape), 15)
    for w in ("1e-40", "1", "20"):
        tail = mpmath.betainc(3, shape, 0, mpmath.exp(-mpmath.mpf(w)), regularized=True)
        assert_digits(by_contour(law, 15).sf(w), tail, 15)
