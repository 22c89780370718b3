"""The command that copies the example files."""

from support import ROOT


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_every_file_is_copied_to_the_default_folder(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, out, notes = cli("examples")
    expected = contents(ROOT / "examples")
    assert (status, notes, contents(tmp_path / "examples")) == (0, "", expected)
    assert len(out.splitlines()) == len(expected)


def test_nothing_is_overwritten_or_written_through_a_link(cli, tmp_path):
    folder = tmp_path / "a b" / "données"
    assert cli("examples", folder)[0] == 0
    (folder / "iris.csv").write_text("mine")
    (folder / "plots.csv").unlink()
    (folder / "sides.csv").unlink()
    (folder / "sides.csv").symlink_to(tmp_path / "elsewhere.csv")
    status, out, notes = cli("examples", folder)
    assert (status, out) == (0, f"{folder / 'plots.csv'}\n")
    assert "iris.csv exists, and is left as it is" in notes
    assert (folder / "iris.csv").read_text() == "mine"
    assert not (tmp_path / "elsewhere.csv").exists()


def test_a_file_in_place_of_the_folder_is_refused(cli, tmp_path):
    (file := tmp_path / "notes").write_text("mine")
    for folder in (file, file / "below"):
        status, out, notes = cli("examples", folder)
        assert (status, out, notes.count("\n"), "notes" in notes) == (2, "", 1, True)
    assert file.read_text() == "mine"
