"""Enclosures hold values that are known in other ways, and are as narrow as promised."""

import json
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import flint
import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DATA, mp

import precise_lrt as lrt
from precise_lrt import strategies
from precise_lrt._math.proofs import balls, gauss, inversion, prover, ratio_prover

REFERENCE = [
    entry
    for name in ("reference_values.json", "more_reference_values.json")
    for entry in json.loads((DATA / name).read_text())
]
LAW = lrt.sphericity(p=10, n=13)
TAIL_AT_9 = "0.11559335663874012107450692495218555794214270464847"


def assert_encloses(box, value, dps):
    assert box.lower <= mp(value) <= box.upper
    assert box.upper - box.lower <= abs(mp(value)) * mpmath.mpf(10) ** -dps


@pytest.mark.parametrize("entry", REFERENCE, ids=lambda entry: entry["test"])
def test_reference_values(entry):
    proof = lrt.proved(getattr(lrt, entry["test"])(**entry["parameters"]), 45)
    for item in entry["values"]:
        assert_encloses(getattr(proof, item["function"])(item["at"]), item["value"], 45)


@pytest.mark.parametrize("w", ["1e-30", "0.3", "900"])
@pytest.mark.slow
def test_closed_forms_at_200_digits(w):
    x = mpmath.exp(-mp(w))
    beta = lrt.proved(lrt.independence(p=2, n=9), 200)
    assert_encloses(beta.sf(w), mpmath.betainc(3.5, 0.5, 0, x, regularized=True), 200)
    assert_encloses(beta.pdf(w), x**3.5 / mpmath.sqrt(1 - x) / mpmath.beta(3.5, 0.5), 200)
    wilks = lrt.proved(lrt.wilks(p=2, df_error=11, df_hypothesis=6), 200)
    assert_encloses(wilks.cdf(w), mpmath.betainc(6, 10, 0, 1 - x**0.5, regularized=True), 200)


def test_every_function_of_an_exponential_law():
    proof, rate = lrt.proved(lrt.sphericity(p=2, n=9), 40), mp("3.5")
    for name, at, value in [
        ("pdf", 0, rate),
        ("logsf", "1e-900", -rate * mp("1e-900")),
        ("logsf", "1e40", -rate * mp("1e40")),
        ("pvalue", "1e-99999999", mp("1e-99999999") ** rate),
        ("pvalue", 1 - Fraction(1, 10**60), (1 - mp("1e-60")) ** rate),
        ("ppf", "1e-400", mp("1e-400") / rate),
        ("ppf", "0.75", mpmath.log(4) / rate),
        ("isf", "1e-999999999999", 999999999999 * mpmath.log(10) / rate),
        ("critical_value", "1e-99999", mp("1e-99999") ** (1 / rate)),
        ("critical_value", "0.999", mp("0.999") ** (1 / rate)),
        ("moment", 5, 120 / rate**5),
    ]:
        assert_encloses(getattr(proof, name)(at), value, 40)
    assert_encloses(proof.mean(), 1 / rate, 40)
    assert_encloses(proof.var(), rate**-2, 40)


def test_a_quantile_at_200_digits():
    proof = lrt.proved(lrt.sphericity(p=2, n=9), 200)
    assert_encloses(proof.critical_value("0.05"), mp("0.05") ** (1 / mp("3.5")), 200)


def test_the_density_at_zero_with_a_trace_term():
    law = lrt.specified_covariance(p=1, n=6) * lrt.specified_covariance(p=1, n=6)
    # Each W is near (x − 1)²/2 where x = χ²/5 is near 1.
    density_at_1 = mp("2.5") ** 2.5 * mpmath.exp(-2.5) / mpmath.gamma(2.5)
    assert_encloses(lrt.proved(law).pdf(0), 2 * mpmath.pi * density_at_1**2, 30)


def test_the_ends_of_the_support_are_exact():
    proof, inf = lrt.proved(LAW), mpmath.inf
    for boxes, values in [
        (proof.sf([-1, 0, "inf"]), [1, 1, 0]),
        (proof.cdf(["-inf", 0, "inf"]), [0, 0, 1]),
        (proof.pdf([-1, 0, "inf"]), [0, 0, 0]),
        (proof.logsf([0, "inf"]), [0, -inf]),
        (proof.pvalue([0, 1]), [0, 1]),
        (proof.isf([0, 1]), [inf, 0]),
        (proof.ppf([0, 1]), [0, inf]),
        (proof.critical_value([0, 1]), [0, 1]),
        (lrt.proved(lrt.independence(p=2, n=9)).pdf([0]), [inf]),
    ]:
        assert [(box.lower, box.upper) for box in boxes] == [(value, value) for value in values]
        assert all(value in box for value, box in zip(values, boxes, strict=True))


@settings(max_examples=20)
@given(
    st.sampled_from(["pdf", "sf", "pvalue", "isf"]).flatmap(lambda f: strategies.cases(function=f))
)
def test_the_oracle_lies_inside(case):
    assert_encloses(case.on(lrt.proved(case.law, 20)), case.reference(20), 20)


@pytest.mark.parametrize("nodes", [2, 4, 8])
def test_a_coarse_quadrature_widens_the_enclosure_and_it_still_holds(nodes, monkeypatch):
    def tail():
        return ratio_prover.RatioProver(LAW, 30)._inverted(
            inversion.Function.SF, lambda: flint.arb(9), 110
        )

    fine, needed = tail(), gauss.nodes_needed
    monkeypatch.setattr(gauss, "nodes_needed", lambda *given: min(needed(*given), nodes))
    with balls.precision(200):
        coarse, true = tail(), flint.arb(TAIL_AT_9)
        assert coarse.contains(true) and coarse.rad() > 1e10 * fine.rad()
        # The sum itself is off, so it is the bound that saves it.
        assert abs(coarse.mid() - true) > 1e-30


def test_a_wrong_suggestion_is_not_trusted(monkeypatch):
    honest = prover.quantile_of
    monkeypatch.setattr(prover, "quantile_of", lambda *given: honest(*given) * (1 + 2.0**-40))
    with pytest.raises(lrt.PrecisionError, match="bracket"):
        lrt.proved(LAW).isf("0.05")
    saddle_at = inversion.rough_saddle
    monkeypatch.setattr(inversion, "rough_saddle", lambda kernel, w: saddle_at(kernel, w / 2))
    assert_encloses(lrt.proved(LAW).sf(9), TAIL_AT_9, 30)
    monkeypatch.setattr(
        inversion, "rough_saddle", lambda kernel, w: saddle_at(kernel, w)._replace(point=-9)
    )
    with pytest.raises(lrt.PrecisionError, match="meet a pole"):
        lrt.proved(LAW).sf(9)


def test_threads_share_a_proof_and_the_precision_is_restored(monkeypatch):
    monkeypatch.setattr(flint.ctx, "prec", 77)
    monkeypatch.setattr(flint.ctx, "cap", 3)
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            boxes = list(pool.map(lambda dps: lrt.proved(LAW, dps).sf(9), [5, 40, 12, 30] * 2))
    finally:
        sys.setswitchinterval(interval)
    for box in boxes:
        assert_encloses(box, TAIL_AT_9, box.dps)
    monkeypatch.setattr(inversion, "_MAX_SEGMENTS", 2)
    with pytest.raises(lrt.PrecisionError, match="no proof"):
        lrt.proved(LAW).sf(9)
    assert (flint.ctx.prec, flint.ctx.cap) == (77, 3)


@given(st.fractions().filter(bool), st.integers(-400, 400), st.integers(1, 25))
def test_conversions_round_outward(mantissa, power, dps):
    value = mantissa * Fraction(10) ** power
    with balls.precision(200):
        box = balls.enclosure(balls.ball(value), dps)
    lower, upper = map(Fraction, box.texts())
    assert mp(lower) <= box.lower < mp(value) < box.upper <= mp(upper)
    assert upper - lower <= abs(value) / 10**dps
    assert value in box and lower not in box and box.texts()[1] not in box


def test_pickles_limits_and_the_missing_extra(monkeypatch):
    box = pickle.loads(pickle.dumps(lrt.proved(LAW, 12))).sf(9)
    assert pickle.loads(pickle.dumps(box)) == box and f"{box.middle:.9f}" == "0.115593357"
    for call in (
        lambda: lrt.proved(LAW, 501),
        lambda: lrt.proved("x"),
        lambda: lrt.proved(LAW).isf(2),
    ):
        with pytest.raises(lrt.ParameterError):
            call()
    monkeypatch.setitem(sys.modules, "flint", None)
    with pytest.raises(lrt.MissingExtraError, match=r'"\.\[proof\]".*python-flint'):
        lrt.proved(LAW)


def test_a_ball_or_a_constant_is_not_read_as_its_midpoint():
    law = lrt.sphericity(p=2, n=6)  # P(W > w) = exp(−2w)
    proof = lrt.proved(law, 40)
    with mpmath.workdps(15):
        for inexact in (flint.arb(0.5, 0.1), flint.arb("0.1"), mpmath.euler, mpmath.fraction(1, 3)):
            for use in (proof.sf, proof.pvalue, proof.isf, proof.sf(1).__contains__, law.power):
                with pytest.raises(lrt.ParameterError, match="one exact number"):
                    use(inexact)
        of_pi = lrt.exact(law, 40).sf(mpmath.pi)
    assert abs(of_pi / mpmath.exp(-2 * mpmath.pi) - 1) < 1e-40
    assert "0.25" in proof.pvalue(flint.arb(0.5)) and flint.arb(0.25) in proof.pvalue("0.5")
