"""The hypothesis L B M = C, against statsmodels and against the textbook formula."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.multivariate.manova import MANOVA
from support import INPUTS, approx

import precise_lrt as lrt

XS, YS = ["x1", "x2", "x3"], ["y1", "y2", "y3"]
DATA = pd.read_csv(INPUTS / "regression.csv")


def sums(rows, names):
    return [" + ".join(f"{w}*{name}" for w, name in zip(row, names, strict=True)) for row in rows]


def full_rank(rng, rows, columns):
    while np.linalg.matrix_rank(matrix := rng.integers(-3, 4, (rows, columns))) < rows:
        pass
    return matrix


@pytest.mark.parametrize("seed", range(200))
def test_generated_hypotheses_agree_with_statsmodels(seed):
    rng = np.random.default_rng(seed)
    k, p, c, n = rng.integers([1, 2, 0, 14], [5, 5, 3, 30])
    xs, ys, zs = (
        [f"{a}{j}" for j in range(size)] for a, size in zip("xyz", (k, p, c), strict=True)
    )
    frame = pd.DataFrame(rng.normal(size=(n, k + p + c)).round(3), columns=xs + ys + zs)
    is_text = seed % 2
    named = ["Intercept"] * (seed % 4 == 1) + xs
    left = full_rank(rng, rng.integers(1, len(named) + 1), len(named))
    right = full_rank(rng, rng.integers(1, p + 1), p)
    value = rng.integers(-2, 3, (len(left), 1 if is_text else len(right))) / 4
    stated = {"contrast": left, "transform": right.T, "value": value}
    if is_text:
        equations = [f"{x} = {v}" for x, (v,) in zip(sums(left, named), value, strict=True)]
        stated = {"contrast": "; ".join(equations), "transform": sums(right, ys)}
    ours = lrt.wilks_test(
        frame, xs, columns=ys, covariates=zs or None, intercept=True, dps=12, **stated
    )
    design = frame.assign(Intercept=1.0)[list(dict.fromkeys([*named, "Intercept", *zs]))]
    wide = np.pad(left, ((0, 0), (0, design.shape[1] - len(named))))
    hypothesis = ("h", wide, right.T, value * np.ones(len(right)))
    theirs = MANOVA(frame[ys].values, design.values).mv_test([hypothesis])["h"]["stat"]
    assert float(ours.statistic) == approx(theirs.loc["Wilks' lambda", "Value"], 1e-7)
    assert float(ours.approximate_pvalue) == approx(theirs.loc["Wilks' lambda", "Pr > F"], 1e-6)


def test_complex_hypotheses_follow_the_formula():
    rng = np.random.default_rng(1)
    x, z, y, left, right, value = (
        rng.normal(size=(*shape, 2)) @ [1, 1j]
        for shape in [(15, 3), (15, 1), (15, 3), (2, 3), (3, 2), (2, 2)]
    )
    full, wide = np.c_[x, z, np.ones(15)], np.pad(left, ((0, 0), (0, 2)))
    fit = np.linalg.lstsq(full, y @ right, rcond=None)[0]
    residuals, gap = y @ right - full @ fit, wide @ fit - value
    error = residuals.conj().T @ residuals
    middle = wide @ np.linalg.inv(full.conj().T @ full) @ wide.conj().T
    right_value = np.linalg.det(error) / np.linalg.det(
        error + gap.conj().T @ np.linalg.solve(middle, gap)
    )
    result = lrt.wilks_test(
        y, x, covariates=z, intercept=True, contrast=left, transform=right, value=value
    )
    assert float(result.statistic) == approx(right_value.real, 1e-9)
    assert result.law == lrt.wilks(p=2, df_error=10, df_hypothesis=2, field="complex")


def run(**stated):
    return lrt.wilks_test(DATA, XS, columns=YS, intercept=True, dps=12, **stated)


@pytest.mark.parametrize(
    "stated",
    [
        {"contrast": "x1 = x2 = x3"},
        {"contrast": ["x1 == x2", "2 x2 - 2*(x3)"]},
        {"contrast": "x1 = x2, `x2` = x3, X1/2 = 0.5*x3"},
        {"contrast": "1,-1,0; 0,1,-1", "transform": "y1; y1 + y2; y3"},
    ],
)
def test_one_hypothesis_may_be_written_in_many_ways(stated):
    assert run(**stated).statistic == run(contrast=[[1, -1, 0], [0, 1, -1]]).statistic


def test_a_transform_is_matched_by_name():
    right = run(transform="y1 - 2*y3").statistic
    by_index = pd.DataFrame({"d": [-2, 0, 1]}, index=YS[::-1])
    for transform in ([1, 0, -2], [[1], [0], [-2]], by_index, by_index.T, {"y3": -2, "y1": 1}):
        assert run(transform=transform).statistic == right


def test_the_output_states_the_hypothesis():
    text = str(run(contrast="x1 = 1; x2 = -2 x3", transform="y1 - y2"))
    assert "x1 = 1; x2 + 2*x3 = 0" in text
    assert "y1 - y2" in text


def test_groups_with_covariates_are_mancova():
    frame = DATA.assign(g=[*"abc"] * 8 + ["a"] * (len(DATA) - 24))
    right = lrt.manova(frame, columns=YS, between="g", covariates="x1")["g"]
    for stated in ({"groups": "g"}, {"design": "g", "intercept": True}):
        result = lrt.wilks_test(frame, columns=YS, covariates="x1", **stated)
        assert (result.statistic, result.law) == (right.statistic, right.law)


@pytest.mark.parametrize(
    ("stated", "cause"),
    [
        ({"contrast": "x4 = 0"}, "'x4' is not one of Intercept, x1, x2, x3"),
        ({"contrast": "x1 = 1; x1 = 2"}, "contradict"),
        ({"contrast": "x1 = 1; x2 = 1; x1 + x2 = 2.001"}, "contradict"),
        ({"contrast": "x1 - x1 = 1"}, "contradict"),
        ({"contrast": [[1, 0, 0], [2, 0, 0]], "value": [[1, 1, 1], [2, 2, 3]]}, "contradict"),
        ({"contrast": "x1 * x2 = 0"}, "not linear"),
        ({"contrast": "x1 ="}, "not complete"),
        ({"contrast": "x1 = 1", "value": 2}, "value cannot be given"),
        ({"contrast": "x1 = 1i"}, "complex"),
        ({"value": [1, 2]}, "one for each of y1, y2, y3"),
        ({"transform": "y1 - 3"}, "no constant"),
        ({"transform": "y1 = y2"}, "no constant"),
        ({"transform": "y1 - y2; y2 - y1"}, "y1"),
        ({"transform": [[1, -1, 0], [0, 1, -1]]}, "a row for each of y1, y2, y3"),
        ({"covariates": "x1"}, "used twice"),
    ],
)
def test_a_faulty_statement_is_refused(stated, cause):
    with pytest.raises(lrt.LRTError, match=cause):
        run(**stated)
