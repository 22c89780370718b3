import pickle

import flint
import mpmath
import pytest
from support import DATA, mp

import precise_lrt as lrt
from precise_lrt._math.proofs import distance, mixtures, proved_delta

LAW = lrt.sphericity(p=5, n=9)
UNEQUAL = lrt.equal_covariances(p=3, sizes=[5, 8, 11], field="complex")


def test_two_exponentials_have_a_closed_form():
    # |a/(a − it) − b/(b − it)|/t = |a − b|/√((a² + t²)(b² + t²)), an elliptic integral.
    box = lrt.proved_delta(lrt.sphericity(p=2, n=9), lrt.gig([1], [5]), 20)
    true = mp("1.5") / (2 * mpmath.agm(3.5, 5))
    assert box.lower < true < box.upper and box.upper - box.lower < true * 1e-20


@pytest.mark.parametrize(
    ("law", "method", "options"),
    [
        (LAW, "near-exact", {"moments": 0}),
        (LAW, "near-exact", {"moments": 30}),
        (LAW, "near-exact", {"moments": 4, "rate": "3.3", "shape": "fitted"}),
        (UNEQUAL, "near-exact", {"moments": 6}),
        (lrt.independence(p=2, n=9), "near-exact", {"moments": 2}),
        (lrt.sphericity(p=20, n=10**9), "near-exact", {"moments": 4}),
        (lrt.specified_covariance(p=3, n=9), "m2g", {}),
        *((LAW, name, {}) for name in ("gnig", "m2gnig", "m3gnig", "m3g", "box", "chi-square")),
    ],
    ids=str,
)
@pytest.mark.slow
def test_the_quadrature_of_the_engine_lies_inside(law, method, options):
    approximation = lrt.distribution(law, method, 5, **options)
    box, value = lrt.proved_delta(law, approximation, 4), lrt.delta(law, approximation, 8)
    assert value in box and box.upper - box.lower <= value * 1e-4


def test_a_printed_figure_below_1e_minus_40():
    law = lrt.equal_covariances(p=15, df=[50] * 15, field="complex")
    (cell,) = lrt.reproduce("complex-normal", 2, method="near-exact-15", row="p=15 q=15 n=50")
    box = lrt.proved_delta(law, lrt.near_exact(law, 15))
    assert box.upper < 1e-40 and all(map(cell.cell.agrees_with, box.texts()))


def test_zero_is_shown_and_not_believed(monkeypatch):
    for law in (lrt.compound_symmetry(p=3, n=9), lrt.wilks(p=4, df_error=9, df_hypothesis=3)):
        for same in (lrt.near_exact(law), lrt.exact(law)):
            assert lrt.proved_delta(law, same).upper == 0
    monkeypatch.setattr(proved_delta, "delta", lambda *_: 0)
    with pytest.raises(lrt.PrecisionError, match="could not be shown"):
        lrt.proved_delta(LAW, lrt.gig([14], [3]))


def test_short_series_widen_the_enclosure_and_it_still_holds(monkeypatch):
    approximation = lrt.near_exact(LAW, 4)
    parts, true = proved_delta._gamma_sum_parts(approximation), lrt.delta(LAW, approximation, 15)
    given = LAW, *parts, proved_delta.arguments.rational(true, "delta"), 20
    fine, needed = distance.enclosed_delta(*given), distance.order_needed
    monkeypatch.setattr(distance, "order_needed", lambda *both: min(needed(*both), 3))
    coarse, true = distance.enclosed_delta(*given), flint.arb(mpmath.nstr(true, 18))
    assert fine.contains(true) and coarse.contains(true) and coarse.rad() > 1e6 * fine.rad()
    assert abs(coarse.mid() - true) > 100 * fine.rad()


def test_a_wrong_fit_is_not_trusted(monkeypatch):
    approximation, honest = lrt.gnig_mixture(LAW, 2), mixtures.solve_free_shapes
    other = lrt.gnig_mixture(lrt.sphericity(p=5, n=10), 2)._mixture.source.args[0]
    monkeypatch.setattr(mixtures, "solve_free_shapes", lambda _, *rest: honest(other, *rest))
    monkeypatch.setattr(mixtures, "_MAX_EXTRA_BITS", 1000)
    with pytest.raises(lrt.PrecisionError, match="moment equations"):
        lrt.proved_delta(LAW, approximation)


def test_released_pickles_can_be_proved():
    pickles = pickle.loads((DATA / "release-0.1.0" / "objects.pickle").read_bytes())
    for name in ("near-exact", "m2gnig", "box"):
        item = pickle.loads(pickles[name])
        assert lrt.delta(item.law, item) in lrt.proved_delta(item.law, item)


def test_other_approximations_are_refused_by_name():
    law = lrt.wilks(p=3, df_error=9, df_hypothesis=3)
    with pytest.raises(lrt.ParameterError, match="not for the Rao"):
        lrt.proved_delta(law, lrt.rao_f(law))


@pytest.mark.parametrize("method", ["m2gnig", "near-exact"])
def test_another_solution_of_the_same_equations_is_not_taken_for_the_fit(method, monkeypatch):
    approximation, honest = lrt.distribution(LAW, method, 5), mixtures.solve_free_shapes
    monkeypatch.setattr(mixtures, "solve_free_shapes", lambda *given: honest(*given)[1:2] * 3)
    with pytest.raises(lrt.PrecisionError, match="not that of this fit"):
        lrt.proved_delta(LAW, approximation)
