"""The examples in the README, the docs and the docstrings."""

import doctest
import importlib
import pkgutil
import re
import shlex

import pytest
import yaml
from support import ROOT

import precise_lrt
from precise_lrt._common.docstrings.references import PAPERS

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
    results = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    # From Python 3.13 on, a skipped example counts as attempted.
    run = results.attempted - getattr(results, "skipped", 0)
    assert (results.failed, run) == (0, len(re.findall(r"\n>>> (?!.*doctest: \+SKIP)", text)))
    sessions = re.findall(r"```console\n\$ precise-lrt (.*)\n((?:.*\n)*?)```", text)
    assert len(sessions) == text.count("```console")
    for line, expected in sessions:
        assert cli("", *shlex.split(line))[:2] == (0, expected)
    for target in re.findall(r"\]\(([^)#]+)", text):
        assert (page.parent / target).exists()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_files_that_a_page_names_exist(page):
    text = page.read_text("utf-8")
    folders = r"_[a-z]+|precise_lrt|tests|benchmarks|examples|docs|tables"
    paths = re.findall(rf"(?<![\w/.])((?:{folders})/[\w/.-]*\w)", text)
    homes = (ROOT, ROOT / "precise_lrt")
    assert [path for path in paths if not any((home / path).exists() for home in homes)] == []


@pytest.mark.parametrize("name", MODULES)
def test_docstrings(name):
    failed, attempted = doctest.testmod(
        importlib.import_module(name), extraglobs={"lrt": precise_lrt}
    )
    assert (failed, attempted > 0) == (0, True)


def test_the_citation_has_this_version_and_the_five_papers():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    assert citation["version"] == precise_lrt.__version__
    cited = [
        ([author["family-names"] for author in paper["authors"]], paper["title"])
        for paper in citation["references"]
    ]
    assert cited == [(re.split(", | and ", authors), title) for authors, title in PAPERS.values()]
