"""Statistics of matrices that are built to be hard, against exact rational arithmetic."""

from fractions import Fraction

import mpmath
import pytest
import sympy
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st
from support import assert_digits, mp

import precise_lrt as lrt
from precise_lrt._inference.samples.determinant import Determinant
from precise_lrt._inference.samples.eigenvalues import largest_eigenvalues, trace_of_quotient

C = 10**33
CHAIN = sympy.Matrix([[1, C, 0], [C, C * C + 1, C], [0, C, C * C + 1]])


def rows_of(matrix, kind=Fraction):
    return [[kind(int(x.p), int(x.q)) for x in row] for row in matrix.tolist()]


def value(rational):
    return mp(Fraction(int(rational.p), int(rational.q)))


@st.composite
def hard_pairs(draw):
    """E = LL′ whose factor rounds exactly, and an H whose decisive part lies far below its digits.

    L has entries that are 0 or a huge power, so that elimination can proceed without any noise.
    """
    order = draw(st.integers(2, 5))
    big = sympy.Integer(draw(st.sampled_from([2, 10]))) ** draw(st.integers(0, 120))
    entries = st.sampled_from([0, big, -big, 1, big + 1])
    lower = sympy.Matrix(order, order, lambda i, j: draw(entries) if j < i else int(i == j))
    error = lower * lower.T
    vector = sympy.Matrix([draw(st.integers(-2, 2)) for _ in range(order)])
    hidden = vector * vector.T / sympy.Integer(10) ** draw(st.integers(0, 500))
    if draw(st.booleans()):
        error += hidden
    return error, draw(st.sampled_from([1, 2, sympy.Rational(1, 3)])) * lower * lower.T + hidden


@given(hard_pairs(), st.integers(8, 200))
def test_each_error_is_within_its_bound(pair, bits):
    error, hypothesis = pair
    exact_error, exact_hypothesis = rows_of(error, mpq), rows_of(hypothesis, mpq)
    order, radius = error.rows, sympy.Rational(1, 2**bits)
    log = Determinant(exact_error, list("abcde")[:order]).log(bits)
    assert abs(value(sympy.Rational(str(log))) - mpmath.log(value(error.det()))) <= value(radius)

    quotient = error.inv() * hypothesis
    trace = trace_of_quotient(exact_error, exact_hypothesis, bits)
    assert abs(sympy.Rational(str(trace)) - quotient.trace()) <= radius

    def count_above(x):
        """By Descartes' rule of signs, which is exact where all roots are real."""
        signs = [c > 0 for c in (quotient - x * sympy.eye(order)).charpoly().all_coeffs() if c]
        return sum(map(bool.__ne__, map(bool, signs), map(bool, signs[1:])))

    for k, root in enumerate(largest_eigenvalues(exact_error, exact_hypothesis, order, bits)):
        middle = sympy.Rational(str(root))
        assert count_above(middle + radius) <= k < count_above(middle - radius)


@given(hard_pairs(), st.sampled_from([1, 5, 30]))
def test_the_tests_have_their_digits(pair, dps):
    error, hypothesis = pair
    sums = {"error": rows_of(error), "hypothesis": rows_of(hypothesis)}
    result = lrt.wilks_test(**sums, df_error=error.rows, df_hypothesis=9, dps=dps)
    assert_digits(result.statistic, value(error.det() / (error + hypothesis).det()), dps)
    assert_digits(result.hotelling_lawley.statistic, value((error.inv() * hypothesis).trace()), dps)


@pytest.mark.parametrize("dps", [5, 30])
def test_a_part_of_h_that_two_precisions_both_round_away(dps):
    hypothesis = CHAIN + sympy.diag(sympy.Rational(1, 10**125), 0, 0)
    sums = {"error": rows_of(CHAIN), "hypothesis": rows_of(hypothesis)}
    result = lrt.wilks_test(**sums, df_error=20, df_hypothesis=3, dps=dps)
    root = 1 + Fraction(1 + C**2 + C**4, 10**125)  # The other two are 1.
    assert_digits(result.statistic, 1 / (4 * (1 + root)), dps)
    assert_digits(result.hotelling_lawley.statistic, 2 + root, dps)
    assert_digits(result.pillai.statistic, 1 + root / (1 + root), dps)
    assert_digits(result.roy.statistic, root, dps)


def test_the_same_in_a_trace_and_in_a_power():
    tiny = sympy.diag(sympy.Rational(1, 10**131), 0, 0)
    root = 1 + Fraction(1 + C**2 + C**4, 10**131)
    cov, sigma = rows_of(CHAIN + tiny), rows_of(CHAIN)
    result = lrt.specified_covariance_test(cov=cov, sigma=sigma, n=20, dps=5)
    assert_digits(result.w, mp(root) - 1 - mpmath.log(mp(root)), 5)

    # The two groups differ by the last column of the factor, so their distance is 1.
    law = lrt.equal_means(p=3, sizes=[10, 10])
    means = [[0, 0, 0], [0, 0, 1]]
    found = lrt.statistical_power(law, means=means, cov=rows_of(CHAIN), dps=5)
    assert_digits(found, lrt.statistical_power(law, [5], dps=8), 5)
    found = lrt.statistical_power(law, means=means, cov=rows_of(CHAIN + tiny), dps=5)
    distance = value((CHAIN + tiny).inv()[2, 2])
    assert_digits(found, lrt.statistical_power(law, [5 * distance], dps=8), 5)


@pytest.mark.filterwarnings("ignore::precise_lrt.DataWarning")
def test_the_same_in_raw_data():
    """Rows ±v give 2vv′, so the scatter is twice CHAIN plus the part of the last pair."""
    vectors = [[1, C, 0], [0, 1, C], [0, 0, 1], [Fraction(1, 10**62), 0, 0]]
    rows = [[sign * x for x in vector] for vector in vectors for sign in (1, -1)]
    scatter = CHAIN + sympy.diag(sympy.Rational(1, 10**124), 0, 0)
    expected = scatter.det() / sympy.prod(scatter.diagonal())
    assert_digits(lrt.independence_test(rows, dps=5).statistic, value(expected), 5)


@pytest.mark.parametrize(("shift", "fault"), [(-1, "not positive definite"), (0, "collinear")])
def test_a_matrix_that_is_barely_not_definite(shift, fault):
    matrix = CHAIN + sympy.diag(0, 0, sympy.Rational(shift, 10**300) - 1)
    with pytest.raises(lrt.DataError, match=fault):
        lrt.independence_test(cov=rows_of(matrix), n=20)


def test_pillais_trace_is_not_taken_for_a_whole_number_near_it():
    def pvalue(excess):
        sums = {"error": [[1, 0], [0, 1]], "hypothesis": [[1 + excess, 0], [0, 1]]}
        return lrt.wilks_test(**sums, df_error="1.01", df_hypothesis="1.01", dps=15).pillai.pvalue

    assert_digits(pvalue(Fraction(1, 10**60)), "0.376104461944625", 14)
    assert_digits(pvalue(-Fraction(1, 10**60)), "0.623895538055375", 14)
    assert_digits(pvalue(0), "0.5", 15)
