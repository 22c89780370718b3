"""Two correlated sets of variables, against mixtures, formulas of other kinds, and raw data."""

import pickle

import mpmath
import numpy as np
import pytest
from gmpy2 import mpfr, mpq
from scipy import stats
from support import approx, assert_digits, mp

import precise_lrt as lrt
from precise_lrt._common.numbers.precision import working
from precise_lrt._math.noncentral import series
from precise_lrt._tools.power.power import series_of

UNIT = {"real": mpmath.mpf(0.5), "complex": mpmath.mpf(1)}


def test_another_programs_value():
    law = lrt.independence(blocks=[3, 4], n=25)
    assert_digits(lrt.statistical_power(law, ["0.3", "0.1"], dps=15), "0.471635199957812", 15)


@pytest.mark.parametrize(
    ("k", "n", "field", "square", "w"),
    [
        (1, 12, "real", "0.4", "0.3"),
        (4, 30, "real", "0.25", "1e-7"),
        (3, 9, "complex", "0.5", "4"),
    ],
)
def test_the_multiple_correlation_is_a_negative_binomial_mixture(k, n, field, square, w):
    e, rho, x = UNIT[field], mp(square), mpmath.exp(-mp(w))
    found = lrt.non_null(lrt.independence(blocks=[1, k], n=n, field=field), square, 40)
    a, b, c = e * (n - 1 - k), e * k, e * (n - 1)
    with mpmath.workdps(60):
        weights = [mpmath.binomial(c + j - 1, j) * rho**j * (1 - rho) ** c for j in range(230)]
        upper = mpmath.fdot(weights, (mpmath.betainc(a, b + j, 0, x, True) for j in range(230)))
        lower = mpmath.fdot(weights, (mpmath.betainc(b + j, a, 0, 1 - x, True) for j in range(230)))
    assert_digits(found.sf(w), upper, 40)
    assert_digits(found.cdf(w), lower, 40)


def gauss_of_a_matrix(field, a, c, x):
    """₂F₁(a, a; c; X): Gross and Richards' determinant, or Muirhead's sum for a real 2 × 2 X."""
    if field == "complex":
        powers = mpmath.matrix([[v ** (len(x) - 1 - j) for j in range(len(x))] for v in x])
        scaled = [
            [powers[i, j] * mpmath.hyp2f1(a - j, a - j, c - j, v) for j in range(len(x))]
            for i, v in enumerate(x)
        ]
        return mpmath.det(scaled) / mpmath.det(powers)
    rf, product = mpmath.rf, x[0] * x[1]
    return mpmath.fsum(
        (rf(a, k) * rf(c - a, k)) ** 2 / (rf(c, 2 * k) * rf(c - 0.5, k)) * product**k
        / mpmath.factorial(k) * mpmath.hyp2f1(a + k, a + k, c + 2 * k, sum(x) - product)
        for k in range(70)
    )  # fmt: skip


CASES = [
    ("real", ["0.3", "0.1"]),
    ("real", ["0.2", "0.2"]),
    ("complex", ["0.5", "0.2", "0.1"]),
    ("complex", ["0.1", "0.15", "0.2", "0.3"]),
]


@pytest.mark.parametrize(("field", "squares"), CASES)
def test_the_characteristic_function_and_the_series_far_to_the_right(field, squares):
    law, x = lrt.independence(blocks=[4, 5], n=14, field=field), list(map(mp, squares))
    c, h = UNIT[field] * 13, mpmath.mpc(0, -3)
    with mpmath.workdps(80):
        ratio = gauss_of_a_matrix(field, c, c + h, x) * mpmath.fprod((1 - v) ** c for v in x)
        true, found = law.cf(3) * ratio, lrt.non_null(law, squares, 25).cf(3)
        far = gauss_of_a_matrix(field, c, c + 400, x)
    assert_digits(found.real, true.real, 25)
    assert_digits(found.imag, true.imag, 25)
    with working(200):
        own = series_of(law, list(map(mpq, squares)))
        assert_digits(mp(series.positive_sum(own, mpfr(400), 120, 100)), far, 28)


@pytest.mark.parametrize(("field", "squares"), [*CASES, ("real", ["0.9"])])
@pytest.mark.parametrize("h", [-2, 0, 0.5, 30])
def test_the_rest_of_the_series_is_below_its_bound(field, squares, h):
    own = series_of(lrt.independence(blocks=[4, 5], n=14, field=field), list(map(mpq, squares)))
    with working(800):
        short, long = (series.sum_at_precision(own, mpfr(h), k, 800) for k in (150, 250))
        rest, bound = mpmath.log(mp(long - short)), mp(own.log_remainder(mpfr(h, 53), 150))
    assert rest <= bound < rest + 40


@pytest.mark.parametrize("field", ["real", "complex"])
def test_power_from_a_covariance_matrix_against_raw_data(field):
    rng, count = np.random.default_rng(3), 40_000

    def normal(*shape):
        return rng.normal(size=shape) + (1j * rng.normal(size=shape) if field == "complex" else 0)

    root, law = np.eye(6) + normal(6, 6) / 8, lrt.independence(blocks=[3, 3], n=12, field=field)
    data = root @ normal(count, 6, 12)
    data -= data.mean(axis=2, keepdims=True)
    a, det = data @ data.conj().swapaxes(1, 2), np.linalg.det
    statistic = (det(a) / det(a[:, :3, :3]) / det(a[:, 3:, 3:])).real
    rejected = int((statistic <= float(lrt.exact(law).critical_value("0.05"))).sum())
    power = float(lrt.statistical_power(law, cov=root @ root.conj().T))
    assert power > 0.07 and stats.binomtest(rejected, count, power).pvalue > 1e-3


def test_the_sample_size_for_one_correlation_against_fishers_density():
    def power(n, rho=0.3):
        def density(r):
            shape = mpmath.hyp2f1(0.5, 0.5, n - 0.5, (1 + rho * r) / 2) * (1 - r * r) ** (n / 2 - 2)
            scale = (
                (n - 2) * mpmath.gamma(n - 1) / mpmath.gamma(n - 0.5) / mpmath.sqrt(2 * mpmath.pi)
            )
            return scale * (1 - rho**2) ** ((n - 1) / 2) * shape / (1 - rho * r) ** (n - 1.5)

        critical = stats.beta.isf(0.05, 0.5, n / 2 - 1) ** 0.5
        return 1 - mpmath.quad(density, [-critical, critical])

    assert power(83) < 0.8 < power(84)
    assert lrt.sample_size("independence", cov=[[1, "0.3"], ["0.3", 1]]) == 84
    assert lrt.sample_size("independence", eigenvalues="0.09", p=2) == 84


def test_the_commands_and_a_pickle(cli):
    line = "independence --blocks 3,4 --eigenvalues 0.3,0.1"
    assert (
        cli(f"power {line} -n 25")[:2] == cli(f"power {line} --df 24")[:2] == (0, "0.4716352000\n")
    )
    assert cli(f"sample-size {line} --target 0.47")[1].split()[1] == "25"
    found = lrt.non_null(lrt.independence(blocks=[3, 4], n=25), ["0.3", "0.1"], 12)
    critical = lrt.exact(found.law).isf("0.05")
    assert float(pickle.loads(pickle.dumps(found)).sf(critical)) == approx(
        0.471635199958, rel=1e-11
    )


@pytest.mark.parametrize(
    ("blocks", "squares", "cause"),
    [
        ([2, 2, 2], ["0.1"], "two sets of variables, not 3"),
        ([1, 3], ["0.1", "0.1"], "at most 1 eigenvalues"),
        ([2, 3], [1], "below 1"),
        ([2, 3], ["-0.1"], "negative"),
        ([2, 3], ["0.9999"], "at most 100,000"),
    ],
)
def test_refusals(blocks, squares, cause):
    with pytest.raises(lrt.ParameterError, match=cause):
        lrt.statistical_power(lrt.independence(blocks=blocks, n=20), squares)
