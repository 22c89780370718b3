"""The keyword arguments that the tests on data share, declared once.

A test takes them as `**options`. Users see and pass them like any other argument.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, TypedDict, cast, get_type_hints

from precise_lrt._common import limits
from precise_lrt._common.docstrings.decorator import F
from precise_lrt._common.numbers.arguments import Number
from precise_lrt._inference.input.accepted import Columns, Constants, Labels, Table, Tables


class AnyTest(TypedDict, total=False):
    columns: Columns | None
    drop_missing: bool
    field: str | None
    dps: int


class OneSample(AnyTest, total=False):
    covariates: Table | None
    groups: Labels | None
    cov: Table | None
    n: Number | None
    df: Number | None
    known_mean: Constants | None


class SeveralSamples(AnyTest, total=False):
    covariates: Table | None
    cov: Tables | None
    sizes: Iterable[Number] | None
    df: Iterable[Number] | None


#: The others are None by default.
_DEFAULTS = {"drop_missing": False, "simulate": False, "dps": limits.DEFAULT_DPS}


def takes(options: type) -> Callable[[F], F]:
    """Spell out a test's `**options` in its signature. The test then receives every one of them."""
    kind = inspect.Parameter.KEYWORD_ONLY
    defaults = {name: _DEFAULTS.get(name) for name in options.__annotations__}
    shared = [
        inspect.Parameter(name, kind, default=defaults[name], annotation=hint.__forward_arg__)
        for name, hint in options.__annotations__.items()
    ]

    def spell_out(test: F) -> F:
        *own, _ = (declared := inspect.signature(test)).parameters.values()
        signature = declared.replace(parameters=[*own, *shared])

        @wraps(test)
        def complete(*positional: Any, **named: Any) -> Any:
            if named.keys() - signature.parameters.keys():
                signature.bind(*positional, **named)  # This raises Python's usual TypeError.
            return test(*positional, **defaults | named)

        # The annotation of `**options` exists for type checkers only.
        hints = {name: hint for name, hint in test.__annotations__.items() if name != "options"}
        complete.__annotations__ = hints | get_type_hints(options)
        vars(complete)["__signature__"] = signature
        return cast(F, complete)

    return spell_out
