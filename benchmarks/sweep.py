"""Seeded random cases over every law, field, function and tail, at 15, 50 and 150 digits.

The contour, the default method and the series are each held against the contour at a higher
precision, which uses another vertex, width and step, and a sample against python-flint.

Usage: python benchmarks/sweep.py [CASES] [SEED]
"""

import random
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from fractions import Fraction

import mpmath
from flint_reference import flint_value, gamma_factors

import precise_lrt as lrt
from precise_lrt._common.numbers.arguments import rational
from precise_lrt._common.numbers.precision import result_bits
from precise_lrt._math.laws.law import kernel_of
from precise_lrt._math.numerics.contour import Function
from precise_lrt._math.numerics.meijer import beta_product_of
from precise_lrt._math.numerics.series_plan import cheapest_series

LAWS = [
    "independence",
    "sphericity",
    "block_sphericity",
    "compound_symmetry",
    "equal_covariances",
    "equal_means",
    "wilks",
    "equal_populations",
    "circular_symmetry",
    "block_matrix_sphericity",
    "block_exchangeability",
    "propriety",
    "multisample_sphericity",
    "specified_covariance",
    "beta_product",
]
WITH_BLOCKS = ("independence", "compound_symmetry", "equal_covariances", "multisample_sphericity")
FUNCTIONS = ["pdf", "cdf", "sf", "logsf", "pvalue", "ppf", "isf", "critical_value"]
OF_LEVELS = {"ppf": "cdf", "isf": "sf", "critical_value": "pvalue"}


def log_uniform(rng, high):
    return int((high + 1) ** rng.random())


def random_beta(rng):
    a, b = (Fraction(log_uniform(rng, rng.choice([10**3, 10**9])), 100) for _ in range(2))
    return a, b, Fraction(log_uniform(rng, 100), 10)


def random_parameters(rng, name):
    if name == "beta_product":
        return {"betas": [random_beta(rng) for _ in range(log_uniform(rng, 12))]}
    grouped = name.startswith(("equal", "multisample"))
    single = grouped or name in ("wilks", "specified_covariance")
    p = max(log_uniform(rng, 200), 1 if single else 2)
    shape = {"p": p}
    if name in ("block_matrix_sphericity", "block_exchangeability"):
        m = log_uniform(rng, p // 2)
        shape, p = {"blocks": [m] * (p // m)}, p - p % m
    elif name == "propriety":
        shape, p = {"p": p // 2, "field": "complex"}, p - p % 2
    elif name == "block_sphericity" or (name in WITH_BLOCKS and p > 1 and rng.random() < 0.5):
        cuts = sorted(rng.sample(range(1, p), min(p - 1, log_uniform(rng, 8))))
        shape = {"blocks": [b - a for a, b in zip([0, *cuts], [*cuts, p], strict=True)]}
        p = max(shape["blocks"]) if name == "equal_covariances" else p

    def size():
        return p + log_uniform(rng, rng.choice([1, 10, 1000, 10**9]))

    def df():
        return p - 1 + Fraction(log_uniform(rng, 10**5), 1000)

    parameters = {"field": rng.choice(["real", "complex"])}
    if name == "wilks":
        hypothesis = log_uniform(rng, rng.choice([10, 1000, 10**9]))
        return parameters | {"p": p, "df_error": size() - 1, "df_hypothesis": hypothesis}
    fractional = rng.random() < 0.15
    if grouped:
        q = 1 + log_uniform(rng, 12)
        draw = df if fractional else size
        values = [draw()] * q if rng.random() < 0.3 else [draw() for _ in range(q)]
        if name == "equal_covariances":
            parameters["modified"] = rng.random() < 0.7
        return parameters | shape | {"df" if fractional else "sizes": values}
    return parameters | shape | ({"df": df()} if fractional else {"n": size()})


def random_argument(rng, law, function):
    if function in OF_LEVELS:
        level = Fraction(rng.randint(1, 499), 10 ** rng.choice([3, 3, 5, 10, 50, 300]))
        return level if rng.random() < 0.7 else 1 - level
    mean, spread = float(law.cumulant(1, 5)), float(law.cumulant(2, 5)) ** 0.5
    w = rng.choice(
        [
            abs(mean + rng.gauss(0, 2) * spread),
            abs(mean + rng.gauss(0, 20) * spread),
            mean * 10 ** rng.uniform(-1, 1),
            mean * 10 ** rng.uniform(-12, 6),
        ]
    )
    if function == "pvalue":
        with mpmath.workdps(40):
            return mpmath.exp(-mpmath.mpf(w))
    return Fraction(f"{w:.12g}")


def draw_case(seed):
    """A law, its parameters, a function, its argument and the digits asked for."""
    rng = random.Random(seed)
    name, function, dps = rng.choice(LAWS), rng.choice(FUNCTIONS), rng.choice([15, 50, 150])
    parameters = random_parameters(rng, name)
    law = getattr(lrt, name)(**parameters)
    return law, parameters, function, random_argument(rng, law, function), dps


def is_series_short(law, function, at, value, dps):
    """Whether a series exists for this case, and is expected to take under a third of a second."""
    with mpmath.workdps(40):
        w = value if function in OF_LEVELS else at
        w = -mpmath.log(w) if function in ("pvalue", "critical_value") else w
    product = beta_product_of(kernel_of(law), 200)
    plan = cheapest_series(kernel_of(law), product, Function.SF, rational(w, "w"), result_bits(dps))
    return bool(plan) and plan.microseconds < 3e5


def run_case(seed):
    law, parameters, function, at, dps = draw_case(seed)
    factors = gamma_factors(law.name, **parameters)
    label = f"seed {seed}: exact({law!r}, {dps}).{function}({str(at)[:30]})"
    try:
        values = [getattr(lrt.exact(law, dps, method=m), function)(at) for m in ("contour", "auto")]
        better = getattr(lrt.exact(law, dps + 25, method="contour"), function)(at)
    except lrt.LRTError as error:
        return "refused", None, f"{label}: {error}"
    if len(factors) <= 40 and law.degrees_of_freedom < 1000:
        with suppress(lrt.PrecisionError):
            if is_series_short(law, function, at, values[0], dps):
                values.append(getattr(lrt.exact(law, dps, method="series"), function)(at))
    value, series = values[0], ", series too" * (len(values) > 2)
    with mpmath.workdps(dps + 40):
        error = max(abs(own / better - 1) for own in values)
        digits = float(-mpmath.log10(error + mpmath.mpf(10) ** -(dps + 25)))
        if digits < dps + 1:
            return "wrong", digits - dps, label
        if function not in ("pdf", "cdf", "sf") or dps > 50 or len(factors) > 40:
            return f"right{series}", digits - dps, label
        ball = flint_value(factors, function, at, dps)
        if not ball.is_finite() or ball.rel_accuracy_bits() < 3.33 * (dps + 2):
            return f"right{series}, python-flint undecided", digits - dps, label
        mantissa, exponent = ball.mid().man_exp()
        agrees = abs(value / mpmath.ldexp(int(mantissa), int(exponent)) - 1) < 10.0 ** -(dps + 1)
    return f"right{series}, and by python-flint" if agrees else "wrong", digits - dps, label


def main(cases=5000, first_seed=0):
    start, counts, margins = time.perf_counter(), Counter(), []
    with ProcessPoolExecutor() as pool:
        for outcome, margin, label in pool.map(run_case, range(first_seed, first_seed + cases)):
            counts[outcome] += 1
            margins += [] if margin is None else [margin]
            if outcome in ("wrong", "refused"):
                print(outcome, label, flush=True)
    print(f"{cases} cases in {time.perf_counter() - start:.0f} s: {dict(counts)}")
    print(f"fewest right digits beyond dps: {min(margins):.1f}")
    return int(bool(counts["wrong"] or counts["refused"]))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
