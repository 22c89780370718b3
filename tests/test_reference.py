"""Every public name is documented in full, typed, and listed; every command has an example."""

import inspect
import re
import shlex
import typing

import pytest
from support import ROOT

import precise_lrt as lrt
from precise_lrt._cli import catalogue
from precise_lrt._common.docstrings.decorator import documented, entries, sections

PUBLIC = {
    prefix + name: item
    for prefix, module in [
        ("", lrt),
        *((f"{m}.", getattr(lrt, m)) for m in ("arrays", "strategies", "symbolic")),
    ]
    for name in module.__all__
    if inspect.isclass(item := getattr(module, name)) or inspect.isfunction(item)
}


@pytest.mark.parametrize("name", PUBLIC)
def test_docstring(name):
    item = PUBLIC[name]
    found = sections(item.__doc__)
    assert found[""] and ">>>" in found["Examples"]
    if inspect.isclass(item):
        members = {key: value for key, value in vars(item).items() if not key.startswith("_")}
        assert [
            key for key, value in members.items() if callable(value) and not value.__doc__
        ] == []
        return
    signature = inspect.signature(item)
    assert list(entries(found["Parameters"])) == list(signature.parameters)
    assert found["Returns"] and found["Raises"]
    annotations = [
        signature.return_annotation,
        *(p.annotation for p in signature.parameters.values()),
    ]
    assert not {"Any", str(signature.empty)} & set(map(str, annotations))


@pytest.mark.parametrize("name", PUBLIC)
def test_help_shows_types_by_their_short_names(name):
    item = PUBLIC[name]
    members = vars(item).items() if inspect.isclass(item) else [("", item)]
    for key, member in members:
        if inspect.isfunction(member) and not key.startswith("_"):
            assert not re.search(
                r"precise_lrt\.|typing\.|collections\.", str(inspect.signature(member))
            )


def test_the_reference_explains_every_type_alias_in_a_signature():
    introduction = (ROOT / "docs" / "reference.md").read_text("utf-8").partition("## ")[0]
    explained = set(re.findall(r"(?m)^\| `(\w+)` \|", introduction))
    used = {
        name
        for item in filter(inspect.isfunction, PUBLIC.values())
        for parameter in inspect.signature(item).parameters.values()
        for name in re.findall(r"(?<![\w.])[A-Z]\w+", str(parameter.annotation))
    }
    own = {name.rpartition(".")[2] for name in PUBLIC}
    of_libraries = {
        *typing.__all__,
        "None",
        "ArrayLike",
        "Executor",
        "Expr",
        "Fraction",
        "PathLike",
    }
    # Only the methods of a distribution take `Numbers`.
    assert used - own - of_libraries == explained - {"Numbers"}


def test_shared_text_yields_to_a_functions_own():
    @documented("Parameters\n----------\na\n    Shared.\nb\n    Shared.\nunused\n    Shared.")
    def function(b, a, dps):
        """Summary.

        Parameters
        ----------
        a
            Own.
        """

    found = entries(sections(function.__doc__)["Parameters"])
    assert [text.split()[-1] for text in found.values()] == ["Shared.", "Own.", "right."]


def test_the_reference_lists_every_name_and_the_index_every_page():
    docs = ROOT / "docs"
    listed = re.findall(
        r"`([\w.]+)`", (docs / "reference.md").read_text("utf-8").partition("## ")[2]
    )
    assert sorted(listed) == sorted(PUBLIC)
    pages = re.findall(r"(?m)^- \[.*?\]\(([\w-]+\.md)\)", (docs / "index.md").read_text("utf-8"))
    assert {*pages, "index.md"} == {page.name for page in docs.glob("*.md")}


@pytest.mark.parametrize("name", catalogue.ENTRIES)
@pytest.mark.slow
def test_each_command_shows_an_example_that_works(name, cli, tmp_path, monkeypatch):
    example, overview = catalogue.example_of(name), cli("--help")[1]
    assert (
        example in overview and example in cli(f"{name} --help")[1] and "..\n" not in overview[60:]
    )
    if name != "regenerate":  # It takes minutes, so .ci/examples.py runs it.
        monkeypatch.chdir(tmp_path)
        cli("examples")
        status, out, notes = cli("", *shlex.split(example)[1:])
        assert status == (name == "validate") and out + notes


def test_shared_options_are_checked_and_typed_like_a_tests_own():
    with pytest.raises(TypeError, match="unexpected keyword argument 'colums'"):
        lrt.sphericity_test([[1, 2]], colums=[0])
    with pytest.raises(TypeError, match="'blocks'"):
        lrt.block_sphericity_test([[1, 2]])
    hints = typing.get_type_hints(lrt.sphericity_test)
    assert set(hints) == {*inspect.signature(lrt.sphericity_test).parameters, "return"}
