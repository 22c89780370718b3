"""Vectors that went through another program's reader and writer."""

import pandas as pd
import pytest
from support import INPUTS

import precise_lrt as lrt

VECTORS = pd.read_csv(INPUTS / "clean_vectors.csv")
TEXTS = pd.read_csv(INPUTS / "clean_vectors.csv", dtype=str)
HEADER, *ROWS = (INPUTS / "r_roundtrip.csv").read_text().splitlines()
WRITERS = {
    "to_csv": VECTORS.to_csv,
    "decimal commas": lambda path: VECTORS.to_csv(path, sep=";", decimal=",", na_rep="NaN"),
    "to_excel": lambda path: VECTORS.to_excel(path, engine="openpyxl"),
    "to_json": TEXTS.to_json,
    "JSON lines": lambda path: TEXTS.to_json(path, orient="records", lines=True),
    "write.table": lambda path: path.write_text(
        "\n".join([HEADER, *(f'"{k}",{row}' for k, row in enumerate(ROWS, 1))])
    ),
}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_every_row_is_read_and_passes(tmp_path, write):
    write(tmp_path / "a")
    report = lrt.validate_file(tmp_path / "a")
    assert (report.passed, len(report.rows())) == (True, 5)


def test_a_round_trip_that_loses_cells_is_not_blamed_on_the_values(tmp_path):
    TEXTS.replace(",", "", regex=True).to_csv(tmp_path / "a")
    with pytest.raises(lrt.DataError, match="commas were lost"):
        lrt.validate_file(tmp_path / "a")
    TEXTS.to_csv(tmp_path / "a", sep=" ", index=False)
    with pytest.raises(lrt.DataError, match="write empty ones as NA"):
        lrt.validate_file(tmp_path / "a")


PATTERN = "a b; b a"


def grade_of_df(tmp_path, name, df, at):
    model = f'"{PATTERN}";' if name == "covariance_pattern" else ";2"
    path = tmp_path / "a.csv"
    path.write_text(f'law;pattern;p;df;function;at;value\n{name};{model};"{df}";cdf;{at};1\n')
    return lrt.validate_file(path).grades[0]


@pytest.mark.parametrize(
    ("name", "df", "at", "meant"),
    [
        ("sphericity", "9,5", "0,5", "9.5"),
        ("sphericity", "9,5", "1", "9.5"),
        ("equal_covariances", "9,12", "0,5", [9, 12]),
        ("equal_covariances", "9,5;10,5", "0,5", ["9.5", "10.5"]),
        ("equal_covariances", "9,5 10", "0,5", ["9.5", 10]),
        ("equal_covariances", "9, 12", "0,5", [9, 12]),
        ("equal_covariances", "[9,12]", "0,5", [9, 12]),
        ("covariance_pattern", "9,12", "1", [9, 12]),
        ("covariance_pattern", "9,12", "0.5", [9, 12]),
        ("covariance_pattern", "9;12", "0,5", [9, 12]),
        ("covariance_pattern", "9,12,7", "0,5", [9, 12, 7]),
        ("covariance_pattern", "9,5;12", "0,5", ["9.5", 12]),
        ("covariance_pattern", "9.5", "0,5", "9.5"),
    ],
)
def test_a_comma_in_df_is_a_decimal_mark_or_parts_the_groups(tmp_path, name, df, at, meant):
    model = {"pattern": PATTERN} if name == "covariance_pattern" else {"p": 2}
    assert grade_of_df(tmp_path, name, df, at).case.law == getattr(lrt, name)(**model, df=meant)


def test_a_df_that_may_be_one_number_or_two_is_refused(tmp_path):
    with pytest.raises(lrt.DataError, match=r"line 2: .* write 9\.12 or 9;12"):
        grade_of_df(tmp_path, "covariance_pattern", "9,12", "0,5")
