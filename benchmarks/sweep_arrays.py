"""The array distribution of seeded random laws, against the oracle at points it has not seen.

Usage: python benchmarks/sweep_arrays.py [LAWS] [SEED]. One seed in five is a law of the roots.
"""

import random
import sys
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor

import mpmath
import numpy as np
from roots import random_case
from sweep import LAWS, random_parameters

import precise_lrt as lrt
from precise_lrt import arrays

PROMISE, FLOOR = 1e-11, 1e-300


def errors_of(law, rng, count=2):
    """Each function's relative errors, with their arguments, wherever the promise holds."""
    fast, oracle = arrays.exact(law), lrt.exact(law, 15)
    exponents = [rng.uniform(0, top) for top in (2, 20, 300) for _ in range(count)]
    levels = np.array([0.5 * 10**-exponent for exponent in exponents])
    near = np.concatenate([fast.ppf(levels), fast.isf(levels)])
    near = near[near > 0] * (1 + 1e-13)
    far = [fast.mean() * 10 ** rng.uniform(-top, top) for top in (3, 200)]
    every = np.concatenate([near, far])
    statistics = np.exp(-near[near < 700])
    upper = np.concatenate([levels, 1 - levels[:count]])
    upper = upper[fast.isf(upper) > 1e-305]
    cases = {"sf": near, "cdf": near, "pdf": near, "logsf": every, "logpdf": every}
    cases |= {"pvalue": statistics, "isf": upper, "critical_value": upper}
    cases["ppf"] = levels[fast.ppf(levels) > 1e-305]
    for name, points in cases.items():
        expected = getattr(oracle, name.replace("logpdf", "pdf"))(points.tolist())
        for point, value, true in zip(points, getattr(fast, name)(points), expected, strict=True):
            with mpmath.workdps(30):
                true = mpmath.log(true) if name == "logpdf" else true
                size = max(abs(true), 1 if name == "logpdf" else FLOOR)
                if size < 1e308:
                    error = float(abs(mpmath.mpf(float(value)) - true) / size)
                    yield name, np.nan_to_num(error, nan=np.inf), point


def errors_of_roots(law, rng):
    """Likewise, against the oracle's method for single points, which the fit does not use."""
    fast, oracle = arrays.exact(law), lrt.exact(law, 15)
    levels = np.array([0.5 * 10 ** -rng.uniform(0, top) for top in (2, 8, 20, 100)])
    near = np.concatenate([fast.ppf(levels), fast.isf(levels)]) * (1 - 1e-13)
    whole = [k for k in range(1, law.roots) if law.name == "pillai" and fast.sf(k) > 1e-30]
    beside = [k + rng.choice([-1, 1]) * 10 ** -rng.uniform(1, 7) for k in whole[:3] * 3]
    points = [x for x in (*near, *whole[:1], *beside) if 1e-300 < x < 1e300]
    cases = dict.fromkeys(("sf", "cdf", "pdf"), points) | {"isf": levels[:2], "ppf": levels[:2]}
    for name, own in cases.items():
        for point in map(float, own):
            if FLOOR < (true := float(getattr(oracle, name)(point))) < np.inf:
                error = abs(getattr(fast, name)(point) / true - 1)
                yield name, np.nan_to_num(error, nan=np.inf), point


def random_root_law(rng):
    """As in the sweep of the roots, but of a size whose fit takes seconds."""
    while (law := random_case(rng)[0]).roots > 10 or law.p * law.df_hypothesis > 300:
        pass
    return law


def random_law(rng):
    """One law, or in a third of the cases its product with a narrow one or with any other."""
    first, second = (rng.choice(LAWS) for _ in range(2))
    law = getattr(lrt, first)(**random_parameters(rng, first))
    if (choice := rng.random()) < 1 / 6:
        return law * getattr(lrt, second)(**random_parameters(rng, second))
    if choice < 1 / 3:
        error, hypothesis = (10 ** rng.randint(4, 12) for _ in range(2))
        return law * lrt.wilks(p=rng.randint(1, 5), df_error=error, df_hypothesis=hypothesis)
    return law


def run_case(seed):
    make, errors = (random_law, errors_of) if seed % 5 else (random_root_law, errors_of_roots)
    law = make(rng := random.Random(seed))
    try:
        return f"seed {seed}: {law!r}", list(errors(law, rng))
    except lrt.LRTError as error:
        return f"seed {seed}: {law!r}: {error}", None


def main(laws=300, first_seed=0):
    start, errors, refused = time.perf_counter(), defaultdict(list), 0
    with ProcessPoolExecutor() as pool:
        for label, found in pool.map(run_case, range(first_seed, first_seed + laws)):
            if found is None:
                refused += 1
                print("refused", label, flush=True)
            for name, error, point in found or ():
                errors[name].append(error)
                if error > PROMISE / 2:
                    print(f"{label}: {name}({point!r}) is off by {error:.2g}", flush=True)
    count, worst = sum(map(len, errors.values())), {k: max(v) for k, v in errors.items()}
    print(f"{laws} laws, {count} values, {refused} refused, {time.perf_counter() - start:.0f} s")
    print("largest errors:", ", ".join(f"{name} {error:.1e}" for name, error in worst.items()))
    return int(bool(refused or max(worst.values()) > PROMISE))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
