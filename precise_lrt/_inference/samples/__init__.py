"""From observations to exact sums of squares, then to a statistic and a result.

`inputs` and `summary` sum the data, or `given_matrices` takes sums that the user supplies. A
hypothesis checks them through `sample` and writes Λ with `terms`, and `evaluation` computes the
result. The entry points below are imported on first use, so that a law alone starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from precise_lrt._inference.samples.inputs import on_one_scale as on_one_scale
    from precise_lrt._inference.samples.inputs import one_sample as one_sample
    from precise_lrt._inference.samples.inputs import several_samples as several_samples
    from precise_lrt._inference.samples.linear_model import Statement as Statement
    from precise_lrt._inference.samples.linear_model import linear_hypothesis as linear_hypothesis
    from precise_lrt._inference.samples.linear_model import (
        null_mean_hypothesis as null_mean_hypothesis,
    )
    from precise_lrt._inference.samples.linear_model import stated_hypothesis as stated_hypothesis
    from precise_lrt._inference.samples.mean_vectors import mean_hypothesis as mean_hypothesis
else:
    _HOMES = {
        "one_sample": "inputs",
        "on_one_scale": "inputs",
        "several_samples": "inputs",
        "mean_hypothesis": "mean_vectors",
        "null_mean_hypothesis": "linear_model",
        "Statement": "linear_model",
        "linear_hypothesis": "linear_model",
        "stated_hypothesis": "linear_model",
    }

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(name)
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
