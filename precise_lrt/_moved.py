"""Modules that released pickles name, and where their contents are now."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_APPROXIMATIONS = "beta_mixture beta_sum free_shapes near_exact pearson rao remainder"
_MOVED = {
    **{f"_distributions.{name}": f"_approximations.{name}" for name in _APPROXIMATIONS.split()},
    "_distributions.cdf_error": "_distances.cdf_error",
    "_laws.compound_symmetry": "_hypotheses.compound_symmetry",
    "_laws.equal_covariances": "_hypotheses.equal_populations",
    "_laws.independence": "_hypotheses.independence",
    "_laws.sphericity": "_hypotheses.block_sphericity",
    "_laws.wilks": "_hypotheses.wilks",
    "_symbolic.moments": "_symbolic.released",
    "_samples.from_file": "_input.options",
}
_PREFIX = f"{__package__}."


class _Forwarder:
    """Python asks this last, so only for a module that no longer exists."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        is_moved = name.startswith(_PREFIX) and name.removeprefix(_PREFIX) in _MOVED
        loader: Any = self
        return ModuleSpec(name, loader) if is_moved else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        new = import_module(_PREFIX + _MOVED[module.__name__.removeprefix(_PREFIX)])
        vars(module).update({key: item for key, item in vars(new).items() if key[:2] != "__"})


def forward_moved_modules() -> None:
    sys.meta_path.append(_Forwarder())
