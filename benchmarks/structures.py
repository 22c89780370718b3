"""Patterns and path models: the cost of finding a law, and a comparison with lavaan.

Usage: python benchmarks/structures.py speed | lavaan [MODELS] | audit

`lavaan` and `audit` need R with lavaan (Debian: r-cran-lavaan). Each exits with 1 on a miss.
"""

import subprocess
import sys
import time
from functools import cache

import numpy as np
from scipy import optimize

import precise_lrt as lrt

# lavaan() adds no error covariances unasked, where sem() does.
R_LOOP = """
suppressMessages(library(lavaan))
input <- file("stdin", "r")
while (length(lines <- readLines(input, 2))) {
  x <- scan(text = lines[2], quiet = TRUE)
  y <- as.data.frame(matrix(x[-1], ncol = x[1], byrow = TRUE))
  names(y) <- paste0("x", seq_len(x[1]))
  fit <- suppressWarnings(lavaan(lines[1], y, auto.var = TRUE))
  test <- lavInspect(fit, "test")$standard
  cat(sprintf("%.17g", c(test$stat, test$df, test$pvalue)), "\\n"); flush(stdout())
}
"""


@cache
def r_process():
    pipe = subprocess.PIPE
    return subprocess.Popen(["Rscript", "-e", R_LOOP], stdin=pipe, stdout=pipe, text=True)


def in_lavaan(paths, rows):
    """Its χ², degrees of freedom and p-value."""
    process = r_process()
    print(paths, file=process.stdin)
    print(rows.shape[1], *rows.ravel().tolist(), file=process.stdin, flush=True)
    return list(map(float, process.stdout.readline().replace("NA", "nan").split()))


def random_models(rng):
    """A model that is not saturated, and one with some more arrows."""
    while True:
        p = rng.integers(3, 10)
        first = rng.integers(1, min(4, p - 1))
        levels = {j: rng.choice(3, j, p=[0.4, 0.2, 0.4]) for j in range(first, p)}
        every = np.concatenate(list(levels.values()))
        # lavaan needs each variable to have a cause, or to be one.
        is_connected = all(2 in row for row in levels.values()) and all(
            any(row[i] == 2 for row in levels.values()) for i in range(first)
        )
        if is_connected and 0 in every and 1 in every:
            return p, [
                "; ".join(
                    f"x{j + 1} ~ " + " + ".join(f"x{i + 1}" for i in np.flatnonzero(row >= least))
                    for j, row in levels.items()
                )
                for least in (2, 1)
            ]


def lavaan(count=100):
    worst, wrong = 0, 0
    for seed in range(int(count)):
        rng = np.random.default_rng(seed)
        p, (paths, wider) = random_models(rng)
        rows = rng.normal(size=(p + rng.integers(3, 80), p)) @ (
            np.eye(p) + rng.normal(0, 0.3, (p, p))
        )
        own, other = (np.array(in_lavaan(model, rows)[:2]) for model in (paths, wider))
        for against, (chi_square, df) in ((None, own), (wider, own - other)):
            result = lrt.path_model_test(rows, paths=paths, against=against, dps=15)
            worst = max(worst, abs(float(result.chi_square) / chi_square - 1))
            wrong += result.chi_square_df != df
    print(
        f"{count} models, each against the saturated and a wider one: {wrong} degrees of freedom "
        f"differ, and the largest relative difference in χ² is {worst:.1e}"
    )
    return wrong or worst > 1e-6


def true_size(p, n):
    """The exact p-value of data for which lavaan reports 0.05 for a chain."""
    paths = "; ".join(f"x{k + 1} ~ x{k}" for k in range(1, p))
    noise = np.random.default_rng(0).normal(size=(n, p))
    white = np.linalg.qr(noise - noise.mean(0))[0] * n**0.5

    def rows(t):
        return white + t * np.outer(white[:, 0], np.arange(p) > 1) / p

    t = optimize.brentq(lambda t: in_lavaan(paths, rows(t))[2] - 0.05, 0.01, 20 * p, xtol=1e-6)
    return float(lrt.path_model_test(rows(t), paths=paths, dps=8).pvalue)


def audit():
    sizes = (20, 50, 100, 400)
    print(f"| Variables | {' | '.join(f'n = {n}' for n in sizes)} |\n" + "| --- " * 5 + "|")
    for p in (3, 6, 12):
        print(f"| {p} | {' | '.join(f'{true_size(p, n):.4f}' for n in sizes)} |", flush=True)


def speed():
    print(
        "| Pattern | p | field | finding the law | in p-values | at most |\n" + "| --- " * 6 + "|"
    )
    missed = False
    for p in (24, 100):
        for name, shift in (("two sides", p // 2), ("a ring of pairs", 2)):
            for field in ("real", "complex"):
                pattern = lrt.symmetry_pattern(p, np.roll(range(p), shift), field=field)
                found, tail = [], []
                for k in range(3 if p == 24 else 1):
                    start = time.perf_counter()  # New labels, so that nothing is cached.
                    law = lrt.covariance_pattern(
                        pattern=pattern.replace("s", f"t{k}_"), n=2 * p, field=field
                    )
                    found.append(time.perf_counter() - start)
                    at, start = law.moment(1), time.perf_counter()
                    lrt.exact(law, method="contour").sf(at)
                    tail.append(time.perf_counter() - start)
                ratio, limit = min(found) / min(tail), 20 if p == 24 else ""
                missed |= bool(limit and ratio > limit)
                print(
                    f"| {name} | {p} | {field} | {min(found):.2g} s | {ratio:.3g} | {limit} |",
                    flush=True,
                )
    return missed


if __name__ == "__main__":
    sys.exit(bool({"speed": speed, "lavaan": lavaan, "audit": audit}[sys.argv[1]](*sys.argv[2:])))
