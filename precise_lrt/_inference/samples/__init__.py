"""Exact statistics from data, and the tests on them.

The entry points load the readers on first use, so that a law alone starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from precise_lrt._inference.samples.evaluation import result_of as result_of
    from precise_lrt._inference.samples.inputs import one_sample as one_sample
    from precise_lrt._inference.samples.inputs import several_samples as several_samples
    from precise_lrt._inference.samples.linear_model import linear_hypothesis as linear_hypothesis
    from precise_lrt._inference.samples.linear_model import stated_hypothesis as stated_hypothesis
else:
    _HOMES = {
        "result_of": "evaluation",
        "one_sample": "inputs",
        "several_samples": "inputs",
        "linear_hypothesis": "linear_model",
        "stated_hypothesis": "linear_model",
    }

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(name)
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
