from contextlib import suppress
from decimal import Decimal
from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import precise_lrt as lrt
from precise_lrt._cli.ranges import parse_range
from precise_lrt._common.numbers.arguments import UnitValue, rational, whole
from precise_lrt._common.numbers.formatting import decimal_text, exact_text

number_like = st.text("0123456789.eE+-/:, _∞٣", max_size=24) | st.text(max_size=8)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("0.1", Fraction(1, 10)),
        (" -1.5e-3 ", Fraction(-3, 2000)),
        ("1/3", Fraction(1, 3)),
        ("010", 10),
        (Decimal("0.1"), Fraction(1, 10)),
        (0.1, Fraction(0.1)),
        (np.float32(0.1), Fraction(13421773, 2**27)),
        (np.int64(7), 7),
        (mpmath.mpf(0.1), Fraction(0.1)),
        (gmpy2.mpfr(0), 0),
    ],
)
def test_arguments_are_exact(value, expected):
    assert rational(value, "x") == expected


@pytest.mark.parametrize(
    "value",
    ["", "nan", float("nan"), "1/0", "1e999999999", None, True, 1j, [1], mpmath.inf, "9" * 20000],
)
def test_what_is_no_number_is_refused_by_name(value):
    with pytest.raises(lrt.ParameterError, match=r"^x must"):
        rational(value, "x")


@pytest.mark.parametrize(
    "is_in_range",
    [
        lambda text: 0 <= whole(text, "n", 0, 99) <= 99,
        lambda text: UnitValue(text, "q").log(53) <= 0,
        lambda text: 1 <= len(parse_range(text, "n")) <= 100_000,
    ],
)
def test_parsers_give_a_result_or_a_clear_error(is_in_range):
    verdicts = []

    @given(number_like)
    @example("1")
    @example("1:1e15")
    @example("0:1:1e-50")
    @example("1e999999999")
    def check(text):
        with suppress(lrt.ParameterError):
            verdicts.append(is_in_range(text))

    check()
    assert verdicts and all(verdicts)


def test_ranges():
    assert parse_range("2:4,10,20..40..10,7-8,1e-3", "n") == [
        "2",
        "3",
        "4",
        "10",
        "20",
        "30",
        "40",
        "7",
        "8",
        "1e-3",
    ]
    assert parse_range("0.01:0.03:0.01", "alpha") == ["0.01", "0.02", "0.03"]


@given(st.fractions())
def test_exact_text_reads_back(value):
    assert Fraction(exact_text(value)) == value


def test_decimal_text():
    assert decimal_text(Fraction(1, 8), 5) == "0.12500"
    assert decimal_text(Fraction(99999), 3) == "1.00e5"
    assert decimal_text(mpmath.mpf("2.5e-400"), 1) in ("2e-400", "3e-400")
    assert decimal_text(123, 3) == "123"
