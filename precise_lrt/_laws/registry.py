"""The laws by name, for commands and files."""

import inspect
from collections.abc import Callable
from typing import Any

from precise_lrt import _limits
from precise_lrt._errors import ParameterError
from precise_lrt._laws.compound_symmetry import compound_symmetry
from precise_lrt._laws.equal_covariances import equal_covariances, equal_populations
from precise_lrt._laws.independence import independence
from precise_lrt._laws.law import Law
from precise_lrt._laws.parameters import one_of
from precise_lrt._laws.sphericity import block_sphericity, sphericity
from precise_lrt._laws.wilks import equal_means, wilks
from precise_lrt._numerics.arguments import choice, whole

_CONSTRUCTORS: tuple[Callable[..., Law], ...] = (
    independence,
    sphericity,
    block_sphericity,
    compound_symmetry,
    equal_covariances,
    equal_means,
    wilks,
    equal_populations,
)
LAWS = {constructor.__name__: constructor for constructor in _CONSTRUCTORS}
_SIGNATURES = {name: inspect.signature(make).parameters for name, make in LAWS.items()}


def law_name(name: str) -> str:
    """A law's Python name, from one written with hyphens or underscores."""
    typed = [known.replace("_", "-") for known in LAWS]
    return choice(str(name).strip().lower().replace("_", "-"), "law", typed).replace("-", "_")


def parameter_names(name: str) -> list[str]:
    return list(_SIGNATURES[law_name(name)])


def law_from(name: str, /, **given: Any) -> Law:
    """The law of this name. Parameters that are None count as left out."""
    name = law_name(name)
    given = with_groups_spelled_out(name, given)
    accepted = _SIGNATURES[name]
    for key in given:
        if key not in accepted:
            raise ParameterError(f"{name} does not take {key}; it takes {', '.join(accepted)}")
    for key, parameter in accepted.items():
        if parameter.default is parameter.empty and key not in given:
            raise ParameterError(f"{name} needs {key}")
    return LAWS[name](**given)


def with_groups_spelled_out(name: str, given: dict[str, Any]) -> dict[str, Any]:
    """`groups=q` with `n` or `df` stands for q groups of that size."""
    given = {key: value for key, value in given.items() if value is not None}
    if "groups" in given:
        if "sizes" not in parameter_names(name) or "sizes" in given:
            raise ParameterError("groups goes with n or df, for a law that compares groups")
        count = whole(given.pop("groups"), "groups", 2, _limits.MAX_GROUPS)
        source = one_of(n=given.get("n"), df=given.get("df"))
        given["sizes" if source == "n" else "df"] = (given.pop(source),) * count
    return given
