import pickle
from fractions import Fraction

import mpmath
import pytest
from hypothesis import given
from support import assert_digits, mp

import precise_lrt as lrt
from precise_lrt import strategies


def test_sizes_and_degrees_of_freedom_give_one_law():
    assert len({lrt.sphericity(p=4, n=9), lrt.sphericity(p=4, df=8)}) == 1
    assert lrt.equal_covariances(p=2, sizes=[5, 8]) == lrt.equal_covariances(p=2, df=[7, 4])
    assert (
        lrt.equal_means(p=2, sizes=[5, 8, 1]).factors
        == lrt.wilks(p=2, df_error=11, df_hypothesis=2).factors
    )
    with pytest.raises(AttributeError):
        lrt.sphericity(p=4, n=9).field = "complex"


@pytest.mark.parametrize(
    ("law", "textbook"),
    [
        (lrt.independence(p=6, n=20), 15),
        (lrt.sphericity(p=6, n=20), 20),
        (lrt.sphericity(p=6, df="7.5", field="complex"), 35),
        (lrt.compound_symmetry(p=6, n=20), 19),
        (lrt.equal_covariances(p=4, sizes=[9, 12, 30]), 20),
        (lrt.equal_populations(p=4, sizes=[9, 12, 30]), 28),
        (lrt.wilks(p=4, df_error=9, df_hypothesis=3), 12),
    ],
)
def test_degrees_of_freedom_count_the_constraints(law, textbook):
    assert law.degrees_of_freedom == textbook


@given(strategies.laws(equal_sizes=True))
def test_each_split_multiplies_back_to_the_law(law):
    law, h = law.power("3/2"), mpmath.mpf("0.75")
    for name in law.split_names:
        split = law.split(name)
        gig = mpmath.fprod(
            (mp(rate) / (mp(rate) + h)) ** r
            for r, rate in zip(split.shapes, split.rates, strict=True)
        )
        rest = mpmath.fprod(
            (mpmath.beta(mp(a) + mp(c) * h, mp(b)) / mpmath.beta(mp(a), mp(b))) ** count
            for a, b, c, count in split.logbetas
        )
        assert_digits(law.statistic_moment("0.75", 40), gig * rest, 40)


def test_cumulants_and_cf_of_a_beta():
    law = lrt.independence(p=2, n=10**9)
    a, b = mpmath.mpf(10**9 - 2) / 2, mpmath.mpf("0.5")
    for k in (1, 2, 7):
        assert_digits(
            law.cumulant(k, 60), (-1) ** k * (mpmath.psi(k - 1, a) - mpmath.psi(k - 1, a + b)), 60
        )
    for t in ("1e-60", "3e8"):
        expected = mpmath.beta(a - 1j * mp(t), b) / mpmath.beta(a, b)
        assert_digits(law.cf(t, 40).real, expected.real, 40)
        assert_digits(law.cf(t, 40).imag, expected.imag, 40)


def test_power_scales_w():
    law = lrt.compound_symmetry(p=4, n=9)
    assert_digits(lrt.exact(law.power("9/2")).sf(9), lrt.exact(law).sf(2), 30)
    assert_digits(law.power(3).moment(2), 9 * law.moment(2), 30)


@given(strategies.laws())
def test_laws_pickle_and_print_as_code(law):
    law = law.power(Fraction(7, 3))
    copy = pickle.loads(pickle.dumps(law))
    assert list(map(copy.split, copy.split_names)) == list(map(law.split, law.split_names))
    assert eval(f"lrt.{law!r}") == law


@pytest.mark.parametrize(
    ("make", "arguments", "message"),
    [
        (lrt.sphericity, {"p": 1, "n": 5}, "p must be a whole number from 2"),
        (lrt.sphericity, {"p": 5, "n": 5}, "n .* from 6"),
        (lrt.sphericity, {"p": 5, "n": 7.5}, "n .* whole"),
        (lrt.sphericity, {"p": 5, "df": 4}, "df must be greater than 4"),
        (lrt.sphericity, {"p": 5, "n": 9, "df": 8}, "not both"),
        (lrt.sphericity, {"p": 501, "n": 900}, "to 500"),
        (lrt.sphericity, {"p": 3, "n": 9, "field": "quaternion"}, "field must be one of"),
        (lrt.independence, {"blocks": [4], "n": 9}, "nothing to test"),
        (lrt.independence, {"blocks": [2, 0], "n": 9}, "each of blocks"),
        (lrt.equal_covariances, {"p": 2, "sizes": [9]}, "at least 2 groups"),
        (lrt.equal_covariances, {"p": 3, "sizes": [9, 3]}, "each of sizes .* from 4"),
        (lrt.equal_covariances, {"p": 3, "sizes": iter(int, 1)}, "1,000 entries"),
        (lrt.equal_means, {"p": 5, "sizes": [3, 3]}, "degrees of freedom within"),
        (lrt.wilks, {"p": 5, "df_error": 9, "df_hypothesis": "1.5"}, "df_hypothesis must be whole"),
    ],
)
def test_bad_parameters_are_named(make, arguments, message):
    with pytest.raises(ValueError, match=message) as caught:
        make(**arguments)
    assert isinstance(caught.value, lrt.LRTError)
