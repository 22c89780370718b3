"""The tests and the benchmarks keep up with the layout of the package."""

from importlib import import_module

import pytest
from support import DATA, ROOT


def test_each_folder_of_tests_mirrors_a_package():
    tests = ROOT / "tests"
    folders = {path.parent for path in tests.rglob("test_*.py")} - {tests, DATA}
    packages = [ROOT / "precise_lrt" / f"_{folder.relative_to(tests)}" for folder in folders]
    assert packages and [package for package in packages if not package.is_dir()] == []


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(path.stem for path in (ROOT / "benchmarks").glob("*.py")))
def test_each_benchmark_still_finds_what_it_imports(name):
    assert import_module(name).__doc__
