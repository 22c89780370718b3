"""The call that makes a law, as Python code. Both kinds of law print as that call."""

from collections.abc import Mapping
from typing import Any

from precise_lrt._common.numbers.formatting import literal_text


def call_text(function: str, parameters: Mapping[str, Any], field: str) -> str:
    terms = [f"{name}={literal_text(value)}" for name, value in parameters.items()]
    if field != "real":
        terms.append(f"field={field!r}")
    return f"{function}({', '.join(terms)})"
