"""Forwarding from the private modules that released pickles name to where their contents are now.

A pickle names each class and function by its module. When Python finds no such module, it asks the
finder here, which supplies a stand-in that looks each name up in its new place.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any


def _into(package: str, old_prefix: str, names: str) -> dict[str, str]:
    return {f"{old_prefix}{name}": f"{package}.{name}" for name in names.split()}


#: Old modules of which a pickle can name only public functions and classes.
_DISSOLVED = (
    *(f"_distributions.{name}" for name in ("box", "distance", "methods", "plot")),
    *(f"_samples.{name}" for name in ("from_file", "one_sample", "several_samples")),
    "_proofs.entry",
)
_SAMPLES = "_inference.samples."
#: The new name of each old module or package. A module that is not listed went with its package.
_MOVED = {
    **_into("_math", "_", "numerics laws distributions exact roots distances noncentral"),
    **_into("_math", "_", "approximations proofs"),
    **_into("_inference", "_", "input structures samples hypotheses designs"),
    **_into("_tools", "_", "power symbolic published validate reports"),
    **_into("_common.numbers", "_numerics.", "arguments precision result_number"),
    **_into("_math.approximations", "_distributions.", "beta_mixture beta_sum free_shapes"),
    **_into("_math.approximations", "_distributions.", "near_exact pearson rao remainder"),
    **_into("_inference.hypotheses", "_laws.", "compound_symmetry independence wilks"),
    **_into("_math.algebra", _SAMPLES, "cholesky eigenvalues matrices rank"),
    **_into("_inference.results", _SAMPLES, "dimensions provable result root_tests"),
    **_into("_inference.statements", _SAMPLES, "combinations contrasts design linear_model sample"),
    **_into("_inference.hypotheses.common", "_inference.hypotheses.", "description notation"),
    "_math.laws.wilks": "_inference.hypotheses.wilks",
    "_arrays": "_math.float64",
    "_arrays.frozen": "_math.float64.distribution",
    "_distributions.cdf_error": "_math.distances.cdf_error",
    "_laws.equal_covariances": "_inference.hypotheses.equal_populations",
    "_laws.sphericity": "_inference.hypotheses.block_sphericity",
    "_symbolic.derivation": "_tools.symbolic.factorisation",
    "_symbolic.moments": "_tools.symbolic.old_pickles",
    "_symbolic.released": "_tools.symbolic.old_pickles",
    **dict.fromkeys(_DISSOLVED, "_api"),
    "_validate.known_data": "_tools.validate.data_sets",
}
#: A public name is found here, wherever it was defined before.
_PUBLIC_MODULES = ("_api", "symbolic")
_PREFIX = "precise_lrt."


def _new_name(module: str) -> str | None:
    """Where a module is now. It may have moved more than once."""
    package, _, inner = module.partition(".")
    if module in _MOVED:
        return _MOVED[module]
    if package not in _MOVED or not inner:
        return None
    if (moved := f"{_MOVED[package]}.{inner}") in _MOVED:
        return _MOVED[moved]
    try:
        return moved if find_spec(_PREFIX + moved) else None
    except ModuleNotFoundError:
        return None


def _look_up(old_module: str, name: str) -> Any:
    if not name.startswith("__"):
        for place in (_new_name(old_module), *_PUBLIC_MODULES):
            try:
                return getattr(import_module(f"{_PREFIX}{place}"), name)
            except AttributeError:
                continue
    raise AttributeError(f"module {_PREFIX + old_module!r} has no attribute {name!r}")


class _Forwarder:
    """An import finder and loader. Python asks it last, so only for a module that is gone."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        is_moved = name.startswith(_PREFIX) and _new_name(name.removeprefix(_PREFIX))
        loader: Any = self
        return ModuleSpec(name, loader, is_package=True) if is_moved else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        old_module = module.__name__.removeprefix(_PREFIX)
        vars(module)["__getattr__"] = lambda name: _look_up(old_module, name)


def forward_moved_modules() -> None:
    sys.meta_path.append(_Forwarder())
