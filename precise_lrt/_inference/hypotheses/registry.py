"""The hypotheses by name. Code that serves every hypothesis looks them up here."""

from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import Any

from precise_lrt._common import limits
from precise_lrt._common.numbers.arguments import choice, whole
from precise_lrt._errors import ParameterError
from precise_lrt._inference.hypotheses.common.description import Hypothesis
from precise_lrt._math.laws.law import PRODUCT, AnyLaw, Law, checked_law
from precise_lrt._math.laws.parameters import one_of
from precise_lrt._math.laws.root_law import ROOT_STATISTICS

# Each name is that of its file, except for the laws in roots.py. Released vectors depend on this
# order, so add new names last.
_NAMES = (
    "independence",
    "sphericity",
    "block_sphericity",
    "compound_symmetry",
    "equal_covariances",
    "equal_means",
    "wilks",
    "equal_populations",
    "beta_product",
    "circular_symmetry",
    "block_matrix_sphericity",
    "block_exchangeability",
    "propriety",
    "multisample_sphericity",
    "specified_covariance",
    "covariance_pattern",
    "path_model",
    *ROOT_STATISTICS,
)


class _Registry(Mapping[str, Hypothesis]):
    """A mapping that imports each hypothesis on first use, to keep a command's start-up fast."""

    def __getitem__(self, name: str) -> Hypothesis:
        if name not in _NAMES:
            raise KeyError(name)
        is_root = name in ROOT_STATISTICS
        module = import_module(f"{__package__}.{'roots' if is_root else name}")
        hypothesis: Hypothesis = module.BY_NAME[name] if is_root else module.HYPOTHESIS
        return hypothesis

    def __iter__(self) -> Iterator[str]:
        return iter(_NAMES)

    def __len__(self) -> int:
        return len(_NAMES)


HYPOTHESES = _Registry()


def plain_name(name: Any) -> str:
    """The name as Python writes it, from text with hyphens too, or from the law's function."""
    if isinstance(name, AnyLaw) and name.name == PRODUCT:
        raise ParameterError(
            f"give the name of a law, such as sphericity; the product {name!r} has no name and "
            "no dimensions to vary, so pass it to a function that takes a law, such as exact"
        )
    if isinstance(name, AnyLaw):
        raise ParameterError(
            f"give the law's name, {name.name!r}, and its dimensions as arguments; {name!r} "
            "already has its sizes"
        )
    return str(getattr(name, "__name__", name)).strip().lower().replace("-", "_")


def law_name(name: str) -> str:
    """The Python name of a law that exists."""
    typed = [known.replace("_", "-") for known in HYPOTHESES]
    return choice(plain_name(name).replace("_", "-"), "law", typed).replace("-", "_")


def hypothesis_of(name: str) -> Hypothesis:
    return HYPOTHESES[law_name(name)]


def law_from(name: str, /, **given: Any) -> Law:
    """Like `any_law_from`, but the law must be that of a likelihood ratio."""
    return checked_law(any_law_from(name, **given))


def any_law_from(name: str, /, **given: Any) -> AnyLaw:
    """The law of this name. Parameters that are None count as left out."""
    name = law_name(name)
    given = with_groups_spelled_out(name, given)
    accepted = HYPOTHESES[name].parameters
    if "field" not in accepted and given.get("field") == "real":
        del given["field"]
    for key in given:
        if key not in accepted:
            raise ParameterError(f"{name} does not take {key}; it takes {', '.join(accepted)}")
    for key, parameter in accepted.items():
        if parameter.default is parameter.empty and key not in given:
            raise ParameterError(f"{name} needs {key}")
    return HYPOTHESES[name].law(**given)


def with_groups_spelled_out(name: str, given: dict[str, Any]) -> dict[str, Any]:
    """Expand `groups=q`, with `n` or `df`, into a list of q equal sizes."""
    given = {key: value for key, value in given.items() if value is not None}
    if "groups" in given:
        if not hypothesis_of(name).takes_groups or "sizes" in given:
            raise ParameterError("groups goes with n or df, for a law that compares groups")
        count = whole(given.pop("groups"), "groups", 2, limits.MAX_GROUPS)
        source = one_of(n=given.get("n"), df=given.get("df"))
        given["sizes" if source == "n" else "df"] = (given.pop(source),) * count
    return given
