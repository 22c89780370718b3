"""The χ² or F that other software prints."""

import json

import numpy as np
import pandas as pd
import pingouin
import pytest
from scipy import stats
from statsmodels.stats import multivariate
from support import IRIS, approx

import precise_lrt as lrt

FLOWERS = pd.read_csv(IRIS)
X, PARTS = (
    FLOWERS.drop(columns="Species"),
    [part.iloc[:, :4] for _, part in FLOWERS.groupby("Species")],
)


def figures(result, *names):
    return approx([float(getattr(result, name)) for name in names], rel=1e-9)


def test_chi_squares():
    other = pingouin.sphericity(X)
    assert figures(lrt.sphericity_test(X, repeated=True), "chi_square", "chi_square_df") == [
        other.chi2,
        other.dof,
    ]
    other = multivariate.test_cov_diagonal(X.cov().to_numpy(), 150)
    assert figures(lrt.independence_test(X), "chi_square", "chi_square_df") == [
        other.statistic,
        other.df,
    ]
    one = lrt.equal_covariances_test(X.iloc[:, 0], FLOWERS.Species)
    assert figures(one, "chi_square") == [
        stats.bartlett(*(part.iloc[:, 0] for part in PARTS)).statistic
    ]


def test_boxs_m_as_chi_square_and_as_f():
    other = multivariate.test_cov_oneway([part.cov().to_numpy() for part in PARTS], [50] * 3)
    names = ("chi_square", "chi_square_df", "f", "f_df1", "f_df2")
    expected = [other.statistic_chi2, other.df_chi2, other.statistic_f, *other.df_f]
    assert figures(lrt.equal_covariances_test(FLOWERS, "Species"), *names) == expected
    # With one variable the F takes its other form. Both approximate the exact tail.
    one = lrt.equal_covariances_test(X.iloc[:, 1], FLOWERS.Species)
    assert stats.f.sf(float(one.f), one.f_df1, float(one.f_df2)) == approx(
        float(one.pvalue), rel=1e-4
    )


def test_f_of_means(cli):
    other = stats.f_oneway(*(part.iloc[:, 0] for part in PARTS))
    one = lrt.equal_means_test(X.iloc[:, 0], FLOWERS.Species)
    assert figures(one, "f", "f_df1", "f_df2") == [other.statistic, 2, 147]
    other = multivariate.test_mvmean(X.to_numpy())
    assert figures(lrt.null_mean_test(X), "f", "f_df1", "f_df2") == [other.statistic, *other.df]
    record = json.loads(cli("test equal-means --group Species --format json --dps 5", IRIS)[1])
    assert [record[key] for key in ("f", "f_df1", "f_df2", "chi_square")] == [
        "199.15",
        "8",
        "288",
        None,
    ]


@pytest.mark.parametrize(
    ("test", "options", "fitted"),
    [
        (lrt.independence_test, {}, lambda a: np.diag(np.diag(a))),
        (
            lrt.path_model_test,
            {"paths": "x2 ~ 1; x3 ~ 0*x1; x4 ~ 1"},
            lambda a: np.diag(np.diag(a)),
        ),
        (lrt.block_sphericity_test, {"blocks": [4]}, lambda a: np.trace(a) / 4 * np.eye(4)),
        (
            lrt.covariance_pattern_test,
            {"pattern": "a 0 0 0; 0 a 0 0; 0 0 a 0; 0 0 0 a"},
            lambda a: np.trace(a) / 4 * np.eye(4),
        ),
    ],
)
def test_the_likelihood_ratio_within_groups_counts_every_row(test, options, fitted):
    residuals = (X - X.groupby(FLOWERS.Species).transform("mean")).to_numpy()
    free = residuals.T @ residuals / 150
    wider, null = (
        stats.multivariate_normal(cov=cov).logpdf(residuals).sum() for cov in (free, fitted(free))
    )
    result = test(X.to_numpy(), groups=FLOWERS.Species.to_numpy(), **options)
    assert figures(result, "customary_value") == [2 * (wider - null)]
    if test is lrt.path_model_test:
        expected = [2 * (wider - null), stats.chi2.sf(2 * (wider - null), 6)]
        assert figures(result, "chi_square", "approximate_pvalue") == expected


def test_a_statistic_with_two_names_is_printed_once():
    for result in (lrt.equal_means_test(X, FLOWERS.Species, dps=8), lrt.sphericity_test(X, dps=8)):
        (line,) = (x for x in repr(result).splitlines() if f"{result.statistic:.7f}"[:8] in x)
        assert "Λ" in line
        assert result.customary_name in line
