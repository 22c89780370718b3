"""Text means what its writer meant, or is refused. It is not taken for a file."""

import random
import shutil
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import IRIS

import precise_lrt as lrt
from precise_lrt._inference.input.columns.observations import Variable
from precise_lrt._inference.statements.combinations import formulas_of

NAMES = ["x1", "x2", "raw.dat", "e1", "a, b"]
VARIABLES = [Variable(name, k) for k, name in enumerate(NAMES)]


def rows_of(text):
    weights, constants, _ = formulas_of([text], VARIABLES, "the contrast")
    return [[*row[:2], *own] for row, own in zip(weights.real, constants.real, strict=True)]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("x1 = 7/2", [[1, 0, -3.5]]),
        ("x1\n+ x2 = 0", [[1, 1, 0]]),
        ("x1 -\r\n x2", [[1, -1, 0]]),
        ("x1 + x2\n = 3", [[1, 1, -3]]),
        ("2*(x1\n - x2)", [[2, -2, 0]]),
        ("x1 = 0\n-x2 = 1", [[1, 0, 0], [0, -1, -1]]),
        ("x1\nx2;", [[1, 0, 0], [0, 1, 0]]),
        ("x1 = 1, 2 x2 = 0", [[1, 0, -1], [0, 2, 0]]),
        ("x1 == x2 = 1", [[1, -1, 0], [0, 1, -1]]),
        ("0.5x1 − 2(X2 - 1)", [[0.5, -2, 2]]),
        ("x1 = 007", [[1, 0, -7]]),
    ],
)
def test_meanings(text, rows):
    assert rows_of(text) == rows


@pytest.mark.parametrize(
    "text",
    [
        *("x1 = 7//2", "x1 = 2**3", "x1 = 2^3", "x1 = 7 % 2", "x1 = 1,000", "x1 = 0,5 x2"),
        *("x1 = 1, 000", "x1 = 1 000", "x1 = 1_000", "x1 = 1.2.3", "x1\n- x2", "x1\n- x2 = 0"),
        *(
            "x1 = 0\n+ x2 = 0",
            "x1 x2",
            "x1(x2)",
            "x1 * x2",
            "1/x1",
            "x1/0",
            "x1/(1 - 1)",
            "x1 >= 0",
        ),
        *(
            "x1 != 0",
            "x1 = = 0",
            "x1 +",
            "(x1",
            "x1)",
            "(x1, x2)",
            "()",
            "",
            ";",
            "2e1 + x1",
            "`x1",
        ),
        *("x1 = 1e99999999", "x1" + " * 1e9999" * 9, "(" * 5000 + "x1" + ")" * 5000, "x1 = ٣"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(text):
    with pytest.raises(lrt.DataError, match="in the contrast"):
        rows_of(text)


def generated(draws, point, depth, is_constant=False):
    """A form as text, and its value at the point, which is computed beside the text."""
    choice = draws.randrange(2 if depth == 0 else 6)
    if choice < 2 and (is_constant or choice == 0):
        text = draws.choice(["3", "0.25", "12.", ".5", "1e-2", "7E+1"])
        return text, Fraction(text.replace("12.", "12"))
    if choice < 2:
        name = draws.choice(NAMES)
        return draws.choice([name, f"`{name}`"]), point[name]
    text, value = generated(draws, point, depth - 1, is_constant)
    gap = draws.choice(["", " ", "\n"])
    if choice == 2:
        other, more = generated(draws, point, depth - 1, is_constant)
        return f"{text} +{gap}{other}", value + more
    if choice == 3:
        other, more = generated(draws, point, depth - 1, is_constant)
        return f"{text} -{gap}({other})", value - more
    other, factor = generated(draws, point, depth - 1, True)
    if choice == 4 or not factor:
        return f"-({other}){draws.choice(['*', ' ', ''])}({text})", -factor * value
    return f"({text})/{gap}({other})", value / factor


def test_generated_forms_have_their_direct_values():
    draws = random.Random(0)
    for _ in range(500):
        point = {name: Fraction(draws.randint(-99, 99), 7) for name in NAMES}
        (left, a), (right, b) = generated(draws, point, 4), generated(draws, point, 2)
        weights, constants, _ = formulas_of([f"x1 + {left} = {right}"], VARIABLES, "")
        found = sum(w * point[name] for w, name in zip(weights.real[0], NAMES, strict=True))
        assert found + constants.real[0][0] == point["x1"] + a - b


@settings(max_examples=10 * settings().max_examples)
@given(
    st.lists(st.sampled_from([*NAMES, *"+-*/()=,;`.ei0 \n\t", "9e999", "2j"]) | st.text(max_size=2))
)
def test_any_text_is_read_or_gives_a_data_error(pieces):
    try:
        weights = formulas_of(["".join(pieces)], VARIABLES, "").weights
    except lrt.DataError:
        return
    assert {len(row) for row in weights.real} == {len(NAMES)}


def test_complex_weights():
    weights = formulas_of(["(1+2i) x1 / (3-4j)"], VARIABLES, "").weights
    assert (weights.real[0][0], weights.imaginary[0][0]) == (Fraction(-1, 5), Fraction(2, 5))


TABLE = pd.DataFrame(
    np.random.default_rng(0).normal(size=(20, 5)), columns=["x1", "raw.dat", "z", "a", "b"]
)


def wilks(**more):
    given = {"columns": ["a", "b"], "intercept": True}
    return lrt.wilks_test(TABLE, ["x1", "raw.dat", "z"], **given | more).w


def test_text_that_is_a_value_ignores_the_files_in_the_folder(tmp_path, monkeypatch):
    calls = {
        "0": lambda x: lrt.sphericity_test(TABLE, known_mean=x).w,
        "1,2": lambda x: lrt.hotelling_test(TABLE, columns=["a", "b"], mean=x).w,
        "x1 = raw.dat": lambda x: wilks(contrast=x),
        "raw.dat": lambda x: wilks(contrast=x),
        "a": lambda x: wilks(transform=x),
        "2 1; 1 2": lambda x: lrt.sphericity_test(cov=x, n=9).w,
        "a b; b a": lambda x: lrt.covariance_pattern(pattern=x, n=9),
        "a~z;b~a": lambda x: lrt.path_model(paths=x, n=9),
    }
    monkeypatch.chdir(tmp_path)
    before = {text: call(text) for text, call in calls.items()}
    assert before["x1 = raw.dat"] == wilks(contrast=[1, -1, 0])
    for text, call in calls.items():
        Path(text).write_text("7\n")
        assert call(text) == before[text]
    assert calls["0"](Path("0")) == calls["0"](7)


@pytest.mark.parametrize(
    "text", ["0.5,0.25\n", "b,a\n0.25,0.5\n", "0.5\n0.25\n", "B,0.25\na,0.5\n"]
)
def test_a_mean_in_a_file_is_a_row_or_a_column(tmp_path, text):
    (tmp_path / "row.csv").write_text(text)
    found, expected = (
        lrt.hotelling_test(TABLE, columns=["a", "b"], mean=mean).w
        for mean in (str(tmp_path / "row.csv"), [0.5, 0.25])
    )
    assert found == expected


@pytest.mark.parametrize("rows", [[[1, -1, 0]], [[1, -1, 0], [0, 0, 0], [0, 0, 1]], [[1, 1j, 0]]])
@pytest.mark.parametrize("options", [{}, {"index": False}, {"index": False, "header": False}])
def test_a_contrast_in_a_file_is_not_taken_for_a_triangle(tmp_path, rows, options):
    pd.DataFrame(rows, columns=["x1", "raw.dat", "z"]).to_csv(tmp_path / "weights", **options)
    assert wilks(contrast=str(tmp_path / "weights")) == wilks(contrast=rows)


def test_the_home_folder(tmp_path, monkeypatch, cli):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    shutil.copy(IRIS, tmp_path)
    (tmp_path / "model").write_text("y ~ m; m ~ x")
    assert lrt.equal_means_test("~/iris.csv", "Species").rows == 150
    assert lrt.path_model(paths="~/model", n=9) == lrt.path_model(paths="y ~ m; m ~ x", n=9)
    assert cli("table sphericity -p 2 -n 5 -j 1 -o ~/table.txt")[0] == 0
    assert (tmp_path / "table.txt").exists()
    with pytest.raises(lrt.DataError, match=r"cannot read .*lost\.csv"):
        wilks(contrast="lost.csv")
