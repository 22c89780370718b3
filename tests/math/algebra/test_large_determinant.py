"""Determinants by BLAS, against exact ones."""

import gmpy2
import numpy as np
import pytest
from gmpy2 import mpq
from support import assert_digits

import precise_lrt as lrt
from precise_lrt._common.numbers.precision import working
from precise_lrt._math.algebra import determinant, large_determinant
from precise_lrt._math.algebra.blas import check_product


def with_known_determinant(order, spread, seed):
    """LDL′ with a unit triangular L, and then each variable in other units."""
    rng = np.random.default_rng(seed)
    lower = (np.tril(rng.integers(-9, 10, (order, order)), -1) * spread).astype(object) * mpq(
        1, 300
    )
    lower += np.eye(order, dtype=int)
    pivots = np.array([mpq(int(k), 7) for k in rng.integers(1, 99, order)])
    units = np.array([mpq(10) ** int(k) for k in rng.integers(-60, 60, order)])
    matrix = (lower * pivots) @ lower.T * np.outer(units, units)
    return matrix.tolist(), np.prod(pivots * units**2)


@pytest.mark.parametrize(("order", "spread", "bits"), [(40, 0, 64), (40, 1, 700), (70, 25, 300)])
def test_the_logarithm_has_the_bits_asked_for(monkeypatch, order, spread, bits):
    monkeypatch.setattr(large_determinant, "_BAND_ROWS", 32)
    matrix, exact = with_known_determinant(order, spread, bits)
    with working(bits + 100):
        assert abs(large_determinant.log_determinant(matrix, bits).log - gmpy2.log(exact)) < mpq(
            1, 2**bits
        )


@pytest.mark.parametrize("correlation", [mpq(1, 4), 1 - mpq(1, 2**20)])
@pytest.mark.parametrize("variance", [mpq(1), mpq(5, 999), mpq(2**300, 7)])
def test_a_matrix_of_few_slices_has_its_closed_form(correlation, variance):
    matrix = [[variance * (1 if i == j else correlation) for j in range(40)] for i in range(40)]
    exact = variance**40 * (1 - correlation) ** 39 * (1 + 39 * correlation)
    found = large_determinant.log_determinant(matrix, 300)
    with working(400):
        assert abs(found.log - gmpy2.log(exact)) < mpq(1, 2**300)
    np.testing.assert_allclose(found.cholesky @ found.cholesky.T, np.array(matrix, float), 1e-12)


def test_a_nearly_singular_or_indefinite_matrix_is_left_to_the_plain_way():
    assert large_determinant.log_determinant(with_known_determinant(60, 300, 0)[0], 100) is None
    matrix, _ = with_known_determinant(40, 1, 0)
    matrix[9][0] = matrix[0][9] = matrix[0][0] + matrix[9][9]
    assert large_determinant.log_determinant(matrix, 100) is None


@pytest.mark.parametrize("imaginary", [0, 1j])
def test_the_digits_are_those_of_the_plain_way(monkeypatch, imaginary):
    parts = np.random.default_rng(1).normal(size=(2, 50, 36))
    rows, calls = parts[0] + imaginary * parts[1], []
    fast = large_determinant.log_determinant
    monkeypatch.setattr(
        large_determinant, "log_determinant", lambda *a: calls.append(x := fast(*a)) or x
    )
    result = lrt.sphericity_test(rows, dps=40)
    assert calls
    assert all(calls)
    monkeypatch.setattr(determinant, "is_worthwhile_for_order", lambda *_: False)
    assert_digits(result.w, lrt.sphericity_test(rows, dps=40).w, 46)


def test_collinear_columns_are_still_named():
    rows = np.random.default_rng(1).normal(size=(90, 40)).round(6)
    rows[:, 30] = rows[:, 3]
    with pytest.raises(lrt.DataError, match="'30' is collinear"):
        lrt.sphericity_test(rows)
    rows[:, 30] = (rows[:, 3] / 3 + rows[:, 4] / 7).round(4)
    with pytest.warns(lrt.RoundingWarning, match="'30'"):
        lrt.sphericity_test(rows)


def exchangeable(correlation, last_unit=1):
    units = [*[1] * 39, last_unit]
    matrix = [
        [a * b * (correlation if i != j else mpq(1)) for j, b in enumerate(units)]
        for i, a in enumerate(units)
    ]
    return matrix, (1 - correlation) ** 39 * (1 + 39 * correlation) * last_unit**2


@pytest.mark.parametrize(
    ("case", "fault"),
    [
        pytest.param((mpq(1, 3), mpq(2) ** 500), None, id="past the exponents of floats"),
        pytest.param((1 - mpq(1, 2**80),), None, id="singular in floats"),
        pytest.param((1 - mpq(1, 2**45),), None, id="a large residual"),
        pytest.param((mpq(1, 3),), lambda x: x * 2.0**40, id="a huge inverse"),
        pytest.param((mpq(1, 3),), lambda x: x * 2.0**-20, id="an inverse far too small"),
        pytest.param((mpq(1, 3),), lambda x: x * 1.01, id="an inverse that is a little wrong"),
    ],
)
def test_each_fallback_ends_in_the_right_value(monkeypatch, case, fault):
    if fault:
        invert = np.linalg.inv
        monkeypatch.setattr(np.linalg, "inv", lambda x: fault(invert(x)))
    matrix, exact = exchangeable(*case)
    assert determinant.is_worthwhile_for_order(len(matrix), 100)
    assert large_determinant.log_determinant(matrix, 100) is None
    with working(200):
        assert abs(determinant.log_determinant(matrix, 100)[0] - gmpy2.log(exact)) < mpq(1, 2**100)


@pytest.mark.parametrize(
    ("correlation", "variance"),
    [(mpq(1, 3), -1), (mpq(-1, 2), 1), (mpq(99), 1), (mpq(-99), 1)],
    ids=["a negative variance", "indefinite", "a huge entry", "a huge negative entry"],
)
def test_each_fallback_for_an_indefinite_matrix_ends_in_an_error(correlation, variance):
    matrix, _ = exchangeable(correlation)
    matrix[5][5] *= variance
    assert large_determinant.log_determinant(matrix, 100) is None
    with pytest.raises(lrt.DataError, match="not positive definite"):
        determinant.log_determinant(matrix, 100)


def test_a_wrong_matrix_product_raises():
    left = np.arange(9.0).reshape(3, 3)
    check_product(left, left, right := (left @ left).astype(np.int64))
    right[1, 2] += 1
    with pytest.raises(lrt.PrecisionError, match="reinstall NumPy"):
        check_product(left, left, right)
