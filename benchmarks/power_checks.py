"""Power: its cost, a sweep of its digits, and the error of the noncentral F approximations.

Usage: python benchmarks/power_checks.py [speed] [simulation] [limits] [sweep] [audit] [pillai].
Exits with 1 on a miss.
"""

import random
import subprocess
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import partial
from itertools import product

import mpmath
import numpy as np
from scipy import optimize, stats
from speed import heading, in_turn, judged, missed, row, seconds, timed

import precise_lrt as lrt
from precise_lrt._tools.power import search

CASES = 200


def speed():
    wilks = partial(lrt.wilks, p=3, df_error=15, df_hypothesis=3)
    correlated = partial(lrt.independence, blocks=[3, 4], n=25)
    heading("A power to 10 digits", "time", "one null p-value", "ratio", "target")
    for law, eigenvalues, most in [
        (wilks, [20], 10),
        (wilks, [15, 10, 5], 500),
        (correlated, ["0.3"], 10),
        (correlated, ["0.3", "0.1"], 500),
    ]:
        w = lrt.exact(law()).isf("0.05")
        own, base, *_ = in_turn(
            lambda a=law, b=eigenvalues: lrt.statistical_power(a(), b),
            lambda a=law, w=w: lrt.exact(a()).sf(w),
            15,
        )
        label = f"`{law.func.__name__}`, {', '.join(map(str, eigenvalues))}"
        row(label, seconds(own), seconds(base), *judged(own / base, most=most))
    with ProcessPoolExecutor() as pool:
        counts = Counter(pool.map(powers_in_a_search, range(60)))
    heading("Powers that `sample_size` took, in 60 studies", "most", "target")
    row(dict(sorted(counts.items())), *judged(max(counts), most=8))


def numpy_determinants(count, df):
    """What NumPy takes for as many Wishart matrices of order 4, by Bartlett's decomposition."""
    rng, below = np.random.default_rng(0), np.tril_indices(4, -1)
    factors = np.zeros((count, 4, 4))
    factors[:, below[0], below[1]] = rng.standard_normal((count, 6))
    factors[:, range(4), range(4)] = np.sqrt(rng.chisquare(df - np.arange(4), (count, 4)))
    return np.linalg.det(factors @ factors.swapaxes(1, 2))


def simulation():
    draws, linear = 200_000, {"p": 4, "df_error": 14, "df_hypothesis": 3}
    cov = {"cov": np.eye(4) + np.diag([0.0, 1, 2, 3]) + 0.5}
    heading("200,000 draws at p = 4", "matrices in each", "time", "NumPy", "ratio", "target")
    for law, effect, count in [
        (lrt.sphericity(p=4, n=15), cov, 1),
        (lrt.compound_symmetry(p=4, n=15), cov, 1),
        (lrt.equal_covariances(p=4, sizes=[15] * 3), cov, 3),
        *(
            (make(**linear), {"eigenvalues": 24}, 2)
            for make in (lrt.wilks, lrt.pillai, lrt.hotelling_lawley, lrt.roy)
        ),
    ]:
        own, _ = timed(partial(lrt.simulated_power, law, **effect))
        base, _ = timed(partial(numpy_determinants, count * draws, 14))
        row(f"`{law.name}`", count, seconds(own), seconds(base), *judged(own / base, most=3))
    heading("Growth", "times, or MB", "last / first, or MB", "target")
    laws = (lrt.compound_symmetry(p=4, n=n) for n in (10, 10**4, 10**9))
    times = [timed(partial(lrt.simulated_power, law, **cov))[0] for law in laws]
    row("n = 10, 1e4, 1e9", ", ".join(map(seconds, times)), *judged(times[-1] / times[0], most=1.5))
    peaks = [peak_megabytes(count) for count in (200_000, 20_000_000)]
    row("2e5 and 2e7 draws", ", ".join(f"{x:.0f}" for x in peaks), *judged(max(peaks), most=200))


def peak_megabytes(draws):
    """The high-water mark of a new process. `ru_maxrss` would inherit that of this one."""
    code = (
        "import precise_lrt as lrt\n"
        f"lrt.simulated_power(lrt.roy(p=4, df_error=14, df_hypothesis=3), 24, draws={draws})\n"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    return int(subprocess.check_output([sys.executable, "-c", code])) / 1000


def powers_in_a_search(seed):
    rng = random.Random(seed)
    p, groups, size = rng.randint(2, 10), rng.randint(2, 6), 10 ** rng.uniform(-5, 0.7)
    given = {
        "field": rng.choice(["real", "complex"]),
        "alpha": rng.choice(["0.05", "0.01", "1e-6"]),
    }
    if seed % 3:
        values = [size * rng.random() for _ in range(rng.randint(1, min(p, groups - 1, 3)))]
        name, given = "equal_means", given | {"p": p, "groups": groups}
    else:
        name, values = "sphericity", [1 + size**0.1 * rng.random() for _ in range(min(p, 4))]
    calls, honest = [], search.power_of
    search.power_of = lambda *arguments: calls.append(1) or honest(*arguments)
    lrt.sample_size(name, rng.choice(["0.5", "0.8", "0.9", "0.999"]), eigenvalues=values, **given)
    search.power_of = honest
    return len(calls)


def limits():
    heading("At 10 digits", "power", "time")
    wilks, spherical = lrt.wilks(p=5, df_error=6, df_hypothesis=5), lrt.sphericity(p=20, n=30)
    for label, law, values in [
        ("one eigenvalue of 10,000", wilks, [10_000]),
        ("rank 3, a sum of 100", wilks, [50, 30, 20]),
        ("rank 5, a sum of 30", wilks, [10, 8, 6, 4, 2]),
        ("rank 8, a sum of 36", lrt.wilks(p=8, df_error=30, df_hypothesis=8), range(1, 9)),
        ("sphericity, p = 20, n = 30: one 100 and 19 ones", spherical, [100] + [1] * 19),
        ("the same with 19 hundreds and a one", spherical, [1] + [100] * 19),
        ("the same with 1 and 82, 83, …, 100", spherical, [1, *range(82, 101)]),
    ]:
        cost, power = timed(lambda a=(law, list(values)): lrt.statistical_power(*a), 1)
        row(label, mpmath.nstr(power, 10), seconds(cost))


def run_case(seed):
    """Against 20 more digits, for which the series, the contour and the bounds all differ."""
    rng = random.Random(seed)
    p, field = rng.choice([1, 2, 3, 5, 10, 40]), rng.choice(["real", "complex"])
    df = p + int(10 ** rng.uniform(0, rng.choice([1, 3, 9]))) - 1
    if seed % 4 == 3:
        q = rng.choice([1, 2, 3, 6])
        law = lrt.independence(blocks=[p, q], df=(df := min(df, p + 500) + q), field=field)
        values = [
            min(10 ** rng.uniform(-3, 2) / df, 0.7) for _ in range(rng.randint(1, min(p, q, 3)))
        ]
    elif p == 1 or seed % 3:
        q = rng.choice([1, 2, 3, 6, 100, 10**6])
        law = lrt.wilks(p=p, df_error=df, df_hypothesis=q, field=field)
        values = [10 ** rng.uniform(-3, 2) for _ in range(rng.randint(1, min(p, q, 3)))]
    else:
        law = lrt.sphericity(p=p, df=(df := min(df, p + 500)), field=field)
        choices = [1 + 10 ** rng.uniform(-2, 1) / df**0.5 for _ in range(3)]
        values = [1, *rng.choices(choices, k=p - 1)]
    dps, function = rng.choice([10, 10, 30]), rng.choice(["pdf", "cdf", "sf", "sf", "isf", "ppf"])
    found = lrt.non_null(law, values, dps)
    if function in ("isf", "ppf"):
        at = Fraction(rng.randint(1, 9), 10 ** rng.choice([1, 2, 6, 30]))
    else:
        mean = float(lrt.non_null(law, values, 5).mean())
        spread = float(law.cumulant(2)) ** 0.5
        at = rng.choice([abs(mean + spread * rng.gauss(0, 6)), mean * 10 ** rng.uniform(-3, 0.5)])
    label = f"seed {seed}: non_null({law!r}, {values}, {dps}).{function}({at!r})"
    try:
        value = getattr(found, function)(at)
        better = getattr(lrt.non_null(law, values, dps + 20), function)(at)
    except lrt.LRTError as error:
        return "refused", None, f"{label}: {error}"
    with mpmath.workdps(80):
        margin = float(-mpmath.log10(abs(value / better - 1) + mpmath.mpf(10) ** -70)) - dps
    return "right" if margin > 1 else "wrong", margin, label


def sweep():
    counts, margins = Counter(), []
    with ProcessPoolExecutor() as pool:
        for outcome, margin, label in pool.map(run_case, range(CASES)):
            counts[outcome] += 1
            margins += [] if margin is None else [margin]
            if outcome != "right" or margin < 6:
                print(outcome, margin, label, flush=True)
    print(f"\n{CASES} cases: {dict(counts)}; fewest right digits beyond dps: {min(margins):.1f}")
    missed.extend(["wrong"] * counts["wrong"])


def noncentral_f(p, error, q, eigenvalues, by_subjects):
    """Rao's F with the noncentrality of Muller and Peterson, or of O'Brien and Shieh.

    The subjects are those of a one-way layout.
    """
    t = ((p * p * q * q - 4) / (p * p + q * q - 5)) ** 0.5 if min(p, q) > 1 else 1
    df1, df2 = p * q, t * (error - (p - q + 1) / 2) - (p * q - 2) / 2
    divisor = error + q + 1 if by_subjects else error
    odds = np.prod(1 + np.array(eigenvalues) / divisor) ** (1 / t) - 1
    shift = odds * (divisor * t if by_subjects else df2)
    return stats.ncf.sf(stats.f.isf(0.05, df1, df2), df1, df2, shift)


def audit():
    heading(
        "p", "df_hypothesis", "df_error", "eigenvalues", "exact", "O'Brien–Shieh", "Muller–Peterson"
    )
    cases = [(3, 3, 8, [30])]
    for p, q in ((3, 3), (6, 4)):
        for error in (p + 5, 30, 100):
            for shape in ([1], [1] * 3):

                def shortfall(size, given=(p, error, q), shape=shape):
                    return noncentral_f(*given, [size] * len(shape), True) - 0.8

                cases.append(
                    (p, q, error, [round(optimize.brentq(shortfall, 1, 1e3), 1)] * len(shape))
                )
    for p, q, error, values in cases:
        exact = lrt.statistical_power(lrt.wilks(p=p, df_error=error, df_hypothesis=q), values)
        others = (noncentral_f(p, error, q, values, by_subjects) for by_subjects in (True, False))
        row(p, q, error, ", ".join(map(str, values)), *(f"{x:.3f}" for x in (exact, *others)))


def g_power(p, error, q, eigenvalues):
    """G*Power's noncentral F for Pillai's trace, with V of the population, in a one-way layout."""
    s, subjects = min(p, q), error + q + 1
    trace = sum(value / (subjects + value) for value in eigenvalues)
    df1, df2, shift = p * q, s * (error - p + s), s * subjects * trace / (s - trace)
    return stats.ncf.sf(stats.f.isf(0.05, df1, df2), df1, df2, shift)


def pillai():
    heading("p", "df_hypothesis", "df_error", "eigenvalues", "simulated", "G\\*Power")
    cases = [(4, 3, 14, [24]), (4, 3, 14, [8] * 3), (3, 3, 8, [200]), (6, 4, 11, [200])]
    for p, q in ((3, 3), (6, 4)):
        for error, count in product((p + 5, 30, 100), (1, 3)):

            def shortfall(size, given=(p, error, q), count=count):
                return g_power(*given, [size] * count) - 0.8

            if shortfall(1e3) > 0:
                cases.append((p, q, error, [round(optimize.brentq(shortfall, 1, 1e3), 1)] * count))
    with ProcessPoolExecutor() as pool:
        for p, q, error, values in cases:
            law = lrt.pillai(p=p, df_error=error, df_hypothesis=q)
            found = lrt.simulated_power(law, values, draws=1_000_000, executor=pool)
            powers = found.to_dict()["power"], f"{g_power(p, error, q, values):.2f}"
            row(p, q, error, ", ".join(map(str, values)), *powers)


if __name__ == "__main__":
    for part in (speed, simulation, limits, sweep, audit, pillai):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
    sys.exit(bool(missed))
