"""G*Power's effect size f²(V)."""

import json

import pytest
from scipy import stats
from support import approx

import precise_lrt as lrt


def test_with_one_response_it_is_cohens_f_squared():
    right = stats.ncf.sf(stats.f.isf(0.05, 2, 57), 2, 57, 60 * 0.0625)
    laws = lrt.equal_means(p=1, sizes=[20] * 3), lrt.wilks(p=1, df_error=57, df_hypothesis=2)
    powers = [lrt.statistical_power(law, effect_size=0.0625) for law in laws]
    powers += lrt.power_curve("equal_means", [20], p=1, groups=3, effect_size=0.0625).values()
    assert list(map(float, powers)) == approx([right] * 3, 1e-9)


def test_the_commands_spread_it_and_say_so(cli):
    study = "equal-means -p 4 -q 3 --effect-size 0.0625 --format json"
    found = json.loads(cli(f"sample-size {study}")[1])
    assert found["subjects"] == 126
    assert "spread equally" in found["notes"][0]
    power = json.loads(cli(f"power {study} -n 42")[1])
    assert list(map(float, power["eigenvalues"])) == [0.0625 * 126] * 2
    assert power["power"] == found["power"]


@pytest.mark.parametrize(
    ("law", "stated", "cause"),
    [
        (lrt.sphericity(p=3, n=9), {"effect_size": 1}, "cannot be given for sphericity"),
        (lrt.equal_means(p=2, sizes=[5, 5]), {"effect_size": -1}, "negative"),
        (lrt.equal_means(p=2, sizes=[5, 5]), {"effect_size": 1, "eigenvalues": 2}, "not both"),
    ],
)
def test_refusals(law, stated, cause):
    with pytest.raises(lrt.ParameterError, match=cause):
        lrt.statistical_power(law, **stated)
