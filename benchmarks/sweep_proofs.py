"""The cases of `sweep.py`, proved: the oracle's value must lie inside each enclosure.

Usage: python benchmarks/sweep_proofs.py [CASES] [SEED]
"""

import statistics
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import mpmath
from sweep import draw_case

import precise_lrt as lrt


def run_case(seed):
    law, _, function, at, dps = draw_case(seed)
    label = f"seed {seed}: proved({law!r}, {dps}).{function}({str(at)[:30]})"
    start = time.perf_counter()
    try:
        box = getattr(lrt.proved(law, dps), function)(at)
    except lrt.LRTError as error:
        return "refused", 0, f"{label}: {error}"
    seconds, value = time.perf_counter() - start, getattr(lrt.exact(law, dps), function)(at)
    with mpmath.workdps(dps + 20):
        if box.upper - box.lower > abs(value) * mpmath.mpf(10) ** -dps:
            return "too wide", seconds, label
    return "proved" if box.lower <= value <= box.upper else "outside", seconds, label


def main(cases=1000, first_seed=0):
    counts, times = Counter(), []
    with ProcessPoolExecutor() as pool:
        for outcome, seconds, label in pool.map(run_case, range(first_seed, first_seed + cases)):
            counts[outcome] += 1
            times.append(seconds)
            if outcome != "proved" or seconds > 30:
                print(outcome, f"in {seconds:.0f} s,", label, flush=True)
    print(f"{cases} cases: {dict(counts)}")
    print(
        f"a proof took {statistics.median(times):.2f} s at the median, {max(times):.0f} s at most"
    )
    return int(counts["proved"] < cases)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
