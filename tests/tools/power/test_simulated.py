"""Simulated power, against exact powers, the level, and simulation from raw data."""

import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import approx

import precise_lrt as lrt
from precise_lrt._inference.hypotheses.registry import HYPOTHESES
from precise_lrt._tools.power import experiment

FIELDS = ["real", "complex"]
COV = np.array([[4, 1, 0.5, 0], [1, 2, 0, 0.6], [0.5, 0, 1.5, 0.2], [0, 0.6, 0.2, 3]])
TURNED = COV + 0.3j * (np.eye(4, k=1) - np.eye(4, k=-1))
MEANS = np.array([[0, 0, 0, 0], [1, 0, 1, 0], [0, 1, 0, -1]])


def simulated(law, *effect, draws=30_000, **more):
    return lrt.simulated_power(law, *effect, draws=draws, **more)


def covers(found, power):
    return found.lower < float(power) < found.upper and found.upper - found.lower < 0.02


@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.parametrize(
    ("name", "given", "effect"),
    [
        ("wilks", {"p": 4, "df_error": 9, "df_hypothesis": 3}, {"eigenvalues": [9, 4]}),
        ("wilks", {"p": 2, "df_error": "5.5", "df_hypothesis": "7.5"}, {"eigenvalues": [20, 0]}),
        ("wilks", {"p": 3, "df_error": 10**9, "df_hypothesis": 1}, {"eigenvalues": 6}),
        ("pillai", {"p": 3, "df_error": 9, "df_hypothesis": 1}, {"eigenvalues": 9}),
        ("hotelling_lawley", {"p": 1, "df_error": 9, "df_hypothesis": 3}, {"eigenvalues": 9}),
        ("roy", {"p": 3, "df_error": 9, "df_hypothesis": 1}, {"effect_size": "0.5"}),
        ("equal_means", {"p": 4, "sizes": [3, 9, 1]}, {"means": MEANS * 2, "cov": COV}),
        ("sphericity", {"p": 4, "n": 20}, {"cov": COV}),
        ("sphericity", {"p": 3, "df": "2.5"}, {"eigenvalues": [1, 2, 9]}),
        ("independence", {"blocks": [2, 2], "n": 30}, {"cov": COV}),
        ("independence", {"blocks": [3, 2], "n": 12}, {"eigenvalues": ["0.5", 0, "0.2"]}),
    ],
)
@pytest.mark.slow
def test_the_interval_covers_the_exact_power(name, given, effect, field):
    law = getattr(lrt, name)(**given, field=field)
    if field == "complex" and "cov" in effect:
        effect = effect | {"cov": TURNED}
    assert covers(simulated(law, **effect), lrt.statistical_power(law, **effect))


@pytest.mark.parametrize("field", FIELDS)
def test_a_cov_for_each_group_draws_the_means_too(field):
    law = lrt.equal_means(p=4, sizes=[3, 9, 1], field=field).power(3)
    means, cov = (MEANS * (2 + 1j), TURNED) if field == "complex" else (MEANS * 2, COV)
    found = simulated(law, means=means + 10**15, cov=[cov] * 3)
    assert covers(found, lrt.statistical_power(law, means=means, cov=cov))


EXCHANGEABLE = np.kron([[1, 0.4], [0.4, 1]], [[2, 1], [1, 3]])
CIRCULANT = np.array([[3, 1, 0.5, 1], [1, 3, 1, 0.5], [0.5, 1, 3, 1], [1, 0.5, 1, 3]])
CHAIN = 0.6 ** abs(np.subtract.outer(range(3), range(3))) * 2
LINEAR = {"p": 3, "df_error": 7, "df_hypothesis": 4}, {"eigenvalues": 0}
NULLS = {
    "independence": ({"p": 4, "n": 6}, {"cov": np.diag([1, 2, 3, 4])}),
    "sphericity": ({"p": 4, "n": 5}, {"cov": 2 * np.eye(4)}),
    "block_sphericity": ({"blocks": [2, 2], "n": 7}, {"cov": np.diag([2, 2, 5, 5])}),
    "compound_symmetry": ({"p": 4, "n": 7}, {"cov": np.eye(4) + 1}),
    "equal_covariances": ({"p": 4, "sizes": [5, 9], "modified": False}, {"cov": COV}),
    "equal_means": ({"p": 4, "sizes": [2, 9]}, {"cov": [COV, COV], "means": [[1, 2, 3, 4]] * 2}),
    "equal_populations": ({"p": 4, "sizes": [5, 9, 6]}, {"cov": COV}),
    "circular_symmetry": ({"p": 4, "n": 7}, {"cov": CIRCULANT}),
    "block_matrix_sphericity": ({"blocks": [4, 4], "n": 11}, {"cov": np.kron(np.eye(2), COV)}),
    "block_exchangeability": ({"blocks": [2, 2], "n": 7}, {"cov": EXCHANGEABLE}),
    "propriety": ({"p": 4, "n": 11}, {"cov": TURNED}),
    "multisample_sphericity": ({"p": 2, "sizes": [4, 9]}, {"cov": 3 * np.eye(2)}),
    "specified_covariance": ({"p": 4, "n": 6}, {"cov": COV, "sigma": COV}),
    "covariance_pattern": ({"pattern": "a b c; b d b; c b a", "n": 6}, {"cov": CHAIN}),
    "path_model": ({"paths": "x2 ~ x1; x3 ~ x2", "n": 5}, {"cov": CHAIN}),
    **dict.fromkeys(["wilks", "pillai", "hotelling_lawley", "roy"], LINEAR),
}


@pytest.mark.parametrize(
    ("name", "field"),
    [(name, field) for name, own in HYPOTHESES.items() if own.stacked for field in own.fields],
)
@pytest.mark.slow
def test_the_interval_covers_alpha_under_every_null_law(name, field):
    given, effect = NULLS[name]
    assert covers(simulated(getattr(lrt, name)(**given, field=field), **effect, alpha="0.2"), 0.2)


def raw_power(law, draw, count=20_000):
    """The share that rejects, from rows of data and their sample matrices."""
    groups = [
        draw(np.random.default_rng(k), count, k)
        for k in range(len(law.parameters.get("sizes", "1")))
    ]
    centred = [x - x.mean(axis=1, keepdims=True) for x in groups]
    covs = [x.swapaxes(1, 2) @ x.conj() / (x.shape[1] - 1) for x in centred]
    others = {"means": np.stack([x.mean(axis=1) for x in groups], 1)} if len(covs) > 1 else {}
    if law.name == "propriety":
        others["pseudo"] = centred[0].swapaxes(1, 2) @ centred[0] / (groups[0].shape[1] - 1)
    w = lrt.arrays.w(law, np.stack(covs, 1) if len(covs) > 1 else covs[0], **others)
    return (w > float(lrt.exact(law).isf("0.05"))).mean()


def test_unequal_populations_against_raw_data():
    law, covs = lrt.equal_populations(p=4, sizes=[6, 12, 9]), [COV, COV * 2, CIRCULANT]

    def draw(rng, count, k):
        return rng.multivariate_normal(MEANS[k], covs[k], (count, law.parameters["sizes"][k]))

    by_label = dict(zip("abc", covs, strict=True))
    found = simulated(law, cov=by_label, means=dict(zip("cab", MEANS[[2, 0, 1]], strict=True)))
    assert found.power == approx(raw_power(law, draw), abs=0.015) and found.power > 0.2


def test_improper_data_against_raw_data():
    law, mixing = (
        lrt.propriety(p=2, n=15),
        np.array([[1, 0.5j, 0.3, 0], [0.2j, 0.4, 1j, 0.8 + 0.3j]]),
    )
    found = simulated(law, cov=mixing @ mixing.conj().T, pseudo=mixing @ mixing.T)
    share = raw_power(law, lambda rng, count, _: rng.normal(size=(count, 15, 4)) @ mixing.T)
    assert found.power == approx(share, abs=0.015) and 0.2 < found.power < 0.95


@pytest.mark.parametrize(
    ("eigenvalues", "powers"), [([24], [0.470, 0.666, 0.665]), ([8, 8, 8], [0.836, 0.704, 0.516])]
)
def test_the_statistics_differ_as_in_another_programs_million_draws(eigenvalues, powers):
    for make, power in zip((lrt.pillai, lrt.hotelling_lawley, lrt.roy), powers, strict=True):
        assert covers(simulated(make(p=4, df_error=14, df_hypothesis=3), eigenvalues), power)


def test_one_variance_against_a_specified_one_is_a_chi_square():
    law = lrt.specified_covariance(p=1, n=11)
    x = np.linspace(1e-6, 12, 600_001)
    rejects = x - 1 - np.log(x) > float(lrt.exact(law).isf("0.05"))
    power = (stats.gamma.pdf(x, 5, scale=2 / 5) * rejects).sum() * (x[1] - x[0])
    assert covers(simulated(law, cov=6, sigma=[[3]]), power)


def test_named_variables_are_matched_to_a_path_model():
    law, names = lrt.path_model(paths="m ~ x; y ~ m", n=40), ["x", "m", "y"]
    assert covers(simulated(law, cov=pd.DataFrame(CHAIN, names, names)), 0.05)
    unnamed = simulated(law, cov=CHAIN)
    assert unnamed.lower > 0.5 and "in the order m, x, y" in repr(unnamed)


@pytest.mark.parametrize("shape", [0.25, 1, 2.5, 1e14])
def test_the_gamma_variables(shape):
    values = experiment._gamma(np.random.default_rng(1), 200_000, np.array([shape]))[:, 0]
    assert stats.kstest(values, stats.gamma(shape).cdf).pvalue > 1e-3


def test_the_bounds_are_clopper_and_pearsons():
    law = lrt.sphericity(p=2, n=9)
    for values, draws in (([1, 3], 5000), ([1, 10**9], 300), ([1, 1], 3)):
        found = simulated(law, values, draws=draws)
        interval = stats.binomtest(round(found.power * draws), draws).proportion_ci(0.999)
        assert (found.lower, found.upper) == approx(tuple(interval), rel=1e-9)


@pytest.mark.parametrize(("draws", "places"), [(5, None), (3000, 1), (50_000, 2), (200_000, 2)])
def test_no_digit_is_printed_that_the_interval_does_not_support(draws, places):
    found = simulated(lrt.sphericity(p=2, n=9), [1, 9], draws=draws)
    record = found.to_dict()
    assert (record["power"] and len(record["power"]) - 2) == places
    assert float(record["lower"]) <= found.lower < found.upper <= float(record["upper"])
    assert repr(pickle.loads(pickle.dumps(found))).startswith(
        f"simulated power {record['power'] or 'unknown'} ("
    )


def test_a_seed_gives_one_result_on_any_number_of_workers():
    law, steps = lrt.compound_symmetry(p=4, n=20), []
    alone = simulated(law, cov=COV, seed=5, draws=99_000)
    with ThreadPoolExecutor(3) as pool:
        shared = simulated(
            law, cov=COV, seed=5, draws=99_000, executor=pool, progress=lambda *x: steps.append(x)
        )
    assert alone == shared and steps[-1] == (3, 3)
    assert alone.power != simulated(law, cov=COV, seed=6, draws=99_000).power


def test_memory_does_not_grow_with_the_draws():
    peaks = []
    for draws in (70_000, 700_000):
        tracemalloc.start()
        simulated(lrt.sphericity(p=2, n=9), [1, 2], draws=draws)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


SPHERE = lrt.sphericity(p=2, n=9)


@pytest.mark.parametrize(
    ("law", "effect", "cause"),
    [
        (lrt.beta_product([[1, 2]]), {"cov": 1}, "not a test on data"),
        (SPHERE * SPHERE, {"cov": 1}, "not a test on data"),
        (SPHERE, {"eigenvalues": [1, 2], "draws": 0}, "draws must be"),
        (SPHERE, {"cov": [np.eye(2)] * 2}, "give one cov"),
        (SPHERE, {"cov": np.eye(2), "sigma": np.eye(2)}, "sigma cannot be given"),
        (SPHERE, {"cov": COV}, "4 variables, but the law has 2"),
        (SPHERE, {"cov": [["1e400", 0], [0, 1]]}, "float64"),
        (SPHERE, {"cov": [[2, 2], [2, 2 + Fraction(1, 10**30)]]}, "float64"),
        (lrt.sphericity(p=3, n=10**15), {"eigenvalues": [1, 1, 1]}, "cannot decide"),
        (lrt.compound_symmetry(p=2, n=9), {"eigenvalues": [1, 2]}, "eigenvalues cannot be given"),
        (lrt.specified_covariance(p=4, n=9), {"cov": COV}, "give sigma"),
        (
            lrt.equal_covariances(p=4, sizes=[9] * 3),
            {"cov": [COV] * 2},
            "2 groups, but the law has 3",
        ),
        (lrt.equal_means(p=4, sizes=[9] * 2), {"cov": [COV] * 2, "means": MEANS}, "but 3 means"),
        (lrt.propriety(p=1, n=9), {"cov": 1, "pseudo": [[2]]}, "cov with pseudo must be positive"),
        (
            lrt.propriety(p=2, n=9),
            {"cov": np.eye(2) * 2, "pseudo": [[0, 1j], [-1j, 0]]},
            "symmetric",
        ),
        (lrt.roy(p=3, df_error=9, df_hypothesis="2.5"), {"eigenvalues": [1]}, "give whole ones"),
    ],
)
def test_refusals(law, effect, cause):
    with pytest.raises(lrt.LRTError, match=cause):
        lrt.simulated_power(law, **{"draws": 1000} | effect)


@pytest.mark.parametrize(
    ("law", "effect"),
    [
        (lrt.pillai(p=4, df_error=14, df_hypothesis=3), {"eigenvalues": 24}),
        (lrt.compound_symmetry(p=4, n=9), {"cov": COV}),
        (lrt.independence(p=4, n=9), {"cov": COV}),
        (lrt.equal_means(p=4, sizes=[9] * 3), {"cov": [COV] * 3, "means": MEANS}),
        (lrt.wilks(p=9, df_error=9, df_hypothesis=9), {"eigenvalues": [1] * 9}),
        (SPHERE, {"eigenvalues": [1, 10**6]}),
    ],
)
def test_where_there_is_no_exact_power_the_error_names_the_simulation(law, effect):
    with pytest.raises(lrt.ParameterError, match="--simulate"):
        lrt.statistical_power(law, **effect)
    assert simulated(law, **effect, draws=1000).power > 0
