"""Lets mpmath 1.4 open the numbers that mpmath 1.3 pickled, which released results contain.

Those pickles name `mpf` and `mpc` in `mpmath.ctx_mp_python`, and hold each mantissa as hexadecimal
text. mpmath 1.4 has neither the names nor the reader, so they are supplied here.
"""

from typing import Any

import mpmath
from mpmath import ctx_mp_python, libmp


def _parts(state: tuple[Any, ...]) -> tuple[Any, ...]:
    sign, mantissa, exponent, length = state
    return sign, libmp.MPZ(int(mantissa, 16)), exponent, length


class _OldReal(mpmath.mpf):  # type: ignore[misc]
    __slots__ = ()

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._mpf_ = _parts(state)  # type: ignore[misc]
        self.__class__ = mpmath.mpf


class _OldComplex(mpmath.mpc):  # type: ignore[misc]
    __slots__ = ()

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._mpc_ = tuple(map(_parts, state))  # type: ignore[misc]
        self.__class__ = mpmath.mpc


def supply_missing_names() -> None:
    vars(ctx_mp_python).setdefault("mpf", _OldReal)
    vars(ctx_mp_python).setdefault("mpc", _OldComplex)
