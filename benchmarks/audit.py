"""An audit of SciPy, statsmodels, pingouin and R. Usage: python benchmarks/audit.py [PICTURE]

Each program's p-value depends on the data only through Λ. So no simulation is needed: data are
moved along one path until the program says 0.05, and the exact p-value there is the true size of
its test. Prints Markdown tables, and draws the sizes if a file name is given.
"""

import shutil
import subprocess
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from importlib.metadata import version

import numpy as np
import pandas as pd
import pingouin
from matplotlib.figure import Figure
from scipy import linalg, optimize, stats
from statsmodels.multivariate.manova import MANOVA
from statsmodels.stats import multivariate

import precise_lrt as lrt
from precise_lrt._math.roots.usual_f import usual_f

ORDERS = (3, 5, 10, 20)
SAFE = (0.045, 0.055)
R_LOOP = """
input <- file("stdin", "r")
while (length(line <- readLines(input, 1))) {
  x <- scan(text = line, quiet = TRUE)
  y <- matrix(x[-(1:3)], ncol = x[2], byrow = TRUE)
  test <- c("Wilks", "Pillai", "Hotelling-Lawley", "Roy")[x[3]]
  p <- if (x[1] == 1) mauchly.test(lm(y ~ 1), X = ~1)$p.value else
    summary(manova(y ~ gl(x[1], nrow(y) / x[1])), test = test)$stats[1, 6]
  cat(sprintf("%.17g\\n", p)); flush(stdout())
}
"""


@cache
def white(p, n, seed=0):
    """n rows with mean 0 and unit covariance matrix."""
    rows = np.random.default_rng(seed).normal(size=(n, p))
    return np.linalg.qr(rows - rows.mean(0))[0] * (n - 1) ** 0.5


def stretched(p, n, t):
    return [white(p, n) * np.exp(np.linspace(0, t, p))]


def repeated(p, n, t):
    return [stretched(p, n, t)[0] @ linalg.helmert(p + 1) + white(1, n, 1)]


def correlated(p, n, t):
    return [white(p, n) + np.sinh(t) * np.outer(white(p, n)[:, -1], np.arange(p) < p - 1)]


def unequal(p, n, t):
    return [white(p, n, g) * np.exp(t * (g == 0) * (np.arange(p) == 0)) for g in range(3)]


def shifted(p, n, t):
    return [white(p, n, g) + np.sinh(t) * (g == 0) for g in range(4)]


def spread(p, n, t):
    """Means that differ in three directions, which Pillai's trace needs to grow large."""
    rows = [np.random.default_rng(g).normal(size=(n, p)) for g in range(4)]
    return [own - own.mean(0) + np.sinh(t) * np.eye(p)[g] for g, own in enumerate(rows)]


def labels(groups):
    return np.repeat(np.arange(len(groups)), len(groups[0]))


def blocks(groups):
    p = groups[0].shape[1]
    return [p // 2, p - p // 2]


def covariance(groups):
    return np.cov(groups[0], rowvar=False), len(groups[0])


def box_m(groups):
    frame = pd.DataFrame(np.vstack(groups))
    return pingouin.box_m(frame.assign(g=labels(groups)), list(frame), "g")["pval"].iloc[0]


def oneway(groups):
    covariances = [np.atleast_2d(np.cov(group, rowvar=False)) for group in groups]
    return multivariate.test_cov_oneway(covariances, [len(group) for group in groups])


def manova(groups, statistic=0):
    q = len(groups)
    design = np.column_stack([np.ones(q), np.eye(q)[:, 1:]])[labels(groups)]
    test = MANOVA(np.vstack(groups), design).mv_test([("groups", np.eye(q)[1:])])
    return test["groups"]["stat"]["Pr > F"].iloc[statistic]


@cache
def r_process():
    pipe = subprocess.PIPE
    return subprocess.Popen(["Rscript", "-e", R_LOOP], stdin=pipe, stdout=pipe, text=True)


def in_r(groups, statistic=0):
    process = r_process()
    numbers = [len(groups), groups[0].shape[1], statistic + 1, *np.vstack(groups).ravel().tolist()]
    print(*numbers, file=process.stdin, flush=True)
    return float(process.stdout.readline())


PATHS = {
    stretched: lambda g: lrt.sphericity_test(g[0], dps=15),
    repeated: lambda g: lrt.sphericity_test(g[0], repeated=True, dps=15),
    correlated: lambda g: lrt.independence_test(g[0], dps=15),
    unequal: lambda g: lrt.equal_covariances_test(np.vstack(g), labels(g), dps=15),
    shifted: lambda g: lrt.equal_means_test(np.vstack(g), labels(g), dps=15),
}


@dataclass
class Program:
    name: str
    pvalue: Callable
    path: Callable
    #: The textbook approximation that it means to compute: a method and its options.
    textbook: tuple | None
    orders: tuple = ORDERS
    exact: Callable | None = None

    def result(self, groups):
        return (self.exact or PATHS[self.path])(groups)


BARTLETT, BOX, RAO = ("box", {"order": 1}), ("box", {"order": 2}), ("rao-f", {})
PROGRAMS = [
    Program(
        "SciPy bartlett",
        lambda g: stats.bartlett(*(x[:, 0] for x in g)).pvalue,
        unequal,
        ("bartlett", {}),
        (1,),
    ),
    Program(
        "statsmodels test_cov_spherical",
        lambda g: multivariate.test_cov_spherical(*covariance(g)).pvalue,
        stretched,
        BARTLETT,
    ),
    Program(
        "statsmodels test_cov_diagonal",
        lambda g: multivariate.test_cov_diagonal(*covariance(g)).pvalue,
        correlated,
        BARTLETT,
    ),
    Program(
        "statsmodels test_cov_blockdiagonal",
        lambda g: multivariate.test_cov_blockdiagonal(*covariance(g), blocks(g)).pvalue,
        correlated,
        BARTLETT,
        exact=lambda g: lrt.independence_test(g[0], blocks=blocks(g), dps=15),
    ),
    Program("statsmodels test_cov_oneway (χ²)", lambda g: oneway(g).pvalue_chi2, unequal, BARTLETT),
    Program(
        "statsmodels test_cov_oneway (F)", lambda g: oneway(g).pvalue, unequal, None, (1, *ORDERS)
    ),
    Program("statsmodels MANOVA", manova, shifted, RAO),
    Program(
        "pingouin sphericity", lambda g: pingouin.sphericity(pd.DataFrame(g[0])).pval, repeated, BOX
    ),
    Program("pingouin box_m", box_m, unequal, BARTLETT),
    Program("R mauchly.test", in_r, repeated, BOX),
    Program("R summary.manova", in_r, shifted, RAO),
]


def data_at(program, p, n, level):
    """The data on the program's path at which it reports `level`."""

    def excess(t):
        return np.log(max(program.pvalue(program.path(p, n, t)), 1e-300) / level)

    high = 0.005
    while excess(high) > 0:
        high *= 1.3
    return program.path(p, n, optimize.brentq(excess, high / 1.3, high, xtol=1e-9))


def sizes_for(p):
    return [
        p + 2,
        *(n for n in (6, 8, 10, 15, 20, 25, 30, 40, 50, 75, 100, 150, 200, 400) if n > p + 2),
    ]


def measure(program, p):
    """For each n: the true size, the true p-value behind a reported 1e-6, and the departure."""
    found = {}
    for n in sizes_for(p):
        groups = data_at(program, p, n, 0.05)
        result, departure = program.result(groups), None
        if program.textbook:
            method, options = program.textbook
            textbook = lrt.distribution(result.law, method, 15, **options).sf(result.w)
            departure = abs(program.pvalue(groups) / float(textbook) - 1)
        tail = program.result(data_at(program, p, n, 1e-6)).pvalue
        found[n] = float(result.pvalue), float(tail), departure
    return found


def safe_from(found):
    unsafe = [n for n, (size, _, _) in found.items() if not SAFE[0] <= size <= SAFE[1]]
    return next((str(n) for n in found if n > max(unsafe, default=0)), f"> {max(found)}")


def report(results):
    print(
        "\n| Program | p | size, n = p + 2 | size, n = 30 | size, n = 100 | true p at 1e-6, n = "
        "30 | safe from n | departure |"
    )
    print("| --- " * 8 + "|")
    for name, by_order in results.items():
        for k, (p, found) in enumerate(by_order.items()):
            departures = [d for _, _, d in found.values() if d is not None]
            cells = [name * (k == 0), p, *(f"{found[n][0]:.4f}" for n in (p + 2, 30, 100))]
            cells += [
                f"{found[30][1]:.1e}",
                safe_from(found),
                f"{max(departures):.0e}" if departures else "",
            ]
            print("|", " | ".join(map(str, cells)), "|")


def other_statistics(has_r):
    """The sizes of the other MANOVA tests. statsmodels lists them after Wilks' in this order."""
    programs = {"statsmodels": manova} | ({"R": in_r} if has_r else {})
    names = ("pillai", "hotelling_lawley", "roy")
    print("\n| Program | p | df_error | Pillai | Hotelling-Lawley | Roy |\n" + "| --- " * 6 + "|")
    for label, pvalue in programs.items():
        for p, n in ((4, 3), (4, 5), (4, 26), (10, 5), (10, 11), (10, 101)):
            sizes = []
            for k, name in enumerate(names, 1):
                program = Program(label, partial(pvalue, statistic=k), spread, None)
                result = PATHS[shifted](data_at(program, p, n, 0.05))
                sizes.append(f"{float(getattr(result, name).pvalue):.4f}")
            print(f"| {label} | {p} | {4 * n - 4} | {' | '.join(sizes)} |")


def far_tails():
    """How often the usual F rejects at 5e-8, as a multiple of that, with df_hypothesis = 2."""
    print("\n| p | df_error | Pillai | Hotelling-Lawley | Roy |\n" + "| --- " * 5 + "|")
    for p, df in ((4, 30), (4, 300), (4, 3000), (10, 300), (10, 30_000)):
        sizes = []
        for make in (lrt.pillai, lrt.hotelling_lawley, lrt.roy):
            law = make(p=p, df_error=df, df_hypothesis=2)
            size = lrt.exact(law, 6).sf(usual_f(law).critical_value("5e-8", 12))
            sizes.append(f"{float(size) / 5e-8:.3g}")
        print(f"| {p} | {df:,} | {' | '.join(sizes)} |")


def faults():
    """Where a program departs from its own formula."""
    groups = unequal(1, 4, 3)
    result, exact = oneway(groups), PATHS[unequal](groups)
    c1, (a1, a2) = 1 - result.statistic_chi2 / result.statistic_base, result.df_f
    scaled = result.statistic_base * (1 - c1 + 2 / a2) / a2
    by_box = stats.f.sf(a2 / a1 * scaled / (1 - scaled), a1, a2)
    print(
        f"\ntest_cov_oneway (F), p = 1, three groups of 4: {result.pvalue:.3g}; "
        f"Box's F {by_box:.3g}; exact {float(exact.pvalue):.3g}"
    )
    groups = [white(20, 200, g) * scale for g, scale in enumerate((1.45, 1, 1))]
    print(
        f"box_m, p = 20, three groups of 200 with scales 1.45, 1, 1: {box_m(groups):.3g}; "
        f"exact {float(PATHS[unequal](groups).pvalue):.3g}"
    )


def draw(results, path):
    figure = Figure(figsize=(12, 8), layout="constrained")
    panels = list(figure.subplots(3, 4, sharex=True, sharey=True).flat)
    for axes, (name, by_order) in zip(panels, results.items(), strict=False):
        axes.axhspan(*SAFE, color="0.85")
        for p, found in by_order.items():
            color = f"C{(*ORDERS, 1).index(p)}"
            axes.loglog(
                list(found), [row[0] for row in found.values()], ".-", color=color, label=f"p = {p}"
            )
        axes.set_title(name, fontsize="medium")
        axes.set_yticks([0.02, 0.05, 0.1, 0.2, 0.5, 1], ["0.02", "0.05", "0.1", "0.2", "0.5", "1"])
        axes.set_xticks([3, 10, 30, 100, 400], ["3", "10", "30", "100", "400"])
    for axes in panels[len(results) :]:
        axes.axis("off")
    lines = {line.get_label(): line for axes in panels for line in axes.get_lines()}
    panels[-1].legend(lines.values(), lines.keys(), loc="center", frameon=False)
    figure.supxlabel("n (of each group, where there are groups)")
    figure.supylabel("true size of the nominal 5% test")
    figure.savefig(path, dpi=90)


def main(picture=None):
    warnings.simplefilter("ignore")
    print(", ".join(f"{name} {version(name)}" for name in ("scipy", "statsmodels", "pingouin")))
    programs = PROGRAMS
    if shutil.which("Rscript"):
        subprocess.run(["Rscript", "-e", "cat(R.version.string, '\\n')"], check=True)
    else:
        print("R is not installed (Debian: r-base-core), so its functions are skipped.")
        programs = [program for program in PROGRAMS if program.pvalue is not in_r]
    results = {
        program.name: {p: measure(program, p) for p in program.orders} for program in programs
    }
    report(results)
    other_statistics(programs is PROGRAMS)
    far_tails()
    faults()
    if picture:
        draw(results, picture)


if __name__ == "__main__":
    main(*sys.argv[1:])
