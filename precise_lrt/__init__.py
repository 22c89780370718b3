"""Exact distributions of the likelihood ratio tests of multivariate analysis, to any precision.

Every digit returned is right, or an error is raised. The public API is `__all__` here and in
the modules `arrays`, `symbolic` and `strategies`; names that start with `_` may change.

The examples assume `import precise_lrt as lrt`, and the files that the command
`precise-lrt examples` writes.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from precise_lrt._moved import forward_moved_modules as _forward_moved_modules
from precise_lrt._version import __version__ as __version__

_forward_moved_modules()

if TYPE_CHECKING:
    from precise_lrt import arrays as arrays
    from precise_lrt import strategies as strategies
    from precise_lrt import symbolic as symbolic
    from precise_lrt._api import *  # noqa: F403
else:

    def __getattr__(name):
        """Load on first use: a command then imports only what it needs, and sympy waits."""
        if name in ("arrays", "symbolic", "strategies"):
            return _import_module(f"{__name__}.{name}")
        if name == "__all__" or not name.startswith("_"):
            api = vars(_import_module(f"{__name__}._api"))
            public = sorted(key for key in api if not key.startswith("_"))
            globals().update({key: api[key] for key in public}, __all__=public)
            if name in globals():
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return [*__getattr__("__all__"), "__version__"]
