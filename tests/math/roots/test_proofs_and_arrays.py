"""The shared path of the root statistics, their proofs and their arrays."""

import json
import pickle
from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq
from scipy import integrate, linalg
from support import DATA, approx, assert_digits

import precise_lrt as lrt
from precise_lrt import arrays
from precise_lrt._math.distributions.base import values_of
from precise_lrt._math.numerics.contour import Function
from precise_lrt._math.proofs.balls import precision
from precise_lrt._math.proofs.root_prover import Balls

REFERENCE = json.loads((DATA / "roots.json").read_text())
MAKERS = (lrt.pillai, lrt.hotelling_lawley, lrt.roy)
each = pytest.mark.parametrize("make", MAKERS)


@pytest.mark.parametrize("entry", REFERENCE, ids=lambda entry: entry["test"])
@pytest.mark.slow
def test_another_programs_values_are_enclosed_and_met_by_a_list(entry):
    law = getattr(lrt, entry["test"])(**entry["parameters"])
    points, values = ([item[key] for item in entry["values"]] for key in ("at", "value"))
    for box, value in zip(lrt.proved(law, 30).sf(points), values, strict=True):
        assert value in box
    for found, value in zip(lrt.exact(law, 30).sf(points * 12), values, strict=False):
        assert_digits(found, value, 30)


@each
def test_quantiles_densities_and_lower_tails_are_enclosed(make):
    law = make(p=3, df_error="7.3", df_hypothesis=4, field="complex")
    proof, oracle = lrt.proved(law, 12), lrt.exact(law, 20)
    asked = {"critical_value": "0.05", "ppf": "1e-20", "cdf": "0.01", "pdf": "1.6", "logsf": "0.2"}
    for name, at in asked.items():
        assert getattr(oracle, name)(at) in getattr(proof, name)(at)


@pytest.mark.parametrize(
    ("make", "t"), [*((make, "1.3") for make in MAKERS), (lrt.pillai, "0.7"), (lrt.pillai, "1")]
)
def test_too_few_terms_widen_the_enclosure_and_it_still_holds(make, t):
    class Hasty(Balls):
        """Its series end 40 bits in, although it rounds at 400."""

        bits = 40

    oracle = lrt.exact(make(p=3, df_error=5, df_hypothesis=3), 100)
    with precision(400):
        hasty, full = (oracle._bounded_tails(mpq(t), kind()).sf for kind in (Hasty, Balls))
        assert hasty.rad() > 2**100 * full.rad()
        assert hasty.contains(full)
        assert not full.contains(hasty.mid())
        assert float(full) == approx(float(oracle.sf(t)), 1e-14)


@each
@pytest.mark.parametrize(("p", "df_error", "q"), [(3, 5, 3), (2, 10**6, 2)])
@pytest.mark.slow
def test_arrays_keep_their_promise_in_both_tails_and_beside_whole_values(make, p, df_error, q):
    law = make(p=p, df_error=df_error, df_hypothesis=q)
    fast, oracle = arrays.exact(law), lrt.exact(law, 15)
    levels = [1e-35, 5e-8, 0.3]
    points = [*fast.ppf(levels), *fast.isf(levels)]
    if df_error < 10:
        points += [1, 1 + 1e-9, 1 - 1e-4, 1.003, 2 - 1e-6, 2.0002]
    for name in ("sf", "cdf", "pdf"):
        right = [float(getattr(oracle, name)(point)) for point in points]
        assert list(getattr(fast, name)(points)) == approx(right, 1e-11)
    assert fast.critical_value(5e-8) == approx(float(oracle.critical_value(5e-8)), 1e-11)
    edges = [-np.inf, -1, 0, np.inf, np.nan]
    np.testing.assert_array_equal(fast.pvalue(edges), [1, 1, 1, 0, np.nan])
    np.testing.assert_array_equal(fast.pdf(edges), [0, 0, 0, 0, np.nan])
    assert pickle.loads(pickle.dumps(fast)).sf(points[4]) == fast.sf(points[4])


@each
@pytest.mark.parametrize("parts", [[1, 0], [1, 1j]], ids=["real", "complex"])
def test_the_statistic_of_a_stack_is_that_of_the_eigenvalues(make, parts):
    rows = np.random.default_rng(0).normal(size=(5, 11, 3, 2)) @ parts * [1e-8, 1, 1e8]
    h, e = (x.conj().swapaxes(1, 2) @ x for x in (rows[:, :2], rows[:, 2:]))
    roots = np.array([linalg.eigvalsh(*pair) for pair in zip(h, e, strict=True)])
    right = [(roots / (1 + roots)).sum(1), roots.sum(1), roots.max(1)][MAKERS.index(make)]
    e[4] = 0
    law = make(p=3, df_error=9, df_hypothesis=2, field="complex" if parts[1] else "real")
    found = arrays.statistic(law, e / 9, hypothesis_cov=h / 2)
    assert list(found[:4]) == approx(list(right[:4]), 1e-12)
    assert np.isnan(found[4])


def test_roys_moments_are_integrals_of_its_tail():
    oracle = lrt.exact(lrt.roy(p=2, df_error=7, df_hypothesis=3), 12)
    fast = arrays.exact(oracle.law)
    first, second = (
        integrate.quad(lambda t, k=k: k * t ** (k - 1) * fast.sf(t), 0, np.inf)[0] for k in (1, 2)
    )
    assert float(oracle.mean()) == approx(first, 1e-8)
    assert float(oracle.var()) == approx(second - first**2, 1e-8)
    with pytest.raises(lrt.ParameterError, match="infinite"):
        lrt.exact(lrt.roy(p=2, df_error=Fraction(5), df_hypothesis=3)).var()


def test_a_second_run_that_is_no_better_than_the_first_is_not_believed():
    """Here the series at 0 cancels so much that 61 bits of precision give fewer right than 45."""
    law = lrt.hotelling_lawley(p=6, df_error=7110453285083, df_hypothesis=6, field="complex")
    oracle, proof = lrt.exact(law, 10), lrt.proved(law, 20)
    for t in (7.385214307262547e-12, *np.linspace(4e-12, 9e-12, 12)):
        (value,) = values_of(oracle, Function.SF, [mpq(t)], 40)
        assert float(value.plain()) == approx(float(proof.sf(t).middle), 2.0**-40)


def test_vectors_of_these_laws_are_proved():
    for row in lrt.vectors(
        3, laws=["roy", "pillai", "hotelling_lawley"], function="sf", prove=True
    ):
        assert 0 < float(row["lower"]) == approx(float(row["upper"]), 1e-15)
