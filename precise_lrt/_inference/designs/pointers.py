"""Errors for a formula, which name the call that says the same. There is no formula language."""

import re
from collections.abc import Iterable
from functools import wraps
from typing import Any, cast

from precise_lrt._common.docstrings.decorator import F
from precise_lrt._errors import ParameterError


def factors_text(side: str) -> str:
    """The arguments that stand for the right side of a formula."""
    factors = list(dict.fromkeys(filter(None, map(str.strip, re.split(r"[*+:]", side)))))
    # Factors are crossed by default, so any other model needs its terms.
    if ("*" in side and "+" not in side) or len(factors) < 2:
        return f"between={factors}"
    terms = "[…]" if "*" in side else [term.strip() for term in side.split("+")]
    return f"between={factors}, terms={terms}"


def hint_for_factors(between: Any) -> str:
    """What to add to an error about a column, if a factor was written as a formula."""
    names: Iterable[Any] = between if isinstance(between, list | tuple) else [between]
    for name in names:
        if isinstance(name, str) and re.search(r"\w\s*[*+:]\s*\w", name):
            return f"; list the factors, as in {factors_text(name)}, or with commas in --between"
    return ""


def without_formulas(function: F) -> F:
    @wraps(function)
    def checked(*given: Any, **named: Any) -> Any:
        is_misplaced = len(given) > (0 if "data" in named else 1) or "formula" in named
        suspects = [*given, named.get("formula")] if is_misplaced else []
        for text in suspects:
            if isinstance(text, str) and (sides := re.fullmatch(r"([^~/\\]+)~([^~/\\]+)", text)):
                columns = re.findall(r"[^\s+,()]+", sides[1].replace("cbind", ""))
                raise ParameterError(
                    f"manova takes no formula; write manova(data, columns={columns}, "
                    f"{factors_text(sides[2])}), with any numeric predictors in covariates"
                )
        return function(*given, **named)

    return cast(F, checked)
