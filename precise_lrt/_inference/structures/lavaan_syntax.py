"""Reading a path model in lavaan's syntax, and refusing the parts that have no exact law."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from precise_lrt._common.numbers import arguments
from precise_lrt._errors import ParameterError
from precise_lrt._inference.structures.model_text import model_file, text_of
from precise_lrt._inference.structures.path_model import PathModel

_OPERATOR = re.compile(r"(=~|<~|~\*~|~~|:=|==|[~<>|])(?=[^`]*(?:`[^`]*`[^`]*)*$)")
_NAME = re.compile(r"`([^`]+)`|((?:[^\W\d]|\.)[\w.]*)")
_NUMBER = re.compile(r"\(?[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?\)?")
_LATENT = "has a latent variable; only a model of observed variables has an exact law"
_CONSTRAINT = "constrains coefficients; a model has an exact law only if each is free or 0"
_REFUSED = {
    "=~": _LATENT,
    "<~": _LATENT,
    "==": _CONSTRAINT,
    "<": _CONSTRAINT,
    ">": _CONSTRAINT,
    "|": "has thresholds of an ordinal variable; the data must be normal",
    "~*~": "has scaling factors of ordinal variables; the data must be normal",
}


class _Term(NamedTuple):
    #: Empty for the intercept.
    variable: str
    is_zero: bool
    label: str


def read_paths(source: Any, name: str) -> PathModel:
    """Read a model from text or a file. `name` is the argument's name, for error messages."""
    text = text_of(file) if (file := model_file(source)) else source
    if not isinstance(text, str):
        raise ParameterError(f"{name} must be text such as 'm ~ x; y ~ m', or a file of such text")
    statements = list(_statements(text))
    arrows: dict[str, dict[str, bool]] = {}
    variables: set[str] = set()
    covariances, labels = [], dict[str, tuple[str, str, str]]()
    for statement in statements:
        for left, operator, (right, is_zero, label) in _links(statement, name):
            variables |= {left, right} - {""}
            link = left, operator, right
            if label and labels.setdefault(label, link) != link:
                raise _syntax_error(
                    name, statement, f"uses the label {label} again, and so {_CONSTRAINT}"
                )
            if operator == "~~":
                covariances.append((statement, left, right, is_zero))
            elif is_zero and not right:
                raise _syntax_error(
                    name, statement, "fixes an intercept; the means are always free"
                )
            elif arrows.setdefault(left, {}).setdefault(right, is_zero) != is_zero:
                raise _syntax_error(name, statement, f"has {right} both as a cause and fixed at 0")
    if not arrows:
        raise ParameterError(f"{name} has no regression, such as y ~ x1 + x2")
    causes = {
        effect: frozenset(x for x, is_zero in own.items() if x and not is_zero)
        for effect, own in arrows.items()
    }
    for statement, left, right, is_zero in covariances:
        _check_covariance(name, statement, {left, right}, is_zero, causes)
    return PathModel("; ".join(statements), frozenset(variables), causes)


def _syntax_error(name: str, statement: str, reason: str) -> ParameterError:
    return ParameterError(f"in {name}, {arguments.short_repr(statement)} {reason}")


def _statements(text: str) -> Iterator[str]:
    """Split the text into statements. One continues on the next line around a + or after a ~."""
    text = re.sub(r"(`[^`\n]*`)|[#!].*", lambda match: match[1] or "", text)
    text = re.sub(r"\s*\n\s*(?=\+)|(?<=[+~])\s*\n", " ", text.replace("\r", "\n"))
    return filter(None, (" ".join(part.split()) for part in re.split(r"[;\n]", text)))


def _links(statement: str, name: str) -> Iterator[tuple[str, str, _Term]]:
    parts = _OPERATOR.split(statement)
    if len(parts) > 1 and parts[1] in _REFUSED:
        raise _syntax_error(name, statement, _REFUSED[parts[1]])
    if len(parts) > 1 and parts[1] == ":=":
        return  # A defined parameter, such as an indirect effect, does not change the fit.
    if len(parts) != 3:
        raise _syntax_error(name, statement, "is not one regression, such as y ~ x1 + x2")
    lefts, rights = (re.split(r"\+(?=[^`]*(?:`[^`]*`[^`]*)*$)", side) for side in parts[::2])
    for left in lefts:
        for right in rights:
            yield (
                _variable(left, statement, name),
                parts[1],
                _term(right, parts[1], statement, name),
            )


def _variable(text: str, statement: str, name: str) -> str:
    if match := _NAME.fullmatch(text.strip()):
        return match[1] or match[2]
    if ":" in text:
        raise _syntax_error(name, statement, "has a product of variables, which is not normal")
    raise _syntax_error(
        name,
        statement,
        f"has {arguments.short_repr(text.strip())} where one variable should be; join variables "
        "with +, "
        "and put an unusual name between backticks",
    )


def _term(text: str, operator: str, statement: str, name: str) -> _Term:
    *modifiers, last = (part.strip() for part in re.split(r"\*(?=[^`]*(?:`[^`]*`[^`]*)*$)", text))
    is_zero, label = False, ""
    for modifier in modifiers:
        if _NUMBER.fullmatch(modifier) and not float(modifier.strip("()")):
            is_zero = True
        elif _NAME.fullmatch(modifier):
            label = label if modifier == "NA" else modifier
        elif not re.fullmatch(r"start\([^()]*\)", modifier):
            raise _syntax_error(name, statement, _CONSTRAINT)
    is_intercept = last == "1" and operator == "~"
    return _Term("" if is_intercept else _variable(last, statement, name), is_zero, label)


def _check_covariance(
    name: str, statement: str, pair: set[str], is_zero: bool, causes: dict[str, frozenset[str]]
) -> None:
    """Allow a ~~ statement only if it restates what the model assumes anyway."""
    is_free = len(pair) == 1 or not pair & causes.keys()
    if not is_free and not is_zero:
        raise _syntax_error(
            name, statement, "has correlated errors, and such a model has no exact law"
        )
    if is_free and is_zero:
        hint = (
            f"; write {max(pair)} ~ 1 to make it independent of the other causes"
            if len(pair) > 1
            else ""
        )
        raise _syntax_error(
            name, statement, f"fixes a variance, or a covariance of free causes{hint}"
        )
