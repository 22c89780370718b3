"""Which tests heavy tails upset, and how well the warning on kurtosis does. All of it is seeded.

Usage: python benchmarks/heavy_tails.py [sensitive] [public] [normal] [cost] [FOLDER]. Exits with 1
on a miss. `public` needs the tables of public_data.py, which it keeps in FOLDER.
"""

import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
from peers import frame
from public_data import complete_rows, save_tables
from scipy import stats
from speed import heading, in_turn, judged, missed, row, seconds

import precise_lrt as lrt
from precise_lrt._inference.samples import kept_rows
from precise_lrt._inference.samples.kurtosis import kurtosis_warnings
from precise_lrt._inference.statements import sample
from precise_lrt._inference.statements.inputs import from_data

HALVES = np.repeat([0, 1], 25)
TESTS = {
    "Equal means": partial(lrt.equal_means_test, groups=HALVES),
    "Independence": lrt.independence_test,
    "A path model": partial(lrt.path_model_test, paths="x2 ~ x1; x3 ~ x2; x4 ~ x3"),
    "A pattern of zeros": partial(
        lrt.covariance_pattern_test, pattern="a b 0 0; b c 0 0; 0 0 d e; 0 0 e f"
    ),
    "Equal covariances": partial(lrt.equal_covariances_test, groups=HALVES),
    "Equal populations": partial(lrt.equal_populations_test, groups=HALVES),
    "Multi-sample sphericity": partial(lrt.multisample_sphericity_test, groups=HALVES),
    "Sphericity": lrt.sphericity_test,
    "Mauchly's test": partial(lrt.sphericity_test, repeated=True),
    "Block sphericity": partial(lrt.block_sphericity_test, blocks=[2, 2]),
    "Block-matrix sphericity": partial(lrt.block_matrix_sphericity_test, blocks=[2, 2]),
    "Block exchangeability": partial(lrt.block_exchangeability_test, blocks=[2, 2]),
    "Compound symmetry": lrt.compound_symmetry_test,
    "Circular symmetry": lrt.circular_symmetry_test,
    "A specified covariance": partial(lrt.specified_covariance_test, sigma=np.eye(4)),
    "Propriety": lambda x, **more: lrt.propriety_test(x[:, :2] + 1j * x[:, 2:], **more),
}


def outcome(test, data):
    """Whether the test rejects at 5%, and whether it does so with no warning on kurtosis."""
    result = test(data, dps=3)
    rejects = result.pvalue <= 0.05
    return rejects, rejects and not any("kurtosis" in text for text in result.warnings)


def percents(*shares):
    return [f"{share:.1%}" for share in shares]


def sensitive(runs=1000):
    """Independent t variables of variance 1 satisfy every one of the hypotheses."""
    heading("50 rows of four independent t₄ variables", "rejects", "with no warning")
    for name, test in TESTS.items():
        samples = np.random.default_rng(0).standard_t(4, size=(runs, 50, 4)) / np.sqrt(2)
        row(name, *percents(*np.mean([outcome(test, x) for x in samples], axis=0)))


def populations(folder):
    """The first three variables with over 10 values, of each table with 50 rows or more."""
    if not any(folder.glob("*.csv")):
        save_tables(folder)
    for path in sorted(folder.glob("*.csv")):
        rows = [] if "row-names" in path.stem else complete_rows(path)[1]
        varied = [x for x in np.array(rows, dtype=float).T if len(set(x)) > 10]
        if len(rows) >= 50 and len(varied) >= 3:
            table = np.transpose(varied[:3])
            if np.linalg.cond(np.corrcoef(table.T)) < 1e6:
                yield table


def by_permutation(data, seed):
    """The recipe of docs/audit.md, for all permutations at once."""
    residuals = np.concatenate([own - own.mean(axis=0) for own in np.split(data, 2)])
    law = lrt.equal_covariances(p=3, sizes=[25, 25])

    def w(*groups, axis):
        own = np.stack([residuals[rows] for rows in groups], axis=-3)
        own = own - own.mean(axis=-2, keepdims=True)
        return lrt.arrays.w(law, own.swapaxes(-1, -2) @ own / 24)

    rows = np.split(np.arange(50), 2)
    found = stats.permutation_test(rows, w, n_resamples=199, alternative="greater", rng=seed)
    return found.pvalue <= 0.05


def public(folder, runs=40):
    draws, found = np.random.default_rng(0), {}
    for table in (tables := list(populations(folder))):
        white = (table - table.mean(axis=0)) @ np.linalg.inv(np.linalg.cholesky(np.cov(table.T))).T
        for k in range(runs):
            rows = draws.choice(len(table), 50, replace=False)
            data = {"Equal means": table[rows], "Equal covariances": table[rows]}
            data["Independence"] = draws.permuted(table[rows], axis=0)
            data["Sphericity"] = white[draws.choice(len(table), 50)]
            try:
                outcomes = {name: outcome(TESTS[name], x) for name, x in data.items()}
            except lrt.DataError:  # A variable is constant in one group.
                continue
            outcomes["Equal covariances, by permutation"] = (by_permutation(table[rows], k),) * 2
            for name, pair in outcomes.items():
                found.setdefault(name, []).append(pair)
    heading(f"50 rows of {len(tables)} public data sets", "rejects", "with no warning", "target")
    for name, pairs in found.items():
        rejects, silent = np.mean(pairs, axis=0)
        is_judged = name in ("Equal covariances", "Sphericity")
        row(name, *percents(rejects, silent), judged(100 * silent, most=7)[1] if is_judged else "")


def is_warned(data, groups, each_group):
    options = {"columns": None, "drop_missing": False, "field": None}
    # So many degrees of freedom that every excess matters, which is the hardest case.
    return bool(kurtosis_warnings(from_data(data, groups, options), 1e9, each_group=each_group))


def normal():
    heading(
        "Normal data that are warned", "n = p + 2", "p + 10", "50", "500", "1e4", "1e6", "target"
    )
    draws = np.random.default_rng(0)
    for p, groups, field in (
        (1, 2, "real"),
        (3, 1, "real"),
        (3, 3, "real"),
        (3, 1, "complex"),
        (20, 1, "real"),
    ):
        shares = []
        for n, runs in (
            (p + 2, 3000),
            (p + 10, 3000),
            (50, 3000),
            (500, 3000),
            (10**4, 1000),
            (10**6, 20),
        ):
            runs //= 1 + p // 10
            labels = np.arange(n * groups) % groups if groups > 1 else None
            count = 0
            for _ in range(runs):
                x = draws.normal(size=(2, n * groups, p))
                count += is_warned(x[0] + 1j * x[1] if field == "complex" else x[0], labels, True)
            shares.append((count, runs))
        # A share is above 1% beyond doubt if a binomial test at 1% says so.
        is_met = all(stats.binom.sf(count - 1, runs, 0.01) > 0.01 for count, runs in shares)
        missed.extend([] if is_met else [f"normal data, p = {p}"])
        label = f"p = {p}, {field}" + (f", {groups} groups of n" if groups > 1 else "")
        row(
            label,
            *(f"{count} of {runs:,}" for count, runs in shares),
            "≤ 1%" if is_met else "MISSED",
        )


def without_the_check(work):
    with (
        mock.patch.object(sample, "kurtosis_warnings", new=lambda *_, **__: []),
        mock.patch.object(kept_rows.KeptRows, "add", new=lambda *_: None),
    ):
        return work()


def cost():
    heading("The check", "time", "without it", "ratio", "target")
    long = np.random.default_rng(0).normal(size=(10**6, 5))
    mauchly = partial(lrt.sphericity_test, frame(40, 6), repeated=True)
    box = partial(lrt.equal_covariances_test, frame(70, 4, 3), "group")
    for name, work, repeats, most in (
        ("Mauchly's test, 40 × 6", mauchly, 20, 1.15),
        ("Box's M, 3 groups, 70 × 4", box, 20, 1.15),
        ("Sphericity, 1,000,000 × 5", partial(lrt.sphericity_test, long), 1, 1.1),
    ):

        def batch(work=work, repeats=repeats):
            return [work() for _ in range(repeats)]

        own, other, *_ = in_turn(batch, partial(without_the_check, batch), 21)
        row(name, seconds(own / repeats), seconds(other / repeats), *judged(own / other, most=most))


if __name__ == "__main__":
    warnings.simplefilter("ignore", lrt.DataWarning)
    with tempfile.TemporaryDirectory() as scratch:
        parts = {"sensitive": sensitive, "public": public, "normal": normal, "cost": cost}
        folder = Path(next((word for word in sys.argv[1:] if word not in parts), scratch))
        parts["public"] = partial(public, folder)
        for name in [word for word in sys.argv[1:] if word in parts] or parts:
            parts[name]()
    sys.exit(bool(missed))
