"""Derive and verify the shapes r_j with sympy, and check the papers' closed forms for them."""

from precise_lrt._tools.symbolic.checks import FormulaCheck as FormulaCheck
from precise_lrt._tools.symbolic.checks import check_closed_form as check_closed_form
from precise_lrt._tools.symbolic.checks import check_closed_forms as check_closed_forms
from precise_lrt._tools.symbolic.closed_forms import CLOSED_FORMS as CLOSED_FORMS
from precise_lrt._tools.symbolic.closed_forms import ClosedForm as ClosedForm
from precise_lrt._tools.symbolic.closed_forms import blocks as blocks
from precise_lrt._tools.symbolic.closed_forms import j as j
from precise_lrt._tools.symbolic.closed_forms import m as m
from precise_lrt._tools.symbolic.closed_forms import p as p
from precise_lrt._tools.symbolic.closed_forms import q as q
from precise_lrt._tools.symbolic.deriving import derive as derive
from precise_lrt._tools.symbolic.deriving import verify as verify
from precise_lrt._tools.symbolic.ratios import h as h
from precise_lrt._tools.symbolic.ratios import n as n
from precise_lrt._tools.symbolic.results import Derivation as Derivation
from precise_lrt._tools.symbolic.results import LogBetaTerm as LogBetaTerm
from precise_lrt._tools.symbolic.results import Step as Step
from precise_lrt._tools.symbolic.results import Verification as Verification

__all__ = sorted(name for name in globals() if not name.startswith("_"))
