"""Canonical correlations, and the level of the tests of their number."""

import json

import numpy as np
import pytest
from support import INPUTS, approx

import precise_lrt as lrt


@pytest.mark.parametrize("parts", [[1, 0], [1, 1j]], ids=["real", "complex"])
@pytest.mark.parametrize("blocks", [(2, 4), (4, 2), (1, 1)])
def test_correlations_are_the_cosines_between_the_two_spans(parts, blocks):
    data = np.random.default_rng(0).normal(size=(15, sum(blocks), 2)) @ parts
    x, y = np.split(data - data.mean(axis=0), blocks[:1], axis=1)
    right = np.linalg.svd(np.linalg.qr(x)[0].conj().T @ np.linalg.qr(y)[0], compute_uv=False)
    result = lrt.independence_test(data, blocks=blocks, dps=20)
    assert [float(own.correlation) for own in result.dimensions] == approx(list(right), 1e-11)
    assert float(result.dimensions[-1].statistic) == approx(1 - right[-1] ** 2, 1e-11)
    assert result.dimensions[0].pvalue == approx(result.pvalue, 1e-19)
    assert float(result.pillai.statistic) == approx(sum(right**2), 1e-11)


def test_a_tiny_or_zero_eigenvalue_keeps_its_digits():
    hypothesis = [[5, 0, 0], [0, "1e-70", 0], [0, 0, 0]]
    result = lrt.wilks_test(error=np.eye(3), hypothesis=hypothesis, df_error=9, df_hypothesis=3)
    _, tiny, zero = result.dimensions
    assert float(tiny.correlation) == approx(1e-35, 1e-15)
    assert (zero.eigenvalue, zero.statistic, zero.pvalue) == (0, 1, 1)


@pytest.mark.parametrize("parts", [[1, 0], [1, 1j]], ids=["real", "complex"])
@pytest.mark.filterwarnings("ignore:the model has no intercept")
def test_the_second_test_keeps_its_level_and_reaches_it(parts):
    rng, draws = np.random.default_rng(1), 40_000
    noise = rng.normal(size=(draws, 15, 3, 2)) @ parts
    example = lrt.wilks_test(noise[0], np.eye(15)[:, :3], dps=10)
    critical = float(lrt.exact(example.dimensions[1].law).critical_value("0.05"))
    rates = []
    for noncentrality in (2, 10, 10**6):
        rows = noise.copy()
        rows[:, 0, 0] += noncentrality**0.5
        hypothesis, error = (x.conj().swapaxes(1, 2) @ x for x in (rows[:, :3], rows[:, 3:]))
        roots = np.sort(np.linalg.eigvals(np.linalg.solve(error, hypothesis)).real)
        rates.append(np.mean(np.prod(1 / (1 + roots[:, :2]), axis=1) < critical))
    assert rates[0] < rates[1] < 0.04
    assert rates[2] == approx(0.05, abs=4 * (0.05 * 0.95 / draws) ** 0.5)


def test_the_commands_show_the_dimensions_and_say_they_are_conservative(cli):
    for command in ("manova {} --between Species", "test equal-means {} --group Species"):
        command = command.format(INPUTS.parents[2] / "examples/iris.csv") + " --dimensions"
        for style in ("text", "csv", "json"):
            _, output, notes = cli(f"{command} --format {style}")
            assert "0.47119" in output
            assert "conservative" in output + notes
        record = json.loads(output)
        assert len(record.get("effects", [record])[0]["dimensions"]) == 2
