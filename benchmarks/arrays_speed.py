"""The array targets, each a ratio measured in this run, and the memory at ten times the sizes.

Usage: python benchmarks/arrays_speed.py. Exits with 1 if a target is missed.
"""

import multiprocessing
import resource
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats
from speed import heading, in_turn, judged, missed, row, seconds

import precise_lrt as lrt
from precise_lrt import arrays
from precise_lrt._inference.input.cells import rough, syntax
from precise_lrt._math.float64 import curves

RADAR = lrt.equal_covariances(p=3, df=[5] * 10, field="complex")
LAW = lrt.sphericity(p=10, n=13)


def stack(pixels):
    z = np.random.default_rng(0).normal(size=(pixels, 10, 3, 5, 2)) @ [1, 1j]
    return z @ z.conj().swapaxes(-1, -2) / 10


def write_csv(path, rows, form="%.6f"):
    rng = np.random.default_rng(1)
    with open(path, "w") as file:
        print(*(f"x{k}" for k in range(20)), sep=",", file=file)
        for _ in range(rows // 10_000):
            np.savetxt(file, rng.normal(size=(10_000, 20)), form, ",")


def compare(label, own, against, other, repeats=5, least=0, most=float("inf")):
    mine, theirs, *_ = in_turn(own, other, repeats)
    ratio = judged(theirs / mine, least) if least else judged(mine / theirs, most=most)
    unit = "times faster" if least else "times as long"
    row(label, seconds(mine), against, seconds(theirs), f"{ratio[0]} {unit}", ratio[1])


def build(law):
    curves._cached.cache_clear()
    arrays.exact(law).sf(1.0)


def test_file(path):
    """What the reader remembers of cells would not help with another file."""
    syntax.kind.cache_clear()
    rough.written.cache_clear()
    lrt.sphericity_test(path)


def speed(folder):
    heading("Work", "time", "against", "time", "ratio", "target")
    fast = arrays.exact(LAW)
    w = fast.rvs(2_000_000, random_state=0)
    scaled = w * 54 / fast.mean()
    other = ("`scipy.stats.chi2.sf`", lambda: stats.chi2.sf(scaled, 54))
    compare("`sf` of 2 million points", lambda: fast.sf(w), *other, least=3)
    builds = {LAW: 100, lrt.sphericity(p=50, n=53): 50, lrt.sphericity(p=2, n=13): 180, RADAR: 50}
    for law, most in builds.items():
        mean = float(law.cumulant(1))
        one = (
            "one 50-digit p-value",
            lambda law=law, mean=mean: lrt.exact(law, 50).sf(mean),
        )
        label = f"Building it, {law.name}, p = {law.parameters['p']}"
        compare(label, lambda law=law: build(law), *one, most=most)
    cov = np.tile(stack(10_000), (100, 1, 1, 1))
    label = "`arrays.w`, a million pixels, complex 3 × 3, 10 dates"
    other = ("`np.linalg.slogdet`", lambda: np.linalg.slogdet(cov))
    compare(label, lambda: arrays.w(RADAR, cov), *other, repeats=3, least=1)
    x = np.random.default_rng(1).normal(size=(100_000, 20))
    other = ("`np.cov`", lambda: np.cov(x.T))
    compare("`sphericity_test`, 100,000 × 20", lambda: lrt.sphericity_test(x), *other, most=25)
    path = folder / "data.csv"
    other = ("`pandas.read_csv`, `np.cov`", lambda: np.cov(pd.read_csv(path).to_numpy().T))
    for form in ("%.6f", "%.6e", "%.17g"):
        write_csv(path, 100_000, form)
        compare(f"The same from a CSV, `{form}`", lambda: test_file(path), *other, most=10)


def extra_megabytes(work, path):
    """The rise of this process's peak, less the output."""
    if work == "sf":
        fast, w = arrays.exact(LAW), np.random.default_rng(0).uniform(1, 20, 20_000_000)
        function, argument = fast.sf, w
    elif work == "arrays.w":
        # One stack under a thousand indices, since ten million pixels would take 14 GB.
        argument = np.broadcast_to(np.tile(stack(100), (100, 1, 1, 1)), (1000, 10_000, 10, 3, 3))
        function = lambda cov: arrays.w(RADAR, cov)  # noqa: E731
    else:
        function = lrt.sphericity_test
        argument = path if work == "CSV" else np.random.default_rng(0).normal(size=(10**6, 20))
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    result = function(argument)
    rise = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    return max(rise / 1024 - getattr(result, "nbytes", 0) / 2**20, 0)


def memory(folder):
    heading("Memory beyond input and output, at ten times the size", "MB", "target")
    write_csv(folder / "long.csv", 1_000_000)
    for work in ("sf", "arrays.w", "array", "CSV"):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            row(work, *judged(pool.apply(extra_megabytes, (work, folder / "long.csv")), most=200))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        # First, because a child's peak starts at its parent's size.
        memory(Path(scratch))
        speed(Path(scratch))
    sys.exit(bool(missed))
