"""Checking each of the papers' closed forms against the derivation."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

from sympy.utilities.iterables import ordered_partitions

from precise_lrt._common.docstrings import shared
from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers.arguments import whole
from precise_lrt._common.numbers.printing import with_printable_repr
from precise_lrt._inference.hypotheses.common.notation import Dimensions
from precise_lrt._inference.hypotheses.registry import HYPOTHESES
from precise_lrt._tools.symbolic import closed_forms
from precise_lrt._tools.symbolic.closed_forms import CLOSED_FORMS, ClosedForm
from precise_lrt._tools.symbolic.evaluation import evaluate
from precise_lrt._tools.symbolic.factorisation import factorise
from precise_lrt._tools.symbolic.models import model_of
from precise_lrt._tools.symbolic.proofs import is_proved
from precise_lrt._tools.symbolic.ratios import Expr

_Dimensions = tuple[tuple[int, ...], int]


@with_printable_repr
@dataclass(frozen=True, repr=False)
class FormulaCheck:
    """The verdict of `check_closed_form`.

    Attributes
    ----------
    form : ClosedForm
        The formula.
    status : str
        "proved for all p", "checked on a range" or "fails as printed".
    checked : str
        The range.
    counterexample : str
        The smallest case in which the formula fails.
    correction_holds : bool or None
        Whether the corrected form, if there is one, holds on the range.

    Examples
    --------
    >>> lrt.symbolic.check_closed_form(lrt.symbolic.CLOSED_FORMS[0], max_p=6).detail()
    'also checked for p ≤ 6'
    """

    form: ClosedForm
    status: str
    checked: str
    counterexample: str = ""
    correction_holds: bool | None = None

    @property
    def as_recorded(self) -> bool:
        """Whether it holds as printed, or is known to fail and holds once corrected."""
        return self.correction_holds is True if self.counterexample else self.form.corrected is None

    def detail(self) -> str:
        """The range that was checked, or the counterexample and its correction, in words."""
        if not self.counterexample:
            return f"also checked for {self.checked}" if "proved" in self.status else self.checked
        sentences = [f"At {self.counterexample}."]
        if self.correction_holds is not None:
            verdict = "holds" if self.correction_holds else "still fails"
            sentences += [self.form.correction, f"Corrected, it {verdict} for {self.checked}."]
        return " ".join(sentences)

    def __repr__(self) -> str:
        return f"{self.form.paper} {self.form.label}: {self.status}. {self.detail()}"


def _cases(scope: str, max_p: int, max_q: int, max_partition: int) -> Iterator[_Dimensions]:
    """The dimensions to check, smallest first."""
    if scope == "p and q":
        yield from (((p,), q) for p in range(1, max_p + 1) for q in range(2, max_q + 1))
    elif scope == "p":
        yield from (((p,), 1) for p in range(2, max_p + 1))
    elif scope == "blocks of 2":
        yield from (((2,) * count, 1) for count in range(1, max_p // 2 + 1))
    else:
        for p in range(2, max_partition + 1):
            yield from ((tuple(parts), 1) for parts in ordered_partitions(p))


@lru_cache(maxsize=2048)
def derived(family: str, blocks: tuple[int, ...], q: int) -> tuple[Counter[int], Fraction]:
    """The derived shapes by j, for the rate e(ν − j), and the remainder's shape."""
    subject, _, scope = family.partition(", ")
    field, name, *within = subject.split()
    if within:
        parts = (derived(f"{field} {name}, p", (p,), 1)[0] for p in blocks if p > 1)
        return sum(parts, Counter()), Fraction(0)
    is_cut = scope.startswith("blocks")
    model = model_of(
        name, Dimensions(field == "complex", sum(blocks), blocks if is_cut else None, q)
    )
    if not model.stages:
        return Counter(), Fraction(0)
    result = factorise(model)
    # A rate is size · (n − 1 − j), or where only the pooled size matters, size · n − 1 − j.
    shapes = {
        int(-offset / (1 if HYPOTHESES[name].is_pooled else size)) - 1: shape
        for (size, offset), shape in result.shapes.items()
    }
    remaining_shape = sum(b * copies for (_, b), copies in result.remainder.items())
    return Counter(shapes), Fraction(str(remaining_shape))


def _counterexample(form: ClosedForm, expression: Expr, cases: list[_Dimensions]) -> str:
    for blocks, q in cases:
        shapes, remainder = derived(form.family, blocks, q)
        values: dict[Expr, Any] = {
            closed_forms.p: sum(blocks),
            closed_forms.q: q,
            closed_forms.m: len(blocks),
            closed_forms.blocks: blocks,
        }
        where = (
            f"blocks {','.join(map(str, blocks))}"
            if "blocks" in form.family
            else f"p = {blocks[0]}" + (f", q = {q}" if q > 1 else "")
        )
        if form.is_remainder:
            if (printed := evaluate(expression, values)) != remainder:
                return f"{where} it gives {printed}, and the derivation {remainder}"
            continue
        indices = range(form.first, int(evaluate(form.last, values)) + 1)
        for j in sorted({*indices, *(k - form.shift for k in shapes)}):
            printed = evaluate(expression, values | {closed_forms.j: j}) if j in indices else 0
            if printed != shapes[j + form.shift]:
                return (
                    f"{where}, j = {j} it gives {printed}, and the derivation "
                    f"{shapes[j + form.shift]}"
                )
    return ""


@documented(shared.DERIVATION)
def check_closed_form(
    form: ClosedForm, max_p: int = 40, max_q: int = 15, max_partition: int = 12
) -> FormulaCheck:
    """Compare with the derivation on a range and, where there is one parameter, try a proof.

    Parameters
    ----------
    form : ClosedForm
        One of ``CLOSED_FORMS``, or a formula of your own.

    Returns
    -------
    FormulaCheck
        The verdict, with the smallest counterexample if there is one.

    Examples
    --------
    >>> lrt.symbolic.check_closed_form(lrt.symbolic.CLOSED_FORMS[0], max_p=6).status
    'proved for all p'
    """
    max_p, max_q = whole(max_p, "max_p", 2, 100), whole(max_q, "max_q", 2, 30)
    max_partition = whole(max_partition, "max_partition", 2, 20)
    scope = form.family.partition(", ")[2]
    cases = list(_cases(scope, max_p, max_q, max_partition))
    checked = {
        "p and q": f"p ≤ {max_p}, q ≤ {max_q}",
        "blocks": f"all partitions of p ≤ {max_partition}",
    }.get(scope, f"p ≤ {max_p}")
    if counterexample := _counterexample(form, form.expression, cases):
        correction_holds = (
            None if form.corrected is None else not _counterexample(form, form.corrected, cases)
        )
        return FormulaCheck(form, "fails as printed", checked, counterexample, correction_holds)
    return FormulaCheck(
        form, "proved for all p" if is_proved(form) else "checked on a range", checked
    )


@documented(shared.DERIVATION)
def check_closed_forms(
    max_p: int = 40, max_q: int = 15, max_partition: int = 12
) -> list[FormulaCheck]:
    """`check_closed_form` for every formula of the papers.

    Returns
    -------
    list of FormulaCheck
        One for each of ``CLOSED_FORMS``.

    Examples
    --------
    >>> checks = lrt.symbolic.check_closed_forms(max_p=6, max_q=2, max_partition=4)
    >>> sorted({check.status for check in checks})
    ['checked on a range', 'fails as printed', 'proved for all p']
    """
    return [check_closed_form(form, max_p, max_q, max_partition) for form in CLOSED_FORMS]
