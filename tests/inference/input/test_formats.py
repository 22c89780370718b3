"""Compressed files, other programs' formats, quotes and workbooks."""

import bz2
import gzip
import io
import lzma
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlsxwriter
import xlwt
from support import INPUTS, approx

import precise_lrt as lrt
from precise_lrt._common import limits

CLEAN = (INPUTS / "clean_groups.csv").read_text()
FRAME = pd.read_csv(INPUTS / "clean_groups.csv", dtype=str)
EXPECTED = lrt.equal_means_test(FRAME.values[:, 1:].tolist(), list(FRAME.G)).statistic


def statistic(path, content=None):
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return lrt.equal_means_test(path, "G").statistic


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_compressed_files(tmp_path, module, monkeypatch):
    packed = module.compress(CLEAN.encode())
    assert statistic(tmp_path / "a", packed) == EXPECTED
    with pytest.raises(lrt.DataError, match="damaged or cut short"):
        statistic(tmp_path / "a", packed[:-12])
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10_000)
    with pytest.raises(lrt.DataError, match="past the limit"):
        statistic(tmp_path / "a", module.compress(CLEAN.encode() * 100))


def zipped(name):
    def write(file):
        with zipfile.ZipFile(file, "w") as archive:
            archive.writestr(name, CLEAN)

    return write


@pytest.mark.parametrize(
    ("write", "name"),
    [
        (FRAME.to_feather, "Feather"),
        (FRAME.to_pickle, "pickle"),
        (lambda file: np.save(file, np.eye(3)), "NumPy"),
        (lambda file: file.write(FRAME.to_html().encode()), "HTML"),
        (lambda file: file.write(gzip.compress(b"X\n\0\0\0\3\0\4\2\2")), "R data"),
        (zipped("data.csv"), "zip archive"),
    ],
)
def test_other_formats_are_named_with_what_to_do(tmp_path, write, name):
    buffer = io.BytesIO()
    write(buffer)
    with pytest.raises(lrt.DataError, match=f"{name}.*not read; "):
        statistic(tmp_path / "a", buffer.getvalue())


def with_notes(notes):
    lines = CLEAN.splitlines()
    return "".join(f"{line},{notes.get(k, 'ok')}\n" for k, line in enumerate(lines, 1))


@pytest.mark.parametrize(
    "notes",
    [{5: '"redo'}, {13: '"redo'}, {5: '"redo', 9: '"again'}],
)
def test_a_quote_left_open_names_its_line(tmp_path, notes):
    with pytest.raises(lrt.DataError, match=f"line {min(notes)}: a quote is left open"):
        statistic(tmp_path / "a", with_notes(notes))


def test_two_stray_quotes_that_make_a_valid_cell(tmp_path):
    with pytest.warns(lrt.DataWarning, match="lines 5 to 6 are one row"):
        statistic(tmp_path / "a", with_notes({5: '"redo', 6: 'disc of 5"'}))


def test_quoted_line_breaks_and_inch_marks_are_text(tmp_path):
    notes = {3: '"cold, wet\nredone on day 2"', 5: 'disc of 5"', 8: '"so" she said'}
    assert statistic(tmp_path / "a", with_notes(notes)) == EXPECTED


ROWS = [list(FRAME.columns), *([row[0], *map(float, row[1:])] for row in FRAME.values)]


@pytest.mark.parametrize("lines", [[7], [2], [13], range(2, 14)])
@pytest.mark.parametrize("columns", [[4], [1], [2, 3, 4]])
def test_formulas_without_a_value_name_their_line(tmp_path, lines, columns):
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    for line in lines:
        for column in columns:
            book.active.cell(line, column, "=1+1")
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(lrt.DataError, match=f"line {lines[0]}, .*formula has no saved value"):
        lrt.equal_means_test(tmp_path / "a.xlsx", "G", drop_missing=True)


def test_a_formula_counts_only_with_a_real_value(tmp_path):
    def written(*value):
        with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
            sheet = book.add_worksheet()
            for k, row in enumerate(ROWS):
                sheet.write_row(k, 0, row)
            sheet.write_formula(4, 2, f"={ROWS[4][2]}", None, *value)
        return statistic(tmp_path / "a.xlsx")

    assert written(ROWS[4][2]) == EXPECTED
    with pytest.raises(lrt.DataError, match=r"line 5, .*formula"):
        written()


TYPED = FRAME.astype(dict.fromkeys(FRAME.columns[1:], float))


def write_xls(path):
    sheet = (book := xlwt.Workbook()).add_sheet("data")
    for i, row in enumerate([["A title"], [], *ROWS]):
        for j, value in enumerate(row):
            sheet.write(i, j, value)
    book.save(path)


WRITERS = {
    "sav": lambda path: pyreadstat.write_sav(TYPED, path),
    "zsav": lambda path: pyreadstat.write_sav(TYPED, path, compress=True),
    "dta": lambda path: TYPED.astype({"G": "category"}).to_stata(path, write_index=False),
    "dta 118": lambda path: TYPED.to_stata(path, version=118),
    "xpt": lambda path: pyreadstat.write_xport(TYPED, path),
    "parquet": lambda path: TYPED.set_axis(range(50, 2, -4)).to_parquet(path),
    "ods": lambda path: TYPED.to_excel(path, index=False, engine="odf"),
    "xls": write_xls,
}


@pytest.mark.parametrize("format", WRITERS)
def test_other_programs_files_give_the_result_of_the_text(tmp_path, format):
    WRITERS[format](path := tmp_path / f"a.{format.split()[0]}")
    assert statistic(path) == EXPECTED
    whole = path.read_bytes()
    with pytest.raises(lrt.DataError, match=r"not a readable|damaged"):
        statistic(path, whole[: 700 if format == "xpt" else len(whole) // 3])


@pytest.mark.parametrize("write", [pyreadstat.write_sav, pyreadstat.write_dta])
def test_value_labels_name_the_groups_and_declared_codes_are_missing(tmp_path, write):
    codes = {"ctrl": 3, "low": 1, "high": 2}
    frame = TYPED.assign(G=TYPED.G.map(codes), likert=[1, 2, 2, 3, 1, 3] * 2)
    frame = frame if write is pyreadstat.write_sav else frame.astype(object)
    frame.loc[12] = [1, 170, 70, -9 if write is pyreadstat.write_sav else "a", 2]
    labels = {"G": {3: "control", 1: "dosed", 2: "dosed"}, "likert": {1: "no", 2: "so", 3: "yes"}}
    declared = {"missing_ranges": {"score": [-9]}} if frame.score[12] == -9 else {}
    declared = declared or {"missing_user_values": {"score": ["a"]}}
    write(frame, tmp_path / "a", variable_value_labels=labels, **declared)
    with pytest.warns(lrt.DataWarning, match="'likert' has a value label for every code"):
        result = lrt.equal_means_test(tmp_path / "a", "G", drop_missing=True)
    assert (result.statistic, result.groups) == (EXPECTED, ("control", "dosed (1)", "dosed (2)"))
    assert "used rows 1 to 12" in result.notes
    named = lrt.independence_test(tmp_path / "a", columns=["height", "likert"])
    expected = 1 - np.corrcoef(frame[["height", "likert"]].T.astype(float))[0, 1] ** 2
    assert float(named.statistic) == approx(expected)


def test_a_matrix_and_results_in_another_format(tmp_path):
    cov = TYPED.cov(numeric_only=True)
    cov.reset_index().to_parquet(tmp_path / "cov")
    found = lrt.sphericity_test(cov=tmp_path / "cov", n=12).statistic
    assert float(found) == approx(np.linalg.det(cov) / (np.trace(cov) / 3) ** 3)
    row = {"law": "sphericity", "p": 2, "n": 6, "function": "pvalue", "at": 0.3, "value": 0.09}
    pd.DataFrame([row]).to_parquet(tmp_path / "results")
    assert lrt.validate_file(tmp_path / "results").passed


def test_merged_names_and_hidden_rows(tmp_path):
    sheet = (book := openpyxl.Workbook()).active
    for row in [["G", 2019, None, 2020], [None, "a", "b", "a"], *ROWS[1:]]:
        sheet.append(row)
    sheet.merge_cells("A1:A2")
    sheet.merge_cells("B1:C1")
    book.save(tmp_path / "a.xlsx")
    result = lrt.equal_means_test(tmp_path / "a.xlsx", "G")
    assert (result.statistic, result.columns) == (EXPECTED, ("2019 a", "b", "2020 a"))
    sheet.row_dimensions[5].hidden = sheet.row_dimensions[9].hidden = True
    book.save(tmp_path / "a.xlsx")
    with pytest.warns(lrt.DataWarning, match="lines 5, 9 are hidden"):
        assert statistic(tmp_path / "a.xlsx") == EXPECTED


def test_truth_values_are_numbers_in_a_file_as_in_a_frame(tmp_path):
    frame = FRAME.assign(passed=[True, False, False, True, True, False] * 2)
    expected = lrt.equal_means_test(frame, "G")
    frame.to_csv(tmp_path / "a.csv", index=False)
    frame.to_excel(tmp_path / "a.xlsx", index=False)
    assert "passed" in expected.columns
    assert statistic(tmp_path / "a.csv") == statistic(tmp_path / "a.xlsx") == expected.statistic
