"""Each law against statistics computed by their definitions from raw normal data."""

import itertools

import numpy as np
import pytest

import precise_lrt as lrt
from precise_lrt._inference.hypotheses.registry import HYPOTHESES

REPLICATES = 40_000
LEVELS = [0.9, 0.5, 0.1, 0.01]
BLOCKS, SIZES = (2, 3), (4, 6, 11)


def scatter(x):
    centred = x - x.mean(axis=1, keepdims=True)
    return centred.conj().swapaxes(1, 2) @ centred


def logdet(a):
    return np.linalg.slogdet(a)[1]


def spherical(a):
    return a.shape[1] * np.log(np.trace(a, axis1=1, axis2=2).real / a.shape[1])


def symmetric(a):
    p, along = a.shape[1], a.sum(axis=(1, 2)).real / a.shape[1]
    return np.log(along) + (p - 1) * np.log((np.trace(a, axis1=1, axis2=2).real - along) / (p - 1))


def one_sample(term, blocks):
    def w(normal):
        a = scatter(normal(8, 5))
        edges = np.cumsum([0, *blocks])
        return sum(term(a[:, i:j, i:j]) for i, j in itertools.pairwise(edges)) - logdet(a)

    return w


def groups(statistic):
    def w(normal):
        samples = [normal(n, 3) for n in SIZES]
        return statistic([scatter(x) for x in samples], scatter(np.concatenate(samples, axis=1)))

    return w


def against(pooled, parts, weights):
    own = sum(k * logdet(a / k) for a, k in zip(parts, weights, strict=True)) / sum(weights)
    return logdet(pooled / sum(weights)) - own


def wilks(normal):
    error = scatter(normal(7, 3))
    return logdet(error + scatter(normal(4, 3))) - logdet(error)


def circular(p):
    def w(normal):
        a = scatter(normal(9, p))
        return logdet(sum(np.roll(a, (k, k), (1, 2)) for k in range(p)) / p) - logdet(a)

    return w


def diagonal_groups(normal):
    parts, dfs = [scatter(normal(n, 3)) for n in (3, 4, 9)], [2, 3, 8]
    blocks = [[a[:, i:j, i:j] for a in parts] for i, j in ((0, 1), (1, 3))]
    return sum(against(sum(block), block, dfs) for block in blocks)


def repeated_blocks(normal):
    a = scatter(normal(9, 6))
    return 3 * logdet(np.einsum("nkikj->nij", a.reshape(-1, 3, 2, 3, 2)) / 3) - logdet(a)


def exchangeable_blocks(normal):
    a = scatter(normal(9, 6))
    orders = [
        np.arange(6).reshape(3, 2)[list(order)].ravel()
        for order in itertools.permutations(range(3))
    ]
    return logdet(sum(a[:, order][:, :, order] for order in orders) / 6) - logdet(a)


def improper(normal):
    z = normal(7, 2)
    return 2 * logdet(scatter(z) / 2) - logdet(scatter(np.concatenate([z.real, z.imag], axis=2)))


def spherical_groups(edges):
    def statistic(parts, total):
        dfs = [n - 1 for n in SIZES]
        pooled = sum(parts) / sum(dfs)
        own = sum(k * logdet(a / k) for a, k in zip(parts, dfs, strict=True)) / sum(dfs)
        return sum(spherical(pooled[:, i:j, i:j]) for i, j in itertools.pairwise(edges)) - own

    return groups(statistic)


def specified(p):
    def w(normal):
        x = normal(6, p)
        ratio = scatter(x) / 5 / (2 if np.iscomplexobj(x) else 1)
        return np.trace(ratio, axis1=1, axis2=2).real - p - logdet(ratio)

    return w


GROUPED = {"p": 3, "sizes": SIZES}
CASES = [
    (lrt.independence, {"p": 5, "n": 8}, one_sample(logdet, [1] * 5)),
    (lrt.independence, {"blocks": BLOCKS, "n": 8}, one_sample(logdet, BLOCKS)),
    (lrt.sphericity, {"p": 5, "n": 8}, one_sample(spherical, [5])),
    (lrt.block_sphericity, {"blocks": BLOCKS, "n": 8}, one_sample(spherical, BLOCKS)),
    (lrt.compound_symmetry, {"p": 5, "n": 8}, one_sample(symmetric, [5])),
    (lrt.compound_symmetry, {"blocks": BLOCKS, "n": 8}, one_sample(symmetric, BLOCKS)),
    (
        lrt.equal_covariances,
        GROUPED,
        groups(lambda a, t: against(sum(a), a, [n - 1 for n in SIZES])),
    ),
    (
        lrt.equal_covariances,
        GROUPED | {"modified": False},
        groups(lambda a, t: against(sum(a), a, SIZES)),
    ),
    (lrt.equal_covariances, {"blocks": [1, 2], "sizes": [3, 4, 9]}, diagonal_groups),
    (lrt.equal_means, GROUPED, groups(lambda a, t: logdet(t) - logdet(sum(a)))),
    (lrt.equal_populations, GROUPED, groups(lambda a, t: against(t, a, SIZES))),
    (lrt.wilks, {"p": 3, "df_error": 6, "df_hypothesis": 3}, wilks),
    (lrt.circular_symmetry, {"p": 5, "n": 9}, circular(5)),
    (lrt.circular_symmetry, {"p": 4, "n": 9}, circular(4)),
    (lrt.block_matrix_sphericity, {"blocks": [2] * 3, "n": 9}, repeated_blocks),
    (lrt.block_exchangeability, {"blocks": [2] * 3, "n": 9}, exchangeable_blocks),
    (lrt.propriety, {"p": 2, "n": 7}, improper),
    (lrt.multisample_sphericity, GROUPED, spherical_groups([0, 3])),
    (lrt.multisample_sphericity, {"blocks": [1, 2], "sizes": SIZES}, spherical_groups([0, 1, 3])),
    (lrt.specified_covariance, {"p": 3, "n": 6}, specified(3)),
    (lrt.specified_covariance, {"p": 1, "n": 6}, specified(1)),
]


@pytest.mark.parametrize(
    ("make", "arguments", "simulate", "field"),
    [(*case, field) for case in CASES for field in HYPOTHESES[case[0].__name__].fields],
)
@pytest.mark.slow
def test_law_agrees_with_simulation(make, arguments, simulate, field):
    rng = np.random.default_rng(1)

    def normal(n, p):
        parts = rng.normal(size=(2, REPLICATES, n, p))
        return parts[0] if field == "real" else parts[0] + 1j * parts[1]

    w = simulate(normal)
    for level, quantile in zip(
        LEVELS, lrt.exact(make(**arguments, field=field), 6).isf(LEVELS), strict=True
    ):
        assert (
            abs(np.mean(w > float(quantile)) - level)
            < 4 * (level * (1 - level) / REPLICATES) ** 0.5
        )
