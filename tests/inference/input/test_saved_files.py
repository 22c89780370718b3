"""Files as programs and people save them, each beside a clean twin."""

import csv
import json
import re

import pytest
from support import INPUTS

with (INPUTS / "files.csv").open(newline="") as listing:
    CASES = list(csv.DictReader(listing))
STOPPED = {
    "dose_names.csv",
    "years_over_counts.csv",
    "open_quote.csv",
    "typo_i.csv",
    "uncached_formulas.xlsx",
}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["command"])
def test_the_result_is_the_twins(cli, monkeypatch, case):
    monkeypatch.chdir(INPUTS)
    line = case["command"] + " --format json"
    status, output, message = cli(line)
    if case["file"] in STOPPED:
        assert status == 2 and "stop" in case["right"]
        assert re.search(case["message_names"], message)
        assert "--drop-missing" not in message
        return
    twin = line.replace(case["file"], case["clean"])
    if "validate" not in line and "--columns" not in line:
        twin += " --header"
    twin_status, twin_output, _ = cli(twin)
    assert (status, twin_status) == (0, 0), message
    result, expected = json.loads(output), json.loads(twin_output)
    if "validate" in line:
        assert (result["passed"], len(result["rows"])) == (True, len(expected["rows"]))
    else:
        assert [result[key] for key in ("law", "pvalue")] == [
            expected[key] for key in ("law", "pvalue")
        ]
