"""The user's own codes for a missing value."""

import re
from typing import Any

from precise_lrt._inference.input.cells.syntax import DECLARED_MISSING, plain_decimal


class MissingCodes:
    """The codes of `--missing`. A number matches with trailing zeros too: -99, -99.0, -99,00."""

    def __init__(self, codes: Any) -> None:
        patterns = []
        for code in codes:
            if number := plain_decimal(code, "."):
                whole, _, decimals = number.partition(".")
                tail = f"[.,]{digits}0*" if (digits := decimals.rstrip("0")) else "([.,]0*)?"
                patterns.append(re.escape(whole).replace(r"\-", "[-−]") + tail)
            patterns.append(re.escape(code))
        self._pattern = re.compile("|".join(patterns)) if codes else None
        self._numbers = {float(number) for code in codes if (number := plain_decimal(code, "."))}
        with_comma = {float(number) for code in codes if (number := plain_decimal(code, ","))}
        #: The numeric values of the codes, under either decimal mark.
        self.values = self._numbers | with_comma

    def marked(self, cells: list[str]) -> list[str]:
        if self._pattern is None:
            return cells
        matches = self._pattern.fullmatch
        return [
            DECLARED_MISSING if cell and (matches(cell) or self._with_exponent(cell)) else cell
            for cell in cells
        ]

    def _with_exponent(self, cell: str) -> bool:
        if "e" not in cell and "E" not in cell and "D" not in cell:
            return False
        number = plain_decimal(cell.replace(",", "."), ".")
        return number is not None and float(number) in self._numbers
