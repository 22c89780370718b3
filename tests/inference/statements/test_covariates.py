"""Covariates in every test, against the same test on rows from which NumPy has removed them."""

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats
from support import approx, assert_digits

import precise_lrt as lrt

pytestmark = pytest.mark.filterwarnings("ignore::precise_lrt.DataWarning")
N, NAMES = 36, ["x1", "x2", "x3", "x4"]
GROUPS, SITES = np.repeat([0, 1], [16, 20]), np.tile(list("abc"), 12)
COVARIATES = ["age", "site", "months"]  # The last is collinear with the first.
fields = pytest.mark.parametrize("turn", [0, 1j])


def study(turn=0, seed=0):
    rng = np.random.default_rng(seed)
    age = rng.integers(20, 60, N)
    y = rng.normal(size=(N, 4)) + turn * rng.normal(size=(N, 4)) + np.outer(age, [1, 2, 0, 3])
    frame = pd.DataFrame(y, columns=NAMES).assign(age=age, site=SITES, months=12 * age, g=GROUPS)
    return frame, y, np.column_stack([age, SITES == "b", SITES == "c"])


def independent_rows(y, *design):
    """Rows that have the products of the residuals, and as many as their degrees of freedom."""
    return linalg.null_space(np.column_stack(design).T).T @ y


@fields
@pytest.mark.parametrize("is_grouped", [False, True])
@pytest.mark.parametrize(
    ("test", "options"),
    [
        (lrt.independence_test, {"blocks": [1, 3]}),
        (lrt.sphericity_test, {"repeated": True}),
        (lrt.block_sphericity_test, {"blocks": [2, 2]}),
        (lrt.compound_symmetry_test, {}),
        (lrt.circular_symmetry_test, {}),
        (lrt.block_matrix_sphericity_test, {"blocks": [2, 2]}),
        (lrt.block_exchangeability_test, {"blocks": [2, 2]}),
        (lrt.specified_covariance_test, {"sigma": np.eye(4)}),
        (lrt.covariance_pattern_test, {"pattern": "diagonal(2) x free(2)"}),
        (lrt.path_model_test, {"paths": "x1 ~ x4 + x3; x2 ~ x1"}),
        (lrt.propriety_test, {}),
    ],
)
def test_one_matrix(test, options, is_grouped, turn):
    frame, y, z = study(1j if test is lrt.propriety_test else turn)
    groups = "g" if is_grouped else None
    found = test(frame, columns=NAMES, covariates=COVARIATES, groups=groups, dps=9, **options)
    rows = independent_rows(y, np.ones(N), z, GROUPS * is_grouped)
    assert_digits(found.pvalue, test(rows, known_mean=0, dps=9, **options).pvalue, 8)
    assert found.rows == N


@fields
@pytest.mark.parametrize(
    ("test", "options"),
    [
        (lrt.equal_covariances_test, {}),
        (lrt.equal_covariances_test, {"modified": False}),
        (lrt.multisample_sphericity_test, {}),
        (lrt.covariance_pattern_test, {"pattern": "circular(4)", "each_group": True}),
    ],
)
def test_each_group_has_its_own_slopes(test, options, turn):
    frame, y, z = study(turn)
    frame.loc[(GROUPS == 0) & (SITES == "c"), "site"] = "a"  # So the ranks differ.
    z[GROUPS == 0, 2] = 0
    parts = [
        independent_rows(y[own], np.ones(N)[own], z[own]) for own in (GROUPS == 0, GROUPS == 1)
    ]
    given = {"cov": [x.T @ x.conj() / len(x) for x in parts], "df": list(map(len, parts))}
    found = test(frame, groups="g", covariates=COVARIATES, dps=9, **options)
    assert_digits(found.pvalue, test(**given, dps=9, **options).pvalue, 8)
    assert "have rank 2, 3" in repr(found)


def wilks_of(y, null, full):
    error, total = (x.T @ x.conj() for x in (independent_rows(y, *own) for own in (full, null)))
    return (np.linalg.det(error) / np.linalg.det(total)).real


@fields
def test_means(turn):
    frame, y, z = study(turn)
    ones, given = np.ones(N), {"columns": NAMES, "covariates": COVARIATES, "dps": 9}
    results = [
        lrt.equal_means_test(frame, "g", **given),
        lrt.hotelling_test(frame, groups="g", **given),
        lrt.hotelling_test(frame[GROUPS == 0], frame[GROUPS == 1], **given),
        lrt.null_mean_test(frame, ["g"], **given),
    ]
    for result in results:
        assert float(result.statistic) == approx(wilks_of(y, [ones, z], [ones, z, GROUPS]), 1e-8)
        assert result.law.parameters == {"p": 4, "df_error": N - 5, "df_hypothesis": 1}
    z, mean, given = z[:, :1], [1, 0, 2, 0], given | {"covariates": "age"}
    pairs = given | {"columns": NAMES[:2], "minus": NAMES[2:]}
    for result, rows in [
        (lrt.null_mean_test(frame, **given), y),
        (lrt.hotelling_test(frame, mean=mean, **given), y - mean),
        (lrt.hotelling_test(frame, **pairs), y[:, :2] - y[:, 2:]),
        (lrt.hotelling_test(y[:, :2], y[:, 2:], paired=True, covariates=z), y[:, :2] - y[:, 2:]),
    ]:
        assert float(result.statistic) == approx(wilks_of(rows, [z], [ones, z]), 1e-8)
        assert result.law.parameters["df_error"] == N - 2


def test_equal_populations_keeps_its_level():
    frame, y, z = study()
    result = lrt.equal_populations_test(frame, "g", covariates=COVARIATES, dps=8)
    rows = np.concatenate([[y], np.random.default_rng(1).normal(size=(9000, N, 4)) + z[:, :1]])

    def log_det(own, weight):
        residuals = independent_rows(rows[:, own], np.ones(N)[own], z[own])
        return np.linalg.slogdet(residuals.swapaxes(1, 2) @ residuals / weight)[1]

    w = (
        log_det(GROUPS < 2, 30)
        - (13 * log_det(GROUPS == 0, 13) + 17 * log_det(GROUPS == 1, 17)) / 30
    )
    assert float(result.w) == approx(w[0], 1e-7)
    for level in (0.5, 0.05):
        count = int((w > float(lrt.exact(result.law, 6).isf(level))).sum())
        assert stats.binomtest(count, len(w), level).pvalue > 1e-3


def test_proofs_dimensions_and_kurtosis():
    frame, y, z = study()
    sets = lrt.independence_test(frame, columns=NAMES, blocks=[2, 2], covariates=COVARIATES, dps=9)
    plain = lrt.independence_test(independent_rows(y, np.ones(N), z), blocks=[2, 2], known_mean=0)
    assert_digits(sets.dimensions[1].pvalue, plain.dimensions[1].pvalue, 8)
    assert (box := sets.prove()).lower < sets.pvalue < box.upper
    rng = np.random.default_rng(2)
    heavy, normal = rng.laplace(size=(400, 3)), rng.normal(size=(400, 3))
    assert not lrt.sphericity_test(normal + 9 * heavy, covariates=heavy, dps=5).warnings
    assert "heavy tails" in lrt.sphericity_test(heavy + 9 * normal, covariates=normal).warnings[0]


def test_refusals():
    frame, y, z = study()
    with pytest.raises(lrt.ParameterError, match="covariates cannot be given with a known mean"):
        lrt.sphericity_test(y, covariates=z, known_mean=0)
    with pytest.raises(lrt.ParameterError, match="covariates cannot be given with a matrix"):
        lrt.sphericity_test(cov=np.eye(2), n=9, covariates=z)
    with pytest.raises(lrt.DataError, match="4 variables need at least 8, not 7"):
        lrt.sphericity_test(y[:7], covariates=z[:7])
    with pytest.raises(lrt.DataError, match="nothing to test"):
        lrt.hotelling_test(frame, columns=NAMES, covariates="site")
    with pytest.raises(lrt.DataError, match="must be real"):
        lrt.propriety_test(study(1j)[1], covariates=z * (1 + 1j))
    with pytest.raises(lrt.DataError, match="constant"):
        lrt.independence_test(frame, columns=["x1", "months"], covariates="age")


def test_a_response_that_the_covariates_give_up_to_rounding():
    _, y, z = study()
    y[:, 0] = 0.1 * z[:, 0]
    with pytest.warns(lrt.RoundingWarning):
        lrt.independence_test(y, covariates=z)
