"""Stating a hypothesis on data: the arguments of a test, its contrasts, design and transform.

Each entry point gives a `Sample`, from which a hypothesis takes its terms and its result. They are
imported on first use, so that a law alone starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from precise_lrt._inference.statements.inputs import on_one_scale as on_one_scale
    from precise_lrt._inference.statements.inputs import one_sample as one_sample
    from precise_lrt._inference.statements.inputs import several_samples as several_samples
    from precise_lrt._inference.statements.linear_model import Statement as Statement
    from precise_lrt._inference.statements.linear_model import (
        linear_hypothesis as linear_hypothesis,
    )
    from precise_lrt._inference.statements.linear_model import (
        null_mean_hypothesis as null_mean_hypothesis,
    )
    from precise_lrt._inference.statements.linear_model import (
        stated_hypothesis as stated_hypothesis,
    )
    from precise_lrt._inference.statements.mean_vectors import mean_hypothesis as mean_hypothesis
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
