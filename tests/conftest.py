import os

import mpmath
import pytest
from hypothesis import HealthCheck, settings

from precise_lrt._cli.main import main

_COMMON = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=30, derandomize=True, **_COMMON)
settings.register_profile("long", max_examples=1000, derandomize=False, **_COMMON)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(autouse=True)
def _precise_arithmetic():
    """For the tests' own sums. The product's independence of this has its own tests."""
    with mpmath.workdps(260):
        yield


@pytest.fixture
def cli(capsys):
    """Run a command line in this process: its exit status, output and notes."""

    def run(line, *more):
        status = main([*line.split(), *map(str, more)])
        return (status, *capsys.readouterr())

    return run
