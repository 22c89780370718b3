"""The tests and the benchmarks keep up with the layout of the package."""

from collections import Counter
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


def test_no_folder_of_the_package_is_a_heap():
    sizes = Counter(path.parent for path in (ROOT / "precise_lrt").rglob("*.py"))
    assert {folder: size for folder, size in sizes.items() if size > 24} == {}
