"""Each method that may fail is made to, by a small budget or a hopeless case. It must say why."""

from importlib import import_module

import gmpy2
import mpmath
import numpy as np
import pytest
from flint import acb_series, arb
from gmpy2 import mpfr, mpq

import precise_lrt as lrt
from precise_lrt import FitError, PrecisionError
from precise_lrt._cli.main import main
from precise_lrt._common.numbers import precision
from precise_lrt._math.approximations import near_exact
from precise_lrt._math.distances import cdf_error
from precise_lrt._math.float64.axis import Axis
from precise_lrt._math.float64.curves import Curves
from precise_lrt._math.numerics.quadrature import line_integral
from precise_lrt._math.proofs import balls
from precise_lrt._tools.published import recipes
from precise_lrt._tools.reports import folder
from precise_lrt._tools.validate import mistakes

LAW = lrt.sphericity(p=5, n=9)
MEANS = lrt.wilks(p=3, df_error=12, df_hypothesis=3)
PILLAI = lrt.pillai(p=3, df_error=9, df_hypothesis=3)


def by_contour():
    return lrt.exact(LAW, method="contour").sf(3)


def largest_error():
    return lrt.max_cdf_error(LAW, lrt.box(LAW))


def delta():
    return lrt.delta(LAW, lrt.box(LAW))


def narrow_peak():
    with precision.working(100):
        return line_integral(lambda x: gmpy2.exp(-x * x) / (x * x + 1e-6), 40)


def interval():
    rows = np.random.default_rng(0).normal(1, 1, (9, 2))
    return lrt.hotelling_test(rows).confidence_interval()


def closed_form():
    return lrt.gnig([1, "2.5"], [3, 4], method="closed-form").sf(1)


def non_null():
    return lrt.non_null(MEANS, [3, 1], 40).sf(1)


#: A module, one of its budgets, a value that is too small, a call, and words of the message.
BUDGETS = [
    ("numerics.contour", "_MAX_NODES", 3, by_contour, "integral would need .* nodes"),
    ("numerics.contour_plan", "_MAX_WIDENINGS", 0, by_contour, "no contour was found"),
    ("numerics.saddle", "_MAX_STEPS", 0, by_contour, "saddle point .* not found"),
    (
        "numerics.series_plan",
        "_ATTEMPTS",
        0,
        lambda: lrt.exact(LAW, method="series").sf(3),
        "series cancels too much",
    ),
    (
        "numerics.quantile",
        "_MAX_STEPS",
        1,
        lambda: lrt.exact(LAW).isf("0.05"),
        "quantile did not converge",
    ),
    ("numerics.quadrature", "_MAX_REACH", 1, delta, "integrand decays too slowly"),
    (
        "numerics.quadrature",
        "_MAX_PANELS",
        1,
        narrow_peak,
        "integral did not converge",
    ),
    (
        "numerics.polynomial_roots",
        "_STEPS_PER_BIT",
        0,
        lambda: lrt.mixture_solutions(lrt.sphericity(p=5, n=31), 2),
        "root of the moment equations",
    ),
    ("distributions.closed_form", "_MAX_LOSS_BITS", 1, closed_form, "use method='inversion'"),
    (
        "roots.accuracy",
        "_MAX_LOSS",
        -100,
        lambda: lrt.exact(PILLAI).sf("1.3"),
        "no stable result at .* bits",
    ),
    ("distances.distance", "_MAX_LOG_T", 0, delta, "decay too slowly"),
    ("distances.distance", "_MAX_ACCURACY", 64, delta, "Δ is 0 or below 2"),
    ("distances.cdf_error", "_MAX_SURVEYS", 0, largest_error, "largest error was not found"),
    ("distances.cdf_error", "_MAX_STEPS", 1, largest_error, "largest error did not converge"),
    ("noncentral.interval", "_MAX_STEPS", 1, interval, "end of the interval was not found"),
    ("noncentral.series", "_MAX_PRECISION", 32, non_null, "noncentral series cancels too much"),
    ("noncentral.transform", "_MOST_WORK", 1, non_null, "ask for fewer digits"),
    (
        "approximations.pearson",
        "_MAX_LOSS",
        -1,
        lambda: lrt.pearson(LAW).mean(),
        "moments cancel too much",
    ),
    (
        "float64.sampling",
        "_SHORTEST_ORIGIN",
        1e9,
        lambda: Curves(LAW),
        "could not be fitted near w = 0",
    ),
    (
        "proofs.balls",
        "_MAX_EXTRA_BITS",
        -1,
        lambda: lrt.proved(LAW).sf(3),
        "no proof .* stays too wide",
    ),
    (
        "proofs.distance",
        "_MAX_PIECES",
        1,
        lambda: lrt.proved_delta(LAW, lrt.near_exact(LAW, 2)),
        "no proof .* decay too slowly",
    ),
    (
        "proofs.root_prover",
        "_MOST_BITS",
        100,
        lambda: lrt.proved(PILLAI).sf("1.3"),
        "no proof .* stays too wide",
    ),
]


@pytest.mark.parametrize(
    ("module", "budget", "value", "call", "words"),
    BUDGETS,
    ids=[f"{a}.{b}" for a, b, *_ in BUDGETS],
)
def test_a_method_that_runs_out_raises(monkeypatch, module, budget, value, call, words):
    with monkeypatch.context() as patched:
        patched.setattr(import_module(f"precise_lrt._math.{module}"), budget, value)
        with pytest.raises(PrecisionError, match=words):
            call()
    assert call() is not None  # The failure has left nothing behind in a cache.


@pytest.mark.parametrize(
    ("budget", "words"), [("_ATTEMPTS", "could not be told apart"), ("_MAX_SWEEPS", "eigenvectors")]
)
def test_a_search_for_the_parts_that_runs_out_raises(monkeypatch, budget, words):
    monkeypatch.setattr(f"precise_lrt._inference.structures.parts.{budget}", 0)
    with pytest.raises(PrecisionError, match=words):
        lrt.pattern_parts("u v w w x; v u w w x; w w y z t; w w z y t; x x t t s")


def test_a_contour_that_always_cancels_raises(monkeypatch):
    monkeypatch.setattr("precise_lrt._math.numerics.contour._MAX_EXTRA_BITS", 200)
    monkeypatch.setattr("precise_lrt._math.numerics.contour.Contour.value", lambda *_: (None, 0))
    with pytest.raises(PrecisionError, match="integral cancels too much"):
        by_contour()


def test_runs_that_never_agree_raise():
    runs = iter(range(1, 1000))
    with pytest.raises(PrecisionError, match=r"no stable result at .* bits"):
        precision.converged(lambda: [mpfr(next(runs))], 64, 16)
    with pytest.raises(PrecisionError, match="left the range"):
        precision.to_mpf(mpfr("nan"), 64)


@pytest.mark.parametrize(
    ("function", "call", "words"),
    [
        ("hyp1f1", closed_form, "Kummer's function did not converge"),
        ("hyp2f1", lambda: lrt.pearson(LAW).cf(1), "characteristic function did not converge"),
    ],
)
def test_a_failure_of_mpmath_is_one_of_ours(monkeypatch, function, call, words):
    def give_up(*_, **__):
        raise mpmath.libmp.NoConvergence

    monkeypatch.setattr(mpmath.MPContext, "hypsum", give_up)
    with pytest.raises(PrecisionError, match=words):
        call()


def test_a_largest_error_that_is_not_between_its_neighbours_raises():
    with precision.working(100), pytest.raises(PrecisionError, match="densities do not cross"):
        cdf_error._local_maximum(lrt.exact(LAW), lrt.box(LAW), mpq(20), mpq(21), 40, 80)


def test_balls_that_are_too_wide_or_too_short_raise():
    with pytest.raises(PrecisionError, match="enclosure is too wide"):
        balls.enclosure(arb(1, 0.001), 10)
    with pytest.raises(PrecisionError, match="another thread"):
        balls.coefficients(acb_series([1, 1], prec=2), 5)


HOPELESS = [
    (PrecisionError, lambda: lrt.gig([1], [1]).logpdf(0), "density is 1 to twice the digits"),
    (
        PrecisionError,
        lambda: Axis(1e-250, 1),
        "ends of float64",
    ),
    (
        PrecisionError,
        lambda: lrt.exact(lrt.roy(p=2, df_error="1.01", df_hypothesis=2)).isf("1e-90"),
        "quantile is beyond",
    ),
    (PrecisionError, lambda: f"{lrt.exact(LAW).sf(10**30):.20e}", "use mpmath.nstr"),
    (
        FitError,
        lambda: lrt.box(lrt.equal_covariances(p=1, df=["0.1", 9])),
        "correction factor is not positive",
    ),
    (
        FitError,
        lambda: lrt.rao_f(lrt.equal_covariances(p=2, df=["1.01", 90])),
        "no positive denominator",
    ),
    (FitError, lambda: lrt.box(lrt.sphericity(p=20, n=21)).logcdf(10), "cdf here is below 0"),
]


@pytest.mark.parametrize(("kind", "call", "words"), HOPELESS, ids=[case[-1] for case in HOPELESS])
def test_a_hopeless_case_raises(kind, call, words):
    with pytest.raises(kind, match=words):
        call()


def test_fits_that_have_no_solution_raise(monkeypatch):
    monkeypatch.setattr("precise_lrt._math.approximations.beta_mixture._solutions", lambda *_: [])
    with pytest.raises(FitError, match="no real solution; try another b"):
        lrt.beta_mixture(LAW)
    monkeypatch.setattr(near_exact, "solve_free_shapes", lambda *_: [])
    with pytest.raises(FitError, match="no shape can be fitted"):
        lrt.near_exact(LAW, 4, shape="fitted")
    monkeypatch.setattr("precise_lrt._math.approximations.box.box_rate", lambda _: mpq(10**6))
    with pytest.raises(FitError, match="divisor is not positive"):
        lrt.bartlett(LAW)


def test_an_unusable_solution_is_refused():
    law = lrt.independence(p=5, n=7)
    index = [own.is_usable for own in lrt.mixture_solutions(law, 3)].index(False)
    with pytest.raises(FitError, match="complex or negative shape; usable solutions"):
        lrt.distribution(law, "m3gnig", solution=index)


def test_a_fit_that_is_no_distribution_says_so(monkeypatch):
    fit = lrt.box(lrt.sphericity(p=20, n=21))
    monkeypatch.setattr(fit, "_moments", lambda *_: [mpfr(1), mpfr(2), mpfr(3)])
    with pytest.raises(FitError, match="variance is below 0"):
        fit.std()
    monkeypatch.setattr("precise_lrt._math.numerics.quantile._MAX_STEPS", 1)
    with pytest.raises(FitError, match="negative weights and no quantile"):
        fit.isf("0.05")


def test_a_point_at_the_end_of_pearsons_curve_raises(monkeypatch):
    monkeypatch.setattr("precise_lrt._math.approximations.pearson._END_GUARD", -1)
    with pytest.raises(PrecisionError, match="too close to an end"):
        lrt.pearson(LAW).sf(3)


def test_an_end_of_an_interval_that_is_not_confirmed_raises(monkeypatch):
    monkeypatch.setattr("precise_lrt._math.noncentral.interval._root", lambda _, start, __: start)
    with pytest.raises(PrecisionError, match="to this many digits"):
        interval()


def test_a_power_that_ties_with_its_target_raises(monkeypatch):
    monkeypatch.setattr("precise_lrt._tools.power.search.power_of", lambda *_: mpmath.mpf(0.75))
    with pytest.raises(PrecisionError, match="too near the target"):
        lrt.sample_size("sphericity", eigenvalues=[1, 2], target=0.75)


def test_a_failed_cell_stops_what_must_be_whole(monkeypatch, capsys):
    monkeypatch.setattr("precise_lrt._math.numerics.quantile._MAX_STEPS", 1)
    with pytest.raises(PrecisionError, match=r"vector 0: .* did not converge"):
        lrt.vectors(1, laws=["sphericity"], function="isf")
    with pytest.raises(PrecisionError, match=r"critical value of independence failed: .* converge"):
        next(folder._critical_value_files(None))
    assert main(["power", "sphericity", "--eigenvalues", "1,2", "-n", "9:10", "-j", "1"]) != 0
    assert "at a size of 9: the search for the quantile" in capsys.readouterr().err
    monkeypatch.setattr("precise_lrt._math.distances.distance._MAX_LOG_T", 0)
    with pytest.raises(PrecisionError, match=r"Δ of independence failed: .* too slowly"):
        next(folder._split_files(None))


def test_a_vector_outside_its_enclosure_raises(monkeypatch):
    monkeypatch.setattr(lrt.Enclosure, "__contains__", lambda *_: False)
    with pytest.raises(PrecisionError, match="which is outside"):
        lrt.vectors(1, laws=["sphericity"], function="sf", prove=True, dps=8)


def test_a_tail_error_of_a_paper_that_is_too_small_raises(monkeypatch):
    cell = lrt.reproduce("independence-sphericity", 1, method="GNIG", row="p=3")[0].cell
    monkeypatch.setattr(recipes, "_TAIL_ERROR_DIGITS", 1)
    with pytest.raises(PrecisionError, match="too small to resolve"):
        recipes.as_stated(cell).value(5, {})


def test_the_usual_f_is_not_tried_for_a_density():
    with pytest.raises(FitError, match="only tails and quantiles"):
        mistakes._by_usual_f(lrt.Case(PILLAI, "pdf", "0.5"), PILLAI)
