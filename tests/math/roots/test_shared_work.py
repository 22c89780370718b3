"""The methods that keep ordinary calls from stalling: their values, their bounds and their work."""

import numpy as np
import pytest
from gmpy2 import mpq
from support import approx, assert_digits

import precise_lrt as lrt
from precise_lrt import arrays
from precise_lrt._common.numbers.precision import to_mpf, working
from precise_lrt._math.float64.curves import Curves
from precise_lrt._math.numerics.patience import TooSlowError
from precise_lrt._math.proofs.balls import ball, precision
from precise_lrt._math.proofs.root_prover import Balls, RootProver
from precise_lrt._math.roots import choice, fourier
from precise_lrt._math.roots.traces import pillai_tails


def pillai(p, df_error, q, **others):
    return lrt.pillai(p=p, df_error=df_error, df_hypothesis=q, **others)


def by_stieltjes_transform(law, t, bits=400):
    """The method of single points, which shares nothing with the Fourier series."""
    with working(bits):
        return pillai_tails(lrt.exact(law)._ensemble, mpq(t))


SMOOTH = [
    (pillai(8, 60, 50), "3.9"),
    (pillai(8, 60, 50), "2.1"),
    (pillai(8, 60, 50), "4"),
    (pillai(4, "41.5", 30, field="complex"), "2.9"),
    (pillai(5, 200, 5), "2.5"),
]


@pytest.mark.parametrize(("law", "t"), SMOOTH)
def test_the_fourier_series_gives_both_tails_and_the_density(law, t):
    with working(120):
        found = fourier.fourier_tails(lrt.exact(law)._ensemble, mpq(t))
    for own, right in zip(found, by_stieltjes_transform(law, t, 700), strict=True):
        assert_digits(to_mpf(own, 200), to_mpf(right, 200), 30)


@pytest.mark.parametrize("t", ["1e-29", "1e-20", "1e-15"])
def test_the_fourier_series_declines_a_point_beside_zero(t):
    ensemble = lrt.exact(pillai(20, 23, 34, field="complex"))._ensemble
    with working(120), pytest.raises(TooSlowError):
        fourier.fourier_tails(ensemble, mpq(t))


@pytest.mark.parametrize(("law", "t"), SMOOTH[:4])
@pytest.mark.parametrize("bits", [12, 60])
def test_a_short_fourier_series_encloses_the_value(law, t, bits):
    with precision(bits):
        found = fourier.fourier_tails(lrt.exact(law)._ensemble, mpq(t), Balls())
    right = by_stieltjes_transform(law, t)
    with precision(400):
        assert found.sf.contains(ball(right.sf))
        assert found.cdf.contains(ball(right.cdf))
    assert min(found.sf.rel_accuracy_bits(), found.cdf.rel_accuracy_bits()) > bits - 32


def test_the_bounds_on_the_transform_hold_where_its_series_is_cut_short():
    ensemble, tilt, radius = lrt.exact(pillai(3, 12, 4))._ensemble, mpq(2), mpq(40)
    with precision(400):
        short, full = (
            fourier._Transform(ensemble, tilt, radius, ball(mpq(1, 2**bits)), Balls())
            for bits in (8, 200)
        )
        assert short.at(radius).contains(full.at(radius))
        assert not full.at(radius).contains(short.at(radius).mid())
        bounds = [full.bound_above(tilt, mpq(y)) for y in range(0, 39, 2)]
        sizes = [abs(full.at(tilt, mpq(y))) ** 2 for y in range(0, 39, 2)]
        assert all(bound > size for k, bound in enumerate(bounds) for size in sizes[k:])
        assert bounds[0] < 1.2 * sizes[0]


def test_a_rough_density_is_left_to_the_other_methods():
    with working(100), pytest.raises(TooSlowError):
        fourier.fourier_tails(lrt.exact(pillai(3, 8, 3))._ensemble, mpq(3, 2))


def test_a_proof_in_the_bulk_of_a_large_law_takes_no_path(monkeypatch):
    monkeypatch.delattr(RootProver, "_by_steps")
    law = pillai(10, 100, 100)
    assert to_mpf(by_stieltjes_transform(law, "5.3").sf, 200) in lrt.proved(law).sf("5.3")


@pytest.mark.parametrize("make", [lrt.pillai, lrt.hotelling_lawley, lrt.roy])
def test_wilks_bound_proves_a_probability_of_nearly_one(make):
    law = make(p=3, df_error=10**6, df_hypothesis=3)
    box = lrt.proved(law).cdf("0.5")
    assert box.lower < 1 <= box.upper < box.lower + 1e-15
    # With one root the bound is the tail itself, so no smaller one would hold.
    law = make(p=3, df_error=200, df_hypothesis=1)
    sure = RootProver(law, 5)._nearly_one(mpq(1, 2), 20)
    with precision(200):
        assert sure.contains(1 - ball(mpq(str(lrt.exact(law).sf("0.5")))))
        assert RootProver(law, 5)._nearly_one(mpq(1, 2), 200) is None


def test_a_short_list_of_a_large_law_takes_no_path(monkeypatch):
    monkeypatch.delattr(choice, "from_nearer_end")
    law, points = pillai(20, 100, 20), np.linspace(3.55, 3.65, 12).tolist()
    found = lrt.exact(law, 15).sf(points)
    for k in (0, 11):
        assert_digits(found[k], to_mpf(by_stieltjes_transform(law, points[k], 150).sf, 150), 15)


def test_a_list_far_in_a_heavy_tail_takes_no_path(monkeypatch):
    monkeypatch.delattr(choice, "on_kept_path")
    points = [mpq(k * 10**60) for k in range(1, 201)]
    found = lrt.exact(lrt.hotelling_lawley(p=9, df_error=10, df_hypothesis=40), 15).sf(points)
    # At df_error = p + 1 the least eigenvalue of E is exponential with the rate p/2, and a huge
    # trace is a chi-square on df_hypothesis over it.
    for t, tail in zip(points, found, strict=True):
        assert_digits(tail, to_mpf(9 * 40 / (2 * t), 100), 15)


def test_a_list_far_below_the_bulk_is_settled_by_wilks_bound(monkeypatch):
    oracle = lrt.exact(lrt.hotelling_lawley(p=16, df_error=16, df_hypothesis=90))
    monkeypatch.delattr(type(oracle), "_methods")
    assert oracle.sf([k * 1e-23 for k in range(1, 14)]) == [1] * 13


@pytest.mark.parametrize(
    ("law", "t"), [(lrt.roy(p=3, df_error=10000, df_hypothesis=1), 0.1), (pillai(3, 900, 3), 0.8)]
)
@pytest.mark.slow
def test_a_deep_point_of_an_array_fits_only_its_own_stretch(law, t):
    curves = Curves(law)
    before = len(curves._stretches)
    odds = curves.log_odds(curves.axis.points(np.array([t])))
    assert len(curves._stretches) == before + 1
    assert np.exp(-odds[0]) == approx(float(lrt.exact(law, 15).sf(t)), 1e-11)


@pytest.mark.slow
def test_arrays_of_a_law_whose_bulk_is_far_from_wilks_bound():
    law = pillai(19, 30, 33)
    fast, oracle = arrays.exact(law), lrt.exact(law, 15)
    points = [*fast.ppf([1e-40, 0.3]), *fast.isf([1e-40, 0.05])]
    assert list(fast.sf(points[2:])) == approx([1e-40, 0.05], 1e-9)
    for name in ("sf", "cdf", "pdf"):
        right = [float(getattr(oracle, name)(point)) for point in points]
        assert list(getattr(fast, name)(points)) == approx(right, 1e-11)


@pytest.mark.slow
def test_a_point_past_the_limit_costs_an_array_no_other():
    law = lrt.hotelling_lawley(p=3, df_error=1000, df_hypothesis=3)
    fast, oracle, points = arrays.exact(law), lrt.exact(law, 15), [0.01, 200, 4.5, 1e9]
    assert list(fast.sf(points)) == [approx(float(oracle.sf(0.01)), 1e-11), 0, 0, 0]
    assert list(fast.logcdf(points[1:])) == [0, 0, 0]
    for name in ("logsf", "logpdf"):
        with pytest.warns(RuntimeWarning, match=f"{name} is NaN .* below 1e-1000") as caught:
            found = getattr(fast, name)(points)
        assert [warning.filename for warning in caught] == [__file__]
        right = [float(getattr(oracle, name)(point)) for point in points[::2]]
        assert list(found[::2]) == approx(right, 1e-11)
        assert np.isnan(found[1::2]).all()
