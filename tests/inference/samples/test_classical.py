"""The χ² or F that other software prints."""

import json

import pandas as pd
import pingouin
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
