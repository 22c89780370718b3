"""A guess may only warn: it neither stops a valid file nor takes a row from it in silence."""

import csv
import random
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from support import INPUTS

import precise_lrt as lrt
from precise_lrt._inference.statements.inputs import from_data

ROWS = np.random.default_rng(3).normal(50, 9, (12, 3)).round(2).tolist()


def read(path, rows, columns=("a", "b", "c"), **dialect):
    """The number of rows that are used, and the warnings."""
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, **dialect).writerows(rows)
    summary = from_data(path, None, {"columns": columns, "drop_missing": False, "field": None})
    return summary.size, [note for note in summary.notes if note.startswith("warning")]


def test_no_one_called_max_or_min_is_lost_in_silence(tmp_path):
    lost = 0
    for seed in range(200):
        draws = random.Random(seed)
        names = draws.sample(["Ada", "Bo", "Cy", "Di", "Ed", "Flo", "Max", "Min"], 8)
        marks = [[name, *(draws.choice([0, 0, 40, 75, 100, 100]) for _ in "abc")] for name in names]
        size, found = read(tmp_path / "a", [["name", *"abc"], *marks])
        if size < 8:
            lost += 1
            assert names[-1] in ("Max", "Min") and "is left out" in found[0]
    assert lost <= 4


@pytest.mark.parametrize("label", ["Total", "Somme", "Mean Girls", "SD", "average", "#7", "# 7"])
@pytest.mark.parametrize("place", [0, 5])
def test_a_label_alone_removes_no_row_above_the_foot(tmp_path, label, place):
    names = ["ab", "cde", "f", "gh", "ijk", "l", "mm", "nop", "q", "rs", "tuv", "w"]
    names[place] = label
    rows = [[name, *row] for name, row in zip(names, ROWS, strict=True)]
    size, found = read(tmp_path / "a", [["name", *"abc"], *rows])
    assert (size, bool(found)) == (12, label in ("Total", "Somme"))


def test_a_first_row_with_a_hash_and_no_header(tmp_path):
    names = ["#7 Avenue", "ab", "cde", "f", "gh", "ijk", "l", "mm", "nop", "q", "rs", "tuv"]
    rows = [[name, *row] for name, row in zip(names, ROWS, strict=True)]
    assert read(tmp_path / "a", rows, columns=[2, 3, 4]) == (12, [])


def test_a_row_of_numbers_that_is_commented_out_is_named(tmp_path):
    size, (found,) = read(tmp_path / "a", [[*"abc"], *ROWS, ["#50.5", 51, 52], *ROWS])
    assert size == 24 and "line 14 (#50.5, 51, 52) starts with #, and is skipped" in found


def test_extremes_at_the_foot_are_removed_beside_another_summary(tmp_path):
    named = [[f"s{k}", *row] for k, row in enumerate(ROWS)]
    foot = [[f.__name__.title(), *f(ROWS, axis=0).round(3)] for f in (np.min, np.max, np.mean)]
    assert read(tmp_path / "a", [["id", *"abc"], *named, *foot]) == (12, [])


@pytest.mark.parametrize("delimiter", ",;\t")
def test_a_valid_quoted_field_is_never_an_error(tmp_path, delimiter):
    pieces = ["10", "2.5", "so", '"', "\n", "\r\n", delimiter, delimiter, " ", "#"]
    for seed in range(40):
        draws = random.Random(seed)
        texts = ["x" + "".join(draws.choices(pieces, k=draws.randrange(12))) for _ in ROWS]
        place = seed % 4
        rows = [[*row[:place], text, *row[place:]] for row, text in zip(ROWS, texts, strict=True)]
        names = [*"abc"[:place], "remark", *"abc"[place:]]
        assert read(tmp_path / "a", [names, *rows], delimiter=delimiter)[0] == 12, seed


def test_a_very_long_quoted_field(tmp_path):
    rows = [[*row, "so, " * 50_000 * (k == 4)] for k, row in enumerate(ROWS)]
    assert read(tmp_path / "a", [[*"abc", "remark"], *rows])[0] == 12


def test_tabs_and_spaces_that_only_align_columns(tmp_path):
    gaps = random.Random(0).choices(["\t", "  ", "\t\t", " \t"], k=36)
    lines = [f"s{k}" + "".join(f"{gaps.pop()}{x}" for x in row) for k, row in enumerate(ROWS)]
    (tmp_path / "a").write_text("\n".join(["id\ta  b\tc", *lines]))
    assert lrt.sphericity_test(tmp_path / "a").w == lrt.sphericity_test(np.array(ROWS, str)).w


@pytest.mark.parametrize(
    ("values", "is_warned"),
    [
        ("1.134 855 1.071 896 940 1.210", True),
        ("1.134 0.855 1.071 2 3 1.210", False),
        ("1.5 855 1.071 896 940 12.25", False),
    ],
)
def test_points_that_may_group_thousands(tmp_path, values, is_warned):
    rows = [["a", "b"], *zip(values.split(), [3, 9, 4, 1, 7, 7], strict=True)]
    _, found = read(tmp_path / "a", rows, columns=["a", "b"])
    assert ["give --decimal ," in text for text in found] == [True] * is_warned
    if is_warned:
        plain = [[int(a.replace(".", "")), b] for a, b in rows[1:]]
        for mark in ".,":
            result = lrt.independence_test(lrt.DataFile(tmp_path / "a", decimal=mark))
            assert not result.warnings
        assert result.w == lrt.independence_test(plain).w


@pytest.mark.parametrize(
    ("labels", "encoding", "is_warned"),
    [
        ("контроль опыт", "cp1251", True),
        ("м ж", "cp1251", True),
        ("对照 处理", "gbk", True),
        ("男 女", "cp932", True),
        ("あか しろ", "cp932", True),
        ("Müller Façade", "cp1252", False),
        ("20°C 5€", "cp1252", False),
    ],
)
def test_a_code_page_in_doubt(tmp_path, labels, encoding, is_warned):
    frame = pd.DataFrame(ROWS, columns=[*"abc"]).assign(g=labels.split() * 6)
    frame.to_csv(tmp_path / "a", index=False, encoding=encoding)
    notes = from_data(
        tmp_path / "a", "g", {"columns": None, "drop_missing": False, "field": None}
    ).notes
    assert any(x.startswith("warning") and "--encoding" in x for x in notes) == is_warned
    result = lrt.equal_means_test(lrt.DataFile(tmp_path / "a", encoding=encoding), "g")
    assert result.groups == tuple(labels.split())


@pytest.mark.parametrize(
    ("rare", "usual", "is_warned"),
    [
        ("Female", "Male", False),
        ("untreated", "treated", False),
        ("atypical", "typical", False),
        ("GroupB", "GroupA", False),
        ("Type II", "Type I", False),
        ("West", "East", False),
        ("Aa", "aa", False),
        ("m", "M", True),
        ("contrl", "control", True),
        ("high dsoe", "high dose", True),
    ],
)
def test_levels_that_are_spelled_alike(tmp_path, rare, usual, is_warned):
    frame = pd.DataFrame(ROWS, columns=[*"abc"]).assign(g=[rare] * 2 + [usual] * 10)
    frame.to_csv(tmp_path / "a", index=False)
    for data in (frame, tmp_path / "a"):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", lrt.DataWarning)
            result = lrt.equal_means_test(data, "g")
        assert (result.groups, bool(result.warnings)) == ((rare, usual), is_warned)


def test_a_warning_stands_once_where_both_streams_meet():
    line = [
        sys.executable,
        "-m",
        "precise_lrt",
        "test",
        "independence",
        INPUTS / "state_totals.csv",
    ]
    joined = subprocess.run(line, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    apart = subprocess.run(line, capture_output=True)
    assert [text.count(b"warning:") for text in (joined.stdout, apart.stdout, apart.stderr)] == [
        1
    ] * 3
