"""Derive and verify the shapes r_j with sympy, and check the papers' closed forms for them."""

from precise_lrt._tools.symbolic.checks import FormulaCheck, check_closed_form, check_closed_forms
from precise_lrt._tools.symbolic.closed_forms import CLOSED_FORMS, ClosedForm, blocks, j, m, p, q
from precise_lrt._tools.symbolic.deriving import derive, verify
from precise_lrt._tools.symbolic.ratios import h, n
from precise_lrt._tools.symbolic.results import Derivation, LogBetaTerm, Step, Verification

__all__ = [
    "CLOSED_FORMS",
    "ClosedForm",
    "Derivation",
    "FormulaCheck",
    "LogBetaTerm",
    "Step",
    "Verification",
    "blocks",
    "check_closed_form",
    "check_closed_forms",
    "derive",
    "h",
    "j",
    "m",
    "n",
    "p",
    "q",
    "verify",
]
