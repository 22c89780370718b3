"""Commands of the symbolic layer: shapes and formulas. They import sympy only when run."""

from typing import TYPE_CHECKING, Any

import click

from precise_lrt._cli import options
from precise_lrt._cli.output import emit, note
from precise_lrt._cli.ranges import split_list
from precise_lrt._common import limits
from precise_lrt._common.output.render import json_text, render

if TYPE_CHECKING:
    from precise_lrt._tools.symbolic.results import Derivation


def _derivation_text(derivation: "Derivation", style: str, with_steps: bool) -> str:
    import sympy

    steps = derivation.steps if with_steps else ()
    pairs = list(zip(derivation.rates, derivation.shapes, strict=True))
    if style in ("csv", "markdown"):
        return render(style, ["rate", "shape"], [[str(rate), str(shape)] for rate, shape in pairs])
    if style == "json":
        shown = [{"title": title, "expression": str(expression)} for title, expression in steps]
        return json_text(derivation.to_dict() | ({"steps": shown} if with_steps else {}))
    if style == "latex":
        lines = [f"% {title}\n\\[ {sympy.latex(expression)} \\]\n" for title, expression in steps]
        return "".join(lines) + f"\\[\n{derivation.latex()}\n\\]\n"
    lines = [f"{k}. {title}\n   {expression}\n" for k, (title, expression) in enumerate(steps, 1)]
    heading = "E[Λ^h], up to factors free of h:\n" if steps else ""
    return heading + "".join(lines) + f"{derivation}\n"


@click.command(epilog=options.LAW_NAMES)
@options.law_options()
@click.option("--split", help=options.SPLITS)
@click.option("--steps", is_flag=True, help="Show the derivation.")
@options.number("--verify", metavar="LIST", help="Check your own shapes, one for each rate shown.")
@options.common(limits.DEFAULT_DPS, table=True)
def shapes_command(steps: bool, verify: str | None, style: str, **values: Any) -> int:
    """Derive the shapes r_j of W's GIG part, their rates, and the remainder, exactly.

    Leave out the sample size to keep n a symbol; with groups, give their number with -q.
    """
    from precise_lrt._tools.symbolic.deriving import derive

    derivation = derive(
        values["name"],
        split=values["split"],
        power=values["power"] or 1,
        **options.law_arguments(values),
    )
    verification = derivation.verify(None if verify is None else split_list(verify, "--verify"))
    emit(_derivation_text(derivation, style, steps))
    note(f"{'your shapes are ' if verify is not None else ''}{verification}")
    return 0 if verification else 1


@click.command()
@options.number("--max-p", default="40", show_default=True, help="Check p up to this.")
@options.number("--max-q", default="15", show_default=True, help="Check up to this many groups.")
@options.number(
    "--max-partition", default="12", show_default=True, help="Check all blocks of p up to this."
)
@options.common(limits.DEFAULT_DPS, table=True)
def formulas_command(max_p: Any, max_q: Any, max_partition: Any, dps: int, style: str) -> int:
    """Check the papers' closed forms for the shapes against the derivation."""
    from precise_lrt._tools.symbolic.checks import check_closed_forms

    checks = check_closed_forms(max_p, max_q, max_partition)
    rows = [[check.form.paper, check.form.label, check.status, check.detail()] for check in checks]
    emit(render(style, ["paper", "formula", "status", "detail"], rows))
    return 0 if all(check.as_recorded for check in checks) else 1
