"""A dressed table gives the clean result, a stop or a warning, and a clean one seldom stops."""

import random
from collections import Counter

import pytest
from dressing import clean_table, dress, plain_text
from support import IS_LONG_RUN

import precise_lrt as lrt
from precise_lrt._inference.statements.inputs import from_data

DRESSED, CLEAN = (8_000, 20_000) if IS_LONG_RUN else (300, 400)


def sums(data, groups, drop_missing=False):
    """The exact sums, on which alone every test's result depends."""
    summary = from_data(
        data, groups, {"columns": None, "drop_missing": drop_missing, "field": None}
    )
    found = sorted((group.size, group.sums, group.scatter) for group in summary.groups)
    return found, any(note.startswith("warning") for note in summary.notes)


@pytest.mark.slow
def test_dressed_tables_give_the_clean_result_or_stop(tmp_path):
    outcomes = Counter()
    for seed in range(DRESSED):
        table = clean_table(draws := random.Random(seed), fewest_rows=8)
        dressed, expected = dress(table, draws), sums(table.values, table.groups)[0]
        (tmp_path / "a").write_bytes(dressed.content)
        for layout in ({}, dressed.layout):
            file = lrt.DataFile(tmp_path / "a", missing=dressed.missing, **layout)
            try:
                found, is_warned = sums(file, table.groups and "G", drop_missing=True)
            except lrt.DataError:
                outcomes["stopped", bool(layout)] += 1
            else:
                assert found == expected or (is_warned and not layout), (seed, dressed.forms)
                # A summary without a known label is a guess, which may only warn.
                outcomes["only warned"] += found != expected and "summaries" not in dressed.forms
    assert outcomes["only warned"] < 0.01 * DRESSED
    # Stopping at everything would pass the above.
    assert outcomes["stopped", False] < 0.5 * DRESSED
    assert outcomes["stopped", True] < 0.2 * DRESSED


@pytest.mark.slow
def test_clean_tables_lose_nothing_and_are_seldom_stopped(tmp_path):
    stopped = 0
    for seed in range(CLEAN):
        table, header = clean_table(random.Random(-1 - seed)), seed % 2
        (tmp_path / "a").write_text(plain_text(table, header))
        try:
            found = sums(tmp_path / "a", table.groups and ("G" if header else "1"))[0]
        except lrt.DataError:
            stopped += 1
        else:
            assert found == sums(table.values, table.groups)[0], seed
    assert stopped <= 0.01 * CLEAN
