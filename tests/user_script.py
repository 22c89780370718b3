"""A user's program that touches every public result. mypy checks it, and a test runs it."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

import precise_lrt as lrt
from precise_lrt import arrays, symbolic

IRIS, PLOTS = "examples/iris.csv", "examples/plots.csv"


def of_data() -> list[object]:
    box = lrt.equal_covariances_test(lrt.DataFile(IRIS), "Species", dps=6)
    means = lrt.equal_means_test(IRIS, "Species", dps=6)
    sets = lrt.independence_test(IRIS, groups="Species", blocks=[2, 2], dps=6)
    one = lrt.hotelling_test([[6, 9], [10, 6], [8, 3]], mean=[9, 5])
    study = lrt.manova(PLOTS, columns=["y1", "y2", "y3"], between="soil", within={"time": 3})
    effect = study["time"]
    return [
        *(box.pvalue, box.warnings, box.law.degrees_of_freedom, box.prove().lower, box.to_dict()),
        *(means.roy.law.roots, sets.pillai.pvalue, sets.dimensions[0].correlation, one.t_squared),
        *(one.confidence_interval().high, arrays.test("sphericity", np.tri(5, 2)).pvalue.shape),
        *(effect.gg_epsilon, effect.mauchly and effect.mauchly.pvalue, study.box_m.statistic),
        *(study.univariate["time"].f, study.render("latex"), study.to_frame()),
        study.design and sum(study.design["between"]["soil"].values()),
    ]


def of_laws() -> list[object]:
    law = lrt.sphericity(p=3, n=9)
    oracle, near = lrt.exact(law, 8), lrt.near_exact(law, 2, 8, split="paired")
    with ThreadPoolExecutor(1) as pool:
        critical = lrt.critical_value_table("sphericity", scale="w", p=3, n=9, executor=pool)
    deltas = lrt.delta_table(lrt.sphericity, ["box"], p=[3], n=9)
    derivation = symbolic.derive(lambda n: lrt.sphericity(p=3, n=n))
    return [
        *(oracle.sf(1), oracle.isf(["0.05"])[0], near.weights, law.split().logbetas[0].b),
        *(law.factors[0].offset, lrt.mixture_solutions(law, 2)[0].rate, lrt.proved(law, 5).sf(1)),
        *(
            lrt.max_cdf_error(law, lrt.box(law), 2).w,
            critical.cells[0].value,
            deltas.cells[0].value,
        ),
        *(derivation.remainder[0].a, derivation.steps[0].title, derivation.verify().problem),
        symbolic.check_closed_form(symbolic.CLOSED_FORMS[0], max_p=3).status,
        *(lrt.pattern_parts("a b; b a")[0].rank, arrays.exact(law).sf(np.ones(2)).shape),
        lrt.reproduce("block-sphericity", 1, method="gnig")[0].cell.printed,
    ]


def of_power_and_grading() -> list[object]:
    law = lrt.wilks(p=2, df_error=9, df_hypothesis=1)
    size = lrt.sample_size("sphericity", eigenvalues=[1, 9])
    simulated = lrt.simulated_power(law, [9], draws=100, seed=np.random.default_rng(0))
    report = lrt.validate(lambda law, at, eigenvalues: 0.5, lrt.Case(law, "power", 0.05, [9]))
    grade = report.grades[0]
    return [size + 1, size.power, simulated.lower, grade.right_digits, grade.case, report.notes]
