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
