import os
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest

import precise_lrt as lrt

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
IS_LONG_RUN = os.environ.get("HYPOTHESIS_PROFILE") == "long"
IRIS = ROOT / "examples" / "iris.csv"


def by_contour(law, dps=30, method="contour"):
    """The reference oracle by name, whatever method would be cheapest."""
    return lrt.exact(law, dps, method=method)


def mp(value):
    if isinstance(value, Fraction):
        return mpmath.mpf(value.numerator) / value.denominator
    return mpmath.mpmathify(value)


def assert_digits(value, expected, digits):
    value, expected = mp(value), mp(expected)
    error = abs(value - expected)
    assert error <= abs(expected) * mpmath.mpf(10) ** -digits, (
        f"{mpmath.nstr(value, digits + 3)} is not {mpmath.nstr(expected, digits + 3)}"
    )


INPUTS = DATA / "inputs"


def approx(expected, rel=None, abs=0, **options):
    """`pytest.approx` without its hidden absolute tolerance, which any tiny p-value would meet."""
    rel = 1e-6 if rel is None and not abs else rel
    return pytest.approx(expected, rel, abs, **options)  # noqa: TID251
