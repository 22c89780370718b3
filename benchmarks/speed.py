"""The speed targets, each a ratio measured in this run. Usage: python benchmarks/speed.py

Prints Markdown tables, and exits with 1 if a target is missed. Times are the best of a few runs,
unless they are taken `in_turn`.
"""

import os
import random
import resource
import subprocess
import sys
import tempfile
import time
from fractions import Fraction
from pathlib import Path

import mpmath
from flint_reference import flint_value, gamma_factors

import precise_lrt as lrt

missed = []
COMPILED = tempfile.TemporaryDirectory()


def timed(function, repeats=5):
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        result = function()
        best = min(best, time.perf_counter() - start)
    return best, result


def typical(pairs):
    """Of pairs of times taken in turn, the one whose ratio is the median.

    The speed of a shared machine changes by the second. The best time of each side would come from
    different moments, and would favour the shorter work.
    """
    return sorted(pairs, key=lambda pair: pair[0] / pair[1])[len(pairs) // 2]


def in_turn(own, other, repeats):
    """A typical time of each, and their values."""
    runs = [(timed(own, 1), timed(other, 1)) for _ in range(repeats)]
    return *typical([(a[0], b[0]) for a, b in runs]), runs[0][0][1], runs[0][1][1]


def forget(*names):
    """Empty the product's caches of these names, so that repeated work counts as new work."""
    for name, module in list(sys.modules.items()):
        for cache in vars(module).keys() & names if name.startswith("precise_lrt") else ():
            getattr(module, cache).cache_clear()


def right_digits(value, reference):
    with mpmath.workdps(1200):
        error = abs(value / reference - 1)
        return int(-mpmath.log10(error)) if error else "all"


def seconds(value):
    return f"{value * 1000:.3g} ms" if value < 1 else f"{value:.3g} s"


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*names):
    print()
    row(*names)
    row(*["---"] * len(names))


def judged(ratio, least=0, most=float("inf")):
    if not least <= ratio <= most:
        missed.append(ratio)
    return f"{ratio:.3g}", f"≥ {least}" if least else f"≤ {most}"


def new_pvalue(p, n, w, dps=50, method="auto"):
    return lrt.exact(lrt.sphericity(p=p, n=n), dps, method=method).sf(w)


def talbot(p, n, w):
    """P(W > w) from the product of Betas, whose transform is (1 − M(s))/s."""
    with mpmath.workdps(50):
        betas = [(Fraction(n - 1 - j, 2), Fraction(j, 2) + Fraction(j, p)) for j in range(1, p)]
        norms = {}

        def transform(s):
            pairs = [[mpmath.mpf(x.numerator) / x.denominator for x in beta] for beta in betas]

            def log_product(h):
                return sum(mpmath.loggamma(a + h) - mpmath.loggamma(a + b + h) for a, b in pairs)

            if mpmath.mp.prec not in norms:
                norms[mpmath.mp.prec] = log_product(0)
            return (1 - mpmath.exp(log_product(s) - norms[mpmath.mp.prec])) / s

        return mpmath.invertlaplace(transform, w, method="talbot")


def against_talbot():
    heading("One 50-digit p-value", "precise_lrt", "digits", "Talbot", "digits", "ratio", "target")
    for p, n, w, target in ((10, 13, 9, 10), (50, 53, 47, 30)):
        ball = flint_value(gamma_factors("sphericity", p=p, n=n), "sf", w, 70)
        with mpmath.workdps(100):
            reference = mpmath.ldexp(*map(int, ball.mid().man_exp()))
        own, value = timed(lambda p=p, n=n, w=w: new_pvalue(p, n, w), 15)
        other, theirs = timed(lambda p=p, n=n, w=w: talbot(p, n, w), 3)
        digits = [right_digits(x, reference) for x in (value, theirs)]
        label = f"sphericity, p = {p}, n = {n}, w = {w}"
        row(label, seconds(own), digits[0], seconds(other), digits[1], *judged(other / own, target))


def reuse():
    heading("In p-values, at 50 digits", "time", "digits", "ratio", "target")
    for p, n, w, for_quantile, for_list in ((10, 13, 9, 5.8, 98), (50, 53, 47, 3, 50)):
        oracle, better = (lrt.exact(lrt.sphericity(p=p, n=n), dps) for dps in (50, 80))
        single, _ = timed(lambda p=p, n=n, w=w: new_pvalue(p, n, w), 15)
        cost, value = timed(lambda oracle=oracle: oracle.isf("0.05"), 15)
        digits = right_digits(value, better.isf("0.05"))
        row(
            f"a quantile, p = {p}", seconds(cost), digits, *judged(cost / single, most=for_quantile)
        )
        low, high = float(oracle.ppf("1e-10")), float(oracle.isf("1e-10"))
        points = [low + (high - low) * k / 999 for k in range(1000)]
        cost, values = timed(lambda oracle=oracle, points=points: oracle.sf(points))
        digits = min(right_digits(values[k], better.sf(points[k])) for k in range(400, 1000, 50))
        label = f"1,000 p-values from 1 − 1e-10 to 1e-10, p = {p}"
        row(label, seconds(cost), digits, *judged(cost / single, most=for_list))


def quad_delta(p, n, near, dps):
    """The paper's formula for complex sphericity. Only its weights come from the product."""
    with mpmath.workdps(dps):
        tops = [n - 1 + mpmath.mpf(j) / p for j in range(1, p)]
        norm = mpmath.fprod(mpmath.gamma(top) / mpmath.gamma(n - 1) for top in tops)

        def integrand(t):
            s = -1j * t
            gig = mpmath.fprod(((n - 1 - j) / (n - 1 - j + s)) ** (p - j) for j in range(1, p))
            rest = norm * mpmath.fprod(mpmath.gamma(n - 1 + s) / mpmath.gamma(a + s) for a in tops)
            u = (n - 1) / (n - 1 + s)
            mixture = u ** (mpmath.mpf(p - 1) / 2) * mpmath.polyval(near.weights[::-1], u)
            return abs(gig * (rest - mixture)) / t

        return mpmath.quad(integrand, [0, mpmath.inf]) / mpmath.pi


def distance():
    heading("Δ to 6 digits", "precise_lrt", "digits", "mpmath.quad", "digits", "ratio", "target")
    for p, n, moments in ((10, 22, 10), (25, 100, 15)):
        law = lrt.sphericity(p=p, n=n, field="complex")
        near = lrt.near_exact(law, moments, dps=120)
        reference = lrt.delta(law, near, 15)
        # The least precision, in steps of 3 digits, at which quad has 6 right digits.
        for dps in range(int(-mpmath.log10(reference)) + 6, 120, 3):
            if right_digits(quad_delta(p, n, near, dps), reference) >= 6:
                break
        own, other, value, theirs = in_turn(
            lambda law=law, m=moments: lrt.delta(law, lrt.near_exact(law, m)),
            lambda a=(p, n, near, dps): quad_delta(*a),
            5,
        )
        label = f"p = {p}, n = {n}, {moments} moments: {mpmath.nstr(reference, 3)}"
        digits = [right_digits(x, reference) for x in (value, theirs)]
        quad = f"{seconds(other)} at {dps} digits"
        row(label, seconds(own), digits[0], quad, digits[1], *judged(other / own, 20))


def growth():
    heading("Growth, sphericity at the mean", "times", "digits", "last / first", "target")
    series = {
        "p = 20, 50, 100, 200 (n = 2p)": ([(p, 2 * p, 50) for p in (20, 50, 100, 200)], 10),
        "n = 13, 1e3, 1e6, 1e9 (p = 10)": ([(10, n, 50) for n in (13, 10**3, 10**6, 10**9)], 1.5),
        "dps = 30, 100, 300, 1000 (p = 10)": ([(10, 13, d) for d in (30, 100, 300, 1000)], None),
    }
    for label, (cases, most) in series.items():
        times, digits = [], []
        for p, n, dps in cases:
            w = float(lrt.sphericity(p=p, n=n).cumulant(1))
            cost, value = timed(lambda a=(p, n, w, dps): new_pvalue(*a), 1 if dps > 500 else 5)
            times.append(cost)
            digits.append(str(right_digits(value, new_pvalue(p, n, w, dps + 20, "contour"))))
        ratio = times[-1] / times[0]
        verdict = judged(ratio, most=most) if most else (f"{ratio:.0f}", "")
        row(label, ", ".join(map(seconds, times)), ", ".join(digits), *verdict)


def proofs():
    heading("One 30-digit p-value", "proved", "oracle", "ratio", "target")
    for p, n, w, most in ((10, 13, 9, 84), (50, 53, 47, 50)):
        own, _ = timed(lambda p=p, n=n, w=w: lrt.proved(lrt.sphericity(p=p, n=n), 30).sf(w), 15)
        base, _ = timed(lambda p=p, n=n, w=w: new_pvalue(p, n, w, 30), 15)
        label = f"sphericity, p = {p}, n = {n}, w = {w}"
        row(label, seconds(own), seconds(base), *judged(own / base, most=most))


def command(*arguments):
    """Run Python with compiled modules kept, as they are in an installed package."""
    kept = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": COMPILED.name}
    line = [sys.executable, *arguments]
    return subprocess.run(line, check=True, capture_output=True, env=os.environ | kept)


def commands():
    heading("Commands", "time", "against", "ratio", "target")
    arguments = ["-m", "precise_lrt", "pvalue", "sphericity", "-p", "3", "-n", "10", "--w", "1"]
    own, _ = timed(lambda: command(*arguments), 15)
    base, _ = timed(lambda: command("-c", "import mpmath, click"), 15)
    against = f"{seconds(base)} to import mpmath and click"
    row("`pvalue`, a small case", seconds(own), against, *judged(own / base, most=2))
    rng, times = random.Random(1), []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.csv")
        for rows in (100_000, 1_000_000):
            with path.open("w") as file:
                for _ in range(rows):
                    print(",".join(f"{rng.gauss(0, 1):.6f}" for _ in range(20)), file=file)
            cost, _ = timed(lambda: command("-m", "precise_lrt", "test", "sphericity", path), 1)
            times.append(cost)
    against = f"{seconds(times[0])} for 100,000 rows"
    ratio = judged(times[1] / times[0], most=12)
    row("`test`, 1,000,000 rows by 20", seconds(times[1]), against, *ratio)


def memory():
    heading("Peak memory", "MB", "target")
    for label, who in (
        ("this run", resource.RUSAGE_SELF),
        ("its commands", resource.RUSAGE_CHILDREN),
    ):
        row(label, *judged(resource.getrusage(who).ru_maxrss / 1024, most=500))


if __name__ == "__main__":
    parts = (against_talbot, reuse, distance, growth, proofs, commands, memory)
    for part in parts:
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
    sys.exit(bool(missed))
