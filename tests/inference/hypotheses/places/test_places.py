"""One test at many places, against the exact test at each."""

import tracemalloc

import numpy as np
import pytest
from support import approx

import precise_lrt as lrt
from precise_lrt import arrays

pytestmark = pytest.mark.filterwarnings("ignore::precise_lrt.DataWarning")
N = 30
GROUPS, TWO = np.array(list("bac") * 10), np.tile([1, 0], 15)
ROOTS = ("pillai", "hotelling_lawley", "roy")


def draw(*shape, turn=0, seed=0):
    parts = np.random.default_rng([seed, *shape]).normal(size=(2, *shape))
    return parts[0] + turn * parts[1]


def assert_exact(name, y, **given):
    found = arrays.test(name, y, **given)
    for place in np.ndindex(found.pvalue.shape):
        own = {
            key: np.broadcast_to(x, found.pvalue.shape + x.shape[-2:])[place]
            for key, x in (given | {"data": y}).items()
            if key in ("data", "design", "covariates")
        }
        is_linear = name in ("wilks", *ROOTS)
        options = ({"intercept": True} if is_linear else {}) | given | own
        result = getattr(lrt, "wilks_test" if is_linear else f"{name}_test")(**options, dps=10)
        result = getattr(result, name) if name in ROOTS else result
        assert found.statistic[place] == approx(float(result.statistic), 1e-8)
        assert found.pvalue[place] == approx(float(result.pvalue), 1e-8)
    assert found.law.factors == result.law.factors if name not in ROOTS else found.law == result.law


CASES = [
    ("independence", {"blocks": [1, 3], "groups": GROUPS}),
    ("sphericity", {"repeated": True}),
    ("block_sphericity", {"blocks": [2, 2]}),
    ("compound_symmetry", {}),
    ("circular_symmetry", {}),
    ("block_matrix_sphericity", {"blocks": [2, 2]}),
    ("block_exchangeability", {"blocks": [2, 2]}),
    ("specified_covariance", {"sigma": np.eye(4) + 0.25}),
    ("covariance_pattern", {"pattern": "circular(4)", "groups": TWO, "each_group": True}),
    ("path_model", {"paths": "x1 -- x3 -- x2; x4"}),
    ("propriety", {}),
    ("equal_covariances", {"groups": GROUPS, "modified": False}),
    ("multisample_sphericity", {"groups": TWO}),
    ("equal_populations", {"groups": GROUPS}),
    ("equal_means", {"groups": GROUPS}),
    ("equal_means", {"groups": GROUPS, "pattern": "exchangeable(4)"}),
    ("hotelling", {"groups": TWO, "mean": [1, 0, 0, 0.5]}),
    ("wilks", {"design": draw(N, 3), "groups": TWO}),
]


@pytest.mark.parametrize(
    "covariates",
    [(N, 2), *(pytest.param(shape, marks=pytest.mark.slow) for shape in (None, (2, N, 2)))],
    ids=str,
)
@pytest.mark.parametrize(("name", "options"), CASES, ids=[name for name, _ in CASES])
@pytest.mark.slow
def test_every_hypothesis_with_huge_means(name, options, covariates):
    is_complex = name == "propriety" or (covariates == (N, 2) and len(name) % 2)
    y = draw(2, N, 4, turn=1j * is_complex or 0) + np.array([1e12, 0, -1e9, 5])
    given = {"covariates": draw(*covariates, seed=1) + 1e9} if covariates else {}
    assert_exact(name, y, **options, **given)


@pytest.mark.parametrize("turn", [0, 1j])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"intercept": False},
        {
            "contrast": [[1, -1, 0], [0, 2, 1]],
            "value": [[1, 0], [0, 0.5]],
            "transform": np.tri(3, 2),
        },
        {"contrast": [[0, 1, 1]], "covariates": draw(3, 1, N, 1)},
    ],
)
def test_the_design_varies(options, turn):
    assert_exact("wilks", draw(N, 3, turn=turn), design=draw(2, N, 3, turn=turn), **options)


@pytest.mark.parametrize("name", ROOTS)
def test_the_root_statistics(name):
    assert_exact(name, draw(2, N, 2), groups=GROUPS)
    assert_exact(name, draw(2, N, 2), design=draw(N, 1))


def test_known_and_null_means():
    y, z = draw(2, N, 3), draw(N, 1)
    assert_exact("sphericity", y, known_mean=[0, 1, 0.5])
    assert_exact("equal_covariances", y, known_mean=0, groups=TWO)
    assert_exact("null_mean", y, covariates=z)
    assert_exact("null_mean", y, design=draw(N, 2))
    assert_exact("hotelling", y + 1e12, mean=1e12)


def test_effects_that_swamp_the_noise():
    y, x = draw(2, N, 3), draw(3, N, 1)
    assert_exact("equal_means", y + 1e9 * TWO[:, None], groups=TWO)
    assert_exact("null_mean", y + 1e9)
    assert_exact("wilks", y[0] + 1e4 * x[1], design=x)
    assert_exact("pillai", y[..., :1] + 1e5 * x[0], design=x[0])
    assert_exact("wilks", (y + 20 * x[0]) @ (np.tri(3) * 12 - 11 * np.eye(3)), design=x[0])
    assert_exact("roy", y + 1e4 * y[..., :1], design=x[0])
    assert np.isnan(arrays.test("equal_covariances", y + 1e5 * y[..., :1], groups=TWO).pvalue).all()


def test_shared_predictors_may_be_collinear():
    dummies = (GROUPS[:, None] == np.array(list("abc"))) * 1.0
    assert_exact("wilks", draw(2, N, 2), design=dummies, covariates=np.column_stack([TWO, 2 * TWO]))
    assert_exact("wilks", draw(N, 2), design=dummies, covariates=draw(2, N, 1))


def test_a_place_without_a_test_harms_no_other():
    y, x, z = draw(7, N, 3), draw(7, N, 1), draw(N, 1)
    clean = arrays.test("wilks", y, x, covariates=z).pvalue
    y[0, 3, 1], y[1, 0, 0], y[2], y[3, :, 2], x[4] = np.nan, np.inf, 100.1, y[3, :, 0], 2
    y[5, :, 0] = 0.3 * z[:, 0]
    found = arrays.test("wilks", y, x, covariates=z)
    assert np.isnan(found.pvalue[:6]).all() and np.isnan(found.statistic[:6]).all()
    assert found.pvalue[6] == approx(clean[6], 1e-12)
    masked = np.ma.masked_greater(draw(2, N, 3) + np.array([[[0]], [[9]]]), 8)
    assert np.isnan(arrays.test("sphericity", masked).pvalue).tolist() == [False, True]


def test_a_tail_past_the_limit_of_the_root_laws():
    x = draw(2000, 2)
    y = draw(2, 2000, 2) + np.array([0 * x, 30 * x])
    assert (arrays.test("hotelling_lawley", y, x).pvalue > 0).tolist() == [True, False]


@pytest.mark.slow
def test_a_memory_map_is_read_in_blocks(tmp_path):
    y = np.lib.format.open_memmap(tmp_path / "y.npy", "w+", np.float32, (300, 200, N, 3))
    y[:] = draw(200, N, 3)
    tracemalloc.start()
    found = arrays.test("independence", y).pvalue
    peak, _ = tracemalloc.get_traced_memory()[::-1]
    tracemalloc.stop()
    assert peak < y.nbytes
    np.testing.assert_allclose(found[-1], arrays.test("independence", y[0]).pvalue, rtol=1e-12)


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("wilks", {}, "give a design or"),
        ("wilks", {"design": draw(5, N)}, r"as in x\[..., None\]"),
        ("wilks", {"design": draw(5, N, 1)}, "places do not match"),
        ("wilks", {"design": np.ones(N)}, "nothing to test"),
        ("wilks", {"design": draw(N, 2), "contrast": "x1 = x2"}, "must be numbers"),
        ("wilks", {"design": np.column_stack([TWO, TWO]), "contrast": [1, 0]}, "not estimable"),
        ("wilks", {"design": np.full(N, np.nan)}, "missing value"),
        ("sphericity", {"design": TWO}, "does not take design"),
        ("sphericity", {"dps": 5}, "does not take dps"),
        ("independence", {"blocks": [1, 1]}, "the law has 2 real variables, but y has 3"),
        ("equal_covariances", {"groups": [None, *TWO[1:]]}, "is missing"),
        ("propriety", {}, "complex"),
    ],
)
def test_refusals(name, given, message):
    with pytest.raises(lrt.LRTError, match=message):
        arrays.test(name, draw(2, N, 3), **given)
