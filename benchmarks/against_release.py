"""The work of the other benchmarks, timed here and at an earlier commit, in turn and in one run.

Usage: python benchmarks/against_release.py COMMIT [WORDS ...]. With WORDS, only the rows that have
one of them are timed. Exits with 1 if a row has become slower by more than the noise of a shared
machine.
"""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import arrays_speed
import numpy as np
import peers
from speed import command, forget, heading, judged, missed, new_pvalue, row, seconds, timed, typical

import precise_lrt as lrt

NOISE = 1.15


def root_pvalue(make, s, df):
    given = {"p": s, "df_error": df, "df_hypothesis": s}
    at = lrt.exact(make(**given), 20).critical_value("0.05")
    return lambda: lrt.exact(make(**given)).pvalue(at)


def of_csv(folder, form):
    arrays_speed.write_csv(path := Path(folder, "data.csv"), 100_000, form)
    return partial(arrays_speed.test_file, path)


def of_normals(function, *shape):
    return partial(function, np.random.default_rng(0).normal(size=shape))


def cases(folder):
    """Each row's label, and a function that prepares its work."""

    def ready(function, *arguments):
        return lambda: partial(function, *arguments)

    law, points = lrt.sphericity(p=10, n=13), np.linspace(2, 20, 1000).tolist()
    large, wilks = lrt.sphericity(p=25, n=100, field="complex"), {"p": 3, "df_hypothesis": 3}
    small_case = ["-m", "precise_lrt", "pvalue", "sphericity", "-p", "3", "-n", "10", "--w", "1"]
    tails = [(3, 10, 1.45, 50), (3, 100, 0.113, 300), (5, 10, 3.47, 50), (10, 13, 9, 50)]
    tails += [(10, 13, 9, 1000), (10, 10**9, 5e-8, 50), (50, 53, 47, 50), (200, 400, 61, 50)]
    rows = {
        "p = {}, n = {}, w = {}, {} digits".format(*case): ready(new_pvalue, *case)
        for case in tails
    }
    rows |= {
        "a quantile": ready(lrt.exact(law, 50).isf, "0.05"),
        "1,000 p-values": ready(lrt.exact(law, 50).sf, points),
        "Δ": ready(lambda: lrt.delta(large, lrt.near_exact(large, 15))),
        "a proof": ready(lambda: lrt.proved(law, 30).sf(9)),
        "a power": ready(lambda: lrt.statistical_power(lrt.wilks(**wilks, df_error=15), [20])),
        "the command `pvalue`": ready(command, *small_case),
        "building `arrays.exact`": ready(arrays_speed.build, law),
        "its `sf`": ready(lrt.arrays.exact(law).sf, np.linspace(2, 20, 2_000_000)),
        "`arrays.w`": lambda: partial(lrt.arrays.w, arrays_speed.RADAR, arrays_speed.stack(50_000)),
        "Mauchly's test": ready(partial(lrt.sphericity_test, repeated=True), peers.frame(40, 6)),
        "Box's M": ready(lrt.equal_covariances_test, peers.frame(70, 4, 3), "group"),
        "all four MANOVA statistics": ready(peers.four_statistics, peers.frame(70, 4, 3)),
        "an array, 1,000 × 500": partial(of_normals, lrt.sphericity_test, 1000, 500),
        "an array, 100,000 × 20": partial(of_normals, lrt.sphericity_test, 100_000, 20),
    }
    rows |= {f"a CSV, `{form}`": partial(of_csv, folder, form) for form in ("%.6f", "%.17g")}
    for make in (lrt.pillai, lrt.hotelling_lawley, lrt.roy):
        for s, df in ((2, 40), (4, 4), (4, 7), (20, 60)):
            rows[f"`{make.__name__}`, s = {s}, df_error = {df}"] = partial(root_pvalue, make, s, df)
    return rows


def serve():
    """Time each row that is named on the standard input."""
    with tempfile.TemporaryDirectory() as folder:
        rows, prepared = cases(folder), {}
        for label in map(str.strip, sys.stdin):
            if label not in prepared:
                prepared = {label: rows[label]()}
            forget("_gamma_ratio")
            print(timed(prepared[label], 1)[0], flush=True)


def start(tree):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
    variables = os.environ | {"PYTHONPATH": str(tree), "PYTHONUTF8": "1"}
    return subprocess.Popen([sys.executable, __file__], cwd=tree, env=variables, **pipes)


def ask(worker, label):
    print(label, file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def compare(commit, *words):
    root = Path(__file__).resolve().parents[1]
    # Both workers inherit one core, since two cores can differ in speed by a factor of two.
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    with tempfile.TemporaryDirectory() as earlier:
        archive = subprocess.check_output(["git", "archive", commit, "precise_lrt"], cwd=root)
        subprocess.run(["tar", "x"], input=archive, cwd=earlier, check=True)
        heading("Work", "time", f"at {commit}", "ratio", "target")
        with start(root) as own, start(earlier) as other:
            for label in cases(earlier):
                if words and not any(word in label for word in words):
                    continue
                runs = []
                while len(runs) < 9 or (len(runs) < 99 and np.sum(runs) < 4):
                    runs.append((ask(own, label), ask(other, label)))
                now, then = typical(runs)
                row(label, seconds(now), seconds(then), *judged(now / then, most=NOISE))


if __name__ == "__main__":
    compare(*sys.argv[1:]) if sys.argv[1:] else serve()
    sys.exit(bool(missed))
