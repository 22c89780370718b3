from fractions import Fraction

import mpmath
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import stats
from support import approx, assert_digits, mp

import precise_lrt as lrt
from precise_lrt import strategies
from precise_lrt._common.numbers.precision import Refinable

LAW = lrt.sphericity(p=10, n=13)
WITH_SPLIT = strategies.laws(max_n=10**6).filter(lambda law: law.split_names)


@given(WITH_SPLIT, st.integers(1, 12))
def test_near_exact_matches_its_moments(law, moments):
    near = lrt.near_exact(law, moments, 40)
    for order in {0, 1, moments}:
        assert_digits(near.moment(order), law.moment(order, 40), 40)


@pytest.mark.parametrize("fit", [lrt.gnig_mixture, lrt.gamma_mixture])
@pytest.mark.parametrize("components", [1, 2, 3])
def test_free_shapes_match_their_moments(fit, components):
    fitted = []

    @settings(max_examples=settings().max_examples // 3)
    @given(WITH_SPLIT)
    @example(lrt.sphericity(p=5, n=9))
    def check(law):
        try:
            mixture = fit(law, components, 40)
        except lrt.FitError:
            found = lrt.mixture_solutions(law, components, keep_gig=fit is lrt.gnig_mixture)
            assert components > 1 and not any(solution.is_positive for solution in found)
            return
        fitted.extend(mixture.weights)
        for order in (1, 2 * components):
            assert_digits(mixture.moment(order), law.moment(order, 40), 40)

    check()
    assert len(fitted) >= 2 * components and min(fitted) > 0


def test_the_entries_of_a_parameter_can_be_compared():
    law = lrt.beta_product([("0.5", "0.2", 7), (3, "1.5", "1/9")])
    weights = lrt.box(law, 4).weights
    assert min(weights) < max(weights)
    assert_digits(sum(weights), 1, 20)
    eigenvalues = lrt.non_null(lrt.sphericity(p=2, n=9), [1, "1." + "3" * 40]).parameters
    assert min(eigenvalues["eigenvalues"]) == 1


@pytest.mark.parametrize("dps", [1, 3, 30])
@pytest.mark.parametrize("n", [9, 10**12])
def test_a_fitted_gamma_has_all_the_digits_shown(dps, n):
    # One Gamma has the rate mean/variance and the shape mean²/variance.
    law, digits = lrt.sphericity(p=4, n=n), max(dps, 10) + 7
    halves = [mp(n - 1 - j) / 2 for j in range(4)]
    mean = 4 * mpmath.psi(0, 2 * n - 2) - 4 * mpmath.log(4) - sum(mpmath.psi(0, a) for a in halves)
    variance = sum(mpmath.psi(1, a) for a in halves) - 16 * mpmath.psi(1, 2 * n - 2)
    for fit in (
        lrt.gamma_mixture(law, 1, dps),
        *lrt.mixture_solutions(law, 1, dps, keep_gig=False),
    ):
        assert_digits(fit.rate, mean / variance, digits)
        assert_digits(fit.shapes[0], mean**2 / variance, digits)


@pytest.mark.parametrize("name", ["near-exact", "m2gnig", "m3g", "rao-f", "beta-mixture"])
def test_a_fit_has_the_bits_that_its_own_tails_need(name, monkeypatch):
    """Solving again is right but slow, and would hide a fit that was made with too few."""
    solved, real = [], Refinable.__init__

    def counting(self, compute, bits):
        real(self, lambda bits: solved.append(bits) or compute(bits), bits)

    monkeypatch.setattr(Refinable, "__init__", counting)
    lrt.distribution(LAW, name, 30).sf(9)
    assert len(solved) == 1


def test_every_listed_solution_solves_the_equations():
    law = lrt.independence(p=50, df=53)
    solutions = lrt.mixture_solutions(law, 3, 60, keep_gig=False) + lrt.mixture_solutions(
        LAW, 3, 60, keep_gig=False
    )
    assert any(not solution.is_usable for solution in solutions)
    for each in (law, LAW):
        for s in lrt.mixture_solutions(each, 3, 60, keep_gig=False):
            sixth = (
                sum(w * mpmath.rf(r, 6) for w, r in zip(s.weights, s.shapes, strict=True))
                / s.rate**6
            )
            assert_digits(sixth, each.moment(6, 60), 55)
    assert [s.is_positive for s in lrt.mixture_solutions(law, 3)].count(True) == 1


def test_tolerance_adds_moments_or_says_that_it_cannot():
    assert lrt.delta(LAW, lrt.near_exact(LAW, tolerance="1e-30")) < 1e-30
    with pytest.raises(lrt.PrecisionError, match="no near-exact distribution reaches"):
        lrt.near_exact(lrt.independence(p=2, n=3), tolerance="1e-40", rate=5)


def test_the_papers_rate_and_shape():
    near = lrt.near_exact(lrt.sphericity(p=6, n=8, field="complex").power(8), 4)
    assert (near.rate, near.shapes[0], near.gig_shapes) == (
        Fraction(7, 8),
        Fraction(5, 2),
        (5, 4, 3, 2, 1),
    )
    unequal = lrt.equal_covariances(p=5, sizes=[7, 10, 13], field="complex")
    two = lrt.gnig_mixture(unequal, 2)
    assert lrt.near_exact(unequal, 4).shapes[0] == 5
    assert_digits(lrt.near_exact(unequal, 4, shape="fitted").shapes[0], two.shapes[0], 30)
    assert_digits(lrt.near_exact(unequal, 4).rate, two.rate, 30)


def test_box_is_the_textbook_expansion():
    # Anderson, An Introduction to Multivariate Statistical Analysis, section 10.7.
    p, df = 10, 12
    rho = 1 - Fraction(2 * p * p + p + 2, 6 * p * df)
    omega = (
        (p + 2)
        * (p - 1)
        * (p - 2)
        * (2 * p**3 + 6 * p * p + 3 * p + 2)
        / (288 * (p * df * rho) ** 2)
    )
    box = lrt.box(LAW)
    assert (box.rate, box.shapes, box.weights) == (df * rho / 2, (27, 29), (1 - omega, omega))
    assert float(lrt.chi_square(LAW).sf(9)) == approx(stats.chi2.sf(13 * 9, 54), rel=1e-12)


@pytest.mark.parametrize("order", [1, 2, 5])
def test_box_errs_by_the_next_power_of_n(order):
    laws = [lrt.equal_populations(p=3, sizes=[k, 2 * k]) for k in (10**4, 10**5)]
    near, far = (lrt.delta(law, lrt.box(law, order)) for law in laws)
    assert float(near / far) == approx(10 ** (order + 1), rel=0.01)


def test_rao_f_is_the_textbook_one():
    p, q, error, statistic = 4, 5, 11, 0.07
    s = ((p * p * q * q - 4) / (p * p + q * q - 5)) ** 0.5
    df = (error - (p - q + 1) / 2) * s - p * q / 2 + 1
    expected = stats.f.sf((statistic ** (-1 / s) - 1) * df / (p * q), p * q, df)
    rao = lrt.rao_f(lrt.wilks(p=p, df_error=error, df_hypothesis=q))
    assert float(rao.pvalue(statistic)) == approx(expected, rel=1e-11)


def test_pearson_curve_has_the_four_moments():
    law = lrt.sphericity(p=6, n=18, field="complex")
    curve = lrt.pearson(law, 3)
    (a, b), (low, high) = curve.shapes, curve.support
    for k in range(1, 5):
        moment = high**k * mpmath.hyp2f1(-k, b, a + b, 1 - low / high)
        assert_digits(moment, law.statistic_moment(Fraction(k, 3)), 29)
    y = (mpmath.exp(mp(-2) / 3) - low) / (high - low)
    assert_digits(curve.sf(2), mpmath.betainc(a, b, 0, y, regularized=True), 28)
    assert_digits(curve.isf(curve.sf(2)), 2, 28)
    with mpmath.workdps(40):

        def weighted(y):
            return -3 * mpmath.log(low + (high - low) * y) * y ** (a - 1) * (1 - y) ** (b - 1)

        assert_digits(curve.mean(), mpmath.quad(weighted, [0, 0.5, 0.7, 1]) / mpmath.beta(a, b), 28)
        slope = (curve.cdf("2.000000001") - curve.cdf("1.999999999")) / mp("2e-9")
    assert_digits(curve.pdf(2), slope, 15)


def test_beta_mixture_has_the_two_moments():
    mixture = lrt.beta_mixture(LAW, 5)
    a, parts = (
        mixture.first_shape,
        list(zip(mixture.weights, map(mp, mixture.second_shapes), strict=True)),
    )
    for k in (1, 2):
        assert_digits(
            sum(w * mpmath.rf(a, k) / mpmath.rf(a + b, k) for w, b in parts),
            LAW.statistic_moment(Fraction(k, 5)),
            28,
        )
    tail = sum(
        w * mpmath.betainc(a, b, 0, mpmath.exp(mp(-9) / 5), regularized=True) for w, b in parts
    )
    assert_digits(mixture.sf(9), tail, 28)


def test_a_law_that_is_a_beta_is_its_own_fit():
    law = lrt.wilks(p=2, df_error=9, df_hypothesis=5)
    assert all(
        lrt.distribution(law, name).is_exact for name in ("pearson", "beta-mixture", "rao-f")
    )


def test_no_solution_and_no_distribution_are_said_plainly():
    law = lrt.equal_covariances(p=3, df=[20, 20])
    with pytest.raises(lrt.FitError, match="no solution with positive weights"):
        lrt.gamma_mixture(law, 3)
    assert min(lrt.gamma_mixture(law, 3, solution=0).weights) < 0
    box = lrt.box(LAW)
    assert box.is_distribution is False
    assert "Not a distribution" in str(box)
    with pytest.warns(lrt.NotADistributionWarning, match="below 0"):
        assert box.cdf(1) < 0


def test_box_of_order_two_is_the_formula_of_radar_change_detection():
    """Conradsen, Nielsen and Skriver (2016), for p channels, k dates and n looks."""
    p, k, n, w = 3, 30, mpmath.mpf("4.4"), 2
    f = (k - 1) * p**2
    rho = 1 - (2 * p**2 - 1) * (k / n - 1 / (n * k)) / (6 * (k - 1) * p)
    omega = p**2 * (p**2 - 1) / (24 * rho**2) * (k / n**2 - 1 / (n * k) ** 2)
    omega -= f * (1 - 1 / rho) ** 2 / 4
    first, second = (
        mpmath.gammainc(mpmath.mpf(df) / 2, rho * n * k * w, regularized=True) for df in (f, f + 4)
    )
    law = lrt.equal_covariances(p=p, df=["4.4"] * k, field="complex")
    assert_digits(lrt.box(law, 1).sf(w), first, 30)
    assert_digits(lrt.box(law, 2).sf(w), first + omega * (second - first), 30)


def test_a_quantile_that_low_precisions_all_round_to_zero():
    """Λ is Beta(3, 2) but for 1e-60, so P(W < w) = 6w² near 0."""
    law = lrt.beta_product([(3, 2), (7, "1e-60", 2)])
    assert_digits(lrt.pearson(law, dps=3).ppf("1e-90"), mpmath.sqrt(mpmath.mpf("1e-90") / 6), 3)
