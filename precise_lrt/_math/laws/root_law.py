"""The null law of a MANOVA statistic other than Wilks' Λ."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NoReturn

from precise_lrt._common.numbers.arguments import Number, choice
from precise_lrt._errors import ParameterError
from precise_lrt._math.laws.any_law import AnyLaw
from precise_lrt._math.laws.call_text import call_text

#: The name of each statistic in words, keyed by the function that makes its law.
ROOT_STATISTICS = {
    "pillai": "Pillai's trace",
    "hotelling_lawley": "the Hotelling-Lawley trace",
    "roy": "Roy's largest root",
}
#: The choices of `--statistic`.
DEFAULT_STATISTIC = "wilks"
STATISTICS = (DEFAULT_STATISTIC, *(name.replace("_", "-") for name in ROOT_STATISTICS), "all")


def root_names(statistic: str) -> list[str]:
    """The statistics other than Wilks' Λ that a choice from `STATISTICS` asks for."""
    name = choice(str(statistic).lower().replace("_", "-"), "statistic", STATISTICS)
    return [known for known in ROOT_STATISTICS if name in ("all", known.replace("_", "-"))]


@dataclass(frozen=True, repr=False)
class RootLaw(AnyLaw):
    """The null law of a function of the eigenvalues of E⁻¹H, to pass to `exact`.

    It is made by `pillai`, `hotelling_lawley` or `roy`, and is immutable and hashable. Unlike a
    `Law`, it is not that of a likelihood ratio, and has no split, power or approximation.

    Attributes
    ----------
    name : str
        The name of the function that made it.
    field : str
        ``"real"`` or ``"complex"``.
    is_likelihood_ratio, exponent
        False and 1. Large values of the statistic reject.
    p : int
        The number of variables.
    df_error, df_hypothesis : Fraction
        The degrees of freedom of E and of H.

    Examples
    --------
    >>> lrt.roy(p=4, df_error=20, df_hypothesis=3).roots
    3
    """

    is_likelihood_ratio = False
    exponent = Fraction(1)

    name: str
    field: str
    p: int
    df_error: Fraction
    df_hypothesis: Fraction

    @property
    def parameters(self) -> dict[str, Any]:
        """The dimensions and sizes the law was made with."""
        return {"p": self.p, "df_error": self.df_error, "df_hypothesis": self.df_hypothesis}

    @property
    def roots(self) -> int:
        """s = min(p, df_hypothesis), the number of eigenvalues that are not 0."""
        return self.p if self.df_hypothesis > self.p - 1 else int(self.df_hypothesis)

    def split(self, name: str | None = None) -> NoReturn:
        """Raise `ParameterError`, since only a likelihood ratio has a split.

        Parameters
        ----------
        name : str, optional
            Not used.
        """
        raise not_a_likelihood_ratio(self)

    def power(self, c: Number) -> NoReturn:
        """Raise `ParameterError`, since only a likelihood ratio can be raised to a power.

        Parameters
        ----------
        c : number
            Not used.
        """
        raise not_a_likelihood_ratio(self)

    def _expression(self, prefix: str) -> str:
        return prefix + call_text(self.name, self.parameters, self.field)


def not_a_likelihood_ratio(law: RootLaw) -> ParameterError:
    return ParameterError(
        f"{law.name} has only its exact null distribution: {ROOT_STATISTICS[law.name]} is not a "
        "likelihood ratio Λ, so it has no split, near-exact fit, Δ, power of Λ or exact power"
    )


class TailPastLimitError(ParameterError):
    """A tail is known to be below the smallest that is computed."""
