"""Programs written against a release keep working, and the files that it wrote still open."""

import json
import pickle
import shutil

import pytest
import released
from support import DATA

import precise_lrt as lrt

FOLDER = DATA / "release-0.1.0"
RECORD = json.loads((FOLDER / "interface.json").read_text())
PICKLES = pickle.loads((FOLDER / "objects.pickle").read_bytes())
# Its default is now worked out from the laws named, which a test below holds to the old rows.
WORKED_OUT = {("precise_lrt.vectors", "version")}


def breaks(path, old, new):
    """How calls that suited the old parameters would fail, or change their meaning."""
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    for place, (name, kind, default) in enumerate(old):
        if name not in now:
            yield f"{name} is gone"
        elif kind != "KEYWORD_ONLY" and "VAR" not in kind and now[name][:2] != (place, kind):
            yield f"{name} has moved"
        elif default not in (None, now[name][2]) and (path, name) not in WORKED_OUT:
            yield f"{name} has another default"
    for name in now.keys() - {name for name, *_ in old}:
        if now[name][2] is None and "VAR" not in now[name][1]:
            yield f"{name} is new and required"


def test_signatures():
    now = released.signatures()
    assert RECORD["signatures"].keys() - now.keys() == set()
    found = {
        path: list(breaks(path, old, now[path] or []))
        for path, old in RECORD["signatures"].items()
        if old is not None
    }
    assert {path: faults for path, faults in found.items() if faults} == {}


def test_the_comparison_of_signatures_sees_each_kind_of_break():
    a, b = ["a", "POSITIONAL_OR_KEYWORD", None], ["b", "POSITIONAL_OR_KEYWORD", "1"]
    for new in ([a], [b, a], [a, [*b[:2], "2"]], [a, b, ["c", "KEYWORD_ONLY", None]]):
        assert list(breaks("f", [a, b], new))
    assert not list(breaks("f", [a, b], [a, b, ["c", "KEYWORD_ONLY", "0"]]))


def test_flags():
    now = released.flags()
    for flag, (takes_value, choices) in RECORD["flags"].items():
        assert now[flag][0] == takes_value, flag
        assert set(choices) <= set(now[flag][1]), flag


@pytest.mark.parametrize("line", RECORD["json"])
def test_json_keys(line):
    assert set(RECORD["json"][line]) <= set(released.json_keys(line))


@pytest.mark.parametrize("style", ["csv", "json"])
def test_vectors_of_version_1(style):
    written = (FOLDER / f"vectors.{style}").read_text()
    assert released.output_of(released.VECTORS, "--format", style) == written
    unversioned = released.VECTORS.replace("--set-version 1", "")
    assert released.output_of(unversioned, "--format", style) == written
    report = lrt.validate_file(FOLDER / f"vectors.{style}", 19)
    assert (report.passed, len(report.grades)) == (True, 48)


@pytest.mark.parametrize("name", released.JOURNALS)
def test_a_journal_resumes_with_nothing_left_to_compute(name, tmp_path, monkeypatch):
    monkeypatch.setattr(lrt.Distribution, "__init__", lambda *_: pytest.fail("recomputed"))
    # The table command tries its input on the first cell before it reads the journal.
    monkeypatch.setattr("precise_lrt._reports.critical_values.distribution", lambda *_, **__: None)
    shutil.copy(FOLDER / f"{name}.csv.partial", tmp_path)
    released.output_of(released.JOURNALS[name], "-o", tmp_path / f"{name}.csv")
    assert (tmp_path / f"{name}.csv").read_bytes() == (FOLDER / f"{name}.csv").read_bytes()


@pytest.mark.parametrize("name", PICKLES)
def test_pickles_open_and_work(name):
    item = pickle.loads(PICKLES[name])
    assert released.behaviour(item) == RECORD["behaviour"][name]
    assert released.behaviour(pickle.loads(pickle.dumps(item))) == RECORD["behaviour"][name]
    if isinstance(item, lrt.Law):
        made = eval(name, {key: getattr(lrt, key) for key in lrt.__all__})
        assert (item, hash(item)) == (made, hash(made))
    if isinstance(item, lrt.Distribution) and item.law and name in ("near-exact", "m2gnig", "box"):
        assert lrt.delta(item.law, item, 30) == lrt.delta(
            item.law, lrt.distribution(item.law, name), 30
        )
