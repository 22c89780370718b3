"""The types that users see."""

import inspect
import typing
from dataclasses import is_dataclass
from importlib import import_module

import numpy as np
import pyarrow as pa
import pytest
import user_script
from released import MODULES
from support import IRIS, ROOT

import precise_lrt as lrt


def public_objects():
    for module in map(import_module, MODULES):
        for item in (getattr(module, name) for name in module.__all__):
            if inspect.isfunction(item) or inspect.isclass(item):
                yield item
            for name, member in inspect.getmembers(item) if inspect.isclass(item) else ():
                member = getattr(member, "fget", None) or getattr(member, "func", member)
                # A dataclass's arguments are its fields, which the class itself annotates.
                is_public = name[0] != "_" or (name == "__init__" and not is_dataclass(item))
                if inspect.isfunction(member) and is_public:
                    yield member


def test_every_annotation_can_be_evaluated():
    assert sum(bool(typing.get_type_hints(item)) for item in public_objects()) > 200


def test_no_public_type_is_any():
    untyped = {
        f"{item.__qualname__}: {name}"
        for item in public_objects()
        for name, hint in typing.get_type_hints(item).items()
        if hint is typing.Any and not name.startswith("_")
    }
    # These are classes of extras, which only a type checker imports.
    assert untyped == {"ManovaResult.to_frame: return", "plot: return"}


@pytest.mark.parametrize("part", ["of_data", "of_laws", "of_power_and_grading"])
def test_the_script_that_mypy_checks_runs(part, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert all(value is not None for value in getattr(user_script, part)())


@pytest.mark.parametrize("make", [np.random.default_rng, np.random.RandomState])
def test_a_generator_is_a_seed(make):
    law, generator = lrt.sphericity(p=2, n=9), make(1)
    first, second, again = (
        lrt.simulated_power(law, [1, 3], draws=500, seed=seed)
        for seed in (generator, generator, make(1))
    )
    assert first == again == lrt.simulated_power(law, [1, 3], draws=500, seed=first.seed)
    assert first.seed != second.seed


def test_every_test_prints_its_digits():
    second = lrt.equal_means_test(IRIS, "Species", dps=4).dimensions[1]
    assert "  correlation          0.4712\n" in repr(second)
    study = lrt.manova(IRIS, columns="Sepal.Width", between="Species", dps=4)
    assert "  f                    49.16\n" in repr(study.univariate["Species"])


@pytest.mark.parametrize("record", [b"{", b"[1]", b"\xff", b'{"columns": [{}]}', b'{"columns": 3}'])
def test_broken_pandas_metadata(record):
    table = pa.table({"a": [1.5, 2, 4, 3], "b": [2.5, 1, 5, 9]})
    with pytest.raises(lrt.DataError, match="pandas metadata"):
        lrt.sphericity_test(table.replace_schema_metadata({b"pandas": record}))
