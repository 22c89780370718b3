"""Everyday tests, high precision and wide data against peers, each as a ratio in this run.

Usage: python benchmarks/peers.py [everyday] [meijer] [digits] [wide] [stacks]. Exits with 1 on a
miss. Every law is built afresh for each timing.
"""

import sys
from fractions import Fraction
from functools import partial

import mpmath
import numpy as np
import pandas as pd
from speed import (
    forget,
    heading,
    in_turn,
    judged,
    missed,
    right_digits,
    row,
    seconds,
    typical,
)

import precise_lrt as lrt


def frame(rows, width, groups=0):
    """Normal data under the null hypothesis. Groups are unequal unless they divide the rows."""
    values = np.random.default_rng(rows).normal(size=(rows, width))
    table = pd.DataFrame(values, columns=[f"y{k}" for k in range(width)])
    return table.assign(group=[f"g{k % groups}" for k in range(rows)]) if groups else table


def four_statistics(table):
    wilks = lrt.equal_means_test(table, "group")
    return [test.statistic for test in (wilks, wilks.pillai, wilks.hotelling_lawley, wilks.roy)]


def everyday():
    import pingouin
    from statsmodels.multivariate.manova import MANOVA

    def mv_test(table):
        found = MANOVA.from_formula("y0 + y1 + y2 + y3 ~ group", table).mv_test()
        return found.results["group"]["stat"]["Value"].tolist()

    grouped = [frame(rows, 4, 3) for rows in range(60, 81)]
    cases = [
        (
            "Mauchly's test, 30 to 50 × 6",
            [frame(rows, 6) for rows in range(30, 51)],
            lambda table: [lrt.sphericity_test(table, repeated=True).statistic],
            "`pingouin.sphericity`",
            lambda table: [pingouin.sphericity(table).W],
            3,
        ),
        (
            "Box's M, 3 groups, 60 to 80 × 4",
            grouped,
            lambda table: [lrt.equal_covariances_test(table, "group").chi_square],
            "`pingouin.box_m`",
            lambda table: pingouin.box_m(table, list(table)[:4], "group")["Chi2"].tolist(),
            1.5,
        ),
        ("All four MANOVA statistics, the same", grouped, four_statistics, "`mv_test`", mv_test, 1),
    ]
    heading("A test on a data frame", "time", "peer", "time", "ratio", "target")
    for label, tables, own, peer, other, most in cases:
        passes = []
        for _ in range(7):
            forget("_gamma_ratio")
            passes.append([in_turn(partial(own, x), partial(other, x), 1) for x in tables])
        for *_, found, expected in passes[0]:
            np.testing.assert_allclose(np.array(found, float), expected, rtol=1e-6)
        mine, theirs = typical([np.mean([run[:2] for run in runs], axis=0) for runs in passes])
        row(label, seconds(mine), peer, seconds(theirs), *judged(mine / theirs, most=most))


def by_meijerg(p, n, w, dps):
    """P(W > w), as the distribution function of a product of Betas."""
    with mpmath.workdps(dps):
        a = [mpmath.mpf(n - 1 - j) / 2 for j in range(1, p)]
        b = [mpmath.mpf(n - 1) / 2 + mpmath.mpf(j) / p for j in range(1, p)]
        return mpmath.gammaprod(b, a) * mpmath.meijerg(
            [[1], b], [a, [0]], mpmath.exp(-mpmath.mpf(w))
        )


def tail(p, n, w, dps):
    return lrt.exact(lrt.sphericity(p=p, n=n), dps).sf(w)


def meijer():
    heading("A 5% tail of sphericity", "digits", "time", "`meijerg`", "times faster", "target")
    for p in (3, 4, 5):
        for n in (10, 100):
            w = f"{lrt.exact(lrt.sphericity(p=p, n=n), 3).isf('0.05'):.3g}"
            for dps in (50, 300):
                case = (p, n, w, dps)
                repeats = 9 if dps == 50 else 3
                own, other, *values = in_turn(
                    lambda c=case: tail(*c), lambda c=case: by_meijerg(*c), repeats
                )
                assert right_digits(*values) >= dps - 5
                ratio = judged(other / own, 0.2 if p == 3 else 2)
                row(f"p = {p}, n = {n}, w = {w}", dps, seconds(own), seconds(other), *ratio)


def digits():
    heading("1,000 digits at p = 10", "time", "50 digits", "ratio", "target")
    for df, w, most in ((12, Fraction(9), 115), (99, Fraction(3, 4), 215)):
        own, other, *values = in_turn(
            lambda a=(10, df + 1, w): tail(*a, 1000),
            lambda a=(10, df + 1, w): tail(*a, 50),
            5,
        )
        assert right_digits(*values) >= 50
        row(
            f"df = {df}, w = {float(w):g}",
            seconds(own),
            seconds(other),
            *judged(own / other, most=most),
        )


def wide():
    heading("Wide data", "time", "`np.cov` and `slogdet`", "ratio", "target")
    x = np.random.default_rng(0).normal(size=(1000, 500))
    own, other, *_ = in_turn(
        lambda: lrt.sphericity_test(x), lambda: np.linalg.slogdet(np.cov(x.T)), 5
    )
    row(
        "`sphericity_test`, 1,000 × 500",
        seconds(own),
        seconds(other),
        *judged(own / other, most=140),
    )


def stacks():
    heading("`arrays.w`, sphericity", "time", "`slogdet`", "ratio", "target")
    for p, pixels in ((10, 100_000), (30, 20_000)):
        z = np.random.default_rng(0).normal(size=(pixels // 10, p, 2 * p))
        cov, law = np.tile(z @ z.swapaxes(1, 2), (10, 1, 1)), lrt.sphericity(p=p, df=2 * p)
        own, other, *_ = in_turn(
            lambda a=(law, cov): lrt.arrays.w(*a), lambda c=cov: np.linalg.slogdet(c), 5
        )
        row(
            f"p = {p}, {pixels:,} matrices",
            seconds(own),
            seconds(other),
            *judged(own / other, most=1.5),
        )


if __name__ == "__main__":
    for part in (everyday, meijer, digits, wide, stacks):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
    sys.exit(bool(missed))
