"""Calls that could stall, in units of one 30-digit Pillai tail at (8, 60, 8), timed in this run.

Usage: python benchmarks/stalls.py known [WORDS] | draw [CALLS] [SEED]

`known` times calls that each have a target; with WORDS, those whose text has them. `draw` times
seeded calls over the sizes that people use, and prints the ten slowest. A miss exits with 1.
"""

import os
from concurrent.futures import ProcessPoolExecutor

# Before NumPy is imported. With more threads, its time would depend on what else the machine does.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import multiprocessing
import random
import sys
from functools import partial

import numpy as np
from speed import forget, heading, in_turn, judged, missed, row, seconds, timed

import precise_lrt as lrt

MOST_UNITS = 300
#: A call is stopped after this many units.
PATIENCE = 500
STATED_LIMIT = " (a stated limit)"
ROOT_LAWS = (lrt.pillai, lrt.hotelling_lawley, lrt.roy)


def law_of(make, p, df_error, df_hypothesis, **others):
    return make(p=p, df_error=df_error, df_hypothesis=df_hypothesis, **others)


def unit():
    def tail():
        forget("_gamma_ratio")
        return lrt.exact(law_of(lrt.pillai, 8, 60, 8), 30).sf("1.3")

    return np.median([timed(tail, 1)[0] for _ in range(5)])


def _measure(prepare, pipe):
    try:
        work = prepare()
        forget("_gamma_ratio", "_kept", "_centre_and_total")
        pipe.send(before := unit())
        spent, refusal = timed(work, 1)[0], ""
    except lrt.LRTError as error:
        before, spent, refusal = 1, 0, str(error)
    pipe.send((spent, 2 * spent / (before + unit()), refusal))


def cost(prepare):
    """Seconds, units and any refusal of a first call. It has a process, and caches, of its own."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_measure, args=(prepare, sender))
    process.start()
    sender.close()  # So that a crash ends the wait.
    if isinstance(found := receiver.recv(), float):
        limit = PATIENCE * found
        found = receiver.recv() if receiver.poll(limit) else (limit, PATIENCE, "stopped")
    process.kill()
    return found


def array_tail(law, at):
    return lrt.arrays.exact(law).sf(at)


def proved_tail(law, at):
    return lrt.proved(law).sf(at)


def oracle_tail(law, at, dps=30):
    return lrt.exact(law, dps).sf(at)


def bulk(law, count=1000):
    """Points from the 99% point to the 1e-4 point."""
    ends = lrt.exact(law, 5).isf(["0.99", "1e-4"])
    return np.linspace(*map(float, ends), count)


def in_units(work):
    spent, units, refusal = cost(lambda: work)
    assert refusal in ("", "stopped"), refusal
    return spent, units


def list_over_singles():
    law, points = law_of(lrt.pillai, 20, 100, 20), np.linspace(3.55, 3.65, 12).tolist()
    spent, units = in_units(partial(oracle_tail, law, points, 15))
    return spent, units / in_units(lambda: [oracle_tail(law, at, 15) for at in points])[1]


def proof_over_oracle():
    at = lrt.exact(law := law_of(lrt.pillai, 10, 100, 100)).critical_value("0.05")
    spent, units = in_units(partial(proved_tail, law, at))
    return spent, units / in_units(partial(oracle_tail, law, at))[1]


def wide_over_numpy():
    x = np.random.default_rng(0).normal(size=(1000, 500))
    own, other, *_ = in_turn(
        partial(lrt.sphericity_test, x), lambda: np.linalg.slogdet(np.cov(x.T)), 7
    )
    return own, own / other


def known_calls():
    """The text of each call, its target, and a function that gives its seconds and its figure."""
    yield "12 points of Pillai (20, 100, 20), over 12 single calls", 1.5, list_over_singles
    for make, *sizes, at in [(lrt.pillai, 5, 1000, 5, 1.2), (lrt.roy, 3, 10000, 1, 0.1)]:
        work = partial(array_tail, law_of(make, *sizes), at)
        yield f"arrays, {make.__name__} {tuple(sizes)} at {at}", 100, partial(in_units, work)
    for sizes in [(8, 60, 50), (12, 100, 30), (20, 300, 20), (9, 80, 40)]:
        law = law_of(lrt.pillai, *sizes)
        text = f"arrays, pillai {sizes}, 1,000 points in the bulk"
        yield text, 200, lambda law=law: in_units(partial(array_tail, law, bulk(law)))
    sure = [(lrt.pillai, 10**6, "0.5"), (lrt.hotelling_lawley, 10**6, "0.5")]
    for make, df, at in [*sure, (lrt.pillai, 10**4, "1.5")]:
        work = partial(lrt.proved(law_of(make, 3, df, 3)).cdf, at)
        yield f"a proof, {make.__name__} {(3, df, 3)}, cdf at {at}", 60, partial(in_units, work)
    yield "a proof, pillai (10, 100, 100) at 5%, over the oracle", 100, proof_over_oracle
    yield "a test on 1,000 × 500, over NumPy", 140, wide_over_numpy


def known(words=""):
    heading("Call", "time", "units, or ratio", "target")
    for text, target, measure in known_calls():
        if words in text:
            spent, figure = measure()
            row(text, seconds(spent), *judged(figure, most=target))


def random_law(rng, makers):
    """Up to 20 variables, 50 degrees of freedom for the hypothesis, and a million for error."""
    p, q = int(2 * 10.5 ** rng.random()), int(51 ** rng.random())
    spare = int(rng.choice([30, 1000, 1000, 10**6]) ** rng.random())
    return law_of(rng.choice(makers), p, p + spare, q, field=rng.choice(["real"] * 4 + ["complex"]))


def points_down_to(law, level, count):
    """Points from the bulk to about this upper tail, evenly on a logarithmic scale."""
    rough = lrt.exact(law, 1)
    first, last = map(float, rough.isf(["0.9", level]))
    return np.geomspace(last, first, count).tolist()


def random_call(seed):
    """The text of a call, and a function that prepares its work. Only that work is timed."""
    rng = random.Random(seed)
    kind = rng.choice(["single", "list", "quantile", "array", "proof", "power"])
    law = random_law(rng, (lrt.wilks, *ROOT_LAWS * 2))
    level = rng.choice(["0.5", "0.05", "0.05", "1e-3", "5e-8", "5e-8", "1e-20", "1e-50", "1e-250"])
    if kind == "power":
        law, size = random_law(rng, [lrt.wilks]), rng.uniform(1, 40)
        rank = rng.randint(1, min(law.parameters["p"], law.parameters["df_hypothesis"], 4))
        effect = [size / 2**k for k in range(rank)]
        text = f"power of {law}, eigenvalues {np.round(effect, 1)}"
        return text, lambda: partial(lrt.statistical_power, law, effect)
    if kind == "quantile":
        return f"quantile of {law} at {level}", lambda: partial(lrt.exact(law).isf, level)
    function, count = {
        "single": (oracle_tail, 1),
        "list": (oracle_tail, rng.choice([5, 12, 25])),
        "array": (array_tail, rng.choice([1, 1000])),
        "proof": (proved_tail, 1),
    }[kind]
    text = f"{kind} of {law}, {count} down to {level}"
    if kind == "proof" and law.name == "hotelling_lawley":
        is_heavy_tail = law.df_error < law.p + 30 and float(level) <= 1e-20
        text += STATED_LIMIT if is_heavy_tail else ""
    return text, lambda: partial(function, law, points_down_to(law, level, count))


def _cost_of_call(seed):
    text, prepare = random_call(seed)
    return *cost(prepare), text


def draw(count=400, seed=0):
    with ProcessPoolExecutor() as pool:
        calls = list(pool.map(_cost_of_call, (f"{seed}:{k}" for k in range(int(count)))))
    heading("The slowest calls", "time", "units", "target")
    for spent, units, _, text in sorted(calls, key=lambda call: -call[1])[:10]:
        most = float("inf") if STATED_LIMIT in text else MOST_UNITS
        row(text, seconds(spent), *judged(units, most=most))
    print(f"\nmedian {np.median([call[1] for call in calls]):.2g} units")
    for *_, refusal, text in calls:
        if refusal:
            print(f"{text}: {refusal}")


if __name__ == "__main__":
    {"known": known, "draw": draw}[sys.argv[1]](*sys.argv[2:])
    sys.exit(bool(missed))
