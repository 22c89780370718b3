"""The distributions of Pillai's, the Hotelling-Lawley and Roy's statistic."""

import json
import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from gmpy2 import mpq
from support import DATA, assert_digits

import precise_lrt as lrt
from precise_lrt._common.numbers.arguments import UnitValue
from precise_lrt._common.numbers.precision import working
from precise_lrt._math.roots import bulk, traces
from precise_lrt._math.roots.davis import DavisSystem
from precise_lrt._math.roots.ensemble import Ensemble

LAWS = [lrt.pillai, lrt.hotelling_lawley, lrt.roy]
REFERENCE = json.loads((DATA / "roots.json").read_text())


def agree(value, reference, digits):
    return abs(mpmath.mpf(value) / mpmath.mpf(reference) - 1) < mpmath.mpf(10) ** -digits


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: f"{case['test']}{case['parameters']}")
def test_reference_values(case):
    oracle = lrt.exact(getattr(lrt, case["test"])(**case["parameters"]), 40)
    for entry in case["values"]:
        assert agree(oracle.sf(entry["at"]), entry["value"], 40)


@pytest.mark.parametrize("make", LAWS)
@pytest.mark.parametrize(
    ("p", "q", "df", "field"), [(1, 5, "7.5", "real"), (4, 1, 4, "real"), (3, 1, 40, "complex")]
)
def test_one_root_is_a_beta_variable(make, p, q, df, field):
    e = mpmath.mpf(1 if field == "complex" else 0.5)
    a, b = e * p * q, e * (mpmath.mpf(df) - p + 1)
    oracle = lrt.exact(make(p=p, df_error=df, df_hypothesis=q, field=field))
    for theta in (Fraction(1, 10**9), Fraction(2, 5), Fraction(24, 25), 1 - Fraction(1, 10**15)):
        t = theta if make is lrt.pillai else theta / (1 - theta)
        x = mpmath.mpf(theta.numerator) / theta.denominator
        cdf, sf = (
            mpmath.betainc(*z, 0, y, regularized=True) for *z, y in [(a, b, x), (b, a, 1 - x)]
        )
        pdf = x ** (a - 1) * (1 - x) ** (b - 1 + 2 * (make is not lrt.pillai)) / mpmath.beta(a, b)
        for name, value in {"cdf": cdf, "sf": sf, "pdf": pdf}.items():
            assert agree(getattr(oracle, name)(t), value, 30)
            log = mpmath.log1p(-min(cdf, sf)) if value == max(cdf, sf) else mpmath.log(value)
            assert agree(getattr(oracle, f"log{name}")(t), log, 30)


def two_roots(a, b, e, largest_other, breaks):
    """P(θ₂ < largest_other(θ₁)) over θ₂ < θ₁, by quadrature of the joint density."""

    def inner(x, top):
        # ∫ y^a (1 − y)^b (x − y)^(2e) dy, with the power expanded.
        powers = range(int(2 * e) + 1)
        shares = [mpmath.binomial(2 * e, k) * (-1) ** k * x ** (2 * e - k) for k in powers]
        betas = [mpmath.betainc(a + k + 1, b + 1, 0, min(x, max(top, 0))) for k in powers]
        return x**a * (1 - x) ** b * mpmath.fdot(shares, betas) if x < 1 else 0

    part = mpmath.quad(lambda x: inner(x, largest_other(x)), sorted({0, *breaks, 1}))
    return part / mpmath.quad(lambda x: inner(x, 1), [0, 1])


@pytest.mark.parametrize(("q", "df", "field"), [(3, "6.5", "real"), (2, 4, "complex")])
def test_two_roots_by_quadrature(q, df, field):
    with mpmath.workdps(18):
        e = mpmath.mpf(1 if field == "complex" else 0.5)
        shape = (e * (q - 1) - 1, e * (mpmath.mpf(df) - 1) - 1, e)

        def cdf(make, t):
            return lrt.exact(make(p=2, df_error=df, df_hypothesis=q, field=field), 15).cdf(t)

        def beside(x):
            rest = 3 - x / (1 - x) if x < 0.75 else 0
            return rest / (1 + rest)

        for t in (0.75, 1, 1.25):
            expected = two_roots(*shape, lambda x, t=t: t - x, [t / 2, min(t, 1)])
            assert agree(cdf(lrt.pillai, t), expected, 13)
        assert agree(
            cdf(lrt.hotelling_lawley, 3), two_roots(*shape, beside, [mpmath.mpf(3) / 5, 0.75]), 13
        )
        assert agree(cdf(lrt.roy, 3), two_roots(*shape, lambda x: x < 0.75, [0.75]), 13)


@pytest.mark.parametrize("make", LAWS)
def test_p_and_df_hypothesis_change_places(make):
    one, other = make(p=5, df_error=12, df_hypothesis=3), make(p=3, df_error=10, df_hypothesis=5)
    assert lrt.exact(one).sf("1.3") == lrt.exact(other).sf("1.3")


@pytest.mark.parametrize("field", ["real", "complex"])
@pytest.mark.parametrize(("p", "q", "df"), [(5, 3, 7), (4, 6, 4)])
def test_simulation_from_raw_data(p, q, df, field):
    rng, count = np.random.default_rng(p), 40_000
    rows = rng.normal(size=(count, df + q, p))
    if field == "complex":
        rows = rows + 1j * rng.normal(size=rows.shape)
    rows = rows @ (rng.normal(size=(p, p)) * 3.0 ** np.arange(p))
    error, hypothesis = (x.conj().swapaxes(1, 2) @ x for x in (rows[:, :df], rows[:, df:]))
    roots = np.linalg.eigvals(np.linalg.solve(error, hypothesis)).real
    found = [(roots / (1 + roots)).sum(1), roots.sum(1), roots.max(1)]
    for make, values in zip(LAWS, found, strict=True):
        oracle = lrt.exact(make(p=p, df_error=df, df_hypothesis=q, field=field), 6)
        for level in (0.05, 0.6):
            tail = float(oracle.sf(np.quantile(values, 1 - level)))
            assert abs(tail - level) < 4 * (level * (1 - level) / count) ** 0.5


@pytest.mark.parametrize(
    "ensemble",
    [Ensemble(4, mpq(1, 2), mpq(-1, 2), mpq(1, 2)), Ensemble(6, mpq(2), mpq(31, 3), mpq(1))],
)
def test_the_methods_for_the_traces_agree_where_they_overlap(ensemble):
    with working(400):
        system, mirror = DavisSystem(ensemble, 250), DavisSystem(ensemble.reflected(), 250)
        near = traces._from_zero(ensemble, system, mpq(7, 8))
        assert abs(traces._by_stieltjes_transform(system, mpq(7, 8)).cdf / near.cdf - 1) < 1e-40
        for t in (mpq(2), mpq(5, 2)):
            up, down = (
                traces._by_stieltjes_transform(system, t),
                traces._by_stieltjes_transform(mirror, ensemble.s - t),
            )
            assert abs(up.sf / down.cdf - 1) + abs(up.pdf / down.pdf - 1) < 1e-40


@pytest.mark.parametrize(
    "ensemble",
    [
        Ensemble(2, mpq(60), mpq(-9, 10), mpq(1, 2)),
        Ensemble(3, mpq(40), mpq(25), mpq(1)),
        Ensemble(5, mpq(15), mpq(10**9), mpq(1, 2)),
    ],
)
@pytest.mark.parametrize("ratio", [mpq(1, 4), mpq(9, 8), mpq(5)])
def test_the_way_over_the_bulk_agrees_with_that_from_zero(ensemble, ratio):
    t, negated = bulk.rough_mode(ensemble) * ratio, traces.negated(ensemble)
    with working(240):
        found = bulk.tails_over_bulk(ensemble, DavisSystem(negated, 120), t)
    with working(1100):
        expected = traces._from_zero(ensemble, DavisSystem(negated, 550), -t)
        assert max(abs(x / y - 1) for x, y in zip(found, expected, strict=True)) < 1e-20


def test_a_large_df_hypothesis_leaves_the_trace_of_an_inverse_wishart_matrix():
    """With p = 2 and 3 df, tr E⁻¹ = tr E/det E has a tail that is one integral."""
    law = lrt.hotelling_lawley(p=2, df_error=3, df_hypothesis=15000)
    with mpmath.workdps(15):
        # tr E is χ²_6, and 4 det E/(tr E)² is uniform and independent of it.
        limit = mpmath.quad(lambda u: mpmath.gammainc(3, 0, 1 / u, regularized=True), [0, 1])
    assert_digits(lrt.exact(law, 6).sf(30000), limit, 4)
    assert lrt.exact(law, 6).sf(3) == 1


def test_one_root_at_the_far_end():
    """With one degree of freedom each, Pillai's trace has the arcsine law."""
    oracle = lrt.exact(lrt.pillai(p=1, df_error=1, df_hypothesis=1), 250)
    assert_digits(1 - oracle.isf("1e-100"), mpmath.sin(mpmath.pi / 2 / 10**100) ** 2, 45)


@pytest.mark.parametrize(("b", "t"), [(mpq(-1, 2), 10**22), (mpq(7, 3), 10**8), (mpq(30), 300)])
def test_the_far_tail_of_the_hotelling_lawley_trace_agrees_with_the_walk(b, t):
    ensemble = Ensemble(3, mpq(1, 2), b, mpq(1, 2))
    with working(600):
        far = traces.from_infinity(ensemble, DavisSystem(traces.negated(ensemble), 56), mpq(t))
        walked = traces._from_zero(
            ensemble, DavisSystem(traces.negated(ensemble), 340 if b > 9 else 200), -mpq(t)
        )
        assert abs(far.sf / walked.sf - 1) + abs(far.pdf / walked.pdf - 1) < 2**-54


@pytest.mark.parametrize("make", LAWS[:2])
def test_a_huge_sample_makes_a_trace_a_chi_square(make):
    oracle = lrt.exact(make(p=4, df_error=10**15, df_hypothesis=3))
    for x in (21, 600):
        assert agree(oracle.sf(Fraction(x, 10**15)), mpmath.gammainc(6, x / 2) / 120, 9)


@pytest.mark.parametrize("make", LAWS)
def test_quantiles_invert_the_tails(make):
    law = make(p=3, df_error="9.5", df_hypothesis=2)
    oracle, finer = lrt.exact(law, 20), lrt.exact(law, 30)
    for level in ("0.05", "1e-30"):
        for quantile, tail in ((oracle.isf, finer.sf), (oracle.ppf, finer.cdf)):
            t = mpmath.mpf(quantile(level))
            ends = [tail(t * (1 + sign * mpmath.mpf("1e-20"))) for sign in (-1, 1)]
            assert min(ends) < mpmath.mpf(level) < max(ends)
    assert oracle.critical_value("0.05") == oracle.isf("0.05")
    assert oracle.pvalue("0.7") == oracle.sf("0.7")


@pytest.mark.parametrize(
    ("law", "level"),
    [
        (lrt.hotelling_lawley(p=18, df_error=21, df_hypothesis=46), "0.5"),
        (lrt.pillai(p=20, df_error=23, df_hypothesis=34, field="complex"), "0.99"),
        (lrt.pillai(p=2, df_error="1.01", df_hypothesis=4), "1e-40"),
    ],
)
def test_a_quantile_far_from_its_first_guess_is_found(law, level):
    quantile = lrt.exact(law, 70 if law.p == 2 else 12).isf(level)
    assert_digits(lrt.exact(law, 15).sf(quantile), level, 9)


@pytest.mark.parametrize("make", LAWS)
@pytest.mark.parametrize("level", ["1e-6", "0.5", "0.999"])
def test_the_bracket_of_a_quantile_holds_it(make, level):
    oracle = lrt.exact(make(p=3, df_error=4, df_hypothesis=30), 10)
    with working(128):
        bracket = oracle._bracket(oracle._wilks_quantile(UnitValue(level, "level"), True))
        low, high = (oracle._from_w(w)[0] for w in bracket)
    assert oracle.sf(low) > mpmath.mpf(level) > oracle.sf(high)


@pytest.mark.parametrize(("q", "df", "digits"), [(3, 4, 10), (3, 90, 10), (250, 500, 3)])
def test_a_whole_trace_is_the_limit_of_its_neighbours(q, df, digits):
    """The second is reached directly, and the others by extrapolation."""
    oracle = lrt.exact(lrt.pillai(p=3, df_error=df, df_hypothesis=q), digits)
    assert agree(oracle.sf(1), oracle.sf(1 + Fraction(1, 10 ** (digits + 3))), digits)


def test_the_ends_of_the_support():
    oracle = lrt.exact(lrt.pillai(p=2, df_error=2, df_hypothesis=2), 10)
    assert oracle.sf([-1, 0, 2, "inf"]) == [1, 1, 0, 0]
    assert oracle.isf([0, 1]) == [2, 0]
    assert agree(oracle.sf(1), 0.5, 10)  # θ and 1 − θ have one law.
    assert oracle.pdf([0, 1]) == [0, mpmath.inf]
    with pytest.raises(lrt.ParameterError, match="0 to 2"):
        oracle.pvalue(3)


@pytest.mark.parametrize("make", LAWS)
def test_the_density_at_zero_is_its_limit(make):
    oracle = lrt.exact(make(p=1, df_error=7, df_hypothesis=2))
    assert oracle.pdf(0) == 3.5


def test_moments_of_the_traces():
    given = {"p": 4, "df_error": 9, "df_hypothesis": 3}
    assert agree(lrt.exact(lrt.pillai(**given)).mean(), 1, 30)  # pq/(ν + q)
    oracle = lrt.exact(lrt.hotelling_lawley(**given))
    assert agree(oracle.mean(), 3, 30)  # pq/(ν − p − 1)
    assert agree(oracle.var(), mpmath.mpf(2 * 12 * 8 * 7) / (5 * 16 * 2), 30)
    with pytest.raises(lrt.ParameterError, match="infinite"):
        oracle.moment(3)


@pytest.mark.parametrize("make", LAWS)
def test_tails_past_the_limit_are_refused_and_their_complement_is_one(make):
    oracle = lrt.exact(make(p=6, df_error=10**9, df_hypothesis=5))
    assert oracle.cdf("1.5") == 1
    assert oracle.sf("1e-900") == 1
    for ask, at in [(oracle.sf, "1.5"), (oracle.cdf, "1e-900"), (oracle.isf, "1e-1001")]:
        with pytest.raises(lrt.ParameterError, match="1e-1000"):
            ask(at)


def test_sizes_past_the_limits_are_refused():
    with pytest.raises(lrt.ParameterError, match="at most 30, not 31"):
        lrt.roy(p=31, df_error=50, df_hypothesis=40)
    with pytest.raises(lrt.ParameterError, match="30,000"):
        lrt.pillai(p=4, df_error=50, df_hypothesis=8000)


LAW = lrt.roy(p=3, df_error=9, df_hypothesis=2)
WILKS = lrt.wilks(p=3, df_error=9, df_hypothesis=2)


@pytest.mark.parametrize(
    "ask",
    [
        LAW.split,
        lambda: LAW.power(2),
        lambda: lrt.near_exact(LAW),
        lambda: lrt.box(LAW),
        lambda: lrt.rao_f(LAW),
        lambda: lrt.gnig_mixture(LAW),
        lambda: lrt.delta(LAW, lrt.box(WILKS)),
        lambda: lrt.delta(WILKS, lrt.exact(LAW)),
        lambda: lrt.non_null(LAW, [3]),
        lambda: lrt.statistical_power(LAW, eigenvalues=[3]),
        lambda: lrt.symbolic.derive(LAW),
        lambda: lrt.symbolic.derive("roy", p=3, df_hypothesis=2),
        lambda: lrt.exact(LAW, method="real-axis"),
        lambda: lrt.exact(LAW).cf(1),
    ],
)
def test_what_is_not_available_is_refused_with_the_reason(ask):
    with pytest.raises(lrt.ParameterError, match="roy"):
        ask()


def test_a_law_and_its_distribution_pickle():
    law = lrt.pillai(p=3, df_error="9.5", df_hypothesis=2, field="complex")
    assert eval(f"lrt.{law!r}") == pickle.loads(pickle.dumps(law))
    assert pickle.loads(pickle.dumps(lrt.exact(law))).sf("0.5") == lrt.exact(law).sf("0.5")
