"""Programs written against a release keep working, and the files that it wrote still open.

Each record was written by that release: 0.1.0 is commit e2a0f84, 0.2.0 is aa486cb, 0.3.0 is
5c63b95, 0.4.0 is e2a27ba, and 0.5.0 is the commit that added its record.
"""

import json
import pickle
import shutil
from importlib import import_module

import pytest
import released
from support import DATA

import precise_lrt as lrt

FOLDERS = {release: DATA / f"release-{release}" for release in released.VECTORS_VERSION}
RECORDS = {
    release: json.loads((folder / "interface.json").read_text())
    for release, folder in FOLDERS.items()
}
PICKLES = {
    release: pickle.loads((folder / "objects.pickle").read_bytes())
    for release, folder in FOLDERS.items()
}
JOURNALS = [
    (release, path.name.removesuffix(".csv.partial"))
    for release, folder in FOLDERS.items()
    for path in sorted(folder.glob("*.partial"))
]
each_release = pytest.mark.parametrize("release", FOLDERS)
# Its default is now worked out from the laws named, which a test below holds to the old rows.
WORKED_OUT = {("precise_lrt.vectors", "version")}
# The cheapest method gives the digits of the contour, as test_series.py shows.
WORKED_OUT |= {("precise_lrt.exact", "method")}


def test_the_current_version_has_a_record():
    assert lrt.__version__ in FOLDERS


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


@each_release
def test_signatures(release):
    now, promised = released.signatures(), RECORDS[release]["signatures"]
    assert promised.keys() - now.keys() == set()
    found = {
        path: list(breaks(path, old, now[path] or []))
        for path, old in promised.items()
        if old is not None
    }
    assert {path: faults for path, faults in found.items() if faults} == {}


def test_the_comparison_of_signatures_sees_each_kind_of_break():
    a, b = ["a", "POSITIONAL_OR_KEYWORD", None], ["b", "POSITIONAL_OR_KEYWORD", "1"]
    for new in ([a], [b, a], [a, [*b[:2], "2"]], [a, b, ["c", "KEYWORD_ONLY", None]]):
        assert list(breaks("f", [a, b], new))
    assert not list(breaks("f", [a, b], [a, b, ["c", "KEYWORD_ONLY", "0"]]))


@each_release
def test_flags(release):
    now = released.flags()
    for flag, (takes_value, choices) in RECORDS[release]["flags"].items():
        assert now[flag][0] == takes_value, flag
        assert set(choices) <= set(now[flag][1]), flag


@pytest.mark.parametrize("line", sorted({x for record in RECORDS.values() for x in record["json"]}))
@pytest.mark.slow
def test_json_keys(line):
    promised = {key for record in RECORDS.values() for key in record["json"].get(line, ())}
    assert promised <= set(released.json_keys(line))


@pytest.mark.slow
@pytest.mark.parametrize("line", RECORDS[lrt.__version__]["csv"])
def test_csv_columns_keep_their_places(line):
    for record in RECORDS.values():
        promised = record.get("csv", {}).get(line, [])
        assert released.csv_columns(line)[: len(promised)] == promised


@each_release
@pytest.mark.parametrize("style", ["csv", "json"])
@pytest.mark.slow
def test_vectors(release, style):
    path, version = FOLDERS[release] / f"vectors.{style}", released.VECTORS_VERSION[release]
    again = released.output_of(released.VECTORS, "--set-version", version, "--format", style)
    assert again == path.read_text()
    report = lrt.validate_file(path, 19)
    assert (report.passed, len(report.grades)) == (True, 48)


@pytest.mark.parametrize("line", released.CHOSEN_VECTORS)
@pytest.mark.slow
def test_chosen_vectors_keep_their_cases(line):
    recorded = {record.get("vectors", {}).get(line) for record in RECORDS.values()}
    assert recorded - {None} == {released.output_of(line)}


def test_the_default_vectors_stay_those_of_version_1():
    written = (FOLDERS["0.1.0"] / "vectors.csv").read_text()
    assert released.output_of(released.VECTORS, "--format", "csv") == written


@pytest.mark.parametrize(("release", "name"), JOURNALS)
def test_a_journal_resumes_with_nothing_left_to_compute(release, name, tmp_path, monkeypatch):
    folder = FOLDERS[release]
    monkeypatch.setattr(lrt.Distribution, "__init__", lambda *_: pytest.fail("recomputed"))
    # The commands for tables try their input on the first cell before they read the journal.
    monkeypatch.setattr(
        "precise_lrt._tools.reports.critical_values.source_of", lambda *_, **__: None
    )
    monkeypatch.setattr("precise_lrt._tools.reports.deltas._require_usable", lambda *_: None)
    shutil.copy(folder / f"{name}.csv.partial", tmp_path)
    released.output_of(released.JOURNALS[name], "-o", tmp_path / f"{name}.csv")
    assert (tmp_path / f"{name}.csv").read_bytes() == (folder / f"{name}.csv").read_bytes()


@pytest.mark.parametrize(("release", "name"), [(r, name) for r in PICKLES for name in PICKLES[r]])
def test_pickles_open_and_work(release, name):
    item, recorded = pickle.loads(PICKLES[release][name]), RECORDS[release]["behaviour"][name]
    assert released.behaviour(item) == recorded
    assert released.behaviour(pickle.loads(pickle.dumps(item))) == recorded
    if deferred := RECORDS[release].get("deferred", {}).get(name):
        assert released.deferred_results(item) == deferred
    if isinstance(item, lrt.Law | lrt.RootLaw) and name == repr(item):
        made = eval(name, {key: getattr(lrt, key) for key in lrt.__all__})
        assert (item, hash(item)) == (made, hash(made))
    if isinstance(item, lrt.Distribution) and item.law and name in ("near-exact", "m2gnig", "box"):
        assert lrt.delta(item.law, item, 30) == lrt.delta(
            item.law, lrt.distribution(item.law, name), 30
        )


@each_release
def test_every_public_function_and_class_is_found_where_a_pickle_names_it(release):
    homes = json.loads((FOLDERS[release] / "homes.json").read_text())
    assert len(homes) > 50
    for path, home in homes.items():
        module, _, name = path.rpartition(".")
        assert pickle.loads(f"c{home}\n{name}\n.".encode()) is getattr(import_module(module), name)


@pytest.mark.parametrize("name", ["_laws.no", "_laws.no.such.module", "_laws.law.no", "_arrays.x"])
def test_a_module_that_never_was_is_not_forwarded(name):
    with pytest.raises(ModuleNotFoundError):
        import_module(f"precise_lrt.{name}")
