"""Statistics of matrices that are built to be hard, against exact rational arithmetic."""

from dataclasses import replace
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from gmpy2 import mpfr, mpq
from hypothesis import given
from hypothesis import strategies as st
from support import assert_digits, mp

import precise_lrt as lrt
from precise_lrt._common.numbers.precision import working
from precise_lrt._inference.results.provable import Observed
from precise_lrt._inference.samples.determinant import Determinant
from precise_lrt._math.algebra import cholesky
from precise_lrt._math.algebra.eigenvalues import largest_eigenvalues, trace_of_quotient
from precise_lrt._math.algebra.resolution import resolved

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


@given(st.integers(2, 7), st.integers(0, 10**6), st.sampled_from([1, 30]))
def test_the_bits_lost_cover_the_worst_rounding_that_the_theorem_allows(order, seed, ridge):
    rng = np.random.default_rng(seed)
    root = rng.integers(-9, 10, (order, order))
    matrix = root @ root.T + ridge**2 * np.eye(order, dtype=int)
    exact = [[mpq(x, 7) for x in row] for row in matrix.tolist()]
    with working(40):
        factors = cholesky.factorise(exact, mpfr)
    bound = 2.0 ** cholesky._lost_bits(exact, factors)

    def relative(change):
        return max(abs(np.linalg.eigvals(np.linalg.solve(matrix / 7, change))))

    lower = np.array([[*map(mpq, row), 1, *[0] * (order - len(row) - 1)] for row in factors.lower])
    product = lower * list(map(mpq, factors.pivots)) @ lower.T
    assert relative(((product - exact) * 2**40).astype(float)) <= bound
    sizes = np.sqrt(matrix.diagonal() / 7)
    worst = np.sign(np.linalg.eigh(matrix / np.outer(sizes, sizes))[1][:, 0]) * sizes
    assert relative(2 * (order + 3) * np.outer(worst, worst)) <= bound


def steep_result(df_error, dps):
    """E⁻¹H has the eigenvalues (5 ± √13)/6, and the p-values change `df_error` times as fast."""
    sums = {"error": [[3, 0], [0, 3]], "hypothesis": [[4, 1], [1, 1]]}
    roots = [(5 + sign * mpmath.sqrt(13)) / 6 for sign in (1, -1)]
    return lrt.wilks_test(**sums, df_error=df_error, df_hypothesis=3, dps=dps), roots


def test_what_a_proof_assumes_of_each_statistic():
    result, (first, second) = steep_result(9, 5)
    w = mpmath.log1p(first) + mpmath.log1p(second)
    tests = [result, *result.dimensions, result.pillai, result.hotelling_lawley, result.roy]
    pillai = first / (1 + first) + second / (1 + second)
    values = [w, w, mpmath.log1p(second), pillai, first + second, first]
    for test, true in zip(tests, values, strict=True):
        _, found, error, _ = test._observed
        assert abs(mp(Fraction(str(found))) - true) <= mp(Fraction(str(error)))


def test_a_steep_tail_has_its_digits():
    df = 10**15
    result, (first, second) = steep_result(df, 10)
    assert_digits(result.dimensions[1].pvalue, (1 + second) ** -(df // 2), 10)
    root = 1 / mpmath.sqrt((1 + first) * (1 + second))  # √Λ is Beta(df − 1, 3).
    tail = root ** (df - 1) * (1 + (df - 1) * (1 - root) * (1 + df * (1 - root) / 2))
    assert_digits(result.pvalue, tail, 10)
    assert (box := result.prove()).lower < tail < box.upper


def test_the_absolute_error_of_a_huge_trace():
    error, hypothesis = [[mpq(3), mpq(1)], [mpq(1), mpq(7)]], [[mpq(10**200), 0], [0, mpq(1)]]
    assert abs(trace_of_quotient(error, hypothesis, 10) - mpq(7 * 10**200 + 3, 20)) < 2**-10


def test_a_proof_holds_the_p_values_of_both_ends():
    result, _ = steep_result(9, 5)
    law, w, _, _ = result._observed
    box = replace(result, _observed=Observed(law, w, error := w / 10**7, 5)).prove()
    assert box.lower < lrt.exact(law).sf(w + error) < lrt.exact(law).sf(w - error) < box.upper
    with pytest.raises(lrt.PrecisionError, match="too wide"):
        replace(result, _observed=Observed(law, w, w / 1000, 5)).prove()


@pytest.mark.parametrize("size", [0, 3, 14, 15, 16, 17, 60, 500, 900])
def test_an_absolute_error_becomes_a_relative_one(size):
    true = mpq(1, 2**size)
    found = resolved("x", lambda bits: true + mpq(1, 2**bits), 30, lambda: None)
    assert found - true <= true / 2**30
