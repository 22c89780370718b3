"""Compressed files, other programs' formats, quotes and workbooks."""

import bz2
import gzip
import io
import lzma
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from support import INPUTS

import precise_lrt as lrt
from precise_lrt import _limits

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
    monkeypatch.setattr(_limits, "MAX_FILE_BYTES", 10_000)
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
        (FRAME.to_parquet, "Parquet"),
        (FRAME.to_feather, "Feather"),
        (FRAME.to_stata, "Stata"),
        (lambda file: FRAME.to_stata(file, version=118), "Stata"),
        (FRAME.to_pickle, "pickle"),
        (lambda file: np.save(file, np.eye(3)), "NumPy"),
        (lambda file: file.write(FRAME.to_html().encode()), "HTML"),
        (lambda file: file.write(gzip.compress(b"X\n\0\0\0\3\0\4\2\2")), "R data"),
        (zipped("content.xml"), "ods"),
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
    [{5: '"redo'}, {13: '"redo'}, {5: '"redo', 9: '"again'}, {5: '"redo', 6: 'disc of 5"'}],
)
def test_a_quote_left_open_names_its_line(tmp_path, notes):
    with pytest.raises(lrt.DataError, match=f"line {min(notes)}: a quote is left open"):
        statistic(tmp_path / "a", with_notes(notes))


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
