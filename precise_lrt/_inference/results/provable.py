"""Proving the p-value of a test on data, from bounds on its statistic."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from gmpy2 import mpq

from precise_lrt._common.numbers.precision import mpmath_context, result_bits
from precise_lrt._errors import DataError, PrecisionError
from precise_lrt._math.laws.law import AnyLaw
from precise_lrt._math.proofs.enclosure import Enclosure

T = TypeVar("T")


class Observed(NamedTuple):
    """The variable of a law's distribution is known to be within `error` of `value`."""

    law: AnyLaw
    value: mpq
    error: mpq
    dps: int


def unless_older(kept: T | None) -> T:
    """What a result keeps for later use. Raise if it is from a release that did not keep it."""
    if kept is None:
        raise DataError("this result was saved by an older release; run the test again")
    return kept


@dataclass(frozen=True)
class Provable:
    _observed: Observed | None = field(default=None, compare=False, kw_only=True, repr=False)

    def prove(self) -> Enclosure:
        """An enclosure of the p-value, with nothing estimated from the digits of the data on.

        It needs the extra `proof`.
        """
        from precise_lrt._math.proofs.proof import proved

        law, value, error, dps = unless_older(self._observed)
        # The tail falls, so its values at the two bounds enclose the p-value.
        boxes = proved(law, dps).sf(sorted({value - error, value + error}))
        lower, upper = boxes[-1].lower, boxes[0].upper
        with mpmath_context(result_bits(dps) + 32) as ctx:
            if not (ctx.mpf(upper) - lower) * 10**dps <= lower:
                raise PrecisionError("no proof was reached: the enclosure is too wide")
        return Enclosure(lower, upper, dps)


def proved_bounds(test: Provable, is_wanted: bool = True) -> dict[str, str]:
    """The keys that `--prove` adds. A tail that is only a bound has no proof."""
    return (
        test.prove().to_dict() if is_wanted and not getattr(test, "is_upper_bound", False) else {}
    )
