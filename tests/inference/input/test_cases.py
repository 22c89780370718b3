"""Files and statements that are easy to misread, with results from R 4.2 or from the formula."""

import csv
import json
import re
import shlex

import pytest
from support import INPUTS, approx


def cases(*kinds):
    for name in ("cases.csv", "car.csv"):
        with (INPUTS / name).open(newline="") as listing:
            yield from (case for case in csv.DictReader(listing) if case["kind"] in kinds)


def figure_in(result, path):
    """A list's entries go by their effect, and the list of effects needs no name."""
    for key in path.split("."):
        entries = result if isinstance(result, list) else result.get("effects", [])
        result = next((x for x in entries if x["effect"] == key), None) or result[key]
    return float(result)


@pytest.mark.parametrize(
    "case",
    list(cases("file", "study", "roots")),
    ids=lambda case: case["command"],
)
def test_the_right_value_or_a_message_that_names_the_cause(cli, monkeypatch, case):
    monkeypatch.chdir(INPUTS)
    status, output, message = cli("", *shlex.split(case["command"]), "--format", "json")
    if not status and case["right"]:
        value = figure_in(json.loads(output), case["figure"])
        if value == approx(float(case["right"]), rel=2e-4 if len(case["right"]) < 13 else 1e-9):
            return
    starts = tuple(case["or_else"].replace("stop", "error").split())
    lines = [line for line in message.splitlines() if line.startswith(starts)]
    assert any(re.search(case["message_names"], line, re.IGNORECASE) for line in lines), message
