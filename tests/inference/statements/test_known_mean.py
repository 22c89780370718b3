"""Tests of covariance matrices about a mean that is known."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from support import approx, assert_digits

import precise_lrt as lrt
from precise_lrt import strategies
from precise_lrt._inference.hypotheses.registry import HYPOTHESES

OF_MEANS = {"equal_means", "equal_populations", "wilks"}
NAMES = [name for name, own in HYPOTHESES.items() if own.tests and name not in OF_MEANS]


@pytest.mark.parametrize("name", NAMES)
@settings(max_examples=4)
@given(data=st.data())
def test_it_is_the_test_of_the_rows_and_their_mirror_images(name, data):
    """Those have the mean as their own, and twice the sums of squares about it."""
    sample = data.draw(strategies.data_sets(strategies.laws(name, max_p=5, max_n=9)))
    test, options = getattr(lrt, f"{name}_test"), dict(sample.options)
    mean = list(range(len(sample.data[0])))
    rows = [
        [complex(x) if sample.law.field == "complex" else float(x) for x in r] for r in sample.data
    ]
    result = test(rows, **options, known_mean=mean, dps=12)
    given = result.law.parameters
    assert np.sum(given["df"]) == result.rows == len(rows)
    if "groups" in options:
        options["groups"] = [*options["groups"]] * 2
    if name == "equal_covariances":
        options["modified"] = False
    if name not in ("specified_covariance", "multisample_sphericity"):  # These weigh by n − 1.
        mirrored = [*rows, *(2 * np.array(mean) - rows).tolist()]
        assert_digits(result.statistic, test(mirrored, **options, dps=12).statistic, 8)


@pytest.mark.parametrize("unit", [1, 1j])
def test_as_many_rows_as_variables_are_enough_and_keep_the_level(unit):
    rng, count = np.random.default_rng(1), 20_000
    x = rng.normal(size=(count, 3, 3)) + (unit == 1j) * unit * rng.normal(size=(count, 3, 3))
    a = x.conj().swapaxes(1, 2) @ x
    w = 3 * np.log(np.trace(a, axis1=1, axis2=2).real / 3) - np.linalg.slogdet(a)[1]
    result = lrt.sphericity_test((x[0] if unit == 1j else x[0].real) + 5, known_mean=5, dps=8)
    assert float(result.w) == approx(w[0], 1e-7)
    share = (w > float(lrt.exact(result.law, 5).isf("0.05"))).mean()
    assert abs(share - 0.05) < 4 * (0.05 * 0.95 / count) ** 0.5


def test_one_variance_and_two():
    x = np.array([1.5, -0.5, 2.0, 0.25, 3.0, -1.0, 0.5, 4.0])
    result = lrt.specified_covariance_test(x, sigma=[[2]], known_mean=1)
    ratio = ((x - 1) ** 2).mean() / 2
    assert float(result.w) == approx(ratio - 1 - np.log(ratio), 1e-12)
    f = (x[:4] ** 2).sum() / (x[4:] ** 2).sum()
    for test in (lrt.equal_covariances_test, lrt.multisample_sphericity_test):
        found = test(x, [*"aaaabbbb"], known_mean=0)
        assert float(found.pvalue) == approx(2 * stats.f.cdf(f, 4, 4), 1e-12)


def test_a_constant_carrier_is_seen_only_with_the_known_mean():
    noise = np.random.default_rng(2).normal(size=(30, 4, 2)) @ [1, 1j]
    signal = noise + 2 * np.exp(1j * np.arange(4))
    centred, known = (lrt.sphericity_test(signal, known_mean=x, dps=6) for x in (None, 0))
    assert centred.pvalue > 0.01 > 1e-4 > known.pvalue
    assert ["mean is estimated" in str(x) for x in (centred, known)] == [True, False]
    known = lrt.independence_test(signal, known_mean=0, dps=12)
    assert float(known.customary_value) == approx(2 * 30 * float(known.w), 1e-9)


FRAME = pd.DataFrame(np.random.default_rng(3).normal(size=(9, 3)), columns=[*"yxm"])


def test_means_are_matched_by_name():
    expected = lrt.path_model_test(FRAME - [1, 2, 3], paths="m ~ x; y ~ m", known_mean=0).w
    for options in (
        {"known_mean": {"x": 2, "m": 3, "y": 1}},
        {"known_mean": "M=3, y=1, x=2"},
        {"known_mean": "1,2,3", "columns": [*"yxm"]},
    ):
        assert_digits(lrt.path_model_test(FRAME, paths="m ~ x; y ~ m", **options).w, expected, 12)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lrt.sphericity_test(FRAME, known_mean=[1, 2]), "one for each of y, x, m"),
        (lambda: lrt.sphericity_test(FRAME, known_mean={"x": 1, "y": 1, "z": 1}), "'m'"),
        (lambda: lrt.sphericity_test(FRAME, known_mean={"x": 1}), "1 labels"),
        (lambda: lrt.sphericity_test(FRAME, known_mean=1j), "data are real"),
        (lambda: lrt.sphericity_test(FRAME, known_mean=0, groups=[1, 2, 3] * 3), "all rows share"),
        (lambda: lrt.sphericity_test(cov=FRAME.cov(), n=9, known_mean=0), "needs the data"),
        (lambda: lrt.sphericity_test(FRAME[:2], known_mean=0), "at least 3, not 2"),
        (lambda: lrt.path_model_test(FRAME, paths="m~x;y~m", known_mean=[1, 2, 3]), "name each"),
    ],
)
def test_what_is_refused(call, message):
    with pytest.raises(lrt.LRTError, match=message):
        call()
