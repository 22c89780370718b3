"""What each hypothesis in the registry must have. A new one is covered by being registered."""

import json
import re
import shlex
from functools import partial

import pytest
from hypothesis import find, given, settings
from hypothesis import strategies as st
from support import DATA, ROOT, assert_digits

import precise_lrt as lrt
from precise_lrt import strategies, symbolic
from precise_lrt._common.numbers.formatting import parameter_text
from precise_lrt._inference.hypotheses.registry import HYPOTHESES
from precise_lrt._math.laws.root_law import ROOT_STATISTICS

NAMES = [name for name, hypothesis in HYPOTHESES.items() if hypothesis.tests]
REFERENCE = [
    entry
    for file in ("more_reference_values.json", "structures.json")
    for entry in json.loads((DATA / file).read_text())
]
each = pytest.mark.parametrize("name", NAMES)


@pytest.mark.parametrize(
    "entry", [e for e in REFERENCE if e["test"] in NAMES], ids=lambda e: e["test"]
)
def test_reference_values_to_50_digits(entry):
    oracle = lrt.exact(getattr(lrt, entry["test"])(**entry["parameters"]), dps=50)
    for item in entry["values"]:
        assert_digits(getattr(oracle, item["function"])(item["at"]), item["value"], 50)


@each
@settings(max_examples=12)
@given(data=st.data())
def test_the_test_gives_the_statistic_of_its_definition(name, data):
    sample = data.draw(strategies.data_sets(strategies.laws(name, max_p=6, max_n=9, variants=True)))
    result = getattr(lrt, f"{name}_test")(sample.data, **sample.options, dps=40)
    assert result.law == sample.law
    assert_digits(result.statistic, sample.statistic, 40)


@each
@settings(max_examples=15)
@given(data=st.data())
def test_the_derived_shapes_are_the_splits(name, data):
    law = data.draw(strategies.laws(name, equal_sizes=True, variants=True))
    for split in law.split_names:
        derived, own = symbolic.derive(law, split=split), law.split(split)
        assert (derived.shapes, derived.rates, sorted(derived.remainder)) == (
            own.shapes,
            own.rates,
            sorted(own.logbetas),
        )
        assert derived.verify()
    if not law.split_names:
        for asks in (lrt.near_exact, lrt.gnig_mixture, symbolic.derive, lrt.Law.split):
            with pytest.raises(lrt.ParameterError, match="has no split"):
                asks(law)


def a_law(name):
    laws = strategies.laws(name, max_p=6, max_n=40, equal_sizes=True)
    return find(
        laws,
        lambda law: law.degrees_of_freedom > 4 and lrt.box(law).weights and law.moment(1, 3) < 1,
        settings=settings(derandomize=True, database=None),
    )


@each
@pytest.mark.slow
def test_every_command(name, cli, tmp_path):
    law = a_law(name)
    flags = [
        f"--{key.replace('_', '-')} {shlex.quote(parameter_text(value))}"
        for key, value in law.parameters.items()
    ]
    line = " ".join([name.replace("_", "-"), *flags, "--complex" * (law.field == "complex")])
    cli = partial(lambda run, text, *more: run("", *shlex.split(text), *more), cli)
    assert_digits(cli(f"pvalue {line} --w 1")[1], lrt.exact(law).sf(1), 29)
    fit = "near-exact" if law.split_names else "m2g"
    for command in ("quantile", "table -j 1", f"fit --method {fit}", "quantile --method rao-f"):
        assert cli(f"{command} {line}")[0] == 0
    assert cli(f"shapes {line}")[0] == (0 if law.split_names else 2)
    record = json.loads(cli(f"delta {line} --method box --format json")[1])
    assert float(record["max_cdf_error"]) <= float(record["delta"]) < 0.05
    assert (
        cli(f"vectors {name} --count 3 -j 1 -o", tmp_path / "v")[0]
        == cli("validate", tmp_path / "v")[0]
        == 0
    )


@each
@pytest.mark.slow
def test_box_errs_by_the_third_power_of_n(name):
    law = a_law(name)

    def error(n):
        sizes = {"n": n, "df_error": n, "sizes": [n, 2 * n]}
        given = {key: sizes.get(key, value) for key, value in law.parameters.items()}
        large = getattr(lrt, name)(**given, field=law.field)
        return lrt.delta(large, lrt.box(large, 2), 3)

    assert error(10**5) <= error(10**4) / 990


def test_no_other_code_knows_a_hypothesis_by_name():
    """The papers' tables and formulas, and version 1 of the vectors, are records of the past."""
    records = {"hypotheses", "published", "_api.py", "_moved.py"}
    records |= {
        "closed_forms.py",
        "proofs.py",
        "folder.py",
        "root_law.py",
        "references.py",
        "drawing.py",
    }
    names = (name.replace("_", "[_-]") for name in HYPOTHESES if name not in ROOT_STATISTICS)
    quoted = re.compile(rf"""["']({"|".join(names)})["']""")
    for path in (ROOT / "precise_lrt").rglob("*.py"):
        code = re.sub(r'(?s)""".*?"""', "", path.read_text("utf-8"))
        assert records & set(path.parts) or not quoted.search(code), path
