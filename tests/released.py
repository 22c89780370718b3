"""What a release promises: its signatures, flags, JSON keys, CSV columns and files.

Run with a release on the path, this writes that release's record:

    PYTHONPATH=CHECKOUT_OF_THE_RELEASE python tests/released.py tests/data/release-VERSION
"""

import contextlib
import dataclasses
import inspect
import io
import json
import pickle
import sys
from collections.abc import Mapping
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import mpmath

import precise_lrt as lrt
from precise_lrt import symbolic
from precise_lrt._cli.main import cli, main
from precise_lrt._tools.validate.data_sets import data_set

DATA = Path(__file__).parent / "data"
EXAMPLES = Path(__file__).parent.parent / "examples"
PLAN = "--means EXAMPLES/planned_means.csv --cov EXAMPLES/planned_cov.csv"
LAW = "sphericity -p 3 -n 9"
ROOT_LAW = "pillai -p 3 --df-error 9 --df-hypothesis 2"
STUDY = "manova EXAMPLES/plots.csv --columns y1,y2,y3 --between soil --within time=3"
SIMULATE = "--simulate --draws 2000 -j 1"
MODULES = ["precise_lrt", *(f"precise_lrt.{name}" for name in ("symbolic", "strategies", "arrays"))]
JSON_COMMANDS = [
    f"pvalue {LAW} --w 1",
    f"quantile {LAW}",
    f"delta {LAW} --moments 2",
    f"fit {LAW} --moments 2",
    f"fit {LAW} --method m2gnig --all",
    "test equal-means DATA/inputs/clean_groups.csv --group G",
    f"table {LAW} -j 1",
    "reproduce block-sphericity --table 1 -j 1",
    f"shapes {LAW}",
    "shapes sphericity -p 3",
    "validate DATA/vectors_version_1.csv",
    "vectors --count 2 -j 1",
    f"pvalue {LAW} --w 1 --prove",
    f"quantile {LAW} --prove",
    f"delta {LAW} --moments 2 --prove",
    "vectors --count 2 --set-version 2 --prove --dps 10 -j 1",
    "reproduce complex-normal --table 1 --row n=5 --method near-exact-4 --prove -j 1",
    "validate EXAMPLES/results.csv --prove",
    "test equal-covariances EXAMPLES/iris.csv --group Species",
    "test sphericity EXAMPLES/planned_cov.csv --matrix -n 20",
    "manova EXAMPLES/plots.csv --columns y1,y2,y3 --between soil",
    "manova EXAMPLES/plots.csv --columns y1,y2,y3 --between soil,water --within time=3",
    "manova EXAMPLES/plots.csv --columns y1,y2 --between soil,water,soil_code",
    "power sphericity --eigenvalues 1,2 -n 9",
    "power wilks -p 3 --eigenvalues 5 --df-error 9:10 --df-hypothesis 2 -j 1",
    f"power equal-means {PLAN} -n 9",
    f"sample-size equal-means {PLAN}",
    "formulas --max-p 4 --max-q 2 --max-partition 3",
    f"pvalue {ROOT_LAW} --statistic 1",
    f"quantile {ROOT_LAW}",
    f"table {ROOT_LAW} -j 1",
    "vectors roy path-model --count 2 --dps 10 -j 1",
    "test equal-means EXAMPLES/iris.csv --group Species --statistic all",
    "test covariance-pattern EXAMPLES/sides.csv --pattern EXAMPLES/sides_pattern.csv",
    "test path-model EXAMPLES/training.csv --paths skill~hours+prior;score~skill",
    f"{STUDY} --statistic all --univariate --box-m",
    f"power manova {PLAN} --between diet --within visit=3 -n 9 --dps 4",
    f"sample-size manova {PLAN} --between diet --effect diet",
    "test wilks EXAMPLES/training.csv --columns skill,score --design hours,prior --statistic all",
    "test null-mean EXAMPLES/sides.csv --statistic roy",
    "test independence EXAMPLES/iris.csv --group Species --blocks 2,2",
    "test sphericity EXAMPLES/sides.csv --repeated",
    "sample-size sphericity --eigenvalues 1,2",
    "sample-size wilks -p 3 --eigenvalues 0.5 --df-hypothesis 2 --predictors 3",
    f"power manova {PLAN} --between diet -n 9:10 --dps 4 -j 1",
    "test hotelling EXAMPLES/sides.csv --columns left_grip --minus right_grip --prove",
    "test independence EXAMPLES/iris.csv --group Species --blocks 2,2 --dimensions",
    "test wilks EXAMPLES/training.csv --design hours,prior --contrast hours=prior",
    "test sphericity EXAMPLES/sides.csv --known-mean 0",
    f"{STUDY} --dimensions --prove",
    f"pvalue {ROOT_LAW} --statistic 0.5 --prove",
    "power independence --blocks 2,3 --eigenvalues 0.3 -n 20",
    "sample-size equal-means -p 2 -q 3 --effect-size 0.25",
    f"power equal-means {PLAN} -n 9 --statistic roy {SIMULATE}",
    f"power manova {PLAN} --between diet -n 9:10 --statistic pillai {SIMULATE}",
    f"sample-size compound-symmetry --cov EXAMPLES/planned_cov.csv {SIMULATE}",
    f"quantile {LAW} --scale deviance",
    f"table {LAW} --scale correction --across n -j 1",
    f"delta-table {LAW} --methods near-exact-4:paired,box-2 -j 1",
    "vectors --function power --count 2 --dps 6 -j 1",
    "test hotelling EXAMPLES/sides.csv --confidence 0.9",
    "test equal-means EXAMPLES/iris.csv --group Species --pattern exchangeable(4)",
    "test sphericity EXAMPLES/training.csv --columns skill,score --covariates hours",
    "manova EXAMPLES/plots.csv --columns y1,y2 --between water --confidence 0.9",
]
JOURNALS = {
    "table": "table equal-covariances -p 2:3 --sizes 5,8 --alpha 0.05 -j 1 --format csv",
    "reproduce": "reproduce block-sphericity --table 1 -j 1 --format csv",
    "proved": "reproduce complex-normal --table 2 --row n=50 --row p=5 --row q=3 "
    "--method near-exact-4 --prove -j 1 --format csv",
    "roots": f"table {ROOT_LAW} --alpha 0.05 -j 1 --format csv",
    "paths": "table path-model --paths x2~x1;x3~x2 -n 9:10 --alpha 0.05 -j 1 --format csv",
    "fitted": f"table {LAW} --moments 2 --power 3 --alpha 0.05,0.01 -j 1 --format csv",
    "deltas": f"delta-table {LAW} --methods near-exact-4,box-2 -j 1 --format csv",
    "scaled": f"table {LAW} --scale deviance --alpha 0.05 -j 1 --format csv",
}
ROOT_LAWS = (lrt.pillai, lrt.hotelling_lawley, lrt.roy)
VECTORS = "vectors --count 48 --seed 7 --dps 20 -j 1"
#: Choices that change which cases are drawn.
CHOSEN_VECTORS = [
    f"vectors {choice} --count 9 --seed 3 --dps 6 -j 1"
    for choice in (
        "--function pvalue --field real",
        "--function cdf --set-version 2",
        "--function isf --field complex --set-version 3",
        "wilks equal-means sphericity",
        "propriety equal-covariances",
        "roy covariance-pattern --function pdf",
        "--function power",
        "--non-null",
    )
]
#: The newest version of the vectors in each release.
VECTORS_VERSION = {"0.1.0": 1, "0.2.0": 2, "0.3.0": 3, "0.4.0": 3, "0.5.0": 4}


def output_of(line, *more):
    words = [
        word.replace("DATA", str(DATA)).replace("EXAMPLES", str(EXAMPLES)) for word in line.split()
    ]
    with (
        contextlib.redirect_stdout(io.StringIO()) as text,
        contextlib.redirect_stderr(io.StringIO()),
    ):
        main([*words, *map(str, more)])
    return text.getvalue()


def _parameters(function):
    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:  # An exception class has no signature of its own.
        return []
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default).split(" at 0x")[0]]
        for p in found
    ]


def signatures():
    """Each public name's parameters; None for what is not called."""
    found = {}
    for module in map(import_module, MODULES):
        for name in module.__all__:
            item, path = getattr(module, name), f"{module.__name__}.{name}"
            is_class = inspect.isclass(item)
            found[path] = _parameters(item) if is_class or inspect.isroutine(item) else None
            if is_class:
                fields = (
                    [f.name for f in dataclasses.fields(item)]
                    if dataclasses.is_dataclass(item)
                    else []
                )
                for key in {*dir(item), *fields} - {*dir(tuple), *dir(Exception), "errno"}:
                    member = getattr(item, key, None)
                    if not key.startswith("_"):
                        found[f"{path}.{key}"] = (
                            _parameters(member) if inspect.isfunction(member) else None
                        )
                for base in item.__mro__[1:]:
                    if base.__name__ in (
                        *lrt.__all__,
                        "ValueError",
                        "ArithmeticError",
                        "ImportError",
                        "RuntimeError",
                        "UserWarning",
                        "Mapping",
                        "tuple",
                    ):
                        found[f"{path} is a {base.__name__}"] = None
    return found


def homes():
    """The private module in which each public function and class is defined. A pickle names it."""
    return {
        f"{module.__name__}.{name}": item.__module__
        for module in map(import_module, filter(find_spec, MODULES))
        for name in module.__all__
        if inspect.isclass(item := getattr(module, name)) or inspect.isfunction(item)
    }


def flags():
    """Each command's flags and arguments, with whether they take a value and their choices."""
    return {
        f"{name} {flag}": [not getattr(p, "is_flag", False), list(getattr(p.type, "choices", []))]
        for name in cli.list_commands(None)
        for p in cli.get_command(None, name).params
        for flag in (*p.opts, *p.secondary_opts)
    }


def _keys(value, path=""):
    if isinstance(value, dict):
        return {key for name, item in value.items() for key in _keys(item, f"{path}.{name}")}
    if isinstance(value, list):
        return {f"{path}[]"}.union(*(_keys(item, f"{path}[]") for item in value))
    return {f"{path}: {type(value).__name__}"}


def json_keys(line):
    return sorted(_keys(json.loads(output_of(line, "--format", "json"))))


def csv_columns(line):
    return output_of(line, "--format", "csv").partition("\n")[0].split(",")


def objects():
    """One of every public kind, used first so that what it caches is pickled too."""
    law, groups = lrt.sphericity(p=4, n=9), [5, 8, 9]
    laws = [
        law,
        lrt.sphericity(p=3, df="7.5", field="complex").power(3),
        lrt.independence(blocks=[1, 3, 3], n=12),
        lrt.block_sphericity(blocks=[2, 3], n=9),
        lrt.compound_symmetry(p=4, n=9),
        lrt.equal_covariances(p=3, sizes=groups, modified=False),
        lrt.equal_means(p=3, sizes=groups),
        lrt.wilks(p=3, df_error=8, df_hypothesis=3),
        lrt.equal_populations(p=2, sizes=groups),
        lrt.equal_covariances(blocks=[1, 2], sizes=groups),
        lrt.circular_symmetry(p=5, n=9),
        lrt.block_matrix_sphericity(blocks=[2, 2], n=9),
        lrt.block_exchangeability(blocks=[2, 2, 2], n=12),
        lrt.propriety(p=2, n=9),
        lrt.multisample_sphericity(p=3, sizes=groups),
        lrt.specified_covariance(p=3, n=9),
        lrt.beta_product([(4, "1/2"), ("3.5", 1, 2)]),
        law * lrt.independence(p=3, n=9),
        lrt.covariance_pattern(pattern="a b c d; b e d f; c d a b; d f b e", n=9),
        lrt.covariance_pattern(pattern="a 0; 0 a", against="a b; b* a", n=9, field="complex"),
        lrt.path_model(paths="x2 ~ x1; x3 ~ x2; x4 ~ x3", n=9),
        *(make(p=3, df_error=9, df_hypothesis=2) for make in ROOT_LAWS),
    ]
    methods = "exact near-exact gnig m2gnig m2g box chi-square bartlett rao-f pearson beta-mixture"
    made = {repr(each): each for each in laws}
    made |= {name: lrt.distribution(law, name, 20) for name in methods.split()}
    made |= {
        "real-axis": lrt.exact(lrt.sphericity(p=12, n=20), 10, method="real-axis"),
        "gig": lrt.gig([1, 2], [3, 4]),
        "closed gnig": lrt.gnig([1, "2.5"], [3, 4], method="closed-form"),
        "exact gig": lrt.near_exact(lrt.wilks(p=2, df_error=8, df_hypothesis=3)),
        "split": law.split(),
        "factor": law.factors[0],
        "solutions": lrt.mixture_solutions(law, 2),
        "largest error": lrt.max_cdf_error(law, made["box"]),
        "result": lrt.equal_covariances_test(DATA / "inputs" / "clean_groups.csv", "G"),
        "file": lrt.DataFile("inputs/clean.csv", header=True),
        "case": lrt.Case(law, "sf", "1.5"),
        "report": lrt.validate(lambda *_: 0.5, lrt.Case(law, "sf", "1.5")),
        "table": lrt.critical_value_table("sphericity", p=3, n=9),
        "cells": lrt.reproduce("block-sphericity", 1)[:3],
        "derivation": symbolic.derive("sphericity", p=4),
        "error": lrt.FitError("no solution"),
    }
    study = lrt.manova(
        EXAMPLES / "plots.csv", columns=["y1", "y2", "y3"], between="soil", within={"time": 3}
    )
    means = lrt.wilks(p=3, df_error=12, df_hypothesis=2)
    derivation = symbolic.derive("sphericity", p=4)
    made |= {
        "study": study,
        "effect": study["soil:time"],
        "result from a matrix": lrt.sphericity_test(cov=[[2, 1], [1, 3]], n=20),
        "file with a layout": lrt.DataFile("inputs/clean.csv", skip_footer=2, missing=[-99]),
        "non-null of rank 1": lrt.non_null(means, [9], 12),
        "non-null of rank 2": lrt.non_null(means, [3, 1], 12),
        "non-null of two variances": lrt.non_null(lrt.sphericity(p=2, n=9), [1, 2], 12),
        "non-null of three variances": lrt.non_null(lrt.sphericity(p=3, n=6), [2, 3, 4], 12),
        "proof": lrt.proved(law, 12),
        "enclosure": lrt.proved(law, 12).sf(1),
        "proved report": lrt.validate(lambda *_: 0.5, lrt.Case(law, "sf", "1.5"), prove=True),
        "proved cells": lrt.reproduce(
            "complex-normal", 1, method="near-exact-4", row="n=5", prove=True
        ),
        "array distribution": lrt.arrays.exact(law),
        "number": lrt.exact(law).sf(1),
        "verification": derivation.verify([2, 2, 1]),
        "formula check": symbolic.check_closed_form(symbolic.CLOSED_FORMS[0], max_p=4),
        "worker error": lrt.WorkerError("lost"),
        "rounding warning": lrt.RoundingWarning("collinear"),
    }
    made |= {
        f"exact {make.__name__}": lrt.exact(make(p=3, df_error=9, df_hypothesis=2), 12)
        for make in ROOT_LAWS
    }
    of_means = lrt.equal_means_test(EXAMPLES / "iris.csv", "Species", dps=12)
    made |= {
        "series": lrt.exact(law, method="series"),
        "contour": lrt.exact(law, method="contour"),
        "result of means": of_means,
        "root test": of_means.pillai,
        "univariate test": study.univariate["soil:time"],
        "study with its sums": lrt.manova(
            EXAMPLES / "plots.csv", columns=["y1", "y2", "y3"], between="soil", dps=12
        ),
        "parts": lrt.pattern_parts("a b b; b a b; b b a"),
        "derivation of a pattern": symbolic.derive(
            lrt.covariance_pattern(pattern="a b b; b a b; b b a", n=9)
        ),
        "data warning": lrt.DataWarning("an outlier"),
    }
    rows = [[complex(k % 5, k * k % 7), complex(k**3 % 11, k % 3)] for k in range(12)]
    model = "skill ~ hours + prior; score ~ b*skill + 0*hours; hours ~~ prior"
    made |= {
        "complex result of means": lrt.equal_means_test(rows, [0, 1, 2] * 4, dps=12),
        "result from E and H": lrt.wilks_test(
            error=[[9, 2], [2, 7]], hypothesis=[[4, 1], [1, 3]], df_error="9.5", df_hypothesis=2
        ),
        "result of a pattern": lrt.covariance_pattern_test(
            EXAMPLES / "sides.csv", pattern=EXAMPLES / "sides_pattern.csv"
        ),
        "result of a path model": lrt.path_model_test(EXAMPLES / "training.csv", paths=model),
        "path model with ~~": lrt.path_model(paths="m ~ a + b + c; y ~ m; a ~~ b", n=9),
        "bounded root test": lrt.wilks_test(
            error=[[1, 0], [0, 1]], hypothesis=[[99, 0], [0, 9]], df_error=5000, df_hypothesis=2
        ).roy,
        "data error": lrt.DataError("unreadable"),
        "parameter error": lrt.ParameterError("out of range"),
        "precision error": lrt.PrecisionError("too few digits"),
    }
    pillai = lrt.pillai(p=3, df_error=9, df_hypothesis=2)
    made |= {
        "result of Hotelling's test": lrt.hotelling_test(EXAMPLES / "sides.csv", dps=12),
        "result of two sets": lrt.independence_test(EXAMPLES / "sides.csv", blocks=[2, 2], dps=12),
        "dimension": of_means.dimensions[1],
        "sample size": lrt.sample_size("independence", p=2, eigenvalues="0.09"),
        "simulated power": lrt.simulated_power(pillai, [9], draws=2000),
        "simulated size": lrt.sample_size(
            "compound_symmetry", cov=EXAMPLES / "planned_cov.csv", simulate=True, draws=2000
        ),
        "non-null of two sets": lrt.non_null(lrt.independence(blocks=[2, 3], n=12), ["0.3"], 12),
        "proof of a root": lrt.proved(pillai, 12),
        "array distribution of a root": lrt.arrays.exact(pillai),
    }
    of_roy = lrt.Case(lrt.roy(p=2, df_error=9, df_hypothesis=2), "pvalue", 2)
    made |= {
        "case of a root": of_roy,
        "report with a diagnosis": lrt.validate(lambda *_: 1 - of_roy.reference(), of_roy),
        "table of a function": lrt.critical_value_table(lrt.sphericity, p=[2, 3], n=9),
        "table of a root": lrt.critical_value_table(pillai),
        "step": derivation.steps[0],
        "data set": data_set(lrt.sphericity(p=2, n=4), [(4, [[1, 2], [0, 3]], [5, 6])]),
        "missing extra": lrt.MissingExtraError("no NumPy"),
        "not a distribution": lrt.NotADistributionWarning("below 0"),
    }
    patterned = [
        lrt.wilks(df_error=5, df_hypothesis=2, pattern="exchangeable(8)"),
        lrt.covariance_pattern(pattern="circular(4)", sizes=[6, 6]),
    ]
    made |= {repr(each): each for each in patterned}
    made |= {
        "interval": made["result of Hotelling's test"].confidence_interval(),
        "table of distances": lrt.delta_table("sphericity", ["near-exact-4"], p=3, n=9),
        "case of a power": lrt.Case(means, "power", "0.05", eigenvalues=[9]),
        "result with covariates": lrt.sphericity_test(
            EXAMPLES / "training.csv", columns=["skill", "score"], covariates="hours", dps=12
        ),
        "array result": lrt.arrays.test("hotelling", [[1, 2], [2, 5], [4, 3], [7, 9]]),
    }
    for item in made.values():
        behaviour(item)
    return made


def behaviour(item):
    """Texts that show an object at work."""

    def digits(value):
        return mpmath.nstr(value, 10)

    if isinstance(item, lrt.Law):
        splits = [repr(item.split(name)) for name in item.split_names if name != "paired"]
        near = lrt.near_exact(item, 2) if splits else lrt.box(item)
        return [repr(item), *splits, digits(lrt.exact(item).sf(1)), digits(near.sf(1))]
    if isinstance(item, lrt.RootLaw):
        return [repr(item), digits(lrt.exact(item).sf(1))]
    if isinstance(item, lrt.Distribution) and isinstance(item.law, lrt.RootLaw):
        return [repr(item), digits(item.sf(1)), digits(item.isf("0.05"))]
    if isinstance(item, lrt.RootTest | lrt.UnivariateTest):
        return [digits(item.f), digits(item.pvalue)]
    if isinstance(item, lrt.SampleSize):
        return [str(int(item)), str(item.subjects), str(item.bounds), json.dumps(item.to_dict())]
    if isinstance(item, lrt.Distribution):
        w = item.mean()
        values = [w, item.sf(w), item.isf("0.05"), item.cf(1).real]
        return [repr(item), *map(digits, values)]
    if isinstance(item, lrt.LRTResult):
        assert item.hypothesis in repr(item)
        return [digits(item.pvalue), digits(item.customary_value), repr(item.law), *item.groups]
    if isinstance(item, lrt.ManovaResult):
        assert repr(item) and item.render("json") and item._repr_html_()
        return [
            item.render("csv"),
            *(text for effect in item.values() for text in behaviour(effect)),
        ]
    if isinstance(item, lrt.Proof | lrt.arrays.ArrayDistribution):
        tail = item.sf(1)
        return [repr(item), digits(mpmath.mpf(getattr(tail, "middle", tail)))]
    if isinstance(item, mpmath.mpf):
        return [f"{item:.25f}"]
    if isinstance(item, lrt.DataFile):
        file = dataclasses.replace(item, path=DATA / item.path)
        return [digits(lrt.sphericity_test(file).pvalue)]
    if isinstance(item, symbolic.Derivation):
        return [repr(item), repr(item.verify())]
    with mpmath.workdps(6):
        if isinstance(item, lrt.Dimension):  # By its fields, as 0.4.0 printed it.
            fields = (f.name for f in dataclasses.fields(item) if f.repr)
            return [f"Dimension({', '.join(f'{key}={getattr(item, key)!r}' for key in fields)})"]
        return [str(item)]


def deferred_results(item):
    """Texts of the tests that a result computes only when asked, from the sums that it keeps."""
    if isinstance(item, lrt.ManovaResult):
        parts = [item.box_m, *(effect.roy for effect in item.values())]
        for tests in item.univariate.values():
            parts += tests.values() if isinstance(tests, Mapping) else [tests]
    else:
        parts = [item.hotelling_lawley] if isinstance(item, lrt.WilksResult) else []
    return [text for part in parts for text in behaviour(part)]


def record(folder):
    interface = {
        "signatures": signatures(),
        "flags": flags(),
        "json": {line: json_keys(line) for line in JSON_COMMANDS},
        "csv": {line: csv_columns(line) for line in JSON_COMMANDS},
        "vectors": {line: output_of(line) for line in CHOSEN_VECTORS},
    }
    made = objects()
    # Pickled before the deferred results are computed, so that a later release must compute them.
    pickles = {name: pickle.dumps(item) for name, item in made.items()}
    interface["behaviour"] = {name: behaviour(item) for name, item in made.items()}
    interface["deferred"] = {
        name: texts for name, item in made.items() if (texts := deferred_results(item))
    }
    lines = (
        f' "{part}": {{\n'
        + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in sorted(entries.items()))
        + "\n }"
        for part, entries in interface.items()
    )
    (folder / "interface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    (folder / "homes.json").write_text(json.dumps(homes(), indent=1) + "\n")
    (folder / "objects.pickle").write_bytes(pickle.dumps(pickles))
    for style in ("csv", "json"):
        version = ("--set-version", VECTORS_VERSION[lrt.__version__])
        output_of(VECTORS, *version, "--format", style, "-o", folder / f"vectors.{style}")
    # A finished run removes its journal.
    Path.unlink = lambda *_, **__: None
    for name, line in JOURNALS.items():
        output_of(line, "-o", folder / f"{name}.csv")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
