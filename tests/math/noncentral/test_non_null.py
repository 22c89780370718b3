"""Non-null distributions against closed forms, another program's values and simulation."""

import json
import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from gmpy2 import mpc, mpfr, mpq
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DATA, assert_digits, mp

import precise_lrt as lrt
from precise_lrt._common.numbers.precision import to_mpc, working
from precise_lrt._math.noncentral import distribution, series
from precise_lrt._tools.power.power import series_of

REFERENCE = json.loads((DATA / "reference_powers.json").read_text())
UNIT = {"real": mpmath.mpf(0.5), "complex": mpmath.mpf(1)}


@pytest.mark.parametrize("entry", REFERENCE, ids=lambda entry: entry["test"])
def test_reference_powers(entry):
    law = getattr(lrt, entry["test"])(**entry["parameters"])
    power = lrt.statistical_power(law, entry["eigenvalues"], entry["alpha"], dps=17)
    assert_digits(power, entry["power"], 17)


def poisson_mixture(shift, part, terms=420):
    with mpmath.workdps(75):
        weights = (mpmath.exp(-shift) * shift**k / mpmath.factorial(k) for k in range(terms))
        return mpmath.fsum(weight * part(k) for k, weight in enumerate(weights))


@pytest.mark.parametrize(
    ("p", "error", "hypothesis", "field", "w"),
    [(3, 12, 1, "real", "0.7"), (1, 9, 4, "real", "1e-9"), (4, 30, 1, "complex", "9")],
)
def test_the_noncentral_f_to_50_digits(p, error, hypothesis, field, w):
    e, x = UNIT[field], mpmath.exp(-mp(w))
    a, b = e * (error - p + 1), e * p * hypothesis
    found = lrt.non_null(
        lrt.wilks(p=p, df_error=error, df_hypothesis=hypothesis, field=field), 9, 50
    )
    upper = poisson_mixture(9 * e, lambda k: mpmath.betainc(a, b + k, 0, x, regularized=True), 150)
    lower = poisson_mixture(
        9 * e, lambda k: mpmath.betainc(b + k, a, 0, 1 - x, regularized=True), 150
    )
    density = poisson_mixture(
        9 * e, lambda k: x**a * (1 - x) ** (b + k - 1) / mpmath.beta(a, b + k)
    )
    for function, value in ((found.sf, upper), (found.cdf, lower), (found.pdf, density)):
        assert_digits(function(w), value, 50)
    solve, level = (found.isf, upper) if upper < lower else (found.ppf, lower)
    assert_digits(solve(level), w, 50)


def test_a_far_tail_takes_more_terms_than_the_centre(monkeypatch):
    law, x = lrt.wilks(p=1, df_error=2000, df_hypothesis=2), mpmath.exp(-1)
    true = poisson_mixture(mp(5), lambda k: mpmath.betainc(1000, 1 + k, 0, x, regularized=True))
    assert_digits(lrt.non_null(law, 10, 15).sf(1), true, 15)
    assert_digits(lrt.non_null(law, 10, 15).isf(true), 1, 15)
    monkeypatch.setattr(distribution, "_long_enough_series", lambda cut, *_: cut)
    assert lrt.non_null(law, 10, 15).sf(1) < true / 2


def test_moments_the_characteristic_function_and_the_density_at_zero():
    # Λ is Beta(3, 1 + k), with k from a Poisson law of mean 2.
    found = lrt.non_null(lrt.wilks(p=1, df_error=6, df_hypothesis=2).power(2), 4, 25)

    def transform(s):
        return 3 / (3 + 2 * s) * mpmath.exp(-2) * mpmath.hyp1f1(4, 4 + 2 * s, 2)

    with mpmath.workdps(60):
        moments = [(-1) ** k * mpmath.diff(transform, 0, k) for k in range(5)]
    assert_digits(found.moment(4), moments[4], 25)
    assert_digits(found.var(), moments[2] - moments[1] ** 2, 25)
    for t in ("1e-20", "2", "1e9"):
        value, true = found.cf(t), transform(-1j * mp(t))
        assert_digits(value.real, true.real, 25)
        assert_digits(value.imag, true.imag, 25)
    assert_digits(found.pdf(0), 1.5 * mpmath.exp(-2), 25)
    assert (found.sf([0, "inf"]), found.isf([0, 1]), found.moment(0)) == (
        [1, 0],
        [mpmath.inf, 0],
        1,
    )
    assert pickle.loads(pickle.dumps(found)).sf(1) == found.sf(1)


@pytest.mark.parametrize("w", ["1e-6", "0.8", "40"])
def test_sphericity_of_two_variables(w):
    found, b, skew = lrt.non_null(lrt.sphericity(p=2, n=12), [3, 1], 30), mp(5.5), mp(0.25)

    def density(w):
        ratio = (1 - skew) ** b * mpmath.hyp2f1(b, b + 0.5, 1, -skew * mpmath.expm1(-w))
        return 5 * mpmath.exp(-5 * w) * ratio

    with mpmath.workdps(40):
        w = mp(w)
        assert_digits(found.pdf(w), density(w), 30)
        assert_digits(found.cdf(w), mpmath.quad(density, [0, w / 64, w / 8, w]), 30)
        scaled = mpmath.quad(lambda x: density(w + x) / density(w), [0, 1, 5, 30])
        assert_digits(found.sf(w), scaled * density(w), 30)


def series_value(law, eigenvalues, h, terms=300):
    with working(200):
        total = series.checked_sum(series_of(law, list(map(mpq, eigenvalues))), mpc(h), terms, 120)
        return to_mpc(total.real, total.imag, 130)


@pytest.mark.parametrize("eigenvalues", [(7, 3, 2, 1), (5, 5, 2), (4, 4, 4, 4)])
@pytest.mark.parametrize("h", [2.5 + 1j, -20 + 9j])
def test_the_complex_series_is_a_determinant(eigenvalues, h):
    law, r = lrt.wilks(p=4, df_error=9, df_hypothesis=5, field="complex"), len(eigenvalues)
    x = [value + k * mp("1e-36") for k, value in enumerate(eigenvalues)]
    powers = mpmath.matrix([[value ** (r - 1 - j) for j in range(r)] for value in x])
    entries = [
        [powers[i, j] * mpmath.hyp1f1(14 - j, 14 + mp(h) - j, x[i]) for j in range(r)]
        for i in range(r)
    ]
    true = mpmath.det(entries) / mpmath.det(powers)
    assert_digits(series_value(law, eigenvalues, h), true, 30)


def test_the_series_of_sphericity_is_a_mean_over_the_dirichlet_law():
    # At β = 1 the law is uniform on a triangle, and the mean is a divided difference.
    z, power = [mp(1), mp(0.5), mp(0.25)], 2 - 3 * mp(2.5)
    difference = sum(a**power / mpmath.fprod(a - b for b in z if b != a) for a in z)
    true = 2 * difference / (power * (power - 1))
    assert_digits(series_value(lrt.sphericity(p=3, n=6), [1, 2, 4], -1.5, 500), true, 30)


small = st.fractions(Fraction(1, 10), 12, max_denominator=10)
fields = st.sampled_from(["real", "complex"])


@given(
    st.lists(small, min_size=3, max_size=3),
    fields,
    st.booleans(),
    st.floats(-0.9, 9),
    st.integers(0, 90),
)
def test_the_rest_of_a_series_is_below_its_bound(values, field, of_means, share, terms):
    law = lrt.wilks(p=3, df_error=7, df_hypothesis=3, field=field)
    law = law if of_means else lrt.sphericity(p=3, n=6, field=field)
    own = series_of(
        law, [mpq(value + 5 * (not of_means)) + k for k, value in enumerate(sorted(values))]
    )
    with working(1200):
        h = mpfr(share) * 1.5
        short, long = (series.sum_at_precision(own, h, k, 1200) for k in (terms, terms + 60))
        assert mpmath.log(mp(long - short)) <= mp(own.log_remainder(mpfr(h, 53), terms))


@settings(max_examples=8)
@given(st.lists(small, min_size=1, max_size=3), fields, st.randoms())
def test_power_rises_with_each_eigenvalue_in_any_order(values, field, rng):
    law = lrt.wilks(p=3, df_error=9, df_hypothesis=4, field=field)
    power = lrt.statistical_power(law, values)
    rng.shuffle(values)
    assert_digits(lrt.statistical_power(law, [0, *values]), power, 12)
    assert 0.05 < power < lrt.statistical_power(law, [values[0] + Fraction(1, 100), *values[1:]])


@pytest.mark.parametrize("field", ["real", "complex"])
def test_power_is_alpha_at_no_effect_and_tends_to_it(field):
    wilks = lrt.wilks(p=3, df_error=9, df_hypothesis=2, field=field)
    spherical = lrt.sphericity(p=3, n=9, field=field)
    near_one = 1 + Fraction(1, 10**25)
    for law, values in [
        (wilks, [0, 0]),
        (wilks, ["1e-40", "2e-40"]),
        (spherical, [2, 2, 2]),
        (spherical, [1, 1, near_one]),
    ]:
        assert_digits(lrt.statistical_power(law, values, "0.01", 30), "0.01", 30)


def normal(rng, shape, field):
    z = rng.normal(size=(*shape, 2))
    return z[..., 0] if field == "real" else z @ [0.5**0.5, 0.5**0.5 * 1j]


def scatter(rows):
    return rows.conj().swapaxes(-1, -2) @ rows


def centred(rows):
    return rows - rows.mean(axis=1, keepdims=True)


@pytest.mark.parametrize("field", ["real", "complex"])
@pytest.mark.parametrize("name", ["wilks", "equal_means", "sphericity"])
@pytest.mark.slow
def test_simulation_from_raw_data(name, field):
    rng, count = np.random.default_rng(5), 200_000
    root = np.eye(3) + 0.4 * normal(rng, (3, 3), field)
    means = 0.7 * normal(rng, (3, 3), field)
    # For rows z = noise @ root, E[z z*] is this.
    cov = root.T @ root.conj()
    if name == "sphericity":
        law, effect = lrt.sphericity(p=3, n=6, field=field), {"cov": cov}
        a = scatter(centred(normal(rng, (count, 6, 3), field) @ root))
        statistics = np.linalg.det(a) / (np.trace(a, axis1=1, axis2=2) / 3) ** 3
    elif name == "wilks":
        law = lrt.wilks(p=3, df_error=7, df_hypothesis=3, field=field)
        effect = {"eigenvalues": np.linalg.eigvalsh(scatter(2 * means))}
        error = scatter(normal(rng, (count, 7, 3), field))
        total = error + scatter(normal(rng, (count, 3, 3), field) + 2 * means)
        statistics = np.linalg.det(error) / np.linalg.det(total)
    else:
        law, effect = (
            lrt.equal_means(p=3, sizes=[2, 3, 6], field=field),
            {"means": means, "cov": cov},
        )
        groups = [
            normal(rng, (count, n, 3), field) @ root + mean
            for n, mean in zip((2, 3, 6), means, strict=True)
        ]
        error = sum(scatter(centred(group)) for group in groups)
        statistics = np.linalg.det(error) / np.linalg.det(scatter(centred(np.hstack(groups))))
    power = float(lrt.statistical_power(law, **effect))
    rejected = np.mean(statistics.real <= float(lrt.exact(law).critical_value("0.05")))
    assert 0.08 < power < 0.995 and abs(rejected - power) < 4 * (power * (1 - power) / count) ** 0.5


@pytest.mark.slow
def test_the_limits_admit_what_they_must():
    with mpmath.workdps(30):
        # With df_error = 2, P(Λ ≤ x) = 1 − E(1 − x)^(b + k).
        x = 1 - mp("0.999") ** (1 / mp(1.5))
        true = 1 - mp("0.999") * mpmath.exp(-5000 * x)
    law = lrt.wilks(p=1, df_error=2, df_hypothesis=3)
    assert_digits(lrt.statistical_power(law, 10_000, "0.001"), true, 10)
    law = lrt.wilks(p=5, df_error=6, df_hypothesis=5, field="complex")
    assert (
        lrt.statistical_power(law, [10, 8, 6, 4, 2]) < lrt.statistical_power(law, [50, 30, 20]) < 1
    )
    assert series_of(
        lrt.sphericity(p=20, n=30, field="complex"), [mpq(1), *map(mpq, range(82, 101))]
    )


@pytest.mark.parametrize(
    ("law", "eigenvalues", "message"),
    [
        (lrt.compound_symmetry(p=3, n=9), [1], "for compound_symmetry; only for independence"),
        (lrt.sphericity(p=3, n=9) * lrt.sphericity(p=3, n=9), [1], "for product"),
        (lrt.wilks(p=3, df_error=9, df_hypothesis=2), [1, 2, 3], "at most 2 eigenvalues"),
        (lrt.equal_means(p=3, sizes=[5, 5]), [1, 2], "at most 1 eigenvalues"),
        (lrt.wilks(p=3, df_error=9, df_hypothesis=2), [1, -1e-17], "negative"),
        (lrt.wilks(p=3, df_error=9, df_hypothesis=2), [100_001], "at most 100,000"),
        (lrt.wilks(p=3, df_error=9, df_hypothesis=3), [9000, 1, 1], "at most 8,333"),
        (lrt.wilks(p=9, df_error=9, df_hypothesis=9), [1] * 9, "at most 8 eigenvalues"),
        (lrt.wilks(p=3, df_error=9, df_hypothesis=3), {1, 2}, "a set"),
        (lrt.wilks(p=3, df_error=9, df_hypothesis=3), [float("nan")], "finite"),
        (lrt.sphericity(p=3, n=9), [1, 2], "all 3 eigenvalues"),
        (lrt.sphericity(p=3, n=9), [1, 2, 0], "above 0"),
        (lrt.sphericity(p=3, n=9), [1, 2, 10**5], "too unequal"),
    ],
)
def test_refusals(law, eigenvalues, message):
    with pytest.raises(lrt.ParameterError, match=message):
        lrt.non_null(law, eigenvalues)
