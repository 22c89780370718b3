"""Exact confidence intervals, against the noncentral F, mixtures of Betas and raw data."""

import json

import mpmath
import numpy as np
import pytest
from scipy import stats
from support import IRIS, ROOT, approx, assert_digits

import precise_lrt as lrt

EXAMPLES = ROOT / "examples"
RNG = np.random.default_rng(0)
NOISE, GROUPS = RNG.normal(size=(2, 24, 3)), np.repeat([0, 1], [10, 14])


@pytest.mark.parametrize("turn", [0, 1j])
@pytest.mark.parametrize("shift", [0.3, 1.5, 8])
def test_against_the_noncentral_f(shift, turn):
    rows, width = NOISE[0] + turn * NOISE[1] + shift * GROUPS[:, None], 2 if turn else 1
    result = lrt.equal_means_test(rows, GROUPS, dps=10)
    interval, f = result.confidence_interval(0.9), np.expm1(float(result.w)) * 20 / 3
    law = stats.ncf(3 * width, 20 * width, width * np.array([interval.low, interval.high], float))
    if interval.low:
        assert law.sf(f)[0] == approx(0.05, 1e-8)
    assert bool(interval.low) == (result.pvalue < 0.05)
    assert law.cdf(f)[1] == approx(0.05, 1e-8)
    distance = lrt.hotelling_test(rows, groups=GROUPS, dps=10).confidence_interval("0.9")
    assert_digits(distance.high * 140 / 24, interval.high, 10)
    assert (interval.parameter, distance.parameter) == (
        "noncentrality",
        "squared Mahalanobis distance",
    )


@pytest.mark.parametrize("turn", [0, 1j])
def test_every_digit_against_the_inverted_transform(turn):
    rows = NOISE[0] + 2 * NOISE[1][:, :1] + turn * NOISE[1][::-1]
    for result in (lrt.independence_test(rows, blocks=[2, 1]), lrt.null_mean_test(rows + 4)):
        interval = result.confidence_interval()
        assert_digits(lrt.non_null(result.law, [interval.low]).sf(result.w), "0.025", 29)
        assert_digits(lrt.non_null(result.law, [interval.high]).cdf(result.w), "0.025", 29)


def test_ends_at_and_near_zero():
    flat = lrt.wilks_test(error=[[9]], hypothesis=[[0]], df_error=9, df_hypothesis=1, dps=8)
    assert repr(flat.confidence_interval()).endswith(": 0 to 0")
    result = lrt.wilks_test(error=[[9]], hypothesis=[[4]], df_error=9, df_hypothesis=1, dps=20)
    low = result.confidence_interval(1 - 2 * result.pvalue * (1 + mpmath.mpf("1e-12"))).low
    slope = (stats.ncf.sf(4, 1, 9, 1e-5) - stats.f.sf(4, 1, 9)) / 1e-5
    assert float(low) == approx(float(result.pvalue) * 1e-12 / slope, 1e-4)


def test_the_distance_with_a_covariate():
    z = NOISE[1][:, 0] + GROUPS
    rows, design = NOISE[0] + GROUPS[:, None], np.column_stack([np.ones(24), z, GROUPS])
    distance = lrt.hotelling_test(rows, groups=GROUPS, covariates=z, dps=9).confidence_interval()
    whole = lrt.equal_means_test(rows, GROUPS, covariates=z, dps=9).confidence_interval()
    variance = np.linalg.inv(design.T @ design)[2, 2]
    assert float(distance.high) == approx(float(whole.high) * variance, 1e-8)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::precise_lrt.DataWarning")
@pytest.mark.parametrize(
    ("test", "truth"),
    [
        (lambda x: lrt.hotelling_test(np.add(x, [1, 0, 1]) @ NOISE[0][:3], dps=2), 2),
        (lambda x: lrt.independence_test(x @ np.tri(3), blocks=[1, 2], dps=2), 2 / 3),
    ],
)
def test_coverage(test, truth):
    samples = np.random.default_rng(1).normal(size=(250, 10, 3))
    intervals = [test(rows).confidence_interval(0.6) for rows in samples]
    for misses in (sum(x.low > truth for x in intervals), sum(x.high < truth for x in intervals)):
        assert stats.binomtest(misses, 250, 0.2).pvalue > 1e-3


def test_refusals():
    with pytest.raises(lrt.ParameterError, match="one root, and this one has 2"):
        lrt.equal_means_test(IRIS, "Species", dps=5).confidence_interval()
    with pytest.raises(lrt.ParameterError, match="one root"):
        lrt.sphericity_test(NOISE[0], dps=5).confidence_interval()
    with pytest.raises(lrt.ParameterError, match="past the limit of exact power"):
        lrt.hotelling_test(NOISE[0] + 1e6, dps=5).confidence_interval()
    with pytest.raises(lrt.ParameterError, match="; not 95"):
        lrt.hotelling_test(NOISE[0], dps=5).confidence_interval(95)


def test_the_effects_of_a_study(cli):
    line = f"manova {EXAMPLES / 'plots.csv'} --columns y1,y2,y3 --between soil,water --dps 6"
    effects = json.loads(cli(f"{line} --confidence 0.9 --format json")[1])["effects"]
    study = lrt.manova(
        EXAMPLES / "plots.csv", columns=["y1", "y2", "y3"], between=["soil", "water"], dps=6
    )
    found = {own["effect"]: own["interval"] for own in effects}
    assert found["water"] == study["water"].confidence_interval(0.9).to_dict()
    assert "one root" in found["soil"]["reason"]
    assert found["water"]["high"] in cli(f"{line} --confidence 0.9")[1]
