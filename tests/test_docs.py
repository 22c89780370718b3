"""The examples in the README, the docs and the docstrings."""

import doctest
import importlib
import pkgutil
import re
import shlex

import pytest
from support import ROOT

import precise_lrt

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MODULES = [
    module.name
    for module in pkgutil.walk_packages(precise_lrt.__path__, "precise_lrt.")
    if ">>>" in module.module_finder.find_spec(module.name).loader.get_source(module.name)
]


@pytest.fixture(autouse=True)
def _in_the_checkout(monkeypatch):
    monkeypatch.chdir(ROOT)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, cli):
    text = page.read_text("utf-8")
    failed, attempted = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert (failed, attempted) == (0, len(re.findall(r"\n>>> (?!.*doctest: \+SKIP)", text)))
    sessions = re.findall(r"```console\n\$ precise-lrt (.*)\n((?:.*\n)*?)```", text)
    assert len(sessions) == text.count("```console")
    for line, expected in sessions:
        assert cli("", *shlex.split(line))[:2] == (0, expected)
    for target in re.findall(r"\]\(([^)#]+)", text):
        assert (page.parent / target).exists()


@pytest.mark.parametrize("name", MODULES)
def test_docstrings(name):
    failed, attempted = doctest.testmod(
        importlib.import_module(name), extraglobs={"lrt": precise_lrt}
    )
    assert (failed, attempted > 0) == (0, True)
