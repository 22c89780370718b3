"""Pillai's, the Hotelling-Lawley and Roy's statistic: their speed, and a sweep of their digits.

Usage: python benchmarks/roots.py speed | arrays | sweep [CASES] [SEED] | proofs [CASES] [SEED]

Each exits with 1 if a target is missed or a digit is wrong.
"""

import random
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import partial

import mpmath
from speed import forget, in_turn, timed

import precise_lrt as lrt

LAWS = (lrt.pillai, lrt.hotelling_lawley, lrt.roy)
#: For each s and df_error, the most that a p-value may cost, in p-values of Wilks' Λ. At 7 and 426
#: Pillai's critical value is next to a whole number, where it is dearest.
TARGETS = {
    2: {2: 25, 6: 20, 40: 28, 10**15: 33},
    4: {4: 30, 7: 27, 12: 16, 80: 24, 10**15: 29},
    5: {5: 33, 15: 22, 100: 37, 10**15: 52},
    20: {20: 55, 60: 45, 400: 61, 426: 60, 10**15: 86},
}


def seconds(make, given, at):
    forget("_gamma_ratio")
    return timed(lambda: lrt.exact(make(**given)).pvalue(at), 1)[0]


def speed():
    print("| s | df_error | Wilks | Pillai | Hotelling-Lawley | Roy | at most |")
    print("| --- " * 7 + "|")
    missed = 0
    for s, df, limit in ((s, *own) for s, row in TARGETS.items() for own in row.items()):
        given, makers = {"p": s, "df_error": df, "df_hypothesis": s}, (lrt.wilks, *LAWS)
        points = [lrt.exact(make(**given), 20).critical_value("0.05") for make in makers]
        # In turn, so that a slow spell of the machine falls on all four alike.
        runs = [
            [seconds(make, given, at) for make, at in zip(makers, points, strict=True)]
            for _ in range(9)
        ]
        wilks, *others = map(min, zip(*runs, strict=True))
        missed += max(others) > limit * wilks
        ratios = " | ".join(f"{other / wilks:.1f}" for other in others)
        print(f"| {s} | {df:g} | {1000 * wilks:.1f} ms | {ratios} | {limit} |", flush=True)
    return missed


def random_case(rng):
    make, s = rng.choice(LAWS), int(31 ** rng.random() ** 1.5)
    p, q = rng.sample([s, s + int(rng.choice([3, 60]) ** rng.random()) - 1], 2)
    spare = rng.choice([0, 0, Fraction(-rng.randint(1, 9), 10), Fraction(rng.randint(1, 300), 7)])
    spare = rng.choice([spare, spare, int(1000 ** rng.random()), int(10 ** rng.uniform(4, 14.9))])
    law = make(p=p, df_error=p + spare, df_hypothesis=q, field=rng.choice(["real", "complex"]))
    if make is lrt.pillai and s > 1 and spare < 100 and rng.random() < 0.5:
        return law, rng.choice(["sf", "cdf", "pdf"]), rng.randint(1, s - 1), "whole"
    kind = "df_error = p" if spare == 0 else "huge" if spare > 9999 else "other"
    if rng.random() < 0.2:
        level = rng.choice(["0.5", "0.05", "1e-3", "1e-12"])
        return law, rng.choice(["isf", "ppf"]), level, kind
    # About the mean of the large-sample law, and from there into either tail.
    size = (p**0.5 + q**0.5) ** 2 if make is lrt.roy else p * q
    spread = rng.choice([1, 3, 10]) / (p * q) ** 0.5
    odds = Fraction(size / float(spare + s) * 2 ** rng.gauss(0, spread))
    at = s * odds / (s + odds) if make is lrt.pillai else odds
    return law, rng.choice(["sf", "sf", "cdf", "pdf", "logsf", "logcdf"]), at, kind


def check(seed):
    rng = random.Random(seed)
    law, function, at, kind = random_case(rng)
    dps, start = rng.choice([15, 30, 50]), time.perf_counter()
    try:
        value = getattr(lrt.exact(law, dps), function)(at)
    except lrt.LRTError as error:
        return kind, "refused", 0, f"{law}.{function}({at}): {error}"
    spent, finer = time.perf_counter() - start, lrt.exact(law, dps + 20)
    with mpmath.workdps(200):
        tolerance = mpmath.mpf(10) ** -dps
        if function in ("isf", "ppf"):
            tail = finer.sf if function == "isf" else finer.cdf
            ends = [tail(mpmath.mpf(value) * (1 + sign * tolerance)) for sign in (-1, 1)]
            is_right = min(ends) <= mpmath.mpf(at) <= max(ends)
        else:
            reference = mpmath.mpf(getattr(finer, function)(at))
            is_right = value == reference or abs(value / reference - 1) < tolerance
    return kind, "right" if is_right else "wrong", spent, f"{law}.{function}({at}), dps={dps}"


def sweep(count=500, seed=0):
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(check, (f"{seed}:{k}" for k in range(int(count)))))
    for _, outcome, _, case in results:
        if outcome != "right":
            print(outcome, case)
    outcomes = Counter(outcome for _, outcome, _, _ in results)
    print(dict(outcomes), dict(Counter(kind for kind, *_ in results)))
    times = sorted((spent, case) for _, _, spent, case in results)
    print(f"median {times[len(times) // 2][0]:.3f} s; slowest {times[-1][0]:.1f} s, {times[-1][1]}")
    return outcomes["wrong"]


def prove(seed):
    """The case, whether the oracle's value is in the enclosure, and the ratio of their times."""
    law, function, at, _ = random_case(random.Random(seed))
    case, function = f"{law}.{function}({at})", function.replace("logcdf", "cdf")
    if law.roots > 10 or law.p * law.df_hypothesis > 2000:
        return "out of range", None, case
    plain, value = timed(partial(getattr(lrt.exact(law, 34), function), at), 1)
    try:
        spent, box = timed(partial(getattr(lrt.proved(law), function), at), 1)
    except lrt.LRTError as error:
        return "refused", None, f"{case}: {error}"
    return "inside" if value in box else "outside", spent / plain, f"{case}, {spent:.2f} s"


def proofs(count=500, seed=0):
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(prove, (f"{seed}:{k}" for k in range(int(count)))))
    for outcome, ratio, case in results:
        if outcome in ("refused", "outside") or (ratio or 0) > 50:
            print(outcome, f"{ratio or 0:.0f} times", case)
    ratios = sorted(ratio for _, ratio, _ in results if ratio)
    print(dict(Counter(outcome for outcome, *_ in results)))
    print(f"times the oracle's: median {ratios[len(ratios) // 2]:.1f}, most {ratios[-1]:.0f}")
    return any(outcome == "outside" for outcome, *_ in results) or ratios[-1] > 50


def arrays():
    """Each law is new to the process, so nothing is cached."""
    from scipy import stats

    def built(law):
        fast = lrt.arrays.exact(law)
        fast.sf(1.0)
        return fast

    print("| s | df_error | Wilks' fit | Pillai | Hotelling-Lawley | Roy |")
    print("| --- " * 6 + "|")
    missed = 0
    for s, df in [(2, 6), (3, 20), (3, 10**5), (5, 10), (5, 200)]:
        given, cells = {"p": s, "df_error": df, "df_hypothesis": s}, []
        laws = (lrt.wilks(**given | {"df_error": df + k}) for k in (0, 2))
        wilks = min(timed(partial(built, law), 1)[0] for law in laws)
        for make in LAWS:
            fit, fast = timed(partial(built, make(**given)), 1)
            points, f = fast.rvs(10**6, 0), stats.f(s * s, s * df)
            own, theirs, *_ = in_turn(partial(fast.sf, points), partial(f.sf, f.rvs(10**6, 0)), 5)
            gain = theirs / own
            missed += fit > 10 * wilks or gain < 3
            cells.append(f"{fit / wilks:.1f}; {gain:.1f}")
        print(f"| {s} | {df} | {wilks:.2f} s | {' | '.join(cells)} |", flush=True)
    return missed


if __name__ == "__main__":
    parts = {"speed": speed, "sweep": sweep, "proofs": proofs, "arrays": arrays}
    sys.exit(bool(parts[sys.argv[1]](*sys.argv[2:])))
