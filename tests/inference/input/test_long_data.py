"""Long data go through NumPy. Their sums must be exact, and those of the path without it."""

import random
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, approx

import precise_lrt as lrt
from precise_lrt._common import acceleration
from precise_lrt._inference.input.cells.decimal_arrays import TextColumn
from precise_lrt._inference.input.cells.packed import of_floats
from precise_lrt._inference.input.cells.syntax import cell_number
from precise_lrt._inference.input.formats import delimited, numpy_splitting
from precise_lrt._inference.samples import sliced_sums
from precise_lrt._inference.statements.inputs import from_data


def outcome(data, groups=None, design=None, drop_missing=True):
    try:
        return from_data(
            data, groups, {"columns": None, "drop_missing": drop_missing, "field": None}, design
        )
    except lrt.DataError as error:
        return str(error)


def without_numpy(*arguments, **options):
    with pytest.MonkeyPatch.context() as patch:
        for module in (acceleration, delimited):
            patch.setattr(module, "has_numpy", lambda: False)
        return outcome(*arguments, **options)


def columns_of_every_kind(rng, n):
    normal = rng.normal(size=n)
    return {
        "normal": normal,
        "full slices": np.where(rng.random(n) < 0.99, 1 - 2.0**-53, -1 + 2.0**-53),
        "far from 0": 1e15 + rng.normal(size=n),
        "huge range": normal * 10.0 ** rng.integers(-300, 300, n),
        "one tiny": np.append(rng.normal(size=n - 1), 5e-324),
        "subnormal": rng.integers(0, 99, n) * 5e-324,
        "zero": np.zeros(n),
        "single": rng.normal(size=n).astype(np.float32),
        "long": rng.integers(-(2**63), 2**63 - 1, n),
        "unsigned": rng.integers(2**63, 2**64 - 1, n, dtype=np.uint64),
        "truth": rng.random(n) < 0.5,
    }


@pytest.mark.parametrize("name", columns_of_every_kind(np.random.default_rng(0), 2))
def test_sums_are_those_of_fractions(name):
    rng = np.random.default_rng(1)
    x, y = columns_of_every_kind(rng, 9000)[name], rng.normal(size=9000)
    (group,) = outcome({"x": x, "y": y}).groups
    xs, ys = (list(map(Fraction, own.tolist())) for own in (x, y))
    assert group.sums == [sum(xs), sum(ys)]
    assert group.scatter[0] == [
        sum(map(Fraction.__mul__, xs, own)) - sum(xs) * sum(own) / 9000 for own in (xs, ys)
    ]


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table, dict])
def test_frames_with_gaps_groups_and_factors(make, monkeypatch):
    rng = np.random.default_rng(2)
    columns = {k: rng.normal(size=700) for k in "abc"} | {"n": rng.integers(0, 9, 700)}
    columns["b"][::50] = np.nan
    columns |= {key: rng.choice(["u", "v", "w"], 700).tolist() for key in ("site", "kind")}
    expected = without_numpy(make(columns), "site", ["kind"])
    monkeypatch.setattr("precise_lrt._inference.samples.summary._as_integers", None)
    assert outcome(make(columns), "site", ["kind"]) == expected
    assert (expected.dropped, len(expected.groups), len(expected.variables)) == (14, 3, 7)


def test_complex_masked_and_infinite_values():
    z = np.random.default_rng(3).normal(size=(400, 3, 2)) @ [1, 1j]
    infinite = z.real.copy()
    infinite[333, 1] = np.inf
    for data in (z, z.astype("c8"), z.real + 0j, np.ma.masked_greater(z.real, 2)):
        assert outcome(data).groups == without_numpy(data).groups
    message = "row 333, column '1': inf is not a finite number"
    assert outcome(infinite) == without_numpy(infinite) == message
    assert outcome(z.real.tolist()).groups == outcome(z.real).groups


def test_a_wrong_matrix_product_is_noticed():
    flat = np.arange(12.0).reshape(3, 4)
    with pytest.raises(lrt.PrecisionError, match="matrix product is wrong"):
        sliced_sums.check_product(flat, flat.T, (flat @ flat.T + np.eye(3)).astype(np.int64))


def test_the_largest_slices_over_the_most_rows():
    x = np.full(sliced_sums.MOST_ROWS, 1 - 2.0**-53)
    found = sliced_sums.sums_of_products([of_floats(x)], range(len(x)))
    assert found.products == [[len(x) * Fraction(x[0]) ** 2]]


NUMERALS = st.from_regex(r"[+-]?[0-9]{0,22}[.,]?[0-9]{0,22}([eE][+-]?[0-9]{1,3})?", fullmatch=True)


@settings(max_examples=150)
@given(
    st.lists(NUMERALS | st.text("0123456789+-.,eE x−\0", max_size=8), min_size=1, max_size=8),
    st.sampled_from([".", ",", None]),
)
@pytest.mark.slow
def test_a_decimal_is_read_as_the_cell_reader_reads_it_or_left_to_it(cells, mark):
    found = TextColumn.of(cells).split(mark)[0]
    expected = [
        cell_number(c, mark) if ok else 0 for c, ok in zip(cells, found.is_plain, strict=True)
    ]
    assert found.rough() == approx(list(map(float, expected)), rel=1e-14, abs=0)
    assert found.packed() is None or list(found.packed()) == expected


FORMATS = ["{:.6f}", "{:.18e}", "{!r}", "{:g}", "{:+12.3f}", "{:.2E}"]
ODD_CELLS = ["NA", "", "-99", "-9.9e1", "1.7014e+38", "5%", "1e-250", "oops", "−1", '"1"', "1 2"]
ODD_LINES = ["", "# note", "note", '"open', "0,1,2", '"two\nlines"', "\ufeff#", "\u00a0#a"]


def long_file(seed, path):
    rng = random.Random(seed)
    delimiter, form = rng.choice([",", ";", "\t", " ", ", ", "  "]), rng.choice(FORMATS)
    labels = rng.choice([None, ["a", "b"], ['"a"', '"bé"'], ["1", "2", "3"]])
    numbers = [[rng.gauss(0, 1) ** 3 for _ in range(3)] for _ in range(rng.randint(1500, 2500))]
    if rng.random() < 0.3:
        numbers.append([sum(own) / len(own) for own in zip(*numbers, strict=True)])
    mark = rng.choice(".,") if delimiter in ";\t" else "."
    rows = [[form.format(x).replace(".", mark) for x in row] for row in numbers]
    for _ in range(rng.choice([0, 1, 1, 20])):
        rng.choice(rows[600:])[rng.randrange(3)] = rng.choice(ODD_CELLS[: rng.choice([2, 5, 99])])
    header = rng.choice([["x", "y", "z"], ["0", "1", "2"]])
    if labels:
        header, rows = ["g", *header], [[rng.choice(labels), *row] for row in rows]
    lines = [delimiter.join(row) for row in [header, *rows]]
    for _ in range(rng.choice([0, 0, 1, 2])):
        line = rng.choice([*ODD_LINES, lines[0], "#" + lines[9], lines[9] + delimiter + "7"])
        lines.insert(rng.choice([len(lines), rng.randrange(600, len(lines))]), line)
    end = rng.choice(["\n", "\r\n"])
    path.write_bytes((end.join(lines) + end * rng.randrange(3)).encode())
    options = rng.choice([{}, {}, {"missing": "-99"}, {"skip_footer": rng.choice([0, 1, 700])}])
    return lrt.DataFile(path, **options), labels and "g"


@pytest.mark.parametrize("first", [0, 20])
@pytest.mark.slow
def test_files_give_the_same_sums_notes_and_errors(first, tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "_LONG_FILE", 0)
    monkeypatch.setattr(delimited, "_BLOCK_CHARACTERS", 9000)
    chunks, cut = [], numpy_splitting.split_columns
    monkeypatch.setattr(
        numpy_splitting, "split_columns", lambda *a: chunks.append(cut(*a)) or chunks[-1]
    )
    read = 0
    for seed in range(first, first + 20):
        file, groups = long_file(seed, tmp_path / "long.csv")
        fast = outcome(file, groups)
        assert fast == without_numpy(file, groups), seed
        read += not isinstance(fast, str)
    assert sum(map(bool, chunks)) > 40 and read >= 3


def test_an_exponent_keeps_a_file_on_the_fast_path(tmp_path, monkeypatch):
    x = np.random.default_rng(4).normal(size=(20_000, 3)) ** 5
    pd.DataFrame(x, columns=list("abc")).to_csv(tmp_path / "x.csv", index=False)
    slow = []
    monkeypatch.setattr(
        "precise_lrt._inference.input.columns.numbers.NumberReader._one_by_one", slow.append
    )
    (group,) = outcome(tmp_path / "x.csv").groups
    assert group.sums == [sum(map(Fraction, map(repr, own))) for own in x.T.tolist()]
    assert not slow


def test_statas_missing_value_is_missing_among_plain_numbers(tmp_path):
    (tmp_path / "x.csv").write_text("a,b\n1.5,2.5\n2.5,1.7014e+38\n4.5,1.5\n3.5,7.5\n0.5,2.5\n")
    assert outcome(tmp_path / "x.csv").dropped == 1


def test_a_long_file_needs_no_numpy(tmp_path):
    np.savetxt(tmp_path / "x", np.random.default_rng(5).normal(size=(9000, 3)))
    code = (
        "import sys; sys.modules['numpy'] = None; import precise_lrt as lrt\n"
        "print(f'{lrt.sphericity_test(sys.argv[1]).pvalue:.29e}')\n"
        "try: lrt.arrays\nexcept lrt.MissingExtraError as error: print(error)"
    )
    command = [sys.executable, "-c", code, tmp_path / "x"]
    value, error = subprocess.check_output(command, cwd=ROOT, text=True).splitlines()
    assert value == f"{lrt.sphericity_test(tmp_path / 'x').pvalue:.29e}"
    assert 'pip install ".[numpy]"' in error
