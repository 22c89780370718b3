from fractions import Fraction

import mpmath
import pytest
from support import assert_digits, by_contour

import precise_lrt as lrt

METHODS = ["closed-form", "inversion", "auto"]


@pytest.fixture(autouse=True)
def _each_method_is_its_own(monkeypatch):
    """The two methods check each other only if neither falls back on the other."""

    def forbidden(*_):
        pytest.fail("one method ran in place of the other")

    def guarded(real):
        def call(self, *arguments):
            with monkeypatch.context() as patch:
                if self.method == "closed-form":
                    patch.setattr("precise_lrt._math.numerics.contour.Contour", forbidden)
                if self.method == "inversion":
                    patch.setattr("precise_lrt._math.distributions.closed_form._terms", forbidden)
                return real(self, *arguments)

        return call

    for name in ("_values", "_solve"):
        monkeypatch.setattr(lrt.GammaSum, name, guarded(getattr(lrt.GammaSum, name)))


@pytest.mark.parametrize("method", METHODS)
def test_two_exponentials(method):
    gig = lrt.gig([1, 1], [2, 5], 50, method=method)
    assert_digits(gig.sf(3), (5 * mpmath.exp(-6) - 2 * mpmath.exp(-15)) / 3, 50)
    assert_digits(gig.cdf("1e-40"), 5 * mpmath.mpf("1e-80"), 39)
    assert_digits(gig.var(), Fraction(1, 4) + Fraction(1, 25), 50)


@pytest.mark.parametrize("method", METHODS)
def test_equal_and_nearly_equal_rates(method):
    gamma = mpmath.gammainc(mpmath.mpf("5.5"), 6, mpmath.inf, regularized=True)
    assert_digits(lrt.gnig([2, 3, "0.5"], [2, 2, 2], 50, method=method).sf(3), gamma, 50)
    close = [2, 2 + Fraction(1, 10**60), 2 - Fraction(1, 10**60)]
    assert_digits(lrt.gnig([2, 3, "0.5"], close, 50, method=method).sf(3), gamma, 50)
    assert lrt.gnig([2, 3], [1, 4], method=method).gig_shapes == (3, 2)


def test_gnig_is_the_convolution():
    def density(x):
        return (
            9
            * (2 - x)
            * mpmath.exp(-3 * (2 - x))
            * mpmath.sqrt(x)
            * mpmath.exp(-x)
            / mpmath.gamma(1.5)
        )

    with mpmath.workdps(40):
        assert_digits(
            lrt.gnig([2, "1.5"], [3, 1], method="closed-form").pdf(2),
            mpmath.quad(density, [0, 2]),
            30,
        )


@pytest.mark.parametrize(("p", "points"), [(4, ["0.01", 3, 60]), (50, [45])])
@pytest.mark.slow
def test_closed_form_equals_inversion(p, points):
    law = lrt.sphericity(p=p, n=p + 3)
    closed, inverted = (lrt.gnig_mixture(law, 1, 50, method=method) for method in METHODS[:2])
    for function in ("sf", "cdf", "pdf"):
        for w in points:
            assert_digits(getattr(closed, function)(w), getattr(inverted, function)(w), 50)


@pytest.mark.parametrize(
    "law",
    [
        lrt.independence(blocks=[2, 3, 1], n=9, field="complex"),
        lrt.equal_means(p=3, sizes=[4, 5, 9], field="complex"),
        lrt.wilks(p=5, df_error=7, df_hypothesis=3, field="complex"),
        lrt.wilks(p=4, df_error=7, df_hypothesis=3),
        lrt.wilks(p=5, df_error=7, df_hypothesis=4),
        lrt.block_sphericity(blocks=[2] * 25, n=53),
        lrt.compound_symmetry(p=3, n=4),
    ],
    ids=repr,
)
def test_exact_gig_laws_equal_the_oracle_and_say_so(law):
    gig, oracle = lrt.near_exact(law, dps=50, method="closed-form"), by_contour(law, 50)
    assert gig.is_exact
    assert "exact" in str(gig)
    assert lrt.delta(law, gig) == lrt.delta(law, lrt.gig(gig.gig_shapes, gig.gig_rates)) == 0
    assert_digits(gig.sf(oracle.isf("1e-9")), "1e-9", 48)
    assert_digits(gig.ppf("0.3"), oracle.ppf("0.3"), 50)


def test_bad_shapes_and_rates():
    for shapes, rates, message in (
        ([1.5, 1], [1, 2], "whole"),
        ([1], [0], "rates"),
        ([1, 2], [1], "2 shapes but 1"),
    ):
        with pytest.raises(lrt.ParameterError, match=message):
            lrt.gig(shapes, rates)
